"""No failure is lost to a word, a tag or a column, and no hour is counted twice."""

import pytest

import moonpfd
from moonpfd import InputError

HEADER = "Tag,Date,Result"
LOG = [
    f"{tag},{year}-03-05,{'Fail' if (tag, year) == ('XV-102', 2022) else 'Pass'}"
    for tag in ("XV-101", "XV-102")
    for year in (2021, 2022, 2023)
]


@pytest.fixture
def saved(tmp_path):
    def save(*lines):
        (tmp_path / "log.csv").write_text("\n".join(lines), "utf-8")
        return tmp_path / "log.csv"

    return save


def warnings_of(records):
    return {note.code: note for note in records.notes if note.is_warning}


def totals(records):
    """The failures, and the days that they were found in."""
    tested = records.tested or [[1] * len(times) for times in records.times]
    ends = zip(records.times, tested, strict=True)
    hours = sum(t[-1] * max(n) if records.tested else sum(t) for t, n in ends)
    return sum(map(sum, records.failures)), round(hours / 24)


@pytest.mark.parametrize(
    ("passed", "failed"),
    [
        ("OK", "NOK"),
        ("Sat", "Unsat"),
        ("✓", "✗"),
        ("Passed", "Failed"),
        ("Good", "Bad"),
        ("Go", "No go"),
        ("Pass", "Failed to close"),
        ("In spec", "FAIL (DU)"),
    ],
)
def test_the_usual_words_in_rows_and_under_dates(saved, passed, failed):
    rows = [row.replace("Pass", passed).replace("Fail", failed) for row in LOG]
    assert totals(moonpfd.read_records(saved(HEADER, *rows))) == (1, 1460)
    lines = ["Tag,5 Mar 2021,2022-03-05,2023-03-05,2024-03-05"]
    lines += [f"XV-101,{passed},{passed},{passed},", f"XV-102,{passed},{failed},{passed},Deferred"]
    assert totals(moonpfd.read_records(saved(*lines))) == (1, 1460)


@pytest.mark.parametrize(
    ("header", "no", "yes"),
    [("Passed", "yes", "no"), ("Failed", "0", "1"), ("DU failure", "N", "Y")],
)
def test_a_header_that_is_a_question(saved, header, no, yes):
    rows = [row.replace("Pass", no).replace("Fail", yes) for row in LOG]
    assert totals(moonpfd.read_records(saved(f"Tag,Date,{header}", *rows))) == (1, 1460)


@pytest.mark.parametrize(
    "tag", ["XV-0102", "XV-102 (new)", "XV-101/102", "XV-102*", "XV-1O2", "<b>XV-102</b>", "All"]
)
def test_a_tag_that_may_be_anothers(saved, tag):
    with pytest.raises(InputError, match="row 8"):
        moonpfd.read_records(saved(HEADER, *LOG, f"{tag},2024-03-05,Fail"))
    passed = saved(HEADER, *LOG, f"{tag},2024-03-05,Pass")
    if "new" in tag:
        assert "tags_read_apart" in warnings_of(moonpfd.read_records(passed))
    else:
        with pytest.raises(InputError, match="row 8"):
            moonpfd.read_records(passed)


@pytest.mark.parametrize("tag", ["XV-102 solenoid", "VX-102", "XV-102 (B)", "10-XV-102"])
def test_a_like_tag_with_a_history_of_its_own(saved, tag):
    rows = [row.replace("XV-101", tag) for row in LOG]
    assert totals(found := moonpfd.read_records(saved(HEADER, *rows))) == (1, 1460)
    assert "tags_read_apart" not in warnings_of(found)


@pytest.mark.parametrize("tag", ["VX-102", "XY-102", "10-XV-102"])
def test_a_lone_failure_where_a_like_tag_lacks_a_test(saved, tag):
    path = saved(HEADER, *LOG, f"{tag},2024-03-05,Fail")
    with pytest.raises(InputError, match=r"row 8.*'XV-102' of row 5"):
        moonpfd.read_records(path)
    assert totals(moonpfd.read_records(path, mapping={"words": {tag: "XV-102"}})) == (2, 1826)
    # Beside a test of the other, it is a device of its own.
    assert totals(moonpfd.read_records(saved(HEADER, *LOG, f"{tag},2023-03-06,Fail"))) == (1, 1460)


def test_one_tag_in_two_places_at_once(saved):
    rows = [f"{row},North" for row in LOG]
    both = [*rows, *(f"{row},South".replace("-03-", "-09-") for row in LOG)]
    with pytest.raises(InputError, match="may be two devices"):
        moonpfd.read_records(saved(f"{HEADER},Site", *both))
    found = moonpfd.read_records(saved(f"{HEADER},Usine", *both))
    assert "Usine" in warnings_of(found)["tag_in_two_places"]
    moved = saved(f"{HEADER},Site", *rows, "XV-101,2024-03-05,Pass,South")
    assert totals(moonpfd.read_records(moved)) == (1, 1826)


@pytest.mark.parametrize("header", ["Field technician", "Plant state", "Line pressure"])
def test_a_column_that_differs_from_test_to_test_makes_no_two_plants(saved, header):
    rows = [f"XV-1,{2015 + i}-03-05,Pass,{cell}" for i, cell in enumerate("ABBABAAB")]
    found = moonpfd.read_records(saved(f"{HEADER},{header}", *rows))
    assert "tag_in_two_places" not in warnings_of(found)


def test_readings_and_two_testers_who_take_turns_earn_no_warning(saved):
    cells = ("5.1,AB", "6,CD", "5.1,AB", "6,CD")
    rows = [f"XV-1,{2015 + i}-03-05,Pass,full,{each}" for i, each in enumerate(cells)]
    assert not warnings_of(moonpfd.read_records(saved(f"{HEADER},Type,Stroke (s),By", *rows)))


def test_phrases_that_come_again_may_be_the_types(saved):
    phrases = ("Full stroke with leak test", *["Stroke by a tenth of its travel"] * 3) * 3
    rows = [f"XV-1,{2005 + i}-03-05,Pass,{each}" for i, each in enumerate(phrases)]
    found = moonpfd.read_records(saved(f"{HEADER},Scope", *rows))
    assert "'Scope'" in warnings_of(found)["column_may_be"]


@pytest.mark.parametrize("header", ["Equipment tag", "Asset ID", "Instrument tag"])
def test_other_headers_of_tags_give_way_to_those_of_earlier_releases(saved, header):
    assert totals(moonpfd.read_records(saved(f"{header},Date completed,Result", *LOG))) == (1, 1460)
    beside = saved(f"{header},Device,Date,Result", *(f"V-1,{row}" for row in LOG))
    assert totals(moonpfd.read_records(beside)) == (1, 1460)


def test_other_headers_of_a_column_for_each_date(saved):
    rows = ["XV-101,Pass,Pass,Pass", "XV-102,Pass,Fail,Pass"]

    def wide(form):
        return saved("Tag," + ",".join(map(form.format, (2021, 2022, 2023))), *rows)

    assert totals(moonpfd.read_records(wide("Test {}-03-05"))) == (1, 1460)
    for form in ("{}", "Mar {}", "Result {}-03"):
        with pytest.raises(InputError, match=r"2021\S* is not a date"):
            moonpfd.read_records(wide(form))


def test_a_failure_that_may_be_safe(saved):
    with pytest.raises(InputError, match="not understood"):
        moonpfd.read_records(saved(HEADER, *LOG, "XV-101,2024-03-05,Failed to a safe state"))


def test_a_test_under_a_note_is_no_sign_off(saved):
    closing = ["Note: see the work orders", "Checked by:,2024-04-01,J. Doe"]
    assert totals(moonpfd.read_records(saved(HEADER, *LOG, *closing))) == (1, 1460)
    with pytest.raises(InputError, match="not understood"):
        moonpfd.read_records(saved(HEADER, *LOG, *closing, "PT-7,2024-03-05,kaputt"))


def test_one_missing_tag_is_not_the_one_above(saved):
    with pytest.raises(InputError, match=r"row 8.*is empty"):
        moonpfd.read_records(saved(HEADER, *LOG, ",2024-03-05,Fail"))


@pytest.mark.parametrize(("header", "cell"), [("Failures", "1"), ("DU failure", "Y")])
def test_a_pass_that_a_column_of_failures_denies(saved, header, cell):
    path = saved(f"{HEADER},{header}", *LOG, f"XV-101,2024-03-05,Pass,{cell}")
    with pytest.raises(InputError, match=f"row 8, column '{header}': '{cell}'"):
        moonpfd.read_records(path)
    assert totals(moonpfd.read_records(path, ignore=[header])) == (1, 1826)


@pytest.mark.parametrize(
    ("header", "usual", "last"),
    [
        ("Defect", "", "x"),
        ("First attempt", "Pass", "Fail"),
        ("Paint condition", "Good", "Bad"),
        ("Défaut", "non", "oui"),
        ("Failure cause", "", "Corrosion"),
        ("Failure code", "", "17"),
        ("Failed to close", "N", "Y"),
        ("Fehler", "0", "1"),
        ("Status", "", "Deferred"),
        ("Remark", "", "stuck open; freed and retested"),
        ("Remark", "", "at first it didn't close"),
    ],
)
def test_a_column_that_may_deny_a_pass(saved, header, usual, last):
    rows = [*(f"{row},full,{usual}" for row in LOG), f"XV-101,2024-03-05,Pass,full,{last}"]
    found = moonpfd.read_records(saved(f"{HEADER},Type,{header}", *rows))
    assert totals(found) == (1, 1826)
    assert [header in note for note in warnings_of(found).values()] == [True]


def test_a_few_words_that_may_be_the_types(saved):
    words = ("Teilhub", "Teilhub", "Vollprüfung") * 2
    rows = [f"{row},{word},Kugelhahn" for row, word in zip(LOG, words, strict=True)]
    warning = warnings_of(moonpfd.read_records(saved(f"{HEADER},Art,Bauform", *rows)))[
        "column_may_be"
    ]
    assert ("type" in warning, warning.endswith(": 'Art'")) == (True, True)


@pytest.mark.parametrize(
    ("header", "usual", "last"),
    [
        ("Remark", "", "No dangerous failure; no further failures"),
        ("Failure cause", "", "None"),
        ("Failure definition", "Fails to close", "Fails to close"),
        ("Fail close", "Y", "Y"),
        ("On air failure", "Closes", "Closes"),
    ],
)
def test_a_column_that_denies_no_pass(saved, header, usual, last):
    rows = [*(f"{row},{usual}" for row in LOG), f"XV-101,2024-03-05,Pass,{last}"]
    assert totals(found := moonpfd.read_records(saved(f"{HEADER},{header}", *rows))) == (1, 1826)
    assert list(warnings_of(found)) == ["all_tests_full"]


@pytest.mark.parametrize(
    ("refused", "read"),
    [
        ("Total failures,3", "Total failures,1"),
        ("Note: XV-101 failed on demand in June", "Note: XV-102 failed for corrosion"),
        ("Two further failures are not listed", "No other failures are known"),
    ],
)
def test_a_note_that_knows_of_more_failures(saved, refused, read):
    with pytest.raises(InputError, match=r"row 8.*failures"):
        moonpfd.read_records(saved(HEADER, *LOG, refused))
    assert totals(moonpfd.read_records(saved(HEADER, *LOG, read))) == (1, 1460)


def test_a_title_of_partial_tests(saved):
    path = saved("Partial stroke tests", HEADER, *LOG)
    with pytest.raises(InputError, match=r"row 1.*type of the tests"):
        moonpfd.read_records(path)
    partial = {"fill": [{"type": "partial"}]}
    assert moonpfd.read_records(path, mapping=partial, start="2020-03-05").tested == ((2, 2, 2, 0),)


HOURS = ["Model,Operating hours,Failures", "A,240000,1", "B,480000,0", "C,240000,2"]


def test_totals_of_hours(saved):
    for label in ("Total", "Grand total", "Sum"):
        assert totals(moonpfd.read_records(saved(*HOURS, f"{label},960000,3"))) == (3, 40_000)
        with pytest.raises(InputError, match="not the sum"):
            moonpfd.read_records(saved(*HOURS, f"{label},960000,7"))
    for label in ("", "Fleet"):
        with pytest.raises(InputError, match="may be their total"):
            moonpfd.read_records(saved(*HOURS, f"{label},960000,3"))
        with pytest.raises(InputError, match="may be their total"):
            moonpfd.read_records(saved(HOURS[0], f"{label},960000,3", *HOURS[1:]))
    rows = [f"{row},{'Operator' if i == 0 else 'Total'}" for i, row in enumerate(HOURS)]
    assert totals(moonpfd.read_records(saved(*rows))) == (3, 40_000)


@pytest.mark.parametrize(
    "words", ["In thousands of hours", "Times in years", "Excludes 2 failures"]
)
def test_what_a_title_says_of_hours(saved, words):
    with pytest.raises(InputError, match="row 1"):
        moonpfd.read_records(saved(words, *HOURS))


def test_a_remark_that_adds_failures_to_hours(saved):
    path = saved(f"{HOURS[0]},Remark", f"{HOURS[1]},plus 2 failures on demand")
    assert "plus 2 failures" in warnings_of(moonpfd.read_records(path))["remark_of_failure"]
    path = saved(f"{HOURS[0]},On demand", f"{HOURS[1]},0", f"{HOURS[2]},2")
    assert "On demand" in warnings_of(moonpfd.read_records(path))["column_may_count"]


def test_hours_that_may_be_cumulative(saved):
    rows = ["A,240000,1", "B,480000,0", "C,720000,2"]
    assert (
        totals(moonpfd.read_records(saved("Model,Cumulative hours,Failures", *rows)))[1] == 60_000
    )
    for rows in (["2023,720000,2", "2022,480000,0"], ["A,240000,1", "B,9000,0", "A,480000,0"]):
        with pytest.raises(InputError, match="cumulative"):
            moonpfd.read_records(saved("Of,Total operating hours,Failures", *rows))


def test_each_gap_goes_to_the_kind_of_the_test_that_ends_it(saved):
    tests = [(2021, "Pass,old"), (2022, "Pass,old"), (2023, "Fail,new"), (2024, "Pass,old")]
    path = saved(f"{HEADER},Model", *(f"XV-1,{year}-01-01,{rest}" for year, rest in tests))
    kinds = moonpfd.read_records_by(path, "Model")
    assert {kind: totals(own) for kind, own in kinds.items()} == {"old": (0, 730), "new": (1, 365)}


def test_a_kind_that_changes_between_partial_tests(saved):
    rows = ["2021-01-01,full,Pass,old", "2021-01-31,partial,Pass,old", "2021-04-01,full,Fail,new"]
    path = saved("Tag,Date,Type,Result,Model", *(f"XV-1,{row}" for row in rows))
    kinds = moonpfd.read_records_by(path, "Model")
    assert {kind: totals(own) for kind, own in kinds.items()} == {"old": (0, 30), "new": (1, 60)}


def test_one_tag_on_two_sites_by_site(saved):
    rows = [f"{row},{site}" for site in ("North", "South") for row in LOG]
    kinds = moonpfd.read_records_by(saved(f"{HEADER},Site", *rows), "Site")
    assert [totals(own) for own in kinds.values()] == [(1, 1460)] * 2


def test_plain_headers_and_a_type_that_is_the_devices(saved):
    rows = [f"{row},{'Ball' if '101' in row else 'Gate'} valve" for row in LOG]
    assert totals(moonpfd.read_records(saved("Tag,Date completed,Result,Type", *rows))) == (1, 1460)
    for header, last in (("Test type", rows[-1]), ("Type", rows[-1].replace("Gate", "Other"))):
        with pytest.raises(InputError, match="not understood"):
            moonpfd.read_records(saved(f"{HEADER},{header}", *rows[:-1], last))


def test_a_tag_that_takes_the_installation_from_a_failure_is_refused(tmp_path):
    lines = moonpfd.example_path("test-log.csv").read_text("utf-8")
    (tmp_path / "log.csv").write_text(lines.replace("XV-101,", "XV-101 new,", 1), "utf-8")
    with pytest.raises(moonpfd.InputError, match="'XV-101 new' extends 'XV-101'"):
        moonpfd.read_records(tmp_path / "log.csv")
