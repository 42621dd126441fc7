"""Units that a title, a note or another column states for the bare numbers that are read."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from .._formats.cells import Cell, label
from .._formats.coded import Mask, places_of
from .._formats.numerals import tidy
from . import mapping_hints
from .headers import Heading
from .parsing import Fault
from .quantities import DURATION, RATE, TIMES
from .table import Table

#: A unit is stated after such a word or mark, or alone in its cell. "A few years" states none.
_TIME = re.compile(
    r"(?:[(\[:=] ?|\b(?:in|as|are|units?) )(?=([^\W\d_]{2,}\b(?<!an|ly)(?! \d)|[dwy](?![\w -])))"
    r"|(?:^|\| )([^\W\d_]{3,}[sen])(?=$| \|)"
)
_SCALE = re.compile(r"\b(?:thousands?|millions?|kh|khours?|(?:in |[x×] ?)1[ ,.]?000)\b")
_RATE = re.compile(
    r"(?<!\d)(?<!\d )\b(?:fits?|fpmh)\b(?! for)|(?:per |/ ?)(?:million |billion |1e\d |10\^\d )?"
    r"(?:hours?|hr?s?|years?|yr?|annum)\b|[x×] ?(?:10\^?|1e)-\d+"
)
_OF_RATES = re.compile(r"rate|λ|lambda|failure|unit|\bfit|fpmh")
_OF_INTERVALS = re.compile(r"interval|\bti\b")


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

    def refuse(self, table: Table, words: str, what: str, lines: str = "") -> None:
        """Complain that it bears on figures which cannot be judged both ways."""
        message = f"{self.quoting(words)} would be passed over, but seems to give {what}"
        advice = "put that in the table itself, or have a mapping ignore the row"
        lines = lines or mapping_hints.row_ignored(self.cell)
        table.complain_of_all(self.row, None, Fault(f"{message}; {advice}", lines))


def remarks_of(table: Table, passed_over: Mask, read: Collection[str] = ()) -> list[Remark]:
    """Give what stands above the header, and in some rows but for the columns that are `read`."""
    titles = (title for title in table.source.titles if title[1])
    remarks = [Remark(row or None, tidy(" | ".join(texts)), texts[0]) for row, texts in titles]
    for place in places_of(passed_over):
        taken = {label(table.cells(name)[place]) for name in read if table[name].given[place]}
        if rest := [text for text in table.all_texts(place) if text not in taken]:
            row = int(table.numbers[place])
            remarks.append(Remark(row, tidy(" | ".join(rest)), rest[0], place))
    return remarks


class StatedUnit(NamedTuple):
    """A unit for the `bare` numbers at a position, or None for one that is not known."""

    unit: Fraction | None
    position: int
    bare: Mask
    remark: Remark
    words: str

    def refuse(self, table: Table) -> None:
        """Complain of it."""
        reader = table.reader_at(self.position)
        what = f"the unit of {reader.header!r}"
        self.remark.refuse(table, self.words, what, reader.unit_question)


def stated_units(table: Table, remarks: list[Remark], rows: Mask) -> Iterator[StatedUnit]:
    """Give each unit that a remark states for the bare numbers of some rows, once."""
    for position, heading in table.meanings.headings.items():
        said = {u: (each, words) for each in remarks[::-1] for u, words in _in(each.text, heading)}
        if said and (bare := rows & table.without_unit(position)).any():
            yield from (StatedUnit(unit, position, bare, *where) for unit, where in said.items())


def _in(text: str, heading: Heading) -> Iterator[tuple[Fraction | None, str]]:
    """Give the units that a text gives a column, each with its words. Its header's goes first."""
    quantity, is_of_intervals = heading.column.quantity, _OF_INTERVALS.search(text)
    if quantity is None or heading.unit:
        return
    if quantity is RATE and _OF_RATES.search(text):
        units = {RATE.unit(each) or RATE.unit(f"{each}/h"): each for each in _RATE.findall(text)}
        yield from (pair for pair in units.items() if pair[0] != 1)
    elif quantity in TIMES and not (quantity is DURATION and is_of_intervals):
        rest = _RATE.sub("", text)
        yield from ((None, words) for words in _SCALE.findall(rest))
        for word in map("".join, _TIME.findall(rest)):
            # That something is in hours says little, unless it is the intervals.
            if (unit := quantity.unit(word)) and (unit != 1 or is_of_intervals):
                yield unit, word


def refuse_columns_of_units(table: Table, rows: Mask) -> set[int]:
    """Complain where such a column differs from the header. Give the positions that have one."""
    found, headers, headings = set(), table.source.header, table.meanings.headings
    for header, cells in (pair for pair in table.passed_over() if len(pair[1].distinct) < 100):
        words = cells.changed(_as_unit)
        before = headers.index(header) - 1 if header in headers else -1
        # It is for the column just before it, or else for any that has no unit.
        others = [at for at, each in headings.items() if not each.unit and at != before]
        for position in [before] * (before in headings) + others:
            if (quantity := headings[position].column.quantity) not in (*TIMES, RATE):
                continue
            units, reader = words.map(quantity.unit), table.reader_at(position)
            # Letters alone are units only if none is another, as "A" of legs or "N" beside "Y".
            is_telling = any(len(word) > 1 and quantity.unit(word) for word in words.distinct)
            letters = set(words.distinct) - {"", "-"}
            if not (is_telling or (letters <= set("hdwy") and letters != {"y"})):
                continue
            has_unit = rows & units.astype(bool) & table.without_unit(position)
            found |= {position} if has_unit.any() else set()
            if (differs := has_unit & (units != (reader.heading.unit or 1))).any():
                _refuse_units(table, position, header, label(cells[differs.argmax()]), differs)
            if position == before and has_unit.any() and quantity is not DURATION:
                break
    return found


def _as_unit(cell: Cell) -> str:
    word = tidy(label(cell)).replace("(s)", "").strip("()[] ").removeprefix("in ")
    return "" if word.endswith("ly") else word


def _refuse_units(table: Table, position: int, header: str, cell: str, rows: Mask) -> None:
    reader = table.reader_at(position)
    lines = mapping_hints.as_column(reader.header, reader.heading.column.name, unit_column=header)
    # To ask for one unit for all of its rows would be bad advice.
    asks = reader.unit_question
    table.problems = [replace(p, mapping=lines) if p.mapping == asks else p for p in table.problems]
    message = f"{cell!r} seems to be the unit of {reader.header!r}; make this its unit_column"
    fault = Fault(f"{message}, or ignore it", lines)
    table.complain_of_all(int(table.numbers[rows][0]), header, fault)
