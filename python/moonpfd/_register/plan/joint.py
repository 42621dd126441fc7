"""The plans of all functions together, in which one device has one interval."""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

from ..._notes import Notes
from ..._plant.model import Series
from ..._plant.roles import channels_of
from ..._progress import Progress
from ..function import SafetyFunction
from ..function_result import bars
from .candidates import Candidates, Plan, is_as_frequent
from .choices import KEPT, Choice, PresentTests, present_tests
from .links import GroupAt, Shares, connected, device_keys, devices_of

#: Past so many combinations for the devices that functions share, they are settled one at a time.
_MOST_TRIED = 256
_CLEARLY_CHEAPER = 1 - 1e-9


class Offers(NamedTuple):
    """What the plant can offer. Without `partial` intervals, partial tests stay as they are."""

    intervals: list[float]
    partial: list[float | None] | None


class Outcome(NamedTuple):
    """What becomes of one function."""

    status: str
    reason: str
    model: Series


@dataclass
class _Link:
    """Groups with a device in common, which all take one choice."""

    groups: list[GroupAt]
    #: How functions that are not being planned test its devices.
    elsewhere: list[PresentTests]


def plan_all(
    functions: Sequence[Candidates],
    left_out: Sequence[SafetyFunction],
    offers: Offers,
    shares: Shares,
    notes: Notes,
    progress: Progress | None,
) -> list[Outcome]:
    """Plan each set of functions that shared devices tie together."""
    holders: dict[Hashable, list[GroupAt]] = {}
    for i, own in enumerate(functions):
        for k, group in enumerate(own.model.members):
            devices = [*devices_of(group), *((i, id(channel)) for channel in channels_of(group))]
            for device in devices if own.tests[k] else ():
                holders.setdefault(device, []).append((i, k))
    holders = _without_certified(holders, functions, left_out, notes)
    elsewhere = _tested_elsewhere(left_out, holders)
    links = [
        _Link(groups, [tests for at in groups for tests in elsewhere.get(at, ())])
        for groups in connected(holders.values())
        if len(groups) > 1 or groups[0] in elsewhere
    ]
    links_of: dict[int, list[_Link]] = {}
    for link in links:
        links_of.setdefault(link.groups[0][0], []).append(link)
        rows = (row for i, k in link.groups for row in functions[i].rows[k])
        notes.add("one_interval", *rows)
    if elsewhere:
        notes.add(
            "device_also_unplanned",
            *(row for i, k in elsewhere for row in functions[i].rows[k]),
        )

    outcomes: dict[int, Outcome] = {}
    alone = ([i] for i in range(len(functions)))
    for tied in connected([*alone, *([i for i, _ in link.groups] for link in links)]):
        if progress:
            progress("Planning", len(outcomes), len(functions))
        own_links = [link for i in tied for link in links_of.get(i, ())]
        search = _Search({i: functions[i] for i in tied}, own_links, offers, notes)
        outcomes |= search.run(shares)
    return [outcomes[i] for i in range(len(functions))]


def _without_certified(
    holders: dict[Hashable, list[GroupAt]],
    functions: Sequence[Candidates],
    left_out: Sequence[SafetyFunction],
    notes: Notes,
) -> dict[Hashable, list[GroupAt]]:
    """Leave a device that has a certificate as it is, and so all that must be tested with it."""
    every = (*(candidates.function for candidates in functions), *left_out)
    rows = (row for function in every if function._rows for row in function._rows.rows)
    certified = {key for row in rows if row.is_certificate for key in device_keys(row.tag)}
    with_one = {at for key in certified for at in holders.get(key, ())}
    if not with_one:
        return holders
    tied = (groups for groups in connected(holders.values()) if with_one.intersection(groups))
    fixed = {at for groups in tied for at in groups}
    for i, k in fixed:
        functions[i].tests[k] = None
        notes.add("device_certified", *functions[i].rows[k])
    return {device: groups for device, groups in holders.items() if groups[0] not in fixed}


def _tested_elsewhere(
    left_out: Sequence[SafetyFunction], holders: dict[Hashable, list[GroupAt]]
) -> dict[GroupAt, list[PresentTests]]:
    found: dict[GroupAt, list[PresentTests]] = {}
    for function in left_out:
        # Its model is made only if it may have a device in common.
        rows = function._rows.rows if function._rows else ()
        if any(key in holders for row in rows for key in device_keys(row.tag)):
            for group in function.model.members:
                for at in (at for tag in devices_of(group) for at in holders.get(tag, ())):
                    found.setdefault(at, []).extend(filter(None, [present_tests(group)]))
    return found


class _Search:
    """Some functions, and the links between their groups."""

    def __init__(
        self, functions: dict[int, Candidates], links: list[_Link], offers: Offers, notes: Notes
    ) -> None:
        self.functions, self.links, self.notes = functions, links, notes
        self.partial = [KEPT] if offers.partial is None else offers.partial
        self.offered = [Choice(*each) for each in product(offers.intervals, self.partial)]
        self.link_of = {at: number for number, link in enumerate(links) for at in link.groups}
        #: The status and the reason of each function whose tests may not get rarer.
        self.kept: dict[int, tuple[str, str]] = {}
        self._known: dict[Hashable, tuple[float, Plan] | None] = {}

    def run(self, shares: Shares) -> dict[int, Outcome]:
        for i, own in self.functions.items():
            if reasons := bars(own.present):
                self.kept[i] = "no plan", " ".join(reasons)
            elif not own.limits:
                self.kept[i] = "no target", ""
        self._prepare(shares)
        while True:
            choices = list(map(self._bearable, self.links))
            # Those that nothing can save go first, so that they take no others with them.
            if self._give_up_where_missed(choices):
                continue
            chosen = self._settled(choices)
            if not self._give_up_where_missed(chosen):
                return {i: self._outcome(i, chosen) for i in self.functions}

    def _planned(self) -> list[int]:
        return [i for i in self.functions if i not in self.kept]

    def _present_choices(self, link: _Link) -> list[Choice]:
        """Give the choices that keep an interval that one of a link's groups has now."""
        present = [
            *filter(None, (self.functions[i].tests[k] for i, k in link.groups)),
            *link.elsewhere,
        ]
        intervals = {each.interval for each in present} | {each.interval for each in self.offered}
        partial = set(self.partial)
        if self.partial != [KEPT]:
            partial |= {each.partial for each in present if each.partial}
        return [
            Choice(*each)
            for each in product(sorted(intervals), sorted(partial, key=lambda p: p or math.inf))
        ]

    def _prepare(self, shares: Shares) -> None:
        by_cost = all(self.functions[i].has_costs for i in self._planned())
        possible = list(map(self._present_choices, self.links))
        for i in self._planned():
            options = self._options(i, possible)
            self.functions[i].prepare([list(filter(None, own)) for own in options], by_cost, shares)

    def _bearable(self, link: _Link) -> list[Choice | None]:
        """Give the choices that all of a link's groups can take, or None to leave them alone."""
        kept = [self.functions[i].tests[k] for i, k in link.groups if i in self.kept]
        bounds = [*filter(None, kept), *link.elsewhere]
        if len(kept) == len(link.groups):
            return [None]

        intervals = {each.interval for each in self.offered} | {each.interval for each in bounds}
        partial = {*self.partial, *(each.partial for each in bounds if each.partial)}

        def is_bearable(choice: Choice) -> bool:
            return (
                choice.interval in intervals
                and choice.partial in partial
                and all(is_as_frequent(choice, Choice(own.interval, own.partial)) for own in bounds)
                # More frequent tests would add to the time in bypass, which nothing here judges.
                and all(choice.interval == own.interval for own in bounds if own.longest_bypass)
                and all(self.functions[i].own_choice(k, choice) for i, k in link.groups)
            )

        return [choice for choice in self._present_choices(link) if is_bearable(choice)]

    def _options(
        self, i: int, of_links: Sequence[Sequence[Choice | None]]
    ) -> list[list[Choice | None]]:
        """Give what each group of a function may take."""
        own, options = self.functions[i], []
        for k, tests in enumerate(own.tests):
            choices = of_links[self.link_of[i, k]] if (i, k) in self.link_of else self.offered
            taken = dict.fromkeys(own.own_choice(k, choice) for choice in choices if choice)
            found: list[Choice | None] = list(filter(None, taken)) if tests else [None]
            options.append(found)
        return options

    def _cheapest(
        self, i: int, of_links: Sequence[Sequence[Choice | None]]
    ) -> tuple[float, Plan] | None:
        options = self._options(i, of_links)
        key = i, tuple(map(tuple, options))
        if key not in self._known:
            self._known[key] = self.functions[i].cheapest(options) if all(options) else None
        return self._known[key]

    def _give_up_where_missed(self, of_links: Sequence[Sequence[Choice | None]]) -> bool:
        missed = [i for i in self._planned() if self._cheapest(i, of_links) is None]
        for i in missed:
            reason = self.functions[i].why_not(self._options(i, of_links))
            if any((i, k) in self.link_of for k in range(len(self.functions[i].tests))):
                reason += " A device that it has in common with other groups limits the choice."
            self.kept[i] = "no plan", reason
        return bool(missed)

    def _settled(self, choices: list[list[Choice | None]]) -> list[list[Choice | None]]:
        """Narrow each link to the choice that leaves the fewest without a plan, and costs least."""

        def score(chosen: list[list[Choice | None]], functions: list[int]) -> tuple[int, float]:
            plans = [self._cheapest(i, chosen) for i in functions]
            return plans.count(None), math.fsum(plan[0] for plan in plans if plan)

        planned = self._planned()
        if math.prod(map(len, choices)) <= _MOST_TRIED:
            ways = ([[choice] for choice in way] for way in product(*choices))
            return min(ways, key=lambda chosen: score(chosen, planned))
        self.notes.add(
            "too_many_plans", *(row for i in planned for row in self.functions[i].function.rows[:1])
        )
        # From the most frequent tests, each link in turn takes its best, until none gains.
        chosen, has_gained = [own[:1] for own in choices], True
        while has_gained:
            has_gained = False
            for number, link in enumerate(self.links):
                affected = sorted({i for i, _ in link.groups} - self.kept.keys())
                best, (missed, cost) = chosen[number], score(chosen, affected)
                for choice in choices[number]:
                    chosen[number] = [choice]
                    if (own := score(chosen, affected)) < (missed, cost * _CLEARLY_CHEAPER):
                        best, (missed, cost), has_gained = [choice], own, True
                chosen[number] = best
        return chosen

    def _outcome(self, i: int, of_links: list[list[Choice | None]]) -> Outcome:
        own = self.functions[i]
        if i not in self.kept and (found := self._cheapest(i, of_links)):
            return Outcome("planned", "", own.model_under(found[1]))
        linked = (
            of_links[self.link_of[i, k]][0] if (i, k) in self.link_of else None
            for k in range(len(own.tests))
        )
        plan = tuple(choice and own.own_choice(k, choice) for k, choice in enumerate(linked))
        return Outcome(*self.kept[i], own.model_under(plan) if any(plan) else own.model)
