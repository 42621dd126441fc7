"""Rows of one vote whose groups differ by a slip. Voted apart, they look safer than they are."""

from __future__ import annotations

import re

import numpy as np

from ..._tables.coded import Coded, Places
from ..._tables.names import doubts, settling_lines
from .devices import is_redundant
from .outlines import Outlines


def refuse_split_votes(outlines: Outlines) -> None:
    """Complain of a function's redundant votes of one kind whose names nearly equal each other."""
    table, groups = outlines.table, outlines.groups
    if "group" not in table.positions:
        return
    rows = outlines.sorting.devices & is_redundant(table) & table["group"].given
    places = np.flatnonzero(rows & ~table["name_confirmed"].values.astype(bool))
    names = Coded.as_given(groups.distinct, groups.codes[places])
    meant = _meant(names.distinct)
    if len(set(meant.tolist())) == len(meant):
        return
    firsts: dict[tuple[int, int, int], int] = {}
    owners, votes = outlines.sorting.owners, table["architecture"].coded.codes
    for place, name in zip(places.tolist(), meant[names.codes].tolist(), strict=True):
        first = firsts.setdefault((owners[place], votes[place], name), place)
        # "Train 1 sensors" and "Train 1 valves" are like two parts of one name, but two votes.
        if (
            groups[first] != groups[place]
            and len({*outlines.stages_in(np.array([first, place]))}) < 2
        ):
            own, other = table["group"].values[[place, first]]
            message = (
                f"{own!r} may be the vote {other!r} of row {table.numbers[first]}; "
                "spell them alike or apart"
            )
            lines = settling_lines("group", own, other)
            table.complain(int(table.numbers[place]), "group", message, lines)


def _meant(names: list[str]) -> Places:
    """Give one code to the names that may be one, in the singular or the plural."""
    singular = Coded([re.sub(r"(?<=[a-z]{2}[^su\W\d])s\b", "", name) for name in names])
    meant = np.arange(len(singular.distinct))
    for doubt in doubts(singular.distinct):
        if doubt.same_as is not None:
            meant[doubt.name] = meant[doubt.same_as]
    return meant[singular.codes]
