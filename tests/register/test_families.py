"""Functions that are computed together get the very results that each gets alone."""

import random
from dataclasses import replace

import pytest
from registers import function, save

import moonpfd

RATES = ("lambda_du", "lambda_dd", "lambda_s", "fixed_pfd", "fixed_pfh")
#: Each is stretched by its factor, alike in all of a function's rows, so that they stay in order.
STRETCHED = (
    ("test_interval", "first_test", "lifetime"),
    ("mission",),
    ("partial_coverage",),
    ("mrt", "test_duration"),
    ("beta", "beta_d"),
)


def relatives(seed, count):
    """Copies of a random function with other numbers, some of them equal or 0, and other names."""
    rng, rows = random.Random(seed), function(seed)
    for copy in range(count):
        prefixes = {row.get("tag"): rng.choice(["", "A", "Z"]) * (copy % 3 == 2) for row in rows}
        factors = {}
        for names in STRETCHED:
            factor = rng.choice([1, 1, rng.uniform(1, 1.3)])
            factors |= dict.fromkeys(names, 1 / factor if "partial_coverage" in names else factor)
        for row in rows:
            others = {name: row[name] * by for name, by in factors.items() if row.get(name)}
            rates = {
                name: rng.choice([1e-7, row[name], row[name] * rng.uniform(0.3, 3)])
                for name in RATES
                if name in row
            }
            rates |= {"lambda_s": 0.0} if "lambda_s" in row and rng.random() < 0.03 else {}
            tag = row.get("tag") and f"{prefixes[row['tag']]}{row['tag']}{copy}"
            yield row | rates | others | {"sif": f"F{seed}-{copy}", "tag": tag}


@pytest.mark.parametrize("seed", range(30))
def test_together_as_alone(tmp_path, seed):
    path, route = save(tmp_path / "r.csv", list(relatives(seed, 30))), ("61511", "1H")[seed % 2]
    register = moonpfd.read_register(path)
    results = moonpfd.assess_register(register, iec=True, route=route)
    for own, result in zip(register.functions, results, strict=True):
        alone = replace(register, functions=(own,))
        assert moonpfd.assess_register(alone, iec=True, route=route) == [result]
        found = moonpfd.assess(own.model, own.mission)
        assert (found.pfd_avg, found.pfh, found.trip_rate or None) == (
            result.pfd_avg,
            result.pfh,
            result.trip_rate,
        )
    pytest.importorskip("pyarrow")
    for row, result in zip(
        moonpfd.assess_table(path, route=route).to_pylist(), results, strict=True
    ):
        for name in ("sif", "pfd_avg", "pfh", "trip_rate", "sil", "meets_target"):
            assert row[name] == getattr(result, name)
