"""What the cells of test records may hold, and which kind of table a header belongs to."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any, Literal, TypeAlias

from .._tables.cells import Cell, as_text, cell_at, label
from .._tables.headers import Vocabulary, squash
from .._tables.record_columns import (
    AS_FOUND,
    CAMPAIGN,
    COLUMNS,
    DATE,
    FAILURES,
    HOURS,
    KIND,
    MODE,
    RESULT,
    TAG,
    TESTED,
    TIME,
)
from .._tables.source import Source
from .._tables.table import Parser, words
from .histories import Kind

Shape: TypeAlias = Literal["log", "counts", "hours"]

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
    is_kind = KIND not in found and any(word and not word[-1].isdigit() for word in under)
    kind = replace(KIND, spellings=KIND.spellings + ", test" * is_kind)
    shape: Shape
    if (TAG in found) + bool(found & {RESULT, AS_FOUND}) > len(found & {FAILURES, TESTED}) and not {
        HOURS,
        FAILURES,
    } <= found:
        shape, columns = "log", [TAG, DATE, kind, RESULT, AS_FOUND, MODE]
    elif HOURS in found and not (TESTED in found and found & {TIME, DATE}):
        shape, columns = "hours", [HOURS, FAILURES]
    else:
        when = DATE if DATE in found and TIME not in found else TIME
        is_kind = any("partial" in word or "full" in word for word in under)
        shape, columns = "counts", [when, FAILURES, TESTED, CAMPAIGN, kind if is_kind else KIND]
    return shape, Vocabulary(columns, own, ignore)
