"""One safety function of a register."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, NamedTuple, cast

from .._importer.registers.device_counts import device_doubts
from .._importer.tags import with_devices
from .._naming import public
from .._plant.from_engine import model_of
from .._plant.model import Series
from .._typed.rows import FunctionRows
from .._typed.table import TypedColumns
from .columnar import Review, described_to_engine


class Position(NamedTuple):
    """Where a row stands in its function's model."""

    member: int
    #: The first leg that has its device, and which part of that leg it is.
    leg: int
    part: int
    #: Whether the row is the whole member.
    is_whole: bool


class Built(NamedTuple):
    """The model that some rows describe."""

    model: Series
    mission: float | None
    positions: list[Position]


def built(rows: FunctionRows) -> Built:
    """Make the classes of the model that the engine builds from some rows."""
    ((node, mission, lines),) = described_to_engine([rows]).models()
    return Built(cast("Series", model_of(node)), mission, [Position(*line) for line in lines])


def positions_of(rows: FunctionRows) -> list[Position]:
    """Tell where each row stands in its model, without making that model's classes."""
    return [Position(*line) for line in described_to_engine([rows]).models()[0][2]]


class _GivenOrOfRows:
    """The field `model`: the one that was given or, for None, that of the function's rows.

    The engine judges the rows themselves, so only a caller who asks pays for the classes.
    """

    def __get__(self, function: SafetyFunction | None, owner: type | None = None) -> Any:
        if function is None:
            return self
        state = vars(function)
        if state["model"] is None and "_model_of_rows" not in state:
            state["_model_of_rows"] = built(state["_rows"]).model
        return state["model"] or state["_model_of_rows"]

    def __set__(self, function: SafetyFunction, model: Series | None) -> None:
        vars(function)["model"] = model


@public
@dataclass(frozen=True)
class SafetyFunction:
    """One function of a register.

    Attributes
    ----------
    sif : str
        Its name.
    model : Series
        Its groups, each a named `Vote` or `FixedPFD`.
    mission : float or None
        In hours. Where the register gives none, it is the longest lifetime if every device has
        one, and otherwise None, for the long run.
    target_sil : int or None
        The SIL that it must reach.
    rows : tuple of int
        Its rows in the file.
    target_rrf, target_pfd, target_pfh : float or None
        Other targets, all of which it must meet.
    demand : str
        ``"low"`` or ``"high"``.
    """

    sif: str
    model: Series
    mission: float | None
    target_sil: int | None
    rows: tuple[int, ...]
    target_rrf: float | None = None
    target_pfd: float | None = None
    target_pfh: float | None = None
    demand: str = "low"
    #: The rows that it was made from. Its other fields may have been replaced since.
    _rows: FunctionRows | None = field(default=None, repr=False, compare=False)

    def __setstate__(self, state: dict[str, Any]) -> None:
        rows = state.get("_rows")
        if rows is not None and rows.doubts is None:  # Release 0.3 did not count devices.
            (doubts,) = device_doubts(with_devices(TypedColumns.of([rows])))
            state = state | {"_rows": rows._replace(doubts=doubts)}
        vars(self).update(state)

    def __getstate__(self) -> dict[str, Any]:
        return {
            name: each for name, each in vars(self).items() if name in self.__dataclass_fields__
        }


# Set afterwards, or `dataclass` would take it for a default.
SafetyFunction.model = cast("Series", _GivenOrOfRows())


def function_of(rows: FunctionRows, review: Review) -> SafetyFunction:
    """Make the function of some rows, in which the engine has found no fault."""
    return SafetyFunction(
        rows.sif,
        cast("Series", None),
        review.mission,
        rows.target_sil,
        tuple([row.row for row in rows.rows]),
        rows.target_rrf,
        rows.target_pfd,
        rows.target_pfh,
        review.demand,
        rows,
    )


def is_as_made(function: SafetyFunction) -> bool:
    """Tell whether a function is still just its rows. `dataclasses.replace` gives it a model."""
    return vars(function)["model"] is None
