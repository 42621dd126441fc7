"""Which device each row of a log is of. A failure under a wrong tag may never be counted."""

from __future__ import annotations

from collections import Counter, defaultdict
from functools import lru_cache
from itertools import pairwise
from typing import Any

from .._tables import settling
from .._tables.cells import label
from .._tables.coded import Coded
from .._tables.headers import words_in
from .._tables.names import Doubt, doubts, is_identifier, settling_lines
from .._tables.numerals import likeness_key, tidy
from .._tables.table import Table, Values
from .._tables.wording import PLANTS


def device_of(row: Values) -> Any:
    """Give what the rows of one device or campaign have in common."""
    if "tag" in row.values:
        return row.values.get("name_prefix"), _key(row.values["tag"])
    return tidy(row.values["campaign"]) if "campaign" in row.values else None


@lru_cache(maxsize=65_536)
def _key(tag: str) -> tuple[str, ...]:
    return likeness_key(tag)


def settle_tags(table: Table, rows: list[Values], by: int | None) -> None:
    """Give each row its tag, and complain of the tags that are in doubt."""
    is_filled_down = _fill_down(table, rows)
    prefix = None
    for row in rows:
        prefix = row.values["name_prefix"] = tidy(row.values.get("name_prefix", "")) or prefix
    tagged = [row for row in rows if "tag" in row.values]
    _refuse_doubtful(table, tagged, is_filled_down)
    for header, cells in table.passed_over():
        if _names_plants(header):
            _refuse_namesakes(table, tagged, header, cells)
    if by is not None and _names_plants(table.source.header[by]):
        _keep_apart(tagged, table.cells_at(by))


def _fill_down(table: Table, rows: list[Values]) -> bool:
    """Repeat the tags, if the log writes each only on the first of its rows."""
    written = Counter(_key(row.values["tag"]) for row in rows if "tag" in row.values)
    blank = [row for row in rows if "tag" not in row.values and "tag" not in row.faults]
    # One blank among many tags is more likely a gap.
    if not blank or max(written.values(), default=0) > 1 or 2 * len(blank) < len(written):
        return False
    for above, row in pairwise(rows):
        is_blank = "tag" not in row.values and "tag" not in row.faults
        is_next = row.place == above.place + 1 and row.place not in table.source.breaks
        if is_blank and is_next and "tag" in above.values:
            row.values["tag"] = above.values["tag"]
            table.notes.add("without a tag, so taken as a test of the device above", row.row)
    return True


def _refuse_doubtful(table: Table, rows: list[Values], is_filled_down: bool) -> None:
    firsts: dict[tuple[str, ...], Values] = {}
    confirmed = set()
    for row in rows:
        tag = row.values["tag"]
        first = firsts.setdefault(_key(tag), row).values["tag"]
        if first != tag and tidy(first) != tidy(tag):
            text = "near-equal tags are taken as one device"
            table.notes.add(text, row.row, about=f"{tag} = {first}")
        if row.values.get("name_confirmed"):
            confirmed.add(first)
    own = list(firsts.values())
    tags = [row.values["tag"] for row in own]
    found = list(doubts([tidy(tag) for tag in tags]))
    if is_filled_down:
        reason = "seems to describe {}, and to be no device of its own; move it"
        follows = (i for i in range(1, len(tags)) if is_identifier(tags[i - 1]))
        found += [Doubt(i, reason, (i - 1,)) for i in follows if not is_identifier(tags[i])]
    for doubt in found:
        name, reason, others, _ = doubt
        if (tag := tags[name]) not in confirmed:
            other = f"{tags[others[0]]!r} of row {own[others[0]].row}" if others else ""
            same = None if doubt.same_as is None else tags[doubt.same_as]
            message = f"{tag!r} {reason.format(other)}"
            table.complain(own[name].row, "tag", message, settling_lines("tag", tag, same))


def _names_plants(header: str) -> bool:
    return bool(words_in(header) & {*PLANTS, "area"})


def _places(rows: list[Values], cells: Coded) -> dict[Any, list[tuple[Values, str]]]:
    """Give the rows of each device that say where it is."""
    texts, found = cells.map(lambda cell: tidy(label(cell))), defaultdict(list)
    for row in rows:
        if texts[row.place]:
            found[device_of(row)].append((row, texts[row.place]))
    return found


def _refuse_namesakes(table: Table, rows: list[Values], header: str, cells: Coded) -> None:
    lines = settling.as_column(header, "name_prefix", 'or "ignore", if they are one')
    for (first, place), *others in _places(rows, cells).values():
        if row := next((row for row, own in others if own != place), None):
            message = (
                f"{row.values['tag']!r} stands under two values of {header!r}, here and in row "
                f"{first.row}, and may be two devices; name them apart"
            )
            table.complain(row.row, "tag", message, lines)


def _keep_apart(rows: list[Values], cells: Coded) -> None:
    """Take one tag in two plants as two devices, where the user has asked for each plant apart."""
    for own in _places(rows, cells).values():
        if len({place for _, place in own}) > 1:
            for row, place in own:
                row.values["name_prefix"] = place
