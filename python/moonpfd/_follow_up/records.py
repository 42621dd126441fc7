"""Each device's history, as the engine replays it."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from .._importer.logs.device_history import History
from .._importer.logs.downtime import Ending, Outage
from .._naming import stored
from .._units import DAY
from .equipment import Device, Equipment

_NOT_RETESTED = (Ending.NO_RETEST, Ending.LAST_RECORD)


@stored
class DeviceRecord(NamedTuple):
    """As in `History`. A downtime is its start, its end, and whether the log shows its length."""

    first_hour: float | None = None
    start: float | None = None
    replacements: Sequence[float] = ()
    full_tests: Sequence[float] = ()
    partial_tests: Sequence[float] = ()
    downtimes: Sequence[tuple[float, float, bool]] = ()
    failure_days: Sequence[int] = ()
    #: When its tests go on as planned, for a look ahead. None is never.
    next_full_test: float | None = None
    next_partial_test: float | None = None


_NO_RECORD = DeviceRecord()


def records_of_rows(
    equipment: Equipment, today: int, deferred: Mapping[Device, int]
) -> list[list[DeviceRecord]]:
    """Give those of each row's devices. Full tests go on only where some are `deferred`."""
    records = {
        device: _record(device, device.history, today, deferred)
        for device in equipment.devices.values()
        if device.history
    }
    found = []
    for named, unnamed in zip(equipment.named, equipment.unnamed, strict=True):
        own = [records.get(device, _NO_RECORD) for device in named]
        # One tag for several legs may stand for all of them.
        found.append(own if len(own) == 1 else own + [_NO_RECORD] * unnamed)
    return found


def _record(
    device: Device, history: History, today: int, deferred: Mapping[Device, int]
) -> DeviceRecord:
    tomorrow, next_full, next_partial = (today + 1) * DAY, None, None
    if device in deferred:
        next_full = deferred[device] * DAY
    elif deferred and device.interval < math.inf:
        next_full = max((history.last_full or 0.0) + device.interval, tomorrow)
    if device.partial_interval < math.inf and not device.has_lapsed(today):
        next_partial = max((history.last_test or 0.0) + device.partial_interval, tomorrow)
    return DeviceRecord(
        history.first_hour,
        history.start,
        history.replacements,
        history.full_tests,
        history.partial_tests,
        _downtimes(history.outages, device.repair_time, today),
        history.failure_days,
        next_full,
        next_partial,
    )


def _downtimes(
    outages: list[Outage], repair_time: float, today: int
) -> list[tuple[float, float, bool]]:
    """Give the outages a length where the log does not, and leave out those that have none."""
    found = (_downtime(outage, repair_time, today) for outage in outages)
    return [own for own in found if own[1] > own[0]]


def _downtime(outage: Outage, repair_time: float, today: int) -> tuple[float, float, bool]:
    start, end, ending = outage
    if ending in _NOT_RETESTED:
        return start, start + repair_time, False
    # It was over within its day, and so is over now.
    if ending is Ending.RETESTED_THAT_DAY:
        return start, min(start + min(repair_time, DAY), today * DAY), False
    if ending is Ending.RESTORED_THAT_DAY:
        return start, min(start + DAY, today * DAY), True
    return start, end, True
