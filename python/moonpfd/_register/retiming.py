"""Rows with other test intervals, by the engine's one rule."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _core

_COLUMNS = ("test_interval", "first_test", "lifetime", "fixed_pfd")


def fault_tolerance(architecture: tuple[int, int, bool] | None) -> int:
    """Count the legs that a vote can lose. A blank one is a 1oo1."""
    return architecture[1] - architecture[0] if architecture else 0


def retimed_cells(
    cells: Mapping[str, Any],
    interval: ArrayLike,
    unattended: ArrayLike = 0.0,
    tolerance: ArrayLike = 0,
) -> dict[str, Any]:
    """Give what becomes of the cells that follow an interval. Each is a figure, or a column."""
    given = np.broadcast_arrays(
        *(cells.get(name, np.nan) for name in _COLUMNS), interval, unattended, tolerance
    )
    columns = np.array(given, float)
    retimed = _core.retime(columns.reshape(len(given), -1))
    return dict(zip(_COLUMNS, retimed.reshape(len(_COLUMNS), *columns.shape[1:]), strict=True))
