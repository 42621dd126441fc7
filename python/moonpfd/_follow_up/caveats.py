"""What the records leave open about the rows of a register, or show to be other than designed."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from .._arrays.convert import Floats
from .._importer.logs.dated import date_of
from .._importer.logs.device_history import History
from .._importer.logs.downtime import Ending
from .._typed.rows import TypedRow
from .._units import DAY
from .equipment import Device, Equipment
from .operation import Operation
from .practice import Practice
from .rates import DeviceKind

_OF_ENDINGS = {
    Ending.REPLACED: "down_until_replaced",
    Ending.RESTORED_THAT_DAY: "bypass_of_one_day",
    Ending.NO_RETEST: "no_retest",
    Ending.LAST_RECORD: "taken_as_repaired",
    Ending.NO_START: "restored_without_bypass",
}
_BARRING = ("certificate_keeps_failing", "zero_rate_failed")
#: In intervals. A test that is so late would have moved the figure.
_LONG_OVERDUE = 1.5


class Caveat(NamedTuple):
    """Something that is to be said of a row."""

    place: int
    code: str
    about: str
    #: Whether its function cannot be said to meet its targets.
    bars_a_pass: bool = False


def caveats(equipment: Equipment, operation: Operation, practice: Practice) -> Iterator[Caveat]:
    """Go through all rows, as they stand today."""
    lives, today = operation.lives().tolist(), practice.today
    intervals = practice.on(np.full(len(operation.missions), float(today)))
    for place, row in enumerate(equipment.rows):
        name = row.tag or row.group
        if row.test_interval is None:
            yield Caveat(place, "certificate_not_followed", name)
        elif not equipment.named[place]:
            yield Caveat(place, "no_tag", name, True)
        elif equipment.unnamed[place]:
            yield Caveat(place, "one_tag_for_several", name, True)
        for device in equipment.named[place]:
            history = device.history
            if row.test_interval is not None and (history is None or history.start is None):
                yield Caveat(place, "no_full_test", device.tag, True)
            if history is None:
                continue
            is_one_row = len(device.places) == 1
            for code in _of_failures(row, history, is_one_row) if history.outages else ():
                yield Caveat(place, code, device.tag, code in _BARRING)
            for code in _of_age(row, history, today * DAY - lives[place]):
                yield Caveat(place, code, device.tag)
        if row.fixed_pfh is not None and intervals.full[place] > (row.test_interval or np.inf):
            yield Caveat(place, "late_certificate_pfh", name)
        if practice.is_bunched[place]:
            code = "stagger_lost" if intervals.unstaggered[place] else "stagger_assumed"
            yield Caveat(place, code, row.group)


def _of_failures(row: TypedRow, history: History, is_one_row: bool) -> Iterator[str]:
    failures = len(history.failure_days)
    if failures and row.is_certificate:
        yield "certificate_keeps_failing" if failures > 1 else "certificate_failed"
    elif failures and not row.lambda_du and is_one_row:
        yield "zero_rate_failed"
    for outage in history.outages:
        if outage.end == math.inf:
            yield "still_down"
        elif outage.ending in _OF_ENDINGS:
            yield _OF_ENDINGS[outage.ending]


def _of_age(row: TypedRow, history: History, oldest_birth: float) -> Iterator[str]:
    """Go by the `oldest_birth`: a device that was new before it should have been replaced."""
    if history.first_hour < history.watched_from:
        yield "old_installation"
    elif history.replacements == [history.start] and not history.full_tests:
        yield "installation_as_test"
    if row.is_certificate:
        return
    is_installed = bool(history.replacements) and history.replacements[0] <= (history.start or 0.0)
    is_imperfect = row.test_coverage is not None and row.test_coverage < 1
    if is_imperfect and history.start is not None and not is_installed:
        yield "age_unknown"
    if (history.replacements or [history.first_hour])[-1] // DAY * DAY < oldest_birth:
        yield "past_lifetime"


def left_out_of_records(equipment: Equipment, first_hours: Floats) -> Iterator[Caveat]:
    """Name the devices that were down or long overdue before their function's record begins."""
    for place, begins in enumerate(first_hours[equipment.owners].tolist()):
        for device in equipment.named[place]:
            if (history := device.history) is None or not history.watched_from < begins:
                continue
            if not history.outages and begins - history.watched_from <= device.interval:
                continue
            tests = (own for own in (*history.full_tests, *history.replacements) if own < begins)
            hours = sorted(own for own in tests if own > history.watched_from)
            gaps = (b - a for a, b in pairwise([history.watched_from, *hours, begins]))
            was_down = any(own.start < min(own.end, begins) for own in history.outages)
            if was_down or max(gaps) > _LONG_OVERDUE * device.interval:
                yield Caveat(place, "before_the_record", device.tag)


def common_causes(kinds: list[DeviceKind], equipment: Equipment) -> Iterator[str]:
    """Name the devices of one kind that were found failed on one day."""
    for kind in kinds:
        by_day = defaultdict(list)
        for device in kind.devices:
            for day in set(device.history.failure_days if device.history else ()):
                by_day[day].append(device)
        for day, devices in sorted(by_day.items()):
            if len(devices) > 1:
                tags = ", ".join(device.tag for device in devices)
                where = " in one vote" * _share_a_vote(devices, equipment)
                yield f"{date_of(day)}, {kind.name}{where}: {tags}"


def _share_a_vote(devices: list[Device], equipment: Equipment) -> bool:
    votes = [vote for device in devices for vote in set(equipment.votes[device.places])]
    return len(set(votes)) < len(votes)
