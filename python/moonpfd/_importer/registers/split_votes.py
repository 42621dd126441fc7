"""Rows of one vote whose groups differ by a slip. Voted apart, they look safer than they are."""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np

from ..._formats.coded import Coded, Places
from ..names import Relation, kinships, settling_lines
from .devices import is_redundant
from .other_readings import OtherReadings
from .outlines import Outlines

#: A word that is long enough for a slip inside it to leave it recognizable.
_WORD = re.compile(r"[^\W\d_]{5,30}")
_VOWELS = "aeiou"


def doubt_split_votes(readings: OtherReadings) -> None:
    """Raise a doubt of a function's like redundant votes whose names nearly equal each other."""
    table, outlines, groups = readings.table, readings.outlines, readings.outlines.groups
    if "group" not in table.positions:
        return
    rows = outlines.sorting.devices & is_redundant(table) & table["group"].given
    places = np.flatnonzero(rows & ~table["name_confirmed"].values.astype(bool))
    names = Coded.as_given(groups.distinct, groups.codes[places])
    split = dict(_split_off(outlines, places, names.codes, names.distinct))
    # Respelling may also part two names, as "valve" from "valves", so it only adds to those found.
    if (respelt := _spelt_alike(names.distinct)) != names.distinct:
        split = dict(_split_off(outlines, places, names.codes, respelt)) | split
    for place, first in sorted(split.items()):
        spelling, other = table["group"].values[[place, first]]
        lines = settling_lines("group", spelling, other)
        fields = {"name": repr(spelling), "other": repr(other)}
        function, joined = outlines.sorting.owners[place], {place: [{"group": other}]}
        readings.add(function, "may_be_one_vote", "group", lines, fields, place, in_place_of=joined)


def _split_off(
    outlines: Outlines, places: Places, codes: Places, spellings: list[str]
) -> Iterator[tuple[int, int]]:
    """Give each row that may belong to another group's vote, with the first row of that vote."""
    meant = _meant(spellings)
    if len(set(meant.tolist())) == len(meant):
        return
    firsts: dict[tuple[int, int, int], int] = {}
    owners, votes = outlines.sorting.owners, outlines.table["architecture"].coded.codes
    for place, name in zip(places.tolist(), meant[codes].tolist(), strict=True):
        first = firsts.setdefault((owners[place], votes[place], name), place)
        # "Train 1 sensors" and "Train 1 valves" are like two parts of one name, but two votes.
        if (
            outlines.groups[first] != outlines.groups[place]
            and len({*outlines.stages_in(np.array([first, place]))}) < 2
        ):
            yield place, first


def _meant(names: list[str]) -> Places:
    """Give one code to the names that may be one, in the singular or the plural."""
    singular = Coded([re.sub(r"(?<=[a-z]{2}[^su\W\d])s\b", "", name) for name in names])
    meant = np.arange(len(singular.distinct))
    for name, relation, others in kinships(singular.distinct):
        if others and relation is not Relation.LISTS:
            meant[name] = meant[others[0]]
    return meant[singular.codes]


def _spelt_alike(names: list[str]) -> list[str]:
    """Give one spelling to each word that the names also hold with a slip."""
    words = set(_WORD.findall("\n".join(names)))
    spelling: dict[str, str] = {}
    for word in sorted(words, key=lambda word: (-len(word), word)):
        for slip in words.intersection(_misspellings(word)):
            spelling.setdefault(slip, spelling.setdefault(word, word))
    if not spelling:
        return names
    return [_WORD.sub(lambda word: spelling.get(word[0], word[0]), name) for name in names]


def _misspellings(word: str) -> Iterator[str]:
    """Drop a letter, swap two, or change a vowel.

    Another first or last letter often marks another vote, as in "hpsensor" and "lpsensor".
    Another consonant often makes another word, as in "header" and "heater".
    """
    for i in range(1, len(word) - 1):
        before, letter, after = word[:i], word[i], word[i + 1 :]
        yield before + after
        yield before + after[0] + letter + after[1:]
        if letter in _VOWELS:
            yield from (before + vowel + after for vowel in _VOWELS)
