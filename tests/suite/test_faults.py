"""Faults on the real process. None may cost the answer or leave a worker behind."""

import os
import re
import signal
from contextlib import contextmanager, suppress

import pytest

import generate
import prog
from helpers import (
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


def assert_improved_answer(process):
    out, err = process.communicate(timeout=30)
    assert (process.returncode, err) == (0, "")
    assert operations(YARD, out) < GREEDY


@pytest.mark.parametrize(
    "rig", ["sound", "stillborn", "one-stillborn", "no-processes", "no-threads"]
)
def test_no_job_is_lost_however_the_workers_start(rig):
    result = run([*RIGGED, rig, "--iterations", "2000"], YARD)
    assert re.fullmatch(r"searching( \d+ \d+)?\n", result.stderr)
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
        assert_improved_answer(process)


@posix_only
def test_a_frozen_worker_does_not_cost_the_answer():
    with searching("--time-limit", "3") as (process, workers):
        os.kill(workers[0], signal.SIGSTOP)
        assert_improved_answer(process)


@posix_only
@pytest.mark.parametrize("rig", ["one-frozen", "frozen-later"])
def test_nor_does_one_that_freezes_at_once_or_before_a_job_too_big_for_its_pipe(rig):
    text = generate.generate("sparse", 250)
    result = run([*RIGGED, rig, "--time-limit", "2"], text)
    assert result.returncode == 0 and operations(text, result.stdout)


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
