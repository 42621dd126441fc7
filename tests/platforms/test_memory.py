"""The memory that a sweep may take, as each system reports it."""

import ctypes
import os
import struct
import sys
from types import SimpleNamespace

import numpy as np
import psutil
import pytest

from moonpfd import sweep
from moonpfd._arrays import memory

#: 200 MB of results.
GRID = {"architecture": "1oo1", "rate": np.full(5000, 1e-6), "interval": np.full(5000, 8760)}


def test_this_system_has_a_limit_within_its_physical_memory():
    assert 10e6 < memory.available_memory() <= psutil.virtual_memory().total


def test_windows_is_asked_for_its_available_memory(monkeypatch):
    def global_memory_status(pointer):
        # Microsoft's MEMORYSTATUSEX is 64 bytes, and starts with its length, the load in percent,
        # and the total and the available physical memory.
        status = memoryview(pointer.contents).cast("B")
        assert (struct.unpack_from("I", status)[0], len(status)) == (64, 64)
        struct.pack_into("QQ", status, 8, 16 * 10**9, 10**8)
        return 1

    kernel32 = SimpleNamespace(GlobalMemoryStatusEx=global_memory_status)
    monkeypatch.setattr(memory, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr(ctypes, "windll", SimpleNamespace(kernel32=kernel32), raising=False)
    with pytest.raises(MemoryError, match=r"needs 0\.2 GB, but 0\.1 GB are available"):
        sweep(**GRID)


def test_macos_is_limited_by_its_physical_memory(monkeypatch):
    answers = {"SC_PHYS_PAGES": 6000, "SC_PAGE_SIZE": 16384}
    monkeypatch.setattr(memory, "sys", SimpleNamespace(platform="darwin"))
    monkeypatch.setattr(memory, "os", SimpleNamespace(sysconf=answers.get))
    with pytest.raises(MemoryError, match=r"needs 0\.2 GB, but 0\.1 GB are available"):
        sweep(**GRID)


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no sysconf")
def test_a_system_that_cannot_tell_does_not_refuse_every_sweep(monkeypatch):
    monkeypatch.setattr(os, "sysconf", {"SC_PHYS_PAGES": -1, "SC_PAGE_SIZE": 4096}.get)
    assert memory.available_memory() > 10e6
