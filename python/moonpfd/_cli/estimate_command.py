"""``moonpfd estimate``."""

from __future__ import annotations

import argparse
from typing import Any

import moonpfd

from .._importer.quantities import COVERAGE, RATE
from .._text import aligned, printable
from . import options, output

SUMMARY = "the failure rate and the partial tests' coverage, from test records"
EXAMPLE = (
    "moonpfd estimate test-log.csv --confidence 90%\n\n"
    "columns of a log:    tag, date, type (partial, full or installed), result (pass or fail)\n"
    "columns of counts:   time or date, failures, tested; optionally type and campaign\n"
    "columns of hours:    operating_hours, failures"
)
_MOST_PLOTS = 12


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Describe the command."""
    options.add_file(parser, "RECORDS")
    options.add_start(
        parser,
        "when every device was new or last fully tested (default: "
        "each device's installation or first full test)",
    )
    parser.add_argument("--by", metavar="COLUMN", help="estimate each kind of device on its own")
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
    reading = options.file_options(arguments) | {
        "strict": arguments.strict,
        "start": arguments.start,
        "date_order": arguments.date_order,
    }
    if arguments.by is None:
        kinds = {"": moonpfd.read_records(arguments.file, **reading)}
    else:
        kinds = moonpfd.read_records_by(arguments.file, arguments.by, **reading)
    output.print_notes(next(iter(kinds.values())).notes)
    if arguments.plot and len(kinds) > _MOST_PLOTS:
        raise ValueError(f"--plot draws at most {_MOST_PLOTS} kinds, and there are {len(kinds)}")
    found, records = {}, {}
    for kind, own in kinds.items():
        found[kind] = moonpfd.estimate(
            own.times,
            own.failures,
            own.tested,
            method=arguments.method,
            confidence=arguments.confidence,
            prior=prior,
        )
        records[kind] = found[kind].to_dict()

    def draw(figure: Any) -> None:
        for ax, kind in zip(figure.subplots(len(found), squeeze=False).flat, found, strict=True):
            moonpfd.plot_estimate(found[kind], ax)
            if kind:
                ax.set_title(printable(kind), loc="left", parse_math=False)

    with output.picture(arguments.plot, draw, 4.2 * len(found)):
        if arguments.by is None:
            output.show(arguments.format, records[""], _table(records[""], prior))
        elif arguments.format == "table":
            print(
                *(f"{printable(kind)}\n{_table(each, prior)}" for kind, each in records.items()),
                sep="\n\n",
            )
        else:
            named = [{"by": kind} | record for kind, record in records.items()]
            (output.print_json if arguments.format == "json" else output.print_records)(named)
    return 0


def _table(record: dict[str, Any], prior: moonpfd.GammaPrior | None) -> str:
    rows = [
        ["", "Estimate", f"{100 * record['confidence']:g}% interval", "70% upper bound"],
        [
            text.format(**record)
            for text in (
                "Rate (/h)",
                "{rate:.3e}",
                "{rate_low:.3e} to {rate_high:.3e}",
                "{rate_upper_70:.3e}",
            )
        ],
    ]
    basis = "From {failures} failures in {operating_hours:,.0f} operating hours"
    if record["tested"] is not None:
        coverage = "unknown" if record["coverage"] is None else f"{record['coverage']:.1%}"
        rows.append(
            ["Coverage", coverage, "{coverage_low:.1%} to {coverage_high:.1%}".format(**record), ""]
        )
        basis = "From {failures} failures in {tested} tests of a channel, by {method}"
    basis = basis.format(**record) + (f", with a prior of {prior.mean:.3g}/h." if prior else ".")
    return f"{aligned(rows)}\n\n{basis}\nAll devices are pooled as alike."
