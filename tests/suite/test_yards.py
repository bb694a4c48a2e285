"""The generator, and the yards and plans that come with the project."""

import json

import pytest

import generate
import judge
from helpers import TOOLS, operations


@pytest.mark.parametrize("family", generate.FAMILIES)
def test_generated_yards_are_clean_and_seeded(family):
    text = generate.generate(family, 20, 1)
    yard = judge.parse(text.encode())
    assert text.split()[:3] == ["20", str(sum(yard.acorns.values())), str(judge.piles(yard))]
    assert text == generate.generate(family, 20, 1) != generate.generate(family, 20, 2)


@pytest.mark.parametrize(
    "path", sorted((TOOLS / "yards").rglob("*.dat")), ids=lambda path: path.stem
)
def test_best_known_plans_are_solutions(path):
    assert operations(path.read_text(), path.with_suffix(".plan").read_text()) > 0


def test_the_small_yards_plans_are_solutions_of_the_stated_length():
    for record in map(json.loads, (TOOLS / "yards" / "small_best.jsonl").read_text().splitlines()):
        assert operations(record["yard"], record["plan"]) == record["best"]


@pytest.mark.parametrize("size", [1, 2, 3, 5])
def test_every_family_fits_the_smallest_yards(size):
    for family in generate.FAMILIES:
        assert judge.parse(generate.generate(family, size).encode()).size == size
