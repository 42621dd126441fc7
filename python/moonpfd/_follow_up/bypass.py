"""A function with some of its devices out of service."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Collection
from itertools import chain, combinations, product

import numpy as np

from .._arrays.convert import Floats
from .._formats.numerals import tidy
from .._importer.tags import tag_key
from .._typed.rows import FunctionRows, TypedRow
from .._typed.table import TypedColumns
from .._units import YEAR
from .._vote.goals import meets
from .equipment import Device, Equipment, is_certificate, width_of
from .operation import summarized

#: Where the devices could be in more combinations of legs than this, nothing is taken to be left.
_MOST_WAYS = 500
#: The PFD and the PFH of a function that cannot act.
_DEFEATED = (1.0, math.inf)


def with_bypass(
    function: FunctionRows,
    places: range,
    equipment: Equipment,
    bypassed: Collection[Device],
    threads: int | None,
) -> tuple[float, float]:
    """Give the PFD and the PFH while the legs of some devices are failed.

    `places` are those of the function's rows in the `equipment`.
    """
    votes = defaultdict(list)
    for place, row in zip(places, function.rows, strict=True):
        votes[equipment.votes[place]].append((row, equipment.named[place]))
    ways = [_what_is_left(own, bypassed) for own in votes.values()]
    if not 0 < math.prod(map(len, ways)) <= _MOST_WAYS:
        return _DEFEATED
    left = [function._replace(rows=tuple(chain(*rows))) for rows in product(*ways)]
    _, pfd_avg, pfh = summarized(TypedColumns.of(left), None, threads, "pfd_avg", "pfh")
    return _DEFEATED if np.isnan(pfd_avg).any() else (float(pfd_avg.max()), float(pfh.max()))


def _what_is_left(
    vote: list[tuple[TypedRow, list[Device]]], bypassed: Collection[Device]
) -> list[list[TypedRow]]:
    """Give a vote's rows without its failed legs, in each way that the tags leave open."""
    rows = [row for row, _ in vote]
    legs_down: set[str] = set()
    in_named_leg: set[Device] = set()
    in_some_leg: set[Device] = set()
    for row, named in vote:
        if not (own := {device for device in named if device in bypassed}):
            continue
        if row.leg and not is_certificate(row):
            legs_down.add(tidy(row.leg))
            in_named_leg |= own
        elif 1 < len(named) <= width_of(row):
            in_some_leg |= own
        else:  # It serves every leg, or its tag may stand for all of them.
            return []
    if not (legs_down or in_some_leg):
        return [rows]
    m, n, _ = rows[0].architecture or (1, 1, False)
    unplaced = len(in_some_leg - in_named_leg)
    legs = sorted({tidy(row.leg) for row in rows if row.leg} - legs_down)
    n -= len(legs_down) + unplaced
    if n < m or math.comb(len(legs), unplaced) > _MOST_WAYS:
        return []
    choices = combinations(legs, unplaced if legs else 0)
    return [_without(rows, legs_down.union(choice), m, n) for choice in choices]


def _without(rows: list[TypedRow], legs: set[str], m: int, n: int) -> list[TypedRow]:
    kept = [row for row in rows if tidy(row.leg or "") not in legs]
    served = {(tag_key(row.tag), tidy(row.leg)) for row in kept if row.tag and row.leg}
    legs_of_tag = Counter(tag for tag, _ in served)

    def reduced(row: TypedRow) -> TypedRow:
        is_alone = row.leg and legs_of_tag[tag_key(row.tag or "")] < 2
        # Under its own name, it could join another vote of the group that has its new size.
        return row._replace(
            group=f"{row.group}, bypassed from {rows[0].architecture}",
            architecture=(m, n, False),
            shared=None if is_alone else row.shared,
        )

    return list(map(reduced, kept))


def hours_a_year(usual: Floats, bypassed: Floats, limits: Floats) -> float:
    """Give the time in bypass for which the year's mean of each figure meets its limit."""
    hours = YEAR
    for own, worse, limit in zip(usual.tolist(), bypassed.tolist(), limits.tolist(), strict=True):
        if not math.isnan(limit) and not meets(worse, limit):
            hours = min(hours, YEAR * (limit - own) / (worse - own))
    return hours
