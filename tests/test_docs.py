"""The manual's examples, run as they are printed."""

import doctest
import re
import runpy
import shlex
from pathlib import Path

import pytest
from support import ROOT

from moonpfd._cli.main import main

PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").rglob("*.md"))]
#: A session, or a file with the sentence before it, which ends in the file's name.
BLOCK = re.compile(
    r"(?:`(?P<file>[\w.-]+)`:\n\n)?^```(?P<language>pycon|console|csv)\n(?P<text>.*?)^```",
    re.DOTALL | re.MULTILINE,
)


def whole_words(text):
    """Put spaces around each word, so that what is left out cannot begin or end within one."""
    return "".join(f" {word} " for word in text.split())


def run_commands(session, capsys):
    """Compare what each command prints, word for word. A line of `...` stands for any lines."""
    before, *steps = session.split("$ moonpfd ")
    assert not before
    for step in steps:
        command, _, expected = step.partition("\n")
        capsys.readouterr()
        main(shlex.split(command))
        captured = capsys.readouterr()
        printed = captured.err + captured.out
        parts = re.split(r"^\.\.\.$", expected, flags=re.MULTILINE)
        pattern = ".*".join(re.escape(whole_words(part)) for part in parts)
        assert re.fullmatch(pattern, whole_words(printed)), f"{command} printed:\n{printed}"


def run_python(session, names):
    """Run a session with the names that earlier ones left, and give those that it leaves."""
    test = doctest.DocTestParser().get_doctest(session, names, "session", None, 0)
    runner = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE)
    failed, attempted = runner.run(test, clear_globs=False)
    assert attempted
    assert not failed
    return test.globs


def pages_with_examples():
    """Only a page that starts a cluster may leave sockets open, as Dask does when it shuts down."""
    lenient = pytest.mark.filterwarnings(
        "ignore::ResourceWarning", "ignore::pytest.PytestUnraisableExceptionWarning"
    )
    for page in PAGES:
        text = page.read_text("utf-8")
        if BLOCK.search(text):
            yield pytest.param(page, id=page.name, marks=lenient if "LocalCluster(" in text else ())


@pytest.mark.parametrize("page", list(pages_with_examples()))
def test_a_page_from_top_to_bottom_in_an_empty_folder(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    names = {}
    for block in BLOCK.finditer(page.read_text("utf-8")):
        if block["language"] == "csv":
            Path(block["file"]).write_text(block["text"], "utf-8")
        elif block["language"] == "console":
            run_commands(block["text"], capsys)
        else:
            names = run_python(block["text"], names)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_checks_that_an_assessor_is_told_to_repeat_exist():
    page = (ROOT / "docs" / "validation.md").read_text("utf-8")
    commands = re.findall(r"^(?:pytest|python) (\S+\.py)(?:::(\w+))?", page, re.MULTILINE)
    assert len(commands) > 20
    for file, test in commands:
        assert f"def {test}" in (ROOT / file).read_text("utf-8"), (file, test)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("case_study", "4.827, 7.877, 10.147"),
        ("million_policies", "SIL 4"),
        ("platform_table", "row 0, column 'lambda_du'"),
        ("real_function", "cheapest plan"),
        ("verification_report", "demo-report.html"),
    ],
)
def test_example_programs(name, expected, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(ROOT / "examples" / f"{name}.py"))
    assert expected in capsys.readouterr().out
