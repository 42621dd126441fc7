"""The lines of a mapping that settle each kind of doubt, as TOML."""

from __future__ import annotations

import json
from collections.abc import Iterable

from .._problems import merged_hints
from .._text import printable

#: Stands where only the user knows the answer. A mapping that still holds it is refused.
UNKNOWN = "?"


class SettleableError(ValueError):
    """A fault of a cell that the same lines would settle, whichever its column."""

    def __init__(self, message: str, mapping: str = "") -> None:
        super().__init__(message)
        self.mapping = mapping


def quoted(text: str) -> str:
    """Write a TOML string, whose escapes are those of JSON."""
    written = json.dumps(text, ensure_ascii=False)
    return "".join(c if c.isprintable() else f"\\U{ord(c):08x}" for c in written)


def joined(pieces: Iterable[str]) -> str:
    """Make several suggestions into one."""
    return "\n".join(merged_hints(pieces, most=None))


def _entry(table: str, key: str, value: str, remark: str) -> str:
    return f"[{table}]\n{quoted(key)} = {value}" + (f"  # {printable(remark)}" if remark else "")


def as_column(header: str, name: str, remark: str = "", **more: str) -> str:
    """Read a header as a column, or as ``"ignore"``."""
    pairs = ", ".join(f"{key} = {quoted(value)}" for key, value in {"column": name, **more}.items())
    return _entry("columns", header, f"{{ {pairs} }}" if more else quoted(name), remark)


def open_columns(name: str, *headers: str) -> str:
    """Ask whether each of some headers is a column, where either answer may be the harmful one."""
    remark = f'"{name}" if it is that, and otherwise "ignore"'
    return joined(as_column(header, UNKNOWN, remark) for header in headers)


def header_of(name: str) -> str:
    """Ask which header a column has."""
    return as_column(f"HEADER OF {name}", name, "or the column's letter")


def as_word(text: str, meaning: str = UNKNOWN, remark: str = "") -> str:
    """Read a cell's text as another."""
    return _entry("words", text, quoted(meaning), remark)


def sheet(name: str) -> str:
    """Choose a sheet."""
    return f"sheet = {quoted(name)}"


def row_ignored(text: str) -> str:
    """Ask whether to pass over the rows that have this text in a cell."""
    return _entry("rows", text, quoted(UNKNOWN), '"ignore" only if no such row is to count')


def filled(name: str, value: str = UNKNOWN, **where: str) -> str:
    """Fill the blank cells of a column."""
    pairs = ", ".join(f"{key} = {quoted(text)}" for key, text in where.items())
    condition = f"where = {{ {pairs} }}\n" if where else ""
    return f"[[fill]]\n{condition}{name} = {quoted(value)}"
