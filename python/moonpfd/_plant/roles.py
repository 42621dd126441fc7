"""What each test of a channel is for, and which channels only fill up a leg."""

from __future__ import annotations

from typing import NamedTuple

from .model import Channel, Model, ProofTest
from .parameter import plain
from .part import distinct_parts

#: What a register puts in a leg that is shorter than others, so that their parts can be paired.
NO_DEVICE = Channel(0.0, device_type="A", capability=4)


class Tests(NamedTuple):
    """A channel's periodic tests."""

    proof: ProofTest | None
    partial: list[ProofTest]
    replacements: list[ProofTest]


def tests_of(channel: Channel) -> Tests:
    """Take the most thorough as the proof test. One that only makes it new is a replacement."""
    tests: list[ProofTest] = []
    replacements = []
    for test in (test for test in channel.tests if test.every is not None):
        makes_new = test.renews and plain(test.coverage) == 1
        if tests and makes_new and not plain(test.duration) and not plain(test.cost):
            replacements.append(test)
        else:
            tests.append(test)
    tests.sort(key=lambda test: -plain(test.coverage))
    return Tests(tests[0] if tests else None, tests[1:], replacements)


def channels_of(model: Model) -> list[Channel]:
    """Give each device of a model once."""
    parts = distinct_parts(model)
    return [part for part in parts if isinstance(part, Channel) and part != NO_DEVICE]
