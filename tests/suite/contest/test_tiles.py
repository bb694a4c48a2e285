"""Tiles: whatever each core does with its own, the joined plan is sound."""

from functools import partial
from itertools import product
from unittest import mock

from hypothesis import given
from hypothesis import strategies as st

import generate
import prog
from helpers import (
    first_plan,
    planning_for,
    plans_with_draft,
    sample,
    seeds,
    untidy_yards,
    walked,
)


@given(untidy_yards, st.integers(1, 6), seeds)
def test_tiles_searched_apart_still_make_one_pile(text, count, seed):
    (grid, plan), rng = first_plan(text), prog.Rng(seed)
    tiles = prog.cut_into_tiles(grid, plan.route, count, rng)
    assert prog.join_tiles(grid, tiles, list(map(prog.unchanged_strands, tiles)), rng) == plan
    results = [
        prog.anneal_tile(tile, prog.CoolingSchedule(4, 2), rng, prog.Budget(iterations=200))
        for tile in tiles
    ]
    cost, route = prog.join_tiles(grid, tiles, results, rng)
    assert walked(text, grid, route) == cost


def test_a_tile_may_join_its_crossings_in_new_ways():
    grid, plan = first_plan(sample("thrown-050"))
    tile = prog.cut_into_tiles(grid, plan.route, 4, prog.Rng(0))[0]
    old = {frozenset(strand.ends) for strand in prog.unchanged_strands(tile)}
    strands = prog.anneal_tile(
        tile, prog.CoolingSchedule(2, 1), prog.Rng(0), prog.Budget(iterations=2000)
    )
    new = {frozenset(strand.ends) for strand in strands if strand.ends}
    assert new != old and frozenset.union(*new) == frozenset.union(*old)


def test_cores_that_compete_on_one_route_go_on_from_the_shortest_result(monkeypatch):
    def join_tiles(*arguments, join_tiles=prog.join_tiles):
        rivals.append(join_tiles(*arguments))
        return rivals[-1]

    (grid, plan), rivals = first_plan(sample("thrown-025")), []
    monkeypatch.setattr(prog, "join_tiles", join_tiles)
    job = partial(prog.anneal_tile, schedule=prog.CoolingSchedule(2, 1))
    kept = prog.run_epoch(grid, plan, 1, job, planning_for(4), prog.Budget(iterations=800))
    costs = [rival.cost for rival in rivals]
    assert len(costs) == 4 and kept.cost == min(costs) < max(costs)


def epochs_on(size, cores, iterations=900_000):
    """Return a thrown yard's grid and greedy plan, and each epoch's plan and count of tiles."""
    plans = plans_with_draft(generate.contest_yard(size, 0.4))
    greedy = plans.draft
    with mock.patch.object(prog, "run_epoch", return_value=greedy) as run_epoch:
        prog.anneal_route(plans, planning_for(cores), prog.Budget(iterations=cores * iterations))
    return plans.grid, greedy, [call.args[1:3] for call in run_epoch.call_args_list]


def test_a_route_with_time_for_less_than_an_iteration_to_each_stop_is_set_up_only_once():
    _, greedy, epochs = epochs_on(50, 2, iterations=200)
    assert 400 < len(greedy.route) < 800 and len(epochs) == 1


def test_the_greedy_routes_longest_walks_are_gone_before_it_is_cut_into_tiles():
    def longest_walk(plan):
        return max(map(grid.distance, plan.route[2::2], plan.route[3::2]))

    grid, greedy, [(plan, _), *_] = epochs_on(100, 4)
    assert 3 * longest_walk(plan) < longest_walk(greedy)


def test_no_part_of_the_yard_is_nearly_always_on_a_border():
    grid, rng = prog.Grid([bytes(200)] * 200), prog.Rng(0)
    cells = [grid.cell(rng.below(200), rng.below(200)) for _ in range(3000)]
    cuts = [[box for box, _ in prog.partition(grid, cells, 16, rng)] for _ in range(100)]

    def is_well_inside(box, x, y):
        return box.west + 3 <= x < box.east - 3 and box.north + 3 <= y < box.south - 3

    for x, y in product(range(25, 200, 25), repeat=2):
        assert sum(is_well_inside(box, x, y) for boxes in cuts for box in boxes) > 50
