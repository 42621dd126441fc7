"""The classes of a model that the engine has built."""

from __future__ import annotations

from typing import Any

from .. import _core
from .model import MODELS, Model, ProofTest

_CLASSES = {kind.__name__: kind for kind in MODELS}


def model_of(root: _core.Node) -> Model:
    """Make the model, in which copies and shared parts are one object, as in the engine."""
    known: dict[int, Model] = {}

    def made(node: _core.Node) -> Model:
        identity, name, fields = _core.fields_of(node)
        if identity not in known:
            if "tests" in fields:
                fields["tests"] = [ProofTest(**test) for test in fields["tests"]]
            if "members" in fields:
                fields["members"] = list(map(made, fields["members"]))
            if "member" in fields:
                fields["member"] = made(fields["member"])
            # As from a pickle, without warnings: a register's notes have said it all.
            model: Any = object.__new__(_CLASSES[name])
            model.__setstate__(fields)
            vars(model)["_named"] = {}
            known[identity] = model
        return known[identity]

    return made(root)
