"""The rates that a follow-up found, against those of the design."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from .._follow_up.views import expected_in_words
from .._units import FIT
from .frame import MOST_ROWS, axes_or_new, name_rows

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from .._follow_up.outcomes import FollowUp


def plot_follow_up(found: FollowUp, ax: Axes | None = None) -> Axes:
    """Draw each kind's updated rate and its bounds against its design: at most 30, the worst first.

    Parameters
    ----------
    found : FollowUp
        From `follow_up`. Kinds without a design rate are left out.
    ax
        As for `plot_pfd`.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on.

    Examples
    --------
    >>> files = example_path("register.csv"), example_path("plant-log.csv")
    >>> plot_follow_up(follow_up(*files, as_of="2026-01-01")).get_yticklabels()[0].get_text()
    'Shutdown valve'
    """
    kinds = [kind for kind in found.kinds if kind.design_rate > 0]
    shown = kinds[:MOST_ROWS]
    ax = axes_or_new(ax, height=2.2 + 0.35 * len(shown))
    ax.set_xlabel(f"λDU in FIT, as of {found.as_of}")
    if not shown:
        ax.set_title("No device has a rate to update")
        return ax
    figures = [(kind.design_rate, kind.rate, *kind.rate_interval) for kind in shown]
    design, rate, low, high = np.array(figures).T / FIT
    rows, is_worse = np.arange(len(shown)), [k.finding == "worse than designed" for k in shown]
    ax.hlines(rows, low, high, "0.75", linewidth=5, label="90% bounds")
    ax.plot(design, rows, "|k", markersize=16, markeredgewidth=2, label="design")
    for chosen, style, text in (
        (np.logical_not(is_worse), "oC0", "updated"),
        (np.array(is_worse), "XC3", "worse than designed"),
    ):
        if chosen.any():
            ax.plot(rate[chosen], rows[chosen], style, markersize=8, label=text)
    # A weak prior puts the lower bound of thin records next to 0.
    least = max(low.min(), min(design.min(), rate.min()) / 100)
    ax.set(xscale="log", xlim=(min(least, design.min()) / 1.5, max(*high, *design, *rate) * 1.5))
    name_rows(ax, [kind.kind for kind in shown], len(kinds), "worst")
    for row, kind in enumerate(shown):
        counts = f"{kind.failures} found, {expected_in_words(kind)} expected"
        text = f"{counts}\n{kind.finding}" if kind.tests else kind.finding
        ax.text(1.01, row, text, transform=ax.get_yaxis_transform(), va="center", size=8)
    ax.legend(loc="lower left", bbox_to_anchor=(0, 1), frameon=False, ncols=4, fontsize=9)
    return ax
