"""What a study found: its spread, its sensitivities, and cost against risk."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from .._vote.goals import sil_limits
from .frame import LABELS, MOST_ROWS, axes_or_new, draw_bands, name_rows

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from .._estimation.uncertainty import Uncertainty
    from .._study.study import Design


def plot_tornado(sensitivity: Mapping[str, float], ax: Axes | None = None) -> Axes:
    """Draw the parameters' elasticities, the largest first and at most 30.

    Parameters
    ----------
    sensitivity : dict
        From `Study.sensitivity`.
    ax
        As for `plot_pfd`.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on.

    Examples
    --------
    >>> [tick.get_text() for tick in plot_tornado({"a": 0.2, "b": -0.9}).get_yticklabels()]
    ['b', 'a']
    """
    if not isinstance(sensitivity, Mapping) or not sensitivity:
        raise TypeError("sensitivity must be a dict of names and elasticities, from a study")
    ranked = sorted(sensitivity.items(), key=lambda pair: -abs(np.nan_to_num(pair[1])))
    names, slopes = zip(*ranked[:MOST_ROWS], strict=True)
    ax = axes_or_new(ax, height=1.5 + 0.35 * len(names))
    colours = ["C3" if slope > 0 else "C0" for slope in slopes]
    bars = ax.barh(range(len(names)), np.nan_to_num(slopes), 0.6, color=colours)
    ax.bar_label(bars, ["n/a" if math.isnan(s) else f"{s:+.2f}" for s in slopes], padding=3)
    ax.axvline(0, color="k", linewidth=0.8)
    name_rows(ax, list(names), len(ranked), "largest")
    ax.margins(x=0.15)
    ax.set_xlabel("Change in the result (%) for 1% more of the parameter")
    return ax


def plot_uncertainty(uncertainty: Uncertainty, ax: Axes | None = None) -> Axes:
    """Draw a histogram of the draws over the SIL bands, with their mean and 90% quantile.

    Parameters
    ----------
    uncertainty : Uncertainty
        From `Study.uncertainty` or `pfd_uncertainty`.
    ax
        As for `plot_pfd`.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on.

    Examples
    --------
    >>> from scipy import stats
    >>> spread = pfd_uncertainty(1, 1, stats.lognorm(0.7, scale=1e-6), 8760, draws=1000)
    >>> plot_uncertainty(spread).get_xscale()
    'log'
    """
    samples = uncertainty.samples
    if not samples.any():
        raise ValueError("every draw is 0, which a logarithmic scale cannot show")
    low, high = np.quantile(samples[samples > 0], 0.0005) / 2, samples.max() * 2
    ax = axes_or_new(ax)
    weights = np.full(len(samples), 100 / len(samples))
    ax.hist(np.maximum(samples, low), np.geomspace(low, high, 80).tolist(), weights=weights)
    marks = {"mean": (uncertainty.mean, "--"), "90% quantile": (uncertainty.quantile(0.9), ":")}
    for name, (value, style) in marks.items():
        ax.axvline(value, color="k", linestyle=style, label=f"{name}, {value:.3g}")
    draw_bands(ax, "x", low, high, sil_limits(uncertainty.quantity))
    ax.set(xlabel=LABELS[uncertainty.quantity], ylabel="Share of draws (%)")
    ax.legend()
    return ax


def plot_front(front: Sequence[Design], ax: Axes | None = None) -> Axes:
    """Draw the lowest PFD that each cost buys, over the SIL bands.

    Parameters
    ----------
    front : list of Design
        From `Study.front`.
    ax
        As for `plot_pfd`.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on.

    Examples
    --------
    >>> study = Study(Channel(1e-6, [ProofTest(Parameter("every", YEAR), cost=500)]))
    >>> plot_front(study.front({"every": [2190, 4380, 8760]})).get_ylabel()
    'PFDavg'
    """
    points = sorted((design.cost_rate, design.pfd_avg) for design in front if design.pfd_avg)
    if not points:
        raise ValueError("the front has no design with a PFD over 0")
    cost, pfd = zip(*points, strict=True)
    ax = axes_or_new(ax)
    ax.plot(cost, pfd, marker="o", markersize=4, drawstyle="steps-post")
    draw_bands(ax, "y", min(pfd) / 2, min(2 * max(pfd), 1.2))
    ax.set(xlabel="Cost of the tests per unit of time", ylabel=LABELS["pfd_avg"])
    return ax
