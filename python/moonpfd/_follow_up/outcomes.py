"""What a follow-up found, for each kind of device, each device and each function."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Any, Literal, TypeAlias, get_type_hints

from .._arrays.convert import choose
from .._naming import public
from .._notes import Note
from .._register.register import Register
from .._results import Data
from .records import DeviceRecord
from .tables import table_of

Finding: TypeAlias = Literal[
    "worse than designed", "as designed", "better than designed", "too thin to tell", "no records"
]
Verdict: TypeAlias = Literal["missed", "not judged", "met", "no target"]


@public
@dataclass(frozen=True)
class KindFollowUp(Data):
    """The records of one kind of device, against its design.

    Attributes
    ----------
    kind : str
        Its name. A row without a kind is a kind of its own, under its tag, and so is a device
        whose failures are too many for its kind.
    devices, tests : int
        How many devices it has, with or without records, and how many of their tests count.
    failures : int
        The dangerous undetected failures that were found.
    expected_failures : float
        How many those tests would find at the design rates.
    factor : float
        What its design rates are multiplied by.
    factor_mean, factor_low, factor_upper_70, factor_high : float
        The posterior's mean, and its quantiles at 5%, 70% and 95%.
    design_rate : float
        The mean λDU of its devices as they were designed, per hour.
    finding : str
        ``"worse than designed"``, ``"as designed"``, ``"better than designed"``,
        ``"too thin to tell"`` or ``"no records"``, by the two counts alone.
    """

    kind: str
    devices: int
    failures: int
    expected_failures: float
    factor: float
    factor_mean: float
    factor_low: float
    factor_upper_70: float
    factor_high: float
    design_rate: float
    tests: int
    finding: Finding

    @property
    def rate(self) -> float:
        """The updated rate: `design_rate` times `factor`."""
        return self.design_rate * self.factor

    @property
    def rate_interval(self) -> tuple[float, float]:
        """The rate's 90% interval."""
        return self.design_rate * self.factor_low, self.design_rate * self.factor_high

    def _record(self) -> dict[str, Any]:
        low, high = self.rate_interval
        return vars(self) | {"rate": self.rate, "rate_low": low, "rate_high": high}


@public
@dataclass(frozen=True)
class DeviceFollowUp(Data):
    """When one device was tested, and when it is to be. None is for what is not known or planned.

    Attributes
    ----------
    tag : str
        As the register has it.
    last_test, due : datetime.date or None
        Its latest full test or installation, and the day one planned interval later.
    overdue_days : int or None
        How long ago that was; 0 if it is on time.
    partial_due, partial_overdue_days
        The same for its partial tests.
    deferred_to : datetime.date or None
        The day of its next full test, in a what-if.
    kind : str or None
        None for a certificate.
    failures : int
        Those on record.
    functions : tuple of str
        The functions that it is in.
    down_since : datetime.date or None
        When it failed or was bypassed, if it is still down.
    demands, spurious_trips : int or None
        On how many days the log has one.
    """

    tag: str
    last_test: date | None
    due: date | None
    overdue_days: int | None
    partial_due: date | None
    partial_overdue_days: int | None
    deferred_to: date | None
    kind: str | None
    failures: int
    functions: tuple[str, ...]
    down_since: date | None = None
    # A result of release 0.3 lacks them, and still equals its repetition.
    demands: int | None = field(default=None, compare=False)
    spurious_trips: int | None = field(default=None, compare=False)


@public
@dataclass(frozen=True)
class FunctionFollowUp(Data):
    """One function, as it was designed and as it is operated.

    Attributes
    ----------
    sif, demand : str
        Its name, and ``"low"`` or ``"high"``.
    designed_pfd, on_time_pfd, pfd_avg : float
        Its PFD as designed; with the updated rates and the planned intervals; and as operated.
    designed_pfh, on_time_pfh, pfh : float or None
        The same for the PFH, where its demand or a target needs that.
    sil : int
        As operated, the least that the checked barriers allow.
    target : str or None
        Its targets, in words.
    verdict : str
        ``"missed"``, ``"not judged"``, ``"met"`` or ``"no target"``.
    meets_target : bool or None
        None if it is not judged or has no target.
    latest_test : datetime.date or None
        The limit, and no plan: the last day on which it meets its targets if no further full test
        is done. It may be past. None if there is no such day, or it is not known.
    wait_ends_by : str or None
        What sets that day: ``"target"``; ``"mission"``, if a device has by then gone untested for
        its mission or lifetime; or ``"nothing"`` in a hundred years.
    bypassed_pfd, bypassed_pfh : float or None
        Its figures while its devices in `bypass` are failed, if it has any. The PFH is infinite
        where no protection is left.
    bypass_hours : float or None
        The hours a year for which its margin covers that. None without a verdict.
    not_checked : tuple of str
        The barriers that its verdict leaves open.
    notes : tuple of Note
        What its verdict rests on, or why there is none.
    due : datetime.date or None
        When the first of its devices is due for a full test.
    recorded_from : datetime.date or None
        The day by which each of its devices had been fully tested or installed. Where one has not,
        this and the next five are None.
    recorded_pfd, punctual_pfd : float or None
        Its mean PFD since then: by the real dates, and had all been done as planned.
    recorded_pfh, punctual_pfh : float or None
        The same for the PFH, where its demand or a target needs that.
    pfd_now : float or None
        Its PFD on `as_of`, after that day's records.
    demands, spurious_trips : int or None
        On how many days any of its devices has one.
    rests_on_thin_records : bool
        Whether it misses only by the rates of kinds that are ``"too thin to tell"``.
    """

    sif: str
    demand: str
    designed_pfd: float
    on_time_pfd: float
    pfd_avg: float
    designed_pfh: float | None
    on_time_pfh: float | None
    pfh: float | None
    sil: int
    target: str | None
    verdict: Verdict
    meets_target: bool | None
    latest_test: date | None
    wait_ends_by: str | None
    bypassed_pfd: float | None
    bypassed_pfh: float | None
    bypass_hours: float | None
    not_checked: tuple[str, ...]
    notes: tuple[Note, ...]
    due: date | None = None
    recorded_from: date | None = None
    recorded_pfd: float | None = None
    punctual_pfd: float | None = None
    recorded_pfh: float | None = None
    punctual_pfh: float | None = None
    pfd_now: float | None = None
    demands: int | None = None
    spurious_trips: int | None = None
    rests_on_thin_records: bool = False
    #: The figure of its demand with the real replacements, and then with the real tests too.
    _steps: tuple[float, float] | None = field(default=None, repr=False)

    @property
    def moved_by(self) -> tuple[str, ...]:
        """Which of ``"rates"``, ``"late tests"``, ``"downtime"`` and ``"age"`` moved it over 1%."""
        return tuple(self._moves())

    def _moves(self) -> dict[str, float]:
        """Give the factor by which each of them did."""
        designed, on_time, operated = self.designed_pfd, self.on_time_pfd, self.pfd_avg
        if self.demand == "high":
            figures = self.designed_pfh, self.on_time_pfh, self.pfh
            designed, on_time, operated = (pfh or 0.0 for pfh in figures)
        aged, tested = self._steps or (on_time, operated)
        steps = {
            "rates": (designed, on_time),
            "late tests": (aged, tested),
            "downtime": (tested, operated),
            "age": (on_time, aged),
        }
        return {
            name: new / old if old else math.inf
            for name, (old, new) in steps.items()
            if abs(new - old) > 0.01 * old
        }

    def _record(self) -> dict[str, Any]:
        return super()._record() | {"moved_by": self.moved_by}


@public
@dataclass(frozen=True)
class FollowUp(Data):
    """What `follow_up` found. Each list has the worst first.

    Attributes
    ----------
    kinds : tuple of KindFollowUp
    devices : tuple of DeviceFollowUp
    functions : tuple of FunctionFollowUp
    register : Register
        The plant with its updated rates, and longer intervals for the tests that are overdue. Rows
        cannot show past delays, downtime or age, so a warning names the functions that have them.
    notes : tuple of Note
        What was passed over or assumed, in either file and between them.
    updated_register : Register
        With the updated rates and the planned intervals: the one to save, and to follow up again.
    as_of : datetime.date
        The day that all this holds for.
    prior_weight : float
        How many failures each design rate counted for.
    bypassed : tuple of str
        The tags that a what-if put in bypass.
    tags_without_records, unknown_tags : tuple of str
        The register's tags that the log lacks, and the log's that are in no function.
    near_equal_tags : tuple of tuple
        Each unknown tag that may have been meant as one of the register's, with that one.
    common_causes : tuple of str
        The failures of one kind on one day.
    """

    kinds: tuple[KindFollowUp, ...]
    devices: tuple[DeviceFollowUp, ...]
    functions: tuple[FunctionFollowUp, ...]
    register: Register = field(repr=False)
    notes: tuple[Note, ...] = field(compare=False)
    updated_register: Register = field(repr=False)
    as_of: date
    prior_weight: float
    bypassed: tuple[str, ...]
    tags_without_records: tuple[str, ...]
    unknown_tags: tuple[str, ...]
    near_equal_tags: tuple[tuple[str, str], ...]
    common_causes: tuple[str, ...]
    #: The log's name and its SHA-256, for the report.
    _log: tuple[str, str | None] = field(repr=False, compare=False)
    #: For each function that has a record, those of its rows' devices, for the pictures.
    _records: Mapping[str, list[list[DeviceRecord]]] | None = field(
        default=None, repr=False, compare=False
    )

    def to_table(self, part: Literal["functions", "devices", "kinds"] = "functions") -> Any:
        """Give the functions, the devices or the kinds as a table. Needs the extra ``tables``.

        Parameters
        ----------
        part : {"functions", "devices", "kinds"}
            What the table has a row for.

        Returns
        -------
        pyarrow.Table
            Their fields and `as_of`, with dates as dates, and notes as in
            `verify_table`. The types are the same every time, also where all cells are null.

        Examples
        --------
        >>> files = example_path("register.csv"), example_path("plant-log.csv")
        >>> devices = follow_up(*files, as_of="2026-01-01").to_table("devices")
        >>> devices.select(["tag", "due"]).to_pylist()[0]
        {'tag': 'XV-101B', 'due': datetime.date(2023, 3, 15)}
        """
        kinds: dict[str, tuple[type, dict[str, Any]]] = {
            "functions": (FunctionFollowUp, {"moved_by": tuple[str, ...]}),
            "devices": (DeviceFollowUp, {}),
            "kinds": (KindFollowUp, {"rate": float}),
        }
        kind, properties = kinds[choose("part", part, tuple(kinds))]
        hints = get_type_hints(kind, globals()) | properties
        return table_of(hints, getattr(self, part), self.as_of)

    def _record(self) -> dict[str, Any]:
        record = super()._record()
        del record["register"], record["updated_register"]
        return {"as_of": self.as_of} | record
