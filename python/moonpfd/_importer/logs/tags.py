"""Which device each row of a log is of. A failure under a wrong tag may never be counted."""

from __future__ import annotations

import re
from collections import defaultdict
from difflib import SequenceMatcher
from functools import cached_property

import numpy as np

from ..._formats.cells import label
from ..._formats.coded import Coded, Mask, Places, last_of, places_of
from ..._formats.numerals import tidy
from .. import mapping_hints
from ..names import Kinship, Relation, is_identifier, kinships, settling_lines
from ..table import Table
from ..tags import tag_key
from ..wording import names_plants
from .histories import Kind
from .rows import hours_in, kinds_in
from .shapes import failed_rows

_MOST_PLANTS = 200
_STARTS = (Kind.NEW, Kind.FULL)
#: The gaps between tests that keep to an interval differ by no more than this factor.
_REGULAR = 1.3
#: Two tags are alike from here: one letter in five differs.
_ALIKE = 0.75


def devices_of(table: Table, rows: Mask) -> Places:
    """Give each of some rows the number of its device or campaign, and all others -1."""
    if "tag" in table.positions:
        names, plants, is_named = _tag_keys(table), table["name_prefix"].coded, table["tag"].given
        if len(plants.distinct) > 1:
            names = np.unique(names * len(plants.distinct) + plants.codes, return_inverse=True)[1]
    else:
        names = table["campaign"].coded.classes(lambda name: name and tidy(name))
        is_named = table["campaign"].given
    return np.where(rows & is_named, names, -1)


def _tag_keys(table: Table) -> Places:
    return table["tag"].coded.classes(lambda tag: tag and tag_key(tag))


def first_places(names: Places, rows: Mask) -> Places:
    """Give the first of some rows with each name, from the top."""
    firsts = np.full(names.max(initial=0) + 1, len(rows))
    np.minimum.at(firsts, names[rows], np.flatnonzero(rows))
    return np.sort(firsts[firsts < len(rows)])


class _Histories:
    """The rows that have a tag and a date. A history is their places, in the order of the dates."""

    def __init__(self, table: Table, rows: Mask) -> None:
        self.hours, self.kinds = hours_in(table), kinds_in(table, Kind.FULL)
        self.has_failed, self.devices = failed_rows(table), devices_of(table, rows)
        self.rows = (self.devices >= 0) & ~np.isnan(self.hours)

    @cached_property
    def _sorted(self) -> tuple[Places, Places]:
        places = np.flatnonzero(self.rows)
        places = places[np.lexsort((self.hours[places], self.devices[places]))]
        return places, self.devices[places]

    def at(self, place: int) -> Places:
        """Give the history of a row's device."""
        (places, devices), own = self._sorted, self.devices[place]
        return places[devices.searchsorted(own) : devices.searchsorted(own, "right")]

    def lengths(self) -> Places:
        """Give for each of these rows how many its history has, and for all others 0."""
        lengths = np.zeros(len(self.rows), np.intp)
        lengths[self.rows] = np.bincount(self.devices[self.rows])[self.devices[self.rows]]
        return lengths

    def in_several(self, sites: Places, rows: Mask) -> Mask:
        """Find those of some rows whose device has them in more than one site."""
        pairs = np.unique(np.column_stack([self.devices[rows], sites[rows]]), axis=0)
        return rows & np.isin(self.devices, pairs[1:, 0][np.diff(pairs[:, 0]) == 0])

    def overlap(self, *histories: Places) -> bool:
        """Tell whether each of some histories has several tests, and all ran at the same time."""
        if min(map(len, histories)) < 2:
            return False
        firsts, lasts = ([self.hours[own[end]] for own in histories] for end in (0, -1))
        return bool(max(firsts) < min(lasts))

    def fails_at_first(self, history: Places) -> bool:
        """Tell whether a failure comes no later than what starts the clock."""
        starts = np.isin(self.kinds[history], _STARTS)
        end = starts.argmax() + 1 if starts.any() else len(history)
        return bool(self.has_failed[history[:end]].any())

    def has_gap_at(self, history: Places, hour: float) -> bool:
        """Tell whether a test at some hour would be about when the next was due."""
        hours = np.unique(self.hours[history])
        if len(hours) < 2 or hour < hours[0]:
            return False
        return bool(np.abs(hours - hour).min() > np.diff(hours).min() / 2)

    def is_regular(self, history: Places) -> bool:
        """Tell whether the tests keep to an interval."""
        gaps = np.diff(self.hours[history])
        return bool(len(gaps) > 1 and gaps.max() <= _REGULAR * gaps.min())


def settle_tags(table: Table, rows: Mask, by: int | None) -> None:
    """Give each row its tag and its plant, and complain of the tags that are in doubt."""
    is_filled_down, plants = _fill_down(table, rows), table["name_prefix"]
    if plants.given.any():
        names = plants.coded.map(lambda name: (name and tidy(name)) or None)
        stated = last_of(rows & names.astype(bool))
        plants.clear(plants.given.copy())
        plants.set(stated >= 0, names[stated[stated >= 0]])
    histories = _Histories(table, rows)
    _refuse_doubtful(table, rows & table["tag"].given, histories, is_filled_down)
    _refuse_strays(table, histories)
    for header, cells in table.passed_over():
        if len(cells.distinct) <= _MOST_PLANTS:
            _doubt_namesakes(table, histories, header, _sites(cells))
    if by is not None and names_plants(table.source.header[by]):
        # One tag in two plants is two devices, where the user has asked for each plant apart.
        sites = _sites(table.cells_at(by))
        apart = histories.in_several(sites.codes, histories.rows & sites.where(bool))
        plants.set(apart, sites.map(str)[apart])


def _sites(cells: Coded) -> Coded:
    return cells.changed(lambda cell: tidy(label(cell)))


def _fill_down(table: Table, rows: Mask) -> bool:
    """Repeat the tags, if the log writes each only on the first of its rows."""
    tags = table["tag"]
    if not (blank := rows & ~tags.filled).any():
        return False
    written = _tag_keys(table)[rows & tags.given]
    # One blank among many tags is more likely a gap.
    if len(np.unique(written)) < len(written) or 2 * blank.sum() < len(written):
        return False
    continues = blank & np.append(False, rows[:-1])
    continues &= ~np.isin(np.arange(len(table)), list(table.source.breaks))
    above = last_of(~continues)
    is_filled = continues & tags.given[above]
    tags.set(is_filled, tags.values[above[is_filled]])
    table.note(is_filled, "tag_from_above")
    return True


def _note_spellings(table: Table, rows: Mask, keys: Places, firsts: Places) -> None:
    tags, rows_by_spelling = table["tag"], defaultdict(list)
    first_of = np.zeros(len(table), np.intp)
    first_of[keys[firsts]] = firsts
    for place in places_of(rows & (tags.coded.codes != tags.coded.codes[first_of[keys]])):
        spellings = tags.values[place], tags.values[first_of[keys[place]]]
        rows_by_spelling[spellings].append(int(table.numbers[place]))
    for (tag, first), own in rows_by_spelling.items():
        if tidy(tag) != tidy(first):
            table.notes.add("tags_merged", *own, about=f"{tag} = {first}")


def _refuse_doubtful(table: Table, rows: Mask, histories: _Histories, is_filled_down: bool) -> None:
    keys = _tag_keys(table)
    firsts = first_places(keys, rows)
    _note_spellings(table, rows, keys, firsts)
    is_confirmed = np.isin(keys[firsts], keys[rows & table["name_confirmed"].coded.where(bool)])
    tags, numbers = table["tag"].values[firsts].tolist(), table.numbers[firsts].tolist()
    found = list(kinships([tidy(tag) for tag in tags]))
    if is_filled_down:
        follows = (i for i in range(1, len(tags)) if is_identifier(tags[i - 1]))
        described = (i for i in follows if not is_identifier(tags[i]))
        found += (Kinship(i, Relation.DESCRIBES, (i - 1,)) for i in described)
    for name, relation, others in (each for each in found if not is_confirmed[each.name]):
        tag, row = tags[name], numbers[name]
        other = (f"{tags[i]!r} of row {numbers[i]}" for i in others[:1])
        reason = f"{tag!r} {relation.format(*other)}"
        if relation is Relation.EXTENDS:
            both = [histories.at(firsts[i]) for i in (name, others[0])]
            if histories.overlap(*both):
                continue
            # Read apart, one device loses only time, unless a failure comes before a clock starts.
            if not any(map(histories.fails_at_first, both)):
                table.notes.add("tags_read_apart", row, reason=reason)
                continue
        is_one = relation in (Relation.SLIP, Relation.CONTINUES, Relation.DESCRIBES) and others
        lines = settling_lines("tag", tag, tags[others[0]] if is_one else None)
        table.complain(row, "tag", f"{reason}; give each device one tag of its own", lines)


def _refuse_strays(table: Table, histories: _Histories) -> None:
    """Notice a failure under a tag that has no other row, where a like tag lacks a test."""
    tags, lengths = table["tag"].values, histories.lengths()
    strays = (lengths == 1) & histories.has_failed & ~table["name_confirmed"].coded.where(bool)
    if not strays.any():
        return
    by_number = defaultdict(list)
    for place in first_places(histories.devices, lengths > 2).tolist():
        history = histories.at(place)
        by_number[_number_in(tags[history[0]])].append(history)
    for stray in places_of(strays):
        tag, row = tags[stray], int(table.numbers[stray])
        for history in by_number[_number_in(tag)]:
            other = tags[history[0]]
            if are_alike(tag, other) and histories.has_gap_at(history, histories.hours[stray]):
                message = f"{tag!r} has only this row, where {other!r} of row"
                message += f" {table.numbers[history[0]]} lacks a test; spell them alike if they"
                lines = settling_lines("tag", tag, None)
                table.complain(row, "tag", f"{message} are one device", lines)


def are_alike(tag: str, other: str) -> bool:
    """Tell whether one tag may be a slip for another."""
    return SequenceMatcher(None, tidy(tag), tidy(other)).ratio() >= _ALIKE


def _number_in(tag: str) -> str:
    """Give a tag's loop number, which few tags share, or else the whole tag."""
    return str([tag, *re.findall(r"\d\d+", tag)][-1])


def _doubt_namesakes(table: Table, histories: _Histories, header: str, sites: Coded) -> None:
    """Notice a column by which a tag has two histories at once."""
    is_of_plants, doubled = names_plants(header), []
    full = histories.rows & (histories.kinds == Kind.FULL) & sites.where(bool)
    for place in first_places(histories.devices, histories.in_several(sites.codes, full)).tolist():
        history = histories.at(place)
        history = history[full[history]]
        codes = sites.codes[history]
        parts = [history[codes == code] for code in dict.fromkeys(codes.tolist())]
        if not (is_of_plants or all(map(histories.is_regular, parts))):
            return  # It is of the tests, and not of the devices.
        if histories.overlap(*parts[:2]):
            doubled.append((parts[0][0], parts[1][0]))
    for first, place in doubled:
        row, tag = int(table.numbers[place]), table["tag"].values[place]
        if not is_of_plants:
            table.notes.add("tag_in_two_places", row, about=header)
            continue
        message = f"{tag!r} stands under two values of {header!r}, here and in row"
        message += f" {table.numbers[first]}, and may be two devices; name them apart"
        table.complain(row, "tag", message, mapping_hints.open_columns("name_prefix", header))
