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

from ..._formats.coded import Coded, Mask, Places
from ..._formats.numerals import tidy
from ..._listing import listed
from ..._typed.doubts import Doubt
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
    if found := _LETTERED.fullmatch(text):
        return _Channel(found[1] or found[3], found[2] or found[4], _is_tag(text))
    if found := _NUMBERED.fullmatch(text):
        return _Channel(found[1], int(found[2][-18:]), _is_tag(text))
    return None


def find_legs(table: Table, sorting: Sorting, sound: Mask) -> list[Places]:
    """Give each channel's row its leg. Give back the votes that only words make into legs."""
    votes, guessed = table["architecture"].coded, list[Places]()
    rows = sound & votes.where(lambda vote: vote and vote[1] > 1) & table["lambda_du"].given
    rows &= ~table["leg"].given & ~table["shared"].values.astype(bool)
    rows &= ~table["name_confirmed"].values.astype(bool)
    if not rows.any():
        return guessed
    of_vote = sorting.owners * len(votes.distinct) + votes.codes
    _move_tags_from_groups(table, rows & ~table["tag"].given, of_vote)
    groups = table["group"].coded.classes(lambda name: name and tidy(name))
    keys = of_vote * (groups.max() + 1) + groups
    # Where some rows of a vote have legs, the others are in every leg.
    rows &= ~np.isin(keys, keys[sound & table["leg"].given])
    is_one = table["tag"].coded.where(lambda tag: tag and not _lists_others(tidy(tag)))
    for places in sharing(keys, rows & np.isin(keys, keys[rows & is_one])):
        size, tags = votes[places[0]][1], table["tag"].values[places].tolist()
        channels, are_twins = list(map(_as_channel, tags)), _are_twins(table, places, size)
        if legs := _legs(channels, size) or (
            are_twins and is_one[places].all() and _marks_in(tags)
        ):
            table["leg"].set(places, legs)
            table.notes.add("rows_as_legs", *table.numbers[places].tolist())
            # A plant's tag is in one leg, but "Pilot stage 1" may be in each.
            if not ((are_twins and legs[0].isalpha()) or all(map(_is_tag, tags))):
                guessed.append(places)
        elif _has_kin(channels):
            message = f"is empty, but {tags[0]!r} may be one of the {size} channels of its vote"
            table.complain(int(table.numbers[places[0]]), "leg", f"{message}; {_ADVICE}")
    rates = np.unique(table["lambda_du"].values, return_inverse=True)[1]
    rows &= ~table["tag"].given & ~table["quantity"].given
    for places in sharing(keys * len(rows) + rates, rows):
        if len(places) == votes[places[0]][1]:
            table.notes.add("may_be_channels", *table.numbers[places].tolist())
    return guessed


def doubt_legs(readings: OtherReadings, guessed: list[Places]) -> None:
    """Have rows that were read as legs judged as devices in series too."""
    for places in guessed:
        tags = readings.table["tag"].values[places]
        lines = mapping_hints.joined(mapping_hints.filled("leg", tag=tag) for tag in tags)
        fields, cells = {"tags": listed(map(repr, tags))}, {p: [{"leg": None}] for p in places}
        readings.add(places[0], Doubt("may_be_no_legs", fields, "tag", lines, in_place_of=cells))


def sharing(keys: Places, rows: Mask) -> Iterator[Places]:
    """Give the places of each two or more rows that have one key."""
    places = np.flatnonzero(rows)
    _, inverse, counts = np.unique(keys[places], return_inverse=True, return_counts=True)
    places = places[counts[inverse] > 1]
    places = places[np.argsort(keys[places], kind="stable")]
    if len(places):
        yield from np.split(places, np.flatnonzero(np.diff(keys[places])) + 1)


def _are_twins(table: Table, places: Places, size: int) -> bool:
    return len(places) == size and len(set(table["lambda_du"].values[places])) == 1


def _lists_others(text: str) -> bool:
    """Tell "PT-1A/B", which names a whole vote, from "PT-1/A", which is one channel."""
    return may_name_several(re.sub(r"(?<=\d)/\w$", "", text))


def _marks_in(names: list[str]) -> list[str] | None:
    """Give the letters from A, or the run of numbers, in which alone some names differ."""
    parts = [re.findall(r"\d+|\D", tidy(name)) for name in names]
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
    return [mark.upper() for mark in marks] if are_marks else None


def _move_tags_from_groups(table: Table, rows: Mask, of_vote: Places) -> None:
    """Find the channels whose tags stand in the column of groups."""
    groups = table["group"].coded
    channels = groups.map(_as_channel)
    if not (rows := rows & channels.astype(bool)).any():
        return
    families = Coded([each and each.family for each in channels.tolist()]).codes
    for places in sharing(of_vote * (families.max() + 1) + families, rows):
        of_rows, size = channels[places].tolist(), table["architecture"].values[places[0]][1]
        if len({each.mark for each in of_rows}) != size or len(of_rows) != size:
            continue
        is_lettered = isinstance(of_rows[0].mark, str)
        if is_lettered and of_rows[0].is_tag:
            names = table["group"].values[places]
            table["tag"].set(places, names)
            table["group"].set(places, "/".join(names))
        elif is_lettered and _are_twins(table, places, size):
            table.notes.add("may_be_channels", *table.numbers[places].tolist())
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
    return {family: sorted(own, key=lambda m: str(m).zfill(18)) for family, own in marks.items()}


def _has_kin(channels: list[_Channel | None]) -> bool:
    """Tell whether two tags differ only as those of two channels do."""
    tags = [each for each in channels if each and (each.is_tag or isinstance(each.mark, str))]
    return any(len(of_family) > 1 for of_family in _marks_by_family(tags).values())
