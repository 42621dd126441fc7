"""The plant model by brute force: list every state of every vote, and integrate in mpmath.

It reads the fields of the model classes and nothing else of moonpfd.
"""

from dataclasses import dataclass
from fractions import Fraction
from functools import cache, partial
from itertools import pairwise, product

import mpmath as mp

from moonpfd import Channel, FixedPFD, Series, Shared


@dataclass(frozen=True)
class Leaf:
    rate: object
    tests: tuple  # of (instant, coverage, duration)
    detected_rate: object
    mttr: float
    mrt: float
    shape: float
    share: object
    renewals: tuple  # the instants, for each device that the leaf stands for


@dataclass(frozen=True)
class Fixed:
    pfd: float
    pfh: float


@dataclass(frozen=True)
class Device:
    """What is shared: one state, however often it is mentioned."""

    identity: int
    member: object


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
        yield from ((t, test) for t in instants if t <= mission)


def _renewals(channel, mission):
    tests = _tests(channel, mission)
    return (
        0,
        *(t for t, test in tests if (test.coverage == 1 if test.renews is None else test.renews)),
    )


def _channels(model):
    if isinstance(model, Shared):
        return []
    return (
        [model] if isinstance(model, Channel) else [c for m in model.members for c in _channels(m)]
    )


def _paired(legs):
    """The channels that share a cause: those of one name, or else of one rank."""
    names = {frozenset(c.name for c in leg) for leg in legs}
    by_name = len(names) == 1 and None not in min(names) and len(min(names)) == len(legs[0])
    key = (lambda c: c.name) if by_name else (lambda c: c.rate)
    return zip(*(sorted(leg, key=key) for leg in legs), strict=True)


def _mean_of_highest(rates, count):
    return mp.root(mp.fprod(sorted(rates)[-count:]), count)


def expand(model, mission, share=1, detected_share=1):
    """Rewrite a model as gates over leaves, with each common cause as leaves of its own."""
    if isinstance(model, FixedPFD):
        return Fixed(model.pfd, model.pfh or 0)
    if isinstance(model, Shared):
        return Device(id(model), expand(model.member, mission))
    if isinstance(model, Channel):
        tests = tuple(sorted((t, x.coverage, x.duration) for t, x in _tests(model, mission)))
        detected = detected_share * mp.mpf(model.detected_rate) * (model.on_detection == "alarm")
        renewals = (_renewals(model, mission),)
        return Leaf(
            mp.mpf(model.rate), tests, detected, model.mttr, model.mrt, model.shape, share, renewals
        )
    if isinstance(model, Series):
        return _all_of([expand(member, mission, share, detected_share) for member in model.members])
    beta, beta_detected = mp.mpf(model.beta), mp.mpf(model.beta_detected)
    members = tuple(
        expand(member, mission, 1 - beta, 1 - beta_detected) for member in model.members
    )
    capacities = tuple(Fraction(str(c)) for c in model.capacities or [1] * len(members))
    parts = [Gate(Fraction(str(model.m)), capacities, members)]
    if beta or beta_detected:
        fewest = next(
            r for r in range(1, len(members) + 1) if sum(sorted(capacities)[:-r]) < parts[0].needed
        )
        for alike in _paired([_channels(member) for member in model.members]):
            tests = sorted({(t, x.coverage, 0) for c in alike for t, x in _tests(c, mission)})
            detected = _mean_of_highest([c.detected_rate for c in alike], fewest)
            mttr = max((c.mttr for c in alike if c.detected_rate), default=0)
            mrt = max(c.mrt for c in alike)
            rate, factor = _mean_of_highest([c.rate for c in alike], fewest), model.beta_multiplier
            renewals = tuple(_renewals(c, mission) for c in alike)
            parts.append(
                Leaf(
                    rate,
                    tuple(tests),
                    factor * beta_detected * detected,
                    mttr,
                    mrt,
                    alike[0].shape,
                    factor * beta,
                    renewals,
                )
            )
    return _all_of(parts)


def nodes(node, kind):
    inside = (
        node.members
        if isinstance(node, Gate)
        else [node.member]
        if isinstance(node, Device)
        else []
    )
    return [node] * isinstance(node, kind) + [each for m in inside for each in nodes(m, kind)]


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


def _born(leaf, t):
    """When the device with the highest hazard at `t` was last new."""
    return (min if leaf.shape > 1 else max)(max(r for r in own if r <= t) for own in leaf.renewals)


def cumulative_hazard(leaf, t):
    cuts = sorted({t, *(r for own in leaf.renewals for r in own if r < t)})
    return sum(
        sign * (leaf.rate * (mp.mpf(end) - _born(leaf, a))) ** leaf.shape
        for a, b in pairwise(cuts)
        for sign, end in ((1, b), (-1, a))
    )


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


def _works(node, t, since, known, step):
    """The chance that a node works at `t`, and lasts a further `step` with nothing repaired."""
    if node in known:
        return known[node]
    if isinstance(node, Gate):
        chances = [_works(member, t, since, known, step) for member in node.members]
        works = sum(
            mp.fprod(p if up else 1 - p for p, up in zip(chances, state, strict=True))
            for state in product((0, 1), repeat=len(chances))
            if sum(c * up for c, up in zip(node.capacities, state, strict=True)) >= node.needed
        )
    elif isinstance(node, Fixed):
        works = 1 - mp.mpf(node.pfd) * (step is None)
    elif any(instant <= since < mp.mpf(instant) + duration for instant, _, duration in node.tests):
        works = mp.mpf(0)
    else:
        works = mp.fprod(_mode_works(node, *mode, t, since) for mode in modes(node))
        if node.mttr:
            pace = node.detected_rate + 1 / mp.mpf(node.mttr)
            works *= 1 + node.detected_rate / pace * mp.expm1(-pace * t)
        if step:
            age = node.rate * (t - _born(node, since))
            hazard = node.share * node.rate * node.shape * age ** (node.shape - 1)
            works *= 1 - step * (hazard + node.detected_rate)
    known[node] = works
    return works


def _failed(tree, t, since, step=None):
    """Sum over every state of the shared devices."""
    devices = list(dict.fromkeys(nodes(tree, Device)))
    chances = [_works(device.member, t, since, {}, step) for device in devices]
    return 1 - sum(
        mp.fprod(p if up else 1 - p for p, up in zip(chances, state, strict=True))
        * _works(tree, t, since, dict(zip(devices, state, strict=True)), step)
        for state in product((0, 1), repeat=len(devices))
    )


def unavailability(model, mission, t):
    with mp.workdps(45):
        return _failed(expand(model, mission), mp.mpf(t), t)


def _spans(tree, mission):
    cuts = {0, mission}
    for leaf in nodes(tree, Leaf):
        cuts |= {mp.mpf(t) + d for t, _, duration in leaf.tests for d in (0, duration, leaf.mrt)}
    return list(pairwise(sorted(cut for cut in cuts if cut <= mission)))


def _mean(function, spans, digits):
    total = 0
    for start, end in spans:
        if not (top := function(end, start)):
            continue

        def scaled(t, start=start, top=top):
            with mp.workdps(digits):
                return function(t, start) / top

        with mp.workdps(15):
            value, error = mp.quad(scaled, [start, end], error=True)
        assert error < 1e-12 * value
        total += value * top
    return total / spans[-1][1]


def average_and_peak(model, mission):
    with mp.workdps(45):
        tree = expand(model, mission)
        spans = _spans(tree, mission)
        peak = max(_failed(tree, end, start) for start, end in spans)
        return _mean(partial(_failed, tree), spans, 45), peak


def pfh(model, mission):
    """By its definition: the chance of working now and being failed an instant later, over
    the share of the time in which it works.

    A certificate's PFH is added whole, and its PFD takes nothing off the others'.
    """
    with mp.workdps(90):
        tree, step = expand(model, mission), mp.mpf("1e-30")

        def intensity(t, since):
            return (_failed(tree, t, since, step) - _failed(tree, t, since, 0)) / step

        spans = _spans(tree, mission)
        working = 1 - _mean(partial(_failed, tree, step=0), spans, 45)
        return _mean(intensity, spans, 90) / working + sum(f.pfh for f in nodes(tree, Fixed))
