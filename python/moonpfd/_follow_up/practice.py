"""The intervals at which the rows of a register are really tested."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations, pairwise
from typing import NamedTuple

import numpy as np

from .._arrays.convert import Floats
from .._formats.coded import Mask, Places
from .._importer.logs.dated import History
from .._units import DAY
from .equipment import Device, Equipment


class Intervals(NamedTuple):
    """How each row is tested, in hours. NaN is for what does not apply."""

    full: Floats
    partial: Floats
    #: The part of `full` that the records show, in which the device was not replaced either.
    unattended: Floats
    #: Whether it has lost the stagger that was planned for it.
    unstaggered: Mask

    def where(self, rows: Mask, others: Intervals) -> Intervals:
        """Give these with some rows from the others."""
        return Intervals._make(np.where(rows, b, a) for a, b in zip(self, others, strict=True))


def usual_gap(days: Sequence[int]) -> float:
    """Give ΣT²/ΣT in days: the even interval that has the same mean time since a test."""
    gaps = [later - earlier for earlier, later in pairwise(days)]
    return sum(gap * gap for gap in gaps) / sum(gaps) if any(gaps) else 0.0


class _Habit(NamedTuple):
    """What the records show of one device, or of the worst of several, in days."""

    #: Of its full tests: the usual gap, the one to doubt it by after a failure, and their day.
    usual: float = 0.0
    failed_gap: float = 0.0
    since: float = np.inf
    #: The same of all its tests, and their day again if the partial ones have lapsed.
    usual_partial: float = 0.0
    failed_partial_gap: float = 0.0
    since_partial: float = np.inf
    since_lapse: float = np.inf


def _habit(history: History, today: int, planned: float, deferred: int | None) -> _Habit:
    full, every = history.full_days, history.test_days
    # A record from before the first full test shows that the gap was at least so long.
    from_first = full if full and full[0] <= history.first_day else [history.first_day, *full]
    since, since_partial = from_first[-1], max(every, default=history.first_day)
    last_partial = max(set(every) - set(full), default=every[0] if every else today)
    has_lapsed = (today - last_partial) * DAY > planned
    usual = max(usual_gap(full), usual_gap(from_first))
    usual_partial = usual_gap(every)
    if deferred is not None:
        usual = max(usual, deferred - since)
        usual_partial = max(usual_partial, (deferred - since_partial) * has_lapsed)
    return _Habit(
        usual,
        _failed_gap(from_first, history),
        since,
        usual_partial,
        _failed_gap(every, history),
        since_partial,
        since_partial if has_lapsed else np.inf,
    )


def _failed_gap(days: list[int], history: History) -> float:
    """Give the longest interval that the tests since the last pass may have averaged away."""
    last = len(days) - 1
    while last > 0 and days[last] in history.failure_days:
        last -= 1
    gaps = [later - earlier for earlier, later in pairwise(days[last:])]
    return max(usual_gap(days[: last + 1]), *gaps) if gaps else 0.0


@dataclass(frozen=True)
class Practice:
    """The `planned` intervals, and for each row the habit of the worst device that it goes by."""

    planned: Intervals
    today: int
    _owners: Places
    #: By the fields of `_Habit`.
    _habits: dict[str, Floats]
    _unstaggered: Mask

    @property
    def since(self) -> Floats:
        """The day of the full test that each row goes by, or infinity if none is on record."""
        return self._habits["since"]

    def on(self, days: Floats, *, by_failed_gap: bool = False) -> Intervals:
        """Give the intervals on each function's day, if no further full test is done.

        Partial tests go on as they are today, unless they have lapsed.
        """
        day, habits = days[self._owners], self._habits
        gaps = [habits["usual"], day - self.since, *[habits["failed_gap"]] * by_failed_gap]
        partial_gaps = [
            habits["usual_partial"],
            np.minimum(day, self.today) - habits["since_partial"],
            day - habits["since_lapse"],
            *[habits["failed_partial_gap"]] * by_failed_gap,
        ]
        unattended = DAY * np.max(gaps, axis=0)
        full = np.maximum(self.planned.full, unattended)
        partial = np.maximum(self.planned.partial, DAY * np.max(partial_gaps, axis=0))
        return Intervals(full, np.minimum(partial, full), unattended, self._unstaggered)


def practice_of(equipment: Equipment, today: int, deferred: Mapping[Device, int]) -> Practice:
    """Find how each row is tested. In a vote, rows that are planned alike go by the worst."""
    rows, blank = equipment.rows, _Habit()
    full = np.array([row.test_interval for row in rows], float)
    partial = np.array([row.partial_interval for row in rows], float)
    places, habits = [], []
    for device in equipment.devices.values():
        if device.history:
            shortest = _cycle(equipment, device.places)
            habit = _habit(device.history, today, shortest, deferred.get(device))
        else:
            habit = blank._replace(usual=deferred.get(device, today) - today)
        places += device.places
        habits += [habit] * len(device.places)
    columns = np.array(habits, float).reshape(-1, len(blank)).T

    worst = {}
    for planned, names in ((full, blank._fields[:3]), (partial, blank._fields[3:])):
        alike = np.column_stack([equipment.votes, np.nan_to_num(planned)])
        classes = np.unique(alike, axis=0, return_inverse=True)[1].ravel()
        for name in names:
            found = np.full(len(rows), getattr(blank, name))
            combine = np.minimum if name.startswith("since") else np.maximum
            combine.at(found, classes[places], columns[blank._fields.index(name)])
            worst[name] = found[classes]
    on_time = Intervals(full, partial, np.zeros(len(rows)), np.zeros(len(rows), bool))
    return Practice(on_time, today, equipment.owners, worst, _unstaggered(equipment))


def staggered_votes(equipment: Equipment) -> list[list[int]]:
    """Give the rows of each vote whose tests are planned at different times of their cycle."""
    rows = equipment.rows
    with_first = {equipment.votes[i] for i, row in enumerate(rows) if row.first_test is not None}
    votes = defaultdict(list)
    for place in np.flatnonzero(np.isin(equipment.votes, list(with_first))).tolist():
        votes[equipment.votes[place]].append(place)
    return [own for own in votes.values() if _planned_spread(equipment, own)]


def _unstaggered(equipment: Equipment) -> Mask:
    """Find the votes whose legs were last tested less than half as far apart as is planned."""
    found = np.zeros(len(equipment.rows), bool)
    for places in staggered_votes(equipment):
        days = [device.last_test for place in places for device in equipment.named[place]]
        hours = [day * DAY for day in days if day is not None]
        if hours and len(hours) == len(days):
            spread = _spread(hours, _cycle(equipment, places))
            found[places] = spread < _planned_spread(equipment, places) / 2
    return found


def _cycle(equipment: Equipment, places: list[int]) -> float:
    return min(equipment.rows[place].test_interval or np.inf for place in places)


def _planned_spread(equipment: Equipment, places: list[int]) -> float:
    firsts = [equipment.rows[place].first_test or 0.0 for place in places]
    return _spread(firsts, _cycle(equipment, places))


def _spread(hours: list[float], cycle: float) -> float:
    """Give how far apart some instants lie at most, within a cycle."""
    apart = (abs(a - b) % cycle for a, b in combinations(set(hours), 2))
    return max((min(each, cycle - each) for each in apart), default=0.0)
