"""The search's insides: whatever a move does, the books balance and the pile holds."""

import math
from collections import Counter
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import judge
import prog
from helpers import SMALL, operations, sample, yards

MOVES = ["reverse", "relocate", "shift", "ruin", "rebridge"]
untidy_yards = yards(14).filter(lambda text: int(text.split()[2]) > 1)


def greedy(text):
    yard = prog.parse_yard(text)
    plot = prog.Plot(yard.rows)
    return plot, prog.greedy_plan(plot, plot.cell(*yard.start), math.inf)[0]


def shake(text, moves, rng, steps):
    """Make random moves, check everything after each, and return how many changed the route."""
    plot, plan = greedy(text)
    [(_, patch)] = prog.cut(plot, plan.route, 1, rng)
    search, route, changes = prog.Search(patch, rng), plan.route, 0
    for _ in range(steps):
        stops = list(search.stops(search.heads[0]))
        getattr(search, rng.choice(moves))(rng.choice(stops[1:]), rng.expovariate(0.3))
        before, route = route, search.pieces()[0]
        changes += route != before
        commands = prog.spell(plot, route)
        assert operations(text, commands) == search.cost
        pile = judge.replay(judge.parse(text.encode()), commands).acorns
        assert {plot.xy(cell) for cell, has in enumerate(search.target.has) if has} == set(pile)
        assert all(plot.acorns[cell] >= picks for cell, picks in Counter(route[1::2]).items())
    return changes


@settings(max_examples=60)
@given(untidy_yards, st.integers(0, 2**32))
def test_any_run_of_moves_keeps_the_cost_true_and_the_pile_whole(text, seed):
    shake(text, MOVES, Random(seed), 80)


@pytest.mark.parametrize("move", MOVES)
def test_each_move_does_something(move):
    assert shake(sample("mixed-012"), [move], Random(0), 300) > 0


@settings(max_examples=60)
@given(untidy_yards, st.integers(1, 6), st.integers(0, 2**32))
def test_tiles_searched_apart_still_make_one_pile(text, tiles, seed):
    plot, plan = greedy(text)
    patches = prog.cut(plot, plan.route, tiles, Random(seed))
    assert prog.glue(plot, patches) == plan
    for _, patch in patches:
        patch.pieces.update(prog.anneal(patch, 4, 2, seed, prog.Budget(math.inf, 200)))
    cost, route = prog.glue(plot, patches)
    assert operations(text, prog.spell(plot, route)) == cost


@settings(max_examples=60)
@given(untidy_yards, st.integers(0, 2**32))
def test_a_sketch_makes_one_pile(text, seed):
    plot, plan = greedy(text)
    cost, route = prog.rival_plan(plot, plan.route[0], seed, prog.Budget(math.inf, 200), math.inf)
    assert operations(text, prog.spell(plot, route)) == cost


def test_the_final_check_spots_each_kind_of_flaw():
    plot, (_, route) = greedy(SMALL)
    pile, bare = route[-1], plot.cell(4, 4)
    assert prog.is_sound(plot, route)
    assert not prog.is_sound(plot, route[:1])  # three piles
    assert not prog.is_sound(plot, [*route, pile])  # full paws
    assert not prog.is_sound(plot, [*route, bare, bare])  # a wasted pick
    beyond = plot.cell(-1, 0)
    assert not prog.is_sound(plot, [*route, pile, beyond, beyond, pile])
