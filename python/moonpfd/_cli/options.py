"""The options that several commands share."""

from __future__ import annotations

import argparse
from collections.abc import Callable
from typing import Any

from .._tables.dates import DATE_ORDERS
from .._tables.quantities import BETA, COVERAGE, INTERVAL, RATE
from .._vote.notation import parse_architecture


def checked(read: Callable[[str], Any]) -> Callable[[str], Any]:
    """Make an argparse type that reads a value as a cell would be read, with the same advice."""

    def convert(text: str) -> Any:
        try:
            return read(text)
        except ValueError as error:
            raise argparse.ArgumentTypeError(f"{text!r} {error}") from None

    return convert


def add_vote(parser: argparse.ArgumentParser, *, needs_partial_tests: bool) -> None:
    """Add the options that describe one vote and its tests."""
    add = parser.add_argument
    add("architecture", help="the vote, such as 2oo3")
    add(
        "--rate",
        required=True,
        type=checked(RATE.read),
        help="dangerous undetected rate of one channel: 2e-6 (per hour), 2000FIT or 0.02/y",
    )
    add(
        "--interval",
        required=True,
        type=checked(INTERVAL.read),
        help="time between full tests: 8760 (hours), 18mo or 1y",
    )
    add(
        "--partial-tests",
        required=needs_partial_tests,
        type=int,
        default=0,
        metavar="COUNT",
        help="partial tests between two full tests",
    )
    add(
        "--coverage",
        required=needs_partial_tests,
        type=checked(COVERAGE.read),
        help="share of the rate that a partial test reveals: 0.6 or 60%%",
    )
    add(
        "--beta",
        type=checked(BETA.read),
        default=0.0,
        help="share of the rate that fails all channels at once (default: 0)",
    )


def vote(arguments: argparse.Namespace) -> tuple[int, int, float]:
    """Give m, n and the rate."""
    return (*parse_architecture(arguments.architecture), arguments.rate)


def add_output(parser: argparse.ArgumentParser, picture: str) -> None:
    """Add the options for how results are shown."""
    parser.add_argument(
        "--format",
        choices=("table", "json", "csv"),
        default="table",
        help="what to print (default: table)",
    )
    parser.add_argument(
        "--plot", metavar="FILE", help=f"save a picture (.png, .svg or .pdf) of {picture}"
    )


def add_file(parser: argparse.ArgumentParser, name: str) -> None:
    """Add an input file, and the options for reading it."""
    parser.add_argument("file", metavar=name, help="a CSV, TSV or XLSX file")
    parser.add_argument("--sheet", help="the worksheet, where several hold such a table")
    parser.add_argument("--encoding", help="a text file's encoding, if not UTF-8, UTF-16 or cp1252")
    parser.add_argument(
        "--ignore-column",
        action="append",
        default=[],
        metavar="HEADER",
        help="pass over a column that looks like a known one; may be repeated",
    )


def file_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """Give what `add_file` added, as a reader's keywords."""
    return {
        "sheet": arguments.sheet,
        "encoding": arguments.encoding,
        "ignore": arguments.ignore_column,
    }


def add_start(parser: argparse.ArgumentParser, meaning: str) -> None:
    """Add a start date."""
    parser.add_argument("--start", metavar="DATE", help=meaning)
    parser.add_argument(
        "--date-order", choices=DATE_ORDERS, help="how to read a date like 01/02/2024"
    )
