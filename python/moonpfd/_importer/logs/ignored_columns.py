"""Results and failures that may stand elsewhere than where the reader takes them from."""

from __future__ import annotations

import contextlib
import re
from functools import reduce

import numpy as np

from ..._caller import column_option, option
from ..._formats.cells import Cell, as_text, label
from ..._formats.coded import Coded, Mask
from ..._formats.numerals import tidy
from .. import mapping_hints
from ..headers import words_in
from ..lost_rows import refuse_rows_in_cells
from ..parsing import Fault, yes_or_no
from ..statements import Remark, refuse_column, refuse_remark, refuse_stated_units, remarks_of
from ..table import Table, Values
from ..wording import names_a_total
from .cumulative import refuse_running_totals
from .shapes import OUTCOMES, Shape, has_failed, outcome
from .tags import device_of

_OF_FAILURES = frozenset(
    {"fail", "fails", "failed", "failure", "failures", "du", "ndu", "dangerous", "defect"}
    | {"defects", "defective", "fault", "faults", "faulty", "ausfall", "ausfälle", "fehler"}
)
_DANGEROUS = frozenset(("du", "dangerous"))
#: With one of these, a header is not of a count of dangerous undetected failures.
_OF_OTHERS = frozenset(
    {"safe", "spurious", "detected", "dd", "sd", "su", "rate", "position", "action", "expected"}
)
#: With one of these, its numbers count nothing, and its yes may be a valve's design.
_OF_NO_COUNT = frozenset(("date", "no", "code", "id", "close", "open"))
_FAILED = re.compile(
    r"(?<!not )(?<!never )(?<!none )(?<!no )\b(failed|stuck|seized|jammed|no movement|ft[co]|"
    r"(did|does|would|will)( not|n't) (close|open|trip|move|operate|respond)|"
    r"fail(s|ure)? to (close|open|trip|move|operate|respond)|(du|dangerous) (failure|fault)|"
    r"(pass|passed|ok) after (repair|replac\w+))\b"
)
_COUNT = re.compile(r"(\d+) (?:\w+ ){0,2}failures?\b|failures(?: found)?\W{1,3}(\d+)")
_PARTIAL = re.compile(r"(?<!no )(?<!\d )\b(partial[ -](valve )?(stroke|test)|pv?sts?\b|teilhub)")
_MORE = re.compile(r"\b(plus|further|more|additional|other|excluding|excludes) (\w+ )?failures?\b")
#: What may stand under a header about failures where there was none that counts.
_NO_FAILURE = re.compile(
    r"\W*(0|n|n/?a|nil|nein|false)?\W*$|(no|none|not|nothing|keine?)\b|.*(safe|spurious)"
)


def refuse_what_is_elsewhere(table: Table, rows: list[Values], shape: Shape) -> None:
    """Complain of all that is passed over, but may change the estimate."""
    is_record, is_failure = np.zeros((2, len(table)), bool)
    is_record[[row.place for row in rows]] = True
    is_failure[[row.place for row in rows if has_failed(row)]] = True
    refuse_rows_in_cells(table, ~is_record)
    remarks = remarks_of(table, ~is_record)
    refuse_stated_units(
        table, [each for each in remarks if not names_a_total(each.cell)], is_record
    )
    if remarks:
        _refuse_remarks_on_failures(table, remarks, rows)
    for header, cells in table.passed_over():
        if shape == "log":
            says = cells.where(_denies_a_pass) | _counts_failures(table, header, cells)
            says |= _describes_failures(header, cells, rows)
            rest, name = is_record & ~is_failure & _has_passed(table), "failed"
        else:
            says = cells.where(_adds_failures) | _counts_failures(table, header, cells)
            rest, name = is_record, "failures"
        lines = mapping_hints.as_column(header, name, 'or "ignore"')
        refuse_column(table, header, says & rest, "another result than the one that is read", lines)
    if shape == "log":
        _refuse_other_classes(table, is_record)
        _refuse_stated_type(table, remarks)
    if shape == "hours":
        refuse_running_totals(table, rows)


def _refuse_remarks_on_failures(table: Table, remarks: list[Remark], rows: list[Values]) -> None:
    """Notice a title or a note that knows of failures which no row has."""
    failures = sum(row.values.get("failures", has_failed(row)) for row in rows)
    tags = {row.values["tag"] for row in rows if "tag" in row.values}
    failed = {row.values.get("tag") for row in rows if has_failed(row)}
    sound = set(map(tidy, tags - failed))
    for remark in remarks:
        found = _COUNT.search(remark.text)
        count = int((found[1] or found[2])[:18]) if found else 0
        # A subtotal has only some of them, and a larger number is a year.
        least = failures if names_a_total(remark.cell) else 0
        is_other_count = count != failures and least < count < 1900
        is_of_sound = _FAILED.search(remark.text) and sound & {*re.findall(r"[\w-]+", remark.text)}
        if is_other_count or is_of_sound or _adds_failures(remark.text):
            refuse_remark(table, remark, "a count of failures", "give each its row", "")


def _adds_failures(cell: Cell) -> bool:
    found = isinstance(cell, str) and _MORE.search(text := tidy(cell))
    return bool(found and not text[: found.start()].endswith("no "))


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
    of_failures = words_in(table.header_of("failures")) if "failures" in table.positions else set()
    others = (_OF_OTHERS | _OF_NO_COUNT) - ({"no"} if "of" in words else set())
    is_wider = of_failures & _DANGEROUS and not words & _DANGEROUS
    is_sum = of_failures and words & {"cumulative", "total"}
    if not words & _OF_FAILURES or words & others or is_wider or is_sum:
        return np.zeros(len(table), bool)

    def affirms(cell: Cell) -> bool:
        text = as_text(cell).strip()
        with contextlib.suppress(ValueError):
            return bool(yes_or_no(text))
        return bool(re.fullmatch(r"[1-9]\d*(\.0+)?", text))

    return cells.where(affirms)


def _describes_failures(header: str, cells: Coded, rows: list[Values]) -> Mask:
    """Find the entries under a header such as "Failure cause" that only some of a tag's tests have.

    What all of them have describes the device.
    """
    words, found = words_in(header), np.zeros(len(cells.codes), bool)
    if not words & _OF_FAILURES or words & _OF_OTHERS:
        return found
    has_entry = cells.where(_is_an_entry)
    varying = {device_of(row) for row in rows if not has_entry[row.place]}
    found[[row.place for row in rows if has_entry[row.place] and device_of(row) in varying]] = True
    return found


def _is_an_entry(cell: Cell) -> bool:
    with contextlib.suppress(ValueError):
        return bool(outcome(cell) == "fail")
    return not _NO_FAILURE.match(tidy(label(cell)))


def _refuse_stated_type(table: Table, remarks: list[Remark]) -> None:
    """Notice a title of partial tests over a log whose tests would all be taken as full ones."""
    for remark in remarks if "type" not in table.positions else ():
        if _PARTIAL.search(remark.text):
            lines = mapping_hints.filled("type", "partial")
            refuse_remark(table, remark, "the type of the tests", "add a column type", lines)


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
        lines = mapping_hints.as_column(header, "ignore", 'or "failure_mode"')
        table.complain_of_header(header, Fault(message, lines))
