"""The greedy plan: each of its steps takes the nearest thing that it can."""

from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st

import prog
from helpers import drawn, first_plan, seeds, untidy_yards

points = st.tuples(st.integers(0, 11), st.integers(0, 11))
BARE = prog.Grid([bytes(12)] * 12)


@given(st.lists(points, min_size=1), points)
def test_the_finder_gives_out_its_stock_nearest_first(stocked, point):
    cells = [BARE.cell(*place) for place in stocked]
    here = BARE.cell(*point)
    finder = prog.Finder(BARE, dict(Counter(cells)))
    distances = [BARE.distance(here, finder.take(here)) for _ in cells]
    assert distances == sorted(BARE.distance(here, cell) for cell in cells)


@given(untidy_yards, st.booleans(), seeds)
def test_a_tree_reaches_every_stack_from_its_root_step_by_step(text, is_shallow, seed):
    grid, _ = first_plan(text)
    root = grid.stacks()[-1]
    tree = prog.grow_tree(grid, root, prog.Rng(seed), prog.Budget(), is_shallow)
    assert tree[root] == root and tree.keys() >= set(grid.stacks())
    assert all(grid.distance(cell, tree[cell]) == 1 for cell in tree.keys() - {root})
    assert prog.breadth_first_tree(grid, tree, root).keys() == tree.keys()
    assert all(grid.acorns[leaf] for leaf in tree.keys() - set(tree.values()))


@pytest.mark.parametrize("is_shallow", [False, True])
@pytest.mark.parametrize("seed", range(5))
def test_a_tree_joins_the_nearest_stack_first_and_goes_on_from_its_bridges(is_shallow, seed):
    grid, at = drawn("""
        R.a.N
        ..b..
        ..c..
        ..d..
        ..F..
    """)
    tree = prog.grow_tree(grid, at["R"], prog.Rng(seed), prog.Budget(), is_shallow)
    assert list(tree).index(at["N"]) < list(tree).index(at["F"])
    assert len(tree) == 9 and [tree[at[mark]] for mark in "Fdcb"] == [at[mark] for mark in "dcba"]


@pytest.mark.parametrize("is_shallow, joined_from", [(False, "E"), (True, "R")])
def test_only_a_shallow_tree_lays_one_more_hole_to_save_much_depth(is_shallow, joined_from):
    length = prog.HOLE_WEIGHT  # The way round is over twice as long.
    side = "." * length + "1"
    rows = ["R" + "1" * length, side, side, "S" + side[1:], side, "E" + "1" * length]
    grid, at = drawn(" ".join(rows))
    tree = prog.grow_tree(grid, at["R"], prog.Rng(0), prog.Budget(), is_shallow)
    cell = tree[at["S"]]
    while not grid.acorns[cell]:
        cell = tree[cell]
    assert grid.xy(cell)[1] == grid.xy(at[joined_from])[1]


def test_each_hole_gets_the_nearest_spare():
    grid, at = drawn("2111a2111112b12")
    tree = {cell: cell for cell in range(grid.cell(0, 0), grid.cell(15, 0))}
    trips = prog.fill_greedily(grid, grid.acorns, tree, prog.Budget())
    assert sorted(trips) == [(at["a"] + 1, at["a"]), (at["b"] - 1, at["b"])]


def test_of_two_holes_that_want_one_spare_the_nearer_gets_it():
    grid, at = drawn("1a12b11113")
    tree = {cell: cell for cell in range(grid.cell(0, 0), grid.cell(10, 0))}
    trips = prog.fill_greedily(grid, grid.acorns, tree, prog.Budget())
    assert trips == [(at["2"], at["b"]), (at["3"], at["a"])]


@pytest.mark.parametrize("seed", range(3))
def test_a_shallow_tree_keeps_its_bridges_off_the_tips(seed):
    grid, at = drawn("R2. ab. T1. .2.")  # From the root, the way by the tip (T) is a step shorter.
    tree = prog.grow_tree(grid, at["R"], prog.Rng(seed), prog.Budget(), is_shallow=True)
    assert at["b"] in tree and at["a"] not in tree


@pytest.mark.parametrize(
    "picture, trip",
    [("R1a111 .T....", "Ta"), ("RAbT", "TA")],
    ids=["a tip fills a hole", "a bridge to a single acorn is not laid"],
)
def test_the_tree_shrinks_at_its_tips(picture, trip):
    grid, at = drawn(picture)
    tree = prog.grow_tree(grid, at["R"], prog.Rng(0), prog.Budget())
    assert prog.fill_greedily(grid, grid.acorns, tree, prog.Budget()) == [tuple(map(at.get, trip))]


def test_a_stray_goes_to_the_nearest_place_on_the_pile():
    grid, at = drawn("ABC ... .2.")
    pile = [at[mark] for mark in "ABC"]
    assert prog.fetch_strays(grid, pile, {at["2"]: 2}, prog.Budget()) == [(at["2"], at["B"])] * 2


@given(points, st.lists(st.tuples(points, points), max_size=12))
def test_the_first_route_always_takes_the_trip_with_the_nearest_pick(start, places):
    # Picks and drops lie on different columns, so that no stop undoes another.
    trips = [(BARE.cell(x & ~1, y), BARE.cell(u | 1, v)) for (x, y), (u, v) in places]
    route = prog.nearest_first(BARE, BARE.cell(*start), trips, prog.Budget()).route
    assert route[0] == BARE.cell(*start) and sorted(prog.trips_of(route)) == sorted(trips)
    for position in range(1, len(route), 2):
        walks = [BARE.distance(route[position - 1], pick) for pick in route[position::2]]
        assert walks[0] == min(walks)
