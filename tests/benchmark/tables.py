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


HEADING = row("yard", "operations", "best", "gap", "per cell", "seconds", "MiB", "seed")


def describe(result: Result) -> str:
    if result.fault:
        return f"{result.name:18} failed: {result.fault}"
    best, per_cell = "-" if result.best is None else result.best, result.operations / result.size**2
    costs = f"{per_cell:.3f}", f"{result.seconds:.1f}", f"{result.mebibytes:.0f}"
    return row(result.name, result.operations, best, signed(result.gap), *costs, result.seed)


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
        average, (worst, yard) = mean(gap for gap, _ in values), max(values)
        yield row(name, len(values), signed(average), signed(worst)) + f"  {yard}"


def summary(results: list[Result]) -> Iterator[str]:
    """Yield the gaps by size, by family and in all; the slowest run; and the failures."""
    yield from grouped("size", size_class, sorted(results, key=lambda result: result.size))
    yield from grouped("family", lambda result: result.family, sorted(results, key=str))
    yield from grouped("", lambda _: "all", results)
    if finished := [(result.seconds, result.name) for result in results if not result.fault]:
        seconds, name = max(finished)
        yield f"\nslowest: {name}, {seconds:.1f} s"
    yield f"failures: {sum(bool(result.fault) for result in results)}"
