"""The devices of a register, joined by their tags to those of a log."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Container, Iterable, Sequence
from functools import partial

import numpy as np

from .._formats.coded import Places
from .._formats.numerals import tidy
from .._importer import mapping_hints
from .._importer.logs.dated import DatedLog, Logged
from .._importer.logs.device_history import histories_of
from .._importer.tags import names_a_device, tag_key, tags_in
from .._notes import Notes
from .._problems import unreadable
from .._progress import Progress, reporting
from .._register.columnar import batches, in_engine
from .._typed.rows import FunctionRows, TypedRow
from .._typed.table import TypedColumns
from .._units import DAY
from .equipment import Device, Equipment, width_of

#: Tests that come within this share of the planned interval may not be full ones.
_TOO_SOON = 0.6


def join(
    functions: Sequence[FunctionRows],
    typed: TypedColumns,
    plants: Sequence[str | None],
    log: DatedLog,
    notes: Notes,
    progress: Progress | None,
) -> Equipment:
    """Give each device its history. `plants` has that of each row, if the register tells."""
    rows = [row for function in functions for row in function.rows]
    owners = np.repeat(np.arange(len(functions)), typed.counts)
    by_plant = any(plants) and any(each.plant for each in log.devices)

    def in_full(tag: str, plant: str | None) -> str:
        return f"{plant} {tag}" if by_plant and plant else tag

    logged: defaultdict[str, list[Logged]] = defaultdict(list)
    for each in log.devices:
        logged[tag_key(in_full(each.tag, each.plant))].append(each)
    tags = [
        _tags_of(row, partial(in_full, plant=plant), logged)
        for row, plant in zip(rows, plants, strict=True)
    ]
    whole = _logged_as_a_whole(functions, tags, logged)
    devices: dict[str, Device] = {}
    named: list[list[Device]] = []
    records: defaultdict[Device, list[Logged]] = defaultdict(list)
    for place, (row, owner) in enumerate(zip(rows, owners.tolist(), strict=True)):
        keyed = tags[place]
        if owner in whole and not keyed.keys() & logged.keys():
            keyed = _every_device(keyed, row, place, functions[owner].sif)
        named.append([devices.setdefault(key, Device(tag)) for key, tag in keyed.items()])
        for device in named[-1]:
            device.add(place, row)
            if owner in whole:
                records[device] += [
                    own for own in logged[whole[owner]] if own not in records[device]
                ]
    for key in whole.values():
        notes.add("record_of_function", about=logged[key][0].tag)
        if any(each.has_failed for each in logged[key]):
            notes.add("failure_of_function", about=logged[key][0].tag)
        del logged[key]

    strangers = []
    for key, own in logged.items():
        listed = [key]
        if key not in devices:
            listed = [tag_key(in_full(tag, own[0].plant)) for tag in tags_in(own[0].tag)]
        if not all(each in devices for each in listed):
            strangers += own
            continue
        if len(listed) > 1:
            notes.add("one_record_for_several", about=own[0].tag)
        for member in listed:
            records[devices[member]] += own
    histories = histories_of(log, list(records.values()), [device.interval for device in records])
    for (device, own), history in zip(
        reporting(records.items(), "Joining", len(records), progress), histories, strict=True
    ):
        if not by_plant:
            _refuse_namesakes(device, [plants[place] for place in device.places], own, log)
        _note_spellings(device, own, notes)
        device.history = history
        if "type" not in log.table.positions:
            _refuse_untyped(device, [rows[place] for place in device.places], own[0].first_row, log)
    log.table.raise_problems()

    votes = _votes(typed)
    unnamed = [max(width_of(row) - len(own), 0) for row, own in zip(rows, named, strict=True)]
    found = Equipment(rows, owners, votes, named, unnamed, devices, strangers)
    for device in devices.values():
        _settle_words(found, device, notes)
    return found


def _tags_of(
    row: TypedRow, in_full: Callable[[str], str], logged: Container[str]
) -> dict[str, str]:
    """Give the tags in a row by their keys."""
    keyed = {tag_key(tag): tag for tag in map(in_full, tags_in(row.tag) if row.tag else ())}
    # A tag may itself hold a stroke, as PT-101/2 may.
    if len(keyed) > 1 and len(keyed) != width_of(row) and not any(key in logged for key in keyed):
        whole = in_full(row.tag)
        return {tag_key(whole): whole} if tag_key(whole) in logged else keyed
    return keyed


def _logged_as_a_whole(
    functions: Sequence[FunctionRows], tags: list[dict[str, str]], logged: Container[str]
) -> dict[int, str]:
    """Give the functions whose names are in the log, and are no device's or other function's."""
    keys = [tag_key(function.sif) for function in functions]
    counts = Counter([*keys, *(key for own in tags for key in own)])
    return {number: key for number, key in enumerate(keys) if key in logged and counts[key] == 1}


def _every_device(keyed: dict[str, str], row: TypedRow, place: int, sif: str) -> dict[str, str]:
    """Name the devices that have no tag of their own, since their function's tests are theirs."""
    # A word may stand in other functions too, whose tests these are not.
    tagged = {key: tag for key, tag in keyed.items() if names_a_device(tag)}
    name = f"{sif}, {row.tag or row.group}"
    for number in range(len(tagged), width_of(row)):
        tagged[f"{place}\n{number}"] = f"{name} ({number + 1})" if width_of(row) > 1 else name
    return tagged


def _votes(typed: TypedColumns) -> Places:
    """Give each row its term in series, as the engine builds them, counted over all functions."""
    votes: list[int] = []
    before = 0
    for batch in batches(typed):
        for _, _, lines in in_engine(batch).models():
            votes += [before + line[0] for line in lines]
            before += max(line[0] for line in lines) + 1
    return np.array(votes, np.intp)


def _refuse_namesakes(
    device: Device, plants: Iterable[str | None], records: list[Logged], log: DatedLog
) -> None:
    """One plant's tests must not be credited to its namesake in another."""
    for file, own in (("register", plants), ("log", (each.plant for each in records))):
        if len(set(own)) > 1:
            message = (
                f"{device.tag!r} is in several plants of the {file}, which the other file does "
                "not tell apart; read a column of both as name_prefix"
            )
            raise unreadable(log.table.source.file, message, records[0].first_row, code="ambiguous")


def _refuse_untyped(device: Device, rows: list[TypedRow], row: int, log: DatedLog) -> None:
    """Partial tests that passed for full ones would hide a full test that is overdue."""
    planned = min((own.test_interval or 0 for own in rows if own.partial_interval), default=0)
    if not (planned and device.history):
        return
    gaps = np.diff(np.unique(np.array(device.history.full_tests) // DAY))
    if len(gaps) and np.median(gaps) * DAY < _TOO_SOON * planned:
        message = (
            f"{device.tag!r} is tested so often that these may be its partial tests; add a column "
            "type, with partial or full"
        )
        log.table.complain(row, "tag", message, mapping_hints.filled("type"))


def _note_spellings(device: Device, records: list[Logged], notes: Notes) -> None:
    for each in records:
        is_other = each.tag != device.tag and tidy(each.tag) != tidy(device.tag)
        if is_other and tag_key(each.tag) == tag_key(device.tag):
            notes.add("near_tags_joined", about=f"{each.tag} = {device.tag}")


def _settle_words(equipment: Equipment, device: Device, notes: Notes) -> None:
    """Deal with a tag that has one history, but may stand for several devices."""
    if len(device.places) == 1:
        return
    is_word = not names_a_device(device.tag)
    legs: defaultdict[int, dict[str, int]] = defaultdict(dict)
    for place in device.places:
        if leg := equipment.rows[place].leg:
            legs[equipment.votes[place]].setdefault(tidy(leg), place)
    for places in (list(own.values()) for own in legs.values()):
        said = {equipment.rows[place].shared for place in places} - {None}
        is_shared = True in said if said else not is_word
        for place in () if is_shared else places[1:]:
            equipment.unnamed[place] = 1
    if is_word and device.history and len(set(equipment.owners[device.places])) > 1:
        notes.add("word_as_one_device", about=device.tag)
