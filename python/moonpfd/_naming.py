"""The names under which classes are shown and pickled."""

from typing import TypeVar

_Class = TypeVar("_Class", bound=type)


def public(kind: _Class) -> _Class:
    """Make a class ``moonpfd.Name``."""
    kind.__module__ = "moonpfd"
    return kind


def stored(kind: _Class) -> _Class:
    """Make a private class that public objects hold ``moonpfd._Name``."""
    kind.__qualname__ = f"_{kind.__name__}"
    return public(kind)
