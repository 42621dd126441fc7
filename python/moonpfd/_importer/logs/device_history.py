"""All that a log says of each device."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._arrays.convert import Floats
from ..._formats.coded import Mask, none_for_nan, places_of
from .campaigns import start_advice
from .dated import DatedLog, Logged
from .downtime import Event, Outage, outages_of
from .histories import Kind, Tests, cycles, previous, run_starts, visits

#: An installation more than so many intervals before the log's first test was not observed.
_MOST_INTERVALS_BEFORE = 2


class History(NamedTuple):
    """One device's records. Hours and days are on the log's clock, and in order."""

    #: Its earliest record, and the hour from which the log would show its tests.
    first_hour: float
    watched_from: float
    #: Its first full test or installation since then.
    start: float | None
    #: Its latest full test or installation, and the same with its partial tests.
    last_full: float | None
    last_test: float | None
    #: With its installation.
    replacements: list[float]
    full_tests: list[float]
    partial_tests: list[float]
    outages: list[Outage]
    #: A row for each test that counts: the time since any test; that since a full one, or 0 if it
    #: is itself partial; and whether it found a failure. Before the clock starts, both times are 0.
    findings: Floats
    failure_days: list[int]
    demand_days: list[int]
    spurious_trip_days: list[int]


def histories_of(
    log: DatedLog, records: Sequence[Sequence[Logged]], intervals: Sequence[float]
) -> list[History]:
    """Give the history of each device, by its tags in the log and its planned interval.

    The order of the log's rows changes nothing: at one instant, failures come first.
    """
    rows, count = _of_devices(log.tests, records), len(records)
    rows = rows.sorted(rows.failures == 0, rows.kind)
    tested = log.tests.hour[log.tests.are(Kind.PARTIAL, Kind.FULL)]
    beginning = min(tested.min(initial=np.inf), np.inf if log.origin is None else log.origin)
    reach = _MOST_INTERVALS_BEFORE * np.array(intervals, float)[rows.history]
    is_old = rows.are(Kind.NEW) & (rows.hour + reach < beginning) & np.isfinite(beginning)
    watched = rows.take(~is_old)
    visited = visits(log.table, watched, log.origin)

    def hours(kind: Kind) -> list[list[float]]:
        own = rows.take(rows.are(kind))
        own = own.take(run_starts(own.history, own.hour))
        return _by_device(own, own.hour.tolist(), count)

    def days(tests: Tests, where: Mask) -> list[list[int]]:
        own = tests.take(where)
        return _by_device(own, own.day.tolist(), count)

    def firsts(tests: Tests, *kinds: Kind) -> Floats:
        return _extremes(np.fmin, tests, tests.are(*kinds), count)

    first_hours, first_watched = firsts(rows, *Kind), firsts(watched, *Kind)
    starts = firsts(watched, Kind.NEW, Kind.FULL)
    full_tests = hours(Kind.FULL)
    if log.origin is not None:
        is_new = firsts(watched, Kind.NEW) == firsts(watched, Kind.NEW, Kind.PARTIAL, Kind.FULL)
        for device in places_of(~is_new):
            full_tests[device] = sorted({log.origin, *full_tests[device]})
            starts[device] = log.origin
        first_hours, first_watched = np.fmin([first_hours, first_watched], starts)
    first_watched[rows.history[is_old]] = beginning
    last_full = np.fmax(_extremes(np.fmax, rows, rows.are(Kind.NEW, Kind.FULL), count), starts)
    last_test = np.fmax(_extremes(np.fmax, rows, rows.are(Kind.PARTIAL), count), last_full)
    columns = (
        first_hours.tolist(),
        first_watched.tolist(),
        *(none_for_nan(own).tolist() for own in (starts, last_full, last_test)),
        hours(Kind.NEW),
        full_tests,
        hours(Kind.PARTIAL),
        _outages(rows, count),
        _findings(log, visited, count),
        days(visited, visited.failures > 0),
        days(rows, rows.are(Kind.DEMAND)),
        days(rows, rows.are(Kind.SPURIOUS_TRIP)),
    )
    return list(map(History, *columns))


def _of_devices(tests: Tests, records: Sequence[Sequence[Logged]]) -> Tests:
    """Give each device the rows of its tags. One tag may be of several."""
    tags = np.array([each.number for own in records for each in own], np.intp)
    devices = np.repeat(np.arange(len(records)), [len(own) for own in records])
    by_tag = np.argsort(tests.history, kind="stable")
    starts, ends = np.searchsorted(tests.history[by_tag], [tags, tags + 1])
    counts = ends - starts
    rows = np.arange(counts.sum()) + np.repeat(ends - np.cumsum(counts), counts)
    return tests.take(by_tag[rows])._replace(history=np.repeat(devices, counts))


def _by_device(tests: Tests, cells: list[Any] | NDArray[Any], count: int) -> list[Any]:
    """Cut what the sorted tests have into a piece for each device."""
    ends = tests.history.searchsorted(np.arange(count + 1)).tolist()
    return [cells[start:end] for start, end in pairwise(ends)]


def _extremes(pick: np.ufunc, tests: Tests, rows: Mask, count: int) -> Floats:
    """Give each device's earliest or latest hour among some rows, or NaN."""
    found = np.full(count, np.nan)
    pick.at(found, tests.history[rows], tests.hour[rows])
    return found


def _outages(rows: Tests, count: int) -> list[list[Outage]]:
    has_failed, begins = rows.failures > 0, run_starts(rows.history)
    # After a full test that passed with no failure beside it, a pass has nothing to answer.
    is_clear = rows.are(Kind.FULL) & run_starts(rows.history, rows.hour)
    last = previous(has_failed | is_clear, begins)
    may_answer = (last >= 0) & has_failed[last]
    rows = rows.take(has_failed | may_answer | rows.are(Kind.BYPASS, Kind.RESTORED))
    events = list(map(Event, rows.hour.tolist(), rows.kind.tolist(), (rows.failures > 0).tolist()))
    return [outages_of(own) if own else [] for own in _by_device(rows, events, count)]


def _findings(log: DatedLog, visited: Tests, count: int) -> list[Floats]:
    """Give what the tests found. The clock starts as it does for `read_records`."""
    cut = cycles(log.table, visited, log.origin)
    is_tested = cut.tests.tested > 0
    tested, times = cut.tests.take(is_tested), cut.times[is_tested]
    goes_on = np.diff(np.cumsum(cut.begins)[is_tested], prepend=0) == 0
    since_any = times - np.where(goes_on, np.roll(times, 1), 0.0)
    columns = np.column_stack([since_any, times * tested.are(Kind.FULL), tested.failures])
    findings = _by_device(tested, columns, count)
    # Or a log that lost its first pass would lose the failure after it too.
    is_early = cut.unused.failures > 0
    cut.unused.note(log.table, is_early, "failure_before_clock", advice=start_advice())
    for device in cut.unused.history[is_early].tolist():
        findings[device] = np.vstack([findings[device], [0.0, 0.0, 1.0]])
    return findings
