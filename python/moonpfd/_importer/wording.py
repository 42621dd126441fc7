"""Words that hint at what a row is. A word may raise a doubt; only figures pass a device over."""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import lru_cache

from .headers import squash, words_in


def _set_of(words: str) -> frozenset[str]:
    return frozenset(words.split())


DITTO_MARKS = frozenset(('"', '""', "''", "〃", "„", "”", "“", "″", '-"-', "-„-", "↑"))
DITTO_WORDS = frozenset(
    {"ditto", "do.", "dto", "dto.", "idem", "ibid", "ibid.", "same", "as above", "see above"}
    | {"same as above", "as before", "wie oben", "s.o."}
)
TOTALS = _set_of(
    "total totals subtotal subtotals sum sums overall summary result results achieved calculated "
    "combined gesamt summe zwischensumme σ ∑"
)
_ONLY_OF_TOTALS = _set_of("subtotal subtotals grand zwischensumme")
#: What may stand beside such a word without making a device's name of it.
_OF_TOTALS = _set_of(
    "grand sub of for the all and in sif sifs function loop system subsystem subsystems safety "
    "pfd pfdavg avg average pfh rate rates λ lambda du hours failures element elements part"
)
#: The words for the parts of a function, in the order in which registers list them.
_STAGES = (
    _set_of(
        "sensor sensors transmitter transmitters switch switches detector detectors initiator "
        "initiators analyser analysers analyzer analyzers input inputs"
    ),
    _set_of("logic solver solvers plc cpu relay relays controller"),
    _set_of(
        "final valve valves actuator actuators solenoid solenoids contactor contactors breaker "
        "damper output outputs"
    ),
)
SENSORS, LOGIC, FINAL_ELEMENTS = range(3)
#: The same by the letters of a tag (ISA-5.1): transmitters and switches, then valves and solenoids.
_TAGGED = {
    SENSORS: re.compile(r"(?<![a-z])[aflpt]d?z?(i?t|s[hl]{0,2})[-_ ]?\d"),
    FINAL_ELEMENTS: re.compile(r"(?<![a-z])((?!rev)[a-z]{1,3}v|[ux]y)[-_ ]?\d"),
}
ROLES = _set_of("element elements subsystem").union(*_STAGES)
#: Headers of columns that say which part of a company a row is from.
_PLANTS = re.compile(
    r"(unit|site|plant|area|facility|platform|installation|train|anlage|werk|standort)(id|no|name)?"
)
SIL = re.compile(r"\bsil[ :=|-]*([1-4]|i{1,3}|iv)\b")
HIGH_DEMAND = re.compile(
    r"(?<!not )(?<!no )(?<!non-)\b(high[ -]demand|continuous[ -](mode|demand)|hohe anforderung|"
    r"(demand|mode|operation) ?[:=|] ?(high|continuous)(?! \w)|pfh (calculation|verification)|"
    r"demanded (hour|dai|week|month)ly|([2-9]|[1-9]\d+) demands ?(per |/ ?)(y|a|month|week|day))"
)
_ASKED = re.compile(
    r"\b(target|requir|req\b|allocated|assigned|needed|shall|must|lopa|tolerable|allow|permitted|"
    r"max|min(imum)?\b|limit|ziel|soll|gefordert)"
)
_ACHIEVED = re.compile(r"capab|certif|achiev|calculat|result|claim|rated|suitable|actual|verified")
_CLOSING = re.compile(
    r"(?i)[*†¹²³]|\(?\d\)|.{1,40}:$|(prepared|checked|approved|reviewed|verified|issued|signed|"
    r"signature|authori[sz]ed|author|originator|date|rev|revision|version|notes?|remarks?|legend|"
    r"sign.?off|drawn|created|printed|compiled|witnessed|"
    r"comments?|assumptions?|references?|name|role|erstellt|geprüft|freigegeben)\b"
)


def is_asked(text: str) -> bool:
    """Tell whether a tidied text speaks of what is required."""
    return bool(_ASKED.search(text))


def is_achieved(text: str) -> bool:
    """Tell whether a tidied text speaks of what is reached, and not of what is required."""
    return bool(_ACHIEVED.search(text)) and not is_asked(text)


def has_total_word(text: str) -> bool:
    """Tell whether a text has a word that totals have."""
    return not TOTALS.isdisjoint(words_in(text))


def names_a_total(text: str, summed: Iterable[str] = ()) -> bool:
    """Tell "Subtotal sensors" from "Total flooding valve". `summed` names what it may add up."""
    words = words_in(text)
    if TOTALS.isdisjoint(words):
        return False
    others = words.difference(TOTALS, _OF_TOTALS, ROLES, *map(words_in, summed))
    return not others or bool(words & _ONLY_OF_TOTALS)


def may_name_a_device(text: str) -> bool:
    """Tell "Combined actuator and valve" from "Total" and from "Subtotal valves"."""
    return stage_of(text) is not None and words_in(text).isdisjoint(_ONLY_OF_TOTALS)


def is_of_whole(text: str) -> bool:
    """Tell whether a name, such as "Results" or "Loop", is of a whole function and not a part."""
    return has_total_word(text) or words_in(text) <= _OF_TOTALS


@lru_cache(maxsize=4096)
def stage_of(text: str) -> int | None:
    """Tell sensors from logic and final elements, where a name or a tag says which."""
    words = words_in(text)
    named = [i for i, stage in enumerate(_STAGES) if words & stage]
    tagged = (stage for stage, letters in _TAGGED.items() if letters.search(text.lower()))
    return max(named or tagged, default=None)


def names_plants(header: str) -> bool:
    """Tell a header such as "Site ID" from one such as "Plant state"."""
    return bool(_PLANTS.fullmatch(squash(header)))


def begins_closing(text: str) -> bool:
    """Tell whether a text begins the notes or the sign-offs under a table."""
    return bool(_CLOSING.match(text))
