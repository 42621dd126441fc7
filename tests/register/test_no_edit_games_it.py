"""What must hold of any register: seeded random ones, with every feature and kind of target."""

import json
import random
from collections import Counter

import pytest
import registers
from support import assert_close

import moonpfd
from moonpfd import MONTH, YEAR, assess, assess_register, plan_register, verify

FUNCTIONS = [registers.function(seed) for seed in range(120)]
ROUTES = ["61511", "1H", "2H"]


def assessed(register_of, functions, route):
    return assess_register(register_of(*(row for rows in functions for row in rows)), route=route)


def on_one_device(change):
    """Make an edit of one device, which is one row or all that have its tag."""

    def edit(rows, rng):
        chosen = rng.choice(rows)
        same = [row is chosen or row.get("tag", 0) == chosen.get("tag") for row in rows]
        return [row | change(row) if is_it else row for row, is_it in zip(rows, same, strict=True)]

    return edit


def higher_rate(row):
    return {
        name: 1.5 * row[name] for name in ("lambda_du", "fixed_pfd", "fixed_pfh") if name in row
    }


def lower_coverage(row):
    changes = {"partial_coverage": 0.2} if "partial_coverage" in row else {}
    if "lambda_du" in row and (row["mission"] or "lifetime" in row):
        changes["test_coverage"] = row["test_coverage"] - 0.01
    return changes


def one_more_row(rows, rng):
    whole = {name: rows[0].get(name) for name in ("sif", *registers.OF_FUNCTION)}
    # A longer lifetime than any other would be another mission, and so another question.
    more = registers.device(rng, "none") | {
        "lifetime": rng.choice([None, registers.mission_of(rows)])
    }
    voted = [row for row in rows if "beta" in row]
    if voted and rng.random() < 0.5:
        names = ("group", "architecture", "beta", "beta_d", "leg", "cross_check")
        return [*rows, more | whole | {k: v for k, v in rng.choice(voted).items() if k in names}]
    return [*rows, more | whole | {"group": "more"}]


def tighter_target(rows, _):
    tighter = {"target_sil": lambda sil: sil + 1, "target_rrf": lambda rrf: 3 * rrf}
    tighter |= dict.fromkeys(("target_pfd", "target_pfh"), lambda limit: limit / 3)
    return [row | {k: tighter[k](v) for k, v in row.items() if k in tighter} for row in rows]


EDITS = {
    "higher rate": on_one_device(higher_rate),
    "lower coverage": on_one_device(lower_coverage),
    "lower capability": on_one_device(lambda row: {"capability": row["capability"] - 1}),
    "every other test": on_one_device(lambda row: {"test_interval": 2 * row["test_interval"]}),
    "one more row": one_more_row,
    "tighter target": tighter_target,
}


def test_the_functions_are_of_every_kind(register_of):
    results = assessed(register_of, FUNCTIONS, None)
    kinds = Counter((each.demand, each.meets_target, each.mission is None) for each in results)
    assert len(kinds) == 8
    assert min(kinds.values()) >= 3


@pytest.mark.parametrize("route", ROUTES)
@pytest.mark.parametrize("edit", EDITS)
def test_no_worsening_edit_flatters(register_of, edit, route):
    rng = random.Random(route)
    edited = [EDITS[edit](rows, rng) for rows in FUNCTIONS]
    results = (assessed(register_of, each, route) for each in (FUNCTIONS, edited))
    changed = 0
    for rows, before, after in zip(FUNCTIONS, *results, strict=True):
        assert after.pfd_avg >= 0.99 * before.pfd_avg, before.sif
        if all(row.get("cross_check") != "no" for row in rows):
            assert after.pfh >= 0.99 * before.pfh, before.sif
        assert after.sil <= before.sil, before.sif
        assert after.meets_target <= before.meets_target, before.sif
        changed += (after.pfd_avg, after.sil, after.meets_target) != (
            before.pfd_avg,
            before.sil,
            before.meets_target,
        )
    assert changed >= 3


def assert_same(results, others):
    others = {each.sif: each for each in others}
    for result in results:
        other = others[result.sif]
        assert_close([other.pfd_avg, other.pfh], [result.pfd_avg, result.pfh], 1e-10)
        assert (*barriers(other.verification), other.meets_target) == (
            *barriers(result.verification),
            result.meets_target,
        )


def barriers(found):
    return found.by_probability, found.by_architecture, found.by_capability, found.meets_target


@pytest.mark.parametrize("route", ROUTES)
def test_the_order_and_the_tags_are_immaterial(register_of, route):
    results, rows = (
        assessed(register_of, FUNCTIONS, route),
        [row for own in FUNCTIONS for row in own],
    )
    assert_same(
        results, assessed(register_of, [random.Random(route).sample(rows, len(rows))], route)
    )
    renamed = [row | {"tag": row["tag"][::-1]} if "tag" in row else row for row in rows]
    assert_same(results, assessed(register_of, [renamed], route))


@pytest.mark.parametrize("route", ROUTES)
def test_the_same_plant_as_json_and_by_hand(register_of, route):
    register = register_of(*(row for rows in FUNCTIONS for row in rows))
    results = assess_register(register, route=route)
    for rows, function, result in zip(FUNCTIONS, register.functions, results, strict=True):
        targets = {name: rows[0].get(name) for name in registers.OF_FUNCTION[1:]}
        targets["target"] = targets.pop("target_sil")
        as_json = moonpfd.model_from_dict(json.loads(json.dumps(function.model.to_dict())))
        for model, mission in (registers.by_hand(rows), (as_json, function.mission)):
            found = assess(model, mission)
            assert_close([found.pfd_avg, found.pfh], [result.pfd_avg, result.pfh], 1e-10)
            assert barriers(verify(model, mission, route=route, **targets)) == barriers(
                result.verification
            )


def test_a_result_never_contradicts_itself(register_of):
    register = register_of(*(row for rows in FUNCTIONS[:12] for row in rows))
    for result in assess_register(register, error_factor=1):
        assert result.meets_target == result.verification.meets_target == result.chance_of_target
        assert result.meets_target <= (result.sil >= (result.target_sil or 1))


@pytest.mark.parametrize("route", ["61511", "1H"])
def test_assess_confirms_each_plan(register_of, tmp_path, route):
    register = register_of(*(row for rows in FUNCTIONS[:60] for row in rows))
    offers = [YEAR / 2, YEAR, 2 * YEAR, 10 * YEAR, 40 * YEAR]
    plan = plan_register(register, offers, [MONTH, 3 * MONTH, None], route=route)
    moonpfd.write_results(
        tmp_path / "plan.csv", plan.register, [each.planned for each in plan.functions]
    )
    confirmed = assess_register(moonpfd.read_register(tmp_path / "plan.csv"))
    assert confirmed == [each.planned for each in plan.functions]
    for own in plan.functions:
        assert own.planned.meets_target == (own.status == "planned")
        # What is met now is met by the same tests, or more, which are on offer.
        assert own.status == "planned" or not own.present.meets_target
        assert all(group.interval <= (own.planned.mission or 40 * YEAR) for group in own.groups)
    assert 10 < Counter(own.status for own in plan.functions)["planned"] < 50
