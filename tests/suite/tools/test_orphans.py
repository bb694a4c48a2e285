"""However a tool is stopped, it ends the solver."""

import os
import re
import signal
import subprocess
import sys
from contextlib import contextmanager
from unittest import mock

import pytest

import judge
from helpers import TOOLS, is_running, posix_only, start, wait_until

# It answers at once with --seed 0. Otherwise it writes down its process id, and sleeps.
SLEEPER = """
import os, sys, time
if sys.argv[2:] != ["--seed", "0"]:
    with open(sys.argv[1], "w") as file:
        file.write(str(os.getpid()))
    time.sleep(99)
print("EPSD")
"""
TOOL_NAMES = ["judge", "bench"]


@contextmanager
def busy(tool, folder, launcher=(), **options):
    """Yield a tool whose solver is running. The solver must be gone soon afterwards."""
    note = folder / "pid"
    arguments = [folder / "pair-3.dat"]
    if tool == "bench":
        arguments = ["--yards", folder, "--seeds", "2", "--"]
    command = [*launcher, sys.executable, TOOLS / f"{tool}.py", *arguments]
    with start([*command, sys.executable, "-c", SLEEPER, note], "", **options) as process:
        wait_until(lambda: note.exists() and note.read_text())
        assert is_running(int(note.read_text()))
        yield process
    wait_until(lambda: not is_running(int(note.read_text())))


@posix_only
@pytest.mark.parametrize("tool", TOOL_NAMES)
@pytest.mark.parametrize(
    "send, name",
    [
        ("killpg", "SIGINT"),
        pytest.param("kill", "SIGTERM", marks=pytest.mark.slow),
        pytest.param("killpg", "SIGHUP", marks=pytest.mark.slow),
        pytest.param("kill", "SIGQUIT", marks=pytest.mark.slow),
    ],
)
def test_a_signal_ends_the_solver_and_then_the_tool(tool, send, name, folder):
    number = getattr(signal, name)

    def heed():  # A shell starts its background jobs with some signals ignored.
        signal.signal(number, signal.SIG_DFL)

    with busy(tool, folder, start_new_session=True, preexec_fn=heed, cwd=folder) as process:
        getattr(os, send)(process.pid, number)
        out, err = process.communicate(timeout=30)
    assert (process.returncode, err) == (-number, f"{tool}: interrupted\n")
    assert bool(re.search(r"\nall +1 +-20.00%", out)) == (tool == "bench")


def test_a_killed_benchmark_leaves_no_solver(folder):
    with busy("bench", folder) as process:
        process.kill()
        assert process.wait(30) != 0


@posix_only
def test_under_nohup_a_closed_terminal_changes_nothing(folder):
    with busy("judge", folder, ["nohup"]) as process:
        process.send_signal(signal.SIGHUP)
        with pytest.raises(subprocess.TimeoutExpired):
            process.wait(0.3)
        process.terminate()


def test_the_judge_never_waits_for_good(monkeypatch):
    process = mock.Mock(**{"wait.side_effect": subprocess.TimeoutExpired("solver", 5)})
    monkeypatch.setattr(judge, "end_family", mock.Mock(side_effect=OSError))
    judge.stop(process)
    assert process.mock_calls == [mock.call.kill(), mock.call.wait(judge.PATIENCE)]


def test_the_tools_heed_the_gentle_stop_of_windows(monkeypatch):
    monkeypatch.setattr(signal, "SIGBREAK", signal.SIGABRT, raising=False)
    assert signal.SIGBREAK in judge.stop_signals()
