"""What a tag names. Registers, logs, plans, follow-ups and reports all go by this."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

from .._formats.numerals import likeness_key, tidy
from .._typed.table import TypedColumns

_SEPARATOR = re.compile(r"\s*(?:[,;/&+]|\sand\s|\sund\s)\s*", re.IGNORECASE)
_WHOLE_TAG = re.compile(r".*[^\W\d_].*\d.*")
_TAG_AMONG_WORDS = re.compile(r"\w*[^\W\d_]{2}[-_]?\d[\w-]*")
_RANGE = re.compile(r"(.*\d[ _-]?)([A-Z]) ?(?:-|–|\.\.+|to) ?([A-Z])")
#: A tag as what comes before its last number, that number, and any letters after it.
_ENDING = re.compile(r"(.*?)(\d+)(?:([ _./-]?)([^\W\d_]{1,2}))?")
_SHORT = re.compile(r"(\d*)[ -]?([^\W\d_]{0,2})")
_SEVERAL = re.compile(r"[,;/&+]|\b(and|to)\b|\d[a-z] ?(-|\.\.) ?[a-z]$|\d ?x\b")
#: What slips of the pen change, each with what it is made into. They run over all names at once.
_SLIPS = (
    (re.compile(r"</?[a-z]{1,6}>|&nbsp;|\x1b\[[\d;]{0,12}m"), ""),
    (re.compile(r"\^[-+\d]+$|[*†?!#'\"]+", re.MULTILINE), ""),
    (re.compile(r"o(?<=\do)(?![^\W\d_])|o(?<=-o)(?=o*\d)"), "0"),
    (re.compile(r"[il](?<=-.)(?=\d\d)"), "1"),
    (re.compile(r" n[or]\.? ?(?=\d)"), " "),
    (re.compile(r"[-_.,;:/\\()\[\] ]+"), " "),
    (re.compile(r"0(?<!\d0)0*(?=\d)"), ""),
    (re.compile(r" (?<!\d )| (?!\d)"), ""),
)
#: Cyrillic and Greek letters whose capitals look like Latin ones.
_LOOKALIKES = str.maketrans("авекмнорстхѕіαβεζηικμνορτχ", "abekmhopctxsiabezhikmnoptx")
#: No tag of a plant is this long, and the patterns above would be slow on it.
_LONGEST = 2000


def names_a_device(tag: str) -> bool:
    """Tell a tag such as "XV-101" from a word such as "Solenoid", which names no one device."""
    return any(map(str.isdigit, tag))


def may_name_several(tidied: str) -> bool:
    """Tell whether a text has any sign of a list, even of one that `tags_in` cannot write out."""
    return bool(_SEVERAL.search(tidied))


# A log by date comes back to each tag only after all the others, so this must hold them all.
@lru_cache(maxsize=2**18)
def tag_key(tag: str) -> str:
    """Give what all spellings of one tag have in common."""
    return " ".join(likeness_key(tag))


def tags_in(cell: str) -> list[str]:
    """Give the tags in a cell, such as ``PT-1A/B/C``, in full. Any other text is one tag."""
    if len(cell) > _LONGEST:
        return [cell]
    if (run := _RANGE.fullmatch(cell)) and run[2] < run[3]:
        return [run[1] + chr(code) for code in range(ord(run[2]), ord(run[3]) + 1)]
    first, *others = (part for part in _parts(cell) if part or not cell.strip(",;/&+ "))
    if not names_a_device(first):
        return [cell]
    # In PT-1/A/B, the first stroke is part of the tag.
    if others and first[-1].isdigit() and others[0].isalpha() and f"{first}/{others[0]}" in cell:
        first += f"/{others.pop(0)}"
    tags = [first]
    for part in others:
        tag = part if _WHOLE_TAG.fullmatch(part) else _after(tags[-1], part)
        if tag is None or tag in tags:
            return [cell]
        tags.append(tag)
    return tags if len(tags) > 1 else [cell]


def devices_in(cell: str | None) -> list[str]:
    """Give the devices that a cell names. A word names none."""
    return tags_in(cell) if cell and names_a_device(cell) else []


def slip_keys(names: Sequence[str]) -> list[str]:
    """Give what tidied names have in common that differ only by a slip."""
    text = "\n".join(names)
    if not text.isascii():
        text = text.translate(_LOOKALIKES)
    for slip, mended in _SLIPS:
        text = slip.sub(mended, text)
    return text.split("\n")


def near_keys(tags: Sequence[str]) -> list[str]:
    """Give what tags have in common that differ by no more than a slip, as SOV-1 and SOV-001 do."""
    return slip_keys(list(map(tidy, tags))) if tags else []


def with_devices(typed: TypedColumns) -> TypedColumns:
    """Add the devices that each tag names, with their `near_keys`."""
    named = {tag: devices for tag in typed.distinct.get("tag", ()) if (devices := devices_in(tag))}
    keys = iter(near_keys([device for devices in named.values() for device in devices]))
    keyed = {tag: tuple(zip(devices, keys, strict=False)) for tag, devices in named.items()}
    return replace(typed, devices=keyed)


def _parts(cell: str) -> list[str]:
    words = cell.split()
    return (
        words if words and all(map(_TAG_AMONG_WORDS.fullmatch, words)) else _SEPARATOR.split(cell)
    )


def _after(before: str, part: str) -> str | None:
    """Write out a tag of which only the end is given, after the one `before` it."""
    ending, short = _ENDING.fullmatch(before), _SHORT.fullmatch(part)
    if ending is None or short is None:
        return None
    stem, number, gap, letters = (group or "" for group in ending.groups())
    digits, mark = short.groups()
    if not digits:
        return f"{stem}{number}{gap}{mark}" if letters else None
    if bool(mark) != bool(letters):
        return None
    # PT-101/2 are PT-101 and PT-102.
    return f"{stem}{number[: -len(digits)]}{digits}{gap}{mark}"
