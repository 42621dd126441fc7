"""``moonpfd examples``."""

from __future__ import annotations

import argparse
import shutil
from pathlib import Path

import moonpfd

from .._register.examples import EXAMPLES

SUMMARY = "copy an invented register and test records into a folder, to start from"
EXAMPLE = "moonpfd examples"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Describe the command."""
    parser.add_argument(
        "folder", nargs="?", default=".", type=Path, help="where to put them (default: here)"
    )


def run(arguments: argparse.Namespace) -> int:
    """Run it."""
    arguments.folder.mkdir(parents=True, exist_ok=True)
    for name in EXAMPLES:
        target = arguments.folder / name
        if target.exists():
            print(f"kept the existing {target}")
        else:
            shutil.copyfile(moonpfd.example_path(name), target)
            print(f"wrote {target}")
    return 0
