"""Which parts of legs fail together, and what the library says that it takes for granted."""

import json
from dataclasses import replace
from itertools import permutations, product

import numpy as np
import pytest
from support import assert_close, assert_same_bits

from moonpfd import (
    FIT,
    MONTH,
    YEAR,
    Channel,
    ModelWarning,
    Parameter,
    ProofTest,
    Series,
    Shared,
    Study,
    Vote,
    assess,
    verify,
)
from moonpfd._cli.main import main

VALVE = Channel(1e-6, [ProofTest(YEAR)], name="valve")


@pytest.mark.parametrize("seed", range(12))
def test_open_pairings_are_the_worst_that_kinds_could_give(seed):
    rng = np.random.default_rng(seed)
    (m, n, parts), cross_check = [(1, 2, 3), (2, 3, 2), (1, 3, 2)][seed % 3], seed < 6

    def part():
        tests = [ProofTest(rng.choice([MONTH, YEAR, 4 * YEAR]), rng.choice([0.9, 1]))]
        return Channel(10 ** rng.uniform(-7, -6), tests, detected_rate=1e-5 * rng.random(), mttr=72)

    def vote(kinds):
        members = [
            Series(*(replace(p, kind=k) for p, k in zip(leg, own, strict=True)))
            for leg, own in zip(legs, kinds, strict=True)
        ]
        return Vote(m, members, beta=0.1, beta_detected=0.05, cross_check=cross_check)

    legs, names = [[part() for _ in range(parts)] for _ in range(n)], "abc"[:parts]
    settled = assess(
        [vote([names, *rest]) for rest in product(permutations(names), repeat=n - 1)], 8 * YEAR
    )
    found = assess(vote([[None] * parts] * n), 8 * YEAR)
    assert_close(
        [found.pfd_avg, found.pfh],
        np.max([[each.pfd_avg, each.pfh] for each in settled], axis=0),
        1e-10,
    )
    assert ["paired" in " ".join(each.notes) for each in (found, settled[0])] == [True, False]


def test_a_study_pairs_each_design_as_it_would_be_alone():
    def vote(rate):
        def leg(first, second):
            return Series(Channel(first, [ProofTest(YEAR)]), Channel(second, [ProofTest(2 * YEAR)]))

        return Vote(1, [leg(rate, 100 * FIT), leg(100 * FIT, 900 * FIT)], beta=0.1)

    rates = np.geomspace(10, 10_000, 50) * FIT
    alone = assess(list(map(vote, rates)))
    assert len({each.notes for each in alone}) == 2
    for quantity in ("pfd_avg", "pfd_max", "pfh"):
        found = Study(vote(Parameter("rate", FIT))).evaluate({"rate": rates}, quantity=quantity)
        assert_same_bits(found, [getattr(each, quantity) for each in alone])
        assert quantity == "pfd_max" or (np.diff(found) > 0).all()


@pytest.mark.parametrize(
    ("model", "phrase"),
    [
        (Vote(1, [VALVE] * 2), "no common cause"),
        (Series(Vote(1, [VALVE] * 3, capacities=[1, 0.5, 0.5])), "no common cause"),
        (Vote(1, [replace(VALVE, detected_rate=1e-6, mttr=8)] * 2, beta=0.1), "beta_detected"),
        (
            Vote(1, [Series(Shared(VALVE), replace(VALVE)) for _ in range(2)], beta=0.1),
            "no effect on the shared",
        ),
    ],
)
def test_assess_and_verify_say_what_has_no_common_cause(model, phrase):
    assert phrase in " ".join(assess(model).notes)
    assert verify(model).notes == assess(model).notes


@pytest.mark.parametrize("capacities", [None, [1, 2]])
@pytest.mark.parametrize("wrap", [lambda part: part, Series])
def test_a_beta_that_sharing_leaves_without_effect(capacities, wrap):
    with pytest.warns(ModelWarning, match="beta has no effect"):
        vote = Vote(1, [wrap(Shared(VALVE)) for _ in range(2)], beta=0.1, capacities=capacities)
    assert "beta has no effect" in " ".join(verify(vote).notes)


def test_a_bypass_in_high_demand():
    model = Channel(1e-7, [ProofTest(YEAR, duration=4)])
    assert [len(verify(model, demand=demand).notes) for demand in ("low", "high")] == [0, 1]


@pytest.mark.parametrize(
    ("model", "phrase"),
    [
        (Vote(1, [VALVE] * 2), "common cause"),
        (Channel(1e-6, [ProofTest(1)]), "every 1 hours"),
        (Channel(1e-6, [ProofTest(12)]), "every 12 hours"),
        (Channel(1e-6, [ProofTest(168)]), ""),
    ],
)
def test_a_json_model_gets_the_notes(tmp_path, capsys, model, phrase):
    (tmp_path / "m.json").write_text(json.dumps(model.to_dict()))
    assert main(["assess", str(tmp_path / "m.json"), "--strict"]) == 2 * bool(phrase)
    assert phrase in capsys.readouterr().err
