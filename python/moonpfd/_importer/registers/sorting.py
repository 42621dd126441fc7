"""The rows of a register, sorted into functions, and what they say of each function as a whole."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from functools import cached_property, reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._formats.cells import label
from ..._formats.coded import Coded, Mask, Places, is_given, last_of, objects, places_of
from ..._formats.numerals import tidy
from ..._typed.columns import OF_FUNCTION
from ..._typed.table import TypedColumns
from ..table import Table
from ..wording import names_a_total
from .row_kinds import RowKinds

NO_FUNCTION = -1
#: The SIL that begins just past each figure (IEC 61508-1, tables 2 and 3).
_BAND_EDGES: dict[str, dict[float, int]] = {
    "target_rrf": {10: 1, 100: 2, 1000: 3, 10_000: 4},
    "target_pfd": {1e-1: 1, 1e-2: 2, 1e-3: 3, 1e-4: 4},
    "target_pfh": {1e-5: 1, 1e-6: 2, 1e-7: 3, 1e-8: 4},
}


@dataclass
class Sorting:
    """The functions are counted in the order of their first rows. Some may prove to be titles."""

    kinds: RowKinds
    #: The function of each row.
    owners: Places
    #: The name of each function, that name tidied, and the place of its first row.
    names: list[str]
    keys: list[str]
    firsts: Places
    #: The mission, the targets and the demand mode of each function, with None for a blank.
    given: dict[str, NDArray[Any]] = field(default_factory=dict)
    #: For some functions, those that their rows may belong to, and that their faults so bear on.
    kin: dict[int, set[int]] = field(default_factory=dict)
    #: For each row, a code for the way in which its function's name is spelt.
    spellings: Places = field(default_factory=lambda: np.zeros(0, np.intp))

    def relate(self, functions: list[int]) -> None:
        """Note that some functions may have rows in common."""
        for function in functions:
            self.kin.setdefault(function, set()).update(functions)

    @cached_property
    def devices(self) -> Mask:
        """The rows of equipment that belong to a function."""
        return self.kinds.devices & (self.owners >= 0)

    def count(self, rows: Mask) -> Places:
        """Count for each function how many of some rows it has."""
        owners = self.owners[rows]
        return np.bincount(owners[owners != NO_FUNCTION], minlength=len(self.names))

    def states(self, *names: str) -> Mask:
        """Tell for each function whether it has a value in one of some columns."""
        return reduce(np.logical_or, (is_given(self.given[name]) for name in names))

    def of_typed(self, typed: TypedColumns) -> Places:
        """Tell which of these functions each of some typed ones is."""
        owners: Places = self.owners[typed.of_rows["place"][typed.starts]]
        return owners

    def of_rows(self, of_functions: Mask) -> Mask:
        """Tell for each row whether something holds of its function."""
        return np.append(of_functions, False)[self.owners]


def sort_rows(table: Table, kinds: RowKinds) -> Sorting:
    """Give each row to its function, and complain of a device that has none."""
    spelt = _full_names(table)
    tidied = Coded([name and tidy(name) for name in spelt.distinct])
    named = np.where(spelt.where(bool), tidied.codes[spelt.codes], NO_FUNCTION)
    owners = _owners(table, kinds, named, tidied.distinct)

    is_owned = owners != NO_FUNCTION
    used, firsts, owners[is_owned] = _in_order(owners[is_owned])
    firsts = np.flatnonzero(is_owned)[firsts]
    names = objects(spelt.distinct)[spelt.codes[firsts]].tolist()
    sorting = Sorting(kinds, owners, names, objects(tidied.distinct)[used].tolist(), firsts)

    sif = table["sif"]
    sorting.spellings = spelt.codes[last_of(sif.given)]
    message = "is empty, and no function is just above; fill it in"
    table.refuse(kinds.devices & ~is_owned & ~sif.faulty, "sif", message, code="empty")
    table.refuse_faults(kinds.devices & ~is_owned, table.positions)
    table.note(sorting.devices & ~sif.given, "sif_from_above")
    table.refuse_faults(is_owned & ~kinds.devices & table.any_given(OF_FUNCTION), OF_FUNCTION)
    sorting.given = {name: _agreed(table, sorting, name) for name in OF_FUNCTION}
    _raise_strict_bounds(table, sorting)
    _settle_titles(table, sorting)
    return sorting


def _full_names(table: Table) -> Coded:
    """Give each row's name, after that of its plant where the user has pointed one out."""
    names, prefix = table["sif"], table["name_prefix"]
    if not prefix.given.any():
        return names.coded
    full, above = names.values.copy(), last_of(prefix.given)
    rows = names.given & (above >= 0)
    full[rows] = prefix.values[above[rows]] + " " + full[rows]
    return Coded(full.tolist())


def _in_order(codes: Places) -> tuple[Places, Places, Places]:
    """Give the different codes by their first places, those places, and each code's new number."""
    used, firsts, inverse = np.unique(codes, return_index=True, return_inverse=True)
    order = np.argsort(firsts)
    return used[order], firsts[order], np.argsort(order)[inverse]


def _owners(table: Table, kinds: RowKinds, named: Places, names: list[str]) -> Places:
    """Give for each row the code of its function's name. A blank name is the one above."""
    # Where no row of equipment names its function, the rows between them do.
    titles_are_names = not (table["sif"].given & kinds.devices).any()
    says_more, is_unreadable = table.any_given(OF_FUNCTION), table["sif"].faulty
    # Most rows have a device and a name. Only the others depend on what came before.
    is_plain = kinds.devices & (named != NO_FUNCTION)
    owners, last_plain = np.where(is_plain, named, NO_FUNCTION), last_of(is_plain)
    current, seen = NO_FUNCTION, -1
    others = table.legible.copy()
    others[[place for place in table.source.breaks if place < len(table)]] = True
    for place in places_of(others & ~is_plain):
        if last_plain[place] > seen:
            current = owners[last_plain[place]]
        seen, name = place, named[place]
        if place in table.source.breaks or (is_unreadable[place] and kinds.devices[place]):
            current = NO_FUNCTION
        if kinds.devices[place]:
            owners[place] = current
        elif kinds.totals[place]:
            summed = [names[current]] if current != NO_FUNCTION else []
            is_label = name != NO_FUNCTION and names_a_total(names[name], summed)
            current = current if name == NO_FUNCTION or is_label else name
            owners[place] = current
            current = NO_FUNCTION if is_label and not titles_are_names else current
        elif kinds.remarks[place]:
            is_title = says_more[place] and len(table.texts(place)) > 1
            if name != NO_FUNCTION and (is_title or titles_are_names):
                owners[place] = current = name
            elif is_title:
                owners[place] = current
            elif not titles_are_names:
                current = NO_FUNCTION
    return owners


def _agreed(table: Table, sorting: Sorting, name: str) -> NDArray[Any]:
    """Give what each function's first row with such a cell says, and complain of others."""
    agreed = np.full(len(sorting.names), None)
    if name not in table.positions:
        return agreed
    column = table[name]
    places = np.flatnonzero(column.given & (sorting.owners != NO_FUNCTION))
    owners, values = sorting.owners[places], column.values[places]
    functions, firsts, inverse = np.unique(owners, return_index=True, return_inverse=True)
    agreed[functions] = values[firsts]
    first = firsts[inverse]
    if values.dtype == object:
        differs = values != values[first]
    else:
        differs = ~np.isclose(values, values[first], rtol=1e-9, atol=0)
    for place, other in zip(places[differs], places[first][differs], strict=True):
        cell, stated = (label(table.cells(name)[each]) for each in (place, other))
        advice = ", or head the devices' own lifetimes Lifetime" if name == "mission" else ""
        if sorting.spellings[place] != sorting.spellings[other]:
            advice += ", or name them apart by more than letter case"
        message = f"{cell!r} differs from row {table.numbers[other]} of the same sif, which has"
        row = int(table.numbers[place])
        table.complain(row, name, f"{message} {stated!r}; make them agree{advice}", code="conflict")
    return agreed


def _raise_strict_bounds(table: Table, sorting: Sorting) -> None:
    """Let ">100" and "<0.01" ask for SIL 2, which an RRF of just 100 does not."""
    levels = sorting.given["target_sil"]
    for name in table.positions.keys() & _BAND_EDGES:
        is_strict = table.cells(name).where(lambda cell: re.match("[<>](?! ?=)", tidy(label(cell))))
        for place in places_of(is_strict & (sorting.owners != NO_FUNCTION)):
            level = _BAND_EDGES[name].get(table[name].values[place], 0)
            if level > (levels[owner := sorting.owners[place]] or 0):
                levels[owner] = level
                table.notes.add("strict_target", int(table.numbers[place]))


def _settle_titles(table: Table, sorting: Sorting) -> None:
    """Note the rows that are passed over, and complain of a function that has only a title."""
    has_devices, has_cells = sorting.count(sorting.devices) > 0, sorting.states(*OF_FUNCTION)
    for function in places_of(~has_devices & has_cells):
        row, name = int(table.numbers[sorting.firsts[function]]), sorting.names[function]
        table.complain(row, "sif", f"{name!r} has no devices; add their rows", code="empty")
    is_orphan = sorting.kinds.remarks & (sorting.owners == NO_FUNCTION)
    for place in places_of(is_orphan & table.any_given(OF_FUNCTION)):
        if len(table.texts(place)) > 1:
            message = "is empty, and no function is just above; fill it in"
            table.complain(int(table.numbers[place]), "sif", message, code="empty")
    names_one = sorting.of_rows(has_devices) & table["sif"].given
    table.note(sorting.kinds.remarks & ~names_one, "title_passed_over")
    if not has_devices.any() and len(table) and not table.problems:
        table.complain(None, None, "has no safety function under its header", code="empty")
