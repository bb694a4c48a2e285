"""A run's results as text: a row for each trial, and a summary."""

from __future__ import annotations

from statistics import mean
from typing import Callable, Iterator

from benchmark.results import Result

SIZE_CLASSES = {30: "up to 30", 60: "31 to 60", 100: "61 to 100", 200: "101 to 200"}


def row(*cells: object) -> str:
    return f"{cells[0]:18}" + "".join(f"{cell:>11}" for cell in cells[1:])


def signed(percent: float | None) -> str:
    return "-" if percent is None else f"{percent:+.2f}%"


COSTS = "depth", "per cell", "seconds", "CPU s", "MiB"
HEADING = row("yard", "operations", "best", "gap", *COSTS, "seed")


def describe(result: Result, note: str) -> str:
    """Return a trial's row with a note at its end, and the details below it."""
    if result.fault:
        score = "" if result.score is None else f"\n  score: {result.score:.2f}"
        cause, newline, details = result.fault.partition("\n")
        return f"{result.name:18} failed: {cause}  [{note}]{newline}{details}{score}"
    best = "-" if result.best is None else result.best
    per_cell = result.operations / result.size**2
    cpu = "-" if result.cpu_seconds is None else f"{result.cpu_seconds:.1f}"
    costs = result.depth, f"{per_cell:.3f}", f"{result.seconds:.1f}", cpu, f"{result.mebibytes:.0f}"
    line = row(result.name, result.operations, best, signed(result.gap), *costs, result.seed)
    if result.overrun:
        line += f"  overran its time limit by {result.overrun:.1f} s"
    warnings = [f"\n  warning: {warning}" for warning in result.warnings.splitlines()]
    return f"{line}  [{note}]" + "".join(warnings)


def cpu_time(results: list[Result]) -> str:
    """Return the processor time of some trials, if it is known for all."""
    times = [result.cpu_seconds for result in results if result.cpu_seconds is not None]
    return f"{sum(times):.1f} s" if len(times) == len(results) else "unknown"


def totals(solved: list[Result]) -> str:
    """Return the sums of operations, scores and processor time. They need no best-known plan."""
    scores = [result.score for result in solved if result.score is not None]
    score = f"{sum(scores):.2f}" if len(scores) == len(solved) else "unknown"
    operations = sum(result.operations for result in solved)
    return f"{operations} operations, score {score}, CPU {cpu_time(solved)}"


def progress(done: int, total: int, seconds: float) -> str:
    """Return how far a run has come, and the time left at its pace so far."""
    minutes, rest = divmod(round(seconds / done * (total - done)), 60)
    return f"{done}/{total}, {minutes}:{rest:02} left"


def size_class(result: Result) -> str:
    return next((name for top, name in SIZE_CLASSES.items() if result.size <= top), "larger")


def grouped(title: str, group: Callable[[Result], str], results: list[Result]) -> Iterator[str]:
    """Yield a table of the mean and the worst gap in each group."""
    gaps: dict[str, list[tuple[float, str]]] = {}
    for result in results:
        if result.gap is not None:
            gaps.setdefault(group(result), []).append((result.gap, result.name))
    if gaps:
        yield "\n" + row(title, "runs", "mean gap", "worst") + "  on"
    for name, values in gaps.items():
        average = mean(gap for gap, _ in values)
        worst, yard = max(values)
        yield row(name, len(values), signed(average), signed(worst)) + f"  {yard}"


def summary(results: list[Result]) -> Iterator[str]:
    """Yield the gaps by size, by family and in all; then totals, the slowest run and failures."""
    yield from grouped("size", size_class, sorted(results, key=lambda result: result.size))
    yield from grouped("family", lambda result: result.family, sorted(results, key=str))
    yield from grouped("", lambda _: "all", results)
    solved = [result for result in results if not result.fault]
    if solved:
        slowest = max(solved, key=lambda result: result.seconds)
        yield f"\ntotal of {len(solved)} solved: {totals(solved)}"
        yield f"slowest: {slowest.name}, {slowest.seconds:.1f} s"
    late = [result for result in solved if result.overrun]
    if late:
        yield f"over the time limit: {len(late)}"
    warned = [result for result in solved if result.warnings]
    if warned:
        yield f"with warnings: {len(warned)}"
    yield f"failures: {len(results) - len(solved)}"
