"""How surely the records bound a rate."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from .frame import axes_or_new

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from .._estimation.estimate import Estimate


def plot_estimate(estimate: Estimate, ax: Axes | None = None) -> Axes:
    """Draw the upper bound on a rate against its confidence, with the estimate itself.

    Parameters
    ----------
    estimate : Estimate
        From `estimate`.
    ax
        As for `plot_pfd`.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on.

    Examples
    --------
    >>> plot_estimate(estimate(8760, 2, 100)).get_xlabel()
    'Confidence (%)'
    """
    levels = np.array([*range(50, 95, 5), *range(92, 100)])
    bounds = [estimate.rate_upper_bound(level / 100) for level in levels]
    ax = axes_or_new(ax)
    ax.plot(levels, bounds, label="one-sided upper bound")
    ax.plot(70, bounds[4], "oC0", label=f"70% bound, {bounds[4]:.3g}")
    ax.axhline(estimate.rate, color="C1", linestyle="--", label=f"estimate, {estimate.rate:.3g}")
    ax.set(xlabel="Confidence (%)", ylabel="Failure rate", xlim=(50, 100), ylim=(0, None))
    ax.ticklabel_format(axis="y", scilimits=(0, 0))
    ax.legend()
    return ax
