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
from .operation import Operation
from .practice import Practice, practice_of
from .records import records_of_rows
from .replay import Replays


class Outlook(NamedTuple):
    """All that is known today, and any tests that a what-if defers."""

    operation: Operation
    practice: Practice
    replays: Replays

    @classmethod
    def of(
        cls, operation: Operation, equipment: Equipment, today: int, deferred: Mapping[Device, int]
    ) -> Outlook:
        """Gather it from the devices' histories."""
        replays = Replays(operation, records_of_rows(equipment, today, deferred))
        return cls(operation, practice_of(equipment, today, deferred), replays)

    def with_rates(self, rates: Floats) -> Outlook:
        """Give the same with another `lambda_du` for each row."""
        operation = self.operation.with_rates(rates)
        return Outlook(operation, self.practice, Replays(operation, self.replays.records))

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
