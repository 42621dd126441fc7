"""The columns of a register: their spellings, their units and their overrides."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

from .._tables.cells import Cell, as_text
from .._tables.headers import Column, recognise
from .._tables.numerals import tidy
from .._tables.quantities import BETA, COVERAGE, DURATION, INTERVAL, RATE
from .._tables.table import Parser, label
from .._vote.notation import parse_architecture

COLUMNS = (
    Column(
        "sif",
        "sif id, sif tag, sif name, sif no, sif number, safety function, function",
        required=True,
    ),
    Column("group", "group name, subsystem, voted group, voting group", required=True),
    Column("architecture", "arch, voting, vote, moon, koon, voting architecture", required=True),
    Column(
        "lambda_du",
        "du, l du, du rate, du failure rate, failure rate du, dangerous undetected, "
        "dangerous undetected failure rate",
        RATE,
        True,
    ),
    Column(
        "test_interval",
        "interval, ti, t1, tau, pti, proof test interval, proof interval, full test interval",
        INTERVAL,
        True,
    ),
    Column(
        "lambda_dd",
        "dd, l dd, dd rate, dd failure rate, failure rate dd, dangerous detected, "
        "dangerous detected failure rate",
        RATE,
        telltales="dd",
    ),
    Column(
        "beta",
        "beta factor, beta du, ccf, ccf factor, ccf beta, common cause, common cause factor",
        BETA,
        telltales="beta ccf",
    ),
    Column("beta_d", "beta dd, beta detected, beta d factor", BETA),
    Column(
        "mttr",
        "mean time to restoration, mean time to restore, mean time to repair",
        DURATION,
        telltales="mttr",
    ),
    Column("mrt", "mean repair time, repair time", DURATION, telltales="mrt"),
    Column(
        "test_coverage",
        "ptc, cpt, proof test coverage, proof coverage, full test coverage",
        COVERAGE,
        telltales="coverage cov ptc effectiveness efficiency",
    ),
    Column(
        "partial_interval",
        "partial test interval, partial stroke interval, partial stroke test interval, "
        "pst interval, pvst interval",
        INTERVAL,
        telltales="partial pst pvst",
    ),
    Column(
        "partial_coverage",
        "partial test coverage, partial stroke coverage, partial stroke test coverage, "
        "pst coverage, pvst coverage, pstc",
        COVERAGE,
    ),
    Column(
        "mission",
        "mission time, lifetime, life time, useful life, mt",
        INTERVAL,
        telltales="mission",
    ),
    Column("target_sil", "sil target, required sil, sil required, target", telltales="target"),
)
#: Columns that registers often have, and that look like known ones without being them.
HARMLESS = (
    "mttf",
    "mttfd",
    "mtbf",
    "lambda s",
    "lambda su",
    "lambda sd",
    "sil",
    "part",
    "data",
    "assessed over h",
    "meets target",
)


def _architecture(cell: Cell) -> tuple[int, int]:
    try:
        m, n = parse_architecture(tidy(as_text(cell)))
    except ValueError:
        raise ValueError(
            "is not a vote; write MooN with the letter o and M at most N, such as 2oo3"
        ) from None
    return m, n


def _target(cell: Cell) -> int:
    match = re.fullmatch(r"(?:sil[ -]?)?([0-4])(?:[.,]0+)?(?:e\+?0+)?", tidy(as_text(cell)))
    if match is None:
        raise ValueError("is not a SIL; write 1, 2, 3 or 4")
    return int(match[1])


PARSERS: dict[str, Parser] = {
    "sif": label,
    "group": label,
    "architecture": _architecture,
    "target_sil": _target,
}


def read_overrides(overrides: Mapping[str, str | float]) -> dict[str, Any]:
    """Read values for whole columns as their cells would be read."""
    settable = COLUMNS[2:]
    values = {}
    for key, cell in overrides.items():
        heading = recognise(key, settable)
        if heading is None or heading.unknown_unit:
            raise ValueError(
                f"cannot override {key!r}; the columns are {', '.join(c.name for c in settable)}"
            )
        name, quantity = heading.column.name, heading.column.quantity
        try:
            values[name] = quantity.read(cell, heading.unit) if quantity else PARSERS[name](cell)
        except ValueError as error:
            raise ValueError(f"the override of {key}, {cell!r}, {error}") from None
    return values
