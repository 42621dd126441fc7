"""The columns that a file of results has after the register's own."""

from __future__ import annotations

from collections.abc import Sequence

from ..headers import squash

#: The first of them, by which such a file is known.
MARKER = "group_pfd_avg"
#: Tells one of them from a user's column of the same name.
SUFFIX = " (moonpfd)"
#: The user's own headers and those to pass over, so that the file reads again as it is.
READ_AS = "read_as"
#: The architectural constraints that applied, so that the file is judged by them again.
ROUTE = "architecture_route"
#: Marks the totals, which after a what-if are no longer the sums of their rows.
PASSED_OVER = "passed_over_as"
#: Why a function was not judged.
ERROR = "error"
RESULT_COLUMNS = (
    *(MARKER, "group_pfd_iec", "joined_pfd_avg"),
    *("pfd_avg", "pfd_iec", "rrf", "pfh", "pfh_iec", "trip_rate"),
    *("sil_by_probability", "sil_by_architecture", "sil_by_capability", "sil"),
    *("meets_target", "chance_of_target", "assessed_over_h", ROUTE, "what_if"),
    *("not_checked", "reasons", PASSED_OVER, ERROR, READ_AS),
)


def earlier_results(header: Sequence[str]) -> set[int]:
    """Give the positions of the columns that an earlier run added."""
    first = header.index(MARKER) if MARKER in header else len(header)
    ours = {i for i, name in enumerate(header) if name.removesuffix(SUFFIX) in RESULT_COLUMNS}
    return {i for i in ours if i >= first} | route_columns(header)


def route_columns(header: Sequence[str]) -> set[int]:
    """Find the route wherever it was moved and however it is spelt, since it decides a verdict."""
    names = (squash(name.removesuffix(SUFFIX)) for name in header)
    return {i for i, name in enumerate(names) if name == squash(ROUTE)}
