"""``moonpfd inspect``."""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from itertools import takewhile
from pathlib import Path
from typing import Any

from .._formats.writing import replacing
from .._importer import mapping_hints
from .._importer.headers import squash
from .._importer.mapped import options_of
from .._listing import spans
from .._notes import marked
from .._problems import InputError, merged_hints
from .._text import aligned, printable
from . import options, output
from .inspection import Inspection, inspect

SUMMARY = "how a register or test records are understood, even if they are refused"
EXAMPLE = "moonpfd inspect register.csv -o plant.toml"
_MOST_FUNCTIONS = 200
_MORE = """
# What else a mapping can say:
#   in [columns]   A = { column = "sif", pattern = '^\\d+\\.\\d+' }
#                  "Interval" = { column = "test_interval", unit = "months" }
#   in [words]     "i.O." = "pass"
#   in [rows]      "Total" = "ignore"
#   in [[fill]]    where = { tag = "Logic solver" }   and, on the next line,   fixed_pfd = 1.2e-4
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Describe the command."""
    options.add_file(parser, "FILE", may_be_strict=False)
    options.add_start(parser, "for test records, as for moonpfd estimate")
    add = parser.add_argument
    add(
        "-o",
        "--output",
        "--write-mapping",
        metavar="FILE.toml",
        help="write a mapping to start from",
    )
    add(
        "--format",
        choices=("table", "json"),
        default="table",
        help="what to print (default: table)",
    )


def run(arguments: argparse.Namespace) -> int:
    """Run it."""
    if arguments.output is not None and Path(arguments.output).exists():
        raise ValueError(
            f"{arguments.output} exists, and what it says would be lost; choose another name"
        )
    if arguments.output is not None and arguments.mapping is not None:
        raise ValueError("--output writes a mapping to start from, so leave out --mapping")
    given = options_of(**options.file_options(arguments))
    found = inspect(arguments.file, given, arguments.start, arguments.date_order)
    if not found.columns:
        raise InputError(*found.problems)
    if arguments.output is not None:
        with replacing(arguments.output) as temporary:
            temporary.write_text("\n".join(_draft(found, arguments.sheet)), "utf-8", "replace")
    if arguments.format == "json":
        output.print_json(found.to_dict())
    else:
        print(*_lines(found), sep="\n")
    return 0


def _lines(found: Inspection) -> Iterator[str]:
    yield printable(f"{found.file}: {found.kind}, with its header in row {found.header_row}")
    rows = [["", "Header", "Read as", "A bare number is in", "First cell"]]
    for column in found.columns:
        meaning = column["meaning"] or ("ignored" if column["is_ignored"] else "passed over")
        unit = column["unit"] or ""
        unit += " (by default)" * bool(unit and not column["unit_is_stated"])
        rows.append(
            [column["letter"] or "", column["header"], meaning, unit, column["first_cell"][:40]]
        )
    yield f"\n{aligned(rows, 5)}"
    if found.functions:
        rows = [[each["name"], spans(each["rows"])] for each in found.functions[:_MOST_FUNCTIONS]]
        what = "Functions" if found.kind == "register" else "Devices"
        yield f"\n{what}: {len(found.functions):,}\n{aligned([[f'  {a}', b] for a, b in rows], 2)}"
        if len(found.functions) > _MOST_FUNCTIONS:
            yield "  and more, which --format json lists"
    if found.notes:
        yield "\nPassed over or assumed:"
        yield from (f"  {text}" for text in marked(found.notes))
    yield "\nIt is refused:" if found.problems else "\nIt can be read."
    yield from (f"  {line}" for line in str(InputError(*found.problems)).splitlines())


def _draft(found: Inspection, sheet: str | None) -> Iterator[str]:
    """Write a mapping that settles no doubt by itself: all that would is a comment."""
    yield f"# How {printable(Path(found.file).name)} and the plant's other documents are read."
    yield '# Check each line. One that begins with "#" does nothing until that is taken away.'
    hints = merged_hints(problem.mapping for problem in found.problems)
    # A hint takes the place of a column's own line, since no key may come twice.
    start = hints.index("[columns]") if "[columns]" in hints else len(hints)
    of_columns = list(takewhile(lambda line: line[0] != "[", hints[start + 1 :]))
    others = hints[:start] + hints[start + 1 + len(of_columns) :]
    settings = list(takewhile(lambda line: line[0] != "[", others))
    yield from [mapping_hints.sheet(sheet)] if sheet else ()
    yield from (f"# {line}" for line in settings)
    yield "[columns]"
    for column in found.columns:
        key = mapping_hints.quoted(column["header"]) if column["header"] else column["letter"]
        is_plain = squash(column["header"]) == squash(column["meaning"] or "?")
        is_unique = sum(other["header"] == column["header"] for other in found.columns) == 1
        is_sure = column["meaning"] and is_unique and (is_plain or not found.problems)
        if not any(line.startswith(f"{key} = ") for line in of_columns):
            line = f"{key} = {mapping_hints.quoted(column['meaning'] or 'ignore')}{_remark(column)}"
            yield line if is_sure else f"# {line}"
    if lines := of_columns + others[len(settings) :]:
        yield "\n# These would settle what is refused, if they are true:"
        yield from (f"# {line}" for line in lines)
    yield _MORE


def _remark(column: dict[str, Any]) -> str:
    return printable(f"  # such as {column['first_cell'][:40]}") if column["first_cell"] else ""
