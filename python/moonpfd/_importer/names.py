"""Names that may not be what they seem: one function or device, and no other.

Half of a function looks safer than the whole, and a failure under a tag of its own is never
counted. A name only raises the question. Its reader answers it by the rows.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from enum import StrEnum
from typing import NamedTuple

from .._formats.numerals import is_bare_number, tidy
from . import mapping_hints
from .tags import slip_keys, tags_in
from .wording import DITTO_WORDS

_DIGIT = re.compile(r"\d")
_WORD = re.compile(r"(?<![\w-])[^\W\d_]{3,}(?![\w-])")
CONTINUED = re.compile(
    r"(?<![^\W\d_])(cont(inued|inuation|'?d)?|ctd|forts(etzung)?|suite|(part|page|sheet) ?\d+"
    r"( of \d+)?|\d of \d)(?![^\W_])"
)
#: Where a number ends and something else follows: a bracket, a mark or a word.
_BREAK = re.compile(r"\d[^\W\d_]?(?= *[,;/&+(\[:]|[ _-]+[^\W\d_]{2})")
_LISTING = re.compile(r" *(?:[,;/&+|]| and | und ) *")
#: Two numbers after one prefix, with dots, a mark or a word of any language between them.
_RANGE = re.compile(r"(.*?)(?<!\d)(\d{1,9}) ?(\.\.+|[-~:÷→]| [^\W\d_]{1,7} ) ?(\1)?(\d{1,9})")
_LONGEST_RANGE = 1000
_PLAIN = re.compile(r"[^\W\d_]*[-_.]?\d+(\.\d+)*[-_.]?[^\W\d_x]?")
_FOR_SEVERAL = re.compile(
    r"(all|both|common|shared|various|general)( (to|for|by))?( all)?"
    r"( (sifs?|functions?|loops?|tags?))?"
)


class Relation(StrEnum):
    """What a name may be to others. It completes a sentence, in which ``{}`` is the first."""

    SLIP = "is almost {}"
    CONTINUES = "seems to continue {}"
    EXTENDS = "extends {}"
    LISTS = "seems to list {}"
    FOR_SEVERAL = "seems to stand for several"
    DESCRIBES = "seems to describe or complete {}"
    SIBLING = "seems to be of one loop with {}"


class Kinship(NamedTuple):
    """A name and the others that its rows may belong to, by their positions."""

    name: int
    relation: Relation
    others: tuple[int, ...] = ()


def is_identifier(name: str) -> bool:
    """Tell a code, such as "SIF-101" or "Loop 12", from words."""
    return bool(_DIGIT.search(name)) and (" " not in name or len(_WORD.findall(name)) < 2)


def kinships(names: Sequence[str]) -> Iterator[Kinship]:
    """Find the names that nearly equal, continue or list others. All are tidied, and differ."""
    if len(names) < 2:
        return
    first_of: dict[str, int] = {}
    for i, key in enumerate(slip_keys(names)):
        if (first := first_of.setdefault(key or names[i], i)) != i:
            yield Kinship(i, Relation.SLIP, (first,))
    # "101" beside "SIF-101".
    for key, i in first_of.items() if any(map(str.isdigit, first_of)) else ():
        if (found := re.fullmatch(r"[^\W\d_]{2,}(\d+)", key)) and found[1] in first_of:
            yield Kinship(first_of[found[1]], Relation.SLIP, (i,))
    stems: dict[str, int] = {}
    spelt = set(names)
    for i, name in enumerate(names):
        if not _PLAIN.fullmatch(name) and (kin := _of_its_words(i, name, spelt, first_of, stems)):
            yield kin


def _of_its_words(
    i: int, name: str, spelt: set[str], first_of: dict[str, int], stems: dict[str, int]
) -> Kinship | None:
    def others(parts: list[str]) -> tuple[int, ...]:
        parts = list(filter(is_identifier, parts))
        found = (first_of.get(key, i) for key in slip_keys(parts)) if parts else ()
        return tuple(dict.fromkeys(other for other in found if other != i))

    bare = name.strip("()[]-. ")
    if bare in DITTO_WORDS or CONTINUED.fullmatch(bare) or not bare.strip("^?\"'→"):
        return Kinship(i, Relation.CONTINUES, (i - 1,)) if i else Kinship(i, Relation.FOR_SEVERAL)
    if _FOR_SEVERAL.fullmatch(bare):
        return Kinship(i, Relation.FOR_SEVERAL)
    if listed := others(_listed(name, spelt)):
        return Kinship(i, Relation.LISTS, listed)
    if (stem := CONTINUED.sub("", name)) != name:
        (key,) = slip_keys([stem])
        if (first := first_of.get(key, stems.setdefault(key, i))) != i:
            return Kinship(i, Relation.CONTINUES, (first,))
    starts = [name[: end.end()] for end in _BREAK.finditer(name)]
    inside = [word for word in name.split() if not word.isdigit() and len(name) - len(word) > 3]
    ends = [rest for rest in name.split("-", 1)[1:] if rest in spelt and name[0].isalpha()]
    found = others(starts + inside + ends)
    return Kinship(i, Relation.EXTENDS, found[-1:]) if found else None


def _listed(name: str, spelt: set[str]) -> list[str]:
    """Write out a list, such as "SIF-101/102" or "SIF-101..103, SIF-105"."""
    parts = _LISTING.split(name)
    ranges = [member for part in parts for member in _in_range(part, spelt)]
    in_full = list(map(tidy, tags_in(name.upper()))) if len(parts) > 1 or name[-2:-1] == "-" else []
    return ranges + (parts + in_full if len(parts) > 1 or len(in_full) > 1 else [])


def _in_range(name: str, spelt: set[str]) -> list[str]:
    name = re.sub(r"(?<=\d)[x*]{1,2}$", lambda x: f"{'0' * len(x[0])}..{'9' * len(x[0])}", name)
    if len(name) > 100 or not (found := _RANGE.fullmatch(name)):
        return []
    prefix, low, between, again, high = found.groups()
    if prefix + low not in spelt and (single := re.sub(r"'?s $", "-", prefix)) + low in spelt:
        prefix = single  # "SIFs 101-103"
    # A dash also joins the parts of one code.
    if between == "-" and not {prefix + low, prefix + high} <= spelt:
        return []
    first, last = int(low), int(high if again else low[: -len(high)] + high)
    is_range = first < last < first + _LONGEST_RANGE
    return [f"{prefix}{n}" for n in range(first, last + 1)] if is_range else []


def settling_lines(column: str, name: str, other: str | None) -> str:
    """Give the lines of a mapping that make a name another or, without that, confirm it."""
    # [words] would change every figure that is written as such a name is.
    if other is None or (is_bare_number(name) and name.count(".") < 2):
        question = mapping_hints.filled("name_confirmed", **{column: name})
        return f'{question}  # "yes" only if this is one of its own'
    return mapping_hints.as_word(name, other, "or [[fill]] its name_confirmed, if it is its own")
