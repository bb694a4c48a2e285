"""Graders and notebooks that load the file in ways of their own, and the small copy for them."""

import builtins
import dataclasses
import inspect
import io
import os
import re
import runpy
import shutil
import sys
from pathlib import Path
from unittest import mock

import pytest

import minify
import prog
from helpers import (
    PROG,
    SMALL,
    TOOLS,
    find_python,
    mostly_slow,
    posix_only,
    run,
    sample,
    start,
    with_workers,
)

QUICK = ["--iterations", "300"]
PLAN = prog.solve(prog.parse_yard(SMALL), iterations=300, jobs=1) + "\n"
# A grader's own lines: they show two cores, tell of each fork, and must run only once.
WARY = """import os, sys
os.sched_getaffinity = lambda _: range(2)
sys.addaudithook(lambda event, _: event == "os.fork" and open("forked", "w").close())
open("ran", "x").close()
"""


def grade(source, folder, *arguments):
    """Run a grader, which must get the plan. Were any workers used?"""
    (folder / "grader.py").write_text(source)
    result = run([sys.executable, "grader.py", *arguments], SMALL, cwd=folder)
    assert (result.stdout, result.stderr) == (PLAN, "")
    return (folder / "forked").exists()


@pytest.fixture(scope="module")
def small_copy(tmp_path_factory):
    path = tmp_path_factory.mktemp("minified") / "small.py"
    assert minify.main([str(path)]) == 0
    return path


@posix_only
@pytest.mark.parametrize("names, forks", [("globals()", True), ("{'__name__': '__main__'}", False)])
def test_a_grader_may_run_our_text(names, forks, tmp_path):
    source = f"{WARY}exec({with_workers(PROG)!r}, {names})"
    assert grade(source, tmp_path, *QUICK) == forks


@posix_only
def test_nothing_is_forked_beside_a_graders_watchdog_thread(tmp_path):
    watchdog = "import threading as t; t.Thread(target=t.Event().wait, daemon=True).start()\n"
    assert not grade(f"{WARY}{watchdog}exec({with_workers(PROG)!r})", tmp_path, *QUICK)


@pytest.mark.parametrize(
    "loading",
    [
        "spec = util.spec_from_file_location('entry', PATH)\n"
        "module = util.module_from_spec(spec); spec.loader.exec_module(module)\n"
        "names = vars(module)",
        "names = {}; exec(open(PATH).read(), names)",
    ],
    ids=["by path", "bare namespace"],
)
def test_it_works_without_an_entry_in_sys_modules(loading, tmp_path):
    assert not grade(
        f"{WARY}from importlib import util\nPATH = {str(PROG)!r}\n{loading}\n"
        "print(names['solve'](names['parse_yard'](sys.stdin.read()), iterations=300))",
        tmp_path,
    )


def test_a_yard_is_still_a_frozen_dataclass():
    yard = prog.Yard(rows=(b"\0",), start=(0, 0))
    assert dataclasses.asdict(yard) == {"rows": (b"\0",), "start": (0, 0), "warnings": ()}
    with pytest.raises(dataclasses.FrozenInstanceError):
        yard.start = 1, 1


@posix_only
def test_the_small_copy_takes_lines_in_front_and_still_uses_workers(small_copy, tmp_path):
    assert grade(WARY + with_workers(small_copy), tmp_path, *QUICK)


def test_the_small_copy_is_within_the_size_that_the_readme_states(small_copy):
    stated = re.search(r"at most ([\d,]+) bytes", (TOOLS.parent / "README.md").read_text("utf-8"))
    assert small_copy.stat().st_size <= int(stated[1].replace(",", "")) == minify.MAX_BYTES
    assert small_copy.read_bytes().isascii() and "MAX_WORKERS=" in small_copy.read_text()


@pytest.mark.parametrize("name", mostly_slow(["thrown-050", "sparse-025"], 2))
def test_the_small_copy_gives_the_same_plan(name, small_copy):
    copy = run([sys.executable, small_copy, "--seed", "3", "--iterations", "2000"], sample(name))
    plan = prog.solve(prog.parse_yard(sample(name)), seed=3, iterations=2000, jobs=1)
    assert (copy.stdout, copy.stderr) == (plan + "\n", "")


@pytest.mark.parametrize("maker", ["3.12", "3.13"])
@pytest.mark.slow
def test_a_copy_made_by_a_new_python_runs_on_the_oldest(maker, tmp_path):
    minifier = Path(minify.python_minifier.__file__).parent
    shutil.copytree(minifier, tmp_path / minifier.name)
    with_minifier = {**os.environ, "PYTHONPATH": str(tmp_path)}
    copy = tmp_path / "small.py"
    assert run([find_python(maker), minify.__file__, copy], env=with_minifier).returncode == 0
    result = run([find_python("3.8"), copy, *QUICK], SMALL)
    assert (result.stdout, result.stderr) == (PLAN, "")


def test_the_copy_formats_as_the_source_does():
    source = """def show(x): return f"{{{x!r:>{x + 1}}}} {str(x).replace('3', f'{x:02x}')}" """
    names = {}
    exec(minify.portable(source), names)
    assert names["show"](3) == "{   3} 03"


@pytest.mark.parametrize("name", [name for name in prog.__all__ if name.islower()])
def test_the_small_copy_keeps_the_parameters_of_the_public_functions(name, small_copy):
    def parameters(function):
        return [(one.name, one.kind) for one in inspect.signature(function).parameters.values()]

    assert parameters(runpy.run_path(str(small_copy))[name]) == parameters(getattr(prog, name))


@pytest.mark.parametrize("size, status", [(65_536, 0), (65_537, 1)])
def test_a_copy_that_is_too_large_is_written_and_fails(size, status, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(minify, "minified", lambda _: "#" * size)
    assert minify.main([str(tmp_path / "small.py")]) == status
    assert (tmp_path / "small.py").stat().st_size == size
    assert ("65537 bytes, over 65536" in capsys.readouterr().err) == status


def test_the_small_copy_replaces_no_other_file(tmp_path):
    (tmp_path / "mine.py").write_text("mine")
    assert minify.main([str(tmp_path / "mine.py")]) == 1
    assert (tmp_path / "mine.py").read_text() == "mine"


@pytest.fixture
def notebook(monkeypatch):
    """Be a kernel: with arguments of its own, an empty stdin, and its own `input`."""

    def notebook(answers):
        monkeypatch.setattr(sys, "argv", ["kernel_launcher.py", "-f", "kernel.json"])
        monkeypatch.setattr(sys, "stdin", io.StringIO())
        monkeypatch.setattr(builtins, "input", mock.Mock(side_effect=answers))

    return notebook


def test_pasted_into_a_cell_it_asks_for_the_yard(notebook, capsys):
    notebook(["3", "3", "2", "@2.", "...", ".1."])
    exec(PROG.read_text(), {"__name__": "__main__"})
    out, err = capsys.readouterr()
    assert out == "EPSD\n" and "waiting for a yard" in err


def test_a_notebook_with_nobody_to_ask_is_told_to_name_a_file(notebook, capsys):
    notebook(NotImplementedError)
    assert prog.main([]) == 1
    assert "file's name" in capsys.readouterr().err


def test_a_slip_in_our_own_arguments_is_still_refused(small_copy):
    source = f"exec(open({str(small_copy)!r}).read())"
    for python in [sys.executable, "-c", source], [sys.executable, "-"]:
        assert run([*python, "--jobz", "1"], source).returncode == 2


def test_a_silent_pipe_is_told_once_what_we_wait_for():
    script = (
        "import threading, prog; del threading.Thread.start\n"  # A thread would forbid workers.
        "prog.SILENCE_SECONDS = 0.05; prog.main(['--iterations', '300'])"
    )
    with start([sys.executable, "-c", script], "", cwd=PROG.parent) as process:
        told = process.stderr.readline()
        assert "waiting for a yard" in told and told == told.lower()
        assert process.communicate(SMALL, timeout=30) == (PLAN, "")
