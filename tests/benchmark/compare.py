"""Say how two runs differ, and tell a gain from noise."""

from __future__ import annotations

import shlex
from itertools import product
from random import Random
from typing import Iterable, Iterator, Sequence

from benchmark.pairing import Pairing, mean_change
from benchmark.results import Result, SavedRun
from benchmark.tables import cpu_total, row, signed, totals

SHUFFLES = 10_000
DOUBT = 0.05  # A difference is beyond the noise if chance gives one as large less often than this.
LEAST_DOUBT = 0.001  # Our number of shuffles cannot measure a smaller chance.
FEWEST_PAIRS = 6  # With five pairs, even a clean sweep happens by chance once in 16 times.
MORE_TIME = 1.1  # Processor times that differ by a larger factor may explain a gain.
ROUNDING = 1e-9
ORDINALS = "first", "second"


def chance(changes: list[float]) -> float:
    """Return how often the mean change is as large when each pair's runs are swapped at random.

    Where there are too many ways to swap, a sample stands in, with the observed way among it.
    """
    rng = Random(0)
    swaps: list[Sequence[int]]
    if 2 ** len(changes) <= SHUFFLES:
        swaps = list(product((1, -1), repeat=len(changes)))
    else:
        swaps = [rng.choices((1, -1), k=len(changes)) for _ in range(SHUFFLES)]
        swaps.append([1] * len(changes))
    observed = abs(sum(changes)) - ROUNDING
    sums = [sum(sign * change for sign, change in zip(signs, changes)) for signs in swaps]
    return len([total for total in sums if abs(total) >= observed]) / len(swaps)


def verdict(pairing: Pairing, names: Sequence[str]) -> str:
    """Return what newly fails, which of two named runs is better, and what time each took."""
    changes = [change for pairs in pairing.solved() for change in pairs.log_ratios()]
    failing = f"Newly failing in the second run: {named(pairing.broken())}."
    sentences = [failing if pairing.broken() else "", by_score(pairing)]
    if changes:
        sentences += by_operations(changes, names), by_noise(changes), by_time(pairing)
    else:
        sentences.append("The two runs have no solved yard and seed in common.")
    return " ".join(filter(None, sentences))


def by_score(pairing: Pairing) -> str:
    """Return the contest's scores, if an answer that is no solution has one: it still competes."""
    scored = [both for both in pairing.matched if None not in (both[0].score, both[1].score)]
    if not any(old.fault or new.fault for old, new in scored):
        return ""
    old, new = (sum(result.score or 0 for result in run) for run in zip(*scored))
    return f"By the contest's score, the first run has {old:.2f} and the second {new:.2f}."


def by_operations(changes: list[float], names: Sequence[str]) -> str:
    """Return which run takes fewer operations, and by how much."""
    method = f"as a geometric mean over {len(changes)} pair{'s' if len(changes) > 1 else ''}"
    if abs(sum(changes)) < ROUNDING:
        return f"Both runs take equally many operations, {method}."
    better = 1 if sum(changes) < 0 else 0
    gain = -mean_change(changes if better else [-change for change in changes])
    winner = f"The {ORDINALS[better]} run, {names[better]},"
    return f"{winner} takes {gain:.2f}% fewer operations, {method}."


def by_noise(changes: list[float]) -> str:
    """Return whether the difference between two runs is more than chance would give."""
    differing = [change for change in changes if change]  # Swapping a tie shows nothing.
    if len(differing) < FEWEST_PAIRS:
        count = f"it takes {FEWEST_PAIRS} pairs that differ, not {len(differing)}"
        return f"That is too few to tell a gain from noise: {count}. Add --seeds or yards."
    doubt = chance(differing)
    shown = f"p < {LEAST_DOUBT}" if doubt < LEAST_DOUBT else f"p = {doubt:.3f}"
    return f"That is {'beyond' if doubt < DOUBT else 'within'} the noise ({shown})."


def by_time(pairing: Pairing) -> str:
    """Return both runs' processor times. Nothing that we measure tells why they differ."""
    old = cpu_total([one for pairs in pairing.solved() for one in pairs.old])
    new = cpu_total([one for pairs in pairing.solved() for one in pairs.new])
    first, second = ("unknown" if time is None else f"{time:.1f} s" for time in (old, new))
    times = f"The processor time is {first} in the first run, and {second} in the second."
    if old is None or new is None or max(old, new) > MORE_TIME * min(old, new):
        return f"{times} The time may explain the gain."
    return times


def differences(old: SavedRun, new: SavedRun) -> Iterator[str]:
    """Yield the settings that differ, and what a run does not record."""
    if old.command != new.command:
        yield f"The command differs: {shlex.join(old.command)} | {shlex.join(new.command)}"
    for ordinal, run in zip(ORDINALS, (old, new)):
        if run.settings is None:
            yield (
                f"The {ordinal} run is in format 1, so its settings, scores and yards' contents "
                "are unknown. Trials are paired by name, seed and size."
            )
    if old.settings is None or new.settings is None:
        return
    for name, first in old.settings.items():
        second = new.settings.get(name, first)  # An older format may not record it.
        if first != second:
            yield f"The setting '{name}' differs: {first} | {second}"


def named(results: Iterable[Result]) -> str:
    return ", ".join(f"{result.name} (seed {result.seed})" for result in results)


def exceptions(pairing: Pairing) -> Iterator[str]:
    """Yield the trials that the verdict leaves out, or that had an unfair advantage."""
    alone = pairing.only_old, pairing.only_new
    for side, ordinal in enumerate(ORDINALS):
        results = [both[side] for both in pairing.matched] + alone[side]
        kinds = {
            "Not paired, since no trial of the other run has their yard and seed": alone[side],
            "Failed, and left out": [result for result in results if result.fault],
            "Over the time limit": [result for result in results if result.overrun],
            "With warnings from the solver": [result for result in results if result.warnings],
        }
        for kind, trials in kinds.items():
            if trials:
                yield f"{kind}, in the {ordinal} run: {named(trials)}"
    for result in pairing.broken():
        cause = result.fault.splitlines()[0]
        yield f"Passed in the first run and fails in the second: {named([result])}: {cause}"


def findings(old: SavedRun, new: SavedRun, pairing: Pairing) -> Iterator[str]:
    """Yield all that a reader must know beside the verdict."""
    yield from differences(old, new)
    yield from exceptions(pairing)
    yards = pairing.solved()
    if yards:
        yield f"Paired trials, first run: {totals([one for pairs in yards for one in pairs.old])}"
        yield f"Paired trials, second run: {totals([one for pairs in yards for one in pairs.new])}"


def table(pairing: Pairing) -> Iterator[str]:
    yield row("yard", "seeds", "first", "second", "first gap", "second gap", "change")
    for pairs in pairing.solved():
        counts = [round(count) for count in pairs.counts()]
        percents = [*pairs.gaps(), pairs.change()]
        yield row(pairs.name, len(pairs.old), *counts, *map(signed, percents))
