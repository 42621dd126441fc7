"""From a file of any kind to the rows under its header."""

from __future__ import annotations

import hashlib
import os
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import islice
from typing import IO, Any, NamedTuple, TypeAlias

import numpy as np

from .._caller import column_option, option
from .._formats import delimited, frames, limits
from .._formats.cells import Row, Unreadable, as_text, is_blank, label
from .._formats.numerals import tidy
from .._formats.sheet import Sheet
from .._formats.workbook import Workbook, faults_named
from .._formats.writing import NOTES_HEADER, FilePath
from .._listing import listed
from .._naming import stored
from .._notes import Note, Notes
from .._problems import InputError, unreadable
from .._progress import Progress, reporting
from . import mapping_hints
from .dates import looks_like_date
from .headers import Column, Vocabulary
from .layout import HEADER_WITHIN, Layout, find_header, first_row_of_words, fullest_row, is_empty

#: A path, a binary file, or a table of pandas, Polars or Arrow, none of which need be installed.
Input: TypeAlias = FilePath | IO[bytes] | Any
#: Begins the sheet of help in the empty register that we wrote.
HELP_HEADER = "How moonpfd reads the register"
_MARKS = {"hidden": "hidden_rows", "struck": "struck_rows", "stale": "stale_formulas"}


@stored
@dataclass(frozen=True)
class Source:
    """A header and the rows under it that are not blank.

    `file` is the path as messages name it, with any sheet. `path` is empty for what is in memory.
    `delimiter` is None for all but text.
    """

    path: str
    file: str
    header_row: int
    header: list[str]
    #: A `Sheet`, unless it has been through a pickle.
    rows: Sequence[Row]
    delimiter: str | None
    #: What was passed over or assumed on the way here.
    notes: tuple[Note, ...] = ()
    #: The positions in `rows` at which another table starts.
    breaks: frozenset[int] = frozenset()
    sha256: str | None = None
    #: The day from which its serial dates count.
    epoch: datetime = datetime(1899, 12, 30)
    #: The texts of each row above a header. Row 0 is the name of the sheet.
    titles: tuple[tuple[int, tuple[str, ...]], ...] = ()
    #: How many of its first columns stand as in the file. Others are unfolded, or added.
    in_place: int = 0
    #: The row's number and the column's position, in the file, of each formula that gives 0.
    zero_formulas: tuple[tuple[int, int], ...] = ()

    @property
    def name(self) -> str:
        """The `file` without its folder, which differs from one machine to the next."""
        file, comma, sheet = self.file.partition(", sheet ")
        return os.path.basename(self.path or file) + comma + sheet


class Request(NamedTuple):
    """What a reader looks for in a source, and what the user has said of it."""

    vocabulary: Vocabulary
    sheet: str | None = None
    encoding: str | None = None
    #: The letters by which a mapping names columns.
    letters: Collection[str] = ()
    #: Tidied texts: a row with one of them in a cell is passed over.
    ignored_rows: Collection[str] = ()
    progress: Progress | None = None
    #: Whether a table may have a header alone, as one part of a larger one may.
    may_be_empty: bool = False
    #: The sheet that a mapping names. The plant's other documents may be no workbooks.
    usual_sheet: str | None = None
    most_rows: int = limits.MAX_ROWS


def is_file(given: Input) -> bool:
    """Tell a path or an open file from a table in memory."""
    return isinstance(given, str | os.PathLike) or callable(getattr(given, "read", None))


def chosen(source: Input, path: FilePath | None) -> Input:
    """Give a reader's first argument, which may also come under its earlier name."""
    if (source is None) == (path is None):
        raise TypeError("give one source: a path, a binary file or a table")
    return path if source is None else source


def read_bytes(path: FilePath) -> bytes:
    """Read a whole file, unless it is too large."""
    with open(path, "rb") as stream:
        _check_bytes(os.fspath(path), os.fstat(stream.fileno()).st_size)
        return _read_stream(os.fspath(path), stream)


def _check_bytes(file: str, size: int) -> None:
    if size > limits.MAX_BYTES:
        message = f"is larger than {limits.MAX_BYTES // 10**6} MB; split it"
        raise unreadable(file, message, code="too_large")


def _read_stream(file: str, stream: IO[bytes]) -> bytes:
    """Read to the end. A socket or a pipe may give less than is asked for."""
    if isinstance(stream.read(0), str):
        raise TypeError(f'{file} is open as text; open it as binary, with "rb"')
    blocks, size = [], 0
    while block := stream.read(1 << 24):
        blocks.append(block)
        _check_bytes(file, size := size + len(block))
    return b"".join(blocks)


def load(given: Input, request: Request) -> tuple[Source, dict[str, str]]:
    """Read the table that has some of the known columns, and the header that each letter names."""
    notes = Notes()
    source, rows = _open(given, request, notes)
    layout = Layout(source.file, request.vocabulary, notes, request.letters)
    layout.add(_without_ignored(rows, source.header_row, request, notes), source.header_row)
    if not (layout.rows or request.may_be_empty):
        message = "has no rows under its header"
        raise unreadable(source.file, message, source.header_row, code="empty")
    named = [title for title in source.titles if tidy(title[1][0]) not in request.ignored_rows]
    source = replace(source, header=layout.header, rows=Sheet.of(layout.rows), notes=notes.lines())
    source = replace(source, breaks=frozenset(layout.breaks), titles=(*named, *layout.titles))
    in_place = 0 if layout.is_rearranged else len(layout.header)
    return replace(source, in_place=in_place), layout.lettered


def _open(given: Input, request: Request, notes: Notes) -> tuple[Source, Sheet]:
    """Give a source that knows where its header is, and its rows. Content tells a file's kind."""
    if not is_file(given):
        source = Source("", frames.NAME, 0, [], [], None)
        return _open_frame(source, frames.as_frame(given), request, notes)
    if isinstance(given, str | os.PathLike):
        file, content = os.fspath(given), read_bytes(given)
    else:
        name = getattr(given, "name", None)
        file = name if isinstance(name, str) else "file"
        content = _read_stream(file, given)
    path = os.path.abspath(file) if os.path.isfile(file) else ""
    source = Source(path, file, 0, [], [], None, sha256=hashlib.sha256(content).hexdigest())
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise unreadable(file, "is an old or password-protected Excel file; save it as XLSX or CSV")
    if content.startswith(b"PK\x03\x04"):
        return _open_workbook(source, content, request, notes)
    if content.startswith(b"PAR1"):
        frame = frames.read_parquet(file, content, request.most_rows)
        return _open_frame(source, frame, request, notes)
    return _open_text(source, delimited.decode(file, content, request.encoding), request, notes)


def _open_frame(source: Source, frame: Any, request: Request, notes: Notes) -> tuple[Source, Sheet]:
    if request.sheet is not None:
        notes.add("no_sheets", about=request.sheet)
    rows = _without_empty(frames.sheet_of(source.file, frame, request.most_rows))
    if not (header_row := _header_of(early := list(rows[:200]), request)[1]):
        raise _no_header(source.file, early, request.vocabulary)
    return replace(source, header_row=header_row), rows


def _open_text(source: Source, text: str, request: Request, notes: Notes) -> tuple[Source, Sheet]:
    if request.sheet is not None:
        notes.add("no_sheets", about=request.sheet)
    starts = {each: delimited.first_rows(text, each) for each in delimited.DELIMITERS}
    found = {each: _header_of(rows, request) for each, rows in starts.items()}

    def fit(each: str) -> tuple[int, int]:
        known, number = found[each]
        return len(known), len(starts[each][number - 1][1]) if number and not known else 0

    delimiter = max(found, key=fit)
    if not (header_row := found[delimiter][1]):
        widest = max(starts.values(), key=lambda rows: len(fullest_row(rows)[1]))
        raise _no_header(source.file, widest, request.vocabulary)
    lines = delimited.rows(source.file, text, delimiter, header_row, request.most_rows)
    rows = _collect(source.file, lines, request)
    return replace(source, header_row=header_row, delimiter=delimiter), rows


def _open_workbook(
    source: Source, content: bytes, request: Request, notes: Notes
) -> tuple[Source, Sheet]:
    with faults_named(source.file):
        book = Workbook(source.file, content)
        name, header_row = _find_sheet(source.file, book, request, notes)
        file = source.file if len(book.sheets) == 1 else f"{source.file}, sheet {name!r}"
        rows = _collect(file, book.rows(name), request)
        comments = list(book.comments(name))
    if comments:
        notes.add("comments_passed_over", *(row for row, _ in comments))
    for mark, numbers in book.marks.items():
        if below := [number for number in numbers if number > header_row]:
            notes.add(_MARKS[mark], *below)
    for i, header in enumerate(rows[int(np.searchsorted(rows.numbers, header_row))][1]):
        if isinstance(header, Unreadable):
            raise unreadable(file, f"the header {header.text!r} {header.fault}", header_row)
        if i in book.hidden_columns and request.vocabulary.found_in([header]):
            notes.add("hidden_columns", about=str(header))
    source = replace(source, file=file, header_row=header_row, epoch=book.epoch)
    source = replace(source, zero_formulas=tuple(book.zeros))
    # A comment on a header may give its unit, as a title may.
    above = ((row, (text,)) for row, text in comments if text and row <= header_row)
    return replace(source, titles=((0, (name,)), *above)), rows


def _header_of(rows: list[Row], request: Request) -> tuple[set[Column], int]:
    known, number = find_header(rows, request.vocabulary)
    return known, number or (first_row_of_words(rows) if request.letters else 0)


def _without_ignored(rows: Sheet, header_row: int, request: Request, notes: Notes) -> Sheet:
    if not request.ignored_rows:
        return rows
    columns = range(len(rows.columns))
    is_kept = rows.all_hold(lambda cell: tidy(label(cell)) not in request.ignored_rows, columns)
    is_kept |= rows.numbers == header_row
    if not is_kept.all():
        notes.add("rows_ignored", *rows.numbers[~is_kept].tolist())
    return rows.take(is_kept)


def _without_empty(rows: Sheet) -> Sheet:
    is_empty = rows.all_hold(is_blank, range(len(rows.columns)))
    return rows.take(~is_empty) if is_empty.any() else rows


def _no_header(file: str, rows: list[Row], vocabulary: Vocabulary, more: str = "") -> InputError:
    """Say what is expected, and what stands in the row that is most like a header."""
    names = [column.name for column in vocabulary.columns if column.required]
    number = fullest_row(rows)[0]
    texts = [repr(label(cell)) for row, cells in rows if row == number for cell in cells if cell]
    message = f"has no header in its first {HEADER_WITHIN} rows; expected columns such as "
    message += ", ".join(names) + (f", but row {number} has {listed(texts)}" if number else "")
    message += f". Name your own headers with {column_option('HEADER', 'COLUMN')}"
    below = (cells for row, cells in rows[:HEADER_WITHIN] if row > number)
    if any(sum(map(looks_like_date, map(as_text, cells))) > 2 for cells in below):
        message += ". If a row has the dates of several tests, give each test a row of its own"
    lines = mapping_hints.joined(map(mapping_hints.header_of, names[:5]))
    return unreadable(file, message + more, mapping=lines, code="missing_column")


def _find_sheet(file: str, book: Workbook, request: Request, notes: Notes) -> tuple[str, int]:
    """Choose among the visible sheets: a hidden one may well be an old copy."""
    sheet = request.usual_sheet if request.sheet is None else request.sheet
    if sheet is None:
        names = [name for name in book.sheets if name not in book.hidden]
    elif not (names := [name for name in book.sheets if name.casefold() == sheet.casefold()]):
        raise unreadable(file, f"has no sheet {sheet!r}; its sheets are {book.sheets}")
    starts = {name: list(islice(book.rows(name), 1000)) for name in names}
    found = {name: _header_of(rows, request) for name, rows in starts.items()}
    needed = {name: sum(column.required for column in found[name][0]) for name in names}
    most = max(needed.values(), default=0)
    # A list of devices has some of a register's columns, but lacks several that it needs.
    tables = [n for n in names if found[n][1] and needed[n] >= max(most - 1, min(most, 3))]
    if not tables:
        hidden = f". The hidden sheets {sorted(book.hidden)} are read only by name "
        hidden += f"({option('sheet')})"
        longest = max(starts.values(), key=len, default=[])
        raise _no_header(file, longest, request.vocabulary, hidden if book.hidden else "")
    if len(tables) > 1:
        message = f"has such a table on each of the sheets {tables}; choose one ({option('sheet')})"
        lines = mapping_hints.sheet(mapping_hints.UNKNOWN)
        raise unreadable(file, message, mapping=lines, code="ambiguous")
    for name in book.sheets:
        is_other = sheet is None and name != tables[0] and not book.is_empty(name)
        if is_other and next(book.rows(name), (0, []))[1] not in ([NOTES_HEADER], [HELP_HEADER]):
            code = "hidden_sheets_passed_over" if name in book.hidden else "sheets_passed_over"
            notes.add(code, about=name)
    return tables[0], found[tables[0]][1]


def _collect(file: str, rows: Iterable[Row], request: Request) -> Sheet:
    rows = reporting(rows, "Reading", None, request.progress)
    return Sheet.of(_within_limits(file, rows, request.most_rows))


def _within_limits(file: str, rows: Iterable[Row], most_rows: int) -> Iterator[Row]:
    """Give the rows that are not empty, until they have too many cells."""
    kept, widest, most = 0, 0, limits.MAX_COLUMNS
    for row in rows:
        if (width := len(row[1])) > most:
            if not all(map(is_blank, row[1][most:])):
                message = f"has more than {most} columns; remove some"
                raise unreadable(file, message, row[0], code="too_large")
            row, width = (row[0], row[1][:most]), most
        if is_empty(row[1]):
            continue
        kept += 1
        if width > widest:
            widest = width
        if kept * widest > limits.MAX_CELLS:
            limits.check_size(file, 0, most_rows, kept * widest)
        yield row
