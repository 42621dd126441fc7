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
    "Measure",
    "Mission",
    "Node",
    "Quantity",
    "Study",
    "Test",
    "assess_all",
    "available_threads",
    "barriers",
    "best_among",
    "common_period",
    "curvature",
    "evaluate",
    "instruction_set",
    "log_s_coefficient",
    "sil",
    "sil_by_demand",
    "sil_of",
    "single",
]

_Value: TypeAlias = float | tuple[str, float, float, float]
_Beta: TypeAlias = _Value | list[_Value]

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
def barriers(node: Node, route: str, high_demand: bool) -> list[tuple[int, str, list[str]]]: ...
def sil_by_demand(figure: float, high_demand: bool) -> int: ...
def common_period(periods: list[float], most: int) -> float | None: ...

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
    def split_common_cause(self) -> tuple[Node, Node] | None: ...

@final
class Mission:
    def __new__(cls, node: Node, length: float | None) -> Self: ...
    def iec_pfd_avg(self) -> float: ...
    def iec_pfh(self) -> float | None: ...
    def figures(self) -> tuple[float, float]: ...
    def pfh(self) -> float | None: ...
    def trip_rate(self) -> float: ...
    def caveats(self) -> tuple[bool, float, bool]: ...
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
