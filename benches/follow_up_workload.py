"""The follow-up workload: functions of six devices, each with a log of about a hundred records."""

import csv
from datetime import date, timedelta

import numpy as np

AS_OF = date(2025, 12, 31)
HEADER = "sif,group,tag,kind,architecture,lambda_du,test_interval,beta,pst interval,pst coverage"
#: Name, letters of the tag, vote, rate, beta, and the days between partial tests.
GROUPS = [
    ("sensors", "PT", "2oo3", 3e-7, "5%", None),
    ("logic", "UC", "1oo1", 2e-8, None, None),
    ("valves", "XV", "1oo2", 2e-6, "10%", 91),
]
RECORDS_OF_A_FUNCTION = 100


def write_workload(folder, functions, *, in_long_run=False, kinds=20):
    """Tests slip by up to a tenth of their interval, and one function in ten is overdue.

    Without `kinds`, each row is a kind of its own. The devices fail 1.5 times as often as designed.
    """
    rng, records = np.random.default_rng(0), []
    register, log = folder / "register.csv", folder / "log.csv"
    with register.open("w", newline="") as stream:
        writer = csv.writer(stream)
        writer.writerow([*HEADER.split(","), "mission", "ptc", "target_sil"])
        for i in range(1000, 1000 + functions):
            last = AS_OF - timedelta(int(rng.integers(900 if i % 10 == 0 else 365)))
            for group, letters, vote, rate, beta, partial in GROUPS:
                rate *= rng.uniform(0.5, 2)
                marks = "ABC"[: int(vote[-1])] if vote != "1oo1" else [""]
                tag, kind = f"{letters}-{i}{'/'.join(marks)}", kinds and f"{group} {i % kinds}"
                row = [f"SIF-{i}", group, tag, kind or None, vote, rate, "1 year", beta]
                row += ["3 months", "60%"] if partial else [None, None]
                writer.writerow([*row, *([None, None] if in_long_run else ["20 years", "95%"]), 2])
                for mark in marks:
                    records += _history(rng, f"{letters}-{i}{mark}", 1.5 * rate, partial, last)
    assert len(records) == RECORDS_OF_A_FUNCTION * functions
    with log.open("w", newline="") as stream:
        csv.writer(stream).writerows([("date", "tag", "type", "result"), *sorted(records)])
    return register, log


def _history(rng, tag, rate, partial, last):
    count, planned = (32, partial) if partial else (9, 365)
    gaps = np.round(planned * rng.uniform(1, 1.1, count))
    fails = rng.random(count) < rate * 24 * gaps
    days = np.cumsum(gaps) - gaps[0]
    return [
        (
            str(last - timedelta(day)),
            tag,
            "partial" if partial and i % 4 else "full",
            "fail" if has_failed else "pass",
        )
        for i, (day, has_failed) in enumerate(zip(days.tolist(), fails.tolist(), strict=True))
    ]
