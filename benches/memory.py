"""This process's peak memory, on Linux."""

import re
from pathlib import Path


def peak_mb():
    # Not getrusage, whose peak is inherited from the parent process.
    return int(re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1]) * 1024 / 1e6
