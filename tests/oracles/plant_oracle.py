"""The plant model by brute force: list every state of every vote, and integrate in mpmath.

It reads the fields of the model classes and nothing else of moonpfd.
"""

from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from itertools import pairwise, product

import mpmath as mp

from moonpfd import Channel, Series


@dataclass(frozen=True)
class Leaf:
    rate: object
    tests: tuple  # of (instant, coverage, duration)
    detected_rate: object
    mttr: float
    mrt: float
    shape: float
    share: object


@dataclass(frozen=True)
class Gate:
    needed: Fraction
    capacities: tuple
    members: tuple


def _all_of(members):
    return Gate(len(members), (1,) * len(members), tuple(members))


def _tests(channel, mission):
    for test in channel.tests:
        instants = test.at
        if instants is None:
            first = test.every if test.first is None else test.first
            instants = [first + i * test.every for i in range(int(mission / test.every) + 1)]
        yield from ((t, test.coverage, test.duration) for t in instants if t <= mission)


def _channels(model):
    return (
        [model] if isinstance(model, Channel) else [c for m in model.members for c in _channels(m)]
    )


def _geometric_mean(values):
    return mp.root(mp.fprod(values), len(values))


def expand(model, mission, share=1, detected_share=1):
    """Rewrite a model as gates over leaves, with each common cause as leaves of its own."""
    if isinstance(model, Channel):
        tests = tuple(sorted(_tests(model, mission)))
        detected = detected_share * mp.mpf(model.detected_rate)
        return Leaf(mp.mpf(model.rate), tests, detected, model.mttr, model.mrt, model.shape, share)
    if isinstance(model, Series):
        return _all_of([expand(member, mission, share, detected_share) for member in model.members])
    beta, beta_detected = mp.mpf(model.beta), mp.mpf(model.beta_detected)
    members = tuple(
        expand(member, mission, 1 - beta, 1 - beta_detected) for member in model.members
    )
    capacities = tuple(Fraction(str(c)) for c in model.capacities or [1] * len(members))
    parts = [Gate(Fraction(str(model.m)), capacities, members)]
    if beta or beta_detected:
        for alike in zip(*map(_channels, model.members), strict=True):
            tests = sorted(
                {(t, coverage, 0) for c in alike for t, coverage, _ in _tests(c, mission)}
            )
            detected = beta_detected * _geometric_mean([c.detected_rate for c in alike])
            mttr, mrt = max(c.mttr for c in alike), max(c.mrt for c in alike)
            rate = _geometric_mean([c.rate for c in alike])
            parts.append(Leaf(rate, tuple(tests), detected, mttr, mrt, alike[0].shape, beta))
    return _all_of(parts)


def leaves(node):
    return [node] if isinstance(node, Leaf) else [leaf for m in node.members for leaf in leaves(m)]


def modes(leaf):
    """Pairs of a mode's share, and the instants at which it is looked for."""
    levels = sorted({0, 1, *(coverage for _, coverage, _ in leaf.tests)})
    return [
        (
            leaf.share * (mp.mpf(high) - low),
            tuple(sorted({t for t, c, _ in leaf.tests if c >= high})),
        )
        for low, high in pairwise(levels)
    ]


def cumulative_hazard(leaf, t):
    renewals = [0, *(instant for instant, c, _ in leaf.tests if c == 1 and instant <= t), t]
    return sum((leaf.rate * (mp.mpf(b) - a)) ** leaf.shape for a, b in pairwise(renewals))


def _mode_works(leaf, share, looks, t, since):
    """A mode works if it has lasted since it was new, or since the end of one of its repairs."""

    def lasts(start):
        return mp.exp(-share * (cumulative_hazard(leaf, t) - cumulative_hazard(leaf, start)))

    repairs = _repairs(leaf, share, looks)
    return lasts(0) + sum(chance * lasts(end) for end, chance in repairs if end <= since)


@cache
def _repairs(leaf, share, looks):
    starts, repairs = [(0, 1)], []
    for before, look in pairwise([0, *looks]):

        def lasts(start, end):
            return mp.exp(-share * (cumulative_hazard(leaf, end) - cumulative_hazard(leaf, start)))

        found = sum(p * (lasts(s, max(s, before)) - lasts(s, look)) for s, p in starts if s < look)
        repairs.append((mp.mpf(look) + leaf.mrt, found))
        starts.append(repairs[-1])
    return repairs


def _works(node, t, since, known):
    if node in known:
        return known[node]
    if isinstance(node, Gate):
        chances = [_works(member, t, since, known) for member in node.members]
        works = sum(
            mp.fprod(p if up else 1 - p for p, up in zip(chances, state, strict=True))
            for state in product((0, 1), repeat=len(chances))
            if sum(c * up for c, up in zip(node.capacities, state, strict=True)) >= node.needed
        )
    elif any(instant <= since < mp.mpf(instant) + duration for instant, _, duration in node.tests):
        works = mp.mpf(0)
    else:
        works = mp.fprod(_mode_works(node, *mode, t, since) for mode in modes(node))
        if node.mttr:
            pace = node.detected_rate + 1 / mp.mpf(node.mttr)
            works *= 1 + node.detected_rate / pace * mp.expm1(-pace * t)
    known[node] = works
    return works


def unavailability(model, mission, t):
    with mp.workdps(45):
        return 1 - _works(expand(model, mission), mp.mpf(t), t, {})


def average_and_peak(model, mission):
    with mp.workdps(45):
        tree = expand(model, mission)
        cuts = {0, mission}
        for leaf in leaves(tree):
            cuts |= {
                mp.mpf(t) + d for t, _, duration in leaf.tests for d in (0, duration, leaf.mrt)
            }
        total = peak = 0
        for start, end in pairwise(sorted(cut for cut in cuts if cut <= mission)):
            top = 1 - _works(tree, end, start, {})

            def scaled(t, start=start, top=top):
                with mp.workdps(45):
                    return (1 - _works(tree, t, start, {})) / top

            with mp.workdps(15):
                value, error = mp.quad(scaled, [start, end], error=True)
            assert error < 1e-12 * value
            total, peak = total + value * top, max(peak, top)
        return total / mission, peak
