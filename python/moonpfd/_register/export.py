"""A register written out again, with its results beside the user's own columns."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Sequence
from itertools import chain
from pathlib import Path

from .._tables.cells import Cell
from .._tables.headers import recognise
from .._tables.source import FilePath, Progress, reporting
from .._tables.writing import replacing, save_delimited, save_workbook
from .columns import COLUMNS
from .register import Register
from .verdicts import FunctionResult, GroupResult

#: The first of the result columns. Those after it in an earlier output are replaced, not doubled.
_MARKER = "group_pfd_avg"
_SUFFIX = " (moonpfd)"
_RESULT_COLUMNS = (
    _MARKER,
    "group_pfd_iec",
    "pfd_avg",
    "pfd_iec",
    "rrf",
    "sil",
    "meets_target",
    "assessed_over_h",
    "what_if",
)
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
    """Save a register's rows with their results, as CSV, TSV or XLSX by the file's ending.

    Every column of the register is kept, as values. An existing file is replaced only once the
    new one is complete. XLSX needs the extra ``excel``.

    Parameters
    ----------
    path : str or path
        The file to write, which must not be the register itself.
    register : Register
        From `read_register`.
    results : list of FunctionResult
        From `assess_register`.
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
    kind = check_output(path, register._source.path)
    header, rows = result_table(register, results)
    rows = reporting(rows, "Writing", len(register._source.rows), progress)
    with replacing(path) as temporary:
        if kind == ".xlsx":
            save_workbook(temporary, header, _with_numbers(header, rows))
            return
        delimiter = "\t" if kind == ".tsv" else ";" if register._source.delimiter == ";" else ","
        mark = register._decimal_mark or ("," if delimiter == ";" else ".")
        save_delimited(temporary, chain([header], rows), delimiter, mark)


def check_output(path: FilePath, register_path: FilePath) -> str:
    """Refuse a path that results cannot go to, and give its kind."""
    kind = Path(path).suffix.lower()
    if kind not in (".csv", ".tsv", ".xlsx"):
        raise ValueError(
            f"cannot write {os.fspath(path)}: its name must end in .csv, .tsv or .xlsx"
        )
    if (
        os.path.exists(path)
        and os.path.exists(register_path)
        and os.path.samefile(path, register_path)
    ):
        raise ValueError(
            f"{os.fspath(path)} is the register itself, whose formulas, "
            "formats and other sheets would be lost; choose another name"
        )
    return kind


def result_table(
    register: Register, results: Sequence[FunctionResult]
) -> tuple[list[str], Iterator[list[Cell]]]:
    """Give the header and the rows of the register with its results."""
    source = register._source
    width = max(len(source.header), *(len(cells) for _, cells in source.rows))
    own = source.header + [""] * (width - len(source.header))
    earlier = own.index(_MARKER) if _MARKER in own else width
    kept = [
        i
        for i, name in enumerate(own)
        if i < earlier or name.removesuffix(_SUFFIX) not in _RESULT_COLUMNS
    ]
    taken = {own[i].lower() for i in kept}
    what_if = "; ".join(f"{name} = {value}" for name, value in register.overrides.items())
    with_iec = any(group.pfd_iec is not None for result in results for group in result.groups)
    added = [
        name
        for name in _RESULT_COLUMNS
        if (with_iec or "iec" not in name) and (what_if or name != "what_if")
    ]
    by_row = {group.row: (result, group) for result in results for group in result.groups}

    def rows() -> Iterator[list[Cell]]:
        for number, cells in source.rows:
            figures = _figures(*by_row[number], what_if) if number in by_row else {}
            yield [cells[i] if i < len(cells) else None for i in kept] + [
                figures.get(name) for name in added
            ]

    return [own[i] for i in kept] + [name + _SUFFIX * (name in taken) for name in added], rows()


def _figures(result: FunctionResult, group: GroupResult, what_if: str) -> dict[str, Cell]:
    verdict = {True: "yes", False: "no", None: None}[result.meets_target]
    values = (
        group.pfd_avg,
        group.pfd_iec,
        result.pfd_avg,
        result.pfd_iec,
        result.rrf,
        result.sil,
        verdict,
        result.mission,
        what_if,
    )
    return dict(zip(_RESULT_COLUMNS, values, strict=True))


def _with_numbers(header: list[str], rows: Iterator[list[Cell]]) -> Iterator[list[Cell]]:
    """Store the figures that came as text as numbers, where they can be read only one way."""
    headings = (recognise(name, COLUMNS) for name in header)
    numeric = [i for i, heading in enumerate(headings) if heading and heading.column.quantity]
    for row in rows:
        for i in numeric:
            if isinstance(cell := row[i], str) and _PLAIN_NUMBER.fullmatch(cell):
                row[i] = float(cell.replace(",", "."))
        yield row
