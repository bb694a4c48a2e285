"""Faults on the real process. None may cost the answer or leave a worker behind."""

import multiprocessing
import os
import re
import signal
import sys
from contextlib import contextmanager, suppress

import pytest

import prog
from helpers import HERE, SMALL, SOLVER, operations, run, sample, start

YARD = sample("mixed-100")
GREEDY = len(prog.solve(prog.parse_yard(YARD), time_limit=0))
RIGGED = [sys.executable, str(HERE / "rigged.py")]
each_start_method = pytest.mark.parametrize("method", multiprocessing.get_all_start_methods())
posix_only = pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")


@contextmanager
def searching(method, *arguments):
    """Yield the program and its workers' ids in mid-search. By default it would run for days."""
    command = [*RIGGED, method, *(arguments or ["--iterations", "10000000000"])]
    with start(command, YARD, start_new_session=True) as process:
        try:
            word, *workers = process.stderr.readline().split()
            assert word == "searching"
            yield process, list(map(int, workers))
        finally:
            with suppress(OSError):
                os.killpg(process.pid, signal.SIGKILL)


def assert_improved_answer(process):
    out, err = process.communicate(timeout=30)
    assert (process.returncode, err) == (0, "")
    assert operations(YARD, out) < GREEDY


@each_start_method
def test_every_start_method_gives_the_same_plan(method):
    result = run([*RIGGED, method, "--iterations", "2000"], YARD)
    assert re.fullmatch(r"searching \d+ \d+\n", result.stderr)
    assert result.stdout == prog.solve(prog.parse_yard(YARD), iterations=2000, jobs=1) + "\n"


@posix_only
@each_start_method
def test_ctrl_c_prints_the_best_plan_so_far(method):
    with searching(method) as (process, _):
        os.killpg(process.pid, signal.SIGINT)  # A terminal signals the workers too.
        assert_improved_answer(process)


@posix_only
@pytest.mark.parametrize("jobs", ["1", "2"])
def test_sigterm_prints_the_best_plan_so_far(jobs):
    with searching("spawn", "--time-limit", "9999", "--jobs", jobs) as (process, _):
        process.terminate()
        process.terminate()
        assert_improved_answer(process)


@posix_only
@pytest.mark.parametrize("victims", [1, 2])
def test_dead_workers_do_not_cost_the_answer(victims):
    with searching("fork", "--iterations", "40000") as (process, workers):
        for worker in workers[:victims]:
            os.kill(worker, signal.SIGKILL)
        assert_improved_answer(process)


@posix_only
def test_a_frozen_worker_does_not_cost_the_answer():
    with searching("fork", "--time-limit", "3") as (process, workers):
        os.kill(workers[0], signal.SIGSTOP)
        assert_improved_answer(process)


@posix_only
@each_start_method
def test_workers_die_with_a_killed_program(method):
    with searching(method) as (process, workers):
        process.kill()
        # Workers share the program's stdout, so it ends only when the last of them is gone.
        assert len(workers) == 2 and process.communicate(timeout=30)[0] == ""


def test_a_system_without_processes_still_searches():
    result = run([*RIGGED, "no-processes", "--iterations", "2000"], YARD)
    assert (result.returncode, result.stderr) == (0, "searching\n")
    assert operations(YARD, result.stdout) < GREEDY


def test_an_error_in_the_search_does_not_cost_the_answer():
    result = run([*RIGGED, "failing-search", "--iterations", "2000"], YARD)
    assert re.fullmatch("[^NESWPD]*warning: the search stopped early[^NESWPD]*", result.stderr)
    assert (result.returncode, operations(YARD, result.stdout)) == (0, GREEDY)


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="cannot pin to one core")
def test_more_jobs_than_the_single_core_still_answers():
    core = {min(os.sched_getaffinity(0))}
    command = [*SOLVER, "--jobs", "500", "--time-limit", "2"]
    result = run(command, YARD, preexec_fn=lambda: os.sched_setaffinity(0, core))
    assert result.stderr == "" and operations(YARD, result.stdout) <= GREEDY


def test_a_closed_stdout_ends_it_quietly():
    with start([*SOLVER, "--time-limit", "0"], "") as process:
        process.stdout.close()
        process.stdin.write(SMALL)
        process.stdin.close()
        assert (process.stderr.read(), process.wait(30)) == ("", 1)
