"""``moonpfd optimize``."""

from __future__ import annotations

import argparse
from typing import Any

import moonpfd

from .._importer.dates import read_date
from .._importer.quantities import INSTANT
from .._text import aligned
from . import options, output

SUMMARY = "the best instants for the partial tests, beside evenly spaced ones"
EXAMPLE = (
    "moonpfd optimize 2oo6 --rate 6.1e-5 --interval 1y --partial-tests 3 --coverage 42% --start "
    "2027-01-01"
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Describe the command."""
    options.add_vote(parser, needs_partial_tests=True)
    instant = options.checked(INSTANT.read)
    parser.add_argument(
        "--objective",
        choices=("avg", "max"),
        default="avg",
        help="minimize the average or the peak (default: avg)",
    )
    parser.add_argument(
        "--min-gap",
        type=instant,
        default=0.0,
        metavar="TIME",
        help="least time between two tests, such as 6w",
    )
    parser.add_argument(
        "--window",
        type=instant,
        nargs=2,
        action="append",
        metavar=("FROM", "TO"),
        help=(
            "a period after the full test that is open for partial tests, such as 3mo 4mo; "
            "may be repeated"
        ),
    )
    options.add_start(parser, "the date of the last full test, to get calendar dates")
    options.add_output(parser, "the PFD over time under both schedules")


def run(arguments: argparse.Namespace) -> int:
    """Run it."""
    try:
        start = (
            None if arguments.start is None else read_date(arguments.start, arguments.date_order)
        )
    except ValueError as error:
        raise ValueError(f"--start {arguments.start!r} {error}") from None
    vote, coverage, beta = options.vote(arguments), arguments.coverage, arguments.beta
    best = moonpfd.optimize_schedule(
        *vote,
        arguments.interval,
        arguments.partial_tests,
        coverage,
        beta=beta,
        objective=arguments.objective,
        min_gap=arguments.min_gap,
        windows=arguments.window,
    )
    record = best.to_dict(start)
    periodic = record["periodic_times"]

    def draw(figure: Any) -> None:
        both, unit = (
            {"periodic": periodic, "optimized": best.times},
            output.time_unit(arguments.interval),
        )
        moonpfd.plot_schedules(*vote, both, coverage, beta=beta, ax=figure.subplots(), unit=unit)

    with output.picture(arguments.plot, draw):
        if arguments.format == "json":
            output.print_json(record)
        elif arguments.format == "csv":
            output.print_records([_one_test(record, i) for i in range(len(periodic))])
        else:
            print(_table(record))
    return 0


def _one_test(record: dict[str, Any], i: int) -> dict[str, Any]:
    row = {"test": i + 1, "type": "full" if i + 1 == len(record["times"]) else "partial"}
    for key, value in record.items():
        row |= {key.removesuffix("s"): value[i]} if isinstance(value, list) else {key: value}
    return row


def _table(record: dict[str, Any]) -> str:
    def when(test: dict[str, Any], prefix: str) -> str:
        hours = test[f"{prefix}time"]
        day = f"{test[f'{prefix}date']}  " if "date" in test else ""
        return f"{day}{hours:6.0f} h {hours / moonpfd.MONTH:6.2f} months"

    prefixes = ("periodic_", "")
    rows = [["Test", "Periodic", "Optimized"]]
    for test in (_one_test(record, i) for i in range(len(record["times"]))):
        rows.append(
            [f"{test['test']} {test['type']}", *(when(test, prefix) for prefix in prefixes)]
        )
    for name, key, style in (
        ("PFDavg", "pfd_avg", ".3e"),
        ("Peak PFD", "pfd_max", ".3e"),
        ("SIL by PFD", "sil", "d"),
    ):
        rows.append([name, *(format(record[prefix + key], style) for prefix in prefixes)])
    if not record["periodic_pfd_avg"]:
        return aligned(rows)
    average, peak = (record[key] / record[f"periodic_{key}"] - 1 for key in ("pfd_avg", "pfd_max"))
    return (
        f"{aligned(rows)}\n\nAgainst the periodic schedule: average {average:+.1%}, "
        f"peak {peak:+.1%}."
    )
