"""The real program: its arguments, its streams and its exit status."""

import os
import re
import shutil
import sys

import pytest

import prog
from helpers import BRIEF, PROG, SMALL, SOLVER, operations, run, sample, start


@pytest.mark.parametrize("text", [SMALL, SMALL.rstrip()], ids=["newline", "no newline"])
def test_it_answers_while_stdin_stays_open(text):
    with start(BRIEF, text) as process:
        assert process.wait(60) == 0
        answer = process.stdout.read()
        assert re.fullmatch("[NESWPD]+\n", answer) and operations(SMALL, answer)
        assert process.stderr.read() == ""


def test_it_refuses_while_stdin_stays_open():
    with start(SOLVER, "5\n6\n3\nNEWS.\n") as process:
        assert process.wait(60) == 1
        assert process.stdout.read() == ""
        assert re.fullmatch("[^NESWPD\n]*line 4: unknown [^NESWPD\n]*\n", process.stderr.read())


def test_a_tidy_yard_gets_an_empty_line():
    assert run(SOLVER, "2\n1\n1\n@1\n..\n").stdout == "\n"


def test_a_wrong_header_gets_a_warning_and_an_answer():
    result = run([*SOLVER, "--time-limit", "0"], SMALL.replace("6", "7"))
    assert re.fullmatch("[^NESWPD]*warning: the header says 7 acorns[^NESWPD]*", result.stderr)
    assert result.returncode == 0 and operations(SMALL, result.stdout)


@pytest.mark.parametrize(
    "arguments",
    ["--NEWS", "--seed SEED", "--jobs 0", "--time-limit NaN", "--iterations", "--plan-for 10000"],
)
def test_argument_errors_hold_no_commands(arguments, capfd):
    with pytest.raises(SystemExit, match="2"):
        prog.main(arguments.split())
    out, err = capfd.readouterr()
    assert out == "" and re.fullmatch("[^NESWPD\n]+--help\n", err)


def test_help_lists_the_options(capfd):
    with pytest.raises(SystemExit, match="0"):
        prog.main(["--help"])
    words = set(capfd.readouterr().out.split())
    assert {"--time-limit", "--seed", "--jobs", "--iterations"} <= words


def test_the_options_reach_the_solver():
    text = sample("thrown-025")
    result = run([*SOLVER, "--seed", "3", "--iterations", "300"], text)
    assert result.stdout == prog.solve(prog.parse_yard(text), seed=3, iterations=300) + "\n"


def test_it_reads_a_named_file(tmp_path):
    (tmp_path / "small.dat").write_text(SMALL)
    assert operations(SMALL, run([*BRIEF, str(tmp_path / "small.dat")]).stdout)
    result = run([*SOLVER, "NO-SUCH.dat"], SMALL)
    assert (result.returncode, result.stdout) == (1, "")
    assert re.fullmatch("[^NESWPD]*cannot read the yard: .*no-such.dat.*\n", result.stderr)


def test_an_extra_row_gets_a_warning_while_stdin_stays_open():
    with start(BRIEF, SMALL + "..1..\n") as process:
        assert process.wait(60) == 0 and operations(SMALL, process.stdout.read())
        assert "more than 5 rows" in process.stderr.read()


def test_importing_it_does_nothing():
    result = run([sys.executable, "-c", "import prog; print(input())"], "kept", cwd=PROG.parent)
    assert (result.stdout, result.stderr) == ("kept\n", "")


@pytest.mark.skipif(not hasattr(os, "openpty"), reason="needs a pseudo-terminal")
def test_a_terminal_sees_one_lower_case_line_of_progress():
    screen, terminal = os.openpty()
    with start(BRIEF, SMALL, stderr=terminal) as process:
        cost = operations(SMALL, process.stdout.read())
    shown = os.read(screen, 1 << 16).decode()
    os.close(screen)
    os.close(terminal)
    assert f" s, {cost} operations, score {500 - cost}" in shown
    assert shown == shown.lower() and "\n" not in shown


@pytest.mark.parametrize("flags", [[], ["-I"]])
def test_it_and_its_workers_import_no_upload_from_their_folder(flags, tmp_path):
    names = re.findall(r"^ *(?:import|from) (\w+)", PROG.read_text(), re.MULTILINE)
    for name in {*names, "heapq", "shutil", "locale", "org", "msvcrt"} - {"__future__"}:
        (tmp_path / f"{name}.py").write_text("open('imported', 'w'); raise SystemExit(9)")
    shutil.copy(PROG, tmp_path)
    result = run([sys.executable, *flags, "prog.py", "--iterations", "300"], SMALL, cwd=tmp_path)
    assert (result.stderr, (tmp_path / "imported").exists()) == ("", False)
    assert operations(SMALL, result.stdout)


@pytest.mark.parametrize("use", ["import prog", "runpy.run_path('prog.py', run_name='__main__')"])
def test_a_program_that_uses_us_keeps_its_path(use):
    script = f"import runpy, sys; old = sys.path.copy(); {use}; assert sys.path == old"
    result = run([sys.executable, "-c", script], "1\n0\n0\n@\n", cwd=PROG.parent)
    assert (result.returncode, result.stderr) == (0, "")
