"""Tables written to CSV and XLSX, in which text stays text and a failure destroys nothing."""

from __future__ import annotations

import codecs
import contextlib
import datetime
import errno
import io
import math
import os
import re
import secrets
import shutil
import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, islice
from pathlib import Path
from typing import Any, TextIO, TypeAlias

from .._extras import import_extra
from .._text import width
from .cells import NUMBERS, Cell, Formatted, Percent, Uncomputed, Unreadable, as_text
from .escapes import escaped, unescaped
from .numerals import unmistakable
from .sheet import Sheet

FilePath: TypeAlias = str | os.PathLike[str]

#: Heads the sheet of notes in a workbook that we wrote.
NOTES_HEADER = "What moonpfd passed over or assumed"
_SIGNED_NUMBER = re.compile(r"[-+][0-9.,]*([eE][-+]?[0-9]+)?")
#: Printable ASCII without an underscore, which begins with a letter or a digit.
_HARMLESS = re.compile(r"[0-9A-Za-z][ -^`-~]*")
_FORMULA = re.compile(r"['\s]*[-+=@]")
#: In characters.
_WIDEST_COLUMN, _PAGE_WIDTH, _LONGEST_CELL = 48, 170, 32_767


def is_same_file(path: FilePath, other: FilePath) -> bool:
    """Tell whether writing to one path would replace the file at another."""
    return os.path.exists(path) and os.path.exists(other) and os.path.samefile(path, other)


@contextlib.contextmanager
def replacing(path: FilePath) -> Iterator[Path]:
    """Give a temporary path that takes the place of `path` if the block succeeds."""
    target = Path(path).resolve()
    if target.exists() and not (target.is_file() and os.access(target, os.W_OK)):
        raise PermissionError(f"{os.fspath(path)} is not a file that can be written")
    if not target.parent.is_dir():
        raise FileNotFoundError(f"cannot write {os.fspath(path)}: its folder does not exist")
    if target.exists():
        # A command with several outputs must learn of a locked one before it replaces any.
        with _explaining_a_lock(path):
            target.open("ab").close()
    temporary = target.with_name(f".{secrets.token_hex(6)}{Path(path).suffix}")
    try:
        yield temporary
        if target.exists():
            shutil.copymode(target, temporary)
        with _explaining_a_lock(path):
            os.replace(temporary, target)
    except OSError as error:
        if error.filename is not None and Path(error.filename) != temporary:
            raise
        raise OSError(error.errno, error.strerror or str(error), os.fspath(path)) from None
    finally:
        with contextlib.suppress(OSError):
            temporary.unlink()


@contextlib.contextmanager
def _explaining_a_lock(path: FilePath) -> Iterator[None]:
    """Say what to do about an open file, of which Windows says only that access is denied."""
    try:
        yield
    except OSError as error:
        # Linux reports a file that is open on a Windows share as busy.
        if error.errno not in (errno.EACCES, errno.EBUSY):
            raise
        advice = "cannot be replaced. If it is open in Excel or another program, close it first"
        raise OSError(error.errno, advice, os.fspath(path)) from None


def write_delimited(
    stream: TextIO,
    parts: Iterable[Sheet],
    delimiter: str = ",",
    mark: str = ".",
    *,
    for_terminal: bool = True,
) -> None:
    """Write CSV with the decimal mark `mark`. Text that would be a formula gets an apostrophe."""

    def field(cell: Cell) -> str:
        text = as_text(cell)
        if isinstance(cell, NUMBERS):
            text = unmistakable(text.replace(".", mark, 1), mark)
        if not _HARMLESS.fullmatch(text):
            text = _as_plain_text(text, for_terminal)
        needs_quotes = delimiter in text or '"' in text or "\n" in text
        return '"' + text.replace('"', '""') + '"' if needs_quotes else text

    # A register repeats its cells many times over, and `csv` would look through each of them again.
    for part in parts:
        rows = zip(*(column.map(field).tolist() for column in part.columns), strict=True)
        stream.writelines(f"{delimiter.join(row)}\n" for row in rows)


def _as_plain_text(text: str, for_terminal: bool) -> str:
    lines = text.replace("\r\n", "\n").replace("\r", "\n")
    text = escaped(lines, controls=for_terminal or "\0" in text)
    is_formula = _FORMULA.match(text) and not _SIGNED_NUMBER.fullmatch(text.strip())
    return f"'{text}" if is_formula else text


def as_it_was(text: str) -> str:
    """Undo what `write_delimited` did to keep text from being a formula or steering a terminal."""
    return unescaped(text[1:] if text.startswith("'") and _FORMULA.match(text) else text)


def save_delimited(path: Path, parts: Iterable[Sheet], delimiter: str, mark: str) -> None:
    """Save CSV as UTF-8, with the byte-order mark that Excel needs for anything beyond ASCII."""
    with tempfile.TemporaryFile(dir=path.parent) as body, path.open("wb") as file:
        stream = io.TextIOWrapper(body, "utf-8", "replace", newline="")
        write_delimited(stream, parts, delimiter, mark, for_terminal=False)
        stream.flush()
        body.seek(0)
        if not all(block.isascii() for block in iter(lambda: body.read(1 << 20), b"")):
            file.write(codecs.BOM_UTF8)
        body.seek(0)
        shutil.copyfileobj(body, file)


def save_workbook(
    path: Path,
    header: Sequence[str],
    rows: Iterable[Sequence[Cell]],
    is_marked: Callable[[Sequence[Cell]], bool],
    notes: Sequence[str],
) -> None:
    """Save a sheet that is fit to hand on, with some rows marked in red, and a sheet of notes."""
    openpyxl, rows = import_extra("openpyxl", "excel"), iter(rows)
    styles, letter = openpyxl.styles, openpyxl.utils.get_column_letter
    heading = styles.Font("Calibri", bold=True), styles.PatternFill("solid", fgColor="E4E8EC")
    marked = styles.Font("Calibri", color="9C0006"), styles.PatternFill("solid", fgColor="FFC7CE")
    first = list(islice(rows, 500))
    with path.open("wb") as stream:
        book = openpyxl.Workbook(write_only=True)
        sheet = book.create_sheet("Results")

        def stored(value: Cell, look: tuple[Any, Any] | None = None) -> Any:
            value, code, kind = _for_workbook(value)
            if not (code or kind or look):
                return value
            cell = openpyxl.cell.WriteOnlyCell(sheet, value)
            if code:
                cell.number_format = code
            if kind:
                cell.data_type, cell.quotePrefix = kind, kind == "s"
            if look:
                cell.font, cell.fill = look
            return cell

        sheet.freeze_panes = "A2"
        sheet.print_title_rows = "1:1"
        sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
        sheet.sheet_properties.pageSetUpPr = openpyxl.worksheet.properties.PageSetupProperties(
            fitToPage=True
        )
        for i, name in enumerate(header):
            texts = (cell for row in first if isinstance(cell := row[i], str))
            widest = max(width(name) + 3, 10, *(width(text) for text in texts))
            sheet.column_dimensions[letter(i + 1)].width = min(widest + 2, _WIDEST_COLUMN)
        across = sum(column.width for column in sheet.column_dimensions.values())
        sheet.page_setup.fitToWidth, sheet.print_title_cols = math.ceil(across / _PAGE_WIDTH), "A:A"
        with contextlib.closing(sheet):
            sheet.append([stored(name, heading) for name in header])
            count = 1
            for row in chain(first, rows):
                look = marked if is_marked(row) else None
                sheet.append([stored(cell, look) for cell in row])
                count += 1
            sheet.auto_filter.ref = f"A1:{letter(len(header))}{count}"
        if notes:
            sheet = book.create_sheet("Notes")
            sheet.column_dimensions["A"].width = 110
            with contextlib.closing(sheet):
                sheet.append([stored(NOTES_HEADER, heading)])
                for note in notes:
                    cell = stored(note, (styles.Font("Calibri"), styles.PatternFill()))
                    cell.alignment = styles.Alignment(wrap_text=True, vertical="top")
                    sheet.append([cell])
        book.save(stream)


def _for_workbook(value: Cell) -> tuple[Any, str | None, str | None]:
    """Give a cell's value, and its number format and type where openpyxl must be told."""
    code = None
    if isinstance(value, Percent):
        value, code = value.fraction, "0.0#%"
    elif isinstance(value, Formatted):
        code, value = value.code, value.value
    if isinstance(value, str | Uncomputed | Unreadable) or value == math.inf:
        text = escaped(as_text(value))
        if len(text) > _LONGEST_CELL // 2 and len(text.encode("utf-16-le")) > 2 * _LONGEST_CELL:
            raise ValueError(
                f"the cell {text[:40]!r}... is longer than the {_LONGEST_CELL:,} characters that a "
                "workbook's can hold; shorten it, or save as CSV or Parquet"
            )
        return text or None, None, "s" if text.startswith(("=", "#")) else None
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return value.date(), None, None
    # openpyxl writes 16 digits, and some numbers need 17.
    if isinstance(value, float) and float(f"{value:.16g}") != value:
        return repr(value), code, "n"
    return value, code, None
