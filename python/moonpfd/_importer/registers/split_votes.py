"""Rows of one vote whose groups differ by a slip. Voted apart, they look safer than they are."""

from __future__ import annotations

import re

from ..._formats.coded import Coded
from ..._typed.doubts import Doubt
from ..names import CONTINUED, settling_lines
from ..tags import slip_keys
from .channels import sharing
from .devices import is_redundant
from .other_readings import OtherReadings


def doubt_split_votes(readings: OtherReadings) -> None:
    """Raise a doubt of a function's like redundant votes whose names nearly equal each other."""
    table, groups, votes = readings.table, readings.groups, readings.table["architecture"].coded
    rows = readings.sorting.devices & is_redundant(table) & table["group"].given
    rows &= ~table["name_confirmed"].values.astype(bool)
    names = re.sub(r"[^\W\d_]{5,}", _skeleton, CONTINUED.sub("", "\n".join(groups.distinct)))
    meant = Coded(slip_keys(names.split("\n")), groups.codes)
    if len(meant.distinct) == len(groups.distinct):
        return
    keys = (readings.sorting.owners * len(votes.distinct) + votes.codes) * len(rows) + meant.codes
    for first, *others in sharing(keys, rows):
        for place in (place for place in others if groups[place] != groups[first]):
            name, other = table["group"].values[[place, first]]
            fields = {"name": repr(name), "other": repr(other)}
            doubt = Doubt("may_be_one_vote", fields, "group", settling_lines("group", name, other))
            readings.add(place, doubt._replace(in_place_of={int(place): [{"group": other}]}))


def _skeleton(found: re.Match[str]) -> str:
    """Give what is left of a word by a plural, a wrong vowel, or doubled or swapped letters.

    Another first or last letter often marks another vote, as in "hpsensor" and "lpsensor".
    """
    word = re.sub("e?s?$", "", found[0])
    consonants = "".join(sorted(set(word[1:]) - set("aeiou")))
    return word[0] + consonants + word[-1].strip("bcdfghklmnprstvz")
