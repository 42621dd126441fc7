"""Typed rows as the columns that the engine takes. It builds, reviews and judges the models."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from .. import _core
from .._plant.model import Series
from .._tables.notes import Notes
from .._tables.numerals import likeness_key, tidy
from .._text import encodable
from .read.typed import FunctionRows, TypedRow

#: So many functions go to the engine at a time, which bounds its memory.
BATCH = 5000
_FIRST_FIGURE = TypedRow._fields.index("lambda_du")

Targets: TypeAlias = tuple[int | None, float | None, float | None, float | None, str | None]


class ModelOnly(NamedTuple):
    """A function that no rows describe."""

    model: Series
    mission: float | None
    targets: Targets


class Review(NamedTuple):
    """What the engine makes of a function's rows. A fault is a row, a column and a message."""

    mission: float | None
    demand: str
    faults: list[tuple[int, str, str]]


def targets_of(function: Any) -> Targets:
    """Give the targets of a function, of its rows or of its result, as the engine takes them."""
    return (
        function.target_sil,
        function.target_rrf,
        function.target_pfd,
        function.target_pfh,
        function.demand,
    )


@lru_cache(maxsize=4096)
def tag_key(tag: str) -> str:
    """Give what all spellings of one tag have in common."""
    return " ".join(likeness_key(tag))


#: How the cells of the columns of text go to the engine. A name has its key beside it.
_TEXTS: dict[str, Callable[[str], Any]] = {
    "group": lambda text: (encodable(text), encodable(tidy(text))),
    "tag": lambda text: (encodable(text), encodable(tag_key(text))),
    "leg": lambda text: encodable(tidy(text)),
    "kind": encodable,
    "source": encodable,
}


def in_engine(functions: Sequence[FunctionRows | ModelOnly]) -> _core.Functions:
    """Hand some functions to the engine."""
    headings: list[tuple[str, int, float | None, Targets, _core.Node | None]] = []
    rows: list[TypedRow] = []
    for each in functions:
        if isinstance(each, ModelOnly):
            headings.append(("", 0, each.mission, each.targets, each.model._compiled))
        else:
            name = encodable(each.sif)
            headings.append((name, len(each.rows), each.mission, targets_of(each), None))
            rows += each.rows
    columns: dict[str, Any] = {}
    for position, cells in enumerate(zip(*rows, strict=True)):
        name = TypedRow._fields[position]
        if cells.count(None) == len(cells):
            continue
        if position >= _FIRST_FIGURE:
            columns[name] = np.array(cells, float)
        elif name in _TEXTS:
            converted = {text: _TEXTS[name](text) for text in set(cells) - {None}}
            columns[name] = list(map(converted.get, cells))
        else:
            columns[name] = cells
    return _core.Functions(headings, columns)


def reviews(functions: Sequence[FunctionRows], notes: Notes) -> Iterator[Review]:
    """Have each function's rows checked. `notes` learns what they are taken to mean."""
    for start in range(0, len(functions), BATCH):
        batch = functions[start : start + BATCH]
        for each, (mission, demand, said, faults) in zip(
            batch, in_engine(batch).review(), strict=True
        ):
            for text, places, about in said:
                notes.add(text, *(each.rows[i].row for i in places), about=about)
            yield Review(
                mission, demand, [(each.rows[i].row, name, text) for i, name, text in faults]
            )
