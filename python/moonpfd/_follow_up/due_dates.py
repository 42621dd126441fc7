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
    rows, history = [equipment.rows[place] for place in device.places], device.history
    last = device.last_test
    intervals = [row.test_interval for row in rows]
    if history and history.full_days == [history.installed]:
        intervals += [row.first_test for row in rows]
    due = _due(last, intervals)
    last_of_any = max(history.test_days, default=None) if history else None
    partial_due = _due(last_of_any, [row.partial_interval for row in rows])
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
    )


def _due(last: int | None, intervals: list[float | None]) -> int | None:
    shortest = min(filter(None, intervals), default=None)
    if last is None or shortest is None:
        return None
    return last + min(math.floor(shortest / DAY), HORIZON)


def _as_date(day: int | None) -> date | None:
    return None if day is None else date_of(day)


def urgency(device: DeviceFollowUp) -> tuple[int, bool, int, date]:
    """Sort the overdue first, then those without a test, and then all by when they are due."""
    return (
        -(device.overdue_days or 0),
        device.last_test is not None,
        -(device.partial_overdue_days or 0),
        device.due or date.max,
    )
