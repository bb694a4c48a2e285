"""The strategy and the greedy plan, through `solve`. Work budgets stand in for the clock."""

import itertools

import pytest

import generate
import prog
from helpers import SMALL, TOOLS, sample, solved


@pytest.mark.parametrize("text", ["1\n0\n0\n@\n", "2\n0\n0\n..\n.@\n", "2\n5\n1\n23\n.@\n"])
def test_a_tidy_yard_needs_no_commands(text):
    assert prog.solve(prog.parse_yard(text)) == ""


@pytest.mark.parametrize("name", ["sparse-025", "thrown-050"])
def test_a_seed_and_a_budget_give_one_plan_on_any_number_of_cores(name, monkeypatch):
    yard = prog.parse_yard(sample(name))
    plan = prog.solve(yard, seed=1, iterations=1500, jobs=1)
    assert prog.solve(yard, seed=2, iterations=1500, jobs=1) != plan
    monkeypatch.setattr(prog, "count_cores", lambda: 3)
    monkeypatch.setattr(prog.Pool, "hire", lambda pool, most, _: setattr(pool, "hands", most))
    assert prog.solve(yard, seed=1, iterations=1500, jobs=3) == plan


@pytest.mark.slow
def test_a_twin_of_the_contests_yard_keeps_its_count_for_a_budget():
    text = (TOOLS / "yards" / "contest" / "twin-1.dat").read_text()
    assert solved(text, iterations=50_000) < 22_750  # Seeds differ by about 50.


def test_the_greedy_plan_ignores_the_seed():
    yard = prog.parse_yard(sample("thrown-025"))
    assert prog.solve(yard, time_limit=0, seed=1) == prog.solve(yard, time_limit=0, seed=2)


def test_planning_for_more_cores_cuts_more_tiles_and_gives_one_plan(monkeypatch):
    def cut(*arguments, cut=prog.cut):
        tiles = cut(*arguments)
        counts.append(len(tiles))
        return tiles

    def plan(jobs):
        record = prog.Record(prog.parse_yard(generate.contest_yard(80, 0.4)))
        prog.search(record, prog.Options(jobs=jobs, iterations=1000, plan_for=4))
        return record.best

    counts = []
    monkeypatch.setattr(prog, "cut", cut)
    assert plan(jobs=1) == plan(jobs=2) and set(counts) == {4}


def test_one_job_starts_no_process(monkeypatch):
    started = []
    monkeypatch.setattr("os.fork", lambda: started.append(True), raising=False)
    solved(SMALL, iterations=100, jobs=1)
    assert started == []


def test_trips_are_put_in_a_rough_order_once_the_time_is_up(monkeypatch, capfd):
    def fill_and_run_late(*arguments, fill=prog.fill_greedily):
        trips = fill(*arguments)
        monkeypatch.setattr(prog, "monotonic", lambda: 10**12)
        return trips

    text = sample("mixed-050")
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


@pytest.fixture
def simulated_clock(monkeypatch):
    """Let time pass only in the solver's steps. Each takes as long as on the contest's yard."""

    def simulated_clock(slowness, **costs):
        def timed(step, seconds):
            def slow_step(*arguments):
                now.append(now[-1] + slowness * seconds)
                return step(*arguments)

            return slow_step

        def anneal(tile, budget, **_):
            now.append(now[-1] + max(0, budget.seconds_left()) + slowness * 0.03)
            return prog.unchanged(tile)

        now = [0]
        monkeypatch.setattr(prog, "monotonic", lambda: now[-1])
        monkeypatch.setattr(prog, "anneal", anneal)
        monkeypatch.setattr(prog, "EVEN_KICKS", 1e9)  # as on the contest's yard: no kicks
        monkeypatch.setattr(prog, "MOST_SHAPING", 0)  # and no shapes
        for name, seconds in costs.items():
            monkeypatch.setattr(prog, name, timed(getattr(prog, name), seconds))
        return now

    return simulated_clock


@pytest.mark.parametrize("slowness", [1, 8, 20])
def test_a_default_run_uses_its_time_and_ends_within_the_minute(slowness, simulated_clock):
    steps = {"greedy_plan": 0.3, "repaired": 0.2, "hasty_plan": 0.05, "cut": 0.02, "glue": 0.03}
    now = simulated_clock(slowness, **steps, find_flaw=0.03, spell=0.01)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(prog, "MAX_DEPTH", 40)
        solved(sample("thrown-025"))
    reserve = 1 + slowness * (steps["greedy_plan"] + steps["repaired"])
    assert prog.TIME_LIMIT - reserve < now[-1] < min(prog.TIME_LIMIT + 2, 55)


def test_a_greedy_plan_that_is_too_slow_is_given_up_in_time_for_the_hasty_one(
    simulated_clock, monkeypatch, capfd
):
    def endless(grid, start, budget):
        for _ in itertools.count():
            now.append(now[-1] + 0.01)
            budget.check()

    # as on a slow machine at size 1000
    now = simulated_clock(1, depth_limit=0.5, hasty_plan=1.9, find_flaw=0.7, spell=0.3)
    monkeypatch.setattr(prog, "greedy_plan", endless)
    solved(sample("thrown-025"), time_limit=5)
    assert now[-1] <= 5 and "the hasty plan" in capfd.readouterr().err
