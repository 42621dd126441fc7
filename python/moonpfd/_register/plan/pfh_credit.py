"""The PFH that a plan is held to, where rarer tests could make it fall.

The PFH counts failures per hour in which the function works. Once a device is likely to have
failed between tests, or a common failure stays in a leg that nobody checks, the hours that are
left are the better ones. The PFH can then fall as tests grow rarer, though the plant gets worse.
"""

from __future__ import annotations

import numpy as np

from ..._arrays.convert import Floats
from ..._plant.model import Channel, Model, Vote
from ..._plant.parameter import plain
from ..._plant.part import distinct_parts
from ..._plant.roles import channels_of, tests_of

#: Up to this hidden hazard of each device, the PFH rises with the interval.
_HIGHEST_HAZARD = 0.3
#: The shares of an interval at which the PFH of more frequent tests is looked up.
_SHARES = np.append([1 / 64, 1 / 32], np.arange(1, 16) / 16)


def may_fall(group: Model, interval: float, mission: float | None) -> bool:
    """Tell whether a group's PFH at this proof interval could be under that at a shorter one."""
    votes = (part for part in distinct_parts(group) if isinstance(part, Vote))
    if any(vote.beta and not vote.cross_check for vote in votes):
        return True
    return any(_hazard(each, interval, mission) > _HIGHEST_HAZARD for each in channels_of(group))


def _hazard(channel: Channel, interval: float, mission: float | None) -> float:
    proof, _, replacements = tests_of(channel)
    coverage = plain(proof.coverage) if proof else 0.0
    lives = [plain(test.every or 0.0) for test in replacements] + [mission] * (mission is not None)
    life = min(filter(None, lives), default=interval)
    hazard: float = (plain(channel.rate) * (coverage * interval + (1 - coverage) * life)) ** plain(
        channel.shape
    )
    return hazard


def shorter_intervals(interval: float, bypass: float) -> Floats:
    """Give intervals under this one, at which to look for a higher PFH."""
    intervals = interval * _SHARES
    return intervals[intervals > bypass]
