"""The intervals that the rows of a register go by, where their tests are overdue."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

import numpy as np

from .._arrays.convert import Floats
from .._formats.coded import Mask, Places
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


class _Wait(NamedTuple):
    """How long one device, or the worst of several, has waited for its tests, in days."""

    #: The day of its last full test, and the time from that to a deferred one.
    since: float = np.inf
    deferral: float = 0.0
    #: The same of all its tests, and their day again if the partial ones have lapsed.
    since_partial: float = np.inf
    partial_deferral: float = 0.0
    since_lapse: float = np.inf


def _wait(device: Device, today: int, deferred: int | None) -> _Wait:
    if (history := device.history) is None:
        return _Wait(deferral=0 if deferred is None else deferred - today)
    # A record from before the first full test shows that the gap is at least so long.
    last_full, last_test, watched_from = history.last_full, history.last_test, history.watched_from
    since = (watched_from if history.start is None or last_full is None else last_full) // DAY
    since_partial = max(since, -np.inf if last_test is None else last_test // DAY)
    since_lapse = since_partial if device.has_lapsed(today) else np.inf
    if deferred is None:
        return _Wait(since, 0.0, since_partial, 0.0, since_lapse)
    return _Wait(since, deferred - since, since_partial, deferred - since_lapse, since_lapse)


@dataclass(frozen=True)
class Practice:
    """The `planned` intervals, and for each row the wait of the worst device that it goes by."""

    planned: Intervals
    today: int
    _owners: Places
    _votes: Places
    #: By the fields of `_Wait`.
    _waits: dict[str, Floats]
    #: Whether its legs were last tested nearly together, against the plan.
    is_bunched: Mask

    @property
    def since(self) -> Floats:
        """The day of the full test that each row goes by, or infinity if none is on record."""
        return self._waits["since"]

    def on(self, days: Floats) -> Intervals:
        """Give the intervals on each function's day, if no further full test is done.

        Partial tests go on as they are today, unless they have lapsed.
        """
        day, waits = days[self._owners], self._waits
        partial_gaps = [
            waits["partial_deferral"],
            np.minimum(day, self.today) - waits["since_partial"],
            day - waits["since_lapse"],
        ]
        unattended = DAY * np.maximum(waits["deferral"], day - self.since)
        full = np.maximum(self.planned.full, unattended)
        partial = np.maximum(self.planned.partial, DAY * np.max(partial_gaps, axis=0))
        is_overdue = (np.bincount(self._votes, full > self.planned.full) > 0)[self._votes]
        return Intervals(full, np.minimum(partial, full), unattended, self.is_bunched & is_overdue)


def practice_of(equipment: Equipment, today: int, deferred: Mapping[Device, int]) -> Practice:
    """Find how long each row has waited. In a vote, rows that are planned alike go by the worst."""
    rows, blank = equipment.rows, _Wait()
    full = np.array([row.test_interval for row in rows], float)
    partial = np.array([row.partial_interval for row in rows], float)
    devices = equipment.devices.values()
    waits = [_wait(device, today, deferred.get(device)) for device in devices]
    places = [place for device in devices for place in device.places]
    counts = [len(device.places) for device in devices]
    columns = np.repeat(np.array(waits, float).reshape(-1, len(blank)), counts, axis=0).T

    worst = {}
    for planned, names in ((full, blank._fields[:2]), (partial, blank._fields[2:])):
        alike = np.column_stack([equipment.votes, np.nan_to_num(planned)])
        classes = np.unique(alike, axis=0, return_inverse=True)[1].ravel()
        for name in names:
            found = np.full(len(rows), getattr(blank, name))
            combine = np.minimum if name.startswith("since") else np.maximum
            combine.at(found, classes[places], columns[blank._fields.index(name)])
            worst[name] = found[classes]
    on_time = Intervals(full, partial, np.zeros(len(rows)), np.zeros(len(rows), bool))
    return Practice(on_time, today, equipment.owners, equipment.votes, worst, _bunched(equipment))


def _bunched(equipment: Equipment) -> Mask:
    """Find the votes whose legs were last tested less than half as far apart as is planned."""
    rows, found = equipment.rows, np.zeros(len(equipment.rows), bool)
    with_first = [equipment.votes[i] for i, row in enumerate(rows) if row.first_test is not None]
    votes = defaultdict(list)
    for place in np.flatnonzero(np.isin(equipment.votes, with_first)).tolist():
        votes[equipment.votes[place]].append(place)
    for places in votes.values():
        days = [device.last_test for place in places for device in equipment.named[place]]
        hours = [day * DAY for day in days if day is not None]
        if hours and len(hours) == len(days):
            cycle = min(rows[place].test_interval or np.inf for place in places)
            planned = _spread([rows[place].first_test or 0.0 for place in places], cycle)
            found[places] = _spread(hours, cycle) < planned / 2
    return found


def _spread(hours: list[float], cycle: float) -> float:
    """Give how far apart some instants lie at most, within a cycle."""
    apart = (abs(a - b) % cycle for a, b in combinations(set(hours), 2))
    return max((min(each, cycle - each) for each in apart), default=0.0)
