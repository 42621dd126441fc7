"""The verdict on tests that are overdue, which never improves as they grow later.

The engine's figure can fall as an interval grows: tests that no longer coincide are staggered, a
test that is not done needs no bypass, and a PFH leaves out the hours in which all has failed. So a
function that seems to meet its targets is also tried with lesser delays, and misses if one does.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .._arrays.convert import Floats
from .._formats.coded import Mask
from .operation import OperatedFigures, Operation
from .practice import Intervals, Practice

#: Lets a whole number of periods be found in spite of rounding.
_PERIOD_TOLERANCE = 1e-9
#: Lesser delays are taken from a ladder with this ratio, so many rungs under the present one.
_RUNG = 1.03
_NEAR_RUNGS = range(8)
_FAR_RUNGS = (12, 16, 24, 32, 48, 64, 96)


class Judged(NamedTuple):
    """The intervals that each function goes by, and its figures with them."""

    intervals: Intervals
    figures: OperatedFigures
    #: Whether these are not the ones on record, with which it would meet its targets.
    is_by_caution: Mask


def judge(operation: Operation, practice: Practice, days: Floats, functions: Mask) -> Judged:
    """Judge some functions by their probability of failure, each on its own day."""
    figures = operation.figures(practice.on(days), functions)
    return with_caution(operation, practice, days, figures, functions)


def with_caution(
    operation: Operation,
    practice: Practice,
    days: Floats,
    figures: OperatedFigures,
    functions: Mask,
) -> Judged:
    """Try some functions with lesser delays, given the `figures` for the intervals on record."""
    intervals = practice.on(days)
    is_by_caution = np.zeros(len(functions), bool)
    seems_met = functions & operation.has_limit & ~figures.misses & ~np.isnan(figures.pfd_avg)

    doubted = _worst_of_each_vote(operation, practice.planned, intervals, seems_met)
    apart = _with_bypasses_apart(operation, doubted, intervals)
    # A longer mission may end within a cycle of the other tests, and so leave out its worst part.
    within_mission = intervals._replace(unattended=practice.planned.unattended)
    for other, differs in (
        (doubted, operation.any_vote(operation.differing(doubted, intervals))),
        (apart, operation.any_vote(operation.differing(apart, doubted))),
        (within_mission, operation.longest_unattended(intervals) > operation.missions),
    ):
        found = operation.figures(other, seems_met & differs & ~is_by_caution)
        intervals = intervals.where(found.misses[operation.owners], other)
        figures, is_by_caution = figures.where(found.misses, found), is_by_caution | found.misses
    return Judged(intervals, figures, is_by_caution)


def _with_bypasses_apart(operation: Operation, lesser: Intervals, late: Intervals) -> Intervals:
    """Stretch each vote that has a bypass by a share of its own, since overlaps count only once."""
    owners, bypass = operation.owners, np.nan_to_num(operation.column("test_duration"))
    longest, shortest = np.zeros(len(operation.missions)), np.full(len(operation.missions), np.inf)
    np.maximum.at(longest, owners, bypass)
    np.fmin.at(shortest, owners, lesser.full)
    has_bypass = np.bincount(operation.votes, bypass) > 0
    counts = np.bincount(operation.vote_owners, has_bypass)
    ranks = np.cumsum(has_bypass) - (np.cumsum(counts) - counts)[operation.vote_owners]
    steps = (ranks * has_bypass)[operation.votes] * (counts > 1)[owners]
    stretch = 1 + steps * (longest / shortest)[owners]
    full = np.minimum(lesser.full * stretch, late.full)
    return lesser._replace(full=full, partial=np.minimum(lesser.partial * stretch, late.partial))


def _worst_of_each_vote(
    operation: Operation, planned: Intervals, late: Intervals, functions: Mask
) -> Intervals:
    def strain(intervals: Intervals, votes: Mask) -> Floats:
        return operation.strain(*operation.of_votes(intervals, votes), operation.vote_owners)

    trials: list[tuple[Intervals, Mask]] = []
    for lesser in _lesser_delays(operation, planned, late):
        votes = functions[operation.vote_owners] & operation.differing(lesser, late)
        for earlier, tried in trials:
            votes &= ~tried | operation.differing(lesser, earlier)
        if votes.any():
            trials.append((lesser, votes))
    if not trials:
        return late
    worst, highest = late, strain(late, np.any([votes for _, votes in trials], axis=0))
    for lesser, votes in trials:
        own = strain(lesser, votes)
        worst, highest = (
            worst.where((own > highest)[operation.votes], lesser),
            np.fmax(own, highest),
        )
    return worst


def _lesser_delays(
    operation: Operation, planned: Intervals, late: Intervals
) -> Iterator[Intervals]:
    """Give the intervals between the planned and the late ones at which a vote may be worst."""
    votes = operation.votes

    def of_vote(combine: np.ufunc, figures: Floats) -> Floats:
        found = np.full(len(operation.vote_owners), np.nan)
        combine.at(found, votes, figures)
        return np.asarray(found[votes])

    def bounded(full: Floats, partial: Floats) -> Intervals:
        # What differs from the late intervals only by rounding is no trial.
        full, partial = (
            np.where(own < before * (1 - _PERIOD_TOLERANCE), np.maximum(own, least), before)
            for own, least, before in (
                (full, planned.full, late.full),
                (partial, planned.partial, late.partial),
            )
        )
        return late._replace(full=full, partial=np.minimum(partial, full))

    def multiple(periods: Floats, step: Floats) -> Floats:
        return np.asarray(step * np.floor(periods / step + _PERIOD_TOLERANCE))

    def dividing(whole: Floats, periods: Floats) -> Floats:
        return whole / np.ceil(whole / periods - _PERIOD_TOLERANCE)

    shortest = of_vote(np.fmin, np.fmin(late.full, late.partial))
    longest = of_vote(np.fmax, late.full)
    periods = late.full, late.partial
    # Tests that coincide with one another, or with a replacement, do the least good.
    yield bounded(*(multiple(own, shortest) for own in periods))
    yield bounded(*(dividing(longest, own) for own in periods))
    lifetime = of_vote(np.fmin, operation.column("lifetime"))
    yield bounded(dividing(lifetime, late.full), late.partial)

    bypass = np.nan_to_num(of_vote(np.fmax, operation.column("test_duration")))
    least = of_vote(np.fmin, planned.full)
    is_uneven = (bypass > 0) | (lifetime > 0) | (least < of_vote(np.fmax, planned.full))
    by_pfh = ~np.isnan(operation.limits[operation.owners, 1]) & (np.bincount(votes)[votes] > 1)
    if not (is_uneven | by_pfh).any():
        return
    yield late.where(is_uneven, bounded(planned.full, planned.partial))
    # The last test then just fits into the mission, with its bypass.
    missions = operation.missions[operation.owners] - bypass
    yield late.where(is_uneven, bounded(dividing(missions, late.full), late.partial))
    # The rungs stay where they are as the tests grow later, so one that misses goes on missing.
    top = np.floor(np.log(longest / least) / np.log(_RUNG))
    for rows, steps in ((is_uneven | by_pfh, _NEAR_RUNGS), (by_pfh, _FAR_RUNGS)):
        for step in steps:
            rung = least * _RUNG ** (top - step)
            yield late.where(rows, bounded(np.minimum(late.full, rung), late.partial))
