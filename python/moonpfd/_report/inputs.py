"""The inputs of a function as they were understood, read back from its model."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from .._plant.contributions import architecture, label
from .._plant.model import Channel, FixedPFD, Model, ProofTest, Series, Shared, Vote
from .._plant.parameter import plain
from .._plant.roles import NO_DEVICE, tests_of
from .._register.function import SafetyFunction
from .._text import time_in_words
from .._units import FIT, YEAR
from .subsystems import GroupRows

COLUMNS = (
    "Row",
    "Device",
    "Kind",
    "Vote",
    "λDU",
    "λDD",
    "λS",
    "β / βD",
    "Tests",
    "Replaced",
    "MTTR / MRT",
    "Type",
    "SC",
    "Source",
)
_MOST_ROWS = 200


def betas_of(beta: Any) -> list[float]:
    """Give a vote's beta, or each of them."""
    return [plain(each) for each in (beta if isinstance(beta, Sequence) else [beta])]


def inputs(function: SafetyFunction, groups: Sequence[GroupRows]) -> list[dict[str, str]]:
    """Give a row for each vote and device, by `COLUMNS`."""
    rows: list[dict[str, str]] = []
    for member, own in zip(function.model.members, groups, strict=True):
        found = list(_rows(member, 0, set(), own.legs))
        found[0]["Row"] = ", ".join(map(str, own.numbers))
        found[0] |= own.of_certificate
        rows += found
    if len(rows) > _MOST_ROWS:
        rows[_MOST_ROWS:] = [
            {"Device": f"and {len(rows) - _MOST_ROWS} more rows, which are in the input"}
        ]
    return rows


def _rows(
    model: Model, depth: int, seen: set[int], legs: Sequence[str] = ()
) -> Iterator[dict[str, str]]:
    row = {"Device": label(model), "depth": str(min(depth, 4))}
    if isinstance(model, Channel):
        yield row | _channel(model)
    elif isinstance(model, FixedPFD):
        figures = [f"PFD {plain(model.pfd):.3g}"] + [f"PFH {plain(model.pfh or 0):.3g}/h"] * (
            model.pfh is not None
        )
        yield row | {
            "Tests": ", ".join(figures),
            "Type": model.device_type or "",
            "SC": _levels(model),
        }
    elif id(model) in seen:
        yield row | {"Tests": "as above"}
    elif isinstance(model, Shared):
        first, *rest = _rows(model.member, depth, seen)
        yield from (first | {"Device": f"{first['Device']} (shared)"}, *rest)
    else:
        members = [member for member in model.members if member != NO_DEVICE]
        if isinstance(model, Vote):
            row |= _vote(model)
            members = members[:1] if all(member is members[0] for member in members) else members
        if len(members) == 1 and isinstance(only := members[0], Channel):
            yield (
                row
                | _channel(only)
                | {"Device": ": ".join(filter(None, (model.name, only.name))) or "channel"}
            )
        elif (
            isinstance(model, Vote)
            and len(members) == 1
            and isinstance(members[0], Series)
            and not members[0].name
        ):
            yield row
            yield from list(_rows(members[0], depth, seen))[1:]
        else:
            yield row
            for i, member in enumerate(members):
                first, *rest = _rows(member, depth + 1, seen)
                if len(legs) == len(members):
                    own = f": {first['Device']}" if member.name else ""
                    first["Device"] = f"Leg {legs[i]}{own}"
                yield from (first, *rest)
    seen.add(id(model))


def _levels(certificate: FixedPFD) -> str:
    certified = certificate.sil and f"SIL {certificate.sil}"
    return ", ".join(str(each) for each in (certificate.capability, certified) if each)


def _vote(model: Vote) -> dict[str, str]:
    words = [architecture(model)]
    if not model.cross_check:
        words.append("no cross-check")
    if model.beta_multiplier != 1:
        factor = model.beta_multiplier
        words.append(f"β × {'PDS' if isinstance(factor, str) else format(plain(factor), 'g')}")
    betas = (
        ", ".join(f"{100 * each:.3g}%" for each in betas_of(beta))
        for beta in (model.beta, model.beta_detected)
    )
    return {"Vote": ", ".join(words)} | (
        {"β / βD": " / ".join(betas)} if len(model.members) > 1 else {}
    )


def _channel(model: Channel) -> dict[str, str]:
    def fit(rate: Any) -> str:
        return f"{plain(rate) / FIT:.6g}"

    replacements = tests_of(model).replacements
    tests = [_test(test) for test in model.tests if test not in replacements] or ["never"]
    lives = (time_in_words(plain(test.every or 0)) for test in replacements)
    if plain(model.shape) != 1:
        tests.append(f"Weibull shape {plain(model.shape):g}")
    return {
        "Kind": model.kind or "",
        "λDU": fit(model.rate),
        "λDD": fit(model.detected_rate) + " trips" * (model.on_detection == "trip"),
        "λS": fit(model.safe_rate),
        "Tests": "; ".join(tests),
        "Replaced": ", ".join(f"every {life}" for life in lives),
        "MTTR / MRT": f"{plain(model.mttr):g} / {plain(model.mrt):g}",
        "Type": model.device_type or "",
        "SC": str(model.capability or ""),
        "Source": model.source or "",
    }


def _test(test: ProofTest) -> str:
    def time(hours: Any) -> str:
        words = time_in_words(plain(hours)).replace(" ", "")
        is_long = words.endswith("h") and plain(hours) > YEAR
        return f"{words} ≈ {plain(hours) / YEAR:.3g}y" if is_long else words

    when = time(test.every) if test.at is None else "at " + ", ".join(map(time, test.at))
    words = [f"{when} ({100 * plain(test.coverage):.4g}%)"]
    if test.first is not None:
        words.append(f"first at {time(test.first)}")
    if plain(test.duration):
        words.append(f"bypass {time(test.duration)}")
    if test.renews is not None:
        words.append("renews" if test.renews else "does not renew")
    return ", ".join(words)
