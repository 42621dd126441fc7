"""The ways to say that a function is in high demand: by that name, or more than once a year."""

from __future__ import annotations

import contextlib
import re

from ..._formats.cells import Cell, as_text
from ..._formats.coded import Coded, Mask
from ..._formats.numerals import is_bare_number, tidy
from ..._units import YEAR
from ..headers import words_in
from ..parsing import yes_or_no
from ..quantities import INTERVAL, RATE
from .columns import VOCABULARY

_BY_NAME = re.compile(
    r"(?<!not )(?<!no )(?<!non-)\b(high[ -]demand|continuous[ -](mode|demand)|"
    r"(demand|operating) mode\W+(is )?(high|continuous)|hohe anforderung|"
    r"(demand|mode|operation) ?[:=] ?(high|continuous)(?! \w)|pfh (calculation|verification))"
)
_HOW_OFTEN = re.compile(
    r"\bdemand(?:s|ed)?(?: rate| frequency| interval|(?=[:=]| every| \w+ly\b))"
    r"[:= ]+(?:is |of )?([^,;()]{1,40})|\b(\d[\d.]{0,9} demands ?(?:per |/ ?)\w+)"
)
_OF_DEMANDS = frozenset(("demand", "demands", "anforderung", "betriebsart"))
#: Headers whose cells say yes or no, each with the answer that means high demand.
_QUESTIONS = {frozenset(("continuous",)): True, frozenset(("low", "demand")): False}


def high_demand_in(text: str) -> str | None:
    """Give the words by which a tidied title says so."""
    if found := _BY_NAME.search(text):
        return found[0]
    found = _HOW_OFTEN.search(text)
    is_frequent = found and _is_frequent((found[1] or found[2]).replace(" demands", ""))
    return found[0] if found and is_frequent else None


def _is_frequent(text: str) -> bool:
    """Tell whether a rate or an interval, with its unit, is more than once a year."""
    figure = text.strip("<>=≥~. ")
    with contextlib.suppress(ValueError):
        per_year = RATE.read(figure) * YEAR
        return per_year > 1.001 or (text.startswith(">") and per_year > 0.999)
    with contextlib.suppress(ValueError):
        return not is_bare_number(figure) and INTERVAL.read(figure) < YEAR
    return False


def cells_of_high_demand(header: str, cells: Coded) -> Mask:
    """Find the cells that say so, under a header that would be passed over."""
    words = words_in(header)
    is_of_demands = bool(words & _OF_DEMANDS)
    heading = VOCABULARY.recognise(header)
    is_of_modes = heading and heading.column.name == "demand"
    unit = _unit_of_demands(header) if is_of_demands else None
    answer = _QUESTIONS.get(frozenset(words - {"mode"}))

    def says(cell: Cell) -> bool:
        text = tidy(as_text(cell))
        if answer is not None:
            with contextlib.suppress(ValueError):
                return bool(yes_or_no(text) == answer)
        if unit and _is_frequent(text + unit * is_bare_number(text.lstrip("<>= "))):
            return True
        if is_of_demands or is_of_modes:
            in_cell = words_in(text)
            is_high = in_cell & {"high", "hd", "hoch"} and (is_of_demands or "pfh" in in_cell)
            if is_high or in_cell & {"continuous", "pfh"}:
                return True
        return bool(_BY_NAME.fullmatch(text.removesuffix(" mode")) or _BY_NAME.fullmatch(text))

    takes_numbers = is_of_demands or answer is not None
    return cells.where(lambda cell: (isinstance(cell, str) or takes_numbers) and says(cell))


def _unit_of_demands(header: str) -> str | None:
    """Give the unit of a bare number under "Demands/yr" or "Demand interval (months)"."""
    words = words_in(header)
    time = min((word for word in words - {"a"} if INTERVAL.unit(word)), default="y")
    if words & {"interval", "between", "period"}:
        return f" {time}"
    return f"/{time}" if words & {"rate", "frequency", "per"} or "/" in header else None
