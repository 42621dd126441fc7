"""A source as the user's options and mapping have it read.

A mapping changes the cells themselves, so that a file of results shows what was used, and reads
again without it.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from .._formats import limits
from .._formats.cells import Cell, Unreadable, as_text, is_blank, label
from .._formats.coded import Coded, Mask, last_of, places_of
from .._formats.numerals import is_bare_number, tidy
from .._formats.sheet import Sheet
from .._notes import Notes
from .._problems import InputError, Problem, unreadable
from .._progress import Progress
from .headers import Column, Heading, ReadAs, Vocabulary, stem_of
from .mapping import Fill, GivenMapping, PlantMapping, Rule, is_of_both_readers, read_mapping
from .parsing import CellReader
from .source import Input, Request, Source, load
from .table import Table

_LETTER = re.compile("[A-Z]{1,2}")


class Options(NamedTuple):
    """What the user says of how a source is read. An argument goes before the mapping's line."""

    sheet: str | None
    encoding: str | None
    read_as: ReadAs
    mapping: PlantMapping
    #: Whether `read_as` is for another file too, so that this one need not have all its headers.
    is_for_two: bool = False


def options_of(
    sheet: str | None = None,
    encoding: str | None = None,
    ignore: Collection[str] = (),
    columns: Mapping[str, str] | None = None,
    mapping: GivenMapping | None = None,
) -> Options:
    """Gather the arguments that the readers share."""
    read_as: ReadAs = dict.fromkeys([ignore] if isinstance(ignore, str) else ignore)
    return Options(sheet, encoding, read_as | dict(columns or {}), read_mapping(mapping))


def open_source(
    given: Input,
    vocabulary: Vocabulary,
    options: Options,
    progress: Progress | None = None,
    *,
    may_be_empty: bool = False,
    most_rows: int | None = None,
) -> tuple[Source, ReadAs]:
    """Load a source, with the mapping's columns and words put in, and say what its headers mean."""
    mapping, names = options.mapping, {column.name for column in vocabulary.columns}
    rules = {key: rule for key, rule in mapping.columns.items() if rule.name in {None, *names}}
    by_header = {key: _target(rule) for key, rule in rules.items() if len(key) > 1}
    request = Request(
        vocabulary.reading(by_header | options.read_as),
        options.sheet,
        options.encoding or mapping.encoding,
        [key for key in rules if _LETTER.fullmatch(key)],
        mapping.rows,
        progress,
        may_be_empty,
        mapping.sheet,
        most_rows or limits.MAX_ROWS,
    )
    source, lettered = load(given, request)
    read_as: ReadAs = {}
    absent = {}
    for key, rule in rules.items():
        if (header := lettered.get(key) or _header_named(key, source.header)) is None:
            absent[key] = rule
        elif rule.pattern or rule.unit_column:
            source = _with_derived(source, header, rule, read_as, mapping.file)
        else:
            read_as[header] = _target(rule)
    given_as = options.read_as
    if options.is_for_two:
        present = set(map(request.vocabulary.own_name, source.header))
        given_as = {key: name for key, name in given_as.items() if not name or tidy(key) in present}
    overruled = set(map(tidy, given_as))
    read_as = {key: name for key, name in read_as.items() if tidy(key) not in overruled}
    read_as |= given_as
    known = vocabulary.reading(read_as, source.header)
    source = _with_absent_noted(source, absent, known)
    return _with_words(source, mapping.words, known), read_as


def _target(rule: Rule) -> str | None:
    return f"{rule.name} ({rule.unit})" if rule.unit else rule.name


def _header_named(key: str, headers: list[str]) -> str | None:
    """Find a header as it is written, or else in any letter case, or else without its unit."""
    for form in (str, tidy, stem_of):
        wanted = key if form is str else tidy(key)
        if len(found := {header for header in headers if form(header) == wanted}) == 1:
            return found.pop()
    return None


def _with_absent_noted(source: Source, absent: dict[str, Rule], known: Vocabulary) -> Source:
    """Refuse a header that is not there, unless it may be one of the plant's other documents."""
    present = {column.name for column in known.found_in(source.header)}
    notes, problems = Notes(), []
    for key, rule in absent.items():
        if rule.name is None:
            continue
        if rule.name in present or is_of_both_readers(rule.name):
            notes.add("mapping_header_absent", about=key)
        else:
            message = f"is in the mapping, but not among the headers, which are {source.header}"
            problems.append(
                Problem(source.file, source.header_row, key, message, code="missing_column")
            )
    if problems:
        raise InputError(*problems)
    return replace(source, notes=(*source.notes, *notes.lines()))


def _with_derived(source: Source, header: str, rule: Rule, read_as: ReadAs, file: str) -> Source:
    """Add the column that a pattern or a column of units makes of another, which is kept."""
    position, units = source.header.index(header), None
    read_as[header] = None
    if rule.unit_column:
        if (named := _header_named(rule.unit_column, source.header)) is None:
            raise unreadable(
                file,
                f"the unit_column {rule.unit_column!r} is not in {source.file}",
                code="bad_mapping",
            )
        read_as[named], units = None, source.header.index(named)
    # A file of results has this column already.
    derived = f"{rule.name} from {header}"
    read_as[derived] = _target(rule)
    at = source.header.index(derived) if derived in source.header else len(source.header)
    sheet = Sheet.of(source.rows)
    cells = sheet.column(position).changed(partial(_matched, rule.pattern))
    if units is not None:
        stated = [label(unit) or rule.unit for unit in sheet.column(units).cells()]
        cells = Coded(list(map(_with_unit, cells.cells(), stated)))
    sheet = sheet.with_column(at, cells, is_new=at == len(source.header))
    return replace(
        source, header=[*source.header[:at], derived, *source.header[at + 1 :]], rows=sheet
    )


def _with_unit(cell: Cell, unit: str | None) -> Cell:
    if is_blank(cell) or isinstance(cell, Unreadable) or not is_bare_number(as_text(cell)):
        return cell
    return f"{as_text(cell)} {unit}" if unit else Unreadable(label(cell), "has no unit beside it")


def _matched(pattern: re.Pattern[str] | None, cell: Cell) -> Cell:
    if pattern is None or is_blank(cell) or isinstance(cell, Unreadable):
        return cell
    found = pattern.search(text := label(cell))
    part = found and found[min(pattern.groups, 1)]
    return part or Unreadable(text, f"does not match the mapping's pattern {pattern.pattern}")


def _with_words(source: Source, words: dict[str, Cell], known: Vocabulary) -> Source:
    if not words:
        return source

    def meant(cell: Cell) -> Cell:
        return cell if isinstance(cell, Unreadable) else words.get(tidy(label(cell)), cell)

    sheet = Sheet.of(source.rows)
    for position in (i for i, header in enumerate(source.header) if known.recognise(header)):
        sheet = sheet.with_column(position, sheet.column(position).changed(meant))
    return replace(source, rows=sheet)


class Filler(NamedTuple):
    """What a reader knows that filling needs."""

    #: Identifies the columns of a source again.
    reopen: Callable[[Source], Table]
    #: Gives the rows in which a column may be filled, and takes whether the fill has a `where`.
    applies: Callable[[Table, str, bool], Mask]
    #: Makes a cell that has this value of this column under any header.
    as_cell: Callable[[str, float], Cell]
    #: The column in which a blank means the name above.
    filled_down: str


def with_fills(table: Table, mapping: PlantMapping, filler: Filler) -> Table:
    """Fill blank cells, by each of the mapping's fills in turn."""
    columns = {column.name: column for column in table.vocabulary.columns}
    notes = Notes()
    for number, fill in enumerate(mapping.fills, 1):
        for name in (name for name in fill.cells if name in columns):
            cell = _fill_cell(table, columns[name], fill.cells[name], mapping.file, filler)
            matches = _matching(table, fill, mapping.file, filler.filled_down)
            # A dash or "n/a" says that nothing applies, which is more than a blank does.
            is_empty = table.cells(name).where(is_blank) & ~table[name].filled
            rows = matches & is_empty & filler.applies(table, name, bool(fill.where))
            if not rows.any():
                notes.add("fill_finds_no_blank", about=name, number=number)
                continue
            numbers = table.numbers[rows].tolist()
            notes.add("filled_in", *numbers, about=as_text(fill.cells[name]), column=name)
            cells: dict[int, Cell] = dict.fromkeys(places_of(rows), cell)
            table = filler.reopen(table.changed({name: cells}))
    if not (lines := notes.lines()):
        return table
    return filler.reopen(replace(table.source, notes=(*table.source.notes, *lines)))


def _fill_cell(table: Table, column: Column, cell: Cell, file: str, filler: Filler) -> Cell:
    reader = CellReader(column.name, Heading(column), table.parsers.get(column.name), ".")
    value, fault = reader.cell(cell)
    if value is None:
        message = fault.message if fault and fault.message else f"{as_text(cell)!r} is a blank"
        raise unreadable(file, f"the fill of {column.name}: {message}", code="bad_mapping")
    return filler.as_cell(column.name, value) if column.quantity and not column.bound else cell


def _is_among(texts: frozenset[str], cell: Cell) -> bool:
    return tidy(label(cell)) in texts


def _matching(table: Table, fill: Fill, file: str, filled_down: str) -> Mask:
    rows = np.ones(len(table), bool)
    for key, texts in fill.where.items():
        header = _header_named(key, table.source.header)
        position = table.positions.get(key, header and table.source.header.index(header))
        if not isinstance(position, int):
            if is_of_both_readers(key) or key in ("sif", "tag"):
                return ~rows
            raise unreadable(
                file,
                f"a [[fill]] asks for {key!r}, which is not in {table.source.file}",
                code="bad_mapping",
            )
        cells = table.cells_at(position)
        matches = cells.where(partial(_is_among, texts))
        if position == table.positions.get(filled_down):
            above = last_of(~cells.where(is_blank))
            matches = matches[above] & (above >= 0)
        rows &= matches
    return rows
