"""The generator, and the yards and plans that come with the project."""

import itertools
import json

import pytest

import generate
import judge
from benchmark import cases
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


def fewest_operations(start):
    """Search every state that the commands can reach, breadth first."""
    frontier, seen = [start], set()
    for count in itertools.count():
        if any(not state.holding and judge.piles(state) == 1 for state in frontier):
            return count
        states, frontier = frontier, []
        for state, command in itertools.product(states, "NESWPD"):
            after = judge.replay(state, command) if not state.holding else carry(state, command)
            key = after.squirrel, frozenset(after.acorns.items())
            if key not in seen:
                seen.add(key)
                frontier.append(after)


def carry(state, command):
    """Like `replay`, which always begins with empty paws: pick the acorn up afresh first."""
    acorns = {**state.acorns, state.squirrel: state.acorns.get(state.squirrel, 0) + 1}
    return judge.replay(state._replace(acorns=acorns), "P" + command)


QUICKLY_PROVEN = [case for case in cases.tiny() if case.best <= 13][::4]


@pytest.mark.parametrize("case", QUICKLY_PROVEN, ids=lambda case: case.name)
def test_the_shortest_optima_are_proven_here(case):
    assert fewest_operations(judge.parse(case.text.encode())) == case.best
