"""How a file is understood, as far as the readers get with it."""

from __future__ import annotations

import contextlib
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any

from .._formats.cells import column_letter, is_blank, label
from .._formats.coded import places_of
from .._formats.limits import MAX_RECORDS
from .._formats.writing import FilePath
from .._importer.headers import ReadAs, Vocabulary
from .._importer.logs import shapes
from .._importer.logs.opening import open_log
from .._importer.logs.reader import read_log
from .._importer.logs.tags import devices_of
from .._importer.mapped import Options, open_source
from .._importer.mapping import Rule
from .._importer.quantities import unit_in_words
from .._importer.registers import columns
from .._importer.registers.reading import open_register
from .._importer.registers.row_kinds import row_kinds
from .._importer.registers.sorting import sort_rows
from .._importer.source import Source
from .._importer.table import Table
from .._notes import Note
from .._problems import InputError, Problem, unreadable
from .._register.reading import read_cells
from .._register.register import register_of
from .._results import Data

_KINDS = {"log": "test log", "counts": "counts of failures", "hours": "operating hours"}
#: With so many of the columns that a register needs, a file is not loaded again as a log.
_SURELY_A_REGISTER = 4


@dataclass
class Inspection(Data):
    """`functions` has the devices of a test log too. Each has a name and its rows."""

    file: str
    kind: str = "unknown"
    header_row: int | None = None
    columns: list[dict[str, Any]] = field(default_factory=list)
    functions: list[dict[str, Any]] = field(default_factory=list)
    notes: tuple[Note, ...] = ()
    problems: tuple[Problem, ...] = ()


def inspect(path: FilePath, options: Options, start: str | None, order: str | None) -> Inspection:
    """Read a file as a register or as test records, whichever its header is more like."""
    found = Inspection(str(path))

    @cache
    def opened(vocabulary: Vocabulary) -> tuple[Source, ReadAs]:
        most_rows = MAX_RECORDS if vocabulary is shapes.VOCABULARY else None
        return open_source(path, vocabulary, options, may_be_empty=True, most_rows=most_rows)

    fit = _fit(opened, columns.VOCABULARY)
    try:
        if fit < _SURELY_A_REGISTER and _fit(opened, shapes.VOCABULARY) > fit:
            _as_records(found, path, options, start, order or options.mapping.date_order)
        else:
            _as_register(found, *opened(columns.VOCABULARY), options)
    except InputError as error:
        found.problems = error.problems
    if not found.columns:
        with contextlib.suppress(InputError):
            _as_any_table(found, path, options)
    return found


def _fit(opened: Callable[[Vocabulary], tuple[Source, ReadAs]], vocabulary: Vocabulary) -> int:
    """Count how many of the columns that a reader needs the file has."""
    try:
        source, read_as = opened(vocabulary)
        known = vocabulary.reading(read_as, source.header).found_in(source.header)
    except ValueError:
        return 0
    return sum(column.required for column in known)


def _as_register(found: Inspection, source: Source, read_as: ReadAs, options: Options) -> None:
    table = open_register(source, read_as, options.mapping)
    _describe(found, "register", table)
    if "sif" in table.positions:
        sorting, rows = sort_rows(table, row_kinds(table)), defaultdict(list)
        for place in places_of(sorting.devices):
            rows[sorting.names[sorting.owners[place]]].append(int(table.numbers[place]))
        found.functions = [{"name": name, "rows": sorted(set(own))} for name, own in rows.items()]
        found.notes = table.all_notes()
    if not len(table):
        raise unreadable(
            source.file, "has no rows under its header", source.header_row, code="empty"
        )
    reading = read_cells(source, read_as, options.mapping, {})
    found.notes = reading.table.all_notes()
    found.notes = register_of(reading, {}, strict=False).notes


def _as_records(
    found: Inspection, path: FilePath, options: Options, start: str | None, order: str | None
) -> None:
    log = open_log(path, options)
    _describe(found, _KINDS[log.shape], log.table)
    records = read_log(log, start, order)
    table, places = log.table, defaultdict(list)
    devices = devices_of(table, records.rows)
    for place in places_of(records.rows & table["tag"].given):
        places[devices[place]].append(place)
    found.functions = [
        {"name": table["tag"].values[own[0]], "rows": sorted(set(table.numbers[own].tolist()))}
        for own in places.values()
    ]
    found.notes = records.notes
    log.table.raise_problems()


def _as_any_table(found: Inspection, path: FilePath, options: Options) -> None:
    """Show the columns of a table that no reader could open, under its first row of words."""
    by_letter = replace(options.mapping, columns={"A": Rule(None)}, fills=())
    plain = options._replace(read_as={}, mapping=by_letter)
    source, _ = open_source(path, Vocabulary(()), plain)
    _describe(found, "unknown", Table(source, columns.VOCABULARY, columns.PARSERS))


def _describe(found: Inspection, kind: str, table: Table) -> None:
    source = table.source
    found.file, found.kind, found.header_row = source.file, kind, source.header_row
    found.notes = table.all_notes()
    for position, header in enumerate(source.header):
        first = next((c for c in table.cells_at(position).cells() if not is_blank(c)), None)
        heading = table.meanings.headings.get(position)
        if header or first is not None:
            quantity = heading and not heading.unknown_unit and heading.column.quantity
            found.columns.append(
                {
                    "letter": column_letter(position) if position < source.in_place else None,
                    "header": header,
                    "meaning": heading and heading.column.name,
                    "unit": (unit_in_words(quantity, heading.unit) or None)
                    if heading and quantity
                    else None,
                    "unit_is_stated": bool(heading and heading.unit),
                    "is_ignored": table.vocabulary.ignores(header),
                    "first_cell": label(first),
                }
            )
