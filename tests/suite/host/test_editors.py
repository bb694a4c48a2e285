"""Editors, notebooks and web forms: streams that are objects of their own, and mangled copies."""

import io
import os
import sys
import zipfile

import pytest

import prog
from helpers import PROG, SMALL, TOOLS, operations, posix_only, run, with_workers


class Console(io.TextIOBase):
    """An editor's input and output. It never ends, and its descriptor leads somewhere else."""

    def __init__(self, typed, elsewhere):
        self.lines = typed.splitlines(keepends=True)
        self.elsewhere = elsewhere
        self.shown = ""

    def read(self, size=-1):
        pytest.fail("this would block for good")

    def readline(self, size=-1):
        assert self.lines, "this would wait for a line that nobody types"
        return self.lines.pop(0)

    def write(self, text):
        self.shown += text
        return len(text)

    def fileno(self):
        if self.elsewhere is None:
            raise io.UnsupportedOperation("fileno")
        return self.elsewhere.fileno()


@pytest.fixture(params=["no descriptor", "a misleading descriptor"])
def console(request, monkeypatch):
    def console(typed):
        console = Console(typed, None if request.param == "no descriptor" else elsewhere)
        for name in "stdin", "stdout", "stderr":
            monkeypatch.setattr(sys, name, console)
        return console

    with open(os.devnull, "r+b") as elsewhere:
        yield console


def test_it_answers_in_the_editor_as_soon_as_the_last_row_is_typed(console):
    editor = console(SMALL)
    assert prog.main(["--iterations", "200"]) == 0
    assert operations(SMALL, editor.shown)


def test_an_editor_that_calls_itself_a_terminal_gets_a_prompt_and_no_line_of_progress(console):
    editor = console(SMALL)
    editor.isatty = lambda: True
    assert prog.main(["--iterations", "200"]) == 0
    prompt, answer = editor.shown.splitlines()
    assert "waiting for a yard" in prompt and operations(SMALL, answer)


def test_it_complains_in_the_editor_as_soon_as_a_row_is_wrong(console):
    editor = console("5\n6\n3\n..@\n")
    assert prog.main([]) == 1
    assert editor.shown == "nut-my-job: cannot read the yard: line 4: row 1 of 5 has 3 cells\n"


def test_a_program_without_any_streams_ends_quietly(monkeypatch):
    for name in "stdin", "stdout", "stderr":
        monkeypatch.setattr(sys, name, None)
    assert prog.main([]) == 1


def test_it_heeds_the_gentle_stop_of_windows(monkeypatch, capsys, tmp_path):
    monkeypatch.setattr(prog.signal, "SIGBREAK", prog.signal.SIGABRT, raising=False)
    monkeypatch.setattr(prog, "improve", lambda *_: prog.signal.raise_signal(prog.signal.SIGBREAK))
    (tmp_path / "small.dat").write_text(SMALL)
    assert prog.main([str(tmp_path / "small.dat"), "--jobs", "1"]) == 0
    assert capsys.readouterr().out == prog.solve(prog.parse_yard(SMALL), time_limit=0) + "\n"


@pytest.mark.parametrize("path", [PROG, TOOLS / "judge.py"], ids=lambda path: path.name)
def test_the_source_survives_any_encoding(path):
    assert path.read_bytes().isascii()


# Python runs this before our program. It shows two cores, and tells of each process started.
WATCHER = """import os, sys
os.sched_getaffinity = lambda _: range(2)
sys.addaudithook(lambda event, _: event == "os.fork" and os.write(2, b"+"))
"""


@posix_only
@pytest.mark.parametrize("form", ["piped", "zipped"])
def test_the_source_uses_workers_in_any_form(form, tmp_path):
    source = with_workers(PROG)
    (tmp_path / "sitecustomize.py").write_text(WATCHER)
    (tmp_path / "small.dat").write_text(SMALL)
    with zipfile.ZipFile(tmp_path / "zipped", "w") as archive:
        archive.writestr("__main__.py", source.replace("\n", "\r\n"))
    command = [sys.executable, "-" if form == "piped" else form, "small.dat", "--iterations", "99"]
    result = run(command, source, cwd=tmp_path, env={**os.environ, "PYTHONPATH": str(tmp_path)})
    assert operations(SMALL, result.stdout)
    assert set(result.stderr) == {"+"}
