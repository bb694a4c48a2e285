"""`solve` and `main` leave the caller's process as they found it."""

import io
import os
import signal
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import prog
from helpers import PROG, SMALL, operations, run


@pytest.mark.parametrize(
    "stdin", [io.StringIO(SMALL), io.TextIOWrapper(io.BytesIO(SMALL.encode()))]
)
def test_main_uses_replaced_streams_and_restores_the_signals(stdin, monkeypatch):
    handlers = {number: signal.getsignal(number) for number in signal.valid_signals()}
    monkeypatch.setattr(sys, "stdin", stdin)
    monkeypatch.setattr(sys, "stdout", io.StringIO())
    assert prog.main(["--iterations", "200"]) == 0
    assert operations(SMALL, sys.stdout.getvalue())
    assert {number: signal.getsignal(number) for number in handlers} == handlers


def test_several_threads_get_their_plans_and_leave_stderr_alone(capfd):
    yard = prog.parse_yard(SMALL)
    with ThreadPoolExecutor(4) as threads:
        plans = set(threads.map(lambda _: prog.solve(yard, iterations=200), range(4)))
    os.write(2, b"still here")
    assert len(plans) == 1 and capfd.readouterr().err == "still here"


@pytest.mark.parametrize("text", [SMALL, SMALL.encode(), Path("nuts.dat")])
def test_solve_says_that_it_needs_a_parsed_yard(text):
    with pytest.raises(TypeError, match=r"solve needs a Yard, as from parse_yard\(text\), not"):
        prog.solve(text)


@pytest.mark.parametrize("name", ["nuts.dat", b"../ring-060.dat\n", Path("tests", "nuts.dat")])
def test_parse_yard_says_that_it_needs_a_files_text_and_not_its_name(name):
    with pytest.raises(prog.YardError, match="expected a yard's whole text, not a file's name"):
        prog.parse_yard(name)


def test_a_signal_that_the_parent_ignores_stays_ignored(monkeypatch):
    def search(*_):
        handlers.extend(map(signal.getsignal, [signal.SIGINT, signal.SIGTERM]))

    handlers = []
    monkeypatch.setattr(prog, "search", search)
    monkeypatch.setattr(sys, "stdin", io.StringIO(SMALL))
    old = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        assert prog.main([]) == 0
    finally:
        signal.signal(signal.SIGINT, old)
    assert handlers[0] == signal.SIG_IGN and callable(handlers[1])


def test_a_script_needs_no_main_guard(tmp_path):
    (tmp_path / "script.py").write_text(
        f"import sys; sys.path.insert(0, {str(PROG.parent)!r}); import prog\n"
        "open('runs', 'a').write('x'); prog.count_cores = lambda: 2\n"
        f"print(prog.solve(prog.parse_yard({SMALL!r}), iterations=200))\n"
    )
    result = run([sys.executable, "script.py"], cwd=tmp_path)
    assert result.stderr == "" and operations(SMALL, result.stdout)
    assert (tmp_path / "runs").read_text() == "x"
