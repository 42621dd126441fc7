"""Which column a header means, in what unit, and whether an unknown one is a slip of the pen."""

from __future__ import annotations

import difflib
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache

from .numerals import tidy
from .quantities import Quantity

_GREEK = str.maketrans(
    {"λ": " lambda ", "β": " beta ", "ß": " beta ", "τ": " tau ", "#": " number "}
)
_REMARK = re.compile(r"([^(\[{]*)[(\[{](.*)[)\]}][ :*]*")
_FOOTNOTE = re.compile(r"(?<![0⁻⁰¹²³⁴⁵⁶⁷⁸⁹])[⁰¹²³⁴⁵⁶⁷⁸⁹]+\s*$")
#: No header is longer, and so no longer text is searched for one.
_LONGEST = 80
#: What may stand in brackets to say that a number is a plain fraction or count.
_NO_UNIT = ("", "-", "1", "0-1", "0..1", "fraction", "optional", "required", "count", "avg")


def squash(text: str) -> str:
    """Reduce a header to its letters and digits."""
    return re.sub(r"[\W_]", "", tidy(text).translate(_GREEK))


@dataclass(frozen=True, eq=False)
class Column:
    """A column that a reader knows. `spellings` are its other names, apart by commas."""

    name: str
    spellings: str
    quantity: Quantity | None = None
    required: bool = False
    #: Words that make an unknown header too much like this one to pass over.
    telltales: str = ""
    #: Whether an unknown header that looks like this one is refused, and not just noted.
    guarded: bool = True
    #: Whether its headers are so common that it counts only if one of its cells can be read.
    tentative: bool = False
    #: Whether it only describes, so that a second column of its kind can be passed over.
    descriptive: bool = False
    #: Whether a row holds it once, even where it holds several blocks of columns.
    for_whole_row: bool = False

    @cached_property
    def aliases(self) -> frozenset[str]:
        return frozenset(map(squash, [self.name, *self.spellings.split(",")]))


@dataclass(frozen=True)
class Heading:
    """A header that was recognised. `unknown_unit` is what stood in its brackets, if not a unit."""

    column: Column
    unit: Fraction | None = None
    unknown_unit: str | None = None


class Vocabulary:
    """The columns that a reader knows, the user's own names for them, and those to pass over."""

    def __init__(
        self,
        columns: Sequence[Column],
        own: Mapping[str, str] | None = None,
        ignore: Collection[str] = (),
        blocks: tuple[str, str] | None = None,
    ) -> None:
        self.columns = columns
        #: Where a row may hold blocks of columns: the one that each has, and the one that names it.
        self.blocks = blocks
        self._known = {alias: column for column in columns for alias in column.aliases}
        self._ignored = set(map(tidy, [ignore] if isinstance(ignore, str) else ignore))
        self.own: dict[str, Heading] = {}
        for header, name in (own or {}).items():
            heading = _recognise(str(name), self._known)
            if heading is None or heading.unknown_unit:
                names = ", ".join(column.name for column in columns)
                raise ValueError(f"cannot read {header!r} as {name!r}; the columns are {names}")
            self.own[tidy(header)] = heading
        self.recognise = lru_cache(maxsize=4096)(self._match)

    def ignores(self, header: str) -> bool:
        """Tell whether the user said to pass a column over."""
        return tidy(header) in self._ignored

    def own_name(self, header: str) -> str | None:
        """Give the user's name that a header goes by, which may leave out its unit."""
        text = tidy(header)
        names = (text, re.split(r"[(\[{]", text)[0].strip())
        return next((name for name in names if name in self.own), None)

    def _match(self, header: str) -> Heading | None:
        if (name := self.own_name(header)) is None:
            return None if self.ignores(header) else _recognise(header, self._known)
        own, bracketed = self.own[name], _REMARK.fullmatch(tidy(header))
        if own.unit or not bracketed:
            return own
        return _recognise(f"{own.column.name} ({bracketed[2]})", self._known) or own

    def found_in(self, cells: Iterable[object]) -> set[Column]:
        """Give the columns that a row's cells name."""
        headings = (self.recognise(cell) for cell in cells if isinstance(cell, str))
        return {heading.column for heading in headings if heading}


def _recognise(header: str, known: dict[str, Column]) -> Heading | None:
    """Match a header to a column, with any unit in brackets or after the name."""
    if len(header) > _LONGEST:
        return None
    text = tidy(_FOOTNOTE.sub("", header))
    if (bracketed := _REMARK.fullmatch(text)) and (column := known.get(squash(bracketed[1]))):
        remark = bracketed[2].strip().removeprefix("in ")
        if column.quantity and (unit := column.quantity.unit(remark)):
            return Heading(column, unit)
        if squash(text) not in known:
            if column.quantity is None or remark in _NO_UNIT or squash(remark) in column.aliases:
                return Heading(column)
            return Heading(column, unknown_unit=remark)
    # A percent sign is no letter, and would be squashed away unseen.
    if "%" not in text and (column := known.get(squash(text))):
        return Heading(column)
    for cut in range(len(text) - 1, 0, -1):
        column = known.get(squash(text[:cut]))
        rest = text[cut:].replace("_", " ").strip(" ,-:").removeprefix("in ")
        if (
            column
            and column.quantity
            and not (text[cut - 1].isalpha() and text[cut].isalpha() and len(rest) < 3)
        ):
            unit = column.quantity.unit(rest) or column.quantity.unit(rest.lstrip("/ "))
            if unit:
                return Heading(column, unit)
    return None


def resembled(header: str, absent: Iterable[Column], harmless: frozenset[str]) -> Column | None:
    """Find the absent column that an unknown header may have been meant as."""
    text = tidy(header[:_LONGEST])
    stem = re.split(r"[(\[{]", text)[0]
    name, words = squash(stem), set(re.findall(r"[^\W_]+", stem.translate(_GREEK)))
    if name in harmless or words & {
        "diagnostic",
        "date",
        "source",
        "note",
        "notes",
        "comment",
        "comments",
    }:
        return None
    # A Greek letter that was saved in a code page without it has become a question mark.
    lost_letter = squash(stem.replace("?", "β")) if stem.startswith("?") else name
    scores = {
        column: max(
            0.8 * bool(words & set(column.telltales.split())),
            *(
                _likeness(spelling, alias)
                for alias in column.aliases
                for spelling in {name, lost_letter}
            ),
        )
        for column in absent
        if column.guarded
    }
    best = max(scores, key=scores.__getitem__, default=None)
    return best if best and scores[best] >= 0.8 else None


def _likeness(name: str, alias: str) -> float:
    ratio = difflib.SequenceMatcher(None, name, alias).ratio()
    if len(name) == len(alias) >= 3:
        # In a short name, one wrong letter or one swap already falls under any useful ratio.
        wrong = sum(a != b for a, b in zip(name, alias, strict=True))
        if (wrong == 1 and len(name) > 3) or (wrong == 2 and sorted(name) == sorted(alias)):
            return max(ratio, 0.8)
    return ratio
