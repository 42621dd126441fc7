"""`verify_table` on the diverse plant, against release 0.3's `assess_table`, on one thread."""

import contextlib

import dask.dataframe
import distributed
import pandas
import polars
import pyarrow
import pytest
from diverse_plant import plant
from released import Released

import moonpfd

FUNCTIONS = 2000
#: One function is timed as the mean of so many different ones.
SINGLES = 40
ROWS = plant(FUNCTIONS)
EACH = [[row for row in ROWS if row["sif"] == f"SIF-{i}"] for i in range(SINGLES)]
TABLES = {
    "dicts": list,
    "pandas": pandas.DataFrame,
    "Polars": lambda rows: polars.DataFrame(columns_of(rows)),
    "Arrow": lambda rows: pyarrow.table(columns_of(rows)),
}
#: Release 0.3 takes no lists and no dicts, so it gets its tags as text, and dicts as pandas.
SETUP = f"""
import pandas, polars, pyarrow
from diverse_plant import plant
rows = [row | {{"tag": ", ".join(row.get("tag", ())) or None}} for row in plant({FUNCTIONS})]
def tables(rows):
    names = dict.fromkeys(name for row in rows for name in row)
    columns = {{name: [row.get(name) for row in rows] for name in names}}
    frame = pandas.DataFrame(rows)
    others = dict(Polars=polars.DataFrame(columns), Arrow=pyarrow.table(columns))
    return dict(dicts=frame, pandas=frame, **others)
whole = tables(rows)
each = [tables([row for row in rows if row["sif"] == f"SIF-{{i}}"]) for i in range({SINGLES})]
for table in whole.values():
    moonpfd.assess_table(table, threads=1)
"""


def columns_of(rows):
    names = dict.fromkeys(name for row in rows for name in row)
    return {name: [row.get(name) for row in rows] for name in names}


def verified(table):
    return moonpfd.verify_table(table, threads=1)


@pytest.fixture(scope="module")
def release():
    with contextlib.closing(Released(SETUP)) as process:
        yield process


@pytest.mark.parametrize("kind", TABLES)
def test_the_plant(timed, timer, release, kind):
    table, old = TABLES[kind](ROWS), "0.3's assess_table"
    timer(
        old,
        lambda: release.seconds(f"moonpfd.assess_table(whole[{kind!r}], threads=1)") / FUNCTIONS,
    )
    name = f"verify_table, 2,000 functions, {kind}"
    found = timed(
        name, lambda: verified(table), per=FUNCTIONS, rounds=3, against=old, target=3, seconds=8
    )
    assert len(found) == FUNCTIONS


@pytest.mark.parametrize("kind", TABLES)
def test_one_function(timed, timer, release, kind):
    tables, old = list(map(TABLES[kind], EACH)), "0.3's assess_table"
    statement = f"[moonpfd.assess_table(one[{kind!r}], threads=1) for one in each]"
    timer(old, lambda: release.seconds(statement) / SINGLES)
    name = f"verify_table, one function, {kind}"
    timed(name, lambda: list(map(verified, tables)), per=SINGLES, against=old, target=5, seconds=5)


def test_one_function_against_verify(timed, reference):
    as_text = [
        row | {"tag": ", ".join(row.get("tag", ())) or None} for rows in EACH for row in rows
    ]
    functions = moonpfd.read_register(pandas.DataFrame(as_text)).functions
    cases = [(each.model, each.mission, each.target_sil) for each in functions]

    def verify_each():
        return [moonpfd.verify(model, mission, target=sil) for model, mission, sil in cases]

    reference("its verify", verify_each, per=SINGLES)
    name = "one function from dicts"
    found = timed(
        name, lambda: list(map(verified, EACH)), per=SINGLES, against="its verify", most=3
    )
    assert [each[0]["pfd_avg"] for each in found] == [each.pfd_avg for each in verify_each()]


@pytest.mark.parametrize("kind", ["dicts", "pandas"])
def test_growth(timed, reference, kind):
    small, large = TABLES[kind](ROWS), TABLES[kind](plant(10 * FUNCTIONS))
    reference("2,000 functions", lambda: [verified(small) for _ in range(10)], per=10)
    name = f"20,000 functions, {kind}"
    timed(name, lambda: verified(large), rounds=1, against="2,000 functions", most=11, seconds=20)


@pytest.mark.filterwarnings("default")
def test_partitions_on_a_cluster(timed):
    frame = pandas.DataFrame(plant(10 * FUNCTIONS))
    cluster = distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    )
    with cluster, distributed.Client(cluster), dask.config.set({"dataframe.convert-string": False}):
        # The shuffle puts all the rows of a function in one partition.
        devices = dask.dataframe.from_pandas(frame, npartitions=4).shuffle(on="sif").persist()
        distributed.wait(devices)
        lazy = devices.map_partitions(moonpfd.verify_table, threads=1, meta=verified(frame[:0]))
        # Only once, since the cluster would remember the result.
        found = timed(
            "verify_table on two Dask workers", lazy.compute, per=10 * FUNCTIONS, rounds=1
        )
    expected = verified(frame).set_index("sif")
    found = found.set_index("sif").loc[expected.index]
    assert (found["pfd_avg"] / expected["pfd_avg"] - 1).abs().max() < 1e-12
    assert found["meets_target"].equals(expected["meets_target"])
