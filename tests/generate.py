#!/usr/bin/env python3
"""Print a seeded yard of any family and size: `generate.py mixed 100 --seed 7`."""

from __future__ import annotations

import argparse
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from itertools import product
from random import Random

import judge
from judge import Point

__all__ = ["main"]

Acorns = Mapping[Point, int]


def scattered(share: float, most: int, size: int, rng: Random) -> Acorns:
    """A share of the cells hold from one acorn up to `most`."""
    cells = rng.sample(range(size * size), round(share * size * size))
    return {divmod(cell, size): rng.randint(1, most) for cell in cells}


def thrown(size: int, rng: Random) -> Acorns:
    """0.3 acorns per cell, each thrown at a random cell."""
    return Counter(divmod(rng.randrange(size * size), size) for _ in range(round(0.3 * size**2)))


def trees(size: int, rng: Random) -> Acorns:
    """A quarter of an acorn per cell, fallen in Gaussian clusters; some land outside."""
    trunks = [(rng.uniform(0, size), rng.uniform(0, size)) for _ in range(max(2, size // 8))]
    spreads = [size * rng.uniform(0.15, 0.25) / len(trunks) ** 0.6 for _ in trunks]
    acorns: Counter[Point] = Counter()
    for _ in range(size * size // 4):
        tree = rng.randrange(len(trunks))
        x, y = (round(rng.gauss(place, spreads[tree])) for place in trunks[tree])
        if 0 <= x < size and 0 <= y < size:
            acorns[x, y] += 1
    return acorns


def checkerboard(size: int, rng: Random) -> Acorns:
    """One acorn on every other cell: the most piles a yard can have."""
    return {(x, y): 1 for x, y in product(range(size), repeat=2) if (x + y) % 2}


def nines(size: int, rng: Random) -> Acorns:
    """Nine acorns on nine cells in ten: the most to read and to check."""
    return dict.fromkeys(scattered(0.9, 1, size, rng), 9)


def corners(size: int, rng: Random) -> Acorns:
    """A few acorns in each corner: the longest walks."""
    return {(x, y): rng.randint(1, 3) for x, y in product((0, size - 1), repeat=2)}


FAMILIES: dict[str, Callable[[int, Random], Acorns]] = {
    "sparse": partial(scattered, 0.05, 1),
    "thrown": thrown,
    "stacks": partial(scattered, 0.04, 9),
    "mixed": partial(scattered, 0.2, 9),
    "dense": partial(scattered, 0.5, 9),
    "trees": trees,
    "checkerboard": checkerboard,
    "nines": nines,
    "corners": corners,
}


def yard_text(size: int, acorns: Acorns, squirrel: Point) -> str:
    """Return a data file. The squirrel's cell is cleared, and no cell gets more than nine."""
    kept = {point: min(count, 9) for point, count in acorns.items() if count and point != squirrel}
    marks = {**kept, squirrel: "@"}
    rows = ["".join(str(marks.get((x, y), ".")) for x in range(size)) for y in range(size)]
    piles = judge.piles(judge.State(size, kept, squirrel))
    return "\n".join([str(size), str(sum(kept.values())), str(piles), *rows, ""])


def generate(family: str, size: int, seed: int = 0) -> str:
    """Return a data file, the same one for the same arguments."""
    rng = Random(f"{family} {size} {seed}")
    acorns = FAMILIES[family](size, rng)
    return yard_text(size, acorns, (rng.randrange(size), rng.randrange(size)))


def main(argv: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description="Print a random yard.")
    parser.add_argument("family", choices=FAMILIES)
    parser.add_argument("size", type=int)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args(argv)
    if options.size < 1:
        parser.error("the size must be at least 1")
    print(generate(options.family, options.size, options.seed), end="")


if __name__ == "__main__":
    main()
