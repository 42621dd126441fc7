"""Ordinary words in names, titles and other columns change no figure, and are seldom refused."""

import io
import random

import pytest

import moonpfd
from moonpfd import InputError

TEXT = (
    "total sum subtotal overall combined as above cont. note see valve sensors replaced in 2024 "
    "days years per FIT SIL 2 3 target high low demand mode unit area plant SIF-101 XV-101 and "
    "rev. by: checked 1e-3 5% 1oo2 date name cost type function tag kind PFD beta interval (h) "
    "fail - n/a safe failed bad ok failures partial stuck continuous few next"
)
WORDS = TEXT.split()
HEADERS = ("Remarks", "Area", "Unit", "Description", "Function", "Status", "Mode", "", "Field crew")
FILES = 300
#: The share of the files that must be read.
MOST = 0.9

REGISTER = [
    ["SIF", "Subsystem", "Voting", "λDU (FIT)", "TI (years)", "Beta", "PFDavg", "Target SIL"],
    ["SIF-101", "Sensors", "2oo3", "300", "1", "5%", "", "2"],
    ["SIF-101", "Safety PLC", "", "", "", "", "1.5e-3", "2"],
    ["SIF-101", "Valve", "1oo1", "2500", "1", "", "", "2"],
    ["SIF-102", "Sensors", "2oo3", "300", "1", "5%", "", "2"],
    ["SIF-102", "Valves", "1oo2", "2500", "1", "10%", "", "2"],
]
LOG = [["Tag", "Date", "Result"]] + [
    [tag, f"{year}-03-05", "Fail" if (tag, year) == ("XV-102", 2022) else "Pass"]
    for tag in ("XV-101", "XV-102")
    for year in (2021, 2022, 2023)
]


def file(rows):
    return io.BytesIO("\n".join(map(",".join, rows)).encode())


def verdicts(rows):
    results = moonpfd.assess_register(moonpfd.read_register(file(rows)))
    # A column "Mode" that says "high" is read, and may then only take a verdict away.
    is_high = any(each.demand == "high" for each in results)
    return [(each.pfd_avg, None if is_high else each.meets_target) for each in results]


def records(rows):
    return moonpfd.read_records(file(rows))


def with_words(rows, naming, chance):
    """Put words in the columns of names, in one more column, and in rows of their own."""

    def phrase():
        return " ".join(chance.choices(WORDS, k=chance.randint(1, 4)))

    rows = [list(row) for row in rows]
    for column in (column for column in naming if chance.random() < 0.6):
        forms = ("{0} {1}", "{0} ({1})", "{1} {0}", "{0}")
        names = dict.fromkeys(row[column] for row in rows[1:])
        longer = {name: chance.choice(forms).format(name, phrase()) for name in names}
        for row in rows[1:]:
            row[column] = longer[row[column]]
    if chance.random() < 0.6:
        for row, cell in zip(
            rows, [chance.choice(HEADERS), *(phrase() for _ in rows[1:])], strict=True
        ):
            row.append(cell)
    for _ in range(chance.randint(0, 2)):
        rows.insert(chance.randint(0, len(rows)), [phrase()])
    return rows


@pytest.mark.parametrize(
    ("read", "rows", "naming"), [(verdicts, REGISTER, (0, 1)), (records, LOG, (0,))]
)
def test_words_give_the_same_figures_and_most_files_are_read(read, rows, naming):
    clean, chance, refused = read(rows), random.Random(1), []
    unjudged = [(pfd, None) for pfd, _ in clean] if read is verdicts else None
    for changed in (with_words(rows, naming, chance) for _ in range(FILES)):
        try:
            found = read(changed)
        except InputError as error:
            refused.append(str(error))
        else:
            assert found in (clean, unjudged), changed
    assert len(refused) <= (1 - MOST) * FILES, refused[:20]
