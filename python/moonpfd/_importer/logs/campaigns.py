"""Rows of records as the campaigns that `estimate` takes, for each kind of device."""

from __future__ import annotations

from collections import defaultdict
from typing import Any, NamedTuple

from ..._caller import option
from ..._formats.cells import label
from ..._formats.numerals import likeness_key
from ..._listing import spans
from ..._notes import Note, note
from ..record_columns import COLUMNS
from ..table import Table, Values
from .histories import Test, cycles, in_order, visits
from .opening import Log
from .rows import tests_in
from .shapes import VOCABULARY
from .tags import device_of


class Campaigns(NamedTuple):
    """As in `Records`."""

    times: tuple[tuple[float, ...], ...]
    failures: tuple[tuple[int, ...], ...]
    tested: tuple[tuple[int, ...], ...] | None


def start_advice() -> str:
    """Say how the time before a first full test comes to count."""
    return f"give the date when the devices were new or last fully tested ({option('start')})"


def kinds_of(log: Log, rows: list[Values]) -> list[str | None]:
    """Give each row's kind of device, which a device need give only once. None is a fault."""
    if log.by is None:
        return [""] * len(rows)
    header, names = log.table.source.header[log.by], log.table.cells_at(log.by).map(label)
    spellings: dict[tuple[str, ...], str] = {}
    distinct = dict.fromkeys(names[[row.place for row in rows]])
    spelt = {name: spellings.setdefault(likeness_key(name), name) for name in distinct if name}
    of_device: defaultdict[Any, set[str]] = defaultdict(set)
    for row in rows:
        if names[row.place]:
            of_device[device_of(row)].add(spelt[names[row.place]])
    kinds: list[str | None] = []
    for row in rows:
        name = names[row.place]
        possible = {spelt[name]} if name else of_device[device_of(row) or row.place]
        kinds.append(min(possible) if len(possible) == 1 else None)
        if len(possible) != 1:
            log.table.complain(row.row, header, "is empty; fill it in", code="empty")
    return kinds


def of_hours(table: Table, rows: list[Values], kinds: list[str | None]) -> dict[str, Campaigns]:
    """Give the operating hours and the failures of each kind."""
    found: defaultdict[str, list[tuple[float, int]]] = defaultdict(list)
    for row, kind in zip(rows, kinds, strict=True):
        if table.is_sound(row, ("operating_hours", "failures")) and kind is not None:
            found[kind].append((row.values["operating_hours"], int(row.values["failures"])))
    if COLUMNS["tested"] in VOCABULARY.found_in(header for header, _ in table.passed_over()):
        table.notes.add("hours_of_all_devices")
    columns = {kind: zip(*periods, strict=True) for kind, periods in found.items()}
    return {kind: Campaigns((hours,), (n,), None) for kind, (hours, n) in columns.items()}


def of_tests(
    log: Log, rows: list[Values], kinds: list[str | None], origin: float | None
) -> tuple[dict[str, Campaigns], list[Note]]:
    """Give the campaigns of each kind, and a note on the rows that only start the clock."""
    table, is_log = log.table, log.shape == "log"
    histories: defaultdict[Any, list[Test]] = defaultdict(list)
    for row, kind, test in zip(rows, kinds, tests_in(table, rows, is_log), strict=True):
        if test and kind is not None:
            # A history follows its tag. Counts of different kinds are of different devices.
            of_tag = histories[device_of(row), None if is_log else kind]
            of_tag.append(test._replace(of=kind) if kind else test)
    totals: dict[str, dict[tuple[float, ...], list[list[int]]]]
    totals = {kind: {} for kind in kinds if kind is not None}
    unused: list[Test] = []
    # A history with a bad row left out would only raise false alarms.
    for history in () if table.problems else histories.values():
        ordered = visits(table, history, origin) if is_log else in_order(table, history)
        for times, tests in cycles(table, ordered, origin, unused):
            zeros = [[0] * len(times), [0] * len(times)]
            failures, tested = totals[tests[0].of].setdefault(times, zeros)
            for i, test in enumerate(tests):
                failures[i] += test.failures
                tested[i] += test.tested
    found = {}
    for kind, by_times in totals.items():
        counts = (tuple(tuple(each[i]) for each in by_times.values()) for i in (0, 1))
        found[kind] = Campaigns(tuple(by_times), *counts)
    return found, [_on_unused(unused)] if unused else []


def _on_unused(tests: list[Test]) -> Note:
    fields: dict[str, Any] = {"count": len(tests), "failures": sum(t.failures for t in tests)}
    rows = spans({test.row for test in tests})
    return note("only_start_the_clock", **fields, rows=rows, advice=start_advice())
