"""Say how two runs differ, and tell a gain from noise."""

from __future__ import annotations

import shlex
from itertools import product
from random import Random
from statistics import mean, stdev
from typing import Iterable, Iterator, Sequence

from benchmark.pairing import Pairing, Pairs, mean_change
from benchmark.results import Result, SavedRun
from benchmark.settings import DEFAULT
from benchmark.tables import cpu_time, row, signed, totals

SHUFFLES = 10_000
DOUBT = 0.05  # A difference is beyond the noise if chance gives one as large less often than this.
LEAST_DOUBT = 0.001  # Our number of shuffles cannot measure a smaller chance.
FEWEST_PAIRS = 6  # With five pairs, even a clean sweep happens by chance once in 16 times.
ROUNDING = 1e-9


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


def verdict(pairing: Pairing, names: Sequence[str], runs: Sequence[SavedRun]) -> str:
    """Return which of two named runs is better and why, and what time each took."""
    _, old, new = whole = pairing.whole()
    if not old:
        return "The runs cannot be compared: they have no yard and seed in common."
    solved = whole.solved()
    changes = solved.log_ratios()
    winner = lower([0, sum(changes)], names)
    reason = by_operations(changes, winner) if changes else ""
    by_faults = ""
    if solved != whole:
        by_faults, failures = by_failures(whole, names)
        reason = f"{failures}. Where both succeed, {reason}" if changes else failures
    winner = by_faults or winner
    opening = f"{winner} is better" if winner else "Neither run is better"
    sentences = [f"{opening}: {reason}."]
    if changes and not by_faults:
        sentences.append(by_noise(changes))
    if any(map(has_iterations, runs)):
        sentences.append("But equal iterations are not equal time: confirm with --time-limit.")
    times = f"{cpu_time(old)} in {names[0]}, and {cpu_time(new)} in {names[1]}"
    return " ".join([*sentences, f"The processor time is {times}."])


def has_iterations(run: SavedRun) -> bool:
    """Was a run's budget in iterations, by the benchmark's flag or in the solver's command?"""
    is_set = (run.settings or {}).get("iterations", DEFAULT) != DEFAULT
    return is_set or any(word.startswith("--iterations") for word in run.command)


def lower(figures: Sequence[float], names: Sequence[str]) -> str:
    """Return the name of the run with the lower figure, or "" for a tie."""
    first, second = figures
    return "" if abs(first - second) < ROUNDING else names[second < first]


def by_failures(pairs: Pairs, names: Sequence[str]) -> tuple[str, str]:
    """Return the run that fails less, or else has the higher score, and the reason."""
    _, *runs = pairs
    old, new = (sum(bool(result.fault) for result in run) for run in runs)
    trials = f"{len(pairs.old)} paired trial{'s' if len(pairs.old) > 1 else ''}"
    reason = f"of {trials}, {names[0]} fails {old} and {names[1]} fails {new}"
    has_scores = all(result.is_score_known for result in pairs.old + pairs.new)
    if old != new or not has_scores:
        return lower([old, new], names), reason
    first, second = (sum(result.score or 0 for result in run) for run in runs)
    scores = f"{names[0]} scores {first:.2f} and {names[1]} scores {second:.2f}"
    return lower([-first, -second], names), f"{reason}; in the contest, {scores}"


def by_operations(changes: list[float], winner: str) -> str:
    """Return how many fewer operations a run takes."""
    method = f"as a geometric mean over {len(changes)} pair{'s' if len(changes) > 1 else ''}"
    gain = -mean_change([-abs(mean(changes))])
    claim = f"{winner} takes {gain:.2f}% fewer" if winner else "both take equally many"
    return f"{claim} operations, {method}"


def by_noise(changes: list[float]) -> str:
    """Return whether the difference between two runs is more than chance would give."""
    differing = [change for change in changes if change]  # Swapping a tie shows nothing.
    if len(differing) < FEWEST_PAIRS:
        count = f"it takes {FEWEST_PAIRS} pairs that differ, not {len(differing)}"
        return f"That is too few to tell a gain from noise: {count}. Add --seeds or yards."
    doubt = chance(differing)
    shown = f"p < {LEAST_DOUBT}" if doubt < LEAST_DOUBT else f"p = {doubt:.3f}"
    return f"That is {'beyond' if doubt < DOUBT else 'within'} the noise ({shown})."


def differences(old: SavedRun, new: SavedRun, names: Sequence[str]) -> Iterator[str]:
    """Yield the settings that differ, and what a run does not record."""
    if old.command != new.command:
        yield f"The command differs: {shlex.join(old.command)} | {shlex.join(new.command)}"
    for name, run in zip(names, (old, new)):
        if run.settings is None:
            yield (
                f"{name} is in format 1, so its settings, scores and yards' contents "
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


def exceptions(pairing: Pairing, names: Sequence[str]) -> Iterator[str]:
    """Yield the trials that are unpaired, that failed, or that had an unfair advantage."""
    _, *runs = pairing.whole()
    for name, paired, alone in zip(names, runs, (pairing.only_old, pairing.only_new)):
        results = paired + alone
        kinds = {
            "Not paired, since no trial of the other run has their yard and seed": alone,
            "Failed": [result for result in results if result.fault],
            "Over the time limit": [result for result in results if result.overrun],
            "With warnings from the solver": [result for result in results if result.warnings],
        }
        for kind, trials in kinds.items():
            if trials:
                yield f"{kind}, in {name}: {named(trials)}"
    for result in pairing.broken():
        cause = result.fault.splitlines()[0]
        yield f"Passed in {names[0]} and fails in {names[1]}: {named([result])}: {cause}"


def findings(old: SavedRun, new: SavedRun, pairing: Pairing, names: Sequence[str]) -> Iterator[str]:
    """Yield all that a reader must know beside the verdict."""
    yield from differences(old, new, names)
    yield from exceptions(pairing, names)
    _, *runs = solved = pairing.whole().solved()
    for name, run in zip(names, runs):
        if run:
            yield f"Solved by both, in {name}: {totals(run)}"
    if len(changes := solved.log_ratios()) > 1:
        error = 100 * stdev(changes) / len(changes) ** 0.5
        change = signed(solved.change())
        yield f"The mean change is {change}, with a standard error of {error:.2f}%."


def table(pairing: Pairing, names: Sequence[str]) -> Iterator[str]:
    old, new = (f" {name:>10}" for name in names)  # A long name widens its column.
    yield row("yard", "seeds", old, "its gap", new, "its gap", "change")
    for pairs in filter(lambda pairs: pairs.old, map(Pairs.solved, pairing.yards())):
        first, second = (round(count) for count in pairs.counts())
        old_gap, new_gap = map(signed, pairs.gaps())
        figures = f"{first:{len(old)}}", old_gap, f"{second:{len(new)}}", new_gap
        yield row(pairs.name, len(pairs.old), *figures, signed(pairs.change()))
