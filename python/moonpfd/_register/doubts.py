"""A doubt is settled by what it would change, so both readings are judged."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from .._notes import Note, Notes, note
from .._typed.doubts import Doubt
from .._typed.rows import FunctionRows
from .._typed.table import TypedColumns
from .columnar import batches, in_engine


class Weighed(NamedTuple):
    """What comes of one doubt."""

    #: The position of its function among those that were given.
    function: int
    doubt: Doubt
    #: Whether the verdict turns on it, so that the function must be refused.
    is_decisive: bool
    #: What the other reading gives, in words.
    otherwise: str

    @property
    def note(self) -> Note:
        """The doubt, the other figure, and the way to settle it."""
        return note(self.doubt.code, otherwise=self.otherwise, **self.doubt.fields)

    def add_to(self, notes: Notes) -> None:
        """Give it a warning of its own."""
        notes.add(self.doubt.code, self.doubt.row, otherwise=self.otherwise, **self.doubt.fields)


class _Verdict(NamedTuple):
    """All is None for a reading that the engine refuses."""

    outcome: str | None
    sil: int | None
    pfd_avg: float | None
    pfh: float | None


def weigh_columns(
    typed: TypedColumns, route: str | None, threads: int | None = None
) -> list[Weighed]:
    """Do as `weigh`, without making the rows of functions that are beyond doubt."""
    positions = np.flatnonzero(typed.of_functions["doubts"].astype(bool))
    found = weigh(typed.take(positions).functions(), route, threads) if len(positions) else []
    return [each._replace(function=int(positions[each.function])) for each in found]


def weigh(
    functions: Sequence[FunctionRows | None], route: str | None, threads: int | None = None
) -> list[Weighed]:
    """Judge the other reading of each doubt, and of all of a function's doubts together."""
    doubtful = [(i, rows, rows.doubts) for i, rows in enumerate(functions) if rows and rows.doubts]
    readings: list[FunctionRows] = []
    for _, rows, doubts in doubtful:
        together = [doubts] if len(doubts) > 1 else []
        readings += map(rows.read_otherwise, [[], *([doubt] for doubt in doubts), *together])
    verdicts, found = _verdicts(readings, route, threads), []
    for position, rows, doubts in doubtful:
        first, *others = (next(verdicts) for _ in range(1 + len(doubts)))
        of_all = next(verdicts) if len(doubts) > 1 else others[0]
        if first.outcome is None:
            continue  # It is refused for its own faults.
        only_together = _turns(first, of_all) and not any(_turns(first, each) for each in others)
        for doubt, other in zip(doubts, others, strict=True):
            words = _in_words(rows, of_all if only_together else other)
            words += ", together with its other doubts" if only_together else ""
            found.append(Weighed(position, doubt, only_together or _turns(first, other), words))
    return found


def _verdicts(
    readings: list[FunctionRows], route: str | None, threads: int | None
) -> Iterator[_Verdict]:
    for batch in batches(TypedColumns.of(readings)):
        summary = in_engine(batch).summarize(route, False, threads)
        yield from map(_Verdict, summary.outcome, summary.sil, summary.pfd_avg, summary.pfh)


def _turns(first: _Verdict, other: _Verdict) -> bool:
    """Tell whether the other misses a target that the first meets or, without one, loses a SIL."""
    if first.outcome == "no target" and other.outcome != "missed":
        return other.sil is None or other.sil < (first.sil or 0)
    return first.outcome != "missed" and other.outcome in ("missed", None)


def _in_words(function: FunctionRows, other: _Verdict) -> str:
    if other.outcome is None:
        return f"{function.sif!r} could not be assessed"
    figures = f"a PFDavg of {other.pfd_avg:.3e}"
    if other.pfh is not None and (function.demand == "high" or function.target_pfh):
        figures += f", a PFH of {other.pfh:.3e}"
    verdict = ", and miss its target" if other.outcome == "missed" else ""
    return f"{function.sif!r} would have {figures} and SIL {other.sil}{verdict}"
