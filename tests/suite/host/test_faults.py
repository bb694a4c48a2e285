"""Faults on the real process. None may cost the answer or leave a worker behind."""

import os
import re
import select
import signal
import socket
import sys
import time
import weakref
from contextlib import contextmanager, suppress
from functools import partial
from subprocess import TimeoutExpired

import pytest

import prog
from helpers import (
    PROG,
    RIGGED,
    SMALL,
    SOLVER,
    blocks,
    is_running,
    mostly_slow,
    operations,
    posix_only,
    run,
    sample,
    start,
    wait_until,
)

pytestmark = posix_only
YARD = sample("thrown-050")
GREEDY = len(prog.solve(prog.parse_yard(YARD), time_limit=0))


@contextmanager
def searching():
    """Yield the program in mid-search. Unless it is stopped, it goes on for hours."""
    with start([*RIGGED, "sound", "--time-limit", "9999"], YARD, start_new_session=True) as process:
        try:
            assert process.stderr.readline().startswith("searching")
            yield process
        finally:
            with suppress(OSError):
                os.killpg(process.pid, signal.SIGKILL)


@pytest.mark.parametrize("name", mostly_slow(["SIGTERM", "SIGINT", "SIGXCPU"], 3))
def test_signals_to_stop_print_the_best_plan_so_far_once(name):
    with searching() as process:
        for _ in range(2):
            os.killpg(process.pid, getattr(signal, name))  # A terminal signals the workers too.
        out, err = process.communicate(timeout=30)
    assert (process.returncode, err) == (0, "") and operations(YARD, out) < GREEDY


@pytest.mark.parametrize("rig", ["sound", "stillborn", "no-processes"])
def test_no_job_is_lost_however_the_workers_start(rig):
    result = run([*RIGGED, rig, "--iterations", "500"], YARD)
    assert result.stderr.count("warning: a worker has ended") == (rig == "stillborn")
    assert result.stdout == prog.solve(prog.parse_yard(YARD), iterations=500, jobs=1) + "\n"


def pool_of(processes):
    pool = prog.Pool(prog.Rng(0))
    pool.processes = processes
    return pool


def in_a_worker(deed):
    """Return a job that does a deed if it runs in a worker, and tells where it has run."""
    parent = os.getpid()

    def job(rng, budget):
        if os.getpid() != parent:
            deed()
        return "here" if os.getpid() == parent else "there"

    return job


def signalled(number):
    return lambda: os.kill(os.getpid(), number)


def test_every_process_takes_a_job_and_no_worker_is_left():
    pool = pool_of(3)
    assert pool.run([in_a_worker(int)] * 5, prog.Budget()) == [
        "there",
        "there",
        "here",
        "there",
        "here",
    ]
    assert not any(map(is_running, pool.run([lambda **_: os.getpid()] * 3, prog.Budget())[:2]))


@pytest.mark.parametrize(
    "deed, cause",
    [
        ({}.popitem, "failed with keyerror"),
        (partial(bytes, 2**60), "ran out of memory"),
        (signalled(9), "has ended"),
        (sys.exit, "has ended"),
    ],
)
def test_a_workers_fault_is_told_once_with_its_cause_and_its_job_is_done_here(deed, cause, capfd):
    pool = pool_of(3)
    assert pool.run([in_a_worker(deed)] * 5, prog.Budget()) == ["here"] * 5 and pool.processes == 1
    out, err = capfd.readouterr()
    assert out == "" and re.fullmatch(f"[^NESWPD\n]*a worker {cause}[^NESWPD\n]*\n", err)


@pytest.mark.parametrize("flags", [[], ["-X", "dev"]])
def test_only_an_author_who_asks_sees_a_workers_traceback(flags):
    script = (
        "import functools, prog; pool = prog.Pool(prog.Rng(0)); pool.processes = 2\n"
        "try: pool.run([functools.partial(prog.anneal_tile, None, None), dict], prog.Budget())\n"
        "except AttributeError: pass"
    )
    told = run([sys.executable, *flags, "-c", script], cwd=PROG.parent).stderr
    assert bool(re.search(r"line \d+, in anneal", told)) == bool(flags) == (told != told.lower())
    assert "a worker failed with attributeerror" in told


@pytest.mark.parametrize("stall", ["frozen", "late"])
def test_nobody_waits_for_a_worker_that_is_overdue(stall, monkeypatch, capfd):
    monkeypatch.setattr(prog, "OVERDUE_SECONDS", 0.05)
    pool = pool_of(2)
    deed = signalled(signal.SIGSTOP) if stall == "frozen" else partial(time.sleep, 999)
    tasks = [partial(in_a_worker(deed), None, None)] * 2
    assert pool.run_turn(tasks, prog.Budget(0)) == ["here"] * 2
    assert "did not answer in time" in capfd.readouterr().err


def test_a_worker_whose_job_overruns_like_our_own_is_waited_for(monkeypatch, capfd):
    def overrun():
        monkeypatch.setattr(prog, "monotonic", lambda: 10**9)
        time.sleep(0.3 if os.getpid() != parent else 0)
        return os.getpid()

    parent = os.getpid()
    assert len(set(pool_of(2).run_turn([overrun] * 2, prog.Budget(1)))) == 2
    assert capfd.readouterr().err == ""


def test_workers_need_no_freeze_from_the_garbage_collector_as_on_pypy(monkeypatch):
    monkeypatch.delattr("gc.freeze")
    assert pool_of(2).run([in_a_worker(int)] * 2, prog.Budget()) == ["there", "here"]


def test_a_workers_timer_does_not_wake_the_callers_event_loop():
    listener, waker = socket.socketpair()
    with listener, waker:
        waker.setblocking(False)
        old = signal.set_wakeup_fd(waker.fileno())
        try:
            places = pool_of(2).run([in_a_worker(signalled(signal.SIGALRM))] * 2, prog.Budget())
        finally:
            signal.set_wakeup_fd(old)
        assert places == ["there", "here"] and select.select([listener], [], [], 0)[0] == []


def test_a_job_whose_time_has_run_out_is_not_begun():
    assert pool_of(1).run([pytest.fail] * 2, prog.Budget(0)) == [None, None]


def test_workers_die_with_a_killed_program():
    script = (
        "import os, time, prog; pool = prog.Pool(prog.Rng(0)); pool.processes = 2\n"
        "def job(**_): os.write(1, b'%d\\n' % os.getpid()); time.sleep(999)\n"
        "pool.run([job, job], prog.Budget())"
    )
    with start([sys.executable, "-c", script], "", cwd=PROG.parent) as process:
        processes = [int(process.stdout.readline()) for _ in range(2)]
        process.kill()
        assert len(set(processes)) == 2
        wait_until(lambda: not any(map(is_running, processes)))


@pytest.mark.parametrize(
    "measured_cores, processes",
    [
        (lambda count: count, 16),
        (lambda count: 0.8 * count, 16),
        (lambda count: 1, 2),
        (lambda count: 1 / 8, 1),
        (lambda count: min(count, 4), 6),
        (lambda count: count / (count + 7), 16),
    ],
    ids=["all", "a low reading", "one", "an eighth", "four", "one, shared with seven others"],
)
def test_of_sixteen_cores_on_show_it_takes_about_those_that_it_is_given(
    measured_cores, processes, monkeypatch
):
    monkeypatch.setattr(prog.Pool, "measure_cores", lambda _, count, __: measured_cores(count))
    pool = pool_of(1)
    pool.fit_to_host(16, 1)
    assert (pool.measured_cores, pool.processes) == (measured_cores(16), processes)


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="cannot pin to one core")
def test_a_probe_finds_out_a_host_that_gives_one_core():
    script = (
        "import os, prog; os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})\n"
        "print(prog.Pool(prog.Rng(0)).measure_cores(16, 0.1))"
    )
    assert 0 < float(run([sys.executable, "-c", script], cwd=PROG.parent).stdout) < 1.1


@pytest.mark.parametrize("name, signals", [("SIGTERM", 1), ("SIGINT", 2)])
def test_only_a_second_signal_ends_the_wait_for_a_reader(name, signals):
    script = "import sys, prog; prog.commands_for = lambda *_: 'N' * 2**20; sys.exit(prog.main())"
    command = [sys.executable, "-c", script, "--time-limit", "0"]
    with start(command, SMALL, cwd=PROG.parent) as process:
        select.select([process.stdout], [], [])  # The plan is too much for the pipe.
        process.send_signal(getattr(signal, name))
        if signals == 1:
            assert process.stdout.read() == "N" * 2**20 + "\n"
        else:
            with pytest.raises(TimeoutExpired):
                process.wait(0.3)
            process.send_signal(getattr(signal, name))
        assert process.wait(30) == (0 if signals == 1 else 130)


def test_a_signal_while_the_fallback_plan_is_drawn_prints_that_plan():
    script = (
        "import signal, prog; draw = prog.fallback_plan\n"
        "prog.fallback_plan = lambda *given: signal.raise_signal(signal.SIGTERM) or draw(*given)\n"
        "prog.main([])"
    )
    result = run([sys.executable, "-c", script], YARD, cwd=PROG.parent)
    assert operations(YARD, result.stdout) == prog.BestPlans(prog.parse_yard(YARD)).draft.cost


@pytest.mark.parametrize("pause, is_repaired", [(0, True), (1, False)], ids=["an echo", "a second"])
def test_a_second_signal_gives_up_the_repair_but_an_echo_of_the_first_does_not(
    pause, is_repaired, monkeypatch, tmp_path, capsys
):
    def make_shallow(*arguments, make_shallow=prog.make_shallow):
        clock.append(clock[-1] + pause)
        signal.raise_signal(signal.SIGINT)  # This comes in the search's repair, and in the last.
        return make_shallow(*arguments)

    yard, clock = prog.parse_yard(blocks()), [0]
    repaired, comb = len(prog.solve(yard, time_limit=0)), prog.BestPlans(yard).final.cost
    monkeypatch.setattr(prog, "make_shallow", make_shallow)
    monkeypatch.setattr(prog, "monotonic", lambda: clock[-1])
    (tmp_path / "blocks.dat").write_text(blocks())
    assert prog.main([str(tmp_path / "blocks.dat"), "--jobs", "1"]) == 0
    assert operations(blocks(), capsys.readouterr().out) == (repaired if is_repaired else comb)
    assert repaired < comb


def test_the_pieces_of_an_answer_make_up_the_whole_though_a_second_signal_comes(
    monkeypatch, tmp_path, capsys
):
    def commands_for(*arguments, commands_for=prog.commands_for):
        pieces.append(commands_for(*arguments))
        if len(pieces) == 2:
            signal.raise_signal(signal.SIGINT)
        return pieces[-1]

    pieces, whole = [], prog.solve(prog.parse_yard(YARD), time_limit=0)
    monkeypatch.setattr(prog, "commands_for", commands_for)
    monkeypatch.setattr(prog, "improve", lambda *_: signal.raise_signal(signal.SIGINT))
    monkeypatch.setattr(prog, "STOPS_PER_PIECE", 10)
    monkeypatch.setattr(prog, "ECHO_SECONDS", 0)
    (tmp_path / "yard.dat").write_text(YARD)
    assert prog.main([str(tmp_path / "yard.dat"), "--jobs", "1", "--iterations", "9"]) == 0
    assert capsys.readouterr().out == whole + "\n"
    assert max(piece.count("P") for piece in pieces) == 5


@pytest.mark.parametrize("step", ["greedy_plan", "make_shallow", "improve"])
def test_a_step_that_runs_out_of_memory_gives_it_back_before_the_warning(
    step, monkeypatch, tmp_path, capsys
):
    def hoard(*_, **__):
        memory = set()
        watches.append(weakref.ref(memory))
        raise MemoryError

    watches, warnings = [], []
    monkeypatch.setattr(prog, step, hoard)
    monkeypatch.setattr(prog, "warn", lambda text: warnings.append((text, watches[-1]())))
    (tmp_path / "yard.dat").write_text(YARD)
    assert prog.main([str(tmp_path / "yard.dat"), "--jobs", "1", "--iterations", "9"]) == 0
    assert operations(YARD, capsys.readouterr().out) and warnings
    assert all("memory" in text and held is None for text, held in warnings)


def test_an_error_in_the_search_does_not_cost_the_answer():
    result = run([*RIGGED, "failing-search", "--iterations", "2000"], YARD)
    assert re.fullmatch("[^NESWPD]*warning: the search stopped early[^NESWPD]*", result.stderr)
    assert (result.returncode, operations(YARD, result.stdout)) == (0, GREEDY)


def test_a_closed_stdout_ends_it_quietly():
    with start([*SOLVER, "--time-limit", "0"], "") as process:
        process.stdout.close()
        process.stdin.write(SMALL)
        process.stdin.close()
        assert (process.stderr.read(), process.wait(30)) == ("", 1)
