"""Verification, plans, chances and reports of whole registers."""

import hashlib
import json
import math
from html.parser import HTMLParser
from itertools import product

import pytest
from scipy import stats
from support import ROOT, assert_close

import moonpfd
from moonpfd import (
    MONTH,
    YEAR,
    Channel,
    ProofTest,
    Series,
    Vote,
    assess,
    assess_register,
    plan_register,
)
from moonpfd._cli.main import main

SIMPLE = "sif,group,architecture,lambda_du,test_interval"


@pytest.fixture
def read(tmp_path):
    def read(more, *rows, **options):
        (tmp_path / "r.csv").write_text("\n".join([f"{SIMPLE},{more}", *rows]), "utf-8")
        return moonpfd.read_register(tmp_path / "r.csv", **options)

    return read


def test_high_demand_goes_by_the_pfh(read):
    (found,) = assess_register(
        read("Demand mode,target_sil", "A,contactor,1oo1,1800 FIT,1 week,high,2")
    )
    assert_close(found.pfh, 1.8e-6, 1e-3)
    assert (found.sil, found.meets_target) == (1, False)


def test_a_barrier_that_fails_misses_the_target(read):
    register = read("λS,Type,target_sil", "A,analyser,1oo1,100 FIT,1 year,300 FIT,B,2")
    verdicts = [assess_register(register, route=route)[0] for route in (None, "1H")]
    assert [(each.sil, each.meets_target) for each in verdicts] == [(2, True), (1, False)]
    assert verdicts[0].not_checked == ("systematic capability",)


def test_a_plain_register_goes_by_its_pfd_and_says_so(read):
    register = read("target_sil", "A,analyser,1oo1,100 FIT,1 year,3")
    (found,) = assess_register(register)
    assert (found.sil, found.meets_target, len(found.not_checked)) == (3, True, 2)
    assert assess_register(register, route="61511")[0].meets_target is False


def test_like_devices_are_drawn_once_about_their_median(read):
    register = read("target_pfd", "A,a,1oo1,10 FIT,1 year,2e-4", "A,b,1oo1,10 FIT,1 year,2e-4")
    (found,) = assess_register(register, error_factor=3)
    truth = stats.norm.cdf(math.log(2e-4 / found.pfd_avg) / math.log(3) * stats.norm.ppf(0.95))
    assert_close(found.chance_of_target, truth, 2e-3)


PLANNED = (
    "beta,test_coverage,partial_interval,partial_coverage,mission,target_pfd,test_cost,partial_cost",
    "A,sensors,2oo3,600 FIT,1y,5%,95%,,,12y,3e-3,200,",
    "A,solver,1oo1,40 FIT,1y,,,,,12y,3e-3,900,",
    "A,valves,1oo2,2000 FIT,1y,10%,90%,1mo,60%,12y,3e-3,3000,40",
)
OFFERS, STROKES = [YEAR, 2 * YEAR, 3 * YEAR, 4 * YEAR], [MONTH, 6 * MONTH, None]


@pytest.mark.parametrize("margin", [0, 0.2, 0.3])
def test_a_plan_against_brute_force(read, tmp_path, margin):
    costs = []
    for a, b, c, stroke in product(OFFERS, OFFERS, OFFERS, STROKES):
        tests = [ProofTest(c, 0.9), *([ProofTest(stroke, 0.6)] if stroke else [])]
        sensors = Vote(2, [Channel(6e-7, [ProofTest(a, 0.95)])] * 3, beta=0.05)
        model = Series(
            sensors, Channel(4e-8, [ProofTest(b)]), Vote(1, [Channel(2e-6, tests)] * 2, beta=0.1)
        )
        if assess(model, 12 * YEAR).pfd_avg < 3e-3 * (1 - margin):
            costs.append(600 / a + 900 / b + 6000 / c + (80 / stroke - 80 / c if stroke else 0))
    plan = plan_register(read(*PLANNED), OFFERS, STROKES, margin=margin)
    assert_close(plan.functions[0].cost, min(costs) * YEAR, 1e-12)
    moonpfd.write_results(tmp_path / "plan.csv", plan.register, [plan.functions[0].planned])
    (confirmed,) = assess_register(moonpfd.read_register(tmp_path / "plan.csv"))
    assert (confirmed.pfd_avg, confirmed.meets_target) == (plan.functions[0].planned.pfd_avg, True)


def test_what_no_plan_can_save(read, tmp_path, capsys):
    rows = (
        "A,g,1oo1,9000 FIT,1y,2,3",
        "B,g,1oo1,9 FIT,1y,2,1",
        "C,g,1oo1,9 FIT,1y,2,3",
        "D,g,1oo1,9 FIT,1y,,",
    )
    read("target_sil,SC", *rows)
    assert (
        main(["plan", str(tmp_path / "r.csv"), "--intervals", "1y", "4y", "--format", "json"]) == 3
    )
    plans = json.loads(capsys.readouterr().out)
    assert [(p["status"], p["tests"]) for p in plans] == [
        ("no plan", 1),
        ("no plan", 1),
        ("planned", 0.25),
        ("no target", 1),
    ]
    assert "PFDavg" in plans[0]["reason"]
    assert "capability" in plans[1]["reason"]


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.links, self.text = set(), [], ""
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for name, value in attributes if name in ("href", "src", "onload")]

    def handle_data(self, data):
        self.text += data


def report(folder, register, **options):
    pytest.importorskip("jinja2")
    moonpfd.write_report(folder / "r.html", register, assess_register(register, **options))
    return (folder / "r.html").read_text("utf-8")


def test_a_report_is_whole_and_the_same_wherever_it_is_made(tmp_path):
    original = ROOT / "examples" / "verification.csv"
    (copy := tmp_path / original.name).write_bytes(original.read_bytes())
    first, second = (
        report(tmp_path, moonpfd.read_register(path), iec=True, error_factor=3)
        for path in (original, copy)
    )
    assert first == second
    digest = hashlib.sha256(original.read_bytes()).hexdigest()
    for phrase in (
        digest,
        moonpfd.__version__,
        "not a certified tool",
        "MISSED",
        "Vendor FMEDA",
        "joined",
        "median",
        "PFH by IEC",
    ):
        assert phrase in Page(first).text
    assert first.count("<svg") == 6


def test_users_text_stays_text_in_a_report(read, tmp_path):
    name = "<script src=x></script>{{7*7}}&amp;<img src=y>"
    page = Page(
        report(tmp_path, read(f"source,tag,{name}", f"{name},{name},1oo1,1e-6,1y,{name},{name},a"))
    )
    assert not page.tags & {"script", "img", "link"}
    assert page.links == ["#function-1"]
    assert page.text.count(name) >= 5


def test_a_report_refuses_the_results_of_another_register(read, tmp_path):
    pytest.importorskip("jinja2")
    results = assess_register(read("beta", "A,g,1oo2,1e-6,1y,1%"))
    with pytest.raises(ValueError, match="not this register's"):
        moonpfd.write_report(tmp_path / "r.html", read("beta", "A,g,1oo2,1e-6,1y,9%"), results)
