"""What the cells in a register's columns may hold."""

from __future__ import annotations

import datetime
import re
from typing import Any

from ..._formats.cells import Cell, Formatted, as_text, label
from ..._formats.numerals import tidy
from ..._typed.columns import DECLARED
from ..._units import MONTH, YEAR
from ..._vote.notation import parse_architecture
from ..headers import Shapes, Vocabulary
from ..parsing import NO, YES, Parser, UnknownWordError, words, yes_or_no
from ..quantities import BETA, COVERAGE, NUMBER, PROBABILITY, RATE, TIMES
from ..register_columns import COLUMNS

#: Any of these in a register makes its SILs go by all three barriers.
VERIFYING = frozenset(
    {"demand", "lambda_s", "lambda_sd", "lambda_su", "device_type", "capability"}
    | {"on_detection", "source", "fixed_pfh", "certified_sil"}
)
#: Columns that registers often have, and that look like known ones without being them.
HARMLESS = ("mttf", "mtbf", "sff", "part", "data", "lambda", "assessed over h", "meets target")
RATE_COLUMNS = ("lambda_du", "lambda_d", "mttfd")
PFD_COLUMNS = ("fixed_pfd", "stated_pfd")
PFH_COLUMNS = ("fixed_pfh", "stated_pfh")
CERTIFICATE = (*PFD_COLUMNS, *PFH_COLUMNS)
#: The columns that name a device.
LABELS = ("group", "tag", "kind")
_OF_BLOCKS = ("group", "architecture", *RATE_COLUMNS, *CERTIFICATE)
VOCABULARY = Vocabulary(COLUMNS, shapes=Shapes(blocks=_OF_BLOCKS))

_LEVEL = re.compile(
    r"(?:up to )?(?:(?:sil|sc|sil ?cl)[ -]?)?([0-4])(?:[.,]0+)?(?:e\+?0+)?"
    r"(?:[ -](?:capable|capability|certified|rated))?"
)


def _architecture(cell: Cell) -> tuple[int, int, bool]:
    """Give M, N, and whether the vote has a D."""
    if isinstance(cell, datetime.date):
        raise ValueError("is a date, which a spreadsheet makes of 2/3; write the vote like 2oo3")
    text = tidy(label(cell))
    try:
        m, n = parse_architecture(text.removesuffix("d"))
    except ValueError:
        message = "is not a vote; write MooN with the letter o and M at most N, such as 2oo3"
        raise UnknownWordError(message) from None
    return m, n, text.endswith("d")


def _level(cell: Cell, least: int = 1) -> int:
    text = tidy(label(cell) if not isinstance(cell, Formatted) else as_text(cell.value))
    match = _LEVEL.fullmatch(text)
    if match is None or int(match[1]) < least:
        raise UnknownWordError("is not a SIL; write 1, 2, 3 or 4")
    return int(match[1])


def _target(cell: Cell) -> int | None:
    if re.fullmatch(r"(?:sil[ -]?)?[a-]|no sil|no target|not required", tidy(label(cell))):
        return None
    return _level(cell, 0)


def _risk_reduction(value: Any) -> float:
    if value < 1:
        raise ValueError("is under 1, so it is no risk reduction factor; a PFD goes in target_pfd")
    return float(value)


def _count(value: Any) -> float | None:
    if value % 1:
        raise ValueError("is no whole number of devices")
    # A row of no devices still counts, as if the cell were blank.
    return float(value) or None


def _limit(value: Any) -> float:
    if not value:
        raise ValueError("is a target that nothing can meet; check the cell, and its decimals")
    return float(value)


def _multiplier(cell: Cell) -> float | str:
    if tidy(as_text(cell)) == "pds":
        return "pds"
    if not (factor := NUMBER.read(cell, mark=None)):
        raise ValueError("is 0, which would take the common cause away; write a factor, or pds")
    return factor


_BY_SORT: dict[str, Parser] = {
    "Vote": _architecture,
    "Flag": yes_or_no,
    "Multiplier": _multiplier,
    "Count": _count,
    "Level": _level,
    "TargetLevel": _target,
    "RiskReduction": _risk_reduction,
    "ProbabilityLimit": _limit,
    "RateLimit": _limit,
}
PARSERS: dict[str, Parser] = {
    **{name: _BY_SORT[column.sort] for name, column in DECLARED.items() if column.sort in _BY_SORT},
    **{
        name: words({word: word for word in column.choices}, " or ".join(column.choices))
        for name, column in DECLARED.items()
        if column.choices
    },
    "sif": label,
    "group": label,
    "name_confirmed": yes_or_no,
    "devices_confirmed": yes_or_no,
    # Files have more words for these.
    "on_detection": words(
        {
            "trip": f"trip, trips, shutdown, safe state, {YES}",
            "alarm": f"alarm, alarm only, {NO}",
        },
        "trip or alarm",
    ),
    "device_type": words({"A": "a, type a", "B": "b, type b"}, "A or B"),
    "demand": words(
        {
            "low": "low, low demand, low demand mode, ld, l, on demand, low demand pfd, low pfd, "
            "low demand pfdavg, low demand mode pfd",
            "high": "high, high demand, high demand mode, hd, h, continuous, continuous mode, "
            "continuous demand, high or continuous, high continuous, high demand pfh, "
            "high pfh, high demand mode pfh, continuous pfh, high demand or continuous, "
            "high demand continuous",
        },
        "low, high or continuous",
    ),
}
_NUMBER_FORMATS = {RATE: '0.00E+00" /h"', COVERAGE: "0.0#%", BETA: "0.0#%", PROBABILITY: "0.00E+00"}


def as_cell(name: str, value: Any) -> Cell:
    """Make a cell that is read as `value` under any header of its column."""
    if value is None or isinstance(value, str):
        return value
    if isinstance(value, bool):
        return "yes" if value else "no"
    if name == "architecture":
        return "{}oo{}".format(*value)
    quantity = next(column.quantity for column in COLUMNS if column.name == name)
    if quantity in TIMES:
        units = ((YEAR, "y"), (MONTH, "mo"))
        hours, unit = next((pair for pair in units if value and not value % pair[0]), (1.0, "h"))
        return Formatted(value / hours, f'General" {unit}"')
    code = quantity and _NUMBER_FORMATS.get(quantity)
    return Formatted(value, code) if code else float(value)
