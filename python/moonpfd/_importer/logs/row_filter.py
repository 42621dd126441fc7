"""The rows of test records, apart from titles, notes and totals.

A row that holds a result or a count is never passed over for a word in it.
"""

from __future__ import annotations

import math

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


def sift(table: Table, shape: Shape) -> list[Values]:
    """Give the rows that are records, or that would be but for a fault."""
    rows = table.rows(table.legible)
    last = next((row.place for row in reversed(rows) if _holds_a_record(row)), -1)
    kept: list[Values] = []
    is_closing = False
    for row in rows:
        if row.place > last and not is_closing:
            is_closing = begins_closing(table.all_texts(row.place)[0])
        if (is_closing and not _may_be_a_test(row, kept)) or _is_remark(table, row):
            table.notes.add("title_passed_over", row.row)
        elif shape == "log" or not _is_total(table, row, kept, row.place == last):
            kept.append(row)
    # A total may also stand above its rows.
    if shape == "hours" and len(kept) > 2 and _rows_summed(kept[0], kept[1:]) == len(kept) - 1:
        _refuse_total(table, kept[0], "has the sum of the rows below, so it may be their total")
    return kept


def _holds_a_record(row: Values) -> bool:
    return not row.values.keys().isdisjoint((*OUTCOMES, *_COUNTS))


def _may_be_a_test(row: Values, kept: list[Values]) -> bool:
    """Tell whether a row among the sign-offs has a type, or a tag that could be a device's."""
    tag = row.values.get("tag", "")
    is_like_last = bool(tag and kept) and tag[:2] == kept[-1].values.get("tag", "")[:2]
    return "type" in row.values or is_like_last or (is_identifier(tag) and not begins_closing(tag))


def _is_remark(table: Table, row: Values) -> bool:
    if not _NAMES.issuperset(row.values):
        return False
    texts = table.texts(row.place)
    is_figure = any(text[0].isdigit() for text in texts) and row.faults.keys() & _COUNTS
    is_labelled = names_a_total(table.all_texts(row.place)[0])
    return not is_figure and (len(texts) == 1 or is_labelled)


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
