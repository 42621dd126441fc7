"""Rows of records as the campaigns that `estimate` takes, for each kind of device."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from operator import add
from typing import Any, NamedTuple

import numpy as np

from ..._caller import option
from ..._formats.cells import label
from ..._formats.coded import Coded, Mask, objects, places_of
from ..._formats.numerals import likeness_key
from ..._listing import spans
from ..._notes import Note, note
from ..record_columns import COLUMNS
from ..table import EMPTY, Table
from .histories import Cycles, Kind, Tests, as_written, cycles, in_order, visits
from .opening import Log
from .rows import tests_in
from .shapes import VOCABULARY
from .tags import devices_of, first_places


class Campaigns(NamedTuple):
    """As in `Records`."""

    times: tuple[tuple[float, ...], ...]
    failures: tuple[tuple[int, ...], ...]
    tested: tuple[tuple[int, ...], ...] | None


def start_advice() -> str:
    """Say how the time before a first full test comes to count."""
    return f"give the date when the devices were new or last fully tested ({option('start')})"


def kinds_of(log: Log, rows: Mask) -> Coded:
    """Give each row's kind of device, which a device need give only once, or else None."""
    if log.by is None:
        return Coded([None, ""], rows.astype(np.intp))
    names, devices = log.table.cells_at(log.by).changed(label), devices_of(log.table, rows)
    is_named = rows & names.where(bool)
    spellings: dict[tuple[str, ...], str] = {}
    for place in first_places(names.codes, is_named):
        spellings.setdefault(likeness_key(names[place]), names[place])
    kinds = names.map(lambda name: spellings.get(likeness_key(name)))
    kinds[~is_named] = None
    is_told = is_named & (devices >= 0)
    told: dict[int, str | None] = {}
    for device, kind in set(zip(devices[is_told].tolist(), kinds[is_told], strict=True)):
        told[device] = None if device in told else kind
    kinds[rows & ~is_named] = objects(map(told.get, devices[rows & ~is_named].tolist()))
    header = log.table.source.header[log.by]
    log.table.refuse(rows & ~kinds.astype(bool), header, EMPTY.message, code=EMPTY.code)
    return Coded(kinds.tolist())


def of_hours(table: Table, rows: Mask, kinds: Coded) -> dict[str, Campaigns]:
    """Give the operating hours and the failures of each kind."""
    unsound = table.refuse_faults(rows, table.positions)
    unsound |= table.refuse_blanks(rows, ("operating_hours", "failures"))
    hours, failures = (table[name].values.tolist() for name in ("operating_hours", "failures"))
    found: defaultdict[str, list[tuple[float, int]]] = defaultdict(list)
    for place in places_of(~unsound & kinds.where(_is_known)):
        found[kinds[place]].append((hours[place], int(failures[place])))
    if COLUMNS["tested"] in VOCABULARY.found_in(header for header, _ in table.passed_over()):
        table.notes.add("hours_of_all_devices")
    columns = {kind: zip(*periods, strict=True) for kind, periods in found.items()}
    return {kind: Campaigns((hours,), (n,), None) for kind, (hours, n) in columns.items()}


def _is_known(kind: str | None) -> bool:
    return kind is not None


def of_tests(
    log: Log, rows: Mask, kinds: Coded, origin: float | None
) -> tuple[dict[str, Campaigns], list[Note]]:
    """Give the campaigns of each kind, and a note on the rows that only start the clock."""
    table, is_log = log.table, log.shape == "log"
    # A history follows its tag. Counts of different kinds are of different devices.
    names = devices_of(table, rows)
    names = names if is_log else names * len(kinds.distinct) + kinds.codes
    tests = tests_in(table, rows, names, is_log)
    tests = tests._replace(history=Coded(tests.history.tolist()).codes)
    totals: dict[str, dict[tuple[float, ...], list[list[int]]]]
    totals = {kind: {} for kind in filter(_is_known, kinds.distinct)}
    notes = []
    # A history with a bad row left out would only raise false alarms.
    if not table.problems:
        tests = visits(table, as_written(tests), origin) if is_log else in_order(table, tests)
        cut = cycles(table, tests, origin, kinds.codes)
        for place, times, failures, tested in _one_by_one(cut):
            sums = totals[kinds[place]].setdefault(times, [[0] * len(times), [0] * len(times)])
            for total, counts in zip(sums, (failures, tested), strict=True):
                total[: len(counts)] = map(add, total, counts)
        if len(cut.unused.place):
            notes.append(_on_unused(table, cut.unused))
    found = {}
    for kind, by_times in totals.items():
        both = (tuple(tuple(each[i]) for each in by_times.values()) for i in (0, 1))
        found[kind] = Campaigns(tuple(by_times), *both)
    return found, notes


def _one_by_one(cut: Cycles) -> Iterator[tuple[int, tuple[float, ...], list[int], list[int]]]:
    """Give each cycle's first place, its times, and the failures and the channels tested."""
    tests, times = cut.tests, cut.times.tolist()
    failures, tested = (list(map(int, own.tolist())) for own in (tests.failures, tests.tested))
    places, is_full = tests.place.tolist(), tests.are(Kind.FULL).tolist()
    for start, end in pairwise([*places_of(cut.begins), len(times)]):
        if any(tested[start:end]):
            # A cycle that is still open ends in a full test of no channels.
            closing = [] if is_full[end - 1] else [times[end - 1]]
            own = (*times[start:end], *closing)
            yield places[start], own, failures[start:end], tested[start:end]


def _on_unused(table: Table, tests: Tests) -> Note:
    fields: dict[str, Any] = {"count": len(tests.place), "failures": int(tests.failures.sum())}
    rows = spans(set(table.numbers[tests.place].tolist()))
    return note("only_start_the_clock", **fields, rows=rows, advice=start_advice())
