"""Rows that hold several: a block of columns for each subsystem, or a column for each date."""

from __future__ import annotations

import datetime
import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple

from .._formats.cells import Cell, Row, as_text, cell_at
from .._formats.numerals import tidy
from . import mapping_hints
from .dates import looks_like_date
from .headers import Vocabulary
from .wording import is_of_whole

#: To give these to the last block alone is the cautious reading, and the usual one.
_OF_VALVES = ("partial_interval", "partial_coverage", "partial_cost", "test_cost")
_BEFORE_A_DATE = re.compile(r"(?i)^((proof )?test|result)s?( of| on)?[:\s]+")
_YEAR = re.compile(r"(?i)([a-z]{3}\.?[ -]|\d\d[./])?(19|20)\d\d(-\d\d)?")


class Header(NamedTuple):
    """The text of each column's header, and the block that stands above or before it, if any."""

    texts: list[str]
    blocks: list[str]
    #: The columns whose block is only that of a column further left.
    carried: Collection[int] = ()


def split_blocks(header: list[str], vocabulary: Vocabulary) -> Header | None:
    """Split headers such as "Sensor voting" into their block's name and their own."""
    if not vocabulary.shapes.blocks:
        return None
    _, usual, *others = vocabulary.shapes.blocks
    keys = [key for text in header if (key := _prefix(text, vocabulary))]
    keys = [key for key in keys if key[1] in (usual, *others)]
    keys = [key for key in keys if not is_of_whole(" ".join(key[0])) or key[1] == usual]
    names = dict.fromkeys(words for words, _ in keys)
    voted = {words for words, column in keys if column == usual}
    with_figures = {words for words, column in keys if column != usual}
    if len(names) < 2 or not (len(voted) > 1 or voted & with_figures):
        return None
    blocks, bare = [""] * len(header), list(header)
    for name in sorted(names, key=len):
        start = re.compile(r"[\s_:]+".join(map(re.escape, name)) + r"[\s_:-]+", re.IGNORECASE)
        for i, text in enumerate(header):
            if match := start.match(text):
                blocks[i], bare[i] = " ".join(name).rstrip(" -"), text[match.end() :]
    return Header(bare, blocks)


def _prefix(text: str, vocabulary: Vocabulary) -> tuple[tuple[str, ...], str] | None:
    """Give the words before the name of a column, and that column."""
    if len(text) > 80 or vocabulary.recognise(text):
        return None
    words = re.split(r"[\s_:]+", text)
    for cut in range(1, min(len(words), 4)):
        if heading := vocabulary.recognise(" ".join(words[cut:])):
            return tuple(words[:cut]), heading.column.name
    return None


class Blocks:
    """The blocks of columns in a header. `names` is empty unless there are several."""

    def __init__(self, header: Header, vocabulary: Vocabulary) -> None:
        self._texts, self._blocks = list(header.texts), list(header.blocks)
        self._carried = header.carried
        self._columns = [h.column if h else None for h in map(vocabulary.recognise, self._texts)]
        self._naming, self._usual, *self._others = vocabulary.shapes.blocks or ("", "")
        self.names = self._find()
        if self.names:
            self._assign()
            inner = [(b, self._texts[i]) for i, b in enumerate(self._blocks) if b in self.names]
            self.names *= len(set(inner)) == len(inner)

    def _having(self, *names: str) -> list[str]:
        pairs = zip(self._blocks, self._columns, strict=True)
        return [block for block, column in pairs if column and column.name in names]

    def _find(self) -> list[str]:
        voted = self._having(self._usual)
        if not voted or len(set(voted) - {""}) < len(voted):
            return []
        # A certificate has no vote, and is a block all the same.
        every = dict.fromkeys(self._having(self._usual, *self._others))
        names = [name for name in every if name in voted or (name and not is_of_whole(name))]
        # Above one table, "Reliability data" over the rates makes no block beside the vote's.
        is_one_table = len(voted) == 1 and voted[0] not in self._having(*self._others)
        return names if len(names) > 1 and not is_one_table else []

    def _assign(self) -> None:
        """Settle the columns that stand between or after the blocks."""
        blocks, counts = self._blocks, Counter(self._columns)
        for i, column in enumerate(self._columns):
            if column and column.for_whole_row and counts[column] == 1:
                blocks[i] = ""
            elif column and column.name in self._others and blocks[i] not in ("", *self.names):
                self._texts[i], self._columns[i] = f"{blocks[i]} {self._texts[i]}", None
            elif not column and i and self._texts[i] and blocks[i - 1] in blocks[i + 1 :]:
                blocks[i] = blocks[i - 1]

    def doubtful(self) -> Iterator[tuple[str, str, str]]:
        """Find the columns that may be the last block's or every block's, with how to settle it."""
        counts = Counter(self._columns)
        for i in reversed(range(len(self._texts))):
            column, text = self._columns[i], self._texts[i]
            if self._blocks[i] not in self.names or column is None:
                continue
            if i not in self._carried or counts[column] > 1:
                return
            if column.name not in _OF_VALVES and not (column.descriptive or column.required):
                message = f"may belong to {self._blocks[i]!r} or to every block; write the block's"
                message += " name above it, or move it before the first block"
                ignored = mapping_hints.as_column(text, "ignore")
                yield text, message, f"{ignored}\n{mapping_hints.filled(column.name)}"

    def unfolded(self, rows: Iterable[Row]) -> tuple[list[str], list[Row]]:
        """Give each block a row of its own."""
        texts, blocks = self._texts, self._blocks
        common = [i for i, block in enumerate(blocks) if block not in self.names]
        inner = list(dict.fromkeys(text for i, text in enumerate(texts) if i not in common))
        positions = {n: {texts[i]: i for i, b in enumerate(blocks) if b == n} for n in self.names}
        naming = [] if self._having(self._naming) else [self._naming]
        unfolded: list[Row] = []
        for number, cells in rows:
            shared, before = [cell_at(cells, i) for i in common], len(unfolded)
            for name, at in positions.items():
                of_block = [cell_at(cells, at[text]) if text in at else None for text in inner]
                if any(map(_is_filled, of_block)):
                    title: list[Cell] = [name] * len(naming)
                    unfolded.append((number, [*shared, *title, *of_block, *cells[len(texts) :]]))
            if len(unfolded) == before:
                unfolded.append((number, shared))
        return [texts[i] for i in common] + naming + inner, unfolded


def dated_columns(header: list[Cell], vocabulary: Vocabulary) -> list[int]:
    """Give the columns that are headed by a date, where they stand for a date and a result."""
    found = {column.name for column in vocabulary.found_in(header)}
    if not vocabulary.shapes.dated or not found or found & set(vocabulary.shapes.dated):
        return []
    return [i for i, c in enumerate(header) if _is_a_time(c) and not vocabulary.ignores(as_text(c))]


def _is_filled(cell: Cell) -> bool:
    return tidy(as_text(cell)) not in ("", "-")


def _is_a_time(header: Cell) -> bool:
    """Take a month or a year for a date too, so that it is refused for the day that it lacks."""
    text = _without_words(as_text(header))
    return isinstance(header, datetime.date) or looks_like_date(text) or bool(_YEAR.fullmatch(text))


def _without_words(header: str) -> str:
    return _BEFORE_A_DATE.sub("", header.strip())


def by_date(
    header: list[str], dated: list[int], rows: Iterable[Row], vocabulary: Vocabulary
) -> tuple[list[str], list[Row]]:
    """Give each cell under a date a row of its own."""
    common = [i for i in range(len(header)) if i not in dated]
    dates = list(map(_without_words, header))
    unfolded: list[Row] = []
    for number, cells in rows:
        shared, beyond = [cell_at(cells, i) for i in common], cells[len(header) :]
        tests = [[dates[i], cells[i]] for i in dated if _is_filled(cell_at(cells, i))]
        unfolded += [(number, [*shared, *test, *beyond]) for test in tests] or [(number, shared)]
    return [header[i] for i in common] + list(vocabulary.shapes.dated), unfolded
