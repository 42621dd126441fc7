"""Runs of like cycles are summed by a rule. That must show in nothing but the time."""

import numpy as np
import plant_oracle
import pytest
from calendars import listed, random_function
from support import assert_close, assert_same_bits

from moonpfd import MONTH, YEAR, Channel, Parameter, ProofTest, Series, Study, Vote, assess

pytestmark = pytest.mark.filterwarnings("ignore::moonpfd.ModelWarning")


def figures(model, mission):
    found = assess(model, mission)
    return [found.pfd_avg, found.pfd_max, found.pfh]


@pytest.mark.parametrize("seed", range(150))
def test_listed_instants_give_the_same_figures(seed):
    rng = np.random.default_rng(seed)
    model, mission = random_function(rng), rng.choice([20, rng.uniform(5, 60)])
    assert_close(figures(model, mission), figures(listed(model, mission), mission), 1e-10)


@pytest.mark.parametrize("seed", range(1000, 1030))
def test_a_design_is_bit_identical_alone_and_in_a_batch(seed):
    # Rates so far apart need several calendars, and each has enough designs for a tile.
    study = Study(random_function(np.random.default_rng(seed)), 17.5)
    scales = np.geomspace(1e-3, 1, 6)
    alone = np.array([figures(study.at({"scale": scale}), 17.5) for scale in scales])
    for quantity, expected in zip(("pfd_avg", "pfd_max", "pfh"), alone.T, strict=True):
        found = study.evaluate({"scale": np.tile(scales, 7)}, quantity=quantity, threads=1)
        assert_same_bits(found, np.tile(expected, 7))


def valves(rate=2e-6, stroke=MONTH, first=None, coverage=0.9, cross_check=True, **options):
    def valve(share):
        strokes = ProofTest(stroke, 0.6, first=(first or stroke) * share)
        return Channel(rate, [strokes, ProofTest(YEAR, coverage, first=YEAR * share)], **options)

    return Vote(1, [valve(1), valve(1 if cross_check else 0.5)], beta=0.1, cross_check=cross_check)


@pytest.mark.parametrize(
    "options",
    [
        {"mrt": 24},
        {"mrt": 100, "stroke": 24},
        {"mrt": 8, "stroke": 168, "first": 2.5 * YEAR},
        {"mrt": 8, "stroke": 24, "cross_check": False},
        {"mrt": 8, "stroke": 48, "shape": 1.5},
        {"mrt": 8, "stroke": 48, "shape": 0.6, "coverage": 1},
        {"mrt": 8, "stroke": 24, "detected_rate": 1e-4, "mttr": 100},
    ],
    ids=str,
)
def test_every_rate_from_the_fewest_nodes_to_no_rule_at_all(options):
    model, rates = valves(Parameter("rate", 1e-6), **options), np.geomspace(1e-9, 0.1, 25)
    studies = [Study(each, 12.34 * YEAR) for each in (model, listed(model, 12.34 * YEAR))]
    for quantity in ("pfd_avg", "pfd_max"):
        found, expected = (each.evaluate({"rate": rates}, quantity=quantity) for each in studies)
        assert_close(found, expected, 1e-10)


@pytest.mark.parametrize(
    ("tests", "options", "mission"),
    [
        ([ProofTest(1, 0.6)], {"rate": 0.2}, 36),
        ([ProofTest(1, 0.6)], {"rate": 1e-3, "mrt": 0.05}, 24.4),
        ([ProofTest(1, 0.6)], {"rate": 1e-4, "mrt": 2.5}, 31),
        ([ProofTest(1, 0.6, first=7.5), ProofTest(19.2, 0.9)], {"rate": 1e-3}, 40),
    ],
    ids=["a high rate", "an end within a cycle", "a long repair", "a late first test"],
)
def test_against_the_oracle(tests, options, mission):
    model = Vote(1, [Channel(tests=tests, **options)] * 2)
    found = assess(model, mission)
    assert_close(
        [found.pfd_avg, found.pfd_max], plant_oracle.average_and_peak(model, mission), 1e-11
    )


def test_a_million_cycles_against_their_closed_form():
    # A mode that each test reveals and one that none does, in series.
    tested, untested, cycles = 6e-7, 4e-7, 10**6
    within = -np.expm1(-(tested + untested)) / (tested + untested)
    lasting = np.expm1(-untested * cycles) / np.expm1(-untested) / cycles
    found = assess(Channel(1e-6, [ProofTest(1, 0.6)]), cycles)
    assert_close(found.pfd_avg, 1 - within * lasting, 1e-12)
    assert_close(found.pfd_max, -np.expm1(-tested - untested * cycles), 1e-12)


def test_tests_that_drift_are_nearly_independent():
    # A thousand cycles stand for phases that are spread evenly, to within about a thousandth.
    intervals = YEAR * np.sqrt([2, 3, 5])
    pair = [Channel(1e-9, [ProofTest(every)]) for every in (YEAR, Parameter("other", YEAR))]
    found = Study(Vote(1, pair)).evaluate({"other": intervals})
    assert_close(found, 1e-18 * YEAR * intervals / 4, 1e-3)


@pytest.mark.parametrize("test", [ProofTest(YEAR, duration=8), ProofTest(at=[YEAR], duration=8)])
def test_a_bypass_at_the_last_instant_is_outside_the_mission(test):
    found = assess(Channel(2e-6, [test]), YEAR)
    assert_close([found.unavailability(YEAR), found.pfd_max], [-np.expm1(-2e-6 * YEAR)] * 2, 1e-14)
    longer = assess(found.model, YEAR + 1)
    assert longer.unavailability(YEAR) == longer.pfd_max == 1


def test_a_short_bypass_keeps_its_length_where_other_events_fall_on_its_test():
    # Rounding puts each repair's end, and the other test, a little before or after the bypass.
    bypassed = Channel(0, [ProofTest(0.1, duration=1e-9)], mrt=0.3)
    other = Channel(0, [ProofTest(0.1, first=0.7)])
    assert_close(assess(Series(bypassed, other), 500.05).pfd_avg, 5000e-9 / 500.05, 1e-12)


def test_a_pfh_converges_where_the_function_has_all_but_surely_failed():
    # One device fails at its own rate while it works, however much of the time that is.
    tests = [ProofTest(3), ProofTest(0.25, 0.56, first=0)]

    def pfh(**detected):
        device = Channel(5.6, tests, mrt=0.5, shape=1.5, **detected)
        return assess(Vote(1, [device], beta=0.1)).pfh

    assert_close(pfh(detected_rate=4.77, mttr=1.25e-3), pfh() + 4.77, 1e-9)
