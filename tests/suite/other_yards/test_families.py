"""Every kind of yard, through `solve`. Work budgets stand in for the clock."""

import itertools
from unittest import mock

import pytest

import generate
import judge
import prog
from benchmark import cases
from helpers import (
    PAIR,
    TOOLS,
    final_commands,
    mostly_slow,
    operations,
    reaches,
    sample,
    solved,
)

SAMPLES = sorted(path.stem for path in (TOOLS / "yards").glob("*.dat"))
FAMILIES = [family for family in generate.FAMILIES if family != "nines"]  # Small ones are tidy.


def is_wide(name):
    return int(name[-3:]) > 60


@pytest.mark.parametrize(
    "name",
    [pytest.param(name, marks=pytest.mark.slow) if is_wide(name) else name for name in SAMPLES],
)
def test_sample_yards_end_as_one_pile_that_the_search_has_made_cheaper(name, capfd):
    assert solved(sample(name), iterations=600) < solved(sample(name), time_limit=0)
    assert capfd.readouterr().err == ""  # No plan failed its check.


@pytest.mark.parametrize("family", mostly_slow(FAMILIES, 6))
def test_the_search_improves_every_family(family):
    text = generate.generate(family, 40)
    assert solved(text, iterations=3000) < solved(text, time_limit=0)


@pytest.mark.parametrize("case", mostly_slow(cases.tiny(), 30), ids=lambda case: case.name)
def test_tiny_yards_reach_the_proven_optimum(case):
    assert case.best in (solved(case.text, iterations=4000, seed=seed) for seed in range(4))


@pytest.mark.parametrize("name", ["ring-05", "ring-54"])
@pytest.mark.slow
def test_a_small_ring_reaches_its_best_known_count(name):
    [case] = [case for case in cases.small() if case.name == name]
    assert reaches(case.best, case.text, iterations=40_000)


@pytest.mark.parametrize("family, share", [("ring", 0.45), ("cross", 0.66), ("scarce", 0.55)])
@pytest.mark.slow
def test_a_large_yards_shape_is_searched_even_on_a_small_budget(family, share):
    text = generate.generate(family, 200)
    assert solved(text, iterations=15_000) < share * solved(text, time_limit=0)


def test_a_search_that_is_interrupted_in_the_last_stage_of_shapes_has_most_of_its_gain(monkeypatch):
    def no_second_full_size_stage(grid, *arguments, run_stage=prog.run_stage):
        if grid is plans.grid:
            monkeypatch.setattr(prog, "run_stage", mock.Mock(side_effect=KeyboardInterrupt))
        return run_stage(grid, *arguments)

    text = generate.generate("ring", 100)
    finished = solved(text, iterations=5000)
    plans = prog.BestPlans(prog.parse_yard(text))
    monkeypatch.setattr(prog, "run_stage", no_second_full_size_stage)
    with pytest.raises(KeyboardInterrupt):
        prog.search(plans, prog.Options(jobs=1, iterations=5000))
    greedy = solved(text, time_limit=0)
    gained = greedy - operations(text, final_commands(plans))
    assert gained > 0.8 * (greedy - finished) > 0  # The layout is most of what there is to gain.


@pytest.mark.slow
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


def test_a_tiny_yard_stops_early_however_long_it_may_take(monkeypatch):
    looks = itertools.count()
    monkeypatch.setattr(prog, "monotonic", lambda: next(looks) / 1e6)
    assert solved(PAIR, time_limit=1e9) == len("EPSD") and next(looks) < 100_000


@pytest.mark.slow
def test_a_handful_of_stacks_gets_out_of_its_first_layout():
    assert reaches(256, sample("handful-020"), iterations=100_000)  # One layout ends at 266.
