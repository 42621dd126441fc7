"""Plain-text tables."""

from __future__ import annotations

from collections.abc import Sequence


def printable(text: str) -> str:
    """Keep users' text on one line, and from steering a terminal."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else " " if c.isspace() else repr(c)[1:-1] for c in text)


def aligned(rows: Sequence[Sequence[str]], text_columns: int = 1) -> str:
    """Lay out cells in columns: the first `text_columns` to the left, and the rest to the right."""
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "\n".join(
        "  ".join(
            cell.ljust(width) if i < text_columns else cell.rjust(width)
            for i, (cell, width) in enumerate(zip(row, widths, strict=True))
        ).rstrip()
        for row in cells
    )


def whole_or_short(number: float) -> str:
    """Write a risk reduction factor or a time as an engineer would."""
    return f"{number:,.0f}" if 100 <= number < 1e9 else f"{number:.3g}"
