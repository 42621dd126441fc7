"""All that there is of a register once it has been read. Times are in hours."""

from __future__ import annotations

from collections import namedtuple
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, Self

from .._naming import stored
from .columns import OF_ROWS
from .doubts import Doubt

#: Pickles of release 0.3 hold these by position. Later ones give the names, so this never grows.
_BY_POSITION = """place row group architecture tag leg kind source shared cross_check
    beta_multiplier on_detection device_type capability certified_sil lambda_du lambda_dd lambda_s
    beta beta_d mttr mrt test_interval test_coverage test_duration test_cost first_test
    partial_interval partial_coverage partial_cost lifetime fixed_pfd fixed_pfh
    lambda_du_before_follow_up follow_up_factor follow_up_failures"""
_FIELDS = tuple(dict.fromkeys((*_BY_POSITION.split(), *OF_ROWS)))

if TYPE_CHECKING:

    class _Cells(tuple[Any, ...]):
        _fields: ClassVar[tuple[str, ...]]

        def __getattr__(self, name: str) -> Any: ...
        def _replace(self, **cells: Any) -> Self: ...
        @classmethod
        def _make(cls, cells: Iterable[Any]) -> Self: ...

else:
    _Cells = namedtuple("_Cells", _FIELDS, defaults=[None] * len(_FIELDS))


@stored
class TypedRow(_Cells):
    """A device in each leg of a vote or in one of them, or else a certificate. None is a blank.

    It has a field for each column. `place` is its position among the source's rows, and `row` its
    number in the file. `architecture` is M, N, and whether the vote has a D.
    """

    __slots__ = ()

    @property
    def is_certificate(self) -> bool:
        """Whether it gives a figure in place of rates."""
        return self.lambda_du is None

    def __getnewargs_ex__(self) -> tuple[tuple[()], dict[str, Any]]:
        cells = {name: cell for name, cell in zip(_FIELDS, self, strict=True) if cell is not None}
        return (), cells


BLANK_ROW = TypedRow._make([None] * len(_FIELDS))


@stored
class FunctionRows(NamedTuple):
    """The rows of one function, and what any of them gives for the whole."""

    sif: str
    rows: tuple[TypedRow, ...]
    #: The places of its rows that hold no equipment, such as a title with its target.
    title_places: tuple[int, ...] = ()
    mission: float | None = None
    target_sil: int | None = None
    target_rrf: float | None = None
    target_pfd: float | None = None
    target_pfh: float | None = None
    demand: str | None = None
    #: None in a pickle of release 0.3, until its function has opened.
    doubts: tuple[Doubt, ...] | None = None

    def read_otherwise(
        self, doubts: Sequence[Doubt], present: Mapping[int, TypedRow]
    ) -> FunctionRows:
        """Give the function by the other reading of each of some doubts.

        `present` has other functions' rows by their places, as a plan or an edit has left them.
        """
        more = {row.place: present.get(row.place, row) for each in doubts for row in each.more_rows}
        rows = tuple((more | {row.place: row for row in self.rows}).values()) if more else self.rows
        function = self._replace(rows=rows, doubts=())
        for doubt in doubts:
            rows = tuple(
                row._replace(**cells) if cells else row
                for row in function.rows
                for cells in doubt.in_place_of.get(row.place, [{}])
            )
            function = function._replace(rows=rows, **doubt.of_function or {})
        return function
