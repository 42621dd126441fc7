"""A platform's own table in, and a table of verdicts out. Nothing is inferred on the way."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Sequence
from difflib import get_close_matches
from typing import Any

from .. import _core
from .._arrays.convert import as_threads
from .._arrays.deadline import Deadline
from .._formats.frames import NAME, Columns, note_cell
from .._formats.typed_frames import Dicts, Frame, is_null, plain_cell, typed_frame
from .._notes import notes_of, warnings_first
from .._plant.verification import OnError, Route, check_judging, meets_target
from .._problems import InputError, Problem
from .._results import risk_reduction
from .._text import encodable
from .._typed.columns import DECLARED
from .columnar import BATCH

_TYPES: dict[str, type] = {
    **dict.fromkeys(("pfd_avg", "rrf", "pfh", "trip_rate"), float),
    **dict.fromkeys(("sil", "by_probability", "by_architecture", "by_capability"), int),
    **{"meets_target": bool, "notes": list, "error": str},
}
_OF_SUMMARY = [name for name in _TYPES if name not in ("rrf", "meets_target", "error")]


def verify_table(
    table: Any,
    *,
    key: str | Sequence[str] = "sif",
    route: Route | None = "61511",
    ignore: Collection[str] = (),
    on_error: OnError = "raise",
    threads: int | None = None,
    timeout: float | None = None,
) -> Any:
    """Verify the functions of a typed table, and give a row for each.

    It infers nothing, and a function's result depends on its own rows alone. The manual's page on
    typed tables has the rules. A table of a library needs the extra ``tables``.

    Parameters
    ----------
    table : pandas, Polars or Arrow table, or list of dict
        A row for each voted group, or for each device in its legs, under the register's own
        column names. Numbers are hours, rates per hour and fractions, and a null is a blank.
    key : str or list of str, default "sif"
        The columns that tell the functions apart. They are compared exactly.
    route : {"61511", "1H", "2H"} or None, default "61511"
        As for `verify`. None judges by probability alone.
    ignore : list of str, optional
        Columns to pass over. Any other that is not known is an error.
    on_error : {"raise", "mark"}, default "raise"
        With ``"mark"``, a function that has a fault gets its ``error`` and no figures, and the
        others are judged. An unknown column or a null key may bear on any, and is always raised.
    threads, timeout
        As for `verify`.

    Returns
    -------
    table of the same kind
        In the order of the functions' first rows: the key, ``pfd_avg``, ``rrf``, ``pfh``,
        ``trip_rate``, ``sil``, ``by_probability``, ``by_architecture``, ``by_capability``,
        ``meets_target``, ``notes`` and ``error``. They are as in `Verification`. ``trip_rate`` is
        null if no device can trip. Each note is a struct of ``code``, ``is_warning`` and ``text``.

    Raises
    ------
    InputError
        Each problem has the key, the column, and the row's position from 0.
    TimeoutError
        The `timeout` has passed, whatever `on_error` is.

    Examples
    --------
    >>> valves = {"sif": 7, "group": "Valves", "architecture": "1oo2", "tag": ["XV-1A", "XV-1B"],
    ...           "lambda_du": 2e-6, "test_interval": 8760, "capability": 3, "target_sil": 3}
    >>> (found,) = verify_table([valves])
    >>> found["sif"], found["sil"], found["meets_target"], found["notes"][0]["code"]
    (7, 3, True, 'no_beta')
    """
    deadline, threads = Deadline(timeout), as_threads(threads)
    check_judging(route, on_error)
    frame, keys = typed_frame(table), _key_names(key)
    cells = _cells(frame, keys, [ignore] if isinstance(ignore, str) else ignore)
    rows_by_key = _rows_by_key(frame, keys)
    functions, key_values = list(rows_by_key.values()), list(rows_by_key)

    found: dict[str, list[Any]] = {name: [] for name in (*_OF_SUMMARY, "outcome")}
    problems: dict[int, list[Problem]] = {}
    for start in range(0, len(functions) or 1, BATCH):
        batch = functions[start : start + BATCH]
        summary = _core.verify_rows(cells, batch, route, threads, deadline.seconds_left())
        for name, column in found.items():
            column += getattr(summary, name)
        for i, faults, cause in summary.refused:
            value = key_values[start + i]
            problems[start + i] = [
                _problem(batch[i][place], column or None, message, code, keys, value)
                for place, column, message, code in faults or [(0, "", cause, "past_engine")]
            ]
    if problems and on_error == "raise":
        every = (problem for of_function in problems.values() for problem in of_function)
        raise InputError(*sorted(every, key=lambda problem: problem.row or 0))
    return frame.result(keys, [rows[0] for rows in functions], _columns(found, problems, route))


def _key_names(key: str | Sequence[str]) -> list[str]:
    keys: list[Any] = list(key) if isinstance(key, list | tuple) else [key]
    if not all(isinstance(name, str) for name in keys):
        raise TypeError(f"key is {key!r}; it must be a column's name, or a list of them")
    if not keys or len(set(keys)) < len(keys) or not _TYPES.keys().isdisjoint(keys):
        raise ValueError(f"key is {key!r}; it must name different columns, and none of the result")
    return keys


def _cells(frame: Dicts | Frame, keys: list[str], ignore: Collection[str]) -> dict[str, Any]:
    """Give the table as the engine takes it, unless its columns have a fault."""
    used = set(frame.names).difference(ignore)
    problems = []
    for name in sorted(used.difference(DECLARED, keys, frame.index_names), key=str):
        near = "".join(f" (is it {each}?)" for each in get_close_matches(str(name), DECLARED, 1))
        message = f"is not a typed column{near}; rename it, or name it in ignore"
        row = frame.first_row_with(name)
        problems.append(Problem(NAME, row, str(name), message, code="unknown_column"))
    for name in keys:
        if name not in frame.names and (len(frame) or isinstance(frame, Frame)):
            message = "is missing, but is the key; add it, or give another key"
            problems.append(Problem(NAME, None, name, message, code="missing_column"))
    if problems:
        raise InputError(*problems)
    # As a key, the function's name may be of any type.
    used -= {"sif"}.intersection(keys)
    sources = [
        (name, frame.source(name, column.is_figure))
        for name, column in DECLARED.items()
        if name in used
    ]
    return {
        "sources": sources,
        "dicts": frame.dicts,
        "nan_is_null": frame.nan_is_null,
        "plain": plain_cell,
    }


def _rows_by_key(frame: Dicts | Frame, keys: list[str]) -> dict[tuple[Any, ...], list[int]]:
    """Give the positions of each function's rows. One without a key may be part of any."""
    columns, problems = list(map(frame.values, keys)), []
    for name, column in zip(keys, columns, strict=True):
        if not {str, int}.issuperset(map(type, column)):
            for position, fault in enumerate(map(_fault_of_key, column)):
                if fault:
                    message = f"{fault}, so the row's function is not known"
                    problems.append(Problem(NAME, position, name, message, code="bad_key"))
    if problems:
        raise InputError(*sorted(problems, key=lambda problem: problem.row or 0))
    rows_by_key = defaultdict(list)
    for position, value in enumerate(zip(*columns, strict=True)):
        rows_by_key[value].append(position)
    return rows_by_key


def _fault_of_key(part: Any) -> str | None:
    try:
        hash(part)
    except TypeError:
        return f"is a {type(part).__name__}, which cannot be a key"
    return "is a null key" if is_null(part) else None


def _problem(
    row: int, column: str | None, message: str, code: str, keys: list[str], value: tuple[Any, ...]
) -> Problem:
    named = ", ".join(f"{name} {part!r}" for name, part in zip(keys, value, strict=True))
    key = value if len(keys) > 1 else value[0]
    return Problem(NAME, row, column, f"{message} ({named})", code=code, key=key)


def _columns(
    found: dict[str, list[Any]], problems: dict[int, list[Problem]], route: str | None
) -> Columns:
    found["rrf"] = [None if pfd is None else risk_reduction(pfd) for pfd in found["pfd_avg"]]
    verdicts = zip(found["outcome"], found["by_probability"], strict=True)
    found["meets_target"] = [meets_target(outcome, route, sil) for outcome, sil in verdicts]
    found["notes"] = [_structs(coded) if coded else [] for coded in found["notes"]]
    found["error"] = [None] * len(found["rrf"])
    for function, of_function in problems.items():
        found["error"][function] = encodable("\n".join(map(str, of_function)))
    return {name: (kind, found[name]) for name, kind in _TYPES.items()}


def _structs(coded: list[tuple[str, list[str]]]) -> list[dict[str, Any]]:
    return list(map(note_cell, warnings_first(notes_of(coded))))
