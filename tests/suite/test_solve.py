"""The solver as a library. Work budgets stand in for the clock."""

import itertools
import re
from unittest import mock

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import generate
import judge
import prog
from benchmark import cases
from helpers import PAIR, SMALL, TOOLS, first_plan, header, operations, planning_for, sample, yards

SAMPLES = sorted(path.stem for path in (TOOLS / "yards").glob("*.dat"))
FAMILIES = [family for family in generate.FAMILIES if family != "nines"]  # Small ones are tidy.


def solved(text, **options):
    return operations(text, prog.solve(prog.parse_yard(text), **{"jobs": 1, **options}))


@pytest.mark.parametrize("name", SAMPLES)
def test_sample_yards_end_as_one_pile_that_the_search_has_made_cheaper(name, capfd):
    assert solved(sample(name), iterations=1500) < solved(sample(name), time_limit=0)
    assert capfd.readouterr().err == ""  # No plan failed its check.


@pytest.mark.parametrize("family", FAMILIES)
def test_the_search_improves_every_family(family):
    text = generate.generate(family, 40)
    assert solved(text, iterations=3000) < solved(text, time_limit=0)


@pytest.mark.parametrize("case", cases.tiny(), ids=lambda case: case.name)
def test_tiny_yards_reach_the_proven_optimum(case):
    assert solved(case.text, iterations=4000) == case.best


@pytest.mark.parametrize("name", ["ring-05", "ring-54"])
def test_a_small_ring_reaches_its_best_known_count(name):
    [case] = [case for case in cases.small() if case.name == name]
    assert solved(case.text, iterations=40_000, jobs=2) <= case.best


@pytest.mark.parametrize("family, share", [("ring", 0.45), ("cross", 0.6), ("scarce", 0.55)])
def test_a_large_yards_shape_is_searched_even_on_a_small_budget(family, share):
    text = generate.generate(family, 200)
    assert solved(text, iterations=15_000) < share * solved(text, time_limit=0)


def test_a_search_that_is_interrupted_in_the_last_stage_of_shapes_has_most_of_its_gain(monkeypatch):
    def no_second_full_size_stage(grid, *arguments, run_stage=prog.run_stage):
        if grid is record.grid:
            monkeypatch.setattr(prog, "run_stage", mock.Mock(side_effect=KeyboardInterrupt))
        return run_stage(grid, *arguments)

    text = generate.generate("ring", 200)
    finished = solved(text, iterations=15_000)
    record = prog.Record(prog.parse_yard(text))
    monkeypatch.setattr(prog, "run_stage", no_second_full_size_stage)
    with pytest.raises(KeyboardInterrupt):
        prog.search(record, prog.Options(jobs=1, iterations=15_000))
    greedy = solved(text, time_limit=0)
    gained = greedy - operations(text, prog.final_commands(record))
    assert gained > 0.8 * (greedy - finished) > 0  # The layout is most of what there is to gain.


def test_a_record_gives_the_same_commands_every_time():
    record = prog.Record(prog.parse_yard(SMALL))
    prog.search(record, prog.Options(jobs=1, iterations=300))
    best = record.best
    assert (
        prog.final_commands(record)
        == prog.final_commands(record)
        == prog.spell(record.grid, best.route)
    )


def test_no_comb_is_drawn_where_it_would_move_far_more_than_the_greedy_plan(monkeypatch):
    monkeypatch.setattr(prog, "comb", lambda *_: pytest.fail("a comb was drawn"))
    assert solved(sample("dense-012"), iterations=10_000) < solved(
        sample("dense-012"), time_limit=0
    )


def test_nor_does_the_race_of_shapes_draw_such_a_comb(monkeypatch):
    monkeypatch.setattr(prog, "comb", lambda *_: pytest.fail("a comb was drawn"))
    fields = {(x, y): 9 for x in (0, 1, 2, 17, 18, 19) for y in range(3)}
    record = prog.Record(prog.parse_yard(generate.yard_text(20, fields, (9, 9))))
    first = prog.offer_greedy(record, 60)
    pool = planning_for(2)
    assert prog.race_shapes(record, first, pool, prog.Budget(visits=3000))


def test_a_few_acorns_in_a_wide_yard_get_one_long_cooling(monkeypatch):
    monkeypatch.setattr(prog, "kick", lambda *_: pytest.fail("a kick took the cooling's time"))
    text = generate.yard_text(300, {(0, 0): 2, (299, 0): 1, (0, 299): 1, (299, 299): 2}, (20, 5))
    # For a heap on the first corner: go to the next one, carry its acorn back, and fetch the
    # other three. The pile must creep a long way to beat that by a tenth.
    heap = (279 + 5) + 299 + 2 * 299 + 2 * (2 * 598) + 4 * 2
    assert solved(text, iterations=20_000) < 0.9 * heap


def test_two_lone_stacks_are_strung_out_towards_each_other():
    text = generate.yard_text(11, {(8, 0): 4, (9, 10): 4}, (4, 7))
    commands = prog.solve(prog.parse_yard(text), iterations=5000, jobs=1)
    pile = judge.replay(judge.parse(text.encode()), commands).acorns
    # Carrying one stack to the other takes 8 steps to it, then 7 ways of 11, and 4 picks and drops.
    assert operations(text, commands) < 8 + 7 * 11 + 4 * 2 and len(pile) > 4


@given(yards(), st.integers(), st.integers(1, 300))
def test_every_yard_ends_as_one_pile_of_the_cost_that_the_record_claims(text, seed, iterations):
    record = prog.Record(prog.parse_yard(text))
    prog.search(record, prog.Options(seed=seed, jobs=1, iterations=iterations))
    assert operations(text, prog.spell(record.grid, record.best.route)) == record.best.cost


@settings(max_examples=200)
@given(yards(30))
def test_both_first_plans_are_flawless_without_the_final_check(text):
    if header(text)[1]:
        grid, greedy = first_plan(text)
        for plan in greedy, prog.hasty_plan(grid, greedy.route[0]):
            assert operations(text, prog.spell(grid, plan.route)) == plan.cost


def test_the_hasty_plan_leaves_the_acorns_of_its_heap_alone():
    grid, greedy = first_plan(PAIR)
    assert prog.spell(grid, prog.hasty_plan(grid, greedy.route[0]).route) == "EPSSDNNPSSD"


def test_stops_that_undo_each_other_are_not_printed():
    record = prog.Record(prog.parse_yard(PAIR))
    stack, hole = record.grid.cell(1, 0), record.grid.cell(1, 1)
    record.offer(prog.costed(record.grid, [record.start, stack, stack, stack, hole]))
    assert prog.final_commands(record) == "EPSD"


@given(yards(), st.integers(), st.integers(0, 300), st.booleans())
def test_no_printed_command_achieves_nothing(text, seed, iterations, in_haste):
    record = prog.Record(prog.parse_yard(text))
    if not in_haste:
        prog.search(record, prog.Options(seed=seed, jobs=1, iterations=iterations))
    elif record.grid.count_piles() <= 1:
        return
    commands = prog.final_commands(record)
    assert operations(text, commands) == len(commands)  # The judge saw none wasted.
    assert not re.search("PD|DP|NS|SN|EW|WE|[^D]$", commands)


@pytest.mark.parametrize("text", ["1\n0\n0\n@\n", "2\n0\n0\n..\n.@\n", "2\n5\n1\n23\n.@\n"])
def test_a_tidy_yard_needs_no_commands(text):
    assert prog.solve(prog.parse_yard(text)) == ""


@pytest.mark.parametrize("name", ["sparse-025", "sparse-100", "mixed-100"])
def test_a_seed_and_a_budget_give_one_plan_on_any_number_of_cores(name, monkeypatch):
    yard = prog.parse_yard(sample(name))
    plan = prog.solve(yard, seed=1, iterations=3000, jobs=1)
    assert prog.solve(yard, seed=2, iterations=3000, jobs=1) != plan
    monkeypatch.setattr(prog, "count_cores", lambda: 3)
    monkeypatch.setattr(prog, "LAUNCH_SECONDS", 0)  # However busy the machine is, they are started.
    monkeypatch.setattr(prog, "attempt", lambda _: pytest.fail("no worker did this job"))
    assert prog.solve(yard, seed=1, iterations=3000, jobs=3) == plan


def test_a_twin_of_the_contests_yard_keeps_its_count_for_a_budget():
    text = (TOOLS / "yards" / "contest" / "twin-1.dat").read_text()
    assert solved(text, iterations=50_000) < 22_750  # Seeds differ by about 50.


def test_the_greedy_plan_ignores_the_seed():
    yard = prog.parse_yard(sample("thrown-025"))
    assert prog.solve(yard, time_limit=0, seed=1) == prog.solve(yard, time_limit=0, seed=2)


def test_a_tiny_yard_stops_early_however_long_it_may_take(monkeypatch):
    looks = itertools.count()
    monkeypatch.setattr(prog, "monotonic", lambda: next(looks) / 1e6)
    assert solved(PAIR, time_limit=1e9) == len("EPSD") and next(looks) < 100_000


def test_planning_for_more_cores_cuts_more_tiles_and_gives_one_plan(monkeypatch):
    def cut(*arguments, cut=prog.cut):
        tiles = cut(*arguments)
        counts.append(len(tiles))
        return tiles

    def plan(jobs):
        record = prog.Record(prog.parse_yard(generate.contest_yard(120, 0.4)))
        prog.search(record, prog.Options(jobs=jobs, iterations=5000, plan_for=5))
        return record.best

    counts = []
    monkeypatch.setattr(prog, "cut", cut)
    assert plan(jobs=1) == plan(jobs=2) and set(counts) == {5}


def test_one_job_starts_no_process(monkeypatch):
    started = []
    monkeypatch.setattr("subprocess.Popen", lambda *command, **_: started.append(command))
    solved(SMALL, iterations=100, jobs=1)
    assert started == []


@pytest.mark.spoils_a_plan
def test_a_plan_that_fails_its_check_does_not_cost_the_better_ones_before_it(capfd):
    record = prog.Record(prog.parse_yard(sample("mixed-012")))
    prog.search(record, prog.Options(jobs=1, iterations=1000))
    searched = prog.final_commands(record)
    record.offer(prog.Plan(0, [record.start]))
    assert prog.final_commands(record) == searched
    assert len(searched) < solved(sample("mixed-012"), time_limit=0)
    assert "failed its check, and is left out: it leaves several piles" in capfd.readouterr().err


@pytest.mark.parametrize("family", cases.SCALE_FAMILIES.replace("nines", "").split())
def test_a_machine_too_slow_for_the_greedy_plan_prints_the_hasty_one_and_says_so(
    family, monkeypatch, capfd
):
    text = generate.generate(family, 100)
    grid, greedy = first_plan(text)
    monkeypatch.setattr(prog, "monotonic", iter(range(0, 10**9, 5)).__next__)
    assert solved(text, any_depth=True) == prog.hasty_plan(grid, greedy.route[0]).cost
    told = capfd.readouterr().err
    assert "this is the hasty plan" in told and told == told.lower()


@pytest.mark.parametrize("family, most", [("sparse", 1), ("checkerboard", 1), ("thrown", 1.7)])
def test_the_hasty_plan_is_decent_where_the_greedy_one_is_slow(family, most):
    grid, greedy = first_plan(generate.generate(family, 200))
    assert prog.hasty_plan(grid, greedy.route[0]).cost < most * greedy.cost


def test_trips_are_put_in_a_rough_order_once_the_time_is_up(monkeypatch, capfd):
    def fill_and_run_late(*arguments, fill=prog.fill_greedily):
        trips = fill(*arguments)
        monkeypatch.setattr(prog, "monotonic", lambda: 10**12)
        return trips

    text = sample("mixed-100")
    greedy = solved(text, time_limit=0)
    monkeypatch.setattr(prog, "fill_greedily", fill_and_run_late)
    assert greedy < solved(text, time_limit=1) < 1.3 * greedy
    assert "finished in haste" in capfd.readouterr().err


@pytest.mark.parametrize(
    "options", [{"time_limit": -1}, {"time_limit": float("nan")}, {"jobs": 0}, {"iterations": -1}]
)
def test_senseless_options_are_refused(options):
    with pytest.raises(ValueError, match="must be from"):
        prog.solve(prog.parse_yard(SMALL), **options)
