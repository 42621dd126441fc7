"""What the rows of equipment say, put in one form: a device's rates, or a certificate's figures."""

from __future__ import annotations

from functools import partial

import numpy as np

from ..._arrays.convert import Floats
from ..._formats.cells import Cell, Formatted, as_text, label
from ..._formats.coded import Mask, is_given, last_of, places_of
from .. import mapping_hints
from ..headers import squash
from ..parsing import PLACEHOLDERS, RECALCULATE
from ..quantities import BETA, PROBABILITY, RATE, currency_in
from ..table import EMPTY, Table
from ..wording import stage_of
from .columns import PFD_COLUMNS, PFH_COLUMNS, RATE_COLUMNS
from .row_kinds import is_certified
from .sorting import Sorting

#: Only planning needs these, so a fault in one does not stop an assessment.
_COSTS = ("test_cost", "partial_cost")
#: A vendor's figures are rounded, so those that follow from one another may differ by this much.
_VENDOR_TOLERANCE = 0.02


def read_devices(table: Table, sorting: Sorting) -> Mask:
    """Put the rows' values in the form of typed rows, and give those that have no fault."""
    rows = sorting.devices
    certificates = rows & is_certified(table)
    devices = rows & ~certificates
    _name_groups(table, sorting)
    _check_costs(table, rows)
    _note_zero_formulas(table, rows)
    # Earlier releases passed this column over, whatever it held, and their files must open.
    table.note(rows & table.any_faulty(["quantity"]), "unreadable_quantity")
    forms = _rate_forms(table, devices)

    faulty = _refuse_blanks(table, rows, "group")
    for name, needing in (("architecture", devices), *forms.items(), ("test_interval", devices)):
        faulty |= _refuse_blanks(table, needing, name)
    faulty |= table.refuse_faults(rows, table.positions.keys() - {*_COSTS, "quantity"})
    _read_certificates(table, certificates & ~faulty)
    faulty |= _read_rates(table, {name: of_form & ~faulty for name, of_form in forms.items()})
    faulty |= _refuse_unstated(table, devices & ~faulty)
    return rows & ~faulty


def _refuse_blanks(table: Table, rows: Mask, name: str) -> Mask:
    blank = rows & ~table[name].filled
    naming = next((each for each in ("tag", "kind", "group") if each in table.positions), name)
    for place in places_of(blank):
        text = table[naming].values[place]
        lines = mapping_hints.filled(name, **{naming: text}) if text else ""
        table.complain(int(table.numbers[place]), name, EMPTY.message, lines, code="empty")
    return blank


def _name_groups(table: Table, sorting: Sorting) -> None:
    """Give a group to the rows that have none, where that leaves no doubt or is cautious."""
    groups, tags, votes, rows = table["group"], table["tag"], table["architecture"], sorting.devices
    if "group" not in table.positions:
        names = np.where(tags.given, tags.values, table["kind"].values)
        names[~is_given(names)] = "Device"
        of_votes = votes.coded.map(lambda v: f"{v[0]}oo{v[1]} vote" if v and v[1] > 1 else None)
        groups.set(rows, np.where(of_votes.astype(bool), of_votes, names)[rows])
        if (position := _elements(table)) is None:
            table.notes.add("no_group_column")
        else:
            _name_groups_by_elements(table, sorting, position)
        return
    above = last_of(rows)
    for place in places_of(rows & ~groups.filled & tags.given):
        before = above[place - 1] if place else -1
        is_like_before = before >= 0 and votes.values[place] == votes.values[before]
        is_in_function = sorting.owners[before] == sorting.owners[place]
        if is_like_before and is_in_function and groups.given[before]:
            groups.set(place, groups.values[before])
            table.notes.add("group_from_above", int(table.numbers[place]))


def _elements(table: Table) -> int | None:
    """Find a column such as "Element", which names a function's parts as a group would."""
    positions = sorted({*table.meanings.of("tag"), *table.meanings.unused})
    named = (i for i in positions if squash(table.source.header[i]) in ("element", "component"))
    return next((i for i in named if not table.meanings.is_own(i)), None)


def _name_groups_by_elements(table: Table, sorting: Sorting, position: int) -> None:
    """Keep like votes joined that may be the devices of one, as "Solenoid" and "Valve" may."""
    names, votes = table.cells_at(position).map(label), table["architecture"].coded
    rows = sorting.devices & ~table["leg"].given & ~np.isin(names, list(PLACEHOLDERS))
    has_legs = np.isin(sorting.owners, sorting.owners[table["leg"].given])
    rows &= ~(has_legs & is_redundant(table))
    firsts: dict[tuple[int, int, int | None], int] = {}
    before = -2
    for place in places_of(rows & votes.where(lambda vote: vote and vote[1] > 1)):
        vote, stage = (sorting.owners[place], votes.codes[place]), stage_of(names[place])
        follows = before == place - 1 and vote == (sorting.owners[before], votes.codes[before])
        if stage is not None and (*vote, stage) in firsts:
            names[place] = names[firsts[*vote, stage]]
        elif follows and None in (stage, stage_of(names[before])):
            names[place] = names[before]
        firsts.setdefault((*vote, stage), before := place)
    table["group"].set(rows, names[rows])
    table.meanings.unused.discard(position)
    table.notes.add("column_as_group", about=table.source.header[position])


def _check_costs(table: Table, rows: Mask) -> None:
    present = [name for name in _COSTS if name in table.positions]
    table.note(rows & table.any_faulty(present), "unreadable_cost")
    cells = (cell for name in present for cell in table.cells(name).distinct)
    texts = (*map(table.header_of, present), *map(_with_format, cells))
    if len(currencies := set(map(currency_in, texts)) - {None}) > 1:
        named = ", ".join(sorted(map(str, currencies)))
        table.notes.add("several_currencies", about=named)
        for name in present:
            table[name].clear(rows)


def _note_zero_formulas(table: Table, rows: Mask) -> None:
    zeros, in_place = table.source.zero_formulas, table.source.in_place
    for position, heading in table.meanings.headings.items() if zeros else ():
        if heading.column.quantity in (RATE, BETA, PROBABILITY):
            # A column that has been moved is known only by its rows.
            numbers = [row for row, column in zeros if column == position or position >= in_place]
            is_zero = np.isin(table.numbers, numbers) & (table[heading.column.name].values == 0)
            header = table.source.header[position]
            table.note(rows & is_zero, "formula_gives_zero", header, advice=RECALCULATE)


def _with_format(cell: Cell) -> str:
    return cell.code.replace("[$", " ") if isinstance(cell, Formatted) else as_text(cell)


def _rate_forms(table: Table, devices: Mask) -> dict[str, Mask]:
    """Sort the devices by the column that gives their rate, and clear what it leaves unused."""
    present = [name for name in RATE_COLUMNS if name in table.positions] or ["lambda_du"]
    forms, left = {}, devices
    for name in present:
        forms[name], left = left & table[name].filled, left & ~table[name].filled
    forms[present[0]] |= left
    for rate, rows in forms.items():
        unused = {"stated_pfd", "stated_pfh", *RATE_COLUMNS}
        if rate == "lambda_du":
            unused.add("dc")
        for name in sorted(table.positions.keys() & unused - {rate}):
            is_unused, used = rows & table[name].filled, repr(table.header_of(rate))
            table.note(is_unused, "other_rate_unused", table.header_of(name), header=used)
            table[name].clear(rows)
    return forms


def _read_certificates(table: Table, rows: Mask) -> None:
    if not rows.any():
        return
    for name in table.positions.keys() & RATE_COLUMNS:
        table[name].clear(rows)
    for certified, other in (PFD_COLUMNS, PFH_COLUMNS):
        fixed, stated = table[certified], table[other]
        stands_in = rows & stated.given & ~fixed.given
        fixed.set(stands_in, stated.values[stands_in])
        differs = rows & stated.given & (fixed.values != stated.values)
        used = repr(table.header_of(certified))
        table.note(differs, "stated_figure_unused", table.header_of(other), header=used)


def _differ(one: Floats, other: Floats) -> Mask:
    """Tell where two figures are both given, and further apart than their rounding."""
    return np.abs(one - other) > _VENDOR_TOLERANCE * np.maximum(one, other)


def _read_rates(table: Table, forms: dict[str, Mask]) -> Mask:
    """Put the rates in one form, whichever way the vendor gave them. Give the rows at fault."""
    rows = np.logical_or.reduce(list(forms.values()))
    faulty = np.zeros(len(table), bool)
    for name, of_form in forms.items():
        if name != "lambda_du":
            dangerous = table[name].values if name == "lambda_d" else 1 / table[name].values
            faulty |= _split_dangerous_rate(table, of_form, dangerous)
    if (in_parts := rows & table.any_given(("lambda_sd", "lambda_su"))).any():
        safe = table["lambda_s"]
        parts = np.nansum([table["lambda_sd"].values, table["lambda_su"].values], axis=0)
        table.note(in_parts & _differ(safe.values, parts), "safe_rates_differ")
        safe.set(in_parts & ~safe.given, parts[in_parts & ~safe.given])
    return faulty


def _split_dangerous_rate(table: Table, rows: Mask, dangerous: Floats) -> Mask:
    coverage, detected = table["dc"], table["lambda_dd"]
    with_dc, without = rows & coverage.given, rows & ~coverage.given
    by_coverage, refuse = dangerous * coverage.values, partial(table.refuse, code="conflict")
    message = "is not the dangerous rate times the DC; check all three"
    faulty = refuse(with_dc & _differ(detected.values, by_coverage), "lambda_dd", message)
    message = "is higher than the whole dangerous rate; check both"
    faulty |= refuse(without & (detected.values > dangerous), "lambda_dd", message)
    table.note(without & ~detected.given, "no_diagnostic_coverage")
    rest = np.maximum(dangerous - np.nan_to_num(detected.values), 0.0)
    table["lambda_du"].set(rows, np.where(with_dc, dangerous * (1 - coverage.values), rest)[rows])
    detected.set(with_dc, by_coverage[with_dc])
    return faulty


def is_redundant(table: Table) -> Mask:
    """Tell which rows have a vote that tolerates a fault."""
    return table["architecture"].coded.where(lambda v: v and v[0] < v[1])


def _refuse_unstated(table: Table, rows: Mask) -> Mask:
    """Find the cells whose "n/a" cannot mean that nothing applies."""
    message = "is n/a, but every proof test has one; give it, or write 100%"
    unstated = rows & table["test_coverage"].not_stated
    faulty = table.refuse(unstated, "test_coverage", message, code="empty")
    if (unstated := rows & table["beta"].not_stated).any():
        message = "is n/a, but a redundant group has a common cause; give it, or write 0%"
        faulty |= table.refuse(unstated & is_redundant(table), "beta", message, code="empty")
    return faulty
