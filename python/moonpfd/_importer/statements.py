"""Units that a title, a note or another column states for the bare numbers that are read."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._caller import option
from .._formats.cells import Cell, Formatted, as_text, label
from .._formats.coded import Coded, Mask, places_of
from .._formats.numerals import is_bare_number, tidy
from . import mapping_hints
from .headers import Heading
from .parsing import PLACEHOLDERS, Fault
from .quantities import DURATION, INTERVAL, RATE, TIMES, Quantity
from .table import Table

#: A unit is stated after such a word or mark, or alone in its cell. "A few years" states none.
_TIME = re.compile(
    r"(?:[(\[:=] ?|\b(?:in|as|are|units?) )(?=([^\W\d_]{2,}\b(?<!an|ly)(?! \d)|[dwy](?![\w -])))"
    r"|(?:^|\| )([^\W\d_]{3,}[sen])(?=$| \|)"
)
_SCALE = re.compile(r"\b(thousands?|millions?|kh|khours?)\b|\b(?:in |[x×] ?)1[ ,.]?000\b")
_RATE = re.compile(
    r"(?<!\d)(?<!\d )\b(fits?|fpmh)\b(?! for)|((?:per |/ ?)(?:million |billion |1e\d |10\^\d )?"
    r"(?:hours?|hr?s?|years?|yr?|annum)\b)|([x×] ?(?:10\^?|1e)-\d+)"
)
_OF_RATES = re.compile(r"rate|λ|lambda|failure|unit|\bfit|fpmh")
#: What a text calls the two columns whose units it may dispute with their own headers.
_SUBJECTS = {"test_interval": re.compile(r"interval|\bti\b"), "lambda_du": re.compile(r"rate|λ")}


class Remark(NamedTuple):
    """A title, a note or a sheet's name. `text` is all of it, tidied, and `cell` its first cell."""

    row: int | None
    text: str
    cell: str
    #: Its place, if it stands under the header.
    place: int | None = None

    def quoting(self, words: str) -> str:
        """Say where some of its words stand, with those around them."""
        start = max(self.text.find(words) - 30, 0)
        where = f"row {self.row}" if self.row else "the sheet's name"
        return f"{self.text[start : start + 80]!r} in {where}"


def remarks_of(table: Table, passed_over: Mask, read: Collection[str] = ()) -> list[Remark]:
    """Give what stands above the header, and in some rows but for the columns that are `read`."""
    found = [(row or None, texts, None) for row, texts in table.source.titles]
    below: list[tuple[int | None, tuple[str, ...], int | None]] = []
    for place in places_of(passed_over):
        taken = {label(table.cells(name)[place]) for name in read if table[name].given[place]}
        unread = tuple(text for text in table.all_texts(place) if text not in taken)
        below.append((int(table.numbers[place]), unread, place))
    return [
        Remark(row, tidy(" | ".join(texts)), texts[0], place)
        for row, texts, place in (*found, *below)
        if texts
    ]


def refuse_remark(table: Table, remark: Remark, words: str, what: str, lines: str = "") -> None:
    """Complain of a remark that bears on the figures, where they cannot be judged both ways."""
    message = (
        f"{remark.quoting(words)} would be passed over, but seems to give {what}; put that in the "
        "table itself, or have a mapping ignore the row"
    )
    fault = Fault(message, lines or mapping_hints.row_ignored(remark.cell))
    table.complain_of_all(remark.row, None, fault)


class StatedUnit(NamedTuple):
    """A unit for the bare numbers at a position, or None for one that is not known."""

    unit: Fraction | None
    position: int
    bare: Mask
    remark: Remark
    words: str

    def refuse(self, table: Table) -> None:
        """Complain of it."""
        what = f"the unit of {table.source.header[self.position]!r}"
        refuse_remark(table, self.remark, self.words, what, unit_question(table, self.position))


def unit_question(table: Table, position: int) -> str:
    """Give the lines of a mapping that ask for a column's unit."""
    column = table.meanings.headings[position].column
    assert column.quantity is not None
    return mapping_hints.open_unit(
        table.source.header[position], column.name, column.quantity.units
    )


def bare_numbers(table: Table, position: int) -> Mask:
    """Find the cells that have no unit of their own."""
    return table.cells_at(position).where(_is_bare)


def _with_bare_numbers(table: Table, rows: Mask) -> Iterator[tuple[int, Heading, Mask]]:
    for position, heading in table.meanings.headings.items():
        is_open = heading.column.quantity and not (heading.unit and table.meanings.is_own(position))
        if is_open and (bare := rows & bare_numbers(table, position)).any():
            yield position, heading, bare


def stated_units(table: Table, remarks: list[Remark], rows: Mask) -> Iterator[StatedUnit]:
    """Give each unit that a remark states for the bare numbers of some rows, once."""
    for position, heading, bare in _with_bare_numbers(table, rows) if remarks else ():
        found = {
            unit: StatedUnit(unit, position, bare, remark, words)
            for remark in reversed(remarks)
            for unit, words in _stated_in(remark.text, heading).items()
        }
        yield from found.values()


def refuse_columns_of_units(table: Table, rows: Mask) -> set[int]:
    """Complain where such a column differs from the header. Give the positions that have one."""
    columns, found = [pair for pair in table.passed_over() if _holds_units(pair[1], rows)], set()
    for position, heading, bare in _with_bare_numbers(table, rows) if columns else ():
        for header, cells in columns:
            units = _units_for(table, position, header, cells)
            if (has_unit := bare & units.astype(bool)).any():
                found.add(position)
            if (differs := has_unit & (units != (heading.unit or 1))).any():
                _refuse_units(table, position, header, cells, places_of(differs)[0])
    return found


def _refuse_units(table: Table, position: int, units: str, cells: Coded, place: int) -> None:
    header, name = table.source.header[position], table.meanings.headings[position].column.name
    lines = mapping_hints.as_column(header, name, unit_column=units)
    message = (
        f"{label(cells[place])!r} would be passed over, but seems to be the unit of {header!r}; "
        f"make this its unit_column, or ignore it ({option('ignore')})"
    )
    # To ask for one unit for all of its rows would be bad advice.
    question = unit_question(table, position)
    table.problems = [
        replace(p, mapping=lines) if p.mapping == question else p for p in table.problems
    ]
    table.complain_of_all(int(table.numbers[place]), units, Fault(message, lines))


def _units_for(table: Table, position: int, header: str, cells: Coded) -> NDArray[Any]:
    """Give what a column of units says of each figure at a position, or None."""
    heading = table.meanings.headings[position]
    quantity = heading.column.quantity
    assert quantity is not None
    is_next = table.source.header[position + 1 : position + 2] == [header]
    if not is_next and (heading.unit or _belongs_to_another(table, header, quantity)):
        return np.full(len(table), None)
    return cells.changed(_bare_unit).map(quantity.unit)


def _is_bare(cell: Cell) -> bool:
    if isinstance(cell, str | Formatted):
        return is_bare_number(as_text(cell))
    return isinstance(cell, float)


def _bare_unit(cell: Cell) -> str:
    return tidy(label(cell)).replace("(s)", "").strip("()[] ").removeprefix("in ")


def _holds_units(cells: Coded, rows: Mask) -> bool:
    """Tell a column of units from one of legs, which has an "A" too."""
    used = (cells.distinct[code] for code in np.unique(cells.codes[rows]).tolist())
    words = set()
    for word in map(_bare_unit, used):
        if (
            len(word) > 1
            and not word.endswith("ly")
            and any(kind.unit(word) for kind in (INTERVAL, RATE))
        ):
            return True
        words.add(word)
    words -= PLACEHOLDERS
    return bool(words) and words <= {"h", "d", "w", "y", "%"} and words != {"y"}


def _belongs_to_another(table: Table, header: str, quantity: Quantity) -> bool:
    """Tell whether a column of units stands just after another column of such figures."""
    headers = table.source.header
    before = table.meanings.headings.get(headers.index(header) - 1) if header in headers else None
    of_before = before and before.column.quantity
    return bool(before and (of_before is quantity or (of_before in TIMES and quantity is DURATION)))


def _stated_in(text: str, heading: Heading) -> dict[Fraction | None, str]:
    """Give the units that a text gives a column's numbers, each with its words."""
    name, quantity = heading.column.name, heading.column.quantity
    assert quantity is not None
    is_named = name in _SUBJECTS and _SUBJECTS[name].search(text)
    if quantity is DURATION and _SUBJECTS["test_interval"].search(text) and "repair" not in text:
        return {}
    stated = dict(_units_in(text, quantity)) if is_named or not heading.unit else {}
    if heading.unit and heading.unit in stated:
        return {}
    # That something is in hours says little, unless it is these numbers.
    return {unit: words for unit, words in stated.items() if unit != 1 or is_named}


def _units_in(text: str, quantity: Quantity) -> Iterator[tuple[Fraction | None, str]]:
    if quantity in TIMES:
        rest = _RATE.sub("", text)
        words = map("".join, _TIME.findall(rest))
        yield from ((unit, word) for word in words if (unit := quantity.unit(word)))
        yield from ((None, found[0]) for found in _SCALE.finditer(rest))
    elif quantity is RATE and _OF_RATES.search(text):
        for named, per_time, power in _RATE.findall(text):
            yield quantity.unit(named or per_time or f"{power}/h"), named or per_time or power
