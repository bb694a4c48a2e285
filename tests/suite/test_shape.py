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


def supplied(text):
    grid, plan = first_plan(text)
    has = prog.Tour(prog.Tile(grid, {0: plan.route}), prog.Dice(0)).pile.has
    pile = {cell for cell in range(len(has)) if has[cell]}
    return grid, plan.route[0], prog.Supply(prog.Stacks(grid), pile, ENDLESS)


def fare(grid, pick, drop):
    return grid.distance(pick, drop) + prog.TOLL * (pick != drop)


@given(untidy_yards, st.sampled_from(MOVES), seeds)
def test_every_move_leaves_one_pile_inside_the_fence(text, move, seed):
    (grid, _, supply), dice = supplied(text), prog.Dice(seed)
    for _ in range(10):
        shaper = prog.Shaper(supply, dice)
        getattr(shaper, move)()
        assert set(prog.flood(grid, shaper.pile, min(shaper.pile))) == shaper.pile
        assert all(map(grid.is_inside, shaper.pile))


@pytest.mark.parametrize("move", MOVES)
def test_each_move_does_something(move):
    _, _, supply = supplied(sample("sparse-025"))
    shapers = [prog.Shaper(supply, prog.Dice(seed)) for seed in range(20)]
    for shaper in shapers:
        getattr(shaper, move)()
    assert any(shaper.pile != set(supply.source) for shaper in shapers)


@given(untidy_yards, st.integers(0, 30), seeds)
def test_a_bent_pile_is_whole_and_without_blur_no_dearer(text, blur, seed):
    (grid, _, supply), dice = supplied(text), prog.Dice(seed)
    for width in blur, 0:
        pile = prog.bend(grid, supply.trips(), width, dice)
        assert set(prog.flood(grid, pile, min(pile))) == pile and all(map(grid.is_inside, pile))
        assert len(pile) <= grid.total
        old, supply = supply, supply.changed(pile, math.inf)
    assert supply.price <= old.price


def test_bending_carries_a_whole_bar_to_its_acorns():
    grid, _ = first_plan(generate.yard_text(9, {(x, 1): 1 for x in (0, 1, 2, 4, 5, 6)}, (8, 8)))
    supply = prog.Supply(prog.Stacks(grid), {grid.cell(x, 3) for x in range(6)}, ENDLESS)
    pile = prog.bend(grid, supply.trips(), 0, prog.Dice(0))
    assert {grid.xy(cell)[1] for cell in pile} == {1}


@settings(max_examples=50)
@given(untidy_yards, seeds)
def test_a_repaired_price_equals_a_fresh_one_and_can_be_paid(text, seed):
    (grid, start, supply), dice = supplied(text), prog.Dice(seed)
    for _ in range(12):
        pile = prog.Shaper(supply, dice).propose() or prog.bend(grid, supply.trips(), 3, dice)
        price = prog.Supply(supply.stacks, pile, ENDLESS).price
        assert supply.changed(pile, price - 1) is None
        supply = supply.changed(pile, price)
        assert supply.price == price == sum(fare(grid, *trip) for trip in supply.trips())
        cost, route = prog.order_nearest(grid, start, supply.trips(), ENDLESS)
        assert operations(text, prog.spell(grid, route)) == cost


@given(st.lists(st.tuples(st.integers(0, 5), st.integers(0, 5)), min_size=2, max_size=6), seeds)
def test_the_price_is_the_least_of_all_assignments(places, seed):
    text = generate.yard_text(7, Counter(places), (6, 6))
    grid, _, supply = supplied(text)
    pile = prog.Shaper(supply, prog.Dice(seed)).propose() or set(supply.source)
    acorns = [cell for cell in grid.occupied() for _ in range(grid.acorns[cell])]
    assert supply.changed(pile, math.inf).price == min(
        sum(fare(grid, *trip) for trip in zip(order, pile))
        + sum(min(fare(grid, pick, drop) for drop in pile) for pick in order[len(pile) :])
        for order in permutations(acorns)
    )
