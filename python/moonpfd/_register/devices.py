"""A device is known by its tag throughout a register, so its functions must agree on it."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import combinations
from typing import Any

import numpy as np

from .._notes import Notes
from .._typed.table import TypedColumns

_COMPARED = ("lambda_du", "lambda_dd", "lambda_s", "fixed_pfd", "test_interval", "partial_interval")
#: A year and 52 weeks are the same interval.
_SAME_WITHIN = 0.01
#: Among more versions of one device than this, some surely differ.
_MOST_COMPARED = 20


def note_differing_devices(typed: TypedColumns, plants: Sequence[str | None], notes: Notes) -> None:
    """Warn of each device whose figures differ between functions. `plants` goes by place."""
    devices = [typed.devices.get(tag, ()) for tag in typed.cells("tag")] if typed.devices else []
    counts = Counter([key for named in devices for _, key in named])
    if max(counts.values(), default=0) < 2:
        return
    mentions = defaultdict(list)
    for row, (named, place) in enumerate(zip(devices, typed.cells("place"), strict=True)):
        for device, key in named:
            if counts[key] > 1:
                mentions[plants[place] if place < len(plants) else None, key].append((row, device))
    owners, numbers = np.repeat(np.arange(len(typed)), typed.counts).tolist(), typed.cells("row")
    figures = list(zip(*map(typed.cells, _COMPARED), strict=True))
    for rows in mentions.values():
        # Rows of one function that have one tag are the parts of one assembly.
        parts = defaultdict(set)
        for row, _ in rows:
            parts[owners[row]].add(figures[row])
        versions = set(map(frozenset, parts.values()))
        pairs = combinations(versions, 2)
        if len(versions) > _MOST_COMPARED or not all(_agree(*pair) for pair in pairs):
            notes.add("device_differs", *(numbers[row] for row, _ in rows), about=rows[0][1])


def _agree(one: frozenset[tuple[Any, ...]], other: frozenset[tuple[Any, ...]]) -> bool:
    """Tell whether one function's parts are all among the other's."""
    return any(
        all(any(_is_same(part, known) for known in whole) for part in some)
        for some, whole in ((one, other), (other, one))
    )


def _is_same(one: tuple[Any, ...], other: tuple[Any, ...]) -> bool:
    pairs = zip(one, other, strict=True)
    return all(math.isclose(a or 0.0, b or 0.0, rel_tol=_SAME_WITHIN) for a, b in pairs)
