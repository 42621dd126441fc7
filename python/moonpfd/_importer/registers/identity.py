"""Doubts about which function a row belongs to. Half of a function looks safer than the whole."""

from __future__ import annotations

from ..._caller import option
from ..._formats.coded import places_of
from .. import mapping_hints
from ..headers import words_in
from ..meanings import divide_alike
from ..names import Doubt, doubts, settling_lines
from ..parsing import Fault
from ..table import Table
from .fragments import fragments
from .namesakes import refuse_namesakes
from .outlines import Outlines
from .sorting import Sorting
from .split_votes import refuse_split_votes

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
    found += (each for each in fragments(outlines, real) if each.name not in named)
    for doubt in found:
        if not is_confirmed[doubt.name]:
            _complain(table, sorting, doubt)
    refuse_namesakes(outlines, is_confirmed)
    refuse_split_votes(outlines)
    _refuse_better_names(table, sorting)


def _complain(table: Table, sorting: Sorting, doubt: Doubt) -> None:
    place, *others = (sorting.firsts[each] for each in (doubt.name, *doubt.others))
    name, other = (table["sif"].values[each] for each in (place, (*others, place)[0]))
    row = int(table.numbers[place])
    reason = doubt.reason.format(f"{other!r} of row {table.numbers[others[0]]}" if others else "")
    is_one = doubt.same_as is not None
    lines = settling_lines("sif", name, other if is_one else None)
    is_note = sorting.kinds.remarks[place] and is_one
    fault = Fault(f"{name!r} {reason}", mapping_hints.row_ignored(name) if is_note else lines)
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
            lines = mapping_hints.as_column(other, "sif", f"or {header} in its place")
            table.complain_of_header(other, Fault(f"{message}; {advice}", lines))
