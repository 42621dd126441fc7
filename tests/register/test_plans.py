"""Plans for edited registers, for devices that functions share, and for high demand."""

import csv
from dataclasses import replace
from itertools import product

import pytest
from support import assert_close

import moonpfd
from moonpfd import (
    FIT,
    MONTH,
    YEAR,
    Channel,
    FixedPFD,
    ProofTest,
    Series,
    Shared,
    Vote,
    assess,
    assess_register,
    plan_register,
)
from moonpfd._register.plan import candidates, joint, links, pfh_credit

OFFERS = [YEAR, 2 * YEAR, 4 * YEAR, 8 * YEAR]


def row(fit, **cells):
    return {"lambda_du": fit * FIT, "test_interval": YEAR} | cells


def years(plan):
    return [[group.interval / YEAR for group in each.groups] for each in plan.functions]


def edited(register, **changes):
    return replace(register, functions=(replace(register.functions[0], **changes),))


def saved(tmp_path, plan):
    results = [each.planned for each in plan.functions]
    moonpfd.write_results(tmp_path / "plan.csv", plan.register, results)
    return moonpfd.read_register(tmp_path / "plan.csv")


def test_a_plan_follows_an_edited_register(register_of, tmp_path):
    register = register_of(row(200, target_sil=2))
    worse = Series(Vote(1, [Channel(2000 * FIT, [ProofTest(YEAR)])], name="g"), name="F")
    edits = [({}, 8), ({"model": worse}, 1), ({"target_sil": 3}, 1), ({"mission": 5 * YEAR}, 4)]
    for changes, interval in [*edits, ({"target_rrf": 500.0}, 2)]:
        plan = plan_register(edited(register, **changes), OFFERS)
        assert years(plan) == [[interval]]
        assert assess_register(saved(tmp_path, plan)) == [plan.functions[0].planned]


def test_a_model_that_no_rows_describe_is_planned_and_keeps_its_sharing(register_of, tmp_path):
    air, valve = (Channel(fit * FIT, [ProofTest(YEAR)]) for fit in (1000, 10))
    supply = Shared(air)
    model = Series(Vote(1, [Series(supply, valve)] * 2), Vote(1, [supply, Vote(1, [valve] * 2)]))
    plan = plan_register(edited(register_of(row(1, target_sil=2)), model=model), OFFERS)
    assert years(plan) == [[2, 2]]
    assert_close(plan.functions[0].planned.pfd_avg, 1000 * FIT * YEAR, 0.01)
    with pytest.warns(moonpfd.ModelWarning, match="cannot show"):
        saved(tmp_path, plan)
    assert "do not show" in (tmp_path / "plan.csv").read_text()


def test_a_certificate_at_its_limit_is_met_certain_and_planned(register_of):
    register = register_of({"fixed_pfd": 1e-3, "target_rrf": 1000})
    (result,) = assess_register(register, error_factor=3)
    (plan,) = plan_register(register, OFFERS).functions
    assert (result.meets_target, result.chance_of_target, plan.status) == (True, 1, "planned")


def test_a_saved_plan_keeps_its_route(register_of, tmp_path):
    register = register_of(row(10, device_type="B", capability=3, target_sil=2))
    plan = plan_register(register, OFFERS, route="1H")
    for again in (plan.register, saved(tmp_path, plan)):
        assert [(each.route, each.meets_target) for each in assess_register(again)] == [
            ("1H", False)
        ]
    assert assess_register(again, route="61511")[0].meets_target
    assert assess_register(register_of(row(10) | {"Architecture Route": "1h"}))[0].route == "1H"
    with pytest.raises(ValueError, match="just one of"):
        register_of(row(10, architecture_route="1H"), row(10, architecture_route="2H"))


def test_no_interval_is_longer_than_the_mission_or_as_short_as_the_bypass(register_of):
    register = register_of(row(1, mission=4 * YEAR, test_duration=8, target_sil=1))
    assert years(plan_register(register, OFFERS)) == [[4]]
    for offer in (8, 5 * YEAR):
        (plan,) = plan_register(register, [offer]).functions
        assert (plan.status, "No offered interval" in plan.reason) == ("no plan", True)


def test_a_staggered_test_keeps_its_share_and_a_replacement_its_time(register_of, tmp_path):
    common = {
        "architecture": "1oo2",
        "beta": 0.0,
        "target_sil": 2,
        "lifetime": 8 * YEAR,
        "mission": 16 * YEAR,
    }
    register = register_of(
        *(
            row(100, leg=leg, first_test=first * YEAR, **common)
            for leg, first in (("A", 1), ("B", 0.5))
        )
    )
    plan = plan_register(register, [4 * YEAR])
    legs = saved(tmp_path, plan).functions[0].model.members[0].members
    assert [[(t.every, t.first) for t in leg.tests] for leg in legs] == [
        [(4 * YEAR, first), (8 * YEAR, None)] for first in (None, 2 * YEAR)
    ]
    assert_close([plan.functions[0].present_tests, plan.functions[0].tests], [2, 0.5], 1e-12)


def sharing(tag="XV-1", **of_second):
    """The first function could test the valve every 8 years, and the second every 2."""
    first = row(200, sif="A", tag=tag, target_sil=2)
    return first, row(200, sif="B", tag=tag.replace("-", " ").lower()) | (
        {"target_rrf": 500} | of_second
    )


def test_one_device_in_two_functions_gets_one_interval(register_of):
    plan = plan_register(register_of(*sharing()), OFFERS)
    assert years(plan) == [[2], [2]]
    assert "one interval" in plan.notes[0]
    assert years(plan_register(register_of(*sharing("Valve")), OFFERS)) == [[8], [2]]


@pytest.mark.parametrize(("target", "status"), [(None, "no target"), (1e6, "no plan")])
def test_a_function_that_is_not_planned_keeps_its_device_from_rarer_tests(
    register_of, target, status
):
    register = register_of(*sharing(target_rrf=target, test_interval=3 * YEAR))
    plan = plan_register(register, OFFERS)
    assert (years(plan), plan.functions[1].status) == ([[3], [3]], status)
    assert years(plan_register(edited(register), OFFERS)) == [[3]]
    assert years(plan_register(edited(register, target_sil=3), OFFERS)) == [[1]]
    tighter = replace(
        register, functions=(*edited(register, target_sil=3).functions, register.functions[1])
    )
    assert years(plan_register(tighter, OFFERS)) == [[1], [1]]


def test_a_function_that_is_not_planned_keeps_its_partial_tests_and_its_time_in_bypass(register_of):
    strokes = {"partial_interval": 3 * MONTH, "partial_coverage": 0.5}
    rows = [each | strokes for each in sharing(target_rrf=None)]
    plan = plan_register(register_of(*rows), OFFERS, [MONTH, 6 * MONTH, None])
    assert [each.groups[0].partial_interval for each in plan.functions] == [3 * MONTH] * 2
    first, second = sharing(target_rrf=None, test_interval=3 * YEAR, test_duration=1)
    plan = plan_register(register_of(first | {"target_sil": 3}, second), OFFERS)
    assert (years(plan), plan.functions[0].status) == ([[1], [3]], "no plan")


@pytest.mark.parametrize("most_tried", [256, 1])
def test_shared_devices_against_brute_force(register_of, monkeypatch, most_tried):
    monkeypatch.setattr(joint, "_MOST_TRIED", most_tried)
    devices = {"PT-1": (300, 100), "PT-2": (500, 900), "PLC-1": (50, 500), "XV-1": (400, 700)}
    functions = {"A": (["PT-1", "PLC-1", "XV-1"], 1e-2), "B": (["PT-2", "PLC-1", "XV-1"], 1.2e-2)}
    rows = [
        row(
            devices[tag][0],
            sif=sif,
            group=tag,
            tag=tag,
            test_cost=devices[tag][1],
            target_pfd=limit,
        )
        for sif, (tags, limit) in functions.items()
        for tag in tags
    ]

    def cost(plan):
        return sum(devices[tag][1] / interval for tag, interval in plan.items())

    def is_met(plan):
        def pfd(tags):
            return assess(
                Series(*(Channel(devices[t][0] * FIT, [ProofTest(plan[t])]) for t in tags))
            ).pfd_avg

        return all(pfd(tags) <= limit for tags, limit in functions.values())

    plans = (dict(zip(devices, each, strict=True)) for each in product(OFFERS, repeat=4))
    least = min(map(cost, filter(is_met, plans)))
    plan = plan_register(register_of(*rows), OFFERS)
    found = {(group.group, group.interval) for each in plan.functions for group in each.groups}
    assert len(found) == 4
    assert is_met(dict(found))
    assert cost(dict(found)) <= least * (1 + 1e-12 if most_tried > 1 else 1.5)
    assert any("slightly cheaper" in note for note in plan.notes) == (most_tried == 1)


def test_too_many_plans_are_thinned_with_a_note(register_of, monkeypatch):
    register = register_of(*(row(100 * i, group=f"g{i}", target_sil=2) for i in (1, 2, 3, 4)))
    exact = plan_register(register, OFFERS)
    monkeypatch.setattr(candidates, "_MOST_COMBINATIONS", 20)
    thinned = plan_register(register, OFFERS)
    assert (years(thinned), exact.notes, len(thinned.notes)) == (years(exact), (), 1)


def test_missing_costs_are_not_taken_for_0(register_of):
    rows = row(300, target_sil=2, test_cost=9), row(300, group="h")
    plan = plan_register(register_of(*rows), OFFERS)
    assert (plan.functions[0].cost, "costs are missing" in plan.notes[0]) == (None, True)


def test_rare_tests_do_not_cure_a_contactor(register_of):
    register = register_of(row(20_000, mission=20 * YEAR, demand="high", target_sil=1))
    assert plan_register(register, [YEAR, 20 * YEAR]).functions[0].status == "no plan"
    sound = register_of(row(9000, mission=20 * YEAR, demand="high", target_sil=1))
    assert years(plan_register(sound, [YEAR, 20 * YEAR])) == [[20]]


def test_a_plan_takes_no_credit_where_the_pfh_falls(register_of):
    """A contactor that is mostly failed hides the worst hours of a pair beside it."""

    def function(every):
        pair = Vote(1, [Channel(1000 * FIT, [ProofTest(20 * YEAR)])] * 2)
        return Series(pair, Channel(9000 * FIT, [ProofTest(every)]))

    frequent, rare = (assess(function(every)).pfh for every in (YEAR, 20 * YEAR))
    assert rare < frequent
    limit = (rare + frequent) / 2
    register = register_of(
        row(1000, architecture="1oo2", beta=0.0, target_pfh=limit), row(9000, group="h")
    )
    assert plan_register(register, [20 * YEAR]).functions[0].status == "no plan"


def test_a_plan_takes_no_credit_past_the_peak_of_a_diverse_pair(register_of):
    common = {"architecture": "1oo2", "beta": 0.0, "mttr": 8, "target_pfh": 1.8e-6}
    legs = [row(30_000, leg="A", lambda_dd=1e-4, **common), row(1000, leg="B", **common)]
    seldom = [register_of(*legs, overrides={"test_interval": f"{k}y"}) for k in (8, 32)]
    assert [assess_register(each)[0].meets_target for each in seldom] == [False, True]
    register = register_of(*legs)
    assert plan_register(register, [32 * YEAR]).functions[0].status == "no plan"
    assert years(plan_register(register, [4 * YEAR, 32 * YEAR])) == [[4]]


def test_where_the_pfh_may_fall():
    def may_fall(*tests, mission=None, **options):
        return pfh_credit.may_fall(Channel(0.01, tests, **options), 10.0, mission)

    assert [pfh_credit.may_fall(Channel(0.01, [ProofTest(1)]), t, None) for t in (29, 31)] == [
        False,
        True,
    ]
    # The hazard is 0.01 (0.5 * 10 + 0.5 * life), which passes 0.3 at a life of 50.
    assert [may_fall(ProofTest(1, 0.5), mission=life) for life in (49, 51)] == [False, True]
    replaced = [
        may_fall(ProofTest(1, 0.5), ProofTest(life, renews=True), mission=m)
        for life in (49, 51)
        for m in (None, 99)
    ]
    assert replaced == [False, False, True, True]
    assert [may_fall(mission=life) for life in (29, 31)] == [False, True]
    assert may_fall(ProofTest(1), shape=0.5)
    pair = [Channel(1e-9, [ProofTest(1)])] * 2
    votes = [
        Vote(1, pair, beta=beta, cross_check=checks)
        for beta in (0, 0.1)
        for checks in (True, False)
    ]
    assert [pfh_credit.may_fall(vote, 1, None) for vote in votes] == [False, False, False, True]


def test_a_plan_without_credit_counts_every_group_and_every_partial_test(register_of):
    """The pair peaks at 1.86e-6, with which the relay and the certificate pass the limit."""
    common = {"architecture": "1oo2", "beta": 0.0, "mttr": 8, "target_pfd": 1, "mission": 64 * YEAR}
    legs = [row(30_000, leg="A", lambda_dd=1e-4, **common), row(1000, leg="B", **common)]
    others = [row(100, group="relay"), {"group": "PLC", "fixed_pfd": 1e-5, "fixed_pfh": 1e-7}]
    statuses = [
        plan_register(register_of(*legs, *others, overrides={"target_pfh": limit}), [32 * YEAR])
        .functions[0]
        .status
        for limit in (2.03e-6, 2.1e-6)
    ]
    assert statuses == ["no plan", "planned"]


@pytest.mark.parametrize("margin", [0, 0.25])
@pytest.mark.parametrize(
    "limits",
    [{"target_pfd": 3e-3}, {"target_pfh": 1.2e-7, "target_pfd": 2e-3}, {"target_pfh": 1.25e-7}],
)
def test_a_plan_for_either_figure_against_brute_force(register_of, limits, margin):
    limits = {name: limit / (1 - margin) for name, limit in limits.items()}
    strokes = {"partial_interval": MONTH, "partial_coverage": 0.5}
    rows = [
        row(900, architecture="1oo2", beta=0.05, mission=8 * YEAR, **strokes, **limits),
        {"group": "PLC", "fixed_pfd": 1e-4, "fixed_pfh": 1e-9, "architecture": "1oo2"},
        row(500, group="h", architecture="2oo3", beta=0.1),
    ]
    offered, plans = [6 * MONTH, 2 * YEAR, None], []
    for first, partial, second in product(OFFERS, offered, OFFERS):
        valve = Channel(
            900 * FIT, [ProofTest(first), *[ProofTest(partial or 1, 0.5)] * bool(partial)]
        )
        sensors = Vote(2, [Channel(500 * FIT, [ProofTest(second)])] * 3, beta=0.1)
        found = assess(
            Series(Vote(1, [valve] * 2, beta=0.05), FixedPFD(1e-4, pfh=1e-9), sensors), 8 * YEAR
        )
        figures = {"target_pfd": found.pfd_avg, "target_pfh": found.pfh}
        if (partial or 0) <= first and all(
            figures[k] <= v * (1 - margin) for k, v in limits.items()
        ):
            plans.append(YEAR * (2 / (partial or first) + 3 / second))
    (plan,) = plan_register(register_of(*rows), OFFERS, offered, margin=margin).functions
    assert_close([plan.present_tests, plan.tests], [27, min(plans)], 1e-12)
    assert (plan.sif, plan.reason, plan.planned.meets_target) == ("F", "", True)
    assert [
        (g.group, g.rows, g.present_interval, g.present_partial_interval) for g in plan.groups
    ] == [("g", (2,), YEAR, MONTH), ("h", (4,), YEAR, None)]
    assert plan.present == assess_register(register_of(*rows))[0]


@pytest.mark.parametrize("limit", [0.02, 0.06, 0.08, 0.11])
def test_groups_that_are_bypassed_together_against_brute_force(register_of, limit):
    # Their PFDs add up to far more than the function's.
    devices = {"a": (900, 200.0), "b": (3000, 200.0), "c": (5000, 0.0)}
    rows = [
        row(rate, group=name, test_duration=hours, mission=9 * YEAR, target_pfd=limit)
        for name, (rate, hours) in devices.items()
    ]

    def pfd(plan):
        tests = zip(devices.values(), plan, strict=True)
        parts = (Channel(fit * FIT, [ProofTest(t, duration=hours)]) for (fit, hours), t in tests)
        return assess(Series(*parts), 9 * YEAR).pfd_avg

    plans = [plan for plan in product(OFFERS, repeat=3) if pfd(plan) <= limit]
    (found,) = plan_register(register_of(*rows), OFFERS).functions
    assert (found.status == "planned") == bool(plans) == (limit > 0.02)
    if plans:
        least = min(sum(9 * YEAR // every for every in plan) for plan in plans) / 9
        assert_close(found.tests, least, 1e-12)


def test_partial_tests_that_stay_bound_the_interval(register_of, tmp_path):
    def pair(**cells):
        return row(
            100, architecture="1oo2", beta=0.1, target_sil=1, test_interval=4 * YEAR, **cells
        )

    rows = [pair(partial_interval=k * YEAR, partial_coverage=0.5) for k in (1, 2)]
    assert plan_register(register_of(*rows, pair()), [YEAR]).functions[0].status == "no plan"
    plan = plan_register(register_of(*rows, pair()), [YEAR, 2 * YEAR])
    leg = saved(tmp_path, plan).functions[0].model.members[0].members[0]
    assert [[test.every / YEAR for test in part.tests] for part in leg.members] == [
        [2, 1],
        [2, 2],
        [2],
    ]
    assert plan.functions[0].groups[0].partial_interval == YEAR


def test_a_planned_register_has_the_notes_of_its_new_intervals(register_of, tmp_path):
    register = register_of(
        row(1, test_interval=9 * YEAR, mission=8 * YEAR, target_sil=1, remark="x")
    )
    plan = plan_register(register, OFFERS)
    assert (len(register.notes), plan.register.notes) == (2, register.notes[:1])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"margin": -0.1}, "margin"),
        ({"margin": 1}, "margin"),
        ({"intervals": [0]}, "greater than 0"),
        ({"intervals": []}, "0 values"),
        ({"partial_intervals": []}, "0 values"),
    ],
)
def test_bad_offers(register_of, arguments, message):
    with pytest.raises(ValueError, match=message):
        plan_register(register_of(row(1)), **({"intervals": OFFERS} | arguments))


def test_what_is_shared_by_any_name_is_one_device(register_of):
    rows = [each | {"architecture": "1oo2", "shared": "yes"} for each in sharing("Air")]
    assert years(plan_register(register_of(*rows), OFFERS)) == [[2], [2]]
    assert sorted(map(sorted, links.connected([[1, 2], [3], [4, 5], [5, 2], [6, 3]]))) == [
        [1, 2, 4, 5],
        [3, 6],
    ]


def test_a_new_partial_interval_is_no_longer_than_the_proof_interval(register_of):
    register = register_of(
        row(
            1, target_sil=1, test_interval=4 * YEAR, partial_interval=2 * YEAR, partial_coverage=0.5
        )
    )
    plans = [
        plan_register(register, [YEAR], [partial]).functions[0] for partial in (MONTH, 2 * YEAR)
    ]
    assert [each.status for each in plans] == ["planned", "no plan"]


def test_a_shared_device_is_paid_for_once(register_of):
    """With 2 years for one device and 1 for the others, it is the two transmitters that wait."""
    rows = [
        row(300, sif=sif, group=tag, tag=tag, test_cost=cost, target_pfd=4e-3)
        for sif in "12"
        for tag, cost in (("XV-1", 150), (f"PT-{sif}", 100))
    ]
    assert years(plan_register(register_of(*rows), [YEAR, 2 * YEAR])) == [[1, 2], [1, 2]]


def test_why_a_shared_device_leaves_no_plan(register_of):
    first, second = sharing(target_rrf=None, test_interval=3 * YEAR, test_duration=1)
    plan = plan_register(register_of(first | {"target_sil": 3}, second), OFFERS).functions[0]
    assert ("PFDavg on offer is 2.6" in plan.reason, "in common" in plan.reason) == (True, True)
    plan = plan_register(register_of(first | {"target_sil": 4}), OFFERS).functions[0]
    assert "in common" not in plan.reason


def test_a_model_that_is_one_vote_is_planned(register_of):
    model = Vote(1, [Channel(2000 * FIT, [ProofTest(YEAR, cost=0.5)])] * 2, beta=0.1)
    (plan,) = plan_register(
        edited(register_of(row(1, target_sil=3)), model=model), OFFERS
    ).functions
    assert (plan.groups[0].interval, plan.cost) == (YEAR, 1)


def test_a_plan_for_shared_and_staggered_devices_is_saved(register_of, tmp_path):
    common = {"architecture": "1oo2", "beta": 0.1, "target_sil": 1}
    rows = [
        row(10, leg=leg, tag=tag, **common) | cells
        for leg, first in (("A", YEAR), ("B", YEAR / 2))
        for tag, cells in (("SOV-1", {}), ("valve", {"first_test": first}))
    ]
    plan = plan_register(register_of(*rows), [2 * YEAR])
    assert saved(tmp_path, plan).functions == plan.register.functions
    lines = list(csv.DictReader((tmp_path / "plan.csv").read_text().splitlines()))
    assert [line["first_test"] for line in lines] == ["", "2 y", "", "1 y"]


def test_a_perfect_partial_test_is_no_replacement(register_of):
    register = register_of(
        row(
            1,
            target_sil=1,
            test_cost=50,
            partial_cost=0,
            partial_interval=MONTH,
            partial_coverage=1.0,
        )
    )
    (plan,) = plan_register(register, [2 * YEAR], [None]).functions
    assert (plan.groups[0].present_partial_interval, plan.groups[0].partial_interval) == (
        MONTH,
        None,
    )
    assert_close([plan.present_cost, plan.cost], [50, 25], 1e-12)
