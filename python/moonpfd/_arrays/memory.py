"""How much memory a result may take."""

from __future__ import annotations

import contextlib
import math
import os
import re
from pathlib import Path

_MEMORY_FILES = (
    ("/proc/meminfo", r"MemAvailable: *(\d+)", 1024),
    ("/sys/fs/cgroup/memory.max", r"(\d+)", 1),
    ("/sys/fs/cgroup/memory/memory.limit_in_bytes", r"(\d+)", 1),
)


def available_memory() -> float:
    """Give the least limit that can be read. The system itself would overcommit, then kill."""
    limits = [math.inf]
    if hasattr(os, "sysconf"):
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    for path, pattern, unit in _MEMORY_FILES:
        with contextlib.suppress(OSError):
            if match := re.search(pattern, Path(path).read_text()):
                limits.append(int(match[1]) * unit)
    return min(limits)
