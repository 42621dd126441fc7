"""A limit on the time of a call that goes to the engine more than once."""

from __future__ import annotations

import time

from .convert import as_float


class Deadline:
    """The engine raises `TimeoutError` once the seconds that it is given have passed."""

    def __init__(self, timeout: float | None) -> None:
        self._end = None
        if timeout is not None:
            if not (seconds := as_float("timeout", timeout)) >= 0:
                raise ValueError(f"timeout is {seconds:g}; it must be at least 0 seconds")
            self._end = time.monotonic() + seconds

    def seconds_left(self) -> float | None:
        """Give None where there is no limit."""
        return None if self._end is None else self._end - time.monotonic()
