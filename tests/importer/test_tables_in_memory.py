"""Tables of pandas, Polars and Arrow, Parquet and open files mean what a file means."""

import csv
import datetime
import io
import json

import numpy as np
import pytest
from support import ROOT, assert_close

import moonpfd
from moonpfd import InputError, assess_table

pandas, arrow = pytest.importorskip("pandas"), pytest.importorskip("pyarrow")
narwhals = pytest.importorskip("narwhals")

EXAMPLE = ROOT / "examples" / "verification.csv"
ROWS = list(csv.DictReader(EXAMPLE.read_text("utf-8").splitlines()[1:]))
TEXTS = {name: [row[name] or None for row in ROWS] for name in ROWS[0]}
PLAIN = {
    "sif": ["A", "A", "B", "C"],
    "group": ["Sensor", "Valve", "Valve", "Valve"],
    "architecture": ["1oo1"] * 4,
    "lambda_du": [1e-7, 1e-7, 3e-7, 4e-6],
    "test_interval": [datetime.timedelta(days=365)] * 4,
    "mrt": [None] * 4,
    "target_sil": [2, None, 2, 2],
}


@pytest.fixture(params=["pandas", "polars", "pyarrow"])
def table(request):
    library = pytest.importorskip(request.param)
    return library.table if library is arrow else library.DataFrame


def rows_of(frame):
    found = narwhals.from_native(frame).to_arrow() if not isinstance(frame, arrow.Table) else frame
    return found.to_pylist()


def test_a_table_is_judged_as_its_file_is(table):
    results = moonpfd.assess_register(moonpfd.read_register(EXAMPLE))
    found = assess_table(table(TEXTS))
    assert type(found) is type(table(TEXTS))
    assert len(found) == 3
    for row, result in zip(rows_of(found), results, strict=True):
        for name in ("sif", "pfd_avg", "rrf", "pfh", "trip_rate", "sil", "meets_target"):
            assert row[name] == getattr(result, name)
        for name in ("by_probability", "by_architecture", "by_capability"):
            assert row[f"sil_{name}"] == getattr(result.verification, name)
        assert row["error"] is None
    assert "SC 1" in rows_of(found)[1]["notes"]


def test_durations_and_nulls(table):
    found = rows_of(assess_table(table(PLAIN | {"Drawing": ["x"] * 4})))
    assert_close([row["pfd_avg"] for row in found], np.array([2e-7, 3e-7, 4e-6]) * 4380, 0.015)
    assert [row["meets_target"] for row in found] == [True, True, False]
    assert all("Drawing" in row["notes"] and "probability alone" in row["notes"] for row in found)


@pytest.mark.parametrize(
    ("column", "cell", "said"),
    [
        ("lambda_du", None, "is empty"),
        ("lambda_du", 2000.0, "too high"),
        ("lambda_du", float("inf"), "not a number"),
        ("lambda_du", -1e-7, "at least 0"),
        ("architecture", "3oo2", "not a vote"),
        ("architecture", "1oo5000", "5000 members"),
        ("target_sil", 3, "differs from row 2"),
        ("test_interval", datetime.timedelta(seconds=1e-3), ""),
    ],
)
def test_a_faulty_function_is_marked_and_never_met(table, column, cell, said):
    cells = PLAIN | {column: [PLAIN[column][0], cell, *PLAIN[column][2:]], "mission": [1e5] * 4}
    if not said:
        cells["partial_interval"], cells["partial_coverage"] = (
            [1e9] * 1 + [None] * 3,
            [0.5] + [None] * 3,
        )
    with pytest.raises(InputError, match=said or None):
        assess_table(table(cells))
    first, *others = rows_of(assess_table(table(cells), on_error="mark"))
    assert said in first.pop("error")
    assert {name for name, own in first.items() if own is not None} == {"sif"}
    assert others == rows_of(assess_table(table(PLAIN | {"mission": [1e5] * 4})))[1:]


def test_a_doubt_marks_every_function_that_it_bears_on(table):
    names = ["S-1", "S-2", "S-1, S-2", "S-3"]
    rates = {"lambda_du": [1e-7, 1e-7, 3e-6, 4e-6]}
    found = rows_of(assess_table(table(PLAIN | rates | {"sif": names}), on_error="mark"))
    assert [row["error"] is None for row in found] == [False, False, False, True]
    for names in ([None, "A", "B", "C"], ["A", "#REF!", "B", "C"], ["A", "Common", "B", "C"]):
        with pytest.raises(InputError):
            assess_table(table(PLAIN | {"sif": names}), on_error="mark")


def test_no_rows_give_no_rows(table):
    empty = narwhals.from_native(table(PLAIN)).head(0).to_native()
    found, usual = (narwhals.from_native(assess_table(each)) for each in (empty, table(PLAIN)))
    assert (len(found), found.schema) == (0, usual.schema)


@pytest.mark.parametrize("nulls", ["mask", "encode"])
def test_a_null_in_a_dictionary_is_a_blank(nulls):
    targets = arrow.array(PLAIN["target_sil"]).dictionary_encode(nulls)
    assert assess_table(arrow.table(PLAIN | {"target_sil": targets})) == assess_table(
        arrow.table(PLAIN)
    )


def test_the_types_of_each_library():
    expected = rows_of(assess_table(arrow.table(PLAIN)))
    frame = pandas.DataFrame(PLAIN)
    typed = frame.astype({"lambda_du": "float32", "group": "category", "target_sil": "Int8"})
    coded = arrow.table(PLAIN | {"sif": arrow.array(PLAIN["sif"]).dictionary_encode()})
    of_arrow = arrow.table(PLAIN).to_pandas(types_mapper=pandas.ArrowDtype)
    others = (frame.set_index("sif"), frame.astype(object), frame.set_axis([7, 7, 1, 0]))
    for each in (typed, coded, of_arrow, arrow.RecordBatch.from_pydict(PLAIN), *others):
        assert rows_of(assess_table(each)) == expected
    with pytest.raises(InputError, match="NaN"):
        assess_table(arrow.table(PLAIN | {"mrt": [float("nan")] * 4}))
    with pytest.raises(InputError, match="is a date"):
        assess_table(frame.assign(test_interval=pandas.Timestamp("2024-01-01")))
    with pytest.raises(InputError, match="two columns"):
        assess_table(pandas.concat([frame, frame["mrt"]], axis=1))
    with pytest.raises(TypeError, match="must be a path"):
        assess_table(PLAIN)


def test_the_partitions_of_a_dask_frame():
    frames = pytest.importorskip("dask.dataframe")
    whole = pandas.DataFrame(TEXTS)
    lazy = frames.from_pandas(whole, npartitions=4)
    with pytest.raises(TypeError, match="shuffle"):
        assess_table(lazy)
    parts = lazy.shuffle(on="sif").map_partitions(assess_table, meta=assess_table(whole[:0]))
    found = parts.compute(scheduler="synchronous").set_index("sif")["pfd_avg"]
    expected = assess_table(whole).set_index("sif")["pfd_avg"]
    assert_close(found[expected.index], expected, 1e-14)


def test_dates_in_a_log(table):
    days = [datetime.datetime(year, 3, 5, 12) for year in (2021, 2022, 2023)]
    log = {"tag": [101] * 3, "date": days, "passed": [True, False, True]}
    expected = moonpfd.Records(((8760.0,),), ((1,),), ((2,),), ())
    for dates in (
        days,
        [day.date() for day in days],
        [d.replace(tzinfo=datetime.UTC) for d in days],
    ):
        assert moonpfd.read_records(table(log | {"date": dates})) == expected


def test_open_files_and_parquet(tmp_path):
    register = moonpfd.read_register(path=EXAMPLE)
    results = moonpfd.assess_register(register)
    assert moonpfd.read_register(source=io.BytesIO(EXAMPLE.read_bytes())) == register
    with EXAMPLE.open() as text, pytest.raises(TypeError, match="binary"):
        moonpfd.read_register(text)
    moonpfd.write_results(path := tmp_path / "out.parquet", register, results)
    saved = pandas.read_parquet(path)
    assert saved.groupby("sif", sort=False)["pfd_avg"].first().tolist() == [
        r.pfd_avg for r in results
    ]
    with path.open("rb") as stream:
        again = moonpfd.read_register(stream)
    assert [r.to_dict() for r in moonpfd.assess_register(again)] == [r.to_dict() for r in results]
    with pytest.raises(ValueError, match="register itself"):
        moonpfd.write_results(path, again, moonpfd.assess_register(again))
    with pytest.raises(InputError, match="not a readable Parquet"):
        moonpfd.read_register(io.BytesIO(path.read_bytes()[:-20]))


def test_a_register_from_a_table_is_written_and_reported(table, tmp_path):
    register = moonpfd.read_register(table(PLAIN))
    results = moonpfd.assess_register(register)
    for name in ("out.csv", "out.parquet"):
        moonpfd.write_results(tmp_path / name, register, results)
        assert moonpfd.assess_register(moonpfd.read_register(tmp_path / name)) == results
    pytest.importorskip("jinja2")
    moonpfd.write_report(tmp_path / "out.html", register, results)
    assert "Input: table" in (tmp_path / "out.html").read_text("utf-8")


def test_array_functions_take_no_null_and_no_duration():
    coded = arrow.array([1e-6, None]).dictionary_encode()
    in_values = arrow.DictionaryArray.from_arrays([0, 1], arrow.array([1e-6, None]))
    for rates in (coded, arrow.chunked_array([coded]), in_values, arrow.table({"a": coded})):
        with pytest.raises((ValueError, TypeError), match=r"(?i)null|nan"):
            moonpfd.pfd_avg(1, 1, rates, [8760.0])
    polars = pytest.importorskip("polars")
    mixed = polars.DataFrame({"a": [datetime.timedelta(days=1)], "b": [1e12]})
    with pytest.raises(TypeError, match="timedelta"):
        moonpfd.pfd_avg(1, 1, 1e-6, mixed, 0.5)
    times = polars.DataFrame({"a": [4380], "b": [8760.0]})
    assert moonpfd.pfd_avg(1, 1, 1e-6, times, 0.5) == moonpfd.pfd_avg(1, 1, 1e-6, [4380, 8760], 0.5)


def test_every_result_is_plain_data():
    valve = moonpfd.Channel(moonpfd.Parameter("rate", 1e-6), [moonpfd.ProofTest(8760, cost=1)])
    register = moonpfd.read_register(EXAMPLE)
    plan = moonpfd.plan_register(register, [8760])
    results = [
        moonpfd.assess(valve),
        moonpfd.assess(moonpfd.FixedPFD(0.0)),
        moonpfd.assess(valve, method="iec"),
        moonpfd.assess(valve).contributions[0],
        moonpfd.verify(valve, target=2),
        moonpfd.Study(valve).optimize({"rate": [1e-6, 2e-6]}, target=1e-2),
        moonpfd.estimate([8760], [1], 10, prior=moonpfd.GammaPrior(1e-6, 1)),
        moonpfd.estimate([1e6], [1], None, prior=moonpfd.GammaPrior(1e-6, 1)),
        moonpfd.pfd_uncertainty(1, 1, 1e-6, [4380, 8760], 0.6, skip=0.2),
        moonpfd.optimize_schedule(1, 2, [1e-6, 2e-6], 8760, 1, 0.6),
        moonpfd.cheapest_plan(1e-3, 1, 2, [1e-6, 2e-6], 0.6, full_cost=10, partial_cost=1),
        moonpfd.read_records(moonpfd.example_path("test-log.csv")),
        plan,
        plan.functions[0],
        plan.functions[0].groups[0],
        plan.functions[0].planned,
        plan.functions[0].planned.groups[0],
    ]
    for result in results:
        data = result.to_dict()
        assert json.loads(json.dumps(data, allow_nan=False)) == data
    assert (results[0].to_dict()["pfd_avg"], results[1].to_dict()["rrf"]) == (
        results[0].pfd_avg,
        None,
    )
    assert (results[6].to_dict()["tested"], results[7].to_dict()["operating_hours"]) == (10, 1e6)


@pytest.mark.skipif(not hasattr(arrow, "string_view"), reason="this Arrow has no string views")
@pytest.mark.parametrize("in_pandas", [False, True])
def test_string_views_with_a_null(in_pandas):
    def made(kind):
        texts = {"sif": PLAIN["sif"], "tag": ["PT-1", None, "XV-2", None]}
        found = arrow.table(PLAIN | {name: arrow.array(own, kind) for name, own in texts.items()})
        return found.to_pandas(types_mapper=pandas.ArrowDtype) if in_pandas else found

    views, plain = made(arrow.string_view()), made(arrow.string())
    for judge in (assess_table, moonpfd.verify_table):
        assert rows_of(judge(views)) == rows_of(judge(plain))


def test_the_intervals_of_duckdb(tmp_path):
    query = pytest.importorskip("duckdb").sql(
        """select 'A' sif, 'V' "group", '1oo1' architecture, 1e-6::double lambda_du,
        interval '1 year 2 days' test_interval, interval 8 hour mrt, null::interval mttr"""
    )
    valve = moonpfd.Channel(1e-6, [moonpfd.ProofTest(8760 + 48)], mrt=8)
    expected = moonpfd.assess(valve).pfd_avg
    query.write_parquet(str(path := tmp_path / "r.parquet"))
    of_arrow = arrow.table(query)
    for each in (query, of_arrow, of_arrow.to_pandas()):
        assert_close(rows_of(moonpfd.verify_table(each))[0]["pfd_avg"], expected, 1e-12)
    for each in (query, of_arrow, of_arrow.to_pandas(), path):
        assert_close(rows_of(assess_table(each))[0]["pfd_avg"], expected, 1e-12)


def test_columns_of_two_levels_keep_their_units(tmp_path):
    lines = "SIF,Group,Voting,λDU,Test interval\n,,,FIT,days\nA,V,1oo1,1100,730"
    frame = pandas.read_csv(io.StringIO(lines), header=[0, 1])
    frame.to_parquet(path := tmp_path / "r.parquet")
    for each in (frame, path, frame.iloc[:, 1:].set_axis(pandas.Index(["A"], name="sif"))):
        (found,) = rows_of(assess_table(each))
        assert_close(found["pfd_avg"], moonpfd.pfd_avg(1, 1, 1.1e-6, [730 * 24]), 1e-12)


@pytest.mark.parametrize("as_text", [False, True])
def test_a_date_with_a_time_zone_keeps_its_day(as_text):
    perth = datetime.timezone(datetime.timedelta(hours=8))
    days = [datetime.datetime(year, 3, 5, 1, tzinfo=perth) for year in (2021, 2022)]
    dates = [day.isoformat() for day in days] if as_text else days
    log = pandas.DataFrame({"tag": "XV-1", "date": dates, "result": "pass"})
    assert moonpfd.read_records(log, start="2021-03-04 01:00").times == ((24.0,), (8760.0,))


@pytest.mark.parametrize("unit", ["s", "ms", "us", "ns"])
def test_a_duration_that_lost_its_type_is_no_count_of_hours(tmp_path, unit):
    parquet, path = pytest.importorskip("pyarrow.parquet"), tmp_path / "r.parquet"
    year = arrow.array(PLAIN["test_interval"], arrow.duration(unit))
    for name in ("test_interval", "mission", "mrt"):
        cells = PLAIN | {"test_interval": [8760.0] * 4, name: year}
        parquet.write_table(arrow.table(cells), path, store_schema=False)
        with pytest.raises(InputError, match=f"{name}.*microseconds"):
            moonpfd.read_register(path)
    with pytest.raises(InputError, match="microseconds"):
        moonpfd.read_records(arrow.table({"operating_hours": [3.1536e13], "failures": [1]}))
