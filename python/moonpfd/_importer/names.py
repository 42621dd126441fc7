"""Names that may not be what they seem: one function or device, and no other.

Half of a function looks safer than the whole, and a failure under a tag of its own is never
counted. So such a name is refused, until `name_confirmed` or a mapping's words settle it.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from . import mapping_hints
from .tags import slip_keys
from .wording import DITTO_WORDS, ROLES

_DIGIT = re.compile(r"\d")
_WORD = re.compile(r"(?<!\S)[^\W\d_]{3,}(?!\S)")
_CONTINUED = re.compile(
    r"(?<![^\W\d_])(cont(inued|inuation|'?d)?|ctd|forts(etzung)?|suite|(part|page|sheet) ?\d+"
    r"( of \d+)?|\d of \d)(?![^\W_])"
)
#: Where a number ends and something else follows: a list, a bracket or a word.
_BREAK = re.compile(r"\d[^\W\d_]?(?= *[,;/&+(\[:]|[ _-]+[^\W\d_]{3}| (?:to|und) )")
_LISTING = re.compile(r" *(?:[,;/&+|]|\.\.+| and | to | und ) *")
_PLAIN = re.compile(r"[^\W\d_]*[-_.]?\d[\d._-]*[^\W\d_]{0,2}")
_AS_ABOVE = re.compile(
    r"(same|as|see|like)( as)?( the)? (above|before|prev(ious)?|last|sif|loop|function|tag)"
    r"|do|dito|desgl|[-^?\"'→ ]*"
)
_NOTE = re.compile(r"(notes?|nb|n\.b\.|remarks?|comments?|see|todo)[ :].|[*(].*\w \w")
_FOR_SEVERAL = re.compile(
    r"(all|both|common|shared|various|general)( (to|for|by))?( all)?"
    r"( (sifs?|functions?|loops?|tags?))?"
)


class Doubt(NamedTuple):
    """A name in doubt and the others that its rows may belong to, by their positions."""

    name: int
    #: It completes a sentence that begins with the name. ``{}`` stands for the first other.
    reason: str
    others: tuple[int, ...] = ()
    #: Whether it may stand for several, so that no one other name can take its place.
    is_list: bool = False

    @property
    def same_as(self) -> int | None:
        """The one name that it may be."""
        return self.others[0] if len(self.others) == 1 and not self.is_list else None


def is_identifier(name: str) -> bool:
    """Tell a code, such as "SIF-101" or "Loop 12", from words."""
    return bool(_DIGIT.search(name)) and (" " not in name or len(_WORD.findall(name)) < 2)


def out_of_series(names: Sequence[str]) -> list[int]:
    """Find the names that are not of one series with the name before, as "SIF-2" is with "PT-1A".

    Names that are words, and no codes, are all of one series.
    """
    text = "\n".join(names)
    stems = re.sub(r"(?m)(?<=\d)[ -]?[^\W\d_]$", "", text)
    forms = re.sub(r"\d+", "9", re.sub(r"[^\W\d_]+", "a", stems)).split("\n")
    numbers, spelt = re.sub(r"[^\d\n]+", " ", stems).split("\n"), stems.split("\n")
    return [
        i
        for i in range(1, len(names))
        if (forms[i] != forms[i - 1] or (numbers[i] == numbers[i - 1] and spelt[i] != spelt[i - 1]))
        and (is_identifier(names[i]) or is_identifier(names[i - 1]))
    ]


def doubts(names: Sequence[str]) -> Iterator[Doubt]:
    """Find the names that nearly equal, continue or list others. All are tidied, and differ."""
    if len(names) < 2:
        return
    first_of: dict[str, int] = {}
    for i, key in enumerate(slip_keys(names)):
        if (first := first_of.setdefault(key or names[i], i)) != i:
            yield Doubt(i, "is almost {}; spell them alike or apart", (first,))
    yield from _without_prefix(first_of)
    yield from _with_letters_swapped(first_of)
    stems: dict[str, int] = {}
    for i, name in enumerate(names):
        if not _PLAIN.fullmatch(name) and (doubt := _of_its_words(i, name, first_of, stems)):
            yield doubt


def _without_prefix(first_of: dict[str, int]) -> Iterator[Doubt]:
    """Notice "101" beside "SIF-101"."""
    if numbers := {key: i for key, i in first_of.items() if key.isdigit()}:
        for key, i in first_of.items():
            if (found := re.fullmatch(r"[^\W\d_]{2,}(\d+)", key)) and found[1] in numbers:
                yield Doubt(numbers[found[1]], "is almost {}; spell them alike or apart", (i,))


def _with_letters_swapped(first_of: dict[str, int]) -> Iterator[Doubt]:
    """Notice "SFI-101" beside "SIF-101"."""
    prefixes: dict[str, set[str]] = {}
    for prefix in set(re.findall(r"(?m)^[^\W\d_]{3,5}(?=\d)", "\n".join(first_of))):
        prefixes.setdefault("".join(sorted(prefix)), set()).add(prefix)
    for alike in (each for each in prefixes.values() if len(each) > 1):
        numbers: dict[str, int] = {}
        for key, i in first_of.items():
            if key.startswith(tuple(alike)):
                first = numbers.setdefault(key[len(min(alike)) :], i)
                if first != i:
                    yield Doubt(i, "is almost {}; spell them alike or apart", (first,))


def _of_its_words(
    i: int, name: str, first_of: dict[str, int], stems: dict[str, int]
) -> Doubt | None:
    def others(parts: list[str]) -> tuple[int, ...]:
        found = (first_of.get(key, i) for key in slip_keys(parts)) if parts else ()
        return tuple(dict.fromkeys(other for other in found if other != i))

    bare = name.strip("()[]-. ")
    if bare in DITTO_WORDS or _AS_ABOVE.fullmatch(bare) or _CONTINUED.fullmatch(bare):
        return Doubt(i, "seems to stand for the name above; write that name", (i - 1,) if i else ())
    if _NOTE.match(name):
        return Doubt(i, "seems to be a note, and no name; move it", (i - 1,) if i else ())
    if _FOR_SEVERAL.fullmatch(bare):
        return Doubt(i, "seems to stand for several; give each of them its own row")
    parts = _LISTING.split(name)
    if len(parts) > 1 and (listed := others([part for part in parts if is_identifier(part)])):
        return Doubt(i, "seems to list {}; give each of them its own row", listed, is_list=True)

    continues = "seems to continue {}; give all its rows one name"
    starts = [name[: end.end()] for end in _BREAK.finditer(name)]
    inside = [word for word in name.split() if not word.isdigit() and len(name) - len(word) > 3]
    if found := others([part for part in starts + inside if is_identifier(part)]):
        return Doubt(i, continues, found)
    stem = _CONTINUED.sub("", name)
    if starts and ROLES.issuperset(re.findall(r"\w+", stem[len(starts[0]) :])):
        stem = starts[0]
    if stem != name:
        (key,) = slip_keys([stem])
        if (first := first_of.get(key, stems.setdefault(key, i))) != i:
            return Doubt(i, continues, (first,))
    return None


def settling_lines(column: str, name: str, other: str | None) -> str:
    """Give the lines of a mapping that make a name another or, without that, confirm it."""
    if other is None:
        question = mapping_hints.filled("name_confirmed", **{column: name})
        return f'{question}  # "yes" only if this is one of its own'
    return mapping_hints.as_word(
        name, other, "or, if it is one of its own, [[fill]] its name_confirmed"
    )
