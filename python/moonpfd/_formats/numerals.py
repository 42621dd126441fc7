"""Numbers as people type them."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal

_SUPERSCRIPTS = re.compile("[⁻⁺⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_LOOKALIKES = str.maketrans(
    dict.fromkeys("−–—‑", "-") | dict.fromkeys("\u200b\u200e\u200f\ufeff", "") | {"’": "'"}
)
_NUMBER = re.compile(
    r"(?P<sign>[-+]?)(?P<digits>[.,]?[0-9](?:[0-9.,]|[ '](?=[0-9]{3}(?![0-9])))*)"
    r"(?:(?: ?e| ?[x×·*] ?10(?:\^|\*\*|(?=-)))(?P<exponent>[-+]?[0-9]{1,3}))?(?![0-9])"
)
_MOST_DIGITS = 100
_PLAIN = re.compile(r"[0-9]+\.[0-9]+e[-+]?[0-9]{1,3}|0\.[0-9]+")
#: Where the decimal mark is a point, this needs no further look.
_SIMPLE = re.compile(
    r"([0-9]{1,30}(?:\.[0-9]{1,30})?(?:e[-+]?[0-9]{1,3})?) ?([a-df-wyz%/][a-z/]*|)"
)
_THREE_DECIMALS = re.compile(r"\D\d{3}(?!\d)")
_SAME_DIGITS = str.maketrans("23456789", "1" * 8)
_EITHER_WAY = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_WRITTEN_WITH = {
    ".": re.compile(r"(?:[0-9]*|[1-9][0-9]{0,2}(?:[, '][0-9]{3})+)(?:\.[0-9]*)?"),
    ",": re.compile(r"(?:[0-9]*|[1-9][0-9]{0,2}(?:[. '][0-9]{3})+)(?:,[0-9]+)?"),
}


def tidy(text: str) -> str:
    """Reduce typographic variety: case, spaces, dashes, superscripts and full-width forms."""
    if not text.isascii():
        text = _SUPERSCRIPTS.sub(lambda match: f"^{match[0]}", text)
        text = unicodedata.normalize("NFKC", text).translate(_LOOKALIKES)
    return " ".join(text.lower().split())


def is_bare_number(text: str) -> bool:
    """Tell whether a text is a number and nothing else."""
    return bool(_NUMBER.fullmatch(tidy(text)))


def _possible_marks(number: re.Match[str]) -> list[str]:
    digits = number["digits"]
    if digits.isdigit():
        return [".", ","]
    if number["exponent"] and _EITHER_WAY.fullmatch(digits):
        return [digits[-4]]
    return [mark for mark, pattern in _WRITTEN_WITH.items() if pattern.fullmatch(digits)]


def decimal_marks(texts: Iterable[str]) -> set[str]:
    """Give the decimal marks that `texts` use beyond doubt."""
    marks = set()
    # Which digits a number has makes no difference, and few texts differ in more.
    for text in {text.translate(_SAME_DIGITS) for text in texts}:
        if _PLAIN.fullmatch(text):
            marks.add(".")
        elif (number := _NUMBER.match(tidy(text))) and len(
            possible := _possible_marks(number)
        ) == 1:
            marks.add(possible[0])
    return marks


def _either_way(text: str) -> re.Match[str] | None:
    number = _NUMBER.match(tidy(text)) if _THREE_DECIMALS.search(text) else None
    is_so = number and not number["exponent"] and _EITHER_WAY.fullmatch(number["digits"])
    return number if is_so else None


def ending_in_doubt(text: str) -> str:
    """Give the mark and the digits that end a number like 8,760, since they may be thousands."""
    return number["digits"][-4:] if (number := _either_way(text)) else ""


def unmistakable(text: str, mark: str) -> str:
    """Write a number like 8,760 so that it reads the same whatever stands beside it."""
    if not (number := _either_way(text)):
        return text
    digits, tidied = number["digits"], number.string
    clear = f"{digits}0" if digits[-4] == mark else digits[:-4] + digits[-3:]
    return number["sign"] + clear + tidied[number.end() :]


def likeness_key(name: str) -> tuple[str, ...]:
    """Give what names have in common that differ only in spaces, dashes or a footnote mark."""
    return tuple(re.findall(r"\d+|[^\d\s._-]+", tidy(_SUPERSCRIPTS.sub("", name))))


def split_number(text: str, mark: str | None) -> tuple[Decimal, str]:
    """Read the number that tidied `text` starts with, and give what follows it.

    `mark` is the decimal mark to assume in a number like 8,760, if one is known.
    """
    if (simple := _SIMPLE.fullmatch(text)) and (mark == "." or _PLAIN.fullmatch(simple[1])):
        return Decimal(simple[1]), simple[2]
    number = _NUMBER.match(text)
    marks = _possible_marks(number) if number else []
    if number is None or not marks:
        raise ValueError("is not a number; write it like 2.5e-6 or 8760")
    digits = number["digits"]
    if text[number.end() :].lstrip().startswith("^"):
        raise ValueError("ends in a superscript; remove the footnote mark, or write it like 1e3")
    if len(digits) > _MOST_DIGITS:
        raise ValueError("has too many digits for a number")
    if _EITHER_WAY.fullmatch(digits) and len(marks) > 1:
        if mark is None:
            whole, decimals = digits[:-4], digits[-3:]
            raise ValueError(
                f"could be decimals or thousands; write {whole}{decimals} or {whole}.{decimals}0"
            )
        marks = [mark]
    plain = re.sub(f"[^0-9{marks[0]}]", "", digits).replace(",", ".")
    return Decimal(f"{number['sign']}{plain}e{number['exponent'] or 0}"), text[
        number.end() :
    ].strip()
