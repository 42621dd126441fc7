"""From the rows of a sheet to one header and the rows under it, however they are laid out."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable
from itertools import islice

from .cells import Cell, Row, as_text, cell_at, is_blank, label
from .headers import Column, Vocabulary
from .limits import MAX_COLUMNS
from .notes import Notes
from .numerals import tidy
from .problems import unreadable

HEADER_WITHIN = 50
_MENTIONS_UNITS = re.compile(r"(?i)%|/ ?[hy]\b|\b(fits?|fpmh|per|hours|days|weeks|months|years)\b")
_NO_UNIT = re.compile(r"(?i)[-–—\[\]() ]*(units?:?|moon|n/a|text)?[\])]?")
_UNIT = re.compile(r"(?P<name>.*?)(?:[(\[](?P<bracketed>.*)[)\]]| in (?P<named>.*))?", re.DOTALL)


def is_empty(cells: list[Cell]) -> bool:
    """Tell whether a row holds nothing but space."""
    return all(map(is_blank, cells))


def find_header(rows: Iterable[Row], vocabulary: Vocabulary) -> tuple[set[Column], int]:
    """Give the known columns in the first row that heads a table, and that row's number."""
    early = islice((row for row in rows if not is_empty(row[1])), HEADER_WITHIN)
    found = [(vocabulary.found_in(_suffixes(cells, vocabulary)), number) for number, cells in early]
    enough = min(max((len(known) for known, _ in found), default=0), 4)
    return next(((known, n) for known, n in found if len(known) >= max(enough, 2)), (set(), 0))


def _suffixes(cells: list[Cell], vocabulary: Vocabulary) -> list[str]:
    """Give the headers, less the names of any blocks that they start with."""
    texts = [cell for cell in cells[:MAX_COLUMNS] if isinstance(cell, str)]
    split = _split_blocks(texts, vocabulary)
    return texts if split is None else split[1]


def _split_blocks(header: list[str], vocabulary: Vocabulary) -> tuple[list[str], list[str]] | None:
    """Split headers such as "Sensor voting" into their block's name and their own."""
    if vocabulary.blocks is None:
        return None
    names = []
    for text in header:
        words = (
            re.split(r"[\s_:]+", text) if len(text) <= 80 and not vocabulary.recognise(text) else []
        )
        for cut in range(1, min(len(words), 4)):
            heading = vocabulary.recognise(" ".join(words[cut:]))
            if heading and heading.column.name == vocabulary.blocks[0]:
                names.append(words[:cut])
                break
    if len(names) < 2:
        return None
    blocks, own = [""] * len(header), list(header)
    for name in sorted(names, key=len):
        start = re.compile(r"[\s_:]+".join(map(re.escape, name)) + r"[\s_:-]+", re.IGNORECASE)
        for i, text in enumerate(header):
            if match := start.match(text):
                blocks[i], own[i] = " ".join(name).rstrip(" -"), text[match.end() :]
    return blocks, own


class Layout:
    """Joins header rows, tables that follow one another, and blocks of columns."""

    def __init__(self, file: str, vocabulary: Vocabulary, notes: Notes) -> None:
        self._file, self._vocabulary, self._notes = file, vocabulary, notes
        self.header: list[str] = []
        self.rows: list[Row] = []
        #: The positions in `rows` at which another table starts.
        self.breaks: set[int] = set()

    def add(self, rows: list[Row], header_row: int) -> None:
        """Take the rows of a sheet that are not blank."""
        start = next(i for i, row in enumerate(rows) if row[0] >= header_row)
        starts = [start, *self._later_headers(rows, start)]
        tops = [i - (i > 0 and self._is_upper(rows[i - 1], rows[i])) for i in starts]
        for number, cells in rows[: tops[0]]:
            texts = {label(cell) for cell in cells if not is_blank(cell)}
            # A title is no loss, unless it may say what the figures are in.
            if len(texts) > 1 or any(map(_MENTIONS_UNITS.search, texts)):
                self._notes.add("passed over, being above the header", number)
        for top, first, end in zip(tops, starts, [*tops[1:], len(rows)], strict=True):
            lines = rows[top : first + 1]
            while (
                first + 1 < end
                and len(lines) < 4
                and self._is_lower(lines[-1], rows[first + 1], lines)
            ):
                first += 1
                lines.append(rows[first])
            blocks, header = self._compose(lines)
            self._append(lines[-1][0], *self._unfold(blocks, header, rows[first + 1 : end]))

    def _later_headers(self, rows: list[Row], start: int) -> Iterable[int]:
        header = rows[start][1]
        headings = [self._vocabulary.recognise(label(cell)) for cell in header]
        figures = [i for i, heading in enumerate(headings) if heading and heading.column.quantity]
        enough = min(len(self._vocabulary.found_in(header)), 3)
        last = start
        for i in range(start + 1, len(rows)):
            cells = rows[i][1]
            # Most rows show at once that they hold figures.
            if figures and as_text(cell_at(cells, figures[0]))[:1].isdigit():
                continue
            if cells == header or len(self._vocabulary.found_in(cells)) >= max(enough, 2):
                is_second_line = last == i - 1 and self._is_lower(rows[last], rows[i], [rows[last]])
                if not is_second_line:
                    yield (last := i)

    def _is_upper(self, row: Row, header: Row) -> bool:
        """Tell whether the row just above a header belongs to it."""
        filled = [cell for cell in row[1] if not is_blank(cell)]
        if row[0] != header[0] - 1 or any(
            not isinstance(c, str) or self._is_figure(c) for c in filled
        ):
            return False
        # A title starts at the left edge, and stands alone.
        edge = next(i for i, cell in enumerate(header[1]) if not is_blank(cell))
        return len(set(filled)) > 1 or all(map(is_blank, row[1][: edge + 1]))

    def _is_figure(self, text: str) -> bool:
        return bool(re.match(r"\s*[.,]?\d", text)) and not self._is_unit(text)

    def _is_lower(self, above: Row, row: Row, lines: list[Row]) -> bool:
        """Tell whether a row under a header gives its units, or the rest of its names."""
        says_something = False
        for i, cell in enumerate(row[1]):
            if is_blank(cell) or cell == cell_at(above[1], i) or _NO_UNIT.fullmatch(label(cell)):
                continue
            if not isinstance(cell, str) or self._is_figure(cell):
                return False
            uppers = (self._vocabulary.recognise(label(cell_at(line[1], i))) for line in lines)
            upper = next(filter(None, uppers), None)
            if upper and upper.column.quantity is None:
                return False
            says_something |= bool(upper or self._vocabulary.recognise(cell) or self._is_unit(cell))
        return says_something and row[0] == above[0] + 1

    def _is_unit(self, text: str) -> bool:
        return any(c.quantity and c.quantity.unit(_bare(text)) for c in self._vocabulary.columns)

    def _compose(self, lines: list[Row]) -> tuple[list[str], list[str]]:
        """Give each column's block and header."""
        width = max(len(cells) for _, cells in lines)
        texts = [[label(cell_at(cells, i)) for i in range(width)] for _, cells in lines]
        blocks, header = (
            [""] * width,
            texts[0] if len(lines) > 1 else [as_text(c).strip() for c in lines[0][1]],
        )
        for (number, _), lower in zip(lines[1:], texts[1:], strict=True):
            carried, kind = "", None
            for i, (upper, own) in enumerate(zip(list(header), lower, strict=True)):
                heading = self._vocabulary.recognise(own)
                quantity = heading and heading.column.quantity
                if upper:
                    carried, kind = upper if own and own != upper else "", quantity
                if heading and own != upper:
                    blocks[i] = carried
                header[i] = self._joined(upper, own)
                # A merged cell that was saved as CSV is left in its first column alone.
                if carried and not upper and own and (guess := self._joined(carried, own)) != own:
                    is_name = guess.endswith(own) and self._vocabulary.recognise(guess)
                    if is_name or (quantity and quantity is kind):
                        header[i] = guess
                        self._notes.add("an upper header is taken to cover", number, about=guess)
                kind = kind if quantity is kind else None
        return _split_blocks(header, self._vocabulary) or (blocks, header)

    def _joined(self, upper: str, lower: str) -> str:
        recognise = self._vocabulary.recognise
        if not upper or not lower or upper == lower or _NO_UNIT.fullmatch(lower):
            return upper or lower
        parts = _UNIT.fullmatch(upper)
        assert parts is not None
        unit = parts["bracketed"] or parts["named"] or upper
        for name in (f"{parts['name'].strip()} {lower}", lower):
            if not self._is_unit(lower) and (heading := recognise(name)):
                quantity = heading.column.quantity
                has_unit = quantity and not heading.unit and quantity.unit(_bare(unit))
                return f"{name} ({unit})" if has_unit else name
        stem = parts["name"].strip() if parts["bracketed"] and self._is_unit(lower) else upper
        return f"{stem} ({lower.strip('()[]')})"

    def _unfold(
        self, blocks: list[str], header: list[str], rows: list[Row]
    ) -> tuple[list[str], list[Row]]:
        """Give each block of columns a row of its own."""
        headings = [self._vocabulary.recognise(text) for text in header]
        key, name = self._vocabulary.blocks or ("", "")
        keyed = [blocks[i] for i, each in enumerate(headings) if each and each.column.name == key]
        if len(keyed) < 2 or len(set(keyed) - {""}) < len(keyed):
            return header, rows
        counts = Counter(each.column for each in headings if each)
        for i, each in enumerate(headings):
            if each and each.column.for_whole_row and counts[each.column] == 1:
                blocks[i] = ""
            elif not each and i and header[i] and blocks[i - 1] in blocks[i + 1 :]:
                blocks[i] = blocks[i - 1]
        common = [i for i, block in enumerate(blocks) if block not in keyed]
        inner = [i for i, block in enumerate(blocks) if block in keyed]
        names = list(dict.fromkeys(header[i] for i in inner))
        if len({(blocks[i], header[i]) for i in inner}) < len(inner):
            return header, rows
        is_named = any(each and each.column.name == name for each in headings)
        unfolded: list[Row] = []
        for number, cells in rows:
            shared, before = [cell_at(cells, i) for i in common], len(unfolded)
            for block in keyed:
                own = {header[i]: cell_at(cells, i) for i in inner if blocks[i] == block}
                if any(tidy(as_text(cell)) not in ("", "-") for cell in own.values()):
                    title: list[Cell] = [] if is_named else [block]
                    unfolded.append(
                        (number, [*shared, *title, *map(own.get, names), *cells[len(header) :]])
                    )
            if len(unfolded) == before:
                unfolded.append((number, shared))
        return [header[i] for i in common] + [name] * (not is_named) + names, unfolded

    def _append(self, number: int, header: list[str], rows: list[Row]) -> None:
        """Add a table, with any columns that those before it lack."""
        if not self.header or header == self.header:
            self.header = header
            self.rows += rows
            return
        required = {column for column in self._vocabulary.found_in(self.header) if column.required}
        if missing := sorted(c.name for c in required - self._vocabulary.found_in(header)):
            raise unreadable(
                self._file,
                f"starts another table, without {', '.join(missing)}; move it to a sheet "
                f"of its own",
                number,
            )
        places: list[int] = []
        for text in header:
            free = (i for i, known in enumerate(self.header) if known == text and i not in places)
            places.append(next(free, len(self.header)))
            self.header += [text] * (places[-1] == len(self.header))
        self.breaks.add(len(self.rows))
        for row, cells in rows:
            moved: list[Cell] = [None] * len(self.header)
            for place, cell in zip(places, cells, strict=False):
                moved[place] = cell
            self.rows.append((row, moved + cells[len(places) :]))


def _bare(text: str) -> str:
    return tidy(text).strip("()[] ")
