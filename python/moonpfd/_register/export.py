"""A register written out again, with its results beside the user's own columns."""

from __future__ import annotations

import json
import os
import re
from collections import defaultdict, deque
from collections.abc import Iterator, Sequence
from itertools import chain
from pathlib import Path

from .._tables.cells import Cell, Formatted, cell_at, label
from .._tables.headers import Heading
from .._tables.numerals import unmistakable
from .._tables.source import FilePath, Progress, reporting
from .._tables.writing import replacing, save_delimited, save_workbook
from .read.columns import vocabulary
from .read.result_columns import MARKER, READ_AS, RESULT_COLUMNS, SUFFIX, earlier_results
from .register import Register
from .verdicts import FunctionResult, GroupResult

#: These are written even where they are empty.
_ALWAYS = {MARKER, "pfd_avg", "rrf", "sil", "meets_target", "assessed_over_h"}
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
    """Save a register's rows with their results, as CSV, TSV or XLSX by the file's ending.

    Every column of the register is kept, as values. An existing file is replaced only once the
    new one is complete. A workbook also gets the reader's notes, and needs the extra ``excel``.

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
    header, rows = result_table(register, results, for_workbook=kind == ".xlsx")
    rows = reporting(rows, "Writing", len(register._source.rows), progress)
    with replacing(path) as temporary:
        if kind == ".xlsx":
            verdict = max(
                i for i, name in enumerate(header) if name.removesuffix(SUFFIX) == "meets_target"
            )
            save_workbook(temporary, header, rows, lambda row: row[verdict] == "no", register.notes)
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
    register: Register, results: Sequence[FunctionResult], *, for_workbook: bool = False
) -> tuple[list[str], Iterator[list[Cell]]]:
    """Give the header and the rows of the register with its results."""
    source, read_as = register._source, dict(register._read_as)
    width = max(len(source.header), *(len(cells) for _, cells in source.rows))
    own = source.header + [""] * (width - len(source.header))
    kept = sorted(set(range(width)) - earlier_results(own))
    known = vocabulary({header: name for header, name in read_as.items() if name})
    headings = [known.recognise(own[i]) for i in kept]

    whole: dict[str, Cell] = {
        "what_if": "; ".join(f"{name} = {value}" for name, value in register.overrides.items()),
    }
    by_place = _by_place(register, results)
    used = {
        key
        for pair in by_place.values()
        for key, cell in _figures(*pair).items()
        if cell is not None
    }
    used |= (
        _ALWAYS | {key for key, text in whole.items() if text} | ({READ_AS} if read_as else set())
    )
    used |= {"group_pfd_iec", "pfd_iec"} if used & {"group_pfd_iec", "pfd_iec"} else set()
    added = [name for name in RESULT_COLUMNS if name in used]

    def rows() -> Iterator[list[Cell]]:
        for place, (_, cells) in enumerate(source.rows):
            figures = _figures(*by_place[place]) | whole if place in by_place else {}
            if read_as:
                figures[READ_AS] = json.dumps(read_as)
            yield [
                _own_cell(cell_at(cells, i), heading, register._decimal_mark, for_workbook)
                for i, heading in zip(kept, headings, strict=True)
            ] + [
                _shown(name, figures.get(name)) if for_workbook else figures.get(name)
                for name in added
            ]

    taken = {own[i].lower() for i in kept}
    return [own[i] for i in kept] + [name + SUFFIX * (name in taken) for name in added], rows()


def _by_place(
    register: Register, results: Sequence[FunctionResult]
) -> dict[int, tuple[FunctionResult, GroupResult]]:
    """Find each result's row. Blocks of columns give several the same number."""
    places: defaultdict[int, deque[int]] = defaultdict(deque)
    for place, (number, _) in enumerate(register._source.rows):
        places[number].append(place)
    found = {}
    for result in results:
        for group in result.groups:
            if places[group.row]:
                found[places[group.row].popleft()] = result, group
    return found


def _figures(result: FunctionResult, group: GroupResult) -> dict[str, Cell]:
    figures: dict[str, Cell] = {
        MARKER: group.pfd_avg,
        "group_pfd_iec": group.pfd_iec,
        "joined_pfd_avg": group.joined_pfd_avg,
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
            "reasons": " ".join(found.reasons),
        }
    return figures


def _shown(name: str, figure: Cell) -> Cell:
    """Show three digits of a result, and keep them all."""
    if not isinstance(figure, float) or figure == float("inf"):
        return figure
    return Formatted(figure, _NUMBER_FORMATS.get(name, "0.00E+00"))


def _own_cell(cell: Cell, heading: Heading | None, mark: str | None, for_workbook: bool) -> Cell:
    """Write one of the user's cells so that it is read again as it was read now."""
    if heading is None or cell is None:
        return cell
    if heading.column.quantity is None:
        return cell if for_workbook or isinstance(cell, str) else label(cell)
    if not isinstance(cell, str):
        return cell
    # Figures that came as text become numbers, where they can be read only one way.
    cell = unmistakable(cell, mark) if mark else cell
    return float(cell.replace(",", ".")) if for_workbook and _PLAIN_NUMBER.fullmatch(cell) else cell
