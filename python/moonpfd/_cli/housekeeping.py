"""What only a program may do to its own process, and a library must not."""

from __future__ import annotations

import contextlib
import ctypes
import gc
import signal
import sys
import threading
from collections.abc import Iterator

from .statuses import TERMINATED


@contextlib.contextmanager
def seldom_collecting() -> Iterator[None]:
    """Spare a large register a tenth of its time, which goes to searching its rows for cycles."""
    usual = gc.get_threshold()
    gc.set_threshold(200_000, *usual[1:])
    try:
        yield
    finally:
        gc.set_threshold(*usual)


@contextlib.contextmanager
def tidy_on_termination() -> Iterator[None]:
    """Leave by an exception on SIGTERM, so that temporary files are removed on the way out."""
    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or signal.getsignal(signal.SIGTERM) != signal.SIG_DFL:
        yield
        return
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(TERMINATED))
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)


def release_freed_memory() -> None:
    """Have glibc hand back what the reader's arrays took, which Python's objects cannot use again.

    Left to itself it does so only by chance, and a million rows need up to 600 MB more.
    """
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(ctypes.c_size_t(0))
