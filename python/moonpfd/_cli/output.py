"""What the commands print and draw."""

from __future__ import annotations

import contextlib
import io
import json
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, Literal

from .._extras import import_extra
from .._formats.sheet import Sheet
from .._formats.writing import replacing, write_delimited
from .._notes import Note, warnings_first
from .._progress import Progress
from .._results import as_data
from .._units import YEAR


def set_encoding() -> None:
    """Write UTF-8 to a file or a pipe, where Windows would use a code page that has no λ or β.

    A terminal keeps its own encoding, and is shown an escape for what it cannot print.
    """
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            encoding = stream.encoding if stream.isatty() else "utf-8"
            stream.reconfigure(encoding=encoding, errors="backslashreplace")


def print_json(value: dict[str, Any] | Iterable[dict[str, Any]]) -> None:
    """Print a record, or a list with one record of plain data on each line."""
    if isinstance(value, dict):
        print(json.dumps(as_data(value), indent=2))
        return
    separator = ""
    print("[")
    for record in value:
        print(separator + json.dumps(record, allow_nan=False), end="")
        separator = ",\n"
    print("\n]")


def print_records(records: Sequence[dict[str, Any]]) -> None:
    """Print records that have the same keys as CSV."""
    print_csv([Sheet.of_cells(list(records[0]), *(list(each.values()) for each in records))])


def print_csv(parts: Iterable[Sheet]) -> None:
    """Print a table as CSV."""
    write_delimited(sys.stdout, parts)


def print_notes(notes: Iterable[Note]) -> None:
    """Say what was passed over or assumed, apart from the results."""
    for note in warnings_first(notes):
        print(f"{'warning' if note.is_warning else 'note'}: {note}", file=sys.stderr)


def print_error(message: str) -> None:
    """Say what is wrong. Indented lines are there to be copied, so they stay as they are."""
    for line in message.splitlines():
        print(line if line.startswith("    ") else f"error: {line}", file=sys.stderr)


def show(style: str, record: dict[str, Any], table: str) -> None:
    """Print one flat record in the chosen format."""
    if style == "json":
        print_json(record)
    elif style == "csv":
        print_records([record])
    else:
        print(table)


def time_unit(hours: float) -> Literal["days", "months", "years"]:
    """Choose the unit in which a span reads best."""
    return "days" if hours < YEAR / 4 else "months" if hours <= 3 * YEAR else "years"


@contextlib.contextmanager
def picture(path: str | None, draw: Callable[[Any], object], height: float = 4.2) -> Iterator[None]:
    """Draw on a figure now, and put it at `path` once the block has succeeded too."""
    if path is None:
        yield
        return
    # Without pyplot there is no window system to ask for.
    figure = import_extra("matplotlib.figure", "plot").Figure((8, height), layout="constrained")
    draw(figure)
    with replacing(path) as temporary:
        figure.savefig(temporary, dpi=150, format=temporary.suffix[1:].lower() or "png")
        yield


@contextlib.contextmanager
def progress_line() -> Iterator[Progress | None]:
    """Show progress on a terminal, once a run has taken half a second."""
    began = time.monotonic()
    width = 0

    def update(stage: str, done: int, total: int | None) -> None:
        nonlocal width
        if time.monotonic() - began > 0.5:
            line = f"{stage} {done:,}" + (f" of {total:,} ({done / total:.0%})" if total else "")
            width = max(width, len(line))
            print(f"\r{line:<{width}}", end="", file=sys.stderr, flush=True)

    try:
        yield update if sys.stderr.isatty() else None
    finally:
        if width:
            print(f"\r{'':<{width}}\r", end="", file=sys.stderr, flush=True)
