"""What an assessment rests on, in sentences."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

#: For each of the engine's assumptions.
_SENTENCES = {
    "CrossChecks": (
        "Members with a common cause are tested apart, and a crew that finds a common failure is "
        "taken to check the others. If it does not, give cross_check=False."
    ),
    "DowntimeLeftOut": (
        "The mission ends before {share:.0%} of a test's bypass or repair time falls due. Leave "
        "the mission out for the long run, which counts all of it."
    ),
    "NoPeriod": (
        "The tests never all come together again, so the long run is the mean over 1,000 of the "
        "longest interval."
    ),
    "RenewedByTest": (
        "A test of coverage 1 is taken to make a worn device new. If it is no overhaul, give "
        "renews=False."
    ),
    "ConstantCertificate": "A certificate's PFD is taken as constant, so the true peak is higher.",
    "SharedOnce": (
        "{name!r} is Shared, but mentioned only once. Only mentions of the same Shared object are "
        "one device."
    ),
    "NoBeta": "{name!r} is redundant and has no beta, so no common cause is counted.",
    "NoDetectedBeta": (
        "{name!r} has a beta but no beta_detected, so its detected failures have no common cause."
    ),
    "BetaWithoutEffect": (
        "In {name!r}, beta has no effect, because shared members take no part in it. Put their "
        "common cause in series, as a shared channel of its own."
    ),
    "BetaLeavesOutShared": (
        "In {name!r}, beta has no effect on the shared devices, which take no part in it. If they "
        "have a common cause, put it in series, as a shared channel of its own."
    ),
    "Paired": (
        "In {name!r}, nothing says which parts of the legs share a common cause, so the least "
        "favourable are paired: {causes}. A kind for each part settles it."
    ),
    "IntervalBeyondMission": "{name!r} has a test interval that is longer than the mission.",
    "LateFirstTest": (
        "The first test of {name!r} is later than one interval, which the long run does not "
        "count. Give a mission."
    ),
    "BypassInHighDemand": (
        "{name!r} is bypassed for its tests. In high demand, a demand may then meet no protection, "
        "which the PFH does not count."
    ),
}


def in_sentences(assumptions: Iterable[tuple[str, dict[str, Any]]]) -> tuple[str, ...]:
    """Say each of the engine's assumptions once."""
    sentences = (
        _SENTENCES[variant].format_map(
            fields | {"causes": pairs_in_words(fields["causes"])} if "causes" in fields else fields
        )
        for variant, fields in assumptions
    )
    return tuple(dict.fromkeys(sentences))


def pairs_in_words(causes: Iterable[Sequence[str]]) -> str:
    """Name the parts of each common cause."""
    return "; ".join(map(" with ".join, causes))
