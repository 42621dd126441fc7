"""Test records: counts for each test, or a log with one row for each device and test."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, replace
from datetime import date, datetime
from itertools import pairwise
from typing import Literal, NamedTuple

from .._arrays.convert import choose
from .._naming import public
from .._tables.cells import Cell, as_text
from .._tables.dates import DATE_ORDERS, evident_order, read_date
from .._tables.headers import Column, recognise, squash
from .._tables.numerals import tidy
from .._tables.quantities import INSTANT, NUMBER
from .._tables.source import FilePath, Source, load
from .._tables.table import Parser, Table, label

_TAG = Column(
    "tag",
    "tag no, tag number, tag id, device, device tag, device id, equipment, asset, instrument",
    required=True,
)
_DATE = Column("date", "test date, date tested, date of test, tested on, timestamp", required=True)
_KIND = Column(
    "type",
    "test type, type of test, kind, test kind, partial or full, partial full, full or partial, "
    "full partial",
    required=True,
)
_RESULT = Column(
    "result",
    "test result, outcome, pass or fail, pass fail, as found, verdict, status",
    required=True,
)
_TIME = Column(
    "time",
    "times, t, instant, test time, test instant, elapsed, elapsed time, age, time since full test",
    INSTANT,
    True,
)
_FAILURES = Column(
    "failures",
    "failed, fails, failures found, number failed, number of failures, n failed, k",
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

_NEW, _PARTIAL, _FULL = range(3)
_KINDS = {
    _NEW: "new, installed, installation, commissioned, commissioning",
    _PARTIAL: (
        "partial, partial test, partial stroke, partial stroke test, partial proof test, pst, "
        "pvst, p"
    ),
    _FULL: (
        "full, full test, full stroke, full stroke test, full proof test, proof, proof test, fst, f"
    ),
}
_FAILED = {0: "pass, passed, ok, good, p", 1: "fail, failed, failure, nok, not ok, f"}


@public
@dataclass(frozen=True)
class Records:
    """Test records in hours, as the first three arguments of `estimate`.

    Attributes
    ----------
    times, failures, tested : tuple of tuple
        For each campaign, the instants since its last full test and the counts at them.
    notes : tuple of str
        What in the file could not be used, and why.
    """

    times: tuple[tuple[float, ...], ...]
    failures: tuple[tuple[int, ...], ...]
    tested: tuple[tuple[int, ...], ...]
    notes: tuple[str, ...]


class _Test(NamedTuple):
    hour: float
    kind: int
    failures: int
    tested: int
    row: int


def read_records(
    path: FilePath,
    *,
    start: date | str | None = None,
    date_order: Literal["dmy", "mdy"] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    ignore: Collection[str] = (),
) -> Records:
    """Read test records from a CSV, TSV or XLSX file. XLSX needs the extra ``excel``.

    A log has the columns ``tag``, ``date``, ``type`` (partial, full or installed) and ``result``
    (pass or fail). A table of counts has ``time`` or ``date``, ``failures`` and ``tested`` and,
    optionally, ``campaign`` and ``type``; without ``type``, each campaign's last test is full.

    Parameters
    ----------
    path : str or path
        The file.
    start : date or str, optional
        When every device was new or last fully tested. Without it, a dated history counts from
        its installation or its first full test.
    date_order : {"dmy", "mdy"}, optional
        How to read 01/02/2024, where the other dates do not prove it.
    sheet, encoding, ignore
        As for `read_register`.

    Returns
    -------
    Records
        The campaigns, for `estimate`.

    Raises
    ------
    InputError
        With every bad or ambiguous cell.

    Examples
    --------
    >>> log = read_records(example_path("test-log.csv"))
    >>> estimate(log.times, log.failures, log.tested).failures
    12
    """
    if date_order is not None:
        choose("date_order", date_order, DATE_ORDERS)
    source = load(
        path, (_TAG, _DATE, _KIND, _RESULT, _TIME, _FAILURES, _TESTED, _CAMPAIGN), sheet, encoding
    )
    table = Table(
        source, _columns(source), ignore, harmless=("test", "tester", "tested by", "name", "site")
    )
    dated = "date" in table.positions
    order = date_order or (evident_order(set(table.cells("date"))) if dated else None)
    try:
        origin = None if start is None else _hours(read_date(start, order))
    except ValueError as error:
        raise ValueError(f"start, {start!r}, {error}") from None

    campaigns: dict[tuple[float, ...], list[list[int]]] = {}
    unused: list[_Test] = []
    for history in _histories(table, order):
        for times, tests in _cycles(table, history, origin if dated else 0.0, unused):
            totals = campaigns.setdefault(times, [[0] * len(times), [0] * len(times)])
            for i, test in enumerate(tests):
                totals[0][i] += test.failures
                totals[1][i] += test.tested
    advice = "give the date when the devices were new or last fully tested (--start)"
    if not campaigns and not table.problems:
        table.complain(None, None, f"no test comes after a known starting point; {advice}")
    table.raise_problems()
    notes: tuple[str, ...] = ()
    if unused:
        notes = (
            f"{len(unused)} rows, with {sum(test.failures for test in unused)} failures, "
            "come at or before a "
            f"first full test and only start the clock. To count them, {advice}.",
        )
    failures, tested = (tuple(tuple(totals[i]) for totals in campaigns.values()) for i in (0, 1))
    return Records(tuple(campaigns), failures, tested, notes)


def _columns(source: Source) -> list[Column]:
    """Tell a log from a table of counts."""

    def has(column: Column) -> bool:
        return any(recognise(header, [column]) for header in source.header)

    # "Test" heads the kind of test in some files, and its number in others.
    spellings = _KIND.spellings + ("" if has(_KIND) else ", test")
    if has(_TAG) + has(_RESULT) > has(_FAILURES) + has(_TESTED):
        return [_TAG, _DATE, replace(_KIND, spellings=spellings), _RESULT]
    named = [i for i, header in enumerate(source.header) if squash(header) == "test"]
    words = {
        squash(as_text(cell))
        for _, cells in source.rows
        for i in named
        for cell in cells[i : i + 1]
    }
    kind = replace(
        _KIND,
        required=False,
        spellings=spellings
        if any("partial" in w or "full" in w for w in words)
        else _KIND.spellings,
    )
    return [_DATE if has(_DATE) and not has(_TIME) else _TIME, _FAILURES, _TESTED, _CAMPAIGN, kind]


def _hours(moment: datetime) -> float:
    return (moment - datetime(2000, 1, 1)).total_seconds() / 3600


def _word(meanings: dict[int, str], allowed: str) -> Parser:
    known = {
        squash(word): meaning for meaning, words in meanings.items() for word in words.split(",")
    }

    def parse(cell: Cell) -> int:
        if (word := squash(as_text(cell))) not in known:
            raise ValueError(f"is not understood; write {allowed}")
        return known[word]

    return parse


def _count(number: Callable[[Cell], float]) -> Parser:
    def parse(cell: Cell) -> int:
        if not (value := number(cell)).is_integer():
            raise ValueError("is not a whole number; count the channels")
        return int(value)

    return parse


def _histories(table: Table, order: str | None) -> Iterator[list[_Test]]:
    """Give the tests of each device or campaign, in order."""
    parsers: dict[str, Parser] = {
        "tag": label,
        "campaign": label,
        "date": lambda cell: _hours(read_date(cell, order)),
        "type": _word(_KINDS, "partial, full or installed"),
        "result": _word(_FAILED, "pass or fail"),
    }
    parsers |= {
        name: _count(table.number(name)) for name in table.positions.keys() & {"failures", "tested"}
    }
    histories: defaultdict[str, list[_Test]] = defaultdict(list)
    for row, values, _ in table.records(parsers):
        for name in table.positions.keys() & {"campaign", "type"} - values.keys():
            table.complain(row, name, "is empty; fill it in")
        failures, tested = values.get("failures", values.get("result", 0)), values.get("tested", 1)
        if failures > tested:
            table.complain(
                row, "failures", f"{failures} is more than the {tested} tested; check both"
            )
        test = _Test(
            values.get("date", values.get("time", 0.0)),
            values.get("type", _PARTIAL),
            failures,
            tested,
            row,
        )
        histories[tidy(values.get("tag", values.get("campaign", "")))].append(test)
    # A history with a bad row left out would only raise false alarms.
    table.raise_problems()
    for history in histories.values():
        if "time" in table.positions:
            _refuse_restart(table, history)
        # A failure comes before the retest that follows its repair.
        history.sort(key=lambda test: (test.hour, test.kind, -test.failures))
        if "type" not in table.positions:
            history[-1] = history[-1]._replace(kind=_FULL)
        yield history


def _refuse_restart(table: Table, history: list[_Test]) -> None:
    if all(a.hour > b.hour for a, b in pairwise(history)):
        return
    for before, test in pairwise(history):
        if test.hour < before.hour or (test.hour == before.hour and test.kind == before.kind):
            table.complain(
                test.row,
                "time",
                f"is not after row {before.row}; sort the tests, "
                "or name each cycle in a campaign column",
            )


def _cycles(
    table: Table, history: list[_Test], origin: float | None, unused: list[_Test]
) -> Iterator[tuple[tuple[float, ...], list[_Test]]]:
    """Cut a history at its full tests into instants since the last one, and the tests at them."""
    when = "date" if "date" in table.positions else "time"
    cycle: list[_Test] = []

    def closed() -> Iterator[tuple[tuple[float, ...], list[_Test]]]:
        if cycle and origin is not None:
            # A cycle that is still open ends in a full test of no channels.
            tests = (
                cycle
                if cycle[-1].kind == _FULL
                else [*cycle, cycle[-1]._replace(failures=0, tested=0)]
            )
            yield tuple(test.hour - origin for test in tests), tests

    for test in history:
        if test.kind == _NEW:
            yield from closed()
            origin, cycle = test.hour, []
        elif origin is None:
            unused.append(test)
            origin = test.hour if test.kind == _FULL else None
        elif test.hour < origin:
            table.complain(
                test.row, when, "is before the start; give an earlier start, or remove the row"
            )
        elif test.hour == origin or (cycle and (test.hour, test.kind) == cycle[-1][:2]):
            if test.failures:
                table.complain(
                    test.row,
                    when,
                    "has a failure with no time since the test before; check the date, "
                    "or remove a repeated row",
                )
        else:
            cycle.append(test)
            if test.kind == _FULL:
                yield from closed()
                origin, cycle = test.hour, []
    yield from closed()
