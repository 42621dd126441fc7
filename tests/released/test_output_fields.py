"""Every output field that was released keeps its name and its type, and every run its status.

A number that turns into a null breaks programs as surely as a field that is gone. Each file beside
this one was written by its release, with `python test_output_fields.py`. Never write one again.
"""

import contextlib
import csv
import io
import json
import shlex
from collections import defaultdict
from pathlib import Path

import pytest

import moonpfd
from moonpfd._cli.main import main

HERE = Path(__file__).parent
TESTS = HERE.parent
VOTE = "2oo6 --rate 6.1e-5 --interval 1y --partial-tests 3 --coverage 42%"
COMMANDS = [
    f"pfd {VOTE}",
    f"optimize {VOTE} --start 2027-01-01",
    "estimate stored/0.3/test-log.csv --prior 1000FIT",
    "estimate stored/0.3/plant-log.csv --by tag",
    "estimate stored/0.3/operating-hours.csv",
    "assess stored/0.1/results.csv",
    "assess stored/0.3/register.csv --iec --error-factor 3",
    "assess stored/0.3/results.csv --iec",
    "assess stored/0.3/results-with-an-error.csv --keep-going",
    "assess stored/0.3/model.json --mission 20y --target 2",
    "assess cases/verdicts/pfh-target-without-demand.csv --iec",
    "assess cases/target-rrf.csv",
    "plan stored/0.3/register.csv --intervals 1y 2y --partial-intervals 3mo none",
    "plan cases/files/plan-cost-with-currency-sign.csv --intervals 1y 2y",
    "follow-up stored/0.3/register.csv stored/0.3/plant-log.csv --as-of 2026-01-01 "
    "--bypass XV-303A --defer XV-202=2026-06-01",
    "inspect stored/0.3/register.csv",
    "inspect cases/files/sif-continued.csv",
]


def python_results():
    test = moonpfd.ProofTest(moonpfd.Parameter("every", 8760), cost=1)
    valve = moonpfd.Channel(1e-6, [test], safe_rate=1e-6, mttr=8, device_type="A", capability=3)
    pair = moonpfd.Vote(1, [valve] * 2)
    yield "assess", moonpfd.assess(pair, 87600).to_dict()
    yield "verify", moonpfd.verify(pair, 87600, target=2).to_dict()
    yield "Design", moonpfd.Study(pair).optimize({"every": [8760, 17520]}, target=1e-2).to_dict()
    yield (
        "Plan",
        moonpfd.cheapest_plan(1e-3, 1, 2, 1e-6, 0.6, partial_cost=1, full_cost=10).to_dict(),
    )
    yield "Records", moonpfd.read_records("stored/0.3/test-log.csv").to_dict()
    yield "assess_table", moonpfd.assess_table("stored/0.3/results.csv").to_pylist()


def printed(command, style):
    with (
        contextlib.redirect_stdout(io.StringIO()) as out,
        contextlib.redirect_stderr(io.StringIO()),
    ):
        status = main([*shlex.split(command), "--format", style])
    return status, out.getvalue()


def add_types(value, path, types):
    types[path].add(type(value).__name__)
    if isinstance(value, dict):
        for key, item in value.items():
            add_types(item, f"{path}.{key}", types)
    elif isinstance(value, list):
        for item in value:
            add_types(item, f"{path}[]", types)


def fields_of(value):
    types = defaultdict(set)
    add_types(value, "", types)
    # How many notes and reasons there are is no part of the promise.
    texts = ("notes[]", "reasons[]")
    return {path: " ".join(sorted(types[path])) for path in types if not path.endswith(texts)}


def present_fields():
    with contextlib.chdir(TESTS):
        found = {name: fields_of(result) for name, result in python_results()}
        for command in COMMANDS:
            status, text = printed(command, "json")
            found[command] = fields_of(json.loads(text)) | {"exit status": status}
            if not command.startswith("inspect"):
                header = next(csv.reader(printed(command, "csv")[1].splitlines()))
                found[command] |= {f"CSV {name}": "column" for name in header}
    return found


@pytest.mark.parametrize("file", sorted(HERE.glob("*.json")), ids=lambda file: file.stem)
def test_each_field_keeps_its_name_and_type(file):
    pytest.importorskip("pyarrow")
    released, present = json.loads(file.read_bytes()), present_fields()
    assert sum(map(len, released.values())) > 500
    for run, fields in released.items():
        assert {path: present[run].get(path) for path in fields} == fields, run


if __name__ == "__main__":
    with (HERE / f"{moonpfd.__version__}.json").open("x", encoding="utf-8") as stream:
        stream.write(json.dumps(present_fields(), indent=0) + "\n")
