"""What a register keeps of a follow-up, so that the next one does not count its records again."""

from __future__ import annotations

import math
import re
from dataclasses import replace

from .._notes import Notes
from .._problems import InputError, Problem
from .._typed.rows import FunctionRows, TypedRow
from .._units import FIT
from .outcomes import KindFollowUp

_STATEMENT = re.compile(r"(?:^|; )follow-up: \S+ FIT x .*", re.DOTALL)
#: A spreadsheet may have saved all three figures as it shows them, with three digits.
_SHOWN_DIGITS_TOLERANCE = 0.02


def as_designed(functions: list[FunctionRows], file: str, notes: Notes) -> list[FunctionRows]:
    """Put back the rates that an earlier follow-up replaced."""
    problems = []

    def restored(row: TypedRow) -> TypedRow:
        before, factor = row.lambda_du_before_follow_up, row.follow_up_factor
        if row.lambda_du is None or (before is None and factor is None):
            return row
        if None in (before, factor) or not math.isclose(
            row.lambda_du, (before or 0.0) * (factor or 0.0), rel_tol=_SHOWN_DIGITS_TOLERANCE
        ):
            message = (
                "is not lambda_du_before_follow_up times follow_up_factor; if it is a new design "
                "rate, clear those two cells and follow_up_failures"
            )
            problems.append(Problem(file, row.row, "lambda_du", message, code="conflict"))
        notes.add("earlier_follow_up")
        return row._replace(lambda_du=before, source=_STATEMENT.sub("", row.source or "") or None)

    found = [own._replace(rows=tuple(map(restored, own.rows))) for own in functions]
    if problems:
        raise InputError(*problems)
    return found


def with_earlier(
    kind: KindFollowUp, failures: int, rows: list[TypedRow], notes: Notes
) -> KindFollowUp:
    """Keep an earlier factor, where a log has lost some of the `failures` that it came from."""
    lost = (row for row in rows if (row.follow_up_failures or 0) > failures)
    earlier = max((row.follow_up_factor or 0.0 for row in lost), default=0.0)
    if earlier <= kind.factor:
        return kind
    notes.add("earlier_factor_kept", about=kind.kind)
    return replace(kind, factor=earlier)


def updated(row: TypedRow, kind: KindFollowUp, failures: int, records: str) -> TypedRow:
    """Give a row, as it was designed, its kind's factor, and say which `records` that is from."""
    if row.lambda_du is None or (not kind.tests and row.follow_up_factor is None):
        return row
    statement = f"follow-up: {row.lambda_du / FIT:.6g} FIT x {kind.factor:.3g} by {records}"
    return row._replace(
        lambda_du=row.lambda_du * kind.factor,
        source="; ".join(filter(None, (row.source, statement))),
        lambda_du_before_follow_up=row.lambda_du,
        follow_up_factor=kind.factor,
        follow_up_failures=max(float(failures), row.follow_up_failures or 0.0),
    )
