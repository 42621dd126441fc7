"""What only a program may do to its own process, and a library must not, to bear a large file."""

from __future__ import annotations

import contextlib
import ctypes
import gc
import sys
from collections.abc import Iterator


@contextlib.contextmanager
def seldom_collecting() -> Iterator[None]:
    """Spare a large register a tenth of its time, which goes to searching its rows for cycles."""
    usual = gc.get_threshold()
    gc.set_threshold(200_000, *usual[1:])
    try:
        yield
    finally:
        gc.set_threshold(*usual)


def release_freed_memory() -> None:
    """Have glibc hand back what the reader's arrays took, which Python's objects cannot use again.

    Left to itself it does so only by chance, and a million rows need up to 600 MB more.
    """
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(ctypes.c_size_t(0))
