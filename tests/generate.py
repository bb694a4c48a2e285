#!/usr/bin/env python3
"""Print a seeded yard of any family and size: `generate.py mixed 100 --seed 7`."""

from __future__ import annotations

import argparse
import cmath
import math
import sys
from collections import Counter
from functools import partial
from itertools import product
from random import Random
from typing import Callable, Iterable, Mapping, Sequence

import judge
from judge import Point

__all__ = ["main"]

Acorns = Mapping[Point, int]
EVEN_ODDS = 0.5
TALLEST = 9  # A data file cannot hold a taller stack.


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


def nonogram(size: int, rng: Random) -> Acorns:
    """Blots of single acorns on about half of the cells: few piles, so a few bridges decide."""
    noise = {cell: rng.uniform(-1, 1) for cell in product(range(size + 2), repeat=2)}
    blur = list(product(range(3), repeat=2))
    cells = product(range(size), repeat=2)
    return {(x, y): 1 for x, y in cells if sum(noise[x + i, y + j] for i, j in blur) > 0}


def checkerboard(size: int, rng: Random) -> Acorns:
    """One acorn on every other cell: the most piles a yard can have."""
    return {(x, y): 1 for x, y in product(range(size), repeat=2) if (x + y) % 2}


def nines(size: int, rng: Random) -> Acorns:
    """Nine acorns on nine cells in ten: the most to read and to check."""
    return dict.fromkeys(scattered(0.9, 1, size, rng), 9)


def corners(size: int, rng: Random) -> Acorns:
    """A few acorns in each corner: the longest walks."""
    return {(x, y): rng.randint(1, 3) for x, y in product((0, size - 1), repeat=2)}


def dotted(points: Iterable[tuple[float, float]], most: int, size: int, rng: Random) -> Acorns:
    """The cells under some points hold from one acorn up to `most`; the rest fall outside."""
    cells = dict.fromkeys((round(x), round(y)) for x, y in points)
    return {cell: rng.randint(1, most) for cell in cells if 0 <= min(cell) <= max(cell) < size}


def ring(size: int, rng: Random) -> Acorns:
    """Ones and twos dotted along a circle."""
    middle, radius = (size - 1) / 2, 0.42 * size
    turns = [rng.uniform(0, math.tau) for _ in range(3 * size)]
    points = [(middle + radius * math.cos(t), middle + radius * math.sin(t)) for t in turns]
    return dotted(points, 2, size, rng)


def cross(size: int, rng: Random) -> Acorns:
    """Ones and twos along both diagonals."""
    return dotted([(x, y) for x in range(size) for y in (x, size - 1 - x)], 2, size, rng)


def border(low: int, high: int) -> list[Point]:
    """Return the cells around the edge of a square."""
    return [cell for at in range(low, high + 1) for e in (low, high) for cell in ((at, e), (e, at))]


def fence(size: int, rng: Random) -> Acorns:
    """Single acorns on every third cell along the fence."""
    return {(x, y): 1 for x, y in border(0, size - 1) if (x + y) % 3 == 0}


def scribble(size: int, rng: Random) -> Acorns:
    """Ones to threes dotted along a few curved strokes."""
    points = []
    for _ in range(4):
        x, y = (size * rng.uniform(0.2, 0.8) for _ in "xy")
        heading, bend = rng.uniform(0, math.tau), 0.0
        for _ in range(size // 2):
            bend = 0.7 * bend + rng.gauss(0, 0.15)
            heading += bend
            x, y = x + 1.7 * math.cos(heading), y + 1.7 * math.sin(heading)
            points.append((x, y))
    return dotted(points, 3, size, rng)


def blobs(size: int, rng: Random) -> Acorns:
    """Five solid squares of ones and twos."""
    side = max(1, size // 9)
    corners = [(rng.randint(0, size - side), rng.randint(0, size - side)) for _ in range(5)]
    square = list(product(range(side), repeat=2))
    return dotted([(x + i, y + j) for x, y in corners for i, j in square], 2, size, rng)


def orchard(size: int, rng: Random) -> Acorns:
    """Fives on a lattice, four cells apart."""
    return dict.fromkeys(product(range(rng.randrange(4), size, 4), range(1, size, 4)), 5)


def gradient(size: int, rng: Random) -> Acorns:
    """Bare in the west, and ever richer towards the east."""
    cells = product(range(size), repeat=2)
    return dotted([(x, y) for x, y in cells if rng.random() < 0.2 * (x / size) ** 2], 2, size, rng)


def larder(size: int, rng: Random) -> Acorns:
    """A block of nines in one corner, and scarce single acorns elsewhere."""
    side = range(max(1, size // 10))
    return {**scattered(0.03, 1, size, rng), **dict.fromkeys(product(side, side), 9)}


GLYPHS = {  # Each letter has five rows of three dots.
    "A": "010 101 111 101 101",
    "C": "111 100 100 100 111",
    "N": "111 101 101 101 101",
    "O": "111 101 101 101 111",
    "R": "110 101 110 101 101",
    "T": "111 010 010 010 010",
    "U": "101 101 101 101 111",
}


def letters(size: int, rng: Random) -> Acorns:
    """Two lines of three dotted capitals."""
    pitch = max(1, size // 13)
    points = [
        ((1 + 4 * column + x) * pitch, (1 + 7 * line + y) * pitch)
        for line, column in product(range(2), range(3))
        for y, dots in enumerate(rng.choice(list(GLYPHS.values())).split())
        for x, dot in enumerate(dots)
        if dot == "1"
    ]
    return dotted(points, 3, size, rng)


def frames(size: int, rng: Random) -> Acorns:
    """Dashed squares of single acorns, one inside another."""
    insets = range(1, size // 2, max(2, size // 6))
    cells = [cell for inset in insets for cell in border(inset, size - 1 - inset)]
    share = 0.4
    return {cell: 1 for cell in cells if rng.random() < share}


def stripes(size: int, rng: Random) -> Acorns:
    """Slanting stripes of single acorns, which touch only at their corners."""
    gap = rng.randint(6, 10)
    return {(x, y): 1 for x, y in product(range(size), repeat=2) if (x + y) % gap == 0}


def walls(size: int, rng: Random) -> Acorns:
    """Short straight walls of nines."""
    points = []
    for _ in range(max(2, size // 5)):
        x, y = rng.randrange(size), rng.randrange(size)
        across = rng.random() < EVEN_ODDS
        points += [(x + i, y) if across else (x, y + i) for i in range(rng.randint(2, 6))]
    return dict.fromkeys(dotted(points, 1, size, rng), 9)


def heaps(size: int, rng: Random) -> Acorns:
    """A few tall stacks, far apart."""
    return {(rng.randrange(size), rng.randrange(size)): rng.randint(5, 9) for _ in range(6)}


def spiral(size: int, rng: Random) -> Acorns:
    """Ones to threes dotted along a spiral of two to four turns."""
    middle = (size - 1) / 2
    turns = rng.uniform(2, 4)
    points = []
    for _ in range(2 * size):
        along = rng.random() ** 0.6  # Outer turns are longer, and get more dots.
        angle = along * turns * math.tau
        radius = 0.47 * size * along
        points.append((middle + radius * math.cos(angle), middle + radius * math.sin(angle)))
    return dotted(points, 3, size, rng)


def star(size: int, rng: Random) -> Acorns:
    """Ones and twos dotted along the lines of a five-pointed star, at any tilt."""
    middle = (size - 1) / 2
    tilt = rng.uniform(0, math.tau)
    tips = [cmath.rect(0.47 * size, tilt + 2 * tip * math.tau / 5) for tip in range(6)]
    dots = [a + (b - a) * rng.random() for a, b in zip(tips, tips[1:]) for _ in range(size // 2)]
    return dotted([(middle + dot.real, middle + dot.imag) for dot in dots], 2, size, rng)


def waves(size: int, rng: Random) -> Acorns:
    """Single acorns dotted along four wavy lines from west to east."""
    points = []
    for line in range(4):
        crests = rng.uniform(1, 4)
        phase = rng.uniform(0, math.tau)
        for x in rng.sample(range(size), 2 * size // 3):
            swing = 0.08 * math.sin(phase + crests * math.tau * x / size)
            points.append((x, size * ((line + 0.5) / 4 + swing)))
    return dotted(points, 1, size, rng)


# Thick yards. No pile is too deep for the organisers' judge as given, but all are once joined.

LARGEST_PLOT = 31  # No plot is wider, since a flood snakes through all of a solid square.


def plots(size: int, rng: Random) -> Acorns:
    """Solid squares of ones to threes, with paths between them."""
    side = rng.randint(LARGEST_PLOT // 3, LARGEST_PLOT)
    pitch = side + rng.randint(1, 3)
    cells = product(range(size), repeat=2)
    return dotted([(x, y) for x, y in cells if max(x % pitch, y % pitch) < side], 3, size, rng)


def shelves(size: int, rng: Random) -> Acorns:
    """Solid bands of nines from fence to fence, three rows high: the most acorns to carry off."""
    pitch = 3 + rng.randint(1, 2)
    rows = [y + row for y in range(0, size, pitch) for row in range(3) if y + row < size]
    return dict.fromkeys(product(range(size), rows), TALLEST)


def discs(size: int, rng: Random) -> Acorns:
    """Solid discs of any stacks, one in each square of a lattice."""
    pitch = LARGEST_PLOT + 1
    points = []
    for west, north in product(range(0, size, pitch), repeat=2):
        radius = rng.uniform(pitch / 5, pitch / 2)
        square = product(range(pitch), repeat=2)
        inside = [(x, y) for x, y in square if math.dist((x, y), [pitch / 2] * 2) < radius]
        points += [(west + x, north + y) for x, y in inside]
    return dotted(points, TALLEST, size, rng)


def fields(size: int, rng: Random) -> Acorns:
    """Squares with paths between them, each from half full to nearly solid with ones and twos."""
    pitch = LARGEST_PLOT + 1
    points = []
    for west, north in product(range(0, size, pitch), repeat=2):
        share = rng.uniform(0.5, 0.95)
        square = product(range(LARGEST_PLOT), repeat=2)
        points += [(west + x, north + y) for x, y in square if rng.random() < share]
    return dotted(points, 2, size, rng)


def clouds(size: int, rng: Random) -> Acorns:
    """Small Gaussian clusters, solid in the middle and ragged at the edge."""
    acorns: Counter[Point] = Counter()
    for _ in range(max(2, size // 6)):
        centre = rng.uniform(0, size), rng.uniform(0, size)
        spread = rng.uniform(3, 5)
        for _ in range(round(20 * spread**2)):
            x, y = (round(rng.gauss(place, spread)) for place in centre)
            if 0 <= x < size and 0 <= y < size:
                acorns[x, y] += 1
    return acorns


# Uneven yards. At the largest sizes, the flood's root decides what their plans cost.

PATCH_FILL = 0.4  # Their patches are as full as the contest's yard.


def patch(columns: range, rows: range, rng: Random) -> Counter[Point]:
    """Return acorns that are thrown at a rectangle."""
    count = round(PATCH_FILL * len(columns) * len(rows))
    return Counter((rng.choice(columns), rng.choice(rows)) for _ in range(count))


def stray(size: int, rng: Random) -> Acorns:
    """A patch in the south-east corner, and one acorn in the opposite one."""
    side = range(size - size // 8, size)
    return {**patch(side, side, rng), (0, 0): 1}


def tail(size: int, rng: Random) -> Acorns:
    """A patch at the east fence, and a line of single acorns from there to the west fence."""
    side = size // 10
    top = (size - side) // 2
    line = {(x, size // 2): 1 for x in range(size - side)}
    return {**patch(range(size - side, size), range(top, top + side), rng), **line}


def strip(size: int, rng: Random) -> Acorns:
    """A patch all along the north fence."""
    return patch(range(size), range(size // 10), rng)


def ell(size: int, rng: Random) -> Acorns:
    """An L of patches along the west and the south fence."""
    width = size * 3 // 40
    upright = patch(range(width), range(size - width), rng)
    return upright + patch(range(size), range(size - width, size), rng)


def pair(size: int, rng: Random) -> Acorns:
    """Two patches in opposite corners."""
    near = range(size // 9)
    far = range(size - len(near), size)
    return patch(near, near, rng) + patch(far, far, rng)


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
    "scarce": partial(scattered, 0.015, 1),
    "tenth": partial(scattered, 0.1, 1),
    "few": partial(scattered, 0.008, 9),
    "handful": partial(scattered, 0.09, 9),
    "nonogram": nonogram,
    "ring": ring,
    "cross": cross,
    "fence": fence,
    "scribble": scribble,
    "blobs": blobs,
    "orchard": orchard,
    "gradient": gradient,
    "larder": larder,
    "letters": letters,
    "frames": frames,
    "stripes": stripes,
    "walls": walls,
    "heaps": heaps,
    "spiral": spiral,
    "star": star,
    "waves": waves,
    "plots": plots,
    "shelves": shelves,
    "discs": discs,
    "fields": fields,
    "clouds": clouds,
    "stray": stray,
    "tail": tail,
    "strip": strip,
    "ell": ell,
    "pair": pair,
}


def yard_text(size: int, acorns: Acorns, squirrel: Point) -> str:
    """Return a data file. The squirrel's cell is cleared, and no cell gets more than nine."""
    kept = {
        point: min(count, TALLEST) for point, count in acorns.items() if count and point != squirrel
    }
    marks = {**kept, squirrel: "@"}
    rows = ["".join(str(marks.get((x, y), ".")) for x in range(size)) for y in range(size)]
    piles = judge.tally(judge.State(size, kept, squirrel)).piles
    return "\n".join([f"size {size}", f"acorns {sum(kept.values())}", f"piles {piles}", *rows, ""])


def generate(family: str, size: int, seed: int = 0) -> str:
    """Return a data file, the same one for the same arguments."""
    rng = Random(f"{family} {size} {seed}")
    acorns = FAMILIES[family](size, rng)
    return yard_text(size, acorns, (rng.randrange(size), rng.randrange(size)))


def contest_yard(size: int, fill: float, seed: int = 0) -> str:
    """Return a data file made as the organisers make theirs: size 200 and fill 0.4 is its twin.

    The squirrel comes first. An acorn that hits it, or a full stack, is thrown again.
    """
    count = int(fill * size**2)
    if not 0 <= count <= TALLEST * (size**2 - 1):
        raise ValueError(f"{count} acorns do not fit a yard of size {size}")
    rng = Random(f"contest {size} {fill} {seed}")
    squirrel = rng.randrange(size), rng.randrange(size)
    acorns: Counter[Point] = Counter()
    while count:
        point = rng.randrange(size), rng.randrange(size)
        if point != squirrel and acorns[point] < TALLEST:
            acorns[point] += 1
            count -= 1
    return yard_text(size, acorns, squirrel)


def main(argv: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description="Print a random yard.")
    parser.add_argument("family", choices=FAMILIES)
    parser.add_argument("size", type=int)
    parser.add_argument("--seed", type=int, default=0)
    fill_help = "with `thrown`: acorns per cell, thrown as by the organisers' generator"
    parser.add_argument("--fill", type=float, help=fill_help)
    options = parser.parse_args(argv)
    if options.size < 1:
        parser.error("the size must be at least 1")
    try:
        judge.check_stdout()
    except judge.JudgeError as error:
        sys.exit(f"generate: {error}")
    if options.fill is None:
        text = generate(options.family, options.size, options.seed)
    elif options.family != "thrown":
        parser.error("--fill is for the family `thrown` alone")
    else:
        try:
            text = contest_yard(options.size, options.fill, options.seed)
        except (ValueError, OverflowError) as error:
            parser.error(f"--fill {options.fill:g}: {error}")
    judge.write(sys.stdout, text)


if __name__ == "__main__":
    main()
