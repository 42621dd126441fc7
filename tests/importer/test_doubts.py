"""Each kind of doubt in a register is read rightly or refused, and clean files stay quiet."""

import re
from itertools import product

import pytest
from support import assert_close

import moonpfd
from moonpfd import FIT, YEAR, Channel, InputError, ProofTest, Vote

HEADER = "SIF,Subsystem,Voting,λDU (FIT),TI (years),Beta,PFDavg,Target SIL"
SENSORS, LOGIC, VALVE = "Sensors,2oo3,300,1,5%,", "Logic solver,1oo1,50,1,,", "Valve,1oo1,2500,1,,"


def by_hand(years=1, *, logic=True, certificate=0.0):
    """The PFD of those rows, from a model that no reader has touched."""

    def device(fit):
        return Channel(fit * FIT, [ProofTest(years * YEAR)])

    parts = Vote(2, [device(300)] * 3, beta=0.05), device(50 * logic), device(2500)
    return moonpfd.assess(moonpfd.Series(*parts, moonpfd.FixedPFD(certificate))).pfd_avg


@pytest.fixture
def read(tmp_path):
    def read(*lines, **options):
        (tmp_path / "r.csv").write_text("\n".join(lines), "utf-8")
        return moonpfd.read_register(tmp_path / "r.csv", **options)

    return read


def doubts(register):
    return [note.code for note in register.notes if note.is_warning and "would have" in note]


def other_figure(said):
    return float(re.search(r"would have a PFDavg of (\S+?),? ", str(said))[1])


def figures(register):
    return [result.pfd_avg for result in moonpfd.assess_register(register)]


@pytest.mark.parametrize(
    "name",
    [
        "SIF-101 (cont.)",
        "SIF-101 cont'd",
        "SIF-101_continued",
        "SIF-101 (2)",
        "SIF-101 - final elements",
        "SIF-101 part 2",
        "(continued)",
        "cont.",
        "SIF-0101",
        "SIF 101",
        "SIF101",
        "SIF-101*",
        "SIF-101.",
        "SIF/101",
        "SIF-1O1",
        "SFI-101",
        "101",
        "SIF-101/102",
        "SIF-101 & SIF-102",
        "SIF-102 and SIF-101",
        "SIF-101 to 102",
        "High pressure trip SIF-101",
        "All SIFs",
        "Common",
        "as  above",
        "see note 3",
        "same as previous",
        "-do-",
        "^",
        "SIF No. 101",
        "SIF-l01",
        "\N{CYRILLIC CAPITAL LETTER DZE}IF-101",
        "SIF-101|SIF-102",
        "(valve replaced 2024)",
    ],
)
def test_a_name_that_may_be_anothers(read, name):
    # No group's name tells which part of the loop it is, so only the name can raise the doubt.
    last = VALVE.replace("Valve", "Ventil")
    rows = [f"SIF-102,{VALVE},2", f"SIF-101,{SENSORS},2", f"SIF-101,{LOGIC},", f"{name},{last},"]
    with pytest.raises(InputError, match="row 5"):
        read(HEADER, *rows)
    if name not in ("All SIFs", "Common"):
        better = [row.replace(",2500,", ",900,") for row in rows]
        assert doubts(read(HEADER, *better))
    confirmed = {"fill": [{"where": {"sif": name}, "name_confirmed": True}]}
    assert len(read(HEADER, *rows, mapping=confirmed).functions) == 3
    assert_close(
        figures(read(HEADER, *rows, mapping={"words": {name: "SIF-101"}}))[1], by_hand(), 1e-9
    )


@pytest.mark.parametrize(
    "names",
    [
        ("SIF-101", "SIF-101A", "SIF-101B", "SIF-101-1", "SIF-101.2", "SIF-1010", "SIF-101 HH"),
        ("1.1", "1.10", "1.1.1", "11", "1"),
        ("SIF-1", "SIF-10", "SIF-100", "SIF-11", "SIF-1-1"),
        ("PSHH-101", "PSLL-101", "LSHH-101", "TSHH-101/102"),
        ("SIF-101", "Close the inlet valve on high level in the separator", "SIF-102"),
        ("High pressure trip", "High pressure trip of the second stage", "Low level in tank 2"),
        ("V-101 high level", "V-101 high pressure", "Total flooding", "Sum of flows high"),
        ("Trip pump 1 on low flow", "Trip pump 2 on low flow", "Level cont. failure"),
    ],
)
@pytest.mark.parametrize("rows", [[VALVE], [SENSORS, LOGIC, VALVE]])
def test_names_that_are_no_doubt(read, names, rows):
    register = read(HEADER, *(f"{name},{row},2" for name in names for row in rows), strict=True)
    assert tuple(function.sif for function in register.functions) == names


@pytest.mark.parametrize("target", ["2", ""])
@pytest.mark.parametrize(
    "words", ["High pressure trip", "Überdruck im Abscheider", "voir plus haut"]
)
def test_a_description_under_the_name(read, target, words):
    for rows in (
        [f"SIF-1,{SENSORS},{target}", f"{words},{LOGIC},{target}", f",{VALVE},{target}"],
        [f"SIF-1,{SENSORS},{target}", f",{LOGIC},{target}", f"{words},{VALVE},{target}"],
        [f"SIF-1,,,,,,,{target}", f",{SENSORS},", f"{words},,,,,,,", f",{VALVE},"],
    ):
        with pytest.raises(InputError, match=words):
            read(HEADER, *rows)


@pytest.mark.parametrize(
    "name", ["SIF-101 FE", "SlF-101", "U1-SIF-101", "vide supra", "TBD", "Trips at 12 bar"]
)
@pytest.mark.parametrize("groups", [("Sensors", "Valve"), ("PT-101", "XV-101")])
def test_a_function_that_begins_where_another_stops(read, name, groups):
    sensors, valve = SENSORS.replace("Sensors", groups[0]), VALVE.replace("Valve", groups[1])
    whole = [f"SIF-102,{sensors},2", f"SIF-102,{valve},2"]
    for rows in (
        [f"SIF-101,{sensors},2", f"{name},{valve},"],
        [f"SIF-101,{sensors},2", f"{name},{valve},2", *whole],
        [f"SIF-101,{sensors},2", f"SIF-101,{LOGIC},2", f"{name},{valve},2"],
    ):
        with pytest.raises(InputError, match=f"'{name}' .*'SIF-101' of row 2"):
            read(HEADER, *rows)
        confirmed = {"fill": [{"where": {"sif": name}, "name_confirmed": True}]}
        assert read(HEADER, *rows, mapping=confirmed).functions[1].sif == name
    assert read(HEADER, *whole, f"{name},{valve},", strict=True).functions[1].sif == name


@pytest.mark.parametrize("name", ["SIF-101A", "SIF-101 B", "SIF-103", "LSHH-7"])
def test_names_of_one_series_may_each_have_a_part_of_a_loop(read, name):
    rows = [f"SIF-101,{SENSORS},2", f"{name},{VALVE},", f"S-2,{SENSORS},2", f"S-2,{VALVE},2"]
    assert len(read(HEADER, *rows, strict=True).functions) == 3


@pytest.mark.parametrize(
    "names",
    [
        ("4.1.1", "4.1.2", "4.1.3"),
        ("7.1", "7.2", "7.3"),
        ("1", "2", "3"),
        ("SIF-1-S", "SIF-1-L", "SIF-1-F"),
        ("SIF-1a", "SIF-1b", "SIF-1c"),
        ("S-101", "L-101", "F-101"),
        ("SIF-1/1", "SIF-1/2", "SIF-1/3"),
        ("SIF-1 Geber", "SIF-1 Logik", "SIF-1 Aktor"),
        ("SIF-1_S1", "SIF-1_LS1", "SIF-1_FE1"),
        ("A.1", "A.2", "A.3"),
        ("Item 1", "Item 2", "Item 3"),
        ("SIF-7-001", "SIF-7-002", "SIF-7-003"),
        ("HIPPS-S", "HIPPS-L", "HIPPS-F"),
        ("PT-101", "UC-101", "XV-101"),
    ],
)
def test_a_name_for_each_device(read, names):
    def rows(valve):
        parts = (SENSORS, LOGIC, f"Valve,1oo1,{valve},1,,")
        return [f"{name},{row},2" for name, row in zip(names, parts, strict=True)]

    with pytest.raises(InputError, match="3 functions may be one") as caught:
        read(HEADER, *rows(2500))
    assert_close(other_figure(caught.value), by_hand(), 1e-3)
    assert doubts(read(HEADER, *rows(900))) == ["may_be_one_function"]
    assert not read(HEADER, *rows(2500), mapping={"fill": [{"name_confirmed": True}]}).notes[1:]


def test_numbered_rows_fall_into_loops_where_their_groups_repeat(read):
    parts = ("Capteur,1oo1,900", "Automate,1oo1,300", "Vanne,1oo1,1800") * 2
    with pytest.raises(InputError, match="3 functions may be one") as caught:
        read(HEADER, *(f"{n},{part},1,,,2" for n, part in enumerate(parts, 1)))
    assert_close(other_figure(caught.value), moonpfd.pfd_avg(1, 1, 3000 * FIT, [YEAR]), 1e-3)


def test_a_name_with_a_wildcard(read):
    rows = [f"SIF-{number},Switch,1oo1,1500,1,,,2" for number in (101, 102, 201)]
    with pytest.raises(InputError, match="'SIF-10x' of row 5 seems to list") as caught:
        read(HEADER, *rows, "SIF-10x,Valve,1oo1,1500,1,,,2")
    assert [problem.row for problem in caught.value.problems] == [2, 3]


@pytest.mark.parametrize(
    "name",
    [
        *("SIF-101..103", "SIF-101…103", "SIF-101-103", "SIF-101 – 103", "SIF-101 to SIF-103"),
        *("SIF-101 bis 103", "SIF-101/2/3", "SIF-101, 102, 103", "SIF-101..102 & SIF-103"),
        *("SIF-101÷103", "SIF-101:103", "SIFs 101-103"),
    ],
)
def test_a_row_for_a_range_of_functions(tmp_path, name):
    pytest.importorskip("narwhals")
    rows = [f"SIF-{number},Switch,1oo1,1500,1,,,2" for number in range(101, 105)]
    for rate, first_three in (("1500", None), ("illegible", None), ("100", True)):
        lines = [HEADER, *rows, f'"{name}",Valve,1oo1,{rate},1,,,2']
        (tmp_path / "r.csv").write_text("\n".join(lines), "utf-8")
        found = moonpfd.assess_table(tmp_path / "r.csv", on_error="mark")["meets_target"]
        assert found.to_pylist() == [first_three] * 3 + [True, first_three]


def test_a_fault_in_a_part_bears_on_the_whole(tmp_path):
    pytest.importorskip("narwhals")
    rows = [f"SIF-1-S,{SENSORS},2", f"SIF-1-L,{LOGIC},2", "SIF-1-F,Valve,1oo1,illegible,1,,,2"]
    (tmp_path / "r.csv").write_text("\n".join([HEADER, *rows, f"SIF-2,{LOGIC},2"]), "utf-8")
    found = moonpfd.assess_table(tmp_path / "r.csv", on_error="mark")["meets_target"]
    assert found.to_pylist() == [None, None, None, True]


def test_a_plan_cannot_relax_the_parts_of_what_may_be_one_function(read):
    rows = ["SIF-1-S,Switch,1oo1,600,1,,,2", "SIF-1-F,Valve,1oo1,600,1,,,2"]
    register = read(HEADER, *rows)
    assert moonpfd.plan_register(register, [YEAR, 1.5 * YEAR]).functions
    # At two years each would do with the other as it is, but not with the other relaxed too.
    with pytest.raises(InputError, match="may be one"):
        moonpfd.plan_register(register, [YEAR, 2 * YEAR])


@pytest.mark.parametrize(
    "names",
    [
        ("PALL-210", "PALL-210 (start-up)"),
        ("LAB10AA001", "LBA10AA001"),
        ("4.1", "4.2"),
        ("SIF-1-A", "SIF-1-B"),
    ],
)
def test_like_names_of_whole_functions(read, names):
    for groups in (
        ("Sensors", "Valve") * 2,
        ("PT-1", "XV-1", "LT-2", "XV-2"),
        ("Geber", "SPS") * 2,
    ):
        rows = [f"{names[i // 2]},{group},1oo1,900,1,,,2" for i, group in enumerate(groups)]
        assert len(read(HEADER, *rows, strict=True).functions) == 2


def test_names_that_differ_in_letter_case(read):
    rows = [f"{name},{row},2" for name in ("a0Z", "a0z") for row in (SENSORS, LOGIC)]
    assert any("letter case" in note for note in read(HEADER, *rows).notes if note.is_warning)
    assert not read(HEADER, rows[0], rows[3], strict=True).notes


def test_whole_functions_whose_ends_have_other_names(read):
    rows = [f"PSHH-1,{each},2" for each in (SENSORS, LOGIC, VALVE.replace("Valve", "Pump trip"))]
    rows += [f"LSHH-1,{each},2" for each in (SENSORS.replace("Sensors", "Level"), VALVE)]
    assert len(read(HEADER, *rows, strict=True).functions) == 2


@pytest.mark.parametrize("word", ["Total", "Sum of AI + CPU", "Subtotal", "overall", "Result"])
def test_a_figure_is_never_passed_over_for_a_word(read, word):
    rows = [f"A-1,{SENSORS},2,{word}", f"A-1,PLC,,,,,1.5e-3,2,{word}", f"A-1,{VALVE},2,{word}"]
    assert_close(
        figures(read(f"{HEADER},Remark", *rows)), by_hand(logic=False, certificate=1.5e-3), 1e-9
    )


@pytest.mark.parametrize(
    "row",
    ["A-1,Total,,,,,{},", "Total,,,,,,{},", "Total A-1,,,,,,{},", "A-1,,,,,,{},", ",Σ,,,,,{},"],
)
def test_a_total_is_known_by_its_figure(read, tmp_path, row):
    rows = [f"A-1,{each},2" for each in (SENSORS, LOGIC, VALVE)]
    assert_close(figures(read(HEADER, *rows, row.format(1.1e-2))), by_hand(), 1e-9)
    with pytest.raises(InputError, match=r"row 5.*not the sum"):
        read(HEADER, *rows, row.format(1.5e-3))
    # It is the sum of what its author had, whatever a what-if makes of that.
    register = read(HEADER, *rows, row.format(1.1e-2), overrides={"test_interval": "4y"})
    results = moonpfd.assess_register(register)
    moonpfd.write_results(tmp_path / "out.csv", register, results)
    assert_close(results[0].pfd_avg, by_hand(4), 1e-9)
    assert figures(moonpfd.read_register(tmp_path / "out.csv")) == figures(register)


@pytest.mark.parametrize("name", ["Combined actuator and valve", "Overall solenoid", "Total valve"])
def test_a_device_that_is_named_like_a_total(read, name):
    rows = ["A-1,Solenoid,1oo1,1300,1,,,2", f"A-1,{name},,,,,5.5e-3,2"]
    with pytest.raises(InputError, match=r"row 3.*if it is a device") as caught:
        read(HEADER, *rows)
    assert_close(other_figure(caught.value), 1300e-9 * 4380 + 5.5e-3, 1e-2)
    assert doubts(read(HEADER, *(row[:-1] + "1" for row in rows))) == ["may_be_no_total"]
    assert not doubts(read(HEADER, rows[0], rows[1].replace(name, "Subtotal valve")))
    stated = ["A-1,Solenoid,1oo1,700,1,,3e-3,2", "A-1,Valve,1oo1,600,1,,2.6e-3,2"]
    assert not doubts(read(HEADER, *stated, rows[1]))


def test_a_certificate_that_may_be_a_total(read):
    rows = [f"A-1,{each},2" for each in (SENSORS, LOGIC, VALVE)]
    for name in ("Loop PFD", "Total flooding panel"):
        # The target is missed with it and without it.
        counted = read(HEADER, *rows, f"A-1,{name},,,,,1.1e-2,")
        assert doubts(counted) == ["may_be_a_total"]
        assert_close(figures(counted), by_hand(certificate=1.1e-2), 1e-9)
        assert_close(other_figure(counted.notes), by_hand(), 1e-3)
        better = [row.replace(",2500,", ",1500,") for row in rows]
        with pytest.raises(InputError, match="may be their total"):
            read(HEADER, *better, f"A-1,{name},,,,,6.9e-3,")
        assert_close(
            figures(read(HEADER, *rows, f"A-1,{name},,,,,1e-3,")), by_hand(certificate=1e-3), 1e-9
        )
    with pytest.raises(InputError, match="not the sum"):
        read(HEADER, rows[0], "A-1,Total PLC,,,,,7e-5,", rows[2])
    with pytest.raises(InputError, match="not the sum"):
        read(HEADER, rows[0], "A-1,,,,,,7e-5,", rows[2])
    twins = ["A-1,Barrier,,,,,1e-4,2", "A-1,Relay,,,,,1e-4,2"]
    assert_close(figures(read(HEADER, *twins, strict=True)), 2e-4, 1e-4)


@pytest.mark.parametrize(
    "names",
    [
        ("Sensors,PT-1A", "Sensors,PT-1B", "Sensors,PT-1C"),
        ("Sensors,PT-101", "Sensors,PT-103", "Sensors,PT-102"),
        ("Sensors,Transmitter A", "Sensors,Transmitter B", "Sensors,Transmitter C"),
        ("Sensors,10-PT-101 A", "Sensors,10-PT-101 B", "Sensors,10-PT-101 C"),
        ("PT-101A,", "PT-101B,", "PT-101C,"),
    ],
)
def test_a_row_for_each_channel(read, names):
    header = "SIF,Subsystem,Tag,Voting,λDU (FIT),TI (years),Beta"
    rows = [f"A,{name},2oo3,900,1,5%" for name in names]
    vote = Vote(2, [Channel(900 * FIT, [ProofTest(YEAR)])] * 3, beta=0.05)
    assert_close(figures(read(header, *rows)), moonpfd.assess(vote).pfd_avg, 1e-9)
    if names[0].startswith("Sensors"):
        for doubtful in (rows[:2], [*rows, "A,Sensors,Barrier,2oo3,40,1,5%"]):
            with pytest.raises(InputError, match="channels"):
                read(header, *doubtful)


@pytest.mark.parametrize("names", [("Pilot stage 1", "Pilot stage 2"), ("Relay A", "Relay B")])
def test_numbered_parts_may_be_no_legs(read, names):
    header = "SIF,Subsystem,Tag,Voting,λDU (FIT),TI (years),Beta,Target SIL"
    rows = [f"A,V,{name},1oo2,{fit},1,10%,3" for name, fit in zip(names, (2000, 1000), strict=True)]
    in_series = moonpfd.assess(Vote(1, [Channel(3000 * FIT, [ProofTest(YEAR)])] * 2, beta=0.1))
    with pytest.raises(InputError, match="if each is in every leg") as caught:
        read(header, *rows)
    assert_close(other_figure(caught.value), in_series.pfd_avg, 1e-3)
    confirmed = read(header, *rows, mapping={"fill": [{"name_confirmed": True}]})
    assert_close(figures(confirmed), in_series.pfd_avg, 1e-9)


@pytest.mark.parametrize(
    ("form", "marks"),
    [
        ("{}", "ABC"),
        *product(["PT-101({})", "PT-{}-101", "PT-101/{}", "10CP00{}XQ01"], ["ABC", "123"]),
    ],
)
def test_channels_whose_tags_differ_in_one_place(read, form, marks):
    rows = [f"A,Sensors,2oo3,900,1,5%,{form.format(mark)}" for mark in marks]
    header = "SIF,Subsystem,Voting,λDU (FIT),TI (years),Beta"
    vote = Vote(2, [Channel(900 * FIT, [ProofTest(YEAR)])] * 3, beta=0.05)
    assert_close(figures(read(f"{header},Tag", *rows)), moonpfd.assess(vote).pfd_avg, 1e-9)
    # Without their tags the rows are in series in each channel, which is the cautious reading.
    untagged = read(f"{header},Instrument", *rows)
    assert figures(untagged)[0] > moonpfd.assess(vote).pfd_avg
    assert "may_be_channels" in [note.code for note in untagged.notes if note.is_warning]


@pytest.mark.parametrize(
    "group",
    [
        *("Inlet valves.", "Inlet valve", "Inlet valves (cont.)"),
        *("Inlet valvs", "Inlet vlaves", "Inlet vallves", "Inlat valves"),
    ],
)
def test_a_slip_in_the_name_of_a_vote(read, group):
    header = "SIF,Subsystem,Voting,λDU (FIT),TI (years)"
    first = "A,Inlet valves,1oo2,600,1"
    # Voted apart, these reach SIL 4, and together only SIL 3.
    with pytest.raises(InputError, match=r"row 3.*may be the vote 'Inlet valves'"):
        read(header, first, f"A,{group},1oo2,1500,1")
    found = read(header, first, f"A,{group},1oo2,900,1", mapping={"words": {group: "Inlet valves"}})
    joined = Vote(1, [Channel(1500 * FIT, [ProofTest(YEAR)])] * 2)
    warned = read(header, first, f"A,{group},1oo2,900,1")
    assert_close(other_figure(warned.notes), moonpfd.assess(joined).pfd_avg, 1e-3)
    assert_close(figures(found), moonpfd.assess(joined).pfd_avg, 1e-9)
    for other in (f"B,{group},1oo2", f"A,{group},2oo3", "A,Outlet valves,1oo2"):
        assert not doubts(read(header, first, f"{other},900,1"))
    assert not doubts(read(header, "A,Train 1 sensors,1oo2,600,1", "A,Train 1 valves,1oo2,900,1"))


@pytest.mark.parametrize(
    "groups", [("Header trips", "Heater trips"), ("HPsensors", "LPsensors"), ("TrainA", "TrainE")]
)
def test_votes_whose_names_differ_by_a_letter_on_purpose(read, groups):
    header = "SIF,Subsystem,Voting,λDU (FIT),TI (years)"
    found = read(header, *(f"A,{group},1oo2,600,1" for group in groups))
    apart = read(header, "A,North,1oo2,600,1", "A,Far south,1oo2,600,1")
    assert_close(figures(found), figures(apart), 1e-12)


def test_a_typo_elsewhere_hides_no_split_vote(read):
    header = "SIF,Subsystem,Voting,λDU (FIT),TI (years)"
    split = ("A,Inlet valves,1oo2,600,1", "A,Inlet valve,1oo2,1500,1")
    with pytest.raises(InputError, match=r"row 3.*may be the vote 'Inlet valves'"):
        read(header, *split, "B,Fuel vallve,1oo2,900,1")


def test_rows_of_one_rate_that_are_no_channels(read):
    header, row = "SIF,Subsystem,Voting,λDU (FIT),TI (years),Part", "A,Valves,1oo2,900,1,"
    in_series = Vote(1, [Channel(1800 * FIT, [ProofTest(YEAR)])] * 2)
    for parts in (("", ""), ("Actuator", "Body"), ("Relay 24V", "Relay 230V")):
        found = figures(read(header, *(row + part for part in parts)))
        assert_close(found, moonpfd.assess(in_series).pfd_avg, 1e-9)


BARE = "SIF,Subsystem,Voting,λDU,TI,MTTR"
#: It has SIL 3, and no more than SIL 1 in high demand.
PLAIN = "A,Valve,1oo1,2e-6,720,"


@pytest.mark.parametrize(
    "words",
    [
        "All intervals in days",
        "Test intervals (d)",
        "Alle Intervalle in Tagen",
        "Failure rates per year",
        "Rates x 1e-6",
        "Required SIL: 4",
        "SIL 4 functions",
        "RRF > 10000",
        "SIL IV loops",
        "PFD must be below 1e-4",
        "Tolerable PFD: 5e-4",
        "High-demand functions",
        "Continuous mode",
        "Mode of operation: high",
        "Demanded daily",
        "About 12 demands per year",
        "PFH calculation",
        "Proof test coverage is 70%",
        "MRT = 200 h",
        "Mission time 20",
    ],
)
def test_what_a_title_or_a_note_states(read, words):
    for lines in (
        [words, BARE, PLAIN],
        [BARE, PLAIN, words],
        [BARE, PLAIN, "", "Notes:", f",{words}"],
    ):
        row = 1 if lines[0] == words else len(lines)
        with pytest.raises(InputError, match=f"'{re.escape(words.lower())}' in row {row} "):
            read(*lines)
        assert figures(read(*lines, mapping={"rows": {words: "ignore"}})) == figures(
            read(BARE, PLAIN)
        )


@pytest.mark.parametrize("words", ["Required SIL: 2", "Mission time 20 years", "Beta = 5%"])
def test_a_title_that_changes_no_verdict(read, words):
    assert doubts(read(words, BARE, PLAIN)) == ["stated_apart"]


@pytest.mark.parametrize(
    "words",
    [
        "Agreed for the next few years",
        "Unit in continuous operation",
        "Times in hours",
        "Year: 2024",
        "Date: Mon 3 March",
    ],
)
def test_a_title_that_states_nothing(read, words):
    assert not any(note.is_warning for note in read(words, BARE, PLAIN, words).notes)


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("Unit", "days"),
        ("UoM", "d"),
        ("Units", "month(s)"),
        ("Einheit", "Monate"),
        ("Rate unit", "/y"),
        ("Demand mode", "High (PFH applies)"),
        ("Demand mode", "Continuous operation"),
        ("Demand category", "High frequency"),
        ("Demand frequency", "Daily use"),
        ("Betriebsart", "hoch"),
        ("Regime", "Continuous mode"),
        ("Demand rate", "5/y"),
        ("Demand rate", ">1/y"),
        ("Demands/month", "0.5"),
        ("Demand frequency", "weekly"),
        ("Demand interval (years)", "0.1"),
        ("Low demand", "no"),
        ("PFH (high demand)", "1"),
        ("Coverage", "70%"),
        ("SIL", "4"),
        ("Allocated SIL", "SIL 4"),
        ("Class", "SIL4"),
        ("RRF from LOPA", "2500"),
        ("Req. RRF", "3740"),
        ("RRF", "2000"),
        ("Max PFD", "1e-4"),
    ],
)
def test_what_a_column_that_would_be_passed_over_states(read, header, cell):
    lines = f"{BARE},{header}", f"{PLAIN},{cell}"
    with pytest.raises(InputError, match=f"(?i){header.split(' (')[0]}"):
        read(*lines)
    assert not read(*lines, ignore=[header]).notes


def test_a_coverage_is_weighed_as_the_proof_tests(read):
    register = read(f"{BARE},Mission,Target SIL,Coverage", "A,V,1oo1,1e-7,1y,,10y,1,90%")
    assert doubts(register) == ["column_in_doubt"]
    assert_close(other_figure(register.notes), 1e-7 * (0.9 + 0.1 * 10) * YEAR / 2, 2e-3)


@pytest.mark.parametrize(
    ("header", "cells", "lacking"),
    [
        ("Mode commun (%)", ("5", ""), "beta"),
        ("共通原因", ("0.1", "-"), "beta"),
        ("Felles feil", ("10", ""), "beta"),
        ("Prüftiefe (%)", ("90", "70"), "test_coverage"),
        ("Dekningsgrad", ("0.9", "1"), "test_coverage"),
        ("Cobertura", ("95", "70"), "test_coverage"),
        ("Niveau", ("3", "3"), "target_sil"),
        ("Integrity level", ("", "2"), "target_sil"),
        ("LOPA", ("Target SIL 2", ""), "target_sil"),
        ("Remark", ("RRF >= 2000", ""), "target_rrf"),
        ("Remark", ("operates in high demand", ""), "demand"),
        ("Remark", ("", "PTC = 70%"), "test_coverage"),
    ],
)
def test_a_column_that_could_be_one_that_is_lacking(read, header, cells, lacking):
    rows = [
        f"A,{row},,{cell}"
        for row, cell in zip(("S,2oo3,1e-7,1y", "V,1oo1,1e-6,1y"), cells, strict=True)
    ]
    (warning,) = (
        note for note in read(f"{BARE},{header}", *rows).notes if note.is_warning and header in note
    )
    assert lacking in warning
    value = {"demand": "low", "target_sil": 1, "target_rrf": 10}.get(lacking, "99%")
    supplied = read(
        f"{BARE},{header}", *rows, mapping={"fill": [{lacking: value, "mission": "9y"}]}
    )
    assert not any(note.is_warning and header in note for note in supplied.notes)


@pytest.mark.parametrize(
    ("intervals", "is_doubt"),
    [
        (("730", "1460"), True),
        (("1095", "8760"), True),
        (("1826", "1 y"), True),
        (("548", "1 y"), True),
        (("730", "8760"), False),
        (("2190", "2190"), False),
        (("720", "1000"), False),
        (("730 h", "1460 h"), False),
    ],
)
def test_intervals_that_may_be_days(read, intervals, is_doubt):
    rows = [f"{name},V,1oo1,1e-6,{each}," for name, each in zip("AB", intervals, strict=True)]
    assert not read(BARE.replace("TI", "TI (h)"), *rows).notes
    assert not doubts(read("Intervals in hours", BARE, *rows))
    if not is_doubt:
        assert not read(BARE, *rows).notes
        return
    with pytest.raises(InputError, match="has no unit") as caught:
        read(BARE, *rows)
    as_days = moonpfd.pfd_avg(1, 1, 1e-6, [24 * int(intervals[0])])
    assert_close(other_figure(caught.value), as_days, 1e-3)


@pytest.mark.parametrize(
    ("between", "cells", "is_doubt"),
    [
        (";", ("5.000", "2.5"), True),
        (";", ("1.234", "2.5"), True),
        ("\t", ("5,000", "2,5"), True),
        (",", ("5.000", "2.5"), True),
        (",", ("1.234", "2.5"), False),
        (";", ("1,234", "2,5"), False),
        (";", ("5.000", "0.125"), False),
        (";", ("5.000", "2,5"), False),
    ],
)
def test_decimals_that_may_be_thousands(read, between, cells, is_doubt):
    rows = [[name, "V", "1oo1", cell, "1y"] for name, cell in zip("AB", cells, strict=True)]
    lines = map(between.join, [["sif", "group", "voting", "λDU (FIT)", "TI"], *rows])
    if not is_doubt:
        assert not read(*lines).notes
        return
    with pytest.raises(InputError, match=f"{cells[0]}' could be decimals or thousands") as caught:
        read(*lines)
    as_thousands = moonpfd.pfd_avg(1, 1, int(re.sub("[.,]", "", cells[0])) * FIT, [YEAR])
    assert_close(other_figure(caught.value), as_thousands, 1e-3)


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Achieved SIL", ("2", "2")),
        ("RRF", ("91.4", "374")),
        ("Remark", ("Leak rate per year is logged", "Stroke time 5 s")),
        ("Remark", ("SIL 3 capable", "replaced every 10 years")),
        ("Remark", ("Interval agreed for a few years", "Useful life 20 years")),
        ("Remark", ("Unit in continuous operation", "Test interval in days")),
        ("Partial stroke fitted", ("No", "Yes")),
        ("Target response time (s)", ("10", "10")),
        ("Stroke time (s)", ("60", "90")),
        ("SFF (%)", ("92", "61")),
        ("Field technician", ("AKH", "RD")),
        ("Item", ("1", "2")),
        ("Unit", ("bar", "")),
        ("Area", ("Field", "Cabinet")),
        ("Diagnostics", ("continuous", "none")),
        ("Trip direction", ("High", "High")),
        ("Demand cause", ("High level", "Higher flow")),
        ("Demand rate", ("0.1/y", "1")),
        ("Demand interval", ("10", "2 years")),
        ("Low demand", ("yes", "")),
        ("Remark", ("Demand: high pressure", "closes on demand 5 min after the alarm")),
    ],
)
def test_columns_that_state_nothing(read, header, cells):
    rows = [f"A,{row},,{cell}" for row, cell in zip((SENSORS, VALVE), cells, strict=True)]
    assert read(f"{HEADER},{header}", *rows).notes == (f"columns passed over: {header!r}",)


@pytest.mark.parametrize(
    ("header", "cell", "hours"),
    [
        ("Frequency in days", 730, 17520),
        ("frequency_months", 24, 17520),
        ("Years between tests", 2, 17520),
        ("Prüfintervall in Monaten", 24, 17520),
        ("Frequency [d]", 730, 17520),
        ("Frequency", 730, 730),
        ("Tests per year", 730, None),
    ],
)
def test_the_unit_in_a_header_of_ones_own(read, header, cell, hours):
    lines = f"SIF,Subsystem,Voting,λDU,{header}", f"A,Valve,1oo1,1e-9,{cell}"
    if hours is None:
        with pytest.raises(InputError, match="unknown unit"):
            read(*lines, columns={header: "test_interval"})
    else:
        assert_close(figures(read(*lines, columns={header: "test_interval"})), hours * 5e-10, 1e-4)


def test_comments_on_cells(tmp_path):
    openpyxl = pytest.importorskip("openpyxl")

    def read(cell):
        book = openpyxl.Workbook()
        book.active.append(BARE.split(","))
        book.active.append(["A", "Valve", "1oo1", 1e-6, 720])
        book.active[cell].comment = openpyxl.comments.Comment("In days", "")
        book.save(tmp_path / "r.xlsx")
        return moonpfd.read_register(tmp_path / "r.xlsx")

    assert read("B2").notes == ("row 2: comments on cells are passed over",)
    with pytest.raises(InputError, match=r"'TI': 'in days' in row 1"):
        read("E1")


def test_one_figure_in_two_units(read):
    header = "SIF,Subsystem,Voting,λDU (FIT),λDU (/y),TI (years),TI (h)"
    assert_close(figures(read(header, "A,V,1oo1,1,8.76e-6,1,8766")), 8766 * 5e-10, 1e-5)
    with pytest.raises(InputError, match="they differ"):
        read(header, "A,V,1oo1,1,8.76e-6,1,17520")


def test_the_same_names_in_two_plants(read):
    # Each meets its target, and both in series miss it.
    first = [f"SIF-1,{SENSORS},2", "SIF-1,Valve,1oo1,1500,1,,,2"]
    for header in ("Site", "Werk", "Package"):
        rows = [f"{row},{place}" for place in ("North", "South") for row in first]
        with pytest.raises(InputError, match="may be two functions"):
            read(f"{HEADER},{header}", *rows)
        register = read(f"{HEADER},{header}", *rows, columns={header: "name_prefix"})
        assert [each.sif for each in register.functions] == ["North SIF-1", "South SIF-1"]
    with pytest.raises(InputError, match="may be two functions"):
        read(HEADER, "North plant", *first, "South plant", *first)


@pytest.mark.parametrize("header", ["Location", "Boiler", "ID"])
def test_two_whole_loops_under_one_name(read, header):
    rows = [
        SENSORS,
        "Valve,1oo1,1900,1,,",
        "Level switch,1oo1,600,1,,",
        "Outlet valves,1oo2,900,1,10%,",
    ]

    def lines(*cells):
        return [f"{HEADER},{header}", *(f"A-1,{a},2,{b}" for a, b in zip(rows, cells, strict=True))]

    # In series, the two loops are no better than the worse of them.
    apart = (f"A-{n},{row},2" for n, row in zip("1122", rows, strict=True))
    separate = read(HEADER + ",name_confirmed", *(f"{row},yes" for row in apart))
    for cells in ("1122", "1221", "1212", "1112"):
        assert not doubts(register := read(*lines(*cells)))
        assert figures(register)[0] > max(figures(separate))


def test_a_role_is_no_name(read):
    rows = ["L-1,Sensor,1oo1,300,1,Detect", "L-1,Valve,1oo1,900,1,Close"]
    with pytest.raises(InputError, match="may name the functions"):
        read("Safety loop,Subsystem,Voting,λDU (FIT),TI (years),Function", *rows)


def test_a_forgotten_device_is_no_sign_off(read):
    closing = ["", "Name,Role,Date", "J. Doe,Engineer,2025-01-03", "Approved by:,K. Roe,,Rev:,B"]
    assert len(read(HEADER, f"SIF-1,{VALVE},2", *closing).functions) == 1
    for line in ("J. Doe,Engineer,05.01.2025", "Drawn,JD"):
        assert len(read(HEADER, f"SIF-1,{VALVE},2", line).functions) == 1
    for lines in (
        ["SIF-2,Valve"],
        ["SIF-2,Valve,2025-01-02"],
        [*closing, "PSHH-2,Valve"],
        [*closing, "Note,Valve,1oo1"],
    ):
        with pytest.raises(InputError, match="is empty"):
            read(HEADER, f"SIF-1,{VALVE},2", *lines)


@pytest.mark.parametrize("in_title", [False, True])
@pytest.mark.parametrize(
    ("column", "strict", "loose"),
    [("RRF", ">1000", "≥ 1000"), ("PFD", "<0.001", "<=1e-3"), ("PFH", "< 1e-7", "1e-7")],
)
def test_a_bound_at_the_edge_of_a_band_asks_for_the_sil_above(
    read, column, strict, loose, in_title
):
    header = f"SIF,Subsystem,Voting,λDU (FIT),TI (years),SC,Target {column}"
    valve = "A,Valves,1oo2,50,1,SIL 2 capable,"
    # Its figures would do for SIL 3, but its capability does not.
    for bound, meets in ((strict, False), (loose, True)):
        rows = [f"A,,,,,,{bound}", valve] if in_title else [valve + bound]
        (result,) = moonpfd.assess_register(read(header, *rows))
        assert result.meets_target == meets


def test_like_faults_are_one_message(read):
    with pytest.raises(InputError) as caught:
        read(BARE, *(f"S-{i},Valve,1oo1,1e-6,{12 * (1 + i % 3)}," for i in range(116)))
    first, *others = str(caught.value).splitlines()
    assert (len(caught.value.problems), len(others)) == (116, 3)
    assert first.endswith("Likewise in rows 3-117: '24', '36'")
    assert "--" not in str(caught.value)


@pytest.mark.parametrize("header", ["Element", "Component"])
def test_elements_are_the_groups_where_there_are_none(read, header):
    rows = ["Transmitter,1oo2,900", "Logic solver,1oo2,50", "Solenoid,1oo2,600", "Valve,1oo2,1900"]
    found = read(
        f"SIF,{header},Voting logic,λDU (FIT),Test frequency", *(f"A,{row},yearly" for row in rows)
    )
    votes = (Vote(1, [Channel(fit * FIT, [ProofTest(YEAR)])] * 2) for fit in (900, 50, 600 + 1900))
    assert_close(figures(found), moonpfd.assess(moonpfd.Series(*votes)).pfd_avg, 1e-9)


def test_a_frequency_gives_way_to_an_interval_and_is_never_read_upside_down(read):
    both = read("SIF,Voting,λDU (FIT),Test frequency,TI (years)", "A,1oo1,900,monthly,2")
    assert_close(figures(both), moonpfd.pfd_avg(1, 1, 900 * FIT, [2 * YEAR]), 1e-9)
    for header in ("Test frequency/yr", "Test frequency (per year)", "Test frequency"):
        with pytest.raises(InputError):
            read(f"SIF,Voting,λDU (FIT),{header}", "A,1oo1,900,0.25")
