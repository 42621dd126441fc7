"""Whole functions in bulk, against single assessments, the oracle and brute force."""

import sys
from itertools import product

import numpy as np
import plant_oracle
import pytest
from scipy import stats
from support import assert_close, assert_same_bits, run_python

import moonpfd
from moonpfd import (
    MONTH,
    YEAR,
    Channel,
    FixedPFD,
    NoPlanError,
    Parameter,
    ProofTest,
    Series,
    Shared,
    Study,
    Vote,
    assess,
)

RANGES = {
    "rate": (1e-8, 1e-4),
    "every": (0.5 * YEAR, 2 * YEAR),
    "coverage": (0.7, 1),
    "beta": (0.01, 0.2),
    "detected": (1e-7, 1e-4),
    "mttr": (1, 100),
    "mrt": (1, 100),
    "bypass": (1, 9),
    "shape": (1, 3),
    "certificate": (1e-6, 1e-3),
    "mission": (1.1 * YEAR, 3 * YEAR),
}


def everything(p):
    """A function with every feature, from parameters or from plain numbers."""
    supply = Shared(Channel(p["rate"] / 4, [ProofTest(YEAR)], safe_rate=p["rate"], mttr=8))
    proof = ProofTest(p["every"], p["coverage"], duration=p["bypass"], cost=100)
    sensor = Channel(p["rate"], [proof], detected_rate=p["detected"], mttr=p["mttr"], mrt=p["mrt"])
    valve = Channel(2 * p["rate"], [ProofTest(p["every"], first=p["every"] / 2)], shape=p["shape"])
    vote = Vote(1, [Series(supply, sensor)] * 2, beta=p["beta"])
    return Series(vote, Vote(1, [supply, valve]), FixedPFD(p["certificate"], pfh=1e-9)), p[
        "mission"
    ]


STUDY = Study(*everything({name: Parameter(name, high) for name, (_, high) in RANGES.items()}))


def designs(count, names=RANGES):
    rng = np.random.default_rng(0)
    return {name: np.exp(rng.uniform(*np.log(RANGES[name]), count)) for name in names}


@pytest.mark.parametrize(
    "names", [RANGES, ["rate", "beta"], ["rate", "detected", "coverage", "mttr", "shape"]]
)
@pytest.mark.parametrize("quantity", ["pfd_avg", "pfd_max", "pfh", "trip_rate"])
def test_a_design_has_the_bits_of_its_assessment(names, quantity):
    values = designs(70, names)
    if "every" in values:
        values["every"][::2] = YEAR
    alone = [
        assess(*everything(STUDY.parameters | {k: v[i] for k, v in values.items()}))
        for i in range(70)
    ]
    for threads in (1, 2):
        found = STUDY.evaluate(values, quantity=quantity, threads=threads)
        assert_same_bits(found, [getattr(each, quantity) for each in alone])


def test_against_the_oracle():
    values = designs(2)
    truth = [
        plant_oracle.average_and_peak(*everything({k: v[i] for k, v in values.items()}))[0]
        for i in (0, 1)
    ]
    assert_close(STUDY.evaluate(values), truth, 1e-10)


def test_errors():
    with pytest.raises(ValueError, match=r"beta\[1\]"):
        STUDY.evaluate({"beta": [0.1, 1.5, 2]})
    with pytest.raises(ValueError, match="'rat'"):
        STUDY.evaluate({"rat": 1e-6})
    with pytest.raises(ValueError, match="two values"):
        Study(Series(Channel(Parameter("a", 1e-6)), Channel(Parameter("a", 2e-6))), YEAR)
    for arithmetic in (
        lambda p: p + 1,
        lambda p: 1 / p,
        lambda p: p * p,
        float,
        np.exp,
        lambda p: p > 0,
    ):
        with pytest.raises(TypeError):
            arithmetic(Parameter("a", 1.0))


def test_labelled_and_lazy_arrays():
    pd, dask = pytest.importorskip("pandas"), pytest.importorskip("dask.array")
    rates = pd.Series([1e-6, 2e-6], index=["a", "b"])
    plain = STUDY.evaluate({"rate": rates.to_numpy()})
    assert STUDY.evaluate({"rate": rates}).to_dict() == dict(zip("ab", plain, strict=True))
    assert_same_bits(
        STUDY.evaluate({"rate": dask.from_array(rates.to_numpy(), 1)}).compute(), plain
    )
    with pytest.raises(ValueError, match=r"rate\['a'\]"):
        STUDY.evaluate({"rate": -rates})
    grid = STUDY.sweep({"rate": rates.to_numpy(), "beta": [0.1, 0.2]})
    assert_same_bits(grid.sel(beta=0.2), plain)


def test_an_error_in_a_lazy_study_has_the_index_in_the_whole():
    dask = pytest.importorskip("dask.array")
    test = ProofTest(Parameter("every [0]", 100), duration=Parameter("bypass", 1))
    study, every = Study(Channel(1e-6, [test])), np.array([50, 60, 70, 80, 5, 90.0])
    with pytest.raises(ValueError, match=r"every \[0\]\[4\] is -5"):
        study.evaluate({"every [0]": dask.from_array(np.where(every > 5, 9, -5), 3)}).compute()
    with pytest.raises(ValueError, match=r"design\[4\] \("):
        study.evaluate({"every [0]": dask.from_array(every, 3), "bypass": 8}).compute()
    for chunks in (None, 2):
        with pytest.raises(ValueError, match=r"design\[2, 4\] \("):
            study.sweep({"bypass": [1, 2, 8], "every [0]": every}, chunks=chunks).compute()


@pytest.mark.skipif(sys.platform != "linux", reason="needs fork and signals")
def test_fork_and_ctrl_c():
    code = """
        import multiprocessing, os, signal, threading, numpy as np
        from moonpfd import *
        valve = Channel(1e-6, [ProofTest(Parameter("every", 24), 0.9)])
        study = Study(Vote(1, [valve] * 2), 20 * YEAR)
        def total(count):
            return study.evaluate({"every": np.linspace(24, 48, count)}).sum()
        before = total(50)
        with multiprocessing.get_context("fork").Pool(2) as pool:
            print(pool.map_async(total, [50, 50]).get(120) == [before] * 2)
        signal.signal(signal.SIGINT, signal.default_int_handler)
        threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT)).start()
        try:
            total(10**7)
        except KeyboardInterrupt:
            print("stopped")
    """
    assert run_python(code).split() == ["True", "stopped"]


def test_uncertainty_of_a_redundant_vote():
    # For a small PFD, a 1oo2 goes with the rate squared, whose lognormal moments are known.
    pair = Vote(1, [Channel(Parameter("rate", 1e-10), [ProofTest(YEAR)])] * 2)
    found = Study(pair).uncertainty({"rate": stats.lognorm(0.5, scale=1e-10)})
    median = (1e-10 * YEAR) ** 2 / 3
    assert_close([found.mean, found.quantile(0.95)], median * np.exp([0.5, 1.6449]), 0.015)


def test_shares_of_the_variance_and_elasticities():
    a, b = (
        Channel(Parameter(name, rate), [ProofTest(YEAR)])
        for name, rate in (("a", 1e-10), ("b", 3e-10))
    )
    study = Study(Series(a, b))
    found = study.uncertainty({"a": stats.uniform(0, 1e-10), "b": stats.uniform(0, 2e-10)})
    assert_close([found.variance_shares[name] for name in "ab"], [0.2, 0.8], 0.05)
    assert_close([study.sensitivity()[name] for name in "ab"], [0.25, 0.75], 1e-5)


def test_an_estimate_is_a_distribution():
    records = moonpfd.estimate(1e8, 40, None)
    found = Study(Channel(Parameter("rate", 1e-6), [ProofTest(24)])).uncertainty({"rate": records})
    assert_close(found.quantile(0.7), records.rate_upper_bound(0.7) * 12, 0.02)


def test_the_papers_best_schedule():
    partial = [ProofTest(YEAR, 0.42, first=Parameter(name, 1000)) for name in "abc"]
    study = Study(Vote(2, [Channel(6.1e-5, [*partial, ProofTest(YEAR)])] * 6), YEAR)
    best = study.optimize(bounds=dict.fromkeys("abc", (0, YEAR)))
    assert_close(best.pfd_avg, 1.8665e-3, 5e-5)
    assert not best.exhaustive


def test_the_stagger():
    legs = [
        Channel(1e-6, [ProofTest(YEAR, first=first)]) for first in (YEAR, Parameter("first", 100))
    ]
    best = Study(Vote(1, legs)).optimize(bounds={"first": (0, YEAR)})
    assert_close(best.values["first"], YEAR / 2, 1e-3)


def priced(p):
    sensor = Channel(4e-7, [ProofTest(p["sensors"], 0.95, cost=200)])
    valve = Channel(
        2e-6, [ProofTest(p["valves"], 0.9, cost=3000), ProofTest(p["stroke"], 0.6, cost=40)]
    )
    solver = Channel(3e-8, [ProofTest(p["solver"], cost=900)])
    return Series(Vote(2, [sensor] * 3, beta=0.05), solver, Vote(1, [valve] * 2, beta=0.1))


CHOICES = {name: [YEAR, 2 * YEAR, 3 * YEAR, 4 * YEAR] for name in ("sensors", "solver", "valves")}
CHOICES["stroke"] = [MONTH, 3 * MONTH, 6 * MONTH]
PRICED = Study(priced({name: Parameter(name, YEAR) for name in CHOICES}), 12 * YEAR)


def brute_force():
    for values in product(*CHOICES.values()):
        p = dict(zip(CHOICES, values, strict=True))
        strokes = 1 / p["stroke"] - 1 / p["valves"]
        cost = 600 / p["sensors"] + 900 / p["solver"] + 6000 / p["valves"] + 80 * strokes
        yield cost, assess(priced(p), 12 * YEAR).pfd_avg, p


def test_choices_against_brute_force():
    every = sorted(brute_force(), key=lambda each: each[:2])
    cost, pfd, values = next(each for each in every if each[1] < 2.5e-3)
    best = PRICED.optimize(CHOICES, target=2.5e-3)
    assert (best.values, best.pfd_avg, best.exhaustive) == (values, pfd, True)
    assert_close(best.cost_rate, cost, 1e-12)
    assert PRICED.optimize(CHOICES, budget=0.5).pfd_avg == min(p for c, p, _ in every if c <= 0.5)
    front = [
        p for c, p, _ in every if not any(c2 <= c * (1 + 1e-12) and p2 < p for c2, p2, _ in every)
    ]
    assert [design.pfd_avg for design in PRICED.front(CHOICES)] == front
    with pytest.raises(NoPlanError, match=f"{front[-1]:.4e}"):
        PRICED.optimize(CHOICES, target=1e-4)


def test_choices_and_bounds_together():
    some = {name: each for name, each in CHOICES.items() if name != "valves"}
    mixed = PRICED.optimize(some, bounds={"valves": (YEAR, 4 * YEAR)}, target=2.5e-3)
    assert assess(mixed.model, 12 * YEAR).pfd_avg < 2.5e-3
    assert mixed.cost_rate <= PRICED.optimize(CHOICES, target=2.5e-3).cost_rate


def test_a_search_too_large_is_refused():
    with pytest.raises(ValueError, match="100,000,000"):
        PRICED.optimize(dict.fromkeys(CHOICES, np.linspace(MONTH, YEAR, 100)))
