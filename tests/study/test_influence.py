"""Slopes, shares of the variance, and values that arrive as labels."""

import math

import numpy as np
import pytest
from scipy import stats
from support import assert_close, assert_same_bits

import moonpfd
from moonpfd import (
    FIT,
    YEAR,
    Channel,
    FixedPFD,
    ModelWarning,
    Parameter,
    ProofTest,
    Series,
    Shared,
    Study,
    Vote,
    assess,
)

EVERY = Parameter("every", YEAR)
RATE = Parameter("rate", 1e-10)


@pytest.mark.parametrize("years", [20, 20.0001, 5])
@pytest.mark.parametrize(("mrt", "duration"), [(0, 0), (8, 0), (0, 4)])
def test_the_slope_where_a_last_test_crosses_the_missions_end(years, mrt, duration):
    valve = Channel(2000 * FIT, [ProofTest(EVERY, duration=duration, cost=1)], mrt=mrt)
    hidden, bypassed = 2000 * FIT * YEAR / 2, duration / YEAR
    study = Study(valve, years * YEAR)
    assert abs(study.sensitivity()["every"] - (hidden - bypassed) / (hidden + bypassed)) < 0.02
    assert abs(study.sensitivity(quantity="cost_rate")["every"] + 1) < 0.3


def test_the_slopes_of_a_pair_and_of_its_mission():
    valve = Channel(1e-8, [ProofTest(EVERY)], mrt=8)
    found = Study(Vote(1, [valve] * 2), Parameter("mission", 20 * YEAR)).sensitivity()
    assert abs(found["every"] - 2) < 0.01
    assert abs(found["mission"]) < 0.01


def test_where_there_is_no_slope():
    def bypassed(first):
        return Channel(1e-6, [ProofTest(YEAR, first=first, duration=4)])

    moved = bypassed(Parameter("first", YEAR))
    for study in (Study(moved, 20 * YEAR), Study(Vote(1, [moved, bypassed(YEAR)]), 20.5 * YEAR)):
        with pytest.warns(ModelWarning, match="no slope"):
            assert math.isnan(study.sensitivity()["first"])


def lognormal(error_factor, median=1e-14):
    return stats.lognorm(math.log(error_factor) / stats.norm.ppf(0.95), scale=median)


@pytest.mark.parametrize("seed", range(4))
def test_shares_of_the_variance_with_long_tails(seed):
    a, b = (Channel(Parameter(name, 1e-14), [ProofTest(YEAR)]) for name in "ab")

    def shares(model, **sources):
        found = Study(model).uncertainty(sources, draws=2000, seed=seed).variance_shares
        return list(found.values())

    for n in (1, 2):
        assert_close(shares(Vote(1, [a] * n), a=lognormal(10)), [1], 0.01)
    wide, narrow = lognormal(10), lognormal(5, 3e-14)
    variances = np.array([wide.var(), narrow.var()])
    assert_close(shares(Series(a, b), a=wide, b=narrow), variances / variances.sum(), 0.05)
    # For a product, each factor explains its own variance times the square of the other's mean.
    total = wide.moment(2) * narrow.moment(2) - (wide.mean() * narrow.mean()) ** 2
    expected = variances * np.square([narrow.mean(), wide.mean()]) / total
    assert np.abs(shares(Vote(1, [a, b]), a=wide, b=narrow) - expected).max() < 0.03


def test_the_shares_of_an_estimate_and_of_a_fixed_number():
    found = moonpfd.estimate(1e8, 3, None)
    study = Study(Channel(RATE, [ProofTest(EVERY)]))
    shares = study.uncertainty({"rate": found, "every": YEAR}, draws=5000).variance_shares
    assert (shares["rate"] > 0.99, shares["every"]) == (True, 0)


def test_the_shares_where_two_tails_together_make_no_model():
    instants = [Parameter("a", 3000), Parameter("b", 4000)]
    study = Study(Channel(RATE, [ProofTest(at=instants)]), YEAR)
    sources = {"a": stats.norm(3000, 170), "b": stats.norm(4000, 170), "rate": lognormal(2)}
    shares = study.uncertainty(sources, draws=2000).variance_shares
    assert (shares["rate"] > 0.9, shares["a"] + shares["b"] < 0.1) == (True, True)


def test_dask_tells_one_shared_valve_from_two():
    dask, array = pytest.importorskip("dask"), pytest.importorskip("dask.array")
    a, b = (Shared(Channel(RATE, [ProofTest(YEAR)])) for _ in range(2))
    studies, rates = [Study(Vote(1, pair)) for pair in ([a, a], [a, b])], np.array([1e-6, 2e-6])
    plain = [study.evaluate({"rate": rates}) for study in studies]
    assert_same_bits(
        dask.compute(*(s.evaluate({"rate": array.from_array(rates)}) for s in studies)), plain
    )
    assert_same_bits(
        dask.compute(*(s.sweep({"rate": rates}, chunks=1).data for s in studies)), plain
    )
    assert len({dask.base.tokenize(study) for study in studies}) == 2


def test_labels_that_are_named_after_a_parameter_are_its_values():
    pd, xr = pytest.importorskip("pandas"), pytest.importorskip("xarray")
    study = Study(Channel(RATE, [ProofTest(EVERY)]))
    columns = {"rate": [1e-6, 2e-6], "every": [YEAR, 2 * YEAR]}
    table = pd.DataFrame(columns).set_index("rate")
    dataset = xr.Dataset.from_dataframe(table)
    for values in (
        table,
        table.set_index("every", append=True),
        dataset,
        {"every": dataset["every"]},
        {"every": table["every"]},
    ):
        assert_same_bits(study.evaluate(values), study.evaluate(columns))
    with pytest.raises(TypeError, match="carries a unit"):
        study.evaluate({"every": dataset["every"].assign_attrs(units="days")})
    with pytest.raises(TypeError, match="carries a unit"):
        moonpfd.pfd_avg(1, 1, xr.DataArray([2000.0], attrs={"units": "FIT"}), YEAR)


def test_a_design_keeps_its_mission_and_its_pfh():
    valve = Channel(1e-6, [ProofTest(EVERY, 0.9, cost=1)])
    study = Study(Vote(1, [valve] * 2, beta=0.1), Parameter("mission", 10 * YEAR))
    with pytest.warns(ModelWarning, match="175200"):
        study.at({"mission": 20 * YEAR})
    best = study.optimize({"every": [YEAR, 2 * YEAR], "mission": [20 * YEAR]}, quantity="pfh")
    assert (best.mission, best.pfh) == (20 * YEAR, assess(best.model, 20 * YEAR).pfh)


def test_a_study_meets_a_target_at_its_limit():
    study = Study(Series(FixedPFD(Parameter("pfd", 1e-3)), Channel(0, [ProofTest(YEAR, cost=1)])))
    assert study.optimize({"pfd": [1e-3]}, target=1e-3).pfd_avg == 1e-3
