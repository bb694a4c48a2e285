"""The pile stays shallow enough for the organisers' judge, on every way out of the solver."""

import itertools
import sys
from contextlib import suppress
from unittest import mock

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import generate
import judge
import prog
from helpers import (
    SOLVER,
    TOOLS,
    blocks,
    depth_of,
    examples,
    final_commands,
    first_plan,
    grid_of,
    mostly_slow,
    operations,
    plans_with_draft,
    reaches,
    run,
    sample,
    seeds,
    solved,
    squares,
    untidy_yards,
    yards,
)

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
    ground = grid.ground()
    found = prog.judges_flood(grid, ground, next(prog.flood_roots(grid, ground)))
    assert {grid.xy(cell): depth for cell, _, depth in found} == depths
    assert judge.tally(judge.State(5, dict.fromkeys(depths, 1), (4, 4))).depth == max(
        depths.values()
    )


def stopped_at(name):
    """Return a way out of the solver: Ctrl-C as this function is called."""

    def way_out(yard, seed):
        plans = prog.BestPlans(yard)
        ctrl_c = mock.patch.object(prog, name, side_effect=KeyboardInterrupt)
        with ctrl_c, suppress(KeyboardInterrupt):
            prog.search(plans, prog.Options(seed=seed, jobs=1, iterations=400))
        return final_commands(plans)

    return way_out


def out_of_memory(yard, seed):
    with mock.patch.object(prog, "greedy_plan", side_effect=MemoryError):
        return prog.solve(yard, seed=seed, jobs=1, iterations=400)


def on_a_racing_clock(yard, seed):
    with mock.patch.object(prog, "monotonic", itertools.count(0, 10.0 ** -(seed % 4)).__next__):
        return prog.solve(yard, seed=seed, jobs=1, time_limit=3)


WAYS_OUT = {
    "the whole search": lambda yard, seed: prog.solve(yard, seed=seed, jobs=1, iterations=400),
    "the greedy plan": lambda yard, _: prog.solve(yard, time_limit=0),
    "no memory for it": out_of_memory,
    "no time": on_a_racing_clock,
    **{
        f"stopped at {name}": stopped_at(name)
        for name in (
            "grow_tree",
            "anneal_route",
            "open_loops",
            "repair_and_anneal",
            "kick_on_all_cores",
        )
    },
}


@pytest.mark.parametrize("way", WAYS_OUT)
@examples(0.6)
@given(yards(14), st.integers(1, 30), seeds)
def test_every_way_out_keeps_a_small_limit(way, text, limit, seed):
    with mock.patch.object(prog, "MAX_DEPTH", limit):
        commands = WAYS_OUT[way](prog.parse_yard(text), seed)
    assert judge.tally(final_state(text, commands)).depth <= limit


@given(untidy_yards, st.integers(1, 20), st.sampled_from([0, 60]), seeds)
def test_the_repair_reaches_any_limit_with_or_without_time(text, limit, iterations, seed):
    grid, deep = first_plan(text)
    grid.max_depth = limit
    assume(judge.tally(final_state(text, prog.commands_for(grid, deep.route))).depth > limit)
    plan = prog.make_shallow(grid, deep, prog.Rng(seed), prog.Budget(iterations=iterations))
    end = final_state(text, prog.commands_for(grid, plan.route))
    assert judge.tally(end).depth <= limit and end.operations == plan.cost


def test_a_horseshoe_gets_a_shortcut_and_a_cut_at_its_far_side():
    horseshoe = set(generate.border(0, 6)) - {(0, 1)}
    grid = grid_of(horseshoe, 7)
    grid.max_depth = 15  # Going round takes 23 cells, and going halfway round each way takes 13.
    plan = prog.make_shallow(
        grid, prog.Plan(0, [grid.cell(3, 3)]), prog.Rng(0), prog.Budget(iterations=0)
    )
    after = grid.ground(plan.route)
    pile = [cell for cell in range(len(after)) if after[cell]]
    cut = horseshoe - set(map(grid.xy, pile))
    assert set(map(grid.xy, pile)) - horseshoe == {(0, 1)} and depth_of(grid, pile) <= 15
    assert cut == {(2, 6), (3, 6)}


THICK = "plots", "shelves", "discs", "fields", "clouds"
thick_yards = st.builds(generate.generate, st.sampled_from(THICK), st.integers(50, 80), seeds)


@examples(0.25)
@given(thick_yards, seeds)
def test_a_thick_pile_is_made_shallow_by_moving_a_few_of_its_acorns(text, seed):
    grid, deep = first_plan(text)
    assert grid.max_depth == 990
    plan = prog.make_shallow(grid, deep, prog.Rng(seed), prog.Budget(iterations=0))
    end = final_state(text, prog.commands_for(grid, plan.route))
    assert judge.tally(end).depth <= 990
    assert plan.cost - deep.cost < grid.total  # A sixth of the acorns, at six operations each.


@pytest.mark.parametrize("family", mostly_slow(["sparse", *THICK, "thrown"], 7))
def test_the_work_of_a_repair_grows_only_as_the_yard_does(family):
    def count(frame, event, _):
        lines[-1] += event == "line"
        return count

    lines = []
    for size in 64, 128:
        text = generate.generate(family, size)
        grid, deep = first_plan(text)
        depth = judge.tally(final_state(text, prog.commands_for(grid, deep.route))).depth
        # This is as tight as on the widest yard, or tighter.
        grid.max_depth = min(3 * size, 0.9 * depth)
        lines.append(0)
        tracer = sys.gettrace()
        sys.settrace(count)
        try:
            plan = prog.make_shallow(grid, deep, prog.Rng(0), prog.Budget(iterations=0))
        finally:
            sys.settrace(tracer)
        assert lines[-1] < 400 * size**2 and plan != deep


@examples(0.08)
@given(thick_yards, st.integers(1, 3000), seeds)
def test_no_budget_gives_a_thick_yard_more_operations_than_none(text, iterations, seed):
    yard = prog.parse_yard(text)
    commands = prog.solve(yard, iterations=iterations, seed=seed, jobs=1)
    assert judge.tally(final_state(text, commands)).depth <= 990
    assert len(commands) <= len(prog.solve(yard, time_limit=0))


@pytest.mark.parametrize("name", ["tiles-120", "plots-140"])
@pytest.mark.slow
def test_more_repairs_and_an_annealed_route_save_much_of_a_thick_yards_first_plan(name):
    text = (TOOLS / "yards" / "thick" / f"{name}.dat").read_text()
    assert reaches(0.8 * solved(text, time_limit=0), text, iterations=40_000)


def test_the_first_pile_gets_the_other_repairs_if_the_annealed_one_is_worse_to_repair():
    def make_shallow(grid, plan, rng, budget):
        repaired.append(plan)
        return plan._replace(cost=10**9)

    plans, repaired = plans_with_draft(blocks()), []
    plans.repair_draft()
    first = plans.draft
    plans.offer_draft(first._replace(cost=first.cost - 1))
    with mock.patch.object(prog, "make_shallow", make_shallow):
        prog.repair_and_anneal(plans, first, prog.Pool(prog.Rng(0)), prog.Budget(iterations=10))
    assert repaired == [plans.draft, first]


def slants(size):
    return {(x, y): 9 for x, y in itertools.product(range(size), repeat=2) if (x + y) % 4 < 3}


def hook(size):
    """Return a line round three sides, and teeth that are nearest to its far end."""
    last = size - 1
    line = [cell for cell in generate.border(0, last) if cell[0] or cell[1] in (0, last)]
    teeth = itertools.product(range(0, last - 2, 2), range(size // 2, last - 1))
    return dict.fromkeys([*line, *teeth], 1)


@pytest.mark.parametrize("figure, size", [(slants, 60), (hook, 300)])
def test_the_greedy_plan_lays_its_bridges_where_they_need_no_repair(figure, size, monkeypatch):
    monkeypatch.setattr(prog, "MAX_DEPTH", 990 * size // 300)
    monkeypatch.setattr(prog, "repair_once", lambda *_: pytest.fail("the greedy pile is too deep"))
    text = generate.yard_text(size, figure(size), (3, 4))
    assert solved(text, time_limit=0) < 9 * size // 2 + size  # Half as many bridges, at about 9.


def test_a_repair_that_cuts_off_whole_limbs_is_done_again_with_more_room():
    grid, _ = first_plan(generate.yard_text(90, slants(90), (3, 0)))
    grid.max_depth = 297
    for seed in range(3):
        trips = prog.tree_trips(grid, prog.Rng(seed), prog.Budget())
        estimate, _ = prog.repair_once(grid, trips, prog.Rng(seed), prog.Budget())
        assert estimate < 30_000  # With only the room that the skeleton's flood asks for: 130,000.


def test_a_repair_gives_up_when_its_time_has_run_out():
    grid, deep = first_plan(blocks())
    with pytest.raises(TimeoutError):
        prog.make_shallow(grid, deep, prog.Rng(0), prog.Budget(0))


def test_patching_a_repairs_trips_in_gives_up_too():
    grid, plan = first_plan(sample("thrown-025"))
    trips = prog.trips_of(plan.route)
    with pytest.raises(TimeoutError):
        prog.with_trips_added(grid, plan.route[:1], trips, prog.Rng(0), prog.Budget(0))


@given(untidy_yards, seeds)
def test_a_fixed_pile_keeps_every_cell_while_its_route_is_annealed(text, seed):
    (grid, plan), rng = first_plan(text), prog.Rng(seed)
    tile = prog.whole_yard_tile(grid, plan.route)
    schedule = prog.CoolingSchedule(4, 2)
    strands = prog.anneal_tile(tile, schedule, rng, prog.Budget(iterations=100), is_pile_fixed=True)
    annealed = prog.join_tiles(grid, [tile], [strands], rng)
    assert grid.ground(annealed.route) == grid.ground(plan.route)


@pytest.mark.parametrize("any_depth", [False, True])
def test_blocks_that_are_too_deep_only_once_joined(any_depth, capfd):
    commands = prog.solve(prog.parse_yard(blocks()), time_limit=0, any_depth=any_depth)
    assert (judge.tally(final_state(blocks(), commands)).depth > 990) == any_depth
    assert "warning" not in capfd.readouterr().err


@pytest.mark.parametrize(
    "text, is_dear", [(blocks(), True), (sample("thrown-100"), False)], ids=[0, 1]
)
def test_one_line_gives_both_counts_where_the_depth_more_than_doubles_them(text, is_dear, capfd):
    shallow = solved(text, time_limit=0)
    deep = solved(text, time_limit=0, any_depth=True)
    assert (shallow > 2 * deep) == is_dear
    note = (
        f"nut-my-job: note: {shallow} operations keep the pile shallow for the organisers' judge; "
        f"--any-depth needs at most {deep}\n"
    )
    assert capfd.readouterr().err == note * is_dear


def test_the_flag_lifts_the_rule():
    commands = run([*SOLVER, "--time-limit", "0", "--any-depth"], blocks()).stdout
    assert judge.tally(final_state(blocks(), commands)).depth > 990


@pytest.mark.parametrize("options", [{"time_limit": 0}, {"iterations": 2000}], ids=str)
@pytest.mark.parametrize(
    "size, side, count",
    [(401, 25, 2), (70, 32, 2), (40, 32, 1)],
    ids=["wide", "deep as given", "one deep pile already"],
)
def test_wide_and_deep_yards_end_shallow_too(size, side, count, options, capfd):
    text = squares(size, side, count)
    commands = prog.solve(prog.parse_yard(text), jobs=1, **options)
    assert judge.tally(final_state(text, commands)).depth <= 990
    assert "warning" not in capfd.readouterr().err


@pytest.mark.parametrize("most, is_exempt", [(1250, False), (1249, True)])
def test_only_a_yard_with_too_many_acorns_stays_deep_and_says_so(
    most, is_exempt, monkeypatch, capfd
):
    monkeypatch.setattr(prog, "MAX_SHALLOW_ACORNS", most)
    text = squares(60, 25, 2)
    commands = prog.solve(prog.parse_yard(text), time_limit=0)
    assert (judge.tally(final_state(text, commands)).depth > 990) == is_exempt
    assert capfd.readouterr().err.count("the organisers' judge will give no score") == is_exempt


@pytest.mark.spoils_a_plan
def test_a_deep_plan_is_refused_and_the_one_before_is_kept(capfd):
    plans = plans_with_draft(blocks())
    plans.repair_draft()
    deep = plans.draft
    shallow = plans.final
    plans.offer_final(deep)
    assert deep < shallow == plans.final
    assert "its pile is too deep" in capfd.readouterr().err


def test_a_thin_piles_shortcut_is_paid_for_by_the_twig_nearest_to_it():
    horseshoe = set(generate.border(0, 10)) - {(0, 1)}
    grid = grid_of(horseshoe | {(2, 1), (8, 9)}, 11)
    grid.max_depth = 30
    plan = prog.make_shallow(
        grid, prog.Plan(0, [grid.cell(5, 5)]), prog.Rng(0), prog.Budget(iterations=0)
    )
    assert grid.cell(0, 1) in plan.route[2::2]
    assert grid.cell(2, 1) in plan.route[1::2] and grid.cell(8, 9) not in plan.route


@pytest.mark.parametrize("options", [["--time-limit", "0"], ["--iterations", "30000"]])
@pytest.mark.slow
def test_a_twin_of_the_contests_yard_survives_a_recursive_flood(options):
    text = (TOOLS / "yards" / "contest" / "twin-1.dat").read_text()
    pile = final_state(text, run([*SOLVER, *options], text).stdout).acorns
    result = run([sys.executable, "-c", RECURSIVE_JUDGE], repr(list(pile)))
    assert (result.stdout, result.stderr) == ("cells left: 0\n", "")


@pytest.mark.parametrize("length, survives", [(990, True), (1000, False)])
def test_that_flood_does_fail_on_a_deep_pile(length, survives):
    result = run([sys.executable, "-c", RECURSIVE_JUDGE], repr([(x, 0) for x in range(length)]))
    assert ("RecursionError" not in result.stderr) == survives
