"""PFH, spurious trips and the three barriers, against published figures and a Markov chain."""

import csv
from itertools import product

import mpmath as mp
import numpy as np
import pytest
from support import ROOT, assert_close

from moonpfd import FIT, YEAR, Channel, FixedPFD, ProofTest, Series, Shared, Vote, assess, verify

YEARLY = [ProofTest(YEAR)]
TABLES = ROOT.parent / "shared" / "data" / "iec-61508-6-pfh.csv"
#: From IEC 61508-6:2010 tables B.10 and B.13, as transcribed in Myrkh/PRISM_SIL_ENGINE.
CELLS = """\
architecture,test_interval_h,mttr_h,dc,beta,beta_d,lambda_d,pfh
1oo1,8760,8,0.6,0,0,2.5e-07,1.0E-7
1oo2,8760,8,0.0,0.02,0.01,5e-06,3.1E-7
1oo2,8760,8,0.6,0.1,0.05,2.5e-07,1.0E-8
1oo2,8760,8,0.9,0.1,0.05,5e-06,5.2E-8
1oo2,8760,8,0.99,0.2,0.1,2.5e-07,5.0E-10
2oo2,8760,8,0.9,0,0,2.5e-05,5.0E-6
2oo3,8760,8,0.0,0.2,0.1,5e-07,1.0E-7
2oo3,8760,8,0.6,0.2,0.1,2.5e-05,3.8E-6
2oo3,8760,8,0.99,0.02,0.01,5e-07,1.0E-10
1oo3,8760,8,0.6,0.02,0.01,5e-08,4.0E-10
1oo1,730,8,0.6,0.0,0.0,5e-07,2.0E-7
2oo2,730,8,0.0,0.0,0.0,5e-07,1.0E-6
"""


def assert_cell(cell):
    m, n = map(int, cell["architecture"].split("oo"))
    rate, dc, mttr = (float(cell[name]) for name in ("lambda_d", "dc", "mttr_h"))
    tests = [ProofTest(float(cell["test_interval_h"]))]
    channel = Channel(rate * (1 - dc), tests, detected_rate=rate * dc, mttr=mttr, mrt=mttr)
    vote = Vote(m, [channel] * n, beta=float(cell["beta"]), beta_detected=float(cell["beta_d"]))
    last_digit = 10.0 ** (int(cell["pfh"].partition("E")[2]) - 1)
    assert abs(assess(vote, method="iec").pfh - float(cell["pfh"])) <= 0.5001 * last_digit, cell


@pytest.mark.parametrize("cell", list(csv.DictReader(CELLS.splitlines())))
def test_some_cells_of_the_standard(cell):
    assert_cell(cell)


@pytest.mark.skipif(not TABLES.exists(), reason="the standard's tables are not ours to ship")
def test_every_cell_that_follows_from_the_equations():
    cells = [c for c in csv.DictReader(TABLES.read_text().splitlines()) if c["matches"] == "1"]
    assert len(cells) == 248
    for cell in cells:
        assert_cell(cell)


def test_the_figures_in_the_guide_of_repyability():
    channel = Channel(2e-6, YEARLY, detected_rate=3e-6, mttr=8, mrt=8, safe_rate=5e-6)
    votes = [Vote(m, [channel] * n) for m, n in ((1, 1), (1, 2), (2, 2), (2, 3), (1, 3))]
    published = [4.956e-6, 8.647e-8, 9.826e-6, 2.564e-7, 1.503e-9]
    # Those are failures in an hour of any kind, whether the function works in it or not.
    assert_close([found.pfh * (1 - found.pfd_avg) for found in assess(votes)], published, 5e-3)
    votes = [Vote(m, [channel] * n, beta_safe=0.1) for m, n in ((2, 3), (1, 2))]
    assert_close([found.trip_rate for found in assess(votes)], [5.0101e-7, 9.4993e-6], 5e-3)


def test_a_certificate_without_a_pfh_makes_it_unknown():
    model = Series(Channel(1e-8, YEARLY), FixedPFD(1e-4))
    assert assess(model).pfh is None
    found = verify(model, None, target=2, demand="high")
    assert (found.by_probability, found.meets_target) == (None, False)


def markov_trip_rate(rates, mttr, is_tripped):
    """Solve the chain of all states, and add up the flows from running into tripped."""
    states = list(product((0, 1), repeat=len(rates)))
    flows = mp.zeros(len(states))
    for i, state in enumerate(states):
        for k, rate in enumerate(rates):
            other = states.index((*state[:k], 1 - state[k], *state[k + 1 :]))
            flows[other, i] = 1 / mp.mpf(mttr) if state[k] else rate
            flows[i, i] -= flows[other, i]
    balance = flows.copy()
    balance[0, :] = mp.ones(1, len(states))
    chance = mp.lu_solve(balance, [1] + [0] * (len(states) - 1))
    return sum(
        chance[i] * flows[j, i]
        for (i, before), (j, after) in product(enumerate(states), repeat=2)
        if is_tripped(after) and not is_tripped(before)
    )


@pytest.mark.parametrize(("m", "n"), [(1, 1), (1, 2), (2, 2), (2, 3), (3, 4)])
@pytest.mark.parametrize("beta", [0, 0.1])
def test_trips_against_a_markov_chain(m, n, beta):
    channel = Channel(
        1e-6, YEARLY, safe_rate=4e-4, detected_rate=1e-4, on_detection="trip", mttr=72
    )
    found = assess(Vote(m, [channel] * n, beta=beta, beta_detected=beta))
    with mp.workdps(30):
        rates = [5e-4 * (1 - beta)] * n + [5e-4 * beta]
        truth = markov_trip_rate(rates, 72, lambda state: state[-1] or sum(state[:-1]) >= m)
    assert_close([found.trip_rate, 1 / found.mean_time_between_trips], [truth] * 2, 1e-10)


def test_trips_with_a_shared_device():
    a, b, c, supply = (Channel(0, YEARLY, safe_rate=k * 1e-4, mttr=24) for k in (1, 2, 3, 4))
    shared = Shared(supply)
    model = Vote(2, [Series(shared, a), Series(shared, b), c])
    with mp.workdps(30):
        truth = markov_trip_rate([1e-4, 2e-4, 3e-4, 4e-4], 24, lambda s: s[3] or sum(s[:3]) >= 2)
    assert_close(assess(model).trip_rate, truth, 1e-10)


def device(kind="A", safe=0, found=0, capability=4, name=None):
    """Of 100 FIT in all."""
    return Channel(
        (100 - safe - found) * FIT,
        YEARLY,
        safe_rate=safe * FIT,
        detected_rate=found * FIT,
        mttr=8,
        device_type=kind,
        capability=capability,
        name=name,
    )


def by_architecture(model, **options):
    return verify(model, YEAR, **options).by_architecture


@pytest.mark.parametrize("route", ["61511", "2H"])
def test_fault_tolerance(route):
    votes = [Vote(m, [device()] * n) for m, n in ((2, 2), (2, 3), (1, 3), (1, 4))]
    assert [by_architecture(vote, route=route) for vote in votes] == [2, 3, 4, 4]
    assert [by_architecture(vote, route=route, demand="high") for vote in votes] == [1, 3, 4, 4]
    shared = Shared(device())
    assert by_architecture(Vote(1, [Series(shared, device())] * 3), route=route) == 2


@pytest.mark.parametrize(("kind", "levels"), [("A", [1, 2, 2, 3, 3]), ("B", [0, 1, 1, 2, 3])])
def test_route_1h(kind, levels):
    devices = [device(kind, safe) for safe in (59.9, 60, 89.9, 90, 99)]
    for n in (1, 2, 3):
        found = [by_architecture(Vote(1, [each] * n), route="1H") for each in devices]
        assert found == [min(level + n - 1, 4) for level in levels]
    assert by_architecture(Series(*devices), route="1H") == levels[0]


def test_route_2h_needs_diagnostics_of_type_b():
    assert [by_architecture(device("B", found=dc), route="2H") for dc in (59, 60)] == [0, 2]


def test_the_least_barrier_is_named():
    model = Series(Vote(1, [device(name="valve")] * 2), device("B", 75, name="analyser"))
    found = verify(model, YEAR, target=2, route="1H")
    assert (found.sil, found.by_probability, found.complete, found.meets_target) == (
        1,
        3,
        True,
        False,
    )
    assert "architecture" in found.reasons[0]
    assert "'analyser'" in found.reasons[0]
    found = verify(Series(device(), FixedPFD(1e-5, sil=1, name="relay")), YEAR)
    assert (found.sil, "'relay'" in found.reasons[0]) == (1, True)


def test_what_is_not_known_is_not_met():
    found = verify(Channel(1e-8, YEARLY), YEAR, target=1, route="1H")
    assert (found.by_architecture, found.by_capability) == (None, None)
    assert (found.complete, found.meets_target) == (False, None)
    assert verify(Channel(1e-5, YEARLY), YEAR, target=2, route="1H").meets_target is False


@pytest.mark.parametrize(
    ("m", "n", "factor"), [(1, 2, 1), (1, 3, 0.5), (2, 3, 2), (3, 4, 2.8), (2, 6, 0.6)]
)
def test_the_pds_factors(m, n, factor):
    # From SINTEF's PDS Data Handbook (2021), table 2.2.
    vote = Vote(m, [Channel(1e-12, YEARLY)] * n, beta=0.1, beta_multiplier="pds")
    assert_close(assess(vote).pfd_avg, factor * 0.1 * 1e-12 * YEAR / 2, 1e-6)


@pytest.mark.parametrize("factor", [0.1, 3, "pds"])
@pytest.mark.parametrize("n", [1, 2])
def test_a_multiplier_leaves_a_vote_without_redundancy_as_it_is(n, factor):
    members = [Channel(1e-6, YEARLY)] * n
    plain, scaled = assess([Vote(n, members, beta=0.5, beta_multiplier=k) for k in (1, factor)])
    assert scaled.pfd_avg == plain.pfd_avg


def test_every_kind_of_target_and_the_mission():
    model = Series(FixedPFD(1e-3, pfh=2e-7, sil=3))
    limits = {"target": (2, 3), "target_rrf": (1000, 1001), "target_pfd": (1e-3, 9e-4)}
    for name, pair in (limits | {"target_pfh": (2e-7, 1.9e-7)}).items():
        assert [verify(model, **{name: limit}).meets_target for limit in pair] == [True, False]
    assert [verify(model, target=level).meets_target for level in (0, 4)] == [True, False]
    with pytest.raises(ValueError, match="target is 5"):
        verify(model, target=5)
    assert [verify(device(), mission).by_probability for mission in (None, 876)] == [3, 4]
    assert verify(Series(device(), FixedPFD(0)), demand="high").sil is None


def test_many_models_are_verified_as_each_is_alone():
    rates, missions, targets = [1e-7, 2e-6, 3e-5], [None, YEAR, 20 * YEAR], [None, 2, 2]
    models = [Channel(rate, [ProofTest(YEAR)], capability=3) for rate in rates]
    found = verify(models, missions, target=targets, threads=2)
    alone = [
        verify(*case, target=sil) for *case, sil in zip(models, missions, targets, strict=True)
    ]
    assert [each.to_dict() for each in found] == [each.to_dict() for each in alone]
    assert [each.meets_target for each in found] == [None, True, False]
    hazards = np.array(rates) * YEAR
    assert_close([each.pfd_avg for each in found], 1 + np.expm1(-hazards) / hazards, 1e-9)
    assert_close([each.pfh for each in found], rates, 1e-9)
    for one_for_all in (2, np.int64(2), np.array([2, 2, 2])):
        assert verify(iter(models), YEAR, target=one_for_all) == verify(
            models, YEAR, target=[2] * 3
        )
    assert verify([]) == []
    assert verify(FixedPFD(1e-4)).pfh is None
    with pytest.raises(ValueError, match="2 values for 3 models"):
        verify(models, target=[1, 2])


def test_a_model_that_is_refused_is_raised_or_marked():
    sound, endless = (Channel(1e-7, [ProofTest(YEAR, coverage)]) for coverage in (1, 0.9))
    with pytest.raises(ValueError, match=r"model\[1\]: .*no long run"):
        verify([sound, endless])
    first, *marked = verify([sound, endless, sound], target=[1, 1, 5], on_error="mark")
    assert first == verify(sound, target=1)
    for each, cause in zip(marked, ("no long run", "target is 5"), strict=True):
        assert (each.sil, each.meets_target, each.pfd_avg, each.complete) == (
            None,
            None,
            None,
            False,
        )
        assert cause in each.error
    assert verify(endless, on_error="mark") == marked[0]


def test_a_timeout_stops_many_models():
    tests = [[ProofTest(every * 1.0001)] for every in (701, 8761, 9001)]
    slow = Series(*(Channel(1e-6, each, mrt=8) for each in tests))
    for models, seconds in ((slow, 0), ([slow] * 100_000, 0.5)):
        with pytest.raises(TimeoutError):
            verify(models, timeout=seconds, on_error="mark")
