"""How functions stand on some day: by the tests that are overdue then, and by their records."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from .._arrays.convert import Floats
from .._formats.coded import Mask
from .._register.doubts import Weighed
from .equipment import Device, Equipment
from .judgement import judge
from .operation import Operation, summarized
from .practice import Practice, practice_of
from .records import records_of_rows
from .replay import Replays


class Outlook(NamedTuple):
    """All that is known today, and any tests that a what-if defers."""

    operation: Operation
    practice: Practice
    replays: Replays
    #: For each function, the day of its last deferred test, or else today.
    deferred_to: Floats

    @classmethod
    def of(
        cls, operation: Operation, equipment: Equipment, today: int, deferred: Mapping[Device, int]
    ) -> Outlook:
        """Gather it from the devices' histories."""
        replays = Replays(operation, records_of_rows(equipment, today, deferred))
        deferred_to = np.full(len(operation.missions), float(today))
        for device, day in deferred.items():
            np.maximum.at(deferred_to, equipment.owners[device.places], day)
        return cls(operation, practice_of(equipment, today, deferred), replays, deferred_to)

    def would_meet(self, rates: Floats, functions: Mask, route: str | None) -> Mask:
        """Tell which of some functions would meet their targets with other rates for the rows."""
        meets, operation = functions.copy(), self.operation.with_rates(rates)
        other = self._replace(operation=operation, replays=Replays(operation, self.replays.records))
        planned = operation.planned.take(np.flatnonzero(functions))
        meets[functions] = summarized(planned, route, operation.threads)[0] == 0
        today = np.full(len(functions), float(self.practice.today))
        meets &= ~other.by_overdue_tests(today, meets)[1]
        meets &= ~other.by_record(today, meets)[1]
        is_deferred = meets & (self.deferred_to > today)
        return meets & ~(is_deferred & other.by_record(self.deferred_to, is_deferred)[1])

    def by_overdue_tests(self, days: Floats, functions: Mask) -> tuple[Floats, Mask]:
        """Give some functions' strain, and whether they miss or cannot be said to meet."""
        figures = judge(self.operation, self.practice, days, functions).figures
        is_unknown = np.isnan(figures.pfd_avg) | self.overdue_in_doubt(days, functions)
        return figures.strain, figures.misses | is_unknown

    def by_record(self, days: Floats, functions: Mask) -> tuple[Floats, Mask]:
        """Give the same by their records."""
        figures = self.replays.figures(self.replays.on(days, functions), functions)
        is_unknown = np.isnan(figures.pfd_avg) | self.record_in_doubt(days, functions)
        return figures.strain, figures.misses | is_unknown

    def overdue_in_doubt(self, days: Floats, functions: Mask) -> Mask:
        """Tell which of some functions have a doubt on which their verdict turns."""
        if not (functions := functions & self.operation.has_doubts).any():
            return functions
        retimed = self.operation.retimed(self.practice.on(days))
        return functions_of(self.operation.decisive_doubts(retimed, functions), len(functions))

    def record_in_doubt(self, days: Floats, functions: Mask) -> Mask:
        """Tell the same by their records."""
        return functions_of(self.replays.decisive_doubts(days, functions), len(functions))


def functions_of(doubts: Iterable[Weighed], count: int) -> Mask:
    """Tell for each of so many functions whether it has one of some doubts."""
    return np.isin(np.arange(count), [each.function for each in doubts])
