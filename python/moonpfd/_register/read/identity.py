"""Doubts about which function a row belongs to. Half of a function looks safer than the whole."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..._tables import settling
from ..._tables.caller import option
from ..._tables.coded import Mask, last_of, places_of
from ..._tables.headers import words_in
from ..._tables.meanings import divide_alike
from ..._tables.names import Doubt, doubts, is_identifier, settling_lines
from ..._tables.parsing import Fault
from ..._tables.table import Table
from ..._tables.wording import ROLES
from .columns import TARGETS
from .namesakes import refuse_namesakes
from .outlines import Outlines
from .sorting import Sorting

_OF_FUNCTIONS = frozenset(("sif", "sifs", "loop", "interlock", "ipf"))


def refuse_doubtful_names(table: Table, sorting: Sorting) -> None:
    """Complain of each name that may not be that of one function, and of that one alone."""
    outlines = Outlines(table, sorting)
    real = places_of(sorting.count(sorting.devices) > 0)
    is_confirmed = sorting.count(table["name_confirmed"].values.astype(bool)) > 0
    found = [
        doubt._replace(name=real[doubt.name], others=tuple(real[i] for i in doubt.others))
        for doubt in doubts([sorting.keys[i] for i in real])
    ]
    named = {doubt.name for doubt in found}
    found += (each for each in _descriptions(outlines, real) if each.name not in named)
    for doubt in found:
        if not is_confirmed[doubt.name]:
            _complain(table, sorting, doubt)
    refuse_namesakes(outlines, is_confirmed)
    _refuse_better_names(table, sorting)


def _complain(table: Table, sorting: Sorting, doubt: Doubt) -> None:
    place, *others = (sorting.firsts[each] for each in (doubt.name, *doubt.others))
    name, other = (table["sif"].values[each] for each in (place, (*others, place)[0]))
    row = int(table.numbers[place])
    reason = doubt.reason.format(f"{other!r} of row {table.numbers[others[0]]}" if others else "")
    is_one = doubt.same_as is not None
    lines = settling_lines("sif", name, other if is_one else None)
    is_note = sorting.kinds.remarks[place] and is_one
    fault = Fault(f"{name!r} {reason}", settling.row_ignored(name) if is_note else lines)
    if others:
        table.complain(row, "sif", *fault)
        sorting.implicated.setdefault(row, set()).update(doubt.others)
    else:
        table.complain_of_all(row, table.header_of("sif"), fault)


def _refuse_better_names(table: Table, sorting: Sorting) -> None:
    """Notice where another column may well be the one that names the functions."""
    position, header = table.positions["sif"], table.header_of("sif")
    if table.meanings.is_own(position):
        return
    is_vague = table.meanings.headings[position].column.is_vague(header)
    counts_rows = all(map(str.isdigit, sorting.keys)) and len(sorting.keys) == sorting.devices.sum()
    for other, cells in table.passed_over() if is_vague or counts_rows else ():
        heading = table.vocabulary.recognise(other)
        is_rival = heading.column.name == "sif" if heading else words_in(other) & _OF_FUNCTIONS
        if is_rival and not divide_alike(table.cells("sif"), cells):
            message = f"may name the functions, and sorts the rows otherwise than {header!r} does"
            advice = f"say which of the two is sif, or ignore one ({option('ignore')})"
            lines = settling.as_column(other, "sif", f"or {header} in its place")
            table.complain_of_header(other, Fault(f"{message}; {advice}", lines))


def _descriptions(outlines: Outlines, real: list[int]) -> Iterator[Doubt]:
    """Find words in the column of names that seem to describe the function above them."""
    sorting, is_named = outlines.sorting, outlines.table["sif"].given
    wordy = [i for i in real if not is_identifier(sorting.keys[i])]
    if not wordy or len(real) < 2:
        return
    named, above = sorting.count(is_named), last_of(sorting.devices)
    has_target = sorting.states(*TARGETS)
    for function in wordy:
        first = sorting.firsts[function]
        if _heads_a_section(sorting, function):
            yield Doubt(function, "seems to be a part of a function; name that in each row")
        elif first and above[first - 1] >= 0:
            before = int(sorting.owners[above[first - 1]])
            # One who repeats a name in each row does not put its description there.
            if named[before] == 1 and _goes_on(outlines, before, function, has_target):
                reason = "seems to describe {}, and to be no function of its own; move it"
                yield Doubt(function, reason, (before,))


def _heads_a_section(sorting: Sorting, function: int) -> bool:
    is_title = sorting.kinds.remarks[sorting.firsts[function]]
    return bool(is_title) and ROLES.issuperset(sorting.keys[function].split())


def _goes_on(outlines: Outlines, before: int, function: int, has_target: Mask) -> bool:
    """Tell whether the rows under some words look like the rest of the function above."""
    sorting, upper, lower = outlines.sorting, outlines.places[before], outlines.places[function]
    first_run = lower[: np.argmax(np.append(np.diff(lower), 2) > 1) + 1]
    targets = [[sorting.given[name][i] for name in TARGETS] for i in (before, function)]
    if outlines.groups_in(upper) & outlines.groups_in(first_run):
        return False
    if has_target[function] and targets[0] != targets[1]:
        return False
    stages = outlines.stages_in(upper), outlines.stages_in(first_run)
    follows = all(stages) and max(stages[0]) < min(stages[1])
    loses_target = has_target[before] and not has_target[function]
    if not is_identifier(sorting.keys[before]):
        return follows and bool(loses_target)
    if all(stages) and min(stages[1]) < max(stages[0]):
        return False
    is_second_line = len(upper) == 1 and len(lower) > 1
    is_title = sorting.kinds.remarks[sorting.firsts[function]]
    return bool(follows or loses_target or (is_second_line and not is_title))
