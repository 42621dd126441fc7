"""One function's record, as a picture shows it. Times are days on the log's clock."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from .. import _core
from .._arrays.convert import Floats
from .._importer.logs.dated import day_of
from .._register.columnar import described_to_engine, targets_of
from .._register.function import SafetyFunction
from .._units import DAY
from .outcomes import FollowUp


class Timeline(NamedTuple):
    """A curve is a row of days and one of PFDs, with both sides of every jump."""

    recorded: Floats
    punctual: Floats
    #: The highest PFDavg that meets its targets.
    limit: float | None
    #: By what happened to any of its devices, the days on which it did.
    events: dict[str, list[float]]
    downtimes: list[tuple[float, float]]


def timeline_of(found: FollowUp, function: SafetyFunction, points: int) -> Timeline | None:
    """Lay out a function of the `updated_register`, unless it has no record of a day or more."""
    records = (found._records or {}).get(function.sif)
    if records is None or function._rows is None:
        return None
    in_engine = described_to_engine([function._rows])
    (curves,) = in_engine.replay_curves(records, [day_of(found.as_of) * DAY], points)
    if not isinstance(curves, tuple):
        return None
    punctual, recorded = (np.array(curve).T / [[DAY], [1.0]] for curve in curves)
    first, last = recorded[0, [0, -1]].tolist()
    if last - first < 1:
        return None
    devices = [record for row in records for record in row]

    def within(hours: Iterable[float]) -> list[float]:
        return sorted({hour / DAY for hour in hours if first <= hour / DAY <= last})

    events = {
        "partial test": within(hour for own in devices for hour in own.partial_tests),
        "full test": within(hour for own in devices for hour in own.full_tests),
        "replacement": within(hour for own in devices for hour in own.replacements),
        "failure": within(day * DAY for own in devices for day in own.failure_days),
    }
    hours = {downtime[:2] for own in devices for downtime in own.downtimes}
    clipped = sorted((max(start / DAY, first), min(end / DAY, last)) for start, end in hours)
    downtimes = [(start, end) for start, end in clipped if start <= end]
    limit = _core.requirements(targets_of(function))[1]
    return Timeline(recorded, punctual, limit, events, downtimes)
