"""The columns of a register, as ``src/plant/register/columns.rs`` declares them."""

from __future__ import annotations

from typing import NamedTuple

from .. import _core

#: The sorts of value that are held as objects.
_WORD_SORTS = (
    "Name",
    "Text",
    "Tag",
    "Vote",
    "Flag",
    "Choice",
    "Multiplier",
    "Level",
    "TargetLevel",
)


class Declaration(NamedTuple):
    """One column. Its fields are described where it is declared."""

    name: str
    sort: str
    choices: list[str]
    help: str
    header: str
    spellings: str
    is_of_function: bool

    @property
    def is_figure(self) -> bool:
        """Whether it is held as floats, with NaN for a blank."""
        return self.sort not in _WORD_SORTS


DECLARED = {fields[0]: Declaration(*fields) for fields in _core.register_columns()}
#: The columns that belong to one row, and not to its function.
OF_ROWS = tuple(name for name, column in DECLARED.items() if not column.is_of_function)
WORDS = tuple(name for name in OF_ROWS if not DECLARED[name].is_figure)
FIGURES = tuple(name for name in OF_ROWS if name not in WORDS)
TARGETS = ("target_sil", "target_rrf", "target_pfd", "target_pfh")
#: What belongs to a function, beside its name.
OF_FUNCTION = tuple(name for name in DECLARED if name not in (*OF_ROWS, "sif"))
