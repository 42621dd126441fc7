"""What an assessment rests on, beyond the model as it is written."""

from __future__ import annotations

from collections import Counter

from .. import _core
from .contributions import label
from .model import Channel, FixedPFD, Model
from .parameter import plain
from .part import distinct_parts

#: A mission of 20 tests leaves out a twentieth of their downtime, which is not worth a note.
_NOTABLE_SHARE = 0.0501


def assumptions(model: Model, mission: float | None, *, exact: bool = True) -> tuple[str, ...]:
    """Say each assumption that applies to this model and is on the hopeful side."""
    notes = of_mission(model, mission) if exact else []
    parts = list(distinct_parts(model))
    if any(map(_is_renewed_by_default, parts)):
        notes.append(
            "A test of coverage 1 is taken to make a worn device new. If it is no overhaul, give "
            "renews=False."
        )
    if exact and any(isinstance(part, FixedPFD) for part in parts):
        notes.append("A certificate's PFD is taken as constant, so the true peak is higher.")
    mentions = Counter(map(id, model._shared))
    if lone := [label(each) for each in model._shared if mentions[id(each)] == 1]:
        notes.append(
            f"{lone[0]!r} is Shared, but mentioned only once. Only mentions of the same Shared "
            "object are one device."
        )
    return tuple(notes)


def of_mission(model: Model, mission: float | None, *, brief: bool = False) -> list[str]:
    """Give the assumptions that depend on when the tests fall, in full or as a reader's notes."""
    cross_checks, left_out, no_period = _core.Mission(model._compiled, mission).caveats()
    notes = []
    if cross_checks:
        notes.append(
            "legs are tested apart, and a common failure found in one is taken to be mended in "
            "all; if it is not, set cross_check to no"
            if brief
            else "Members with a common cause are tested apart, and a crew that finds a common "
            "failure is taken to check the others. If it does not, give cross_check=False."
        )
    if left_out > _NOTABLE_SHARE:
        notes.append(
            "the mission is so short that it leaves out part of the tests' bypass or repair time"
            if brief
            else f"The mission ends before {left_out:.0%} of a test's bypass or repair time falls "
            "due. Leave the mission out for the long run, which counts all of it."
        )
    if no_period:
        notes.append(
            "The tests never all come together again, so the long run is the mean over 1,000 of "
            "the longest interval."
        )
    return notes


def _is_renewed_by_default(part: object) -> bool:
    return (
        isinstance(part, Channel)
        and plain(part.shape) > 1
        and any(test.renews is None and plain(test.coverage) == 1 for test in part.tests)
    )
