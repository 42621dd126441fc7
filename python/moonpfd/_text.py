"""Tables, numbers and times as plain text."""

from __future__ import annotations

import unicodedata
from collections.abc import Sequence

from ._units import MONTH, WEEK, YEAR


def printable(text: str) -> str:
    """Keep users' text on one line, and from steering a terminal."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else " " if c.isspace() else repr(c)[1:-1] for c in text)


def encodable(text: str) -> str:
    """Escape what UTF-8 cannot hold, since the engine takes no other text."""
    return text if text.isascii() else text.encode(errors="backslashreplace").decode()


def width(text: str) -> int:
    """Count the columns that text takes: two for a wide character, and none for an accent."""
    if text.isascii():
        return len(text)
    return sum(
        0
        if unicodedata.category(c) in ("Mn", "Me")
        else 1 + (unicodedata.east_asian_width(c) in "WF")
        for c in text
    )


def aligned(rows: Sequence[Sequence[str]], text_columns: int = 1) -> str:
    """Lay out cells in columns: the first `text_columns` to the left, and the rest to the right."""
    cells = [list(map(printable, row)) for row in rows]
    sizes = [max(map(width, column)) for column in zip(*cells, strict=True)]
    return "\n".join(padded(row, sizes, text_columns) for row in cells)


def padded(cells: Sequence[str], sizes: Sequence[int], text_columns: int) -> str:
    """Lay out one line of such a table, whose columns have these widths."""
    if not "".join(cells).isascii():
        sizes = [size + len(cell) - width(cell) for cell, size in zip(cells, sizes, strict=True)]
    left = map(str.ljust, cells[:text_columns], sizes)
    right = map(str.rjust, cells[text_columns:], sizes[text_columns:])
    return "  ".join([*left, *right]).rstrip()


def whole_or_short(number: float) -> str:
    """Write a risk reduction factor or a time as an engineer would."""
    return f"{number:,.0f}" if 100 <= number < 1e9 else f"{number:.3g}"


def time_in_words(hours: float) -> str:
    """Write a time in the largest unit that it is a whole number of."""
    units = ((YEAR, "y"), (MONTH, "mo"), (WEEK, "w"))
    size, unit = next((pair for pair in units if hours and not hours % pair[0]), (1.0, "h"))
    return f"{hours / size:.6g} {unit}"
