"""XLSX files, with what a plain read of values loses: formats, formulas, merges and marks."""

from __future__ import annotations

import datetime
import io
import math
import posixpath
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any

from .._extras import import_extra
from .._problems import InputError, unreadable
from . import limits, number_formats, sheet_xml
from .cells import Cell, Formatted, Row, Uncomputed, Unreadable, cell_at
from .escapes import unescaped

_MOST_MERGED_CELLS = 5_000_000


@contextmanager
def faults_named(file: str) -> Iterator[None]:
    """Turn the many ways in which a damaged workbook fails into one error."""
    try:
        yield
    except (InputError, ImportError, MemoryError):
        raise
    except Exception as error:
        raise unreadable(
            file, f"is not a readable XLSX workbook ({error}); save it again as XLSX or CSV"
        ) from error


def _is_on(value: str | None) -> bool:
    return value in ("1", "true")


def _links_of(part: str) -> str:
    folder, name = posixpath.split(part)
    return posixpath.join(folder, "_rels", f"{name}.rels")


def _listed(styles: Any, name: str) -> Iterator[Any]:
    """Give the entries of a list of styles. Cells name them by position, so none may be lost."""
    for entry in styles.iterfind(f"{{*}}{name}/*"):
        if entry.tag.endswith("AlternateContent"):
            yield from entry.findall("{*}Fallback/*") or entry.findall("{*}Choice[1]/*")
        else:
            yield entry


def _strikes(rich: sheet_xml.RichText, font_is_struck: bool) -> tuple[Cell, bool]:
    """Give a cell of rich text, and whether all of it is struck through."""
    runs = [(text, font_is_struck if struck is None else struck) for text, struck in rich.runs]
    kinds = {struck for text, struck in runs if text.strip()}
    if len(kinds) < 2:
        return unescaped("".join(text for text, _ in runs)), any(kinds)
    marked = "".join(f"~~{text}~~" if struck else text for text, struck in runs)
    return Unreadable(unescaped(marked), "has struck characters; delete them"), False


class Workbook:
    """The sheets of one file, plain or Strict Open XML. Use it inside `faults_named`."""

    def __init__(self, file: str, content: bytes) -> None:
        self._file, self._archive = file, zipfile.ZipFile(io.BytesIO(content))
        parts = self._archive.namelist()
        if "content.xml" in parts and "mimetype" in parts:
            raise unreadable(file, "is an OpenDocument (ODS) file; save it as XLSX or CSV")
        if "xl/workbook.bin" in parts:
            raise unreadable(file, "is a binary Excel (XLSB) file; save it as XLSX or CSV")
        if sum(part.file_size for part in self._archive.infolist()) > limits.MAX_UNPACKED_BYTES:
            raise unreadable(
                file,
                f"unpacks to over {limits.MAX_UNPACKED_BYTES // 10**6} MB; split it",
                code="too_large",
            )
        self._parse = import_extra("defusedxml.ElementTree", "excel").fromstring
        path = next(part for kind, part in self._links("").values() if kind == "officeDocument")
        book, links = self._parse(self._archive.read(path)), self._links(path)
        self._parts = dict(links.values())

        self._paths: dict[str, str] = {}
        self.hidden: set[str] = set()
        for sheet in book.iterfind("{*}sheets/{*}sheet"):
            kind, part = links[next(v for key, v in sheet.items() if key.endswith("}id"))]
            if kind == "worksheet":
                name = unescaped(sheet.get("name"))
                self._paths[name] = part
                self.hidden |= set() if sheet.get("state", "visible") == "visible" else {name}
        self.sheets = list(self._paths)
        is_1904 = any(_is_on(each.get("date1904")) for each in book.iterfind("{*}workbookPr"))
        self.epoch = datetime.datetime(1904, 1, 1) if is_1904 else datetime.datetime(1899, 12, 30)
        # Libraries that write formulas save 0 for each, and ask Excel to calculate on opening.
        self._never_calculated = any(
            _is_on(each.get("fullCalcOnLoad")) for each in book.iterfind("{*}calcPr")
        )
        self._may_be_stale = self._never_calculated or any(
            each.get("calcCompleted") in ("0", "false")
            or (each.get("calcMode") == "manual" and not _is_on(each.get("calcOnSave", "1")))
            for each in book.iterfind("{*}calcPr")
        )
        self._surveys = {name: self._survey(name) for name in self.sheets}
        #: What the last pass over a sheet found.
        self.marks: dict[str, list[int]] = {}
        self.hidden_columns: set[int] = set()
        #: The row and the column of each formula whose value is 0.
        self.zeros: list[tuple[int, int]] = []

    def _links(self, part: str) -> dict[str, tuple[str, str]]:
        """Give the kind and the path of each part that `part` refers to."""
        folder, links = posixpath.dirname(part), self._parse(self._archive.read(_links_of(part)))
        return {
            link.get("Id"): (
                link.get("Type").rpartition("/")[2],
                posixpath.normpath(posixpath.join("/", folder, link.get("Target"))).lstrip("/"),
            )
            for link in links
        }

    def _survey(self, name: str) -> tuple[int, list[tuple[int, int, int, int]]]:
        with self._archive.open(self._paths[name]) as xml:
            rows, merges = sheet_xml.survey(xml)
        limits.check_size(f"{self._file}, sheet {name!r}", rows - 1, limits.MAX_ROWS)
        return rows, merges

    def is_empty(self, name: str) -> bool:
        """Tell whether a sheet holds no value."""
        return not self._surveys[name][0]

    def comments(self, name: str) -> Iterator[tuple[int, str]]:
        """Give the row and the text of each comment on a sheet's cells."""
        present, sheet = set(self._archive.namelist()), self._paths[name]
        for kind, part in self._links(sheet).values() if _links_of(sheet) in present else ():
            if kind == "comments" and part in present:
                for comment in self._parse(self._archive.read(part)).iterfind(".//{*}comment"):
                    text = "".join(run.text or "" for run in comment.iterfind(".//{*}t"))
                    yield int(re.sub(r"\D", "", comment.get("ref"))), " ".join(text.split())

    @cached_property
    def _strings(self) -> list[str]:
        reader = sheet_xml.Reader()
        if "sharedStrings" in self._parts:
            with self._archive.open(self._parts["sharedStrings"]) as xml:
                list(reader.read(xml))
        return reader.strings

    @cached_property
    def _styles(self) -> list[tuple[str, bool]]:
        """Each style's number format, and whether its text is struck through."""
        if "styles" not in self._parts:
            return []
        styles = self._parse(self._archive.read(self._parts["styles"]))
        # The gaps in the built-in formats are the dates of East Asian locales.
        codes: dict[int, Any] = dict.fromkeys((*range(27, 37), *range(50, 59)), "yyyy-mm-dd")
        codes |= import_extra("openpyxl.styles.numbers", "excel").BUILTIN_FORMATS
        for each in _listed(styles, "numFmts"):
            codes[int(each.get("numFmtId"))] = each.get("formatCode")
        struck = {
            str(i)
            for i, font in enumerate(_listed(styles, "fonts"))
            if any(_is_on(strike.get("val", "1")) for strike in font.iterfind("{*}strike"))
        }
        return [
            (codes.get(int(each.get("numFmtId", 0)), "General"), each.get("fontId") in struck)
            for each in _listed(styles, "cellXfs")
        ]

    def rows(self, name: str) -> Iterator[Row]:
        """Give the numbered rows that hold something. A merged cell fills all that it covers."""
        reader, styles = sheet_xml.Reader(), self._styles
        self.marks = {"hidden": [], "struck": [], "stale": []}
        self.hidden_columns, self.zeros = reader.hidden_columns, []
        waiting = sorted(self._surveys[name][1], key=lambda merge: -merge[2])
        carried: list[tuple[int, int, int, Cell]] = []
        spread = 0
        with self._archive.open(self._paths[name]) as xml:
            for number, is_hidden, raw in reader.read(xml):
                cells: list[Cell] = []
                is_struck = False
                for cell in raw:
                    code, struck = styles[cell.style] if cell.style < len(styles) else ("", False)
                    if (value := self._value(cell, code)) is None:
                        continue
                    if cell.formula is not None and getattr(value, "value", value) == 0:
                        self.zeros.append((number, cell.column))
                    if isinstance(value, sheet_xml.RichText):
                        value, struck = _strikes(value, struck)
                    # One cell past the limit is enough for the file to be refused.
                    column = min(cell.column, limits.MAX_COLUMNS)
                    cells += [None] * (column + 1 - len(cells))
                    cells[column], is_struck = value, is_struck or struck
                while waiting and waiting[-1][2] <= number:
                    left, right, top, bottom = waiting.pop()
                    if top == number and (value := cell_at(cells, left)) is not None:
                        carried.append((left, min(right + 1, limits.MAX_COLUMNS), bottom, value))
                carried = [merge for merge in carried if merge[2] >= number]
                for left, end, _, value in carried:
                    cells += [None] * (end - len(cells))
                    cells[left:end] = [value] * (end - left)
                    spread += end - left
                if spread > _MOST_MERGED_CELLS:
                    raise unreadable(
                        self._file, "has too many merged cells; unmerge them", code="too_large"
                    )
                if is_hidden:
                    self.marks["hidden"].append(number)
                if is_struck:
                    self.marks["struck"].append(number)
                if self._may_be_stale and any(None not in (c.formula, c.text) for c in raw):
                    self.marks["stale"].append(number)
                yield number, cells

    def _value(self, cell: sheet_xml.RawCell, code: str) -> Cell:
        _, kind, _, text, formula = cell
        if text is None:
            is_empty_text = kind == "str" and not self._never_calculated
            return None if is_empty_text else Uncomputed(f"={formula}")
        if kind == "s":
            return self._strings[int(text)]
        if kind == "b":
            return "TRUE" if _is_on(text) else "FALSE"
        if kind == "d":
            return (
                datetime.datetime.fromisoformat(text).replace(tzinfo=None) if "-" in text else text
            )
        if kind != "n":
            return text if isinstance(text, sheet_xml.RichText) else unescaped(text)
        number = float(text)
        if formula is not None and number == 0 and self._never_calculated:
            return Uncomputed(f"={formula}")
        if code in ("General", "") or not math.isfinite(number):
            return number
        shows = number_formats.kind(code, number)
        if shows not in ("date", "clock"):
            return Formatted(number, code)
        if not 0 <= number < 2_900_000:
            return "#VALUE!"
        moment = self.epoch + datetime.timedelta(seconds=round(number * 86_400))
        return moment.time() if shows == "clock" and number < 1 else moment
