"""Doubts about which function a row belongs to. Half of a function looks safer than the whole."""

from __future__ import annotations

from ..._caller import option
from ..._formats.coded import places_of
from ..._typed.columns import OF_FUNCTION
from ..._typed.doubts import Doubt
from .. import mapping_hints
from ..headers import words_in
from ..meanings import divide_alike
from ..names import Kinship, Relation, kinships, settling_lines
from ..parsing import Fault
from ..table import Table
from ..wording import ROLES
from .fragments import fragments, siblings
from .namesakes import doubt_namesakes
from .other_readings import OtherReadings, strictest
from .sorting import Sorting
from .split_votes import doubt_split_votes

_OF_FUNCTIONS = frozenset(("sif", "sifs", "loop", "interlock", "ipf"))


def doubt_names(readings: OtherReadings) -> None:
    """Raise a doubt of each name that may not be that of one function, and of that one alone."""
    table, sorting = readings.table, readings.sorting
    real = places_of(sorting.count(sorting.devices) > 0)
    is_confirmed = sorting.count(table["name_confirmed"].values.astype(bool)) > 0
    # A title such as "Sensors" heads a part of every function.
    titles = (i for i in real if sorting.kinds.remarks[sorting.firsts[i]])
    found = [Kinship(i, Relation.FOR_SEVERAL) for i in titles if words_in(sorting.keys[i]) <= ROLES]
    for name, relation, others in kinships([sorting.keys[i] for i in real]):
        if relation is not Relation.EXTENDS or not readings.are_apart(real[name], real[others[0]]):
            found.append(Kinship(real[name], relation, tuple(real[i] for i in others)))
    found += (*siblings(readings, real), *fragments(readings, real))
    parts: dict[int, list[Kinship]] = {}
    wholes: dict[int, int] = {}
    for each in {each.name: each for each in found[::-1] if not is_confirmed[each.name]}.values():
        if each.relation in (Relation.LISTS, Relation.FOR_SEVERAL):
            _doubt_list(readings, each)
            continue
        whole = each.others[0]
        while whole in wholes:
            whole = wholes[whole]
        if whole != each.name:
            wholes[each.name] = whole
            parts[whole] = [each, *parts.pop(each.name, ()), *parts.get(whole, ())]
    for whole, own in parts.items():
        _doubt_parts(readings, whole, own)
    doubt_namesakes(readings, is_confirmed)
    doubt_split_votes(readings)
    _refuse_better_names(table, sorting)


def _doubt_list(readings: OtherReadings, listing: Kinship) -> None:
    """Give its rows to each function that a name lists, or refuse it if these are not known."""
    table, firsts, reason = readings.table, readings.sorting.firsts, _reason(readings, listing)
    lines = settling_lines("sif", table["sif"].values[firsts[listing.name]], None)
    if not listing.others:
        row, fault = table.numbers[firsts[listing.name]], f"{reason}; give each its own rows"
        table.complain_of_all(int(row), table.header_of("sif"), Fault(fault, lines))
    doubt = Doubt("may_share_rows", {"reason": reason}, "sif", lines)
    for listed in listing.others:
        readings.sorting.relate([listing.name, listed])
        readings.add(firsts[listed], doubt._replace(more_rows=readings.rows_of([listing.name])))


def _doubt_parts(readings: OtherReadings, whole: int, parts: list[Kinship]) -> None:
    """Give each of some functions the rows of all, and the strictest of their targets."""
    sorting, members = readings.sorting, [whole, *sorted(each.name for each in parts)]
    sorting.relate(members)
    name, *others = readings.table["sif"].values[sorting.firsts[members]]
    lines = mapping_hints.joined(settling_lines("sif", other, name) for other in others)
    fields = {"reason": _reason(readings, min(parts)), "count": len(members)}
    targets = {column: strictest(column, sorting.given[column][members]) for column in OF_FUNCTION}
    rows = readings.rows_of(members)
    doubt = Doubt("may_be_one_function", fields, "sif", lines, of_function=targets, more_rows=rows)
    for first in sorting.firsts[members]:
        readings.add(first, doubt)


def _reason(readings: OtherReadings, kinship: Kinship) -> str:
    table, places = readings.table, readings.sorting.firsts[[kinship.name, *kinship.others[:1]]]
    name, *other = (f"{table['sif'].values[i]!r} of row {table.numbers[i]}" for i in places)
    return f"{name} {kinship.relation.format(*other)}"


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
            lines = mapping_hints.open_columns("sif", other)
            table.complain_of_header(other, Fault(f"{message}; {advice}", lines))
