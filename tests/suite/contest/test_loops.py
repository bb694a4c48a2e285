"""Opening loops: only needless drops go, and the pile stays whole and can stay shallow."""

import pytest
from hypothesis import given

import generate
import prog
from helpers import depth_of, first_plan, grid_of, seeds, solved, tally_of, untidy_yards, walked


def annealed_hot(text, seed):
    """Return a grid and a plan whose pile is littered with loops."""
    (grid, plan), rng = first_plan(text), prog.Rng(seed)
    tile = prog.whole_yard_tile(grid, plan.route)
    strands = prog.anneal_tile(tile, prog.CoolingSchedule(9, 9), rng, prog.Budget(iterations=200))
    return grid, prog.join_tiles(grid, [tile], [strands], rng)


def cells_of(grid, plan):
    return {cell for cell, has in enumerate(grid.ground(plan.route)) if has}


@given(untidy_yards, seeds)
def test_a_cell_is_on_a_loop_exactly_when_the_pile_holds_without_it(text, seed):
    grid, plan = annealed_hot(text, seed)
    pile = prog.Pile(grid, grid.heights(prog.trips_of(plan.route)), (), prog.Rng(0))
    regions = prog.EmptyRegions(grid, grid.ground(plan.route))
    cells = cells_of(grid, plan)
    for cell in [cell for cell in sorted(cells) if prog.ARMS[pile.rings[cell]] > 1]:
        joins_arms = prog.ARMS[pile.rings[cell]] > 1
        holds = tally_of(grid, cells - {cell}).piles == 1
        assert regions.is_on_loop(pile, cell) == (joins_arms and holds)
        if holds:
            cells.remove(cell)
            pile.flip(cell)
            regions.add(cell)


@given(untidy_yards, seeds)
def test_opening_loops_leaves_one_pile_and_costs_nothing(text, seed):
    grid, plan = annealed_hot(text, seed)
    opened = prog.open_loops(grid, plan, prog.Rng(seed), prog.Budget())
    assert walked(text, grid, opened.route) == opened.cost <= plan.cost


@pytest.mark.parametrize(
    "max_depth, seconds, gap",
    [(990, 9, (1, 0)), (30, 9, (10, 9)), (30, 0, (1, 0)), (10, 9, (1, 0))],
    ids=["any cut is shallow", "only the far cut is", "no time to look", "none is"],
)
def test_a_ring_is_cut_at_the_most_expensive_drop_that_keeps_it_shallow(max_depth, seconds, gap):
    ring = set(generate.border(0, 10))
    grid = grid_of(ring - {(1, 0), (10, 9)} | {(9, 8), (5, 1)}, 11)
    grid.max_depth = max_depth
    route = [grid.cell(*point) for point in [(9, 7), (9, 8), (10, 9), (5, 1), (1, 0)]]
    opened = prog.open_loops(grid, prog.plan_of(grid, route), prog.Rng(0), prog.Budget(seconds))
    cells = cells_of(grid, opened)
    assert ring - set(map(grid.xy, cells)) == {gap} and len(opened.route) == 3
    assert (depth_of(grid, cells) <= 30) == (gap == (10, 9))


@pytest.mark.slow
def test_a_twins_loops_are_opened_and_its_pile_then_needs_no_repair(monkeypatch):
    def open_loops(grid, plan, *arguments, open_loops=prog.open_loops):
        opened = open_loops(grid, plan, *arguments)
        is_shallow = not prog.is_deeper(grid, opened.route, grid.max_depth)
        successes.append(is_shallow and opened.cost <= plan.cost - 15)
        return opened

    text, successes = generate.contest_yard(200, 0.4), []
    monkeypatch.setattr(prog, "open_loops", open_loops)
    # Now and then a pile has few loops, or stays deep, so it gets a few tries.
    assert any(solved(text, iterations=100_000, seed=seed) and successes[-1] for seed in range(4))
