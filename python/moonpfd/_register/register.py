"""A register of safety functions: one row for each voted group."""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import lru_cache
from typing import Any, cast

from .._naming import public
from .._plant.model import Channel, ProofTest, Series, Vote
from .._tables.numerals import tidy
from .._tables.source import FilePath, Progress, Source, load, reporting
from .._tables.table import Table
from .columns import COLUMNS, HARMLESS, PARSERS, read_overrides

#: Without a mission, the average runs over at most this many of the longest test interval...
_MOST_CYCLES = 200
#: ...and with a repair time over at least this many, since the first holds no repair.
_CYCLES_WITH_REPAIR = 20


@public
@dataclass(frozen=True)
class SafetyFunction:
    """One function of a register.

    Attributes
    ----------
    sif : str
        Its name.
    model : Series
        Its groups, each a named `Vote`.
    mission : float
        In hours. Where the register gives none, a whole number of its test cycles.
    target_sil : int or None
        The SIL that it must reach.
    rows : tuple of int
        The row of each group in the file.
    """

    sif: str
    model: Series
    mission: float
    target_sil: int | None
    rows: tuple[int, ...]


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
    """

    functions: tuple[SafetyFunction, ...]
    overrides: dict[str, str]
    _source: Source = field(repr=False, compare=False)
    _decimal_mark: str | None = field(repr=False, compare=False)


def read_register(
    path: FilePath,
    *,
    overrides: Mapping[str, str | float] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    ignore: Collection[str] = (),
    progress: Progress | None = None,
) -> Register:
    """Read a register from a CSV, TSV or XLSX file. XLSX needs the extra ``excel``.

    A row is a voted group, and the rows of one ``sif`` are in series. The columns are ``sif``,
    ``group``, ``architecture``, ``lambda_du`` and ``test_interval`` and, optionally,
    ``lambda_dd``, ``beta``, ``beta_d``, ``mttr``, ``mrt``, ``test_coverage``,
    ``partial_interval``, ``partial_coverage``, ``mission`` and ``target_sil``.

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
        Headers to pass over although they look like known ones.
    progress : callable, optional
        Called now and then with a stage's name, the count done, and the total or None.

    Returns
    -------
    Register
        The functions as models, in hours.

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
    replacements = read_overrides(overrides or {})
    columns = [replace(c, required=False) if c.name in replacements else c for c in COLUMNS]
    table = Table(load(path, COLUMNS, sheet, encoding, progress), columns, ignore, HARMLESS)
    partial_columns = {"partial_interval", "partial_coverage"}
    everywhere = {
        name: value
        for name, value in replacements.items()
        if name not in partial_columns or partial_columns <= replacements.keys()
    }

    drafts: dict[str, _Draft] = {}
    records = table.records(PARSERS, skip=everywhere)
    for row, values, not_stated in reporting(records, "Checking", len(table.source.rows), progress):
        values |= replacements if "partial_interval" in values else everywhere
        if (key := tidy(values["sif"])) not in drafts:
            drafts[key] = _Draft(values["sif"], row)
        drafts[key].add(table, row, values, not_stated)
    _require_missions(table, drafts)
    _refuse_split_functions(table, drafts)
    if not drafts and not table.problems:
        table.complain(None, None, "has no safety function under its header")
    table.raise_problems()
    functions = tuple(filter(None, (draft.finish(table) for draft in drafts.values())))
    table.raise_problems()
    given = {name: str(value) for name, value in (overrides or {}).items()}
    return Register(functions, given, table.source, table.decimal_mark)


@dataclass
class _Draft:
    """The rows of one function, as they come."""

    sif: str
    first_row: int
    groups: list[Vote] = field(default_factory=list)
    rows: list[int] = field(default_factory=list)
    #: The mission and the target, each with the row that first gave it.
    shared: dict[str, tuple[Any, int]] = field(default_factory=dict)
    imperfect_rows: list[int] = field(default_factory=list)

    def add(self, table: Table, row: int, values: dict[str, Any], not_stated: list[str]) -> None:
        for name in values.keys() & {"mission", "target_sil"}:
            first, first_row = self.shared.setdefault(name, (values[name], row))
            if not math.isclose(first, values[name]):
                table.complain(
                    row, name, f"differs from row {first_row} of the same sif; make them agree"
                )
        if values.get("test_coverage", 1) < 1:
            self.imperfect_rows.append(row)
        faults = list(_faults(values, not_stated))
        for name, message in faults:
            table.complain(row, name, message)
        if faults:
            return
        try:
            self.groups.append(_group(values))
            self.rows.append(row)
        except ValueError as error:
            table.complain(row, "architecture", str(error))

    def finish(self, table: Table) -> SafetyFunction | None:
        mission, target = (self.shared.get(name, (None,))[0] for name in ("mission", "target_sil"))
        mission = mission or self._long_run()
        try:
            return SafetyFunction(
                self.sif, Series(*self.groups, name=self.sif), mission, target, tuple(self.rows)
            )
        except ValueError as error:
            table.complain(self.rows[0], "sif", str(error))
            return None

    def _long_run(self) -> float:
        channels = cast(list[Channel], [group.members[0] for group in self.groups])
        intervals = frozenset(test.every for each in channels for test in each.tests if test.every)
        return _whole_cycles(intervals, any(each.mrt > 0 for each in channels))


def _faults(values: dict[str, Any], not_stated: list[str]) -> Iterator[tuple[str, str]]:
    """Find the cells of a row that make no sense together."""
    m, n = values["architecture"]
    if "beta" in not_stated and m < n:
        yield "beta", "is n/a, but a redundant group has a common cause; give it, or write 0%"
    if "test_coverage" in not_stated:
        yield "test_coverage", "is n/a, but every proof test has one; give it, or write 100%"
    interval, coverage = values.get("partial_interval"), values.get("partial_coverage")
    if interval is not None and coverage is None:
        yield "partial_coverage", "is needed with a partial_interval; give it, such as 60%"
    if interval is None and coverage:
        yield "partial_interval", "is needed with a partial_coverage; give it, such as 3 months"
    if interval is not None and interval > values["test_interval"]:
        yield "partial_interval", "is longer than the test_interval; check both, and their units"
    if coverage is not None and coverage > values.get("test_coverage", 1):
        yield "partial_coverage", "is higher than the test_coverage; check both"
    if values.get("lambda_dd") and "mttr" not in values:
        yield (
            "mttr",
            "is needed with a lambda_dd; give it, or 0 if a detected failure trips at once",
        )


def _require_missions(table: Table, drafts: dict[str, _Draft]) -> None:
    for draft in drafts.values():
        if "mission" not in draft.shared:
            for row in draft.imperfect_rows:
                table.complain(
                    row,
                    "mission",
                    "is needed with a test_coverage under 100%; give it, such as 20 years",
                )


def _refuse_split_functions(table: Table, drafts: dict[str, _Draft]) -> None:
    """Notice "SIF-1" beside "SIF 1": each half of a function would look safer than the whole."""
    spellings: dict[tuple[str, ...], _Draft] = {}
    for key, draft in drafts.items():
        first = spellings.setdefault(tuple(re.findall(r"\d+|[^\d\s._-]+", key)), draft)
        if first is not draft:
            message = f"is almost {first.sif!r} of row {first.first_row}; spell them alike or apart"
            table.complain(draft.first_row, "sif", f"{draft.sif!r} {message}")


_proof_test = lru_cache(maxsize=1024)(ProofTest)


def _group(values: dict[str, Any]) -> Vote:
    tests = [_proof_test(values["test_interval"], values.get("test_coverage", 1.0))]
    if "partial_interval" in values:
        tests.append(_proof_test(values["partial_interval"], values["partial_coverage"]))
    channel = Channel(
        values["lambda_du"],
        tests,
        detected_rate=values.get("lambda_dd", 0.0),
        mttr=values.get("mttr", 0.0),
        mrt=values.get("mrt", 0.0),
    )
    m, n = values["architecture"]
    return Vote(
        m,
        [channel] * n,
        beta=values.get("beta", 0.0),
        beta_detected=values.get("beta_d", 0.0),
        name=values["group"],
    )


@lru_cache(maxsize=1024)
def _whole_cycles(intervals: frozenset[float], has_repair: bool) -> float:
    """Give a time after which all tests coincide again, whose average is the long run's."""
    longest = max(intervals)
    ratios = (
        Fraction(min(longest / interval, 1e15)).limit_denominator(10**4) for interval in intervals
    )
    cycles = min(math.lcm(*(ratio.denominator for ratio in ratios)), _MOST_CYCLES)
    return longest * cycles * (math.ceil(_CYCLES_WITH_REPAIR / cycles) if has_repair else 1)
