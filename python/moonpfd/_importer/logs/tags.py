"""Which device each row of a log is of. A failure under a wrong tag may never be counted."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from difflib import SequenceMatcher
from itertools import groupby, pairwise
from typing import Any

import numpy as np

from ..._formats.cells import label
from ..._formats.coded import Coded
from ..._formats.numerals import tidy
from .. import mapping_hints
from ..headers import words_in
from ..names import Doubt, doubts, is_identifier, settling_lines
from ..table import Table, Values
from ..tags import tag_key
from ..wording import PLANTS
from .shapes import has_failed

#: Headers of places that a device may have been moved between, so that one change is no doubt.
_PLACES = frozenset(("location", "asset", "building", "field", "station", "system", "well", "line"))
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
    _refuse_doubtful(table, tagged, is_filled_down)
    _refuse_strays(table, tagged)
    for header, cells in table.passed_over():
        if _names_plants(header) or words_in(header) & _PLACES:
            _refuse_namesakes(table, tagged, header, cells)
    if by is not None and _names_plants(table.source.header[by]):
        _keep_apart(tagged, table.cells_at(by))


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


def _refuse_doubtful(table: Table, rows: list[Values], is_filled_down: bool) -> None:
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
    found = list(doubts([tidy(tag) for tag in tags]))
    if is_filled_down:
        reason = "seems to describe {}, and to be no device of its own; move it"
        follows = (i for i in range(1, len(tags)) if is_identifier(tags[i - 1]))
        found += [Doubt(i, reason, (i - 1,)) for i in follows if not is_identifier(tags[i])]
    for doubt in found:
        name, reason, others, _ = doubt
        if (tag := tags[name]) not in confirmed:
            other = f"{tags[others[0]]!r} of row {first_rows[others[0]].row}" if others else ""
            same = None if doubt.same_as is None else tags[doubt.same_as]
            message = f"{tag!r} {reason.format(other)}"
            table.complain(first_rows[name].row, "tag", message, settling_lines("tag", tag, same))


def _refuse_strays(table: Table, rows: list[Values]) -> None:
    """Notice a failure under a tag that has no other row, where a like tag lacks a test."""
    counts = Counter([row.values["tag"] for row in rows if "date" in row.values])
    if 1 not in counts.values() and not any(row.values["name_prefix"] for row in rows):
        return
    histories: defaultdict[Any, list[Values]] = defaultdict(list)
    for row in (row for row in rows if "date" in row.values):
        histories[device_of(row)].append(row)
    strays = [
        history[0] for history in histories.values() if len(history) == 1 and has_failed(history[0])
    ]
    by_number = defaultdict(list)
    for history in (history for history in histories.values() if strays and len(history) > 2):
        by_number[_number_in(history[0])].append(history)
    for stray in (row for row in strays if not row.values.get("name_confirmed")):
        tag = stray.values["tag"]
        for history in by_number[_number_in(stray)]:
            other = history[0].values["tag"]
            if are_alike(tag, other) and _has_gap_at(history, stray.values["date"]):
                message = (
                    f"{tag!r} has only this row, where {other!r} of row {history[0].row} lacks a "
                    "test; spell them alike if they are one device"
                )
                table.complain(stray.row, "tag", message, settling_lines("tag", tag, other))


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


def _names_plants(header: str) -> bool:
    return bool(words_in(header) & {*PLANTS, "area"})


def _places(rows: list[Values], cells: Coded) -> dict[Any, list[tuple[Values, str]]]:
    """Give the rows of each device that say where it is."""
    texts, found = cells.map(lambda cell: tidy(label(cell))), defaultdict(list)
    for row in rows:
        if texts[row.place]:
            found[device_of(row)].append((row, texts[row.place]))
    return found


def _refuse_namesakes(table: Table, rows: list[Values], header: str, cells: Coded) -> None:
    lines = mapping_hints.as_column(header, "name_prefix", 'or "ignore", if they are one')
    for (first, place), *others in _places(rows, cells).values():
        row = next((row for row, elsewhere in others if elsewhere != place), None)
        if row and (_names_plants(header) or _overlap([(first, place), *others])):
            message = (
                f"{row.values['tag']!r} stands under two values of {header!r}, here and in row "
                f"{first.row}, and may be two devices; name them apart"
            )
            table.complain(row.row, "tag", message, lines)


def _overlap(places: list[tuple[Values, str]]) -> bool:
    """Tell whether a tag's tests go back and forth between places."""
    by_date = sorted((row.values.get("date", 0.0), place) for row, place in places)
    stays = [place for place, _ in groupby(place for _, place in by_date)]
    return len(stays) > len(set(stays)) + 1


def _keep_apart(rows: list[Values], cells: Coded) -> None:
    """Take one tag in two plants as two devices, where the user has asked for each plant apart."""
    for located in _places(rows, cells).values():
        if len({place for _, place in located}) > 1:
            for row, place in located:
                row.values["name_prefix"] = place
