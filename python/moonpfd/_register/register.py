"""A register of safety functions: one row for each voted group, or for each device in it."""

from __future__ import annotations

import contextlib
import json
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, NamedTuple

from .._collector import collector_paused
from .._naming import public, stored
from .._plant.assumptions import of_mission
from .._plant.contributions import architecture
from .._plant.model import Model, Series, Vote
from .._tables.cells import Cell, cell_at
from .._tables.source import FilePath, Progress, Source, load
from .._tables.table import Table
from .._tables.writing import as_it_was
from .groups import Group, GroupError, alone, are_plain, default_mission, join, note_blanks
from .read.columns import HARMLESS, PARSERS, VERIFYING, read_overrides, vocabulary
from .read.entries import (
    PFD_COLUMNS,
    RATE_COLUMNS,
    Draft,
    Entry,
    holds_devices,
    is_certified,
    sort_rows,
)
from .read.result_columns import READ_AS, earlier_results


@stored
class Line(NamedTuple):
    """One row of a function: its place in the source, its group there, and what it is alone."""

    place: int
    member: int
    architecture: str
    alone: Model
    tag: str | None = None
    leg: str | None = None
    source: str | None = None


@public
@dataclass(frozen=True)
class SafetyFunction:
    """One function of a register.

    Attributes
    ----------
    sif : str
        Its name.
    model : Series
        Its groups, each a named `Vote` or `FixedPFD`.
    mission : float or None
        In hours. Where the register gives none, a whole number of its test cycles or, with a
        bypass or a stagger, None for the long run.
    target_sil : int or None
        The SIL that it must reach.
    rows : tuple of int
        Its rows in the file.
    target_rrf, target_pfd, target_pfh : float or None
        Other targets, all of which it must meet.
    demand : str
        ``"low"`` or ``"high"``.
    """

    sif: str
    model: Series
    mission: float | None
    target_sil: int | None
    rows: tuple[int, ...]
    target_rrf: float | None = None
    target_pfd: float | None = None
    target_pfh: float | None = None
    demand: str = "low"
    #: Empty in a function from release 0.1, whose rows are just its groups.
    _lines: tuple[Line, ...] = field(default=(), repr=False, compare=False)

    def __getstate__(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.__dataclass_fields__}

    if not TYPE_CHECKING:

        def __getattr__(self, name):
            # Most of a large register is assessed in bulk, so a model is built when first wanted.
            if name != "model" or "_draft" not in vars(self):
                raise AttributeError(f"'SafetyFunction' object has no attribute {name!r}")
            vars(self).update(vars(safety_function(self._draft, join(self._draft.entries))))
            return self.model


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
    notes : tuple of str
        What the reader passed over or assumed.
    """

    functions: tuple[SafetyFunction, ...]
    overrides: dict[str, str]
    _source: Source = field(repr=False, compare=False)
    _decimal_mark: str | None = field(repr=False, compare=False)
    notes: tuple[str, ...] = field(default=(), compare=False)
    #: Whether it has a column for verification, so that its SILs go by all three barriers.
    _verifies: bool = field(default=False, repr=False, compare=False)
    #: The user's own headers, each with its column, or with None to pass it over.
    _read_as: tuple[tuple[str, str | None], ...] = field(default=(), repr=False, compare=False)


@collector_paused()
def read_register(
    path: FilePath,
    *,
    overrides: Mapping[str, str | float] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    ignore: Collection[str] = (),
    progress: Progress | None = None,
    columns: Mapping[str, str] | None = None,
    strict: bool = False,
) -> Register:
    """Read a register from a CSV, TSV or XLSX file. XLSX needs the extra ``excel``.

    A row is a voted group, or one device in its legs, and the groups of one ``sif`` are in
    series. It needs the columns ``sif``, ``group``, ``architecture``, ``lambda_du`` and
    ``test_interval``; the manual's page on files lists the rest.

    Parameters
    ----------
    path : str or path
        The file.
    overrides : dict, optional
        Values for whole columns, such as ``{"test_interval": "2 years"}``. One of the two partial
        columns alone changes only the rows that have partial tests.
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
    cells = read_overrides(overrides or {})
    read_as: dict[str, str | None] = dict.fromkeys([ignore] if isinstance(ignore, str) else ignore)
    read_as |= columns or {}
    source = load(path, vocabulary(columns, ignore), sheet, encoding, progress)
    source, recorded = _without_results(source)
    table = open_table(source, recorded | read_as)
    if cells:
        table = open_table(_overridden(table, cells), recorded | read_as)
    given = {name: str(value) for name, value in (overrides or {}).items()}
    register = build(table, sort_rows(checked(table), progress), strict)
    return replace(register, overrides=given, _read_as=tuple((recorded | read_as).items()))


def open_table(source: Source, read_as: Mapping[str, str | None]) -> Table:
    """Identify a register's columns."""
    own = {header: name for header, name in read_as.items() if name is not None}
    return Table(source, vocabulary(own, read_as.keys() - own.keys()), PARSERS)


def checked(table: Table) -> Table:
    """Refuse a header that lacks what every register needs."""
    has_rates = table.positions.keys() & {*RATE_COLUMNS}
    if not has_rates and table.positions.keys() & {"fixed_pfd", "fixed_pfh"}:
        table.require(("sif", "group"), HARMLESS)
    else:
        rate = () if has_rates else ("lambda_du",)
        table.require(("sif", "group", "architecture", *rate, "test_interval"), HARMLESS)
    return table


def _without_results(source: Source) -> tuple[Source, dict[str, str | None]]:
    """Take our own columns out of a file of results, and give how it says that it is to be read."""
    ours = earlier_results(source.header)
    if not ours:
        return source, {}

    def own(cells: list[Cell]) -> list[Cell]:
        kept = (cell for i, cell in enumerate(cells) if i not in ours)
        return [as_it_was(c) if source.delimiter and isinstance(c, str) else c for c in kept]

    recorded = {}
    for position in (i for i in ours if source.header[i] == READ_AS):
        try:
            recorded = dict(json.loads(as_it_was(str(cell_at(source.rows[0][1], position)))))
        except (ValueError, TypeError, RecursionError):
            raise ValueError(f"{source.file}: the column {READ_AS} is damaged; remove it") from None
    header = [str(cell) for cell in own(list(source.header))]
    return replace(
        source, header=header, rows=[(n, own(cells)) for n, cells in source.rows]
    ), recorded


def _overridden(table: Table, cells: dict[str, Cell]) -> Source:
    """Put the overrides in the rows themselves, so that a file of results shows what was used."""
    # Where the longest lifetime stands for the mission, either name overrides both.
    if "lifetime" in cells or ("mission" in cells and "mission" not in table.positions):
        both = table.positions.keys() & {"mission", "lifetime"}
        cells = dict.fromkeys(both, cells.get("lifetime", cells.get("mission"))) | cells
    partial = {"partial_interval", "partial_coverage"}
    changes: dict[str, dict[int, Cell]] = {name: {} for name in cells}
    for row in table.read():
        is_equipment = holds_devices(table, row) or "group" in row.values
        for name, cell in cells.items():
            if name in partial and not partial <= cells.keys():
                applies = "partial_interval" in row.values or name in row.faults
            elif name in (*RATE_COLUMNS, *PFD_COLUMNS, "fixed_pfh"):
                applies = is_equipment and is_certified(row) != (name in RATE_COLUMNS)
            else:
                applies = is_equipment or name in row.values
            if applies:
                changes[name][row.place] = cell
    if not all(changes.values()) and table.source.rows:
        idle = ", ".join(name for name, column in changes.items() if not column)
        notes = (*table.source.notes, f"the override of {idle} applies to no row")
        return replace(table.changed(changes), notes=notes)
    return table.changed(changes)


def build(table: Table, drafts: list[Draft], strict: bool = False) -> Register:
    """Make the functions' models."""
    functions = [_function(table, draft) for draft in drafts if draft.entries]
    if not drafts and not table.problems:
        table.complain(None, None, "has no safety function under its header")
    table.raise_problems()
    certified = (
        entry.values for draft in drafts for entry in draft.entries if entry.is_certificate
    )
    verifies = bool(VERIFYING & table.positions.keys()) or any(
        "fixed_pfh" in each for each in certified
    )
    found = tuple(filter(None, functions))
    return Register(found, {}, table.source, table.decimal_mark, table.all_notes(strict), verifies)


def given_mission(draft: Draft) -> float | None:
    """Give the mission, or else the longest lifetime."""
    if mission := draft.given.get("mission"):
        return float(mission)
    return max((entry.values.get("lifetime", 0.0) for entry in draft.entries), default=0.0) or None


def _function(table: Table, draft: Draft) -> SafetyFunction | None:
    if not _is_complete(table, draft):
        return None
    try:
        if are_plain(draft.entries):
            function = _unbuilt(draft, table)
        else:
            function = safety_function(draft, join(draft.entries), table)
    except GroupError as error:
        table.complain(*error.args)
        return None
    except ValueError as error:
        table.complain(draft.first_row, "sif", str(error))
        return None
    mission = given_mission(draft)
    if any(_timing_matters(entry.values, mission) for entry in draft.entries):
        with contextlib.suppress(ValueError):  # A function past the limits is named when assessed.
            for note in of_mission(function.model, function.mission, brief=True):
                table.notes.add(note, *function.rows)
    return function


def _timing_matters(values: dict[str, Any], mission: float | None) -> bool:
    """Tell whether a row may be tested apart, or loses notable downtime to the mission's end."""
    if mission is None or "leg" in values or "lambda_du" not in values:
        return "leg" in values
    cycles, repair = mission / values["test_interval"], values.get("mrt")
    # Leaving out the last repair lowers a device's PFD by a share of 2 mrt / mission.
    return bool(
        (values.get("test_duration") and cycles < 20)
        or (repair and (cycles < 3 or 200 * repair > mission))
    )


def _unbuilt(draft: Draft, table: Table) -> SafetyFunction:
    """Give a function of plain rows, whose model waits until it is wanted."""
    for entry in draft.entries:
        note_blanks(entry, table.notes)
    function = object.__new__(SafetyFunction)
    vars(function).update(
        draft.given,
        sif=draft.sif,
        mission=given_mission(draft) or default_mission(draft.entries),
        target_sil=draft.given.get("target_sil"),
        rows=tuple([entry.row for entry in draft.entries]),
        _draft=draft,
    )
    return function


def plain_rows(function: SafetyFunction) -> Sequence[Entry]:
    """Give the rows of a function as it was read, if each is a plain group, or else none."""
    draft: Draft | None = vars(function).get("_draft")
    return draft.entries if draft else ()


def groups_without_beta(function: SafetyFunction) -> int:
    """Count the redundant groups that have no common cause."""
    if rows := plain_rows(function):
        return sum(
            m < n and not row.values.get("beta")
            for row in rows
            for m, n, _ in [row.values["architecture"]]
        )
    votes = (group for group in function.model.members if isinstance(group, Vote))
    return sum(vote.m != len(vote.members) and not vote.beta for vote in votes)


def _is_complete(table: Table, draft: Draft) -> bool:
    before, is_high = len(table.problems), draft.given.get("demand") == "high"
    for entry in draft.entries:
        values, row = entry.values, entry.row
        if not entry.is_certificate:
            if values.get("test_coverage", 1) < 1 and given_mission(draft) is None:
                advice = "give it, such as 20 years"
                table.complain(
                    row, "mission", f"is needed with a test_coverage under 100%; {advice}"
                )
        elif "fixed_pfh" not in values and (is_high or "target_pfh" in draft.given):
            table.complain(row, "fixed_pfh", "is needed where a function goes by its PFH; give it")
        elif "fixed_pfd" in values:
            continue
        elif is_high and not draft.given.keys() & {"target_pfd", "target_rrf"}:
            table.notes.add("a certificate has no PFD, so the function's PFD leaves it out", row)
        else:
            table.complain(row, "fixed_pfd", "is needed where a function goes by its PFD; give it")
    return len(table.problems) == before


def safety_function(
    draft: Draft, groups: list[Group], table: Table | None = None
) -> SafetyFunction:
    """Make one function of its `groups`. The `table` learns what that takes for granted."""
    entries = [entry for group in groups for entry in group.entries]
    mission = given_mission(draft) or default_mission(entries)
    members = [group.model(mission, table.notes if table else None) for group in groups]
    lines = []
    for i, (group, member) in enumerate(zip(groups, members, strict=True)):
        for entry in group.entries:
            get = entry.values.get
            m, n, _ = get("architecture", (1, 1, False))
            own = member if len(group.entries) == 1 else alone(entry, mission)
            line = Line(entry.place, i, f"{m}oo{n}", own, get("tag"), get("leg"), get("source"))
            lines.append((entry.row, line))
    lines.sort(key=lambda pair: pair[1].place)
    given = draft.given.get
    return SafetyFunction(
        draft.sif,
        Series(*members, name=draft.sif),
        mission,
        given("target_sil"),
        tuple(row for row, _ in lines),
        given("target_rrf"),
        given("target_pfd"),
        given("target_pfh"),
        given("demand", "low"),
        tuple(line for _, line in lines),
    )


def lines_of(function: SafetyFunction) -> tuple[Line, ...]:
    """Give a function's rows, also where it was made by hand or by release 0.1."""
    members = function.model.members
    if function._lines and len({line.member for line in function._lines}) == len(members):
        # Whoever replaces the model of a function expects its groups to follow.
        counts = Counter(line.member for line in function._lines)
        return tuple(
            line
            if counts[line.member] > 1 or line.alone is members[line.member]
            else line._replace(alone=members[line.member])
            for line in function._lines
        )
    return tuple(
        Line(-1, i, architecture(each) if isinstance(each, Vote) else "1oo1", each)
        for i, each in enumerate(members)
    )
