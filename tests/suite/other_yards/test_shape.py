"""The shape search's insides: whatever a step does, every acorn has a bead and the pile holds."""

from collections import Counter
from itertools import product
from unittest import mock

import pytest
from hypothesis import given
from hypothesis import strategies as st

import generate
import prog
from helpers import (
    depth_of,
    drawn,
    examples,
    first_plan,
    grid_of,
    planning_for,
    plans_with_draft,
    sample,
    seeds,
    tally_of,
    untidy_yards,
    walked,
)

STEPS = {
    "swap_homes": lambda district, temperature, rng: prog.swap_homes(
        district.grid, district.beads, temperature
    ),
    "move_loose_beads": lambda district, temperature, rng: prog.move_loose_beads(
        district, temperature
    ),
    "bend_string": lambda district, temperature, rng: prog.bend_string(district, rng),
}


def greedy_shape(text):
    grid, (_, route) = first_plan(text)
    return grid, prog.shape_of(grid, zip(route[1::2], route[2::2]))


def estimate(grid, beads):
    return sum(grid.distance(home, place) + 1 for home, place in beads if home != place)


def assert_sound(grid, beads):
    pile = {place for _, place in beads}
    assert Counter(home for home, _ in beads) == {cell: grid.acorns[cell] for cell in grid.stacks()}
    assert tally_of(grid, pile).piles == 1
    assert all(map(grid.is_inside, pile))


@given(untidy_yards, st.lists(st.sampled_from(list(STEPS)), max_size=12), seeds)
def test_any_run_of_steps_leaves_one_pile_inside_the_fence(text, names, seed):
    (grid, (_, beads)), rng = greedy_shape(text), prog.Rng(seed)
    for name in names:
        district = prog.District(grid, prog.shuffled_in_blocks(grid, beads, 20, rng))
        beads = STEPS[name](district, rng.threshold(5), rng)
        assert_sound(grid, beads)


@pytest.mark.parametrize("name", STEPS)
def test_each_step_lowers_the_estimate_of_a_greedy_pile(name):
    (grid, shape), rng = greedy_shape(sample("sparse-050")), prog.Rng(0)
    beads = shape.beads
    for _ in range(5):
        district = prog.District(grid, prog.shuffled_in_blocks(grid, beads, 20, rng))
        beads = STEPS[name](district, 0, rng)
    assert estimate(grid, beads) < shape.estimate


@given(untidy_yards, st.sampled_from(["swap_homes", "bend_string"]), seeds)
def test_at_zero_temperature_swaps_and_bends_never_raise_the_estimate(text, name, seed):
    grid, shape = greedy_shape(text)
    beads = STEPS[name](prog.District(grid, shape.beads), 0, prog.Rng(seed))
    assert estimate(grid, beads) <= shape.estimate


@pytest.mark.parametrize("threshold, is_swapped", [(1.9, False), (2, True)])
def test_homes_are_swapped_uphill_by_as_much_as_the_threshold(threshold, is_swapped):
    grid, at = drawn("AB ab")
    beads = [(at["A"], at["a"]), (at["B"], at["b"])]
    assert (prog.swap_homes(grid, beads, threshold) != beads) == is_swapped


@pytest.mark.parametrize("threshold, place", [(0.9, "a"), (1, "B")])
def test_a_loose_bead_goes_to_the_nearest_other_place_within_the_threshold(threshold, place):
    grid, at = drawn("H.aBCD")
    beads = [(at["H"], at["a"]), *((at[mark], at[mark]) for mark in "BCD")]
    assert prog.move_loose_beads(prog.District(grid, beads), threshold)[0][1] == at[place]


def test_a_lone_shape_cools_across_its_epochs_and_never_ends_worse(monkeypatch):
    def swap_homes(grid, beads, threshold):
        temperatures.append(threshold)
        homes, places = zip(*beads)
        return list(zip(homes[::-1], places))  # This spoils the shape.

    (grid, shape), temperatures = greedy_shape(sample("sparse-050")), []
    monkeypatch.setattr(prog, "swap_homes", swap_homes)
    budget = prog.Budget(iterations=3 * prog.PASSES_PER_EPOCH * prog.pass_iterations(grid.total))
    assert prog.anneal_districts(grid, shape, planning_for(1), budget) == shape
    assert temperatures == sorted(set(temperatures), reverse=True) and len(temperatures) > 9


def test_the_better_half_of_the_shapes_goes_on_in_the_race(monkeypatch):
    def anneal_new_shape(grid, kind, rng, budget):
        entrants.append(prog.shape_of(grid, kind(grid, rng, budget)))
        return entrants[-1]

    entrants = []
    monkeypatch.setattr(prog, "coarsen", lambda *_: [])
    monkeypatch.setattr(prog, "anneal_new_shape", anneal_new_shape)
    monkeypatch.setattr(prog, "run_stage", lambda grid, shapes, *_: shapes)
    plans = plans_with_draft(sample("sparse-025"))
    survivors = prog.race_shapes(plans, planning_for(2), prog.Budget(iterations=5000))
    assert len(entrants) > 3 and survivors == sorted(entrants)[: len(entrants) // 2]


@examples(0.3)
@given(st.lists(st.tuples(st.integers(0, 10), st.integers(0, 10)), min_size=3, max_size=3), seeds)
def test_a_bend_is_the_best_of_all_within_reach(points, seed):
    grid = prog.Grid([bytes(11)] * 11)
    homes = [grid.cell(*point) for point in points]
    places = [grid.cell(4, 5), grid.cell(5, 5), grid.cell(5, 6)]
    square = [y * grid.stride + x for x, y in product(range(-2, 3), repeat=2)]
    strings = [
        (a, b, c)
        for a, b, c in product(*([place + offset for offset in square] for place in places))
        if {a - b, c - b} <= {0, *grid.steps}
    ]
    least = min(estimate(grid, list(zip(homes, string))) for string in strings)
    bent = prog.bend_string(prog.District(grid, list(zip(homes, places))), prog.Rng(seed))
    assert estimate(grid, bent) == least


@given(untidy_yards, st.integers(2, 7), seeds)
def test_districts_annealed_apart_still_make_one_pile(text, count, seed):
    (grid, shape), rng = greedy_shape(text), prog.Rng(seed)
    beads = []
    for district in prog.cut_into_districts(grid, shape.beads, count, rng):
        budget = prog.Budget(iterations=len(district.beads))
        new = prog.anneal_beads(district, prog.CoolingSchedule(9, 3), rng, budget).beads
        assert district.anchors <= {place for _, place in new}
        beads += new
    assert_sound(grid, beads)


@pytest.mark.slow
def test_the_largest_district_fits_its_lanes_with_anchors_all_along_its_borders():
    largest = 4 * prog.MAX_PART  # Cuts stray from their even shares.
    assert prog.MAX_GAIN * largest * (4 * prog.MAX_SIZE + 1) < 1 << (prog.LANE - 1)
    grid, shape = greedy_shape(generate.generate("mixed", 250))
    for seed in range(5):
        parts = prog.cut_into_districts(grid, shape.beads, 1, prog.Rng(seed))
        assert max(len(district.beads) for district in parts) <= largest < grid.total
        assert max(len(district.anchors) for district in parts) <= 4 * grid.width


@given(untidy_yards, seeds)
def test_a_coarse_yards_shape_refines_to_a_sound_one(text, seed):
    grid, _ = first_plan(text)
    level, rng = prog.Coarsening(grid), prog.Rng(seed)
    assert (level.grid.width, level.grid.total) == ((grid.width + 1) // 2, grid.total // 2)
    small = prog.anneal_new_shape(level.grid, prog.tree_trips, rng, prog.Budget(iterations=50))
    assert_sound(level.grid, small.beads)
    assert_sound(grid, level.refine(small).beads)


def test_coarsening_stops_before_a_stack_outgrows_its_byte():
    block = dict.fromkeys(product(range(16), repeat=2), 9)
    grid = prog.Grid(prog.parse_yard(generate.yard_text(64, block, (60, 60))).rows)
    assert [max(level.grid.acorns) for level in prog.coarsen(grid, 10**6)] == [18, 36, 72]


@given(untidy_yards, seeds)
def test_a_shapes_plan_makes_exactly_its_picks_and_drops(text, seed):
    grid, greedy = first_plan(text)
    shape = prog.anneal_new_shape(grid, prog.comb_trips, prog.Rng(seed), prog.Budget(iterations=50))
    start = greedy.route[0]
    with mock.patch.object(prog, "without_idle_stops", list):
        cost, route = prog.patched_plan(grid, start, shape.trips(), prog.Rng(seed), prog.Budget())
    assert walked(text, grid, route) == cost
    trips = [(home, place) for home, place in shape.beads if home != place]
    assert sorted(route[1::2]) == sorted(pick for pick, _ in trips)
    assert sorted(route[2::2]) == sorted(drop for _, drop in trips)


def test_long_trips_are_routed_for_little_more_than_twice_their_estimate():
    grid, _ = first_plan(generate.generate("ring", 150))
    shape = prog.anneal_new_shape(grid, prog.tree_trips, prog.Rng(0), prog.Budget(iterations=3000))
    plan = prog.patched_plan(grid, grid.cell(0, 0), shape.trips(), prog.Rng(0), prog.Budget())
    assert plan.cost < 1.03 * 2 * shape.estimate


def test_a_shape_that_is_too_deep_races_with_the_estimate_of_its_shortcut():
    grid = grid_of(set(generate.border(0, 8)) - {(0, 1), (0, 2), (0, 3)}, 9)
    grid.max_depth = 20  # The horseshoe has 29 cells, and none to spare.
    shape = prog.shallow_shape(grid, prog.shape_of(grid, []), prog.Rng(0))
    places = {place for _, place in shape.beads}
    assert shape.estimate > 0 and depth_of(grid, places) <= 20
    assert len(shape.beads) == grid.total
