"""Wide yards: the flood's root, the comb, and shortcuts. A small limit makes small yards wide."""

from itertools import compress, count, product
from random import Random
from unittest import mock

import pytest
from hypothesis import given
from hypothesis import strategies as st

import generate
import judge
import prog
from helpers import depth_of, first_plan, grid_of, solved, untidy_yards


def any_root(grid, data):
    x = data.draw(st.integers(0, grid.width - 2))
    return grid.cell(x, data.draw(st.integers(0, grid.height - 1)))


@given(untidy_yards, st.integers(0, 20), st.data())
def test_the_carry_is_each_acorns_way_into_the_half_diamond(text, radius, data):
    grid, _ = first_plan(text)
    root = any_root(grid, data)
    east_of_root = product(range(grid.xy(root)[0], grid.width), range(grid.height))
    cells = [grid.cell(x, y) for x, y in east_of_root]
    diamond = [cell for cell in cells if grid.distance(root, cell) <= radius]
    steps = sum(
        grid.acorns[stack] * min(grid.distance(stack, cell) for cell in diamond)
        for stack in grid.stacks()
    )
    assert prog.Carry(grid, grid.acorns).steps(root, radius) == steps


@given(untidy_yards, st.data())
def test_the_nearest_stack_is_found_from_anywhere(text, data):
    grid, _ = first_plan(text)
    cell = any_root(grid, data)
    found = prog.nearest_in(grid, grid.ground(), cell)
    assert grid.acorns[found]
    assert grid.distance(cell, found) == min(grid.distance(cell, one) for one in grid.stacks())


@pytest.mark.parametrize("limit, rows", [(200, [0]), (70, [19, 20])])
def test_the_flood_starts_in_the_middle_of_the_west_side_only_where_the_corner_is_too_far(
    limit, rows
):
    grid = grid_of(set(product(range(40), repeat=2)), 40)
    grid.max_depth = limit
    assert grid.xy(prog.best_root(grid, grid.acorns)) in [(0, y) for y in rows]


@pytest.mark.parametrize("west, east, is_moved", [(9, 1, False), (1, 9, True)])
def test_of_two_ends_that_are_too_far_apart_the_one_with_more_acorns_stays(west, east, is_moved):
    grid = prog.Grid([bytes([west] * 10 + [0] * 40 + [east] * 10)] * 5)
    grid.max_depth = 40
    x, _ = grid.xy(prog.best_root(grid, grid.acorns))
    assert x >= 20 if is_moved else x <= 2


def test_the_root_stays_on_a_patch_though_a_place_beside_its_tail_would_reach_as_much():
    patch = set(product(range(135, 165), range(30)))
    grid = grid_of(patch | {(150, y) for y in range(300)}, 300)
    grid.max_depth = 297
    x, y = grid.xy(prog.best_root(grid, grid.acorns))
    assert x == 135 and 15 < y < 45


@given(untidy_yards, st.data())
def test_moving_the_floods_start_anywhere_keeps_the_pile_whole(text, data):
    grid, plan = first_plan(text)
    pile = grid.ground(plan.route)
    root = any_root(grid, data)
    prog.start_flood_at(grid, pile, root)
    cells = list(compress(count(), pile))
    assert depth_of(grid, cells) and min(cells, key=grid.xy) == root


def test_the_greedy_tree_grows_from_the_best_root(monkeypatch):
    monkeypatch.setattr(prog, "MAX_DEPTH", 100)
    with mock.patch.object(prog, "grow_tree", wraps=prog.grow_tree) as grow_tree:
        grid, _ = first_plan(generate.contest_yard(60, 0.4))
    x, y = grid.xy(grow_tree.call_args.args[1])
    assert x <= 2 and 20 <= y < 40


@pytest.mark.parametrize("west, north", [*product((0, 80), repeat=2), (40, 40)])
def test_one_more_acorn_costs_about_its_own_trip_wherever_it_lies(west, north, monkeypatch):
    monkeypatch.setattr(prog, "MAX_DEPTH", 99)
    patch = generate.patch(range(west, west + 20), range(north, north + 20), Random(0))
    squirrel = west + 10, north + 10
    alone = solved(generate.yard_text(100, patch, squirrel), time_limit=0)
    for x, y in product((0, 30, 99), repeat=2):
        text = generate.yard_text(100, {**patch, (x, y): 1}, squirrel)
        trip = 2 * (abs(x - squirrel[0]) + abs(y - squirrel[1])) + 2
        assert solved(text, time_limit=0) < 1.25 * alone + trip


@pytest.mark.parametrize("is_mirrored", [False, True])
@pytest.mark.parametrize("is_transposed", [False, True])
@pytest.mark.parametrize("family", ["stray", "tail", "strip"])
def test_an_uneven_yard_costs_a_fraction_of_its_comb_whichever_way_it_lies(
    family, is_transposed, is_mirrored, monkeypatch
):
    monkeypatch.setattr(prog, "MAX_DEPTH", 200)
    lines = generate.generate(family, 192).splitlines()
    rows = map("".join, zip(*lines[3:])) if is_transposed else lines[3:]
    text = "\n".join(lines[:3] + [row[::-1] if is_mirrored else row for row in rows])
    comb = prog.BestPlans(prog.parse_yard(text)).final
    assert solved(text, time_limit=0) < comb.cost / 3


def test_a_wide_yard_costs_little_more_for_being_shallow(monkeypatch):
    monkeypatch.setattr(prog, "MAX_DEPTH", 170)  # From a corner, the far one is 198 steps away.
    text = generate.contest_yard(100, 0.4)
    assert solved(text, time_limit=0) < 1.25 * solved(text, time_limit=0, any_depth=True)


def depths_after_shortcuts(cells, size, limit, room):
    """Return each cell's depth in a pile that starts at (0, 0), once it has its shortcuts."""
    grid = grid_of(cells, size)
    grid.max_depth = limit
    tree = prog.breadth_first_tree(grid, set(grid.stacks()), grid.cell(0, 0))
    depths = {}
    for cell, parent in tree.items():
        depths[cell] = depths.get(parent, 0) + 1
    prog.with_shortcuts(grid, tree, depths, room, prog.Budget())
    return {grid.xy(cell): depth for cell, depth in depths.items()}


def meander(length):
    """Return a line that swings between rows 0 and 2, and so is twice as deep as it is long."""
    swings = {(x, 1) for x in range(1, length, 2)}
    return swings | {(x, y) for x in range(length) for y in (0, 2) if (x + y) % 4 != 2}


@pytest.mark.parametrize("share, depth", [(0.25, 55), (0.5, 50)])
def test_a_far_cell_keeps_only_a_share_of_its_slack_as_room(share, depth, monkeypatch):
    monkeypatch.setattr(prog, "SLACK_SHARE", share)
    # A straight way to the far end takes 40 steps, and so leaves a slack of 20.
    assert depth - 4 <= depths_after_shortcuts(meander(41), 41, 60, room=30)[40, 0] <= depth


def test_a_shortcut_beside_the_pile_is_laid_where_one_across_open_ground_is_not():
    def has_shortcut(cells):
        return depths_after_shortcuts(cells, 21, limit=28, room=0).keys() != cells

    # The far tip of this bay is one step too deep.
    bay = {(x, 4) for x in range(21)} | set(product((0, 20), range(4)))
    assert not has_shortcut(bay) and has_shortcut(bay | set(product(range(2, 19, 2), (1, 2, 3))))


def test_the_combs_spine_stands_where_the_carry_is_about_least():
    grid = grid_of(set(product(range(60), repeat=2)), 60)
    carry = prog.Carry(grid, grid.acorns)
    best = min(range(59), key=lambda x: carry.steps(grid.cell(x, 30), 60))
    pile = grid.ground(prog.fallback_plan(grid, grid.cell(0, 0), 60).route)
    x, _ = grid.xy(next(prog.flood_roots(grid, pile)))
    assert best > 5 and abs(x - best) <= 1


def test_a_yard_beyond_repair_spends_its_search_on_the_combs_route(monkeypatch, capfd):
    monkeypatch.setattr(prog, "MAX_DEPTH", 40)
    for step in "greedy_plan", "repair_once", "anneal_route":
        monkeypatch.setattr(prog, step, lambda *_: pytest.fail("a draft was worked on"))
    text = generate.contest_yard(60, 0.4)
    comb = solved(text, time_limit=0)
    assert "--any-depth" in capfd.readouterr().err
    assert solved(text, iterations=3000) < comb
    monkeypatch.setattr(prog, "MAX_FINAL_STOPS", 100)
    assert solved(text, iterations=3000) == comb


@pytest.mark.parametrize("size", [600, 1000])
@pytest.mark.slow
def test_the_organisers_widest_yards_end_shallow(size):
    text = generate.contest_yard(size, 0.4)
    commands = prog.solve(prog.parse_yard(text), time_limit=0)
    end = judge.replay(judge.parse(text.encode()), commands)
    piles, depth, _ = judge.tally(end)
    assert (piles, end.holding, end.wasted) == (1, False, 0)
    assert depth <= 990 and end.operations < 25_000_000
