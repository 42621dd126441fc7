"""The command line's entry point and exit statuses."""

from __future__ import annotations

import argparse
import os
import sys
import warnings
from collections.abc import Sequence

import moonpfd

from .._caller import as_command
from . import (
    assess_command,
    estimate_command,
    examples_command,
    follow_up_command,
    inspect_command,
    optimize_command,
    output,
    pfd_command,
    plan_command,
)
from .housekeeping import seldom_collecting, tidy_on_termination
from .statuses import BAD_INPUT, BROKEN_PIPE, INTERRUPTED, TARGET_MISSED


def build_parser() -> argparse.ArgumentParser:
    """Describe every command."""
    parser = argparse.ArgumentParser(
        prog="moonpfd",
        description="Probability of failure on demand (PFD), SIL verification and test planning.",
        epilog=(
            "example:\n  moonpfd examples && moonpfd assess register.csv\n\n"
            f"exit status: 0 done, {BAD_INPUT} bad input, "
            f"{TARGET_MISSED} a target is missed"
        ),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"moonpfd {moonpfd.__version__}")
    commands = parser.add_subparsers(title="commands", dest="command", metavar="COMMAND")
    for module in (
        pfd_command,
        optimize_command,
        estimate_command,
        assess_command,
        plan_command,
        follow_up_command,
        inspect_command,
        examples_command,
    ):
        command = commands.add_parser(
            module.__name__.rpartition(".")[2].removesuffix("_command").replace("_", "-"),
            help=module.SUMMARY,
            description=module.SUMMARY,
            epilog=f"example:\n  {module.EXAMPLE}",
            formatter_class=argparse.RawDescriptionHelpFormatter,
            # An abbreviation that works today would break when an option is added.
            allow_abbrev=False,
        )
        module.add_arguments(command)
        command.set_defaults(run=module.run)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command, and give its exit status."""
    output.set_encoding()
    parser = build_parser()
    arguments = parser.parse_args(argv)
    if arguments.command is None:
        parser.print_help()
        return BAD_INPUT
    try:
        with as_command(), seldom_collecting(), tidy_on_termination(), warnings.catch_warnings():
            warnings.simplefilter("default", moonpfd.ApproximationWarning)
            warnings.simplefilter("default", moonpfd.ModelWarning)
            warnings.showwarning = lambda message, *_, **__: print(
                f"warning: {message}", file=sys.stderr
            )
            status: int = arguments.run(arguments)
        sys.stdout.flush()
    except BrokenPipeError:
        # Python flushes once more on leaving, which must not fail again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return BROKEN_PIPE
    except KeyboardInterrupt:
        return INTERRUPTED
    except MemoryError:
        print("error: out of memory; split the file", file=sys.stderr)
        return BAD_INPUT
    except (ValueError, OSError, ImportError, OverflowError, moonpfd.ConvergenceError) as error:
        named = isinstance(error, OSError) and error.filename
        message = (
            f"{error.filename}: {error.strerror}"
            if isinstance(error, OSError) and named
            else str(error)
        )
        output.print_error(message)
        return BAD_INPUT
    return status
