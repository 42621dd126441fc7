"""What titles, notes and columns that would be passed over say about the figures that are read."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from .._caller import option
from .._formats.cells import Cell, Formatted, as_text, label
from .._formats.coded import Coded, Mask, places_of
from .._formats.numerals import is_bare_number, tidy
from .._problems import Problem
from . import mapping_hints
from .headers import Heading
from .parsing import PLACEHOLDERS, Fault
from .quantities import DURATION, INTERVAL, RATE, SHARES, TIMES, Quantity
from .table import Table

#: A unit after a number is that number's own, and says nothing of the table's.
_TIME = re.compile(
    r"(?<!\d)(?<!\d[ -])(?<!per )(?<!/)\b(days|weeks|months|years|minutes|hours|yrs|mths|tagen|"
    r"wochen|monaten?|jahren?|stunden)\b|(?:[(\[]|\bin |\bunits?[:=] ?)(d|w|mo|y|yr|day|week|month|"
    r"year)(?: ?[)\].,;]|$)"
)
_SCALE = re.compile(r"\b(thousands?|millions?|kh|khours?)\b|\b(?:in |[x×] ?)1[ ,.]?000\b")
_RATE = re.compile(
    r"(?<!\d)(?<!\d )\b(fits?|fpmh)\b(?! for)|((?:per |/ ?)(?:million |billion |1e\d |10\^\d )?"
    r"(?:hours?|hr?s?|years?|yr?|annum)\b)|([x×] ?(?:10\^?|1e)-\d+)"
)
_PERCENT = re.compile(r"(?<!\d)(?<!\d )%|\bper ?cent")
_OF_RATES = re.compile(r"rate|λ|lambda|failure|unit|\bfit|fpmh")
#: What a text calls the two columns whose units it may dispute with their own headers.
_SUBJECTS = {"test_interval": re.compile(r"interval|\bti\b"), "lambda_du": re.compile(r"rate|λ")}
#: What a remark in a row must name, to be of that row's figures and not of its service.
_OF_A_ROW = re.compile(r"(?i)interval|\bti\b|failure rate|\brates\b|λ|lambda")


class Remark(NamedTuple):
    """A title, a note or a sheet's name. `shown` is all of it, and `cell` its first cell."""

    row: int | None
    shown: str
    cell: str
    #: Its place, if it stands under the header.
    place: int | None = None

    @property
    def text(self) -> str:
        """All of it, tidied."""
        return tidy(self.shown)


def remarks_of(table: Table, passed_over: Mask, read: Collection[str] = ()) -> list[Remark]:
    """Give what stands above the header, and in some rows but for the columns that are `read`."""
    remarks = [
        Remark(row or None, " ".join(texts), texts[0])
        for row, texts in table.source.titles
        if texts
    ]
    for place in places_of(passed_over):
        taken = {label(table.cells(name)[place]) for name in read if table[name].given[place]}
        if unread := [text for text in table.all_texts(place) if text not in taken]:
            remarks.append(Remark(int(table.numbers[place]), " ".join(unread), unread[0], place))
    return remarks


def refuse_remark(table: Table, remark: Remark, what: str, advice: str, lines: str) -> None:
    """Complain of a remark that bears on the figures."""
    where = "" if remark.row else "the sheet's name "
    message = (
        f"{where}{remark.shown[:80]!r} would be passed over, but seems to give {what}; {advice}, "
        f"or have a mapping ignore it"
    )
    table.complain_of_all(
        remark.row, None, Fault(message, lines or mapping_hints.row_ignored(remark.cell))
    )


def column_fault(what: str, lines: str) -> Fault:
    """Say that a cell bears on the figures, in a column that would be passed over."""
    advice = f"say which column it is, move that to one, or ignore it ({option('ignore')})"
    return Fault(f"would be passed over, but seems to give {what}; {advice}", lines)


def refuse_column(table: Table, header: str, rows: Mask, what: str, lines: str) -> None:
    """Complain of the cells of such a column that bear on their own rows."""
    fault = column_fault(what, lines)
    table.problems += (
        Problem(table.source.file, row, header, *fault) for row in table.numbers[rows].tolist()
    )


def refuse_stated_units(table: Table, remarks: list[Remark], rows: Mask) -> None:
    """Refuse a unit that is stated apart from the bare numbers of `rows`, and is not theirs."""
    columns = [
        (header, cells) for header, cells in table.passed_over() if _holds_units(cells, rows)
    ]
    in_rows = list(cells_that_name(table, _OF_A_ROW))
    if not (remarks or columns or in_rows):
        return
    for position, heading in table.meanings.headings.items():
        quantity, name = heading.column.quantity, heading.column.name
        if quantity is None or (heading.unit and table.meanings.is_own(position)):
            continue
        if not (bare := rows & table.cells_at(position).where(_is_bare)).any():
            continue
        header = table.source.header[position]
        what = f"the unit of {header!r}"
        lines = mapping_hints.as_column(header, name, quantity.units, unit=mapping_hints.UNKNOWN)
        for remark in (each for each in remarks if _disputes(each.text, heading)):
            refuse_remark(table, remark, what, "put that in its header", lines)
        for other, row, text in in_rows if name in _SUBJECTS else ():
            if _SUBJECTS[name].search(text) and _disputes(text, heading):
                table.complain_of_all(row, other, column_fault(what, lines))
        for other, cells in columns:
            if (differs := bare & _gives_another_unit(table, position, other, cells)).any():
                fault = column_fault(what, mapping_hints.as_column(header, name, unit_column=other))
                table.complain_of_all(int(table.numbers[differs][0]), other, fault)


def cells_that_name(table: Table, subject: re.Pattern[str]) -> Iterator[tuple[str, int, str]]:
    """Give the header, the first row and the tidied text of such cells that are passed over."""
    for header, cells in table.passed_over():
        texts = enumerate(cells.distinct)
        if codes := [i for i, cell in texts if isinstance(cell, str) and subject.search(cell)]:
            rows = table.numbers[np.unique(cells.codes, return_index=True)[1]]
            yield from ((header, int(rows[i]), tidy(cells.distinct[i])) for i in codes)


def _gives_another_unit(table: Table, position: int, header: str, cells: Coded) -> Mask:
    """Find the cells in a column of units that dispute the figures at a position."""
    heading = table.meanings.headings[position]
    quantity = heading.column.quantity
    assert quantity is not None
    is_next = table.source.header[position + 1 : position + 2] == [header]
    if not is_next and (heading.unit or _belongs_to_another(table, header, quantity)):
        return np.zeros(len(table), bool)
    units = cells.changed(_bare_unit).map(quantity.unit)
    differs: Mask = units.astype(bool) & (units != (heading.unit or 1))
    return differs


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


def _disputes(text: str, heading: Heading) -> bool:
    """Tell whether a text gives a column's numbers another unit than they would be read in."""
    name, quantity = heading.column.name, heading.column.quantity
    assert quantity is not None
    if heading.unit and not (name in _SUBJECTS and _SUBJECTS[name].search(text)):
        return False
    if quantity is DURATION and _SUBJECTS["test_interval"].search(text) and "repair" not in text:
        return False
    stated = set(_units_in(text, quantity))
    if heading.unit:
        return bool(stated) and heading.unit not in stated
    return bool(stated - {1})


def _units_in(text: str, quantity: Quantity) -> Iterator[Fraction | None]:
    """Give the units of a quantity that a text states, with None for one that is not known."""
    if quantity in TIMES:
        rest = _RATE.sub("", text)
        yield from (quantity.unit(found[1] or found[2]) for found in _TIME.finditer(rest))
        yield from (None for _ in _SCALE.finditer(rest))
    elif quantity is RATE and _OF_RATES.search(text):
        for named, per_time, power in _RATE.findall(text):
            yield quantity.unit(named or per_time or f"{power}/h")
    elif quantity in SHARES and _PERCENT.search(text):
        yield quantity.unit("%")
