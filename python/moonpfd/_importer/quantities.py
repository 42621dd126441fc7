"""Rates, times and shares with their units, in hours and fractions.

A bare number is hours, per hour or a fraction, unless it looks so much like another unit that
taking it at its word would be a guess. A `ValueError` here completes the sentence "'12' ...".
"""

from __future__ import annotations

import datetime
import math
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache, partial

from .._formats import number_formats
from .._formats.cells import Cell, Formatted, Percent, as_text
from .._formats.numerals import split_number, tidy
from .._units import DAY, HOUR, MONTH, WEEK, YEAR

_SPELLINGS = {
    "h hr hrs hour hours hourly std stunde stunden heures horas": HOUR,
    "d day days daily tage tagen jour jours días dias": DAY,
    "w wk wks week weeks weekly woche wochen semaines semanas": WEEK,
    "mo mos mon mth mths month months monthly monat monate monaten mois mes meses": MONTH,
    "y yr yrs a year years annum yearly jahr jahre jahren an ans año años": YEAR,
}
_HOURS = {name: Fraction(hours) for names, hours in _SPELLINGS.items() for name in names.split()}
_HOURS |= dict.fromkeys(("min", "mins", "minute", "minutes"), Fraction(1, 60))
_NAMED_PERIODS = {
    "daily": "1 d",
    "weekly": "1 w",
    "monthly,monatlich": "1 mo",
    "quarterly,vierteljährlich": "3 mo",
    "half-yearly,half yearly,semi-annual,semi-annually,halbjährlich": "6 mo",
    "yearly,annual,annually,jährlich": "1 y",
}
_PERIODS = {name: time for names, time in _NAMED_PERIODS.items() for name in names.split(",")}
_CURRENCY = re.compile(
    r"(?:us|[acr])?\$|[€£¥₹]|\b(?:eur|usd|gbp|chf|nok|sek|dkk|aud|cad|kr)(?![a-z])"
)
_NAMED_RATES = {"fit": Fraction(1, 10**9), "fits": Fraction(1, 10**9), "fpmh": Fraction(1, 10**6)}
_MILLI = Decimal("1e-3")
_NOT_HOURS = (
    "has no unit, and is so long as hours that it may count seconds or microseconds; give the "
    "column the type of a duration, convert it to hours, or write '{} h'"
)
_POWER = r"(?:(?:1?e|10\^|10(?=-))([-+]?[0-9]{1,2}))?"
_PER_TIME = re.compile(
    rf"(?:[x×*] ?)?{_POWER} ?(?:1|f|failures?)? ?(?:/|per|pro) ?{_POWER} ?([a-z]+)"
)


class UnitInDoubtError(ValueError):
    """A number needs a unit, which its header could give."""


def _time_unit(text: str) -> Fraction | None:
    return _HOURS.get(text.removeprefix("-").removesuffix(".").removesuffix("(s)"))


@lru_cache(maxsize=256)
def _rate_unit(text: str) -> Fraction | None:
    text = text.replace("million", "1e6").replace("billion", "1e9")
    text = re.sub(r"([a-z]+)\^?-1$", r"/\1", text)
    match = _PER_TIME.fullmatch(text)
    if match is None or match[3] not in _HOURS:
        return _NAMED_RATES.get(text)
    return Fraction(10) ** (int(match[1] or 0) - int(match[2] or 0)) / _HOURS[match[3]]


def _share_unit(text: str) -> Fraction | None:
    return Fraction(1, 100) if text in ("%", "percent", "per cent", "pct") else None


def _piece(text: str) -> Fraction | None:
    return Fraction(1) if text.rstrip(".") in ("x", "×", "off", "ea", "pc", "pcs", "no") else None


def _currency(text: str) -> Fraction | None:
    return Fraction(1) if _CURRENCY.fullmatch(text) else None


def currency_in(text: str) -> str | None:
    """Give the currency that a cell or a header names, under one name for its sign and its code."""
    found = _CURRENCY.search(tidy(text))
    return found and {"€": "eur", "£": "gbp", "usd": "$", "us$": "$"}.get(found[0], found[0])


@dataclass(frozen=True, eq=False)
class Quantity:
    """A kind of figure: its units, its range, and which numbers are too doubtful without a unit."""

    unit: Callable[[str], Fraction | None]
    units: str
    #: Takes the number and the header's unit, if any, and says why it cannot be trusted.
    doubt: Callable[[Decimal, Fraction | None], str | None]
    positive: bool = False
    most: float = math.inf
    in_months: bool = False
    #: Whether every number between two positive ones that are beyond doubt is so too.
    doubts_only_extremes: bool = True

    def read(
        self, cell: Cell, header_unit: Fraction | None = None, mark: str | None = "."
    ) -> float:
        """Convert a cell. Its own unit goes before its header's."""
        number, unit_text = self._split(cell, mark)
        if number < 0 or (self.positive and number == 0):
            raise ValueError(f"must be {'greater than' if self.positive else 'at least'} 0")
        if unit_text:
            unit = self.unit(unit_text)
            if unit is None:
                raise ValueError(f"has the unknown unit {unit_text!r}; use {self.units}")
        elif doubt := self.doubt(number, header_unit):
            raise UnitInDoubtError(doubt)
        else:
            unit = header_unit
        # Exact arithmetic makes "2000 FIT" bit-identical to "2e-6".
        value = float(number) if unit is None else _product(number, unit)
        if math.isfinite(value) and value > self.most:
            raise ValueError(f"must be at most {self.most:.0%}")
        if not math.isfinite(value) or (number and not value):
            raise ValueError("is beyond the range of numbers")
        return value + 0.0

    def read_numbers(self, numbers: list[float], header_unit: Fraction | None) -> list[float]:
        """Convert many numbers, or refuse all of them if `read` would refuse any."""
        judged = numbers
        if self.doubts_only_extremes and numbers:
            judged = [min(numbers), min(filter(None, numbers), default=0.0), max(numbers)]
        for number in judged:
            self.read(number, header_unit)
        if header_unit is None:
            return [number + 0.0 for number in numbers]
        return [_product(Decimal(repr(number)), header_unit) for number in numbers]

    def _split(self, cell: Cell, mark: str | None) -> tuple[Decimal, str]:
        if isinstance(cell, str):
            text = tidy(cell).removeprefix("every ")
            if sign := self.unit is _currency and _CURRENCY.match(text):
                text = f"{text[sign.end() :].lstrip()} {sign[0]}"
            number, unit = split_number(_PERIODS.get(text, text), mark)
            # A capital M counts months in test plans. A small one could as well be minutes.
            is_months = self.in_months and unit == "m" and cell.rstrip().endswith("M")
            return number, "mo" if is_months else unit
        if isinstance(cell, Formatted):
            number, unit = number_formats.meaning(cell.code, cell.value)
            is_months = self.in_months and unit == "M"
            return number, "mo" if is_months else tidy(unit).removeprefix("every ")
        if isinstance(cell, Percent):
            return Decimal(repr(cell.fraction)).scaleb(2), "%"
        if isinstance(cell, datetime.timedelta):
            return Decimal(repr(cell.total_seconds() / 3600)), "h"
        if isinstance(cell, int | float) and not isinstance(cell, bool) and math.isfinite(cell):
            return Decimal(as_text(cell)), ""
        if isinstance(cell, datetime.date | datetime.time):
            raise ValueError("is a date or a time of day; format it as a number, and type it again")
        raise ValueError("is not a number; format the cell as a number, and type it again")


def _product(number: Decimal, unit: Fraction) -> float:
    above, below = number.as_integer_ratio()
    try:
        return above * unit.numerator / (below * unit.denominator)
    except OverflowError:
        return math.inf


def _doubt_rate(number: Decimal, header_unit: Fraction | None) -> str | None:
    if header_unit is None and number > _MILLI:
        choices = f"'{number} FIT', '{number}/y' or '{number}/h'"
        return f"is too high for a rate per hour; write its unit: {choices}"
    if header_unit and header_unit == _NAMED_RATES["fit"] and 0 < number < _MILLI:
        return f"is too low for a rate in FIT; write its unit: '{number}/h' or '{number} FIT'"
    return None


def _doubt_count(number: Decimal, header_unit: Fraction | None) -> str | None:
    """Notice a time that lost its type, and is a count of microseconds or the like."""
    return _NOT_HOURS.format(number) if header_unit is None and number >= 10**11 else None


def _doubt_duration(number: Decimal, header_unit: Fraction | None) -> str | None:
    # Nobody means centuries, except by a round number that stands for "never".
    if header_unit is None and 2_500_000 < number < 10**11 and not number % 3600:
        return _NOT_HOURS.format(number)
    return _doubt_count(number, header_unit)


def _doubt_short(number: Decimal, header_unit: Fraction | None) -> str | None:
    # Up to a year's days, only whole weeks are likelier to be hours than anything else.
    if header_unit is None and 0 < number <= 366 and number % int(WEEK):
        choices = f"'{number} months', '{number} years', '{number} days' or '{number} h'"
        return f"has no unit, and is very short as hours; write {choices}"
    return _doubt_count(number, header_unit)


def _doubt_interval(number: Decimal, header_unit: Fraction | None) -> str | None:
    return _doubt_short(number, header_unit) or _doubt_duration(number, header_unit)


def _doubt_life(number: Decimal, header_unit: Fraction | None) -> str | None:
    if header_unit is None and number < 100_000:
        return f"has no unit, and is short as hours; write '{number} years' or '{number} h'"
    return _doubt_count(number, header_unit)


def _doubt_share(number: Decimal, header_unit: Fraction | None, is_beta: bool) -> str | None:
    if header_unit is None and number > 100:
        return "is neither a fraction nor a percentage up to 100%; check the cell"
    # A coverage of 1 is common, but a beta of 1 is likelier to be a percentage.
    if header_unit is None and (number > 1 or (number == 1 and is_beta)):
        return f"has no percent sign; write '{number}%', or a fraction such as {number / 100}"
    if header_unit is not None and 0 < number < Decimal("0.5" if is_beta else "1.01"):
        choices = f"'{float(100 * number):g}%' or '{number}%'"
        return f"looks like a fraction under a percent header; write {choices}"
    return None


_TIME_UNITS = "hours, days, weeks, months or years"
RATE = Quantity(_rate_unit, "FIT, /h or /y", _doubt_rate)
LIFE = Quantity(_time_unit, _TIME_UNITS, _doubt_life, positive=True)
DURATION = Quantity(_time_unit, _TIME_UNITS, _doubt_duration, doubts_only_extremes=False)
INSTANT = replace(DURATION, doubt=_doubt_interval, in_months=True)
INTERVAL = replace(INSTANT, positive=True)
#: The hours of a whole fleet may well be centuries.
EXPOSURE = replace(INTERVAL, doubt=_doubt_short)
COVERAGE = Quantity(_share_unit, "% or a fraction", partial(_doubt_share, is_beta=False), most=1)
BETA = Quantity(_share_unit, "% or a fraction", partial(_doubt_share, is_beta=True), most=1)
PROBABILITY = Quantity(_share_unit, "a plain number", lambda *_: None, most=1)
NUMBER = Quantity(lambda _: None, "a plain number", lambda *_: None)
COUNT = Quantity(_piece, "a plain number", lambda *_: None)
MONEY = Quantity(_currency, "one currency throughout", lambda *_: None)
#: What is measured in time, and what in percent.
TIMES = (INTERVAL, INSTANT, LIFE, DURATION, EXPOSURE)
SHARES = (COVERAGE, BETA)


def unit_in_words(quantity: Quantity, unit: Fraction | None) -> str:
    """Say what a bare number is taken for under a header that gives this unit, or none."""
    usual = ("hours", "days", "weeks", "months", "years", "minutes", "/h", "/y", "FIT", "FPMH", "%")
    if named := next((name for name in usual if quantity.unit(name.lower()) == (unit or 1)), None):
        return named
    if quantity is RATE:
        return f"{float(unit or 1):g}/h"
    return "fraction" if quantity in SHARES else ""
