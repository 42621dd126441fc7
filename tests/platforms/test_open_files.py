"""An output file that Excel has open."""

import contextlib
import errno
import os
import sys
from pathlib import Path

import pytest
from support import run_python

import moonpfd
from moonpfd._cli.main import main

REGISTER = str(moonpfd.example_path("register.csv"))
OUTPUTS = {"--output": "results.xlsx", "--report": "report.html", "--plot": "plot.png"}
ADVICE = "If it is open in Excel or another program, close it first"


@contextlib.contextmanager
def open_in_excel(path):
    """Let others only read a file. Where the system has no such lock, its errors are imitated."""
    if sys.platform == "win32":
        import _winapi

        share_for_reading = 1
        access = _winapi.GENERIC_READ | _winapi.GENERIC_WRITE
        handle = _winapi.CreateFile(
            str(path), access, share_for_reading, 0, _winapi.OPEN_EXISTING, 0, 0
        )
        with contextlib.ExitStack() as stack:
            stack.callback(_winapi.CloseHandle, handle)
            yield
        return
    open_file, replace = Path.open, os.replace

    def refusing_open(self, mode="r", *args, **kwargs):
        if self.resolve() == path.resolve() and mode not in ("r", "rb"):
            raise PermissionError(errno.EACCES, "Permission denied", str(self))
        return open_file(self, mode, *args, **kwargs)

    def refusing_replace(source, target):
        if Path(target).resolve() == path.resolve():
            raise PermissionError(errno.EACCES, "Access is denied", str(source), None, str(target))
        replace(source, target)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Path, "open", refusing_open)
        patch.setattr(os, "replace", refusing_replace)
        yield


@pytest.mark.parametrize("locked", OUTPUTS.values())
def test_the_command_says_to_close_it_and_changes_no_file(locked, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for name in OUTPUTS.values():
        Path(name).write_text("old")
    command = ["assess", REGISTER, *(word for pair in OUTPUTS.items() for word in pair)]
    with open_in_excel(tmp_path / locked):
        assert main(command) == 2
    assert capsys.readouterr().err == f"error: {locked}: cannot be replaced. {ADVICE}\n"
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == dict.fromkeys(
        OUTPUTS.values(), b"old"
    )
    assert main(command) == 0
    assert b"old" not in [path.read_bytes() for path in tmp_path.iterdir()]


def test_a_file_that_is_opened_while_the_new_one_is_written(tmp_path):
    target = tmp_path / "results.csv"
    target.write_text("old")
    register = moonpfd.read_register(REGISTER)
    results = moonpfd.assess_register(register)
    opened = []

    def open_it_once_writing_has_begun(*_):
        if not opened and len(list(tmp_path.iterdir())) > 1:
            opened.append(excel.enter_context(open_in_excel(target)))

    with contextlib.ExitStack() as excel, pytest.raises(PermissionError, match=ADVICE) as raised:
        moonpfd.write_results(target, register, results, progress=open_it_once_writing_has_begun)
    assert raised.value.filename == str(target)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


@pytest.mark.skipif(sys.platform == "win32", reason="needs signals")
def test_a_command_that_is_terminated_leaves_no_file(tmp_path):
    pytest.importorskip("openpyxl")
    code = f"""
        import os, signal, openpyxl
        from moonpfd._cli.main import main
        openpyxl.Workbook.save = lambda *_: os.kill(os.getpid(), signal.SIGTERM)
        try:
            main(["assess", {REGISTER!r}, "-o", {str(tmp_path / "results.xlsx")!r}])
        except SystemExit as leaving:
            print(leaving.code)
        """
    assert run_python(code, TMPDIR=str(tmp_path)) == "143"
    assert list(tmp_path.iterdir()) == []
