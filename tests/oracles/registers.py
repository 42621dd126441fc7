"""Random safety functions as register rows, and the same built by hand from the classes."""

import csv
import math
import random

from moonpfd import MONTH, YEAR, Channel, FixedPFD, ProofTest, Series, Shared, Vote

TIMES = {"test_interval", "partial_interval", "first_test", "lifetime", "mission", "mttr", "mrt"}
OF_FUNCTION = ("mission", "demand", "target_sil", "target_rrf", "target_pfd", "target_pfh")
#: Every lifetime divides the longest, so that no mission ends within a device's life.
LIFETIMES = (5 * YEAR, 10 * YEAR, 20 * YEAR)


def save(path, rows):
    """Write rows that are dicts of hours, rates per hour, fractions and words."""
    header = ["sif", "group", "architecture", "lambda_du", "test_interval"]
    header += sorted({name for row in rows for name in row} - {*header})
    with path.open("w", newline="", encoding="utf-8") as stream:
        writer = csv.DictWriter(stream, header)
        writer.writeheader()
        for row in rows:
            cells = {k: f"{v} h" if k in TIMES and v is not None else v for k, v in row.items()}
            writer.writerow({"sif": "F", "group": "g", "architecture": "1oo1"} | cells)
    return path


def log_uniform(rng, low, high):
    return math.exp(rng.uniform(math.log(low), math.log(high)))


def device(rng, lifetime):
    """Its hidden hazard stays under 0.3, also after any one edit."""
    row = {
        "lambda_du": log_uniform(rng, 2e-8, 1e-6),
        "test_interval": rng.choice([YEAR / 2, YEAR, 2 * YEAR]),
        "test_coverage": rng.choice([1.0, 0.9]) if lifetime != "none" else 1.0,
        "lambda_s": log_uniform(rng, 1e-8, 1e-5),
        "mttr": 8.0,
        "mrt": rng.choice([0.0, 24.0]),
        "device_type": rng.choice("AAB"),
        "capability": rng.choice([2, 3, 3, 4]),
    }
    if rng.random() < 0.3:
        row["lambda_dd"] = log_uniform(rng, 1e-8, 1e-6)
    if rng.random() < 0.3:
        row |= {"partial_interval": rng.choice([MONTH, 3 * MONTH]), "partial_coverage": 0.4}
    if lifetime == "all" or (lifetime == "some" and row["test_coverage"] < 1):
        row["lifetime"] = rng.choice(LIFETIMES)
    return row


def certificate(rng):
    return {
        "architecture": rng.choice(["1oo1", "1oo2"]),
        "fixed_pfd": log_uniform(rng, 1e-6, 1e-3),
        "fixed_pfh": log_uniform(rng, 1e-10, 1e-7),
        "test_interval": YEAR,
        "device_type": "A",
        "capability": rng.choice([2, 3, 4]),
        "certified_sil": rng.choice([None, 2, 3]),
    }


def group(rng, lifetime):
    """Give the rows of a certificate, of a vote of like legs, or of one of diverse legs."""
    form = rng.choice(["certificate", "alike", "alike", "legs", "legs"])
    if form == "certificate":
        return [certificate(rng)]
    vote = rng.choice(["1oo2", "2oo3", *["1oo1", "2oo2"] * (form == "alike")])
    common = {"architecture": vote, "beta": rng.choice([0.02, 0.1]), "beta_d": 0.02}
    common["cross_check"] = rng.choice(["yes", "yes", "no"])
    parts = rng.choice([1, 2]) if vote in ("1oo2", "2oo3") else 1
    if form == "alike":
        return [device(rng, lifetime) | common for _ in range(parts)]
    has_kinds, rows = rng.random() < 0.3, []
    supply = (
        device(rng, lifetime) | {"tag": f"PCV-{rng.getrandbits(40)}"}
        if rng.random() < 0.2
        else None
    )
    for leg in "ABC"[: int(vote[-1])]:
        for part in range(parts):
            own = {
                "leg": leg,
                "tag": f"XV-{rng.getrandbits(40)}",
                "kind": ("valve", "solenoid")[part] * has_kinds,
            }
            rows.append(device(rng, lifetime) | common | own)
        rows += [supply | common | {"leg": leg}] if supply else []
    return rows


def function(seed):
    """Give the rows of one function, each of which has all that belongs to the whole."""
    rng = random.Random(seed)
    lifetime = rng.choice(["mission", "mission", "none", "some", "all"])
    rows = [
        row | {"group": f"g{i}"} for i in range(rng.randint(1, 3)) for row in group(rng, lifetime)
    ]
    targets = {
        "target_sil": rng.randint(1, 3),
        "target_rrf": round(log_uniform(rng, 20, 3000)),
        "target_pfd": log_uniform(rng, 3e-4, 5e-2),
        "target_pfh": log_uniform(rng, 3e-8, 5e-6),
    }
    whole = dict(rng.sample(sorted(targets.items()), rng.choice([1, 1, 2])))
    whole["demand"] = rng.choice([None, "low", "high"])
    whole["mission"] = 20 * YEAR if lifetime == "mission" else None
    return [row | whole | {"sif": f"F{seed}"} for row in rows]


def mission_of(rows):
    lifetimes = [row.get("lifetime") for row in rows if "lambda_du" in row]
    return rows[0]["mission"] or (max(lifetimes, default=None) if all(lifetimes) else None)


def _channel(row, mission):
    tests = [ProofTest(row["test_interval"], row["test_coverage"])]
    if "partial_interval" in row:
        tests.append(ProofTest(row["partial_interval"], row["partial_coverage"]))
    if "lifetime" in row and row["lifetime"] != mission:
        tests.append(ProofTest(row["lifetime"]))
    return Channel(
        row["lambda_du"],
        tests,
        detected_rate=row.get("lambda_dd", 0),
        safe_rate=row["lambda_s"],
        name=row.get("tag"),
        kind=row.get("kind") or None,
        **{name: row[name] for name in ("mttr", "mrt", "device_type", "capability")},
    )


def _group(rows, mission):
    first = rows[0]
    m, n = map(int, first["architecture"].split("oo"))
    if "fixed_pfd" in first:
        figures = {name: first[name] for name in ("capability", "device_type")}
        return FixedPFD(
            first["fixed_pfd"],
            pfh=first["fixed_pfh"],
            sil=first["certified_sil"],
            fault_tolerance=n - m,
            **figures,
        )
    legs, shared = {}, {}
    for row in rows:
        part = _channel(row, mission)
        if row.get("tag", "").startswith("PCV"):
            part = shared.setdefault(row["tag"], Shared(part))
        legs.setdefault(row.get("leg"), []).append(part)
    members = [Series(*leg) for leg in legs.values()] * (n // len(legs))
    return Vote(
        m,
        members,
        beta=first["beta"],
        beta_detected=first["beta_d"],
        cross_check=first["cross_check"] == "yes",
    )


def by_hand(rows):
    """Give the model and the mission that an engineer would make of the rows."""
    groups, mission = {}, mission_of(rows)
    for row in rows:
        groups.setdefault(row["group"], []).append(row)
    return Series(*(_group(each, mission) for each in groups.values())), mission
