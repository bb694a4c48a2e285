"""One trial: a solver on one yard, judged and measured."""

from __future__ import annotations

import hashlib
import os
import re
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import judge
from benchmark.cases import Case
from benchmark.results import Result
from benchmark.thumbnail import thumbnail

START_UP = 0.5  # Starting and ending a program may add this many seconds to its own time limit.
# The solver promises this depth, a little below what the organisers' judge survives.
MAX_DEPTH = 990
MAX_SHALLOW_ACORNS = 4_000_000  # A yard with more acorns is exempt from that promise.
WARNING = re.compile(r"nut-my-job: warning: ([^\r\n]*)")
# After these the solver still answers, as it must under a judge, but not with its best.
BROKEN = re.compile("the search stopped early|a plan failed its check|a worker (failed|ran out)")


class Trial(NamedTuple):
    case: Case
    seed: int
    command: list[str]
    limit: float  # The solver is ended after this many seconds.
    promise: float | None = None  # This is the time limit that the solver is given, if any.


def flaw_of(end: judge.State, tally: judge.Tally) -> str:
    """Return why an answer is no solution, or "". It must leave one pile and empty paws."""
    if end.holding:
        return "the squirrel ends up holding an acorn"
    return f"{tally.piles} piles are left" if tally.piles > 1 else ""


def is_too_deep(start: judge.State, depth: int) -> bool:
    """Does a final pile break the rule? Only a yard with a great many acorns is exempt."""
    return depth > MAX_DEPTH and judge.count_acorns(start) <= MAX_SHALLOW_ACORNS


def best_known(case: Case, start: judge.State) -> int | None:
    """Return the count to beat. For a yard in a file, replay the plan beside it."""
    plan = case.path and case.path.with_suffix(".plan")
    if not plan or not plan.exists():
        return case.best
    end = judge.replay(start, plan.read_text("latin-1"))
    if flaw := flaw_of(end, judge.tally(end)):
        raise judge.JudgeError(f"{plan} is no solution: {flaw}")
    return end.operations


def peak_mebibytes() -> float:
    """Return the peak memory of the largest process that this one has started."""
    if sys.platform == "win32":
        return 0.0
    import resource

    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
    return peak / (2**20 if sys.platform == "darwin" else 2**10)


def cpu_seconds() -> float | None:
    """Return the processor time of all that this process has started, if the system tells."""
    if sys.platform == "win32":
        return None
    times = os.times()
    return round(times.children_user + times.children_system, 2)


def keep_evidence(trial: Trial, data: bytes, run: judge.Run) -> str:
    """Save a failed run's yard and output, and return its last error and how to repeat it."""
    folder = Path(tempfile.mkdtemp(prefix="nut-bench-"))
    (folder / "yard.dat").write_bytes(data)
    (folder / "stdout.txt").write_text(run.output, "utf-8", "surrogateescape")
    (folder / "stderr.txt").write_text(run.errors, "utf-8", "surrogateescape")
    judging = [sys.executable, judge.__file__, "--time-limit", f"{trial.limit:g}"]
    judging.append(str(folder / "yard.dat"))
    last_words = [f"stderr: {line!a}" for line in run.errors.strip().splitlines()[-1:]]
    lines = [*last_words, f"output: {folder}", f"repeat: {judge.typed([*judging, *trial.command])}"]
    return "".join(f"\n  {line}" for line in lines)


def digest(rows: list[str]) -> str:
    """Return a short name for a yard's cells, whatever its header and however it is typed."""
    return hashlib.sha256("\n".join(rows).replace("0", ".").encode()).hexdigest()[:16]


def overrun(trial: Trial, seconds: float) -> float:
    """Return by how much a solver broke its time limit. A limit of 0 asks for no search at all."""
    if not trial.promise or seconds <= trial.promise + START_UP:
        return 0.0
    return round(seconds - trial.promise, 2)


def attempt(trial: Trial, data: bytes) -> tuple[Result, str]:
    """Return a trial's result and the solver's commands. A wrong answer keeps its figures."""
    rows = judge.read_rows(data)
    result = Result(trial.case.name, trial.seed, size=len(rows), digest=digest(rows))
    try:
        run = judge.run(trial.command, data, trial.limit)
        start = judge.start_state(rows)  # Only now: a child's peak memory starts from its parent's.
        best = best_known(trial.case, start)
    except judge.JudgeError as error:
        return result._replace(fault=str(error)), ""
    commands = "" if run.is_refused else judge.commands_in(run.output)
    end = judge.replay(start, commands)
    tally = judge.tally(end)
    fault = fault_of(trial, run, start, end, tally)
    # The organisers' judge scores several piles too, and the output of a program that crashes.
    is_scored = not run.is_refused and run.is_utf8 and tally.depth <= judge.DEEPEST_FLOOD
    result = result._replace(
        fault=fault and fault + keep_evidence(trial, data, run),
        operations=end.operations,
        best=best,
        score=float(tally.score) if is_scored or not fault else None,
        seconds=round(run.seconds, 2),
        overrun=overrun(trial, run.seconds),
        mebibytes=round(peak_mebibytes(), 1),
        depth=tally.depth,
        cpu_seconds=cpu_seconds(),
        pile=thumbnail(start, end),
        warnings="\n".join(WARNING.findall(run.errors)),
    )
    return result, commands


def fault_of(
    trial: Trial, run: judge.Run, start: judge.State, end: judge.State, tally: judge.Tally
) -> str:
    """Return why a run fails its trial, or ""."""
    causes = dict.fromkeys(filter(BROKEN.match, WARNING.findall(run.errors)))
    fault = run.fault or "; ".join(causes) or flaw_of(end, tally)
    if not fault and "--any-depth" not in trial.command and is_too_deep(start, tally.depth):
        return f"the pile's depth is {tally.depth}, above {MAX_DEPTH}"
    return fault or ("" if run.is_utf8 else judge.NOT_UTF8)
