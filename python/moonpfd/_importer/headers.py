"""Which column a header means, in what unit, and whether an unknown one is a slip of the pen."""

from __future__ import annotations

import difflib
import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import TypeAlias

from .._formats.numerals import tidy
from .quantities import INTERVAL, Quantity

_SIGNS = {"λ": " lambda ", "β": " beta ", "ß": " beta ", "τ": " tau ", "#": " number "}
_GREEK = str.maketrans(_SIGNS)
_REMARK = re.compile(r"([^(\[{]*)[(\[{](.*)[)\]}][ :*]*")
_FOOTNOTE = re.compile(r"(?<![0⁻⁰¹²³⁴⁵⁶⁷⁸⁹])[⁰¹²³⁴⁵⁶⁷⁸⁹]+\s*$")
#: No header is longer, and so no longer text is searched for one.
_LONGEST = 80
#: What may stand in brackets to say that a number is a plain fraction or count.
_NO_UNIT = ("", "-", "1", "0-1", "0..1", "fraction", "optional", "required", "count", "avg")

_SCALES = ("annual", "thousand", "thousands", "million", "millions", "billion")
#: The user's own headers, each with its column, or with None to pass it over.
ReadAs: TypeAlias = dict[str, str | None]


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
    #: Whether an unknown header that looks like this one is refused, and not just noted.
    guarded: bool = True
    #: Whether its headers are so common that it counts only if one of its cells can be read.
    tentative: bool = False
    #: Whether it only describes, so that a second column of its kind can be passed over.
    descriptive: bool = False
    #: Whether a row holds it once, even where it holds several blocks of columns.
    for_whole_row: bool = False
    #: More spellings, which may mean something else, and so give way to a plainer header.
    vague: str = ""
    #: Those that give way even to a vague one, beside which earlier releases passed them over.
    last_resort: str = ""
    #: For a target, the sign that may stand before it: ``>`` or ``<``.
    bound: str = ""

    @cached_property
    def aliases(self) -> frozenset[str]:
        spellings = f"{self.name},{self.spellings},{self.vague},{self.last_resort}".split(",")
        return frozenset(map(squash, spellings)) - {""}

    def is_vague(self, header: str) -> bool:
        """Tell whether one of its headers may well mean something else."""
        name, vague = squash(stem_of(header)), filter(None, map(squash, self.vague.split(",")))
        # A unit may follow the name.
        return name.startswith(tuple(vague)) if self.quantity else name in vague


def stem_of(header: str) -> str:
    """Give a header without what it has in brackets."""
    return re.split(r"[(\[{]", tidy(header))[0].strip()


def words_in(text: str) -> set[str]:
    """Give the words and the numbers of a text."""
    return set(re.findall(r"[^\W_]+", tidy(text).translate(_GREEK)))


@dataclass(frozen=True)
class Heading:
    """A header that was recognised. `unknown_unit` is what stood in its brackets, if not a unit."""

    column: Column
    unit: Fraction | None = None
    unknown_unit: str | None = None


@dataclass(frozen=True)
class Shapes:
    """The other ways in which a reader's rows may be laid out, by the names of their columns."""

    #: For blocks of columns in one row: the column that names a block, the one that most blocks
    #: have, and the others that make one.
    blocks: tuple[str, ...] = ()
    #: For a column for each date: the column of the dates, and that of the cells under them.
    dated: tuple[str, ...] = ()


class Vocabulary:
    """The columns that a reader knows, the user's own names for them, and those to pass over."""

    def __init__(
        self,
        columns: Collection[Column],
        read_as: Mapping[str, str | None] | None = None,
        shapes: Shapes | None = None,
        headers: Collection[str] = (),
    ) -> None:
        self.columns, self.read_as, self.shapes = columns, dict(read_as or {}), shapes or Shapes()
        self.by_name = {column.name: column for column in columns}
        self._known = {alias: column for column in columns for alias in column.aliases}
        self._ignored: set[str] = set()
        self.own: dict[str, Heading] = {}
        for header, name in self.read_as.items():
            if name is None:
                self._ignored |= _meant_by(header, headers)
                continue
            heading = _recognise(str(name), self._known)
            if heading is None or heading.unknown_unit:
                names = ", ".join(column.name for column in columns)
                raise ValueError(f"cannot read {header!r} as {name!r}; the columns are {names}")
            self.own[tidy(header)] = heading
        self.recognise = lru_cache(maxsize=4096)(self._match)

    def reading(self, read_as: ReadAs, headers: Collection[str] = ()) -> Vocabulary:
        """Give the same columns under other names of the user's, for a table with these headers."""
        return Vocabulary(self.columns, read_as, self.shapes, headers)

    def ignores(self, header: str) -> bool:
        """Tell whether the user said to pass a column over."""
        return header in self._ignored

    def own_name(self, header: str) -> str | None:
        """Give the user's name that a header goes by, which may leave out its unit."""
        return next((name for name in (tidy(header), stem_of(header)) if name in self.own), None)

    def _match(self, header: str) -> Heading | None:
        if self.ignores(header):
            return None
        if (name := self.own_name(header)) is None:
            return _recognise(header, self._known)
        return self.own[name] if self.own[name].unit else self.as_if(header, self.own[name].column)

    def as_if(self, header: str, column: Column) -> Heading:
        """Give what a header of the user's own says of a column's unit."""
        heading = Heading(column)
        if bracketed := _REMARK.fullmatch(tidy(header)):
            heading = _recognise(f"{column.name} ({bracketed[2]})", self._known) or heading
        says_unit = heading.unit or heading.unknown_unit
        return heading if says_unit else _with_unit_in(stem_of(header), heading.column)

    def found_in(self, cells: Iterable[object]) -> set[Column]:
        """Give the columns that a row's cells name."""
        headings = (self.recognise(cell) for cell in cells if isinstance(cell, str))
        return {heading.column for heading in headings if heading}


def _meant_by(given: str, headers: Collection[str]) -> set[str]:
    """Find the header that a user means. Letter case is free, unless it tells two apart."""
    alike = {header for header in headers if tidy(header) == tidy(given)}
    return alike if len(alike) == 1 else {given.strip()}


def _with_unit_in(header: str, column: Column) -> Heading:
    """Find the unit in a header of the user's own, such as "Test frequency in days"."""
    if (quantity := column.quantity) is None:
        return Heading(column)
    words = re.sub(r"[_,:]|(?=[/%])(?<=[^\d ])", " ", header).split()
    for start in range(len(words)):
        # A lone letter is a unit only at the end, and "a" may be a name there.
        for rest in (" ".join(words[start:]), words[start] if len(words[start]) > 2 else ""):
            if rest != "a" and (unit := quantity.unit(rest)):
                is_inverse = start and words[start - 1] in ("per", "pro", "a", "each")
                return Heading(column, unknown_unit=header) if is_inverse else Heading(column, unit)
    names_unit = any(INTERVAL.unit(w.strip("/")) or w in _SCALES for w in words if len(w) > 2)
    return Heading(column, unknown_unit=header if names_unit else None)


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
        ends_a_word = text[cut - 1 : cut + 1].isalpha() and len(rest) < 3
        if column and column.quantity and not ends_a_word:
            unit = column.quantity.unit(rest) or column.quantity.unit(rest.lstrip("/ "))
            # "Interval / years" gives a unit, but "Frequency / year" its inverse.
            if unit and not ("frequency" in text and "/" in text):
                return Heading(column, unit)
    return None


def resembled(header: str, absent: Iterable[Column], harmless: frozenset[str]) -> Column | None:
    """Find the absent column that an unknown header may have been meant as."""
    stem = stem_of(header[:_LONGEST])
    name = squash(stem)
    if name in harmless:
        return None
    # A Greek letter that was saved in a code page without it has become a question mark.
    lost_letter = squash(stem.replace("?", "β")) if stem.startswith("?") else name
    names, guarded = {name, lost_letter}, (column for column in absent if column.guarded)
    scores = {c: max(_likeness(n, alias) for alias in c.aliases for n in names) for c in guarded}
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
