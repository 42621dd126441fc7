"""Functions with other test intervals than their own, judged by the engine."""

from __future__ import annotations

from copy import copy
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .. import _core
from .._arrays.convert import Floats
from .._formats.coded import Mask, Places, none_for_nan
from .._register.columnar import batches, in_engine, prepared, targets_of
from .._register.doubts import Preparation, Weighed, weigh_columns
from .._register.function import SafetyFunction
from .._register.retiming import fault_tolerance, retimed_cells
from .._typed.table import TypedColumns
from .equipment import Equipment
from .practice import Intervals


class OperatedFigures(NamedTuple):
    """For each function, or NaN where it was not asked for or the engine refused it."""

    pfd_avg: Floats
    pfh: Floats
    sil: Floats
    misses: Mask
    #: The highest ratio of a figure to its limit, or the figure itself where there is none.
    strain: Floats

    def where(self, functions: Mask, others: OperatedFigures) -> OperatedFigures:
        """Give these with some functions from the others."""
        pairs = zip(self, others, strict=True)
        return OperatedFigures._make(np.where(functions, b, a) for a, b in pairs)


def summarized(
    typed: TypedColumns, route: str | None, threads: int | None, *names: str
) -> list[Floats]:
    """Have the engine judge functions. Give whether each misses, and some of their figures."""
    # Each row would get its own copy of a long text that moves no figure.
    typed = replace(typed, of_rows={n: own for n, own in typed.of_rows.items() if n != "source"})
    found = [in_engine(batch).summarize(route, False, threads) for batch in batches(typed)]
    misses = [outcome == "missed" for each in found for outcome in each.outcome]
    columns = ([figure for each in found for figure in getattr(each, name)] for name in names)
    return [np.array(column, float) for column in (misses, *columns)]


class Operation:
    """`planned` has the rows of `functions`, with whatever rates they are to be judged by."""

    def __init__(
        self,
        planned: TypedColumns,
        functions: list[SafetyFunction],
        equipment: Equipment,
        threads: int | None,
    ) -> None:
        self.planned, self.threads = prepared(planned), threads
        self.owners, self.votes = equipment.owners, equipment.votes
        #: As each function was designed, with NaN for the long run.
        self.missions = np.array([function.mission for function in functions], float)
        self._given_missions = np.array(planned.of_functions["mission"], float)
        required = [_core.requirements(targets_of(function)) for function in functions]
        #: The highest PFD and PFH that meet each function's targets.
        self.limits = np.array([own[1:] for own in required], float).reshape(-1, 2)
        self.has_limit = ~np.isnan(self.limits).all(axis=1)
        self.has_doubts: Mask = planned.of_functions["doubts"].astype(bool)
        self.is_high = np.array([function.demand == "high" for function in functions], bool)
        own = np.where(np.column_stack([~self.is_high, self.is_high]), 1.0, np.nan)
        self._scales = np.where(self.has_limit[:, None], self.limits, own)
        self._tolerances = np.array([fault_tolerance(row.architecture) for row in equipment.rows])
        self._by_vote = np.argsort(self.votes, kind="stable")
        self._vote_sizes = np.bincount(self.votes)
        #: The function of each vote.
        self.vote_owners: Places = np.zeros(len(self._vote_sizes), np.intp)
        self.vote_owners[self.votes] = self.owners

    def with_rates(self, rates: Floats) -> Operation:
        """Give the same with another `lambda_du` for each row."""
        other = copy(self)
        other.planned = replace(self.planned, of_rows=self.planned.of_rows | {"lambda_du": rates})
        return other

    def column(self, name: str) -> Floats:
        """Give one of the rows' figures, with NaN for a blank."""
        column = self.planned.of_rows.get(name)
        return np.full(len(self.owners), np.nan) if column is None else column

    def lives(self) -> Floats:
        """Give each row's lifetime or its function's mission, whichever ends first, or NaN."""
        return np.asarray(np.fmin(self.column("lifetime"), self.missions[self.owners]))

    def longest_unattended(self, intervals: Intervals) -> Floats:
        """Give for each function the longest that one of its devices goes untouched."""
        found = np.zeros(len(self.missions))
        of_devices = np.where(np.isnan(self.column("lambda_du")), 0.0, intervals.unattended)
        np.maximum.at(found, self.owners, of_devices)
        return found

    def retimed(self, intervals: Intervals, functions: Mask | None = None) -> TypedColumns:
        """Give some functions, or all, with other intervals.

        A mission that is shorter than the time without a test grows to it, as a lifetime does.
        """
        functions = np.ones(len(self.missions), bool) if functions is None else functions
        missions = np.maximum(self._given_missions, self.longest_unattended(intervals))
        rows, owners = np.flatnonzero(functions[self.owners]), np.flatnonzero(functions)
        return self._retimed(intervals, rows, owners, self.planned.counts[owners], missions)

    def _retimed(
        self, intervals: Intervals, rows: Places, owners: Places, counts: Places, missions: Floats
    ) -> TypedColumns:
        """Make functions of so many of the `rows` each, with the headings of their `owners`."""
        cells = {name: column[rows] for name, column in self.planned.of_rows.items()}
        full, partial, unattended, unstaggered = (own[rows] for own in intervals)
        changed = retimed_cells(cells, full, unattended, self._tolerances[rows])
        changed["first_test"][unstaggered] = np.nan
        changed["partial_interval"] = partial
        headings = {name: column[owners] for name, column in self.planned.of_functions.items()}
        return replace(
            self.planned,
            of_rows={name: changed.get(name, own) for name, own in cells.items()},
            of_functions=headings | {"mission": none_for_nan(missions[owners])},
            counts=counts,
        )

    def figures(self, intervals: Intervals, functions: Mask) -> OperatedFigures:
        """Judge some of the functions with other intervals."""
        return self.judged(self.retimed(intervals, functions), functions)

    def judged(self, typed: TypedColumns, functions: Mask) -> OperatedFigures:
        """Judge some of the functions by their probability, which `typed` has alone."""
        found = np.full((4, len(functions)), np.nan)
        if functions.any():
            found[:, functions] = summarized(typed, None, self.threads, "pfd_avg", "pfh", "sil")
        misses, pfd_avg, pfh, sil = found
        return OperatedFigures(pfd_avg, pfh, sil, misses == 1, self.strain(pfd_avg, pfh))

    def decisive_doubts(
        self,
        typed: TypedColumns,
        functions: Mask,
        route: str | None = None,
        prepare: Preparation = None,
    ) -> list[Weighed]:
        """Give the doubts on which the verdicts of some functions turn, as they are in `typed`."""
        doubts = np.where(functions, typed.of_functions["doubts"], np.array(None))
        typed = replace(typed, of_functions=typed.of_functions | {"doubts": doubts})
        weighed = weigh_columns(typed, route, self.threads, prepare)
        return [each for each in weighed if each.is_decisive]

    def strain(self, pfd_avg: Floats, pfh: Floats, owners: Places | slice = slice(None)) -> Floats:
        """Give the highest ratio of a figure to its limit."""
        scales = self._scales[owners]
        return np.asarray(np.fmax(pfd_avg / scales[:, 0], pfh / scales[:, 1]))

    def of_votes(self, intervals: Intervals, votes: Mask) -> tuple[Floats, Floats]:
        """Give the PFD and the PFH of some votes, each on its own.

        This is quick where the whole function is slow, since its tests drift against one another.
        """
        found = np.full((2, len(votes)), np.nan)
        if votes.any():
            missions = np.maximum(self.missions, self.longest_unattended(intervals))
            # Without a mission, a vote whose devices all have lifetimes would end with these.
            missions = np.where(np.isnan(missions), np.inf, missions)
            rows, owners = self._by_vote[votes[self.votes[self._by_vote]]], self.vote_owners[votes]
            typed = self._retimed(intervals, rows, owners, self._vote_sizes[votes], missions)
            found[:, votes] = summarized(typed, None, self.threads, "pfd_avg", "pfh")[1:]
        return found[0], found[1]

    def differing(self, one: Intervals, other: Intervals) -> Mask:
        """Tell for each vote whether any of its rows is tested differently."""
        rows = one.unstaggered != other.unstaggered
        for a, b in ((one.full, other.full), (one.partial, other.partial)):
            rows |= (a != b) & ~np.isnan(a)
        return np.bincount(self.votes, rows) > 0

    def any_vote(self, votes: Mask) -> Mask:
        """Tell for each function whether it has one of some votes."""
        return np.bincount(self.vote_owners, votes) > 0
