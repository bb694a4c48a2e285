"""What the moves are for: how far each goes uphill, and that each choice of a best is the best."""

import math
from itertools import islice, product, repeat
from statistics import mean

import pytest

import prog
from helpers import drawn, first_plan, legs_of, moves_on, sample, tour_cost
from moves import MOVES


class Fixed(prog.Rng):
    """A generator whose thresholds are all the same. It notes the temperatures asked for."""

    def fix(self, threshold):
        self.temperatures = set()
        self.fixed = threshold
        return self

    def threshold(self, temperature):
        self.temperatures.add(temperature)
        return self.fixed

    def thresholds(self, temperature):
        return repeat(self.threshold(temperature))


def moves_with(rng):
    grid, plan = first_plan(sample("thrown-025"))
    return prog.Moves(prog.whole_yard_tile(grid, plan.route), rng)


@pytest.mark.parametrize("threshold", [0, 2, 4])
@pytest.mark.parametrize("move", MOVES)
def test_a_move_goes_uphill_by_as_much_as_its_threshold_and_by_no_more(move, threshold):
    moves = moves_with(Fixed(0).fix(threshold))
    rises = set()
    cost = tour_cost(moves)
    for tries in range(20_000):
        getattr(moves, move)([moves.rng.pick(list(moves.tour.picks)) + tries % 2], 3)
        if tries > 600 and threshold in rises and min(rises) < 0:
            break
        before, cost = cost, tour_cost(moves)
        rises.add(cost - before)
    assert max(rises) == threshold and min(rises) < 0


@pytest.mark.parametrize("move", MOVES)
def test_a_moves_thresholds_follow_the_temperature_of_the_sweep(move, monkeypatch):
    for other in MOVES.keys() - {move}:
        monkeypatch.setattr(prog.Moves, other, lambda *_: None)
    drawn_at = []
    for temperature in 1, 2:
        moves = moves_with(Fixed(0).fix(0))
        for _ in range(5):
            moves.sweep(list(moves.tour.picks), temperature, prog.Budget())
        drawn_at.append(max(moves.rng.temperatures))
    assert drawn_at[1] == pytest.approx(2 * drawn_at[0]) and drawn_at[0] > 0


@pytest.mark.parametrize("temperature, rise", [(0.5, 1), (1, 1), (1, 2), (3, 4)])
def test_thresholds_accept_a_rise_by_the_metropolis_rule(temperature, rise):
    rng = prog.Rng(0)
    one_by_one = [rng.threshold(temperature) for _ in range(5000)]
    for thresholds in one_by_one, islice(rng.thresholds(temperature), 5000):
        accepted = mean(threshold >= rise for threshold in thresholds)
        assert accepted == pytest.approx(math.exp(-rise / temperature), abs=0.02)


def test_a_sweep_tries_both_legs_of_every_pick():
    moves, tried = moves_with(prog.Rng(0)), set()
    for move in MOVES:
        setattr(moves, move, lambda legs, _: tried.update(legs))
    for _ in range(20):
        moves.sweep(list(moves.tour.picks), 1, prog.Budget())
    assert tried == set(legs_of(moves))


def test_two_opt_splits_off_no_subtour_that_is_short_for_its_temperature():
    moves = moves_with(Fixed(0).fix(4))
    for _ in range(5):
        moves.two_opt(legs_of(moves), 0.01)
    assert len(moves.tour.strands()) == 1


def route_by(at, marks):
    return [at[mark] for mark in marks]


@pytest.mark.parametrize("order", ["sAaBbCc", "sCcBbAa", "sBbAaCc"])
@pytest.mark.parametrize("seed", range(3))
def test_a_new_bridge_replaces_the_most_expensive_trip_on_its_loop(order, seed):
    grid, at = drawn("""
        ...A.......
        .11a1......
        .1s.1......
        .n..1......
        .1..1111111
        .1..b.....B
        .1c11......
        .C.........
    """)
    moves = moves_on(grid, route_by(at, order), seed)
    moves.tour.flip(at["n"])
    leg = moves.most_expensive_on_loop([at["n"]])
    savings = list(map(moves.tour.saving, legs_of(moves)))
    assert moves.tour.saving(leg) >= max(savings) - prog.NOISE > min(savings)


@pytest.mark.parametrize(
    "picture, order, chosen",
    [
        ("..A..... .1a1.... .n.1.... .1b1.... ........ ..Bs....", "sBbAa", "a"),
        ("..A..... .1a11... .n..1... .1bc1... ..BC.... ...s....", "sCcBbAa", "bc"),
    ],
    ids=["an acorn that can stay at home", "a bridge of two holes"],
)
def test_between_trips_that_save_the_same_a_bridge_replaces_the_one_that_frees_more(
    picture, order, chosen
):
    grid, at = drawn(picture)
    for seed in range(5):
        moves = moves_on(grid, route_by(at, order), seed)
        moves.tour.flip(at["n"])
        moves.tour.saving = lambda _: 10
        # A trip is a pick with the drop before it or after it. Here only the latter may go.
        moves.tour.can_cancel = lambda leg: leg % 2 == 0
        leg = moves.most_expensive_on_loop([at["n"]])
        assert moves.at[moves.go[leg]] in route_by(at, chosen)


def test_a_new_bridge_over_a_picked_stack_cancels_that_pick_and_a_lost_hole_its_drop():
    grid, at = drawn("s1a1b1 ...... .A..B.")
    for mark in "Ab":
        moves = moves_on(grid, route_by(at, "sAaBb"))
        moves.tour.flip(at[mark])
        for _ in range(20):  # Each try takes a random neighbour, which may be unable to go.
            moves.cancel_stops_on(at[mark])
        assert moves.has[at[mark]] == (moves.heights[at[mark]] > 0) and moves.tour.edits


def test_replacing_a_bridge_cancels_the_stops_on_all_its_cells_before_it_adds_trips():
    def recreate(flipped, threshold):
        lost.extend(cell for cell in flipped if not moves.has[cell])
        stranded.extend(cell for cell in flipped if not moves.has[cell] and moves.heights[cell])
        moves.tour.undo()

    moves, lost, stranded = moves_with(Fixed(0).fix(4)), [], []
    moves.recreate = recreate
    moves.replace_bridge(legs_of(moves) * 20, 1)
    assert len(stranded) < 0.1 * len(lost)


def test_a_ruin_takes_one_trip_or_several_in_a_row():
    def recreate(*_):
        sizes.add(len(moves.tour.edits))
        moves.tour.undo()

    moves, sizes = moves_with(prog.Rng(0)), set()
    moves.recreate = recreate
    moves.ruin_and_recreate(legs_of(moves), 1)
    assert sizes >= {1, 2, 3}


def test_the_holes_on_a_loop_leave_out_its_dead_ends_and_the_new_bridge():
    grid, at = drawn("""
        11a1...
        1..1d12
        n..1...
        1b11...
        A.B.D.s
    """)
    moves = moves_on(grid, route_by(at, "sAaBbDd"))
    moves.tour.flip(at["n"])
    assert moves.holes_on_loop([at["n"]]).keys() == {at["a"], at["b"]}


@pytest.fixture
def long_bridge():
    """Return a search whose bridge has three holes, where one (n) would do, and its cells."""
    grid, at = drawn("""
        1abc3
        1...1
        11n12
        s....
    """)
    return moves_on(grid, route_by(at, "s3a3b2c")), at


def test_an_old_bridge_goes_with_all_its_holes(long_bridge):
    moves, at = long_bridge
    moves.tour.flip(at["n"])
    moves.remove_with_dead_ends(at["b"], [at["n"]])
    assert sorted(moves.tour.flips) == sorted(route_by(at, "abcn"))


def test_a_short_bridge_replaces_a_long_one_in_the_cold(long_bridge):
    moves, at = long_bridge
    moves.bridge_sites = lambda _: [at["n"]] * 20
    moves.replace_bridge([], 0)
    assert moves.has[at["n"]] and len(moves.tour.drops) < 3


def test_a_pick_may_take_an_acorn_out_of_a_loop():
    grid, at = drawn("""
        111s......
        1.1a111112
        111.......
    """)
    moves = moves_on(grid, route_by(at, "s2a"))
    moves.change_pick(legs_of(moves) * 500, 0)
    assert all(moves.at[pick] % grid.stride < 3 for pick in moves.tour.picks)


def test_cancelling_a_trip_has_a_penalty_only_if_its_acorn_would_be_a_stray():
    grid, at = drawn("s1a1b1 .A.... ...... .....B")
    moves = moves_on(grid, route_by(at, "sAaBb"))
    assert [moves.stray_penalty(pick) > 0 for pick in moves.tour.picks] == [False, True]


@pytest.mark.parametrize("is_hole", [True, False])
def test_a_new_trip_gets_the_leg_and_the_partner_that_add_the_fewest_steps(is_hole):
    def score(port, partner):
        pick, drop = (partner, cell) if is_hole else (cell, partner)
        way = [moves.at[port], pick, drop, moves.at[moves.go[port]]]
        steps = sum(moves.dist[a - b] for a, b in zip(way, way[1:]))
        return steps - moves.tour.length(port) + partners[partner]

    moves = moves_with(prog.Rng(0))
    for cell in list(moves.tour.drops.values())[:30]:
        partners = {other: 3 * moves.random() for other in moves.sources[cell]}
        drops = moves.near(cell if is_hole else next(iter(partners)))
        choices = product([drop + side for drop in drops for side in (0, 1)], partners)
        best = moves.cheapest_insertion(cell, list(partners.items()), is_hole, math.inf)
        assert score(*best) == pytest.approx(min(score(*choice) for choice in choices))


def test_a_hole_prefers_a_stray_and_a_stray_prefers_a_hole():
    grid, at = drawn("s21h12 ...... ...S..")
    moves = moves_on(grid, route_by(at, "sSh"))
    moves.tour.cancel(2)
    damaged = route_by(at, "Sh")
    suppliers, receivers = moves.suppliers(at["h"], damaged), moves.receivers(at["S"], damaged)
    for partners, best in (suppliers, "S"), (receivers, "h"):
        others = [penalty for cell, penalty in partners if cell != at[best]]
        bonus = mean(others) - dict(partners)[at[best]]
        assert bonus > prog.TRIP_COST - prog.NOISE


def test_a_holes_sources_are_the_nearest_stacks():
    grid, _ = first_plan(sample("thrown-025"))
    sources = prog.Sources(grid)
    for cell in grid.stacks():
        found = [grid.distance(cell, stack) for stack in sources[cell]]
        distances = sorted(grid.distance(cell, stack) for stack in grid.stacks())
        assert found == distances[: len(found)] and 2 * len(found) > prog.SOURCES


def test_a_drop_is_listed_near_every_cell_within_its_reach():
    moves = moves_with(prog.Rng(0))
    tour, grid = moves.tour, moves.grid
    for cell in grid.stacks():
        close = {drop for drop in tour.drops if grid.distance(cell, tour.at[drop]) < tour.reach / 2}
        assert close <= set(moves.near(cell))


def test_patching_trips_into_a_route_costs_little_more_than_their_own_round_trips():
    grid, plan = first_plan(sample("thrown-050"))
    trips = prog.trips_of(plan.route)
    patched = prog.patched_plan(grid, plan.route[0], trips, prog.Rng(0), prog.Budget())
    assert patched.cost < 1.3 * 2 * prog.estimate_of(grid, trips)
