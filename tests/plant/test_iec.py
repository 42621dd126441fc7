"""The simplified equations of IEC 61508-6 Annex B."""

import pytest
from support import ROOT, assert_close

from moonpfd import YEAR, Channel, ProofTest, Series, Vote, assess

# From tables B.2 and B.3 of IEC 61508-6:2010, second-hand: as transcribed in the public repository
# Myrkh/PRISM_SIL_ENGINE. Table, M, N, DU rate, DD rate, beta, beta D, interval, MTTR, MRT, PFDavg.
QUOTED_CELLS = [
    "B.2,1,1,2.5e-06,0,0,0,4380,8,8,5.5E-03",
    "B.2,1,2,2.5e-06,0,0.2,0.1,4380,8,8,1.1E-03",
    "B.2,1,2,2.5e-07,2.25e-06,0.2,0.1,4380,8,8,1.1E-04",
    "B.2,2,2,2.5e-07,2.25e-06,0,0,4380,8,8,1.1E-03",
    "B.2,2,3,1e-06,1.5e-06,0.1,0.05,4380,8,8,2.4E-04",
    "B.2,2,3,2.5e-08,2.475e-06,0.1,0.05,4380,8,8,6.5E-06",
    "B.3,1,1,2.5e-06,0,0,0,8760,8,8,1.1E-02",
    "B.3,1,2,2.5e-06,0,0.2,0.1,8760,8,8,2.3E-03",
    "B.3,1,2,2.5e-07,2.25e-06,0.2,0.1,8760,8,8,2.2E-04",
    "B.3,2,2,2.5e-07,2.25e-06,0,0,8760,8,8,2.2E-03",
    "B.3,2,3,1e-06,1.5e-06,0.1,0.05,8760,8,8,5.1E-04",
    "B.3,2,3,2.5e-08,2.475e-06,0.1,0.05,8760,8,8,1.2E-05",
]
ALL_CELLS = ROOT.parent / "shared" / "data" / "iec-61508-6-annex-b.csv"


def iec(model, mission=10 * YEAR):
    return assess(model, mission, method="iec").pfd_avg


def matches(cell):
    _, *figures, printed = cell.split(",")
    m, n, rate, detected, beta, beta_detected, interval, mttr, mrt = map(float, figures)
    channel = Channel(rate, [ProofTest(interval)], detected_rate=detected, mttr=mttr, mrt=mrt)
    pfd = iec(Vote(m, [channel] * int(n), beta=beta, beta_detected=beta_detected))
    return pfd > float(printed[1:]) if printed.startswith(">") else f"{pfd:.1E}" == printed


@pytest.mark.parametrize("cell", QUOTED_CELLS)
def test_quoted_cells(cell):
    assert matches(cell)


def test_all_cells():
    if not ALL_CELLS.exists():
        pytest.skip("the full tables of IEC 61508-6 are not distributed with moonpfd")
    cells = ALL_CELLS.read_text().split()[1:]
    assert len(cells) == 432
    assert [cell for cell in cells if not matches(cell)] == []


@pytest.mark.parametrize(("m", "n"), [(1, 2), (2, 3), (3, 4), (2, 4), (4, 4), (5, 9), (290, 300)])
def test_any_vote_tends_to_the_exact_figure(m, n):
    vote = Vote(m, [Channel(1e-11, [ProofTest(YEAR)])] * n)
    assert_close(iec(vote), assess(vote, YEAR).pfd_avg, 1e-4)


def test_imperfect_proof_tests():
    channel = Channel(2e-6, [ProofTest(YEAR, 0.9)], detected_rate=3e-6, mttr=10, mrt=8)
    t_ce, t_ge = (
        0.4 * 0.9 * (YEAR / i + 8) + 0.4 * 0.1 * (10 * YEAR / i + 8) + 0.6 * 10 for i in (2, 3)
    )
    common = 0.05 * 3e-6 * 10 + 0.1 * 2e-6 * (0.9 * (YEAR / 2 + 8) + 0.1 * (10 * YEAR / 2 + 8))
    pair = 2 * (0.95 * 3e-6 + 0.9 * 2e-6) ** 2 * t_ce * t_ge + common
    vote = Vote(1, [channel] * 2, beta=0.1, beta_detected=0.05)
    assert_close(iec(Series(vote, channel)), pair + 5e-6 * t_ce, 1e-13)
    assert_close(assess(vote, 10 * YEAR, method="iec").contributions[1].pfd_avg, common, 1e-13)


def test_members_that_are_series():
    solenoid, valve, both = (Channel(rate, [ProofTest(YEAR)]) for rate in (1e-6, 2e-6, 3e-6))
    assert_close(
        iec(Vote(1, [Series(solenoid, valve)] * 2, beta=0.1)),
        iec(Vote(1, [both] * 2, beta=0.1)),
        1e-13,
    )


PLAIN = Channel(1e-6, [ProofTest(YEAR)])


@pytest.mark.parametrize(
    ("model", "what"),
    [
        (Vote(1, [PLAIN, Channel(2e-6, PLAIN.tests)]), "members differ"),
        (Vote(1, [Vote(1, [PLAIN] * 2)] * 2), "vote inside a vote"),
        (Vote(1, [PLAIN] * 2, capacities=[1, 1]), "capacities"),
        (Channel(1e-6, shape=2), "ageing"),
        (Channel(1e-6, [ProofTest(YEAR, first=1)]), "staggered"),
        (Channel(1e-6, [ProofTest(at=[1])]), "listed instants"),
        (Channel(1e-6, [ProofTest(YEAR, duration=1)]), "bypass"),
        (Channel(1e-3, PLAIN.tests), "over 1"),
    ],
)
def test_what_the_equations_cannot_express(model, what):
    with pytest.raises(ValueError, match=f"cannot express .*{what}"):
        iec(model)
