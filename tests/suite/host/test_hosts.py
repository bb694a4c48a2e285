"""Awkward hosts: limits, non-blocking streams, terminals and other Pythons."""

import os
import re
import socket
import subprocess
import sys
import time
from contextlib import suppress
from unittest import mock

import pytest

import generate
import prog
from helpers import (
    BRIEF,
    PROG,
    SMALL,
    SOLVER,
    find_python,
    operations,
    posix_only,
    run,
    sample,
    start,
)

pytestmark = posix_only
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="only Linux limits addresses")


def limited(limits, *arguments):
    return ["sh", "-c", f'ulimit {limits} && exec "$@"', "sh", *SOLVER, *arguments]


@pytest.mark.parametrize("limits", ["-S -t 40", "-t 40"])
def test_it_plans_within_a_limit_on_cpu_time(limits):
    script = (
        "import prog; prog.process_time = prog.monotonic = lambda: 1\n"
        "prog.improve = lambda plans, pool, budget: print(budget.seconds)\n"
        "prog.main(['--jobs', '1', '--time-limit', '50'])"
    )
    command = ["sh", "-c", f'ulimit {limits} && exec "$@"', "sh", sys.executable, "-c", script]
    seconds, plan = run(command, SMALL, cwd=PROG.parent).stdout.split()
    assert float(seconds) == pytest.approx(0.85 * 40 - 1 - 0.1 - 0.25) and operations(SMALL, plan)


@linux_only
@pytest.mark.parametrize("mebibytes", [128, 64])
# The dense yard's shallow answer would be 140 MB long.
@pytest.mark.parametrize("family, flags", [("thrown", []), ("dense", ["--any-depth"])])
@pytest.mark.slow
def test_little_memory_gets_an_answer_or_one_clear_line(mebibytes, family, flags):
    huge = generate.generate(family, 1000)
    result = run(limited(f"-v {mebibytes << 10}", "--time-limit", "0", *flags), huge)
    if result.returncode and mebibytes == 64:
        assert re.fullmatch("[^NESWPD\n]*: out of memory\n", result.stderr) and not result.stdout
    else:
        assert result.stderr == result.stderr.lower() and operations(huge, result.stdout)


@linux_only
@pytest.mark.slow
def test_an_answer_that_is_too_long_for_the_memory_is_printed_in_pieces():
    result = run(limited("-v 262144", "--time-limit", "0"), generate.generate("dense", 1000))
    claimed = int(re.search(r"note: (\d+) operations", result.stderr)[1])
    assert result.returncode == 0 and len(result.stdout) - 1 == claimed > 100_000_000


@linux_only
@pytest.mark.parametrize("kibibytes", [120_000, 131_072])
@pytest.mark.slow
def test_a_search_that_runs_out_of_memory_prints_the_best_plan_so_far(kibibytes):
    text = generate.generate("ell", 800)
    result = run(limited(f"-v {kibibytes}", "--time-limit", "30", "--jobs", "1"), text)
    assert result.returncode == 0 and "memory" in result.stderr and operations(text, result.stdout)


@pytest.fixture
def cgroups(tmp_path, monkeypatch):
    """Pretend to have eight cores, to be in these control groups, and to see these files."""

    def cgroups(own, files):
        for name, text in {"own": own, **files}.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{text}\n")

    monkeypatch.setattr(prog, "CGROUP_ROOT", tmp_path)
    monkeypatch.setattr(prog, "OWN_CGROUPS", tmp_path / "own")
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(8), raising=False)
    return cgroups


@pytest.mark.parametrize(
    "own, files, processes",
    [
        ("0::/a/b", {"a/b/memory.max": "max"}, 8),
        ("0::/a/b", {"a/b/memory.max": 1 << 30, "a/memory.max": 70 << 20}, 4),
        ("0::/a/b", {"a/b/memory.max": 20 << 20}, 1),
        ("5:memory:/a", {"memory/a/memory.limit_in_bytes": 56 << 20}, 3),
        ("5:memory:/unseen", {"memory/memory.limit_in_bytes": 40 << 20}, 2),
        ("0::/a\n3:cpu:/b", {"b/memory.max": 20 << 20}, 8),
        ("5:memory:/a", {"memory/a/memory.limit_in_bytes": 9223372036854771712}, 8),
    ],
)
def test_a_limit_on_memory_limits_the_workers(own, files, processes, cgroups, monkeypatch):
    cgroups(own, files)
    assert processes_taken(monkeypatch) == processes


def processes_taken(monkeypatch):
    """Return how many processes a search asks for. It must improve on the greedy plan."""
    taken = [1]
    monkeypatch.setattr(prog.Pool, "fit_to_host", lambda _, most, __: taken.append(most))
    yard = prog.parse_yard(sample("mixed-012"))
    assert len(prog.solve(yard, iterations=200)) < len(prog.solve(yard, time_limit=0))
    return taken[-1]


def test_a_host_that_answers_no_question_gets_the_defaults(monkeypatch, capfd):
    monkeypatch.setitem(sys.modules, "resource", None)
    monkeypatch.setattr(os, "sched_getaffinity", mock.Mock(side_effect=OSError), raising=False)
    monkeypatch.setattr(os, "cpu_count", lambda: 5)
    monkeypatch.setattr(prog, "OWN_CGROUPS", PROG.parent)
    assert processes_taken(monkeypatch) == 5 and capfd.readouterr().err == ""


def test_without_fork_or_poll_as_on_windows_it_uses_one_core():
    script = (
        "import os, select, prog; del os.fork, select.poll; prog.count_cores = lambda: 4\n"
        "prog.PROBE_SECONDS = 0.01; prog.main(['--iterations', '200'])"
    )
    result = run([sys.executable, "-c", script], SMALL.replace("6", "7"), cwd=PROG.parent)
    assert operations(SMALL, result.stdout) and re.fullmatch(".*using the grid\n", result.stderr)


def test_descriptors_above_1023_lose_no_answer(tmp_path):
    import resource

    if resource.getrlimit(resource.RLIMIT_NOFILE)[1] in range(1200):
        pytest.skip("this system allows too few open files")
    script = (
        "import os, resource, sys, prog\n"
        "files = resource.RLIMIT_NOFILE\n"
        "resource.setrlimit(files, (1200, resource.getrlimit(files)[1]))\n"
        "held = [os.dup(0) for _ in range(1100)]\n"
        "sys.stdin = open(os.dup(0)); sys.stdout = open(os.dup(1), 'w')\n"
        "prog.main(['--iterations', '200']); prog.main(['--iterations', '200', sys.argv[1]])"
    )
    (tmp_path / "small.dat").write_text(SMALL)
    result = run([sys.executable, "-c", script, tmp_path / "small.dat"], SMALL, cwd=PROG.parent)
    from_pipe, from_file = result.stdout.split()
    assert result.stderr == "" and from_pipe == from_file and operations(SMALL, from_pipe)


def test_a_socket_on_stderr_gets_whole_messages():
    ours, theirs = socket.socketpair()
    with ours, theirs, start(BRIEF, "5\n7\n9\n" + SMALL[6:], stderr=theirs) as process:
        assert operations(SMALL, process.communicate(timeout=30)[0])
        told = ours.recv(1 << 16).decode()
    assert told.count("; using the grid\n") == 2


def test_a_slow_non_blocking_stdin_is_waited_for():
    theirs, ours = os.pipe()
    os.set_blocking(theirs, False)
    with subprocess.Popen(BRIEF, stdin=theirs, stdout=subprocess.PIPE, text=True) as process:
        for line in SMALL.splitlines(keepends=True):
            time.sleep(0.05)
            os.write(ours, line.encode())
        assert operations(SMALL, process.stdout.read())
    os.close(theirs)
    os.close(ours)


def test_a_non_blocking_stdout_gets_the_whole_plan():
    ours, theirs = os.pipe()
    os.set_blocking(theirs, False)
    script = (
        "import prog; prog.commands_for = lambda *_: 'N' * 2**20; prog.main(['--time-limit', '0'])"
    )
    command = [sys.executable, "-c", script]
    with start(command, SMALL, stdout=theirs, cwd=PROG.parent), open(ours) as answer:
        os.close(theirs)
        first = answer.read(1)
        time.sleep(0.1)  # The pipe is full by now.
        assert first + answer.read() == "N" * 2**20 + "\n"


@pytest.fixture
def terminal():
    screen, theirs = os.openpty()
    yield screen, theirs
    os.close(screen)
    os.close(theirs)


def test_a_full_terminal_that_nobody_reads_does_not_hold_it_up(terminal):
    os.set_blocking(terminal[1], False)
    for _ in range(3):  # The terminal makes room again for a moment.
        with suppress(BlockingIOError):
            while True:
                os.write(terminal[1], b".")
        time.sleep(0.05)
    os.set_blocking(terminal[1], True)
    with start(BRIEF, SMALL.replace("6", "7"), stderr=terminal[1]) as process:
        assert operations(SMALL, process.communicate(timeout=30)[0])


@pytest.mark.parametrize(
    "typing, time_limit, charged",
    [(20, None, 20), (20, 5, 0), (48, 5, 3), (20, 500, 20), (300, None, 0)],
)
def test_typing_costs_only_what_a_judges_minute_needs(
    typing, time_limit, charged, terminal, monkeypatch, capsys
):
    os.write(terminal[0], SMALL.encode())
    monkeypatch.setattr(prog, "TIME_LIMIT", 50)
    monkeypatch.setattr(prog, "monotonic", iter([0, typing]).__next__)
    with open(terminal[1], closefd=False) as keyboard:
        assert prog.receive_yard(keyboard, time_limit) == (prog.parse_yard(SMALL), charged)
    told = capsys.readouterr().err
    assert "waiting for a yard" in told and told == told.lower()
    assert (f"typing took {charged} s" in told) == bool(charged)


@pytest.mark.parametrize("version", [f"3.{minor}" for minor in range(8, 15)])
@pytest.mark.slow
def test_every_python_gives_the_same_plan(version):
    text = sample("stacks-012")
    result = run([find_python(version), PROG, "--seed", "5", "--iterations", "6000"], text)
    expected = prog.solve(prog.parse_yard(text), seed=5, iterations=6000, jobs=1)
    assert (result.stdout, result.stderr) == (expected + "\n", "")
