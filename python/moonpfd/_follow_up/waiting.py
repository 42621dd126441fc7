"""The last day to which the full tests of each function can wait."""

from __future__ import annotations

from collections.abc import Callable
from itertools import count

import numpy as np

from .._arrays.convert import Floats
from .._formats.coded import Mask
from .._progress import Progress
from .._units import DAY
from .operation import Operation
from .outlook import Outlook
from .practice import Practice

#: In days. No plant waits longer.
HORIZON = 36_525
#: After so many steps by the secant, every other one halves the bracket.
_SECANT_STEPS = 8

#: Takes each function's day and the functions that are wanted. Gives their strain, and who misses.
_Trial = Callable[[Floats, Mask], tuple[Floats, Mask]]


def last_days_of_life(operation: Operation, practice: Practice) -> Floats:
    """Give the day on which a device has gone untested for a whole mission, or its lifetime."""
    ends = np.full(len(operation.missions), np.inf)
    np.fmin.at(ends, operation.owners, practice.since + np.floor(operation.lives() / DAY))
    return np.asarray(np.maximum(ends, practice.today))


def last_days(
    outlook: Outlook,
    functions: Mask,
    misses_today: Mask,
    progress: Progress | None,
) -> Floats:
    """Give the last day on which each of some functions meets its targets, or NaN if none does."""
    operation, practice, today = outlook.operation, outlook.practice, outlook.practice.today
    earliest = np.full(len(functions), float(today))
    np.minimum.at(earliest, operation.owners, practice.since)
    latest = np.minimum(last_days_of_life(operation, practice), today + HORIZON)
    met = np.where(misses_today, earliest - 1, today)
    missed = np.where(misses_today, today, latest + 1)

    def roughly(days: Floats, wanted: Mask) -> tuple[Floats, Mask]:
        pfd, pfh = operation.of_votes(practice.on(days), wanted[operation.vote_owners])
        with np.errstate(divide="ignore"):
            survival = np.bincount(operation.vote_owners, np.log1p(-pfd))
        frequency = np.bincount(operation.vote_owners, pfh).astype(float)
        strain = operation.strain(-np.expm1(survival), frequency)
        return strain, ~(strain <= 1)

    def exactly(days: Floats, wanted: Mask) -> tuple[Floats, Mask]:
        if progress:
            progress(
                "Finding the last days", int((functions & ~wanted).sum()), int(functions.sum())
            )
        figures = operation.figures(practice.on(days), wanted)
        return figures.strain, figures.misses | np.isnan(figures.pfd_avg)

    if progress:
        progress("Finding the last days", 0, int(functions.sum()))
    # In the long run, votes on their own come within a day or two, at a fraction of the cost.
    in_long_run = np.isnan(operation.missions)
    first = np.where(misses_today, today - 1, today + 730.0)
    rough = _search(roughly, functions & in_long_run, (met, missed), first, 365)
    guess = np.where(in_long_run, rough, first)
    found = _search(exactly, functions, (met, missed), guess, np.where(in_long_run, 1.0, 365.0))
    # Lesser delays, doubts and the record seldom end the wait sooner, so they get one day first.
    for trial in (outlook.by_overdue_tests, outlook.by_record):
        is_tried = functions & (found > met)
        is_sooner = is_tried & trial(found, is_tried)[1]
        found = np.where(is_sooner, _search(trial, is_sooner, (met, found), found - 8, 16), found)
    return np.where(functions & (found >= earliest), found, np.nan)


def _search(
    trial: _Trial,
    functions: Mask,
    bracket: tuple[Floats, Floats],
    guess: Floats,
    stride: Floats | float,
) -> Floats:
    """Narrow the days between one that meets and one that misses, by the secant method.

    The ends of the `bracket` are not tried, and may be one past the range.
    """
    met, missed = bracket
    day_before = strain_before = np.full(len(functions), np.nan)
    for step in count():
        wanted = functions & (missed - met > 1)
        if not wanted.any():
            break
        days = np.where(wanted, np.clip(guess, met + 1, missed - 1), met)
        strain, misses = trial(days, wanted)
        met = np.where(wanted & ~misses, days, met)
        missed = np.where(wanted & misses, days, missed)

        with np.errstate(divide="ignore", invalid="ignore"):
            slope = (strain - strain_before) / (days - day_before)
            secant = np.floor(days + (1 - strain) / slope)
        stridden = days + np.where(misses, -1, 1) * stride * 2.0 ** min(step, 20)
        guess = np.where((slope > 0) & np.isfinite(secant), secant, stridden)
        is_astray = (guess < met) & (met > bracket[0]) | (guess > missed) & (missed < bracket[1])
        halves = is_astray | (step >= _SECANT_STEPS and step % 2 == 0)
        guess = np.where(halves, (met + missed) // 2, guess)
        day_before, strain_before = days, strain
    return met
