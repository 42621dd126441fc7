"""How much memory a result may take, on Linux, macOS and Windows.

psutil knows this too, but `sweep` is released as needing only xarray.
"""

from __future__ import annotations

import contextlib
import ctypes
import math
import os
import re
import sys
from collections.abc import Iterator
from pathlib import Path

_LINUX_FILES = (
    ("/proc/meminfo", r"MemAvailable: *(\d+)", 1024),
    ("/sys/fs/cgroup/memory.max", r"(\d+)", 1),
    ("/sys/fs/cgroup/memory/memory.limit_in_bytes", r"(\d+)", 1),
)


class _MemoryStatus(ctypes.Structure):
    """MEMORYSTATUSEX of the Windows API."""

    _fields_ = (
        ("length", ctypes.c_uint32),
        ("load", ctypes.c_uint32),
        ("total_physical", ctypes.c_uint64),
        ("available_physical", ctypes.c_uint64),
        ("total_page_file", ctypes.c_uint64),
        ("available_page_file", ctypes.c_uint64),
        ("total_virtual", ctypes.c_uint64),
        ("available_virtual", ctypes.c_uint64),
        ("available_extended_virtual", ctypes.c_uint64),
    )


def available_memory() -> float:
    """Give the least limit that can be read, in bytes. The system itself would swap, or kill."""
    return min(_limits(), default=math.inf)


def _limits() -> Iterator[int]:
    if sys.platform == "win32":
        status = _MemoryStatus(length=ctypes.sizeof(_MemoryStatus))
        if ctypes.windll.kernel32.GlobalMemoryStatusEx(ctypes.pointer(status)):
            yield status.available_physical
    else:
        # On macOS this is the only limit. It compresses what other programs hold to make room, so
        # the memory that is free at the moment says little.
        with contextlib.suppress(ValueError, OSError):
            if (pages := os.sysconf("SC_PHYS_PAGES")) > 0:
                yield pages * os.sysconf("SC_PAGE_SIZE")
        for path, pattern, unit in _LINUX_FILES:
            with contextlib.suppress(OSError):
                if match := re.search(pattern, Path(path).read_text()):
                    yield int(match[1]) * unit
