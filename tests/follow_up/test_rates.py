"""The factor of each kind of device, against quadrature and against simulated plants."""

import math
from functools import partial

import mpmath
import numpy as np
import pytest
from logged_plants import passes, simulated
from scipy.stats import binom
from support import assert_close

import moonpfd
from moonpfd import MONTH, YEAR
from moonpfd._follow_up.outliers import outliers

VALVE = {"tag": "XV-1", "lambda_du": 1e-5, "test_interval": YEAR}


def by_quadrature(passed, failed, weight=1):
    """The mean and the 5%, 70% and 95% quantiles, from the hazards of the tests."""

    def density(f):
        chances = (-mpmath.expm1(-f * x) for x in failed)
        return f ** (weight - 1) * mpmath.exp(-f * (weight + sum(passed))) * mpmath.fprod(chances)

    knots = [0, 0.1, 1, 3, 10, 30, 300]
    total = mpmath.quad(density, knots)

    def quantile(level):
        def short_of(f):
            return mpmath.quad(density, [0, f]) / total - level

        return mpmath.findroot(short_of, (1e-6, 40), solver="illinois", tol=1e-16, maxsteps=200)

    mean = mpmath.quad(lambda f: f * density(f), knots) / total
    return [float(each) for each in (mean, *map(quantile, (0.05, 0.7, 0.95)))]


def figures(kind):
    return [kind.factor_mean, kind.factor_low, kind.factor_upper_70, kind.factor_high]


def test_one_failure_in_919_800_hours(follow):
    """The gamma's own figures hold where the test that found the failure had little hazard."""
    tags = [f"XV-{i}" for i in range(1, 16)]
    rows = [VALVE | {"tag": tag, "lambda_du": 2.9e-6, "kind": "valve"} for tag in tags]
    records = [each for tag in tags for each in passes(tag, *range(0, 7 * 365 + 1, 365))]
    (kind,) = follow(rows, [*records, ("XV-1", 7 * 365 + 1, "full", "fail")], 3000).kinds
    assert (kind.devices, kind.failures, kind.tests) == (15, 1, 106)
    assert_close(2.9e-6 * kind.factor_mean, 1.5815e-6, 5e-5)
    assert_close(kind.rate, 1.9288e-6, 5e-5)
    assert kind.factor == kind.factor_upper_70


@pytest.mark.parametrize("weight", [0.5, 1, 4])
@pytest.mark.parametrize("results", ["pppppp", "pfppfp", "ffffff"])
def test_imperfect_and_partial_tests(follow, weight, results):
    row = VALVE | {"lambda_du": 4e-5, "test_coverage": 0.9, "mission": 20 * YEAR}
    row |= {"partial_interval": 3 * MONTH, "partial_coverage": 0.6}
    days, kinds = [100, 250, 400, 430, 1000, 1100], "partial partial full partial full partial"
    # The days since any test, at 60%; and for a full test those since the last, at 30% more.
    weighted = [60, 90, 90 + 120, 18, 342 + 180, 60]
    hazards = [4e-5 * 24 * each for each in weighted]
    words = [{"p": "pass", "f": "fail"}[letter] for letter in results]
    records = [("XV-1", *each) for each in zip(days, kinds.split(), words, strict=True)]
    (kind,) = follow([row], passes("XV-1", 0) + records, 1100, prior_weight=weight).kinds
    passed, failed = (
        [x for x, own in zip(hazards, results, strict=True) if own == letter] for letter in "pf"
    )
    expected = by_quadrature(passed, failed, weight)
    assert_close(figures(kind), expected, 1e-5)
    assert_close(kind.factor, max(expected[0], min(1, expected[2])), 1e-5)
    assert_close(kind.expected_failures, sum(-math.expm1(-x) for x in hazards), 1e-12)


def test_a_rate_stays_until_the_records_have_earned_its_fall(follow):
    factors = [
        follow([VALVE], passes("XV-1", *range(0, 365 * years + 1, 365)), 7000).kinds[0].factor
        for years in (0, 2, 3)
    ]
    assert factors[:2] == [1, 1]
    assert_close(factors[2], -math.log(0.3) / (1 + 3 * 0.0876), 1e-12)


def test_rows_with_one_tag_are_one_assembly_in_all_functions(follow):
    parts = [VALVE | {"kind": "Valve"}, VALVE | {"kind": "solenoid", "lambda_du": 4e-6}]
    rows = [part | {"sif": sif} for sif in "FG" for part in parts] + [parts[1] | {"sif": "H"}]
    rows.append(VALVE | {"sif": "H", "tag": "XV-2", "kind": "VALVE"})
    found = follow(rows, [*passes("XV-1", 0), ("XV-1", 365, "full", "fail")], 365)
    (kind,) = found.kinds
    assert (kind.kind, kind.devices, kind.failures) == ("Valve", 2, 1)
    assert_close(figures(kind), by_quadrature([], [1.4e-5 * 8760]), 1e-5)
    rates = [row.lambda_du for each in found.register.functions for row in each._rows.rows]
    assert_close(rates, [kind.factor * row["lambda_du"] for row in rows], 1e-15)


@pytest.mark.parametrize(
    ("rows", "rate", "note"),
    [
        ([VALVE, VALVE | {"sif": "G", "lambda_du": 3e-5}], 1e-5, "least credit"),
        ([VALVE | {"tag": "XV-1, XV-2"}], 5e-6, "share its rate"),
        ([VALVE | {"architecture": "1oo2", "leg": leg} for leg in "AB"], 1e-5, "one shared"),
    ],
)
def test_a_device_is_not_credited_twice(follow, rows, rate, note):
    found = follow(rows, passes("XV-1", 0, 365), 365)
    assert_close(sum(k.expected_failures for k in found.kinds), -math.expm1(-rate * 8760), 1e-12)
    assert any(note in each for each in found.notes)


@pytest.mark.parametrize(
    "records",
    [
        [("XV-1", 0, "full", "fail")],
        [*passes("XV-1", 0), ("XV-1", 90, "partial", "fail")],
    ],
)
def test_a_failure_counts_even_where_no_hazard_does(follow, records):
    (kind,) = follow([VALVE], records, 100).kinds
    assert (kind.failures, kind.expected_failures) == (1, 0)
    assert_close(kind.factor, 2, 1e-9)


def test_what_is_no_passed_test_earns_nothing(follow):
    records = passes("XV-1", 0, 365)
    others = [("XV-1", 400, "demand", "pass"), ("XV-1", 500, "full", "deferred")]
    others += [("XV-1", 600, "full", "not done"), ("XV-1", 650, "retest", "pass")]
    others += [("XV-1", 801, "full", "pass"), ("XV-1", 9000, "full", "fail")]
    found, plain = follow([VALVE], records + others, 800), follow([VALVE], records, 800)
    assert (found.kinds, found.devices) == (plain.kinds, plain.devices)
    assert found.functions[0].pfd_avg == plain.functions[0].pfd_avg
    for words in ("demand that was met", "not done", "being after", "a failure after"):
        assert any(words in note for note in found.notes)


@pytest.mark.parametrize(
    ("rate", "failures", "finding"),
    [
        (1e-6, 0, "too thin to tell"),
        (1e-6, 2, "worse than designed"),
        (1e-4, 0, "better than designed"),
        (1e-4, 9, "as designed"),
    ],
)
def test_the_finding_goes_by_the_counts_whatever_the_prior(follow, rate, failures, finding):
    tests = [("XV-1", 365 * i, "full", "fail" if 0 < i <= failures else "pass") for i in range(19)]
    for weight in (1e-3, 1e9):
        found = follow([VALVE | {"lambda_du": rate}], tests, 7000, prior_weight=weight)
        assert found.kinds[0].finding == finding


@pytest.mark.parametrize(
    ("failures", "target", "late", "is_thin"),
    [(1, 2, 0, True), (3, 2, 0, False), (1, 3, 0, False), (1, 2, 600, False)],
    ids=["one failure", "worse than designed", "a poor design", "an overdue test"],
)
def test_a_miss_that_rests_only_on_thin_records_says_so(follow, failures, target, late, is_thin):
    log = [("XV-1", 365 * i, "full", "fail" if 0 < i <= failures else "pass") for i in range(11)]
    row = VALVE | {"lambda_du": 2e-6, "target_sil": target}
    (found,) = follow([row], log, 3650 + late).functions
    assert (found.verdict, found.rests_on_thin_records) == ("missed", is_thin)
    assert any("too thin to tell" in note for note in found.notes) == is_thin


def hundred_valves(failures, rate=2e-6):
    """Each is a function of its own, and XV-100 fails the first so many of its ten tests."""
    row = VALVE | {"lambda_du": rate, "kind": "valve", "target_sil": 2}
    rows = [row | {"sif": f"F-{i}", "tag": f"XV-{i}"} for i in range(100, 200)]
    log = [
        (f"XV-{i}", 365 * year, "full", "fail" if i == 100 and 0 < year <= failures else "pass")
        for i in range(100, 200)
        for year in range(11)
    ]
    return rows, log


def test_one_bad_valve_is_not_hidden_by_99_good_ones(follow):
    rows, log = hundred_valves(10)
    found = follow(rows, log, 3650)
    alone = follow([rows[0] | {"kind": None}, *rows[1:]], log, 3650)
    assert found.kinds == alone.kinds
    assert [(kind.kind, kind.devices) for kind in found.kinds] == [("XV-100", 1), ("valve", 99)]
    assert [each.verdict for each in found.functions] == ["missed", *["met"] * 99]
    assert any(note.code == "kind_of_its_own" and "XV-100" in note for note in found.notes)


def test_a_bad_valve_is_not_met_by_the_weight_of_its_design(follow):
    (worst, *_) = follow(*hundred_valves(10, rate=2e-8), 3650).functions
    assert (worst.sif, worst.pfd_avg < 1e-2, worst.verdict) == ("F-100", True, "not judged")


def test_a_bad_valve_is_told_from_its_one_partner(follow):
    rows, log = hundred_valves(10)
    assert [kind.kind for kind in follow(rows[:2], log, 3650).kinds] == ["XV-100", "valve"]


def test_an_outlier_survives_being_saved(follow, tmp_path):
    rows, log = hundred_valves(10)
    rows[:2] = [rows[0] | {"tag": "XV-100, XV-101", "architecture": "1oo2"}]
    first = follow(rows, log, 3650)
    saved = first.updated_register
    moonpfd.write_results(tmp_path / "saved.csv", saved, moonpfd.assess_register(saved))
    again = moonpfd.follow_up(tmp_path / "saved.csv", tmp_path / "log.csv", as_of=first.as_of)
    assert again.kinds == first.kinds


def test_like_devices_are_seldom_taken_apart():
    rng, hazards = np.random.default_rng(0), np.geomspace(0.05, 1, 40)
    kinds = sum(bool(outliers(hazards, rng.poisson(hazards).astype(float), 1)) for _ in range(4000))
    assert 0 < kinds <= counts_at(0.01, 4000)[1]


def simulate(follow, factors, rate, seed):
    rng, rows, records = np.random.default_rng(seed), [], []
    row = {"architecture": "4oo4", "lambda_du": rate, "test_interval": YEAR, "mission": 20 * YEAR}
    row |= {"test_coverage": 0.8, "partial_interval": 3 * MONTH, "partial_coverage": 0.5}
    for number, factor in enumerate(factors, 1000):
        rows.append(row | {"sif": f"F-{number}", "tag": f"V-{number}A/B/C/D", "kind": number})
        for letter in "ABCD":
            records += simulated(rng, f"V-{number}{letter}", factor * rate, 0.5, 0.8, 6)
    kinds = sorted(follow(rows, records, 6 * 365).kinds, key=lambda kind: kind.kind)
    return np.array([figures(kind)[1:] for kind in kinds]).T


def counts_at(level, plants):
    """What a count of plants lies within, 999 times in 1,000."""
    return binom(plants, level).interval(0.999)


def test_the_bounds_hold_at_their_levels_over_the_prior(follow):
    factors = np.random.default_rng(1).exponential(size=600)
    for level, bound in zip((0.05, 0.7, 0.95), simulate(follow, factors, 3e-5, 2), strict=True):
        least, most = counts_at(level, 600)
        assert least <= (factors <= bound).sum() <= most


@pytest.mark.parametrize("factor", [0.5, 1, 2])
def test_the_bounds_hold_for_a_known_rate(follow, factor):
    low, _, high = simulate(follow, [factor] * 300, 8e-5, 3)
    assert ((low <= factor) & (factor <= high)).sum() >= counts_at(0.9, 300)[0]
    assert (factor <= high).sum() >= counts_at(0.95, 300)[0]


def test_thin_records_do_not_outweigh_a_design_that_is_far_off(follow):
    """The manual warns of this, and advises a lighter prior."""
    held = []
    for weight in (1, 0.1):
        low, _, high = simulate(partial(follow, prior_weight=weight), [5] * 300, 2e-6, 3)
        held.append(((low <= 5) & (high >= 5)).mean())
    assert held[0] < 0.3 < 0.7 < held[1]
