"""Many rows or names in few words."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import groupby

_MOST_LISTED = 12


def listed(items: Iterable[str]) -> str:
    """Join the first few, and count the rest."""
    shown = list(items)
    more = f" and {len(shown) - _MOST_LISTED:,} more" if len(shown) > _MOST_LISTED else ""
    return ", ".join(shown[:_MOST_LISTED]) + more


def spans(rows: Iterable[int]) -> str:
    """Write rows as runs, such as "rows 2-5, 9"."""
    ordered = sorted(rows)
    runs = (
        [row for _, row in run] for _, run in groupby(enumerate(ordered), lambda p: p[1] - p[0])
    )
    spans = (str(run[0]) if len(run) == 1 else f"{run[0]}-{run[-1]}" for run in runs)
    return f"row{'s' * (len(ordered) > 1)} {listed(spans)}"
