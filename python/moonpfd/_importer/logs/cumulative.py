"""Operating hours that may be counted twice, since each row's include those of the one before."""

from __future__ import annotations

import re
from collections import defaultdict
from itertools import pairwise

import numpy as np

from ..._caller import column_option
from ..._formats.cells import label
from ..._formats.numerals import tidy
from .. import mapping_hints
from ..parsing import Fault
from ..table import Table, Values

_RUNNING = re.compile(r"cumul|accumul|to date|running|\brun\b|total|aggregat|counter|meter")


def refuse_running_totals(table: Table, rows: list[Values]) -> None:
    """Notice hours of which each row's include those of the one before."""
    header, position = table.header_of("operating_hours"), table.positions["operating_hours"]
    rows = [row for row in rows if "operating_hours" in row.values]
    if len(rows) < 2 or table.meanings.is_own(position) or not _RUNNING.search(tidy(header)):
        return
    namings = [[""] * len(rows)]
    for _, cells in table.passed_over():
        texts = [tidy(label(cells[row.place])) for row in rows]
        if not any(map(_is_period, texts)):
            namings.append(texts)
    has_periods = len(namings) <= sum(1 for _ in table.passed_over())
    if not has_periods and any(len(set(texts)) == len(rows) for texts in namings):
        return  # Each row is of other devices.
    if any(_only_grow(rows, texts) for texts in namings):
        message = (
            "may be cumulative, so that adding its rows would count hours twice; give each "
            f"period's own hours or, if these are, say so "
            f"({column_option(header, 'operating_hours')})"
        )
        lines = mapping_hints.as_column(
            header, mapping_hints.UNKNOWN, '"operating_hours" only if none is counted twice'
        )
        table.complain_of_header(header, Fault(message, lines))


def _is_period(text: str) -> bool:
    return bool(re.search(r"(?<![\w-])(19|20)\d\d\b|^(q[1-4]|(year|month|week) \d+)", text))


def _only_grow(rows: list[Values], names: list[str]) -> bool:
    """Tell whether the hours under each name run one way, up or down."""
    hours = defaultdict(list)
    for row, name in zip(rows, names, strict=True):
        hours[name].append(row.values["operating_hours"])
    steps = {np.sign(b - a) for series in hours.values() for a, b in pairwise(series)} - {0}
    return len(steps) == 1
