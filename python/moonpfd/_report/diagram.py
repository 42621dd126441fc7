"""A model laid out as a reliability block diagram."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

from .._importer.tags import devices_in
from .._plant.contributions import architecture, label
from .._plant.model import Channel, FixedPFD, Model, Series, Shared, Vote
from .._plant.parameter import plain
from .._plant.roles import NO_DEVICE, channels_of
from .._text import printable, width
from .._units import FIT
from .inputs import betas_of

_BLOCK, _TALL, _GAP, _CAPTION = 118, 32, 12, 15
_MOST_LEGS, _MOST_IN_LEG, _MOST_DEPTH, _LONGEST_NAME = 4, 8, 4, 20
#: What the page holds, if shrunk a little. A longer series goes on in another line.
_PAGE = 860


class _Leg(NamedTuple):
    """Which leg of its vote a part is in, how many there are, and the channels that all have."""

    number: int
    of: int
    in_every_leg: frozenset[int]


@dataclass
class Drawing:
    """Boxes (x, y, two lines of text, style), wires and captions. It is entered at mid-height."""

    width: float
    height: float
    boxes: list[tuple[float, float, str, str, str]] = field(default_factory=list)
    wires: list[tuple[float, float, float, float]] = field(default_factory=list)
    captions: list[tuple[float, float, str]] = field(default_factory=list)

    def place(self, part: Drawing, x: float, y: float) -> None:
        """Copy another drawing into this one."""
        self.boxes += [
            (x + a, y + b, first, second, style) for a, b, first, second, style in part.boxes
        ]
        self.wires += [(x + a, y + b, x + c, y + d) for a, b, c, d in part.wires]
        self.captions += [(x + a, y + b, text) for a, b, text in part.captions]


def diagram(model: Series) -> list[Drawing]:
    """Draw a function's groups from left to right, in as many lines as they need."""
    lines: list[list[Drawing]] = [[]]
    for part in (_drawn(member, None, 0) for member in model.members):
        if lines[-1] and sum(each.width + _GAP for each in (*lines[-1], part)) + _GAP > _PAGE:
            lines.append([])
        lines[-1].append(part)
    end, more = Drawing(0, 0), Drawing(60, 0, captions=[(30, 3, "continued")])
    return [
        _in_series([more if i else end, *line, end if line is lines[-1] else more])
        for i, line in enumerate(lines)
    ]


def _shortened(name: str, most: int = _LONGEST_NAME) -> str:
    shown = whole = printable(name)[: 2 * most]
    while width(shown) > most:
        shown = shown[:-1]
    return shown if shown == whole else f"{shown[:-1]}…"


def _box(first: str, second: str, style: str = "device") -> Drawing:
    return Drawing(_BLOCK, _TALL, [(0, 0, _shortened(first), second, style)])


def _drawn(
    model: Model, name: str | None, depth: int, style: str = "device", leg: _Leg | None = None
) -> Drawing:
    name = model.name or name
    if isinstance(model, Shared):
        return _drawn(model.member, name, depth, "shared")
    shared = ", shared" if style == "shared" else ""
    if isinstance(model, Channel):
        devices = devices_in(model.name)
        if leg and len(devices) == leg.of and id(model) in leg.in_every_leg:
            name = devices[leg.number]
        return _box(name or "channel", f"{plain(model.rate) / FIT:.4g} FIT{shared}", style)
    if isinstance(model, FixedPFD):
        return _box(name or "certificate", f"certificate{shared}", "certificate")
    if depth > _MOST_DEPTH or (isinstance(model, Series) and len(model.members) > _MOST_IN_LEG):
        return _box(name or label(model), f"{len(model.members)} parts", "more")
    if isinstance(model, Series) or len(model.members) == 1:
        return _in_series(
            [
                _drawn(part, name, depth + 1, style, leg)
                for part in model.members
                if part != NO_DEVICE
            ]
        )
    return _vote(model, name, depth, style)


def _in_series(parts: list[Drawing]) -> Drawing:
    whole = Drawing(-_GAP, max(part.height for part in parts))
    for i, part in enumerate(parts):
        if i:
            whole.wires.append(
                (whole.width, whole.height / 2, whole.width + _GAP, whole.height / 2)
            )
        whole.place(part, whole.width + _GAP, (whole.height - part.height) / 2)
        whole.width += _GAP + part.width
    return whole


def _vote(model: Vote, name: str | None, depth: int, style: str) -> Drawing:
    shown = model.members if len(model.members) <= _MOST_LEGS else model.members[: _MOST_LEGS - 1]
    in_every_leg = frozenset.intersection(*(frozenset(map(id, channels_of(leg))) for leg in shown))
    legs = [
        _drawn(member, name, depth + 1, style, _Leg(number, len(model.members), in_every_leg))
        for number, member in enumerate(shown)
    ]
    if rest := len(model.members) - len(shown):
        legs.append(_box(f"and {rest} more", "", "more"))
    right = max(leg.width for leg in legs) + 2 * _GAP
    whole, middles = Drawing(right, _CAPTION), []
    for leg in legs:
        left, y = (right - leg.width) / 2, whole.height + leg.height / 2
        whole.place(leg, left, whole.height)
        whole.wires += [(0, y, left, y), (left + leg.width, y, right, y)]
        whole.height += leg.height + 6
        middles.append(y)
    whole.height += _CAPTION - 6
    ends = min(middles[0], whole.height / 2), max(middles[-1], whole.height / 2)
    whole.wires += [(x, ends[0], x, ends[1]) for x in (0, right)]
    vote = architecture(model)
    title = _shortened(model.name, int(right / 5.6) - len(vote)) + " " if model.name else ""
    whole.captions.append((right / 2, _CAPTION - 5, title + vote))
    if betas := sorted({beta for beta in betas_of(model.beta) if beta}):
        text = " to ".join(f"{100 * beta:.3g}%" for beta in dict.fromkeys((betas[0], betas[-1])))
        whole.captions.append((right / 2, whole.height - 3, f"common cause {text}"))
    return whole
