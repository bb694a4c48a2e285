"""The shape search's insides: moves keep the pile whole, and repaired prices are the true ones."""

import math
from collections import Counter
from itertools import permutations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import generate
import prog
from helpers import first_plan, operations, sample, untidy_yards

MOVES = ["slide", "sprout", "prune"]
ENDLESS = prog.Budget(math.inf)
seeds = st.integers(0, 2**32)


def stacks_of(grid):
    return prog.Stacks(grid, {cell: grid.acorns[cell] for cell in grid.stacks()})


def supplied(text):
    grid, plan = first_plan(text)
    has = prog.Tour(prog.Tile(grid, {0: plan.route}), prog.Dice(0)).pile.has
    pile = {cell for cell in range(len(has)) if has[cell]}
    return grid, plan.route[0], prog.Assignment(stacks_of(grid), pile, ENDLESS)


def fare(grid, pick, drop):
    return grid.distance(pick, drop) + prog.TOLL * (pick != drop)


@given(untidy_yards, st.sampled_from(MOVES), seeds)
def test_every_move_leaves_one_pile_inside_the_fence(text, move, seed):
    (grid, _, assignment), dice = supplied(text), prog.Dice(seed)
    for _ in range(10):
        limbs = prog.Limbs(assignment, dice)
        getattr(limbs, move)()
        assert set(prog.flood(grid, limbs.pile, min(limbs.pile))) == limbs.pile
        assert all(map(grid.is_inside, limbs.pile))


@pytest.mark.parametrize("move", MOVES)
def test_each_move_does_something(move):
    _, _, assignment = supplied(sample("sparse-025"))
    proposals = [prog.Limbs(assignment, prog.Dice(seed)) for seed in range(20)]
    for limbs in proposals:
        getattr(limbs, move)()
    assert any(limbs.pile != set(assignment.source) for limbs in proposals)


@given(untidy_yards, st.integers(0, 30), seeds)
def test_a_bent_pile_is_whole_and_without_blur_no_dearer(text, blur, seed):
    (grid, _, assignment), dice = supplied(text), prog.Dice(seed)
    for width in blur, 0:
        pile = prog.bend(grid, assignment.trips(), width, dice)
        assert set(prog.flood(grid, pile, min(pile))) == pile and all(map(grid.is_inside, pile))
        assert len(pile) <= grid.total
        old, assignment = assignment, assignment.changed(pile, math.inf)
    assert assignment.price <= old.price


def test_bending_carries_a_whole_bar_to_its_acorns():
    grid, _ = first_plan(generate.yard_text(9, {(x, 1): 1 for x in (0, 1, 2, 4, 5, 6)}, (8, 8)))
    assignment = prog.Assignment(stacks_of(grid), {grid.cell(x, 3) for x in range(6)}, ENDLESS)
    pile = prog.bend(grid, assignment.trips(), 0, prog.Dice(0))
    assert {grid.xy(cell)[1] for cell in pile} == {1}


@settings(max_examples=50)
@given(untidy_yards, seeds)
def test_a_repaired_price_equals_a_fresh_one_and_can_be_paid(text, seed):
    (grid, start, assignment), dice = supplied(text), prog.Dice(seed)
    for _ in range(12):
        pile = prog.Limbs(assignment, dice).propose() or prog.bend(
            grid, assignment.trips(), 3, dice
        )
        price = prog.Assignment(assignment.stacks, pile, ENDLESS).price
        assert assignment.changed(pile, price - 1) is None
        assignment = assignment.changed(pile, price)
        assert assignment.price == price == sum(fare(grid, *trip) for trip in assignment.trips())
        cost, route = prog.nearest_first(grid, start, assignment.trips(), ENDLESS)
        assert operations(text, prog.spell(grid, route)) == cost


@given(st.lists(st.tuples(st.integers(0, 5), st.integers(0, 5)), min_size=2, max_size=6), seeds)
def test_the_price_is_the_least_of_all_assignments(places, seed):
    text = generate.yard_text(7, Counter(places), (6, 6))
    grid, _, assignment = supplied(text)
    pile = prog.Limbs(assignment, prog.Dice(seed)).propose() or set(assignment.source)
    acorns = [cell for cell in grid.stacks() for _ in range(grid.acorns[cell])]
    assert assignment.changed(pile, math.inf).price == min(
        sum(fare(grid, *trip) for trip in zip(order, pile))
        + sum(min(fare(grid, pick, drop) for drop in pile) for pick in order[len(pile) :])
        for order in permutations(acorns)
    )
