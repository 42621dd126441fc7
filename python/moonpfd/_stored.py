"""What lets a pickle open in every later release.

A pickle names each class by its module. Ours all give ``moonpfd``, so they are free to move.
Release 0.1 gave their private modules, and those that are gone have stand-ins here.
"""

import sys
from importlib import import_module
from types import ModuleType

#: For each module of 0.1 that is gone, its classes and the modules that hold them now.
_MOVED: dict[str, dict[str, str]] = {
    "_files": {},
    "_files.cells": dict.fromkeys(("Percent", "Uncomputed"), "_formats.cells"),
    "_files.problems": dict.fromkeys(("InputError", "Problem"), "_problems"),
    "_files.records": {"Records": "_importer.logs.reader"},
    "_files.register": {"Register": "_register.register", "SafetyFunction": "_register.function"},
    "_files.results": dict.fromkeys(("FunctionResult", "GroupResult"), "_register.function_result"),
    "_files.source": {"Source": "_importer.source"},
}


class _StandIn(ModuleType):
    def __getattr__(self, name: str) -> object:
        home = _MOVED[self.__name__.partition(".")[2]].get(name)
        if home is None:
            raise AttributeError(f"module {self.__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"moonpfd.{home}"), name)


def register_old_modules() -> None:
    """Let `pickle` import the modules of 0.1."""
    for old in _MOVED:
        sys.modules.setdefault(f"moonpfd.{old}", _StandIn(f"moonpfd.{old}"))
