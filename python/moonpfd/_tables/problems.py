"""What is wrong with a file, all of it at once."""

from __future__ import annotations

from dataclasses import dataclass

from .._naming import public
from .._text import printable

_MOST_SHOWN = 500


@public
@dataclass(frozen=True)
class Problem:
    """One fault in a file.

    Attributes
    ----------
    file : str
        The file's name.
    row : int or None
        The row as a spreadsheet numbers it.
    column : str or None
        The column's header.
    message : str
        What is wrong, and how to mend it.
    """

    file: str
    row: int | None
    column: str | None
    message: str

    def __str__(self) -> str:
        row = "" if self.row is None else f", row {self.row}"
        column = "" if self.column is None else f", column {self.column!r}"
        return printable(f"{self.file}{row}{column}: {self.message}")


@public
class InputError(ValueError):
    """A file cannot be read without guessing.

    Attributes
    ----------
    problems : tuple of Problem
        Every fault that was found. The message shows the first 500.
    """

    def __init__(self, *problems: Problem) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        lines = [str(problem) for problem in self.problems[:_MOST_SHOWN]]
        if len(self.problems) > _MOST_SHOWN:
            lines.append(f"and {len(self.problems) - _MOST_SHOWN} more problems")
        return "\n".join(lines)


def unreadable(file: str, message: str, row: int | None = None) -> InputError:
    """Make the error for a fault that stops the reading."""
    return InputError(Problem(file, row, None, message))
