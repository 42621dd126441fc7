"""The cells of a register, read once."""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import NamedTuple

from ..._plant.verification import ROUTES
from ..._tables.cells import Cell, cell_at, label
from ..._tables.source import Progress, Source
from ..._tables.table import Table
from ..._tables.writing import as_it_was
from .columns import HARMLESS, PARSERS, VERIFYING, vocabulary
from .overrides import overridden
from .result_columns import READ_AS, ROUTE, SUFFIX, earlier_results, route_columns
from .sorting import RATE_COLUMNS, sort_rows
from .typed import FunctionRows


class Reading(NamedTuple):
    """The typed rows, and the table that has their cells, faults and notes."""

    functions: list[FunctionRows]
    table: Table
    #: The user's own headers, each with its column, or with None to pass it over.
    read_as: dict[str, str | None]
    #: The architectural constraints that the file asks for, by its columns or by earlier results.
    route: str | None


def read_cells(
    source: Source,
    read_as: Mapping[str, str | None],
    overrides: dict[str, Cell],
    progress: Progress | None,
) -> Reading:
    """Read every row. Faults in rows wait in the table."""
    read_as, route = _recorded_headers(source) | dict(read_as), _recorded_route(source)
    table = open_table(_without_results(source), read_as)
    if overrides:
        table = open_table(overridden(table, overrides), read_as)
    functions = sort_rows(_checked(table), progress)
    has_pfh = (row.fixed_pfh is not None for each in functions for row in each.rows)
    if route is None and (VERIFYING & table.positions.keys() or any(has_pfh)):
        route = ROUTES[0]
    return Reading(functions, table, read_as, route)


def open_table(source: Source, read_as: Mapping[str, str | None]) -> Table:
    """Identify a register's columns."""
    own = {header: name for header, name in read_as.items() if name is not None}
    return Table(source, vocabulary(own, read_as.keys() - own.keys()), PARSERS)


def _checked(table: Table) -> Table:
    """Refuse a header that lacks what every register needs."""
    has_rates = table.positions.keys() & {*RATE_COLUMNS}
    if not has_rates and table.positions.keys() & {"fixed_pfd", "fixed_pfh"}:
        table.require(("sif", "group"), HARMLESS)
    else:
        rate = () if has_rates else ("lambda_du",)
        table.require(("sif", "group", "architecture", *rate, "test_interval"), HARMLESS)
    return table


def _without_results(source: Source) -> Source:
    """Take our own columns out of a file of results."""
    ours = earlier_results(source.header)
    if not ours:
        return source

    def own(cells: list[Cell]) -> list[Cell]:
        kept = (cell for i, cell in enumerate(cells) if i not in ours)
        return [as_it_was(c) if source.delimiter and isinstance(c, str) else c for c in kept]

    header = [str(cell) for cell in own(list(source.header))]
    return replace(source, header=header, rows=[(n, own(cells)) for n, cells in source.rows])


def _cells(source: Source, positions: Iterable[int]) -> list[Cell]:
    return [cell_at(cells, i) for i in positions for _, cells in source.rows]


def _recorded_headers(source: Source) -> dict[str, str | None]:
    ours = earlier_results(source.header)
    cells = _cells(source, (i for i in ours if source.header[i].removesuffix(SUFFIX) == READ_AS))
    try:
        return dict(json.loads(as_it_was(str(cells[0])))) if cells else {}
    except (ValueError, TypeError, RecursionError):
        raise ValueError(f"{source.file}: the column {READ_AS} is damaged; remove it") from None


def _recorded_route(source: Source) -> str | None:
    routes = {label(cell).upper() for cell in set(_cells(source, route_columns(source.header)))} - {
        ""
    }
    if len(routes) > 1 or not routes <= set(ROUTES):
        raise ValueError(
            f"{source.file}: the column {ROUTE} holds {sorted(routes)}; it must hold just one of "
            f"{', '.join(ROUTES)}"
        )
    return routes.pop() if routes else None
