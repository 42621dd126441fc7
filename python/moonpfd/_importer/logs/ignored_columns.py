"""Results, types and failures that may stand elsewhere than where the reader takes them from."""

from __future__ import annotations

import contextlib
import re
from collections import Counter

import numpy as np

from ..._caller import column_option, option
from ..._formats.cells import Cell, label
from ..._formats.coded import Coded, Mask, Places, places_of
from ..._formats.numerals import tidy
from .. import mapping_hints
from ..headers import squash, stem_of
from ..lost_rows import refuse_rows_in_cells
from ..parsing import PLACEHOLDERS, Fault, yes_or_no
from ..record_columns import COLUMNS
from ..statements import Remark, refuse_columns_of_units, remarks_of, stated_units
from ..table import Table
from ..wording import names_a_total
from .cumulative import refuse_running_totals
from .shapes import Shape, failed_rows, outcome, passed_rows
from .tags import devices_of

#: A column of types or of findings has no more different entries.
_FEW = 6
_FAILED = re.compile(
    r"(?<!not )(?<!never )(?<!none )(?<!no )\b(failed|stuck|seized|jammed|no movement|ft[co]|"
    r"(did|does|would|will)( not|n't) (close|open|trip|move|operate|respond)|"
    r"fail(s|ure)? to (close|open|trip|move|operate|respond)|(du|dangerous) (failure|fault)|"
    r"(pass|passed|ok) after (repair|replac\w+))\b"
)
_COUNT = re.compile(r"(\d+) (?:\w+ ){0,2}failures?\b|failures(?: found)?\W{1,3}(\d+)")
_PARTIAL = re.compile(r"(?<!no )(?<!\d )\b(partial[ -](valve )?(stroke|test)|pv?sts?\b|teilhub)")
_MORE = re.compile(
    r"(?<!no )\b(plus|further|more|additional|other|excluding|excludes) (\w+ )?failures?\b"
)


def weigh_what_is_elsewhere(table: Table, is_record: Mask, shape: Shape) -> None:
    """Refuse, or warn of, all that is passed over but may change the estimate."""
    refuse_rows_in_cells(table, ~is_record)
    remarks = remarks_of(table, ~is_record)
    # Records have no verdict by which a second reading could be weighed.
    titles = [each for each in remarks if not names_a_total(each.cell)]
    for stated in stated_units(table, titles, is_record):
        stated.refuse(table)
    refuse_columns_of_units(table, is_record)
    for name in table.positions.keys() & {"time", "operating_hours"}:
        in_doubt = table.marks_in_doubt(table.positions[name], as_decimals=True)
        for place in places_of(is_record & in_doubt):
            message = f"{label(table.cells(name)[place])!r} could be decimals or thousands"
            table.complain(int(table.numbers[place]), name, f"{message}; write it another way")
    if remarks:
        _refuse_remarks_on_failures(table, remarks, is_record)
    if shape == "log":
        _weigh_columns_of_log(table, is_record)
        _refuse_other_classes(table, is_record)
        _refuse_stated_type(table, remarks)
    else:
        _weigh_columns_of_counts(table, is_record)
    if shape == "hours":
        refuse_running_totals(table, is_record)


def _weigh_columns_of_counts(table: Table, is_record: Mask) -> None:
    for header, cells in table.passed_over():
        _warn_of_words(table, header, cells, is_record, _MORE)
        counts = {label(cell) for cell in cells.distinct} - PLACEHOLDERS
        if "0" in counts and len(counts) > 1 and all(map(str.isdigit, counts)):
            table.notes.add("column_may_count", about=header)


def _weigh_columns_of_log(table: Table, is_record: Mask) -> None:
    columns = list(table.passed_over())
    if not columns:
        return
    devices = devices_of(table, is_record)
    passed = is_record & passed_rows(table) & ~failed_rows(table)
    for header, cells in columns:
        _weigh_column(table, header, cells, devices, passed)


def _weigh_column(table: Table, header: str, cells: Coded, devices: Places, passed: Mask) -> None:
    """Go by the cells that differ between a device's tests. What all have describes the device."""
    if squash(stem_of(header)) in COLUMNS["failed"].aliases:
        for place in places_of(passed & cells.where(_affirms)):
            message = f"{label(cells[place])!r} denies the pass; read this column too, or ignore it"
            lines = mapping_hints.as_column(header, "failed")
            table.complain(int(table.numbers[place]), header, message, lines)
    words = cells.changed(lambda cell: "" if (text := tidy(label(cell))) in PLACEHOLDERS else text)
    some = np.zeros(devices.max() + 2, np.intp)
    some[devices] = words.codes
    varies = np.isin(devices, devices[words.codes != some[devices]]) & (devices >= 0)
    entries = Counter(words.map(str)[varies].tolist())
    # Longer texts are remarks, unless each comes again and again.
    are_terms = all(len(each.split()) <= 3 or count > 2 for each, count in entries.items())
    are_readings = "" not in entries and any(re.match(r"\d[.,]|\S*\d\d", e) for e in entries)
    are_few = 0 < len(entries) <= _FEW and are_terms and not are_readings
    if are_few and "type" not in table.positions and "" not in entries:
        table.notes.add("column_may_be", about=header, name="type")
    elif are_few and "as_found" not in table.positions and _may_be_findings(words, passed & varies):
        table.notes.add("column_may_be", about=header, name="as_found")
    else:
        _warn_of_words(table, header, cells, passed & varies, _FAILED)


def _may_be_findings(words: Coded, passes: Mask) -> bool:
    """Tell whether a few words differ between passes as failures would: seldom, or as a yes."""
    counts = np.bincount(words.codes[passes], minlength=len(words.distinct))
    entries = [words.distinct[code] for code in places_of(counts > 0)]
    are_seldom = 4 * counts.max() >= 3 * counts.sum()
    return len(entries) > 1 and (are_seldom or any(map(_affirms, entries)))


def _affirms(cell: Cell) -> bool:
    """Tell whether a cell is a yes, a count, or a result that is no pass."""
    with contextlib.suppress(ValueError):
        return bool(yes_or_no(cell))
    with contextlib.suppress(ValueError):
        return outcome(cell) in ("fail", "not done")
    return bool(re.fullmatch(r"[2-9]", label(cell)))


def _warn_of_words(
    table: Table, header: str, cells: Coded, rows: Mask, phrases: re.Pattern[str]
) -> None:
    found = cells.map(lambda cell: isinstance(cell, str) and phrases.search(tidy(cell)))
    for place in places_of(rows & found.astype(bool)):
        row, text = int(table.numbers[place]), label(cells[place])
        table.notes.add("remark_of_failure", row, about=text, header=repr(header))


def _refuse_remarks_on_failures(table: Table, remarks: list[Remark], rows: Mask) -> None:
    """Notice a title or a note that knows of failures which no row has."""
    has_failed, tags = rows & failed_rows(table), table["tag"].values
    failures = has_failed.sum() + table["failures"].values[rows & table["failures"].given].sum()
    sound = set(map(tidy, set(tags[rows]) - {None, *tags[has_failed]}))
    for remark in remarks:
        found = _COUNT.search(remark.text)
        count = int((found[1] or found[2])[:18]) if found else 0
        # A subtotal has only some of them, and a larger number is a year.
        least = failures if names_a_total(remark.cell) else 0
        of_sound = sound & {*re.findall(r"[\w-]+", remark.text)} and _FAILED.search(remark.text)
        said = found if count != failures and least < count < 1900 else None
        if said := said or of_sound or _MORE.search(remark.text):
            remark.refuse(table, said[0], "a count of failures")


def _refuse_stated_type(table: Table, remarks: list[Remark]) -> None:
    """Notice a title of partial tests over a log whose tests would all be taken as full ones."""
    for remark in remarks if "type" not in table.positions else ():
        if found := _PARTIAL.search(remark.text):
            lines = f'{mapping_hints.filled("type")}  # "partial", if all of them are'
            remark.refuse(table, found[0], "the type of the tests", lines)


def _refuse_other_classes(table: Table, is_record: Mask) -> None:
    """Notice a column "Classification" whose "Safe" may be of an area, and not of a failure."""
    position = table.positions.get("failure_mode")
    if position is None or table.meanings.is_own(position):
        return
    header, modes = table.header_of("failure_mode"), table["failure_mode"].values
    is_excused = np.isin(modes, ("safe", "spurious", "detected")) & is_record
    passed = passed_rows(table)
    is_vague = table.meanings.headings[position].column.is_vague(header)
    if is_vague and (is_excused & ~passed).any() and (table["failure_mode"].given & passed).any():
        message = "would excuse failures as safe, but also classes tests that were passed; say that"
        message += f" it is of failures ({column_option(header, 'failure_mode')}), or ignore it"
        lines = mapping_hints.as_column(header, "ignore", 'or "failure_mode"')
        table.complain_of_header(header, Fault(f"{message} ({option('ignore')})", lines))
