"""Tables, numbers and times as plain text."""

from __future__ import annotations

import unicodedata
from collections.abc import Sequence
from itertools import repeat

from ._units import MONTH, WEEK, YEAR


def printable(text: str) -> str:
    """Keep users' text on one line, and from steering a terminal."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else " " if c.isspace() else repr(c)[1:-1] for c in text)


def encodable(text: str) -> str:
    """Escape what UTF-8 cannot hold, since the engine takes no other text."""
    return text.encode(errors="backslashreplace").decode()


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
    columns = []
    for i, column in enumerate(zip(*rows, strict=True)):
        pad = str.ljust if i < text_columns else str.rjust
        if (whole := "".join(column)).isascii() and whole.isprintable():
            columns.append(list(map(pad, column, repeat(max(map(len, column))))))
            continue
        cells = list(map(printable, column))
        most = max(map(width, cells))
        columns.append([pad(cell, most + len(cell) - width(cell)) for cell in cells])
    return "\n".join(["  ".join(row).rstrip() for row in zip(*columns, strict=True)])


def whole_or_short(number: float) -> str:
    """Write a risk reduction factor or a time as an engineer would."""
    return f"{number:,.0f}" if 100 <= number < 1e9 else f"{number:.3g}"


def time_in_words(hours: float) -> str:
    """Write a time in the largest unit that it is a whole number of."""
    units = ((YEAR, "y"), (MONTH, "mo"), (WEEK, "w"))
    size, unit = next((pair for pair in units if hours and not hours % pair[0]), (1.0, "h"))
    return f"{hours / size:.6g} {unit}"
