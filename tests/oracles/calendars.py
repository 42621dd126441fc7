"""Random functions with many cycles, and their twins whose instants are all listed."""

import dataclasses

import numpy as np

from moonpfd import Channel, Parameter, ProofTest, Series, Shared, Vote

#: Periods that nest, that meet after some years, that only rounding tells apart, and that drift.
QUICK = (1 / 12, 1 / 52, 1 / 40, 0.1, 0.25, 7 / 365, 0.0371)
SLOW = (1.0, 1.0, 2.0, 0.5, 3.0, 1.37)


def random_function(rng, *, renewed=False, stretch=1.0):
    """All rates go with the parameter `scale`, and the proof intervals with `stretch`.

    With `renewed`, the function has a long run.
    """
    scale = Parameter("scale", 1.0)
    quick, slow = rng.choice(QUICK), rng.choice(SLOW)

    def sometimes(value, otherwise=0.0, chance=0.3):
        return value if rng.random() < chance else otherwise

    def proof_test(every, coverage, stretch=1.0):
        first = sometimes(every * rng.choice([0, 0.5, rng.uniform(0, 1), 4.5]), None, 0.25)
        duration = sometimes(every * 10 ** rng.uniform(-4, -0.5), chance=0.2)
        renews = None if renewed else sometimes(bool(rng.integers(2)), None, 0.15)
        return ProofTest(every * stretch, coverage, first=first, duration=duration, renews=renews)

    def channel(rate, shape):
        thorough = 1.0 if renewed else sometimes(1.0, rng.uniform(0.7, 1))
        tests = [proof_test(sometimes(2 * slow, slow, 0.15), thorough, stretch)]
        if rng.random() < 0.6:
            tests.append(proof_test(quick, sometimes(1.0, rng.uniform(0.2, 0.7), 0.15)))
        if rng.random() < 0.1:
            tests.append(ProofTest(at=np.sort(rng.uniform(0, 9, 2)), coverage=rng.uniform()))
        return Channel(
            scale * (rate * rng.uniform(0.3, 3)),
            tests,
            detected_rate=sometimes(5 * rate, chance=0.15),
            mttr=10 ** rng.uniform(-4, -2),
            mrt=sometimes(sometimes(2 * quick, 10 ** rng.uniform(-4, 0), 0.1), chance=0.6),
            shape=shape,
        )

    def vote(shared=()):
        count, rate = rng.integers(1, 4), 10 ** rng.uniform(-5, 0.3)
        shape = sometimes(rng.choice([0.5, 1.5, 2, 4.3]), 1.0, 0.15)
        members = [channel(rate, shape) for _ in range(sometimes(1, count))]
        members = [Series(each, *shared) for each in (members * count)[:count]]
        beta, cross_check = sometimes(0.1, chance=0.6), rng.random() < 0.6
        return Vote(rng.integers(1, count + 1), members, beta=beta, cross_check=cross_check)

    supply = sometimes([Shared(channel(1e-3, 1.0))], (), 0.15)
    kind = rng.integers(3)
    if kind == 0:
        return vote(supply)
    return Series(vote(supply), vote()) if kind == 1 else Vote(1, [vote(supply), vote(supply)])


def listed(model, until):
    """The same model, with the instants of every periodic test given by `at`."""
    known = {}

    def copy(part):
        if id(part) not in known:
            known[id(part)] = dataclasses.replace(part, **changes(part))
        return known[id(part)]

    def changes(part):
        if isinstance(part, Shared):
            return {"member": copy(part.member)}
        if isinstance(part, Channel):
            return {"tests": [copy(test) for test in part.tests]}
        if not isinstance(part, ProofTest):
            return {"members": [copy(member) for member in part.members]}
        if part.every is None:
            return {}
        first = part.every if part.first is None else part.first
        instants = first + np.arange(max(1, (until - first) / part.every + 2)) * part.every
        return {"every": None, "first": None, "at": instants}

    return copy(model)
