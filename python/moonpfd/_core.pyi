from typing import Any, Final, final

import numpy as np
from numpy.typing import NDArray

from ._arrays.convert import Floats, Operand

__all__ = [
    "FIRST_ORDER_LIMIT",
    "MAX_TESTS",
    "OPTIMIZED",
    "SIL_LIMITS",
    "VERSION",
    "Node",
    "Test",
    "assess_all",
    "available_threads",
    "best_among",
    "curvature",
    "evaluate",
    "instruction_set",
    "log_s_coefficient",
    "sil",
    "sil_of",
    "single",
]

VERSION: Final[str]
OPTIMIZED: Final[bool]
FIRST_ORDER_LIMIT: Final[float]
MAX_TESTS: Final[int]
SIL_LIMITS: Final[list[float]]

def available_threads() -> int: ...
def instruction_set() -> str: ...
def evaluate(
    quantity: str, arguments: dict[str, Any], approx: bool, out: Floats | None, threads: int | None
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
    nodes: list[Node], missions: list[float], threads: int | None
) -> list[tuple[float, float]]: ...

@final
class Test:
    @staticmethod
    def periodic(first: float, every: float, coverage: float, duration: float) -> Test: ...
    @staticmethod
    def listed(at: tuple[float, ...], coverage: float, duration: float) -> Test: ...

@final
class Node:
    @staticmethod
    def channel(
        rate: float, tests: list[Test], detected_rate: float, mttr: float, mrt: float, shape: float
    ) -> Node: ...
    @staticmethod
    def series(members: list[Node]) -> Node: ...
    @staticmethod
    def vote(
        m: float,
        members: list[Node],
        beta: float,
        beta_detected: float,
        capacities: tuple[float, ...] | None,
    ) -> Node: ...
    def split_common_cause(self) -> tuple[Node, Node] | None: ...
    def iec_pfd_avg(self, mission: float) -> float: ...
    def figures(self, mission: float) -> tuple[float, float]: ...
    def time_in_sil(self, mission: float) -> list[float]: ...
    def unavailability(self, mission: float, t: Operand) -> Floats: ...
    def curve(self, mission: float, points: int) -> list[Floats]: ...
