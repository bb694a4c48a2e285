"""Runs trials, each in a fresh process: its peak memory is its own, and so are its troubles."""

from __future__ import annotations

import multiprocessing
import signal
from collections import deque
from contextlib import closing, suppress
from multiprocessing.connection import wait
from typing import Any, Generator

from benchmark.results import Result
from benchmark.trial import Trial, attempt
from judge import JudgeError, background, stop_signals

START_METHOD = "spawn"  # After a fork, our own memory would count towards the solver's.
WATCH = 0.2  # We look at the trials once in this many seconds. On Windows, signals wait for that.


def failed(trial: Trial, fault: str) -> tuple[Result, str]:
    return Result(trial.case.name, trial.seed, fault), ""


def unwind(*_: object) -> None:
    """Leave through the judge's cleanup, which ends the solver; nothing may interrupt that."""
    for number in stop_signals():
        signal.signal(number, signal.SIG_IGN)
    raise SystemExit


def follow_parent() -> None:
    """Stop this trial when the benchmark is gone, even if it was killed outright."""
    parent = multiprocessing.parent_process()
    assert parent
    parent.join()
    signal.raise_signal(signal.SIGTERM)


def conduct(trial: Trial, pipe: Any) -> None:
    """Be a trial's process. The terminal's signals are for the parent, which then terminates us."""
    for number in stop_signals():
        signal.signal(number, lambda *_: None)
    signal.signal(signal.SIGTERM, unwind)
    background(follow_parent)
    try:
        outcome = attempt(trial, trial.case.data())
    except (JudgeError, OSError) as error:
        outcome = failed(trial, str(error))
    pipe.send(outcome)


def outcomes(trials: list[Trial], at_once: int) -> Generator[tuple[Trial, Result, str], None, None]:
    """Yield each trial as it ends, with its result and commands. Closing it ends those that run."""
    context: Any = multiprocessing.get_context(START_METHOD)
    queue = deque(trials)
    running: dict[Any, tuple[Trial, Any]] = {}
    try:
        while queue or running:
            while queue and len(running) < at_once:
                trial = queue.popleft()
                # Here, since a trial's own peak memory would count towards its solver's.
                trial = trial._replace(case=trial.case.generated())
                ours, theirs = context.Pipe(duplex=False)
                process = context.Process(target=conduct, args=(trial, theirs), daemon=True)
                process.start()
                running[ours] = trial, process
                theirs.close()
            ready: list[Any] = wait(list(running), WATCH)
            for pipe in ready:
                trial, process = running[pipe]
                outcome = failed(trial, "the trial's own process died")
                with suppress(EOFError), pipe:
                    outcome = pipe.recv()
                process.join()
                del running[pipe]
                yield (trial, *outcome)
    finally:
        for _, process in running.values():
            process.terminate()
        for _, process in running.values():
            process.join()


def together(trials: list[Trial], first: int) -> list[Result]:
    """Run trials all at once, starting with the one at an index. Return their results in order."""
    # Two trials may differ in nothing, so each travels with its index for its seed.
    numbered = [trial._replace(seed=index) for index, trial in enumerate(trials)]
    with closing(outcomes(numbered[first:] + numbered[:first], len(trials))) as ended:
        results = {result.seed: result for _, result, _ in ended}
    return [results[index]._replace(seed=trial.seed) for index, trial in enumerate(trials)]
