"""The notation "2oo3"."""

from __future__ import annotations

import re

from .formulas import pfd_avg

_NOTATION = re.compile(
    r"\s*([0-9]{1,9})[\s-]*(?:oo|out[\s-]*of)[\s-]*([0-9]{1,9})\s*", re.IGNORECASE
)


def parse_architecture(text: object) -> tuple[int, int]:
    """Read ``"2oo3"`` as ``(2, 3)``."""
    if not isinstance(text, str):
        raise TypeError(f"architecture is {text!r}; it must be a string such as '2oo3'")
    match = _NOTATION.fullmatch(text)
    if match is None:
        raise ValueError(f"architecture is {text!r}; it must be written MooN, such as '2oo3'")
    m, n = map(int, match.groups())
    try:
        pfd_avg(m, n, 0.0, 1.0)  # The engine knows which votes there are.
    except ValueError as error:
        raise ValueError(f"architecture is {text!r}: {error}") from None
    return m, n
