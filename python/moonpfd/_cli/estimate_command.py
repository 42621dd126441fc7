"""``moonpfd estimate``."""

from __future__ import annotations

import argparse
import sys

import moonpfd

from .._tables.quantities import COVERAGE, RATE
from .._text import aligned
from . import options, output

SUMMARY = "the failure rate and the partial tests' coverage, from test records"
EXAMPLE = (
    "moonpfd estimate test-log.csv --confidence 90%\n\n"
    "columns of a log:    tag, date, type (partial, full or installed), result (pass or fail)\n"
    "columns of counts:   time or date, failures, tested; optionally type and campaign"
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Describe the command."""
    options.add_file(parser, "RECORDS")
    options.add_start(
        parser,
        "when every device was new or last fully tested (default: "
        "each device's installation or first full test)",
    )
    parser.add_argument(
        "--method",
        choices=("mle", "linear"),
        default="mle",
        help="exact likelihood, or first-order estimators (default: mle)",
    )
    parser.add_argument(
        "--confidence",
        type=options.checked(COVERAGE.read),
        default=0.9,
        help="level of the intervals (default: 90%%)",
    )
    parser.add_argument(
        "--prior",
        type=options.checked(RATE.read),
        metavar="RATE",
        help="a rate believed beforehand, such as a vendor's, for the records to update",
    )
    parser.add_argument(
        "--prior-shape",
        type=float,
        metavar="FAILURES",
        help="how many failures that belief is worth (default: 1)",
    )
    options.add_output(parser, "the rate's upper bound against its confidence")


def run(arguments: argparse.Namespace) -> int:
    """Run it."""
    prior, shape = None, arguments.prior_shape
    if arguments.prior is not None:
        prior = moonpfd.GammaPrior(arguments.prior, 1.0 if shape is None else shape)
    elif shape is not None:
        raise ValueError("--prior-shape needs --prior")
    records = moonpfd.read_records(
        arguments.file,
        start=arguments.start,
        date_order=arguments.date_order,
        **options.file_options(arguments),
    )
    for note in records.notes:
        print(f"note: {note}", file=sys.stderr)
    found = moonpfd.estimate(
        records.times,
        records.failures,
        records.tested,
        method=arguments.method,
        confidence=arguments.confidence,
        prior=prior,
    )
    (low, high), (least, most), bound = (
        found.rate_interval,
        found.coverage_interval,
        found.rate_upper_bound(0.7),
    )
    record = {
        "rate": found.rate,
        "rate_low": low,
        "rate_high": high,
        "rate_upper_70": bound,
        "coverage": found.coverage,
        "coverage_low": least,
        "coverage_high": most,
        "confidence": found.confidence,
        "method": found.method,
        "failures": found.failures,
        "tested": sum(map(sum, records.tested)),
    }
    rows = [
        ["", "Estimate", f"{100 * found.confidence:g}% interval", "70% upper bound"],
        ["Rate (/h)", f"{found.rate:.3e}", f"{low:.3e} to {high:.3e}", f"{bound:.3e}"],
        [
            "Coverage",
            "unknown" if found.coverage is None else f"{found.coverage:.1%}",
            f"{least:.1%} to {most:.1%}",
            "",
        ],
    ]
    basis = (
        f"From {found.failures} failures in {record['tested']} tests of a channel, "
        f"by {found.method}"
    )
    basis += f", with a prior of {prior.mean:.3g}/h." if prior else "."
    with output.picture(
        arguments.plot, lambda figure: moonpfd.plot_estimate(found, figure.subplots())
    ):
        output.show(arguments.format, record, f"{aligned(rows)}\n\n{basis}")
    return 0
