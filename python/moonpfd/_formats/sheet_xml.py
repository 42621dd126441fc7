"""The XML of a worksheet and of a workbook's strings, read as a stream.

openpyxl's reader drops what decides a cell's meaning here: superscripts, hidden rows, escapes and
merges. It also makes an object for every empty cell that has a style.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import IO, NamedTuple
from xml.parsers import expat

from .cells import column_number
from .escapes import unescaped

_BLOCK = 1 << 18
_RAISED = str.maketrans("0123456789+-−", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻")
_EMPTY_CELL = re.compile(rb'<c r="[A-Z]+[0-9]+"[^<>]*(?:/>|></c>)')
_EMPTY_ROW = re.compile(rb'<row r="[^<>]*(?:/>|></row>)')
_MERGE = re.compile(rb"""mergeCell [^<>]*?ref=["']([A-Z]+)([0-9]+):([A-Z]+)([0-9]+)["']""")
_ROW_START = re.compile(rb"<(?:\w+:)?row[ >]")
_VALUE_END = re.compile(rb"[/:](?:v|is)>")


class RichText(str):
    """Text in runs, each struck through or not, or with None if that is as its cell's font."""

    runs: list[tuple[str, bool | None]]


class RawCell(NamedTuple):
    """A cell as the file has it. `text` is None without a saved value."""

    column: int
    kind: str
    style: int
    text: str | None
    formula: str | None


class RawRow(NamedTuple):
    """A row with the cells that hold something."""

    number: int
    hidden: bool
    cells: list[RawCell]


def _blocks(xml: IO[bytes]) -> Iterator[bytes]:
    """Cut the stream after tags, so that a pattern for one tag always finds it whole."""
    rest = b""
    while block := xml.read(_BLOCK):
        head, end, tail = block.rpartition(b">")
        if end or len(rest) > 16 * _BLOCK:
            yield rest + head + end
            rest = b""
        rest += tail
    yield rest


def survey(xml: IO[bytes]) -> tuple[int, list[tuple[int, int, int, int]]]:
    """Count the rows with values, and list the merges by their first and last column and row."""
    rows, merges, counted = 0, [], False
    for block in _blocks(xml):
        carried, *others = (bool(_VALUE_END.search(row)) for row in _ROW_START.split(block))
        rows += (carried and not counted) + sum(others)
        counted = others[-1] if others else counted or carried
        for left, top, right, bottom in _MERGE.findall(block):
            columns = column_number(left.decode()), column_number(right.decode())
            merges.append((*columns, int(top), int(bottom)))
    return rows, merges


class Reader:
    """Gathers the rows of a sheet, or the strings of a workbook."""

    def __init__(self) -> None:
        self.strings: list[str] = []
        self.hidden_columns: set[int] = set()
        self._rows: list[RawRow] = []
        self._row = RawRow(0, False, [])
        self._attributes: dict[str, str] = {}
        self._column = -1
        self._columns: dict[str, int] = {}
        self._characters: list[str] = []
        self._text: str | None = None
        self._formula: str | None = None
        self._raised = self._phonetic = False
        self._runs: list[tuple[str, bool | None]] = []
        self._struck: bool | None = None

    def read(self, xml: IO[bytes]) -> Iterator[RawRow]:
        """Give each row that holds something."""
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self._characters.append
        parser.StartDoctypeDeclHandler = _refuse_doctype
        for block in _blocks(xml):
            # Only where every cell gives its own place can the empty ones go unseen.
            if block.count(b"<c ") == block.count(b'<c r="') and b"<c>" not in block:
                block = _EMPTY_ROW.sub(b"", _EMPTY_CELL.sub(b"", block))
            parser.Parse(block)
            yield from self._rows
            self._rows.clear()
        parser.Parse(b"", True)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        self._characters.clear()
        tag = tag.rpartition(":")[2]
        if tag == "c":
            letters = attributes.get("r", "").rstrip("0123456789")
            if letters and letters not in self._columns:
                self._columns[letters] = column_number(letters[:4])
            self._column = self._columns[letters] if letters else self._column + 1
            self._attributes, self._text, self._formula = attributes, None, None
        elif tag == "v":
            pass
        elif tag == "row":
            number = int(attributes.get("r", self._row.number + 1))
            self._row, self._column = RawRow(number, _is_hidden(attributes), []), -1
        elif tag == "si":
            self._text = ""
        elif tag == "vertAlign":
            self._raised = attributes.get("val") == "superscript"
        elif tag == "rPr":
            self._struck = False
        elif tag == "strike":
            self._struck = attributes.get("val", "1") in ("1", "true")
        elif tag == "rPh":
            self._phonetic = True
        elif tag == "col" and _is_hidden(attributes):
            last = min(int(attributes["max"]), 1 << 14)
            self.hidden_columns.update(range(max(int(attributes["min"]) - 1, 0), last))

    def _end(self, tag: str) -> None:
        tag = tag.rpartition(":")[2]
        if tag == "v":
            self._text = "".join(self._characters) or None
        elif tag == "c":
            if self._text is not None or self._formula is not None:
                kind, style = self._attributes.get("t", "n"), int(self._attributes.get("s", 0))
                self._row.cells.append(
                    RawCell(self._column, kind, style, self._with_runs(self._text), self._formula)
                )
        elif tag == "t" and not self._phonetic:
            run = "".join(self._characters)
            run = run.translate(_RAISED) if self._raised else run
            self._text = (self._text or "") + run
            self._runs.append((run, self._struck))
        elif tag == "row" and self._row.cells:
            self._rows.append(self._row)
        elif tag == "si":
            self.strings.append(self._with_runs(unescaped(self._text or "")) or "")
        elif tag == "f":
            self._formula = "".join(self._characters)
        elif tag in ("r", "rPh"):
            self._raised = self._phonetic = False
            self._struck = None

    def _with_runs(self, text: str | None) -> str | None:
        if not self._runs:
            return text
        runs, self._runs = self._runs, []
        if all(struck is None for _, struck in runs):
            return text
        rich = RichText(text)
        rich.runs = runs
        return rich


def _is_hidden(attributes: dict[str, str]) -> bool:
    return attributes.get("hidden") in ("1", "true")


def _refuse_doctype(*_: object) -> None:
    raise ValueError("it has a document type, which no spreadsheet writes")
