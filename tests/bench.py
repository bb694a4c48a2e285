#!/usr/bin/env python3
"""Run a solver on many yards through the judge, and compare it with the best-known plans.

python3 tests/bench.py                                     every sample yard
python3 tests/bench.py --only 'mixed|050' --seeds 4 --time-limit 5 --json new.json
python3 tests/bench.py --compare old.json new.json --report report.html
"""

from __future__ import annotations

import argparse
import os
import platform
import re
import sys
import time
from contextlib import closing
from pathlib import Path
from typing import Sequence

import judge
from benchmark import cases, compare, pairing, report, results, runner, tables
from benchmark.outbox import Outbox
from benchmark.results import Result, SavedRun
from benchmark.trial import Trial

__all__ = ["main"]

SOLVER = [sys.executable, str(Path(__file__).resolve().parents[1] / "prog.py")]
LEEWAY = 10.0  # seconds that a solver may take beyond a time limit that fills the minute


def parse_options(argv: Sequence[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description="Benchmark a solver on many yards.")
    option = parser.add_argument
    source = parser.add_mutually_exclusive_group().add_argument
    source("--yards", type=Path, default=cases.YARDS, metavar="FOLDER", help="of .dat files")
    source("--tiny", action="store_true", help="use the tiny yards with proven optima")
    source("--small", action="store_true", help="use the yards of size 7 to 16")
    source("--scale", action="store_true", help="generate nine families at sizes 100, 316, 1000")
    source("--compare", type=Path, nargs=2, metavar="FILE.json", help="compare two saved runs")
    option("--only", default="", metavar="REGEX", help="only the yards whose names match")
    option("--seeds", type=int, metavar="N", help="give the solver --seed 0 to N-1 in turn")
    option("--time-limit", type=float, metavar="SECONDS", help="pass this on to the solver")
    at_once_help = "run N trials at a time, each with --jobs 1"
    option("--parallel", type=int, metavar="N", help=at_once_help)
    option("--pairs", action="store_const", const=2, dest="parallel", help="--parallel 2")
    option("--save", action="store_true", help="keep each better plan beside its yard")
    option("--json", type=Path, metavar="FILE.json", help="save the results after every trial")
    option("--report", type=Path, metavar="FILE.html", help="with --compare: write a page too")
    option("command", nargs="*", default=SOLVER, help="the solver, after --; default: prog.py")
    # These abbreviations of --pairs are older than --parallel.
    option("--p", "--pa", action="store_const", const=2, dest="parallel", help=argparse.SUPPRESS)
    options = parser.parse_args(argv)
    try:
        options.only = re.compile(options.only)
    except re.error as error:
        parser.error(f"--only is not a regular expression: {error}")
    if options.seeds is not None and options.seeds < 1:
        parser.error("--seeds must be at least 1")
    if options.parallel is not None and options.parallel < 1:
        parser.error("--parallel must be at least 1")
    if options.time_limit is not None and not options.time_limit >= 0:
        parser.error("--time-limit must be 0 or more")
    if options.report and not options.compare:
        parser.error("--report needs two saved runs: --compare OLD.json NEW.json")
    if options.compare and (needless := options_for_running(options)):
        parser.error(f"--compare runs no solver, so it has no use for {', '.join(needless)}")
    return options


def options_for_running(options: argparse.Namespace) -> list[str]:
    """Return what was given that only a run can use."""
    given = {
        "--seeds": options.seeds is not None,
        "--time-limit": options.time_limit is not None,
        "--parallel or --pairs": options.parallel is not None,
        "--save": options.save,
        "--json": options.json is not None,
        f"the words '{' '.join(options.command)}'": options.command != SOLVER,
    }
    return [name for name, is_given in given.items() if is_given]


def plan_trials(options: argparse.Namespace) -> list[Trial]:
    """Return a trial for each yard and seed. The solver gets only the flags that were asked for."""
    sets = {"tiny": cases.tiny, "small": cases.small, "scale": cases.scale}
    chosen = [make for name, make in sets.items() if getattr(options, name)]
    yards = chosen[0]() if chosen else cases.in_folder(options.yards)
    command = list(options.command)
    limit = judge.MINUTE
    if options.parallel:
        command += ["--jobs", "1"]
    if options.time_limit is not None:
        command += ["--time-limit", f"{options.time_limit:g}"]
        limit = max(limit, options.time_limit + LEEWAY)
    matching = [case for case in yards if options.only.search(case.name)]
    if not matching:
        raise judge.JudgeError("no yard matches")
    trials = []
    for seed in range(options.seeds or 1):
        seeded = [*command, "--seed", str(seed)] if options.seeds else command
        trials += [Trial(case, seed, seeded, limit, options.time_limit) for case in matching]
    return trials


def settings(options: argparse.Namespace) -> dict[str, object]:
    """Return what may sway a run's results, besides its command."""
    return {
        "time limit": "default" if options.time_limit is None else options.time_limit,
        "trials at once": options.parallel or 1,
        "jobs": 1 if options.parallel else "default",
        "cores": os.cpu_count(),
        "system": f"{platform.system()} {platform.machine()}",
        "python": platform.python_version(),
    }


def keep_if_better(
    trial: Trial, result: Result, commands: str, saved: dict[str, int], outbox: Outbox
) -> None:
    """Save a plan that beats the one beside its yard, and those saved while it ran."""
    record = saved.get(result.name, result.best)
    if trial.case.path and not result.fault and (record is None or result.operations < record):
        outbox.write(trial.case.path.with_suffix(".plan"), commands + "\n")
        saved[result.name] = result.operations


def save_run(options: argparse.Namespace, done: list[Result], outbox: Outbox) -> None:
    """Save the results so far. Failures alone, as of a mistyped solver, replace no earlier run."""
    if any(not result.fault for result in done) or not options.json.exists():
        outbox.write(options.json, results.text(SavedRun(options.command, done, settings(options))))


def bench(options: argparse.Namespace) -> bool:
    """Print each result as it arrives, and a summary however the run ends. Did all go well?"""
    trials = plan_trials(options)
    if options.json:
        inputs = [*options.command, *(trial.case.path for trial in trials if trial.case.path)]
        judge.check_output(options.json, "a run saved with --json", results.is_run, inputs)
    began = time.monotonic()
    done: list[Result] = []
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
                if options.json:
                    save_run(options, done, outbox)
                if not (is_read or options.save or options.json):
                    break  # Nobody would ever see the rest.
    finally:
        is_saved = outbox.close()
        judge.say(*tables.summary(done))
    return is_saved and not any(result.fault for result in done)


def compare_runs(paths: list[Path], only: re.Pattern[str], page: Path | None) -> bool:
    """Print how two saved runs differ. Could they be compared, with no trial newly failing?"""
    if page:
        judge.check_output(page, "a report", report.is_report, paths)
    old, new = map(results.load, paths)
    paired = pairing.pair(old.results, new.results).narrowed(only)
    if only.pattern and not any(paired):
        raise judge.JudgeError("no yard matches")
    findings = list(compare.findings(old, new, paired))
    judge.say(*compare.table(paired), "", *findings)
    if page and paired.matched:
        judge.write_whole(page, report.build(paired, findings, [path.name for path in paths]))
    return bool(paired.solved()) and not paired.broken()


def main(argv: Sequence[str] | None = None) -> int:
    """Run or compare, and return the exit status."""
    options = parse_options(argv)
    try:
        if options.compare:
            passed = compare_runs(options.compare, options.only, options.report)
        else:
            passed = bench(options)
    except (judge.JudgeError, OSError) as error:
        judge.complain(f"bench: {error}")
        return 1
    except KeyboardInterrupt:
        judge.complain("bench: interrupted")
        return 130
    return 0 if passed else 1


if __name__ == "__main__":
    judge.heed_stop_signals()
    sys.exit(main())
