"""What a spreadsheet's number format says about its number. A `ValueError` says why it cannot."""

from __future__ import annotations

import math
import operator
import re
from decimal import ROUND_HALF_UP, Decimal
from functools import lru_cache
from typing import NamedTuple

#: Quoted or escaped text, padding, something in brackets, or any other one sign.
_TOKEN = re.compile(r'"([^"]*)"?|\\(.)|[_*].|\[([^\]]*)\]|(general|.)', re.IGNORECASE | re.DOTALL)
_CONDITION = re.compile(r"(<=|>=|<>|<|>|=) ?([-+]?[0-9]+\.?[0-9]*(?:e[-+]?[0-9]+)?)", re.IGNORECASE)
_COMPARE = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "<>": operator.ne,
}
_LONGEST = 255


class _Section(NamedTuple):
    """`signs` has the format's own signs, with `_TEXT` for each of the `texts` among them."""

    condition: tuple[str, float] | None
    signs: str
    texts: tuple[str, ...]


_TEXT, _GENERAL, _ELAPSED = "\0", "\1", "\2"


@lru_cache(maxsize=1024)
def _sections(code: str) -> tuple[_Section, ...]:
    texts: list[str] = []
    sections, condition, signs = [], None, ""
    for token in _TOKEN.finditer(code[:_LONGEST]):
        quoted, escaped, bracketed, sign = token.groups()
        if sign == ";":
            sections.append(_Section(condition, signs, tuple(texts)))
            condition, signs, texts = None, "", []
        elif bracketed is not None and (symbol := re.match(r"\$([^-]+)", bracketed)):
            # A currency's sign may be any text, and a locale may follow it.
            signs += _TEXT
            texts.append(symbol[1])
        elif bracketed is not None:
            if match := _CONDITION.fullmatch(bracketed):
                condition = match[1], float(match[2])
            signs += _ELAPSED * bool(re.fullmatch("h+|m+|s+", bracketed.lower()))
        elif sign and sign.lower() in ("general", "@"):
            signs += _GENERAL
        elif sign and (
            sign.lower() in "0#?.,%/ymdhs"
            or (re.fullmatch(r".*[0#?.]e?", signs) and sign in "eE+-" and _is_exponent(code, token))
        ):
            signs += sign.lower()
        elif text := quoted or escaped or sign:
            signs += _TEXT
            texts.append(text)
    return (*sections, _Section(condition, signs, tuple(texts)))


def _is_exponent(code: str, token: re.Match[str]) -> bool:
    start = token.start() - (token[0] in "+-")
    return bool(re.match(r"[eE][-+][0#?]", code[start:]))


def _section(code: str, value: float) -> _Section:
    sections = _sections(code)
    if not any(section.condition for section in sections):
        chosen = sections[1 if value < 0 and len(sections) > 1 else 0]
        return sections[2] if value == 0 and len(sections) > 2 else chosen
    for section in sections[:3]:
        if section.condition is None or _COMPARE[section.condition[0]](value, section.condition[1]):
            return section
    return _Section(None, _GENERAL, ())


def kind(code: str, value: float) -> str:
    """Tell a ``"date"``, a time of day (``"clock"``) and ``"elapsed"`` time from a ``"number"``."""
    signs = _section(code, value).signs
    if _ELAPSED in signs:
        return "elapsed"
    if re.search("[yd]", signs) or ("m" in signs and not re.search("[hs]", signs)):
        return "date"
    return "clock" if re.search("[hs]", signs) else "number"


def meaning(code: str, value: float) -> tuple[Decimal, str]:
    """Give the number that a cell stands for, and the unit that it shows."""
    _, signs, texts = _section(code, value)
    number = Decimal(repr(value))
    if _ELAPSED in signs:
        return Decimal(repr(round(24 * value, 9))), "h"
    if re.search(r"[0#?.],+(?![0#?,])", signs):
        raise ValueError(f"is shown in thousands by its format {code!r}; use a plain format")
    if signs.count("%") > 1:
        raise ValueError(f"is scaled twice by its format {code!r}; use a plain format")
    # Signs such as the slash of 0 /h are text too, unless they make a fraction.
    parts = iter(texts)
    marks = _TEXT if re.search(r"[0#?]/[0#?\0]", signs) else _TEXT + "/"
    unit = "".join(
        next(parts) if sign == _TEXT else sign for sign in signs if sign in marks
    ).strip()
    if not re.search(r"[^\W_]|%", unit):
        unit = ""
    return (number.scaleb(2), f"%{unit}") if "%" in signs else (number, unit)


def shown(code: str, value: float) -> str:
    """Write a number as its cell shows it, where it serves as a name."""
    _, signs, texts = _section(code, value)
    general = repr(value).removesuffix(".0")
    if (
        re.search(r"[e%/\2]|[0#?.],+(?![0#?,])", signs)
        or not math.isfinite(value)
        or abs(value) >= 1e15
    ):
        return general
    whole, _, fraction = signs.partition(".")
    places = min(len(re.findall("[0#?]", fraction)), 12)
    rounded = Decimal(repr(abs(value))).quantize(Decimal(1).scaleb(-places), ROUND_HALF_UP)
    digits, _, decimals = f"{rounded:f}".partition(".")
    decimals = decimals.rstrip("0").ljust(fraction.count("0"), "0")
    digits = digits.lstrip("0").rjust(whole.count("0"), "0")
    if "," in whole and digits:
        digits = re.sub(r"(?<=\d)(?=(?:\d{3})+$)", ",", digits)

    slots, parts, pieces = len(re.findall("[0#?]", whole)), iter(texts), []
    for sign in whole:
        if sign in "0#?":
            # The first slot takes all digits that the others have no room for.
            slots -= 1
            overflow = max(len(digits) - slots, 0)
            pieces.append(digits[:overflow])
            digits = digits[overflow:]
        elif sign in (_TEXT, _GENERAL):
            pieces.append(next(parts) if sign == _TEXT else general.lstrip("-"))
    pieces.append(f".{decimals}" if "." in signs else decimals)
    return ("-" if value < 0 else "") + "".join([*pieces, *parts])
