"""What every plot has: axes, plain labels and SIL bands."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from .. import _core
from .._extras import import_extra
from .._text import printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes


MOST_ROWS = 30
LABELS = {
    "pfd_avg": "PFDavg",
    "pfd_max": "Peak PFD",
    "pfh": "PFH (/h)",
    "cost_rate": "Cost per unit of time",
    "trip_rate": "Spurious trips per unit of time",
}
_BAND_COLOURS = ("#f8dedc", "#fcebd3", "#fbf7d8", "#e3f1dc", "#dbeaf4")


def axes_or_new(ax: Axes | None, height: float = 4.2) -> Axes:
    """Give `ax`, or the axes of a new figure."""
    if ax is None:
        pyplot = import_extra("matplotlib.pyplot", "plot")
        new: Axes = pyplot.subplots(figsize=(8, height), layout="constrained")[1]
        return new
    return ax


def plain(text: str) -> str:
    """Keep users' text from being typeset as mathematics, or from crowding out the plot."""
    text = printable(text)
    return (text if len(text) <= 60 else f"{text[:59]}…").replace("$", r"\$")


def draw_bands(
    ax: Axes, axis: str, low: float, high: float, limits: Sequence[float] = _core.SIL_LIMITS
) -> None:
    """Make one axis logarithmic from `low` to `high`, and shade and name the SIL bands on it."""
    ax.set(**{f"{axis}scale": "log", f"{axis}lim": (low, high)})
    for sil, (top, bottom) in enumerate(pairwise([high, *limits, low])):
        top, bottom = min(top, high), max(bottom, low)
        if top <= bottom:
            continue
        (ax.axhspan if axis == "y" else ax.axvspan)(
            bottom, top, color=_BAND_COLOURS[sil], linewidth=0, zorder=0
        )
        if np.log(top / bottom) > 0.06 * np.log(high / low):
            middle, name = np.sqrt(top) * np.sqrt(bottom), f"SIL {sil}" if sil else "no SIL"
            if axis == "y":
                ax.text(1.01, middle, name, transform=ax.get_yaxis_transform(), va="center")
            else:
                ax.text(
                    middle, 1.01, name, transform=ax.get_xaxis_transform(), ha="center", va="bottom"
                )


def name_rows(ax: Axes, names: list[str], total: int, chosen: str) -> None:
    """Label the rows from the top, and say if they are only the `chosen` of a `total`."""
    ax.set_yticks(range(len(names)), [plain(name) for name in names])
    ax.set_ylim(len(names) - 0.5, -0.5)
    if total > len(names):
        ax.set_ylabel(f"The {len(names)} {chosen} of {total:,}")
