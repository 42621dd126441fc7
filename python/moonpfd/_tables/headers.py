"""Which column a header means, in what unit, and whether an unknown one is a slip of the pen."""

from __future__ import annotations

import difflib
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from .numerals import tidy
from .quantities import Quantity

_GREEK = str.maketrans(
    {"λ": " lambda ", "β": " beta ", "ß": " beta ", "τ": " tau ", "#": " number "}
)
_REMARK = re.compile(r"([^(\[{]*)[(\[{](.*)[)\]}][ :*]*")
#: No header is longer, and so no longer text is searched for one.
_LONGEST = 80
#: What may stand in brackets to say that a number is a plain fraction or count.
_NO_UNIT = ("", "-", "1", "0-1", "0..1", "fraction", "optional", "required", "count")


def squash(text: str) -> str:
    """Reduce a header to its letters and digits."""
    return re.sub(r"[\W_]", "", tidy(text).translate(_GREEK))


@dataclass(frozen=True)
class Column:
    """A column that a reader knows. `spellings` are its other names, apart by commas."""

    name: str
    spellings: str
    quantity: Quantity | None = None
    required: bool = False
    #: Words that make an unknown header too much like this one to pass over.
    telltales: str = ""

    @cached_property
    def aliases(self) -> frozenset[str]:
        return frozenset(map(squash, [self.name, *self.spellings.split(",")]))


@dataclass(frozen=True)
class Heading:
    """A header that was recognised. `unknown_unit` is what stood in its brackets, if not a unit."""

    column: Column
    unit: Fraction | None = None
    unknown_unit: str | None = None


def recognise(header: str, columns: Sequence[Column]) -> Heading | None:
    """Match a header to a column, with any unit in brackets or after the name."""
    if len(header) > _LONGEST:
        return None
    text = tidy(header)
    known = {alias: column for column in columns for alias in column.aliases}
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
