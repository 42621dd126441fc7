"""``moonpfd plan``."""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from typing import Any

import moonpfd

from .._importer.quantities import COVERAGE, INTERVAL
from .._notes import framed
from .._problems import refuse_notes
from .._register.export import check_output, save_results
from .._register.function_result import open_barriers_in_words
from .._text import aligned, printable, time_in_words
from . import options, output
from .statuses import TARGET_MISSED

SUMMARY = "the cheapest tests with which each function of a register meets its targets"
EXAMPLE = (
    "moonpfd plan register.csv --intervals 1y 2y 3y 4y --partial-intervals 1mo 3mo none "
    "--margin 20% -o planned.csv\n\n"
    "The cost is that of the columns test_cost and partial_cost, or else the number of tests.\n"
    "The exit status is 3 if no plan can save a function."
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Describe the command."""
    options.add_register(parser)
    add = parser.add_argument
    add(
        "--intervals",
        required=True,
        nargs="+",
        type=options.checked(INTERVAL.read),
        metavar="TIME",
        help="the times between proof tests that the plant can offer",
    )
    add(
        "--partial-intervals",
        nargs="+",
        type=options.checked(lambda text: None if text.lower() == "none" else INTERVAL.read(text)),
        metavar="TIME",
        help="the same for groups with partial tests; none is to do without (default: as they are)",
    )
    add(
        "--margin",
        type=options.checked(COVERAGE.read),
        default=0.0,
        help="the share of each target to keep in reserve: with 20%%, 1e-3 becomes 8e-4",
    )
    add(
        "-o",
        "--output",
        metavar="FILE",
        help="save the planned register (.csv, .tsv, .xlsx or .parquet)",
    )
    options.add_output(parser)


def run(arguments: argparse.Namespace) -> int:
    """Run it."""
    if arguments.output is not None:
        check_output(arguments.output, arguments.file)
    with output.progress_line() as progress:
        register = options.register(arguments, progress)
        plan = moonpfd.plan_register(
            register,
            arguments.intervals,
            arguments.partial_intervals,
            margin=arguments.margin,
            route=arguments.route,
            progress=progress,
        )
        new = (
            framed(said, "as planned, ")
            for said in plan.register.notes
            if said not in register.notes
        )
        notes = (*register.notes, *new, *plan.notes)
        if arguments.strict:
            refuse_notes(arguments.file, notes)
        if arguments.output is not None:
            results = [function.planned for function in plan.functions]
            save_results(
                arguments.output, plan.register, plan.register.functions, results, progress
            )
    output.print_notes(notes)
    if arguments.format == "json":
        output.print_json(each.to_dict() for each in plan.functions)
    elif arguments.format == "csv":
        output.print_records([row for each in plan.functions for row in _flat(each)])
    else:
        print(_table(plan), "", *map(printable, _remarks(plan, arguments.margin)), sep="\n")
    return TARGET_MISSED if any(each.status == "no plan" for each in plan.functions) else 0


def _flat(plan: moonpfd.FunctionPlan) -> Iterator[dict[str, Any]]:
    names = (
        "group",
        "present_interval",
        "interval",
        "present_partial_interval",
        "partial_interval",
    )
    record = plan.to_dict()
    for group in record.pop("groups") or [{}]:
        yield record | {name: group.get(name) for name in names}


def _table(plan: moonpfd.RegisterPlan) -> str:
    def figure(result: moonpfd.FunctionResult) -> str:
        return f"PFH {result.pfh:.3e}" if result.demand == "high" else f"{result.pfd_avg:.3e}"

    def tests(proof: float, partial: float | None) -> str:
        return time_in_words(proof) + (f", partial {time_in_words(partial)}" if partial else "")

    rows = [["Function", "Now", "Planned", "Tests a year", "Saved", ""]]
    for each in plan.functions:
        now = figure(each.present) + " MISSED" * (each.present.meets_target is False)
        status = {"planned": "", "no plan": "NO PLAN", "no target": "no target: kept"}[each.status]
        saved = each.present_tests - each.tests
        rows.append(
            [each.sif, now, figure(each.planned), f"{each.tests:.2f}", f"{saved:.2f}", status]
        )
        for group in each.groups:
            before = tests(group.present_interval, group.present_partial_interval)
            rows.append(
                [
                    f"  {group.group}",
                    before,
                    tests(group.interval, group.partial_interval),
                    "",
                    "",
                    "",
                ]
            )
    return aligned(rows, 3)


def _remarks(plan: moonpfd.RegisterPlan, margin: float) -> Iterator[str]:
    functions = plan.functions
    yield from (
        f"No plan saves {each.sif}. {each.reason}" for each in functions if each.status == "no plan"
    )
    now, then = sum(each.present_tests for each in functions), sum(each.tests for each in functions)
    yield f"Tests a year: {now:,.1f} now and {then:,.1f} as planned, which saves {now - then:,.1f}."
    if priced := [each for each in functions if each.cost is not None]:
        now, then = (
            sum(each.present_cost or 0 for each in priced),
            sum(each.cost or 0 for each in priced),
        )
        yield (
            f"Cost a year of the {len(priced)} with costs: {now:,.0f} now and {then:,.0f} "
            f"as planned."
        )
    if margin:
        yield f"Each plan keeps {100 * margin:g}% of its target in reserve."
    yield from open_barriers_in_words(each.planned.not_checked for each in functions)
