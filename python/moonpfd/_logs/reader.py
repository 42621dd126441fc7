"""Test records: a log of devices and tests, counts for each test, or operating hours."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any, Literal

from .._arrays.convert import choose
from .._naming import public
from .._tables.caller import option
from .._tables.cells import cell_at, label
from .._tables.dates import DATE_ORDERS, read_date
from .._tables.headers import Vocabulary
from .._tables.notes import refuse
from .._tables.numerals import likeness_key, tidy
from .._tables.record_columns import COLUMNS
from .._tables.source import FilePath, load
from .._tables.spans import spans
from .._tables.table import Table, Values
from .histories import Test, cycles, in_order, visits
from .rows import as_test, date_parser, hours_of, is_remark
from .shapes import HARMLESS, PARSERS, shape_of

_START = "give the date when the devices were new or last fully tested"


@public
@dataclass(frozen=True)
class Records:
    """Test records in hours, as the first three arguments of `estimate`.

    Attributes
    ----------
    times, failures, tested : tuple of tuple
        For each campaign, the instants since its last full test and the counts at them. For
        failures over operating hours, `times` are those hours and `tested` is None.
    notes : tuple of str
        What the reader passed over or assumed.
    """

    times: tuple[tuple[float, ...], ...]
    failures: tuple[tuple[int, ...], ...]
    tested: tuple[tuple[int, ...], ...] | None
    notes: tuple[str, ...] = field(compare=False)


def read_records(
    path: FilePath,
    *,
    start: date | str | None = None,
    date_order: Literal["dmy", "mdy"] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    ignore: Collection[str] = (),
    columns: Mapping[str, str] | None = None,
    strict: bool = False,
) -> Records:
    """Read test records from a CSV, TSV or XLSX file. XLSX needs the extra ``excel``.

    A log has the columns ``tag``, ``date`` and ``result`` or ``as_found``. A table of counts has
    ``time`` or ``date``, ``failures`` and ``tested``, and one of operating hours has
    ``operating_hours`` and ``failures``. The manual's page on files lists the rest.

    Parameters
    ----------
    path : str or path
        The file.
    start : date or str, optional
        When every device was new or last fully tested. Without it, a dated history counts from
        its installation or its first full test.
    date_order : {"dmy", "mdy"}, optional
        How to read 01/02/2024, where the other dates do not prove it.
    sheet, encoding, ignore, columns, strict
        As for `read_register`.

    Returns
    -------
    Records
        The campaigns, for `estimate`.

    Raises
    ------
    InputError
        With every bad or ambiguous cell.

    Examples
    --------
    >>> log = read_records(example_path("test-log.csv"))
    >>> estimate(log.times, log.failures, log.tested).failures
    12
    """
    return _read(path, None, start, date_order, sheet, encoding, ignore, columns, strict)[""]


def read_records_by(
    path: FilePath,
    column: str,
    *,
    start: date | str | None = None,
    date_order: Literal["dmy", "mdy"] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    ignore: Collection[str] = (),
    columns: Mapping[str, str] | None = None,
    strict: bool = False,
) -> dict[str, Records]:
    """Read test records as `read_records` does, but each kind of device on its own.

    Parameters
    ----------
    path : str or path
        The file.
    column : str
        The header of the column that tells the kinds apart.
    start, date_order, sheet, encoding, ignore, columns, strict
        As for `read_records`.

    Returns
    -------
    dict
        The `Records` of each kind, each with the whole file's notes.

    Examples
    --------
    >>> list(read_records_by(example_path("test-log.csv"), "tag"))[:2]
    ['XV-101', 'XV-102']
    """
    return _read(path, column, start, date_order, sheet, encoding, ignore, columns, strict)


def _read(
    path: FilePath,
    by: str | None,
    start: date | str | None,
    order: str | None,
    sheet: str | None,
    encoding: str | None,
    ignore: Collection[str],
    own: Mapping[str, str] | None,
    strict: bool,
) -> dict[str, Records]:
    if order is not None:
        choose("date_order", order, DATE_ORDERS)
    every = Vocabulary(COLUMNS, own, ignore)
    source = load(path, every, sheet, encoding)
    if by is not None and (heading := every.recognise(by)) and heading.column.name == "type":
        ignore = [by, *([ignore] if isinstance(ignore, str) else ignore)]  # A type of device.
    shape, vocabulary = shape_of(source, own, ignore)
    parsers = dict(PARSERS)
    table = Table(source, vocabulary, parsers)
    if by is not None and table.claim(by) is None:
        table.complain(
            source.header_row, by, f"is not among the headers, which are {source.header}"
        )
    needed = [column.name for column in vocabulary.columns if column.required]
    table.require(
        [name for name in needed if name != "result" or "as_found" not in table.positions], HARMLESS
    )

    origin: float | None = 0.0
    if "date" in table.positions:
        parsers["date"], order = date_parser(table, order)
        table.raise_problems()
        try:
            origin = None if start is None else hours_of(read_date(start, order))
        except ValueError as error:
            raise ValueError(f"start, {start!r}, {error}") from None
    elif start is not None:
        table.notes.add("the file has no dates, so the start is not used")
    if shape == "log" and "type" not in table.positions:
        table.notes.add("no type column, so every test is taken as a full one")

    kinds = _kinds(table, [row for row in table.read() if not is_remark(table, row)], by)
    found = {}
    for kind, rows in kinds.items():
        records = (
            _hours(table, rows) if shape == "hours" else _tests(table, rows, shape == "log", origin)
        )
        if records.times:
            found[kind] = records
        elif by is not None:
            table.notes.add("left out, having no test after a known starting point", about=kind)
    if not found and not table.problems:
        advice = f"{_START} ({option('start')})"
        table.complain(None, None, f"no test comes after a known starting point; {advice}")
    table.raise_problems()
    if by is None:
        _note_pooling(table, kinds[""])
    notes = (
        *(note for records in found.values() for note in records.notes),
        *table.all_notes(),
    )
    if strict:
        refuse(source.file, notes)
    return {kind: replace(records, notes=notes) for kind, records in found.items()}


def _device(row: Values) -> Any:
    """Give what the rows of one device or campaign have in common."""
    if "tag" in row.values:
        return likeness_key(row.values["tag"])
    return tidy(row.values["campaign"]) if "campaign" in row.values else None


def _kinds(table: Table, rows: list[Values], by: str | None) -> dict[str, list[Values]]:
    """Sort the rows by a column. A device need give its kind only once."""
    if by is None or (position := table.claim(by)) is None:
        return {"": rows}
    given = [label(cell_at(table.source.rows[row.place][1], position)) for row in rows]
    spellings: dict[tuple[str, ...], str] = {}
    of_device: defaultdict[Any, set[str]] = defaultdict(set)
    for row, kind in zip(rows, given, strict=True):
        if kind:
            of_device[_device(row)].add(spellings.setdefault(likeness_key(kind), kind))
    kinds = defaultdict(list)
    for row, kind in zip(rows, given, strict=True):
        own = {spellings[likeness_key(kind)]} if kind else of_device[_device(row) or row.place]
        if len(own) == 1:
            kinds[min(own)].append(row)
        else:
            table.complain(row.row, by, "is empty; fill it in")
    return kinds


def _hours(table: Table, rows: list[Values]) -> Records:
    names = ("operating_hours", "failures")
    sound = [row.values for row in rows if table.is_sound(row, names)]
    if Vocabulary(COLUMNS).found_in(table.unused()) & {c for c in COLUMNS if c.name == "tested"}:
        table.notes.add("the operating hours are taken as those of all devices together")
    hours, failures = (tuple(values[name] for values in sound) for name in names)
    return Records((hours,) * bool(sound), (failures,), None, ())


def _tests(table: Table, rows: list[Values], is_log: bool, origin: float | None) -> Records:
    histories: defaultdict[Any, list[Test]] = defaultdict(list)
    tags: dict[Any, str] = {}
    for row in rows:
        if (test := as_test(table, row, is_log)) is None:
            continue
        histories[_device(row)].append(test)
        if is_log and tidy(first := tags.setdefault(_device(row), row.values["tag"])) != tidy(
            tag := row.values["tag"]
        ):
            table.notes.add(
                "near-equal tags are taken as one device", row.row, about=f"{tag} = {first}"
            )
    campaigns: dict[tuple[float, ...], list[list[int]]] = {}
    unused: list[Test] = []
    # A history with a bad row left out would only raise false alarms.
    for history in () if table.problems else histories.values():
        ordered = visits(table, history, origin) if is_log else in_order(table, history)
        for times, tests in cycles(table, ordered, origin, unused):
            totals = campaigns.setdefault(times, [[0] * len(times), [0] * len(times)])
            for i, test in enumerate(tests):
                totals[0][i] += test.failures
                totals[1][i] += test.tested
    notes = (
        f"{len(unused)} rows, with {sum(test.failures for test in unused)} failures, come at or "
        f"before a first full test and only start the clock "
        f"({spans(test.row for test in unused)}). "
        f"To count them, {_START} ({option('start')}).",
    ) * bool(unused)
    failures, tested = (tuple(tuple(totals[i]) for totals in campaigns.values()) for i in (0, 1))
    return Records(tuple(campaigns), failures, tested, notes)


def _note_pooling(table: Table, rows: list[Values]) -> None:
    """Say that all devices share one rate, where the file gives a reason to doubt it."""
    text = f"all devices are pooled as alike (see {option('by')}), although they differ in"
    letters = {
        re.sub(r"^[\W\d]*([^\W\d]*).*", r"\1", tidy(row.values.get("tag", ""))) for row in rows
    }
    if len(letters) > 1:
        table.notes.add(text, about=table.header_of("tag"))
    for header, cells in table.unused().items():
        pairs = {
            (_device(row) or row.place, kind) for row in rows if (kind := label(cells[row.place]))
        }
        is_of_device = len(pairs) == len(dict(pairs))
        if is_of_device and len({kind for _, kind in pairs}) > 1:
            table.notes.add(text, about=header)
