"""What is wrong with a file, all of it at once."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

from ._caller import option
from ._listing import listed, spans
from ._naming import public
from ._results import Data
from ._text import printable

_MOST_SHOWN = 500
_MOST_OF_A_KIND = 20
#: What differs between faults of one kind.
_PARTICULARS = re.compile(r"""(?<!\w)'[^']*'|"[^"]*"|[0-9]+""")
_CELL = re.compile(r"""(?:'[^']*'|"[^"]*")(?= )""")


@public
@dataclass(frozen=True)
class Problem(Data):
    """One fault in a file, a table or a model's data.

    Attributes
    ----------
    file : str
        The file's name, or ``"table"``. It is empty for a model that came as a dict.
    row : int or None
        The row as a spreadsheet numbers it or, for `verify_table`, its position from 0.
    column : str or None
        The column's header.
    message : str
        What is wrong, and how to mend it.
    mapping : str
        Lines for a mapping file that would settle it without a change to this file, if any would.
    code : str
        Which sort of fault it is. The manual lists the codes, and later releases keep them.
    path : str or None
        In a model as JSON, where the fault is, such as ``model.members[1].rate``.
    key : object
        In a typed table, the key of the row's function: a tuple, if it has several columns.
    """

    file: str
    row: int | None
    column: str | None
    message: str
    mapping: str = field(default="", repr=False, compare=False)
    code: str = field(default="unreadable_file", compare=False)
    path: str | None = field(default=None, repr=False)
    key: Any = field(default=None, repr=False, compare=False)

    def __str__(self) -> str:
        row = "" if self.row is None else f", row {self.row}"
        column = "" if self.column is None else f", column {self.column!r}"
        parts = f"{self.file}{row}{column}", self.path, self.message
        return printable(": ".join(filter(None, parts)))


@public
class InputError(ValueError):
    """A file, a table or a model's data cannot be read without guessing.

    Attributes
    ----------
    problems : tuple of Problem
        Every fault that was found. The message gives like faults in one line.
    """

    def __init__(self, *problems: Problem) -> None:
        super().__init__(*problems)
        self.problems = problems
        self._option = option("mapping")

    def __str__(self) -> str:
        lines = list(gathered(self.problems))
        if len(lines) > _MOST_SHOWN:
            lines[_MOST_SHOWN:] = [f"and {len(lines) - _MOST_SHOWN} more kinds of problem"]
        if hints := merged_hints(problem.mapping for problem in self.problems):
            lines.append(
                f"These lines of a mapping ({self._option}) would settle it, if they are true:"
            )
            lines += (f"    {printable(line)}" for line in hints)
        return "\n".join(lines)


def gathered(problems: Iterable[Problem]) -> Iterator[str]:
    """Write the first problem of each kind in full, with the rows and cells of the others."""
    kinds: dict[object, list[Problem]] = {}
    for problem in problems:
        # A key is part of what a problem says, so such a one is never summed up with others.
        kind = problem.row and problem.key is None and _PARTICULARS.sub("", problem.message)
        kinds.setdefault((problem.file, problem.column, kind or problem), []).append(problem)
    for first, *others in kinds.values():
        if not others:
            yield str(first)
            continue
        rows = spans({problem.row or 0 for problem in others})
        cells = (_CELL.match(each.message) for each in others if each.message != first.message)
        named = listed(dict.fromkeys(cell[0] for cell in cells if cell))
        yield printable(f"{first}. Likewise in {rows}" + (f": {named}" if named else ""))


def unreadable(
    file: str,
    message: str,
    row: int | None = None,
    mapping: str = "",
    code: str = "unreadable_file",
) -> InputError:
    """Make the error for a fault that stops the reading."""
    return InputError(Problem(file, row, None, message, mapping, code))


def merged_hints(pieces: Iterable[str], most: int | None = _MOST_OF_A_KIND) -> list[str]:
    """Join lines of a mapping into one file, in which no table and no key comes twice."""
    tables: dict[str, dict[str, list[str]]] = {}
    merged: list[str] = []
    for piece in dict.fromkeys(pieces):
        before, *entries = f"\n{piece}".split("\n[")
        merged += before.split("\n")[1:] if before.strip() else []
        for entry in entries:
            first, *lines = f"[{entry}".split("\n")
            if first == "[[fill]]":
                tables.setdefault("", {}).setdefault(entry, [first, *lines])
            else:
                for line in lines:
                    tables.setdefault(first, {}).setdefault(line.partition('" = ')[0], [line])
    for title, keyed in sorted(tables.items(), key=lambda table: not table[0]):
        if title:
            merged.append(title)
        merged += (line for lines in list(keyed.values())[:most] for line in lines)
        if most and len(keyed) > most:
            merged.append(f"# and {len(keyed) - most:,} more like these")
    return merged


def refuse_notes(file: str, notes: Iterable[str]) -> None:
    """Turn notes into refusals, for a strict reading."""
    cause = f"refused by {option('strict')}"
    if problems := [Problem(file, None, None, f"{n} ({cause})", code="strict") for n in notes]:
        raise InputError(*problems)
