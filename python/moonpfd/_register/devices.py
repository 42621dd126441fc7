"""A device is known by its tag throughout a register, so its functions must agree on it."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations
from typing import Any

import numpy as np

from .._importer.tags import devices_by_cell
from .._notes import Notes
from .._typed.table import TypedColumns

_COMPARED = ("lambda_du", "lambda_dd", "lambda_s", "fixed_pfd", "test_interval", "partial_interval")
#: A year and 52 weeks are the same interval.
_SAME_WITHIN = 0.01
#: Among more versions of one device than this, some surely differ.
_MOST_COMPARED = 20


def note_differing_devices(typed: TypedColumns, plants: Sequence[str | None], notes: Notes) -> None:
    """Warn of each device whose figures differ between functions. `plants` goes by place."""
    named = devices_by_cell(typed.distinct.get("tag", ()))
    if not any(named.values()):
        return
    mentions = defaultdict(list)
    for row, (tag, place) in enumerate(zip(typed.cells("tag"), typed.cells("place"), strict=True)):
        for device, key in named.get(tag, ()):
            mentions[plants[place] if place < len(plants) else None, key].append((row, device))
    if not (repeated := [rows for rows in mentions.values() if len(rows) > 1]):
        return
    owners, numbers = np.repeat(np.arange(len(typed)), typed.counts).tolist(), typed.cells("row")
    figures = list(zip(*map(typed.cells, _COMPARED), strict=True))
    for rows in repeated:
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
