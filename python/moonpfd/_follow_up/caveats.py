"""What the records leave open about the rows of a register, or show to be other than designed."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .._caller import option
from .._importer.logs.dated import date_of
from .._typed.rows import TypedRow
from .._units import DAY
from .equipment import Device, Equipment, is_certificate
from .operation import Operation
from .practice import Intervals, staggered_votes
from .rates import DeviceKind


class Caveat(NamedTuple):
    """Something that is to be said of a row."""

    place: int
    text: str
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
            text = "a certificate has no test_interval, so its figure is taken as it is"
            yield Caveat(place, text, name)
        elif not row.tag:
            yield Caveat(place, "no tag, so no test is on record", name, True)
        elif equipment.unnamed[place]:
            text = (
                "one tag cannot stand for several devices of a vote; name each, as in PT-1A/B/C, "
                "or set shared to yes"
            )
            yield Caveat(place, text, name, True)
        for device in equipment.named[place]:
            yield from _of_device(place, row, device, (today, lives[place]))
        if row.fixed_pfh is not None and intervals.full[place] > (row.test_interval or np.inf):
            text = "a certificate's PFH is left as it is, though its tests are late"
            yield Caveat(place, text, name)
    for places in staggered_votes(equipment):
        text = (
            "the legs were last tested nearly together, so their planned stagger earns nothing"
            if intervals.unstaggered[places[0]]
            else "the legs are taken to be staggered as planned"
        )
        yield Caveat(places[0], text, equipment.rows[places[0]].group)


def _of_device(
    place: int, row: TypedRow, device: Device, today_and_life: tuple[int, float]
) -> Iterator[Caveat]:
    (today, life), history, tag = today_and_life, device.history, device.tag
    if device.last_test is None and row.test_interval is not None:
        yield Caveat(place, "no full test is on record", tag, True)
    if history is None:
        return
    if history.failure_days and is_certificate(row):
        text = "failures are on record, but a certificate is not updated; take them to its maker"
        yield Caveat(place, text, tag)
    elif history.failure_days and not row.lambda_du and len(device.places) == 1:
        yield Caveat(
            place, "failures are on record, but no factor can raise a rate of 0", tag, True
        )
    if history.ends_in_failure:
        text = f"the last record is a failure, taken as repaired (if not, see {option('bypass')})"
        yield Caveat(place, text, tag)
    if history.installed is not None and history.full_days == [history.installed]:
        yield Caveat(place, "not fully tested yet, so its installation stands for that", tag)
    begun = history.first_day if history.installed is None else history.installed
    if (today - begun) * DAY > life and not is_certificate(row):
        text = "in service past its lifetime or mission, so the figure may be too low"
        yield Caveat(place, text, tag)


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
