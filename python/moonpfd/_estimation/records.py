"""Test records, checked and reduced to what their likelihood depends on."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._arrays.alignment import refuse_unaligned
from .._arrays.convert import Floats, RaggedError, as_floats, ragged_rows, require
from .._naming import stored
from .._results import Result

_RANGE = "0, or from 1e-100 to 1e100"


@stored
@dataclass(frozen=True, eq=False, repr=False)
class PooledRecords(Result):
    """One row for each kind of test, in which a channel is found failed with the hazard below.

    ``rate * (coverage * since_test + (1 - coverage) * since_full)``: equations (18) and (19).
    `since_full` is 0 for a partial test, which cannot see that part.
    """

    since_test: Floats
    since_full: Floats
    failures: Floats
    tested: Floats

    @property
    def partial(self) -> Any:
        return self.since_full == 0

    @property
    def tells_coverage(self) -> bool:
        return bool(self.failures.any() and (self.since_test != self.since_full).any())


def pool_records(times: Any, failures: Any, tested: Any) -> PooledRecords:
    """Check one campaign, or a list of campaigns, and pool them."""
    refuse_unaligned({"times": times, "failures": failures, "tested": tested})
    schedules, many_schedules = _campaigns("times", times)
    counts, pooled = _campaigns("failures", failures)
    if not many_schedules:
        schedules *= len(counts)
    if len(schedules) != len(counts):
        raise ValueError(f"times has {len(schedules)} campaigns and failures has {len(counts)}")
    sizes, many_sizes = _campaigns("tested", tested)
    if not many_sizes:
        sizes = _spread(sizes[0], counts, pooled)
    if len(sizes) != len(counts):
        raise ValueError(f"tested has {len(sizes)} campaigns and failures has {len(counts)}")

    campaigns = enumerate(zip(schedules, counts, sizes, strict=True))
    rows = np.vstack([_rows(f"[{i}]" if pooled else "", *campaign) for i, campaign in campaigns])
    if not rows[:, 1].any():
        raise ValueError("the records hold no full test, so they cannot tell the rate")
    kinds, kind = np.unique(rows[:, :2], axis=0, return_inverse=True)
    totals = (np.bincount(kind.ravel(), rows[:, column]).astype(float) for column in (2, 3))
    return PooledRecords(kinds[:, 0].copy(), kinds[:, 1].copy(), *totals)


def pool_operating_time(times: Any, failures: Any) -> PooledRecords:
    """Check failures over operating time, and add them up as one row."""
    refuse_unaligned({"times": times, "failures": failures})
    time, counts = (
        np.concatenate(_campaigns(*named)[0])
        for named in (("times", times), ("failures", failures))
    )
    if len(time) != len(counts):
        raise ValueError(f"times has {len(time)} entries and failures has {len(counts)}")
    require("times", time, _is_in_range(time), _RANGE)
    _require_whole("failures", counts)
    require("failures", counts, (time > 0) | (counts == 0), "0 in an operating time of 0")
    if not time.any():
        raise ValueError("the records hold no operating time, so they cannot tell the rate")
    total = time.sum(keepdims=True)
    return PooledRecords(total, total, counts.sum(keepdims=True), np.ones(1))


def _is_in_range(times: Floats) -> Any:
    return (times == 0) | ((times >= 1e-100) & (times <= 1e100))


def _require_whole(name: str, counts: Floats) -> None:
    whole = (counts >= 0) & (counts < 1e15) & (counts == np.round(counts))
    require(name, counts, whole, "a whole number, at least 0 and under 1e15")


def _campaigns(name: str, value: Any) -> tuple[list[Floats], bool]:
    try:
        array = np.atleast_1d(as_floats(name, value))
    except RaggedError:
        return ragged_rows(name, value), True
    if array.ndim > 2 or not array.size:
        raise ValueError(f"{name} has shape {array.shape}; it must be a list, or a list of lists")
    return list(np.atleast_2d(array)), array.ndim == 2


def _spread(tested: Floats, counts: list[Floats], pooled: bool) -> list[Floats]:
    """Read a flat `tested` as one number for each test or for each campaign."""
    if not pooled or len(tested) != len(counts) or len(tested) == 1:
        return [tested] * len(counts)
    if all(len(row) == len(tested) for row in counts) and np.ptp(tested):
        raise ValueError(
            "tested could be one number for each campaign or for each test; give a list for each "
            "campaign, such as [[96], [48]]"
        )
    return list(tested[:, None])


def _rows(where: str, times: Floats, failures: Floats, tested: Floats) -> Floats:
    if len(failures) != len(times) or len(tested) not in (1, len(times)) or not len(times):
        raise ValueError(
            f"times{where}, failures{where} and tested{where} have lengths {len(times)}, "
            f"{len(failures)} and {len(tested)}; they must have one entry for each test"
        )
    ascending = np.isfinite(times) & (times >= np.append(0, times[:-1]))
    require(f"times{where}", times, ascending, "finite, at least 0 and in ascending order")
    require(f"times{where}", times, _is_in_range(times), _RANGE)
    require(
        f"times{where}", times, (times > 0) | (times[-1] > 0), "greater than 0 for the full test"
    )
    for name, counts in (("failures", failures), ("tested", tested)):
        _require_whole(f"{name}{where}", counts)
    tested = np.broadcast_to(tested, times.shape)
    require(
        f"failures{where}", failures, failures <= tested, "at most the number of channels tested"
    )

    # A test of no channels did not take place, so the next one looks further back.
    held = tested > 0
    since_test, since_full = np.zeros((2, len(times)))
    since_test[held] = np.diff(times[held], prepend=0)
    since_full[-1] = times[-1]
    exposed = since_test + since_full > 0
    require(
        f"failures{where}",
        failures,
        exposed | (failures == 0),
        "0: no time has passed since the last test",
    )
    return np.column_stack([since_test, since_full, failures, tested])[held & exposed]
