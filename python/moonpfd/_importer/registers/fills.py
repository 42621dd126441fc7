"""The rows of a register in which a mapping may fill a column."""

from __future__ import annotations

import numpy as np

from ..._formats.coded import Mask, last_of
from ..._formats.numerals import tidy
from ..._typed.columns import OF_FUNCTION
from ..table import Table
from .columns import CERTIFICATE, LABELS, PFD_COLUMNS, PFH_COLUMNS, RATE_COLUMNS
from .devices import is_redundant
from .row_kinds import is_certified, row_kinds

_OF_VOTES = ("beta", "beta_d", "beta_multiplier", "cross_check")
_OF_NAMES = (*LABELS, "sif", "name_prefix", "name_confirmed")
_OF_ANY_ROW = (*_OF_NAMES, "architecture", "capability", "device_type", "source")


def fillable(table: Table, name: str, is_chosen: bool) -> Mask:
    """Give the rows where a column applies. `is_chosen` says that the fill names its own rows."""
    rows = row_kinds(table).devices
    if name in OF_FUNCTION:
        # A function's cell is not blank if any of its rows has it.
        names = table["sif"].coded.classes(lambda text: text and tidy(text))
        functions = names[last_of(table["sif"].given)]
        return rows & ~np.isin(functions, functions[table[name].filled])
    if name in RATE_COLUMNS:
        return rows & _lack(table, (*RATE_COLUMNS, *CERTIFICATE))
    if name in CERTIFICATE:
        same = PFD_COLUMNS if name in PFD_COLUMNS else PFH_COLUMNS
        return rows & _lack(table, (*RATE_COLUMNS, *same))
    if is_chosen or name in _OF_ANY_ROW:
        return rows
    if name == "certified_sil":
        return rows & is_certified(table)
    rows &= ~is_certified(table)
    if name == "partial_coverage":
        return rows & table["partial_interval"].given
    return rows & is_redundant(table) if name in _OF_VOTES else rows


def _lack(table: Table, names: tuple[str, ...]) -> Mask:
    return ~(table.any_given(names) | table.any_faulty(names))
