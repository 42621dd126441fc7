"""How advice names an option: as an argument in Python, and as a flag to the command's user."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar

_IS_COMMAND = ContextVar("is_command", default=False)
_IS_SECOND_FILE = ContextVar("is_second_file", default=False)
_FLAGS = {
    "by": ("read_records_by", "--by"),
    "date_order": ('date_order="dmy" or "mdy"', "--date-order dmy or mdy"),
    "bypass": ("bypass=", "--bypass"),
    "ignore": ("ignore=", "--ignore-column"),
    "log_sheet": ("log_sheet=", "--log-sheet"),
    "mapping": ("mapping=", "--mapping FILE.toml"),
    "sheet": ("sheet=", "--sheet"),
    "start": ("start=", "--start"),
    "strict": ("strict=True", "--strict"),
}


@contextmanager
def _while_set(variable: ContextVar[bool]) -> Iterator[None]:
    token = variable.set(True)
    try:
        yield
    finally:
        variable.reset(token)


def as_command() -> AbstractContextManager[None]:
    """Have the advice that is written inside the block name flags."""
    return _while_set(_IS_COMMAND)


def beside_a_register() -> AbstractContextManager[None]:
    """Have the advice that is written inside the block name the log's own option for a sheet."""
    return _while_set(_IS_SECOND_FILE)


def option(name: str) -> str:
    """Write one of the readers' options as the caller would give it."""
    argument, flag = _FLAGS["log_sheet" if name == "sheet" and _IS_SECOND_FILE.get() else name]
    return flag if _IS_COMMAND.get() else argument


def column_option(header: str, name: str) -> str:
    """Write the option that reads a header as a column."""
    if _IS_COMMAND.get():
        return f'--column "{header}={name}"'
    return f'columns={{"{header}": "{name}"}}'
