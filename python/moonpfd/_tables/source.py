"""From a file of any kind to the rows under its header."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import TypeAlias, TypeVar

from .._naming import stored
from . import delimited
from .cells import Row, as_text, is_blank
from .headers import Column, recognise
from .problems import unreadable
from .workbook import Workbook, faults_named

MAX_BYTES = 100_000_000
MAX_ROWS = 1_000_000
MAX_COLUMNS = 500
MAX_CELLS = 30_000_000

FilePath: TypeAlias = str | os.PathLike[str]
#: Takes the name of a stage, how much of it is done, and how much there is, if that is known.
Progress: TypeAlias = Callable[[str, int, int | None], None]

T = TypeVar("T")

_HEADER_WITHIN = 50


@stored
@dataclass(frozen=True)
class Source:
    """A header and the rows under it that are not blank.

    `file` is the path as messages name it, with any sheet. `delimiter` is None for a workbook.
    """

    path: str
    file: str
    header_row: int
    header: list[str]
    rows: list[Row]
    delimiter: str | None


def load(
    path: FilePath,
    columns: Sequence[Column],
    sheet: str | None,
    encoding: str | None,
    progress: Progress | None = None,
) -> Source:
    """Read the table that has some of `columns`. The file's content tells its kind."""
    file = os.fspath(path)
    with open(path, "rb") as stream:
        content = (
            b""
            if (size := os.fstat(stream.fileno()).st_size) > MAX_BYTES
            else stream.read(MAX_BYTES + 1)
        )
    if max(size, len(content)) > MAX_BYTES:
        raise unreadable(file, f"is larger than {MAX_BYTES // 10**6} MB; split it")
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise unreadable(file, "is an old or password-protected Excel file; save it as XLSX or CSV")
    if content.startswith(b"PK\x03\x04"):
        with faults_named(file):
            book = Workbook(file, content)
            name, header_row = _find_sheet(file, book, sheet, columns)
            where = file if len(book.sheets) == 1 else f"{file}, sheet {name!r}"
            return _collect(file, where, book.rows(name), header_row, None, progress)

    text = delimited.decode(file, content, encoding)
    if max(text.count("\n"), text.count("\r")) > 2 * MAX_ROWS + _HEADER_WITHIN:
        raise unreadable(file, f"has more than {MAX_ROWS:,} rows; split it")
    found = {
        each: _find_header(delimited.first_rows(text, each), columns)
        for each in delimited.DELIMITERS
    }
    delimiter = max(found, key=lambda each: found[each][0])
    if not found[delimiter][0]:
        raise unreadable(file, _no_header(columns))
    return _collect(
        file, file, delimited.rows(file, text, delimiter), found[delimiter][1], delimiter, progress
    )


def reporting(
    items: Iterable[T], stage: str, total: int | None, progress: Progress | None
) -> Iterator[T]:
    """Pass items on, and tell `progress` about every so many."""
    for done, item in enumerate(items):
        if progress and done % 2000 == 0:
            progress(stage, done, total)
        yield item


def _no_header(columns: Sequence[Column]) -> str:
    names = ", ".join(column.name for column in columns if column.required)
    return f"has no header in its first {_HEADER_WITHIN} rows; expected columns such as {names}"


def _find_header(rows: Iterable[Row], columns: Sequence[Column]) -> tuple[int, int]:
    """Give the most known columns in any early row, if at least two, and that row's number."""
    best = (0, 0)
    for number, cells in islice((row for row in rows if any(row[1])), _HEADER_WITHIN):
        headings = (
            recognise(cell, columns) for cell in cells[:MAX_COLUMNS] if isinstance(cell, str)
        )
        known = {heading.column for heading in headings if heading}
        if len(known) > max(best[0], 1):
            best = (len(known), number)
    return best


def _find_sheet(
    file: str, book: Workbook, sheet: str | None, columns: Sequence[Column]
) -> tuple[str, int]:
    names = [name for name in book.sheets if sheet is None or name.casefold() == sheet.casefold()]
    if not names:
        raise unreadable(file, f"has no sheet {sheet!r}; its sheets are {book.sheets}")
    found = {
        name: _find_header(islice(book.rows(name, merges=False), 1000), columns) for name in names
    }
    most = max(known for known, _ in found.values())
    tables = [name for name in names if most and found[name][0] >= min(most, 4)]
    if not tables:
        raise unreadable(file, _no_header(columns))
    if len(tables) > 1:
        raise unreadable(
            file, f"has such a table on each of the sheets {tables}; choose one (--sheet)"
        )
    return tables[0], found[tables[0]][1]


def _collect(
    path: str,
    file: str,
    rows: Iterable[Row],
    header_row: int,
    delimiter: str | None,
    progress: Progress | None,
) -> Source:
    kept: list[Row] = []
    size = 0
    for number, cells in reporting(rows, "Reading", None, progress):
        size += len(cells)
        if number > 2 * MAX_ROWS or len(kept) > MAX_ROWS or size > MAX_CELLS:
            raise unreadable(
                file, f"has more than {MAX_ROWS:,} rows or {MAX_CELLS:,} cells; split it"
            )
        if number < header_row or all(map(is_blank, cells)):
            continue
        if not all(map(is_blank, cells[MAX_COLUMNS:])):
            raise unreadable(file, f"has more than {MAX_COLUMNS} columns; remove some", number)
        # Printed reports repeat their header on each page.
        if not kept or cells != kept[0][1]:
            kept.append((number, cells))
    if len(kept) < 2:
        raise unreadable(file, "has no rows under its header", header_row)
    return Source(
        os.path.abspath(path),
        file,
        header_row,
        [as_text(cell).strip() for cell in kept[0][1]],
        kept[1:],
        delimiter,
    )
