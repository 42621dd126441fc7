"""How a long job tells its caller how far it has come."""

from collections.abc import Callable, Iterable, Iterator
from typing import TypeAlias, TypeVar

#: Takes the name of a stage, how much of it is done, and how much there is, if that is known.
Progress: TypeAlias = Callable[[str, int, int | None], None]

T = TypeVar("T")


def reporting(
    items: Iterable[T], stage: str, total: int | None, progress: Progress | None
) -> Iterator[T]:
    """Pass items on, and tell `progress` about every so many."""
    return iter(items) if progress is None else _reported(items, stage, total, progress)


def _reported(items: Iterable[T], stage: str, total: int | None, progress: Progress) -> Iterator[T]:
    for done, item in enumerate(items):
        if done % 2000 == 0:
            progress(stage, done, total)
        yield item
