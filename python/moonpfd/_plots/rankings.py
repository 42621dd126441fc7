"""Contributions and functions, one in each row."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np

from .._plant.contributions import Contribution
from .._register.function_result import requirements
from .._vote.goals import sil_limits
from .frame import LABELS, MOST_ROWS, axes_or_new, draw_bands, name_rows

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from .._plant.assessment import Assessment
    from .._register.function_result import FunctionResult


def plot_contributions(assessment: Assessment, ax: Axes | None = None) -> Axes:
    """Draw the terms in series that make up a function's PFD, largest first and at most 30.

    Parameters
    ----------
    assessment, ax
        As for `plot_pfd`; either method will do.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on.

    Examples
    --------
    >>> pair = Vote(1, [Channel(1e-6, [ProofTest(YEAR)])] * 2, beta=0.1)
    >>> [tick.get_text() for tick in plot_contributions(assess(pair, YEAR)).get_yticklabels()]
    ['common cause', 'independent failures']
    """

    def terms(parts: Sequence[Contribution], within: str) -> Iterator[tuple[str, Contribution]]:
        for part in parts:
            if part.parts and part.parts[0].share is not None:
                yield from terms(part.parts, f"{within}{part.name}: ")
            else:
                yield within + part.name, part

    found = sorted(terms(assessment.contributions, ""), key=lambda term: -term[1].pfd_avg)
    shown = found[:MOST_ROWS]
    ax = axes_or_new(ax, height=1.5 + 0.35 * len(shown))
    bars = ax.barh(range(len(shown)), [term.pfd_avg for _, term in shown], 0.6)
    ax.bar_label(bars, [f"{term.share or 0:.1%}" for _, term in shown], padding=3)
    name_rows(ax, [name for name, _ in shown], len(found), "largest")
    ax.margins(x=0.15)
    ax.ticklabel_format(axis="x", scilimits=(0, 0))
    ax.set_xlabel("PFDavg")
    return ax


def plot_register(results: Sequence[FunctionResult], ax: Axes | None = None) -> Axes:
    """Draw functions against the SIL bands and their targets: at most 30, the worst placed first.

    Parameters
    ----------
    results : list of FunctionResult
        From `assess_register`.
    ax
        As for `plot_pfd`.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on.

    Examples
    --------
    >>> results = assess_register(read_register(example_path("register.csv")))
    >>> len(plot_register(results).get_yticks())
    4
    """
    by_pfh = all(result.demand == "high" for result in results) and bool(results)
    quantity, name = ("pfh", "PFH") if by_pfh else ("pfd_avg", "PFDavg")

    def limit(result: FunctionResult) -> float:
        return requirements(result).limits.get(quantity, np.nan)

    def strain(result: FunctionResult) -> tuple[bool, float]:
        return result.meets_target is False, getattr(result, quantity) / np.fmin(limit(result), 1)

    shown = sorted(results, key=strain, reverse=True)[:MOST_ROWS]
    ax = axes_or_new(ax, height=1.9 + 0.3 * len(shown))
    values, limits = (
        np.array([getattr(r, quantity) for r in shown]),
        np.array([limit(r) for r in shown]),
    )
    missed, rows = np.array([r.meets_target is False for r in shown], bool), np.arange(len(shown))
    for chosen, style, text in ((~missed, "oC0", name), (missed, "XC3", f"{name}, target missed")):
        if chosen.any():
            ax.plot(values[chosen], rows[chosen], style, markersize=8, label=text)
    if np.isfinite(limits).any():
        ax.plot(limits, rows, "|k", markersize=14, markeredgewidth=2, label="limit of the target")
    figures = [figure for figure in (*values, *limits) if figure > 0] or [1e-5]
    draw_bands(ax, "x", min(figures) / 12, min(max(figures) * 12, 1.2), sil_limits(quantity))
    names = [r.sif + " (judged by PFH)" * (r.demand == "high" and not by_pfh) for r in shown]
    name_rows(ax, names, len(results), "worst placed")
    ax.set_xlabel(LABELS[quantity])
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    return ax
