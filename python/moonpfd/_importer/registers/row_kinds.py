"""What each row of a register is: a device, a total, or a title or a note.

A row that holds a figure is a device, whatever its words. The one exception has no vote, no
interval and no name but that of a total, and must then prove to be one by its figure.
"""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np

from ..._formats.cells import Unreadable, as_text, label
from ..._formats.coded import Mask, Places, last_of, places_of
from ..._formats.numerals import is_bare_number, tidy
from ..dates import looks_like_date
from ..names import is_identifier
from ..parsing import PLACEHOLDERS
from ..table import Table
from ..wording import begins_closing, names_a_total
from .columns import CERTIFICATE, LABELS, RATE_COLUMNS

#: What a total may add up.
SUMMED = (*CERTIFICATE, "lambda_du", "lambda_d", "lambda_dd", "lambda_s", "lambda_sd", "lambda_su")
_STARTS_AS_FIGURE = re.compile(r"[\s<~]*[.,]?\d")
_FIGURES = ("architecture", "test_interval", *RATE_COLUMNS, *CERTIFICATE)


class RowKinds(NamedTuple):
    """No row is of two kinds, and one with nothing legible is of none."""

    devices: Mask
    #: Rows that have the form of a total, with a figure or without.
    totals: Mask
    remarks: Mask


def row_kinds(table: Table) -> RowKinds:
    """Tell the rows of equipment from the others."""
    devices = table.legible & table["architecture"].given
    totals = np.zeros(len(table), bool)
    has_figure = table.any_given((*SUMMED, "mttfd"))
    last_figure = max(np.flatnonzero(devices | has_figure)[-1:], default=-1)
    named = last_of(table["sif"].given)
    is_closing = False
    for place in places_of(table.legible & ~devices):
        texts = table.texts(place)
        if place > last_figure and not is_closing:
            is_closing = begins_closing(table.all_texts(place)[0]) or _is_signed(table, place)
        if is_closing and not _may_be_a_device(table, place, named[max(last_figure, 0)]):
            continue
        if _has_form_of_total(table, place, named, bool(has_figure[place])):
            totals[place] = True
        else:
            devices[place] = has_figure[place] or _lacks_its_figures(table, place, texts)
    return RowKinds(devices, totals, table.legible & ~devices & ~totals)


def _is_signed(table: Table, place: int) -> bool:
    """Tell whether a row has a name and words, and a date where a device has a figure."""
    return bool(table["sif"].given[place]) and any(
        looks_like_date(table.cells(name)[place]) for name in _FIGURES
    )


def _may_be_a_device(table: Table, place: int, last: int) -> bool:
    """Tell whether a row among the sign-offs has a figure, or a name like a function's."""
    figures = (table.cells(name)[place] for name in (*RATE_COLUMNS, *CERTIFICATE))
    if any(
        _STARTS_AS_FIGURE.match(text) and not looks_like_date(text)
        for text in map(as_text, figures)
    ):
        return True
    name, other = table["sif"].values[place], table["sif"].values[last]
    if name and name[0].isalpha() and is_identifier(name) and not begins_closing(name):
        return True
    return bool(name and other and tidy(name)[:3] == tidy(other)[:3])


def _has_form_of_total(table: Table, place: int, named: Places, has_figure: bool) -> bool:
    if table["test_interval"].given[place]:
        return False
    names = table["sif"].values
    in_row, above = names[place] or "", names[named[place - 1]] if place else None
    function = [name for name in (in_row, above) if name]
    labels = {label(table.cells(name)[place]) for name in LABELS if name in table.positions}
    labels -= {in_row, *PLACEHOLDERS}
    if labels:
        return all(names_a_total(text, function) for text in labels)
    return has_figure or any(names_a_total(text, function[1:]) for text in table.texts(place))


def _lacks_its_figures(table: Table, place: int, texts: list[str]) -> bool:
    """Tell a device whose figures are forgotten or unreadable from a title or a note."""
    filled = [name for name in table.positions if table[name].filled[place]]
    if len(texts) == 1 and len(filled) > 1:
        return False  # One cell that is merged across the table.
    if table["test_interval"].given[place]:
        return True
    if set(filled).intersection(_FIGURES) and (len(texts) > 1 or is_bare_number(texts[0])):
        return True
    if isinstance(table.cells("sif")[place], Unreadable):
        return False  # A mapping's pattern tells its items from their headings.
    naming = next((name for name in LABELS if name in table.positions), None)
    return naming in filled and ("sif" in filled or table.positions[naming] > 0)


def is_certified(table: Table) -> Mask:
    """Tell which rows go by a certificate: they have one, and their rate is blank or 0."""
    has_rate = table.any_faulty(RATE_COLUMNS)
    for name in table.positions.keys() & RATE_COLUMNS:
        has_rate |= table[name].values > 0
    return ~has_rate & (table.any_given(CERTIFICATE) | table.any_faulty(CERTIFICATE))
