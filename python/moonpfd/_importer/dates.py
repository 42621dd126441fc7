"""Dates as people type them. A `ValueError` here completes the sentence "'1/2/2024' ..."."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Iterable
from datetime import date, datetime, timedelta

from .._caller import option
from .._formats.cells import Cell, Formatted, as_text
from .._formats.numerals import tidy
from .mapping_hints import UNKNOWN, SettleableError

DATE_ORDERS = ("dmy", "mdy")

_MONTHS = "january february march april may june july august september october november december"
_MONTH_NUMBERS = {
    name[:length]: i for i, name in enumerate(_MONTHS.split(), 1) for length in (3, 4, 9)
}
#: A time zone is left out, since a test is on the day of the plant's own clock.
_CLOCK = re.compile(
    r"(?:t|,? )([01]?\d|2[0-3]):([0-5]\d)(?::([0-5]\d)(?:[.,]\d+)?)? ?([ap]m)? "
    r"?(?:z|utc|[-+]\d\d(?::?\d\d)?)?$"
)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_YEAR_FIRST = re.compile(r"(\d{4})([-/. ]) ?(\d\d?)\2 ?(\d\d?)\.?|(\d{4})()(\d\d)(\d\d)")
# With dashes, a short year could as well come first, so only slashes and dots may have one.
_YEAR_LAST = re.compile(r"(\d\d?)[-/. ] ?(\d\d?)(?:[-/. ] ?(\d{4})|[/.](\d\d))")


def _day_and_clock(cell: Cell) -> tuple[str, timedelta]:
    text = _WEEKDAY.sub("", tidy(as_text(cell)))
    clock = _CLOCK.search(text)
    if clock is None:
        return text, timedelta()
    hours = int(clock[1]) % 12 + 12 * (clock[4] == "pm") if clock[4] else int(clock[1])
    time = timedelta(hours=hours, minutes=int(clock[2]), seconds=int(clock[3] or 0))
    return text[: clock.start()], time


def evident_order(cells: Iterable[Cell]) -> str | None:
    """Give the order of day and month, if some dates prove one and none proves the other."""
    orders = set()
    for match in filter(None, (_YEAR_LAST.fullmatch(_day_and_clock(cell)[0]) for cell in cells)):
        if (int(match[1]) > 12) != (int(match[2]) > 12):
            orders.add("dmy" if int(match[1]) > 12 else "mdy")
    return orders.pop() if len(orders) == 1 else None


def could_be_swapped(cell: Cell) -> bool:
    """Tell whether a cell is text with the day and the month as numbers before the year."""
    return isinstance(cell, str) and bool(_YEAR_LAST.fullmatch(_day_and_clock(cell)[0]))


def looks_like_date(cell: Cell) -> bool:
    """Tell whether a text is a date, in either order of day and month."""
    if not isinstance(cell, str) or len(cell) > 40:
        return False
    return _fields(_day_and_clock(cell)[0], "dmy") is not None


def serial_days(cell: Cell) -> float | None:
    """Give the count of days, if a cell is a date from 1954 to 2119 that has lost its format."""
    text = as_text(cell.value if isinstance(cell, Formatted) else cell).strip().replace(",", ".")
    is_serial = re.fullmatch(r"[2-7][0-9]{4}(?:\.[0-9]+)?", text)
    return float(text) if is_serial else None


def read_date(cell: Cell, order: str | None = None) -> datetime:
    """Convert a cell. Without an `order`, a day and month that could be swapped are refused."""
    if isinstance(cell, date):
        cell = cell.isoformat()
    text, clock = _day_and_clock(cell)
    fields = _fields(text, order)
    with contextlib.suppress(ValueError):
        if fields and 1900 < fields[0] < 2200:
            return datetime(*fields) + clock
    raise ValueError("is not a date; write it like 2024-03-31")


def _fields(text: str, order: str | None) -> tuple[int, int, int] | None:
    if match := _YEAR_FIRST.fullmatch(text):
        year, _, month, day = (group for group in match.groups() if group is not None)
        return int(year), int(month), int(day)
    if match := _YEAR_LAST.fullmatch(text):
        first, second = int(match[1]), int(match[2])
        if order is None and first != second and max(first, second) <= 12:
            message = "has a day and month that could be swapped; write it like 2024-03-31, or"
            message += f" give the date order ({option('date_order')})"
            raise SettleableError(message, f'date_order = "{UNKNOWN}"  # dmy or mdy')
        day_first = first > 12 if order is None else order == "dmy"
        return (_year(match[3] or match[4]), *((second, first) if day_first else (first, second)))
    words = re.findall(r"[a-z]+|\d+", re.sub(r"(?<=\d)(st|nd|rd|th)\b( of)?", "", text))
    months = [_MONTH_NUMBERS[word] for word in words if word in _MONTH_NUMBERS]
    numbers = [word for word in words if word.isdecimal() and len(word) <= 4]
    if len(words) != 3 or len(months) != 1 or len(numbers) != 2:
        return None
    day, year = numbers[::-1] if len(numbers[0]) == 4 else numbers
    return _year(year), months[0], int(day)


def _year(digits: str) -> int:
    return int(digits) + (0 if len(digits) != 2 else 2000 if digits < "69" else 1900)
