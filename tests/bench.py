#!/usr/bin/env python3
"""Run a solver on many yards through the judge, and compare it with the best-known plans.

python3 tests/bench.py                                     every sample yard
python3 tests/bench.py --only 'mixed|050' --seeds 4 --time-limit 5 --json new.json
python3 tests/bench.py --compare old.json new.json --report report.html
"""

from __future__ import annotations

import argparse
import math
import re
import sys
import time
from contextlib import closing
from pathlib import Path
from typing import Sequence

import judge
import saving
from benchmark import cases, compare, pairing, report, results, runner, settings, tables
from benchmark.outbox import Outbox
from benchmark.results import Result, SavedRun
from benchmark.trial import Trial, is_too_deep

__all__ = ["main"]

SOLVER = [sys.executable, str(Path(__file__).resolve().parents[1] / "prog.py")]
LEEWAY = 10.0  # A solver may take this many seconds beyond a time limit that fills the minute.
# One core does about this many iterations on the contest's yard in the default time.
CORE_ITERATIONS = 1_000_000
FOR_COMPARING = "compare", "only", "report"  # The other options are for running a solver.


def make_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description="Benchmark a solver on many yards.")
    option = parser.add_argument
    source = parser.add_mutually_exclusive_group().add_argument
    yards_help = "a yard's file, or a folder of .dat files; may be repeated"
    source("--yards", type=Path, action="append", metavar="PATH", help=yards_help)
    source("--contest", action="store_true", help="use the twins of the contest's yard")
    source("--tiny", action="store_true", help="use the tiny yards with proven optima")
    source("--small", action="store_true", help="use the yards of size 7 to 16")
    source("--scale", action="store_true", help="generate nine families at sizes 100, 316, 1000")
    source("--wide", action="store_true", help="generate six wide yards that are unevenly filled")
    source("--compare", type=Path, nargs=2, metavar="FILE.json", help="compare two saved runs")
    option("--only", default="", metavar="REGEX", help="only the yards whose names match")
    option("--seeds", type=int, metavar="N", help="give the solver --seed 0 to N-1 in turn")
    option("--time-limit", type=float, metavar="SECONDS", help="pass this on to the solver")
    option("--iterations", type=int, metavar="N", help="pass this on to the solver")
    option("--any-depth", action="store_true", help="pass this on, and accept a deep pile")
    cores_help = f"plan for K simulated cores, by default with {CORE_ITERATIONS} iterations each"
    option("--cores", type=int, metavar="K", help=cores_help)
    at_once_help = "run N trials at a time, each with --jobs 1"
    option("--parallel", type=int, metavar="N", help=at_once_help)
    option("--pairs", action="store_const", const=2, dest="parallel", help="--parallel 2")
    option("--save", action="store_true", help="keep each better plan beside its yard")
    option("--json", type=Path, metavar="FILE.json", help="save the results after every trial")
    option("--report", type=Path, metavar="FILE.html", help="with --compare: write a page too")
    option("command", nargs="*", default=SOLVER, help="the solver, after --; default: prog.py")
    return parser


def parse_options(argv: Sequence[str] | None) -> argparse.Namespace:
    parser = make_parser()
    options = parser.parse_args(argv)
    try:
        options.only = re.compile(options.only)
    except re.error as error:
        parser.error(f"--only is not a regular expression: {error}")
    for name, least in ("seeds", 1), ("parallel", 1), ("cores", 1), ("iterations", 0):
        if getattr(options, name) is not None and getattr(options, name) < least:
            parser.error(f"--{name} must be at least {least}")
    if options.time_limit is not None and not options.time_limit >= 0:
        parser.error("--time-limit must be 0 or more")
    if options.report and not options.compare:
        parser.error("--report needs two saved runs: --compare OLD.json NEW.json")
    for name, value in vars(options).items():
        if options.compare and name not in FOR_COMPARING and value != parser.get_default(name):
            what = " ".join(options.command) if name == "command" else "--" + name.replace("_", "-")
            parser.error(f"--compare runs no solver, so it has no use for {what}")
    if options.cores and options.iterations is None:
        options.iterations = options.cores * CORE_ITERATIONS
    return options


def solver_flags(options: argparse.Namespace) -> list[str]:
    """Return the flags that the user passes on to the solver."""
    values = {
        "--time-limit": None if options.time_limit is None else f"{options.time_limit:g}",
        "--iterations": options.iterations,
        "--plan-for": options.cores,
    }
    flags = ["--any-depth"] if options.any_depth else []
    for flag, value in values.items():
        if value is not None:
            flags += flag, str(value)
    return flags


def plan_trials(options: argparse.Namespace) -> list[Trial]:
    """Return a trial for each yard and seed."""
    chosen = [make for option, make in cases.SETS.items() if getattr(options, option)]
    yards = chosen[0]() if chosen else cases.in_files(options.yards or [cases.YARDS])
    jobs = ["--jobs", "1"] if options.parallel else []
    command = [*options.command, *jobs, *solver_flags(options)]
    limit = judge.MINUTE if options.iterations is None else math.inf
    if options.time_limit is not None:
        limit = max(judge.MINUTE, options.time_limit + LEEWAY)
    matching = [case for case in yards if options.only.search(case.name)]
    if not matching:
        raise judge.JudgeError("no yard matches; --help lists the other sets of yards")
    trials = []
    for seed in range(options.seeds or 1):
        seeded = [*command, "--seed", str(seed)] if options.seeds else command
        trials += [Trial(case, seed, seeded, limit, options.time_limit) for case in matching]
    return trials


def keep_if_better(
    trial: Trial, result: Result, commands: str, saved: dict[str, int], outbox: Outbox
) -> None:
    """Save a shallow plan that beats the one beside its yard, and those saved while it ran."""
    path = trial.case.path
    record = saved.get(str(path), result.best)
    if not path or result.fault or (record is not None and result.operations >= record):
        return
    if not is_too_deep(judge.parse(trial.case.data()), result.depth or 0):
        outbox.write(path.with_suffix(".plan"), commands + "\n")
        saved[str(path)] = result.operations


def bench(options: argparse.Namespace) -> bool:
    """Print each result as it arrives, and a summary however the run ends. Did all go well?"""
    trials = plan_trials(options)
    if options.json:
        inputs = [*options.command, *(trial.case.path for trial in trials if trial.case.path)]
        saving.check_output(options.json, "a run saved with --json", results.is_run, inputs)
    began = time.monotonic()
    done: list[Result] = []
    run = SavedRun(options.command, done, settings.of_run(options))
    # Failures alone, as of a mistyped solver, replace no earlier run.
    may_save = bool(options.json) and not options.json.exists()
    saved: dict[str, int] = {}
    outbox = Outbox()
    is_read = judge.say(tables.HEADING)
    try:
        with closing(runner.outcomes(trials, options.parallel or 1)) as outcomes:
            for trial, result, commands in outcomes:
                done.append(result)
                first, *rest = tables.describe(result).split("\n")
                pace = tables.progress(len(done), len(trials), time.monotonic() - began)
                is_read &= judge.say(f"{first}  [{pace}]", *rest)
                if options.save:
                    keep_if_better(trial, result, commands, saved, outbox)
                may_save |= not result.fault
                if options.json and may_save:
                    outbox.write(options.json, results.text(run))
                if not (is_read or options.save or options.json):
                    break  # Nobody would ever see the rest.
    finally:
        is_saved = outbox.close()
        if options.json and not may_save:
            judge.complain(f"bench: no trial succeeded, so {options.json} is left as it was")
        judge.say(*tables.summary(done))
    return is_saved and not any(result.fault for result in done)


def compare_runs(paths: list[Path], only: re.Pattern[str], page: Path | None) -> bool:
    """Print how two saved runs differ. Did the second solve a paired trial, and break none?"""
    if page:
        saving.check_output(page, "a report", report.is_report, paths)
    old, new = map(results.load, paths)
    paired = pairing.pair(old.results, new.results).narrowed(only)
    if only.pattern and not any(paired):
        raise judge.JudgeError("no yard matches")
    names = [path.name for path in paths]
    if names[0] == names[1]:
        names = [str(path) for path in paths]
    findings = list(compare.findings(old, new, paired, names))
    verdict = compare.verdict(paired, names)
    judge.say(f"VERDICT: {verdict}", "", *compare.table(paired, names), "", *findings)
    if page:
        saving.write_whole(page, report.build(paired, verdict, findings, names))
    return any(not new.fault for _, new in paired.matched) and not paired.broken()


def main(argv: Sequence[str] | None = None) -> int:
    """Run or compare, and return the exit status."""
    options = parse_options(argv)
    try:
        if not (options.json or options.save or options.report):
            judge.check_stdout()
        if options.compare:
            passed = compare_runs(options.compare, options.only, options.report)
        else:
            passed = bench(options)
    except (judge.JudgeError, OSError) as error:
        judge.complain(f"bench: {error}")
        if options.report and options.report.is_file():
            judge.complain(f"bench: {options.report} is left as it was: it is not about these runs")
        return 1
    except KeyboardInterrupt:
        judge.complain("bench: interrupted")
        return 130
    return 0 if passed else 1


if __name__ == "__main__":
    judge.run_script(main)
