"""Doubts about which function a row belongs to. Half of a function looks safer than the whole."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from itertools import combinations

import numpy as np

from ..._tables import settling
from ..._tables.caller import option
from ..._tables.cells import is_blank, label
from ..._tables.coded import Coded, Mask, Places, last_of, places_of
from ..._tables.headers import words_in
from ..._tables.meanings import divide_alike
from ..._tables.names import Doubt, doubts, is_identifier, settling_lines
from ..._tables.numerals import tidy
from ..._tables.parsing import Fault
from ..._tables.table import Table
from ..._tables.wording import PLANTS, ROLES, stage_of
from .columns import TARGETS
from .sorting import Sorting

_OF_FUNCTIONS = frozenset(("sif", "sifs", "loop", "interlock", "ipf"))


def refuse_doubtful_names(table: Table, sorting: Sorting) -> None:
    """Complain of each name that may not be that of one function, and of that one alone."""
    functions = _Functions(table, sorting)
    real = places_of(sorting.count(sorting.devices) > 0)
    is_confirmed = sorting.count(table["name_confirmed"].values.astype(bool)) > 0
    found = [
        doubt._replace(name=real[doubt.name], others=tuple(real[i] for i in doubt.others))
        for doubt in doubts([sorting.keys[i] for i in real])
    ]
    named = {doubt.name for doubt in found}
    for doubt in (
        *found,
        *(each for each in functions.descriptions(real) if each.name not in named),
    ):
        if not is_confirmed[doubt.name]:
            _complain(table, sorting, doubt)
    functions.refuse_namesakes(is_confirmed)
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


class _Functions:
    """The rows of each function, for the checks that look at more than its name."""

    def __init__(self, table: Table, sorting: Sorting) -> None:
        self._table, self._sorting = table, sorting

    @cached_property
    def _places(self) -> list[Places]:
        places = np.flatnonzero(self._sorting.devices)
        places = places[np.argsort(self._sorting.owners[places], kind="stable")]
        return np.split(places, np.cumsum(self._sorting.count(self._sorting.devices))[:-1])

    @cached_property
    def _groups(self) -> Coded:
        return self._table["group"].coded.changed(_tidied)

    def _names_in(self, places: Places) -> set[str]:
        return {self._groups[place] for place in places}

    def _stages(self, places: Places) -> list[int]:
        stages = (stage_of(self._groups[place]) for place in places)
        return [stage for stage in stages if stage is not None]

    def descriptions(self, real: list[int]) -> Iterator[Doubt]:
        """Find words in the column of names that seem to describe the function above them."""
        sorting, is_named = self._sorting, self._table["sif"].given
        wordy = [i for i in real if not is_identifier(sorting.keys[i])]
        if not wordy or len(real) < 2:
            return
        named, above = sorting.count(is_named), last_of(sorting.devices)
        has_target = sorting.states(*TARGETS)
        for function in wordy:
            first = sorting.firsts[function]
            if self._heads_a_section(function):
                yield Doubt(function, "seems to be a part of a function; name that in each row")
            elif first and above[first - 1] >= 0:
                before = int(sorting.owners[above[first - 1]])
                # One who repeats a name in each row does not put its description there.
                if named[before] == 1 and self._goes_on(before, function, has_target, named):
                    reason = "seems to describe {}, and to be no function of its own; move it"
                    yield Doubt(function, reason, (before,))

    def _heads_a_section(self, function: int) -> bool:
        is_title = self._sorting.kinds.remarks[self._sorting.firsts[function]]
        return bool(is_title) and ROLES.issuperset(self._sorting.keys[function].split())

    def _goes_on(self, before: int, function: int, has_target: Mask, named: Places) -> bool:
        """Tell whether the rows under some words look like the rest of the function above."""
        upper, lower = self._places[before], self._places[function]
        first_run = lower[: np.argmax(np.append(np.diff(lower), 2) > 1) + 1]
        targets = [[self._sorting.given[name][i] for name in TARGETS] for i in (before, function)]
        if self._names_in(upper) & self._names_in(first_run):
            return False
        if has_target[function] and targets[0] != targets[1]:
            return False
        stages = self._stages(upper), self._stages(first_run)
        follows = all(stages) and max(stages[0]) < min(stages[1])
        loses_target = has_target[before] and not has_target[function]
        if not is_identifier(self._sorting.keys[before]):
            return follows and bool(loses_target)
        if all(stages) and min(stages[1]) < max(stages[0]):
            return False
        is_second_line = len(upper) == 1 and len(lower) > 1
        is_title = self._sorting.kinds.remarks[self._sorting.firsts[function]]
        return bool(follows or loses_target or (is_second_line and not is_title))

    def refuse_namesakes(self, is_confirmed: Mask) -> None:
        """Notice one name for two functions, which a column or the sections tell apart."""
        table, sorting = self._table, self._sorting
        rows = sorting.devices & ~table["leg"].given & ~sorting.of_rows(is_confirmed)
        for header, cells in table.passed_over():
            is_plant = bool(words_in(header) & {*PLANTS, "area"})
            parts = cells.classes(lambda cell: _tidied(label(cell)))[
                last_of(~cells.where(is_blank))
            ]
            lines = settling.as_column(header, "name_prefix", 'or "ignore", if they are one')
            self._refuse_parts(rows, parts, is_plant, f"values of {header!r}", lines)
        starts = sorting.kinds.remarks & (sorting.owners < 0)
        starts[[place for place in table.source.breaks if place < len(table)]] = True
        if starts.any():
            self._refuse_parts(rows, np.cumsum(starts), False, "sections", "")

    def _refuse_parts(
        self, rows: Mask, parts: Places, is_plant: bool, what: str, lines: str
    ) -> None:
        sorting, table = self._sorting, self._table
        differing = _varies(sorting, rows, parts)
        for function in places_of(differing if is_plant else differing & self._repeats_groups):
            places = self._places[function][rows[self._places[function]]]
            by_part = defaultdict(list)
            for place in places[:1000]:
                by_part[parts[place]].append(place)
            blocks = [np.array(own) for own in by_part.values()][:30]
            for one, other in combinations(blocks, 2):
                if self._are_two(one, other, is_plant):
                    name = sorting.names[function]
                    message = (
                        f"{name!r} stands under two {what}, here and in row "
                        f"{table.numbers[one[0]]}, and may be two functions; name them apart"
                    )
                    own = lines or settling_lines("sif", name, None)
                    table.complain(int(table.numbers[other[0]]), "sif", message, own)
                    break

    @cached_property
    def _repeats_groups(self) -> Mask:
        """The functions in which a group comes again after another."""
        sorting, places = self._sorting, np.flatnonzero(self._sorting.devices)
        keys = sorting.owners[places] * len(self._groups.distinct) + self._groups.codes[places]
        runs = keys[np.diff(keys, prepend=-1) != 0]
        found, counts = np.unique(runs, return_counts=True)
        repeating = found[counts > 1] // len(self._groups.distinct)
        return np.isin(np.arange(len(sorting.names)), repeating)

    def _are_two(self, one: Places, other: Places, is_plant: bool) -> bool:
        """Tell whether each of two parts of a function looks like a whole one."""
        common = self._names_in(one) & self._names_in(other)
        if not is_plant:
            return len(common) > 1
        ends = [max(self._stages(places), default=None) for places in (one, other)]
        return bool(common) or min(len(one), len(other)) > 1 or ends == [2, 2]


def _tidied(name: str | None) -> str:
    return tidy(name or "")


def _varies(sorting: Sorting, rows: Mask, codes: Places) -> Mask:
    """Tell for each function whether some of its rows differ in a code."""
    some = np.zeros(len(sorting.names) + 1, np.intp)
    some[sorting.owners[rows]] = codes[rows]
    return sorting.count(rows & (codes != some[sorting.owners])) > 0
