"""How advice names an option: as an argument in Python, and as a flag to the command's user."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_IS_COMMAND = ContextVar("is_command", default=False)
_FLAGS = {
    "by": ("read_records_by", "--by"),
    "date_order": ('date_order="dmy" or "mdy"', "--date-order dmy or mdy"),
    "bypass": ("bypass=", "--bypass"),
    "ignore": ("ignore=", "--ignore-column"),
    "mapping": ("mapping=", "--mapping FILE.toml"),
    "sheet": ("sheet=", "--sheet"),
    "start": ("start=", "--start"),
    "strict": ("strict=True", "--strict"),
}


@contextmanager
def as_command() -> Iterator[None]:
    """Have the advice that is written inside the block name flags."""
    token = _IS_COMMAND.set(True)
    try:
        yield
    finally:
        _IS_COMMAND.reset(token)


def option(name: str) -> str:
    """Write one of the readers' options as the caller would give it."""
    argument, flag = _FLAGS[name]
    return flag if _IS_COMMAND.get() else argument


def column_option(header: str, name: str) -> str:
    """Write the option that reads a header as a column."""
    if _IS_COMMAND.get():
        return f'--column "{header}={name}"'
    return f'columns={{"{header}": "{name}"}}'
