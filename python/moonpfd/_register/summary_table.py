"""A table of devices in, and a table of verdicts out, without an object for either."""

from __future__ import annotations

from collections import defaultdict
from typing import Any

import numpy as np

from .._arrays.convert import as_threads
from .._formats import frames
from .._formats.coded import objects
from .._importer.mapped import options_of
from .._importer.registers.blame import unjudged
from .._importer.registers.reading import Reading
from .._importer.registers.sorting import NO_FUNCTION
from .._importer.source import Input, is_file
from .._listing import spans
from .._notes import Notes, note, notes_of
from .._plant.verification import OnError, Route, check_judging
from .._problems import refuse_notes
from .._progress import Progress
from .._results import risk_reduction
from .._text import encodable
from .columnar import batches, in_engine, reviews
from .reading import read_source
from .register import review_devices
from .verdicts import MEETS_TARGET

_BARRIERS = ("by_probability", "by_architecture", "by_capability")
_OF_SUMMARY = ("pfd_avg", "pfh", "trip_rate", "sil", *_BARRIERS, "outcome")


def assess_table(
    table: Input,
    *,
    route: Route | None = None,
    on_error: OnError = "raise",
    threads: int | None = None,
    **reader_options: Any,
) -> Any:
    """Assess a register that is a table, and give a row for each function.

    It reads and judges as `read_register` and `assess_register` do, but leaves out the results of
    the single rows, and is several times as fast. It needs the extra ``tables``. For a table that
    a program keeps, and for partitions, use `verify_table`, which infers nothing.

    Parameters
    ----------
    table : pandas, Polars or Arrow table
        The register, with all the rows of each of its functions. Messages number its rows as a
        file's, so that the first under the header is row 2. A file gives an Arrow table.
    route, threads
        As for `assess_register`.
    on_error : {"raise", "mark"}, default "raise"
        With ``"mark"``, a function that has a fault gets its ``error`` and nothing but nulls, and
        the others are judged. A fault that may bear on any function is raised all the same.
    **reader_options
        As for `read_register`.

    Returns
    -------
    table of the same library
        With the columns ``sif``, ``pfd_avg``, ``rrf``, ``pfh``, ``trip_rate``, ``sil``,
        ``sil_by_probability``, ``sil_by_architecture``, ``sil_by_capability``, ``meets_target``,
        ``notes`` and ``error``. They are those of `FunctionResult`, with a null for None. The last
        two hold a line for each note or fault.

    Raises
    ------
    InputError
        With every bad or ambiguous cell.

    Examples
    --------
    >>> import pandas
    >>> devices = pandas.DataFrame(
    ...     {"sif": ["A", "B"], "group": "Valve", "architecture": "1oo1", "target_sil": 2,
    ...      "lambda_du": [2e-6, None], "test_interval": pandas.Timedelta(days=365)}
    ... )
    >>> found = assess_table(devices, on_error="mark")
    >>> found["meets_target"].tolist(), found["error"][1]
    ([True, <NA>], "table, row 3, column 'lambda_du': is empty; fill it in")
    """
    check_judging(route, on_error)
    threads = as_threads(threads)
    frame = None if is_file(table) else frames.as_frame(table)
    strict, progress = reader_options.pop("strict", False), reader_options.pop("progress", None)
    overrides = reader_options.pop("overrides", None)
    if unknown := reader_options.keys() - {"sheet", "encoding", "ignore", "columns", "mapping"}:
        raise TypeError(f"assess_table has no option {min(unknown)!r}")
    given = table if frame is None else frame.to_native()
    options = options_of(**reader_options)
    reading = read_source(given, options, overrides, progress, may_be_empty=frame is not None)

    summaries = _summaries(reading, route or reading.route, threads, progress)
    review_devices(reading, route or reading.route, reading.table.notes, threads)
    if on_error == "raise":
        reading.table.raise_problems()
    errors = {function: refusal.error for function, refusal in unjudged(reading).items()}
    if strict:
        list(reviews(reading.typed, of_models := Notes(), threads))
        refuse_notes(reading.table.source.file, (*reading.table.all_notes(), *of_models.lines()))
    return frames.table_like(frame, _columns(reading, summaries, errors))


def _summaries(
    reading: Reading, route: str | None, threads: int | None, progress: Progress | None
) -> dict[str, list[Any]]:
    """Give what the engine finds of each typed function. The table learns of those it refuses."""
    found: dict[str, list[Any]] = {name: [] for name in (*_OF_SUMMARY, "notes")}
    of_route = [] if route else [note("probability_alone")]
    for batch in batches(reading.typed):
        if progress:
            progress("Assessing", len(found["sil"]), len(reading.typed))
        summary, starts = in_engine(batch).summarize(route, True, threads), batch.starts
        for name in _OF_SUMMARY:
            found[name] += getattr(summary, name)
        for coded, reasons in zip(summary.notes, summary.reasons, strict=True):
            found["notes"].append("\n".join([*notes_of(coded), *reasons, *of_route]))
        for i, faults, cause in summary.refused:
            whole = (0, "sif", f"{batch.of_functions['sif'][i]!r}: {cause}", "past_engine")
            for place, name, message, code in faults or [whole]:
                row = int(batch.of_rows["row"][starts[i] + place])
                reading.table.complain(row, name, message, code=code)
    return found


def _columns(
    reading: Reading, summaries: dict[str, list[Any]], errors: dict[int, str]
) -> dict[str, tuple[type, Any]]:
    functions = np.union1d(reading.functions, list(errors)).astype(np.intp)
    is_sound = ~np.isin(reading.functions, list(errors))
    places = np.searchsorted(functions, reading.functions[is_sound])

    def column(name: str) -> list[Any]:
        cells = np.full(len(functions), None)
        cells[places] = objects(summaries[name])[is_sound]
        return list(cells)

    numbers, pfd = functions.tolist(), column("pfd_avg")
    of_all, of_functions = _notes_on_cells(reading)
    notes = column("notes")
    if of_all or of_functions:
        lines = (
            (of_all, *of_functions.get(i, ()), of_engine)
            for i, of_engine in zip(numbers, notes, strict=True)
        )
        notes = ["\n".join(filter(None, texts)) for texts in lines]
    return {
        "sif": (str, [encodable(reading.sorting.names[i]) for i in numbers]),
        "pfd_avg": (float, pfd),
        "rrf": (float, [None if each is None else risk_reduction(each) for each in pfd]),
        "pfh": (float, column("pfh")),
        "trip_rate": (float, column("trip_rate")),
        "sil": (int, column("sil")),
        **{f"sil_{name}": (int, column(name)) for name in _BARRIERS},
        "meets_target": (bool, list(map(MEETS_TARGET.get, column("outcome")))),
        "notes": (str, [each or None for each in notes]),
        "error": (str, list(map(errors.get, numbers))),
    }


def _notes_on_cells(reading: Reading) -> tuple[str, dict[int, list[str]]]:
    """Give the reader's notes that are of the whole table, and those of each function."""
    table = reading.table
    of_all: list[str] = list(table.source.notes)
    of_functions: dict[int, list[str]] = defaultdict(list)
    notes = list(table.every_note().by_rows())
    is_noted = np.isin(table.numbers, [row for _, rows in notes for row in rows])
    # Blocks of columns give one row of the file to several functions.
    owners = defaultdict(list)
    for row, owner in np.column_stack([table.numbers, reading.sorting.owners])[is_noted].tolist():
        owners[row].append(owner)
    for text, rows in notes:
        if strays := [row for row in rows if NO_FUNCTION in owners[row]]:
            of_all.append(f"{spans(strays)}: {text}")
        if not rows:
            of_all.append(text)
        for function in {owner for row in rows for owner in owners[row]}:
            of_functions[function].append(text)
    return "\n".join(of_all), of_functions
