#!/usr/bin/env python3
"""Anneal a yard's greedy plan on one core, and print what each move does as the temperature falls.

In each band of temperature, a move gets three figures: its share of the moves' time, the new legs
that it has made, and the operations that it has added, or saved if that is below 0.
"""

from __future__ import annotations

import argparse
import inspect
import re
import sys
from collections import Counter
from contextlib import suppress
from functools import partial
from pathlib import Path
from time import process_time
from typing import Any, Callable, Sequence
from unittest import mock

sys.path.insert(1, str(Path(__file__).resolve().parents[1]))

import judge
import prog

BANDS = 10


def find_moves() -> dict[str, Callable[..., None]]:
    """Return the methods of `Moves` that take two arguments, and that only `sweep` calls, if any.

    So a new move is found at once, whatever its names, and even if `sweep` has forgotten it.
    """
    methods = {name: one for name, one in vars(prog.Moves).items() if inspect.isfunction(one)}
    del methods["__init__"]
    in_sweep = called_by(methods.pop("sweep"))
    helpers = set().union(*map(called_by, methods.values())) - in_sweep
    moves: dict[str, Callable[..., None]] = {}
    for name, method in methods.items():
        with suppress(TypeError):
            inspect.signature(method).bind("self", "legs", "temperature")
            if name not in helpers:
                moves[name] = method
    return moves


def called_by(method: Callable[..., Any]) -> set[str]:
    return set(re.findall(r"\.(\w+)", inspect.getsource(method)))


MOVES = find_moves()


def legs_of(tour: prog.Tour) -> Counter[tuple[prog.Cell, prog.Cell]]:
    """Return a tour's legs, each as the cells of its pick and its drop."""
    ports = (pick + side for pick in tour.picks for side in (0, 1))
    return Counter((tour.at[port], tour.at[tour.go[port]]) for port in ports)


class Meter:
    """Adds up what one move does."""

    def __init__(self) -> None:
        self.seconds = 0.0
        self.new_legs = 0
        self.added = 0

    def around(self, move: Callable[..., None]) -> Callable[..., None]:
        """Return the move with this meter around it."""

        def metered(moves: prog.Moves, *arguments: Any, **named: Any) -> None:
            before = legs_of(moves.tour)
            began = process_time()
            move(moves, *arguments, **named)
            self.seconds += process_time() - began
            change = legs_of(moves.tour)
            change.subtract(before)  # A leg that has gone now counts below 0.
            self.new_legs += sum(count for count in change.values() if count > 0)
            # A leg costs its steps, and the pick or the drop at its end.
            self.added += sum(count * (moves.dist[a - b] + 1) for (a, b), count in change.items())

        return metered


def show_annealing(yard: prog.Yard, iterations: int) -> None:
    plans = prog.BestPlans(yard)
    if plans.grid.first_piles <= 1:
        raise prog.YardError("the yard has no piles to join")
    plan = prog.greedy_plan(plans.grid, plans.start, prog.Budget())
    schedule = prog.route_schedule(plans.grid, plan, iterations)
    pool = prog.Pool(prog.Rng(0))
    judge.say(f"temperature{'cost':>8}" + "".join(f"{name:>22}" for name in MOVES))
    judge.say(f"greedy plan {plan.cost:7}" + f"{'time':>7}{'legs':>8}{'added':>7}" * len(MOVES))
    for band, budget in schedule.epochs(prog.Budget(iterations=iterations), BANDS):
        meters = {name: Meter() for name in MOVES}
        metered: dict[str, Any] = {name: meters[name].around(MOVES[name]) for name in MOVES}
        with mock.patch.multiple(prog.Moves, **metered):
            job = partial(prog.anneal_tile, schedule=band)
            plan = prog.run_epoch(plans.grid, plan, 1, job, pool, budget)
        row = f"{band.temperature_at(0):4.2f} - {band.temperature_at(1):4.2f} {plan.cost:7}"
        seconds = sum(meter.seconds for meter in meters.values()) or 1
        for meter in meters.values():
            row += f"{meter.seconds / seconds:7.0%}{meter.new_legs:8}{meter.added:+7}"
        judge.say(row)


def main(argv: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("yard", type=Path, help="a data file")
    parser.add_argument("--iterations", type=int, default=200_000, help="default: %(default)s")
    options = parser.parse_args(argv)
    try:
        show_annealing(prog.parse_yard(options.yard.read_bytes()), max(0, options.iterations))
    except (OSError, prog.YardError) as error:
        sys.exit(f"moves: {error}")


if __name__ == "__main__":
    main()
