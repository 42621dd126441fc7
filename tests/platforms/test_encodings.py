"""What the command prints where the locale's code page has no Greek letters."""

import io
import os
import subprocess
import sys

import pytest

from moonpfd._cli.main import main

REGISTER = "sif,group,architecture,λDU,test_interval,Ω\nΔP-1,Valve,1oo1,100 FIT,1 year,x\n"


@pytest.fixture
def register(tmp_path):
    path = tmp_path / "register.csv"
    path.write_text(REGISTER, "utf-8")
    return str(path)


@pytest.mark.parametrize(
    ("command", "stream", "text"),
    [("inspect", "stdout", "λDU"), ("assess", "stdout", "ΔP-1"), ("assess", "stderr", "'Ω'")],
)
def test_redirected_output_is_utf_8(register, command, stream, text):
    done = subprocess.run(
        [sys.executable, "-m", "moonpfd", command, register],
        env=os.environ | {"PYTHONIOENCODING": "cp1252"},
        capture_output=True,
        check=True,
    )
    assert text in getattr(done, stream).decode("utf-8")


def test_a_terminal_keeps_its_encoding(register, monkeypatch):
    class Terminal(io.BytesIO):
        def isatty(self):
            return True

    screen = Terminal()
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(screen, "cp1252"))
    assert main(["inspect", register]) == 0
    assert rb"\u03bbDU" in screen.getvalue()
