#!/usr/bin/env python3
"""Run a solver on many yards through the judge, and compare it with the best-known plans.

python3 tests/bench.py                                     every sample yard
python3 tests/bench.py --only 'mixed|050' -- python3 prog.py --time-limit 5
python3 tests/bench.py --scale                             generated yards up to 1000 wide
"""

from __future__ import annotations

import argparse
import json
import re
import sys
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from statistics import mean
from typing import NamedTuple

import generate
import judge

__all__ = ["main"]

HERE = Path(__file__).resolve().parent
SOLVER = [sys.executable, str(HERE.parent / "prog.py")]
SCALE_SIZES = (100, 316, 1000)
SIZE_CLASSES = {30: "up to 30", 60: "31 to 60", 100: "61 to 100", 200: "101 to 200"}


class Case(NamedTuple):
    name: str  # the family, a hyphen, and anything
    data: bytes
    best: int | None = None  # the fewest operations known
    plan: Path | None = None  # where a better plan would be saved


class Result(NamedTuple):
    case: Case
    size: int
    operations: int
    seconds: float
    mebibytes: float

    @property
    def gap(self) -> float | None:
        """Percent of operations above the best known."""
        best = self.case.best
        return None if best is None else 100 * (self.operations - best) / max(best, 1)


def solved(start: judge.State, output: str) -> int:
    """Return the operations of an answer, which must end with one pile and empty paws."""
    end = judge.replay(start, output)
    if end.holding:
        raise judge.JudgeError("the squirrel ends up holding an acorn")
    if (piles := judge.piles(end)) > 1:
        raise judge.JudgeError(f"{piles} piles are left")
    return end.operations


def folder_cases(folder: Path, wanted: Callable[[str], object]) -> Iterator[Case]:
    """Yield a folder's yards. The best-known count comes from replaying the plan beside each."""
    for path in sorted(folder.glob("*.dat")):
        if wanted(path.stem):
            start, plan, best = judge.load(path), path.with_suffix(".plan"), None
            try:
                if plan.exists():
                    best = solved(start, plan.read_text("latin-1"))
            except judge.JudgeError as error:
                raise judge.JudgeError(f"{plan} is no solution: {error}") from None
            yield Case(path.stem, path.read_bytes(), best, plan)


def tiny_cases(wanted: Callable[[str], object]) -> Iterator[Case]:
    """Yield the yards whose fewest operations are proven."""
    lines = (HERE / "yards" / "tiny_optima.jsonl").read_text().splitlines()
    for number, record in enumerate(map(json.loads, lines), 1):
        if wanted(name := f"tiny-{number:02}"):
            yield Case(name, record["yard"].encode(), record["optimum"])


def scale_cases(wanted: Callable[[str], object]) -> Iterator[Case]:
    """Yield a generated yard of every family at each size."""
    for size in SCALE_SIZES:
        for family in generate.FAMILIES:
            if wanted(name := f"{family}-{size}"):
                yield Case(name, generate.generate(family, size).encode())


def measured_run(command: Sequence[str], data: bytes) -> tuple[str, float, float]:
    """Return a run's output, its seconds, and the peak MiB of any process we have started."""
    output, seconds = judge.run(command, data)
    if sys.platform == "win32":
        return output, seconds, float("nan")
    import resource

    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
    return output, seconds, peak / (2**20 if sys.platform == "darwin" else 2**10)


def attempt(case: Case, command: Sequence[str], save: bool) -> Result:
    """Judge one run. It starts from a fresh process, so that the peak memory is its own."""
    with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
        output, seconds, mebibytes = fresh.submit(measured_run, command, case.data).result()
    start = judge.parse(case.data)
    operations = solved(start, output)
    if save and case.plan and (case.best is None or operations < case.best):
        draft = case.plan.with_suffix(".new")
        draft.write_text(judge.commands_in(output) + "\n")
        draft.replace(case.plan)
    return Result(case, start.size, operations, seconds, mebibytes)


def row(*cells: object) -> str:
    return f"{cells[0]:18}" + "".join(f"{cell:>11}" for cell in cells[1:])


def describe(result: Result) -> str:
    best, gap = ("-", "-") if result.gap is None else (result.case.best, f"{result.gap:+.2f}%")
    per_cell = f"{result.operations / result.size**2:.3f}"
    costs = f"{result.seconds:.1f}", f"{result.mebibytes:.0f}"
    return row(result.case.name, result.operations, best, gap, per_cell, *costs)


def size_class(result: Result) -> str:
    return next((name for top, name in SIZE_CLASSES.items() if result.size <= top), "larger")


def family(result: Result) -> str:
    return result.case.name.split("-")[0]


def summary(results: list[Result]) -> Iterator[str]:
    """Yield the gaps by size and by family, and the slowest run."""
    for title, group in ("size", size_class), ("family", family):
        gaps: dict[str, list[float]] = {}
        for result in sorted(results, key=lambda result: result.size):
            if result.gap is not None:
                gaps.setdefault(group(result), []).append(result.gap)
        if gaps:
            yield "\n" + row(title, "yards", "mean gap", "worst")
        for name, values in gaps.items():
            yield row(name, len(values), f"{mean(values):+.2f}%", f"{max(values):+.2f}%")
    if results:
        slowest = max(results, key=lambda result: result.seconds)
        yield f"\nslowest: {slowest.case.name}, {slowest.seconds:.1f} s"


def bench(cases: Iterator[Case], command: Sequence[str], save: bool) -> int:
    """Print each result as it arrives and then the summary. Return the number of failures."""
    results, failures = [], 0
    print(row("yard", "operations", "best", "gap", "per cell", "seconds", "MiB"), flush=True)
    for case in cases:
        try:
            results.append(attempt(case, command, save))
            print(describe(results[-1]), flush=True)
        except judge.JudgeError as error:
            failures += 1
            print(f"{case.name:18} failed: {error}", flush=True)
    if not results and not failures:
        raise judge.JudgeError("no yard matches")
    print(*summary(results), f"failures: {failures}", sep="\n")
    return failures


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description="Benchmark a solver on many yards.")
    option, source = parser.add_argument, parser.add_mutually_exclusive_group().add_argument
    source("--yards", type=Path, default=HERE / "yards", metavar="FOLDER", help="of .dat files")
    source("--tiny", action="store_true", help="use the tiny yards with proven optima")
    source("--scale", action="store_true", help="generate every family at sizes 100, 316, 1000")
    option("--only", default="", metavar="REGEX", help="run the yards whose names match")
    option("--save", action="store_true", help="keep each better plan beside its yard")
    option("command", nargs="*", default=SOLVER, help="the solver, after --; default: prog.py")
    options = parser.parse_args(argv)
    try:
        wanted = re.compile(options.only).search
    except re.error as error:
        parser.error(f"--only is not a regular expression: {error}")
    if options.tiny or options.scale:
        cases = tiny_cases(wanted) if options.tiny else scale_cases(wanted)
    else:
        cases = folder_cases(options.yards, wanted)
    try:
        return 1 if bench(cases, options.command, options.save) else 0
    except (judge.JudgeError, OSError) as error:
        print(f"bench: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130


if __name__ == "__main__":
    sys.exit(main())
