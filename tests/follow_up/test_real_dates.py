"""The PFD over the record and now: against an integral of its own, and by what must hold."""

import math
import random
from datetime import date

import numpy as np
import pytest
from logged_plants import on, passes
from real_dates import drawn_plant, mean, unavailability
from support import ROOT, assert_close

import moonpfd
from moonpfd import DAY, MONTH, YEAR

CASES = ROOT / "tests" / "cases" / "follow-up"
#: The rates then stay as they were designed, to 1e-8.
FIRM = {"prior_weight": 1e9}
VALVE = {"tag": "XV-1", "lambda_du": 1e-6, "test_interval": YEAR, "target_sil": 2}
PAIR = VALVE | {"tag": "XV-1A/B", "architecture": "1oo2", "beta": 0.1}
PASSED = (("full", "pass"), ("partial", "pass"))
YEARLY = range(0, 3651, 365)


@pytest.mark.parametrize(
    ("case", "first_year", "recorded", "verdict", "moved_by"),
    [
        ("late-repair", 2016, "1.011e-01", "missed", ("downtime",)),
        ("stagger-not-kept", 2015, "1.403e-03", "missed", ("late tests",)),
        ("long-gap", 2015, "1.493e-03", "missed", ("late tests",)),
        ("past-lifetime", 2000, "1.781e-02", "missed", ("age",)),
        ("old-installation", 2016, "8.497e-03", "met", ()),
    ],
)
def test_five_logs(case, first_year, recorded, verdict, moved_by):
    files = CASES / f"{case}.csv", CASES / f"{case}-log.csv"
    (found,) = moonpfd.follow_up(*files, as_of="2025-06-01", **FIRM).functions
    assert (f"{found.recorded_pfd:.3e}", found.verdict) == (recorded, verdict)
    assert (found.recorded_from, found.moved_by) == (date(first_year, 1, 10), moved_by)
    assert_close(found.pfd_avg, found.on_time_pfd + found.recorded_pfd - found.punctual_pfd, 1e-12)


@pytest.mark.parametrize("seed", range(60))
def test_against_an_integral_over_the_truth(follow, seed):
    rng = random.Random(seed)
    end = rng.randint(800, 4000)
    rows, log, real, planned = drawn_plant(rng, end)
    found = follow(rows, log, end, **FIRM)
    (function,) = found.functions
    factors = {row.tag: row.follow_up_factor for row in found.register.functions[0]._rows.rows}
    for life in (life for _, legs in real + planned for leg in legs for life in leg):
        factor = next(factor for tags, factor in factors.items() if life.tag in tags) or 1.0
        life.row = life.row | {"lambda_du": life.row["lambda_du"] * factor}
    start = max(leg[0].replaced[0] for _, legs in real for leg in legs)
    assert function.recorded_from == on(start)
    assert_close(
        [function.recorded_pfd, function.punctual_pfd, function.pfd_now],
        [
            mean(real, start, end),
            mean(planned, start, end),
            *unavailability(real, np.r_[end + 0.0]),
        ],
        1e-9,
    )


def punctual_log(rows, begins, end):
    """From an installation on day 0, or from some day in the plant's life."""
    log = []
    for row in rows:
        every = {name: round(row.get(name, 0) / DAY) for name in ("test_interval", "lifetime")}
        first = round(row.get("first_test", row["test_interval"]) / DAY)
        days = {
            "full": range(first, end + 1, every["test_interval"]),
            "partial": range(73, end + 1, 73) if "partial_interval" in row else (),
            "replaced": range(0, end + 1, every["lifetime"] or round(row["mission"] / DAY)),
        }
        for tag in row["tag"].split(", "):
            log += [
                (tag, day, kind, "pass") for kind in days for day in days[kind] if day >= begins
            ]
    return log


WORN = VALVE | {"test_coverage": 0.8, "mission": 10 * YEAR, "mrt": 72.0, "test_duration": 4.0}
LEG = WORN | {"architecture": "1oo2", "beta": 0.1, "lambda_dd": 1e-6, "mttr": 8.0}
PLANTS = {
    "stroked": [WORN | {"partial_interval": 73 * DAY, "partial_coverage": 0.5}],
    "replaced": [LEG | {"tag": "XV-1A, XV-1B", "lifetime": 5 * YEAR}],
    "staggered": [
        LEG | {"tag": "XV-1A", "leg": "A", "first_test": 73 * DAY, "lambda_du": 5e-6},
        LEG | {"tag": "XV-1B", "leg": "B", "cross_check": "no"},
    ],
    "unlike": [
        LEG | {"tag": "XV-1A", "leg": "A"},
        LEG | {"tag": "XV-1B", "leg": "B", "test_interval": 2 * YEAR},
        WORN | {"group": "logic", "tag": "UC-1", "test_interval": 5 * YEAR},
    ],
}


@pytest.mark.parametrize("name", PLANTS)
@pytest.mark.parametrize("end", [0, 1, 200, 365, 1000, 3650, 3651, 7400])
def test_a_punctual_plant_has_its_designed_figure_at_any_age(follow, name, end):
    rows = PLANTS[name]
    (found,) = follow(rows, punctual_log(rows, 0, end), end, **FIRM).functions
    assert_close(found.pfd_avg, found.designed_pfd, 1e-8)
    assert found.moved_by == ()
    if end == 3650:
        assert_close([found.recorded_pfd, found.punctual_pfd], [found.designed_pfd] * 2, 1e-8)


@pytest.mark.parametrize("name", PLANTS)
@pytest.mark.parametrize("begins", [2000, 2200, 2600])
def test_a_punctual_plant_whose_log_begins_late(follow, name, begins):
    rows = [row | {"mission": 30 * YEAR, "lifetime": 30 * YEAR} for row in PLANTS[name]]
    log = punctual_log(rows, begins, 6000)
    installed = {(tag, -2000, "installed", "") for tag, *_ in log}
    for records in (log, [*log, *installed]):
        (found,) = follow(rows, records, 6000, **FIRM).functions
        assert_close(found.pfd_avg, found.designed_pfd, 1e-6)


def test_plants_that_test_within_a_month_come_near_their_design(follow):
    rng = random.Random(0)
    rows = [PAIR | {"sif": f"F-{i}", "tag": f"XV-{i}A/B"} for i in range(100, 400)]
    log = []
    for i in range(100, 400):
        days = [0, *(day + rng.randint(-30, 30) for day in YEARLY[1:])]
        log += passes(f"XV-{i}A", *days) + passes(f"XV-{i}B", *days)
    ratios = [own.pfd_avg / own.designed_pfd for own in follow(rows, log, 3830, **FIRM).functions]
    assert 1 - 1e-8 < min(ratios) <= np.median(ratios) < 1.01
    assert max(ratios) < 1.03


def recorded(follow, rows, log, end):
    return follow(rows, log, end, **FIRM).functions[0].recorded_pfd


@pytest.mark.parametrize("seed", range(30))
def test_a_pass_fewer_or_more_downtime_never_lowers_it(follow, seed):
    rng = random.Random(seed)
    rows, log, *_ = drawn_plant(rng, 2000, with_bypasses=False)
    # The log's first test says which installations are old, so it stays.
    first = min(own[1] for own in log if own[2] in ("full", "partial"))
    passed = [own for own in log if own[2:] in PASSED and own[1] > max(first, 300)]
    tag, day = rng.choice(log)[0], rng.randint(301, 1990)
    worse = [
        [own for own in log if own is not gone] for gone in rng.sample(passed, min(len(passed), 4))
    ]
    worse.append([*log, (tag, day, "retest", "fail")])
    worse.append([*(own for own in log if own[2] != "restored"), (tag, day, "bypass", "")])
    least = recorded(follow, rows, log, 2000) * (1 - 1e-7)
    assert min(recorded(follow, rows, each, 2000) for each in worse) >= least


@pytest.mark.parametrize("seed", range(30))
def test_the_order_of_the_rows_changes_nothing(follow, seed):
    """With many rows on few days, so that each day's own order would matter."""
    rng = random.Random(seed)
    kinds = ["full", "full", "partial", "retest", "replaced", "demand", "bypass", "restored"]
    days = [0, 365, 367, 700, 1000]
    log = passes("XV-1A", 0) + passes("XV-1B", 0)
    for _ in range(25):
        result = rng.choice(["pass", "pass", "fail"])
        log.append((f"XV-1{rng.choice('AB')}", rng.choice(days), rng.choice(kinds), result))
    row = PAIR | {"mrt": 48.0, "partial_interval": 3 * MONTH, "partial_coverage": 0.6}

    def outcome():
        rng.shuffle(log)
        found = follow([row], log, 1100)
        return found.kinds, found.devices, found.functions

    assert outcome() == outcome() == outcome()


@pytest.mark.parametrize(
    ("events", "days_down", "code"),
    [
        ([(400, "demand", "fail"), (430, "retest", "pass")], 30, None),
        ([(365, "full", "fail"), (375, "retest", "fail"), (395, "retest", "pass")], 30, None),
        ([(365, "full", "fail"), (375, "retest", "fail")], 365, None),
        ([(365, "full", "fail"), (730, "full", "fail"), (740, "retest", "pass")], 375, None),
        ([(365, "full", "fail"), (400, "partial", "pass"), (420, "retest", "pass")], 55, None),
        ([(400, "partial", "fail"), (410, "retest", "fail"), (490, "partial", "pass")], 90, None),
        ([(365, "full", "fail")], 3, "no_retest"),
        ([(365, "full", "fail"), (369, "full", "fail")], 7, "no_retest"),
        ([(365, "full", "fail"), (365, "retest", "pass")], 1, None),
        ([(365, "full", "fail"), (385, "replaced", "")], 20, "down_until_replaced"),
        ([(365, "full", "fail"), (385, "restored", "")], 20, None),
        ([(400, "retest", "fail"), (410, "restored", "")], 330, "restored_without_bypass"),
        ([(365, "demand", "fail"), (400, "retest", "pass")], 35, None),
        ([(365, "demand", "fail")], 3, "no_retest"),
        ([(400, "bypass", ""), (410, "bypass", ""), (440, "restored", "")], 40, None),
        ([(400, "bypass", ""), (400, "restored", "")], 1, "bypass_of_one_day"),
        ([(3600, "bypass", "")], 50, "still_down"),
        ([(400, "restored", "")], 0, "restored_without_bypass"),
        ([(400, "spurious trip", ""), (500, "retest", "pass")], 0, None),
    ],
)
def test_how_long_a_device_is_down(follow, events, days_down, code):
    row = VALVE | {"lambda_du": 1e-18, "mrt": 72.0}
    failed = [day for day, kind, _ in events if kind == "full"]
    log = passes("XV-1", *(day for day in YEARLY if day not in failed))
    (found,) = follow([row], log + [("XV-1", *own) for own in events], 3650, **FIRM).functions
    of_others = ("defeated_now", "rate_still_too_low")
    assert abs(found.recorded_pfd * 3650 - days_down) < 1e-8
    assert [own.code for own in found.notes if own.code not in of_others] == [code] * bool(code)


def test_a_bypass_keeps_its_hours(tmp_path):
    (register := tmp_path / "r.csv").write_text(
        "sif,tag,architecture,lambda_du,test_interval\nF,XV-1,1oo1,1e-18,8760 h"
    )
    (log := tmp_path / "l.csv").write_text(
        "tag,date,type,result\nXV-1,2020-01-01,full,pass\nXV-1,2020-01-05 08:00,bypass,\n"
        "XV-1,2020-01-05 14:00,restored,\nXV-1,2020-01-11 12:00,bypass,"
    )
    (found,) = moonpfd.follow_up(register, log, as_of="2020-01-11").functions
    assert_close([found.recorded_pfd, found.pfd_now], [6 / 252, 1], 1e-9)


@pytest.mark.parametrize(("tags", "verdict"), [("A", "met"), ("AB", "missed")])
def test_a_function_that_a_failed_retest_defeats_is_missed(follow, tags, verdict):
    log = passes("XV-1A", *YEARLY) + passes("XV-1B", *YEARLY)
    for leg in tags:
        log += [(f"XV-1{leg}", 3660, "demand", "fail"), (f"XV-1{leg}", 3661, "retest", "fail")]
    found = follow([PAIR], log, 3661, bypass=["XV-1B"], **FIRM)
    (function,) = found.functions
    assert function.pfd_avg < 1e-3
    assert (function.verdict, found.devices[0].down_since) == (verdict, on(3660))
    assert_close(function.pfd_now, -math.expm1(-1e-6 * 11 * DAY) if tags == "A" else 1, 1e-7)
    assert (function.sil, function.bypassed_pfd) == (3 if tags == "A" else 0, 1)


def test_high_demand_goes_alike_by_the_pfh(follow):
    row = PAIR | {"beta": 0.0, "demand": "high", "target_sil": 3, "lambda_du": 3e-6}
    log = passes("XV-1A", *YEARLY) + passes("XV-1B", *YEARLY)
    bypass = [("XV-1A", 365, "bypass", ""), ("XV-1A", 730, "restored", "")]
    sound, found = (follow([row], log + more, 3650, **FIRM).functions[0] for more in ([], bypass))
    assert (sound.verdict, found.verdict, found.moved_by) == ("met", "missed", ("downtime",))
    # For one year in ten, each failure of the other valve is one of the function.
    q, hazard = -math.expm1(-3e-6 * YEAR), 3e-6 * YEAR
    failures, working = 9 * q**2 + q, 9 * (1 - sound.designed_pfd) + q / hazard
    assert_close([found.recorded_pfh, found.pfh], [failures / (working * YEAR)] * 2, 1e-7)


def test_a_pfh_cannot_judge_time_without_protection(follow):
    row = VALVE | {"demand": "high", "target_sil": 1}
    log = [*passes("XV-1", *YEARLY), ("XV-1", 400, "bypass", ""), ("XV-1", 500, "restored", "")]
    (found,) = follow([row], log, 3650).functions
    assert (found.verdict, found.notes[0].code) == ("not judged", "defeated_in_high_demand")


@pytest.mark.parametrize(("vote", "power"), [("1oo1", 1), ("1oo2", 2), ("1oo3", 3)])
def test_a_certificate_over_its_record(follow, vote, power):
    row = {"tag": "UC-1", "fixed_pfd": 1e-4, "test_interval": YEAR, "architecture": vote}
    log = passes("UC-1", 0, 365, 1095, 1195)
    (found,) = follow([row], log, 1460).functions
    assert_close(found.recorded_pfd, 1e-4 * (1 + 2**power) / 2, 1e-12)
    assert_close([found.pfd_avg, found.pfd_now], [found.recorded_pfd, 1e-4], 1e-12)
    (overdue,) = follow([row], log, 1195 + 1095).functions
    assert_close([overdue.pfd_avg, overdue.pfd_now], [1e-4 * 3**power] * 2, 1e-12)
    log += [("UC-1", 1200, "bypass", ""), ("UC-1", 1346, "restored", "")]
    assert_close(follow([row], log, 1460).functions[0].recorded_pfd, 0.1, 5e-3)


@pytest.mark.parametrize(("failures", "verdict"), [(1, "met"), (2, "not judged")])
def test_a_certified_device_that_keeps_failing(follow, failures, verdict):
    row = {"tag": "UC-1", "fixed_pfd": 1e-4, "test_interval": YEAR, "target_sil": 2}
    log = [("UC-1", 365 * i, "full", "fail" if 0 < i <= failures else "pass") for i in range(5)]
    assert follow([row], log, 1500).functions[0].verdict == verdict


def test_an_old_installation_gives_an_age_and_no_time_under_observation(follow):
    row = VALVE | {"test_coverage": 0.8, "mission": 40 * YEAR, "target_sil": 1}
    log, installed = passes("XV-1", *YEARLY), ("XV-1", -3650, "installed", "")
    young, old = (follow([row], each, 3650, **FIRM) for each in (log, [installed, *log]))
    assert young.kinds == old.kinds
    assert young.functions[0].recorded_from == old.functions[0].recorded_from == on(0)
    ages = [-math.log1p(-own.functions[0].pfd_now) / 2e-7 / YEAR for own in (young, old)]
    assert_close(ages, [10, 20], 1e-7)
    assert [own.functions[0].notes[0].code for own in (young, old)] == [
        "age_unknown",
        "old_installation",
    ]
    # Whoever gives the start says that the log is whole since then.
    whole = follow([row], [installed, *log], 3650, start=on(-3650), **FIRM).functions[0]
    assert (whole.recorded_from, whole.moved_by) == (on(-3650), ("late tests",))


def test_an_old_installation_is_no_test(follow):
    rows = [VALVE, VALVE | {"sif": "G", "tag": "XV-2"}]
    found = follow(rows, [*passes("XV-2", 0), ("XV-1", -3650, "installed", "")], 100).functions[0]
    assert (found.sif, found.verdict, found.recorded_pfd) == ("F", "not judged", None)


def test_what_is_known_can_miss_where_a_device_has_no_record(follow):
    rows = [VALVE, VALVE | {"group": "other", "tag": "XV-2", "lambda_du": 1e-8}]
    log = [*passes("XV-1", *YEARLY), ("XV-1", 400, "bypass", ""), ("XV-1", 700, "restored", "")]
    (found,) = follow(rows, log, 3650).functions
    assert (found.verdict, found.recorded_pfd, found.pfd_now) == ("missed", None, None)
    (late,) = follow(rows, log + passes("XV-2", 3600), 3650).functions
    assert (late.recorded_from, late.notes[0].code) == (on(3600), "before_the_record")


def test_more_devices_than_legs_are_in_series(follow):
    log = passes("XV-1", 0, 365, 730) + passes("XV-2", 0, 730)
    one_row = [VALVE | {"tag": "XV-1, XV-2", "target_sil": 1}]
    two_rows = [VALVE | {"tag": tag, "lambda_du": 5e-7} for tag in ("XV-1", "XV-2")]
    assert_close(*(recorded(follow, rows, log, 800) for rows in (one_row, two_rows)), 1e-8)


def test_a_shared_device_is_down_for_all_its_legs(follow):
    rows = [PAIR | {"tag": tag, "leg": leg} for leg in "AB" for tag in (f"XV-1{leg}", "SV-1")]
    log = [own for tag in ("XV-1A", "XV-1B", "SV-1") for own in passes(tag, 0, 365)]
    bypass = [("SV-1", 100, "bypass", ""), ("SV-1", 173, "restored", "")]
    sound = follow(rows, log, 365, **FIRM).functions[0]
    assert_close(sound.recorded_pfd, sound.designed_pfd, 1e-7)
    assert_close(recorded(follow, rows, log + bypass, 365), 0.2, 0.03)


def test_cross_checks_between_real_dates_are_named(follow):
    row = PAIR | {"tag": "XV-1A/B/C", "architecture": "2oo3"}
    log = passes("XV-1A", *YEARLY)
    log += [own for leg in "BC" for own in passes(f"XV-1{leg}", 0, *range(180, 3650, 365))]
    assumed, without = (
        follow([row | more], log, 3650, **FIRM).functions[0] for more in ({}, {"cross_check": "no"})
    )
    assert [own.code for own in assumed.notes + without.notes] == ["cross_checks"]
    assert assumed.recorded_pfd < 0.99 * without.recorded_pfd


def test_a_doubt_is_weighed_over_the_record(follow):
    """The row may stand for two valves, each with the whole rate."""
    row = PAIR | {"architecture": "1oo1", "tag": "XV-1, XV-2", "lambda_du": 8e-7}
    log = passes("XV-1", *YEARLY) + passes("XV-2", *YEARLY)
    bypass = [("XV-1", 400, "bypass", ""), ("XV-1", 415, "restored", "")]
    verdicts = [
        follow([row], log + more, 3650, **FIRM).functions[0].verdict for more in ([], bypass)
    ]
    assert verdicts == ["met", "not judged"]


def test_the_register_as_operated_says_what_it_cannot_show():
    files = CASES / "late-repair.csv", CASES / "late-repair-log.csv"
    first, *_ = moonpfd.follow_up(*files, as_of="2025-06-01").register.notes
    assert (first.code, first.is_warning, "S1" in first) == ("dates_left_out", True, True)
