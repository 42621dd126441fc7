"""A follow-up's results as a table, with a column for each field."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date
from types import UnionType
from typing import Any, get_args, get_origin

from .._formats.frames import note_cell, table_like
from .._notes import Note
from .._text import encodable


def table_of(hints: dict[str, Any], results: Sequence[Any], as_of: date) -> Any:
    """Make an Arrow table of the fields with these types, which do not depend on its cells."""
    hints = {name: hint for name, hint in hints.items() if not name.startswith("_")}
    columns = {
        name: _column(hint, [getattr(each, name) for each in results])
        for name, hint in hints.items()
    }
    return table_like(None, columns | {"as_of": (date, [as_of] * len(results))})


def _column(hint: Any, cells: list[Any]) -> tuple[type, list[Any]]:
    kind = get_args(hint)[0] if isinstance(hint, UnionType) else hint
    if kind == tuple[Note, ...]:
        return list, [list(map(note_cell, notes)) for notes in cells]
    if get_origin(kind) is tuple:
        return tuple, [list(map(encodable, texts)) for texts in cells]
    if kind in (bool, int, float, date):
        return kind, cells
    return str, [text and encodable(text) for text in cells]
