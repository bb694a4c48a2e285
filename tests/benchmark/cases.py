"""Where the benchmark's yards come from."""

from __future__ import annotations

import json
from pathlib import Path
from typing import NamedTuple

import generate
from judge import JudgeError

YARDS = Path(__file__).resolve().parents[1] / "yards"
SCALE_SIZES = (100, 316, 1000)
SCALE_FAMILIES = "sparse thrown stacks mixed dense trees checkerboard nines corners"
WIDE_YARDS = "stray-800 tail-1000 strip-900 strip-1000 ell-800 pair-900"


class Case(NamedTuple):
    """A yard in a file, given as text, or (with neither) to be generated as its name says."""

    name: str  # A name is the family, a hyphen, and anything.
    path: Path | None = None
    text: str = ""
    # These are the fewest operations known, unless a plan beside the file tells.
    best: int | None = None

    def generated(self) -> Case:
        if self.path or self.text:
            return self
        family, _, size = self.name.partition("-")
        return self._replace(text=generate.generate(family, int(size)))

    def data(self) -> bytes:
        return self.path.read_bytes() if self.path else self.text.encode()


def in_files(places: list[Path]) -> list[Case]:
    """Return the yards in some files, and in the .dat files of some folders."""
    paths = []
    for place in places:
        if not place.exists():
            raise JudgeError(f"cannot read {place}: no such file or folder")
        paths += sorted(place.glob("*.dat")) if place.is_dir() else [place]
    return [Case(path.stem, path) for path in paths]


def contest() -> list[Case]:
    """Return twins of the organisers' yard: of its size and fill, from other seeds."""
    return in_files([YARDS / "contest"])


def listed(file: str, prefix: str, key: str) -> list[Case]:
    """Return the yards of a JSON Lines file, which holds each one's count under a key."""
    records = map(json.loads, (YARDS / file).read_text().splitlines())
    return [
        Case(f"{record.get('family', prefix)}-{number:02}", None, record["yard"], record[key])
        for number, record in enumerate(records, 1)
    ]


def tiny() -> list[Case]:
    """Return the yards whose fewest operations are proven."""
    scattered = listed("tiny_optima.jsonl", "tiny", "optimum")
    return scattered + listed("tiny_stacks.jsonl", "tinystacks", "optimum")


def small() -> list[Case]:
    return listed("small_best.jsonl", "small", "best")


def scale() -> list[Case]:
    return [Case(f"{family}-{size}") for size in SCALE_SIZES for family in SCALE_FAMILIES.split()]


def wide() -> list[Case]:
    """Return wide yards that are unevenly filled."""
    return list(map(Case, WIDE_YARDS.split()))


# Each set is stored under the name of its option.
SETS = {"contest": contest, "tiny": tiny, "small": small, "scale": scale, "wide": wide}
