"""Which records are those of which device."""

import dataclasses

import pandas
import pytest
from logged_plants import on, passes

import moonpfd
from moonpfd import YEAR, InputError
from moonpfd._importer.tags import tags_in

ROW = {"tag": "XV-101", "lambda_du": 1e-7, "test_interval": YEAR, "target_sil": 1, "beta": 0.1}


@pytest.mark.parametrize(
    ("cell", "tags"),
    [
        *(
            (cell, "PT-1A PT-1B PT-1C")
            for cell in (
                "PT-1A, PT-1B, PT-1C",
                "PT-1A/B/C",
                "PT-1A, B, C",
                "PT-1A, B and C",
                "PT-1A; PT-1B; PT-1C;",
                "PT-1A PT-1B PT-1C",
                "PT-1A-C",
                "PT-1A/1B/1C",
            )
        ),
        ("UV-11,12", "UV-11 UV-12"),
        ("UV-9,10", "UV-9 UV-10"),
        ("10-PT-101/2/3", "10-PT-101 10-PT-102 10-PT-103"),
        ("PT-101-A/B", "PT-101-A PT-101-B"),
        ("PT-1/A/B", "PT-1/A PT-1/B"),
        ("XV-1A/B + SOV-1A/B", "XV-1A XV-1B SOV-1A SOV-1B"),
        *((cell, None) for cell in ("PT-1/A", "PT-101/1", "I/O card", "PT 101", "10/PT/101", "/")),
        ("Valve and actuator", None),
        ("XV-1, spare", None),
    ],
)
def test_a_cell_may_name_several_devices(cell, tags):
    assert tags_in(cell) == (tags.split() if tags else [cell])


@pytest.mark.parametrize(
    ("rows", "tags", "verdict"),
    [
        ([ROW], ["xv 101"], True),
        ([ROW | {"tag": "XV-101/2"}], ["XV-101/2"], True),
        ([ROW | {"tag": "XV-1A/B", "architecture": "1oo2"}], ["XV-1A/B"], True),
        ([ROW | {"architecture": "1oo2", "shared": "yes"}], ["XV-101"], True),
        ([ROW, {"fixed_pfd": 1e-4}], ["XV-101"], True),
        ([ROW, {"fixed_pfd": 1e-4, "test_interval": YEAR}], ["XV-101"], None),
        ([ROW, ROW | {"tag": None}], ["XV-101"], None),
        ([ROW | {"tag": "XV-1A/B", "architecture": "1oo2"}], ["XV-1A"], None),
        ([ROW | {"tag": "XV-1A/B", "architecture": "2oo3"}], ["XV-1A", "XV-1B"], None),
        ([ROW | {"architecture": "1oo2"}], ["XV-101"], None),
        ([ROW | {"architecture": "1oo2", "tag": "Valve", "leg": x} for x in "AB"], ["Valve"], None),
    ],
)
def test_every_device_needs_a_test_of_its_own(follow, rows, tags, verdict):
    (function,) = follow(rows, [each for tag in tags for each in passes(tag, 0)], 9).functions
    assert function.meets_target is verdict
    assert verdict or function.notes


def test_tags_that_do_not_match_are_named(follow):
    rows = [ROW | {"tag": tag} for tag in ("XV-101", "XV-202", "PT-345", "LT-7")]
    log = [each for tag in ("XV101", "XV-0202", "PT-354", "FT-9") for each in passes(tag, 0)]
    found = follow(rows, [*log, ("FT-9", 5, "full", "fail")], 9)
    assert found.tags_without_records == ("XV-202", "PT-345", "LT-7")
    assert found.unknown_tags == ("XV-0202", "PT-354", "FT-9")
    assert found.near_equal_tags == (("PT-354", "PT-345"), ("XV-0202", "XV-202"))
    notes = "\n".join(found.notes)
    for words in ("'XV101 = XV-101'", "NOT COUNTED: 'FT-9'", "XV-0202 ~ XV-202", "'LT-7'"):
        assert words in notes
    with pytest.raises(InputError, match="strict"):
        follow(rows, log, 9, strict=True)


def test_a_failure_of_what_cannot_fail_bars_a_pass(follow):
    log = [*passes("XV-101", 0), ("XV-101", 9, "full", "fail")]
    assert follow([ROW | {"lambda_du": 0.0}], log, 9).functions[0].meets_target is None


def test_failures_of_one_kind_on_one_day(follow):
    rows = [ROW | {"tag": "XV-1A/B", "architecture": "1oo2", "kind": "valve"}]
    rows += [ROW | {"tag": "XV-2", "kind": "valve"}, ROW | {"tag": "PT-3", "kind": "sensor"}]
    days = {"XV-1A": (100, 200), "XV-1B": (100, 300), "XV-2": (200,), "PT-3": (300,)}
    log = [(tag, day, "full", "fail") for tag, own in days.items() for day in own]
    assert follow(rows, log, 400).common_causes == (
        f"{on(100)}, valve in one vote: XV-1A, XV-1B",
        f"{on(200)}, valve: XV-1A, XV-2",
    )


def frames():
    register = pandas.DataFrame(
        [ROW | {"sif": "F-1", "architecture": "1oo1", "Site": site} for site in ("North", "South")]
    )
    log = pandas.DataFrame(
        {"tag": "XV-101", "date": ["2020-01-01", "2024-01-01"], "Site": ["North", "South"]}
    )
    return register, log.assign(result="pass")


def test_one_tag_in_two_plants():
    register, log = frames()
    options = {"as_of": "2024-02-01", "columns": {"Site": "name_prefix"}}
    found = moonpfd.follow_up(register, log, **options)
    assert [(each.tag, each.overdue_days > 0) for each in found.devices] == [
        ("north XV-101", True),
        ("south XV-101", False),
    ]
    for pair in ((register, log.drop(columns="Site")), (register[:1].drop(columns="Site"), log)):
        with pytest.raises(InputError, match="several plants"):
            moonpfd.follow_up(*pair, **options)


def test_each_file_takes_its_own_columns():
    register, log = (frame[1:].drop(columns="Site") for frame in frames())
    register = register.rename(columns={"sif": "Loop", "tag": "Nr"}).assign(Art="valve")
    log = log.rename(columns={"date": "Datum"}).assign(Art="valve")
    columns = {"Loop": "sif", "Nr": "tag", "Art": "kind", "Datum": "date"}
    found = moonpfd.follow_up(register, log, as_of="2024-02-01", columns=columns)
    assert (found.kinds[0].kind, found.functions[0].meets_target) == ("valve", True)
    with pytest.raises(ValueError, match="'Tpye' as 'type'"):
        moonpfd.follow_up(register, log, columns=columns | {"Tpye": "type"})


def test_functions_that_are_left_out_still_give_their_records():
    register = moonpfd.read_register(moonpfd.example_path("register.csv"))
    log = moonpfd.example_path("plant-log.csv")
    whole = moonpfd.follow_up(register, log, as_of="2026-01-01")
    first = dataclasses.replace(register, functions=register.functions[:1])
    part = moonpfd.follow_up(first, log, as_of="2026-01-01")
    assert (part.functions, part.kinds[0]) == (whole.functions[:1], whole.kinds[0])
    assert (len(part.devices), part.unknown_tags) == (6, ())


def test_what_cannot_be_joined_is_refused():
    register = moonpfd.read_register(moonpfd.example_path("register.csv"))
    with pytest.raises(InputError, match="has counts"):
        moonpfd.follow_up(register, moonpfd.example_path("test-counts.csv"))
    other = dataclasses.replace(register.functions[0], model=register.functions[3].model)
    edited = dataclasses.replace(register, functions=(other,))
    with pytest.raises(ValueError, match="no rows describe"):
        moonpfd.follow_up(edited, moonpfd.example_path("plant-log.csv"))


def test_strokes_in_a_log_without_types_do_not_pass_for_full_tests():
    row = ROW | {"sif": "F", "architecture": "1oo1", "partial_interval": 730}
    register = pandas.DataFrame([row | {"partial_coverage": 0.6}])

    def logged(*days):
        log = pandas.DataFrame({"tag": "XV-101", "date": list(map(on, days)), "result": "pass"})
        return moonpfd.follow_up(register, log, as_of=on(800))

    assert logged(0, 365, 730).devices[0].last_test == on(730)
    with pytest.raises(InputError, match="may be its partial tests"):
        logged(*range(0, 800, 30))


def test_one_workbook_may_hold_both(tmp_path):
    register, log = (frame[1:].drop(columns="Site") for frame in frames())
    with pandas.ExcelWriter(path := tmp_path / "plant.xlsx") as book:
        for name, frame in (("Devices", register), ("Tests", log), ("Old tests", log)):
            frame.to_excel(book, sheet_name=name, index=False)
    options = {"as_of": "2024-02-01", "mapping": {"sheet": "Devices"}}
    with pytest.raises(InputError, match="log_sheet="):
        moonpfd.follow_up(path, path, **options)
    assert moonpfd.follow_up(path, path, log_sheet="Tests", **options).functions[0].meets_target


@pytest.mark.parametrize(
    ("days", "demand", "warns"),
    [
        (range(100, 3000, 365), "low", False),
        (range(100, 3000, 200), "low", True),
        ((3500, 3600), "low", True),
        (range(100, 3650, 100), "high", False),
    ],
)
def test_more_than_one_demand_a_year(follow, days, demand, warns):
    row, tags = (
        ROW | {"tag": "XV-1A/B", "architecture": "1oo2", "demand": demand},
        ("XV-1A", "XV-1B"),
    )
    log = [own for tag in tags for own in passes(tag, *range(0, 3651, 365))]
    log += [own for tag in tags for own in passes(tag, *days, kind="demand")]
    found = follow([row], [*log, ("XV-1A", 7, "spurious trip", "")], 3650)
    assert (found.functions[0].demands, found.functions[0].spurious_trips) == (len(days), 1)
    assert [own.spurious_trips for own in found.devices] == [1, 0]
    assert any(note.code == "frequent_demands" for note in found.notes) == warns


@pytest.mark.parametrize(
    "tags", [("PT-1A/B", "XV-1"), ("PT-1", "XV-1"), ("Sensor", "Valve"), (None, None)]
)
def test_a_test_of_a_function_is_one_of_all_its_devices(follow, tags):
    def rows(sif, sensors, valve):
        sensor = ROW | {"sif": sif, "group": "sensors", "tag": sensors, "architecture": "1oo2"}
        return [sensor, ROW | {"sif": sif, "group": "valve", "tag": valve}]

    days, other = (0, 365, 1000), rows("SIF-8", "Sensor", "Valve")
    by_name = follow(rows("SIF-7", *tags) + other, passes("SIF-7", *days), 1100)
    log = [own for tag in ("PT-1A", "PT-1B", "XV-1") for own in passes(tag, *days)]
    by_tag = follow(rows("SIF-7", "PT-1A/B", "XV-1") + other, log, 1100)
    assert by_name.functions == by_tag.functions
    assert [each.verdict for each in by_name.functions] == ["not judged", "met"]
    assert by_name.unknown_tags == ()


def test_a_name_that_is_a_tag_too_is_the_devices(follow):
    rows = [ROW | {"sif": "XV-101", "group": tag, "tag": tag} for tag in ("XV-101", "PT-1")]
    assert follow(rows, passes("XV-101", 0), 9).tags_without_records == ("PT-1",)
