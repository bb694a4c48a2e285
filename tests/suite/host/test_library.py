"""`solve` and `main` leave the caller's process as they found it."""

import io
import os
import signal
import sys
from concurrent.futures import ThreadPoolExecutor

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


def test_a_script_needs_no_main_guard(tmp_path):
    (tmp_path / "script.py").write_text(
        f"import sys; sys.path.insert(0, {str(PROG.parent)!r}); import prog\n"
        "open('runs', 'a').write('x'); prog.count_cores = lambda: 2\n"
        f"print(prog.solve(prog.parse_yard({SMALL!r}), iterations=200))\n"
    )
    result = run([sys.executable, "script.py"], cwd=tmp_path)
    assert result.stderr == "" and operations(SMALL, result.stdout)
    assert (tmp_path / "runs").read_text() == "x"
