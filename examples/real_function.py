"""One real safety function: from a sweep, through its uncertainty, to its cheapest test plan."""

import time

import numpy as np
from scipy import stats

from moonpfd import (
    FIT,
    MONTH,
    YEAR,
    Channel,
    Parameter,
    ProofTest,
    Series,
    Study,
    Vote,
    assess,
    sil,
)

# All figures are invented.
transmitter = Channel(
    Parameter("transmitter", 300 * FIT), [ProofTest(Parameter("sensor test", YEAR), 0.95, cost=200)]
)
solver = Channel(10 * FIT, [ProofTest(Parameter("solver test", YEAR), cost=900)], name="solver")
strokes = ProofTest(Parameter("stroke", MONTH), 0.6, cost=40)
valve = Channel(
    Parameter("valve", 2000 * FIT),
    [strokes, ProofTest(Parameter("valve test", YEAR), 0.9, cost=3000)],
)
function = Series(
    Vote(2, [transmitter] * 3, beta=0.05, name="transmitters"),
    solver,
    Vote(1, [valve] * 2, beta=Parameter("beta", 0.1), name="valves"),
    name="high pressure trip",
)
study = Study(function, 20 * YEAR)
print(f"\n{assess(function, 20 * YEAR)}")

rates, betas = np.geomspace(300 * FIT, 10_000 * FIT, 500), np.linspace(0.02, 0.1, 200)
began = time.perf_counter()
grid = study.evaluate({"valve": rates[:, None], "beta": betas})
print(f"\nA sweep of {grid.size:,} designs took {time.perf_counter() - began:.2f} s.")
print(
    f"   At a beta of 10%, SIL 2 allows valves of "
    f"{rates[sil(grid[:, -1]) >= 2].max() / FIT:,.0f} FIT."
)

spread = study.uncertainty(
    {
        "transmitter": stats.lognorm(0.67, scale=300 * FIT),
        "valve": stats.lognorm(0.67, scale=2000 * FIT),
        "beta": stats.uniform(0.05, 0.1),
    }
)
print(
    f"\nWith rates known within a factor of 3, the PFD's 90% quantile is "
    f"{spread.quantile(0.9):.2e}."
)
print(f"   The chance of SIL 2 or better is {spread.sil_probability[2]:.0%}.")
print(
    "   Shares of the variance:",
    ", ".join(f"{k} {v:.0%}" for k, v in spread.variance_shares.items()),
)

choices = dict.fromkeys(("sensor test", "solver test", "valve test"), np.array([1, 2, 4, 5]) * YEAR)
best = study.optimize(choices | {"stroke": [MONTH, 3 * MONTH, 6 * MONTH]}, target=4e-3)
now = study.evaluate(quantity="cost_rate")
print(
    f"\nThe cheapest plan under 4e-3 costs {best.cost_rate * YEAR:,.0f} a year, in place "
    f"of {now * YEAR:,.0f}:"
)
print(
    "  ", ", ".join(f"{name} every {hours / MONTH:g} months" for name, hours in best.values.items())
)
