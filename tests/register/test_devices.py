"""Devices are counted, and a doubt is settled by what it would change."""

import csv
import json
import math
import pickle
import re
from dataclasses import replace

import pytest
from logged_plants import START, followed, passes
from registers import save
from support import ROOT, assert_close

import moonpfd
from moonpfd import YEAR, InputError, assess_register, plan_register
from moonpfd._cli.main import main
from moonpfd._register.doubts import weigh
from moonpfd._typed.doubts import Doubt

CASES = ROOT / "tests" / "cases" / "devices"
EXPECTED = list(csv.DictReader((CASES / "expected.csv").read_text("utf-8").splitlines()))
#: So low that first-order formulas hold, and that every reading has SIL 4.
RATE = 1e-10
HAZARD = RATE * YEAR
ROW = {"lambda_du": RATE, "test_interval": YEAR, "beta": 0.0}
PAIR = ROW | {"architecture": "1oo2"}
#: One is SIL 2, and two in series are SIL 1.
TWO_VALVES = {"tag": "XV-1A/B", "lambda_du": 2e-6, "test_interval": YEAR}


def other_figures(said):
    return [float(figure) for figure in re.findall(r"would have a PFDavg of (\S+?),? ", said)]


@pytest.mark.parametrize("case", EXPECTED, ids=lambda case: case["file"])
def test_the_cases(capsys, case):
    status = main(["assess", str(CASES / case["file"]), "--format", "json"])
    out, said = capsys.readouterr()
    assert status == (2 if "refuse" in case["expect"] else 0)
    assert case["says"] in said
    assert said.partition(":")[0] == {"read": "", "warn": "warning"}.get(case["expect"], "error")
    if case["right"]:
        figures = other_figures(said) or [each["pfd_avg"] for each in json.loads(out)]
        assert_close(figures, [float(case["right"])], 5e-3)


@pytest.mark.parametrize(
    ("file", "answer", "right"),
    [
        ("one-solenoid-for-two-valves", "yes", 4.8931e-3),
        ("one-solenoid-for-two-valves", "no", 8.6e-4),
        ("one-tag-spelt-twice", "no", 7.3e-4),
        ("three-tags-in-1oo1", "yes", 8.709e-3),
        ("quantity-in-1oo1", "yes", 5.31e-3),
    ],
)
def test_the_lines_that_a_refusal_shows_settle_it(tmp_path, file, answer, right):
    with pytest.raises(InputError) as caught:
        moonpfd.read_register(CASES / f"{file}.csv")
    (problem,) = caught.value.problems
    assert problem.code == "doubt"
    (tmp_path / "m.toml").write_text(problem.mapping.replace("?", answer), "utf-8")
    register = moonpfd.read_register(CASES / f"{file}.csv", mapping=tmp_path / "m.toml")
    assert_close(assess_register(register)[0].pfd_avg, right, 0.02)


@pytest.mark.parametrize(
    ("rows", "code", "other"),
    [
        ([PAIR | {"tag": "XV-1A/B", "quantity": 2}], None, None),
        ([PAIR | {"tag": "XV-1"}, PAIR | {"tag": "SOV-1"}], None, None),
        ([PAIR | {"tag": "Solenoid"}, PAIR | {"tag": "XV-1A/B"}], None, None),
        ([PAIR | {"tag": "SOV-1", "quantity": 2}, PAIR | {"tag": "XV-1A/B"}], None, None),
        ([{"tag": "PLC-1A/B", "architecture": "1oo2", "fixed_pfd": 1e-5}], None, None),
        ([PAIR | {"tag": "XV-1A/B/C/D"}], "more_devices", 2 * HAZARD**2 / 3),
        ([PAIR | {"quantity": 5}], "more_devices", 3 * HAZARD**2 / 3),
        (
            [PAIR | {"tag": f"{t}-1A/B/C/D"} for t in ("XV", "UY")],
            "more_devices",
            8 * HAZARD**2 / 3,
        ),
        ([{"tag": "PLC-1, PLC-2", "fixed_pfd": 1e-5}], "more_devices", 2e-5),
        (
            [PAIR | {"leg": "A", "tag": "XV-1, XV-2"}, PAIR | {"leg": "B", "tag": "XV-3"}],
            "more_devices",
            2 * HAZARD**2 / 3,
        ),
        ([ROW | {"architecture": "2oo3", "quantity": 2}], "fewer_devices", HAZARD),
        ([ROW | {"architecture": "1oo3", "tag": "PT-1A/B"}], "fewer_devices", HAZARD**2 / 3),
        ([PAIR | {"quantity": 1}, PAIR | {"quantity": 2}], "may_be_shared", HAZARD / 2),
        (
            [PAIR | {"tag": "SOV-1"}, *(PAIR | {"leg": leg, "tag": "Valve"} for leg in "AB")],
            "may_be_shared",
            HAZARD / 2,
        ),
        ([PAIR | {"tag": "SOV-1, SOV-01"}], "near_tags_in_legs", HAZARD / 2),
        (
            [PAIR | {"tag": "XV-1, XV-2"}, PAIR | {"tag": "XV-3, XV-1"}],
            "near_tags_in_legs",
            HAZARD / 2,
        ),
    ],
)
def test_each_reading(register_of, rows, code, other):
    warnings = [note for note in register_of(*rows).notes if note.is_warning]
    assert [note.code for note in warnings] == ([code] if code else [])
    if code:
        assert_close(other_figures(warnings[0]), [other], 1e-3)


@pytest.mark.parametrize(
    ("cells", "is_refused"),
    [
        ({"target_sil": 2}, True),
        ({}, True),
        ({"target_rrf": 70}, True),
        ({"target_pfh": 3e-6}, True),
        ({"target_sil": 1}, False),
        ({"target_sil": 3}, False),
        ({"lambda_du": 1e-6}, False),
        ({"target_sil": 1, "quantity": 100_000}, True),
    ],
)
def test_only_a_doubt_that_turns_the_verdict_refuses(register_of, cells, is_refused):
    if is_refused:
        with pytest.raises(InputError, match="devices_confirmed"):
            register_of(TWO_VALVES | cells)
    else:
        register = register_of(TWO_VALVES | cells)
        assert [note.code for note in register.notes] == ["more_devices"]
        rate = (TWO_VALVES | cells)["lambda_du"]
        assert_close(assess_register(register)[0].pfd_avg, rate * YEAR / 2, 0.01)


@pytest.mark.parametrize(
    ("cell", "code"),
    [
        ("3 off", "more_devices"),
        ("0", None),
        ("2 (A/B)", "unreadable_quantity"),
        (1.5, "unreadable_quantity"),
    ],
)
def test_a_quantity_as_people_type_it(register_of, cell, code):
    assert [note.code for note in register_of(ROW | {"Qty": cell}).notes] == (
        [code] if code else []
    )


def test_doubts_that_are_harmless_alone_are_judged_together(register_of):
    # Each row has 2.8e-3: three such meet SIL 2, and four do not.
    rows = [
        TWO_VALVES | {"tag": f"{name}-1A/B", "group": name, "lambda_du": 6.4e-7, "target_sil": 2}
        for name in ("XV", "UY")
    ]
    assert register_of(rows[0], rows[1] | {"tag": "UY-1"}).functions
    with pytest.raises(InputError, match="together with its other doubts"):
        register_of(*rows)


def test_a_doubt_may_change_the_function_or_add_rows_to_it(register_of):
    rows = register_of(TWO_VALVES | {"tag": "XV-1", "target_sil": 2}).functions[0]._rows
    doubt = Doubt("more_devices", {}, "sif", row=2)
    second = rows.rows[0]._replace(place=1)
    others = ({}, {"of_function": {"target_sil": 3}}, {"more_rows": [second]})
    found = weigh([rows._replace(doubts=(doubt._replace(**each),)) for each in others], None)
    assert [each.is_decisive for each in found] == [False, True, True]


def test_a_doubt_is_weighed_again_by_another_route_and_after_a_pickle(register_of):
    rows = [PAIR | {"tag": tag, "target_sil": 3} for tag in ("SOV-1", "XV-1A/B")]
    register = register_of(*rows)
    assert assess_register(register)[0].meets_target
    # As release 0.3 stored it.
    old = replace(register.functions[0], _rows=register.functions[0]._rows._replace(doubts=None))
    for each in (register, replace(register, functions=(old,))):
        with pytest.raises(InputError, match="SIL 2, and miss"):
            assess_register(pickle.loads(pickle.dumps(each)), route="61511")


def test_the_other_functions_can_be_judged_all_the_same(tmp_path, capsys):
    rows = [ROW | {"sif": "A", "target_sil": 3}]
    rows += [PAIR | {"sif": "B", "tag": tag, "target_sil": 3} for tag in ("XV-1A/B", "SOV-1")]
    rows += [TWO_VALVES | {"sif": "C", "tag": "XV-2A/B", "target_sil": 2}]
    path = save(tmp_path / "r.csv", rows)
    assert main(["assess", str(path), "--keep-going", "--route", "61511", "--format", "json"]) == 2
    assert ["error" in each for each in json.loads(capsys.readouterr().out)] == [False, True, True]
    pytest.importorskip("pyarrow")
    _, second, third = moonpfd.assess_table(path, on_error="mark").to_pylist()
    assert ("shared" in second["notes"], third["meets_target"]) == (True, None)


def test_a_plan_and_a_follow_up_bear_both_readings(register_of, tmp_path):
    row = TWO_VALVES | {"lambda_du": 5e-7, "target_sil": 2}
    offers = [YEAR, 2 * YEAR, 4 * YEAR]
    plans = [plan_register(register_of(row | {"tag": tag}), offers) for tag in ("XV-1", "XV-1A/B")]
    assert [plan.functions[0].groups[0].interval / YEAR for plan in plans] == [4, 2]
    assert_close(other_figures(plans[1].register.notes[0]), [2 * 5e-7 * YEAR], 0.01)

    log = [*passes("XV-1A", -730, -365, 0), *passes("XV-1B", -730, -365, 0)]
    found = (followed(tmp_path, [row], log, day, prior_weight=1e9) for day in (100, 1200))
    early, late = (each.functions[0] for each in found)
    assert (early.verdict, late.verdict) == ("met", "not judged")
    # Two valves in series reach 1e-2 after 839 days.
    assert early.latest_test == late.latest_test
    assert_close((early.latest_test - START).days, 0.02 / 1e-6 / 24, 0.01)


@pytest.mark.parametrize(
    ("second", "differs"),
    [
        ({"tag": "XV-1A"}, False),
        ({"tag": "XV-1A", "test_interval": 52 * 168}, False),
        ({"tag": "XV-2A", "test_interval": 2 * YEAR}, False),
        ({"tag": "xv 1a", "test_interval": 2 * YEAR}, True),
        ({"tag": "XV-01B", "lambda_du": 2 * RATE}, True),
    ],
)
def test_a_device_on_which_functions_disagree(register_of, second, differs):
    first = PAIR | {"sif": "A", "tag": "XV-1A/B"}
    register = register_of(first, first | {"lambda_du": 9 * RATE}, ROW | {"sif": "B"} | second)
    assert ("device_differs" in [note.code for note in register.notes]) == differs


@pytest.mark.parametrize("spelling", ["XV-1A", "xv 1a", "XV-001A"])
def test_a_plan_gives_a_device_one_interval_and_counts_its_tests_once(register_of, spelling):
    valve = {"lambda_du": 2e-6, "test_interval": YEAR, "target_sil": 2, "test_cost": 100}
    pair = valve | {"sif": "A", "tag": "XV-1A/B", "architecture": "1oo2", "beta": 0.1}
    register = register_of(pair, valve | {"sif": "B", "tag": spelling})
    plans = plan_register(register, [YEAR, 5 * YEAR]).functions
    assert [plan.groups[0].interval for plan in plans] == [YEAR, YEAR]
    assert_close([math.fsum(p.tests for p in plans), sum(p.cost for p in plans)], [2, 200], 1e-12)
    alone = plan_register(register_of(pair), [YEAR, 5 * YEAR]).functions[0]
    assert alone.groups[0].interval == 5 * YEAR


def test_the_parts_of_an_assembly_are_one_test(register_of):
    part = ROW | {"tag": "XV-1", "target_sil": 1, "test_cost": 10}
    (plan,) = plan_register(register_of(part, part), [YEAR]).functions
    assert_close(plan.tests, 1, 1e-12)


def test_a_plan_leaves_a_device_with_a_certificate_as_it_is(register_of):
    certified = {"sif": "A", "tag": "UC-1", "fixed_pfd": 1e-4, "test_interval": YEAR}
    rows = [
        ROW | {"sif": "B", "group": tag, "tag": tag, "target_sil": 1} for tag in ("UC-1", "XV-1")
    ]
    register = register_of(certified, *rows)
    for planned in (register, replace(register, functions=register.functions[1:])):
        plan = plan_register(planned, [YEAR / 2, 5 * YEAR])
        assert [group.interval / YEAR for group in plan.functions[-1].groups] == [1, 5]
        assert [note.code for note in plan.notes] == ["device_certified"]


def test_the_diagram_names_each_legs_own_device(register_of, tmp_path):
    pytest.importorskip("jinja2")
    rows = [PAIR | {"tag": tag} for tag in ("SOV-1A/B", "XV-1A/B", "Booster")]
    of_legs = {"A": "UY-1,2", "B": "UY-3"}
    rows += [PAIR | {"group": "UY", "leg": leg, "tag": tag} for leg, tag in of_legs.items()]
    register = register_of(*rows, ROW | {"group": "PT", "architecture": "2oo3", "tag": "PT-1"})
    moonpfd.write_report(tmp_path / "r.html", register, assess_register(register))
    texts = re.findall(r">([^<]+)</text>", (tmp_path / "r.html").read_text("utf-8"))
    assert [text for text in texts if re.fullmatch(r"[A-Z]+-1\S*|Booster", text)] == [
        *("SOV-1A", "XV-1A", "Booster", "SOV-1B", "XV-1B", "Booster"),
        "UY-1,2",
        *["PT-1"] * 3,
    ]
