"""Functions over their records: what the real dates add to the figures of their plans."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .. import _core
from .._arrays.convert import Floats
from .._formats.coded import Mask
from .._register.columnar import ADDED, BATCH, batches, in_engine
from .._register.doubts import Weighed
from .._typed.table import TypedColumns
from .._units import DAY
from .operation import OperatedFigures, Operation
from .records import DeviceRecord

#: Two integrals of one curve differ by less than this share of it.
_INTEGRATION_ERROR = 1e-10


class Replayed(NamedTuple):
    """For each function. A figure is NaN where it has no record, or was not asked for."""

    first_hour: Floats
    #: By function, stage, and PFD or PFH. The stages are the plan, and then that with the real
    #: replacements, with the real tests too, and with the downtime too.
    stages: Floats
    pfd_now: Floats
    #: Whether downtime leaves it without protection now, and whether it ever did.
    is_defeated: Mask
    was_defeated: Mask
    rests_on_cross_checks: Mask
    is_refused: Mask

    def added(self, stage: int = -1) -> Floats:
        """Give what the real dates add to the PFD and the PFH, up to a stage. They take nothing."""
        plan = self.stages[:, 0]
        more = self.stages[:, stage] - plan
        return np.where(more > _INTEGRATION_ERROR * plan, more, 0.0)


def _gathered(found: list[_core.Replayed | str | None], functions: Mask) -> Replayed:
    count, places = len(functions), np.flatnonzero(functions)
    (first_hour, pfd_now), flags = np.full((2, count), np.nan), np.zeros((4, count), bool)
    all_ = Replayed(first_hour, np.full((count, 4, 2), np.nan), pfd_now, *flags)
    all_.is_refused[places] = [isinstance(own, str) for own in found]
    is_replayed = [isinstance(own, _core.Replayed) for own in found]
    if replayed := [own for own in found if isinstance(own, _core.Replayed)]:
        for name, column in zip(Replayed._fields[:-1], all_, strict=False):
            column[places[is_replayed]] = [getattr(own, name) for own in replayed]
    return all_


class Replays:
    """`records` has those of each row of the `operation`."""

    def __init__(self, operation: Operation, records: list[list[DeviceRecord]]) -> None:
        self.operation, self.records = operation, records

    def on(self, days: Floats, functions: Mask, *, in_detail: bool = False) -> Replayed:
        """Replay some functions, each up to its own day."""
        typed = self.operation.planned.take(np.flatnonzero(functions))
        places = np.flatnonzero(functions[self.operation.owners]).tolist()
        records = [self.records[place] for place in places]
        return _gathered(self._run(typed, records, days[functions], in_detail), functions)

    def _run(
        self, typed: TypedColumns, records: list[list[DeviceRecord]], days: Floats, in_detail: bool
    ) -> list[_core.Replayed | str | None]:
        found: list[_core.Replayed | str | None] = []
        for batch, start in zip(batches(typed), typed.starts[::BATCH].tolist(), strict=True):
            own = records[start : start + batch.counts.sum()]
            midnights = (days[len(found) :][: len(batch)] * DAY).tolist()
            found += in_engine(batch).replay(own, midnights, in_detail, self.operation.threads)
        return found

    def figures(self, replayed: Replayed, functions: Mask) -> OperatedFigures:
        """Judge some functions by their plans and what was added. One that is defeated misses."""
        operation = self.operation
        planned = _with_added(operation.planned, replayed.added())
        is_judged = functions & ~replayed.is_refused
        found = operation.judged(planned.take(np.flatnonzero(is_judged)), is_judged)
        is_defeated = functions & replayed.is_defeated
        return found._replace(
            misses=found.misses | (is_defeated & operation.has_limit),
            sil=np.where(is_defeated, 0.0, found.sil),
        )

    def decisive_doubts(
        self, days: Floats, functions: Mask, route: str | None = None
    ) -> list[Weighed]:
        """Give the doubts on which some verdicts turn, with each reading over its own record."""
        planned = self.operation.planned

        def with_dates(readings: TypedColumns) -> TypedColumns:
            names = readings.of_functions["sif"]
            rows = zip(np.repeat(names, readings.counts), readings.cells("place"), strict=True)
            known, on_time = self._of_rows, [DeviceRecord()]
            records = [known.get(row) or known.get((None, row[1]), on_time) for row in rows]
            day_of = dict(zip(planned.of_functions["sif"], days, strict=True))
            found = self._run(readings, records, np.array([day_of[name] for name in names]), False)
            return _with_added(readings, _gathered(found, np.ones(len(found), bool)).added())

        return self.operation.decisive_doubts(planned, functions, route, with_dates)

    @cached_property
    def _of_rows(self) -> dict[tuple[str | None, int], list[DeviceRecord]]:
        """By function and place in the file; and by place alone, for a reading's borrowed rows."""
        planned = self.operation.planned
        names, places = planned.of_functions["sif"][self.operation.owners], planned.cells("place")
        keys = [*((None, place) for place in places), *zip(names, places, strict=True)]
        return dict(zip(keys, self.records * 2, strict=True))


def _with_added(typed: TypedColumns, added: Floats) -> TypedColumns:
    return replace(typed, of_functions=typed.of_functions | {ADDED: added})
