"""Targets, demand modes and figures that stand where the reader would pass them over."""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np

from ..._formats.cells import Cell, as_text, label
from ..._formats.coded import Coded, Mask
from ..._formats.numerals import tidy
from ..._typed.columns import OF_FUNCTION, TARGETS
from .. import mapping_hints
from ..headers import words_in
from ..statements import (
    Remark,
    cells_that_name,
    column_fault,
    refuse_column,
    refuse_remark,
    refuse_stated_units,
    remarks_of,
)
from ..table import Table
from .demand_words import cells_of_high_demand, states_high_demand
from .sorting import NO_FUNCTION, Sorting

_SIL = re.compile(r"\bsil[ :=-]*([1-4]|iv|i{1,3})\b")
_ROMAN = {"i": 1, "ii": 2, "iii": 3, "iv": 4}
_ASKED = (
    r"(target|required|requirement|req\b|allocated|assigned|needed|shall|must|lopa|tolerable|"
    r"allow(ed|able)|permitted|ziel|soll|gefordert)"
)
_ASKS = re.compile(rf"\b{_ASKED}")
_LIMIT = re.compile(
    rf"\b({_ASKED}|max|maximum|min|minimum)\W+(rrf|pfd|pfh|risk reduction)\D{{0,12}}\d"
    rf"|\b(rrf|pfd|pfdavg|pfh) ?([<≤]|limit|{_ASKED})\D{{0,16}}\d|\brrf\W{{0,4}}\d"
)
#: Headers that may stand over a target as well as over a result.
_MAY_ASK = re.compile(
    r"(min\w*\W+)?(rrf|risk reduction( factor)?)|max\w*\W+pf[dh]\w*|pf[dh]\w* limit|il"
    r"|(safety )?integrity level"
)
#: A target has few digits, and a result many.
_ROUND = re.compile(r"[<>=≤≥ ]*[0.,]*[1-9][.,]?\d?[0.,]*(e-?\d+)?")
_ACHIEVED = re.compile(
    r"capab|certif|achiev|calculat|result|claim|rated|suitable|actual|verified|erreicht"
)
_MEASURES = frozenset(("sil", "rrf", "pfd", "pfdavg", "pfh", "risk", "integrity"))
#: Figures that a title may give for all rows, and whose defaults are in the plant's favour.
_FOR_ALL_ROWS = ("mission", "lifetime", "beta", "beta_d", "test_coverage", "mrt", "test_duration")
_NAMES_SUCH_A_FIGURE = re.compile(r"(?i)mission|life|beta|β|ccf|common|coverage|ptc|mrt|time")


def refuse_what_is_stated(table: Table, sorting: Sorting) -> None:
    """Complain of all that is passed over, but would change a figure or a verdict."""
    is_real = sorting.count(sorting.devices) > 0
    without_target = is_real & ~sorting.states(*TARGETS)
    without_demand = is_real & ~sorting.states("demand", "target_pfh")
    remarks = remarks_of(table, ~sorting.kinds.devices & ~sorting.kinds.totals, OF_FUNCTION)
    refuse_stated_units(table, remarks, sorting.devices)
    levels = set(sorting.given["target_sil"].tolist())
    for remark in (*remarks, *_headers(table)):
        # The title of one function says nothing of the others.
        owner = NO_FUNCTION if remark.place is None else sorting.owners[remark.place]
        concerned = owner if owner != NO_FUNCTION and is_real[owner] else slice(None)
        if without_demand[concerned].any() and states_high_demand(remark.text):
            _refuse(table, remark, "a demand mode", "demand", "high")
        level = _level_in(remark.text)
        if without_target[concerned].any() and (level or _LIMIT.search(remark.text)):
            _refuse(table, remark, "a target", "target_sil", str(level or mapping_hints.UNKNOWN))
        elif level and _ASKS.search(remark.text) and level not in levels and levels != {None}:
            refuse_remark(table, remark, "another target than the rows", "make them agree", "")
    for remark in remarks:
        for name in _figures_in(table, remark.text):
            _refuse(table, remark, f"a {name}", name, mapping_hints.UNKNOWN)
    for header, row, text in cells_that_name(table, _NAMES_SUCH_A_FIGURE):
        for name in _figures_in(table, text):
            table.complain_of_all(
                row, header, column_fault(f"a {name}", mapping_hints.filled(name))
            )
    for header, cells in table.passed_over():
        high = sorting.of_rows(without_demand) & cells_of_high_demand(header, cells)
        lines = mapping_hints.as_column(header, "demand", 'or "ignore"')
        refuse_column(table, header, high, "a demand mode", lines)
        lines = mapping_hints.as_column(header, _target_named(header), 'or "ignore"')
        refuse_column(table, header, _gives_target(header, cells, sorting), "a target", lines)


def _refuse(table: Table, remark: Remark, what: str, name: str, value: str) -> None:
    lines = mapping_hints.filled(name, value)
    refuse_remark(table, remark, what, f"put that in a column {name}", lines)


def _headers(table: Table) -> Iterator[Remark]:
    """Give the headers that may say more than which column theirs is."""
    for header in table.source.header:
        heading = table.vocabulary.recognise(header)
        # "Demand (high demand or low)" only explains its cells.
        is_its_own = heading and heading.column.name in ("demand", "capability", *TARGETS)
        if not (is_its_own or table.vocabulary.ignores(header) or "low" in words_in(header)):
            yield Remark(table.source.header_row, header, header)


def _level_in(text: str) -> int | None:
    """Give the SIL that a text names, unless it is one that is reached, and not asked for."""
    found = _SIL.search(text)
    is_reached = _ACHIEVED.search(text) and not _ASKS.search(text)
    return int(_ROMAN.get(found[1], found[1])) if found and not is_reached else None


def _figures_in(table: Table, text: str) -> set[str]:
    """Give the absent columns for which a text has a name and a number: "Mission time 20 years"."""
    names = set()
    for before in re.split(r"\d+", text)[:-1]:
        words = [word for word in re.split(r"[\s:=]+", before) if word not in ("", "is", "of")]
        for start in range(max(len(words) - 4, 0), len(words)):
            heading = table.vocabulary.recognise(" ".join(words[start:]))
            if heading and heading.column.name in _FOR_ALL_ROWS:
                names.add(heading.column.name)
    return {name for name in names if not table[name].given.any()}


def _target_named(header: str) -> str:
    words = words_in(tidy(header).replace("avg", "").replace("risk reduction", "rrf"))
    return next((name for name in TARGETS if name.removeprefix("target_") in words), "target_sil")


def _gives_target(header: str, cells: Coded, sorting: Sorting) -> Mask:
    """Find the cells that seem to ask more of a function than it has been asked so far."""
    text, words = tidy(header), words_in(header)
    asks = bool(_ASKS.search(text) and words & _MEASURES)
    is_reached = bool(_ACHIEVED.search(text)) and not _ASKS.search(text)

    def level(cell: Cell) -> int:
        shown = tidy(label(cell)) if isinstance(cell, str) or "sil" in words else ""
        return _level_in(f"sil {shown}" if "sil" in words and shown[:1].isdigit() else shown) or 0

    def is_asking(cell: Cell) -> bool:
        # A device has a PFD of its own, but only a function has an RRF.
        return isinstance(cell, str) and bool(_ASKS.search(text := tidy(cell)) or "rrf >" in text)

    levels = cells.map(level).astype(int)
    is_plain = (
        asks or "sil" in words or cells.where(lambda cell: _SIL.fullmatch(tidy(as_text(cell))))
    )
    is_asked = asks | cells.where(is_asking)
    is_limit = cells.where(lambda cell: isinstance(cell, str) and _LIMIT.search(tidy(cell)))
    if _MAY_ASK.fullmatch(text):
        is_limit = cells.where(lambda cell: _ROUND.fullmatch(tidy(as_text(cell))))
        is_asked |= is_limit
    if asks and (name := _target_named(header)) != "target_sil":
        has_figure = cells.where(lambda cell: any(map(str.isdigit, as_text(cell))))
        return has_figure & sorting.of_rows(~sorting.states(name))
    targets = sorting.given["target_sil"]
    present = np.append(np.where(targets.astype(bool), targets, 0), 4).astype(int)[sorting.owners]
    is_new = ((levels > 0) & is_plain & (not is_reached)) | (is_limit & is_asked)
    return (is_new & sorting.of_rows(~sorting.states(*TARGETS))) | (is_asked & (levels > present))
