"""The follow-up of a register by its test log, from the files to the result."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import replace
from datetime import date
from typing import Literal

import numpy as np

from .._arrays.convert import as_float, as_threads
from .._formats.coded import places_of
from .._importer.dates import read_date
from .._importer.logs.dated import day_of
from .._importer.mapped import options_of
from .._importer.mapping import GivenMapping
from .._importer.source import Input
from .._notes import Notes, framed, note
from .._plant.verification import Route
from .._problems import refuse_notes
from .._progress import Progress
from .._register.columnar import prepared
from .._register.edits import present_rows
from .._register.function import SafetyFunction
from .._register.register import Register, plants_of, route_of
from .._register.verdicts import assess_functions
from .._typed.rows import FunctionRows
from .._typed.table import TypedColumns
from .caveats import common_causes
from .due_dates import dates_of, first_dues, urgency
from .equipment import Device, Equipment
from .joining import join
from .near_tags import near_equal
from .operation import Operation
from .outcomes import FollowUp, KindFollowUp
from .saved_rates import as_designed
from .standing import Standing, WhatIf, functions_from
from .two_files import the_log, the_register
from .updating import Update


def follow_up(
    register: Register | Input,
    log: Input,
    *,
    as_of: date | str | None = None,
    prior_weight: float = 1.0,
    defer: Mapping[str, date | str] | None = None,
    bypass: Collection[str] = (),
    route: Route | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
    start: date | str | None = None,
    date_order: Literal["dmy", "mdy"] | None = None,
    overrides: Mapping[str, str | float] | None = None,
    sheet: str | None = None,
    log_sheet: str | None = None,
    encoding: str | None = None,
    ignore: Collection[str] = (),
    columns: Mapping[str, str] | None = None,
    strict: bool = False,
    mapping: GivenMapping | None = None,
) -> FollowUp:
    """Judge a plant as it is operated: by the failures that its tests found, and by their dates.

    The log is joined to the register by tag. Its failures update the rates of each kind of device,
    and each function is replayed over its real dates. The manual's page on follow-up has the rules.

    Parameters
    ----------
    register : Register, path, binary file or table
        From `read_register`, or what that takes.
    log : path, binary file or table
        A row for each device and test, as `read_records` takes it.
    as_of : date or str, optional
        The day to judge, by default today. Later records are not counted.
    prior_weight : float, default 1
        How many failures a design rate counts for, from 0.001 to 1e9.
    defer : dict, optional
        For some tags, or all devices of some functions, the day of their next full test.
    bypass : list of str, optional
        Tags to take as failed, all at once, for `bypassed_pfd` and `bypass_hours`.
    route, threads, progress
        As for `assess_register`.
    start, date_order
        As for `read_records`.
    overrides, sheet
        As for `read_register`.
    log_sheet : str, optional
        The log's worksheet, where more than one holds records.
    encoding, ignore, columns, strict, mapping
        As for `read_register`, and for both files.

    Returns
    -------
    FollowUp
        The kinds, the devices and the functions, and the register with its updated rates.

    Raises
    ------
    InputError
        With every bad or ambiguous cell of either file.

    Examples
    --------
    >>> files = example_path("register.csv"), example_path("plant-log.csv")
    >>> found = follow_up(*files, as_of="2026-01-01")
    >>> worst = found.functions[0]
    >>> worst.sif, worst.meets_target, worst.moved_by
    ('PSHH-101', False, ('rates', 'late tests'))
    >>> found.devices[0].tag, found.devices[0].overdue_days
    ('XV-101B', 1023)
    """
    prior_weight, threads = as_float("prior_weight", prior_weight), as_threads(threads)
    if not 1e-3 <= prior_weight <= 1e9:
        raise ValueError(f"prior_weight is {prior_weight:g}; it must be from 0.001 to 1e9")
    options = options_of(sheet, encoding, ignore, columns, mapping)
    order = date_order or options.mapping.date_order
    until = None if as_of is None else _as_date("as_of", as_of, order)
    day = until or date.today()
    deferred = _deferrals(defer or {}, day, order)

    plant = the_register(register, options, overrides, strict, progress)
    route_used = route_of(plant, route)
    if isinstance(register, Register):
        log_sheet = log_sheet or sheet
    of_log = options._replace(sheet=log_sheet)
    records = the_log(log, of_log, plant, start, order, until, progress)

    notes, functions = Notes(), _every_function(plant)
    designed = as_designed(list(map(_rows_of, functions)), plant._source.file, notes)
    typed, plants = prepared(TypedColumns.of(designed)), plants_of(plant)
    of_rows = [plants[row.place] for function in designed for row in function.rows]
    equipment = join(designed, typed, of_rows, records, notes, progress)
    what_if = _what_if(
        equipment, functions, deferred, [bypass] if isinstance(bypass, str) else bypass
    )
    near = _note_strangers(equipment, notes)

    update = Update(equipment, designed, prior_weight, notes, progress)
    kinds = update.kinds
    planned = TypedColumns.of(update.functions(f"{records.table.source.name} to {day}"))
    wanted = np.arange(len(functions)) < len(plant.functions)
    operation = Operation(planned, functions, equipment, threads)
    standing = Standing(
        typed,
        operation,
        equipment,
        update,
        day_of(day),
        what_if,
        route_used,
        wanted,
        notes,
        progress,
    )
    on_time = functions_from(operation.planned, threads)[: len(plant.functions)]
    if standing.refused.any():
        assess_functions(plant, [*plant.functions, *on_time], route_used)

    of_log_and_join = (
        *(framed(said, "log: ") for said in records.table.all_notes()),
        *notes.lines(),
    )
    if strict:
        refuse_notes(records.table.source.file, of_log_and_join)
    all_notes = (*(framed(said, "register: ") for said in plant.notes), *of_log_and_join)
    kind_names = {device: kind.name for kind in kinds for device in kind.devices}
    owners = equipment.owners.tolist()
    devices = [
        dates_of(
            device,
            equipment,
            day_of(day),
            what_if.deferred.get(device),
            kind_names.get(device),
            (functions[owners[place]].sif for place in device.places),
        )
        for device in equipment.devices.values()
        if wanted[owners[device.places[0]]]
    ]
    shown = [kind for kind in kinds if wanted[equipment.owners[kind.places]].any()]
    ranked = sorted(range(len(plant.functions)), key=standing.rank)
    operated = tuple(standing.functions[: len(plant.functions)])
    judged_by = [note("intervals_as_operated", day=day)]
    if flattered := [functions[number].sif for number in places_of(standing.has_more & wanted)]:
        judged_by.insert(0, note("dates_left_out", flattered))
    dues = first_dues(devices)
    outcomes = {i: standing.outcome(i, dues.get(functions[i].sif)) for i in ranked}
    plant = replace(plant, _route=route_used)
    return FollowUp(
        kinds=tuple(sorted((kinds[kind] for kind in shown), key=_worst_first)),
        devices=tuple(sorted(devices, key=urgency)),
        functions=tuple(outcomes.values()),
        register=replace(plant, functions=operated, notes=(*judged_by, *all_notes)),
        notes=all_notes,
        updated_register=replace(plant, functions=tuple(on_time), notes=all_notes),
        as_of=day,
        prior_weight=prior_weight,
        bypassed=tuple(device.tag for device in what_if.bypassed),
        tags_without_records=tuple(
            device.tag for device in equipment.devices.values() if device.history is None
        ),
        unknown_tags=tuple(each.tag for each in equipment.strangers),
        near_equal_tags=tuple(near),
        common_causes=tuple(common_causes(shown, equipment)),
        _log=(records.table.source.name, records.table.source.sha256),
        _records={own.sif: standing.records(i) for i, own in outcomes.items() if own.recorded_from},
    )


def _as_date(name: str, value: date | str, order: str | None) -> date:
    if not isinstance(value, date | str):
        raise TypeError(f"{name} is of type {type(value).__name__}; it must be a date or text")
    try:
        return read_date(value, order).date()
    except ValueError as error:
        raise ValueError(f"{name}, {value!r}, {error}") from None


def _deferrals(defer: Mapping[str, date | str], day: date, order: str | None) -> dict[str, date]:
    if not isinstance(defer, Mapping):
        raise TypeError(f"defer is of type {type(defer).__name__}; it must be a dict of dates")
    found = {tag: _as_date(f"the day for {tag!r}", when, order) for tag, when in defer.items()}
    for tag, when in found.items():
        if when < day:
            raise ValueError(
                f"the test of {tag!r} cannot be deferred to {when}, which is before {day}; if it "
                "was done, put it in the log"
            )
    return found


def _what_if(
    equipment: Equipment,
    functions: list[SafetyFunction],
    deferred: dict[str, date],
    bypass: Collection[str],
) -> WhatIf:
    days: dict[Device, int] = {}
    names = [function.sif for function in functions]
    for name, when in sorted(deferred.items(), key=lambda pair: pair[1]):
        days |= dict.fromkeys(equipment.devices_in(name, "defer", names), day_of(when))
    bypassed = (device for tag in bypass for device in equipment.devices_in(tag, "bypass"))
    return WhatIf(days, dict.fromkeys(bypassed))


def _every_function(register: Register) -> list[SafetyFunction]:
    """Add the functions that were left out, since their devices' records tell of the same kinds."""
    if not register.functions:
        raise ValueError("the register has no function to follow up")
    named = {function.sif for function in register.functions}
    return [*register.functions, *(each for each in register._as_read if each.sif not in named)]


def _rows_of(function: SafetyFunction) -> FunctionRows:
    if (rows := present_rows(function)) is None:
        raise ValueError(
            f"{function.sif!r} has a model that no rows describe, so no record can be joined to it"
        )
    return rows._replace(sif=function.sif)


def _note_strangers(equipment: Equipment, notes: Notes) -> list[tuple[str, str]]:
    """Name the log's tags that are in no function, and give those that nearly are."""
    for each in equipment.strangers:
        notes.add("unknown_tags", about=each.tag)
        if each.has_failed:
            notes.add("failures_not_counted", about=each.tag)
    known = [device.tag for device in equipment.devices.values()]
    near = near_equal([each.tag for each in equipment.strangers], known)
    for stranger, tag in near:
        notes.add("near_tags_not_joined", about=f"{stranger} ~ {tag}")
    return near


def _worst_first(kind: KindFollowUp) -> tuple[bool, bool, float]:
    return kind.finding != "worse than designed", not kind.tests, -kind.factor
