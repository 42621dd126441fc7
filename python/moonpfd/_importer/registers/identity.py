"""Doubts about which function a row belongs to. Half of a function looks safer than the whole."""

from __future__ import annotations

from collections import defaultdict

from ..._caller import option
from ..._formats.coded import places_of
from ..._typed.columns import OF_FUNCTION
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
    table, sorting, outlines = readings.table, readings.sorting, readings.outlines
    real = places_of(sorting.count(sorting.devices) > 0)
    is_confirmed = sorting.count(table["name_confirmed"].values.astype(bool)) > 0
    by_name = (
        Kinship(real[name], relation, tuple(real[i] for i in others))
        for name, relation, others in kinships([sorting.keys[i] for i in real])
    )
    found: dict[int, Kinship] = {}
    for each in (*by_name, *siblings(outlines, real), *fragments(outlines, real)):
        is_apart = each.relation is Relation.EXTENDS and outlines.are_apart(each.name, *each.others)
        is_settled = is_confirmed[each.name] or (
            each.relation is Relation.SIBLING and is_confirmed[each.others[0]]
        )
        if not (is_apart or is_settled):
            found.setdefault(each.name, each)
    for function in places_of(sorting.kinds.remarks[sorting.firsts] & ~is_confirmed):
        # A title such as "Sensors" heads a part of every function.
        if ROLES.issuperset(sorting.keys[function].split()) and len(outlines.places[function]):
            found[function] = Kinship(function, Relation.FOR_SEVERAL)
    _doubt_kin(readings, list(found.values()))
    doubt_namesakes(readings, is_confirmed)
    doubt_split_votes(readings)
    _refuse_better_names(table, sorting)


def _doubt_kin(readings: OtherReadings, found: list[Kinship]) -> None:
    table, sorting = readings.table, readings.sorting
    wholes = defaultdict(list)
    joins = {each.name: each.others[0] for each in found if _is_one_with_another(each)}
    for each in found:
        if each.name in joins:
            whole, seen = each.name, set()
            while whole in joins and whole not in seen:
                seen.add(whole)
                whole = joins[whole]
            wholes[whole].append(each)
            continue
        lines = settling_lines("sif", _name_of(readings, each.name), None)
        if not each.others:
            fault = Fault(f"{_reason(readings, each)}; give each function its own rows", lines)
            row = int(table.numbers[sorting.firsts[each.name]])
            table.complain_of_all(row, table.header_of("sif"), fault)
        fields, rows = {"reason": _reason(readings, each)}, readings.rows_of([each.name])
        for listed in each.others:
            sorting.relate([each.name, listed])
            readings.add(listed, "may_share_rows", "sif", lines, fields, more_rows=rows)
    for whole, parts in wholes.items():
        _doubt_parts(readings, whole, parts)


def _is_one_with_another(kinship: Kinship) -> bool:
    return kinship.relation not in (Relation.LISTS, Relation.FOR_SEVERAL)


def _doubt_parts(readings: OtherReadings, whole: int, parts: list[Kinship]) -> None:
    """Give each of some functions the rows of all, and the strictest of their targets."""
    members, given = sorted({whole, *(each.name for each in parts)}), readings.sorting.given
    readings.sorting.relate(members)
    names = (_name_of(readings, member) for member in members if member != whole)
    lines = mapping_hints.joined(settling_lines("sif", n, _name_of(readings, whole)) for n in names)
    changes = {
        "more_rows": readings.rows_of(members),
        "of_function": {name: strictest(name, given[name][members]) for name in OF_FUNCTION},
    }
    fields = {"reason": _reason(readings, parts[0]), "count": len(members)}
    for member in members:
        readings.add(member, "may_be_one_function", "sif", lines, fields, **changes)


def _name_of(readings: OtherReadings, function: int) -> str:
    return str(readings.table["sif"].values[readings.sorting.firsts[function]])


def _reason(readings: OtherReadings, kinship: Kinship) -> str:
    rows = readings.table.numbers[readings.sorting.firsts[[kinship.name, *kinship.others[:1]]]]
    name, *other = (
        f"{_name_of(readings, function)!r} of row {row}"
        for function, row in zip((kinship.name, *kinship.others), rows, strict=False)
    )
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
            lines = mapping_hints.open_column(other, "sif")
            table.complain_of_header(other, Fault(f"{message}; {advice}", lines))
