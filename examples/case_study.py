"""The case study of Brissaud, Barros and Bérenguer: from test records to a better test plan.

Six oxygen transmitters vote 2oo6, with a full test every year and a partial one every quarter.
"""

import warnings

import numpy as np

import moonpfd
from moonpfd import MONTH, YEAR

QUARTERLY = np.array([3, 6, 9, 12]) * MONTH
# The paper gives only the partial tests' total of 16. Their split changes no estimate.
FAILURES, TESTED = [5, 5, 6, 35], 96


def compare_plans(rate, coverage):
    best = moonpfd.optimize_schedule(2, 6, rate, YEAR, 3, coverage)
    for name, times in (
        ("no partial test", QUARTERLY[-1:]),
        ("periodic", QUARTERLY),
        ("optimized", best.times),
    ):
        pfd, peak = (
            figure(2, 6, rate, times, coverage if len(times) > 1 else None)
            for figure in (moonpfd.pfd_avg, moonpfd.pfd_max)
        )
        months = ", ".join(f"{t / MONTH:.5g}" for t in np.round(times / MONTH, 3) * MONTH)
        print(
            f"   {name:<16} PFDavg {pfd:.4e}  SIL {moonpfd.sil(pfd)}  peak {peak:.3e}  months "
            f"{months}"
        )
    return best


print("1. What the records say, with 90% intervals")
with warnings.catch_warnings():
    # The paper's first-order estimate warns that it reads low here, which is the point to be shown.
    warnings.simplefilter("ignore", moonpfd.ApproximationWarning)
    linear = moonpfd.estimate(QUARTERLY, FAILURES, TESTED, method="linear")
exact = moonpfd.estimate(QUARTERLY, FAILURES, TESTED)
for name, found in (("first order", linear), ("exact likelihood", exact)):
    (low, high), (least, most) = found.rate_interval, found.coverage_interval
    print(
        f"   {name:<16} rate {found.rate:.3e}/h ({low:.2e} to {high:.2e})"
        f"  coverage {found.coverage:.4f} ({least:.2f} to {most:.2f})"
    )

print("\n2. The paper's Table 2, from its rounded 6.1e-5/h and 0.42")
compare_plans(6.1e-5, 0.42)

print("\n3. The same plans from the exact likelihood")
best = compare_plans(exact.rate, exact.coverage)

print("\n4. How sure is the optimized plan?")
spread = moonpfd.pfd_uncertainty(2, 6, exact, best.times)
low, high = spread.quantile([0.05, 0.95])
print(
    f"   PFDavg from {low:.1e} to {high:.1e} (90%); "
    f"SIL 2 is met with probability {spread.sil_probability[2]:.0%}"
)

print("\n5. What would SIL 3 take?")
interval = moonpfd.longest_interval(1e-3, 2, 6, exact.rate, 3, exact.coverage)
print(f"   a full test every {interval / MONTH:.1f} months, with 3 partial tests between")
