"""The cells of a register, read once."""

from __future__ import annotations

import json
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from itertools import repeat
from typing import NamedTuple

import numpy as np

from ..._formats.cells import Cell, is_blank, label
from ..._formats.coded import Mask, Places, objects, places_of
from ..._formats.sheet import Sheet
from ..._formats.writing import as_it_was
from ..._plant.verification import ROUTES
from ..._typed.columns import FIGURES, OF_FUNCTION, WORDS
from ..._typed.table import TypedColumns
from ..filling import Filler, with_fills
from ..headers import ReadAs
from ..lost_rows import refuse_rows_in_cells
from ..mapping import PlantMapping
from ..source import Source
from ..statements import remarks_of
from ..table import Table
from ..tags import with_devices
from ..wording import has_total_word
from .channels import doubt_legs, find_legs
from .columns import HARMLESS, PARSERS, RATE_COLUMNS, VERIFYING, VOCABULARY, as_cell
from .device_counts import device_doubts
from .devices import read_devices
from .fills import fillable
from .identity import doubt_names
from .ignored_columns import weigh_ignored_columns
from .magnitudes import doubt_magnitudes
from .other_readings import OtherReadings
from .result_columns import (
    ERROR,
    MARKER,
    PASSED_OVER,
    READ_AS,
    ROUTE,
    SUFFIX,
    earlier_results,
    route_columns,
)
from .row_kinds import row_kinds
from .sorting import Sorting, sort_rows
from .stated import doubt_what_is_stated
from .totals import Totals


class Reading(NamedTuple):
    """The rows without a fault, typed, and the table that has their cells, faults and notes."""

    typed: TypedColumns
    table: Table
    sorting: Sorting
    read_as: ReadAs
    #: The architectural constraints that the file asks for, by its columns or by earlier results.
    route: str | None
    #: The places of the rows that proved to be totals.
    totals: list[int]

    @property
    def functions(self) -> Places:
        """Which of the sorting's functions each of the typed ones is."""
        return self.sorting.of_typed(self.typed)


def open_register(source: Source, read_as: ReadAs, mapping: PlantMapping) -> Table:
    """Identify the columns, without those of earlier results, and fill in what the mapping says."""
    reopen = partial(open_table, read_as=_recorded_headers(source) | read_as)
    table = reopen(_without_results(source))
    return with_fills(table, mapping, Filler(reopen, fillable, as_cell, "sif"))


class Draft(NamedTuple):
    """A register's typed rows, before it is known which other rows are their totals."""

    typed: TypedColumns
    table: Table
    sorting: Sorting
    totals: Totals
    guessed_legs: list[Places]


def draft_of(table: Table) -> Draft:
    """Sort the rows into functions, and type them."""
    sorting = sort_rows(table, row_kinds(table))
    totals = Totals(table, sorting)
    sound = read_devices(table, sorting)
    guessed_legs = find_legs(table, sorting, sound)
    return Draft(_typed(table, sorting, sound), table, sorting, totals, guessed_legs)


def finished(draft: Draft, are_sums: dict[int, bool], route: str | None) -> Reading:
    """Settle the totals, and complain of all that is still in doubt."""
    typed, table, sorting, totals, guessed_legs = draft
    readings = OtherReadings(table, sorting, typed)
    proven = totals.settle(are_sums, readings)
    refuse_rows_in_cells(table, ~sorting.kinds.devices)
    doubt_legs(readings, guessed_legs)
    doubt_names(readings)
    remarks = remarks_of(table, ~sorting.kinds.devices & ~sorting.kinds.totals, OF_FUNCTION)
    doubt_magnitudes(readings, remarks)
    doubt_what_is_stated(readings, remarks)
    weigh_ignored_columns(readings)
    # A target for the PFH, with no word on the demand, is high demand.
    is_high = sorting.states("target_pfh") & ~sorting.states("demand")
    # A follow-up adds a source, and the route as well if the register asked for one.
    asking = VERIFYING - {"source"} if "follow_up_factor" in table.positions else VERIFYING
    verifies = asking & table.positions.keys() or table["fixed_pfh"].given.any() or is_high.any()
    if route is None and verifies:
        route = ROUTES[0]
    return Reading(typed, table, sorting, table.vocabulary.read_as, route, proven)


def open_table(source: Source, read_as: ReadAs) -> Table:
    """Identify a register's columns."""
    return Table(source, VOCABULARY.reading(read_as), PARSERS)


def checked(table: Table) -> Table:
    """Refuse a header that lacks what every register needs."""
    has_rates = table.positions.keys() & {*RATE_COLUMNS}
    needed = ["sif"]
    if has_rates or not table.positions.keys() & {"fixed_pfd", "fixed_pfh"}:
        needed += ["architecture", *([] if has_rates else ["lambda_du"]), "test_interval"]
    # "Coverage" is no slip for "PST coverage". Its cells raise a doubt.
    table.require(needed, (*HARMLESS, "coverage"))
    return table


def _typed(table: Table, sorting: Sorting, sound: Mask) -> TypedColumns:
    places = np.flatnonzero(sound)
    places = places[np.argsort(sorting.owners[places], kind="stable")]
    of_rows = {"place": places, "row": table.numbers[places]}
    of_rows |= {name: table[name].values[places] for name in table.parsed_among(FIGURES)}
    words = {name: table[name].coded for name in table.parsed_among(WORDS)}
    of_rows |= {name: coded.codes[places] for name, coded in words.items()}

    titles = objects(repeat((), len(sorting.names)))
    for place in places_of(_holds_no_device(table, sorting)):
        titles[sorting.owners[place]] += (place,)
    of_functions = {"sif": objects(sorting.names), "title_places": titles, **sorting.given}
    counts = sorting.count(sound)
    of_functions = {name: column[counts > 0] for name, column in of_functions.items()}
    distinct = {name: objects(coded.distinct) for name, coded in words.items()}
    typed = with_devices(TypedColumns(of_rows, of_functions, counts[counts > 0], distinct))
    confirmed = set(places_of(table["devices_confirmed"].values.astype(bool)))
    typed.of_functions["doubts"] = objects(device_doubts(typed, confirmed))
    return typed


def _holds_no_device(table: Table, sorting: Sorting) -> Mask:
    """Find the rows that give a function its name or its target, and no equipment."""
    says_more = sorting.kinds.remarks | (sorting.kinds.totals & table.any_given(OF_FUNCTION))
    return np.logical_and(says_more, sorting.owners >= 0)


def recorded_totals(source: Source) -> dict[int, bool]:
    """Tell the totals in a file of results, whose figures may since have changed, from devices."""
    if MARKER not in source.header:
        return {}
    position, sheet = source.header.index(MARKER), Sheet.of(source.rows)
    ours = {source.header[i].removesuffix(SUFFIX): i for i in earlier_results(source.header)}
    known = dict.fromkeys(places_of(~sheet.column(position).where(is_blank)), False)
    if PASSED_OVER in ours:
        is_total = ~sheet.column(ours[PASSED_OVER]).where(is_blank)
        return known | dict.fromkeys(places_of(is_total), True)
    # Release 0.2 knew its totals by a word, and left them without a result.
    for place in places_of(sheet.all_hold(is_blank, (position, ours.get(ERROR, position)))):
        if any(has_total_word(label(cell)) for cell in sheet[place][1][:position]):
            known[place] = True
    return known


def _without_results(source: Source) -> Source:
    """Take our own columns out of a file of results."""
    ours = earlier_results(source.header)
    if not ours:
        return source

    def restored(cell: Cell) -> Cell:
        return as_it_was(cell) if source.delimiter and isinstance(cell, str) else cell

    header = [str(restored(text)) for i, text in enumerate(source.header) if i not in ours]
    sheet = Sheet.of(source.rows).without_columns(ours)
    sheet.columns = [column.changed(restored) for column in sheet.columns]
    return replace(source, header=header, rows=sheet)


def _cells(source: Source, positions: Iterable[int]) -> list[Cell]:
    return [cell for i in positions for cell in Sheet.of(source.rows).column(i).distinct]


def _recorded_headers(source: Source) -> ReadAs:
    ours = earlier_results(source.header)
    cells = _cells(source, (i for i in ours if source.header[i].removesuffix(SUFFIX) == READ_AS))
    try:
        return dict(json.loads(as_it_was(str(cells[0])))) if cells else {}
    except (ValueError, TypeError, RecursionError):
        raise ValueError(f"{source.file}: the column {READ_AS} is damaged; remove it") from None


def recorded_route(source: Source) -> str | None:
    """Give the route by which a file of results was judged."""
    routes = {label(cell).upper() for cell in _cells(source, route_columns(source.header))} - {""}
    if len(routes) > 1 or not routes <= set(ROUTES):
        message = f"the column {ROUTE} holds {sorted(routes)}; it must hold just one of"
        raise ValueError(f"{source.file}: {message} {', '.join(ROUTES)}")
    return routes.pop() if routes else None
