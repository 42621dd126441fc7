"""All that there is of a register once it has been read. Times are in hours."""

from __future__ import annotations

from typing import NamedTuple

from .._naming import stored


@stored
class TypedRow(NamedTuple):
    """A device in each leg of a vote or in one of them, or else a certificate. None is a blank.

    Pickles hold the fields by position, so new ones go last.
    """

    #: Its position among the source's rows, and its number in the file.
    place: int
    row: int
    group: str
    #: M, N, and whether the vote has a D.
    architecture: tuple[int, int, bool] | None = None
    tag: str | None = None
    leg: str | None = None
    kind: str | None = None
    source: str | None = None
    shared: bool | None = None
    cross_check: bool | None = None
    beta_multiplier: float | str | None = None
    on_detection: str | None = None
    device_type: str | None = None
    capability: int | None = None
    certified_sil: int | None = None
    #: Blank only in a certificate.
    lambda_du: float | None = None
    lambda_dd: float | None = None
    lambda_s: float | None = None
    beta: float | None = None
    beta_d: float | None = None
    mttr: float | None = None
    mrt: float | None = None
    test_interval: float | None = None
    test_coverage: float | None = None
    test_duration: float | None = None
    test_cost: float | None = None
    first_test: float | None = None
    partial_interval: float | None = None
    partial_coverage: float | None = None
    partial_cost: float | None = None
    lifetime: float | None = None
    fixed_pfd: float | None = None
    fixed_pfh: float | None = None
    #: Where a follow-up has updated `lambda_du`: what it was, its factor, and its kind's failures.
    lambda_du_before_follow_up: float | None = None
    follow_up_factor: float | None = None
    follow_up_failures: float | None = None


@stored
class FunctionRows(NamedTuple):
    """The rows of one function, and what any of them gives for the whole."""

    sif: str
    rows: tuple[TypedRow, ...]
    #: The places of its rows that hold no equipment, such as a title with its target.
    title_places: tuple[int, ...] = ()
    mission: float | None = None
    target_sil: int | None = None
    target_rrf: float | None = None
    target_pfd: float | None = None
    target_pfh: float | None = None
    demand: str | None = None
