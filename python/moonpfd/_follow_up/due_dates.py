"""When each device was last tested, and when its next tests are due."""

from __future__ import annotations

import math
from collections.abc import Iterable
from datetime import date

from .._importer.logs.dated import date_of
from .._units import DAY
from .equipment import Device, Equipment
from .outcomes import DeviceFollowUp
from .waiting import HORIZON


def dates_of(
    device: Device,
    equipment: Equipment,
    today: int,
    deferred: int | None,
    kind: str | None,
    functions: Iterable[str],
) -> DeviceFollowUp:
    """Go by the shortest interval that any of a device's rows has."""
    history, last, interval = device.history, device.last_test, device.interval
    if history and history.replacements[-1:] == [history.first_hour] and not history.full_tests:
        firsts = (equipment.rows[place].first_test for place in device.places)
        interval = min([interval, *filter(None, firsts)])
    due = _due(last, interval)
    last_of_any = history.last_test if history else None
    partial_due = _due(last_of_any and last_of_any // DAY, device.partial_interval)
    return DeviceFollowUp(
        tag=device.tag,
        last_test=_as_date(last),
        due=_as_date(due),
        overdue_days=None if due is None else max(today - due, 0),
        partial_due=_as_date(partial_due),
        partial_overdue_days=None if partial_due is None else max(today - partial_due, 0),
        deferred_to=_as_date(deferred),
        kind=kind,
        failures=len(history.failure_days) if history else 0,
        functions=tuple(dict.fromkeys(functions)),
        down_since=_as_date(device.down_since),
        demands=len(set(history.demand_days)) if history else 0,
        spurious_trips=len(set(history.spurious_trip_days)) if history else 0,
    )


def _due(last: float | None, interval: float) -> int | None:
    if last is None or interval == math.inf:
        return None
    return int(last) + min(math.floor(interval / DAY), HORIZON)


def _as_date(day: int | None) -> date | None:
    return None if day is None else date_of(day)


def first_dues(devices: Iterable[DeviceFollowUp]) -> dict[str, date]:
    """Give for each function the day on which the first of its devices is due."""
    dated = ((device.due, sif) for device in devices if device.due for sif in device.functions)
    return {sif: due for due, sif in sorted(dated, reverse=True)}


def urgency(device: DeviceFollowUp) -> tuple[date, int, bool, int, date]:
    """Sort those that are down first, then the overdue, the untested, and all by when due."""
    return (
        device.down_since or date.max,
        -(device.overdue_days or 0),
        device.last_test is not None,
        -(device.partial_overdue_days or 0),
        device.due or date.max,
    )
