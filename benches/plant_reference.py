"""A typical safety function, and its PFD by vectorised NumPy quadrature between test instants.

Like moonpfd, the reference takes any tree of votes, series and channels, and computes copies once.
It leaves out what the typical function does not have: repair, bypass, ageing and diagnostics.
"""

from functools import cache
from itertools import pairwise

import numpy as np

from moonpfd import MONTH, YEAR, Channel, ProofTest, Series, Vote

MISSION = 20 * YEAR
gauss_legendre = cache(np.polynomial.legendre.leggauss)


def typical_function(scale=1.0, coverage=1.0):
    """With a yearly `coverage` under 1 nothing repeats, and all 20 years must be integrated."""
    yearly = ProofTest(YEAR, coverage)
    valve = Channel(2e-6 * scale, [ProofTest(MONTH, 0.6), yearly])
    return Series(
        Vote(2, [Channel(3e-7 * scale, [yearly])] * 3, beta=0.05),
        Channel(1e-8 * scale, [yearly]),
        Vote(1, [valve] * 2, beta=0.1),
    )


def _tests(model):
    return (
        set(model.tests) if isinstance(model, Channel) else set().union(*map(_tests, model.members))
    )


def numpy_pfd_avg(model, mission, nodes):
    instants = {test: np.arange(test.every, mission, test.every) for test in _tests(model)}
    edges = np.unique(np.concatenate([[0, mission], *instants.values()]))
    points, weights = gauss_legendre(nodes)
    starts, halves = edges[:-1], np.diff(edges) / 2
    t = starts[:, None] + halves[:, None] * (points + 1)

    def hazard(channels):
        tests = {test for channel in channels for test in channel.tests}
        age = 0
        for low, high in pairwise(sorted({0, 1, *(test.coverage for test in tests)})):
            looks = np.sort(
                np.concatenate([[0], *(instants[x] for x in tests if x.coverage >= high)])
            )
            age = age + (high - low) * (
                t - looks[np.searchsorted(looks, starts, "right") - 1, None]
            )
        return np.prod([channel.rate for channel in channels]) ** (1 / len(channels)) * age

    def failed(node, share=1.0):
        if isinstance(node, Channel):
            return -np.expm1(-share * hazard([node]))
        each = {id(member): member for member in node.members}
        kept = share if isinstance(node, Series) else 1 - node.beta
        each = {key: failed(member, kept) for key, member in each.items()}
        order = 1 if isinstance(node, Series) else len(node.members) - node.m + 1
        at_least = [1.0] + [0.0] * order
        for member in node.members:
            for k in range(order, 0, -1):
                at_least[k] = at_least[k] + each[id(member)] * (at_least[k - 1] - at_least[k])
        if kept == share:
            return at_least[order]
        return at_least[order] - np.expm1(-node.beta * hazard(node.members)) * (1 - at_least[order])

    return halves @ failed(model) @ weights / mission
