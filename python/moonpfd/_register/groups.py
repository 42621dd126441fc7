"""From the rows of a function to the models of its groups."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from .. import _core
from .._plant.model import Channel, FixedPFD, Model, ProofTest, Series, Vote
from .._tables.notes import Notes
from .._tables.numerals import tidy
from .read.entries import Entry

#: Without a mission, the average runs over at most this many of the longest test interval...
_MOST_CYCLES = 200
#: ...and with a repair time over at least this many, since the first holds no repair.
_CYCLES_WITH_REPAIR = 20

#: So many groups, of so many channels each, are well within the limits of a model.
_SURELY_ALLOWED = 100
#: Fills up a leg that is shorter than others, so that their parts can be paired.
NO_DEVICE = Channel(0.0, device_type="A", capability=4)
_name_key = lru_cache(maxsize=1024)(tidy)
_proof_test = lru_cache(maxsize=1024)(ProofTest)


class GroupError(ValueError):
    """Rows make no vote. Its arguments are a row, a column and the fault."""


@dataclass
class Group:
    """The rows that make one vote, or one certificate."""

    entries: list[Entry]

    @property
    def first(self) -> dict[str, Any]:
        return self.entries[0].values

    def model(self, mission: float | None, notes: Notes | None = None) -> Model:
        """Build it. `notes` learns what that takes for granted."""
        notes = notes or Notes()
        try:
            if self.entries[0].is_certificate:
                return _certificate(self.entries[0], notes)
            for entry in self.entries:
                note_blanks(entry, notes)
            return self._vote(mission, notes)
        except GroupError:
            raise
        except ValueError as error:
            raise GroupError(self.entries[0].row, "architecture", str(error)) from None

    def _vote(self, mission: float | None, notes: Notes) -> Vote:
        entries, (m, n, _) = self.entries, self.first["architecture"]
        if len(entries) == 1 and "leg" not in self.first:
            return alone(entries[0], mission)
        rows = [entry.row for entry in entries]
        if len(entries) > 1:
            text = "joined into one vote, with their devices in series in its legs"
            notes.add(text, *rows, about=self.first["group"])
        legs = self._legs(n)
        parts = [[_channel(entry.values, mission) for entry in leg] for leg in legs]
        betas = {name: _beta(name, legs, notes) for name in ("beta", "beta_d")}
        longest = max(map(len, parts))
        if any(betas.values()) and any(len(leg) < longest for leg in parts):
            notes.add("a device that has no like in another leg has no common cause", *rows)
            parts = [leg + [NO_DEVICE] * (longest - len(leg)) for leg in parts]
        members: list[Model] = [leg[0] if len(leg) == 1 else Series(*leg) for leg in parts]
        return Vote(
            m,
            members * (n // len(members)),
            beta=betas["beta"],
            beta_detected=betas["beta_d"],
            name=self.first["group"],
            cross_check=all(entry.values.get("cross_check", True) for entry in entries),
        )

    def _legs(self, count: int) -> list[list[Entry]]:
        """Give each leg's rows, or one leg for all. A row without a leg is in every one."""
        own = [tidy(entry.values.get("leg", "")) for entry in self.entries]
        names = [name for name in dict.fromkeys(own) if name]
        if names and len(names) != count:
            raise GroupError(
                self.entries[0].row,
                "leg",
                f"names {len(names)} of the {count} legs of {self.first['group']!r}; give rows for "
                "each leg, or leave it blank for a device that every leg has",
            )
        pairs = list(zip(self.entries, own, strict=True))
        return [[entry for entry, leg in pairs if leg in (name, "")] for name in names or [""]]


def are_plain(entries: Sequence[Entry]) -> bool:
    """Tell whether each row is a group of its own, whose figures are sure to make a model."""
    if len(entries) > _SURELY_ALLOWED:
        return False
    for entry in entries:
        own = entry.values
        if entry.is_certificate or "leg" in own or "lifetime" in own:
            return False
        if own["architecture"][1] > _SURELY_ALLOWED:
            return False
    return len({_name_key(entry.values["group"]) for entry in entries}) == len(entries)


def join(entries: Sequence[Entry]) -> list[Group]:
    """Gather the rows with one group and one vote. In a 1oo1 or NooN, that changes nothing."""
    groups: dict[Any, Group] = {}
    for entry in entries:
        values = entry.values
        m, n, _ = values.get("architecture", (1, 1, False))
        joins = not entry.is_certificate and (m < n or ("leg" in values and n > 1))
        key = (_name_key(values["group"]), m, n) if joins else id(entry)
        if not joins:
            values.pop("leg", None)
        groups.setdefault(key, Group([])).entries.append(entry)
    return list(groups.values())


def alone(entry: Entry, mission: float | None) -> Vote:
    """Give the vote of one row on its own, or just its device if that is in one leg."""
    values = entry.values
    m, n, _ = (1, 1, False) if "leg" in values else values["architecture"]
    return Vote(
        m,
        [_channel(values, mission)] * n,
        beta=values.get("beta", 0.0),
        beta_detected=values.get("beta_d", 0.0),
        name=values["group"],
    )


def _beta(name: str, legs: list[list[Entry]], notes: Notes) -> float | list[float]:
    each = [[entry.values.get(name, 0.0) for entry in leg] for leg in legs]
    given = {beta for leg in each for beta in leg}
    if len(given) > 1 and all(leg == each[0] for leg in each):
        return each[0]
    if len(given) > 1:
        rows = (entry.row for leg in legs for entry in leg)
        notes.add(f"the legs differ in {name}, so the highest holds for all", *rows)
    return float(max(given))


def _channel(values: dict[str, Any], mission: float | None) -> Channel:
    get, coverage = values.get, values.get("test_coverage", 1.0)
    tests = [
        _proof_test(
            values["test_interval"],
            coverage,
            first=get("first_test"),
            duration=get("test_duration", 0.0),
            cost=get("test_cost", 0.0),
        )
    ]
    if "partial_interval" in values:
        cost = get("partial_cost", 0.0)
        tests.append(_proof_test(values["partial_interval"], values["partial_coverage"], cost=cost))
    if mission is not None and get("lifetime", mission) < mission and coverage < 1:
        tests.append(_proof_test(values["lifetime"]))
    return Channel(
        values["lambda_du"],
        tests,
        detected_rate=get("lambda_dd", 0.0),
        mttr=get("mttr", 0.0),
        mrt=get("mrt", 0.0),
        name=get("tag"),
        safe_rate=get("lambda_s", 0.0),
        on_detection=get("on_detection", "alarm"),
        device_type=get("device_type"),
        capability=get("capability"),
        source=get("source"),
    )


def _certificate(entry: Entry, notes: Notes) -> Model:
    get = entry.values.get
    m, n, _ = get("architecture", (1, 1, False))
    sil = get("certified_sil", get("capability"))
    one = FixedPFD(get("fixed_pfd", 0.0), pfh=get("fixed_pfh"), sil=sil, name=get("group"))
    if m < n:
        notes.add("a certificate's figure is taken as that of the whole vote", entry.row)
    elif n > 1:
        notes.add("a certificate's figure is counted once for each channel", entry.row)
        return Series(*[one] * n, name=one.name)
    return one


def note_blanks(entry: Entry, notes: Notes) -> None:
    """Say what a row's empty cells and zeros are taken to mean."""
    values, row = entry.values, entry.row
    m, n, has_d = values["architecture"]
    detected = values.get("lambda_dd") and values.get("on_detection") != "trip"
    if has_d:
        text = "read as the plain vote, whose switch-over is taken never to fail"
        notes.add(text, row, about=f"{m}oo{n}D")
    if not values["lambda_du"]:
        notes.add("the undetected rate is 0, so no hidden failure is counted", row)
    elif values.get("mttr") and "mrt" not in values:
        notes.add("an mttr but no mrt, so what a test finds is taken to be repaired at once", row)
    if m < n and "beta" not in values:
        notes.add("a redundant group has no beta, so no common cause is counted", row)
    elif m < n and detected and "beta_d" not in values:
        notes.add("no beta_d, so detected failures have no common cause", row)
    if m > 1 and values.get("lambda_s") and "mttr" not in values:
        notes.add("no mttr, so safe failures trip this vote only by a common cause", row)
    if m < n and values.get("test_duration") and "first_test" not in values:
        notes.add(
            "all legs are taken to be bypassed together; stagger them with leg and first_test", row
        )


def default_mission(entries: Sequence[Entry]) -> float | None:
    """Give a whole number of test cycles, or None where only the true long run will do."""
    devices = [entry.values for entry in entries if not entry.is_certificate]
    if not devices or any(each.get("test_duration") or "first_test" in each for each in devices):
        return None
    names = ("test_interval", "partial_interval")
    intervals = frozenset(each[name] for each in devices for name in names if name in each)
    return _whole_cycles(intervals, any(each.get("mrt") for each in devices))


@lru_cache(maxsize=1024)
def _whole_cycles(intervals: frozenset[float], has_repair: bool) -> float:
    longest = max(intervals)
    period = _core.common_period(list(intervals), _MOST_CYCLES) or _MOST_CYCLES * longest
    return period * (math.ceil(_CYCLES_WITH_REPAIR / round(period / longest)) if has_repair else 1)
