"""From a file of any kind to the rows under its header."""

from __future__ import annotations

import hashlib
import os
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import islice
from typing import TypeAlias, TypeVar

from .._naming import stored
from . import delimited, limits
from .caller import column_option, option
from .cells import PartlyStruck, Row, is_blank
from .headers import Column, Vocabulary
from .layout import HEADER_WITHIN, Layout, find_header, is_empty
from .notes import Notes
from .problems import unreadable
from .workbook import Workbook, faults_named

FilePath: TypeAlias = str | os.PathLike[str]
#: Takes the name of a stage, how much of it is done, and how much there is, if that is known.
Progress: TypeAlias = Callable[[str, int, int | None], None]

T = TypeVar("T")

#: Heads the sheet of notes in a workbook that we wrote.
NOTES_HEADER = "What moonpfd passed over or assumed"
_MARKS = {
    "hidden": "hidden, but read like any other",
    "struck": "struck through, but read like any other",
    "stale": "formulas were saved without being calculated, so their values may be out of date",
}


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
    #: What was passed over or assumed on the way here.
    notes: tuple[str, ...] = ()
    #: The positions in `rows` at which another table starts.
    breaks: frozenset[int] = frozenset()
    sha256: str | None = None
    #: The day from which its serial dates count.
    epoch: datetime = datetime(1899, 12, 30)


def read_bytes(path: FilePath) -> bytes:
    """Read a whole file, unless it is too large."""
    with open(path, "rb") as stream:
        size = os.fstat(stream.fileno()).st_size
        content = b"" if size > limits.MAX_BYTES else stream.read(limits.MAX_BYTES + 1)
    if max(size, len(content)) > limits.MAX_BYTES:
        raise unreadable(
            os.fspath(path), f"is larger than {limits.MAX_BYTES // 10**6} MB; split it"
        )
    return content


def load(
    path: FilePath,
    vocabulary: Vocabulary,
    sheet: str | None,
    encoding: str | None,
    progress: Progress | None = None,
) -> Source:
    """Read the table that has some of the known columns. The file's content tells its kind."""
    file, content, notes = os.fspath(path), read_bytes(path), Notes()
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise unreadable(file, "is an old or password-protected Excel file; save it as XLSX or CSV")
    source = Source(
        os.path.abspath(path), file, 0, [], [], None, sha256=hashlib.sha256(content).hexdigest()
    )
    if content.startswith(b"PK\x03\x04"):
        with faults_named(file):
            book = Workbook(file, content)
            name, header_row = _find_sheet(file, book, sheet, vocabulary, notes)
            where = file if len(book.sheets) == 1 else f"{file}, sheet {name!r}"
            rows = _collect(where, book.rows(name), progress)
        source = replace(source, file=where, epoch=book.epoch)
        for mark, numbers in book.marks.items():
            if below := [number for number in numbers if number > header_row]:
                notes.add(_MARKS[mark], *below)
        headers = next(cells for number, cells in rows if number == header_row)
        for i, header in enumerate(headers):
            if isinstance(header, PartlyStruck):
                message = f"the header {header.text!r} has struck characters; delete them"
                raise unreadable(where, message, header_row)
            if i in book.hidden_columns and vocabulary.found_in([header]):
                notes.add("columns that are hidden, but read", about=str(header))
    else:
        if sheet is not None:
            notes.add("a text file has no sheets, so this is not used", about=sheet)
        text = delimited.decode(file, content, encoding)
        found = {
            each: find_header(delimited.first_rows(text, each), vocabulary)
            for each in delimited.DELIMITERS
        }
        delimiter = max(found, key=lambda each: len(found[each][0]))
        if not (header_row := found[delimiter][1]):
            raise unreadable(file, _no_header(vocabulary))
        rows = _collect(file, delimited.rows(file, text, delimiter), progress)
        source = replace(source, delimiter=delimiter)

    layout = Layout(source.file, vocabulary, notes)
    layout.add(rows, header_row)
    if not layout.rows:
        raise unreadable(source.file, "has no rows under its header", header_row)
    source = replace(source, header_row=header_row, header=layout.header, rows=layout.rows)
    return replace(source, notes=notes.lines(), breaks=frozenset(layout.breaks))


def reporting(
    items: Iterable[T], stage: str, total: int | None, progress: Progress | None
) -> Iterator[T]:
    """Pass items on, and tell `progress` about every so many."""
    for done, item in enumerate(items):
        if progress and done % 2000 == 0:
            progress(stage, done, total)
        yield item


def _no_header(vocabulary: Vocabulary) -> str:
    names = ", ".join(column.name for column in vocabulary.columns if column.required)
    return (
        f"has no header in its first {HEADER_WITHIN} rows; expected columns such as {names}. "
        f"Name your own headers with {column_option('HEADER', 'COLUMN')}"
    )


def _find_sheet(
    file: str, book: Workbook, sheet: str | None, vocabulary: Vocabulary, notes: Notes
) -> tuple[str, int]:
    """Choose among the visible sheets: a hidden one may well be an old copy."""
    if sheet is None:
        names = [name for name in book.sheets if name not in book.hidden]
    elif not (names := [name for name in book.sheets if name.casefold() == sheet.casefold()]):
        raise unreadable(file, f"has no sheet {sheet!r}; its sheets are {book.sheets}")
    found = {name: find_header(islice(book.rows(name), 1000), vocabulary) for name in names}

    def needed(known: set[Column]) -> int:
        return sum(column.required for column in known)

    most = max((needed(known) for known, _ in found.values()), default=0)
    # A list of devices has some of a register's columns, but lacks several that it needs.
    tables = [
        name
        for name in names
        if found[name][1] and needed(found[name][0]) >= max(most - 1, min(most, 3))
    ]
    if not tables:
        hidden = f". The hidden sheets {sorted(book.hidden)} are read only by name "
        hidden += f"({option('sheet')})"
        raise unreadable(file, _no_header(vocabulary) + hidden * bool(book.hidden))
    if len(tables) > 1:
        raise unreadable(
            file, f"has such a table on each of the sheets {tables}; choose one ({option('sheet')})"
        )
    for name in book.sheets:
        is_other = sheet is None and name != tables[0] and not book.is_empty(name)
        if is_other and next(book.rows(name), (0, []))[1] != [NOTES_HEADER]:
            notes.add(f"{'hidden ' * (name in book.hidden)}sheets passed over", about=name)
    return tables[0], found[tables[0]][1]


def _collect(file: str, rows: Iterable[Row], progress: Progress | None) -> list[Row]:
    kept: list[Row] = []
    size, most = 0, limits.MAX_COLUMNS
    for number, cells in reporting(rows, "Reading", None, progress):
        size += len(cells)
        limits.check_size(file, len(kept) - 1, size)
        if len(cells) > most and not all(map(is_blank, cells[most:])):
            raise unreadable(file, f"has more than {most} columns; remove some", number)
        if not is_empty(cells):
            kept.append((number, cells[:most]))
    return kept
