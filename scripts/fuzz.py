"""Fuzz one of our own parsers: python scripts/fuzz.py PARSER [options of libFuzzer].

A parser must give a sound value or raise a plain ValueError of its own, and do so promptly.
"""

import contextlib
import datetime
import math
import sys

import atheris

with atheris.instrument_imports(include=["moonpfd"]):
    from moonpfd._formats import cells, escapes, numerals
    from moonpfd._importer import dates, headers, quantities
    from moonpfd._importer.logs import shapes
    from moonpfd._importer.registers import columns

QUANTITIES = [each for each in vars(quantities).values() if isinstance(each, quantities.Quantity)]
VOCABULARIES = [columns.VOCABULARY, shapes.VOCABULARY]
#: Regular expressions give the fuzzer no guidance, so half of the bytes stand for whole words.
WORDS = [
    "0",
    "1",
    "2",
    "9",
    "00",
    "000",
    "12",
    "31",
    "2024",
    "e",
    "E",
    "e-",
    "e+",
    "e308",
    "e-400",
    ",",
    ".",
    " ",
    "'",
    "%",
    "/",
    "^",
    "10^",
    "x10",
    "×",
    "-",
    "−",
    "⁻",
    "¹",
    "²",
    "٣",
    "½",
    "FIT",
    "h",
    "y",
    "M",
    "mo",
    "per",
    "million",
    "every ",
    "monthly",
    "(",
    ")",
    "[",
    "]",
    "λ",
    "β",
    "DU",
    "lambda",
    "beta",
    "test",
    "interval",
    "PFD",
    "T",
    "Z",
    ":",
    "+01:00",
    "pm",
    "Mar",
    "th",
    ";",
    "#",
    "?",
    '"',
    "\\",
    "_",
    "*",
    "@",
    "General",
    "[<",
    "[>=",
    "[h]",
    "[Red]",
    "[$€-407]",
    "0.00",
    "#,##0",
    "E+00",
    "_x000D_",
    "_x005F_",
    "\n",
    "\xa0",
]
VALUES = (0.0, 1.125, -3.0, 1e-9, 8760.0, 1e300, 5e-324)


@contextlib.contextmanager
def may_refuse():
    try:
        yield
    except ValueError as error:
        if (
            isinstance(error, UnicodeError)
            or "invalid literal" in str(error)
            or "Exceeds" in str(error)
        ):
            raise


def read_each(cell):
    for quantity in QUANTITIES:
        for mark in (".", ",", None):
            with may_refuse():
                value = quantity.read(cell, None, mark)
                assert math.isfinite(value)
                assert 0 <= value <= quantity.most


def numbers(text):
    numerals.decimal_marks([text])
    numerals.likeness_key(text)
    read_each(text)
    for mark in ".,":
        with may_refuse():
            value = quantities.NUMBER.read(text, None, mark)
            assert quantities.NUMBER.read(numerals.unmistakable(text, mark), None, mark) == value


def units(text):
    read_each(f"1 {text}")


def calendar_dates(text):
    dates.serial_days(text)
    for order in (None, "dmy", "mdy", dates.evident_order([text])):
        with may_refuse():
            assert isinstance(dates.read_date(text, order), datetime.datetime)


def header_names(text):
    assert escapes.unescaped(escapes.escaped(text)) == text
    for vocabulary in VOCABULARIES:
        heading = vocabulary.recognise(text)
        assert heading is None or heading.unit is None or heading.unit > 0
    headers.resembled(text, columns.COLUMNS[:3], frozenset())


def formats(text):
    for value in VALUES:
        cell = cells.Formatted(value, text)
        with may_refuse():
            cells.label(cell)
        cells.as_text(cell)
        with may_refuse():
            assert math.isfinite(quantities.RATE.read(cell))


PARSERS = {
    "numbers": numbers,
    "units": units,
    "dates": calendar_dates,
    "headers": header_names,
    "formats": formats,
}


def main():
    parse = PARSERS[sys.argv.pop(1)]

    def one(data):
        text = "".join(chr(b) if b < 128 else WORDS[(b - 128) % len(WORDS)] for b in data)
        try:
            parse(text)
        except Exception:
            print(f"The text was {text!r}", file=sys.stderr)
            raise

    atheris.Setup([*sys.argv, "-max_len=40", "-timeout=2", "-artifact_prefix=target/"], one)
    atheris.Fuzz()


if __name__ == "__main__":
    main()
