"""A register written out again, with its results beside the user's own columns."""

from __future__ import annotations

import json
import os
import re
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import chain
from pathlib import Path

import numpy as np

from .._formats.cells import Cell, Formatted, label
from .._formats.coded import Coded
from .._formats.frames import save_parquet
from .._formats.numerals import unmistakable
from .._formats.sheet import Sheet
from .._formats.writing import FilePath, is_same_file, replacing, save_delimited, save_workbook
from .._importer.headers import Heading
from .._importer.registers.columns import VOCABULARY
from .._importer.registers.result_columns import (
    ERROR,
    MARKER,
    PASSED_OVER,
    READ_AS,
    RESULT_COLUMNS,
    ROUTE,
    SUFFIX,
    earlier_results,
)
from .._importer.source import Source
from .._notes import marked
from .._progress import Progress
from .function import SafetyFunction
from .function_result import FunctionResult, GroupResult
from .register import Register, require_register
from .verdicts import functions_of
from .write_back import present_cells

#: These are written even where they are empty.
_ALWAYS = {MARKER, "pfd_avg", "rrf", "sil", "meets_target", "assessed_over_h"}
_ROWS_AT_A_TIME = 10_000
#: The columns that differ from row to row, each with its field of `GroupResult`.
_OF_ROWS = {MARKER: "pfd_avg", "group_pfd_iec": "pfd_iec", "joined_pfd_avg": "joined_pfd_avg"}
_NOT_SHOWN = "the model was edited, in a way that these rows do not show"
_NUMBER_FORMATS = {"rrf": "[<100]0.0#;#,##0", "chance_of_target": "0%", "assessed_over_h": "#,##0"}
_PLAIN_NUMBER = re.compile(
    r"(0|[1-9][0-9]{0,13})([.,][0-9]{1,2}|[.,][0-9]{4,16})?([eE][-+]?[0-9]{1,2})?"
)


def write_results(
    path: FilePath,
    register: Register,
    results: Sequence[FunctionResult],
    *,
    progress: Progress | None = None,
) -> None:
    """Save a register's rows with their results, as CSV, TSV, XLSX or Parquet by its ending.

    Every column of the register is kept, as values, with any edits of its functions. An existing
    file is replaced only once the new one is complete. A workbook and a Parquet file also get the
    reader's notes, and need the extras ``excel`` and ``tables``.

    Parameters
    ----------
    path : str or path
        The file to write, which must not be the register itself.
    register : Register
        From `read_register`.
    results : list of FunctionResult
        From `assess_register` on that register. Those of any other are refused.
    progress : callable, optional
        As for `read_register`.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> register = read_register(example_path("register.csv"))
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "results.csv")
    ...     write_results(path, register, assess_register(register))
    ...     "group_pfd_avg" in path.read_text(encoding="utf-8")
    True
    """
    require_register(register)
    check_output(path, register._source.path)
    save_results(path, register, functions_of(register, results), results, progress)


def save_results(
    path: FilePath,
    register: Register,
    functions: Sequence[SafetyFunction],
    results: Sequence[FunctionResult],
    progress: Progress | None,
) -> None:
    """Save results that are known to be those of these functions."""
    kind = check_output(path, register._source.path)
    header, parts = result_table(
        register, functions, results, progress, for_workbook=kind == ".xlsx"
    )
    rows = (cells for part in parts for _, cells in part)
    with replacing(path) as temporary:
        if kind == ".xlsx":
            verdict = max(
                i for i, name in enumerate(header) if name.removesuffix(SUFFIX) == "meets_target"
            )
            notes = marked(register.notes)
            save_workbook(temporary, header, rows, lambda row: row[verdict] == "no", notes)
            return
        if kind == ".parquet":
            save_parquet(temporary, header, rows, register.notes)
            return
        delimiter = "\t" if kind == ".tsv" else ";" if register._source.delimiter == ";" else ","
        mark = register._decimal_mark or ("," if delimiter == ";" else ".")
        save_delimited(temporary, chain([Sheet.of_cells(header)], parts), delimiter, mark)


def check_output(path: FilePath, register_path: FilePath) -> str:
    """Refuse a path that results cannot go to, and give its kind."""
    kind = Path(path).suffix.lower()
    if kind not in (".csv", ".tsv", ".xlsx", ".parquet"):
        raise ValueError(
            f"cannot write {os.fspath(path)}: its name must end in .csv, .tsv, .xlsx or .parquet"
        )
    if is_same_file(path, register_path):
        raise ValueError(
            f"{os.fspath(path)} is the register itself, whose formulas, "
            "formats and other sheets would be lost; choose another name"
        )
    return kind


def result_table(
    register: Register,
    functions: Sequence[SafetyFunction],
    results: Sequence[FunctionResult],
    progress: Progress | None = None,
    *,
    for_workbook: bool = False,
) -> tuple[list[str], Iterator[Sheet]]:
    """Give the header of the register with its results, and its rows a part at a time."""
    (source, not_shown), read_as = present_cells(register), dict(register._read_as)
    sheet = Sheet.of(source.rows)
    width = max(len(source.header), len(sheet.columns))
    own = source.header + [""] * (width - len(source.header))
    kept = sorted(set(range(width)) - earlier_results(own))
    known = VOCABULARY.reading(read_as, own)
    writers = [
        (i, _writer(known.recognise(own[i]), register._decimal_mark, for_workbook)) for i in kept
    ]
    what_if = [f"{name} = {value}" for name, value in register.overrides.items()]
    of_every_row: dict[str, Cell] = {READ_AS: json.dumps(read_as)} if read_as else {}
    without_result: dict[int, dict[str, Cell]] = {
        i: {PASSED_OVER: "total"} for i in register._totals
    }
    for each in register._unjudged:
        without_result |= {place: {ERROR: each.error} for place in each.places}
    by_place = _by_place(source, functions, results)
    used = _used(results) | of_every_row.keys()
    used |= {"what_if"} if what_if or not_shown else set()
    used = used.union(*without_result.values())
    added = [name for name in RESULT_COLUMNS if name in used]

    def of_whole(place: int) -> dict[str, Cell]:
        if (found := by_place[place]) is None:
            return of_every_row | without_result.get(place, {})
        edited = [_NOT_SHOWN] if found[0].sif in not_shown else []
        return of_every_row | _of_function(found[0]) | {"what_if": "; ".join(what_if + edited)}

    def part(start: int) -> Sheet:
        if progress:
            progress("Writing", start, len(sheet))
        rows = slice(start, start + _ROWS_AT_A_TIME)
        some = sheet.take(rows)
        columns = [
            some.column(i).changed(write) if write else some.column(i) for i, write in writers
        ]
        for name, cells in _result_columns(added, by_place[rows], start, of_whole).items():
            columns.append(cells.changed(partial(_shown, name)) if for_workbook else cells)
        return Sheet(some.numbers, np.full(len(some), len(columns)), columns)

    parts = map(part, range(0, len(sheet), _ROWS_AT_A_TIME))
    taken = {own[i].lower() for i in kept}
    return [own[i] for i in kept] + [name + SUFFIX * (name in taken) for name in added], parts


def _result_columns(
    names: list[str],
    found: Sequence[tuple[FunctionResult, GroupResult | None] | None],
    start: int,
    of_whole: Callable[[int], dict[str, Cell]],
) -> dict[str, Coded]:
    """Give the results of the rows from `start`. What is a function's is asked for only once."""
    owners = Coded([id(each[0]) if each else -i for i, each in enumerate(found)])
    firsts = np.unique(owners.codes, return_index=True)[1].tolist()
    wholes = [of_whole(start + first) for first in firsts]
    groups = [each[1] if each else None for each in found]
    return {
        name: Coded([getattr(group, _OF_ROWS[name], None) for group in groups])
        if name in _OF_ROWS
        else Coded([whole.get(name) for whole in wholes], owners.codes)
        for name in names
    }


def _used(results: Sequence[FunctionResult]) -> set[str]:
    """Give the columns that any result has something for."""
    used = set(_ALWAYS)
    for result in results:
        used.update([name for name, cell in _of_function(result).items() if cell is not None])
    for name, field in _OF_ROWS.items():
        groups = (group for result in results for group in result.groups)
        used |= {name} if any(getattr(group, field) is not None for group in groups) else set()
    return used | ({"group_pfd_iec", "pfd_iec"} if used & {"group_pfd_iec", "pfd_iec"} else set())


def _by_place(
    source: Source, functions: Sequence[SafetyFunction], results: Sequence[FunctionResult]
) -> list[tuple[FunctionResult, GroupResult | None] | None]:
    """Find the results of each row. Blocks of columns give several in a run the same number."""
    numbers = Sheet.of(source.rows).numbers.tolist()
    found: list[tuple[FunctionResult, GroupResult | None] | None] = [None] * len(numbers)
    for function, result in zip(functions, results, strict=True):
        groups: Iterable[GroupResult | None] = result.groups
        if len(result.groups) != len(function.rows):
            groups = map({group.row: group for group in result.groups}.get, function.rows)
        places = [row.place for row in function._rows.rows] if function._rows else []
        for i, (number, group) in enumerate(zip(function.rows, groups, strict=True)):
            place = places[i] if i < len(places) else len(numbers)
            if numbers[place : place + 1] != [number]:
                # The function is an edited one, or was stored without its typed rows.
                run = range(bisect_left(numbers, number), bisect_right(numbers, number))
                place = next((each for each in run if found[each] is None), len(numbers))
            if place < len(numbers):
                found[place] = result, group
    return found


def _of_function(result: FunctionResult) -> dict[str, Cell]:
    figures: dict[str, Cell] = {
        "pfd_avg": result.pfd_avg,
        "pfd_iec": result.pfd_iec,
        "rrf": result.rrf,
        "pfh": result.pfh,
        "pfh_iec": result.pfh_iec,
        "trip_rate": result.trip_rate,
        "sil": result.sil,
        "meets_target": {True: "yes", False: "no", None: None}[result.meets_target],
        "chance_of_target": result.chance_of_target,
        "assessed_over_h": "long run" if result.mission is None else result.mission,
        "not_checked": ", ".join(result.not_checked) or None,
    }
    if found := result.verification:
        figures |= {
            "sil_by_probability": found.by_probability,
            "sil_by_architecture": found.by_architecture,
            "sil_by_capability": found.by_capability,
            ROUTE: result.route,
            "reasons": " ".join(found.reasons),
        }
    return figures


def _shown(name: str, figure: Cell) -> Cell:
    """Show three digits of a result, and keep them all."""
    if not isinstance(figure, float) or figure == float("inf"):
        return figure
    return Formatted(figure, _NUMBER_FORMATS.get(name, "0.00E+00"))


def _writer(
    heading: Heading | None, mark: str | None, for_workbook: bool
) -> Callable[[Cell], Cell] | None:
    """Give what writes a column's cells so that they are read again as they were read now."""

    def name(cell: Cell) -> Cell:
        return cell if cell is None or isinstance(cell, str) else label(cell)

    def figure(cell: Cell) -> Cell:
        if not isinstance(cell, str):
            return cell
        # Figures that came as text become numbers, where they can be read only one way.
        cell = unmistakable(cell, mark) if mark else cell
        is_number = for_workbook and _PLAIN_NUMBER.fullmatch(cell)
        return float(cell.replace(",", ".")) if is_number else cell

    if heading is None or (for_workbook and heading.column.quantity is None):
        return None
    return name if heading.column.quantity is None else figure
