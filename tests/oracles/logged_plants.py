"""Plants with their test logs: simulated event by event, and drawn at random."""

import csv
from datetime import date, timedelta

from registers import log_uniform, save

import moonpfd
from moonpfd import MONTH, YEAR

START = date(2005, 1, 1)


def on(day):
    return START + timedelta(int(day))


def passes(tag, *days, kind="full"):
    return [(tag, day, kind, "pass") for day in days]


def followed(folder, rows, records, day, **options):
    """Follow up rows that are dicts, by records that are a tag, a day, a type and a result."""
    with (folder / "log.csv").open("w", newline="", encoding="utf-8") as stream:
        lines = [(tag, on(when), *rest) for tag, when, *rest in records]
        csv.writer(stream).writerows([("tag", "date", "type", "result"), *lines])
    register = save(folder / "register.csv", rows)
    return moonpfd.follow_up(register, folder / "log.csv", as_of=on(day), **options)


def simulated(rng, tag, rate, partial_coverage, coverage, years):
    """One device, whose failures come as a Poisson process. Each is so hard to find, or harder.

    Partial tests are planned quarterly and full ones yearly. They slip, and some are left out.
    """
    end = 365 * years
    count = rng.poisson(rate * 24 * end)
    hidden = list(zip(rng.uniform(0, end, count), rng.random(count), strict=True))
    records, day, number = [(tag, 0, "installed", "pass")], 0, 0
    while (day := day + int(91 * rng.uniform(1, 1.6))) < end:
        number += 1
        kind, reach = ("partial", partial_coverage) if number % 4 else ("full", coverage)
        if rng.random() < 0.1:
            records.append((tag, day, kind, "deferred"))
            continue
        left = [(when, depth) for when, depth in hidden if when > day or depth > reach]
        records.append((tag, day, kind, "fail" if len(left) < len(hidden) else "pass"))
        hidden = left
    return records


def random_function(rng):
    """Rows with all that can make a figure fall as a test grows later, and the tags of each."""
    mission = rng.choice([None, 2 * YEAR, 10 * YEAR, 20 * YEAR])
    rows, tags = [], []
    for number in range(rng.randint(1, 3)):
        m, n = rng.choice([(1, 1), (1, 2), (1, 2), (2, 3), (2, 2)])
        shared = {"group": f"g{number}", "architecture": f"{m}oo{n}", "mission": mission}
        shared |= {"beta": rng.choice([0.0, 0.05]), "kind": rng.choice(["a", "b"])}
        names = [f"T-{number + 1}0{letter}" for letter in "ABC"[:n]]
        if n > 1 and rng.random() < 0.5:
            for name in names:
                rows.append(shared | _device(rng, mission) | {"tag": name, "leg": name[-1]})
                tags.append([name])
        else:
            rows.append(shared | _device(rng, mission) | {"tag": ", ".join(names)})
            tags.append(names)
    return rows, tags


def _device(rng, mission):
    row = {"lambda_du": log_uniform(rng, 2e-7, 5e-6), "mrt": rng.choice([0.0, 24.0])}
    row["test_interval"] = rng.choice([YEAR, YEAR, 2 * YEAR])
    if rng.random() < 0.4:
        row |= {"partial_interval": rng.choice([3, 6]) * MONTH, "partial_coverage": 0.7}
    if rng.random() < 0.25:
        row["test_duration"] = rng.choice([2.0, 48.0])
    if rng.random() < 0.15:
        row["lifetime"] = 6 * YEAR
    if (mission or "lifetime" in row) and rng.random() < 0.5:
        row["test_coverage"] = 0.9
    return row


def random_log(rng, rows, tags, end):
    """Some devices are tested on time, and others late or no longer."""
    records = []
    for row, names in zip(rows, tags, strict=True):
        for tag in names:
            slip, stop = rng.choice([0, 0, 0.3, 1]), rng.choice([end, end, rng.uniform(0, end)])
            records.append((tag, 0, "installed", "pass"))
            for kind, name, last in (("full", "test", stop), ("partial", "partial", end)):
                every, day = (row.get(f"{name}_interval") or 0) // 24, 0
                while every and (day := day + int(every * (1 + slip * rng.random()))) <= last:
                    records.append((tag, day, kind, "fail" if rng.random() < 0.02 else "pass"))
    return records
