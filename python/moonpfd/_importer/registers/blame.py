"""Which functions a register's faults bear on, so that the others can be judged all the same."""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from ..._formats.coded import places_of
from ..._problems import InputError, Problem, gathered
from .reading import Reading
from .sorting import NO_FUNCTION


class Unjudged(NamedTuple):
    """A function that has no result, with the places of its rows, and the number of the first."""

    sif: str
    row: int
    places: tuple[int, ...]
    problems: tuple[Problem, ...]

    @property
    def error(self) -> str:
        """All that is wrong with it."""
        return "\n".join(gathered(self.problems))


def unjudged(reading: Reading) -> dict[int, Unjudged]:
    """Give the sorting's functions that have faults. A fault that may bear on any is raised."""
    table, sorting = reading.table, reading.sorting
    problems = table.sorted_problems()
    owners: defaultdict[int | None, set[int]] = defaultdict(set)
    for place in places_of(np.isin(table.numbers, [problem.row or 0 for problem in problems])):
        owners[int(table.numbers[place])].add(int(sorting.owners[place]))
    blamed = defaultdict(list)
    for problem in problems:
        functions = owners[problem.row]
        if problem in table.general or not functions or NO_FUNCTION in functions:
            raise InputError(*problems)
        for function in functions.union(*(sorting.kin.get(each, ()) for each in functions)):
            blamed[function].append(problem)
    places = defaultdict(list)
    for place in places_of(np.isin(sorting.owners, list(blamed))):
        places[int(sorting.owners[place])].append(place)
    return {
        i: Unjudged(sorting.names[i], int(table.numbers[rows[0]]), tuple(rows), tuple(blamed[i]))
        for i, rows in places.items()
    }
