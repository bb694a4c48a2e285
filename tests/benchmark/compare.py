"""Compare two runs trial by trial, and tell a gain from noise."""

from __future__ import annotations

from random import Random
from statistics import mean
from typing import Iterator, NamedTuple

from benchmark.results import Result, percent
from benchmark.tables import row, signed
from judge import JudgeError

SHUFFLES = 10_000
DOUBT = 0.05  # a difference is beyond the noise if chance gives one as large less often than this


class Pairs(NamedTuple):
    """A yard's trials in two runs, seed for seed."""

    name: str
    old: list[Result]
    new: list[Result]

    def changes(self) -> list[float]:
        """Return each seed's percent of operations gained."""
        return [percent(new.operations, old.operations) for old, new in zip(self.old, self.new)]

    def gaps(self) -> list[float | None]:
        """Return both runs' mean gaps, against one count even if a better plan was saved since."""
        best = min((r.best for r in self.old + self.new if r.best is not None), default=None)
        counts = [mean(result.operations for result in run) for run in (self.old, self.new)]
        return [None if best is None else percent(count, best) for count in counts]


def paired(old: list[Result], new: list[Result]) -> list[Pairs]:
    """Return the yards that both runs solved with the same seeds, by name."""
    partners = {(result.name, result.seed): result for result in old if not result.fault}
    yards: dict[str, Pairs] = {}
    for result in new:
        if not result.fault and (partner := partners.get((result.name, result.seed))):
            pairs = yards.setdefault(result.name, Pairs(result.name, [], []))
            pairs.old.append(partner)
            pairs.new.append(result)
    if not yards:
        raise JudgeError("the two runs have no solved yard and seed in common")
    return [yards[name] for name in sorted(yards)]


def chance(changes: list[float]) -> float:
    """Return how often the mean change is as large when each pair's runs are swapped at random."""
    rng, observed = Random(0), abs(sum(changes)) - 1e-9
    sums = (sum(c if rng.random() < 0.5 else -c for c in changes) for _ in range(SHUFFLES))
    return sum(abs(total) >= observed for total in sums) / SHUFFLES


def verdict(old: list[Result], new: list[Result]) -> str:
    changes = [change for pairs in paired(old, new) for change in pairs.changes()]
    average, doubt = mean(changes), chance(changes)
    finding = "within the noise"
    if doubt < DOUBT:
        finding = f"the second run is {'better' if average < 0 else 'worse'}, beyond the noise"
    failures = [sum(bool(result.fault) for result in run) for run in (old, new)]
    return (
        f"{signed(average)} operations over {len(changes)} pairs: {finding} (p = {doubt:.3f}). "
        f"Failed trials, left out: {failures[0]} in the first run, {failures[1]} in the second."
    )


def table(old: list[Result], new: list[Result]) -> Iterator[str]:
    yards = paired(old, new)
    yield row("yard", "seeds", "first gap", "second gap", "change")
    for pairs in yards:
        figures = [*pairs.gaps(), mean(pairs.changes())]
        yield row(pairs.name, len(pairs.old), *map(signed, figures))
    yield "\n" + verdict(old, new)
