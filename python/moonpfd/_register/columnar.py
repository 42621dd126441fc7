"""Typed rows, handed to the engine. It builds, reviews and judges the models."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from .. import _core
from .._formats.coded import objects
from .._formats.numerals import tidy
from .._importer.tags import names_a_device, tag_key
from .._notes import Notes
from .._plant.model import Series
from .._text import encodable
from .._typed.columns import DECLARED, FIGURES, TARGETS, WORDS
from .._typed.rows import FunctionRows
from .._typed.table import TypedColumns

#: So many functions go to the engine at a time, which bounds its memory.
BATCH = 5000
#: A column of functions that a follow-up gives: what the real dates add to the PFD and the PFH.
ADDED = "added"

Targets: TypeAlias = tuple[int | None, float | None, float | None, float | None, str | None]


class ModelOnly(NamedTuple):
    """A function that no rows describe."""

    model: Series
    mission: float | None
    targets: Targets


class Review(NamedTuple):
    """What the engine makes of a function's rows. A fault is a row, column, message and code."""

    mission: float | None
    demand: str
    faults: list[tuple[int, str, str, str]]


def targets_of(function: Any) -> Targets:
    """Give the targets of a function, of its rows or of its result, as the engine takes them."""
    return (
        function.target_sil,
        function.target_rrf,
        function.target_pfd,
        function.target_pfh,
        function.demand,
    )


def _name(text: str) -> tuple[str, str]:
    return encodable(text), encodable(tidy(text))


def _tag(text: str) -> tuple[str, str, bool]:
    return encodable(text), encodable(tag_key(text)), names_a_device(text)


#: How the cells of the columns of text go to the engine, which compares names only by their keys.
_TEXTS: dict[str, Callable[[str], Any]] = {"Name": _name, "Tag": _tag, "Text": encodable}


def _converted(name: str, cells: list[Any]) -> list[Any]:
    convert = _TEXTS.get(DECLARED[name].sort)
    return [convert(cell) if convert and cell is not None else cell for cell in cells]


def prepared(typed: TypedColumns) -> TypedColumns:
    """Convert the names once, for functions that go to the engine again and again."""
    cells = {
        name: objects(_converted(name, distinct.tolist()))
        for name, distinct in typed.distinct.items()
    }
    return replace(typed, prepared=cells)


def in_engine(typed: TypedColumns, models: Sequence[_core.Node | None] = ()) -> _core.Functions:
    """Hand some functions to the engine, with any `models` in place of their rows."""
    of_functions = {name: column.tolist() for name, column in typed.of_functions.items()}
    targets = zip(*(of_functions[name] for name in (*TARGETS, "demand")), strict=True)
    names, counts = map(encodable, of_functions["sif"]), typed.counts.tolist()
    added = of_functions.get(ADDED) or [(0.0, 0.0)] * len(typed)
    missions, models = of_functions["mission"], models or [None] * len(typed)
    headings = zip(names, counts, missions, targets, models, added, strict=True)
    columns: dict[str, Any] = {}
    for name, column in typed.of_rows.items():
        if name in FIGURES:
            columns[name] = column
        elif name in WORDS:
            used = np.flatnonzero(np.bincount(column))
            if name in typed.prepared:
                cells = typed.prepared[name][used].tolist()
            else:
                cells = _converted(name, typed.distinct[name][used].tolist())
            columns[name] = cells, np.searchsorted(used, column)
    return _core.Functions(list(headings), columns)


def described_to_engine(functions: Sequence[FunctionRows | ModelOnly]) -> _core.Functions:
    """Hand functions to the engine that are there as objects."""
    rows = [
        FunctionRows("", (), (), each.mission, *each.targets)
        if isinstance(each, ModelOnly)
        else each
        for each in functions
    ]
    models = [each.model._compiled if isinstance(each, ModelOnly) else None for each in functions]
    return in_engine(TypedColumns.of(rows), models)


def batches(typed: TypedColumns) -> Iterator[TypedColumns]:
    """Give as many functions at a time as the engine is to have."""
    for start in range(0, len(typed), BATCH):
        yield typed.take(np.arange(start, min(start + BATCH, len(typed))))


def reviews(typed: TypedColumns, notes: Notes, threads: int | None = None) -> Iterator[Review]:
    """Have each function's rows checked. `notes` learns what they are taken to mean."""
    for batch in batches(typed):
        rows, found = batch.of_rows["row"].tolist(), in_engine(batch).review(threads)
        for start, (mission, demand, said, faults) in zip(
            batch.starts.tolist(), found, strict=True
        ):
            for code, places, about in said:
                notes.add(code, *[rows[start + i] for i in places], about=about)
            yield Review(
                mission, demand, [(rows[start + fault[0]], *fault[1:]) for fault in faults]
            )
