"""The demands on each function, and its spurious trips."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import NamedTuple

from .._units import DAY, YEAR
from .equipment import Device

_DAYS_A_YEAR = YEAR / DAY


class Demands(NamedTuple):
    """Several devices log one event, so these count days."""

    demands: int
    spurious_trips: int
    #: Whether there was more than one a year: over the whole log, or in its last year.
    are_frequent: bool


def demands_on(devices: Iterable[Device], today: int) -> Demands:
    """Count what any of a function's devices has on record."""
    histories = [device.history for device in devices if device.history]
    days = {day for history in histories for day in history.demand_days}
    trips = {day for history in histories for day in history.spurious_trip_days}
    if len(days) < 2:
        return Demands(len(days), len(trips), False)
    # A log that begins and ends with a demand has one more than it has years.
    years = (today - min(history.watched_from for history in histories) // DAY) / _DAYS_A_YEAR
    lately = sum(day > today - _DAYS_A_YEAR for day in days)
    return Demands(len(days), len(trips), lately > 1 or len(days) > math.floor(years) + 1)
