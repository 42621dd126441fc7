"""An event simulation of the plant model: draw failure times, and watch what the tests find."""

from bisect import bisect_right
from itertools import pairwise

import numpy as np
from plant_oracle import Leaf, expand, leaves, modes


def _failure_time(leaf, renewals, start, hazard):
    """When a mode that works at `start` has gathered `hazard`, its age restarting at renewals."""
    rate, shape = float(leaf.rate), leaf.shape
    for new, renewed in pairwise([*renewals[bisect_right(renewals, start) - 1 :], np.inf]):
        gathered = (rate * max(start - new, 0)) ** shape
        failure = new + (gathered + hazard) ** (1 / shape) / rate
        if failure <= renewed:
            return failure
        hazard -= (rate * (renewed - new)) ** shape - gathered
    raise AssertionError("the last stretch has no end")


def _outages(leaf, leaf_modes, mission, rng):
    yield from ((t, t + duration) for t, _, duration in leaf.tests if duration)
    renewals = [0, *(t for t, coverage, _ in leaf.tests if coverage == 1)]
    for share, looks in leaf_modes:
        now = 0
        while now < mission:
            failed = _failure_time(leaf, renewals, now, rng.exponential() / float(share))
            now = next((t + leaf.mrt for t in looks if t >= failed), np.inf)
            yield failed, now
    now = 0
    while leaf.detected_rate and now < mission:
        failed = now + rng.exponential(1 / float(leaf.detected_rate))
        now = failed + rng.exponential(leaf.mttr)
        yield failed, now


def _works(node, leaf_states):
    if isinstance(node, Leaf):
        return next(leaf_states)
    states = [_works(member, leaf_states) for member in node.members]
    return np.array(node.capacities, float) @ states >= float(node.needed)


def simulate(model, mission, histories, seed):
    """The mean share of the mission spent failed, and its standard error."""
    rng, tree = np.random.default_rng(seed), expand(model, mission)
    parts = [(leaf, modes(leaf)) for leaf in leaves(tree)]
    shares = []
    for _ in range(histories):
        outages = [np.minimum(list(_outages(*part, mission, rng)), mission) for part in parts]
        cuts = np.unique(np.concatenate([[0, mission], *(o.ravel() for o in outages)]))
        states = (~((o[:, :1] <= cuts[:-1]) & (cuts[:-1] < o[:, 1:])).any(axis=0) for o in outages)
        shares.append(np.diff(cuts) @ ~_works(tree, states) / mission)
    return np.mean(shares), np.std(shares) / np.sqrt(histories)
