"""The register workload: the example of a verification, repeated with other rates and intervals."""

import csv
from pathlib import Path

import numpy as np
import pandas

from moonpfd import FIT, HOUR, MONTH, YEAR

EXAMPLE = Path(__file__).parents[1] / "examples" / "verification.csv"
UNITS = {"FIT": FIT, "h": HOUR, "month": MONTH, "year": YEAR, "years": YEAR, "%": 0.01}


def write_workload(path, functions):
    """Each rate is drawn within a factor of 3, and each group's interval from five."""
    rows = list(csv.DictReader(EXAMPLE.read_text("utf-8").splitlines()[1:]))
    names, rng = list(dict.fromkeys(row["sif"] for row in rows)), np.random.default_rng(0)
    with path.open("w", newline="") as stream:
        writer = csv.DictWriter(stream, rows[0])
        writer.writeheader()
        for i in range(functions):
            years = {}
            for row in (dict(row) for row in rows if row["sif"] == names[i % len(names)]):
                row["sif"] += f"-{i}"
                for name in ("lambda_du", "lambda_dd", "lambda_s"):
                    if row[name]:
                        row[name] = (
                            f"{float(row[name].split()[0]) * 3 ** rng.uniform(-1, 1):.6g} FIT"
                        )
                if row["test_interval"]:
                    drawn = (0.5, 1, 2, 3, 4)[rng.integers(5)]
                    row["test_interval"] = f"{years.setdefault(row['group'], drawn)} years"
                writer.writerow(row)
    return path


def numeric_frame(path):
    """The same as a platform has it: in hours, per hour and in fractions."""
    frame = pandas.read_csv(path)
    for name, column in frame.select_dtypes(exclude="number").items():
        if not column.dropna()[:1].str.match(r"[\d.]+ ?[Fhmy%]").any():
            continue
        parts = column.str.extract(r"^([\d.]+) ?(FIT|h|month|years?|%)$")
        frame[name] = parts[0].astype(float) * parts[1].map(UNITS)
    return frame
