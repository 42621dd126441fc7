"""CSV and TSV files in the encodings and dialects that spreadsheets save."""

from __future__ import annotations

import codecs
import csv
import io
import itertools
import re
from collections.abc import Iterator
from typing import Any

from .._problems import unreadable
from .cells import Row
from .limits import MAX_LINE_BYTES, check_size

DELIMITERS = ",;\t|"
_SPACE = DELIMITERS + " \r\n"
_BLANK_LINE = re.compile(r"\n[ \t\r,;|]*\n")
# UTF-32 comes first, because its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
#: A UTF-8 letter, or a run that only another script would have: cp1252 would garble either.
_NOT_WESTERN = re.compile(rb"[\xc2\xc3\xce\xd0\xd1][\x80-\xbf]|[\x80-\x95\x98-\x9f\xa1-\xff]{4}")


def decode(file: str, content: bytes, encoding: str | None) -> str:
    """Decode by the given encoding, else a byte-order mark, else UTF-8, else cp1252.

    Statistical detection is not used: it takes short cp1252 tables for other code pages.
    """
    for start in range(0, len(content) - MAX_LINE_BYTES, MAX_LINE_BYTES // 2):
        if max(content.find(end, start, start + MAX_LINE_BYTES) for end in (b"\n", b"\r")) < 0:
            raise unreadable(
                file, "has a line of over 1 MB, so it is no table; check the file", code="too_large"
            )
    for candidate in [encoding] if encoding else _likely_encodings(content):
        try:
            text = content.decode(candidate)
        except LookupError:
            raise unreadable(
                file, f"{candidate!r} is not an encoding; try utf-8 or cp1252"
            ) from None
        except UnicodeError:
            continue
        if "\0" not in text:
            return text.lstrip("\ufeff").rstrip("\x1a")
    raise unreadable(
        file,
        "is not text in a known encoding; save it as CSV (UTF-8) or XLSX, or give its encoding",
    )


def _likely_encodings(content: bytes) -> list[str]:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return [encoding]
    even, odd = content[:2000:2].count(0), content[1:2000:2].count(0)
    if max(even, odd) > min(len(content), 2000) / 4:
        return ["utf-16-be" if even > odd else "utf-16-le"]
    return ["utf-8"] if content.isascii() or _NOT_WESTERN.search(content) else ["utf-8", "cp1252"]


def rows(file: str, text: str, delimiter: str, header_row: int, most_rows: int) -> Iterator[Row]:
    """Split text into numbered rows, unless too many stand under the header."""
    end = len(text.rstrip(_SPACE))
    count = max(text.count("\n", 0, end), text.count("\r", 0, end)) + 1 - header_row
    if count > most_rows and ('"' in text or "\n" not in text or _BLANK_LINE.search(text, 0, end)):
        # Blank lines and those inside a cell are no rows. Counting is far quicker than reading.
        below = itertools.islice(_split(file, text, delimiter), header_row, None)
        filled = (1 for _, cells in below if any(cells))
        count = sum(itertools.islice(filled, most_rows + 1))
    check_size(file, count, most_rows, text.count(delimiter))
    return _split(file, text, delimiter)


def _split(file: str, text: str, delimiter: str) -> Iterator[Row]:
    # Strict, because a quotation mark that is never closed would swallow the rows after it.
    lines = itertools.chain.from_iterable(_pieces(text))
    reader: Any = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    numbers = itertools.count(1)
    try:
        # The reader comes second, so that a row which it refuses has drawn its number.
        yield from zip(numbers, reader, strict=False)
    except csv.Error as error:
        message = f"cannot be split into cells ({error}); look for a stray quotation mark"
        raise unreadable(file, message, next(numbers) - 1) from None


def _pieces(text: str) -> Iterator[io.StringIO]:
    """Split a piece at a time, since `StringIO` takes four bytes for each character."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + MAX_LINE_BYTES) + 1 or len(text)
        yield io.StringIO(text[start:end], newline="")
        start = end


def first_rows(text: str, delimiter: str) -> list[Row]:
    """Split the start of a text leniently, to see whether `delimiter` gives it a header."""
    reader: Any = csv.reader(
        io.StringIO(text[:100_000], newline=""), delimiter=delimiter, skipinitialspace=True
    )
    return list(enumerate(reader, 1))
