"""Doubts about how many devices a row stands for, and about whether two legs share one."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Collection, Iterator
from itertools import islice
from typing import Any, NamedTuple

from ..._formats.numerals import tidy
from ..._typed.doubts import Doubt
from ..._typed.table import TypedColumns
from .. import mapping_hints
from ..tags import tag_key

#: The engine refuses a function with so many terms in series, so more would change nothing.
_MOST_IN_SERIES = 1001


class _Row(NamedTuple):
    place: int
    row: int
    group: str
    architecture: tuple[int, int, bool] | None
    tag: str | None
    leg: str | None
    shared: bool | None
    quantity: float | None
    lambda_du: float | None
    #: Those that its tag names, each with its near key.
    devices: tuple[tuple[str, str], ...]

    @property
    def vote(self) -> tuple[int, int]:
        return self.architecture[:2] if self.architecture else (1, 1)

    @property
    def joins_others(self) -> bool:
        m, n = self.vote
        return self.lambda_du is not None and (m < n or (self.leg is not None and n > 1))

    @property
    def legs(self) -> int:
        """How many legs have a device of this row to themselves, or 1 if they share it."""
        is_one = self.lambda_du is not None and (self.leg is not None or self.shared)
        return 1 if is_one else self.vote[1]

    def counts(self) -> tuple[tuple[int, str], ...]:
        """Give how many devices it has by each column."""
        return (len(self.devices), "tag"), (int(self.quantity or 0), "quantity")

    def cell(self, column: str) -> str:
        return repr(self.tag) if column == "tag" else f"the quantity of {self.tag or self.group!r}"


def device_doubts(typed: TypedColumns, confirmed: Collection[int] = ()) -> list[tuple[Doubt, ...]]:
    """Give each function's doubts. `confirmed` has the places of rows whose counts are settled."""
    if not typed.devices and "quantity" not in typed.of_rows:
        return [()] * len(typed)
    columns = list(map(typed.cells, _Row._fields[:-1]))
    rows = map(_Row, *columns, (typed.devices.get(tag, ()) for tag in typed.cells("tag")))
    groups = {name: tidy(name or "") for name in typed.distinct.get("group", ())}
    found = []
    for count in typed.counts.tolist():
        votes = defaultdict(list)
        for row in islice(rows, count):
            votes[(groups[row.group], row.vote) if row.joins_others else row.place].append(row)
        found.append(tuple(doubt for vote in votes.values() for doubt in _doubts(vote, confirmed)))
    return found


def _doubts(vote: list[_Row], confirmed: Collection[int]) -> Iterator[Doubt]:
    miscounted = [
        (count / legs, count, column, row)
        for row in vote
        if (legs := row.legs) != len(row.devices) or row.quantity
        for count, column in row.counts()
        if count > 1 and count != legs and row.place not in confirmed
    ]
    if miscounted:
        yield from _of_counts(vote, miscounted)
    if vote[0].joins_others:
        yield from _of_single_devices(vote)
        yield from _of_near_tags(vote)


def _doubt(
    code: str, row: _Row, column: str, in_place_of: dict[int, Any], settling: str, **fields: Any
) -> Doubt:
    where = {"tag": row.tag} if row.tag else {"group": row.group}
    hint = mapping_hints.filled(settling, **where)
    return Doubt(code, {"cell": row.cell(column), **fields}, column, hint, row.row, in_place_of)


def _of_counts(vote: list[_Row], miscounted: list[tuple[float, int, str, _Row]]) -> Iterator[Doubt]:
    """Give the doubts of single legs, and then at most two of the vote as a whole."""
    of_all_legs = []
    for ratio, count, column, row in miscounted:
        if row.joins_others and row.legs == 1:
            # A row's tag and its quantity count the same devices.
            if (count, column) == max(row.counts()):
                yield _more(row, count, column, {row.place: [{}] * min(count, _MOST_IN_SERIES)})
        else:
            of_all_legs.append((ratio, count, column, row))
    if not of_all_legs:
        return
    ratio, count, column, row = max(of_all_legs, key=lambda each: each[0])
    if ratio > 1:
        times = range(min(math.ceil(ratio), _MOST_IN_SERIES))
        copies = [{"group": f"{row.group}, vote {number + 1} in series"} for number in times]
        yield _more(row, count, column, {each.place: copies for each in vote})
    ratio, count, column, row = min(of_all_legs, key=lambda each: each[0])
    if ratio < 1 and row.lambda_du is not None:
        changes: dict[int, Any] = {row.place: [{"shared": True}]}
        # Where legs have names, they are all there, and so some must share a device.
        if not any(each.leg for each in vote):
            smaller = [{"architecture": (min(row.vote[0], count), count, False)}]
            changes = {each.place: smaller for each in vote}
        fields = {"count": count, "legs": row.legs}
        yield _doubt("fewer_devices", row, column, changes, "devices_confirmed", **fields)


def _more(row: _Row, count: int, column: str, changes: dict[int, Any]) -> Doubt:
    fields = {"count": count, "legs": row.legs, "times": math.ceil(count / row.legs)}
    return _doubt("more_devices", row, column, changes, "devices_confirmed", **fields)


def _of_single_devices(vote: list[_Row]) -> Iterator[Doubt]:
    if len(vote) == 1:
        return
    counted = [(row, *max(row.counts(), key=lambda pair: pair[0])) for row in vote]
    if any(row.leg or count >= row.vote[1] for row, count, _ in counted):
        for row, count, column in counted:
            if count == 1 and row.legs > 1 and row.shared is None:
                yield _doubt(
                    "may_be_shared", row, column, {row.place: [{"shared": True}]}, "shared"
                )


def _of_near_tags(vote: list[_Row]) -> Iterator[Doubt]:
    """Find a device that may stand in two legs, where it is not plainly one and so shared."""
    keys = [key for row in vote for _, key in row.devices]
    if len(set(keys)) == len(keys):
        return
    leg_names = sorted({tidy(row.leg) for row in vote if row.leg})
    firsts: dict[str, tuple[int, str, _Row]] = {}
    for row in vote:
        if len(row.devices) != row.legs or (row.shared and not row.leg):
            continue
        start = leg_names.index(tidy(row.leg)) if row.leg else 0
        for leg, (device, key) in enumerate(row.devices, start):
            first_leg, first_device, first = firsts.setdefault(key, (leg, device, row))
            if first_leg == leg or False in (row.shared, first.shared):
                continue
            if not (row.leg and first.leg):
                changes: dict[int, Any] = {(first if row.leg else row).place: [{"shared": True}]}
            elif tag_key(device) != tag_key(first_device):
                changes = {row.place: [{"tag": first.tag, "shared": True}]}
            else:
                continue
            doubt = _doubt("near_tags_in_legs", row, "tag", changes, "shared")
            yield doubt._replace(fields={"cell": repr(device), "other": repr(first_device)})
