"""Models through JSON."""

import copy
import json

import pytest
from test_plant import MODELS, SIMULATED

from moonpfd import (
    Channel,
    Parameter,
    ProofTest,
    Series,
    Study,
    Vote,
    assess,
    model_from_dict,
    model_schema,
)
from moonpfd._cli.main import main

EVERY = Parameter("every", 8760)
VARIED = Vote(
    1, [Channel(2 * Parameter("rate", 1e-6), [ProofTest(EVERY, first=EVERY / 2)])] * 2, beta=0.1
)
ALL = MODELS | {name: pair[0] for name, pair in SIMULATED.items()} | {"parameters": VARIED}


@pytest.mark.parametrize("name", ALL)
def test_every_model_comes_back(name):
    data = json.loads(json.dumps(ALL[name].to_dict(), allow_nan=False))
    again = model_from_dict(data)
    assert again.to_dict() == data
    assert assess(again, 20000).pfd_avg == assess(ALL[name], 20000).pfd_avg
    assert Study(again, 1).parameters == Study(ALL[name], 1).parameters
    pytest.importorskip("jsonschema").validate(data, model_schema())


def test_a_store_may_turn_whole_numbers_into_floats():
    assert model_from_dict(json.loads(json.dumps(VARIED.to_dict()), parse_int=float)) == VARIED


def places(data, path=()):
    items = (
        data.items()
        if isinstance(data, dict)
        else enumerate(data)
        if isinstance(data, list)
        else ()
    )
    for key, value in items:
        yield (*path, key)
        yield from places(value, (*path, key))


@pytest.mark.parametrize("name", ["shared", "parameters", "certificate", "levels"])
@pytest.mark.parametrize("wrong", [{"unknown": 1}, [[]], float("nan"), b"text"])
def test_a_fault_anywhere_is_refused_with_its_path(name, wrong):
    sound = ALL[name].to_dict()
    for *parents, last in places(sound):
        holder = data = copy.deepcopy(sound)
        for key in parents:
            holder = holder[key]
        holder[last] = wrong
        named = [key for key in (*parents, last) if isinstance(key, str)]
        with pytest.raises(ValueError, match="|".join(named)):
            model_from_dict(data)


def test_a_member_that_only_looks_like_a_copy_is_read():
    data = Vote(1, [Channel(1.0, [ProofTest(1.0)])] * 2).to_dict()
    first, second = model_from_dict(data).members
    assert first is second
    data["model"]["members"][1]["rate"] = True
    with pytest.raises(ValueError, match=r"members\[1\].rate: is True"):
        model_from_dict(data)


def test_limits():
    data = Series(Channel(1e-6)).to_dict()
    with pytest.raises(ValueError, match="newer"):
        model_from_dict(data | {"version": data["version"] + 1})
    for _ in range(5000):
        data["model"] = {"type": data["model"]["type"], "members": [data["model"]]}
    with pytest.raises(ValueError, match="deep"):
        model_from_dict(data)


def test_the_command_takes_a_model(tmp_path, capsys):
    path = tmp_path / "model.json"
    path.write_text(json.dumps(MODELS["shared"].to_dict()))
    assert main(["assess", str(path), "--mission", "20y", "--target", "3", "--format", "json"]) == 3
    assert (
        json.loads(capsys.readouterr().out)[0]["pfd_avg"]
        == assess(MODELS["shared"], 175200).pfd_avg
    )
    assert main(["assess", str(path), "--set", "beta=5%"]) == 2
