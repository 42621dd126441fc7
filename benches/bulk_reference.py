"""The bulk workload: one real function over 20 years, and its PFD in NumPy for many designs.

The reference has three Gauss nodes in each span, and knows that the spans have few lengths.
"""

from functools import cache

import numpy as np

from moonpfd import MONTH, YEAR, Channel, Parameter, ProofTest, Series, Shared, Vote

MISSION, REPAIR = 20 * YEAR, 24.0
#: The designs at a time that NumPy is quickest with; `test_studies` tries them all.
BATCHES = (8, 16, 32, 64, 128, 256)


def bulk_function(
    *,
    detected=False,
    stroke=MONTH,
    repair=REPAIR,
    shape=1.0,
    perfect=False,
    legs="alike",
    intervals=None,
    costs=(0, 0, 0, 0),
):
    """The workload, or a variation. `legs` may be "staggered", "unchecked" or "sharing".

    `intervals` are those of the transmitters, the logic solver and the valves; by default one
    parameter. `costs` are those of their proof tests, and of a stroke.
    """
    sensing, solving, interval = intervals or [Parameter("interval", YEAR)] * 3

    def device(rate, *tests, **options):
        diagnostics = {"detected_rate": 3 * rate, "mttr": REPAIR} if detected else {}
        return Channel(rate, tests, mrt=repair, **diagnostics, **options)

    def valve(first=None):
        proof = ProofTest(interval, 1 if perfect else 0.9, first=first, cost=costs[2])
        partial = ProofTest(stroke, 0.6, cost=costs[3])
        return device(Parameter("valve", 2e-6), partial, proof, shape=shape)

    valves = [valve()] * 2
    if legs == "sharing":
        valves = [Series(valves[0], Shared(device(1e-7, ProofTest(interval))))] * 2
    elif legs != "alike":
        valves[1] = valve(interval / 2)
    transmitter = device(
        Parameter("transmitter", 3e-7), ProofTest(sensing, 1 if perfect else 0.95, cost=costs[0])
    )
    beta = Parameter("beta", 0.1)
    return Series(
        Vote(2, [transmitter] * 3, beta=0.05, beta_detected=0.02),
        device(1e-8, ProofTest(solving, cost=costs[1])),
        Vote(1, valves, beta=beta, beta_detected=beta / 2, cross_check=legs != "unchecked"),
    )


def bulk_designs(count):
    rng = np.random.default_rng(61511)
    return {
        "transmitter": np.exp(rng.uniform(np.log(3e-8), np.log(1e-6), count)),
        "valve": np.exp(rng.uniform(np.log(3e-7), np.log(1e-5), count)),
        "beta": rng.uniform(0.02, 0.1, count),
    }


# The axes are the node, the span's length, the design and the month: NumPy wants the longest last.
STARTS = np.arange(240) * MONTH + np.array([[0], [REPAIR]])
WIDTHS = np.array([REPAIR, MONTH - REPAIR])
NODES, WEIGHTS = np.polynomial.legendre.leggauss(3)
OFFSETS = (np.outer(NODES + 1, WIDTHS) / 2)[..., None, None]
SHARES = np.outer(WEIGHTS, WIDTHS).ravel() / 2 / MISSION


@cache
def _since_test(every):
    """For each span, the time since the last test, and its place in `_hazard`'s table."""
    done, since = np.divmod(STARTS, every)
    return since[:, None], np.minimum(done, 5).astype(int) + 6 * (since > 0)


def _hazard(rate, every):
    """Minus the logarithm of a mode's chance to work at each span's start."""
    if every is None:
        return rate * STARTS[:, None]
    since, place = _since_test(every)
    whole, short = -np.expm1(-rate * every), -np.expm1(-rate * (every - REPAIR))
    found = [0 * rate]
    for _ in range(5):  # What a test finds has settled by then.
        found.append(whole + found[-1] * (short - whole))
    found = np.hstack(found)
    both = -np.log1p(np.hstack([-found, found * np.expm1(rate * REPAIR)]))
    return rate * since + both.take(place, axis=1).swapaxes(0, 1)


def _failed(rate, modes):
    rate = rate[:, None]
    start = -np.expm1(-sum(_hazard(share * rate, every) for share, every in modes))
    failed = (start - 1) * np.expm1(-rate * OFFSETS)
    failed += start
    return failed


def numpy_bulk(transmitter, valve, beta):
    sensing, closing = [(0.95, YEAR), (0.05, None)], [(0.6, MONTH), (0.3, YEAR), (0.1, None)]
    one, other = _failed(0.95 * transmitter, sensing), _failed((1 - beta) * valve, closing)
    total = one * one * (3 - 2 * one)
    for term in (
        _failed(0.05 * transmitter, sensing),
        _failed(np.array([1e-8]), [(1, YEAR)]),
        other * other,
        _failed(beta * valve, closing),
    ):
        total += term * (1 - total)
    return SHARES @ total.sum(axis=-1).reshape(6, -1)


def numpy_in_batches(designs, batch):
    starts = range(0, len(designs["valve"]), batch)
    return np.concatenate(
        [numpy_bulk(**{key: each[i : i + batch] for key, each in designs.items()}) for i in starts]
    )
