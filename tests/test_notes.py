"""Notes and problems have codes, all from the one catalogue."""

import ast
import json
import pickle
import re
import runpy
import warnings
from dataclasses import replace
from pathlib import Path

import pytest
from registers import save
from support import ROOT

import moonpfd
from moonpfd import YEAR, Channel, FixedPFD, ModelWarning, ProofTest, Series, Shared, Vote
from moonpfd._cli.main import main
from moonpfd._notes import catalogue

SECTIONS = catalogue()
CODES = [code for section in SECTIONS.values() for code in section]
PYTHON = [path.read_text("utf-8") for path in Path(moonpfd.__file__).parent.rglob("*.py")]
RUST = [
    path.read_text("utf-8").partition("#[cfg(test)]")[0]
    for path in (ROOT / "src").rglob("*.rs")
    if path.stem != "tests"
]
VALVE = Channel(1e-6, [ProofTest(YEAR)], name="valve")


def codes(result):
    return [note.code for note in result.notes]


def codes_in_calls(source):
    """Give each text that a call has where it takes a code."""
    for call in (node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Call)):
        name = ast.unparse(call.func)
        given = [each.value for each in call.keywords if each.arg == "code"]
        if name.endswith(("notes.add", "table.note", "self.note")) or name in ("note", "Caveat"):
            given += call.args[:2]
        yield from (each.value for each in given if isinstance(each, ast.Constant))


def test_the_catalogue_has_every_code_that_is_used_and_no_other():
    assert len(set(CODES)) == len(CODES)
    used = {code for source in PYTHON for code in codes_in_calls(source)}
    used.update(re.findall(r'\b(?:note|note_about|note_if_notable)\(\s*"(\w+)"', "".join(RUST)))
    assert len(used) > 100
    assert used <= set(CODES)
    assert [code for code in CODES if f'"{code}"' not in "".join(PYTHON + RUST)] == []


def test_the_manual_lists_the_catalogue():
    page = runpy.run_path(str(ROOT / "scripts" / "list_codes.py"))["page"]
    assert (ROOT / "docs" / "codes.md").read_text("utf-8") == page()


def test_a_note_is_text_that_keeps_its_code():
    (note,) = moonpfd.assess(Vote(1, [VALVE] * 2)).notes
    again = pickle.loads(pickle.dumps(note))
    assert isinstance(note, str)
    assert f"Warning: {note}" in str(moonpfd.assess(Vote(1, [VALVE] * 2)))
    assert (again, again.code, again.is_warning, type(note.text)) == (note, "no_beta", True, str)


@pytest.mark.parametrize("release", ["0.2", "0.3"])
def test_stored_notes_get_a_code(release):
    stored = pickle.loads((ROOT / "tests" / "stored" / release / "objects.pickle").read_bytes())
    notes = [note for each in stored.values() for note in getattr(each, "notes", ())]
    assert notes
    assert all(note.code in CODES for note in notes)


def two_branches():
    air = replace(VALVE, name="air")
    return Vote(1, [Series(air, VALVE), Series(air, replace(VALVE, rate=2e-6))], beta=0.1)


@pytest.mark.parametrize(
    ("make", "code"),
    [
        (lambda: Channel(1e-7, [ProofTest(YEAR)], detected_rate=1e-4), "no_mttr"),
        (lambda: Vote(1, [Shared(VALVE), Shared(VALVE)], beta=0.1), "beta_without_effect"),
        (two_branches, "in_two_branches"),
    ],
)
def test_what_a_warning_says_of_a_model_is_among_its_notes(make, code):
    with pytest.warns(ModelWarning) as caught:
        model = make()
    shared = Shared(model)
    with warnings.catch_warnings(action="ignore", category=ModelWarning):
        copies = [pickle.loads(pickle.dumps(model)), moonpfd.model_from_dict(model.to_dict())]
    for each in (model, Series(shared, FixedPFD(1e-9), shared), *copies):
        for found in (moonpfd.assess(each), moonpfd.verify(each)):
            assert [(note, note.is_warning) for note in found.notes if note.code == code] == [
                (str(caught[0].message), True)
            ]


def test_an_mttr_of_0_that_was_chosen_gets_no_note():
    model = replace(VALVE, detected_rate=1e-4, mttr=0)
    assert not moonpfd.verify(moonpfd.model_from_dict(model.to_dict())).notes


@pytest.mark.parametrize(("coverage", "is_advised"), [(1.0, True), (0.9, False)])
def test_the_long_run_is_advised_only_where_there_is_one(coverage, is_advised):
    model = Channel(1e-7, [ProofTest(YEAR, coverage, duration=8)])
    for found in (moonpfd.assess(model, 2 * YEAR), moonpfd.verify(model, 2 * YEAR)):
        (note,) = found.notes
        assert ("leaves out" in note, "leave the mission out" in note) == (True, is_advised)


@pytest.mark.parametrize("hours", [8, 24, 36, 48, 72, 200])
def test_a_blank_mrt_is_noted_just_where_it_moves_the_figure_by_1_percent(tmp_path, hours):
    row = {"lambda_du": 1e-7, "test_interval": YEAR, "mttr": hours}
    register = moonpfd.read_register(save(tmp_path / "r.csv", [row]))
    # A repair adds rate * mrt to rate * interval / 2.
    assert codes(register) == (["no_mrt"] if 2 * hours / YEAR > 0.01 else [])


def test_a_missing_beta_d_counts_for_the_figure_that_the_function_goes_by():
    pair = Vote(1, [replace(VALVE, detected_rate=1e-7, mttr=8)] * 2, beta=0.1)
    assert [codes(moonpfd.verify(pair, demand=way)) for way in ("low", "high")] == [
        [],
        ["no_beta_d"],
    ]


def test_the_command_prints_warnings_first(tmp_path, capsys):
    row = {"architecture": "1oo2", "lambda_du": 1e-6, "test_interval": YEAR, "Drawing": "x"}
    assert main(["assess", str(save(tmp_path / "r.csv", [row]))]) == 0
    lines = capsys.readouterr().err.splitlines()
    assert [line.partition(":")[0] for line in lines] == ["warning", "note"]


def test_a_problem_in_json_has_its_path(tmp_path):
    data = Series(VALVE, VALVE).to_dict()
    data["model"]["members"][1]["rate"] = "fast"
    with pytest.raises(moonpfd.InputError, match=r"^model\.members\[1\]\.rate: is") as caught:
        moonpfd.model_from_dict(data)
    problem = json.loads(json.dumps(caught.value.problems[0].to_dict()))
    assert (problem["code"], problem["path"]) == ("bad_model", "model.members[1].rate")
