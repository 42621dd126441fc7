"""``moonpfd pfd``."""

from __future__ import annotations

import argparse
from typing import Any

import numpy as np

import moonpfd

from .._plant.summary import SIL_CAVEAT
from .._results import risk_reduction
from .._text import aligned, whole_or_short
from . import options, output

SUMMARY = "the PFD of one vote with evenly spaced tests"
EXAMPLE = "moonpfd pfd 2oo6 --rate 6.1e-5 --interval 1y --partial-tests 3 --coverage 42%"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Describe the command."""
    options.add_vote(parser, needs_partial_tests=False)
    options.add_output(parser, "the PFD over time")


def run(arguments: argparse.Namespace) -> int:
    """Run it."""
    vote = m, n, rate = options.vote(arguments)
    interval, tests, coverage, beta = (
        arguments.interval,
        arguments.partial_tests,
        arguments.coverage,
        arguments.beta,
    )
    if tests > 0 and coverage is None:
        raise ValueError("--partial-tests needs --coverage, the share of the rate that they reveal")
    if tests == 0 and coverage is not None:
        raise ValueError(
            "--coverage is that of the partial tests, so give --partial-tests too. "
            "For an imperfect full test, use moonpfd assess with a test_coverage"
        )
    average = moonpfd.pfd_periodic(*vote, interval, tests, coverage, beta=beta)
    times = np.linspace(0, interval, tests + 2)[1:]
    record = {
        "architecture": f"{m}oo{n}",
        "rate": rate,
        "interval": interval,
        "partial_tests": tests,
        "coverage": coverage,
        "beta": beta,
        "pfd_avg": average,
        "pfd_max": moonpfd.pfd_max(*vote, times, coverage, beta=beta),
        "rrf": risk_reduction(average),
        "sil": moonpfd.sil(average),
    }
    rows = [
        ["Vote", f"{m}oo{n}, rate {rate:.4g}/h, beta {100 * beta:.4g}%"],
        [
            "Tests",
            f"full every {interval:g} h"
            + (f", {tests} partial of coverage {100 * coverage:.4g}%" if tests else ""),
        ],
        ["PFDavg", f"{average:.3e}"],
        ["Peak PFD", f"{record['pfd_max']:.3e}"],
        ["RRF", whole_or_short(record["rrf"])],
        ["SIL", str(record["sil"])],
    ]

    def draw(figure: Any) -> None:
        unit = output.time_unit(interval)
        moonpfd.plot_schedules(
            *vote, {f"{m}oo{n}": times}, coverage, beta=beta, ax=figure.subplots(), unit=unit
        )

    with output.picture(arguments.plot, draw):
        output.show(arguments.format, record, f"{aligned(rows, 2)}\n\n{SIL_CAVEAT}")
    return 0
