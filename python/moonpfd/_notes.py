"""What was passed over or assumed. The catalogue words each note, and this gathers them."""

from __future__ import annotations

import tomllib
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path
from typing import Any, Self

from ._listing import listed, spans
from ._naming import public
from ._text import printable

_LONGEST_NAME = 60


@public
class Note(str):
    """A sentence on what was passed over or assumed, which a program can know by its code.

    Attributes
    ----------
    code : str
        Which note it is. The manual lists the codes. Later releases keep them, but may reword it.
    is_warning : bool
        Whether a figure may be too favourable, or the input may have been misread.

    Examples
    --------
    >>> (note,) = assess(Vote(1, [Channel(1e-6, [ProofTest(8760)])] * 2)).notes
    >>> note.code, note.is_warning
    ('no_beta', True)
    """

    __slots__ = ("code", "is_warning")
    code: str
    is_warning: bool

    def __new__(cls, text: str, code: str, is_warning: bool) -> Self:
        note = super().__new__(cls, text)
        note.code, note.is_warning = code, is_warning
        return note

    def __reduce__(self) -> tuple[Any, ...]:
        return Note, (self.text, self.code, self.is_warning)

    @property
    def text(self) -> str:
        """The sentence, as a plain `str`."""
        return str(self)


@cache
def catalogue() -> dict[str, dict[str, dict[str, str]]]:
    """Give the catalogue's sections, each with its entries by their codes."""
    return tomllib.loads(Path(__file__).with_name("_catalogue.toml").read_text("utf-8"))


@cache
def _entries() -> dict[str, dict[str, str]]:
    return {code: entry for section in catalogue().values() for code, entry in section.items()}


def note(code: str, names: Iterable[str] = (), **fields: object) -> Note:
    """Word a code's note, with the `fields` of its sentence, and the names that it is about."""
    entry = _entries()[code]
    text = (entry.get("warning") or entry["note"]).format_map(fields)
    return _about(Note(printable(text), code, "warning" in entry), names)


def notes_of(coded: Iterable[tuple[str, list[str]]]) -> tuple[Note, ...]:
    """Word what the engine has to say: each code once, with all the names that it is about."""
    names_by_code: dict[str, list[str]] = {}
    for code, names in coded:
        names_by_code.setdefault(code, []).extend(names)
    return tuple(note(code, names) for code, names in names_by_code.items())


def framed(said: Note, before: str = "", after: str = "") -> Note:
    """Give a note with more words around it."""
    return Note(before + said + after, said.code, said.is_warning)


def _about(said: Note, names: Iterable[str]) -> Note:
    short = (n if len(n) <= _LONGEST_NAME else f"{n[: _LONGEST_NAME - 1]}…" for n in names)
    named = listed(map(repr, dict.fromkeys(short)))
    return framed(said, after=f": {printable(named)}") if named else said


def warnings_first(notes: Iterable[Note]) -> list[Note]:
    """Sort notes for a reader, who may not get to the last."""
    return sorted(notes, key=lambda said: not said.is_warning)


def marked(notes: Iterable[Note]) -> list[str]:
    """Write notes for a page, with the warnings first and called so."""
    return [f"Warning: {said}" if said.is_warning else said.text for said in warnings_first(notes)]


def with_coded_notes(state: dict[str, Any]) -> dict[str, Any]:
    """Give codes to the notes in a pickle of a release that had none."""

    def coded(text: str) -> Note:
        return text if isinstance(text, Note) else note("of_earlier_release", text=text)

    names = state.keys() & {"notes", "_notes_on_cells"}
    return state | {name: tuple(map(coded, state[name])) for name in names}


class Notes:
    """One line for each kind of note, with its rows and its names, so that a large file has few."""

    def __init__(self) -> None:
        self._kinds: dict[tuple[Any, ...], tuple[set[int], dict[str, None]]] = {}

    def add(self, code: str, *rows: int, about: str | None = None, **fields: object) -> None:
        """Note something of some rows, or of the whole file."""
        if (kind := (code, *fields.items())) not in self._kinds:
            self._kinds[kind] = set(), {}
        self._kinds[kind][0].update(rows)
        if about is not None:
            self._kinds[kind][1][about] = None

    def add_names(self, code: str, names: Iterable[str], **fields: object) -> None:
        """Note something about several things."""
        self.add(code, about=None, **fields)
        self._kinds[code, *fields.items()][1].update(dict.fromkeys(names))

    def joined(self, other: Notes) -> Notes:
        """Give these notes, and then the others."""
        both = Notes()
        both._kinds = self._kinds | other._kinds
        return both

    def by_rows(self) -> Iterator[tuple[Note, set[int]]]:
        """Give each note without its rows, and those beside it."""
        for (code, *fields), (rows, names) in self._kinds.items():
            # The names are not kept by row, so several are given only for the whole file.
            yield note(code, names if len(names) == 1 or not rows else (), **dict(fields)), rows

    def lines(self) -> tuple[Note, ...]:
        """Give the notes in the order in which their kinds first came."""
        return tuple(
            framed(note(code, names, **dict(fields)), f"{spans(rows)}: " if rows else "")
            for (code, *fields), (rows, names) in self._kinds.items()
        )
