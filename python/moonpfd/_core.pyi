from collections.abc import Sequence
from typing import Any, ClassVar, Final, Self, TypeAlias, final

import numpy as np
from numpy.typing import NDArray

from ._arrays.convert import Floats, Operand

__all__ = [
    "FIRST_ORDER_LIMIT",
    "FREQUENCY_LIMITS",
    "MAX_DEPTH",
    "MAX_TESTS",
    "MAX_TOTAL_CHANNELS",
    "OPTIMIZED",
    "SIL_LIMITS",
    "TARGET_MARGIN",
    "VERSION",
    "Assessed",
    "Functions",
    "Measure",
    "Mission",
    "Node",
    "Quantity",
    "Replayed",
    "Study",
    "Summary",
    "Test",
    "Verdict",
    "assess_all",
    "available_threads",
    "best_among",
    "curvature",
    "end_to_end",
    "evaluate",
    "fields_of",
    "instruction_set",
    "log_s_coefficient",
    "meets",
    "register_columns",
    "requirements",
    "retime",
    "sil",
    "sil_of",
    "single",
    "verify_all",
    "verify_rows",
]

_Value: TypeAlias = float | tuple[str, float, float, float]
_Beta: TypeAlias = _Value | list[_Value]
_Targets: TypeAlias = tuple[int | None, float | None, float | None, float | None, str | None]
_Coded: TypeAlias = tuple[str, list[str]]
_Note: TypeAlias = tuple[str, list[int], str | None]
_Fault: TypeAlias = tuple[int, str, str, str]

VERSION: Final[str]
FREQUENCY_LIMITS: Final[list[float]]
MAX_DEPTH: Final[int]
MAX_TOTAL_CHANNELS: Final[int]
TARGET_MARGIN: Final[float]
OPTIMIZED: Final[bool]
FIRST_ORDER_LIMIT: Final[float]
MAX_TESTS: Final[int]
SIL_LIMITS: Final[list[float]]

def available_threads() -> int: ...
def instruction_set() -> str: ...
def end_to_end(rows: list[Any]) -> tuple[Floats, NDArray[np.uintp]] | None: ...
def evaluate(
    quantity: Quantity,
    arguments: dict[str, Any],
    approx: bool,
    out: Floats | None,
    threads: int | None,
) -> tuple[Floats, bool]: ...
def single(
    m: object,
    n: object,
    rate: object,
    times: object,
    partial_tests: object,
    coverage: object,
    beta: object,
) -> float | None: ...
def sil(pfd: Operand) -> NDArray[np.int64]: ...
def log_s_coefficient(m: Operand, n: Operand, x: Operand) -> tuple[Floats, Floats]: ...
def best_among(
    systems: Floats, candidates: Floats, tests: int, gap: float, threads: int | None
) -> Floats: ...
def curvature(systems: Floats, times: Floats, threads: int | None) -> Floats: ...
def sil_of(pfd: float) -> int: ...
def assess_all(
    nodes: list[Node], missions: list[float | None], threads: int | None
) -> list[tuple[float, float]]: ...
def fields_of(node: Node) -> tuple[int, str, dict[str, Any]]: ...
def meets(figures: Floats, limit: float) -> NDArray[np.bool_]: ...
def register_columns() -> list[tuple[str, str, list[str], str, str, str, bool]]: ...
def verify_all(
    cases: list[tuple[Node, float | None, _Targets]],
    route: str | None,
    threads: int | None,
    seconds: float | None,
) -> list[Verdict | str]: ...
def verify_rows(
    cells: dict[str, Any],
    functions: list[list[int]],
    route: str | None,
    threads: int | None,
    seconds: float | None,
) -> Summary: ...
def retime(columns: Floats) -> Floats: ...
def requirements(targets: _Targets) -> tuple[int | None, float | None, float | None]: ...

@final
class Quantity:
    Average: ClassVar[Quantity]
    Max: ClassVar[Quantity]
    Intervals: ClassVar[Quantity]
    Gradient: ClassVar[Quantity]
    Unavailability: ClassVar[Quantity]
    Availability: ClassVar[Quantity]
    LongestInterval: ClassVar[Quantity]
    FewestTests: ClassVar[Quantity]
    def __int__(self) -> int: ...

@final
class Measure:
    Average: ClassVar[Measure]
    Peak: ClassVar[Measure]
    CostRate: ClassVar[Measure]
    Frequency: ClassVar[Measure]
    TripRate: ClassVar[Measure]
    def __int__(self) -> int: ...

@final
class Test:
    def __new__(
        cls,
        instants: list[_Value],
        every: _Value | None,
        figures: list[_Value],
        renews: bool | None,
    ) -> Self: ...

@final
class Node:
    @staticmethod
    def channel(
        figures: list[_Value],
        tests: list[Test],
        trips_on_detection: bool,
        device_type: str | None,
        capability: int | None,
        texts: list[str | None],
    ) -> Node: ...
    @staticmethod
    def certificate(
        pfd: _Value,
        pfh: _Value | None,
        levels: list[int | None],
        fault_tolerance: int | None,
        device_type: str | None,
        name: str | None,
    ) -> Node: ...
    @staticmethod
    def shared(member: Node) -> Node: ...
    @staticmethod
    def series(members: list[Node], name: str | None) -> Node: ...
    @staticmethod
    def vote(
        m: _Value,
        members: list[Node],
        betas: tuple[_Beta, _Beta, _Beta | None],
        multiplier: _Value | None,
        cross_check: bool,
        capacities: list[_Value] | None,
        name: str | None,
    ) -> Node: ...
    def label(self) -> str: ...
    def architecture(self) -> str: ...
    def common_cause_assumptions(self) -> list[_Coded]: ...
    def architecture_figures(self) -> tuple[int | None, float | None, float | None]: ...
    def split_common_cause(self) -> tuple[Node, Node] | None: ...

@final
class Mission:
    def __new__(cls, node: Node, length: float | None) -> Self: ...
    def iec_pfd_avg(self) -> float: ...
    def iec_pfh(self) -> float | None: ...
    def figures(self) -> tuple[float, float]: ...
    def pfd_avg(self) -> float: ...
    def pfh(self) -> float | None: ...
    def trip_rate(self) -> float: ...
    def assumptions(self, demand: str | None) -> list[_Coded]: ...
    def paired_parts(self, demand: str) -> list[tuple[str, bool, list[list[str]]]]: ...
    def time_in_sil(self) -> list[float]: ...
    def unavailability(self, t: Operand) -> Floats: ...
    def curve(self, points: int) -> list[Floats]: ...

@final
class Study:
    def __new__(cls, node: Node, mission: _Value | None) -> Self: ...
    def parameters(self) -> list[tuple[str, float, bool]]: ...
    def check(self, name: str, values: Operand) -> None: ...
    def evaluate(
        self,
        measure: Measure,
        values: list[tuple[str, Operand]],
        out: Floats | None,
        threads: int | None,
    ) -> Floats: ...

@final
class Verdict:
    @property
    def outcome(self) -> str: ...
    @property
    def sil(self) -> int: ...
    @property
    def pfd_avg(self) -> float: ...
    @property
    def pfh(self) -> float | None: ...
    @property
    def barriers(self) -> list[int | None]: ...
    @property
    def reasons(self) -> list[str]: ...
    @property
    def bars(self) -> list[str]: ...
    @property
    def assumptions(self) -> list[_Coded]: ...

@final
class Assessed:
    @property
    def verdict(self) -> Verdict: ...
    @property
    def pfd_iec(self) -> float | None: ...
    @property
    def pfh_iec(self) -> float | None: ...
    @property
    def trip_rate(self) -> float | None: ...
    @property
    def rows(self) -> list[tuple[int, float, float | None, float | None]]: ...

@final
class Summary:
    @property
    def pfd_avg(self) -> list[float | None]: ...
    @property
    def pfh(self) -> list[float | None]: ...
    @property
    def trip_rate(self) -> list[float | None]: ...
    @property
    def sil(self) -> list[int | None]: ...
    @property
    def by_probability(self) -> list[int | None]: ...
    @property
    def by_architecture(self) -> list[int | None]: ...
    @property
    def by_capability(self) -> list[int | None]: ...
    @property
    def outcome(self) -> list[str | None]: ...
    @property
    def notes(self) -> list[list[_Coded]]: ...
    @property
    def reasons(self) -> list[list[str]]: ...
    @property
    def refused(self) -> list[tuple[int, list[_Fault], str]]: ...

@final
class Replayed:
    @property
    def first_hour(self) -> float: ...
    @property
    def stages(self) -> list[list[float]]: ...
    @property
    def pfd_now(self) -> float: ...
    @property
    def is_defeated(self) -> bool: ...
    @property
    def was_defeated(self) -> bool: ...
    @property
    def rests_on_cross_checks(self) -> bool: ...

@final
class Functions:
    def __new__(
        cls,
        headings: list[tuple[str, int, float | None, _Targets, Node | None, Sequence[float]]],
        columns: dict[str, Any],
    ) -> Self: ...
    def bypassed(self, outages: list[tuple[int, list[int]]]) -> Functions: ...
    def replay(
        self, records: list[list[Any]], midnights: list[float], in_detail: bool, threads: int | None
    ) -> list[Replayed | str | None]: ...
    def replay_curves(
        self, records: list[list[Any]], midnights: list[float], points: int
    ) -> list[tuple[list[tuple[float, float]], list[tuple[float, float]]] | str | None]: ...
    def summarize(self, route: str | None, with_notes: bool, threads: int | None) -> Summary: ...
    def review(
        self, threads: int | None
    ) -> list[tuple[float | None, str, list[_Note], list[_Fault]]]: ...
    def models(self) -> list[tuple[Node, float | None, list[tuple[int, int, int, bool]]]]: ...
    def assess(self, route: str | None, iec: bool, threads: int | None) -> list[Assessed | str]: ...
