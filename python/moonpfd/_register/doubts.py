"""A doubt is settled by what it would change, so both readings are judged."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from .._notes import Note, Notes, note
from .._plant.verification import ROUTES
from .._typed.doubts import Doubt
from .._typed.rows import FunctionRows
from .._typed.table import TypedColumns
from .columnar import batches, in_engine

#: What is done to the readings before they are judged.
Preparation: TypeAlias = Callable[[TypedColumns], TypedColumns] | None


class Weighed(NamedTuple):
    """What comes of one doubt."""

    #: The position of its function among those that were given.
    function: int
    doubt: Doubt
    #: Whether the verdict turns on it, so that the function must be refused.
    is_decisive: bool
    #: What the other reading gives, in words, and its figure.
    otherwise: str
    pfd_avg: float

    @property
    def note(self) -> Note:
        """The doubt, the other figure, and the way to settle it."""
        return note(self.doubt.code, otherwise=self.otherwise, **self.doubt.fields)


class _Verdict(NamedTuple):
    """All but the function is None for a reading that the engine refuses."""

    outcome: str | None
    sil: int | None
    pfd_avg: float | None
    pfh: float | None
    function: FunctionRows


def note_all(found: Iterable[Weighed], notes: Notes) -> None:
    """Give one warning for a doubt that several functions have, with the highest other figure."""
    alike = defaultdict(list)
    for each in found:
        alike[each.doubt.code, *each.doubt.fields.items()].append(each)
    for same in alike.values():
        worst, rows = max(same, key=lambda each: each.pfd_avg), (each.doubt.row for each in same)
        words = worst.otherwise
        if any(each.pfd_avg < worst.pfd_avg * (1 - 1e-9) for each in same):
            words += f", the highest PFDavg of {len(same):,} functions"
        notes.add(worst.doubt.code, *rows, otherwise=words, **worst.doubt.fields)


def weigh_columns(
    typed: TypedColumns, route: str | None, threads: int | None = None, prepare: Preparation = None
) -> list[Weighed]:
    """Do as `weigh`, without making the rows of functions that no doubt concerns."""
    doubts = typed.of_functions["doubts"]
    if not (is_concerned := doubts.astype(bool)).any():
        return []
    lent = [row.place for own in doubts[is_concerned] for doubt in own for row in doubt.more_rows]
    owners = np.repeat(np.arange(len(typed)), typed.counts)
    is_concerned[owners[np.isin(typed.of_rows["place"], lent)]] = True
    positions = np.flatnonzero(is_concerned)
    found = weigh(typed.take(positions).functions(), route, threads, prepare)
    return [each._replace(function=int(positions[each.function])) for each in found]


def weigh(
    functions: Sequence[FunctionRows | None],
    route: str | None,
    threads: int | None = None,
    prepare: Preparation = None,
) -> list[Weighed]:
    """Judge the other reading of each doubt, and of all of a function's doubts together."""
    doubtful = [(i, rows, rows.doubts) for i, rows in enumerate(functions) if rows and rows.doubts]
    present = {row.place: row for rows in functions if doubtful and rows for row in rows.rows}
    readings: list[FunctionRows] = []
    for _, rows, doubts in doubtful:
        against = [doubt for doubt in doubts if not doubt.is_cautious]
        sets = [[], *([doubt] for doubt in doubts), *([against] if len(doubts) > 1 else [])]
        readings += (rows.read_otherwise(some, present) for some in sets)
    verdicts, found = iter(_verdicts(readings, route, threads, prepare)), []
    for position, _, doubts in doubtful:
        first, *others = (next(verdicts) for _ in range(1 + len(doubts)))
        of_all = next(verdicts) if len(doubts) > 1 else others[0]
        if first.outcome is None:
            continue  # It is refused for its own faults.
        only_together = _turns(first, of_all) and not any(_turns(first, each) for each in others)
        for doubt, alone in zip(doubts, others, strict=True):
            other = of_all if only_together else alone
            words = _in_words(other)
            if only_together:
                words += ", together with its other doubts"
            turns = _turns(first, other) or (doubt.is_cautious and _spares(first, other))
            found.append(Weighed(position, doubt, turns, words, other.pfd_avg or 0.0))
    return found


def _verdicts(
    readings: list[FunctionRows], route: str | None, threads: int | None, prepare: Preparation
) -> list[_Verdict]:
    def judged(some: list[FunctionRows], route: str | None) -> Iterator[_Verdict]:
        own = iter(some)
        for batch in batches(TypedColumns.of(some)):
            summary = in_engine(prepare(batch) if prepare else batch).summarize(
                route, False, threads
            )
            yield from map(
                _Verdict, summary.outcome, summary.sil, summary.pfd_avg, summary.pfh, own
            )

    # A register that had this function in high demand would be verified by all three barriers.
    is_high = [each.demand == "high" for each in readings]
    by_demand = [
        judged([each for each, own in zip(readings, is_high, strict=True) if own == high], used)
        for high, used in ((False, route), (True, route or ROUTES[0]))
    ]
    return [next(by_demand[high]) for high in is_high]


def _turns(first: _Verdict, other: _Verdict) -> bool:
    """Tell whether the other misses a target that the first meets or, without one, loses a SIL."""
    if first.outcome == other.outcome == "no target":
        return (other.sil or 0) < (first.sil or 0)
    return first.outcome != "missed" and other.outcome in ("missed", None)


def _spares(first: _Verdict, other: _Verdict) -> bool:
    return other.outcome is not None and _turns(other, first)


def _in_words(other: _Verdict) -> str:
    function = other.function
    if other.outcome is None:
        return f"{function.sif!r} could not be assessed"
    figures = f"a PFDavg of {other.pfd_avg:.3e}"
    if other.pfh is not None and (function.demand == "high" or function.target_pfh):
        figures += f", a PFH of {other.pfh:.3e}"
    verdict = ", and miss its target" if other.outcome == "missed" else ""
    return f"{function.sif!r} would have {figures} and SIL {other.sil}{verdict}"
