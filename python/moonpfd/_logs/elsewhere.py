"""Failures that may stand elsewhere than where the reader takes them from."""

from __future__ import annotations

import contextlib
import re
from functools import reduce

import numpy as np

from .._tables import settling
from .._tables.caller import column_option, option
from .._tables.cells import Cell, as_text
from .._tables.coded import Coded, Mask
from .._tables.headers import words_in
from .._tables.numerals import tidy
from .._tables.parsing import Fault, yes_or_no
from .._tables.statements import refuse_column, refuse_remark, refuse_stated_units, remarks_of
from .._tables.table import Table, Values
from .._tables.wording import names_a_total
from .cumulative import refuse_running_totals
from .shapes import OUTCOMES, Shape, outcome

_OF_FAILURES = frozenset(
    {"fail", "fails", "failed", "failure", "failures", "du", "dangerous", "defect", "defects"}
    | {"defective", "fault", "faults", "faulty"}
)
_DANGEROUS = frozenset(("du", "dangerous"))
#: With one of these, a header is not of a count of dangerous undetected failures.
_OF_OTHERS = frozenset(
    {"safe", "spurious", "detected", "dd", "sd", "su", "rate", "date", "position", "action"}
    | {"expected", "no", "code", "id", "close", "open"}
)
_FAILED = re.compile(
    r"(?<!not )(?<!never )(?<!none )\b(failed|stuck|seized|"
    r"(did|would) not (close|open|trip|move))\b"
)
_COUNT = re.compile(r"(\d+) (?:\w+ ){0,2}failures?\b|failures(?: found)?\W{1,3}(\d+)")


def refuse_what_is_elsewhere(table: Table, rows: list[Values], shape: Shape) -> None:
    """Complain of all that is passed over, but may change the estimate."""
    is_record, has_failed = np.zeros((2, len(table)), bool)
    is_record[[row.place for row in rows]] = True
    has_failed[[row.place for row in rows if _has_failed(row)]] = True
    failures = sum(row.values.get("failures", _has_failed(row)) for row in rows)
    remarks = [each for each in remarks_of(table, ~is_record) if not names_a_total(each.cell)]
    refuse_stated_units(table, remarks, is_record)
    for remark in remarks:
        found = _COUNT.search(remark.text)
        if (
            found
            and (count := int((found[1] or found[2])[:18])) not in (0, failures)
            and count < 1900
        ):
            refuse_remark(table, remark, "a count of failures", "give each its row", "")
    for header, cells in table.passed_over():
        if shape == "log":
            says = cells.where(_denies_a_pass) | _counts_failures(table, header, cells)
            rest, name = is_record & ~has_failed & _has_passed(table), "failed"
        else:
            says, rest, name = _counts_failures(table, header, cells), is_record, "failures"
        lines = settling.as_column(header, name, 'or "ignore"')
        refuse_column(table, header, says & rest, "another result than the one that is read", lines)
    if shape == "log":
        _refuse_other_classes(table, is_record)
    if shape == "hours":
        refuse_running_totals(table, rows)


def _has_failed(row: Values) -> bool:
    first = next((row.values[name] for name in OUTCOMES if name in row.values), None)
    return first == "fail" or row.values.get("failure_mode") == "dangerous"


def _has_passed(table: Table) -> Mask:
    return reduce(np.logical_or, (np.isin(table[name].values, ["pass"]) for name in OUTCOMES))


def _denies_a_pass(cell: Cell) -> bool:
    if not isinstance(cell, str):
        return False
    with contextlib.suppress(ValueError):
        # One letter may be a grade or an area, and "Planned" a kind of work order.
        is_word = len(cell.strip()) > 1 and tidy(cell) not in ("planned", "scheduled", "overdue")
        return is_word and outcome(cell) in ("fail", "not done")
    return bool(_FAILED.search(tidy(cell)))


def _counts_failures(table: Table, header: str, cells: Coded) -> Mask:
    """Find the cells that say yes, or give a number, under a header about failures."""
    words = words_in(header)
    own = words_in(table.header_of("failures")) if "failures" in table.positions else set()
    others = _OF_OTHERS - ({"no"} if "of" in words else set())
    is_wider = own & _DANGEROUS and not words & _DANGEROUS
    is_sum = own and words & {"cumulative", "total"}
    if not words & _OF_FAILURES or words & others or is_wider or is_sum:
        return np.zeros(len(table), bool)

    def affirms(cell: Cell) -> bool:
        text = as_text(cell).strip()
        with contextlib.suppress(ValueError):
            return bool(yes_or_no(text))
        return bool(re.fullmatch(r"[1-9]\d*(\.0+)?", text))

    return cells.where(affirms)


def _refuse_other_classes(table: Table, is_record: Mask) -> None:
    """Notice a column "Classification" whose "Safe" may be of an area, and not of a failure."""
    position = table.positions.get("failure_mode")
    if position is None or table.meanings.is_own(position):
        return
    header, modes = table.header_of("failure_mode"), table["failure_mode"].values
    is_excused = np.isin(modes, ("safe", "detected")) & is_record
    is_vague = table.meanings.headings[position].column.is_vague(header)
    has_passed = _has_passed(table)
    if (
        is_vague
        and (is_excused & ~has_passed).any()
        and (table["failure_mode"].given & has_passed).any()
    ):
        message = (
            "would excuse failures as safe, but also classes tests that were passed; say that it "
            f"is of failures ({column_option(header, 'failure_mode')}), or ignore it "
            f"({option('ignore')})"
        )
        lines = settling.as_column(header, "ignore", 'or "failure_mode"')
        table.complain_of_header(header, Fault(message, lines))
