"""``moonpfd examples``."""

from __future__ import annotations

import argparse
import shutil
from pathlib import Path

import moonpfd

from .._formats.writing import replacing
from .._notes import note
from .._register import template
from .._register.examples import EXAMPLES
from . import output

SUMMARY = "put an invented register, its log, other records and an empty workbook into a folder"
EXAMPLE = "moonpfd examples"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Describe the command."""
    parser.add_argument(
        "folder", nargs="?", default=".", type=Path, help="where to put them (default: here)"
    )


def run(arguments: argparse.Namespace) -> int:
    """Run it."""
    arguments.folder.mkdir(parents=True, exist_ok=True)
    for name in (*EXAMPLES, template.NAME):
        target = arguments.folder / name
        if target.exists():
            print(f"kept the existing {target}")
            continue
        try:
            with replacing(target) as temporary:
                if name == template.NAME:
                    template.write_template(temporary)
                else:
                    shutil.copyfile(moonpfd.example_path(name), temporary)
        except ImportError as error:
            output.print_notes([note("template_not_written", file=target, cause=error)])
        else:
            print(f"wrote {target}")
    return 0
