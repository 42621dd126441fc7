"""A register of safety functions: one row for each voted group, or for each device in it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

from .._arrays.convert import choose
from .._formats.coded import last_of
from .._formats.numerals import tidy
from .._formats.writing import FilePath
from .._importer import mapping_hints
from .._importer.mapped import options_of
from .._importer.mapping import GivenMapping
from .._importer.registers.blame import Unjudged, unjudged
from .._importer.registers.reading import Reading, open_table
from .._importer.source import Input, Source, chosen
from .._importer.table import Table
from .._naming import public
from .._notes import Note, Notes, with_coded_notes
from .._plant.verification import ROUTES
from .._problems import refuse_notes
from .._progress import Progress
from .columnar import reviews
from .devices import note_differing_devices
from .doubts import note_all, weigh_columns
from .function import SafetyFunction, function_of
from .migration import migrated
from .reading import read_source


@public
@dataclass(frozen=True)
class Register:
    """The safety functions that `read_register` found.

    Attributes
    ----------
    functions : tuple of SafetyFunction
        In the order of their first rows.
    overrides : dict
        The values that replaced the file's own, as they were given.
    notes : tuple of Note
        What the reader passed over or assumed.
    """

    functions: tuple[SafetyFunction, ...]
    overrides: dict[str, str]
    _source: Source = field(repr=False, compare=False)
    _decimal_mark: str | None = field(repr=False, compare=False)
    notes: tuple[Note, ...] = field(default=(), compare=False)
    #: The architectural constraints by which it is verified, unless a call gives others.
    _route: str | None = field(default=None, repr=False, compare=False)
    #: The user's own headers, each with its column, or with None to pass it over.
    _read_as: tuple[tuple[str, str | None], ...] = field(default=(), repr=False, compare=False)
    #: Every function of the file, as its cells describe it.
    _as_read: tuple[SafetyFunction, ...] = field(default=(), repr=False, compare=False)
    #: Those of the notes that no change of a function can outdate.
    _notes_on_cells: tuple[Note, ...] = field(default=(), repr=False, compare=False)

    #: The places of the rows that proved to be totals.
    _totals: tuple[int, ...] = field(default=(), repr=False, compare=False)
    #: The functions that were left out for their faults, which only the command does.
    _unjudged: tuple[Unjudged, ...] = field(default=(), repr=False, compare=False)

    def __setstate__(self, state: dict[str, Any]) -> None:
        state = with_coded_notes(state)
        vars(self).update(state if "_as_read" in state else migrated(state))


def read_register(
    source: Input = None,
    *,
    overrides: Mapping[str, str | float] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    ignore: Collection[str] = (),
    progress: Progress | None = None,
    columns: Mapping[str, str] | None = None,
    strict: bool = False,
    mapping: GivenMapping | None = None,
    path: FilePath | None = None,
) -> Register:
    """Read a register from a file or a table.

    A row is a voted group, or one device in its legs, and the groups of one ``sif`` are in
    series. It needs the columns ``sif``, ``architecture``, ``lambda_du`` and
    ``test_interval``; the manual's page on files lists the rest.

    Parameters
    ----------
    source : path, binary file or table
        CSV, TSV, XLSX or Parquet, or a table of pandas, Polars or Arrow. XLSX needs the extra
        ``excel``, and Parquet and tables the extra ``tables``.
    overrides : dict, optional
        Values for whole columns, such as ``{"test_interval": "2 years"}``. One of the two partial
        columns alone changes only the rows that have partial tests. A longer ``test_interval``
        raises a certificate's PFD.
    sheet : str, optional
        The worksheet, where more than one holds a register.
    encoding : str, optional
        A text file's encoding, if it is not UTF-8, UTF-16 or cp1252.
    ignore : list of str, optional
        Headers to pass over without a note, even if they look like known ones.
    progress : callable, optional
        Called now and then with a stage's name, the count done, and the total or None.
    columns : dict, optional
        The column that each of your own headers stands for, such as ``{"Loop": "sif"}``.
    strict : bool, default False
        Refuse a file that needs any note.
    mapping : path or dict, optional
        A TOML file that says how the plant's own documents are read, or its content.
    path : path, optional
        Another name for `source`.

    Returns
    -------
    Register
        The functions as models, in hours, and notes on what was passed over or assumed.

    Raises
    ------
    InputError
        With every bad or ambiguous cell.

    Examples
    --------
    >>> register = read_register(example_path("register.csv"))
    >>> [group.name for group in register.functions[0].model.members]
    ['Pressure transmitters', 'Logic solver', 'Shutdown valves']
    """
    options = options_of(sheet, encoding, ignore, columns, mapping)
    reading = read_source(chosen(source, path), options, overrides, progress)
    return register_of(reading, overrides or {}, strict=strict)


def register_of(
    reading: Reading,
    overrides: Mapping[str, str | float],
    *,
    strict: bool,
    keep_going: bool = False,
) -> Register:
    """Have the engine review the functions. To keep going is to leave those with faults out."""
    table, of_models = reading.table, Notes()
    table.forget_values()
    found = list(reviews(reading.typed, of_models))
    for review in found:
        for row, column, message, code in review.faults:
            table.complain(row, column, message, code=code)
    review_devices(reading, reading.route, of_models)
    if not keep_going:
        table.raise_problems()
    faulty = unjudged(reading)
    functions = tuple(
        function_of(rows, review)
        for number, rows, review in zip(
            reading.functions, reading.typed.functions(), found, strict=True
        )
        if number not in faulty
    )
    of_cells = table.all_notes()
    notes = (*of_cells, *of_models.lines())
    if strict:
        refuse_notes(table.source.file, notes)
    return Register(
        functions=functions,
        overrides={name: str(value) for name, value in overrides.items()},
        _source=table.source,
        _decimal_mark=table.decimal_mark,
        notes=notes,
        _route=reading.route,
        _read_as=tuple(reading.read_as.items()),
        _as_read=functions,
        _notes_on_cells=of_cells,
        _totals=tuple(reading.totals),
        _unjudged=tuple(faulty.values()),
    )


def review_devices(
    reading: Reading, route: str | None, notes: Notes, threads: int | None = None
) -> None:
    """Refuse the doubts that a verdict turns on, and note all else that devices leave open."""
    note_differing_devices(reading.typed, _plants_in(reading.table), notes)
    found = weigh_columns(reading.typed, route, threads)
    others = [each for each in found if not each.is_decisive]
    note_all(others, notes)
    # One who settles a kind of doubt is to settle it for the whole file.
    lines = defaultdict(list)
    for each in others:
        lines[each.doubt.code].append(each.doubt.mapping)
    for weighed in (each for each in found if each.is_decisive):
        doubt = weighed.doubt
        mapping = mapping_hints.joined([doubt.mapping, *lines.pop(doubt.code, ())])
        reading.table.complain(doubt.row, doubt.column, weighed.note.text, mapping, "doubt")


def require_register(given: object) -> None:
    """Refuse anything else, such as the path of a file that has yet to be read."""
    if not isinstance(given, Register):
        raise TypeError(
            f"register is of type {type(given).__name__}; it must be a Register, which "
            "read_register makes of a path or a table"
        )


def route_of(register: Register, route: str | None) -> str | None:
    """Give the architectural constraints that apply to a register, if any do."""
    require_register(register)
    if route is not None:
        return choose("route", route, ROUTES)
    # High demand counts as a column for verification, however it came about.
    is_high = (each.demand == "high" for each in (*register.functions, *register._as_read))
    return register._route or (ROUTES[0] if any(is_high) else None)


def plants_of(register: Register) -> list[str | None]:
    """Give the plant that each row of the source is in, where a column tells plants apart."""
    return _plants_in(open_table(register._source, dict(register._read_as)))


def _plants_in(table: Table) -> list[str | None]:
    if "name_prefix" not in table.positions:
        return [None] * len(table)
    prefix = table["name_prefix"]
    return [tidy(prefix.values[at]) if at >= 0 else None for at in last_of(prefix.given).tolist()]
