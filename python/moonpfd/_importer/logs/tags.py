"""Which device each row of a log is of. A failure under a wrong tag may never be counted."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from difflib import SequenceMatcher
from functools import cache, partial
from itertools import pairwise
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..._formats.cells import label
from ..._formats.coded import Coded
from ..._formats.numerals import tidy
from .. import mapping_hints
from ..names import Kinship, Relation, is_identifier, kinships, settling_lines
from ..table import Table, Values
from ..tags import tag_key
from ..wording import names_plants
from .histories import Kind
from .shapes import has_failed

#: Gives the rows of each device. They are sorted only if a check asks for them, and then once.
_Histories: TypeAlias = Callable[[], defaultdict[Any, list[Values]]]

_MOST_PLANTS = 200
_STARTS = (Kind.NEW, Kind.FULL)
#: The gaps between tests that keep to an interval differ by no more than this factor.
_REGULAR = 1.3
#: Two tags are alike from here: one letter in five differs.
_ALIKE = 0.75


def device_of(row: Values) -> Any:
    """Give what the rows of one device or campaign have in common."""
    if "tag" in row.values:
        return row.values.get("name_prefix"), tag_key(row.values["tag"])
    return tidy(row.values["campaign"]) if "campaign" in row.values else None


def settle_tags(table: Table, rows: list[Values], by: int | None) -> None:
    """Give each row its tag, and complain of the tags that are in doubt."""
    is_filled_down = _fill_down(table, rows)
    prefix = None
    for row in rows:
        stated = row.values.get("name_prefix")
        prefix = row.values["name_prefix"] = (stated and tidy(stated)) or prefix
    tagged = [row for row in rows if "tag" in row.values]
    histories = cache(partial(_histories, tagged))
    _refuse_doubtful(table, tagged, histories, is_filled_down)
    _refuse_strays(table, tagged, histories)
    for header, cells in table.passed_over():
        if len(cells.distinct) <= _MOST_PLANTS:
            _doubt_namesakes(table, histories().values(), header, cells)
    if by is not None and names_plants(table.source.header[by]):
        _keep_apart(histories().values(), table.cells_at(by))


def _fill_down(table: Table, rows: list[Values]) -> bool:
    """Repeat the tags, if the log writes each only on the first of its rows."""
    blank = [row for row in rows if "tag" not in row.values and "tag" not in row.faults]
    if not blank:
        return False
    written = Counter(tag_key(row.values["tag"]) for row in rows if "tag" in row.values)
    # One blank among many tags is more likely a gap.
    if max(written.values(), default=0) > 1 or 2 * len(blank) < len(written):
        return False
    for above, row in pairwise(rows):
        is_blank = "tag" not in row.values and "tag" not in row.faults
        is_next = row.place == above.place + 1 and row.place not in table.source.breaks
        if is_blank and is_next and "tag" in above.values:
            row.values["tag"] = above.values["tag"]
            table.notes.add("tag_from_above", row.row)
    return True


def _refuse_doubtful(
    table: Table, rows: list[Values], histories: _Histories, is_filled_down: bool
) -> None:
    firsts: dict[str, Values] = {}
    confirmed = set()
    first_spellings: dict[str, str] = {}
    for row in rows:
        tag = row.values["tag"]
        if (first := first_spellings.get(tag)) is None:
            first = first_spellings[tag] = firsts.setdefault(tag_key(tag), row).values["tag"]
        if first != tag and tidy(first) != tidy(tag):
            table.notes.add("tags_merged", row.row, about=f"{tag} = {first}")
        if row.values.get("name_confirmed"):
            confirmed.add(first)
    first_rows = list(firsts.values())
    tags = [row.values["tag"] for row in first_rows]
    found = list(kinships([tidy(tag) for tag in tags]))
    if is_filled_down:
        follows = (i for i in range(1, len(tags)) if is_identifier(tags[i - 1]))
        described = (i for i in follows if not is_identifier(tags[i]))
        found += (Kinship(i, Relation.DESCRIBES, (i - 1,)) for i in described)
    for name, relation, others in (each for each in found if tags[each.name] not in confirmed):
        tag, start, of_others = tags[name], first_rows[name], [first_rows[i] for i in others[:1]]
        other = (f"{row.values['tag']!r} of row {row.row}" for row in of_others)
        reason = f"{tag!r} {relation.format(*other)}"
        if relation is Relation.EXTENDS:
            own, theirs = (histories()[device_of(row)] for row in (start, *of_others))
            if _overlap(own, theirs):
                continue
            # Read apart, one device loses only time, unless a failure comes before a clock starts.
            if not (_fails_at_first(own) or _fails_at_first(theirs)):
                table.notes.add("tags_read_apart", start.row, reason=reason)
                continue
        is_one = relation in (Relation.SLIP, Relation.CONTINUES, Relation.DESCRIBES) and others
        lines = settling_lines("tag", tag, tags[others[0]] if is_one else None)
        table.complain(start.row, "tag", f"{reason}; give each device one tag of its own", lines)


def _histories(rows: list[Values]) -> defaultdict[Any, list[Values]]:
    """Give the rows of each device, in the order of their dates."""
    histories = defaultdict(list)
    for row in sorted((row for row in rows if "date" in row.values), key=_hour):
        histories[device_of(row)].append(row)
    return histories


def _fails_at_first(history: list[Values]) -> bool:
    starts = (i for i, row in enumerate(history) if row.values.get("type", Kind.FULL) in _STARTS)
    return any(map(has_failed, history[: next(starts, len(history)) + 1]))


def _hour(row: Values) -> float:
    return float(row.values["date"])


def _overlap(*histories: list[Values]) -> bool:
    """Tell whether each of some histories has several tests, and all ran at the same time."""
    if min(map(len, histories)) < 2:
        return False
    return max(_hour(own[0]) for own in histories) < min(_hour(own[-1]) for own in histories)


def _refuse_strays(table: Table, rows: list[Values], histories: _Histories) -> None:
    """Notice a failure under a tag that has no other row, where a like tag lacks a test."""
    counts = Counter([row.values["tag"] for row in rows if "date" in row.values])
    if 1 not in counts.values() and not any(row.values["name_prefix"] for row in rows):
        return
    strays = [own[0] for own in histories().values() if len(own) == 1 and has_failed(own[0])]
    by_number = defaultdict(list)
    for history in (history for history in histories().values() if strays and len(history) > 2):
        by_number[_number_in(history[0])].append(history)
    for stray in (row for row in strays if not row.values.get("name_confirmed")):
        tag = stray.values["tag"]
        for history in by_number[_number_in(stray)]:
            other = history[0].values["tag"]
            if are_alike(tag, other) and _has_gap_at(history, stray.values["date"]):
                message = f"{tag!r} has only this row, where {other!r} of row {history[0].row}"
                message += " lacks a test; spell them alike if they are one device"
                table.complain(stray.row, "tag", message, settling_lines("tag", tag, None))


def are_alike(tag: str, other: str) -> bool:
    """Tell whether one tag may be a slip for another."""
    return SequenceMatcher(None, tidy(tag), tidy(other)).ratio() >= _ALIKE


def _number_in(row: Values) -> str:
    """Give a tag's loop number, which few tags share, or else the whole tag."""
    tag: str = row.values["tag"]
    return [tag, *re.findall(r"\d\d+", tag)][-1]


def _has_gap_at(history: list[Values], hour: float) -> bool:
    """Tell whether a test at some hour would be about when the next was due."""
    hours = np.unique([row.values["date"] for row in history])
    if len(hours) < 2 or hour < hours[0]:
        return False
    return bool(np.abs(hours - hour).min() > np.diff(hours).min() / 2)


def _by_place(history: list[Values], places: NDArray[Any]) -> dict[str, list[Values]]:
    found = defaultdict(list)
    for row in (row for row in history if places[row.place]):
        found[places[row.place]].append(row)
    return found


def _doubt_namesakes(
    table: Table, histories: Iterable[list[Values]], header: str, cells: Coded
) -> None:
    """Notice a column by which a tag has two histories at once."""
    places, doubled = cells.map(lambda cell: tidy(label(cell))), []
    is_of_plants = names_plants(header)
    for history in histories:
        full = [row for row in history if row.values.get("type", Kind.FULL) == Kind.FULL]
        if len(parts := list(_by_place(full, places).values())) < 2:
            continue
        if not (is_of_plants or all(map(_is_regular, parts))):
            return  # It is of the tests, and not of the devices.
        doubled += [parts[:2]] if _overlap(*parts[:2]) else []
    for (first, *_), (row, *_) in doubled:
        if not is_of_plants:
            table.notes.add("tag_in_two_places", row.row, about=header)
            continue
        message = f"{row.values['tag']!r} stands under two values of {header!r}, here and in row"
        message += f" {first.row}, and may be two devices; name them apart"
        table.complain(row.row, "tag", message, mapping_hints.open_columns("name_prefix", header))


def _is_regular(history: list[Values]) -> bool:
    gaps = np.diff(list(map(_hour, history)))
    return bool(len(gaps) > 1 and gaps.max() <= _REGULAR * gaps.min())


def _keep_apart(histories: Iterable[list[Values]], cells: Coded) -> None:
    """Take one tag in two plants as two devices, where the user has asked for each plant apart."""
    places = cells.map(lambda cell: tidy(label(cell)))
    for history in histories:
        if len(parts := _by_place(history, places)) > 1:
            for place, of_place in parts.items():
                for row in of_place:
                    row.values["name_prefix"] = place
