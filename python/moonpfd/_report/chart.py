"""The PFD over time, as the coordinates of a small picture."""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from .. import _core
from .._plant.assessment import Assessment
from .._units import DAY, YEAR

WIDTH, HEIGHT = 590, 130


@dataclass(frozen=True)
class Chart:
    """A curve on a logarithmic axis, with each band as its SIL, its top and its height."""

    points: str
    average: float
    bands: list[tuple[int, float, float]]
    x_ticks: list[tuple[float, str]]
    y_ticks: list[tuple[float, str]]
    unit: str
    width: int = WIDTH
    height: int = HEIGHT


def chart(found: Assessment) -> Chart | None:
    """Lay out the curve, unless there is nothing to draw."""
    t, pfd = found.curve(300)
    if not (found.pfd_avg > 1e-300 and t[-1] > 0):
        return None
    top = min(math.ceil(math.log10(pfd.max()) + 0.05), 0)
    bottom = min(math.floor(math.log10(found.pfd_avg)) - 1, top - 2)

    def y_of(value: Any) -> Any:
        return (
            HEIGHT * (top - np.log10(np.clip(value, 10.0**bottom, 10.0**top))) / (top - bottom)
        ).round(1)

    x, y = (WIDTH * t / t[-1]).round(1), y_of(pfd)
    if len(x) > 3 * WIDTH:
        # Each column of pixels keeps its highest and its lowest point, so no peak is lost.
        starts = np.flatnonzero(np.diff(x.round(), prepend=-1))
        x = np.repeat(x[starts].round(), 2)
        y = np.column_stack(
            [np.minimum.reduceat(y, starts), np.maximum.reduceat(y, starts)]
        ).ravel()
    edges = y_of([1.0, *_core.SIL_LIMITS, 0.0]).tolist()
    size, unit = (YEAR, "years") if t[-1] >= YEAR else (DAY, "days")
    span = float(t[-1]) / size
    decade = 10 ** math.floor(math.log10(span / 10))
    step = next(decade * factor for factor in (1, 2, 5, 10) if span / (decade * factor) <= 12)
    return Chart(
        " ".join(f"{a:g},{b:g}" for a, b in zip(x.tolist(), y.tolist(), strict=True)),
        float(y_of(found.pfd_avg)),
        [(sil, a, round(b - a, 1)) for sil, (a, b) in enumerate(pairwise(edges)) if b > a],
        [
            (round(WIDTH * i * step / span, 1), f"{i * step:g}")
            for i in range(int(span / step + 1e-9) + 1)
        ],
        [
            (float(y_of(10.0**e)), f"1e{e}" if e else "1")
            for e in range(top, bottom - 1, -1 - (top - bottom) // 8)
        ],
        unit,
    )
