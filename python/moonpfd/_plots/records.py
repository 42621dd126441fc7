"""One function's PFD over its real dates."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._follow_up.timeline import timeline_of
from .._importer.logs.rows import EPOCH
from .frame import axes_or_new, draw_bands, plain

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from .._follow_up.outcomes import FollowUp

#: The marker and the colour of each event, its size, and its height as a share of the plot's.
_MARKS = {
    "partial test": ("|", "0.45", 4, 0.02),
    "full test": ("|", "k", 10, 0.03),
    "replacement": ("s", "C2", 5, 0.08),
    "failure": ("X", "C3", 7, 0.08),
}


def plot_record(found: FollowUp, sif: str, ax: Axes | None = None) -> Axes:
    """Draw a function's PFD over its real dates, beside its punctual plan and its target.

    Its devices' tests, replacements, failures and downtime are marked.

    Parameters
    ----------
    found : FollowUp
        From `follow_up`.
    sif : str
        The function's name. Without a record, the plot only says so.
    ax
        As for `plot_pfd`.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on.

    Examples
    --------
    >>> files = example_path("register.csv"), example_path("plant-log.csv")
    >>> plot_record(follow_up(*files, as_of="2026-01-01"), "PSHH-101").get_ylabel()
    'PFD'
    """
    function = next((own for own in found.updated_register.functions if own.sif == sif), None)
    if function is None:
        raise ValueError(f"the follow-up has no function {sif!r}")
    followed = next(own for own in found.functions if own.sif == sif)
    ax, timeline = axes_or_new(ax), timeline_of(found, function, 2000)
    standing = f"{followed.verdict}, with a PFDavg of {followed.pfd_avg:.2e} as operated"
    ax.set(ylabel="PFD", xlabel=f"{plain(sif)} as of {found.as_of}: {standing}")
    if timeline is None or not followed.recorded_pfd or not followed.punctual_pfd:
        ax.set_title("It has no record to draw")
        return ax
    for (days, pfd), name, mean, style in (
        (timeline.recorded, "as recorded", followed.recorded_pfd, {"zorder": 3}),
        (timeline.punctual, "if punctual", followed.punctual_pfd, {"color": "0.55"}),
    ):
        ax.plot(_dates(days), pfd, linewidth=1.2, label=f"{name}, mean {mean:.2e}", **style)
    levels = [followed.recorded_pfd, followed.punctual_pfd]
    if timeline.limit:
        ax.axhline(timeline.limit, color="C3", linestyle="--", label="target for the mean")
        levels.append(timeline.limit)
    for number, span in enumerate(timeline.downtimes):
        label = None if number else "a device is down"
        ax.axvspan(*_dates(span), color="C1", alpha=0.4, linewidth=1, label=label)
    for name, when in timeline.events.items():
        marker, colour, size, height = _MARKS[name]
        if when:
            heights, across = [height] * len(when), ax.get_xaxis_transform()
            ax.plot(
                _dates(when), heights, marker, color=colour, ms=size, transform=across, label=name
            )
    highest = max(*levels, timeline.recorded[1].max(), timeline.punctual[1].max())
    draw_bands(ax, "y", min(levels) / 100, min(3 * highest, 1.2))
    ax.set_xlim(*_dates(timeline.recorded[0, [0, -1]]))
    ax.legend(loc="lower left", bbox_to_anchor=(0, 1), frameon=False, ncols=3, fontsize=9)
    return ax


def _dates(days: ArrayLike) -> NDArray[np.datetime64]:
    seconds = np.round(np.asarray(days) * 86_400).astype("timedelta64[s]")
    return np.asarray(np.datetime64(EPOCH, "s") + seconds)
