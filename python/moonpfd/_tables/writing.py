"""Tables written to CSV and XLSX, in which text stays text and a failure destroys nothing."""

from __future__ import annotations

import contextlib
import csv
import datetime
import io
import math
import os
import re
import secrets
import shutil
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, TextIO

from .._extras import import_extra
from .cells import Cell, Percent, Uncomputed, as_text
from .source import FilePath

_SIGNED_NUMBER = re.compile(r"[-+][0-9.,]*([eE][-+]?[0-9]+)?")
_NOT_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


@contextlib.contextmanager
def replacing(path: FilePath) -> Iterator[Path]:
    """Give a temporary path that takes the place of `path` if the block succeeds."""
    target = Path(path).resolve()
    if target.exists() and not (target.is_file() and os.access(target, os.W_OK)):
        raise PermissionError(f"{os.fspath(path)} is not a file that can be written")
    if not target.parent.is_dir():
        raise FileNotFoundError(f"cannot write {os.fspath(path)}: its folder does not exist")
    temporary = target.with_name(f".{secrets.token_hex(6)}{Path(path).suffix}")
    try:
        yield temporary
        if target.exists():
            shutil.copymode(target, temporary)
        os.replace(temporary, target)
    finally:
        temporary.unlink(missing_ok=True)


def write_delimited(
    stream: TextIO, rows: Iterable[Sequence[Cell]], delimiter: str = ",", mark: str = "."
) -> None:
    """Write CSV with the decimal mark `mark`. Text that would be a formula gets an apostrophe."""

    def shown(cell: Cell) -> str:
        text = as_text(cell)
        if isinstance(cell, float | Percent):
            return text.replace(".", mark)
        if text.lstrip().startswith(("=", "+", "-", "@")) and not _SIGNED_NUMBER.fullmatch(
            text.strip()
        ):
            return f"'{text}"
        return text.replace("\r\n", "\n").replace("\r", "\n")

    csv.writer(stream, delimiter=delimiter, lineterminator="\n").writerows(
        map(shown, row) for row in rows
    )


def save_delimited(path: Path, rows: Iterable[Sequence[Cell]], delimiter: str, mark: str) -> None:
    """Save CSV as UTF-8, with the byte-order mark that Excel needs for anything beyond ASCII."""
    stream = io.StringIO()
    write_delimited(stream, rows, delimiter, mark)
    text = stream.getvalue()
    path.write_bytes(text.encode("ascii" if text.isascii() else "utf-8-sig"))


def save_workbook(path: Path, header: Sequence[str], rows: Iterable[Sequence[Cell]]) -> None:
    """Save one sheet, with its header frozen."""
    openpyxl = import_extra("openpyxl", "excel")
    with path.open("wb") as stream:
        book = openpyxl.Workbook(write_only=True)
        sheet = book.create_sheet("Results")
        sheet.freeze_panes = "A2"
        for column, name in enumerate(header, 1):
            sheet.column_dimensions[openpyxl.utils.get_column_letter(column)].width = max(
                len(name) + 2, 14
            )

        def stored(value: Cell) -> Any:
            if isinstance(value, Percent):
                cell = openpyxl.cell.WriteOnlyCell(sheet, value.fraction)
                cell.number_format = "0.0#%"
                return cell
            if isinstance(value, str | Uncomputed) or value == math.inf:
                text = _NOT_XML.sub("\ufffd", as_text(value))
                if not text.startswith(("=", "#")):
                    return text or None
                cell = openpyxl.cell.WriteOnlyCell(sheet, text)
                cell.data_type, cell.quotePrefix = "s", True
                return cell
            if isinstance(value, datetime.datetime) and value.time() == datetime.time():
                return value.date()
            return value

        with contextlib.closing(sheet):
            sheet.append(list(map(stored, header)))
            for row in rows:
                sheet.append(list(map(stored, row)))
        book.save(stream)
