"""Totals, which are known by their figures: each is the sum of the rows that it stands under."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from ..._arrays.convert import Floats
from ..._formats.coded import Mask, Places, places_of
from ..._typed.doubts import Doubt
from ..._typed.rows import BLANK_ROW
from .. import mapping_hints
from ..table import Table
from ..wording import has_total_word, may_name_a_device, stage_of
from .columns import LABELS, PFD_COLUMNS, PFH_COLUMNS
from .other_readings import OtherReadings
from .outlines import Outlines
from .row_kinds import SUMMED, is_certified
from .sorting import Sorting

#: How far a total may be from the sum of figures that are rounded to two digits.
_TWO_DIGITS = 0.06
#: How far it may be from the sum of ours, where its author has used other formulas.
_OTHER_FORMULAS = 0.25
_KINDS = (("pfd", PFD_COLUMNS), ("pfh", PFH_COLUMNS))


class Totals:
    """Made before the devices are read, since that clears the figures which their authors gave."""

    def __init__(self, table: Table, sorting: Sorting) -> None:
        self._table, self._sorting = table, sorting
        #: The rows that are passed over if they prove to be totals, and else refused.
        self._claimed = sorting.kinds.totals & table.any_given(SUMMED)
        #: The certificates that count, but are in doubt if they prove to be sums.
        self._suspected = self._suspects()
        self._written = {}
        if self.are_possible():
            self._written = {n: table[n].values.copy() for n in SUMMED if n in table.positions}

    @cached_property
    def _either(self) -> dict[str, Floats]:
        """The PFD and the PFH that each row has written, in whichever column."""
        blank = np.full(len(self._table), np.nan)
        return {k: np.fmax(*(self._written.get(n, blank) for n in names)) for k, names in _KINDS}

    def are_possible(self) -> bool:
        """Tell whether some row may be a total."""
        return bool((self._claimed | self._suspected).any())

    def need_pfh(self) -> bool:
        """Tell whether some total may be one of PFHs."""
        return bool(self._table.any_given(PFH_COLUMNS)[self._claimed].any())

    def _suspects(self) -> Mask:
        table, sorting = self._table, self._sorting
        rows = sorting.devices & ~table.any_given(("architecture", "test_interval"))
        if not rows.any():
            return rows
        last = np.zeros(len(sorting.names) + 1, np.intp)
        last[sorting.owners[sorting.devices]] = np.flatnonzero(sorting.devices)
        is_last = last[sorting.owners] == np.arange(len(table))
        looks_so = is_last & table["stated_pfd"].given
        looks_so &= sorting.of_rows(sorting.count(sorting.devices) > 2)
        for name in table.positions.keys() & LABELS:
            looks_so |= table.cells(name).where(lambda cell: has_total_word(str(cell)))
        suspects: Mask = rows & looks_so & is_certified(table)
        return suspects

    def proven(self, ours: dict[str, Floats]) -> dict[int, bool]:
        """Tell by its place whether each such row is a sum, as far as the figures can be had.

        `ours` has the ``pfd`` and the ``pfh`` that each row adds to its function, or NaN.
        """
        rows_of, found = [*Outlines(self._table, self._sorting).places, np.arange(0)], {}
        for place in places_of(self._claimed | self._suspected):
            siblings = np.setdiff1d(rows_of[self._sorting.owners[place]], place, assume_unique=True)
            if self._is_sum(place, siblings, ours):
                found[place] = True
            elif not np.isnan(ours["pfd"][siblings]).any():
                found[place] = False
        return found

    def _is_sum(self, place: int, siblings: Places, ours: dict[str, Floats]) -> bool:
        """Compare a row's probabilities or, without any, its rates with what they may add up."""
        is_called_so = self._claimed[place] and has_total_word(" ".join(self._table.texts(place)))
        of_ours = _OTHER_FORMULAS if is_called_so else _TWO_DIGITS
        totals = {name: own[place] for name, own in self._written.items() if own[place] >= 0}
        ways = [
            (totals[name], figures, tolerance)
            for kind, names in _KINDS
            for name in totals.keys() & names
            for figures, tolerance in ((self._either[kind], _TWO_DIGITS), (ours[kind], of_ours))
        ] or [(total, self._written[name], _TWO_DIGITS) for name, total in totals.items()]
        return any(
            abs(each - total) <= tolerance * total
            for total, figures, tolerance in ways
            for each in self._sums(place, siblings, figures)
        )

    def _sums(self, place: int, siblings: Places, figures: Floats) -> Iterator[float]:
        """Give the sums of its whole function, of its last rows, and of the whole table above."""
        labels = " ".join(self._table.texts(place))
        if not has_total_word(labels):
            # Without a name, only a sum of several rows is unlikely to be a device's own figure.
            is_telling = self._claimed[place] or self._table["lambda_du"].given[siblings].any()
            if is_telling and len(siblings) > 1:
                yield np.nansum(figures[siblings])
            return
        above, stage = siblings[siblings < place], stage_of(labels)
        groups = self._table["group"].values
        # "Total PLC" adds up no transmitters.
        foreign = [i for i in above if stage_of(groups[i] or "") not in (None, stage)]
        if stage is not None and foreign:
            above = above[above > foreign[-1]]
        yield from np.nancumsum(figures[above[::-1]])
        if stage is None:
            yield np.nansum(figures[siblings])
            yield np.nansum(figures[:place][self._sorting.devices[:place]])

    def settle(self, proven: dict[int, bool], readings: OtherReadings) -> list[int]:
        """Complain of the rows that may or may not be totals, and give those that proved to be."""
        table = self._table
        passed = self._sorting.kinds.totals.copy()
        for place in places_of(self._claimed | self._suspected):
            is_no_sum = self._claimed[place] and not proven.get(place, bool(table.problems))
            if not (is_no_sum or (self._suspected[place] and proven.get(place))):
                continue
            texts = table.texts(place)
            name = next(filter(has_total_word, texts), texts[min(len(texts) - 1, 1)])
            lines = mapping_hints.row_ignored(name)
            if is_no_sum:
                passed[place] = False
                message = f"{name!r} has the form of a total, but is not the sum of the rows above"
                advice = "remove it or, if it is a device, give it a name and a vote such as 1oo1"
                table.complain(int(table.numbers[place]), None, f"{message}; {advice}", lines)
            else:
                doubt = Doubt("may_be_a_total", {"name": repr(name)}, "group", lines)
                readings.add(place, doubt._replace(in_place_of={place: ()}, is_cautious=True))
        table.note(passed, "title_passed_over")
        totals = [place for place in places_of(self._claimed) if proven.get(place)]
        for place in totals:
            self._doubt(place, readings)
        return totals

    def _doubt(self, place: int, readings: OtherReadings) -> None:
        """Raise a doubt of a total that names equipment, as "Combined actuator and valve" does."""
        table, function = self._table, int(self._sorting.owners[place])
        labels = (table[name].values[place] for name in LABELS)
        name = next((text for text in labels if text and may_name_a_device(text)), None)
        figures = {f"fixed_{kind}": own[place] for kind, own in self._either.items()}
        cells = {column: float(figure) for column, figure in figures.items() if figure >= 0}
        if name is None or function < 0 or not cells:
            return
        # By chance it may be near our figures, but hardly the sum of several that its author wrote.
        above = readings.places[function]
        sums = np.cumsum(self._either["pfd"][above[above < place][::-1]])[1:]
        if not np.isclose(sums, figures["fixed_pfd"], rtol=_TWO_DIGITS, atol=0).any():
            row, lines = int(table.numbers[place]), mapping_hints.row_ignored(name)
            device = BLANK_ROW._replace(place=place, row=row, group=name, **cells)
            doubt = Doubt("may_be_no_total", {"name": repr(name)}, "group", lines)
            readings.add(place, doubt._replace(more_rows=[device]))
