"""A follow-up as tables of text, for a terminal and for the report."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from .._register.function_result import open_barriers_in_words
from .._text import whole_or_short
from .._units import FIT, YEAR
from .outcomes import DeviceFollowUp, FollowUp, FunctionFollowUp, KindFollowUp


class View(NamedTuple):
    """A table whose first `text_columns` hold words, and the sentences that belong under it."""

    title: str
    header: list[str]
    rows: list[list[str]]
    #: The positions of the rows that call for action.
    alarming: set[int]
    text_columns: int
    remarks: list[str]


def views(found: FollowUp) -> list[View]:
    """Lay out the functions, their records, any bypass, the kinds and the devices."""
    every = (_functions(found), _records(found), _bypass(found), _kinds(found), _devices(found))
    return [view for view in every if view.rows or view.remarks]


def what_ifs(found: FollowUp) -> list[str]:
    """Say what differs from the files, apart from the register's own overrides."""
    return [
        f"the next full test of {each.tag} is on {each.deferred_to}"
        for each in found.devices
        if each.deferred_to
    ]


def _view(
    title: str, rows: Sequence[dict[str, str]], text: int, alarming: list[bool], remarks: list[str]
) -> View:
    """Leave out the columns that are empty throughout."""
    names = list(rows[0]) if rows else []
    used = [name for name in names if any(row[name] for row in rows)]
    cells = [[row[name] for name in used] for row in rows]
    marked = {place for place, is_alarming in enumerate(alarming) if is_alarming}
    return View(title, used, cells, marked, len(set(names[:text]) & set(used)), remarks)


def _figure(function: FunctionFollowUp, pfd: float | None, pfh: float | None) -> str:
    return f"{pfh:.2e}/h" if function.demand == "high" and pfh is not None else _pfd(pfd)


def _moved_by(function: FunctionFollowUp) -> str:
    return ", ".join(f"{name} x{ratio:.2f}" for name, ratio in function._moves().items())


def _due(function: FunctionFollowUp, found: FollowUp) -> str:
    if function.due is None:
        return ""
    return f"{function.due} (past)" if function.due < found.as_of else str(function.due)


def _limit(function: FunctionFollowUp, found: FollowUp) -> str:
    if function.latest_test is None:
        words = {"missed": "no day", "met": "no limit", "not judged": "not known"}
        return words.get(function.verdict, "")
    is_past, is_end = function.latest_test < found.as_of, function.wait_ends_by == "mission"
    return f"{function.latest_test}{' (past)' * is_past}{' (mission)' * is_end}"


def verdict_in_words(function: FunctionFollowUp) -> str:
    """Write a verdict, in capitals if it calls for action."""
    return function.verdict.upper() if calls_for_action(function) else function.verdict


def calls_for_action(function: FunctionFollowUp) -> bool:
    """Tell whether a function misses its targets, or cannot be judged."""
    return function.verdict in ("missed", "not judged")


def _functions(found: FollowUp) -> View:
    functions = found.functions
    rows = [
        {
            "Function": each.sif,
            "Target": each.target or "",
            "Verdict": verdict_in_words(each),
            "Test due": _due(each, found),
            "Moved by": _moved_by(each),
            "Designed": _figure(each, each.designed_pfd, each.designed_pfh),
            "Operated": _figure(each, each.pfd_avg, each.pfh),
        }
        for each in functions
    ]
    remarks = list(_on_functions(found))
    return _view(
        "Functions as they are operated", rows, 5, list(map(calls_for_action, functions)), remarks
    )


def _on_functions(found: FollowUp) -> Iterator[str]:
    late = {each.tag: each for each in found.devices if each.overdue_days}
    overdue: dict[str, list[str]] = {}
    for device in late.values():
        for sif in device.functions:
            overdue.setdefault(sif, []).append(
                f"{device.tag} is {_days(device.overdue_days)} overdue"
            )
    for function in filter(calls_for_action, found.functions):
        if said := [*overdue.get(function.sif, ()), *function.notes]:
            yield f"{function.sif}: {'; '.join(said)}."
    by_pfh = any(each.demand == "high" for each in found.functions)
    yield f"The figures are the PFDavg{', or with /h the PFH of high demand' * by_pfh}."
    yield from open_barriers_in_words(each.not_checked for each in found.functions)


def _pfd(figure: float | None) -> str:
    return "" if figure is None else f"{figure:.2e}"


def _records(found: FollowUp) -> View:
    rows = [
        {
            "Function": each.sif,
            "Limit for its tests": _limit(each, found),
            "Record from": str(each.recorded_from or "none"),
            "So far": _figure(each, each.recorded_pfd, each.recorded_pfh),
            "If punctual": _figure(each, each.punctual_pfd, each.punctual_pfh),
            "PFD now": _pfd(each.pfd_now),
            "Demands": str(each.demands or ""),
            "Spurious trips": str(each.spurious_trips or ""),
        }
        for each in found.functions
    ]
    limits = {row["Limit for its tests"] for row in rows}
    remarks = ["So far is the mean over the record, by the real dates."]
    if any(each.latest_test for each in found.functions):
        remarks.append(
            "The limit is no date to plan for. It leaves no margin, and counts on partial tests."
        )
    if "no day" in limits:
        remarks.append("No day: it misses its target without any further delay.")
    if any(limit.endswith("(mission)") for limit in limits):
        remarks.append(
            "(mission): a device has by then gone untested for its whole mission or lifetime."
        )
    alarming = [each.pfd_now is not None and each.pfd_now > 0.5 for each in found.functions]
    return _view("Functions over their records", rows, 3, alarming, remarks)


def _bypass(found: FollowUp) -> View:
    touched = [each for each in found.functions if each.bypassed_pfd is not None]
    rows = [
        {
            "Function": each.sif,
            "Operated": _figure(each, each.pfd_avg, each.pfh),
            "In bypass": "no protection"
            if each.bypassed_pfd == 1
            else _figure(each, each.bypassed_pfd, each.bypassed_pfh),
            "Hours a year": _hours(each),
        }
        for each in touched
    ]
    remarks = [
        f"In bypass, all at once: {', '.join(found.bypassed)}.",
        "The hours use up the whole margin to the target. Lost fault tolerance is not judged.",
    ]
    alarming = [each.bypassed_pfd == 1 or not each.bypass_hours for each in touched]
    return _view("Bypass", rows, 1, alarming, remarks if rows else [])


def _hours(function: FunctionFollowUp) -> str:
    if function.bypass_hours is None:
        return function.verdict
    if function.bypass_hours >= YEAR:
        return "all"
    # Rounded down, since it is an allowance.
    scale = 1 if function.bypass_hours >= 10 else 10
    return f"{math.floor(function.bypass_hours * scale) / scale:,g}"


def _fit(rate: float) -> str:
    return whole_or_short(rate / FIT)


def expected_in_words(kind: KindFollowUp) -> str:
    """Write the failures that a design expects, which are often a small fraction of one."""
    return format(kind.expected_failures, ",.1f" if kind.expected_failures >= 1 else ".2g")


def _kind(kind: KindFollowUp) -> dict[str, str]:
    low, high = map(_fit, kind.rate_interval)
    return {
        "Kind": kind.kind,
        "Finding": kind.finding.replace("worse", "WORSE"),
        "Devices": str(kind.devices),
        "Found": str(kind.failures),
        "Expected": expected_in_words(kind),
        "Design FIT": _fit(kind.design_rate),
        "Updated": _fit(kind.rate),
        "90% bounds": f"{low} to {high}",
    }


def _kinds(found: FollowUp) -> View:
    kinds = [each for each in found.kinds if each.tests or each.factor != 1]
    remarks = []
    if kinds:
        weight = f"{found.prior_weight:g} failure{'s' * (found.prior_weight != 1)}"
        remarks += [
            "Found and expected are dangerous undetected failures, which alone give the finding.",
            f"A rate is the mean of a kind's devices. Its design value counts for {weight}.",
        ]
    if any(each.finding == "too thin to tell" for each in kinds):
        remarks.append(
            "Too thin to tell: the records neither confirm the design rate nor refute it."
        )
    if without := len(found.kinds) - len(kinds):
        remarks.append(f"Kinds with no test that counts, which keep their design rates: {without}.")
    remarks += [f"Possible common cause on {each}." for each in found.common_causes]
    alarming = [each.finding == "worse than designed" for each in kinds]
    return _view("Kinds of device", list(map(_kind, kinds)), 2, alarming, remarks)


def _days(count: int | None) -> str:
    return f"{count:,} day{'s' * (count != 1)}" if count else ""


def _device(device: DeviceFollowUp) -> dict[str, str]:
    return {
        "Device": device.tag,
        "Last full test": str(device.last_test or "none on record"),
        "Due": str(device.due or ""),
        "Overdue": _days(device.overdue_days),
        "Down since": str(device.down_since or ""),
        "Deferred to": str(device.deferred_to or ""),
        "Partial due": str(device.partial_due or ""),
        "Partial overdue": _days(device.partial_overdue_days),
    }


def _devices(found: FollowUp) -> View:
    remarks = []
    if found.unknown_tags:
        remarks.append(f"In the log, but in no function: {', '.join(found.unknown_tags)}.")
    remarks += [f"The log's {a} may be the register's {b}." for a, b in found.near_equal_tags]
    alarming = [
        bool(
            each.overdue_days or each.partial_overdue_days or each.down_since or not each.last_test
        )
        for each in found.devices
    ]
    return _view("Devices", list(map(_device, found.devices)), 3, alarming, remarks)


def summary(found: FollowUp) -> str:
    """Count the verdicts and the overdue devices."""
    verdicts = [each.verdict for each in found.functions]
    counts = (f"{verdicts.count(name):,} {name}" for name in dict.fromkeys(verdicts))
    overdue = sum(bool(each.overdue_days) for each in found.devices)
    return (
        f"Functions as of {found.as_of}: {', '.join(counts)}. "
        f"Devices overdue for a full test: {overdue:,} of {len(found.devices):,}."
    )
