"""``moonpfd assess``."""

from __future__ import annotations

import argparse
import contextlib
import sys
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any

import moonpfd

from .._formats.sheet import Sheet
from .._formats.writing import replacing
from .._importer.quantities import INTERVAL
from .._register.chance import chance_basis
from .._register.export import check_output, result_table, save_results
from .._register.model_file import read_model
from .._register.verdicts import assess_the_sound
from .._report.document import check_report, render
from . import assess_views, options, output
from .housekeeping import release_freed_memory
from .statuses import BAD_INPUT, TARGET_MISSED

SUMMARY = "every safety function of a register, or one model"
EXAMPLE = (
    "moonpfd assess register.csv --iec --set test_interval=2y --output results.csv\n\n"
    "columns:   sif, group, architecture, lambda_du, test_interval\n"
    "optional:  lambda_dd, beta, beta_d, mttr, mrt, test_coverage, partial_interval,\n"
    "           partial_coverage, mission, target_sil, and more in the manual\n\n"
    "The exit status is 3 if a function misses a target."
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Describe the command."""
    options.add_register(parser, "a CSV, TSV, XLSX or Parquet file, or a model in JSON")
    add = parser.add_argument
    add("--iec", action="store_true", help="also give the figure of the IEC 61508-6 equations")
    add(
        "--error-factor",
        type=float,
        metavar="FACTOR",
        help="also give each function's chance of meeting its targets, if each rate is lognormal "
        "with the typed rate as its median, and this many times that as its 95%% quantile",
    )
    add(
        "-o",
        "--output",
        metavar="FILE",
        help="save the register with its results (.csv, .tsv, .xlsx or .parquet)",
    )
    add(
        "--keep-going",
        action="store_true",
        help="judge the sound functions, and list the others with their faults; the exit status is "
        "then 2 if there are any",
    )
    add("--report", metavar="FILE.html", help="save a verification report")
    options.add_output(
        parser, "the functions against their targets or, for one, its PFD and contributions"
    )
    add = parser.add_argument_group("for a model in JSON, whose times are in hours").add_argument
    add(
        "--mission", type=options.checked(INTERVAL.read), help="such as 20y (default: the long run)"
    )
    add(
        "--target", type=int, choices=(1, 2, 3, 4), metavar="SIL", help="the SIL that it must reach"
    )
    add(
        "--demand",
        choices=("low", "high"),
        help="whether it goes by its PFD or its PFH (default: low)",
    )


def run(arguments: argparse.Namespace) -> int:
    """Run it."""
    if arguments.output is not None:
        check_output(arguments.output, arguments.file)
    if arguments.report is not None:
        check_report(arguments.report, arguments.file)
    with output.progress_line() as progress, contextlib.ExitStack() as files:
        register = _read(arguments, progress)
        release_freed_memory()
        assess = partial(
            moonpfd.assess_register,
            iec=arguments.iec,
            progress=progress,
            route=arguments.route,
            error_factor=arguments.error_factor,
        )
        register, results = (
            assess_the_sound(register, assess)
            if arguments.keep_going
            else (register, assess(register))
        )
        if not results and (arguments.plot or arguments.report):
            raise moonpfd.InputError(*_problems(register))
        height = 7 if len(results) == 1 else 1.9 + 0.3 * min(len(results), 30)
        files.enter_context(
            output.picture(arguments.plot, lambda figure: _draw(figure, register, results), height)
        )
        if arguments.report is not None:
            files.enter_context(replacing(arguments.report)).write_bytes(
                render(register, register.functions, results, progress)
            )
        if arguments.output is not None:
            save_results(arguments.output, register, register.functions, results, progress)

    output.print_notes(register.notes)
    if arguments.format == "json":
        output.print_json(assess_views.records(register, results))
    elif arguments.format == "csv":
        header, parts = result_table(register, register.functions, results)
        output.print_csv(chain([Sheet.of_cells(header)], parts))
    else:
        for lines in (
            assess_views.table(results, arguments.iec),
            assess_views.remarks(register, results),
        ):
            sys.stdout.writelines(f"{line}\n" for line in lines)
    if arguments.format != "table" and arguments.error_factor is not None:
        output.print_notes([chance_basis(arguments.error_factor)])
    if register._unjudged:
        output.print_error(str(moonpfd.InputError(*_problems(register))))
        return BAD_INPUT
    return TARGET_MISSED if any(result.meets_target is False for result in results) else 0


def _problems(register: moonpfd.Register) -> list[moonpfd.Problem]:
    return list(dict.fromkeys(problem for each in register._unjudged for problem in each.problems))


def _read(arguments: argparse.Namespace, progress: Any) -> moonpfd.Register:
    is_model = Path(arguments.file).suffix.lower() == ".json"
    of_register = ("set", "sif", "sheet", "encoding", "column", "ignore_column", "mapping")
    for name in of_register if is_model else ("mission", "target", "demand"):
        if getattr(arguments, name):
            advice = (
                "is for a register"
                if is_model
                else "is for a model in JSON; for a register, use --set"
            )
            raise ValueError(f"--{name.replace('_', '-')} {advice}")
    if is_model:
        return read_model(
            arguments.file, arguments.mission, arguments.target, arguments.demand, arguments.strict
        )
    return options.register(arguments, progress, keep_going=arguments.keep_going)


def _draw(figure: Any, register: moonpfd.Register, results: list[moonpfd.FunctionResult]) -> None:
    if len(results) > 1:
        moonpfd.plot_register(results, figure.subplots())
        return
    (function,) = register.functions
    found = moonpfd.assess(function.model, function.mission)
    above, below = figure.subfigures(2, height_ratios=(3, 2))
    moonpfd.plot_pfd(found, above.subplots(), unit=output.time_unit(found.curve(0)[0][-1]))
    moonpfd.plot_contributions(found, below.subplots())
