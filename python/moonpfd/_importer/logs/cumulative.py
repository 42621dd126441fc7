"""Operating hours that may be counted twice, since each row's include those of the one before."""

from __future__ import annotations

import re

import numpy as np

from ..._formats.cells import label
from ..._formats.coded import Mask
from .. import mapping_hints
from ..parsing import Fault
from ..table import Table

_RUNNING = re.compile(r"(?i)cumul|to date|running|\brun\b|total|aggregat|counter|meter")
_PERIOD = re.compile(r"(?i)(?<![\w-])(19|20)\d\d\b|^(q[1-4]|(year|month|week) \d+)")


def refuse_running_totals(table: Table, rows: Mask) -> None:
    """Notice hours that only grow, under a header that says they may be added up already."""
    header, rows = table.header_of("operating_hours"), rows & table["operating_hours"].given
    if table.meanings.is_own(table.positions["operating_hours"]) or not _RUNNING.search(header):
        return
    hours = table["operating_hours"].values[rows]
    others = [cells for _, cells in table.passed_over()]
    names = [c.codes[rows] for c in others if not any(_PERIOD.search(label(x)) for x in c.distinct)]
    if len(names) == len(others) and any(len(set(codes)) == len(hours) for codes in names):
        return  # Each row is of other devices.
    for codes in (np.zeros(len(hours)), *names):
        order = np.argsort(codes, kind="stable")
        if len(set(np.sign(np.diff(hours[order]))[np.diff(codes[order]) == 0]) - {0}) == 1:
            message = "may be cumulative, and so count hours twice; give each period's own hours"
            lines = mapping_hints.open_columns("operating_hours", header)
            table.complain_of_header(header, Fault(f"{message}, or map it if these are", lines))
