"""How each function stands, as it was designed and as it is operated."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping
from typing import NamedTuple

import numpy as np

from .. import _core
from .._arrays.convert import Floats
from .._caller import option
from .._formats.coded import Mask
from .._importer.logs.dated import date_of
from .._notes import Note, Notes, note
from .._progress import Progress
from .._register.columnar import reviews, targets_of
from .._register.doubts import note_all
from .._register.function import SafetyFunction, function_of
from .._register.function_result import targets_in_words
from .._typed.table import TypedColumns
from .bypass import hours_a_year, with_bypass
from .caveats import caveats
from .equipment import Device, Equipment
from .judgement import Judged, judge, with_caution
from .operation import OperatedFigures, Operation, summarized
from .outcomes import FunctionFollowUp, Verdict
from .practice import practice_of
from .waiting import HORIZON, last_days, last_days_of_life

_ORDER: tuple[Verdict, ...] = ("missed", "not judged", "met", "no target")
_BARRIERS = ("architecture", "systematic capability")


class WhatIf(NamedTuple):
    """The day of some devices' next full test, and the devices in bypass."""

    deferred: Mapping[Device, int]
    bypassed: Collection[Device]


def functions_from(typed: TypedColumns, threads: int | None) -> list[SafetyFunction]:
    """Make the functions of rows that have no fault."""
    return list(map(function_of, typed.functions(), reviews(typed, Notes(), threads)))


class Standing:
    """Judges all functions when it is made. `operation` has the updated rates."""

    def __init__(
        self,
        designed: TypedColumns,
        operation: Operation,
        equipment: Equipment,
        today: int,
        what_if: WhatIf,
        route: str | None,
        wanted: Mask,
        notes: Notes,
        progress: Progress | None,
    ) -> None:
        self._operation, self._equipment, self._what_if = operation, equipment, what_if
        self._today, self._starts = today, designed.starts.tolist()
        self._notes = [Notes() for _ in range(len(designed))]
        self._practice = practice_of(equipment, today, {})
        threads, planned = operation.threads, self._practice.planned

        if progress:
            progress("Assessing", 0, None)
        _, *self._designed = summarized(designed, None, threads, "pfd_avg", "pfh")
        names = ("pfd_avg", "pfh", "sil", "by_architecture", "by_capability")
        misses, pfd, pfh, sil, *self._barriers = summarized(
            operation.planned, route, threads, *names
        )
        self._on_time = OperatedFigures(pfd, pfh, sil, misses == 1, operation.strain(pfd, pfh))
        #: The functions that are past the engine's limits even with their planned intervals.
        self.refused: Mask = wanted & np.isnan(self._designed[0] + pfd)
        wanted = wanted & ~self.refused

        self._is_open = np.zeros(len(wanted), bool)
        self._add_caveats(wanted, notes)
        found = self._judge_and_wait(wanted, progress)
        if what_if.deferred:
            deferring = practice_of(equipment, today, what_if.deferred)
            found = judge(operation, deferring, np.full(len(wanted), float(today)), wanted)
        self._late, self._is_by_caution = found.figures, found.is_by_caution
        self._is_open |= np.isnan(self._late.pfd_avg)
        is_worse = self._late.misses & ~self._on_time.misses
        is_worse |= self._late.strain >= self._on_time.strain
        # Neither figure is ever better than with the planned intervals.
        self._operated = OperatedFigures._make(map(np.fmax, self._on_time, self._late))
        used = planned.where(is_worse[equipment.owners], found.intervals)
        for weighed in operation.decisive_doubts(used, wanted, route):
            self._is_open[weighed.function] = True
            note_all([weighed], self._notes[weighed.function])
            note_all([weighed], notes)
        #: The functions with the intervals that they are judged by.
        self.functions = functions_from(operation.retimed(used), threads)

    def _judge_and_wait(self, wanted: Mask, progress: Progress | None) -> Judged:
        """Judge the late tests as they are today, and find how long they can wait."""
        operation, practice, today = self._operation, self._practice, self._today
        days = np.full(len(wanted), float(today))
        figures = operation.figures(practice.on(days), wanted)
        may_wait = operation.has_limit & ~np.isnan(figures.pfd_avg)
        may_wait &= ~self._on_time.misses & ~self._is_open
        self._ends_of_life = last_days_of_life(operation, practice)
        is_past = figures.misses | operation.in_doubt(practice.on(days), may_wait)
        self._last_days = last_days(operation, practice, may_wait, is_past, progress)
        # What can wait longer has been tried with lesser delays on its last day.
        found = with_caution(
            operation, practice, days, figures, wanted & ~(self._last_days > today)
        )
        if (again := may_wait & found.is_by_caution).any():
            self._last_days[again] = last_days(operation, practice, again, again, None)[again]
        return found

    def _add_caveats(self, wanted: Mask, notes: Notes) -> None:
        owners = self._equipment.owners.tolist()
        intervals = self._practice.on(np.full(len(wanted), float(self._today)))
        for place, code, about, bars_a_pass in caveats(
            self._equipment, self._operation, intervals, self._today
        ):
            if wanted[owner := owners[place]]:
                self._is_open[owner] |= bars_a_pass
                self._notes[owner].add(code, about=about, option=option("bypass"))
                notes.add(code, about=about, option=option("bypass"))

    def rank(self, number: int) -> tuple[int, float]:
        """Give what sorts the worst functions first."""
        return _ORDER.index(self._verdict(number)), -self._operated.strain[number]

    def _verdict(self, number: int) -> Verdict:
        if not targets_in_words(self.functions[number]):
            return "no target"
        if self._operated.misses[number]:
            return "missed"
        return "not judged" if self._is_open[number] else "met"

    def outcome(self, number: int) -> FunctionFollowUp:
        """Gather all that was found of one function."""
        function, verdict = self.functions[number], self._verdict(number)
        needs_pfh = function.demand == "high" or function.target_pfh is not None
        stages = self._designed, self._on_time, self._operated
        pfd = [float(stage[0][number]) for stage in stages]
        pfh = [float(stage[1][number]) if needs_pfh else None for stage in stages]
        last_day, ends_by = self._wait(number, verdict)
        bypassed_pfd, bypassed_pfh, hours = self._bypass(number, verdict)
        levels = zip(_BARRIERS, self._barriers, strict=True)
        return FunctionFollowUp(
            function.sif,
            function.demand,
            pfd[0],
            pfd[1],
            pfd[2],
            pfh[0],
            pfh[1],
            pfh[2],
            sil=int(np.fmin(self._on_time.sil[number], self._late.sil[number])),
            target=", ".join(targets_in_words(function)) or None,
            verdict=verdict,
            meets_target={"met": True, "missed": False}.get(verdict),
            latest_test=None if last_day is None else date_of(last_day),
            wait_ends_by=ends_by,
            bypassed_pfd=bypassed_pfd,
            bypassed_pfh=bypassed_pfh if needs_pfh else None,
            bypass_hours=hours,
            not_checked=tuple(name for name, own in levels if np.isnan(own[number])),
            notes=(*self._reasons(number), *self._notes[number].lines()),
        )

    def _reasons(self, number: int) -> list[Note]:
        required = _core.requirements(targets_of(self.functions[number]))[0] or 0
        reasons = [
            note("barrier_limits", barrier=name, sil=f"{own[number]:.0f}")
            for name, own in zip(_BARRIERS, self._barriers, strict=True)
            if own[number] < required
        ]
        if np.isnan(self._late.pfd_avg[number]):
            reasons.append(note("late_past_engine"))
        if self._is_by_caution[number]:
            reasons.append(note("missed_by_caution"))
        return reasons

    def _wait(self, number: int, verdict: Verdict) -> tuple[float | None, str | None]:
        day = float(self._last_days[number])
        if verdict == "met" and (day >= self._today + HORIZON or math.isnan(day)):
            return None, "nothing"
        if math.isnan(day):
            return None, None
        return day, "mission" if day >= self._ends_of_life[number] else "target"

    def _bypass(self, number: int, verdict: Verdict) -> tuple[float | None, ...]:
        function, equipment = self.functions[number], self._equipment
        start, bypassed = self._starts[number], self._what_if.bypassed
        places = range(start, start + len(function.rows))
        if function._rows is None or not any(
            device in bypassed for place in places for device in equipment.named[place]
        ):
            return None, None, None
        rows = function._rows._replace(mission=function.mission or math.inf)
        usual: Floats = np.array([self._operated.pfd_avg[number], self._operated.pfh[number]])
        found = with_bypass(rows, places, equipment, bypassed, self._operation.threads)
        figures = np.fmax(found, usual)
        hours = {"missed": 0.0}.get(verdict)
        if verdict == "met":
            hours = hours_a_year(usual, figures, self._operation.limits[number])
        return *figures.tolist(), hours
