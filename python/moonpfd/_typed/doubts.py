"""A second way to read a function, which the importer hands on beside the first."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from .._naming import stored


@stored
class Doubt(NamedTuple):
    """The other reading is kept as changes to the first, so it follows a plan's new intervals."""

    #: The catalogue's sentence for it, which says how to settle it, and that sentence's fields.
    code: str
    fields: Mapping[str, Any]
    #: The column that raises it, and the lines of a mapping that would settle it.
    column: str
    mapping: str = ""
    #: The number of its row, which it has once it is given to a function.
    row: int = 0
    #: By a row's place, what stands there instead: for each row to come, the cells that differ.
    in_place_of: Mapping[int, Sequence[Mapping[str, Any]]] = {}
    #: Other values for the function's own columns, such as its targets.
    of_function: Mapping[str, Any] | None = None
    #: Typed rows that the function may have too, as they were read.
    more_rows: Sequence[Any] = ()
    #: Whether the first reading is the less favourable, so that a miss by it may be the misreading.
    is_cautious: bool = False
