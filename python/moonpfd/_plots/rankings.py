"""Contributions and functions, one in each row."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np

from .. import _core
from .._plant.contributions import Contribution
from .frame import axes_or_new, draw_bands, plain

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from .._plant.assessment import Assessment
    from .._register.verdicts import FunctionResult

_MOST_BARS = 30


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
    shown = found[:_MOST_BARS]
    ax = axes_or_new(ax, height=1.5 + 0.35 * len(shown))
    bars = ax.barh(range(len(shown)), [term.pfd_avg for _, term in shown], 0.6)
    ax.bar_label(bars, [f"{term.share or 0:.1%}" for _, term in shown], padding=3)
    _name_rows(ax, [name for name, _ in shown], len(found), "largest")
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
    3
    """

    def limit(result: FunctionResult) -> float:
        return _core.SIL_LIMITS[result.target_sil - 1] if result.target_sil else np.nan

    shown = sorted(results, key=lambda r: -r.pfd_avg / (limit(r) if r.target_sil else 1))[
        :_MOST_BARS
    ]
    ax = axes_or_new(ax, height=1.9 + 0.3 * len(shown))
    pfd, limits = np.array([r.pfd_avg for r in shown]), np.array([limit(r) for r in shown])
    missed, rows = np.array([r.meets_target is False for r in shown], bool), np.arange(len(shown))
    for chosen, style, name in (
        (~missed, "oC0", "PFDavg"),
        (missed, "XC3", "PFDavg, target missed"),
    ):
        if chosen.any():
            ax.plot(pfd[chosen], rows[chosen], style, markersize=8, label=name)
    if np.isfinite(limits).any():
        ax.plot(
            limits, rows, "|k", markersize=14, markeredgewidth=2, label="limit of the target SIL"
        )
    figures = [figure for figure in (*pfd, *limits) if figure > 0] or [1e-5]
    draw_bands(ax, "x", min(figures) / 12, min(max(figures) * 12, 1.2))
    _name_rows(ax, [result.sif for result in shown], len(results), "worst placed")
    ax.set_xlabel("PFDavg")
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    return ax


def _name_rows(ax: Axes, names: list[str], total: int, chosen: str) -> None:
    ax.set_yticks(range(len(names)), [plain(name) for name in names])
    ax.set_ylim(len(names) - 0.5, -0.5)
    if total > len(names):
        ax.set_ylabel(f"The {len(names)} {chosen} of {total:,}")
