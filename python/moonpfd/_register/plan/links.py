"""The groups that must be tested together, because they have a device in common."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import lru_cache
from statistics import fmean
from typing import TypeAlias, TypeVar

from ..._importer.tags import devices_in, near_keys
from ..._plant.model import Channel, Model, Series, Shared
from ..._plant.part import distinct_parts
from ..._plant.roles import channels_of

#: A function's position, and that of one of its groups.
GroupAt: TypeAlias = tuple[int, int]

_Item = TypeVar("_Item", bound=Hashable)


@lru_cache(maxsize=4096)
def device_keys(tag: str | None) -> tuple[str, ...]:
    """Give the devices that a tag names. Near-equal ones are one, which only binds a plan more."""
    return tuple(near_keys(devices_in(tag)))


def devices_of(group: Model) -> set[str]:
    """Give the keys of the devices that a group names. What is shared is one, by any name."""
    shared = [part.name for part in distinct_parts(group) if isinstance(part, Shared) and part.name]
    named = (key for channel in channels_of(group) for key in device_keys(channel.name))
    return {*named, *near_keys(shared)}


class Shares:
    """How much of a channel's tests are its own, so that a device's tests count once in all."""

    def __init__(self, models: Iterable[Series]) -> None:
        self._groups, self._channels = Counter[str](), Counter[str]()
        for group in (group for model in models for group in model.members):
            keys = [key for channel in channels_of(group) for key in device_keys(channel.name)]
            self._channels.update(keys)
            self._groups.update(set(keys))

    def of(self, channel: Channel, by_cost: bool) -> float:
        """Give a channel's share. The parts of one assembly are one test, but each has its cost."""
        keys, mentions = device_keys(channel.name), self._groups if by_cost else self._channels
        return fmean(1 / mentions[key] for key in keys) if keys else 1.0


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
