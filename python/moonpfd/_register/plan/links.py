"""The groups that must be tested together, because they have a device in common."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import TypeAlias, TypeVar

from ..._importer.tags import names_a_device, tag_key
from ..._plant.model import Channel, Model, Shared
from ..._plant.part import distinct_parts
from ..._plant.roles import channels_of

#: A function's position, and that of one of its groups.
GroupAt: TypeAlias = tuple[int, int]

_Item = TypeVar("_Item", bound=Hashable)


def tag_of(channel: Channel) -> str | None:
    """Give the key of a channel's tag, if that names one device and not a kind."""
    return tag_key(channel.name) if channel.name and names_a_device(tag_key(channel.name)) else None


def tags_in(group: Model) -> set[str]:
    """Give the keys of the devices that a group names. What is shared is one, by any name."""
    shared = (part.name for part in distinct_parts(group) if isinstance(part, Shared))
    return {tag for each in channels_of(group) if (tag := tag_of(each))} | set(
        map(tag_key, filter(None, shared))
    )


def connected(sets: Iterable[Sequence[_Item]]) -> Iterator[list[_Item]]:
    """Join the sets that have an item in common, by the union-find of Galler and Fisher (1964)."""
    parent: dict[_Item, _Item] = {}

    def root(item: _Item) -> _Item:
        while parent.setdefault(item, item) != item:
            parent[item] = parent[parent[item]]
            item = parent[item]
        return item

    for items in sets:
        for item in items:
            parent[root(item)] = root(items[0])
    joined: dict[_Item, list[_Item]] = {}
    for item in list(parent):
        joined.setdefault(root(item), []).append(item)
    yield from joined.values()
