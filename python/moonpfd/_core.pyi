from typing import Any, Final

import numpy as np
from numpy.typing import NDArray

from ._convert import Floats, Operand

__all__ = [
    "FIRST_ORDER_LIMIT",
    "MAX_TESTS",
    "OPTIMIZED",
    "SIL_LIMITS",
    "VERSION",
    "available_threads",
    "evaluate",
    "instruction_set",
    "log_s_coefficient",
    "sil",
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
