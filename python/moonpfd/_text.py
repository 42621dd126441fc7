"""Tables, numbers and times as plain text."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from itertools import repeat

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
    columns = [list(map(printable, column)) for column in zip(*rows, strict=True)]
    return "\n".join(padded(columns, list(map(widest, columns)), text_columns))


def widest(cells: Sequence[str]) -> int:
    """Give the width of a column."""
    return max(map(len if "".join(cells).isascii() else width, cells))


def padded(
    columns: Sequence[Sequence[str]], sizes: Sequence[int], text_columns: int
) -> Iterator[str]:
    """Lay out some lines of such a table, whose columns have these widths."""
    filled = []
    for i, (cells, size) in enumerate(zip(columns, sizes, strict=True)):
        lengths: Iterable[int] = repeat(size)
        if not "".join(cells).isascii():
            lengths = [size + len(cell) - width(cell) for cell in cells]
        filled.append(map(str.ljust if i < text_columns else str.rjust, cells, lengths))
    return map(str.rstrip, map("  ".join, zip(*filled, strict=True)))


def whole_or_short(number: float) -> str:
    """Write a risk reduction factor or a time as an engineer would."""
    return f"{number:,.0f}" if 100 <= number < 1e9 else f"{number:.3g}"


def time_in_words(hours: float) -> str:
    """Write a time in the largest unit that it is a whole number of."""
    units = ((YEAR, "y"), (MONTH, "mo"), (WEEK, "w"))
    size, unit = next((pair for pair in units if hours and not hours % pair[0]), (1.0, "h"))
    return f"{hours / size:.6g} {unit}"
