"""The PFD over time, as the coordinates of a small picture."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from .. import _core
from .._arrays.convert import Floats
from .._follow_up.timeline import Timeline
from .._importer.logs.dated import date_of, day_of
from .._plant.assessment import Assessment
from .._units import DAY, YEAR

WIDTH, HEIGHT = 590, 130
_MOST_TICKS = 12


@dataclass(frozen=True)
class Chart:
    """A curve on a logarithmic axis, with each band as its SIL, its top and its height."""

    points: str
    average: float
    bands: list[tuple[int, float, float]]
    x_ticks: list[tuple[float, str]]
    y_ticks: list[tuple[float, str]]
    unit: str
    #: Only of a record: the punctual curve, the target, where each sort of event is, and where each
    #: downtime begins, with its width.
    punctual: str = ""
    target: float | None = None
    events: dict[str, list[float]] = field(default_factory=dict)
    downtimes: list[tuple[float, float]] = field(default_factory=list)
    width: int = WIDTH
    height: int = HEIGHT


class _Axes(NamedTuple):
    """The times at both ends, and the powers of ten at the top and at the bottom."""

    start: float
    end: float
    top: int
    bottom: int

    @classmethod
    def around(cls, t: Floats, highest: float, levels: Sequence[float]) -> _Axes:
        top = min(math.ceil(math.log10(max(highest, *levels)) + 0.05), 0)
        return cls(t[0], t[-1], top, min(math.floor(math.log10(min(levels))) - 1, top - 2))

    def x_of(self, t: Any) -> Any:
        return (WIDTH * (np.asarray(t) - self.start) / (self.end - self.start)).round(1)

    def y_of(self, value: Any) -> Any:
        powers = np.log10(np.clip(value, 10.0**self.bottom, 10.0**self.top))
        return (HEIGHT * (self.top - powers) / (self.top - self.bottom)).round(1)

    def points(self, t: Floats, pfd: Floats) -> str:
        x, y = self.x_of(t), self.y_of(pfd)
        if len(x) > 3 * WIDTH:
            # Each column of pixels keeps its highest and its lowest point, so no peak is lost.
            starts = np.flatnonzero(np.diff(x.round(), prepend=-1))
            x = np.repeat(x[starts].round(), 2)
            ends = np.minimum.reduceat(y, starts), np.maximum.reduceat(y, starts)
            y = np.column_stack(ends).ravel()
        return " ".join(f"{a:g},{b:g}" for a, b in zip(x.tolist(), y.tolist(), strict=True))

    def chart(self, points: str, average: float, ticks: dict[float, str], unit: str) -> Chart:
        edges = self.y_of([1.0, *_core.SIL_LIMITS, 0.0]).tolist()
        powers = range(self.top, self.bottom - 1, -1 - (self.top - self.bottom) // 8)
        return Chart(
            points,
            float(self.y_of(average)),
            [(sil, a, round(b - a, 1)) for sil, (a, b) in enumerate(pairwise(edges)) if b > a],
            [(float(self.x_of(t)), text) for t, text in ticks.items()],
            [(float(self.y_of(10.0**e)), f"1e{e}" if e else "1") for e in powers],
            unit,
        )


def _step(span: float) -> float:
    decade: float = 10 ** math.floor(math.log10(span / 10))
    return next(decade * k for k in (1, 2, 5, 10) if span / (decade * k) <= _MOST_TICKS)


def chart(found: Assessment) -> Chart | None:
    """Lay out the curve, unless there is nothing to draw."""
    t, pfd = found.curve(300)
    if not (found.pfd_avg > 1e-300 and t[-1] > 0):
        return None
    axes = _Axes.around(t, pfd.max(), [found.pfd_avg])
    size, unit = (YEAR, "years") if t[-1] >= YEAR else (DAY, "days")
    span = float(t[-1]) / size
    step = _step(span)
    ticks = {i * step * size: f"{i * step:g}" for i in range(int(span / step + 1e-9) + 1)}
    return axes.chart(axes.points(t, pfd), found.pfd_avg, ticks, unit)


def chart_of_record(timeline: Timeline, recorded: float, punctual: float) -> Chart | None:
    """Lay out a record, with these means, unless there is nothing to draw."""
    if min(recorded, punctual) < 1e-300:
        return None
    days, highest = (
        timeline.recorded[0],
        max(timeline.recorded[1].max(), timeline.punctual[1].max()),
    )
    axes = _Axes.around(days, highest, [recorded, punctual, *filter(None, [timeline.limit])])
    first, last = date_of(days[0]), date_of(days[-1])
    years = range(first.year + 1, last.year + 1, max(int(_step(last.year - first.year + 1)), 1))
    ticks = {float(day_of(date(year, 1, 1))): str(year) for year in years}
    if len(ticks) < 2:
        ticks = {days[0]: str(first), days[-1]: str(last)}
    spans = (axes.x_of(span).tolist() for span in timeline.downtimes)
    return replace(
        axes.chart(axes.points(*timeline.recorded), recorded, ticks, ""),
        punctual=axes.points(*timeline.punctual),
        target=float(axes.y_of(timeline.limit)) if timeline.limit else None,
        events={
            name: sorted(set(axes.x_of(own).tolist())) for name, own in timeline.events.items()
        },
        downtimes=[(start, round(max(end - start, 1.0), 1)) for start, end in spans],
    )
