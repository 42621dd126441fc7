"""``moonpfd follow-up``."""

from __future__ import annotations

import argparse
import contextlib
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import moonpfd

from .._follow_up.two_files import for_register
from .._follow_up.views import calls_for_action, summary, views, what_ifs
from .._formats.writing import is_same_file, replacing
from .._importer.mapped import options_of
from .._notes import note
from .._progress import Progress
from .._register.export import check_output, save_results
from .._report.document import check_report, render
from .._results import Data
from .._text import aligned, printable
from . import options, output
from .statuses import TARGET_MISSED

SUMMARY = "a register as the plant really operates it, by its test log"
EXAMPLE = (
    "moonpfd follow-up register.csv plant-log.csv --as-of 2026-01-01 --bypass XV-303A\n\n"
    "The two files are joined by their column tag. Rows of one kind share their records.\n"
    "The exit status is 3 if a function misses a target, or cannot be judged."
)
#: One picture shows no more functions.
_MOST_RECORDS = 6


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Describe the command."""
    options.add_register(parser)
    add = parser.add_argument
    add("log", metavar="LOG", help="a row for each device and test: tag, date, type, result")
    add("--log-sheet", metavar="SHEET", help="the log's worksheet, where several hold records")
    add("--as-of", metavar="DATE", help="the day to judge (default: today)")
    options.add_start(
        parser,
        "when every device was new or last fully tested (default: each device's installation or "
        "first full test)",
    )
    add(
        "--prior-weight",
        type=float,
        default=1.0,
        metavar="FAILURES",
        help="how many failures a design rate counts for (default: 1)",
    )
    add(
        "--defer",
        type=options.checked(
            lambda text: options.pair(text.rpartition("="), "TAG=DATE, such as XV-101=2027-03-31")
        ),
        action="append",
        default=[],
        metavar="TAG=DATE",
        help="what if the next full test of this device, or of this function, is on that day; "
        "may be repeated",
    )
    add(
        "--bypass",
        action="append",
        default=[],
        metavar="TAG",
        help="for how long may this device be out of service; several are so at the same time",
    )
    add(
        "-o",
        "--output",
        metavar="FILE",
        help="save the register with its updated rates and its planned intervals (.csv, .tsv, "
        ".xlsx or .parquet)",
    )
    add(
        "--table",
        choices=("functions", "devices", "kinds"),
        default="functions",
        help="what --format csv has a row for (default: functions)",
    )
    add("--report", metavar="FILE.html", help="save a verification report with these results")
    options.add_output(
        parser, "each kind's rate against its design or, with --sif, of the PFD over the real dates"
    )


def run(arguments: argparse.Namespace) -> int:
    """Run it."""
    _check_targets(arguments)
    with output.progress_line() as progress, contextlib.ExitStack() as files:
        found = _follow(arguments, progress)
        files.enter_context(_picture(arguments, found))
        if arguments.report is not None:
            operated = found.register
            results = moonpfd.assess_register(operated, progress=progress)
            page = render(operated, operated.functions, results, progress, found)
            files.enter_context(replacing(arguments.report)).write_bytes(page)
        if arguments.output is not None:
            # Its results must not pass for those of the plant as it is operated.
            updated = found.updated_register
            updated = replace(updated, overrides=updated.overrides | {"tests": "all on time"})
            results = moonpfd.assess_register(updated, progress=progress)
            save_results(arguments.output, updated, updated.functions, results, progress)

    notes = list(found.notes)
    if arguments.output is not None:
        notes.append(note("saved_without_late_tests", file=arguments.output))
    output.print_notes(notes)
    if arguments.format == "json":
        output.print_json(found.to_dict())
    elif arguments.format == "csv":
        if results := getattr(found, arguments.table):
            output.print_records([_flat(found, each) for each in results])
    else:
        print(*_lines(found), sep="\n")
    return TARGET_MISSED if any(map(calls_for_action, found.functions)) else 0


def _picture(
    arguments: argparse.Namespace, found: moonpfd.FollowUp
) -> contextlib.AbstractContextManager[None]:
    """Draw the records of the functions that were named, or else the kinds."""
    if not arguments.sif:
        height = 2.2 + 0.35 * min(len(found.kinds), 30)
        return output.picture(
            arguments.plot, lambda figure: moonpfd.plot_follow_up(found, figure.subplots()), height
        )
    shown = found.functions[:_MOST_RECORDS]

    def draw(figure: Any) -> None:
        for ax, function in zip(
            figure.subplots(len(shown), squeeze=False)[:, 0], shown, strict=True
        ):
            moonpfd.plot_record(found, function.sif, ax)
        if len(shown) < len(found.functions):
            figure.suptitle(f"The {len(shown)} worst of {len(found.functions):,} functions")

    return output.picture(arguments.plot, draw, 4.2 * len(shown))


def _check_targets(arguments: argparse.Namespace) -> None:
    """Refuse files that cannot be written, before any work is done."""
    if arguments.output is not None:
        check_output(arguments.output, arguments.file)
    if arguments.report is not None:
        check_report(arguments.report, arguments.file)
    for path in filter(None, (arguments.output, arguments.report, arguments.plot)):
        if is_same_file(path, arguments.log):
            raise ValueError(f"{path} is the log itself; choose another name")


def _follow(arguments: argparse.Namespace, progress: Progress | None) -> moonpfd.FollowUp:
    of_files = options.file_options(arguments)
    register = options.register(arguments, progress, reading=for_register(options_of(**of_files)))
    deferred: dict[str, str] = {}
    for tag, day in arguments.defer:
        if deferred.setdefault(tag, day) != day:
            raise ValueError(f"--defer gives {tag!r} two dates; give one")
    return moonpfd.follow_up(
        register,
        arguments.log,
        as_of=arguments.as_of,
        prior_weight=arguments.prior_weight,
        defer=deferred,
        bypass=arguments.bypass,
        route=arguments.route,
        progress=progress,
        start=arguments.start,
        date_order=arguments.date_order,
        strict=arguments.strict,
        **of_files | {"sheet": arguments.log_sheet},
    )


def _flat(found: moonpfd.FollowUp, result: Data) -> dict[str, Any]:
    cells = result.to_dict() | {"as_of": found.as_of.isoformat()}
    return {key: "; ".join(own) if isinstance(own, list) else own for key, own in cells.items()}


def _lines(found: moonpfd.FollowUp) -> Iterator[str]:
    yield f"Follow-up as of {found.as_of}"
    overrides = [f"{name} = {value}" for name, value in found.register.overrides.items()]
    yield from (printable(f"What if: {text}.") for text in (*overrides, *what_ifs(found)))
    for view in views(found):
        yield ""
        if view.rows:
            yield aligned([view.header, *view.rows], view.text_columns)
        if view.rows and view.remarks:
            yield ""
        yield from map(printable, view.remarks)
    yield ""
    yield summary(found)
