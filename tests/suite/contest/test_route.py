"""The route search's insides: whatever a move does, the books balance and the pile holds."""

import gc
import weakref
from collections import Counter
from unittest import mock

import pytest
from hypothesis import Phase, given
from hypothesis import strategies as st

import generate
import moves as moves_tool
import prog
from helpers import (
    cost_of,
    examples,
    first_plan,
    grid_of,
    legs_of,
    moves_on,
    sample,
    seeds,
    solved,
    tally_of,
    tour_cost,
    untidy_yards,
    walked,
)

MOVES = list(moves_tool.MOVES)


def current_plan(moves):
    """Return the plan that a search of a whole yard has come to."""
    tile = prog.whole_yard_tile(moves.grid, [])
    with mock.patch.object(prog, "without_idle_stops", list):  # The books count those too.
        return prog.join_tiles(moves.grid, [tile], [moves.tour.strands()], prog.Rng(0))


def shake(text, names, seed, steps, temperature=3):
    """Make random moves, check every rule after each, and return how many changed the route."""
    (grid, (_, route)), rng, changes = first_plan(text), prog.Rng(seed), 0
    moves = moves_on(grid, route, seed)
    for _ in range(steps):
        name = rng.pick(names)
        getattr(moves, name)([rng.pick(legs_of(moves))], temperature)
        if rule := broken_rule(moves):
            pytest.fail(f"the move `{name}` broke a rule: {rule}", pytrace=False)
        before, (cost, route) = route, current_plan(moves)
        changes += route != before
        assert walked(text, grid, route) == cost and route[0] == before[0]
    return changes


def broken_rule(moves):
    """Return the first rule of `Moves` that no longer holds, if any."""
    tour, grid = moves.tour, moves.grid
    if tour.edits or tour.flips or tour.cost_change:
        return "end each trial with `keep` or `undo`"
    ports = [stop + side for stop in [*tour.picks, *tour.drops] for side in (0, 1)]
    for port in ports:  # This comes first, since a walk along broken legs may never end.
        far = tour.go[port] ^ 1
        if tour.go[far] ^ 1 != port or far & prog.PICK == port & prog.PICK:
            return "each leg must join a pick to a drop, and lead both ways"
    if any(tour.go[port] != port for stops in tour.unused for port in stops):
        return "a cancelled stop must stay out of the route"
    route = current_plan(moves).route
    ports_agree = all(tour.at[port] == tour.at[port ^ 1] for port in ports)
    if not ports_agree or not tables_match(tour, route):
        return "change the route only through the tour's methods"
    if min(tour.unpicked) < 0:
        return "pick only what is `unpicked`"
    if bytearray(moves.pile.has) != grid.ground(route):
        return "the pile must have exactly the cells whose height is above 0"
    if grid.count_piles(route) > 1:
        return "a cell may join only if it has an arm, and leave only if the pile holds without it"
    return prog.find_flaw(grid, route)


def tables_match(tour, route):
    """Do the tour's tables hold just the route's stops?"""
    picks, drops = Counter(route[1::2]), Counter(route[2::2])
    listed = Counter(drop for drops in tour.neighbours.lists for drop in drops)
    cells = [*tour.grid.stacks(), *drops]
    return (
        Counter(tour.at[pick] for pick in tour.picks) == picks
        and Counter(tour.at[drop] for drop in tour.drops) == drops
        and listed == dict.fromkeys(tour.drops, len(tour.neighbours.around))
        and all(drop in tour.neighbours.near(cell) for drop, cell in tour.drops.items())
        and all(tour.unpicked[cell] == tour.grid.acorns[cell] - picks[cell] for cell in cells)
        and all(tour.heights[cell] == tour.unpicked[cell] + drops[cell] for cell in cells)
    )


@examples(0.6, phases=[Phase.generate])  # Shrinking the yard would take a minute.
@given(untidy_yards, seeds)
def test_any_run_of_moves_keeps_the_books_true_and_the_pile_whole(text, seed):
    shake(text, MOVES, seed, 80)


def forget_the_trial(moves, leg):
    if moves.tour.can_cancel(leg):
        moves.tour.cancel(leg)


def link_one_way(moves, leg):
    moves.go[leg] = moves.go[leg ^ 1]


def bypass_the_tour(moves, leg):
    moves.at[leg] += 1


def pick_bare_ground(moves, leg):
    moves.tour.move_pick(leg & ~1, moves.at[0])


def forget_the_pile(moves, leg):
    moves.tour.move_drop(moves.go[leg] & ~1, moves.at[0])


def cut_the_pile(moves, leg):
    drop = moves.go[leg] & ~1
    cell = moves.at[drop]
    moves.tour.move_drop(drop, next(other for other in moves.grid.stacks() if moves.has[other]))
    if not moves.heights[cell]:
        moves.pile.flip(cell)


@pytest.mark.parametrize(
    "slip, rule",
    [
        (forget_the_trial, "end each trial"),
        (link_one_way, "each leg must join"),
        (bypass_the_tour, "change the route only through"),
        (pick_bare_ground, "pick only what"),
        (forget_the_pile, "the pile must have exactly"),
        (cut_the_pile, "a cell may join only"),
    ],
)
def test_a_slip_in_a_new_move_is_named_with_its_rule(slip, rule, monkeypatch):
    monkeypatch.setattr(prog.Moves, "mine", lambda self, legs, _: slip(self, *legs), raising=False)
    with pytest.raises(pytest.fail.Exception, match=f"the move `mine` broke a rule: {rule}"):
        shake(sample("thrown-012"), ["mine"], 0, 20)


@pytest.mark.parametrize("move", MOVES)
def test_a_move_skips_a_leg_that_an_earlier_try_has_cancelled(move):
    grid, plan = first_plan(sample("thrown-025"))
    moves = moves_on(grid, plan.route)
    legs = legs_of(moves)
    moves.ruin_and_recreate(legs * 3, 0)
    cancelled = sorted(set(legs) - set(legs_of(moves)))
    assert cancelled
    for leg in cancelled * 10:
        getattr(moves, move)([leg], 9)
        if rule := broken_rule(moves):
            pytest.fail(f"`{move}` must skip a leg that has been cancelled: {rule}", pytrace=False)


@pytest.mark.parametrize("move", MOVES)
def test_each_move_does_something(move):
    assert any(shake(sample("thrown-012"), [move], seed, 100) for seed in range(9))


@pytest.mark.parametrize("move", MOVES)
def test_a_move_costs_nothing_at_a_temperature_near_zero(move):
    grid, plan = first_plan(sample("thrown-025"))
    moves = moves_on(grid, plan.route)
    costs = [plan.cost]
    for _ in range(10):
        getattr(moves, move)(legs_of(moves), 1e-3)
        costs.append(tour_cost(moves))
    assert costs == sorted(costs, reverse=True)
    assert costs[-1] < costs[0]


@pytest.mark.parametrize("move", MOVES)
def test_a_sweep_tries_each_move(move):
    grid, plan = first_plan(sample("thrown-025"))
    moves = moves_on(grid, plan.route)
    with mock.patch.object(moves, move) as spy:
        moves.sweep(list(moves.tour.picks), 1, prog.Budget())
    assert spy.call_args.args[0]


@pytest.mark.parametrize("move", MOVES)
def test_a_move_draws_its_randomness_from_the_rng_alone(move):
    grid, plan = first_plan(sample("dense-025"))
    rivals = [moves_on(grid, plan.route) for _ in range(3)]
    for moves in rivals * 5:
        getattr(moves, move)(legs_of(moves), 3)
    assert len({tuple(current_plan(moves).route) for moves in rivals}) == 1


def test_what_is_submitted_runs_on_a_small_twin_with_tiles_workers_and_a_repair(monkeypatch, capfd):
    text = generate.contest_yard(70, 0.4)
    monkeypatch.setattr(prog, "MAX_DEPTH", 160)
    monkeypatch.setattr(prog.Pool, "fit_to_host", lambda pool, *_: setattr(pool, "processes", 2))
    monkeypatch.setattr(prog, "count_cores", lambda: 2)
    greedy = solved(text, time_limit=0)
    for name in "crop_tile", "repair_once", "start_worker":
        monkeypatch.setattr(prog, name, mock.Mock(wraps=getattr(prog, name)))
    assert solved(text, iterations=10_000, jobs=2) < 0.8 * greedy
    assert prog.crop_tile.called and prog.start_worker.called and prog.repair_once.call_count > 1
    assert capfd.readouterr().err == ""


@pytest.mark.parametrize("name, is_bold", [("nonogram-045", True), ("thrown-100", False)])
def test_bridges_are_straight_and_only_a_small_route_tries_longer_ones(name, is_bold):
    grid, plan = first_plan(sample(name))
    moves = moves_on(grid, plan.route)
    moves.effort = 1
    bridges = list(map(moves.straight_bridge, moves.bridge_sites(legs_of(moves) * 200)))
    boost = prog.SMALL_ROUTE_BOOST if is_bold else 1
    assert max(map(len, bridges)) == round(prog.BRIDGE_SPAN * boost)
    assert all(len({a - b for a, b in zip(bridge, bridge[1:])}) <= 1 for bridge in bridges)


def test_a_trial_that_is_undone_leaves_no_trace():
    grid, plan = first_plan(sample("dense-012"))
    moves = moves_on(grid, plan.route)
    tour, (start, pick, drop, *_) = moves.tour, plan.route
    saving = plan.cost - cost_of(grid, [start, *plan.route[3:]])
    tour.cancel(2)
    assert tour.cost_change == -saving
    tour.insert(0, pick, drop)
    assert tour.cost_change == 0
    tour.undo()
    assert current_plan(moves) == plan
    assert broken_rule(moves) is None


def test_a_search_frees_its_tables_as_it_ends(monkeypatch):
    def watched_moves(*arguments, make=prog.Moves):
        moves = make(*arguments)
        watches.append(weakref.ref(moves.tour))
        return moves

    (grid, plan), watches = first_plan(sample("mixed-012")), []
    monkeypatch.setattr(prog, "Moves", watched_moves)
    tile = prog.whole_yard_tile(grid, plan.route)
    gc.disable()
    try:
        prog.anneal_tile(tile, prog.CoolingSchedule(3, 1), prog.Rng(0), prog.Budget(iterations=200))
        assert [watch() for watch in watches] == [None]
    finally:
        gc.enable()


def test_long_walks_along_the_edge_count_as_work():
    grid, plan = first_plan(sample("mixed-012"))
    moves, budget = moves_on(grid, plan.route), prog.Budget()

    def long_walk(*_):
        moves.pile.walked += 1000 * prog.STEPS_PER_ITERATION

    moves.replace_bridge = long_walk
    moves.sweep(list(moves.tour.picks), 1, budget)
    assert budget.used == 1000


def test_a_long_leg_finds_a_drop_that_is_far_from_its_pick():
    stacks = {(x, y): 2 for x in (10, 30, 50) for y in range(0, 12, 2)}
    grid, _ = first_plan(generate.yard_text(60, stacks, (0, 0)))

    def column(x):
        return [grid.cell(x, y) for y in range(12)]

    crossed = [grid.cell(0, 0), *column(30)[:-1], *column(10)[::-1], *column(50)[:-1]]
    moves = moves_on(grid, crossed)
    for _ in range(50):
        moves.two_opt(legs_of(moves), 0.2)
    # From west to east it takes 50 steps across, where the crossed route takes 90.
    assert current_plan(moves).cost <= cost_of(grid, crossed) - 40


def test_a_pile_of_one_cell_grows_by_a_shifted_drop():
    grid, _ = first_plan(generate.yard_text(5, {(0, 0): 2, (4, 0): 1}, (4, 1)))
    moves = moves_on(grid, [grid.cell(4, 1), grid.cell(4, 0), grid.cell(0, 0)])
    moves.shift_drop([2], 0)
    assert prog.commands_for(grid, current_plan(moves).route) == "NPWWWD"


@examples(0.6)
@given(untidy_yards)
def test_a_cell_can_leave_exactly_when_the_pile_holds_without_it(text):
    grid, plan = first_plan(text)
    pile = moves_on(grid, plan.route).pile
    cells = {cell for cell, has in enumerate(pile.has) if has}
    with mock.patch.object(prog, "LEAVING_WALK", 10**6):  # No walk gives up.
        for cell in cells if len(cells) > 1 else ():
            assert pile.can_leave(cell) == (tally_of(grid, cells - {cell}).piles == 1)


def two_legs_on_a_line(trips, data):
    """Return the moves for a route along one row, and two of its legs."""
    grid = prog.Grid([bytes([9] * 30)])
    moves = moves_on(grid, [grid.cell(x, 0) for x in range(2 * trips + 1)])
    legs = st.sampled_from(legs_of(moves))
    return moves, data.draw(st.lists(legs, min_size=2, max_size=2, unique=True))


@given(st.integers(2, 12), st.integers(1, 12), st.data())
def test_a_two_opt_check_finds_exactly_the_short_subtours(trips, most_trips, data):
    moves, (a, b) = two_legs_on_a_line(trips, data)
    tour = moves.tour
    first, found = tour.short_subtour(a, b, most_trips)
    tour.swap(a, b)
    strands = tour.strands()
    fewest = min((len(strand.cells) + 1) // 2 for strand in strands)  # The route has the start too.
    assert found == (fewest if len(strands) > 1 and fewest <= most_trips else 0)
    if found:
        legs = tour.legs_of_subtour(first, found)
        assert len(set(legs)) == 2 * found and legs[0] in (a, b)
        assert {tour.go[tour.go[leg]] for leg in legs} == set(legs)


@given(st.integers(2, 12), st.data())
def test_a_swap_adds_its_cost_and_a_second_one_undoes_it(trips, data):
    moves, (a, b) = two_legs_on_a_line(trips, data)
    before = list(moves.go)
    expected = tour_cost(moves) + moves.tour.swap_cost(a, b)
    moves.tour.swap(a, b)
    assert tour_cost(moves) == expected
    moves.tour.swap(a, b)
    assert moves.go == before


def settled(moves, *names):
    """Return the plan once these moves, accepting no loss, have had many tries."""
    for name in names * 40:
        getattr(moves, name)(legs_of(moves), 1e-3)
    return current_plan(moves)


@pytest.mark.parametrize("or_opt_trips, cost", [(0, 23), (prog.OR_OPT_TRIPS, 20)])
def test_two_opt_moves_a_stretch_that_no_reversal_can_place(or_opt_trips, cost, monkeypatch):
    monkeypatch.setattr(prog, "OR_OPT_TRIPS", or_opt_trips)
    grid = prog.Grid([bytes([9] * 9)] * 2)
    route = [*(grid.cell(x, 0) for x in (6, 2, 0, 1, 3, 8)), grid.cell(6, 1)]
    assert settled(moves_on(grid, route), "two_opt").cost == cost  # No order takes less than 20.


def test_a_pick_and_a_swap_gain_together_where_neither_does_alone():
    grid = prog.Grid([bytes([2, 1, 1, 1, 1, 1, 2, 2, 1])])
    route = [grid.cell(x, 0) for x in (2, 7, 8, 6, 1)]
    assert settled(moves_on(grid, route), "two_opt", "change_pick").cost == 17
    better = [grid.cell(x, 0) for x in (2, 0, 1, 6, 8)]
    assert settled(moves_on(grid, route), "change_pick_and_swap") == (14, better)


def test_a_subtour_is_patched_in_where_that_is_free():
    grid = prog.Grid([bytes(12)] * 3)
    route = [grid.cell(x, 0) for x in (0, 1, 10)]
    plan = prog.patch_subtours(grid, route, [[grid.cell(6, 0), grid.cell(4, 0)]], prog.Rng(0))
    assert plan.cost <= 10 + 2 + 4 + 2  # The route and the subtour each add a pick and a drop.
    assert (sorted(plan.route[1::2]), plan.route[0]) == ([route[1], grid.cell(4, 0)], route[0])


def test_a_long_loop_is_found_without_a_walk_round_the_whole_pile():
    ring = set(generate.border(0, 9)) - {(0, 5)}
    tail = {(x, y) for x in range(10, 60) for y in range(0, 60, 2)} | {(59, y) for y in range(60)}
    grid = grid_of(ring | (tail - {(10, y) for y in range(1, 60)}), 60)
    pile = moves_on(grid, [grid.cell(5, 5)]).pile
    pile.flip(grid.cell(0, 5))
    assert len(set(pile.walk_loop(grid.cell(0, 5), 10**6))) == 36 and pile.walked <= 128


def test_a_ruin_cancels_a_trip_that_nothing_needs():
    grid = grid_of({(x, 0) for x in range(4)}, 4)
    moves = moves_on(grid, [grid.cell(0, 1), grid.cell(3, 0), grid.cell(1, 1)])
    moves.ruin_and_recreate([2], 0)
    assert current_plan(moves).cost == 0


@pytest.mark.parametrize("loop_chance, trips", [(0, 1), (prog.LOOP_CHANCE, 0)])
def test_a_ruin_may_cancel_a_trip_that_only_closes_a_loop(loop_chance, trips, monkeypatch):
    monkeypatch.setattr(prog, "LOOP_CHANCE", loop_chance)
    grid = prog.Grid([bytes([2, 0, 1]), bytes([1, 0, 1]), bytes([1, 1, 1])])
    moves = moves_on(grid, [grid.cell(1, 1), grid.cell(0, 0), grid.cell(1, 0)])
    for _ in range(200):
        moves.ruin_and_recreate(legs_of(moves), 0)
    assert len(moves.tour.picks) == trips
