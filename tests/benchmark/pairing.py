"""Find the trials of two runs that had the same yard and seed."""

from __future__ import annotations

import math
import re
from statistics import mean
from typing import NamedTuple

from benchmark.results import Result, percent


def mean_change(log_ratios: list[float]) -> float:
    """Return the change in percent, by the geometric mean: a doubling and a halving cancel."""
    return 100 * math.expm1(mean(log_ratios))


class Pairs(NamedTuple):
    """Trials of two runs, each with its partner at the same index."""

    name: str
    old: list[Result]
    new: list[Result]

    def solved(self) -> Pairs:
        """Return the pairs that both runs solved. Only their operations can be compared."""
        both = [(old, new) for old, new in zip(self.old, self.new) if not (old.fault or new.fault)]
        return Pairs(self.name, [old for old, _ in both], [new for _, new in both])

    def log_ratios(self) -> list[float]:
        """Return each seed's log of new operations over old. A tidy yard's 0 counts as 1."""
        return [
            math.log(new.operations or 1) - math.log(old.operations or 1)
            for old, new in zip(self.old, self.new)
        ]

    def change(self) -> float:
        return mean_change(self.log_ratios())

    def counts(self) -> list[float]:
        """Return both runs' mean operations."""
        return [mean(result.operations for result in run) for run in (self.old, self.new)]

    def gaps(self) -> list[float | None]:
        """Return both runs' mean gaps, against one count even if a better plan was saved since."""
        known = [result.best for result in self.old + self.new if result.best is not None]
        return [percent(count, min(known)) if known else None for count in self.counts()]


class Pairing(NamedTuple):
    """Every trial of two runs: with its partner, or alone."""

    matched: list[tuple[Result, Result]]
    only_old: list[Result]
    only_new: list[Result]

    def whole(self) -> Pairs:
        return Pairs("all", [old for old, _ in self.matched], [new for _, new in self.matched])

    def yards(self) -> list[Pairs]:
        """Return the yards that both runs tried with the same seeds, in order of name."""
        yards: dict[tuple[str, str], Pairs] = {}
        for old, new in self.matched:
            name = new.name if old.name == new.name else f"{old.name} = {new.name}"
            pairs = yards.setdefault((name, new.digest), Pairs(name, [], []))
            pairs.old.append(old)
            pairs.new.append(new)
        return [yards[key] for key in sorted(yards)]

    def narrowed(self, names: re.Pattern[str]) -> Pairing:
        """Return the trials whose names match. A pair may match by its name in either run."""
        return Pairing(
            [both for both in self.matched if any(names.search(one.name) for one in both)],
            [result for result in self.only_old if names.search(result.name)],
            [result for result in self.only_new if names.search(result.name)],
        )

    def broken(self) -> list[Result]:
        """Return the new run's failures on trials that the old one passed."""
        return [new for old, new in self.matched if new.fault and not old.fault]


def is_same_yard(old: Result, new: Result) -> bool:
    """The cells decide. Where they are unknown, the name must do, and any size that is known."""
    if old.digest and new.digest:
        return old.digest == new.digest
    return old.name == new.name and (old.size == new.size or not old.size or not new.size)


def pair(old: list[Result], new: list[Result]) -> Pairing:
    """Give each trial at most one partner. Among copies of a yard, namesakes come first."""
    pairing = Pairing([], list(old), list(new))
    for names_must_agree in True, False:
        for result in list(pairing.only_new):
            for other in pairing.only_old:
                if other.seed != result.seed or (names_must_agree and other.name != result.name):
                    continue
                if is_same_yard(other, result):
                    pairing.matched.append((other, result))
                    pairing.only_old.remove(other)
                    pairing.only_new.remove(result)
                    break
    return pairing
