"""Tags of a log that are in no function, but nearly equal one that is."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence

from .._formats.numerals import tidy
from .._importer.logs.tags import are_alike
from .._importer.names import kinships

#: Where more tags than this have the same numbers, these tell nothing.
_MOST_WITH_ONE_NUMBER = 30


def near_equal(strangers: Sequence[str], known: Sequence[str]) -> list[tuple[str, str]]:
    """Pair the log's tags with those of the register for which they may have been meant."""
    if not strangers:
        return []
    spelt = {tidy(tag): tag for tag in (*strangers, *known)}
    names, is_known = list(spelt), set(map(tidy, known))
    pairs = [(names[kin.name], names[other]) for kin in kinships(names) for other in kin.others]
    by_numbers = defaultdict(list)
    for name in sorted(is_known):
        by_numbers[_numbers_in(name)].append(name)
    for name in (name for name in names if name not in is_known):
        if len(others := by_numbers[_numbers_in(name)]) <= _MOST_WITH_ONE_NUMBER:
            pairs += [(name, other) for other in others if are_alike(name, other)]
    across = [pair for pair in pairs if (pair[0] in is_known) != (pair[1] in is_known)]
    ordered = (pair[::-1] if pair[0] in is_known else pair for pair in across)
    return sorted({(spelt[stranger], spelt[other]) for stranger, other in ordered})


def _numbers_in(name: str) -> str:
    """Give a tag's digits in order of size, so that two swapped ones make no difference."""
    return "".join(sorted(re.sub(r"\D|(?<!\d)0+", "", name)))
