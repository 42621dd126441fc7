"""The plans that one function could have, and the cheapest of them that meets its targets."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..._arrays.convert import Floats
from ..._notes import Notes
from ..._plant.contributions import label
from ..._plant.model import Model, Series
from ..._plant.parameter import Parameter, plain
from ..._plant.part import with_values
from ..._plant.roles import channels_of, tests_of
from ..._study.designs import Designs
from ..._study.search import unbeaten
from ..._vote.goals import meets
from ..doubts import weigh
from ..edits import present_rows
from ..function import SafetyFunction, positions_of
from ..function_result import FunctionResult, requirements
from .choices import KEPT, Choice, present_tests, priced, retimed
from .links import Shares
from .pfh_credit import may_fall, shorter_intervals

#: Past so many combinations for one function, those that another beats on all counts are dropped.
_MOST_COMBINATIONS = 20_000
#: The screen adds figures up in another order than the engine does.
_SCREEN_SLACK = 1 + 1e-9
_NAMES = {"pfd_avg": "PFDavg", "pfh": "PFH"}

#: A choice for each group, or None to leave it as it is.
Plan: TypeAlias = tuple[Choice | None, ...]
#: What each group may take.
Options: TypeAlias = Sequence[Sequence[Choice | None]]


class _GroupFigures(NamedTuple):
    """One group on its own under one choice."""

    cost: float
    peak: float
    #: One for each quantity that the targets limit.
    limited: tuple[float, ...]
    #: Its PFH or, if that may have fallen, the highest that more frequent tests give.
    pfh_without_credit: float
    may_have_fallen: bool


class _Screen(NamedTuple):
    """Ways to test some groups: which option each takes, and the sums of their figures."""

    picks: NDArray[np.intp]
    #: The columns are the cost rate, the peak, and then each limited quantity.
    sums: Floats


class Candidates:
    """One function, with the figures of its groups under the choices that they are offered."""

    def __init__(
        self, function: SafetyFunction, present: FunctionResult, margin: float, notes: Notes
    ) -> None:
        self.function, self.present, self._notes = function, present, notes
        model = with_values(function.model, {})
        self.model = model if isinstance(model, Series) else Series(model)
        self.tests = [present_tests(group) for group in self.model.members]
        limits = requirements(present).limits
        self.limits = {name: limit * (1 - margin) for name, limit in limits.items()}
        self.rows, self.has_costs = self._rows_and_costs()
        self._figures: list[dict[Choice | None, _GroupFigures]] = []
        self._judged: dict[Plan, dict[str, float]] = {}

    def _rows_and_costs(self) -> tuple[list[tuple[int, ...]], bool]:
        """Give each group's rows, and whether every test has a cost. Only in a row can it be 0."""
        numbers: list[tuple[int, ...]] = [(group.row,) for group in self.present.groups]
        if rows := present_rows(self.function):
            members = [position.member for position in positions_of(rows)]
            numbers = [
                tuple(row.row for row, own in zip(rows.rows, members, strict=True) if own == member)
                for member in range(len(self.tests))
            ]
            devices = [row for row in rows.rows if not row.is_certificate]
            is_given = [row.test_cost is not None for row in devices]
            is_given += [row.partial_cost is not None for row in devices if row.partial_interval]
        else:
            roles = map(tests_of, channels_of(self.model))
            is_given = [
                plain(t.cost) > 0 for each in roles for t in (each.proof, *each.partial) if t
            ]
        if any(is_given) and not all(is_given):
            self._notes.add("tests_counted", *self.function.rows)
        return numbers, any(is_given) and all(is_given)

    def own_choice(self, group: int, choice: Choice) -> Choice | None:
        """Give what a choice comes to for one group, or None if the group cannot take it."""
        tests, mission = self.tests[group], self.function.mission
        if tests is None or not tests.longest_bypass < choice.interval <= (mission or math.inf):
            return None
        partial = KEPT if tests.partial is None else choice.partial
        longest = tests.longest_partial if partial == KEPT else partial or 0.0
        return Choice(choice.interval, partial) if longest <= choice.interval else None

    def prepare(self, choices: list[list[Choice]], by_cost: bool, shares: Shares) -> None:
        """Compute each group's own figures under every choice that it may be given."""
        groups = priced(self.model, by_cost, shares).members
        try:
            self._figures = list(map(self._of_group, groups, choices))
        except ValueError as error:
            raise ValueError(f"{self.function.sif!r}, row {self.rows[0][0]}: {error}") from None

    def _of_group(self, group: Model, choices: list[Choice]) -> dict[Choice | None, _GroupFigures]:
        mission, quantities = self.function.mission, ("cost_rate", "pfd_max", *self.limits)
        if not (choices and (tests := present_tests(group))):
            designs = Designs(group, mission)
            cost, peak, *limited = (designs.compute(each, {}, 1) for each in quantities)
            return {None: _GroupFigures(cost, peak, tuple(limited), limited[-1], False)}

        longest = max(choice.interval for choice in choices)
        doubtful = "pfh" in self.limits and may_fall(group, longest, mission)
        found: dict[Choice, Floats] = {}
        for partial in {choice.partial for choice in choices}:
            intervals = np.array([each.interval for each in choices if each.partial == partial])
            if doubtful:
                intervals = np.union1d(intervals, shorter_intervals(longest, tests.longest_bypass))
            varied = dict.fromkeys(
                map(id, channels_of(group)), (Parameter("every", longest), partial)
            )
            designs = Designs(retimed(group, varied), mission)
            columns = [designs.compute(each, {"every": intervals}, 1) for each in quantities]
            own = (Choice(interval, partial) for interval in intervals.tolist())
            found.update(zip(own, np.column_stack(columns), strict=True))

        def figures(choice: Choice) -> _GroupFigures:
            cost, peak, *limited = found[choice].tolist()
            if not (doubtful and may_fall(group, choice.interval, mission)):
                return _GroupFigures(cost, peak, tuple(limited), limited[-1], False)
            highest = max(row[-1] for other, row in found.items() if is_as_frequent(other, choice))
            return _GroupFigures(cost, peak, tuple(limited), float(highest), True)

        return {choice: figures(choice) for choice in choices}

    def model_under(self, plan: Plan) -> Series:
        """Give the function's model with a plan's intervals."""
        pairs = zip(self.model.members, plan, strict=True)
        choices = {id(each): own for group, own in pairs if own for each in channels_of(group)}
        return retimed(self.model, choices)

    def _judged_figures(self, plan: Plan) -> dict[str, float]:
        """Give the whole function's figures, as far as a plan may claim them."""
        if plan not in self._judged:
            designs = Designs(self.model_under(plan), self.function.mission)
            found = {name: designs.compute(name, {}, 1) for name in self.limits}
            groups = [own[choice] for own, choice in zip(self._figures, plan, strict=True)]
            if any(group.may_have_fallen for group in groups):
                found["pfh"] = max(found["pfh"], sum(each.pfh_without_credit for each in groups))
            self._judged[plan] = found
        return self._judged[plan]

    def _tables(self, options: Options) -> Iterator[Floats]:
        """Give for each group a row for each of its options, with the columns of a screen."""
        for known, own in zip(self._figures, options, strict=True):
            figures = map(known.__getitem__, own)
            yield np.array([(each.cost, each.peak, *each.limited) for each in figures])

    def _screened(self, options: Options) -> tuple[_Screen, Floats]:
        """Give all combinations, and how much of its tightest limit each takes by its sums."""
        screen = _Screen(np.empty((1, 0), np.intp), np.zeros((1, 2 + len(self.limits))))
        for table in self._tables(options):
            screen = self._extended(screen, table)
        limits = np.maximum(list(self.limits.values()), np.finfo(float).tiny)
        return screen, (screen.sums[:, 2:] / limits).max(axis=1)

    def _extended(self, screen: _Screen, figures: Floats) -> _Screen:
        if len(screen.picks) * len(figures) > _MOST_COMBINATIONS:
            fronts = (unbeaten(column, screen.sums[:, 0]) for column in screen.sums.T[2:])
            kept = sorted(set().union(*fronts))
            screen = _Screen(screen.picks[kept], screen.sums[kept])
            self._notes.add("too_many_plans", *self.function.rows[:1])
        before, own = np.divmod(np.arange(len(screen.picks) * len(figures)), len(figures))
        return _Screen(
            np.column_stack([screen.picks[before], own]), screen.sums[before] + figures[own]
        )

    def cheapest(self, options: Options) -> tuple[float, Plan] | None:
        """Screen all combinations by their groups' own figures, then try them from the cheapest."""
        screen, strain = self._screened(options)
        cost, is_possible = screen.sums[:, 0], self._may_meet(options, screen)
        # Of plans that cost the same but for rounding, the safest comes first.
        order = np.lexsort((strain, np.round(cost / (cost.max() or 1), 11)))
        for option in order[is_possible[order]].tolist():
            plan = tuple(own[i] for own, i in zip(options, screen.picks[option], strict=True))
            figures = self._judged_figures(plan)
            is_met = all(meets(figures[name], limit) for name, limit in self.limits.items())
            if is_met and not self._turns_on_a_doubt(plan):
                return float(cost[option]), plan
        return None

    def _may_meet(self, options: Options, screen: _Screen) -> NDArray[np.bool_]:
        """Tell which combinations could meet the limits, by the least that their figures can be.

        Groups in series add up, less the time that two are down together. That is at most the
        average of the one times the peak of the other, by Bonferroni's inequality.
        """
        least = screen.sums[:, 2:] * (1 - screen.sums[:, 1:2])
        if "pfd_avg" in self.limits:
            column = list(self.limits).index("pfd_avg")
            picked = zip(self._tables(options), screen.picks.T, strict=True)
            groups = [table[picks][:, [1, 2 + column]].T for table, picks in picked]
            overlap = sum(
                np.minimum(peak * other_pfd, other_peak * pfd)
                for (peak, pfd), (other_peak, other_pfd) in combinations(groups, 2)
            )
            least[:, column] = screen.sums[:, 2 + column] - overlap
        return np.asarray((least <= np.multiply(list(self.limits.values()), _SCREEN_SLACK)).all(1))

    def _turns_on_a_doubt(self, plan: Plan) -> bool:
        if not (self.function._rows and self.function._rows.doubts):
            return False
        rows = present_rows(replace(self.function, model=self.model_under(plan)))
        return any(each.is_decisive for each in weigh([rows], self.present.route, 1))

    def why_not(self, options: Options) -> str:
        """Say what keeps every combination from the targets."""
        for group, own in zip(self.model.members, options, strict=True):
            if not own:
                return (
                    f"No offered interval suits {label(group)!r}: it must be longer than its "
                    "bypass, no shorter than its partial interval, and no longer than the mission."
                )
        screen, strain = self._screened(options)
        picks = screen.picks[strain.argmin()]
        safest = tuple(offered[i] for offered, i in zip(options, picks, strict=True))
        if self._turns_on_a_doubt(safest):
            return "Its devices can be read in another way, by which it misses; settle that first."
        best = self._judged_figures(safest)
        return " ".join(
            f"The best {_NAMES[name]} on offer is {best[name]:.3e}, and its limit is {limit:.3e}."
            for name, limit in self.limits.items()
        )


def is_as_frequent(choice: Choice, other: Choice) -> bool:
    """Tell whether a choice tests at least as often as another, in both kinds of test."""
    partial, others = (
        math.inf if each is None else each for each in (choice.partial, other.partial)
    )
    return choice.interval <= other.interval and partial <= others
