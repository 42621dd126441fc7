"""A register's results as a table."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

from .._formats.numerals import tidy
from .._plant.summary import IEC_PFH_CAVEAT, SIL_CAVEAT
from .._plant.verification import ROUTE_NAMES
from .._register.chance import chance_basis, chance_in_words
from .._register.function_result import FunctionResult, GroupResult, targets_in_words
from .._register.register import Register
from .._text import padded, printable, whole_or_short, widest
from .._units import YEAR

_ORDER = (
    "Function",
    "Vote",
    "PFDavg",
    "IEC",
    "Share",
    "RRF",
    "PFH",
    "IEC PFH",
    "Trip every",
    "P/A/C",
    "SIL",
    "Target",
    "Chance",
)
_AT_A_TIME = 500


def records(register: Register, results: list[FunctionResult]) -> Iterator[dict[str, Any]]:
    """Give each function as data, and those that were not judged in their places among them."""
    waiting = sorted(register._unjudged, key=lambda each: each.row, reverse=True)

    def unjudged_before(row: float) -> Iterator[dict[str, Any]]:
        while waiting and waiting[-1].row < row:
            each = waiting.pop()
            blanks = dict.fromkeys(("pfd_avg", "rrf", "sil", "meets_target"))
            yield {"sif": each.sif, **blanks, "error": each.error}

    for function, result in zip(register.functions, results, strict=True):
        yield from unjudged_before(min(function.rows, default=0))
        yield result.to_dict()
    yield from unjudged_before(math.inf)


def table(results: list[FunctionResult], iec: bool) -> Iterator[str]:
    """Lay out each function above its groups, in the columns that any of them needs."""
    # A large register's columns are held as long texts, since their cells would fill the memory.
    parts, widths = [], dict.fromkeys(_ORDER, 0)
    for start in range(0, len(results), _AT_A_TIME):
        some = results[start : start + _AT_A_TIME]
        rows = [row for each in some for row in (_function(each, iec), *_groups(each, iec))]
        columns = {name: [row.get(name, "") for row in rows] for name in _ORDER}
        columns["Function"] = list(map(printable, columns["Function"]))
        widths = {name: max(widths[name], widest(cells)) for name, cells in columns.items()}
        parts.append({name: "\t".join(cells) for name, cells in columns.items()})
    if not parts:
        return
    used = [name for name in _ORDER if widths[name] or name in ("Share", "Target")]
    sizes = [max(widths[name], len(name)) for name in used]
    for part in ({name: name for name in used}, *parts):
        yield from padded([part[name].split("\t") for name in used], sizes, 2)
    yield ""


def _figures(item: FunctionResult | GroupResult, iec: bool) -> dict[str, str]:
    if not iec:
        return {"PFDavg": f"{item.pfd_avg:.3e}"}
    # The equations can express every single row, but not every joined vote.
    is_joined = isinstance(item, FunctionResult) and any(g.joined_pfd_avg for g in item.groups)
    absent = "n/a" if is_joined else "over 1"
    return {
        "PFDavg": f"{item.pfd_avg:.3e}",
        "IEC": absent if item.pfd_iec is None else f"{item.pfd_iec:.3e}",
    }


def _function(result: FunctionResult, iec: bool) -> dict[str, str]:
    row = {"Function": result.sif, "RRF": whole_or_short(result.rrf), "SIL": str(result.sil)}
    if result.meets_target is not None:
        targets = ", ".join(targets_in_words(result)).removeprefix("SIL ")
        row["Target"] = f"{targets} {'met' if result.meets_target else 'MISSED'}"
    if result.pfh is not None and (result.demand == "high" or result.target_pfh):
        row["PFH"] = f"{result.pfh:.3e}"
        row |= {} if result.pfh_iec is None else {"IEC PFH": f"{result.pfh_iec:.3e}"}
    if result.trip_rate:
        row["Trip every"] = f"{whole_or_short(1 / result.trip_rate / YEAR)} y"
    if found := result.verification:
        levels = found.by_probability, found.by_architecture, found.by_capability
        row["P/A/C"] = "/".join("?" if level is None else str(level) for level in levels)
    if result.chance_of_target is not None:
        row["Chance"] = chance_in_words(result.chance_of_target)
    return row | _figures(result, iec)


def _groups(result: FunctionResult, iec: bool) -> Iterator[dict[str, str]]:
    def share(pfd: float) -> str:
        return f"{pfd / result.pfd_avg:.0%}" if result.pfd_avg else ""

    votes: dict[Any, list[GroupResult]] = {}
    for i, group in enumerate(result.groups):
        key = (
            i
            if group.joined_pfd_avg is None
            else (group.architecture, group.joined_pfd_avg, tidy(group.group))
        )
        votes.setdefault(key, []).append(group)
    for first, *others in votes.values():
        row = {"Function": f"  {first.group}", "Vote": first.architecture}
        if first.joined_pfd_avg is None:
            yield row | _figures(first, iec) | {"Share": share(first.pfd_avg)}
            continue
        yield row | {"PFDavg": f"{first.joined_pfd_avg:.3e}", "Share": share(first.joined_pfd_avg)}
        for group in (first, *others):
            name = (group.tag or f"row {group.row}") + (f", leg {group.leg}" if group.leg else "")
            yield {"Function": f"    {name}", "Vote": "alone"} | _figures(group, iec)


def remarks(register: Register, results: list[FunctionResult]) -> list[str]:
    """Give what belongs under the table."""
    lines = [f"What if: {name} = {value}." for name, value in register.overrides.items()]
    for result in results:
        if result.verification and result.meets_target is False:
            lines += [f"{result.sif}: {reason}" for reason in result.verification.reasons]
    verdicts = [result.meets_target for result in results if result.meets_target is not None]
    for each in register._unjudged:
        lines += [f"{each.sif}: NOT JUDGED: {line}" for line in each.error.splitlines()]
    left_out = f" NOT JUDGED: {len(register._unjudged)} more." * bool(register._unjudged)
    if verdicts:
        lines.append(f"Targets met: {sum(verdicts)} of {len(verdicts)}.{left_out}")
    if not results:
        return list(map(printable, lines))
    if independent := sum(result._votes_without_beta for result in results):
        lines.append(
            f"Redundant groups without a beta, and so with no common cause: {independent}."
        )
    if any("IEC PFH" in _function(result, False) for result in results if result.pfh_iec):
        lines.append(IEC_PFH_CAVEAT)
    if any(result.trip_rate for result in results):
        lines.append(
            "Trip every: only devices with a safe failure rate count; the report names the rest."
        )
    lines += {chance_basis(result.error_factor) for result in results if result.error_factor}
    if (route := results[0].route) is None:
        return [*map(printable, lines), SIL_CAVEAT]
    lines.append(
        f"P/A/C: the SIL by probability, by architecture ({ROUTE_NAMES[route]}) and by "
        f"systematic capability."
    )
    if open_count := sum(bool(result.not_checked) for result in results):
        lines.append(
            f"Functions with a barrier that was not checked (?), whose SIL may be lower: "
            f"{open_count}."
        )
    return list(map(printable, lines))
