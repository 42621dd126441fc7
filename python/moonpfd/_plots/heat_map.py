"""A sweep as a heat map."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from .._arrays.convert import Floats
from .._vote.goals import sil_limits
from .frame import LABELS, axes_or_new, plain

if TYPE_CHECKING:
    import xarray
    from matplotlib.axes import Axes


def plot_sweep(grid: xarray.DataArray, ax: Axes | None = None) -> Axes:
    """Draw a sweep of two dimensions as a heat map, with a contour at each SIL limit.

    Parameters
    ----------
    grid : xarray.DataArray
        From `sweep` or `Study.sweep`; its first dimension runs upwards. Select from any others
        first.
    ax
        As for `plot_pfd`.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on.

    Examples
    --------
    >>> grid = sweep(architecture="1oo2", rate=[1e-7, 1e-6, 1e-5], interval=[4380, 8760, 17520])
    >>> plot_sweep(grid).get_ylabel()
    'rate'
    """
    wide = [dim for dim in grid.dims if grid.sizes[dim] != 1]
    if len(wide) != 2 or not grid.size:
        raise ValueError(
            f"the sweep varies along {wide}; a heat map needs two dimensions, so use .sel()"
        )
    grid = grid.squeeze().sortby([dim for dim in wide if grid[dim].dtype.kind in "fiu"])
    values = np.ma.masked_less_equal(grid.to_numpy(), 0)
    if not values.count():
        raise ValueError("every value in the sweep is 0, which a logarithmic scale cannot show")
    quantity = str(grid.name) if grid.name in LABELS else "pfd_avg"
    ax = axes_or_new(ax, height=5)
    (y, y_edges), (x, x_edges) = (
        _sweep_axis(ax, axis, grid[dim]) for axis, dim in zip("yx", wide, strict=True)
    )
    mesh = ax.pcolormesh(x_edges, y_edges, values, norm="log", cmap="YlOrRd", rasterized=True)
    ax.figure.colorbar(mesh, ax=ax, label=LABELS[quantity])
    names = {
        np.log10(limit): f"SIL {sil} limit"
        for sil, limit in enumerate(sil_limits(quantity), 1)
        if quantity in ("pfd_avg", "pfh") and values.min() < limit < values.max()
    }
    if names:
        # There is nothing between two architectures, so a contour steps from one to the next.
        centres = [y, x]
        for axis, dim in enumerate(wide):
            if grid[dim].dtype.kind not in "fiu":
                centres[axis] = np.add.outer(centres[axis], [-0.499, 0.499]).ravel()
                values = values.repeat(2, axis)
        y, x = centres
        lines = ax.contour(
            x, y, np.ma.log10(values), sorted(names), colors="k", linewidths=1, linestyles="solid"
        )
        ax.clabel(lines, fmt=names)
    return ax


def _sweep_axis(ax: Axes, axis: str, coordinate: Any) -> tuple[Floats, Floats]:
    """Set up one axis, and give the centres and the edges of its cells."""
    ticks = coordinate.to_numpy()
    getattr(ax, f"set_{axis}label")(plain(str(coordinate.name)))
    if ticks.dtype.kind not in "fiu":
        getattr(ax, f"set_{axis}ticks")(range(len(ticks)), [plain(str(tick)) for tick in ticks])
        ticks = np.arange(len(ticks))
    logarithmic = (
        ticks[0] > 0 and ticks[-1] >= 20 * ticks[0] and np.median(ticks) < 0.8 * ticks.mean()
    )
    positions = np.log(ticks) if logarithmic else ticks.astype(float)
    padded = np.pad(positions, 1, "reflect", reflect_type="odd")
    edges = (padded[:-1] + padded[1:]) / 2
    if logarithmic:
        ax.set(**{f"{axis}scale": "log"})
    return ticks.astype(float), np.exp(edges) if logarithmic else edges
