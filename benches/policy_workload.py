"""Sweeps of test policies, and work on the diverse plant, in a form that release 0.3 runs too."""

from functools import cache

import numpy as np
import pandas
from bulk_reference import MISSION, bulk_designs, bulk_function
from diverse_plant import plant

import moonpfd
from moonpfd import MONTH, YEAR, Parameter, Study

#: In hours: the valves' proof interval, their strokes, and the transmitters' interval.
RANGES = {"proof": (4000, 40_000), "stroke": (500, 3000), "sensing": (4000, 40_000)}
PLANNED = 100


def policy_study(mission=MISSION, **changes):
    """The bulk workload, in which the logic solver alone is sure to keep its yearly test."""
    intervals = Parameter("sensing", YEAR), YEAR, Parameter("proof", YEAR)
    model = bulk_function(stroke=Parameter("stroke", MONTH), intervals=intervals, **changes)
    return Study(model, mission)


def sweep(count, names, *, in_months=False, threads=1, **changes):
    """Each design draws its rates and beta as ever, and these intervals too."""
    rng, study, designs = np.random.default_rng(0), policy_study(**changes), bulk_designs(count)
    for name in names:
        hours = rng.uniform(*RANGES[name], count)
        designs[name] = np.round(hours / MONTH) * MONTH if in_months else hours
    return count, lambda: study.evaluate(designs, threads=threads)


def search():
    study = policy_study(costs=(300, 500, 2000, 20))
    return 1, lambda: study.optimize(bounds=RANGES, target=3e-3, threads=1)


def tags_as_text(rows):
    """Release 0.3 takes no lists."""
    return pandas.DataFrame([row | {"tag": ", ".join(row.get("tag", ())) or None} for row in rows])


def plans():
    register = moonpfd.read_register(tags_as_text(plant(PLANNED)))
    intervals, partial = np.array([1, 2, 3, 4]) * YEAR, [MONTH, 3 * MONTH]
    return PLANNED, lambda: moonpfd.plan_register(register, intervals, partial)


def record():
    model = policy_study().at()
    return 100, lambda: [moonpfd.assess(model, MISSION).to_dict() for _ in range(100)]


def records():
    functions = moonpfd.read_register(tags_as_text(plant(PLANNED))).functions
    cases = [(function.model, function.mission) for function in functions]
    return PLANNED, lambda: [moonpfd.assess(*each).to_dict() for each in cases]


def open_pairing():
    """A follow-up of two legs of seven parts, which have no kinds to pair by."""
    tags = [(leg, part, f"X{letter}-{100 + 17 * part}{leg}") for leg in "AB"
            for part, letter in enumerate("VYZSTWK", 1)]  # fmt: skip
    vote = {"sif": "SIF-1", "group": "Valves", "architecture": "1oo2", "beta": 0.1}
    vote |= {
        "test_interval": "1 year",
        "test_coverage": 0.9,
        "mission": "20 years",
        "target_sil": 2,
    }
    rates = {"A": 1e-7, "B": 1.3e-7}
    rows = [
        vote | {"leg": leg, "tag": tag, "lambda_du": part * rates[leg]} for leg, part, tag in tags
    ]
    log = [
        {"date": f"{year}-0{1 + (year + part) % 3}-15", "tag": tag, "result": "pass"}
        for _, part, tag in tags
        for year in range(2018, 2026)
    ]
    register, log = moonpfd.read_register(pandas.DataFrame(rows)), pandas.DataFrame(log)
    return 1, lambda: moonpfd.follow_up(register, log, as_of="2025-12-31")


#: How to make each case, and how many times as fast as in release 0.3 it should be.
CASES = {
    "the valves' proof interval": (lambda: sweep(4000, ["proof"]), 5),
    "three intervals": (lambda: sweep(4000, RANGES), 5),
    "three, in whole months": (lambda: sweep(4000, RANGES, in_months=True), 4),
    "three, detected failures": (lambda: sweep(4000, RANGES, detected=True), 4),
    "three, in the long run": (lambda: sweep(200, RANGES, mission=None, perfect=True), 4),
    "optimize those three": (search, 3),
    "only rates and beta": (lambda: sweep(64_000, []), 1.6),
    "plan_register, a function": (plans, 5),
    "assess().to_dict(), bulk workload": (record, 2),
    "assess().to_dict(), diverse plant": (records, 2),
    "follow_up, 5,040 pairings": (open_pairing, None),
}


@cache
def case(name):
    """Give how many items a case has, and what to time, which has been run once."""
    count, run = CASES[name][0]()
    run()
    return count, run
