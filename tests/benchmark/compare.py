"""Say how two runs differ, and tell a gain from noise."""

from __future__ import annotations

import shlex
from itertools import product
from random import Random
from typing import Iterable, Iterator, Sequence

from benchmark import settings
from benchmark.pairing import Pairing, mean_change
from benchmark.results import Result, SavedRun
from benchmark.tables import cpu_total, row, signed, totals

SHUFFLES = 10_000
DOUBT = 0.05  # a difference is beyond the noise if chance gives one as large less often than this
LEAST_DOUBT = 0.001  # so many shuffles cannot measure a smaller chance
FEWEST_PAIRS = 6  # with five, even a clean sweep happens by chance once in 16 times
MORE_TIME = 1.1  # times the other run's processor time; less may be the machine's own noise
START_UP_NOISE = 0.2  # seconds of processor time a trial, likewise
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


def verdict(pairing: Pairing, names: Sequence[str], has_one_limit: bool) -> str:
    """Return what newly fails, which of two named runs is better, and what time that took."""
    changes = [change for pairs in pairing.solved() for change in pairs.log_ratios()]
    finding, better = by_operations(changes, names)
    timing, slower = by_time(pairing, len(changes))
    if better is not None and better == slower:
        if has_one_limit:
            finding = "No verdict: the runs had one time limit, but not the same processor time."
            timing += " The machine was busy, or cores lay idle. Run both again on an idle one."
        else:
            timing += " So its gain was bought with time. Compare again at one --time-limit."
    failing = pairing.broken() and f"Newly failing in the second run: {named(pairing.broken())}."
    scores = by_score(pairing)
    if scores and not changes:
        finding = ""
    return " ".join(filter(None, [failing or "", scores, finding, timing]))


def by_score(pairing: Pairing) -> str:
    """Return the contest's scores, if an answer that is no solution has one: it still competes."""
    scored = [both for both in pairing.matched if None not in (both[0].score, both[1].score)]
    if not any(old.fault or new.fault for old, new in scored):
        return ""
    old, new = (sum(result.score or 0 for result in run) for run in zip(*scored))
    return f"By the contest's score, the first run has {old:.2f} and the second {new:.2f}."


def by_time(pairing: Pairing, trials: int) -> tuple[str, int | None]:
    """Return whether a run took clearly more processor time: in words, and as 0, 1 or None."""
    old = cpu_total([one for pairs in pairing.solved() for one in pairs.old])
    new = cpu_total([one for pairs in pairing.solved() for one in pairs.new])
    if old is None or new is None:
        return "The processor time of a run is unknown, and may explain a gain.", None
    less, more = sorted([old, new])
    if more <= MORE_TIME * less or more - less <= START_UP_NOISE * trials:
        return "", None
    slower = 1 if new > old else 0
    seconds = f"{more:.1f} s of processor time against {less:.1f} s"
    return f"The {ORDINALS[slower]} run took {seconds}.", slower


def by_operations(changes: list[float], names: Sequence[str]) -> tuple[str, int | None]:
    """Return which run has fewer operations, if the pairs can tell: in words, and as 0 or 1."""
    if not changes:
        return "No verdict: the two runs have no solved yard and seed in common.", None
    noun = "pair" if len(changes) == 1 else "pairs"
    opening = f"{signed(mean_change(changes))} operations over {len(changes)} {noun}"
    differing = [change for change in changes if change]  # Swapping a tie shows nothing.
    if not differing:
        return f"{opening}: both runs have the same count in every pair.", None
    if len(differing) < len(changes):
        opening += f", {len(changes) - len(differing)} of them tied"
    if len(differing) < FEWEST_PAIRS:
        advice = f"That takes {FEWEST_PAIRS} that differ: run both with more --seeds or yards."
        return f"{opening}: too few to tell a gain from noise. {advice}", None
    doubt = chance(differing)
    shown = f"(p < {LEAST_DOUBT})" if doubt < LEAST_DOUBT else f"(p = {doubt:.3f})"
    if doubt >= DOUBT:
        return f"{opening}: within the noise {shown}.", None
    better = 1 if sum(differing) < 0 else 0
    winner = f"the {ORDINALS[better]} run, {names[better]},"
    return f"{opening}: {winner} is better beyond the noise {shown}.", better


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
    firsts = settings.in_effect(old.settings, old.command)
    seconds = settings.in_effect(new.settings, new.command)
    for name, first in firsts.items():
        second = seconds.get(name, first)  # An older format may not record it.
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
