"""Notice one named device in two different branches, where it counts as two."""

from __future__ import annotations

from collections import Counter
from typing import Any

from .._notes import note
from .._warnings import ModelWarning, warn

#: For each named part, by identity: the part, and the members among which it first stood.
Places = dict[int, tuple[Any, tuple[Any, ...] | None]]


def named_places(members: tuple[Any, ...], *, warns: bool) -> Places:
    """Gather the named parts among `members` and inside them."""
    places: Places = {}
    twice: dict[int, Any] = {}
    for member in {id(member): member for member in members}.values():
        own = [(id(member), (member, members))] if member._own_name is not None else []
        for key, place in (*own, *member._places.items()):
            first = places.setdefault(key, place)
            if not _are_copies(first[1], place[1]):
                twice[key], places[key] = place[0], (place[0], None)
    if twice and warns:
        warn(note("in_two_branches", (part.name for part in twice.values())), ModelWarning)
    return places


def _are_copies(first: tuple[Any, ...] | None, second: tuple[Any, ...] | None) -> bool:
    """Like legs hold copies, as ``[leg] * 2`` does. None is a place that was warned of."""
    return first is second or first is None or second is None or Counter(first) == Counter(second)
