"""Rows that hold several: a block of columns for each subsystem, or a column for each date."""

from __future__ import annotations

import datetime
import re
from collections import Counter
from collections.abc import Iterable, Iterator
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
    carried: frozenset[int] = frozenset()


def split_blocks(header: list[str], vocabulary: Vocabulary) -> Header | None:
    """Split headers such as "Sensor voting" into their block's name and their own."""
    if not vocabulary.shapes.blocks:
        return None
    _, usual, *others = vocabulary.shapes.blocks
    keys = [key for text in header if (key := _prefix(text, vocabulary, {usual, *others}))]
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


def _prefix(
    text: str, vocabulary: Vocabulary, keys: set[str]
) -> tuple[tuple[str, ...], str] | None:
    """Give the words before the name of a column that makes a block, and that column."""
    if len(text) > 80 or vocabulary.recognise(text):
        return None
    words = re.split(r"[\s_:]+", text)
    for cut in range(1, min(len(words), 4)):
        if heading := vocabulary.recognise(" ".join(words[cut:])):
            return (
                (tuple(words[:cut]), heading.column.name) if heading.column.name in keys else None
            )
    return None


class Blocks:
    """The blocks of columns in a header. `names` is empty unless there are several."""

    def __init__(self, header: Header, vocabulary: Vocabulary) -> None:
        self._texts, self._blocks = list(header.texts), list(header.blocks)
        self._carried = header.carried
        self._columns = [
            each.column if each else None for each in map(vocabulary.recognise, self._texts)
        ]
        self._naming, self._usual, *self._others = vocabulary.shapes.blocks or ("", "")
        self.names = self._find()
        if self.names:
            self._assign()
            inner = [
                pair
                for pair in zip(self._blocks, self._texts, strict=True)
                if pair[0] in self.names
            ]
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
                message = (
                    f"may belong to {self._blocks[i]!r} or to every block; write the block's name "
                    "above it, or move it before the first block"
                )
                ignored = mapping_hints.as_column(text, "ignore")
                lines = f"{ignored}\n{mapping_hints.filled(column.name)}"
                yield text, message, lines

    def unfolded(self, rows: Iterable[Row]) -> tuple[list[str], list[Row]]:
        """Give each block a row of its own."""
        texts, blocks = self._texts, self._blocks
        common = [i for i, block in enumerate(blocks) if block not in self.names]
        inner = list(
            dict.fromkeys(t for t, b in zip(texts, blocks, strict=True) if b in self.names)
        )
        positions = {
            name: {texts[i]: i for i, block in enumerate(blocks) if block == name}
            for name in self.names
        }
        naming = [] if self._having(self._naming) else [self._naming]
        unfolded: list[Row] = []
        for number, cells in rows:
            shared, before = [cell_at(cells, i) for i in common], len(unfolded)
            for name, at in positions.items():
                of_block = [cell_at(cells, at[text]) if text in at else None for text in inner]
                if any(tidy(as_text(cell)) not in ("", "-") for cell in of_block):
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
    return [
        i
        for i, cell in enumerate(header)
        if _is_a_time(cell) and not vocabulary.ignores(as_text(cell))
    ]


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
        tests = [
            [dates[i], cells[i]] for i in dated if tidy(as_text(cell_at(cells, i))) not in ("", "-")
        ]
        unfolded += [(number, [*shared, *test, *beyond]) for test in tests] or [(number, shared)]
    return [header[i] for i in common] + list(vocabulary.shapes.dated), unfolded
