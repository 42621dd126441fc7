"""``moonpfd assess``."""

from __future__ import annotations

import argparse
import dataclasses
import sys
from itertools import chain
from typing import Any

import moonpfd

from .._plant.summary import SIL_CAVEAT
from .._register.export import check_output, result_table
from .._tables.writing import write_delimited
from .._text import aligned, printable, whole_or_short
from . import options, output

SUMMARY = "every safety function of a register"
EXAMPLE = (
    "moonpfd assess register.csv --iec --set test_interval=2y --output results.csv\n\n"
    "columns:   sif, group, architecture, lambda_du, test_interval\n"
    "optional:  lambda_dd, beta, beta_d, mttr, mrt, test_coverage, partial_interval,\n"
    "           partial_coverage, mission, target_sil\n\n"
    "The exit status is 3 if a function misses its target SIL."
)
TARGET_MISSED = 3


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Describe the command."""
    options.add_file(parser, "REGISTER")
    parser.add_argument(
        "--iec", action="store_true", help="also give the figure of the IEC 61508-6 equations"
    )
    parser.add_argument(
        "--set",
        type=options.checked(_assignment),
        action="append",
        default=[],
        metavar="COLUMN=VALUE",
        help="override a column in every row; may be repeated",
    )
    parser.add_argument(
        "--sif", action="append", metavar="NAME", help="assess only this function; may be repeated"
    )
    parser.add_argument(
        "-o",
        "--output",
        metavar="FILE",
        help="save the register with its results (.csv, .tsv or .xlsx)",
    )
    options.add_output(
        parser, "the functions against their targets or, for one, its PFD and contributions"
    )


def _assignment(text: str) -> tuple[str, str]:
    column, equals, value = text.partition("=")
    if not equals:
        raise ValueError("is not COLUMN=VALUE, such as test_interval=2y")
    return column.strip(), value.strip()


def run(arguments: argparse.Namespace) -> int:
    """Run it."""
    if arguments.output is not None:
        check_output(arguments.output, arguments.file)
    with output.progress_line() as progress:
        register = moonpfd.read_register(
            arguments.file,
            overrides=dict(arguments.set),
            progress=progress,
            **options.file_options(arguments),
        )
        if arguments.sif:
            register = _only(register, arguments.sif)
        results = moonpfd.assess_register(register, iec=arguments.iec, progress=progress)
        height = 7 if len(results) == 1 else 1.9 + 0.3 * min(len(results), 30)
        with output.picture(
            arguments.plot, lambda figure: _draw(figure, register, results), height
        ):
            if arguments.output is not None:
                moonpfd.write_results(arguments.output, register, results, progress=progress)

    if arguments.format == "json":
        output.print_json(_record(result, arguments.iec) for result in results)
    elif arguments.format == "csv":
        header, rows = result_table(register, results)
        write_delimited(sys.stdout, chain([header], rows))
    else:
        print(_table(results, arguments.iec), *_remarks(register, results), sep="\n")
    return TARGET_MISSED if any(result.meets_target is False for result in results) else 0


def _only(register: moonpfd.Register, names: list[str]) -> moonpfd.Register:
    known = {function.sif.casefold(): function for function in register.functions}
    for name in names:
        if name.casefold() not in known:
            raise ValueError(f"the register has no sif {name!r}")
    return dataclasses.replace(
        register, functions=tuple(known[key] for key in dict.fromkeys(map(str.casefold, names)))
    )


def _draw(figure: Any, register: moonpfd.Register, results: list[moonpfd.FunctionResult]) -> None:
    if len(results) > 1:
        moonpfd.plot_register(results, figure.subplots())
        return
    (function,) = register.functions
    found = moonpfd.assess(function.model, function.mission)
    above, below = figure.subfigures(2, height_ratios=(3, 2))
    moonpfd.plot_pfd(found, above.subplots(), unit=output.time_unit(function.mission))
    moonpfd.plot_contributions(found, below.subplots())


def _record(result: moonpfd.FunctionResult, iec: bool) -> dict[str, Any]:
    def fields(item: object) -> dict[str, Any]:
        return {
            key: value
            for key, value in vars(item).items()
            if key != "row" and (iec or key != "pfd_iec")
        }

    return fields(result) | {"groups": [fields(group) for group in result.groups]}


def _table(results: list[moonpfd.FunctionResult], iec: bool) -> str:
    def figures(item: moonpfd.FunctionResult | moonpfd.GroupResult) -> list[str]:
        simplified = "over 1" if item.pfd_iec is None else f"{item.pfd_iec:.3e}"
        return [f"{item.pfd_avg:.3e}", *[simplified] * iec]

    rows = [["Function", "Vote", "PFDavg", *["IEC"] * iec, "Share", "RRF", "SIL", "Target"]]
    for result in results:
        target = (
            ""
            if result.target_sil is None
            else f"{result.target_sil} {'met' if result.meets_target else 'MISSED'}"
        )
        rows.append(
            [
                result.sif,
                "",
                *figures(result),
                "",
                whole_or_short(result.rrf),
                str(result.sil),
                target,
            ]
        )
        for group in result.groups:
            share = f"{group.pfd_avg / result.pfd_avg:.0%}" if result.pfd_avg else ""
            rows.append(
                [f"  {group.group}", group.architecture, *figures(group), share, "", "", ""]
            )
    return aligned(rows, 2) + "\n"


def _remarks(register: moonpfd.Register, results: list[moonpfd.FunctionResult]) -> list[str]:
    remarks = [
        printable(f"What if: {name} = {value}.") for name, value in register.overrides.items()
    ]
    verdicts = [result.meets_target for result in results if result.meets_target is not None]
    if verdicts:
        remarks.append(f"Targets met: {sum(verdicts)} of {len(verdicts)}.")
    groups = (group for function in register.functions for group in function.model.members)
    independent = sum(
        isinstance(g, moonpfd.Vote) and g.m < len(g.members) and not g.beta for g in groups
    )
    if independent:
        remarks.append(
            f"Redundant groups without a beta, and so with no common cause: {independent}."
        )
    return [*remarks, SIL_CAVEAT]
