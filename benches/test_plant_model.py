"""The plant model, and the paper's case in other packages."""

import numpy as np
import pytest
from plant_reference import MISSION, numpy_pfd_avg, typical_function

import moonpfd
from moonpfd import YEAR, Channel, ProofTest, Vote, assess

FUNCTIONS = {"typical": typical_function(), "imperfectly tested": typical_function(coverage=0.9)}


@pytest.mark.parametrize("engine", ["NumPy", "moonpfd"])
@pytest.mark.parametrize("kind", FUNCTIONS)
def test_one_function(timed, figure, kind, engine):
    model, reference = FUNCTIONS[kind], f"NumPy quadrature, {kind}"
    exact = numpy_pfd_avg(model, MISSION, 12)
    if engine == "moonpfd":
        target = 10 if kind == "typical" else None
        found = timed(
            f"{kind} function",
            lambda: assess(model, MISSION),
            rounds=1000,
            calls=20,
            against=reference,
            target=target,
        )
        assert abs(found.pfd_avg / exact - 1) < 1e-13
        return
    nodes = next(
        n for n in range(1, 12) if abs(numpy_pfd_avg(model, MISSION, n) / exact - 1) < 1e-13
    )
    figure(reference, f"{nodes} nodes between tests, the fewest that reach 1e-13")
    timed(reference, lambda: numpy_pfd_avg(model, MISSION, nodes), rounds=1000, calls=2)


def test_building(timed):
    timed("building the typical function", typical_function, calls=200)


def test_reading(timed):
    data = typical_function().to_dict()
    timed(
        "model_from_dict of the typical function",
        lambda: moonpfd.model_from_dict(data),
        calls=200,
        against="building the typical function",
        most=1.5,
    )


def test_many(timed):
    models = [typical_function(scale) for scale in np.linspace(0.5, 2, 10_000)]
    timed(
        "typical function, 10,000 in one call",
        lambda: assess(models, MISSION),
        per=len(models),
        against="NumPy quadrature, typical",
    )


@pytest.mark.parametrize("n", [100, 200])
def test_diverse_vote(timed, n):
    vote = Vote(
        n // 2, [Channel(rate, [ProofTest(YEAR, 0.99)]) for rate in np.geomspace(1e-5, 1e-4, n)]
    )
    timed(f"{n // 2}oo{n}, diverse, 20 years", lambda: assess(vote, MISSION))


def _case_in_moonpfd_arrays():
    return lambda: moonpfd.pfd_periodic(2, 6, 6.1e-5, YEAR, 3, 0.42)


def _case_in_moonpfd_plant():
    vote = Vote(2, [Channel(6.1e-5, [ProofTest(YEAR / 4, 0.42), ProofTest(YEAR)])] * 6)
    return lambda: assess(vote, YEAR).pfd_avg


def _case_in_pypfd():
    pypfd = pytest.importorskip("PyPFD")
    return lambda: pypfd.pfd_RBD_avg_MooN_1pt(2, 6, 6.1e-5, 0, 0, 0, 12, 3, 0.42, 0)


def _case_in_repyability():
    repyability, surpyval = pytest.importorskip("repyability"), pytest.importorskip("surpyval")
    unit = {
        "reliability": surpyval.Exponential.from_params([6.1e-5]),
        "repairability": "instant",
        "inspection": {"interval": YEAR / 4, "coverage": 0.42, "full_test": YEAR},
    }
    edges = [edge for i in range(6) for edge in (("in", i), (i, "out"))]
    return repyability.RepairableRBD(
        edges, dict.fromkeys(range(6), unit), k={"out": 2}
    ).mean_unavailability


PACKAGES = {
    "pfd_periodic": _case_in_moonpfd_arrays,
    "assess": _case_in_moonpfd_plant,
    "PyPFD": _case_in_pypfd,
    "RePyability": _case_in_repyability,
}


@pytest.mark.filterwarnings("default")
@pytest.mark.parametrize("package", PACKAGES)
def test_the_papers_case(timed, figure, package):
    name = f"the paper's case, {package}"
    figure(name, f"PFDavg {timed(name, PACKAGES[package](), calls=20):.4e}")
