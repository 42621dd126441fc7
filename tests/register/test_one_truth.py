"""What-ifs, edits, saved results and the report all say the same of a register."""

import gc
import pickle
from dataclasses import replace

import pytest
from support import ROOT, assert_close

import moonpfd
from moonpfd import FIT, YEAR, Channel, FixedPFD, ProofTest, Series, Vote, assess, assess_register
from moonpfd._register import chance, columnar, verdicts

VALVE = {"lambda_du": 500 * FIT, "test_interval": YEAR}
PAIR = VALVE | {"architecture": "1oo2", "beta": 0.1}


@pytest.mark.parametrize(
    ("cells", "what_if", "pfd", "note"),
    [
        ({"test_interval": YEAR}, "4y", 4e-3, "is raised"),
        ({"test_interval": YEAR}, "6mo", 1e-3, "earns nothing"),
        ({"test_interval": YEAR, "fixed_pfh": 1e-8}, "2y", 2e-3, "PFH is left"),
        ({"test_interval": YEAR, "fixed_pfd": 0.5}, "4y", 1, "is raised"),
        ({"test_interval": YEAR, "fixed_pfd": None, "PFDavg": 1e-3}, "2y", 2e-3, "is raised"),
        ({"test_interval": YEAR, "architecture": "1oo2"}, "2y", 4e-3, "is raised"),
        ({"test_interval": YEAR, "architecture": "1oo3"}, "2y", 8e-3, "is raised"),
        ({}, "4y", 1e-3, "did not reach"),
    ],
)
def test_a_what_if_on_a_certificate(register_of, tmp_path, cells, what_if, pfd, note):
    register = register_of({"fixed_pfd": 1e-3} | cells, overrides={"test_interval": what_if})
    results = assess_register(register)
    assert_close(results[0].pfd_avg, pfd, 1e-15)
    assert note in " ".join(register.notes)
    moonpfd.write_results(tmp_path / "out.csv", register, results)
    assert assess_register(moonpfd.read_register(tmp_path / "out.csv")) == results


def test_the_new_columns(register_of):
    legs = [
        PAIR | {"leg": leg, "kind": kind, "tag": f"{kind} {i}", "lambda_du": fit * FIT}
        for i, (leg, kind, fit) in enumerate(
            [("A", "valve", 4), ("A", "relay", 1), ("B", "Valve", 1), ("B", "relay", 4)]
        )
    ]
    figures = {
        0.4: legs,
        0.5: [row | {"kind": None} for row in legs],
        1.0: [PAIR | {"lambda_du": FIT, "shared": "yes"}],
        0.2: [PAIR | {"lambda_du": FIT, "architecture": "2oo3", "beta_multiplier": "PDS"}],
    }
    for fit, rows in figures.items():
        assert_close(assess_register(register_of(*rows))[0].pfd_avg, fit * FIT * YEAR / 2, 1e-3)
    with pytest.raises(moonpfd.InputError, match="beta_multiplier"):
        register_of(PAIR | {"beta_multiplier": 0})


def test_too_many_pairings_ask_for_kinds(register_of):
    rows = [
        PAIR | {"leg": leg, "lambda_du": (i + k) * FIT, "kind": f"k{i}"}
        for k, leg in enumerate("AB")
        for i in range(1, 9)
    ]
    assert assess_register(register_of(*rows))[0].sil == 4
    with pytest.raises(moonpfd.InputError, match=r"row 2.*kind"):
        assess_register(register_of(*(row | {"kind": None} for row in rows)))


@pytest.mark.parametrize(
    "other",
    [
        {"lambda_du": 501 * FIT},
        {"sif": "G"},
        {"target_sil": 1},
        {"capability": 2},
        {"lambda_s": 900 * FIT},
        {"lambda_dd": 900 * FIT},
    ],
)
@pytest.mark.parametrize("name", ["out.csv", "out.html"])
def test_the_writers_refuse_another_runs_results(register_of, tmp_path, other, name):
    own = VALVE | {"target_sil": 2, "capability": 3, "mttr": 0}
    write = moonpfd.write_results if name == "out.csv" else moonpfd.write_report
    for first, second in ((own | other, own), (own, own | other)):
        results = assess_register(register_of(first))
        with pytest.raises(ValueError, match=r"not (this register's|its results)"):
            write(tmp_path / name, register_of(second), results)
    assert not (tmp_path / name).exists()


def test_results_by_pfd_alone_are_not_those_of_a_verified_register(register_of, tmp_path):
    results = assess_register(register_of(VALVE | {"target_sil": 2}))
    with pytest.raises(ValueError, match="not this register's"):
        moonpfd.write_results(
            tmp_path / "out.csv", register_of(VALVE | {"target_sil": 2, "capability": 1}), results
        )


def with_function(register, **changes):
    return replace(register, functions=(replace(register.functions[0], **changes),))


def test_every_edit_is_judged_and_saved(register_of, tmp_path):
    register = register_of(
        {"lambda_d": 1e-6, "dc": 0.5, "mttr": 8, "test_interval": YEAR}
        | {"architecture": "1oo2", "beta": 0.1},
        {"group": "PLC", "fixed_pfd": 1e-4, "mission": 20 * YEAR},
    )
    vote, solver = register.functions[0].model.members
    device = vote.members[0]
    devices = {
        "rate": 2e-6,
        "detected_rate": 9e-6,
        "mttr": 72.0,
        "mrt": 24.0,
        "safe_rate": 1e-6,
        "on_detection": "trip",
        "device_type": "B",
        "capability": 1,
        "name": "XV-1",
        "kind": "valve",
        "source": "guess",
        "tests": [
            ProofTest(2 * YEAR, 0.9, first=YEAR, duration=4, cost=5),
            ProofTest(730, 0.5, cost=1),
            ProofTest(10 * YEAR, renews=True),
        ],
    }
    votes = {"beta": 0.2, "beta_detected": 0.1, "beta_multiplier": 2.0, "m": 2, "name": "other"}
    models = [
        (replace(vote, members=[replace(device, **{k: v})] * 2), solver) for k, v in devices.items()
    ]
    models += [(replace(vote, **{name: value}), solver) for name, value in votes.items()]
    models += [
        (vote, replace(solver, **{k: v}))
        for k, v in {"pfd": 1e-2, "pfh": 1e-8, "capability": 1}.items()
    ]
    for members in models:
        changed = with_function(register, model=Series(*members))
        (result,) = assess_register(changed, route="1H")
        assert result.pfd_avg == assess(Series(*members), 20 * YEAR).pfd_avg
        moonpfd.write_results(tmp_path / "out.csv", changed, [result])
        assert moonpfd.read_register(tmp_path / "out.csv").functions[0].model.members == members


def test_edited_targets_and_missions_are_judged_and_saved(register_of, tmp_path):
    register = register_of(VALVE | {"target_sil": 2, "lifetime": 9 * YEAR})
    for changes, is_met in [
        ({"target_sil": None}, None),
        ({"target_pfd": 1e-3}, False),
        ({"demand": "high"}, False),
        ({"target_pfh": 6e-7}, True),
        ({"target_pfh": 4e-7}, False),
        ({"mission": YEAR / 4, "target_sil": 3}, True),
    ]:
        changed = with_function(register, **changes)
        results = assess_register(changed)
        assert results[0].meets_target is is_met
        moonpfd.write_results(tmp_path / "out.csv", changed, results)
        assert moonpfd.read_register(tmp_path / "out.csv").functions == changed.functions


def test_an_edit_that_rows_cannot_hold_is_judged_as_it_is(register_of):
    register = register_of(PAIR | {"lifetime": 1.5 * YEAR}, PAIR | {"lifetime": 1.5 * YEAR})
    model = register.functions[0].model
    worn = Series(Vote(1, [Channel(1e-5, [ProofTest(YEAR)], shape=2)] * 2, beta=0.1, name="g"))
    for changes in (
        {"model": worn},
        {"model": Series(*model.members, FixedPFD(0.01))},
        {"mission": None},
    ):
        changed = with_function(register, **changes)
        (function,), (result,) = changed.functions, assess_register(changed)
        assert result.pfd_avg == assess(function.model, function.mission).pfd_avg


def test_a_register_pickles_with_its_route_and_its_edits(register_of):
    register = moonpfd.plan_register(
        register_of(VALVE | {"target_sil": 1}), [4 * YEAR], route="1H"
    ).register
    for own in (register, with_function(register, target_sil=2)):
        again = pickle.loads(pickle.dumps(own))
        assert (again, assess_register(again)) == (own, assess_register(own))


def test_the_collector_is_left_alone(register_of):
    seen = []
    assess_register(
        register_of(VALVE, progress=lambda *_: seen.append(gc.isenabled())),
        progress=lambda *_: seen.append(gc.isenabled()),
    )
    assert set(seen) == {True}


def report(tmp_path, register, **options):
    pytest.importorskip("jinja2")
    moonpfd.write_report(tmp_path / "r.html", register, assess_register(register, **options))
    return (tmp_path / "r.html").read_text("utf-8")


def test_the_report_of_a_function_in_high_demand(tmp_path):
    text = report(tmp_path, moonpfd.read_register(ROOT / "examples" / "verification.csv"), iec=True)
    first, _, high = text.split("<section")[1:]
    assert ("Contributions to the PFH" in high, "Contributions to the PFD" in high) == (True, False)
    # A pair of contactors: β λ, and twice the rest of λ times the other's PFD.
    assert f"{1.8e-7 + 1.62e-6**2 * YEAR:.1e}"[:3] in high.partition("Contributions")[2]
    assert "only raises an alarm" in high
    assert "no safe failure rate: Safety PLC." in first


def test_the_report_shows_each_groups_architecture(register_of, tmp_path):
    common = PAIR | {
        "lambda_s": 1000 * FIT,
        "lambda_dd": 500 * FIT,
        "mttr": 8,
        "lifetime": 5 * YEAR,
        "mission": 20 * YEAR,
    }
    rows = [
        common | {"leg": leg, "tag": f"{kind}-{i}"}
        for i, leg in enumerate(["North", "East"])
        for kind in ("XV", "SOV")
    ]
    rows[0]["test_interval"] = rows[2]["test_interval"] = 2 * YEAR
    text = report(tmp_path, register_of(*rows))
    cells = text.partition("Architecture of each group")[2].partition("</table>")[0]
    for phrase in (">1<", ">75%<", ">50%<", "East, North", "XV-1 with XV-0", "least favourable"):
        assert phrase in cells
    assert text.index("Leg East") < text.index("XV-1</td>") < text.index("Leg North")
    assert ("<th>Replaced</th>" in text, "every 5 y" in text, "5y (100%)" in text) == (
        True,
        True,
        False,
    )


def test_the_rows_of_a_model_that_no_rows_describe(register_of, tmp_path):
    register = register_of(VALVE | {"group": "a"}, PAIR, PAIR)
    _, pair = register.functions[0].model.members
    changed = with_function(register, model=Series(pair, FixedPFD(0.01, name="new")))
    (result,) = assess_register(changed, iec=True)
    assert [(g.group, g.architecture, g.row) for g in result.groups] == [
        ("g", "1oo2", 3),
        ("new", "1oo1", 0),
    ]
    assert (result.groups[1].pfd_avg, result.groups[1].pfd_iec) == (0.01, 0.01)
    with pytest.warns(moonpfd.ModelWarning, match="cannot show"):
        moonpfd.write_results(tmp_path / "out.csv", changed, [result])
    assert (tmp_path / "out.csv").read_text().count(repr(result.pfd_avg)) == 3


def test_a_result_holds_all_that_its_function_was_judged_by(register_of):
    targets = {"target_sil": 1, "target_rrf": 20, "target_pfd": 0.04, "target_pfh": 1e-6}
    legs = [
        PAIR | {"leg": leg, "tag": "valve", "lambda_s": 1e-6, "mission": 9 * YEAR} for leg in "AB"
    ]
    register = register_of(*legs, VALVE | {"group": "relay", "leg": "A"} | targets)
    (function,), (result,) = register.functions, assess_register(register, iec=True, route="2H")
    for holder in (function, result):
        assert {name: getattr(holder, name) for name in targets} == targets
        assert (holder.sif, holder.demand, holder.mission) == ("F", "high", 9 * YEAR)
    exact, iec = (assess(function.model, 9 * YEAR, method=method) for method in ("exact", "iec"))
    assert (result.rrf, result.pfh, result.trip_rate) == (exact.rrf, exact.pfh, exact.trip_rate)
    assert (result.pfd_iec, result.pfh_iec, result.route) == (iec.pfd_avg, iec.pfh, "2H")
    pair = assess(function.model.members[0], 9 * YEAR).pfd_avg
    assert [
        (g.group, g.architecture, g.row, g.tag, g.leg, g.joined_pfd_avg) for g in result.groups
    ] == [
        ("g", "1oo2", 2, "valve", "A", pair),
        ("g", "1oo2", 3, "valve", "B", pair),
        ("relay", "1oo1", 4, None, None, None),
    ]
    assert_close([g.pfd_iec for g in result.groups], [500 * FIT * YEAR / 2] * 3, 1e-12)


def test_every_batch_is_assessed(register_of, monkeypatch):
    rows = [VALVE | {"sif": f"F{i}", "lambda_du": i * FIT} for i in range(1, 6)]
    results = assess_register(register_of(*rows))
    for module in (columnar, verdicts):
        monkeypatch.setattr(module, "BATCH", 2)
    assert assess_register(register_of(*rows)) == results


def test_a_chance_draws_detected_failures_too_and_is_0_behind_a_barrier(register_of):
    analyser = VALVE | {"lambda_du": 1e-12, "lambda_dd": 1e-5, "mttr": 100, "target_pfd": 2e-3}
    (result,) = assess_register(register_of(analyser), error_factor=2)
    assert abs(result.chance_of_target - 0.95) < 0.005
    (result,) = assess_register(register_of(analyser | {"capability": 1}), error_factor=2)
    assert (result.chance_of_target, result.error_factor) == (0, 2)
    limited = VALVE | {
        "target_pfd": 0.05,
        "target_pfh": 500 * FIT,
        "architecture": "2oo2",
        "lambda_du": 250 * FIT,
        "demand": "low",
    }
    (result,) = assess_register(register_of(limited | {"mission": YEAR / 2}), error_factor=2)
    assert abs(result.chance_of_target - 0.5) < 0.005
    for factor in (0.9, 101):
        with pytest.raises(ValueError, match="error_factor"):
            assess_register(register_of(analyser), error_factor=factor)


def test_several_edits_of_one_row_are_all_saved(register_of, tmp_path):
    device = Channel(1e-6, [ProofTest(2 * YEAR)])
    changed = with_function(register_of(VALVE), model=Series(Vote(1, [device], name="g"), name="F"))
    moonpfd.write_results(tmp_path / "out.csv", changed, assess_register(changed))
    assert moonpfd.read_register(tmp_path / "out.csv").functions == changed.functions
    assert "lambda_dd" not in (tmp_path / "out.csv").read_text()


def test_a_function_from_another_file_is_not_shown_by_this_ones_rows(register_of, tmp_path):
    others = register_of(VALVE | {"sif": "A"}, PAIR, PAIR).functions[1:]
    for register in (register_of(VALVE), register_of(VALVE | {"sif": "A"}, VALVE)):
        mixed = replace(register, functions=others)
        with pytest.warns(moonpfd.ModelWarning, match="cannot show"):
            moonpfd.write_results(tmp_path / "out.csv", mixed, assess_register(mixed))


def test_a_chance_is_of_all_limits_and_is_never_rounded_up(register_of):
    targets = {"target_pfd": 500 * FIT * YEAR / 2, "target_pfh": 9e-6, "demand": "low"}
    (result,) = assess_register(register_of(VALVE | targets), error_factor=2)
    assert abs(result.chance_of_target - 0.5) < 0.005
    words = [chance.chance_in_words(each) for each in (0.899, 0.99, 0.991)]
    assert words == ["89%", "99%", "over 99%"]


def test_an_edit_of_one_parts_beta_is_saved(register_of, tmp_path):
    register = register_of(
        PAIR, PAIR | {"beta": 0.05}, {"group": "PLC", "fixed_pfd": 1e-4, "architecture": None}
    )
    vote, solver = register.functions[0].model.members
    changed = with_function(
        register, model=Series(replace(vote, beta=[0.1, 0.3]), solver, name="F")
    )
    (result,) = assess_register(changed)
    assert (result.verification, result.groups[2].architecture) == (None, "1oo1")
    moonpfd.write_results(tmp_path / "out.csv", changed, [result])
    assert moonpfd.read_register(tmp_path / "out.csv").functions == changed.functions


def test_a_result_with_another_pfh_is_refused(register_of, tmp_path):
    register = register_of(VALVE | {"demand": "high"})
    (result,) = assess_register(register)
    for changes in ({"pfh": 0.99 * result.pfh}, {"pfh": 1.01 * result.pfh}, {"trip_rate": 1.0}):
        with pytest.raises(ValueError, match="not this register's"):
            moonpfd.write_results(tmp_path / "out.csv", register, [replace(result, **changes)])
