"""The columns of a register's file: the declared ones, and those that only files have."""

from functools import partial
from typing import Any

from .._typed.columns import DECLARED, Declaration
from . import quantities
from .headers import Column
from .quantities import COVERAGE, LIFE, NUMBER, PROBABILITY, RATE

_QUANTITIES = {
    "Count": quantities.COUNT,
    "Rate": RATE,
    "Interval": quantities.INTERVAL,
    "Instant": quantities.INSTANT,
    "Duration": quantities.DURATION,
    "Coverage": COVERAGE,
    "Beta": quantities.BETA,
    "Probability": PROBABILITY,
    "Money": quantities.MONEY,
    "Number": NUMBER,
    "RiskReduction": NUMBER,
    "ProbabilityLimit": PROBABILITY,
    "RateLimit": RATE,
}
_BOUNDS = {"RiskReduction": ">", "ProbabilityLimit": "<", "RateLimit": "<"}
_REQUIRED = ("sif", "group", "architecture", "lambda_du", "test_interval")
#: The usual columns. A header that looks like a slip for one of these is refused.
_GUARDED = (
    *_REQUIRED,
    *("lambda_dd", "beta", "beta_d", "mttr", "mrt", "test_coverage", "lifetime", "mission"),
    *("partial_interval", "partial_coverage", "target_sil"),
)
#: The columns whose headers may well head something else.
_AMBIGUOUS: dict[str, dict[str, Any]] = {
    "sif": {"vague": "sif name, safety function, function"},
    "tag": {"vague": "device, device name, component, element", "descriptive": True},
    "test_interval": {"vague": "test frequency, proof test frequency, testing frequency"},
    "architecture": {"vague": "voting logic, voting arrangement"},
    "test_cost": {"vague": "cost", "descriptive": True},
    "kind": {"descriptive": True},
    "source": {"descriptive": True},
    "quantity": {"descriptive": True},
    "shared": {"tentative": True},
    "demand": {"tentative": True},
    "device_type": {"tentative": True},
}


def _as_in_files(column: Declaration) -> Column:
    return Column(
        column.name,
        column.spellings,
        _QUANTITIES.get(column.sort),
        required=column.name in _REQUIRED,
        guarded=column.name in _GUARDED,
        for_whole_row=column.is_of_function,
        bound=_BOUNDS.get(column.sort, ""),
        **_AMBIGUOUS.get(column.name, {}),
    )


#: What the importer turns into declared columns, or uses up itself.
_only_in_files = partial(Column, guarded=False)

COLUMNS = (
    *map(_as_in_files, DECLARED.values()),
    _only_in_files("lambda_d", "l d, dangerous failure rate, dangerous rate, failure rate d", RATE),
    _only_in_files("dc", "diagnostic coverage, dc d, dcavg", COVERAGE),
    _only_in_files("mttfd", "mean time to dangerous failure", LIFE),
    _only_in_files("stated_pfd", "pfd, pfdavg, pfd average", PROBABILITY, descriptive=True),
    _only_in_files("stated_pfh", "pfh, pfhd", RATE, descriptive=True),
    _only_in_files("lambda_sd", "sd, l sd, safe detected, safe detected failure rate", RATE),
    _only_in_files("lambda_su", "su, l su, safe undetected, safe undetected failure rate", RATE),
    _only_in_files("name_prefix", ""),
    _only_in_files("name_confirmed", ""),
    _only_in_files("devices_confirmed", ""),
)
