"""The strategy and the greedy plan, through `solve`. Work budgets stand in for the clock."""

from unittest import mock

import pytest

import generate
import prog
from helpers import SMALL, TOOLS, blocks, sample, solved


@pytest.mark.parametrize("text", ["1\n0\n0\n@\n", "2\n0\n0\n..\n.@\n", "2\n5\n1\n23\n.@\n"])
def test_a_tidy_yard_needs_no_commands(text):
    assert prog.solve(prog.parse_yard(text)) == ""


@pytest.mark.parametrize("name", ["sparse-025", "thrown-050"])
def test_a_seed_and_a_budget_give_one_plan_on_any_number_of_cores(name, monkeypatch):
    yard = prog.parse_yard(sample(name))
    plan = prog.solve(yard, seed=1, iterations=1500, jobs=1)
    assert prog.solve(yard, seed=2, iterations=1500, jobs=1) != plan
    monkeypatch.setattr(prog, "count_cores", lambda: 3)
    monkeypatch.setattr(
        prog.Pool, "fit_to_host", lambda pool, most, _: setattr(pool, "processes", most)
    )
    assert prog.solve(yard, seed=1, iterations=1500, jobs=3) == plan


@pytest.mark.slow
def test_a_twin_of_the_contests_yard_keeps_its_count_for_a_budget():
    text = (TOOLS / "yards" / "contest" / "twin-1.dat").read_text()
    assert solved(text, iterations=50_000) < 22_750  # Seeds differ by about 50.


def test_the_greedy_plan_ignores_the_seed():
    yard = prog.parse_yard(sample("thrown-025"))
    assert prog.solve(yard, time_limit=0, seed=1) == prog.solve(yard, time_limit=0, seed=2)


def test_planning_for_more_cores_cuts_more_tiles_and_gives_one_plan(monkeypatch):
    def cut(*arguments, cut=prog.cut_into_tiles):
        tiles = cut(*arguments)
        counts.append(len(tiles))
        return tiles

    def plan(jobs):
        plans = prog.BestPlans(prog.parse_yard(generate.contest_yard(80, 0.4)))
        prog.search(plans, prog.Options(jobs=jobs, iterations=1000, plan_for=4))
        return plans.final

    counts = []
    monkeypatch.setattr(prog, "cut_into_tiles", cut)
    assert plan(jobs=1) == plan(jobs=2) and set(counts) == {4}


@pytest.mark.parametrize(
    "text", [blocks(), generate.generate("corners", 200)], ids=["thick", "bare"]
)
def test_cores_that_the_iterations_cannot_pay_for_get_no_work(text, monkeypatch):
    monkeypatch.setattr(prog, "run_job", mock.Mock(wraps=prog.run_job))
    counts = []
    for cores in 2, 1024:
        plans = prog.BestPlans(prog.parse_yard(text))
        prog.search(plans, prog.Options(jobs=1, iterations=1, plan_for=cores))
        counts.append(prog.run_job.call_count - sum(counts))
    assert 0 < counts[0] == counts[1]


def test_one_job_starts_no_process(monkeypatch):
    started = []
    monkeypatch.setattr("os.fork", lambda: started.append(True), raising=False)
    solved(SMALL, iterations=100, jobs=1)
    assert started == []


@pytest.mark.parametrize(
    "options", [{"time_limit": -1}, {"time_limit": float("nan")}, {"jobs": 0}, {"iterations": -1}]
)
def test_senseless_options_are_refused(options):
    with pytest.raises(ValueError, match="must be from"):
        prog.solve(prog.parse_yard(SMALL), **options)
