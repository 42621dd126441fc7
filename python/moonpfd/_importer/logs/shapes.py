"""What the cells of test records may hold, and which kind of table a header belongs to."""

from __future__ import annotations

import contextlib
import re
from dataclasses import replace
from typing import Any, Literal, TypeAlias

import numpy as np

from ..._formats.cells import Cell, as_text, cell_at, label
from ..._formats.coded import Mask
from ..._formats.numerals import tidy
from ..headers import ReadAs, Shapes, Vocabulary, squash
from ..parsing import Parser, words, yes_or_no
from ..record_columns import COLUMNS
from ..source import Source
from ..table import Table
from .histories import Kind

Shape: TypeAlias = Literal["log", "counts", "hours"]

VOCABULARY = Vocabulary(COLUMNS.values(), shapes=Shapes(dated=("date", "result")))
#: The columns that may hold a test's outcome, in the order in which they count.
OUTCOMES = ("as_found", "result", "passed", "failed")
#: Columns that records often have, and that look like known ones without being them.
HARMLESS = ("test", "tester", "tested by", "name", "site", "found by", "model", "as left")

_SPURIOUS = "spurious, spurious trip, false trip, nuisance trip"
_KINDS = {
    Kind.NEW: "new, installed, install, installation, commissioned, commissioning, replaced, "
    "replacement, renewed, overhaul, overhauled",
    Kind.PARTIAL: "partial, partial test, partial stroke, partial stroke test, partial proof test, "
    "pst, pvst, p, partial valve stroke test, partial function test, teilhub, teilhubtest",
    Kind.FULL: "full, full test, full stroke, full stroke test, full proof test, proof, "
    "proof test, fst, f, function test, functional test, full function test, "
    "full functional test, periodic, periodic test, periodic proof test, complete, complete test, "
    "full proof, vollprüfung, wiederholungsprüfung",
    Kind.DEMAND: "demand, on demand, real demand, actual demand, process demand, trip, real trip, "
    "failed on demand, failure on demand",
    Kind.RETEST: "retest, repair, repaired, as left",
    Kind.BYPASS: "bypass, bypassed, bypass on, override, overridden, inhibit, inhibited, "
    "out of service",
    Kind.RESTORED: "restored, restore, bypass off, bypass removed, reinstated, returned to service",
    Kind.SPURIOUS_TRIP: _SPURIOUS,
}
_SAFE = "safe, sd, su, safe failure, safe detected, safe undetected, fail safe, failed safe"
_DANGEROUS = (
    "dangerous, du, dangerous undetected, dangerous failure, fail dangerous, failed dangerous"
)
_OUTCOMES = {
    "pass": "pass, passed, ok, okay, good, p, satisfactory, sat, acceptable, accepted, success, "
    "successful, healthy, working, functional, test ok, test passed, no fault, no fault found, "
    "no failure, within tolerance, in tolerance, within spec, in spec, compliant, conform, go, "
    "conforms, bestanden, ✓, ✔",
    "fail": (
        f"fail, failed, failure, nok, not ok, f, fail on demand, failed on demand, {_DANGEROUS}, "
        "unsatisfactory, unsat, not satisfactory, unacceptable, not acceptable, rejected, "
        "unsuccessful, not passed, not okay, bad, faulty, defective, test failed, not working, "
        "out of tolerance, out of spec, non-compliant, non-conform, no go, did not pass, "
        "fault found, failure found, nicht bestanden, ✗, ✘"
    ),
    "safe": _SAFE,
    "spurious": _SPURIOUS,
    "not done": "not tested, untested, not done, not performed, not carried out, no test, "
    "deferred, postponed, skipped, cancelled, canceled, missed, overdue, not due, planned, "
    "scheduled",
}
_MAY_NOT_COUNT = re.compile(r"safe|spurious|\bdetected|\b(s|sd|su|dd)\b")
_known_mode = words(
    {
        "safe": f"s, {_SAFE}",
        "spurious": _SPURIOUS,
        "detected": "dd, dangerous detected",
        "dangerous": f"d, {_DANGEROUS}",
    },
    "",
)


def _mode(cell: Cell) -> str:
    with contextlib.suppress(ValueError):
        return str(_known_mode(cell))
    return "other"


outcome = words(_OUTCOMES, "pass or fail")


def _result(cell: Cell) -> str:
    """Read an outcome, or a failure with some words on it, such as "Failed to close"."""
    text = tidy(as_text(cell))
    if re.match(r"fail(ed)?( to | ?[-(,:;])", text) and not _MAY_NOT_COUNT.search(text):
        return "fail"
    return str(outcome(cell))


def failed_rows(table: Table) -> Mask:
    """Find the rows of a log that report a failure."""
    has_failed = np.zeros(len(table), bool)
    for name in reversed([name for name in OUTCOMES if name in table.positions]):
        has_failed = np.where(table[name].given, _says(table, name, "fail"), has_failed)
    return has_failed | _says(table, "failure_mode", "dangerous")


def passed_rows(table: Table) -> Mask:
    """Find the rows of a log in which some result is a pass."""
    passed: Mask = np.any([_says(table, name, "pass") for name in OUTCOMES], axis=0)
    return passed


def _says(table: Table, name: str, word: str) -> Mask:
    return table[name].coded.where(lambda value: value == word)


def _answer(cell: Cell, yes: str, no: str) -> str:
    """Read a cell under a header that is a question, such as "Passed"."""
    with contextlib.suppress(ValueError):
        return str(outcome(cell))
    return yes if yes_or_no(cell) else no


def _count(value: Any) -> int:
    if not value.is_integer():
        raise ValueError("is not a whole number; count the channels")
    return int(value)


PARSERS: dict[str, Parser] = {
    "tag": label,
    "type": words(
        _KINDS, "partial, full, installed, retest, demand, bypass, restored or spurious trip"
    ),
    "result": _result,
    "as_found": _result,
    "passed": lambda cell: _answer(cell, "pass", "fail"),
    "failed": lambda cell: _answer(cell, "fail", "pass"),
    "name_confirmed": yes_or_no,
    "failure_mode": _mode,
    "failures": _count,
    "tested": _count,
}


def shape_of(source: Source, read_as: ReadAs) -> tuple[Shape, Vocabulary]:
    """Tell a log from a table of counts or of operating hours, and give its columns."""
    every = VOCABULARY.reading(read_as, source.header)
    found = {column.name for column in every.found_in(source.header)}
    # "Test" heads the kind of test in some files, and its number in others.
    named = [i for i, header in enumerate(source.header) if squash(header) == "test"]
    under = {squash(as_text(cell_at(cells, i))) for i in named for _, cells in source.rows}
    is_kind = "type" not in found and any(word and not word[-1].isdigit() for word in under)
    has_outcome = bool(found & {"result", "as_found", "passed"})
    is_log = ("tag" in found) + has_outcome > len(found & {"failures", "tested"})
    of_logs = ["tag", "date", "type", "result", "failure_mode", "name_prefix", "name_confirmed"]
    shape: Shape
    if is_log and not {"operating_hours", "failures"} <= found:
        shape, names = "log", [*of_logs, "as_found", "passed"]
        names += ["failed"] if not has_outcome or "failed" in read_as.values() else []
    elif {"tag", "date"} <= found and not found & {"tested", "operating_hours"}:
        shape, names = "log", [*of_logs, "failed"]
    elif "operating_hours" in found and not ("tested" in found and found & {"time", "date"}):
        shape, names = "hours", ["operating_hours", "failures"]
    else:
        when = "date" if "date" in found and "time" not in found else "time"
        is_kind = is_kind and any("partial" in word or "full" in word for word in under)
        shape, names = "counts", [when, "failures", "tested", "campaign", "type"]
    kind = replace(COLUMNS["type"], spellings=COLUMNS["type"].spellings + ", test" * is_kind)
    columns = [kind if name == "type" else COLUMNS[name] for name in names]
    # A header that is named for another kind of table is left out, and gets a note.
    own = {h: n for h, n in read_as.items() if not n or every.own[tidy(h)].column.name in names}
    return shape, Vocabulary(columns, own, VOCABULARY.shapes)
