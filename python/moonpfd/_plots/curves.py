"""The PFD over time."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import pairwise
from typing import TYPE_CHECKING, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .._arrays.convert import Floats, as_float, as_floats, choose
from .._plant.contributions import label
from .._units import DAY, HOUR, MONTH, YEAR
from .._vote.policies import compute, warn_of_idle_coverage
from .frame import axes_or_new, draw_bands, plain

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from .._plant.assessment import Assessment

Unit: TypeAlias = Literal["hours", "days", "months", "years"]
_HOURS = {"hours": HOUR, "days": DAY, "months": MONTH, "years": YEAR}


def plot_pfd(assessment: Assessment, ax: Axes | None = None, *, unit: Unit | None = None) -> Axes:
    """Draw a function's PFD over its mission, with its average and the SIL bands.

    All plots need the extra ``plot``.

    Parameters
    ----------
    assessment : Assessment
        By the exact method.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default, on a new figure.
    unit : {"hours", "days", "months", "years"}, optional
        The unit for the time axis of a model that is in hours.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on.

    Examples
    --------
    >>> plot_pfd(assess(Channel(1e-6, [ProofTest(YEAR)]), 5 * YEAR), unit="years").get_xlabel()
    'Time (years)'
    """
    curve = (*assessment.curve(4000), assessment.pfd_avg)
    return _draw_curves(ax, {label(assessment.model): curve}, unit)


def plot_schedules(
    m: int,
    n: int,
    rate: float,
    schedules: Mapping[str, ArrayLike],
    coverage: float | None = None,
    *,
    beta: float = 0.0,
    ax: Axes | None = None,
    unit: Unit | None = None,
) -> Axes:
    """Draw one vote's PFD over a full-test interval, under one schedule or several.

    Parameters
    ----------
    m, n, rate, coverage, beta
        As for `pfd_avg`, one number each.
    schedules : dict
        A label and the `times` of each schedule.
    ax, unit
        As for `plot_pfd`.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on.

    Examples
    --------
    >>> best = optimize_schedule(2, 6, 6.1e-5, YEAR, 3, 0.42)
    >>> both = {"periodic": [2190, 4380, 6570, 8760], "optimized": best.times}
    >>> plot_schedules(2, 6, 6.1e-5, both, 0.42).get_yscale()
    'log'
    """
    if not isinstance(schedules, Mapping) or not schedules:
        raise TypeError("schedules must be a dict of labels and times, such as {'yearly': [8760]}")
    vote = {"m": as_float("m", m), "n": as_float("n", n), "rate": as_float("rate", rate)}
    curves = {}
    for name, schedule in schedules.items():
        times = as_floats("times", schedule).ravel()
        policy = vote | {"times": times, "coverage": coverage, "beta": beta}
        average = compute("pfd_avg", policy)
        spans = [
            np.linspace(a, b, 2 + int(2000 * (b - a) / times[-1]))
            for a, b in pairwise(np.unique([0, *times]))
        ]
        # Each tooth ends on the last instant before its test, and is drawn at the test itself.
        sampled = np.concatenate([np.minimum(span, np.nextafter(span[-1], 0)) for span in spans])
        curves[str(name)] = (
            np.concatenate(spans),
            compute("unavailability", policy | {"t": sampled}),
            average,
        )
    warn_of_idle_coverage({"times": max(schedules.values(), key=np.size), "coverage": coverage})
    return _draw_curves(ax, curves, unit)


def _draw_curves(
    ax: Axes | None, curves: dict[str, tuple[Floats, Floats, float]], unit: str | None
) -> Axes:
    hours = 1.0 if unit is None else _HOURS[choose("unit", unit, tuple(_HOURS))]
    ax = axes_or_new(ax)
    handles, names = [], []
    for name, (t, pfd, average) in curves.items():
        (line,) = ax.plot(t / hours, pfd, linewidth=1.3)
        handles += [line, ax.axhline(average, color=line.get_color(), linestyle="--", linewidth=1)]
        names += [plain(name), f"average, {average:.3g}"]
    lowest = min((average for _, _, average in curves.values() if average), default=1e-5)
    highest = max(lowest, *(pfd.max() for _, pfd, _ in curves.values()))
    draw_bands(ax, "y", lowest / 200, min(3 * highest, 1.2))
    ax.set_xlim(0, max(t[-1] for t, _, _ in curves.values()) / hours)
    ax.set(xlabel="Time" if unit is None else f"Time ({unit})", ylabel="PFD")
    # A legend drops labels that start with an underscore, so they are set afterwards.
    legend = ax.legend(
        handles,
        ["-"] * len(names),
        loc="lower left",
        bbox_to_anchor=(0, 1),
        ncols=min(len(curves), 3) if len(curves) > 1 else 2,
        frameon=False,
    )
    for text, name in zip(legend.get_texts(), names, strict=True):
        text.set_text(name)
    return ax
