"""Designs with test dates of their own share a vector. That must show in nothing but the time."""

import sys

import numpy as np
import plant_oracle
import pytest
from calendars import random_function
from support import assert_close, assert_same_bits, run_python

from moonpfd import MONTH, YEAR, Channel, Parameter, ProofTest, Series, Shared, Study, Vote, assess

pytestmark = pytest.mark.filterwarnings("ignore::moonpfd.ModelWarning")

QUANTITIES = ("pfd_avg", "pfd_max", "pfh")
OWN = {
    "proof": 10.0,
    "stroke": 3.0,
    "sensing": 7.0,
    "mrt": 0.5,
    "bypass": 0.0,
    "rate": 1e-3,
    "detected": 0.0,
    "mission": 13.0,
}


def study_of(perfect=False):
    """Two unlike valves, whose common cause has four tests, and a vote of sensors."""
    proof, stroke, sensing, mrt, bypass, rate, detected, mission = map(Parameter, OWN, OWN.values())

    def valve(share):
        tests = [
            ProofTest(stroke, 0.6, first=stroke * share, cost=1),
            ProofTest(proof, 1 if perfect else 0.9, duration=bypass, cost=30),
        ]
        return Channel(rate * share, tests, mrt=mrt, detected_rate=detected, mttr=0.05)

    sensor = Channel(rate / 3, [ProofTest(sensing, 1 if perfect else 0.95, cost=7)], mrt=0.25)
    model = Series(Vote(2, [sensor] * 3, beta=0.05), Vote(1, [valve(1), valve(0.875)], beta=0.1))
    return Study(model, None if perfect else mission)


def crowd(count, seed=0):
    """Designs whose tests have nothing in common."""
    rng = np.random.default_rng(seed)
    ranges = {"proof": (6, 20), "stroke": (2, 5), "sensing": (4, 20), "mission": (11, 40)}
    drawn = {name: rng.uniform(*ends, count) for name, ends in ranges.items()}
    return {name: np.full(count, value) for name, value in OWN.items()} | drawn


def figures_alone(study, design):
    found = assess(study.at(design), None if study.mission is None else design["mission"])
    return [found.pfd_avg, found.pfd_max, found.pfh]


def figures_together(study, designs):
    return np.array([study.evaluate(designs, quantity=each, threads=1) for each in QUANTITIES]).T


def assert_each_is_as_alone(study, designs):
    each = [dict(zip(designs, row, strict=True)) for row in zip(*designs.values(), strict=True)]
    assert_same_bits(figures_together(study, designs), [figures_alone(study, own) for own in each])
    costs = [study.evaluate(own, quantity="cost_rate") for own in each]
    assert_same_bits(study.evaluate(designs, quantity="cost_rate"), costs)


#: What one lane has, and what all have.
SEAMS = {
    "tests that coincide": ({"proof": 9.0, "stroke": 3.0, "sensing": 9.0}, {}),
    "a test as a repair ends": ({"proof": 9.5, "stroke": 3.0}, {}),
    "two repairs that overlap": ({"proof": 9.6, "stroke": 3.1}, {}),
    "three that overlap": ({"proof": 8.75, "stroke": 3.0, "mrt": 1.875}, {}),
    "a repair as long as the interval": ({"stroke": 2.0, "mrt": 2.0}, {}),
    "a longer one": ({"stroke": 2.0, "mrt": 4.5}, {}),
    "no repair time": ({"mrt": 0.0}, {}),
    "a bypass over the next stroke": ({"bypass": 3.5}, {"bypass": 0.1}),
    "a bypass of no length to speak of": ({"bypass": 1e-9}, {"bypass": 0.1, "rate": 1e-12}),
    "a bypass at the mission's end": ({"mission": 10.0}, {"bypass": 0.1}),
    "the highest rate that is restored": ({"rate": 0.55}, {}),
    "a rate past that": ({"rate": 3.0}, {}),
    "a rate past every Gauss rule": ({"rate": 9.0}, {"mrt": 0.01}),
    "a mission that ends before any test": ({"mission": 0.7}, {}),
    "or before detected failures settle": ({"mission": 0.3}, {"detected": 0.01}),
    "or after they have": ({}, {"detected": 0.01}),
}


@pytest.mark.parametrize("seam", SEAMS)
def test_one_lane_at_a_seam(seam):
    (one, every), study, designs = SEAMS[seam], study_of(), crowd(13)
    design = OWN | every | one
    for name, values in designs.items():
        values[:] = every.get(name, values)
        values[5] = design[name]
    assert_each_is_as_alone(study, designs)

    expected = plant_oracle.average_and_peak(study.at(design), design["mission"])
    assert_close(figures_together(study, designs)[5, :2], expected, 1e-11)


def test_tests_that_coincide_but_for_rounding_are_at_one_time():
    study, designs = study_of(), crowd(13) | {"bypass": np.full(13, 1e-9)}
    designs["proof"][:2], designs["stroke"][:2] = [3 * 3.3, 9.9], 3.3
    designs["sensing"][:2], designs["mission"][:2] = 6.6, 35.0
    assert designs["proof"][0] != designs["proof"][1]
    assert_each_is_as_alone(study, designs)
    assert_close(*figures_together(study, designs)[:2], 1e-13)


def test_long_runs_of_each_kind():
    designs = crowd(30)
    del designs["mission"]
    # In step, in step after a while, and two periods that drift.
    designs["proof"][:9] = 12.0, 9.0, 6.0, 15.0, 12.0, 21.0, 12.345, 7.77, 9.0
    designs["stroke"][:9], designs["sensing"][:9] = 3.0, [12.0, 6.0, 7.0] * 3
    assert_each_is_as_alone(study_of(perfect=True), designs)


def test_whole_months_of_which_some_are_skipped_and_some_share_a_calendar():
    rng, count = np.random.default_rng(1), 300
    designs = {name: np.full(count, value) for name, value in OWN.items()} | {
        "proof": rng.choice([6, 12, 17, 24], count) * MONTH,
        "stroke": rng.choice([1, 1, 1, 3], count) * MONTH,
        "sensing": rng.choice([12, 12, 12, 23], count) * MONTH,
        "rate": 10 ** rng.uniform(-7, -4, count),
        "mrt": np.full(count, 24.0),
        "mission": np.full(count, 20 * YEAR),
    }
    assert_each_is_as_alone(study_of(), designs)


def test_listed_instants_of_their_own():
    first, second = Parameter("first", 1.0), Parameter("second", 2.0)
    tests = [ProofTest(at=[first, second, 9.0], coverage=0.7, duration=0.01), ProofTest(4.0)]
    supply = Shared(Channel(1e-4, [ProofTest(at=[0.0, 5.0, 5.0])]))
    study = Study(Vote(1, [Series(Channel(1e-2, tests, mrt=0.1), supply)] * 2, beta=0.1), 12.0)
    firsts, seconds = np.sort(np.random.default_rng(2).uniform(0, 9, (2, 50)), axis=0)
    firsts[:3], seconds[:3] = [0.0, 4.0, 3.95], [4.0, 4.0, 8.0]
    designs = {"first": firsts, "second": seconds}
    found = study.evaluate(designs)
    models = [study.at({"first": a, "second": b}) for a, b in zip(firsts, seconds, strict=True)]
    assert_same_bits(found, [assess(model, 12.0).pfd_avg for model in models])
    assert_close(found[:4], [plant_oracle.average_and_peak(m, 12.0)[0] for m in models[:4]], 1e-11)


@pytest.mark.parametrize("seed", range(60))
def test_any_function_with_intervals_of_its_own(seed):
    rng = np.random.default_rng(seed)
    model = random_function(rng, stretch=Parameter("stretch", 1.0))
    stretches = np.append(rng.uniform(1, 3, 12), [1, 2, 1.5])
    assert_each_is_as_alone(
        Study(model, Parameter("mission", 6.5)),
        {"stretch": stretches, "mission": np.full(15, 6.5), "scale": rng.uniform(0.01, 1, 15)},
    )


@pytest.mark.parametrize(
    ("name", "value", "words"),
    [("proof", 0.05, "shorter than every"), ("mission", 1e8, "test instants")],
)
def test_the_first_design_that_is_refused_is_named(name, value, words):
    designs = crowd(50) | {"bypass": np.full(50, 0.1)}
    designs[name][[17, 31]] = value
    with pytest.raises(ValueError, match=rf"design\[17\].*{words}"):
        study_of().evaluate(designs)


@pytest.mark.skipif(sys.platform != "linux", reason="it sends itself a signal")
@pytest.mark.parametrize("quantity", ["pfd_avg", "cost_rate"])
def test_ctrl_c_stops_lanes_that_would_take_hours(quantity):
    code = f"""
        import os, signal, threading, numpy as np
        from moonpfd import Channel, Parameter, ProofTest, Study
        tests = [ProofTest(Parameter("every", 1.0), 0.5), ProofTest(1.7, 0.9)]
        study = Study(Channel(1e-7, tests, mrt=0.1), 9e5)
        signal.signal(signal.SIGINT, signal.default_int_handler)
        threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT)).start()
        try:
            study.evaluate(dict(every=np.geomspace(1.1, 1.6, 10**6)), quantity={quantity!r})
        except KeyboardInterrupt:
            print("stopped")
    """
    assert run_python(code) == "stopped"
