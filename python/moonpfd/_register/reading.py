"""A register from its source to typed columns, with what the importer needs of the engine.

Only figures can tell a total from a certificate, and the importer never asks the engine for any.
"""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from .._arrays.convert import Floats
from .._formats.cells import Cell
from .._importer.headers import ReadAs
from .._importer.mapped import Options, open_source
from .._importer.mapping import PlantMapping
from .._importer.registers.columns import VOCABULARY
from .._importer.registers.reading import (
    Draft,
    Reading,
    checked,
    draft_of,
    finished,
    open_register,
    open_table,
    recorded_route,
    recorded_totals,
)
from .._importer.source import Input, Source
from .._progress import Progress
from .columnar import in_engine
from .overrides import overridden, read_overrides


def read_source(
    given: Input,
    options: Options,
    overrides: Mapping[str, str | float] | None = None,
    progress: Progress | None = None,
    *,
    may_be_empty: bool = False,
) -> Reading:
    """Read every row of a file or a table. Faults in rows wait in the table."""
    cells = read_overrides(overrides or {})
    source, read_as = open_source(given, VOCABULARY, options, progress, may_be_empty=may_be_empty)
    if progress:
        progress("Checking", 0, None)
    return read_cells(source, read_as, options.mapping, cells)


def read_cells(
    source: Source, read_as: ReadAs, mapping: PlantMapping, overrides: dict[str, Cell]
) -> Reading:
    """Read the rows of a source that has been opened."""
    table, route = open_register(source, read_as, mapping), recorded_route(source)
    known_totals = recorded_totals(source)
    if overrides:
        changed = overridden(table, overrides)
        # A total adds up the figures that its author had, and not those of a what-if.
        if "sif" in table.positions:
            known_totals = _proven_totals(draft_of(table)) | known_totals
        table = open_table(changed, table.vocabulary.read_as)
    draft = draft_of(checked(table))
    return finished(draft, _proven_totals(draft) | known_totals, route)


def _proven_totals(draft: Draft) -> dict[int, bool]:
    return draft.totals.proven(_figures_of_rows(draft)) if draft.totals.are_possible() else {}


def _figures_of_rows(draft: Draft) -> dict[str, Floats]:
    """Give each row's PFD, and its PFH. A joined vote's and a function's go to their first."""
    typed = draft.typed
    figures = {name: np.full(len(draft.table), np.nan) for name in ("pfd", "pfh")}
    assessed = in_engine(typed).assess("61511" if draft.totals.need_pfh() else None, False, None)
    for start, found in zip(typed.starts.tolist(), assessed, strict=True):
        if isinstance(found, str):
            continue
        places, seen = typed.of_rows["place"][start : start + len(found.rows)], set()
        for place, (member, alone, _, joined) in zip(places, found.rows, strict=True):
            figures["pfd"][place] = 0.0 if member in seen else alone if joined is None else joined
            seen.add(member)
        figures["pfh"][places] = [found.verdict.pfh or 0.0] + [0.0] * (len(places) - 1)
    return figures
