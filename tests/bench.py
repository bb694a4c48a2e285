#!/usr/bin/env python3
"""Run a solver on many yards through the judge, and compare it with the best-known plans.

python3 tests/bench.py                                     every sample yard
python3 tests/bench.py --only 'mixed|050' --seeds 4 --time-limit 5 --json new.json
python3 tests/bench.py --compare old.json new.json --report report.html
"""

from __future__ import annotations

import argparse
import re
import signal
import sys
import time
from contextlib import closing
from pathlib import Path
from typing import Sequence

import judge
from benchmark import cases, compare, report, results, runner, tables
from benchmark.results import Result
from benchmark.trial import Trial

__all__ = ["main"]

SOLVER = [sys.executable, str(Path(__file__).resolve().parents[1] / "prog.py")]
LEEWAY = 10.0  # seconds that a solver may take beyond a time limit that fills the minute


def parse_options(argv: Sequence[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description="Benchmark a solver on many yards.")
    option, source = parser.add_argument, parser.add_mutually_exclusive_group().add_argument
    source("--yards", type=Path, default=cases.YARDS, metavar="FOLDER", help="of .dat files")
    source("--tiny", action="store_true", help="use the tiny yards with proven optima")
    source("--small", action="store_true", help="use the yards of size 7 to 16")
    source("--scale", action="store_true", help="generate nine families at sizes 100, 316, 1000")
    source("--compare", type=Path, nargs=2, metavar="FILE.json", help="compare two saved runs")
    option("--only", default="", metavar="REGEX", help="run the yards whose names match")
    option("--seeds", type=int, metavar="N", help="give the solver --seed 0 to N-1 in turn")
    option("--time-limit", type=float, metavar="SECONDS", help="pass this on to the solver")
    option("--pairs", action="store_true", help="run two trials at a time, each with --jobs 1")
    option("--save", action="store_true", help="keep each better plan beside its yard")
    option("--json", type=Path, metavar="FILE.json", help="save the results after every trial")
    option("--report", type=Path, metavar="FILE.html", help="with --compare: write a page too")
    option("command", nargs="*", default=SOLVER, help="the solver, after --; default: prog.py")
    options = parser.parse_args(argv)
    try:
        options.only = re.compile(options.only)
    except re.error as error:
        parser.error(f"--only is not a regular expression: {error}")
    if options.seeds is not None and options.seeds < 1:
        parser.error("--seeds must be at least 1")
    if options.time_limit is not None and not options.time_limit >= 0:
        parser.error("--time-limit must be 0 or more")
    if options.report and not options.compare:
        parser.error("--report needs two saved runs: --compare OLD.json NEW.json")
    return options


def plan_trials(options: argparse.Namespace) -> list[Trial]:
    """Return a trial for each yard and seed. The solver gets only the flags that were asked for."""
    sets = {"tiny": cases.tiny, "small": cases.small, "scale": cases.scale}
    chosen = [make for name, make in sets.items() if getattr(options, name)]
    yards = chosen[0]() if chosen else cases.in_folder(options.yards)
    command, limit = options.command + ["--jobs", "1"] * options.pairs, judge.MINUTE
    if options.time_limit is not None:
        command += ["--time-limit", f"{options.time_limit:g}"]
        limit = max(limit, options.time_limit + LEEWAY)
    trials = [
        Trial(case, seed, command + ["--seed", str(seed)] * bool(options.seeds), limit)
        for seed in range(options.seeds or 1)
        for case in yards
        if options.only.search(case.name)
    ]
    if not trials:
        raise judge.JudgeError("no yard matches")
    return trials


def keep_if_better(trial: Trial, result: Result, commands: str, saved: dict[str, int]) -> None:
    """Save a plan that beats the one beside its yard, and those saved while it ran."""
    record = saved.get(result.name, result.best)
    if trial.case.path and not result.fault and (record is None or result.operations < record):
        results.write_whole(trial.case.path.with_suffix(".plan"), commands + "\n")
        saved[result.name] = result.operations


def bench(options: argparse.Namespace) -> int:
    """Print each result as it arrives, and a summary however the run ends. Count the failures."""
    trials, began = plan_trials(options), time.monotonic()
    done: list[Result] = []
    saved: dict[str, int] = {}
    if options.json and not options.json.parent.is_dir():
        raise judge.JudgeError(f"cannot write {options.json}: no such folder")
    print(tables.HEADING, flush=True)
    try:
        with closing(runner.outcomes(trials, 1 + options.pairs)) as outcomes:
            for trial, result, commands in outcomes:
                done.append(result)
                first, *rest = tables.describe(result).split("\n")
                pace = tables.progress(len(done), len(trials), time.monotonic() - began)
                print(f"{first}  [{pace}]", *rest, sep="\n", flush=True)
                if options.save:
                    keep_if_better(trial, result, commands, saved)
                if options.json:
                    results.save(options.json, options.command, done)
    finally:
        print(*tables.summary(done), sep="\n")
    return sum(bool(result.fault) for result in done)


def compare_runs(paths: list[Path], page: Path | None) -> None:
    old, new = map(results.load, paths)
    print(*compare.table(old, new), sep="\n")
    if page:
        results.write_whole(page, report.build(old, new, [path.name for path in paths]))


def main(argv: Sequence[str] | None = None) -> int:
    options = parse_options(argv)
    try:
        if options.compare:
            compare_runs(options.compare, options.report)
            return 0
        return 1 if bench(options) else 0
    except (judge.JudgeError, OSError) as error:
        print(f"bench: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("bench: interrupted", file=sys.stderr)
        return 130


if __name__ == "__main__":
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # So the solvers are ended too.
    sys.exit(main())
