"""An allocator that keeps its memory, so that NumPy's temporaries cost no page faults."""

import ctypes
import platform

#: From glibc's malloc.h.
M_TRIM_THRESHOLD, M_MMAP_MAX = -1, -4


def keep_memory():
    """Have glibc take all blocks from its heap, and never shrink that. Tell whether it does."""
    if platform.libc_ver()[0] != "glibc":
        return False
    mallopt = ctypes.CDLL(None).mallopt
    return bool(mallopt(M_MMAP_MAX, 0) and mallopt(M_TRIM_THRESHOLD, -1))
