"""The solver as a library. Work budgets stand in for the clock."""

import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import generate
import prog
from helpers import HERE, SMALL, operations, sample, yards

SAMPLES = sorted(path.stem for path in (HERE / "yards").glob("*.dat"))
FAMILIES = [family for family in generate.FAMILIES if family != "nines"]  # Small ones are tidy.
TINY = list(map(json.loads, (HERE / "yards" / "tiny_optima.jsonl").read_text().splitlines()))


def solved(text, **options):
    return operations(text, prog.solve(prog.parse_yard(text), **{"jobs": 1, **options}))


@pytest.mark.parametrize("name", SAMPLES)
def test_sample_yards_end_as_one_pile(name, capfd):
    assert solved(sample(name), iterations=500) <= solved(sample(name), time_limit=0)
    assert capfd.readouterr().err == ""  # No plan failed its check.


@pytest.mark.parametrize("family", FAMILIES)
def test_the_search_improves_every_family(family):
    text = generate.generate(family, 40)
    assert solved(text, iterations=3000) < solved(text, time_limit=0)


@pytest.mark.parametrize("case", TINY, ids=range(1, len(TINY) + 1))
def test_tiny_yards_reach_the_proven_optimum(case):
    assert solved(case["yard"], iterations=2000) == case["optimum"]


@given(yards(), st.integers(), st.integers(1, 300))
def test_every_yard_ends_as_one_pile_never_worse_than_greedy(text, seed, iterations):
    assert solved(text, seed=seed, iterations=iterations) <= solved(text, time_limit=0)


@settings(max_examples=200)
@given(yards(30))
def test_both_first_plans_are_flawless_without_the_final_check(text):
    yard = prog.parse_yard(text)
    plot = prog.Plot(yard.rows)
    if plot.total:
        start = plot.cell(*yard.start)
        for plan in prog.greedy_plan(plot, start, 60)[0], prog.hasty_plan(plot, start):
            assert operations(text, prog.spell(plot, plan.route)) == plan.cost


@pytest.mark.parametrize("text", ["1\n0\n0\n@\n", "2\n0\n0\n..\n.@\n", "2\n5\n1\n23\n.@\n"])
def test_a_tidy_yard_needs_no_commands(text):
    assert prog.solve(prog.parse_yard(text)) == ""


@pytest.mark.parametrize("name", ["sparse-025", "mixed-100"])
def test_a_seed_and_a_budget_give_one_plan_on_any_number_of_cores(name):
    yard = prog.parse_yard(sample(name))
    plan = prog.solve(yard, seed=1, iterations=3000, jobs=1)
    assert prog.solve(yard, seed=1, iterations=3000, jobs=3) == plan
    assert prog.solve(yard, seed=2, iterations=3000, jobs=1) != plan


def test_the_greedy_plan_ignores_the_seed():
    yard = prog.parse_yard(sample("thrown-025"))
    assert prog.solve(yard, time_limit=0, seed=1) == prog.solve(yard, time_limit=0, seed=2)


def test_a_tiny_yard_stops_early_however_long_it_may_take():
    assert solved(SMALL, time_limit=1e9) <= solved(SMALL, time_limit=0)


def test_one_job_starts_no_process(monkeypatch):
    started = []
    monkeypatch.setattr("multiprocessing.Process.start", started.append)
    solved(SMALL, iterations=100, jobs=1)
    assert started == []


def test_a_plan_that_fails_its_check_is_not_printed(monkeypatch, capfd):
    text = sample("mixed-012")
    monkeypatch.setattr(prog, "glue", lambda plot, _: prog.Plan(0, [plot.cell(0, 0)]))
    assert solved(text, iterations=100) == solved(text, time_limit=0)
    assert "warning: a plan failed its check" in capfd.readouterr().err


@pytest.mark.parametrize("family", FAMILIES)
def test_a_machine_too_slow_for_the_greedy_plan_still_answers(family, monkeypatch):
    text = generate.generate(family, 100)
    greedy = solved(text, time_limit=0)
    monkeypatch.setattr(prog, "monotonic", iter(range(0, 10**9, 5)).__next__)
    assert solved(text) > greedy


@pytest.mark.parametrize(
    "options", [{"time_limit": -1}, {"time_limit": float("nan")}, {"jobs": 0}, {"iterations": -1}]
)
def test_senseless_options_are_refused(options):
    with pytest.raises(ValueError, match="must be from"):
        prog.solve(prog.parse_yard(SMALL), **options)
