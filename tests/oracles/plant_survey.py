"""Random safety functions that mix every feature, and their errors against the oracle.

Run it as a script for the figure in docs/validation.md.
"""

import numpy as np
import oracle
import plant_oracle

from moonpfd import Channel, ProofTest, Series, Vote, assess

MISSION = 2.3


def random_model(rng):
    def sometimes(value, otherwise=0.0):
        return float(value) if rng.random() < 0.3 else otherwise

    def proof_test(every, coverage):
        first, duration = (
            sometimes(rng.uniform(0, every), None),
            sometimes(10 ** rng.uniform(-5, -1)),
        )
        return ProofTest(every, coverage, first=first, duration=duration)

    def channel(scale, shape):
        tests = [
            proof_test(1, sometimes(rng.uniform(0.7, 1), 1.0)),
            proof_test(0.5, rng.uniform(0, 0.7)),
        ]
        return Channel(
            scale * rng.uniform(0.3, 3),
            tests[: rng.integers(1, 3)],
            detected_rate=sometimes(scale * 5),
            mttr=10 ** rng.uniform(-4, -1),
            mrt=sometimes(10 ** rng.uniform(-4, 0)),
            shape=shape,
        )

    def vote():
        n, scale, shape = (
            rng.integers(1, 4),
            10 ** rng.uniform(-6, 0.5),
            sometimes(rng.uniform(0.5, 3), 1.0),
        )
        members = [channel(scale, shape) for _ in range(n)]
        return Vote(
            rng.integers(1, n + 1), members, beta=sometimes(0.1), beta_detected=sometimes(0.05)
        )

    return [vote, lambda: Series(vote(), vote()), lambda: Vote(1, [vote(), vote()])][
        rng.integers(3)
    ]()


def worst_error(models, seed):
    rng, errors = np.random.default_rng(seed), []
    for _ in range(models):
        found = assess(random_model(rng), MISSION)
        truth = plant_oracle.average_and_peak(found.model, MISSION)
        errors += map(oracle.relative_error, (found.pfd_avg, found.pfd_max), truth)
    return np.max(errors)


if __name__ == "__main__":
    print(f"40 safety functions: {worst_error(40, 0):.1e}")
