#!/usr/bin/env python3
"""Run a solver on many yards through the judge, and compare it with the best-known plans.

python3 tests/bench.py                                     every sample yard
python3 tests/bench.py --contest --seeds 6 --time-limit 5 --against old.py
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
from copy import copy
from pathlib import Path
from typing import Sequence

import judge
import saving
from benchmark import cases, compare, pairing, report, results, runner, settings, tables
from benchmark.outbox import Outbox
from benchmark.results import Result, SavedRun
from benchmark.trial import Trial, is_too_deep

__all__ = ["main"]

PROG = Path(__file__).resolve().parents[1] / "prog.py"
SOLVER = [sys.executable, str(PROG)]
LEEWAY = 10.0  # A solver may take this many seconds beyond a time limit that fills the minute.
# One core does about this many iterations on the contest's yard in the default time.
CORE_ITERATIONS = 1_000_000
FOR_COMPARING = "compare", "only", "report"  # The other options are for running a solver.
NOT_AGAINST = "parallel", "save", "json", "command"  # These options are for one solver's run.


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
    against_help = "run prog.py and this solver side by side, one core each, and compare them"
    option("--against", type=Path, metavar="FILE.py", help=against_help)
    option("--report", type=Path, metavar="FILE.html", help="write a comparison as a page too")
    option("command", nargs="*", default=SOLVER, help="the solver, after --; default: prog.py")
    return parser


def refuse_needless(parser: argparse.ArgumentParser, options: argparse.Namespace) -> None:
    """End with an error if an option would have no effect."""
    if options.report and not (options.compare or options.against):
        parser.error(
            "--report needs a comparison: --against OLD.py, or --compare OLD.json NEW.json"
        )
    for name, value in vars(options).items():
        if value == parser.get_default(name):
            continue
        what = " ".join(options.command) if name == "command" else "--" + name.replace("_", "-")
        if options.compare and name not in FOR_COMPARING:
            parser.error(f"--compare runs no solver, so it has no use for {what}")
        if options.against and name in NOT_AGAINST:
            parser.error(f"--against runs two solvers side by side, so it has no use for {what}")


def parse_options(argv: Sequence[str] | None) -> argparse.Namespace:
    parser = make_parser()
    options = parser.parse_args(argv)
    refuse_needless(parser, options)
    try:
        options.only = re.compile(options.only)
    except re.error as error:
        parser.error(f"--only is not a regular expression: {error}")
    for name, least in ("seeds", 1), ("parallel", 1), ("cores", 1), ("iterations", 0):
        if getattr(options, name) is not None and getattr(options, name) < least:
            parser.error(f"--{name} must be at least {least}")
    if options.time_limit is not None and not options.time_limit >= 0:
        parser.error("--time-limit must be 0 or more")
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
                pace = tables.progress(len(done), len(trials), time.monotonic() - began)
                is_read &= judge.say(tables.describe(result, pace))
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


def run_against(options: argparse.Namespace, files: list[Path]) -> list[SavedRun]:
    """Return the runs of two solvers, which take each yard and seed at the same moment."""
    runs = []
    plans = []
    for file in files:
        if not file.is_file():
            raise judge.JudgeError(f"cannot read {file}: no such file")
        own = copy(options)
        own.command = [sys.executable, str(file.absolute())]
        own.parallel = len(files)
        runs.append(SavedRun(own.command, [], settings.of_run(own)))
        plans.append(plan_trials(own))
    began = time.monotonic()
    is_read = judge.say(tables.HEADING)
    for number, pair in enumerate(zip(*plans), 1):
        case = pair[0].case.generated()  # This takes time, which must not part the two starts.
        trials = [trial._replace(case=case) for trial in pair]
        ended = runner.together(trials, first=number % len(files))
        pace = tables.progress(number, len(plans[0]), time.monotonic() - began)
        for side, name in enumerate(short_names(files)):
            runs[side].results.append(ended[side])
            is_read &= judge.say(tables.describe(ended[side], f"{name}, {pace}"))
        if not (is_read or options.report):
            break  # Nobody would ever see the rest.
    judge.say("")
    return runs


def short_names(paths: list[Path]) -> list[str]:
    """Return the names of two files, or their paths if the names are the same."""
    return [str(path) if paths[0].name == paths[1].name else path.name for path in paths]


def compare_runs(options: argparse.Namespace) -> bool:
    """Print how two runs differ. Did the second solve a paired trial, and break none?"""
    files = options.compare or [options.against, PROG]
    if options.report:
        saving.check_output(options.report, "a report", report.is_report, files)
    old, new = run_against(options, files) if options.against else map(results.load, files)
    paired = pairing.pair(old.results, new.results).narrowed(options.only)
    if options.only.pattern and not any(paired):
        raise judge.JudgeError("no yard matches")
    names = short_names(files)
    findings = list(compare.findings(old, new, paired, names))
    verdict = compare.verdict(paired, names, [old, new])
    judge.say(f"VERDICT: {verdict}", "", *compare.table(paired, names), "", *findings)
    if options.report:
        saving.write_whole(options.report, report.build(paired, verdict, findings, names))
    return any(not new.fault for _, new in paired.matched) and not paired.broken()


def main(argv: Sequence[str] | None = None) -> int:
    """Run or compare, and return the exit status."""
    options = parse_options(argv)
    try:
        if not (options.json or options.save or options.report):
            judge.check_stdout()
        passed = compare_runs(options) if options.compare or options.against else bench(options)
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
