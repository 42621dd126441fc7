"""Random policies over the whole promised domain, and their errors against the oracle.

Run it as a script for the table in docs/validation.md.
"""

import sys
import warnings
from collections import defaultdict

import numpy as np
import oracle

import moonpfd

SMALLEST = 1e-280


def _share(rng):
    return float(
        rng.choice(
            [
                0,
                1,
                rng.random(),
                rng.random(),
                10 ** rng.uniform(-12, 0),
                1 - 10 ** rng.uniform(-12, 0),
            ]
        )
    )


def random_policy(rng, fewest, most):
    n = round(np.exp(rng.uniform(np.log(fewest), np.log(most))))
    m = int(rng.choice([1, n, *rng.integers(1, n + 1, 4)]))
    interval = float(10 ** rng.uniform(-1, 5))
    # A third each: anywhere, near saturation, and where the vote turns from working to failed.
    turning = np.log((n + 0.5) / (m - 0.5)) * np.exp(rng.normal(0, 6 / np.sqrt(n + 30)))
    exposure = rng.choice(
        [10 ** rng.uniform(-12, 2), 10 ** rng.uniform(-1.5, 2), min(turning, 100)]
    )
    times = np.sort(rng.random(rng.integers(0, 5))) * interval
    if len(times) > 1 and rng.random() < 0.4:
        times[1] = times[0] + (times[1] - times[0]) * rng.choice([0, 10 ** rng.uniform(-12, 0)])
    beta = 0.0 if rng.random() < 0.45 else _share(rng)
    return m, n, float(exposure / interval), [*times.tolist(), interval], _share(rng), beta


def errors_of(policy, rng):
    m, n, rate, times, coverage, beta = policy
    arguments = (m, n, rate, times, coverage)
    t = float(rng.choice([rng.uniform(0, 3 * times[-1]), rng.uniform(0, times[-1]), times[0]]))
    tests = int(rng.integers(0, 3 if n > oracle.LARGE else 40))
    periodic = (m, n, rate, times[-1], tests, coverage)
    failed, working = oracle.failed_and_working(t, *policy)
    pairs = [
        ("pfd_avg", moonpfd.pfd_avg(*arguments, beta=beta), oracle.pfd_avg(*policy)),
        (
            "pfd_periodic",
            moonpfd.pfd_periodic(*periodic, beta=beta),
            oracle.pfd_periodic(*periodic, beta),
        ),
        ("pfd_max", moonpfd.pfd_max(*arguments, beta=beta), oracle.pfd_max(*policy)),
        ("unavailability", moonpfd.unavailability(t, *arguments, beta=beta), failed),
        ("availability", moonpfd.availability(t, *arguments, beta=beta), working),
    ]
    means = zip(
        moonpfd.pfd_intervals(*arguments, beta=beta), oracle.pfd_intervals(*policy), strict=True
    )
    pairs += [("pfd_intervals", value, truth) for value, truth in means]
    for name, value, truth in pairs:
        if truth >= SMALLEST:
            yield name, oracle.relative_error(value, truth)
        else:
            yield name, 0.0 if 0 <= value < 1.001 * SMALLEST else float("inf")


def worst_errors(fewest, most, policies, seed):
    """For each function, its worst relative error and the policy that gave it."""
    rng = np.random.default_rng(seed)
    worst = defaultdict(lambda: (-1.0, None))
    for _ in range(policies):
        policy = random_policy(rng, fewest, most)
        for name, error in errors_of(policy, rng):
            if not error <= worst[name][0]:
                worst[name] = (error, policy)
    return dict(worst)


if __name__ == "__main__":
    warnings.simplefilter("ignore", moonpfd.ModelWarning)  # Some schedules have no partial test.
    scale = float(sys.argv[1]) if len(sys.argv) > 1 else 1.0
    for fewest, most, policies in [(1, 32, 20_000), (33, 100, 1_000), (101, 100_000, 300)]:
        print(f"N from {fewest} to {most}, {round(policies * scale)} policies", flush=True)
        for name, (error, policy) in worst_errors(fewest, most, round(policies * scale), 0).items():
            print(f"  {name:<15}{error:.1e}  {policy}", flush=True)
