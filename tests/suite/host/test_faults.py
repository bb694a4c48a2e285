"""Faults on the real process. None may cost the answer or leave a worker behind."""

import itertools
import math
import os
import re
import signal
import sys
from collections import deque
from contextlib import closing, contextmanager, suppress
from functools import partial
from subprocess import TimeoutExpired
from unittest import mock

import pytest

import generate
import prog
from helpers import (
    PROG,
    RIGGED,
    SMALL,
    SOLVER,
    is_running,
    operations,
    posix_only,
    run,
    sample,
    start,
    wait_until,
)

YARD = sample("mixed-100")
GREEDY = len(prog.solve(prog.parse_yard(YARD), time_limit=0))


@contextmanager
def searching(*arguments):
    """Yield the program and its workers' ids in mid-search."""
    with start([*RIGGED, "sound", *arguments], YARD, start_new_session=True) as process:
        try:
            word, *workers = process.stderr.readline().split()
            assert word == "searching"
            yield process, list(map(int, workers))
        finally:
            process.kill()
            with suppress(OSError, AttributeError):  # Windows has no groups, and freezes no worker.
                os.killpg(process.pid, signal.SIGKILL)


def assert_improved_answer(process, warning=""):
    out, err = process.communicate(timeout=30)
    assert process.returncode == 0 and re.fullmatch(warning and f".*warning: {warning}.*\n", err)
    assert operations(YARD, out) < GREEDY


@pytest.mark.parametrize(
    "rig", ["sound", "stillborn", "one-stillborn", "no-processes", "no-threads"]
)
def test_no_job_is_lost_however_the_workers_start(rig):
    result = run([*RIGGED, rig, "--iterations", "2000"], YARD)
    warning = "" if rig in ("sound", "no-processes") else ".*warning: a worker .*\n"
    assert re.fullmatch(warning + r"searching( \d+ \d+)?\n", result.stderr)
    assert result.stdout == prog.solve(prog.parse_yard(YARD), iterations=2000, jobs=1) + "\n"


@posix_only
def test_ctrl_c_prints_the_best_plan_so_far():
    with searching() as (process, _):
        os.killpg(process.pid, signal.SIGINT)  # A terminal signals the workers too.
        assert_improved_answer(process)


@posix_only
@pytest.mark.parametrize("name, jobs", [("SIGTERM", "1"), ("SIGTERM", "2"), ("SIGXCPU", "2")])
def test_a_signal_to_stop_prints_the_best_plan_so_far(name, jobs):
    with searching("--jobs", jobs) as (process, _):
        process.send_signal(getattr(signal, name))
        process.send_signal(getattr(signal, name))
        assert_improved_answer(process)


@posix_only
@pytest.mark.parametrize("victims", [1, 2])
def test_dead_workers_do_not_cost_the_answer(victims):
    with searching("--iterations", "50000") as (process, workers):
        for worker in workers[:victims]:
            os.kill(worker, signal.SIGKILL)
        assert_improved_answer(process, "a worker has ended")


@posix_only
@pytest.mark.parametrize("rig", ["one-frozen", "frozen-later"])
def test_a_frozen_worker_costs_nothing_even_before_a_job_too_big_for_its_pipe(rig):
    text = generate.generate("sparse", 250)
    result = run([*RIGGED, rig, "--iterations", "2000", "--any-depth"], text)
    plan = prog.solve(prog.parse_yard(text), iterations=2000, any_depth=True, jobs=1)
    assert (result.returncode, result.stdout) == (0, plan + "\n")
    assert result.stderr.count("warning: a worker did not answer in time") == 1


def fails_in_a_worker(rng, budget):
    return 7  # No worker can import this module.


@pytest.mark.parametrize(
    "job, cause",
    [(partial(prog.anneal, None, None), "attributeerror"), (fails_in_a_worker, "has ended")],
)
def test_a_workers_fault_is_told_once_with_its_cause(job, cause, capfd, monkeypatch):
    with closing(prog.Pool(prog.Rng(0))) as pool:
        pool.hire(2, prog.Budget())
        monkeypatch.setattr(prog, "attempt", lambda _: "done here")
        assert pool.run([job] * 4, prog.Budget()) == ["done here"] * 4
    [warning] = capfd.readouterr().err.splitlines()
    assert cause in warning


@pytest.mark.parametrize("flags", [[], ["-X", "dev"]])
def test_only_an_author_who_asks_sees_a_workers_traceback(flags):
    script = (
        "import functools, prog; prog.LAUNCH_SECONDS = 0; prog.attempt = lambda _: 0\n"
        "pool = prog.Pool(prog.Rng(0)); pool.hire(2, prog.Budget())\n"
        "pool.run([functools.partial(prog.anneal, None, None)], prog.Budget())\n"
        "pool.close()"
    )
    told = run([sys.executable, *flags, "-c", script], cwd=PROG.parent).stderr
    assert bool(re.search(r"line \d+, in anneal", told)) == bool(flags) == (told != told.lower())
    assert "a worker failed with attributeerror" in told


@posix_only
def test_nobody_waits_for_a_frozen_worker_beyond_the_deadline(monkeypatch, capfd):
    monkeypatch.setattr(prog, "OVERDUE", math.inf)
    with closing(prog.Pool(prog.Rng(0), prog.Budget(0))) as pool:
        pool.hire(2, prog.Budget())
        for worker in pool.workers:
            worker.process.send_signal(signal.SIGSTOP)
        assert pool.run([prog.spin], prog.Budget(0.05)) == [None]
    assert "did not answer in time" in capfd.readouterr().err


@pytest.mark.parametrize(
    "shown, power, workers",
    [
        (16, lambda count: count, 16),
        (6, lambda count: count, 6),
        (16, lambda count: 1, 2),
        (16, lambda count: min(count, 4), 4),
        (16, lambda count: count / (count + 7), 16),
    ],
    ids=["all given", "six given", "one given", "four given", "one shared with seven others"],
)
def test_workers_are_hired_while_they_get_more_done(shown, power, workers, monkeypatch):
    monkeypatch.setattr(prog, "Worker", mock.Mock)
    monkeypatch.setattr(prog.Pool, "probe", lambda pool, *_: power(len(pool.workers)))
    pool = prog.Pool(prog.Rng(0))
    assert (pool.hire(shown, prog.Budget()), pool.hands()) == (power(workers), workers)


def test_no_worker_is_started_on_a_host_too_busy_to_have_it_ready(monkeypatch):
    monkeypatch.setattr(prog, "spin", lambda *_: 1 / 8)
    monkeypatch.setattr(prog, "Worker", mock.Mock())
    assert prog.Pool(prog.Rng(0)).hire(16, prog.Budget(3)) == 1 and not prog.Worker.called


@pytest.mark.parametrize("phase", [0, 0.3, 0.6, 0.99])
def test_a_probe_outlasts_the_ticks_of_the_cpu_clock_of_windows(phase, monkeypatch):
    tick, now = 0.015625, [0.0]
    moments = itertools.count(0, 1e-4)
    monkeypatch.setattr(prog, "monotonic", lambda: now.append(next(moments)) or now[-1])
    monkeypatch.setattr(prog, "process_time", lambda: int(0.7 * now[-1] / tick + phase) * tick)
    assert prog.spin(prog.Rng(0), prog.Budget(prog.PROBE)) == pytest.approx(0.7, abs=0.08)


def test_a_thread_that_loses_the_last_job_to_another_is_no_fault():
    class Contested(deque):
        def popleft(self):
            self.clear()  # Another thread has come first.
            return super().popleft()

    batch = prog.Batch([prog.spin], prog.Rng(0), prog.Budget())
    batch.queue = Contested(batch.queue)
    batch.drain(pytest.fail, 2)
    assert batch.results == [None]


@posix_only
@pytest.mark.parametrize("name, signals", [("SIGTERM", 1), ("SIGTERM", 2), ("SIGINT", 2)])
def test_only_a_second_signal_ends_the_wait_for_a_reader(name, signals):
    text = generate.generate("sparse", 400)
    with start([*SOLVER, "--time-limit", "0", "--any-depth"], text) as process:
        first = os.read(process.stdout.fileno(), 1).decode()  # The rest is too much for the pipe.
        process.send_signal(getattr(signal, name))
        if signals == 1:
            assert operations(text, first + process.stdout.read()) > 1 << 17
        else:
            with pytest.raises(TimeoutExpired):
                process.wait(1)
            process.send_signal(getattr(signal, name))
        assert process.wait(30) == (0 if signals == 1 else 130)


@posix_only
def test_a_full_stderr_that_cannot_be_asked_does_not_hold_it_up():
    script = (
        "import sys, prog; prog.CAN_ASK_PIPES = False\n"
        "def select(*_): raise OSError('not a socket')\n"
        "prog.select = select; prog.tell('x' * (1 << 20)); sys.exit(prog.main())"
    )
    with start([sys.executable, "-c", script], SMALL.replace("6", "7"), cwd=PROG.parent) as process:
        assert process.wait(30) == 0 and operations(SMALL, process.stdout.read())


def test_workers_die_with_a_killed_program():
    with searching() as (process, workers):
        assert list(map(is_running, workers)) == [True, True]
        process.kill()
        wait_until(lambda: not any(map(is_running, workers)))


def test_an_error_in_the_search_does_not_cost_the_answer():
    result = run([*RIGGED, "failing-search", "--iterations", "2000"], YARD)
    assert re.fullmatch("[^NESWPD]*warning: the search stopped early[^NESWPD]*", result.stderr)
    assert (result.returncode, operations(YARD, result.stdout)) == (0, GREEDY)


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="cannot pin to one core")
def test_a_host_that_shows_sixteen_cores_and_gives_one_is_found_out():
    script = (
        "import os, prog; os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})\n"
        "pool = prog.Pool(prog.Rng(0)); print(pool.hire(16, prog.Budget())); pool.close()"
    )
    assert 0 < float(run([sys.executable, "-c", script], cwd=PROG.parent).stdout) < 1.5


def test_a_closed_stdout_ends_it_quietly():
    with start([*SOLVER, "--time-limit", "0"], "") as process:
        process.stdout.close()
        process.stdin.write(SMALL)
        process.stdin.close()
        assert (process.stderr.read(), process.wait(30)) == ("", 1)
