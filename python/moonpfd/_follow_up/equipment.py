"""The rows of a register, and the devices that they stand for."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches

import numpy as np

from .._formats.coded import Places, places_of
from .._importer.logs.dated import Logged
from .._importer.logs.device_history import History
from .._importer.tags import tag_key, tags_in
from .._typed.rows import TypedRow
from .._units import DAY


@dataclass(eq=False)
class Device:
    """What has one tag. Its rows, by their places in `Equipment.rows`, are its parts."""

    tag: str
    places: list[int] = field(default_factory=list)
    history: History | None = None
    #: The shortest intervals that its rows plan, and their longest repair time.
    interval: float = math.inf
    partial_interval: float = math.inf
    repair_time: float = 0.0

    def add(self, place: int, row: TypedRow) -> None:
        """Take in a row that names it."""
        self.places.append(place)
        self.interval = min(self.interval, row.test_interval or math.inf)
        self.partial_interval = min(self.partial_interval, row.partial_interval or math.inf)
        self.repair_time = max(self.repair_time, row.mrt or 0.0)

    @property
    def last_test(self) -> int | None:
        """The day of its latest full test or installation."""
        hour = self.history.last_full if self.history else None
        return None if hour is None else int(hour // DAY)

    @property
    def down_since(self) -> int | None:
        """The day on which an outage began that goes on."""
        outages = self.history.outages if self.history else ()
        return next((int(own.start // DAY) for own in outages if own.end == math.inf), None)

    def has_lapsed(self, today: int) -> bool:
        """Tell whether it has had no partial test for a whole test interval."""
        if self.history is None:
            return False
        last = (self.history.partial_tests or [self.history.watched_from])[-1]
        return (today - last // DAY) * DAY > self.interval


@dataclass
class Equipment:
    """All rows of some functions, one after another, with the devices that they stand for."""

    rows: list[TypedRow]
    #: For each row, the number of its function, and that of its vote among those of all functions.
    owners: Places
    votes: Places
    #: For each row, the devices that it names, and how many more it stands for.
    named: list[list[Device]]
    unnamed: list[int]
    #: By the keys of their tags.
    devices: dict[str, Device]
    #: What the log has that is in no function.
    strangers: list[Logged]

    def devices_in(self, cell: str, argument: str, functions: Sequence[str] = ()) -> list[Device]:
        """Find the devices that a what-if names. One of the `functions` stands for its own."""
        if not isinstance(cell, str):
            raise TypeError(f"{argument} has {cell!r}; a tag must be text")
        key = tag_key(cell)
        if numbers := [number for number, name in enumerate(functions) if tag_key(name) == key]:
            places = places_of(np.isin(self.owners, numbers))
            if not any(self.named[place] for place in places):
                raise ValueError(f"{argument} names {cell!r}, whose devices have no tags")
            namesakes = [self.devices[key]] if key in self.devices else []
            return namesakes + [device for place in places for device in self.named[place]]
        tags = [cell] if key in self.devices else tags_in(cell)
        for tag in (tag for tag in tags if tag_key(tag) not in self.devices):
            known = [*(device.tag for device in self.devices.values()), *functions]
            advice = "".join(f"; is it {near!r}?" for near in get_close_matches(tag, known, 1))
            raise ValueError(f"{argument} names {tag!r}, which is in no function{advice}")
        return [self.devices[tag_key(tag)] for tag in tags]


def width_of(row: TypedRow) -> int:
    """Count the devices that a row stands for. A certificate is of one subsystem."""
    is_one = row.is_certificate or row.leg is not None or row.shared
    return 1 if is_one or row.architecture is None else row.architecture[1]
