"""What a reader passed over or assumed, gathered so that a large file stays readable."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from ._caller import option
from ._listing import listed, spans
from ._problems import InputError, Problem
from ._text import printable


class Notes:
    """One line for each kind of note, with its rows and the names that it is about."""

    def __init__(self) -> None:
        self._kinds: dict[str, tuple[set[int], dict[str, None]]] = {}

    def add(self, text: str, *rows: int, about: str | None = None) -> None:
        """Note `text` for some rows, or for the whole file."""
        if text not in self._kinds:
            self._kinds[text] = set(), {}
        self._kinds[text][0].update(rows)
        if about is not None:
            self._kinds[text][1][about if len(about) <= 60 else f"{about[:59]}…"] = None

    def joined(self, other: Notes) -> Notes:
        """Give these notes, and then the others."""
        both = Notes()
        both._kinds = self._kinds | other._kinds
        return both

    def by_rows(self) -> Iterator[tuple[str, set[int]]]:
        """Give each note without its rows, and those beside it."""
        for text, (rows, names) in self._kinds.items():
            # The names are not kept by row, so several are given only for the whole file.
            named = names if len(names) == 1 or not rows else {}
            yield printable(text + (f": {listed(map(repr, named))}" if named else "")), rows

    def lines(self) -> tuple[str, ...]:
        """Give the notes in the order in which their kinds first came."""
        return tuple(
            printable(
                (f"{spans(rows)}: " if rows else "")
                + text
                + (f": {listed(map(repr, names))}" if names else "")
            )
            for text, (rows, names) in self._kinds.items()
        )


def refuse(file: str, notes: Iterable[str]) -> None:
    """Turn notes into refusals, for a strict reading."""
    cause = f"refused by {option('strict')}"
    if problems := [
        Problem(file, None, None, f"{note} ({cause})", code="strict") for note in notes
    ]:
        raise InputError(*problems)
