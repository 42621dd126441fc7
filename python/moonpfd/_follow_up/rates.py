"""The factor by which the records update the design rates of each kind of device."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.special import gammaincinv, pdtrc

from .._arrays.convert import Floats
from .._estimation.likelihood import Likelihood
from .._estimation.poisson import Poisson
from .._estimation.posterior import Posterior
from .._estimation.records import PooledRecords
from .._formats.coded import Places
from .._formats.numerals import tidy
from .._notes import Notes
from .._typed.rows import FunctionRows, TypedRow
from .equipment import Device, Equipment, width_of
from .outcomes import Finding, KindFollowUp
from .outliers import UNLIKELY, outliers

#: The ends of a 90% interval, and between them the level at which IEC 61508 asks for a rate.
_LEVELS = (0.05, 0.7, 0.95)
#: The hazard of a failure that by design could not be found. It adds a failure, and no time.
_NO_HAZARD = 1e-100
#: Records confirm a design once they rule out so many times its failures.
_RULED_OUT = 2.0
_NO_FINDINGS = np.zeros((0, 3))


class _Part(NamedTuple):
    """A rate, with the shares of it that partial tests reveal, and that only full ones do."""

    rate: float
    by_partial: float
    by_full: float


@dataclass(eq=False)
class DeviceKind:
    """The devices whose rates have one factor, and the rows that take it."""

    name: str
    #: Those that have a name, each with the sum of its parts.
    devices: dict[Device, _Part] = field(default_factory=dict)
    places: list[int] = field(default_factory=list)
    #: The design rate of each device that has no name.
    unnamed_rates: list[float] = field(default_factory=list)
    #: For one device that fails too often, the kind that the register gives it.
    taken_from: DeviceKind | None = None

    def tests(self) -> tuple[Places, Floats, Floats]:
        """Give each test's device, the design hazard that it could reveal, and if it failed."""
        findings = [own.history.findings if own.history else _NO_FINDINGS for own in self.devices]
        owners = np.repeat(np.arange(len(findings)), [len(own) for own in findings]).astype(np.intp)
        since_any, since_full, failed = np.concatenate([_NO_FINDINGS, *findings]).T
        _, by_partial, by_full = np.array(list(self.devices.values())).reshape(-1, 3)[owners].T
        return owners, by_partial * since_any + by_full * since_full, failed


def kinds_of(
    equipment: Equipment, functions: list[FunctionRows], prior_weight: float, notes: Notes
) -> list[DeviceKind]:
    """Sort the devices into kinds, and gather what their tests found."""
    rows, kinds = equipment.rows, dict[str | int, DeviceKind]()

    def of_row(place: int) -> DeviceKind:
        row = rows[place]
        if (key := tidy(row.kind) if row.kind else place) not in kinds:
            sif = functions[equipment.owners[place]].sif
            kinds[key] = DeviceKind(row.kind or row.tag or f"{sif}, {row.group}")
        return kinds[key]

    @cache  # The devices of a row's legs are mostly in the same rows.
    def described(places: tuple[int, ...]) -> tuple[DeviceKind, _Part, list[str]]:
        kind = of_row(max(places, key=lambda at: (rows[at].lambda_du, bool(rows[at].kind))))
        parts, codes = _parts(equipment, places, notes)
        if places[1:] and len({tidy(rows[at].kind or kind.name) for at in places}) > 1:
            codes.append("assembly")
        return kind, _Part._make(map(sum, zip(*parts, strict=True))), codes

    for device in equipment.devices.values():
        if places := tuple(place for place in device.places if not rows[place].is_certificate):
            kind, whole, codes = described(places)
            kind.devices[device] = whole
            if not whole.by_partial and device.history and device.history.partial_tests:
                notes.add("partial_tests_not_planned", about=device.tag)
            for code in codes:
                notes.add(code, about=device.tag)
    apart = [own for kind in kinds.values() for own in _take_out_outliers(kind, prior_weight)]
    of_device = {device: kind for kind in (*kinds.values(), *apart) for device in kind.devices}
    for place, row in enumerate(rows):
        if row.lambda_du is not None:
            own = [of_device[device] for device in equipment.named[place]] or [of_row(place)]
            own[0].unnamed_rates += [row.lambda_du] * equipment.unnamed[place]
            for kind in dict.fromkeys(own):
                kind.places.append(place)
    return [*kinds.values(), *apart]


def _take_out_outliers(kind: DeviceKind, prior_weight: float) -> list[DeviceKind]:
    """Make a kind of its own of each device that the others would hide."""
    devices = list(kind.devices)
    if sum(len(own.history.failure_days) for own in devices if own.history) < 2:
        return []
    owners, hazards, failed = kind.tests()
    # A test finds at most one failure. One with no time before it has nothing to be set against.
    of_tests = -np.expm1(-hazards), failed * (hazards > 0)
    expected, failures = (np.bincount(owners, own, len(devices)).astype(float) for own in of_tests)
    apart = [devices[at] for at in outliers(expected, failures, prior_weight)]
    return [DeviceKind(own.tag, {own: kind.devices.pop(own)}, taken_from=kind) for own in apart]


def _parts(
    equipment: Equipment, places: Sequence[int], notes: Notes
) -> tuple[list[_Part], list[str]]:
    """Give a device's parts, which each function and leg lists again, and its notes' codes."""
    listings: defaultdict[int, list[_Part]] = defaultdict(list)
    first_legs: dict[int, str] = {}
    for place in places:
        row = equipment.rows[place]
        leg = row.leg and tidy(row.leg)
        if not leg or first_legs.setdefault(equipment.votes[place], leg) == leg:
            share = min(width_of(row) / len(equipment.named[place]), 1.0)
            listings[equipment.owners[place]].append(_part(row, share))
            if share < 1:
                notes.add("rate_shared_out", about=row.tag)
    if len(listings) == 1:
        return listings.popitem()[1], []
    different = list({tuple(sorted(own)): Counter(own) for own in listings.values()}.values())
    whole = [own for own in different if not any(own < other for other in different)]
    lists = (list(own.elements()) for own in whole)
    least = min(lists, key=lambda parts: sum(part.by_partial + part.by_full for part in parts))
    return least, ["least_credit"] if len(whole) > 1 else []


def _part(row: TypedRow, share: float) -> _Part:
    rate = share * (row.lambda_du or 0.0)
    full = 1.0 if row.test_coverage is None else row.test_coverage
    partial = row.partial_coverage or 0.0
    return _Part(rate, rate * partial, rate * (full - partial))


class Factor(NamedTuple):
    """The posterior of a kind's factor."""

    mean: float
    low: float
    upper_70: float
    high: float

    @property
    def used(self) -> float:
        """A rate rises to the mean, but falls only as far as the 70% quantile allows."""
        return max(self.mean, min(1.0, self.upper_70))


def posterior(hazards: Floats, failed: Floats, prior_weight: float) -> Factor:
    """Update a gamma prior of mean 1, where a test fails with 1 - exp(-factor * hazard)."""
    if not failed.any():
        # Passes alone leave it a gamma, and most kinds have nothing else.
        exposure = prior_weight + float(hazards.sum())
        quantiles = gammaincinv(prior_weight, _LEVELS) / exposure
        return Factor(prior_weight / exposure, *quantiles.tolist())
    # Time is measured in design hazard, so `estimate`'s rate is the factor.
    ages, tests = np.unique(np.maximum(hazards, _NO_HAZARD), return_inverse=True)
    counts = np.bincount(tests, failed).astype(float), np.bincount(tests).astype(float)
    records = PooledRecords(ages, ages, *counts)
    found = Posterior(Likelihood(records), prior_weight, prior_weight, coverage=0.0)
    return Factor(found.point[0], *map(found.rate_bound, _LEVELS))


def _finding(failures: int, expected: float) -> Finding:
    """Compare the two counts by the exact bounds of a Poisson count, which need no prior."""
    if not expected:
        return "too thin to tell" if failures else "no records"
    time = np.array([expected])
    ratio = Poisson(PooledRecords(time, time, np.array([float(failures)]), np.ones(1)))
    if ratio.rate_bound(_LEVELS[0]) > 1:
        return "worse than designed"
    highest = ratio.rate_bound(_LEVELS[-1])
    if highest < 1:
        return "better than designed"
    return "as designed" if highest < _RULED_OUT else "too thin to tell"


def _expected(hazards: Floats) -> float:
    return float(-np.expm1(-hazards).sum()) + 0.0


def is_still_too_low(kind: DeviceKind, factor: float) -> bool:
    """Tell whether even the updated rate would hardly give so many failures."""
    _, hazards, failed = kind.tests()
    failures = failed[hazards > 0].sum()
    return bool(failures > 1 and pdtrc(failures - 1, _expected(factor * hazards)) < UNLIKELY)


def followed(kind: DeviceKind, prior_weight: float) -> KindFollowUp:
    """Compare a kind's records with its design."""
    _, hazards, failed = kind.tests()
    factor, failures = posterior(hazards, failed, prior_weight), int(failed.sum())
    rates = [each.rate for each in kind.devices.values()] + kind.unnamed_rates
    expected, design_rate = _expected(hazards), float(np.mean(rates))
    return KindFollowUp(
        kind=kind.name,
        devices=len(rates),
        failures=failures,
        expected_failures=expected,
        factor=factor.used,
        factor_mean=factor.mean,
        factor_low=factor.low,
        factor_upper_70=factor.upper_70,
        factor_high=factor.high,
        design_rate=design_rate,
        tests=len(hazards),
        finding=_finding(failures, expected),
    )
