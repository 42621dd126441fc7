"""When partial tests may take place: inside windows, and a least gap apart."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._arrays.convert import Floats, as_floats, require
from .._naming import public
from .systems import gaps

MAX_WINDOWS = 1000


@public
class NoPlanError(ValueError):
    """No test plan meets the constraints or the target."""


def merged_windows(windows: Any) -> Floats:
    """Check windows, and give them sorted and disjoint as rows of start and end."""
    if windows is None:
        return np.array([[0.0, np.inf]])
    given = as_floats("windows", windows)
    if not given.size:
        return np.empty((0, 2))
    if given.ndim != 2 or given.shape[1] != 2 or len(given) > MAX_WINDOWS:
        raise ValueError(
            f"windows has shape {given.shape}; it must be a list of at most {MAX_WINDOWS} "
            "(start, end) pairs"
        )
    require("windows", given, np.isfinite(given) & (given >= 0), "finite and at least 0")
    require("windows", given, given >= given[:, :1], "no earlier than its window's start")
    merged: list[list[float]] = []
    for start, end in sorted(given.tolist()):
        if merged and start <= merged[-1][1]:
            merged[-1][1] = max(merged[-1][1], end)
        else:
            merged.append([start, end])
    return np.array(merged)


@dataclass(frozen=True)
class Calendar:
    """The constraints on one system. The gap also holds to the full tests at both ends."""

    windows: Floats
    gap: float
    interval: float

    @property
    def least_gap(self) -> float:
        """The gap, less what adding and subtracting instants can round away."""
        return max(self.gap - 1e-13 * self.interval, 0.0)

    def window_of(self, instants: Floats) -> NDArray[np.intp]:
        return np.searchsorted(self.windows[:, 0], instants, side="right") - 1

    def is_open(self, instants: Floats) -> NDArray[np.bool_]:
        window = self.window_of(instants)
        closes = np.minimum(self.windows[window, 1], self.interval)
        return np.asarray((window >= 0) & (instants <= closes))

    def allows(self, times: Floats) -> bool:
        apart = gaps(times).min() >= self.least_gap
        return bool(apart and len(self.windows) and self.is_open(times[:-1]).all())

    def earliest(self, partial_tests: int) -> Floats:
        """Give the schedule with every test as early as it can be, or say why there is none."""
        instants = [0.0]
        while len(instants) <= partial_tests:
            window = np.searchsorted(self.windows[:, 1], instants[-1] + self.least_gap)
            if window == len(self.windows):
                break
            instant = float(np.clip(instants[-1] + self.gap, *self.windows[window]))
            if self.interval - instant < self.least_gap:
                break
            instants.append(instant)
        if len(instants) > partial_tests:
            return np.array([*instants[1:], self.interval])
        if (partial_tests + 1) * self.least_gap > self.interval:
            raise NoPlanError(
                f"{partial_tests} partial tests with min_gap {self.gap:g} need an interval of "
                f"{(partial_tests + 1) * self.gap:g}, and it is {self.interval:g}"
            )
        raise NoPlanError(
            f"the windows have room for {len(instants) - 1} of the {partial_tests} partial tests, "
            f"with min_gap {self.gap:g} in an interval of {self.interval:g}"
        )

    def latest_open(self, instant: float) -> float:
        """Give the last open instant up to `instant`, or minus infinity."""
        window = (
            np.searchsorted(self.windows[:, 0], instant + self.gap - self.least_gap, "right") - 1
        )
        if window < 0:
            return -np.inf
        start, end = self.windows[window]
        return float(max(start, min(instant, end)))
