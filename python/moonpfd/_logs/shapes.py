"""The columns of test records, and which of the three kinds of table a header belongs to."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any, Literal, TypeAlias

from .._tables.cells import Cell, as_text, cell_at, label
from .._tables.headers import Column, Vocabulary, squash
from .._tables.quantities import INSTANT, INTERVAL, NUMBER
from .._tables.source import Source
from .._tables.table import Parser, words
from .histories import Kind

Shape: TypeAlias = Literal["log", "counts", "hours"]

_TAG = Column(
    "tag",
    "tag no, tag number, tag id, device, device tag, device id, equipment, asset, instrument",
    required=True,
)
_DATE = Column("date", "test date, date tested, date of test, tested on, timestamp", required=True)
_KIND = Column(
    "type",
    "test type, type of test, kind, test kind, partial or full, partial full, full or partial, "
    "full partial, event, event type, activity",
    telltales="partial pst",
)
_RESULT = Column(
    "result", "test result, outcome, pass or fail, pass fail, verdict, status", required=True
)
_AS_FOUND = Column(
    "as_found",
    "found, as found result, result as found, as found condition, as found status, as found state, "
    "condition as found, first result, initial result",
    telltales="found",
)
_MODE = Column(
    "failure_mode",
    "mode, failure type, failure class, failure category, failure classification, classification, "
    "failure effect, safe or dangerous, dangerous or safe, safe dangerous, dangerous safe",
    guarded=False,
    descriptive=True,
)
_TIME = Column(
    "time",
    "times, t, instant, test time, test instant, elapsed, elapsed time, age, time since full test",
    INSTANT,
    True,
)
_FAILURES = Column(
    "failures",
    "failed, fails, failures found, number failed, number of failures, no of failures, n failed, "
    "k, du, du failures, number of du failures, no of du failures, dangerous failures, "
    "dangerous undetected failures",
    NUMBER,
    True,
)
_TESTED = Column(
    "tested",
    "number tested, n tested, units tested, devices tested, channels tested, channels, devices, "
    "units, population, n",
    NUMBER,
    True,
)
_CAMPAIGN = Column("campaign", "cycle, campaign id, campaign name")
_HOURS = Column(
    "operating_hours",
    "hours, operating, operating time, operational time, operational hours, service hours, "
    "service time, time in service, hours in service, running hours, run hours, device hours, "
    "unit hours, exposure, exposure time, total hours, total operating, total operating hours, "
    "total operating time, cumulative hours, cumulative operating hours, aggregated time, "
    "aggregated operating time, aggregated time in service",
    INTERVAL,
    True,
)
COLUMNS = (
    _TAG,
    _DATE,
    _KIND,
    _RESULT,
    _AS_FOUND,
    _MODE,
    _TIME,
    _FAILURES,
    _TESTED,
    _CAMPAIGN,
    _HOURS,
)
#: Columns that records often have, and that look like known ones without being them.
HARMLESS = ("test", "tester", "tested by", "name", "site", "found by", "model", "as left")

_KINDS = {
    Kind.NEW: "new, installed, install, installation, commissioned, commissioning, replaced, "
    "replacement, renewed",
    Kind.PARTIAL: "partial, partial test, partial stroke, partial stroke test, partial proof test, "
    "pst, pvst, p",
    Kind.FULL: "full, full test, full stroke, full stroke test, full proof test, proof, "
    "proof test, fst, f",
    Kind.DEMAND: "demand, on demand, real demand, actual demand, process demand, trip, real trip, "
    "failed on demand, failure on demand",
    Kind.RETEST: "retest, repair, repaired, as left",
}
_SAFE = (
    "safe, sd, su, safe failure, safe detected, safe undetected, spurious, spurious trip, "
    "fail safe, failed safe"
)
_DANGEROUS = (
    "dangerous, du, dangerous undetected, dangerous failure, fail dangerous, failed dangerous"
)
_OUTCOMES = {
    "pass": "pass, passed, ok, good, p",
    "fail": (
        f"fail, failed, failure, nok, not ok, f, fail on demand, failed on demand, {_DANGEROUS}"
    ),
    "safe": _SAFE,
}
_known_mode = words(
    {"safe": f"s, {_SAFE}", "detected": "dd, dangerous detected", "dangerous": f"d, {_DANGEROUS}"},
    "",
)


def _mode(cell: Cell) -> str:
    try:
        return str(_known_mode(cell))
    except ValueError:
        return "other"


def _count(value: Any) -> int:
    if not value.is_integer():
        raise ValueError("is not a whole number; count the channels")
    return int(value)


PARSERS: dict[str, Parser] = {
    "tag": label,
    "type": words(_KINDS, "partial, full, installed, retest or demand"),
    "result": words(_OUTCOMES, "pass or fail"),
    "as_found": words(_OUTCOMES, "pass or fail"),
    "failure_mode": _mode,
    "failures": _count,
    "tested": _count,
}


def shape_of(
    source: Source, own: Mapping[str, str] | None, ignore: Collection[str]
) -> tuple[Shape, Vocabulary]:
    """Tell a log from a table of counts or of operating hours, and give its columns."""
    every = Vocabulary(COLUMNS, own, ignore)
    found = every.found_in(source.header)
    # "Test" heads the kind of test in some files, and its number in others.
    named = [i for i, header in enumerate(source.header) if squash(header) == "test"]
    under = {squash(as_text(cell_at(cells, i))) for _, cells in source.rows for i in named}
    is_kind = _KIND not in found and any(word and not word[-1].isdigit() for word in under)
    kind = replace(_KIND, spellings=_KIND.spellings + ", test" * is_kind)
    shape: Shape
    if (_TAG in found) + bool(found & {_RESULT, _AS_FOUND}) > len(
        found & {_FAILURES, _TESTED}
    ) and not {_HOURS, _FAILURES} <= found:
        shape, columns = "log", [_TAG, _DATE, kind, _RESULT, _AS_FOUND, _MODE]
    elif _HOURS in found and not (_TESTED in found and found & {_TIME, _DATE}):
        shape, columns = "hours", [_HOURS, _FAILURES]
    else:
        when = _DATE if _DATE in found and _TIME not in found else _TIME
        is_kind = any("partial" in word or "full" in word for word in under)
        shape, columns = "counts", [when, _FAILURES, _TESTED, _CAMPAIGN, kind if is_kind else _KIND]
    return shape, Vocabulary(columns, own, ignore)
