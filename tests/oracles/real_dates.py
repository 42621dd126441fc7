"""A function's PFD over real dates, from the chance that each device works at each instant.

Nothing here is the engine's. A plant is drawn with the truth about each device, its log is written
from that, and the integral is taken over the truth.
"""

import itertools
from dataclasses import dataclass, field

import numpy as np
from registers import log_uniform

from moonpfd import DAY, MONTH, YEAR

NODES, WEIGHTS = np.polynomial.legendre.leggauss(8)


@dataclass
class Life:
    """The days of one device."""

    tag: str
    row: dict
    replaced: list
    full: list = field(default_factory=list)
    partial: list = field(default_factory=list)
    down: list = field(default_factory=list)


def _since(days, t):
    days = np.sort(days)
    return t - days[np.searchsorted(days, t, "right") - 1]


def _hazard(lives, t):
    """For each unit of rate. A common cause is found by the test of any of its devices."""
    row = lives[0].row
    full, partial = row.get("test_coverage", 1.0), row.get("partial_coverage", 0.0)
    days, hazard = [], 0.0
    for name, share in (("replaced", 1 - full), ("full", full - partial), ("partial", partial)):
        days += [day for life in lives for day in getattr(life, name)]
        hazard += share * _since(days, t) * DAY
    return hazard


def _downtime(life):
    duration = life.row.get("test_duration", 0.0) / DAY
    return [*life.down, *((day, day + duration) for day in life.full)]


def unavailability(votes, t):
    """Each vote is how many legs must work, and its legs. Those are lists of lives, row by row."""
    works = np.ones_like(t)
    for m, legs in votes:
        up = []
        for leg in legs:
            own = sum(d.row["lambda_du"] * (1 - d.row["beta"]) * _hazard([d], t) for d in leg)
            is_down = [(a <= t) & (t < b) for life in leg for a, b in _downtime(life)]
            up.append(np.exp(-own) * ~np.any([t < 0, *is_down], axis=0))
        states = (state for state in itertools.product((0, 1), repeat=len(up)) if sum(state) >= m)
        chances = ([p if s else 1 - p for p, s in zip(up, state, strict=True)] for state in states)
        works = works * sum(np.prod(each, axis=0) for each in chances)
        for alike in zip(*legs, strict=True):
            rate = alike[0].row["lambda_du"] * alike[0].row["beta"]
            works = works * np.exp(-rate * _hazard(alike, t))
    return 1 - works


def mean(votes, start, end):
    lives = [life for _, legs in votes for leg in legs for life in leg]
    days = [[*d.replaced, *d.full, *d.partial, *np.ravel(_downtime(d))] for d in lives]
    cuts = np.unique(np.clip([start, end, *itertools.chain(*days)], start, end))
    halves = np.diff(cuts)[:, None] / 2
    t = cuts[:-1, None] + halves * (1 + NODES)
    return float((unavailability(votes, t) * halves * WEIGHTS).sum() / (end - start))


def drawn_plant(rng, end, *, with_bypasses=True):
    """Give a register's rows, its log, and its votes as they were and as they were planned."""
    rows, log, real, planned = [], [], [], []
    for number in range(rng.randint(1, 3)):
        m, n = rng.choice([(1, 1), (1, 2), (1, 2), (2, 3), (1, 3), (2, 2)])
        vote = {"group": f"g{number}", "architecture": f"{m}oo{n}", "mission": 30 * YEAR}
        installed, is_staggered = (
            rng.choice([0, 0, rng.randint(1, 300)]),
            n > 1 and rng.random() < 0.4,
        )
        lives = []
        for part in range(rng.choice([1, 1, 2]) if m < n else 1):
            row = vote | _device(rng, with_bypasses) | {"kind": f"kind {number} {part}"}
            tags = [f"T-{number + 1}{part}0{letter}" for letter in "ABC"[:n]]
            of_legs = [row] * n
            if is_staggered:
                firsts = [row["test_interval"] * (leg + 1) / n for leg in range(n)]
                of_legs = [row | {"first_test": first} for first in firsts]
                rows += [
                    own | {"tag": t, "leg": t[-1]} for own, t in zip(of_legs, tags, strict=True)
                ]
            else:
                rows.append(row | {"tag": ", ".join(tags)})
            lives.append(
                [Life(tag, own, [installed]) for tag, own in zip(tags, of_legs, strict=True)]
            )
        legs = list(zip(*lives, strict=True))
        planned.append((m, [[_as_planned(life, end) for life in leg] for leg in legs]))
        real.append((m, legs))
        log += [record for leg in legs for life in leg for record in _operate(rng, life, end)]
    return rows, log, real, planned


def _device(rng, with_bypasses):
    row = {"lambda_du": log_uniform(rng, 5e-7, 2e-5), "beta": rng.choice([0.0, 0.05])}
    row["test_interval"] = rng.choice([YEAR, YEAR, 2 * YEAR])
    for chance, cells in (
        (0.4, {"partial_interval": 3 * MONTH, "partial_coverage": 0.6}),
        (0.5, {"test_coverage": 0.85}),
        (0.3, {"lifetime": 4 * YEAR}),
        (0.3 * with_bypasses, {"test_duration": 6.0}),
    ):
        if rng.random() < chance:
            row |= cells
    return row


def _as_planned(life, end):
    row, (installed,) = life.row, life.replaced

    def every(name, first=None):
        step = row.get(name, np.inf) / DAY
        return (
            []
            if step > end
            else list(np.arange(installed + (first or row[name]) / DAY, end + 1, step))
        )

    full = every("test_interval", row.get("first_test"))
    return Life(life.tag, row, [installed, *every("lifetime")], full, every("partial_interval"))


def _operate(rng, life, end):
    """Let tests slip or be left out, with failures, bypasses and replacements between them."""
    plan, slip = _as_planned(life, end), rng.choice([0, 20, 150])
    log = [(life.tag, life.replaced[0], "installed", "")]

    def done(days):
        slipped = {int(day) + rng.randint(0, slip) for day in days if rng.random() < 0.85}
        return sorted(day for day in slipped if day < end)

    life.full, life.partial = done(plan.full), done(plan.partial)
    renewals = done([*plan.replaced[1:], *rng.choices(range(400, end), k=rng.random() < 0.3)])
    life.replaced += renewals
    log += [(life.tag, day, "partial", "pass") for day in life.partial]
    log += [(life.tag, day, rng.choice(["replaced", "overhaul"]), "") for day in renewals]
    for day in life.full:
        following = min(own for own in (*life.full, *renewals, end) if own > day)
        has_failed = following > day + 2 and day not in renewals and rng.random() < 0.06
        log.append((life.tag, day, "full", "fail" if has_failed else "pass"))
        if has_failed:
            life.down.append((day, rng.randint(day + 2, min(day + 90, following - 1))))
            log += [(life.tag, day + 1, "retest", "fail")] * (rng.random() < 0.3)
            log.append((life.tag, life.down[-1][1], "retest", "pass"))
    if rng.random() < 0.2:
        start = rng.randint(301, end - 1)
        life.down.append((start, start + rng.randint(1, 200)))
        log.append((life.tag, start, "bypass", ""))
        log += [(life.tag, life.down[-1][1], "restored", "")] * (life.down[-1][1] <= end)
    return log
