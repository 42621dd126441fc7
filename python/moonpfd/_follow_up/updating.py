"""The factor of each kind of device, and the rows that take it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from .._arrays.convert import Floats
from .._notes import Notes
from .._progress import Progress, reporting
from .._typed.rows import FunctionRows
from .caveats import Caveat
from .equipment import Equipment
from .rates import DeviceKind, followed, is_still_too_low, kinds_of
from .saved_rates import updated, with_earlier


class Update:
    """What the records make of the rates of some functions, as these were `designed`."""

    def __init__(
        self,
        equipment: Equipment,
        designed: list[FunctionRows],
        prior_weight: float,
        notes: Notes,
        progress: Progress | None,
    ) -> None:
        self._designed = designed
        every = kinds_of(equipment, designed, prior_weight, notes)
        self.kinds = kinds = {
            kind: followed(kind, prior_weight) for kind in reporting(every, "Rates", None, progress)
        }
        #: The failures of each kind that the register gives, with those of its outliers.
        self._failures = Counter[DeviceKind]()
        for kind, found in kinds.items():
            self._failures[kind.taken_from or kind] += found.failures
        for kind, found in kinds.items():
            # An outlier's few tests must not make it better than the devices that it left.
            if kind.taken_from and found.factor < kinds[kind.taken_from].factor:
                kinds[kind] = replace(found, factor=kinds[kind.taken_from].factor)
            rows = [equipment.rows[place] for place in kind.places]
            kinds[kind] = with_earlier(kinds[kind], self._failures_of(kind), rows, notes)

    def _failures_of(self, kind: DeviceKind) -> int:
        return self._failures[kind.taken_from or kind]

    def functions(self, source: str) -> list[FunctionRows]:
        """Update the rates. A row whose devices are of several kinds takes the highest factor."""
        by_factor = sorted(self.kinds, key=lambda kind: self.kinds[kind].factor)
        of_place = {place: kind for kind in by_factor for place in kind.places}
        rows = [row for function in self._designed for row in function.rows]
        for place, kind in of_place.items():
            rows[place] = updated(rows[place], self.kinds[kind], self._failures_of(kind), source)
        new = iter(rows)
        return [own._replace(rows=tuple(islice(new, len(own.rows)))) for own in self._designed]

    def rates_without_thin_records(self) -> Floats:
        """Give each row's rate, if records that are too thin to tell could not raise it."""
        rates = np.array([row.lambda_du for own in self._designed for row in own.rows], float)
        factors = np.zeros(len(rates))
        for kind, found in self.kinds.items():
            is_thin = found.finding == "too thin to tell"
            factor = min(found.factor, 1.0) if is_thin else found.factor
            factors[kind.places] = np.maximum(factors[kind.places], factor)
        return np.asarray(rates * factors)

    def caveats(self) -> Iterator[Caveat]:
        """Name the outliers, and the kinds whose design rates hold their factors too low."""
        for kind, found in self.kinds.items():
            is_outlier = kind.taken_from is not None
            is_too_low = found.failures > 1 and is_still_too_low(kind, found.factor)
            for place in kind.places if is_outlier or is_too_low else ():
                if is_outlier:
                    yield Caveat(place, "kind_of_its_own", kind.name)
                if is_too_low:
                    yield Caveat(place, "rate_still_too_low", kind.name, is_outlier)
