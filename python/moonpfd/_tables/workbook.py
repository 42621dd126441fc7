"""XLSX files, with what a plain read of values loses: percent formats, formulas and merges."""

from __future__ import annotations

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property, lru_cache
from typing import Any

from .._extras import import_extra
from .cells import Cell, Percent, Row, Uncomputed, as_text
from .problems import InputError, unreadable

MAX_UNPACKED_BYTES = 400_000_000

_MERGE = re.compile(rb"""mergeCell [^>]*?ref=["']([A-Z]+[0-9]+:[A-Z]+[0-9]+)["']""")
_LITERAL = re.compile(r'"([^"]*)"|\\(.)')


@contextmanager
def faults_named(file: str) -> Iterator[None]:
    """Turn the many ways in which a damaged workbook fails into one error."""
    try:
        with warnings.catch_warnings():
            # They are about styles and extensions, which do not change a value.
            warnings.filterwarnings("ignore", module="openpyxl")
            yield
    except (InputError, ImportError, MemoryError):
        raise
    except Exception as error:
        raise unreadable(
            file, f"is not a readable XLSX workbook ({error}); save it again as XLSX or CSV"
        ) from error


class Workbook:
    """The sheets of one file. Use it inside `faults_named`."""

    def __init__(self, file: str, content: bytes) -> None:
        self._content = content
        self._archive = zipfile.ZipFile(io.BytesIO(content))
        if sum(part.file_size for part in self._archive.infolist()) > MAX_UNPACKED_BYTES:
            raise unreadable(file, f"unpacks to over {MAX_UNPACKED_BYTES // 10**6} MB; split it")
        self._openpyxl = import_extra("openpyxl", "excel")
        self._formulas = self._load(data_only=False)
        self.sheets: list[str] = [sheet.title for sheet in self._formulas.worksheets]

    def _load(self, *, data_only: bool) -> Any:
        book = self._openpyxl.load_workbook(
            io.BytesIO(self._content), read_only=True, data_only=data_only
        )
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # Some programs declare fewer rows than they write.
        return book

    @cached_property
    def _values(self) -> Any:
        return self._load(data_only=True)

    @cached_property
    def _never_calculated(self) -> bool:
        """Libraries that write formulas save 0 for each, and ask Excel to calculate on opening."""
        return bool(re.search(rb'fullCalcOnLoad="(1|true)"', self._archive.read("xl/workbook.xml")))

    def rows(self, name: str, *, merges: bool = True) -> Iterator[Row]:
        """Give a sheet's numbered rows. A cell merged over several rows counts in each."""
        merged = self._merges(name) if merges else {}
        carried: dict[int, tuple[int, Cell]] = {}
        # The saved values take a second pass, which a sheet without formulas is spared.
        saved: Iterator[tuple[int, Any]] | None = None
        for number, source in enumerate(self._formulas[name].iter_rows(), 1):
            cells = [None if cell.value is None else _value(cell) for cell in source]
            if formulas := [i for i, cell in enumerate(source) if cell.data_type == "f"]:
                saved = saved or enumerate(self._values[name].iter_rows(), 1)
                results = next(row for at, row in saved if at == number)
                for i in formulas:
                    cells[i] = self._result(source[i], results[i])
            for column, (last_row, value) in list(carried.items()):
                cells += [None] * (column + 1 - len(cells))
                cells[column] = value
                if number >= last_row:
                    del carried[column]
            for column, last_row in merged.get(number, ()):
                carried[column] = last_row, cells[column] if column < len(cells) else None
            while cells and cells[-1] is None:
                cells.pop()
            yield number, cells

    def _result(self, formula: Any, saved: Any) -> Cell:
        if saved.value is None and saved.data_type == "str":
            return None
        if saved.value is None or (saved.value == 0 and self._never_calculated):
            return Uncomputed(str(getattr(formula.value, "text", formula.value)))
        return _value(saved)

    def _merges(self, name: str) -> dict[int, list[tuple[int, int]]]:
        """For each row, the column and last row of the merges that start in it."""
        # openpyxl lists merges only if it holds the whole sheet, at ten times the memory.
        found: set[bytes] = set()
        with self._archive.open(self._formulas[name]._worksheet_path) as xml:
            tail = b""
            while block := xml.read(1 << 22):
                found.update(_MERGE.findall(tail + block))
                tail = block[-200:]
        merges: dict[int, list[tuple[int, int]]] = {}
        for reference in found:
            column, first, _, last = self._openpyxl.utils.range_boundaries(reference.decode())
            if last > first:
                merges.setdefault(first, []).append((column - 1, last))
        return merges


def _value(cell: Any) -> Cell:
    value: Cell = cell.value
    if isinstance(value, bool):
        return str(value).upper()
    if not isinstance(value, int | float):
        return value
    percent, unit = _meaning(cell.number_format)
    if percent:
        return Percent(float(value))
    return f"{as_text(value)} {unit}" if unit else value


@lru_cache(maxsize=256)
def _meaning(number_format: str) -> tuple[bool, str]:
    """Tell whether a format scales to percent, and which unit it shows, as ``0 "days"`` does."""
    positive = number_format.partition(";")[0]
    shown = "".join(quoted + escaped for quoted, escaped in _LITERAL.findall(positive)).strip()
    return "%" in _LITERAL.sub("", positive), shown if re.search(r"[^\W\d_]|%", shown) else ""
