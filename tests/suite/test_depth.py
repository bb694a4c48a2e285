"""The pile stays shallow enough for the organisers' judge, on every way out of the solver."""

import itertools
import math
import sys
from contextlib import suppress
from random import Random
from unittest import mock

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import generate
import judge
import prog
from helpers import SOLVER, TOOLS, operations, run, untidy_yards

seeds = st.integers(0, 2**32)
BY_HAND = {  # Each cell's depth, from a = 1.
    "a line": ["abcd"],
    "the westmost column comes before the northmost row": [".c", "ab", "b."],
    "west before east before south": ["abc..", "..d..", "gfefg", "..f.."],
    "a loop is taken the long way": ["abc", "h.d", "gfe"],
    "north comes first": [".cd", "abe", ".gf"],
    "a solid block is one snake": ["abc", "fed", "ghi"],
    "a snake that turns north": [".cd.", "abef", ".ihg"],
}
RECURSIVE_JUDGE = """
import sys
cells = set(eval(sys.stdin.read()))
def flood(x, y):
    cells.remove((x, y))
    for other in (x, y - 1), (x - 1, y), (x + 1, y), (x, y + 1):
        if other in cells:
            flood(*other)
flood(*min(cells))
print("cells left:", len(cells))
"""


def grid_of(points, size):
    return prog.Grid([bytes((x, y) in points for x in range(size)) for y in range(size)])


def final_state(text, commands):
    operations(text, commands)
    return judge.replay(judge.parse(text.encode()), commands)


@pytest.mark.parametrize("name", BY_HAND)
def test_the_flood_on_piles_worked_out_by_hand(name):
    depths = {
        (x, y): ord(letter) - ord("a") + 1
        for y, row in enumerate(BY_HAND[name])
        for x, letter in enumerate(row)
        if letter != "."
    }
    grid = grid_of(depths, 5)
    found = prog.depths_of(grid, grid.ground())
    assert {grid.xy(cell): depth for cell, depth in found.items()} == depths
    assert judge.tally(judge.State(5, dict.fromkeys(depths, 1), (4, 4))).depth == max(
        depths.values()
    )


@given(untidy_yards)
def test_a_yard_is_exempt_exactly_when_the_judge_finds_it_too_deep_as_given(text):
    grid = prog.Grid(prog.parse_yard(text).rows)
    depth = judge.tally(judge.parse(text.encode())).depth
    for limit, expected in (depth, depth), (depth - 1, math.inf):
        with mock.patch.object(prog, "MAX_DEPTH", limit):
            assert prog.depth_limit(grid) == expected


def stopped_at(name):
    """Return a way out of the solver: Ctrl-C as this function is called."""

    def way_out(yard, seed):
        record = prog.Record(yard)
        ctrl_c = mock.patch.object(prog, name, side_effect=KeyboardInterrupt)
        with ctrl_c, suppress(KeyboardInterrupt):
            prog.search(record, prog.Options(seed=seed, jobs=1, iterations=400))
        return record.commands()

    return way_out


def out_of_memory(yard, seed):
    with mock.patch.object(prog, "greedy_plan", side_effect=MemoryError):
        return prog.solve(yard, seed=seed, jobs=1)


def on_a_racing_clock(yard, seed):
    with mock.patch.object(prog, "monotonic", itertools.count(0, 10.0 ** -(seed % 4)).__next__):
        return prog.solve(yard, seed=seed, jobs=1, time_limit=3)


WAYS_OUT = {
    "the whole search": lambda yard, seed: prog.solve(yard, seed=seed, jobs=1, iterations=400),
    "the greedy plan": lambda yard, _: prog.solve(yard, time_limit=0),
    "no memory for it": out_of_memory,
    "no time": on_a_racing_clock,
    **{f"stopped at {name}": stopped_at(name) for name in ("grow_tree", "enter_plans", "finish")},
}


@pytest.mark.parametrize("way", WAYS_OUT)
@settings(max_examples=60)
@given(untidy_yards, st.integers(0, 12), seeds)
def test_every_way_out_keeps_a_small_limit(way, text, room, seed):
    limit = judge.tally(judge.parse(text.encode())).depth + room
    with mock.patch.object(prog, "MAX_DEPTH", limit):
        commands = WAYS_OUT[way](prog.parse_yard(text), seed)
    assert judge.tally(final_state(text, commands)).depth <= limit


@settings(max_examples=100)
@given(untidy_yards, st.integers(1, 20), st.sampled_from([0, 60]), seeds)
def test_the_repair_reaches_any_limit_with_or_without_time(text, limit, seconds, seed):
    record = prog.Record(prog.parse_yard(text))
    grid = record.grid
    deep = prog.greedy_plan(grid, record.start, prog.Budget())
    grid.max_depth = limit
    assume(prog.is_deeper(grid, deep.route, limit))
    plan = prog.make_shallow(grid, deep, prog.Rng(seed), prog.Budget(seconds))
    end = final_state(text, prog.spell(grid, plan.route))
    assert judge.tally(end).depth <= limit and end.operations == plan.cost


def test_a_horseshoe_gets_a_shortcut_and_a_cut_for_one_trip():
    horseshoe = set(generate.border(0, 6)) - {(0, 1)}
    grid = grid_of(horseshoe, 7)
    grid.max_depth = 15  # Going round takes 23 cells, and going halfway round each way takes 13.
    plan = prog.make_shallow(grid, prog.Plan(0, [grid.cell(3, 3)]), prog.Rng(0), prog.Budget())
    _, pick, drop = plan.route
    assert grid.xy(drop) == (0, 1) and sum(grid.xy(pick)) >= 9


def test_a_shape_that_is_too_deep_races_with_the_price_of_its_shortcut():
    grid = grid_of(set(generate.border(0, 8)) - {(0, 1), (0, 2), (0, 3)}, 9)
    grid.max_depth = 20  # The horseshoe has 29 cells, and none to spare.
    [shape] = prog.shallower(grid, [prog.shape_of(grid, [])], prog.Budget())
    depths = prog.depths_of(grid, grid.marked(place for _, place in shape.beads))
    assert shape.price > 0 and max(depths.values()) <= 20
    assert len(shape.beads) == grid.total == len(depths)


def test_kicks_keep_a_plan_shallow(monkeypatch):
    record = prog.Record(prog.parse_yard(blocks()))
    deep = prog.greedy_plan(record.grid, record.start, prog.Budget())
    shallow = record.offer_shallow(deep)
    monkeypatch.setattr(prog, "kick", lambda *_: deep)
    assert prog.iterate(record.grid, shallow, prog.Rng(0), prog.Budget(visits=1)) == shallow > deep


def test_a_search_without_a_time_limit_keeps_no_time_back():
    timekeeper = prog.Timekeeper(may_repair=True)
    assert timekeeper.search_seconds() == timekeeper.last_call().seconds == math.inf


@pytest.mark.parametrize(
    "may_repair, greedy, repair, reserve",
    [(False, 5, 0, 3), (True, 1, 0, 3), (True, 1, 4, 8), (True, 20, 4, 12), (True, 1, 90, 45)],
)
def test_the_search_leaves_time_for_the_slowest_of_its_last_steps(
    may_repair, greedy, repair, reserve, monkeypatch
):
    monkeypatch.setattr(prog, "monotonic", lambda: 0)
    timekeeper = prog.Timekeeper(may_repair)
    timekeeper.allow(100)
    timekeeper.greedy_seconds = greedy
    timekeeper.repair_seconds = repair
    assert timekeeper.search_seconds() == pytest.approx(100 - reserve)
    assert timekeeper.last_call().seconds == pytest.approx(100 - reserve / 2)


def blocks():
    """Return a yard of four solid blocks of 625 cells, which touch only at their corners."""
    cells = {(25 * n + x, 25 * n + y): 1 for n in range(4) for x in range(25) for y in range(25)}
    return generate.yard_text(100, cells, (99, 0))


@pytest.mark.parametrize("any_depth", [False, True])
def test_blocks_that_are_too_deep_only_once_joined(any_depth, capfd):
    commands = prog.solve(prog.parse_yard(blocks()), time_limit=0, any_depth=any_depth)
    assert (judge.tally(final_state(blocks(), commands)).depth > 990) == any_depth
    assert capfd.readouterr().err == ""


def test_a_repair_that_is_cut_short_gets_the_most_time_next_and_yields_to_a_good_plan(monkeypatch):
    monkeypatch.setattr(prog, "MAX_DEPTH", 80)
    monkeypatch.setattr(prog, "monotonic", lambda: 0)
    record = prog.Record(prog.parse_yard((TOOLS / "yards" / "thrown-050.dat").read_text()))
    deep = prog.greedy_plan(record.grid, record.start, prog.Budget())
    monkeypatch.setattr(prog, "OVERTIME", 0)
    record.timekeeper.allow(0)
    cut_off = record.offer_shallow(deep)
    record.timekeeper.allow(1000)
    assert record.timekeeper.search_seconds() == 1000 * (1 - prog.MOST_RESERVE)
    repaired = record.offer_shallow(deep)
    record.timekeeper.allow(0)
    assert record.offer_shallow(deep) is repaired and repaired < cut_off


def test_the_flag_lifts_the_rule():
    commands = run([*SOLVER, "--time-limit", "0", "--any-depth"], blocks()).stdout
    assert judge.tally(final_state(blocks(), commands)).depth > 990


@pytest.mark.parametrize(
    "size, side, count, warnings", [(301, 25, 2, 1), (70, 32, 2, 1), (301, 5, 2, 0), (40, 32, 1, 1)]
)
def test_an_exempt_yard_keeps_its_plan_and_warns_once_if_it_is_deep(
    size, side, count, warnings, capfd
):
    square = list(itertools.product(range(side), repeat=2))
    cells = {(side * n + x, side * n + y): 1 for n in range(count) for x, y in square}
    yard = prog.parse_yard(generate.yard_text(size, cells, (size - 1, 0)))
    assert prog.solve(yard, time_limit=0) == prog.solve(yard, time_limit=0, any_depth=True)
    assert capfd.readouterr().err.count("too deep") == warnings


@pytest.mark.spoils_a_plan
def test_the_record_refuses_a_deep_plan_and_keeps_the_one_before(capfd):
    record = prog.Record(prog.parse_yard(blocks()))
    deep = prog.greedy_plan(record.grid, record.start, prog.Budget())
    shallow = record.offer_shallow(deep)
    record.offer(deep)
    assert deep < shallow == record.best
    assert "its pile is too deep" in capfd.readouterr().err


@pytest.mark.parametrize("limit", [990, 500, math.inf])
def test_a_comb_winds_only_as_far_as_the_limit_allows(limit):
    grid = grid_of(generate.scattered(0.1, 1, 120, Random(0)), 120)
    grid.max_depth = limit
    for seed in range(4):
        pile = prog.comb(grid, prog.Rng(seed))
        depth = max(prog.depths_of(grid, grid.marked(pile)).values())
        assert depth <= limit and (depth > 990) == (limit > 990)


def test_a_thin_piles_shortcut_is_paid_for_by_the_twigs_nearest_to_it():
    grid = grid_of({(x, 0) for x in range(9)} | {(x, y) for x in (1, 7) for y in range(4)}, 9)
    depths = prog.depths_of(grid, grid.ground())
    rest = prog.pruned(grid, depths, grid.cell(2, 2), 3)
    assert sorted(map(grid.xy, depths.keys() - rest.keys())) == [(1, 1), (1, 2), (1, 3)]
    assert rest == prog.depths_of(grid, grid.marked(rest))


@pytest.mark.parametrize("options", [["--time-limit", "0"], ["--iterations", "30000"]])
def test_a_twin_of_the_contests_yard_survives_a_recursive_flood(options):
    text = (TOOLS / "yards" / "contest" / "twin-1.dat").read_text()
    pile = final_state(text, run([*SOLVER, *options], text).stdout).acorns
    result = run([sys.executable, "-c", RECURSIVE_JUDGE], repr(list(pile)))
    assert (result.stdout, result.stderr) == ("cells left: 0\n", "")


@pytest.mark.parametrize("length, survives", [(990, True), (1000, False)])
def test_that_flood_does_fail_on_a_deep_pile(length, survives):
    result = run([sys.executable, "-c", RECURSIVE_JUDGE], repr([(x, 0) for x in range(length)]))
    assert ("RecursionError" not in result.stderr) == survives
