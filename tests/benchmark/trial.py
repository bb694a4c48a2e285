"""One trial: a solver on one yard, judged and measured."""

from __future__ import annotations

import shlex
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import judge
from benchmark.cases import Case
from benchmark.results import Result
from benchmark.thumbnail import thumbnail


class Trial(NamedTuple):
    case: Case
    seed: int
    command: list[str]
    limit: float  # seconds


def solved(start: judge.State, output: str) -> judge.State:
    """Return the state after an answer, which must leave one pile and empty paws."""
    end = judge.replay(start, output)
    if end.holding:
        raise judge.JudgeError("the squirrel ends up holding an acorn")
    if (piles := judge.piles(end)) > 1:
        raise judge.JudgeError(f"{piles} piles are left")
    return end


def best_known(case: Case, start: judge.State) -> int | None:
    """Return the count to beat. For a yard in a file, replay the plan beside it."""
    if not case.path or not (plan := case.path.with_suffix(".plan")).exists():
        return case.best
    try:
        return solved(start, plan.read_text("latin-1")).operations
    except judge.JudgeError as error:
        raise judge.JudgeError(f"{plan} is no solution: {error}") from None


def peak_mebibytes() -> float:
    """Return the peak memory of the largest process that this one has started."""
    if sys.platform == "win32":
        return 0.0
    import resource

    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
    return peak / (2**20 if sys.platform == "darwin" else 2**10)


def keep_evidence(trial: Trial, data: bytes, run: judge.Run) -> str:
    """Save a failed run's yard and output, and return how to find them and repeat it."""
    folder = Path(tempfile.mkdtemp(prefix="nut-bench-"))
    (folder / "yard.dat").write_bytes(data)
    (folder / "stdout.txt").write_text(run.output, "latin-1")
    (folder / "stderr.txt").write_text(run.errors, "latin-1")
    judging = [sys.executable, judge.__file__, "--time-limit", f"{trial.limit:g}"]
    line = shlex.join([*judging, str(folder / "yard.dat"), *trial.command])
    return f"\n  output: {folder}\n  repeat: {line}"


def attempt(trial: Trial, data: bytes) -> tuple[Result, str]:
    """Return a trial's result and the solver's commands."""
    rows = judge.read_rows(data)
    run = judge.run(trial.command, data, trial.limit)
    start = judge.start_state(rows)  # Only now: a child's peak memory starts from its parent's.
    try:
        if run.fault:
            raise judge.JudgeError(run.fault)
        end = solved(start, run.output)
    except judge.JudgeError as error:
        raise judge.JudgeError(f"{error}{keep_evidence(trial, data, run)}") from None
    counts = start.size, end.operations, best_known(trial.case, start)
    costs = round(run.seconds, 2), round(peak_mebibytes(), 1)
    result = Result(trial.case.name, trial.seed, "", *counts, *costs, thumbnail(start, end))
    return result, judge.commands_in(run.output)
