"""How each function stands, as it was designed and as it is operated."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping
from datetime import date
from typing import Any, NamedTuple

import numpy as np

from .. import _core
from .._arrays.convert import Floats
from .._formats.coded import Mask
from .._importer.logs.dated import date_of
from .._notes import Note, Notes, note
from .._progress import Progress
from .._register.columnar import reviews, targets_of
from .._register.function import SafetyFunction, function_of
from .._register.function_result import targets_in_words
from .._typed.table import TypedColumns
from .._units import DAY
from .bypass import hours_a_year, with_bypass
from .caveats import caveats, left_out_of_records
from .demands import demands_on
from .equipment import Device, Equipment
from .function_notes import FunctionNotes
from .judgement import Judged, judge, with_caution
from .operation import OperatedFigures, Operation, summarized
from .outcomes import FunctionFollowUp, Verdict
from .outlook import Outlook, functions_of
from .records import DeviceRecord
from .replay import Replayed
from .updating import Update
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
        update: Update,
        today: int,
        what_if: WhatIf,
        route: str | None,
        wanted: Mask,
        notes: Notes,
        progress: Progress | None,
    ) -> None:
        self._operation, self._equipment, self._what_if = operation, equipment, what_if
        self._route, self._today = route, today
        self._starts = [0, *np.cumsum(designed.counts).tolist()]
        self._outlook = outlook = Outlook.of(operation, equipment, today, {})
        threads, days = operation.threads, np.full(len(wanted), float(today))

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
        self._wanted = wanted = wanted & ~self.refused

        self._replayed = replayed = outlook.replays.on(days, wanted, in_detail=True)
        self._demands = [demands_on(self._devices(i), today) for i in range(len(wanted))]
        sifs = designed.of_functions["sif"].tolist()
        self._notes = FunctionNotes(sifs, equipment.owners, wanted, notes)
        self._add_notes(update)
        by_record = outlook.replays.figures(replayed, wanted)
        late = self._judge_and_wait(days, by_record, progress)
        if what_if.deferred:
            outlook = Outlook.of(operation, equipment, today, what_if.deferred)
            late = judge(operation, outlook.practice, days, wanted)
            days, replayed, by_record = self._on_deferred_days(outlook, by_record)
        self._conclude(late, replayed, by_record)
        self._is_thin = self._missed_on_thin_records(outlook, update)

        is_worse = late.figures.misses & ~self._on_time.misses
        is_worse |= late.figures.strain >= self._on_time.strain
        used = outlook.practice.planned.where(is_worse[equipment.owners], late.intervals)
        retimed = operation.retimed(used)
        decisive = operation.decisive_doubts(retimed, wanted, route)
        is_left = wanted & ~functions_of(decisive, len(wanted))
        self._notes.add_doubts(decisive + outlook.replays.decisive_doubts(days, is_left, route))
        #: The functions with the intervals of their overdue tests.
        self.functions = functions_from(retimed, threads)

    def _judge_and_wait(
        self, days: Floats, by_record: OperatedFigures, progress: Progress | None
    ) -> Judged:
        """Judge the overdue tests as they are today, and find how long all can wait."""
        outlook, wanted = self._outlook, self._wanted
        operation, practice = outlook.operation, outlook.practice
        figures = operation.figures(practice.on(days), wanted)
        may_wait = operation.has_limit & ~np.isnan(figures.pfd_avg + by_record.pfd_avg)
        may_wait &= ~self._on_time.misses & ~self._notes.is_open
        self._ends_of_life = last_days_of_life(operation, practice)
        is_past = figures.misses | by_record.misses | outlook.overdue_in_doubt(days, may_wait)
        is_past |= outlook.record_in_doubt(days, may_wait)
        self._last_days = last_days(outlook, may_wait, is_past, progress)
        # What can wait longer has been tried with lesser delays on its last day.
        can_wait = self._last_days > self._today
        found = with_caution(operation, practice, days, figures, wanted & ~can_wait)
        if (again := may_wait & found.is_by_caution).any():
            self._last_days[again] = last_days(outlook, again, again, None)[again]
        return found

    def _on_deferred_days(
        self, outlook: Outlook, by_record: OperatedFigures
    ) -> tuple[Floats, Replayed, OperatedFigures]:
        """Take each record as it will be on the day of its last deferred test, if that is worse."""
        is_deferred = self._wanted & (outlook.deferred_to > self._today)
        then = outlook.replays.on(outlook.deferred_to, is_deferred, in_detail=True)
        figures = outlook.replays.figures(then, is_deferred)
        # A record that the engine refuses has no strain, and counts as worse.
        is_worse = is_deferred & ~(figures.strain <= by_record.strain)
        stages = np.where(is_worse[:, None, None], then.stages, self._replayed.stages)
        worst = by_record.where(is_worse, figures)._replace(
            misses=by_record.misses | figures.misses, sil=np.fmin(by_record.sil, figures.sil)
        )
        days = np.where(is_worse, outlook.deferred_to, self._today)
        return days, self._replayed._replace(stages=stages), worst

    def _conclude(self, late: Judged, replayed: Replayed, by_record: OperatedFigures) -> None:
        """Take the worst of the plan, the overdue tests and the record."""
        self._is_by_caution = late.is_by_caution
        self._is_past_engine = np.isnan(late.figures.pfd_avg + by_record.pfd_avg)
        self._notes.is_open |= self._is_past_engine
        by_rows = OperatedFigures._make(map(np.fmax, self._on_time, late.figures))
        worst = OperatedFigures._make(map(np.fmax, by_rows, by_record))
        sils = np.fmin.reduce([self._on_time.sil, late.figures.sil, by_record.sil])
        self._operated = worst._replace(sil=sils)

        on_time, overdue, operated = (
            np.column_stack(own[:2]) for own in (self._on_time, by_rows, worst)
        )
        #: What the record adds to the PFD and the PFH that the rows alone give.
        self._beyond_rows = operated - overdue
        #: The functions that are notably worse than their rows.
        self.has_more = (worst.strain > 1.01 * by_rows.strain) | (worst.misses & ~by_rows.misses)
        tested = np.fmin(np.fmax(overdue, on_time + replayed.added(2)), operated)
        self._steps = np.stack([np.fmin(on_time + replayed.added(1), tested), tested], axis=2)

    def _missed_on_thin_records(self, outlook: Outlook, update: Update) -> Mask:
        """Find the functions that would meet their targets but for the rates of thin records."""
        operation, rates = self._operation, update.rates_without_thin_records()
        is_raised = np.bincount(operation.owners, rates < operation.column("lambda_du")) > 0
        missed = self._wanted & self._operated.misses & is_raised
        return outlook.would_meet(rates, missed, self._route) if missed.any() else missed

    def _add_notes(self, update: Update) -> None:
        operation, equipment, replayed = self._operation, self._equipment, self._replayed
        notes, are_frequent = self._notes, np.array([own.are_frequent for own in self._demands])
        notes.add("defeated_now", replayed.is_defeated)
        # Whether the process ran meanwhile is not known, and a PFH has no place for that time.
        has_pfh = ~np.isnan(operation.limits[:, 1])
        notes.add("defeated_in_high_demand", replayed.was_defeated & has_pfh, bars_a_pass=True)
        notes.add_caveats(update.caveats())
        notes.add_caveats(caveats(equipment, operation, self._outlook.practice))
        notes.add_caveats(left_out_of_records(equipment, replayed.first_hour))
        notes.add("frequent_demands", are_frequent & ~operation.is_high)
        notes.add("cross_checks", replayed.rests_on_cross_checks)

    def _places(self, number: int) -> range:
        return range(self._starts[number], self._starts[number + 1])

    def _devices(self, number: int) -> list[Device]:
        return [device for place in self._places(number) for device in self._equipment.named[place]]

    def rank(self, number: int) -> tuple[int, float]:
        """Give what sorts the worst functions first."""
        return _ORDER.index(self._verdict(number)), -self._operated.strain[number]

    def _verdict(self, number: int) -> Verdict:
        if not targets_in_words(self.functions[number]):
            return "no target"
        if self._operated.misses[number]:
            return "missed"
        return "not judged" if self._notes.is_open[number] else "met"

    def outcome(self, number: int, due: date | None) -> FunctionFollowUp:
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
            sil=int(self._operated.sil[number]),
            target=", ".join(targets_in_words(function)) or None,
            verdict=verdict,
            meets_target={"met": True, "missed": False}.get(verdict),
            latest_test=None if last_day is None else date_of(last_day),
            wait_ends_by=ends_by,
            bypassed_pfd=bypassed_pfd,
            bypassed_pfh=bypassed_pfh if needs_pfh else None,
            bypass_hours=hours,
            not_checked=tuple(name for name, own in levels if np.isnan(own[number])),
            notes=(*self._reasons(number), *self._notes.of(number)),
            due=due,
            demands=self._demands[number].demands,
            spurious_trips=self._demands[number].spurious_trips,
            rests_on_thin_records=bool(self._is_thin[number]),
            _steps=tuple(self._steps[number, int(function.demand == "high")].tolist()),
            **self._over_record(number, needs_pfh),
        )

    def records(self, number: int) -> list[list[DeviceRecord]]:
        """Give those of each of a function's rows."""
        return [self._outlook.replays.records[place] for place in self._places(number)]

    def _over_record(self, number: int, needs_pfh: bool) -> dict[str, Any]:
        """Give nothing where some device was only taken to be on time."""
        replayed, places = self._replayed, self._places(number)
        rows, records = self._equipment.rows, self._outlook.replays.records
        tested = (own for at in places if rows[at].test_interval for own in records[at])
        if math.isnan(replayed.first_hour[number]) or any(own.start is None for own in tested):
            return {}
        punctual, *_, recorded = replayed.stages[number].tolist()
        return {
            "recorded_from": date_of(replayed.first_hour[number] // DAY),
            "recorded_pfd": recorded[0],
            "punctual_pfd": punctual[0],
            "recorded_pfh": recorded[1] if needs_pfh else None,
            "punctual_pfh": punctual[1] if needs_pfh else None,
            "pfd_now": float(replayed.pfd_now[number]),
        }

    def _reasons(self, number: int) -> list[Note]:
        required = _core.requirements(targets_of(self.functions[number]))[0] or 0
        reasons = [
            note("barrier_limits", barrier=name, sil=f"{own[number]:.0f}")
            for name, own in zip(_BARRIERS, self._barriers, strict=True)
            if own[number] < required
        ]
        if self._is_past_engine[number]:
            reasons.append(note("late_past_engine"))
        if self._is_thin[number]:
            reasons.append(note("missed_on_thin_records"))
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
        if not self._what_if.bypassed:
            return None, None, None
        function, equipment = self.functions[number], self._equipment
        bypassed, devices = self._what_if.bypassed, self._devices(number)
        if function._rows is None or not any(device in bypassed for device in devices):
            return None, None, None
        rows = function._rows._replace(mission=function.mission or math.inf)
        usual: Floats = np.array([self._operated.pfd_avg[number], self._operated.pfh[number]])
        down = {own for own in devices if own in bypassed or own.down_since is not None}
        found = with_bypass(rows, self._places(number), equipment, down, self._operation.threads)
        figures = np.fmax(found + np.nan_to_num(self._beyond_rows[number]), usual)
        figures[0] = min(figures[0], 1.0)
        hours = {"missed": 0.0}.get(verdict)
        if verdict == "met":
            hours = hours_a_year(usual, figures, self._operation.limits[number])
        return *figures.tolist(), hours
