"""What the records leave open about the rows of a register, or show to be other than designed."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .._importer.logs.dated import date_of
from .._typed.rows import TypedRow
from .._units import DAY
from .equipment import Device, Equipment
from .operation import Operation
from .practice import Intervals, staggered_votes
from .rates import DeviceKind


class Caveat(NamedTuple):
    """Something that is to be said of a row."""

    place: int
    code: str
    about: str
    #: Whether its function cannot be said to meet its targets.
    bars_a_pass: bool = False


def caveats(
    equipment: Equipment, operation: Operation, intervals: Intervals, today: int
) -> Iterator[Caveat]:
    """Go through all rows, which are tested at these `intervals`."""
    lives = operation.lives().tolist()
    for place, row in enumerate(equipment.rows):
        name = row.tag or row.group
        if row.test_interval is None:
            yield Caveat(place, "certificate_not_followed", name)
        elif not row.tag:
            yield Caveat(place, "no_tag", name, True)
        elif equipment.unnamed[place]:
            yield Caveat(place, "one_tag_for_several", name, True)
        for device in equipment.named[place]:
            yield from _of_device(place, row, device, (today, lives[place]))
        if row.fixed_pfh is not None and intervals.full[place] > (row.test_interval or np.inf):
            yield Caveat(place, "late_certificate_pfh", name)
    for places in staggered_votes(equipment):
        code = "stagger_lost" if intervals.unstaggered[places[0]] else "stagger_assumed"
        yield Caveat(places[0], code, equipment.rows[places[0]].group)


def _of_device(
    place: int, row: TypedRow, device: Device, today_and_life: tuple[int, float]
) -> Iterator[Caveat]:
    (today, life), history, tag = today_and_life, device.history, device.tag
    if device.last_test is None and row.test_interval is not None:
        yield Caveat(place, "no_full_test", tag, True)
    if history is None:
        return
    if history.failure_days and row.is_certificate:
        yield Caveat(place, "certificate_failed", tag)
    elif history.failure_days and not row.lambda_du and len(device.places) == 1:
        yield Caveat(place, "zero_rate_failed", tag, True)
    if history.ends_in_failure:
        yield Caveat(place, "taken_as_repaired", tag)
    if history.installed is not None and history.full_days == [history.installed]:
        yield Caveat(place, "installation_as_test", tag)
    begun = history.first_day if history.installed is None else history.installed
    if (today - begun) * DAY > life and not row.is_certificate:
        yield Caveat(place, "past_lifetime", tag)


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
