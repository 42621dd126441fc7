"""`verify_table` infers nothing, and gives a function the same result however it comes."""

import datetime
import math
import random
import uuid
from decimal import Decimal

import numpy as np
import pytest
import registers
from diverse_plant import plant
from support import assert_close

import moonpfd
from moonpfd import YEAR, InputError, verify_table
from moonpfd._register import typed_table
from moonpfd._typed.columns import DECLARED

pandas, arrow = pytest.importorskip("pandas"), pytest.importorskip("pyarrow")

VALVE = {"sif": "A", "group": "Valve", "architecture": "1oo1", "lambda_du": 2e-6}
VALVE |= {"test_interval": YEAR, "capability": 3, "target_sil": 2}
PAIR = VALVE | {"architecture": "1oo2", "beta": 0.1}
VERDICT = ("sil", "by_probability", "by_architecture", "by_capability", "meets_target")
FIGURES = ("pfd_avg", "rrf", "pfh", "trip_rate")


def mean_of_one(rate, interval=YEAR):
    return 1 + math.expm1(-rate * interval) / (rate * interval)


def columns_of(rows):
    names = {name: None for row in rows for name in row}
    return {name: [row.get(name) for row in rows] for name in names}


@pytest.fixture(params=["dicts", "pandas", "polars", "pyarrow"])
def table(request):
    if request.param == "dicts":
        return list
    library = pytest.importorskip(request.param)
    return lambda rows: (library.table if library is arrow else library.DataFrame)(columns_of(rows))


def rows_of(found):
    if isinstance(found, pandas.DataFrame):
        found = arrow.Table.from_pandas(found, preserve_index=False)
    return found if isinstance(found, list) else arrow.table(found).to_pylist()


def codes(result):
    return [note["code"] for note in result["notes"]]


def seeded(seed):
    """The rows of the other tests' random functions, with truth values for their words."""
    rows = registers.function(seed)
    flags = {"yes": True, "no": False, None: None}
    return [
        row | {"cross_check": flags[row.get("cross_check")], "kind": row.get("kind") or None}
        for row in rows
    ]


def test_every_kind_of_table_gives_its_own_kind_with_the_same_results(table):
    rows = plant(150)
    found = verify_table(table(rows))
    assert type(found) is type(table(rows))
    assert rows_of(found) == verify_table(rows)
    assert list(rows_of(found)[0]) == ["sif", *FIGURES, *VERDICT, "notes", "error"]
    # Few functions of a sound plant have anything to be said of them.
    assert 0 < sum(bool(each["notes"]) for each in rows_of(found)) < 30


@pytest.mark.parametrize("route", ["61511", "1H", None])
@pytest.mark.parametrize("seed", range(4))
def test_the_same_alone_in_any_batch_from_a_file_and_by_verify(tmp_path, monkeypatch, seed, route):
    functions = [seeded(15 * seed + i) for i in range(15)]
    diverse = plant(15, seed)
    functions += [[row for row in diverse if row["sif"] == f"SIF-{i}"] for i in range(15)]
    # Twins are computed together, as a family.
    functions += [[row | {"sif": f"twin {i}"} for row in functions[-1]] for i in range(6)]
    alone = [verify_table(rows, route=route)[0] for rows in functions]

    rng, by_name = random.Random(seed), {each["sif"]: each for each in alone}
    turns = [i for i, rows in enumerate(functions) for _ in rows]
    rng.shuffle(turns)
    pending = [iter(rows) for rows in functions]
    monkeypatch.setattr(typed_table, "BATCH", rng.choice([7, 5000]))
    mixed = verify_table([next(pending[i]) for i in turns], route=route, threads=rng.choice([1, 2]))
    assert {each["sif"]: each for each in mixed} == by_name

    # In another order of a function's own rows, sums are rounded otherwise.
    every_row = [row for rows in functions for row in rows]
    for each in verify_table(rng.sample(every_row, len(every_row)), route=route):
        assert [each[name] for name in VERDICT] == [by_name[each["sif"]][n] for n in VERDICT]
        assert_close(each["pfd_avg"], by_name[each["sif"]]["pfd_avg"], 1e-12)

    as_text = [
        row | {"tag": ", ".join(row["tag"])} if isinstance(row.get("tag"), list) else row
        for row in every_row
    ]
    register = moonpfd.read_register(registers.save(tmp_path / "r.csv", as_text))
    from_file = moonpfd.assess_register(register, route=route)
    of_each = {
        name: [getattr(function, field) for function in register.functions]
        for name, field in {"model": "model", "mission": "mission", "target": "target_sil"}.items()
    }
    for name in ("demand", "target_rrf", "target_pfd", "target_pfh"):
        of_each[name] = [getattr(function, name) for function in register.functions]
    verified = moonpfd.verify(**of_each, route=route)
    for each, result, verification in zip(alone, from_file, verified, strict=True):
        assert [each[name] for name in FIGURES] == [getattr(result, name) for name in FIGURES]
        for name in ("pfd_avg", "pfh", *VERDICT):
            assert each[name] == getattr(verification, name)
            assert route is None or each[name] == getattr(result.verification, name)
    for each, rows in zip(alone[:15], functions, strict=False):
        by_hand = moonpfd.assess(*registers.by_hand(registers.function(int(rows[0]["sif"][1:]))))
        assert_close([each["pfd_avg"], each["pfh"]], [by_hand.pfd_avg, by_hand.pfh], 1e-10)


def test_keys_are_compared_exactly(table):
    names = ["aB3x", "Ab3X", "SIF-01", "SIF-001", "SIF-01 ", "Total", "as above", "-", ""]
    found = rows_of(verify_table(table([VALVE | {"sif": name} for name in names])))
    assert [each["sif"] for each in found] == names
    assert_close([each["pfd_avg"] for each in found], [mean_of_one(2e-6)] * len(names), 1e-10)


def test_keys_keep_their_types_and_may_be_several(table):
    day = datetime.date(2026, 1, 1)
    keys = [(2**60, day), (2**60 + 1, day), (2**60, day), (2**60, day.replace(day=2))]
    cells = {name: cell for name, cell in VALVE.items() if name != "sif"}
    rows = [cells | {"id": number, "revised": when, "remark": "x"} for number, when in keys]
    found = rows_of(verify_table(table(rows), key=["id", "revised"], ignore=["remark", "absent"]))
    assert [(each["id"], each["revised"]) for each in found] == [*keys[:2], keys[3]]
    assert_close(
        [each["pfd_avg"] for each in found[:2]], list(map(mean_of_one, [4e-6, 2e-6])), 1e-9
    )


def test_groups_legs_and_tags_are_compared_exactly():
    def pfd(*rows):
        return verify_table([PAIR | {"beta": 0.0, "lambda_du": 1e-12} | row for row in rows])[0][
            "pfd_avg"
        ]

    hazard = 1e-12 * YEAR
    assert_close(pfd({"group": "v"}, {"group": "v"}), 4 * hazard**2 / 3, 1e-6)
    assert_close(pfd({"group": "v"}, {"group": "V"}), 2 * hazard**2 / 3, 1e-6)
    assert_close(pfd({"leg": "a", "tag": "X-1"}, {"leg": "A", "tag": "x 1"}), hazard**2 / 3, 1e-6)
    assert_close(pfd({"leg": 1, "tag": "X"}, {"leg": 2, "tag": "X"}), hazard / 2, 1e-6)
    assert_close(pfd({"tag": "X", "shared": True}), hazard / 2, 1e-6)
    assert_close(pfd({"tag": "X", "shared": False}), hazard**2 / 3, 1e-6)


@pytest.mark.parametrize("on_error", ["raise", "mark"])
def test_what_may_bear_on_any_function_is_always_raised(table, on_error):
    for rows, expected in (
        ([VALVE, VALVE | {"sif": None}], (1, "sif", "bad_key")),
        ([VALVE | {"sif": 1.0}, VALVE | {"sif": math.nan}], (1, "sif", "bad_key")),
        ([VALVE | {"Beta": 0.1}], ("Beta", "unknown_column")),
        ([{"lambda_du": 1e-6}], ("sif", "missing_column")),
    ):
        with pytest.raises(InputError) as caught:
            verify_table(table(rows), on_error=on_error)
        (problem,) = caught.value.problems
        assert (problem.row, problem.column, problem.code)[-len(expected) :] == expected


@pytest.mark.parametrize(
    ("cells", "column", "code"),
    [
        ({"lambda_du": None}, "lambda_du", "empty"),
        ({"lambda_du": -1e-6}, "lambda_du", "bad_value"),
        ({"lambda_du": math.inf}, "lambda_du", "bad_value"),
        ({"lambda_dd": "2000 FIT"}, "lambda_dd", "bad_value"),
        ({"lambda_dd": True}, "lambda_dd", "bad_value"),
        ({"lambda_dd": 1e-6}, "mttr", "empty"),
        ({"beta_d": datetime.timedelta(minutes=6)}, "beta_d", "bad_value"),
        ({"lifetime": datetime.datetime(2040, 1, 1)}, "lifetime", "bad_value"),
        ({"test_coverage": 90}, "test_coverage", "bad_value"),
        ({"architecture": "3oo2"}, "architecture", "bad_value"),
        ({"architecture": None}, "architecture", "empty"),
        ({"architecture": "1oo5000"}, "architecture", "past_engine"),
        ({"group": None}, "group", "empty"),
        ({"target_sil": 3}, "target_sil", "conflict"),
        ({"fixed_pfd": 1e-4}, "fixed_pfd", "conflict"),
        ({"tag": ["A", "B", "C"]}, "tag", "conflict"),
        ({"tag": ["A", None], "architecture": "1oo2"}, "tag", "bad_value"),
        ({"tag": "SOV-1", "architecture": "1oo2"}, "tag", "conflict"),
        ({"quantity": 3}, "quantity", "conflict"),
    ],
)
def test_bad_input_names_the_key_the_column_and_the_position(table, cells, column, code):
    rows = [VALVE | {"sif": "B"}, VALVE, VALVE | {"sif": "C"}, VALVE | cells]
    with pytest.raises(InputError, match=rf"row 3, column '{column}': .*sif 'A'") as caught:
        verify_table(table(rows))
    assert [(p.key, p.row, p.column, p.code) for p in caught.value.problems] == [
        ("A", 3, column, code)
    ]
    before, marked, after = rows_of(verify_table(table(rows), on_error="mark"))
    assert marked == dict.fromkeys(before) | {"sif": "A", "notes": [], "error": str(caught.value)}
    assert [before, after] == verify_table([rows[0], rows[2]])


def test_nan_is_a_null_only_in_pandas(table):
    rows = table([PAIR | {"beta": math.nan}, PAIR | {"sif": "B", "beta": None}])
    first, second = rows_of(verify_table(rows, on_error="mark"))
    assert codes(second) == ["no_beta"]
    assert (
        codes(first) == ["no_beta"]
        if isinstance(rows, pandas.DataFrame)
        else "NaN" in first["error"]
    )


def test_durations_and_whole_numbers_as_floats(table):
    year = datetime.timedelta(days=365)
    rows = [VALVE | {"test_interval": year, "target_sil": 2.0, "capability": 3.0, "mrt": None}]
    rows.append(rows[0] | {"sif": "B", "mrt": datetime.timedelta(minutes=90)})
    assert rows_of(verify_table(table(rows))) == verify_table(
        [VALVE, VALVE | {"sif": "B", "mrt": 1.5}]
    )


def test_the_types_of_each_library():
    rows = [PAIR | {"tag": ["X-1", "X-2"], "cross_check": True}, VALVE | {"sif": "B"}]
    expected, frame = verify_table(rows), pandas.DataFrame(rows)
    of_arrow = arrow.table(columns_of(rows))
    narrow = {"lambda_du": "float32", "beta": "Float64", "group": "category", "target_sil": "Int8"}
    coded = {name: of_arrow[name].dictionary_encode() for name in (*PAIR, "cross_check")}
    for each in (
        frame.astype(narrow),
        frame.astype(object),
        frame.convert_dtypes(),
        frame.set_index("sif"),
        frame.set_axis([7, 7]).rename_axis("line"),
        of_arrow.to_pandas(),
        of_arrow.to_pandas(types_mapper=pandas.ArrowDtype),
        of_arrow.to_batches()[0],
        arrow.table(coded | {"tag": of_arrow["tag"]}),
    ):
        assert rows_of(verify_table(each)) == expected
    key = uuid.uuid4()
    unusual = {"sif": key, "lambda_du": Decimal("2e-6"), "beta": np.float32(0.1), "mrt": pandas.NA}
    unusual |= {"test_interval": np.timedelta64(365, "D"), "tag": (np.str_("X-1"), np.int64(2))}
    assert verify_table([PAIR | unusual]) == [expected[0] | {"sif": key}]
    for path in ("register.csv", columns_of(rows), [VALVE, "B"], frame["sif"], of_arrow["sif"]):
        with pytest.raises(TypeError, match="it must be a"):
            verify_table(path)


def test_no_rows_give_no_rows(table):
    assert verify_table([]) == []
    if table is not list:
        with pytest.raises(InputError, match="is the key"):
            verify_table(table([]))
        usual, empty = (verify_table(table([VALVE])[:count]) for count in (1, 0))
        assert (len(empty), arrow.table(empty).schema.types) == (0, arrow.table(usual).schema.types)


def test_an_open_barrier_is_never_met():
    unrated = VALVE | {"capability": None}
    (open_one,), (by_pfd,) = verify_table([unrated]), verify_table([unrated], route=None)
    assert (open_one["meets_target"], codes(open_one)) == (None, ["capability_not_checked"])
    assert (by_pfd["meets_target"], by_pfd["by_architecture"], by_pfd["notes"]) == (True, None, [])
    assert verify_table([unrated | {"target_sil": 3}])[0]["meets_target"] is False


def test_an_interval_in_years_is_taken_as_hours_with_a_warning():
    (found,) = verify_table([VALVE | {"test_interval": 1}])
    assert_close(found["pfd_avg"], 1e-6, 1e-5)
    assert [(note["code"], note["is_warning"]) for note in found["notes"]] == [("short_time", True)]


def test_a_timeout_is_raised_whatever_on_error_is():
    drifting = [
        VALVE | {"sif": sif, "group": every, "test_interval": every * math.pi**0.01}
        for sif in range(20_000)
        for every in (701 + sif, 8760 + sif, 9001)
    ]
    for rows, seconds in (([VALVE], 0), (drifting, 0.5)):
        with pytest.raises(TimeoutError):
            verify_table(rows, timeout=seconds, on_error="mark", key="sif")
    assert verify_table([VALVE], timeout=600) == verify_table([VALVE])
    with pytest.raises(ValueError, match="timeout"):
        verify_table([VALVE], timeout=-1)


@pytest.mark.parametrize("name", [name for name, column in DECLARED.items() if column.is_figure])
def test_a_file_and_a_table_agree_on_a_columns_range(tmp_path, name):
    unit = {"Rate": "/h", "RateLimit": "/h"}.get(DECLARED[name].sort, "")
    unit = " h" if DECLARED[name].sort in ("Interval", "Instant", "Duration") else unit

    def is_bad(call, given):
        try:
            call(given)
        except InputError as error:
            return any(each.code == "bad_value" for each in error.problems)
        return False

    # In a file, a bad cost or quantity is passed over with a note.
    for value in (2.0,) if DECLARED[name].sort in ("Money", "Count") else (-1, 0, 0.5, 2.0):
        is_share = DECLARED[name].sort in ("Coverage", "Beta")
        text = f"{100 * value}%" if is_share else f"{value}{unit}"
        path = registers.save(tmp_path / "r.csv", [VALVE | {name: "CELL"}])
        path.write_text(path.read_text("utf-8").replace("CELL h", "CELL").replace("CELL", text))
        assert is_bad(moonpfd.read_register, path) == is_bad(verify_table, [VALVE | {name: value}])


@pytest.mark.filterwarnings(
    "ignore::ResourceWarning", "ignore::pytest.PytestUnraisableExceptionWarning"
)
def test_the_partitions_of_a_dask_frame_on_a_cluster():
    dask, distributed = pytest.importorskip("dask"), pytest.importorskip("distributed")
    frames = pytest.importorskip("dask.dataframe")
    rows = plant(200)
    rows += [row | {"sif": "SIF-1 "} for row in rows if row["sif"] == "SIF-2"]
    whole = pandas.DataFrame(rows)
    cluster = distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    )
    with cluster, distributed.Client(cluster), dask.config.set({"dataframe.convert-string": False}):
        lazy = frames.from_pandas(whole, npartitions=5)
        with pytest.raises(TypeError, match="shuffle"):
            verify_table(lazy)
        parts = lazy.shuffle(on="sif").map_partitions(verify_table, meta=verify_table(whole[:0]))
        found = {each["sif"]: each for each in rows_of(parts.compute())}
    expected = verify_table(rows)
    assert len(found) == len(expected) == 201
    for each in expected:
        assert [found[each["sif"]][name] for name in VERDICT] == [each[name] for name in VERDICT]
        assert_close(found[each["sif"]]["pfd_avg"], each["pfd_avg"], 1e-12)


def test_without_groups_the_rows_of_one_redundant_vote_are_joined():
    (found,), (named,) = (verify_table([PAIR | {"group": name}] * 2) for name in (None, "v"))
    assert (found["pfd_avg"], named["notes"]) == (named["pfd_avg"], [])
    assert [note["text"].partition(": ")[2] for note in found["notes"]] == ["'1oo2 vote'"]
