"""The generator, and the yards and plans that come with the project."""

import itertools
import json

import pytest

import generate
import judge
from benchmark import cases, trial
from helpers import TOOLS, mostly_slow, operations


@pytest.mark.parametrize("family", generate.FAMILIES)
def test_generated_yards_are_clean_and_seeded(family):
    text = generate.generate(family, 20, 1)
    yard = judge.parse(text.encode())
    acorns, piles = sum(yard.acorns.values()), judge.tally(yard).piles
    assert text.startswith(f"size 20\nacorns {acorns}\npiles {piles}\n")
    assert text == generate.generate(family, 20, 1) != generate.generate(family, 20, 2)


@pytest.mark.parametrize(
    "path", mostly_slow(sorted((TOOLS / "yards").rglob("*.dat")), 8), ids=lambda path: path.stem
)
def test_best_known_plans_are_shallow_solutions(path):
    text, plan = path.read_text(), path.with_suffix(".plan").read_text()
    assert operations(text, plan) > 0
    start = judge.parse(text.encode())
    assert not trial.is_too_deep(start, judge.tally(judge.replay(start, plan)).depth)


def test_every_stored_yard_has_the_header_that_the_organisers_judge_needs():
    texts = [path.read_text() for path in TOOLS.rglob("*.dat")]
    for text in texts + [case.text for case in cases.tiny() + cases.small()]:
        assert text.split()[:6:2] == ["size", "acorns", "piles"]


def test_an_old_command_gives_the_cells_that_release_1_3_gave(capsys):
    generate.main(["thrown", "5", "--seed", "7"])
    assert capsys.readouterr().out.split()[6:] == ["1.1@.", "...1.", "1..1.", "11...", "....1"]


@pytest.mark.parametrize("size, fill, acorns", [(200, 0.4, 16_000), (7, 0.15, 7), (3, 8, 72)])
def test_a_fill_throws_every_acorn_again_until_it_lands(size, fill, acorns, capsys):
    generate.main(["thrown", str(size), "--fill", str(fill)])
    yard = judge.parse(capsys.readouterr().out.encode())
    assert (yard.size, sum(yard.acorns.values())) == (size, acorns)


@pytest.mark.parametrize("words", ["ring 9 --fill 0.4", "thrown 3 --fill 9", "thrown 3 --fill nan"])
def test_a_fill_that_cannot_be_thrown_is_refused(words, capsys):
    with pytest.raises(SystemExit, match="2"):
        generate.main(words.split())
    assert "error: --fill" in capsys.readouterr().err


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
        if any(not state.holding and judge.tally(state).piles == 1 for state in frontier):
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


@pytest.mark.parametrize("case", mostly_slow(QUICKLY_PROVEN, 4), ids=lambda case: case.name)
def test_the_shortest_optima_are_proven_here(case):
    assert fewest_operations(judge.parse(case.text.encode())) == case.best
