"""The options that several commands share."""

from __future__ import annotations

import argparse
import dataclasses
from collections.abc import Callable
from typing import Any

import moonpfd

from .._importer.dates import DATE_ORDERS
from .._importer.mapped import Options, options_of
from .._importer.quantities import BETA, COVERAGE, INTERVAL, RATE
from .._plant.verification import ROUTES
from .._progress import Progress
from .._register.reading import read_source
from .._register.register import register_of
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


def add_output(parser: argparse.ArgumentParser, picture: str | None = None) -> None:
    """Add the options for how results are shown."""
    parser.add_argument(
        "--format",
        choices=("table", "json", "csv"),
        default="table",
        help="what to print (default: table)",
    )
    if picture:
        parser.add_argument(
            "--plot", metavar="FILE", help=f"save a picture (.png, .svg or .pdf) of {picture}"
        )


def add_file(
    parser: argparse.ArgumentParser,
    name: str,
    kinds: str = "a CSV, TSV, XLSX or Parquet file",
    *,
    may_be_strict: bool = True,
) -> None:
    """Add an input file, and the options for reading it."""
    parser.add_argument("file", metavar=name, help=kinds)
    parser.add_argument("--sheet", help="the worksheet, where several hold such a table")
    parser.add_argument("--encoding", help="a text file's encoding, if not UTF-8, UTF-16 or cp1252")
    parser.add_argument(
        "--ignore-column",
        action="append",
        default=[],
        metavar="HEADER",
        help="pass over a column without a note; may be repeated",
    )
    parser.add_argument(
        "--column",
        type=checked(lambda text: pair(text.rpartition("="), "HEADER=COLUMN, such as Loop=sif")),
        action="append",
        default=[],
        metavar="HEADER=COLUMN",
        help="read one of your own headers as a known column; may be repeated",
    )
    parser.add_argument(
        "--mapping",
        metavar="FILE.toml",
        help="how the plant's own documents are read; moonpfd inspect writes one to start from",
    )
    if not may_be_strict:
        return
    parser.add_argument(
        "--strict",
        action="store_true",
        help="refuse a file in which anything is passed over or assumed",
    )


def pair(parts: tuple[str, str, str], form: str) -> tuple[str, str]:
    """Give the two sides of an equals sign, at which a text has been parted."""
    if not parts[1]:
        raise ValueError(f"is not {form}")
    return parts[0].strip(), parts[2].strip()


def add_register(
    parser: argparse.ArgumentParser, kinds: str = "a CSV, TSV, XLSX or Parquet file"
) -> None:
    """Add a register, and the options for reading and judging it."""
    add_file(parser, "REGISTER", kinds)
    parser.add_argument(
        "--set",
        type=checked(
            lambda text: pair(text.partition("="), "COLUMN=VALUE, such as test_interval=2y")
        ),
        action="append",
        default=[],
        metavar="COLUMN=VALUE",
        help="override a column in every row; may be repeated",
    )
    parser.add_argument(
        "--sif", action="append", metavar="NAME", help="take only this function; may be repeated"
    )
    parser.add_argument(
        "--route",
        type=str.upper,
        choices=ROUTES,
        help="verify the architecture by IEC 61511, or by a route of IEC 61508-2 (default: 61511 "
        "if the register has a column for verification)",
    )


def register(
    arguments: argparse.Namespace,
    progress: Progress | None,
    *,
    keep_going: bool = False,
    reading: Options | None = None,
) -> moonpfd.Register:
    """Read what `add_register` describes, by its `file_options` unless others are given."""
    overrides, reading = dict(arguments.set), reading or options_of(**file_options(arguments))
    cells = read_source(arguments.file, reading, overrides, progress)
    found = register_of(cells, overrides, strict=arguments.strict, keep_going=keep_going)
    if not arguments.sif:
        return found
    known = {function.sif.casefold(): function for function in found.functions}
    faulty = {function.sif.casefold(): function for function in found._unjudged}
    for name in arguments.sif:
        if name.casefold() not in known and name.casefold() not in faulty:
            raise ValueError(f"the register has no sif {name!r}")
    chosen = dict.fromkeys(map(str.casefold, arguments.sif))
    return dataclasses.replace(
        found,
        functions=tuple(known[key] for key in chosen if key in known),
        _unjudged=tuple(faulty[key] for key in chosen if key in faulty),
    )


def file_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """Give what `add_file` added about the file's content, as a reader's keywords."""
    return {
        "sheet": arguments.sheet,
        "encoding": arguments.encoding,
        "ignore": arguments.ignore_column,
        "columns": dict(arguments.column),
        "mapping": arguments.mapping,
    }


def add_start(parser: argparse.ArgumentParser, meaning: str) -> None:
    """Add a start date."""
    parser.add_argument("--start", metavar="DATE", help=meaning)
    parser.add_argument(
        "--date-order", choices=DATE_ORDERS, help="how to read a date like 01/02/2024"
    )
