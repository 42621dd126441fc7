"""The place of a bad element, as an error's message gives it."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Located:
    """A message that begins with what is at fault and its index."""

    #: An argument's name, or else a word for a whole design or system.
    subject: str
    index: list[int]
    rest: str

    def at(self, places: Iterable[object]) -> str:
        """Give the message with other places for its index."""
        return f"{self.subject}[{', '.join(map(str, places))}]{self.rest}"


def located(error: ValueError, names: Iterable[str] = ()) -> Located | None:
    """Take an error's message apart. A subject with brackets of its own must be among `names`."""
    subjects = "|".join([*map(re.escape, sorted(names, key=len, reverse=True)), ".+?"])
    found = re.match(rf"({subjects}) ?\[(\d+(?:, \d+)*)\]", str(error))
    if found is None:
        return None
    return Located(found[1], list(map(int, found[2].split(", "))), str(error)[found.end() :])
