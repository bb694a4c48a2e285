"""The route search's insides: whatever a move does, the books balance and the pile holds."""

import gc
import inspect
import weakref
from collections import Counter
from unittest import mock

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import generate
import judge
import prog
from helpers import SMALL, first_plan, operations, sample, untidy_yards

MOVES = [  # Every method that takes a stop and a heat is a move, so a new one is tested at once.
    name
    for name, method in inspect.getmembers(prog.Moves, inspect.isfunction)
    if list(inspect.signature(method).parameters) == ["self", "stop", "heat"]
]


def shake(text, names, seed, steps):
    """Make random moves, check everything after each, and return how many changed the route."""
    (grid, (_, route)), rng, changes = first_plan(text), prog.Rng(seed), 0
    moves = prog.Moves(prog.Tile(grid, {0: route}), rng)
    for _ in range(steps):
        name, stops = rng.pick(names), list(moves.tour.stops(moves.tour.heads[0]))
        getattr(moves, name)(rng.pick(stops), 3)
        before, route = route, moves.tour.pieces()[0]
        changes += route != before
        commands = prog.spell(grid, route)
        assert operations(text, commands) == moves.tour.cost
        pile = judge.replay(judge.parse(text.encode()), commands).acorns
        assert {grid.xy(cell) for cell, has in enumerate(moves.pile.has) if has} == set(pile)
        assert all(grid.acorns[cell] >= picks for cell, picks in Counter(route[1::2]).items())
        assert route[0] == before[0]
        assert_books_balance(moves.tour)
    return changes


def assert_books_balance(tour):
    """No trial is left open, and the neighbours' lists hold just the route's stops."""
    assert tour.edits == tour.flips == []
    listed = Counter(stop for stops in tour.neighbours.lists.values() for stop in stops)
    assert listed == dict.fromkeys(tour.all_stops(), len(tour.neighbours.around))
    assert all(stop in tour.neighbours.near(stop.cell, stop.is_pick) for stop in tour.all_stops())


@settings(max_examples=60)
@given(untidy_yards, st.integers(0, 2**32))
def test_any_run_of_moves_keeps_the_cost_true_and_the_pile_whole(text, seed):
    shake(text, MOVES, seed, 80)


@pytest.mark.parametrize("move", MOVES)
def test_each_move_does_something(move):
    assert shake(sample("dense-012"), [move], 0, 300) > 0


@pytest.mark.parametrize("move", MOVES)
def test_a_sweep_tries_each_move(move):
    grid, plan = first_plan(sample("dense-012"))
    moves = prog.Moves(prog.Tile(grid, {0: plan.route}), prog.Rng(0))
    with mock.patch.object(moves, move) as spy:
        moves.sweep(list(moves.tour.all_stops()), 1, 1, prog.Budget())
    assert spy.called


@pytest.mark.parametrize("move", MOVES)
def test_a_move_draws_its_luck_from_the_rng_alone(move):
    grid, plan = first_plan(sample("dense-025"))
    rivals = [prog.Moves(prog.Tile(grid, {0: plan.route}), prog.Rng(0)) for _ in range(3)]
    for moves in rivals:
        for stop in list(moves.tour.all_stops()) * 5:
            if stop.next is not stop:
                getattr(moves, move)(stop, 3)
    assert len({tuple(moves.tour.pieces()[0]) for moves in rivals}) == 1


def test_a_trial_may_cancel_stops_and_put_the_same_ones_back():
    grid, plan = first_plan(sample("dense-012"))
    tour = prog.Tour(prog.Tile(grid, {0: plan.route}), prog.Rng(0))
    start, pick, drop, *_ = tour.all_stops()
    tour.edit(start, pick, drop)
    tour.edit(start, pick, drop)
    tour.keep()
    assert tour.pieces()[0] == plan.route
    assert_books_balance(tour)


def test_a_search_frees_its_tables_as_it_ends(monkeypatch):
    def watched_tour(*arguments, make=prog.Tour):
        tour = make(*arguments)
        watches.append(weakref.ref(tour))
        return tour

    (grid, plan), watches = first_plan(sample("mixed-012")), []
    monkeypatch.setattr(prog, "Tour", watched_tour)
    tile = prog.Tile(grid, {0: plan.route})
    gc.disable()
    try:
        prog.anneal(tile, prog.Cooling(3, 1, 2), prog.Rng(0), prog.Budget(visits=200))
        assert [watch() for watch in watches] == [None]
    finally:
        gc.enable()


def test_long_walks_along_the_edge_count_as_work(monkeypatch):
    ones = {(x, y): 1 for x in range(40) for y in range(40) if x != y}
    yard = prog.parse_yard(generate.yard_text(40, ones, (0, 0)))
    steps = Counter()

    class Turns(list):
        def __getitem__(self, ring):
            steps["taken"] += 1
            return super().__getitem__(ring)

    monkeypatch.setattr(prog, "TURNS", Turns(prog.TURNS))
    prog.solve(yard, iterations=2000, jobs=1)
    assert 0 < steps["taken"] <= 1.2 * 2000 * prog.STEPS_PER_VISIT


def test_a_long_leg_finds_a_neighbour_that_is_too_far_for_a_plain_reversal():
    stacks = {(x, y): 2 for x in (10, 30, 50) for y in range(0, 12, 2)}
    grid, _ = first_plan(generate.yard_text(60, stacks, (0, 0)))

    def column(x):
        return [grid.cell(x, y) for y in range(12)]

    crossed = [grid.cell(0, 0), *column(30)[:-1], *column(10), *column(50)[:-1]]

    def cost_after(move):
        moves = prog.Moves(prog.Tile(grid, {0: crossed}), prog.Rng(0))
        for stop in list(moves.tour.all_stops()) * 50:
            getattr(moves, move)(stop, 0)
        return moves.tour.cost

    assert cost_after("untangle") <= cost_after("reverse") - 20


def test_a_pile_of_one_cell_grows_by_a_shifted_drop():
    grid, _ = first_plan(generate.yard_text(5, {(0, 0): 2, (4, 0): 1}, (4, 1)))
    route = [grid.cell(4, 1), grid.cell(4, 0), grid.cell(0, 0)]
    moves = prog.Moves(prog.Tile(grid, {0: route}), prog.Rng(0))
    moves.shift(moves.tour.heads[0].next.next, 0)
    assert prog.spell(grid, moves.tour.pieces()[0]) == "NPWWWD"


@settings(max_examples=60)
@given(untidy_yards)
def test_a_cell_is_loose_exactly_when_the_pile_holds_without_it(text):
    grid, plan = first_plan(text)
    pile = prog.Tour(prog.Tile(grid, {0: plan.route}), prog.Rng(0)).pile
    cells = {cell for cell, has in enumerate(pile.has) if has}
    for cell in cells if len(cells) > 1 else ():
        rest = cells - {cell}
        assert pile.is_loose(cell, 10**6) == (len(prog.flood(grid, rest, min(rest))) == len(rest))


@settings(max_examples=60)
@given(untidy_yards, st.integers(1, 6), st.sampled_from([0, prog.MAX_VIEW]), st.integers(0, 2**32))
def test_tiles_searched_apart_still_make_one_pile(text, count, view, seed):
    grid, plan = first_plan(text)
    with mock.patch.object(prog, "MAX_VIEW", view):
        tiling = prog.cut(grid, plan.route, count, prog.Rng(seed))
    assert prog.glue(grid, tiling) == plan
    for tile in tiling.tiles():
        tile.pieces.update(
            prog.anneal(tile, prog.Cooling(4, 2, 4), prog.Rng(seed), prog.Budget(visits=200))
        )
    cost, route = prog.glue(grid, tiling)
    assert operations(text, prog.spell(grid, route)) == cost


def test_one_tile_reverses_stretches_that_pass_through_the_others():
    text = sample("thrown-025")
    grid, plan = first_plan(text)
    tiling = prog.cut(grid, plan.route, 3, prog.Rng(0))
    for tile in tiling.tiles():
        tile.pieces.update(
            prog.anneal(tile, prog.Cooling(2, 1, 2), prog.Rng(0), prog.Budget(visits=2000))
        )
    marks = [~mark for mark in tiling.overseer.pieces[0] if mark < 0]
    assert marks != sorted(marks)
    assert sorted(marks) == [
        at for at, cell in enumerate(plan.route) if cell in tiling.overseer.foreign
    ]
    cost, route = prog.glue(grid, tiling)
    assert operations(text, prog.spell(grid, route)) == cost


@given(untidy_yards, st.sampled_from([prog.tree_trips, prog.comb_trips]), st.integers(0, 2**32))
def test_every_kind_of_first_plan_makes_one_pile(text, kind, seed):
    grid, greedy = first_plan(text)
    cost, route = prog.first_plan(grid, greedy.route[0], kind, prog.Rng(seed), prog.Budget())
    assert operations(text, prog.spell(grid, route)) == cost


def test_the_final_check_spots_each_kind_of_flaw():
    grid, (_, route) = first_plan(SMALL)
    pile, bare, beyond = route[-1], grid.cell(4, 4), grid.cell(-1, 0)
    for flawed, flaw in [
        (route[:1], "several piles"),
        ([*route, pile], "full paws"),
        ([*route, bare, bare], "bare ground"),
        ([*route, pile, beyond, beyond, pile], "beyond the fence"),
    ]:
        with pytest.raises(ValueError, match=flaw):
            prog.spell(grid, flawed)
