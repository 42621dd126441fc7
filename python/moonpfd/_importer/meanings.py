"""Which column of a table means what, and which are passed over."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping

import numpy as np

from .._caller import column_option, option
from .._formats.cells import is_blank, label
from .._formats.coded import Coded, Places, last_of
from .._formats.numerals import tidy
from .._formats.sheet import Sheet
from .._listing import listed
from . import mapping_hints
from .headers import Heading, Vocabulary, resembled, squash
from .parsing import CellReader, Fault, Parser

#: How plainly a header names its column.
_OWN, _BY_NAME, _SPELT, _VAGUE, _LAST_RESORT = range(5)
#: What a header may hold in place of a column, and must not be read as that column.
_INSTEAD = {"lambda_du": "; a mean time to failure is an mttfd, and λDU with λDD is a lambda_d"}


def name_codes(cells: Coded) -> Places:
    """Give a code that the rows of one name have in common. A blank is the name above."""
    return cells.classes(lambda cell: tidy(label(cell)))[last_of(~cells.where(is_blank))]


def divide_alike(one: Coded, other: Coded) -> bool:
    """Tell whether two columns of names sort the rows alike."""
    are_blank = one.where(is_blank) & other.where(is_blank)
    first, second = (name_codes(cells)[~are_blank].tolist() for cells in (one, other))
    return len(set(first)) == len(set(second)) == len(set(zip(first, second, strict=True)))


class Meanings:
    """`parsers` try the cells under a header that may mean something else."""

    def __init__(
        self, header: list[str], vocabulary: Vocabulary, sheet: Sheet, parsers: Mapping[str, Parser]
    ) -> None:
        self._header, self._vocabulary = header, vocabulary
        self._sheet, self._parsers = sheet, parsers
        self.positions: dict[str, int] = {}
        #: Every column that is read. One that is not among `positions` is the twin of one that is:
        #: it means the same, in other rows or in another unit.
        self.headings: dict[int, Heading] = {}
        #: The columns that are passed over: those that are not known, and the others.
        self.unknown: list[int] = []
        self.unused: set[int] = set()
        self.faults: list[tuple[str, Fault]] = []

        for name in vocabulary.own.keys() - map(vocabulary.own_name, header):
            message = f"is not among the headers, which are {header}"
            self.faults.append((name, Fault(message, code="missing_column")))
        for position in sorted(range(len(header)), key=self._rank):
            self._identify(position)
        for position, heading in list(self.headings.items()):
            self._check_unit(position, heading)

    def is_own(self, position: int) -> bool:
        """Tell whether the user said what a column means."""
        return self._rank(position) == _OWN

    def _rank(self, position: int) -> int:
        header = self._header[position]
        if (heading := self._vocabulary.recognise(header)) is None:
            return _VAGUE
        if self._vocabulary.own_name(header):
            return _OWN
        if squash(header) == squash(heading.column.name):
            return _BY_NAME
        if squash(header) in map(squash, heading.column.last_resort.split(",")):
            return _LAST_RESORT
        return _VAGUE if heading.column.is_vague(header) else _SPELT

    def _identify(self, position: int) -> None:
        header = self._header[position]
        if (heading := self._vocabulary.recognise(header)) is None:
            if not self._vocabulary.ignores(header):
                self.unknown.append(position)
        # A header such as "Type" may head anything.
        elif heading.column.tentative and not (
            self.is_own(position) or self._can_read(position, heading)
        ):
            self.unused.add(position)
        elif (first := self.positions.setdefault(heading.column.name, position)) == position:
            self.headings[position] = heading
        else:
            self._add_second(first, position, heading)

    def _can_read(self, position: int, heading: Heading) -> bool:
        parse = self._parsers.get(heading.column.name)
        read = CellReader(self._header[position], heading, parse, None).cell
        return any(read(cell)[0] is not None for cell in self._sheet.column(position).distinct)

    def as_if(self, name: str, header: str, mark: str | None = ".") -> CellReader:
        """Give what would read the cells under a header, if the user said that it is a column."""
        heading = self._vocabulary.as_if(header, self._vocabulary.by_name[name])
        return CellReader(header, heading, self._parsers.get(name), mark)

    def _add_second(self, first: int, second: int, heading: Heading) -> None:
        column, header = heading.column, self._header
        one, other = self._sheet.column(first), self._sheet.column(second)
        has_one, has_other = ~one.where(is_blank), ~other.where(is_blank)
        if header[first] == header[second] and np.all((one.map(str) == other.map(str))[has_other]):
            return  # A cell that was merged sideways.
        is_outranked = self._rank(first) < self._rank(second)
        is_text = column.quantity is None
        gives_way = is_outranked and (column.descriptive or is_text or self._rank(second) == _VAGUE)
        if column.for_whole_row and column.required:
            # A function's ID may have its name beside it, but no second ID that sorts differently.
            gives_way &= self._rank(second) == _VAGUE or self.is_own(first)
            gives_way |= bool((has_one & has_other).any()) and divide_alike(one, other)
        if not gives_way and not (has_one & has_other).any():
            self.headings[second] = heading
        elif gives_way or column.descriptive or (is_outranked and self.is_own(first)):
            self.unused.add(second)
        elif not is_text and heading.unit != self.headings[first].unit:
            self.headings[second] = heading
        else:
            message = (
                f"means {column.name}, and so does {header[first]!r}; rename one, or ignore it"
            )
            lines = mapping_hints.open_columns(column.name, header[first], header[second])
            self.faults.append((header[second], Fault(f"{message} ({option('ignore')})", lines)))

    def _check_unit(self, position: int, heading: Heading) -> None:
        column, header = heading.column, self._header[position]
        if heading.unknown_unit is None or column.quantity is None:
            return
        if column.descriptive:
            self.drop(column.name)
            return
        units = column.quantity.units
        message = f"has the unknown unit {heading.unknown_unit!r}; use {units}"
        lines = CellReader(header, heading, None, None).unit_question
        self.faults.append((header, Fault(message, lines, code="unknown_column")))

    def of(self, name: str) -> list[int]:
        """Give the position of a column, and then those of its twins."""
        return [at for at, heading in self.headings.items() if heading.column.name == name]

    def drop(self, name: str) -> None:
        """Pass a known column over."""
        self.positions.pop(name, None)
        for position in self.of(name):
            del self.headings[position]
            self.unused.add(position)

    def lacks(
        self, names: Collection[str], harmless: Collection[str]
    ) -> Iterator[tuple[str, Fault]]:
        """Find those of some columns that are missing, and the headers that look like a slip."""
        absent = [c for c in self._vocabulary.columns if c.name not in self.positions]
        suspected = set()
        for position in self.unknown:
            header, cells = self._header[position], self._sheet.column(position)
            meant = header and resembled(header, absent, frozenset(map(squash, harmless)))
            if meant and (meant.name in names or self.as_if(meant.name, header).suits(cells)):
                suspected.add(meant.name)
                say, ignore = column_option(header, meant.name), option("ignore")
                message = f"is unknown, but looks like {meant.name}; if it is, say so ({say}),"
                message += f" and otherwise ignore it ({ignore})"
                lines = mapping_hints.open_columns(meant.name, header)
                yield header, Fault(message, lines, code="unknown_column")
        for name in names:
            if name not in self.positions and name not in suspected:
                advice = f"name the header that holds it ({column_option('HEADER', name)})"
                advice += _INSTEAD.get(name, "")
                if unknown := [repr(self._header[i]) for i in self.unknown if self._header[i]]:
                    advice += f". Not known: {listed(unknown)}"
                lines = mapping_hints.header_of(name)
                yield name, Fault(f"is missing; add it, or {advice}", lines, code="missing_column")
