"""When a device was out of service: from a failure to its repair, and in bypass."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from enum import Enum, auto
from itertools import groupby, pairwise
from typing import NamedTuple

from ..._units import DAY
from .histories import RETEST_DAYS, Kind


class Event(NamedTuple):
    """One row of a device."""

    hour: float
    kind: int
    has_failed: bool


class Ending(Enum):
    """How an outage is known to have ended."""

    #: By a pass or a restoration. If it has not, its end is infinite.
    LOGGED = auto()
    #: By a replacement, which came next after a failure.
    REPLACED = auto()
    #: By a retest or a restoration on its own day, with no time between them.
    RETESTED_THAT_DAY = auto()
    RESTORED_THAT_DAY = auto()
    #: By no retest, with later tests or without any.
    NO_RETEST = auto()
    LAST_RECORD = auto()
    #: By a restoration that follows no bypass, so that its start is not known.
    NO_START = auto()


class Outage(NamedTuple):
    """Where the log does not tell its length, it ends as it starts."""

    start: float
    end: float
    ending: Ending


def outages_of(events: Sequence[Event]) -> list[Outage]:
    """Go through a device's rows, which come by their hours. Their order within one is ours."""
    in_turn = sorted(events, key=lambda own: (own.hour, not own.has_failed, own.kind == Kind.NEW))
    bypasses = list(_bypasses([e for e in in_turn if e.kind in (Kind.BYPASS, Kind.RESTORED)]))
    # A restoration that ends no bypass may end a repair, though it is no pass.
    loose = {each.end for each in bypasses if each.ending is Ending.NO_START}
    repairs = list(_repairs([e for e in in_turn if e.kind != Kind.RESTORED or _counts(e, loose)]))
    used = {each.end for each in repairs if each.ending is not Ending.NO_RETEST} & loose
    return sorted([*repairs, *(o for o in bypasses if o.start not in used)], key=lambda o: o[:2])


def _counts(restoration: Event, loose: set[float]) -> bool:
    return restoration.has_failed or restoration.hour in loose


def _bypasses(events: Sequence[Event]) -> Iterator[Outage]:
    start = None
    for hour, at_once in groupby(events, lambda event: event.hour):
        kinds = {own.kind for own in at_once if own.kind == Kind.BYPASS or not own.has_failed}
        begins, ends = Kind.BYPASS in kinds, Kind.RESTORED in kinds
        if start is not None:
            # With both at once, it may as well have been bypassed again.
            if ends and not begins:
                yield Outage(start, hour, Ending.LOGGED)
                start = None
        elif ends:
            yield Outage(hour, hour, Ending.RESTORED_THAT_DAY if begins else Ending.NO_START)
        elif begins:
            start = hour
    if start is not None:
        yield Outage(start, math.inf, Ending.LOGGED)


def _repairs(events: Sequence[Event]) -> Iterator[Outage]:
    """Follow each run of failures to what answers it."""
    failures: list[Event] = []
    was_stroked = False
    for event in events:
        if event.has_failed:
            failures.append(event)
            was_stroked = False
        if not failures:
            continue
        if event.kind == Kind.NEW or (not event.has_failed and _shows_it_works(event, failures)):
            yield from _answered(failures, event, was_stroked)
            failures = []
        elif event.kind == Kind.PARTIAL and not event.has_failed:
            was_stroked = True
    if _failed_retest(failures):
        yield Outage(failures[0].hour, math.inf, Ending.LOGGED)
    elif failures:
        yield from _without_retest(failures, Ending.LAST_RECORD)


def _shows_it_works(event: Event, failures: list[Event]) -> bool:
    # At one instant, a retest or a demand may as well have failed after the test that passed.
    if any(own.hour == event.hour and own.kind > event.kind for own in failures):
        return False
    if event.kind == Kind.PARTIAL:
        return all(own.kind != Kind.FULL for own in failures) and failures[0].kind == Kind.PARTIAL
    if event.kind == Kind.RESTORED:
        return not _failed_retest(failures)
    return event.kind in (Kind.FULL, Kind.RETEST)


def _failed_retest(failures: list[Event]) -> bool:
    return any(own.kind in (Kind.RETEST, Kind.RESTORED) for own in failures)


def _answered(failures: list[Event], answer: Event, was_stroked: bool) -> Iterator[Outage]:
    first, last = failures[0].hour, failures[-1].hour
    if answer.kind in (Kind.RETEST, Kind.RESTORED) or _failed_retest(failures):
        yield _until(first, answer.hour, Ending.LOGGED)
    elif answer.hour // DAY == last // DAY or (answer.kind == Kind.NEW and not was_stroked):
        *earlier, _ = _without_retest(failures, Ending.NO_RETEST)
        yield from earlier
        yield _until(
            last, answer.hour, Ending.REPLACED if answer.kind == Kind.NEW else Ending.LOGGED
        )
    else:
        yield from _without_retest(failures, Ending.NO_RETEST)


def _until(start: float, end: float, ending: Ending) -> Outage:
    return Outage(start, end, ending if end > start else Ending.RETESTED_THAT_DAY)


def _without_retest(failures: list[Event], last_ending: Ending) -> Iterator[Outage]:
    for one, following in pairwise(own.hour for own in failures):
        if following - one > RETEST_DAYS * DAY:
            yield Outage(one, one, Ending.NO_RETEST)
        elif following > one:
            yield Outage(one, following, Ending.LOGGED)
    yield Outage(failures[-1].hour, failures[-1].hour, last_ending)
