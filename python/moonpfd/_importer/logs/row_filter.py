"""The rows of test records, apart from titles, notes and totals.

A row that holds a result or a count is never passed over for a word in it.
"""

from __future__ import annotations

import math
from itertools import dropwhile

import numpy as np

from ..._formats.coded import Mask, last_of, places_of
from .. import mapping_hints
from ..names import is_identifier
from ..table import Table, Values
from ..wording import begins_closing, names_a_total
from .shapes import OUTCOMES, Shape

_COUNTS = ("failures", "tested", "operating_hours")
_WHEN = ("date", "time")
_NAMES = frozenset(("tag", "campaign", "failure_mode", "name_prefix", "name_confirmed"))
#: Hours may have been rounded before they were added up.
_HOURS_TOLERANCE = 1e-3


def sift(table: Table, shape: Shape) -> Mask:
    """Find the rows that are records, or that would be but for a fault."""
    rows = table.legible.copy()
    last = int(last_of(rows & table.any_given((*OUTCOMES, *_COUNTS))).max(initial=-1))
    below_records = places_of(rows & (np.arange(len(table)) > last))
    for place in places_of(rows & ~table.any_given(table.positions.keys() - _NAMES)):
        rows[place] = not _is_remark(table, place)
    closing = list(dropwhile(lambda at: not begins_closing(table.all_texts(at)[0]), below_records))
    if closing:
        _drop_sign_offs(table, rows, closing)
    table.note(table.legible & ~rows, "title_passed_over")
    if shape != "log":
        _drop_totals(table, rows, last, shape)
    return rows


def _drop_sign_offs(table: Table, rows: Mask, closing: list[int]) -> None:
    """Keep only those of the `closing` rows that have a type, or a tag that could be a device's."""
    tags = table["tag"].values
    above = tags[: closing[0]][rows[: closing[0]]]
    tag_above = (above[-1] if len(above) else None) or ""
    for place in closing:
        tag = tags[place] or ""
        is_like_last = bool(tag) and tag[:2] == tag_above[:2]
        is_tag = is_like_last or (is_identifier(tag) and not begins_closing(tag))
        rows[place] &= is_tag or table["type"].given[place]
        if rows[place]:
            tag_above = tag


def _is_remark(table: Table, place: int) -> bool:
    texts = table.texts(place)
    has_bad_count = any(table[name].faulty[place] for name in _COUNTS)
    is_figure = has_bad_count and any(text[0].isdigit() for text in texts)
    is_labelled = names_a_total(table.all_texts(place)[0])
    return not is_figure and (len(texts) == 1 or is_labelled)


def _drop_totals(table: Table, rows: Mask, last: int, shape: Shape) -> None:
    """Go down a table of counts, whose `last` record is at that place."""
    kept: list[Values] = []
    for row in table.rows(rows):
        if _is_total(table, row, kept, row.place == last):
            rows[row.place] = False
        else:
            kept.append(row)
    # A total may also stand above its rows.
    if shape == "hours" and len(kept) > 2 and _rows_summed(kept[0], kept[1:]) == len(kept) - 1:
        _refuse_total(table, kept[0], "has the sum of the rows below, so it may be their total")


def _is_total(table: Table, row: Values, above: list[Values], is_last: bool) -> bool:
    """Tell whether a row of counts is no record. It is then passed over, or else refused."""
    texts = table.all_texts(row.place)
    label = next(filter(names_a_total, texts), None)
    is_undated = bool(table.positions.keys() & _WHEN) and not row.values.keys() & _WHEN
    if not (label or is_undated or is_last):
        return False
    summed = _rows_summed(row, above)
    # Two records may well be alike, and a remark on the second may say "Total".
    if summed and (is_undated or label == texts[0] or (label and summed > 1)):
        table.notes.add("title_passed_over", row.row)
        return True
    if label == texts[0]:
        message = f"{label!r} has the form of a total, but is not the sum of the rows above"
    elif summed > 1 and summed == len(above) and "operating_hours" in row.values:
        message = "has the sum of the rows above, so it may be their total"
    else:
        return False
    _refuse_total(table, row, message)
    return True


def _refuse_total(table: Table, row: Values, message: str) -> None:
    texts = table.all_texts(row.place)
    lines = mapping_hints.row_ignored(next(filter(names_a_total, texts), texts[0]))
    advice = "correct it, remove it, or split it into two rows if it is a record"
    table.complain(row.row, None, f"{message}; {advice}", lines)


def _rows_summed(row: Values, above: list[Values]) -> int:
    """Count the rows just above of which a row is the sum in all its figures, or give 0."""
    sums = dict.fromkeys(row.values.keys() & _COUNTS, 0.0)
    for count, other in enumerate(reversed(above) if sums else (), 1):
        for name in sums:
            sums[name] += other.values.get(name, 0.0)
        tolerances = {name: _HOURS_TOLERANCE * (name == "operating_hours") for name in sums}
        if all(math.isclose(sums[n], row.values[n], rel_tol=tolerances[n]) for n in sums):
            return count
        if any(sums[name] > row.values[name] * (1 + _HOURS_TOLERANCE) for name in sums):
            break
    return 0
