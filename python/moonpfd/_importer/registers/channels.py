"""A vote that has one row for each of its channels, such as PT-101A, PT-101B and PT-101C.

Without legs, the rows of one vote are devices in series in each of its channels. But a tag that
names one device cannot be in each.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator
from string import ascii_lowercase
from typing import NamedTuple

import numpy as np

from ..._formats.cells import label
from ..._formats.coded import Coded, Mask, Places
from ..._formats.numerals import tidy
from ..._listing import listed
from .. import mapping_hints
from ..table import Table
from ..tags import may_name_several
from .other_readings import OtherReadings
from .sorting import Sorting

_LETTERED = re.compile(r"(.*\d)[ _.-]?([a-z])|(.*[^\W\d_]{2})[ _-]+([a-z])")
_NUMBERED = re.compile(r"(.*?[^\W\d_].*?)(\d+)")
_ADVICE = "give each row its leg or, if each is in every channel, set name_confirmed to yes"


class _Channel(NamedTuple):
    """A name as that of one channel: what it shares with the others, and what tells it apart."""

    family: str
    mark: str | int
    #: Whether it is a plant's tag, and not words such as "Relay 1".
    is_tag: bool


def _is_tag(text: str) -> bool:
    return bool(re.search(r"\d\d|-\d", text)) and not re.search(r"[^\W\d_]{5}", text)


def _as_channel(name: str | None) -> _Channel | None:
    if name is None or may_name_several(text := tidy(name)):
        return None
    is_tag = _is_tag(text)
    if found := _LETTERED.fullmatch(text):
        return _Channel(found[1] or found[3], found[2] or found[4], is_tag)
    if found := _NUMBERED.fullmatch(text):
        return _Channel(found[1], int(found[2][-18:]), is_tag)
    return None


def find_legs(table: Table, sorting: Sorting, sound: Mask) -> list[Places]:
    """Give each channel's row its leg, and complain where rows may or may not be channels.

    It gives back the rows of each vote that only words make into legs.
    """
    guessed: list[Places] = []
    votes = table["architecture"].coded
    rows = sound & votes.where(lambda vote: vote and vote[1] > 1) & table["lambda_du"].given
    rows &= ~table["leg"].given & ~table["shared"].values.astype(bool)
    rows &= ~table["name_confirmed"].values.astype(bool)
    if not rows.any():
        return guessed
    of_vote = sorting.owners * len(votes.distinct) + votes.codes
    _move_tags_from_groups(table, rows & ~table["tag"].given, of_vote)

    groups = table["group"].coded.classes(lambda name: name and tidy(name))
    keys = of_vote * (groups.max() + 1) + groups
    channels = table["tag"].coded.map(_as_channel)
    # Where some rows of a vote have legs, the others are in every leg.
    rows &= ~np.isin(keys, keys[sound & table["leg"].given])
    sizes = votes.map(lambda vote: vote[1] if vote else 0).astype(np.intp)
    has_tags = np.isin(keys, keys[rows & channels.astype(bool)])
    are_twins = _are_twins(table, keys, rows, sizes)
    columns = [
        table.cells("tag"),
        table.cells("kind"),
        *(cells for _, cells in table.passed_over()),
    ]
    for places in _sharing(keys, rows & (has_tags | are_twins)):
        size, row = int(sizes[places[0]]), int(table.numbers[places[0]])
        of_rows, tags = channels[places].tolist(), table["tag"].values[places].tolist()
        if legs := _legs(of_rows, size) or (are_twins[places[0]] and _marks_in(tags)):
            table["leg"].set(places, legs)
            table.notes.add("rows_as_legs", *table.numbers[places].tolist())
            # A plant's tag is in one leg, but "Pilot stage 1" may be in each.
            are_lettered_twins = are_twins[places[0]] and legs[0].isalpha()
            if not (are_lettered_twins or all(_is_tag(tidy(tag)) for tag in tags)):
                guessed.append(places)
        elif _has_kin(of_rows) or (are_twins[places[0]] and _are_marked(columns, places)):
            message = f"is empty, but rows of this vote may each be one of its {size} channels"
            table.complain(row, "leg", f"{message}; {_ADVICE}")
    return guessed


def doubt_legs(readings: OtherReadings, guessed: list[Places]) -> None:
    """Have rows that were read as legs judged as devices in series too."""
    for places in guessed:
        tags = readings.table["tag"].values[places]
        function, fields = readings.sorting.owners[places[0]], {"tags": listed(map(repr, tags))}
        lines = mapping_hints.joined(mapping_hints.filled("leg", tag=tag) for tag in tags)
        cells = {place: [{"leg": None}] for place in places.tolist()}
        readings.add(function, "may_be_no_legs", "tag", lines, fields, places[0], in_place_of=cells)


def _sharing(keys: Places, rows: Mask) -> Iterator[Places]:
    """Give the places of each two or more rows that have one key."""
    places = np.flatnonzero(rows)
    _, inverse, counts = np.unique(keys[places], return_inverse=True, return_counts=True)
    places = places[counts[inverse] > 1]
    places = places[np.argsort(keys[places], kind="stable")]
    if len(places):
        yield from np.split(places, np.flatnonzero(np.diff(keys[places])) + 1)


def _are_twins(table: Table, keys: Places, rows: Mask, sizes: Places) -> Mask:
    """Find the votes that have as many rows as channels, and one rate in all of them."""
    places, found = np.flatnonzero(rows), np.zeros(len(rows), bool)
    _, firsts, of_row, counts = np.unique(
        keys[places], return_index=True, return_inverse=True, return_counts=True
    )
    rates = table["lambda_du"].values[places]
    alike = np.bincount(of_row, rates == rates[firsts][of_row], len(counts))
    found[places] = (counts[of_row] == sizes[places]) & (alike[of_row] == sizes[places])
    return found


def _marks_in(names: list[str | None]) -> list[str] | None:
    """Give the letters from A, or the run of numbers, in which alone some names differ."""
    parts = [re.findall(r"\d+|\D", tidy(name or "")) for name in names]
    if len(set(map(len, parts))) > 1:
        return None
    differing = [at_place for at_place in zip(*parts, strict=True) if len(set(at_place)) > 1]
    if len(differing) != 1 or len(set(marks := differing[0])) < len(names):
        return None
    if all(map(str.isdecimal, marks)):
        numbers = [int(mark[-18:]) for mark in marks]
        are_marks = max(numbers) - min(numbers) == len(marks) - 1
    else:
        are_marks = set(marks) == set(ascii_lowercase[: len(marks)])
    # "PT-1A/B" names a whole vote, but "PT-1/A" one channel.
    lists_others = any(
        may_name_several(re.sub(r"(?<=\d)/\w$", "", "".join(pieces))) for pieces in parts
    )
    return [mark.upper() for mark in marks] if are_marks and not lists_others else None


def _are_marked(columns: list[Coded], places: Places) -> bool:
    """Tell whether all that sets some rows apart does so as it would for channels."""
    namings = ([label(cells[place]) or None for place in places] for cells in columns)
    differing = [names for names in namings if len(set(names)) > 1]
    return bool(differing) and all(map(_marks_in, differing))


def _move_tags_from_groups(table: Table, rows: Mask, of_vote: Places) -> None:
    """Find the channels whose tags stand in the column of groups."""
    groups = table["group"].coded
    channels = groups.map(_as_channel)
    if not (rows := rows & channels.astype(bool)).any():
        return
    families = Coded([each and each.family for each in channels.tolist()]).codes
    for places in _sharing(of_vote * (families.max() + 1) + families, rows):
        of_rows, size = channels[places].tolist(), table["architecture"].values[places[0]][1]
        if len({each.mark for each in of_rows}) != size or len(of_rows) != size:
            continue
        is_lettered = isinstance(of_rows[0].mark, str)
        if is_lettered and of_rows[0].is_tag:
            names = table["group"].values[places]
            table["tag"].set(places, names)
            table["group"].set(places, "/".join(names))
        elif is_lettered and len(set(table["lambda_du"].values[places])) == 1:
            table.notes.add("lettered_votes", *table.numbers[places].tolist())
        elif of_rows[0].is_tag:
            message = f"may be one of {size} channels with a row each; give them one group and"
            advice = "a leg each or, if each is a vote of its own, set name_confirmed to yes"
            table.complain(int(table.numbers[places[0]]), "group", f"{message} {advice}")


def _legs(channels: list[_Channel | None], size: int) -> list[str] | None:
    """Give each row's leg, if all are channels, and each leg has the same sorts of device."""
    known = [each for each in channels if each]
    if len(known) < len(channels):
        return None
    if all(isinstance(each.mark, str) for each in known):
        legs = [str(each.mark).upper() for each in known]
    else:
        marks = _marks_by_family(known)
        if any(len(of_family) != size for of_family in marks.values()):
            return None
        legs = [str(marks[each.family].index(each.mark) + 1) for each in known]
    sorts = defaultdict(list)
    for leg, each in zip(legs, known, strict=True):
        sorts[leg].append(re.sub(r"[\W\d]", "", each.family))
    are_alike = len({tuple(sorted(of_leg)) for of_leg in sorts.values()}) == 1
    return legs if len(sorts) == size and are_alike else None


def _marks_by_family(channels: list[_Channel]) -> dict[str, list[str | int]]:
    marks = defaultdict(set)
    for each in channels:
        marks[each.family].add(each.mark)
    return {
        family: sorted(of_family, key=lambda mark: str(mark).zfill(18))
        for family, of_family in marks.items()
    }


def _has_kin(channels: list[_Channel | None]) -> bool:
    """Tell whether two tags differ only as those of two channels do."""
    tags = [each for each in channels if each and (each.is_tag or isinstance(each.mark, str))]
    return any(len(of_family) > 1 for of_family in _marks_by_family(tags).values())
