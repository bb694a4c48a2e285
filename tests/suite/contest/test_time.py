"""The rule for time, as a user sees it: which plan is printed, and when.

The clock is simulated. It moves only in the solver's steps, by the seconds that a test gives them.
"""

import io
import sys
from typing import NamedTuple

import pytest

import generate
import prog
from helpers import blocks, first_plan, operations, sample

YARD = sample("thrown-025")
GREEDY = first_plan(YARD)[1].cost
FALLBACK = prog.BestPlans(prog.parse_yard(YARD)).draft.cost
# The seconds that the steps take on a whole core.
CONTEST = {
    "fallback_plan": 0.05,
    "greedy_plan": 0.2,
    "repair_once": 0.2,
    "join_tiles": 0.03,
    "find_flaw": 0.03,
}
LARGEST = {
    "fallback_plan": 2,
    "greedy_plan": 12,
    "join_tiles": 1,
    "find_flaw": 0.7,
    "commands_for": 0.3,
}


class Outcome(NamedTuple):
    operations: int
    seconds: float  # They count from the yard's first byte to the answer.
    warnings: str


class SlowInput:
    """A stdin whose first line comes at once, and the rest after a delay."""

    def __init__(self, text, clock, delay):
        self.lines = io.StringIO(text)
        self.clock = clock
        self.delays = [delay, 0]

    def readline(self):
        self.clock.now += self.delays.pop() if self.delays else 0
        return self.lines.readline()


class Clock:
    def __init__(self, monkeypatch):
        self.now = 0
        self.monkeypatch = monkeypatch
        monkeypatch.setattr(prog, "monotonic", lambda: self.now)

    def charge(self, name, seconds):
        """Let each call of a step take so long. The greedy plan looks at its budget meanwhile."""

        def slow_step(*arguments):
            for _ in range(100):
                self.now += seconds / 100
                if name == "greedy_plan":
                    arguments[-1].check()
            return step(*arguments)

        step = getattr(prog, name)
        self.monkeypatch.setattr(prog, name, slow_step)

    def anneal_tile(self, tile, budget, anneal_tile=prog.anneal_tile, **options):
        """Do a little real annealing, and use up all the time that it was given."""
        self.now += max(0, budget.seconds_left())
        return anneal_tile(tile, budget=prog.Budget(iterations=100), **options)


@pytest.fixture
def clock(monkeypatch):
    clock = Clock(monkeypatch)
    monkeypatch.setattr(prog, "anneal_tile", clock.anneal_tile)
    # The README invites its reader to lower the limit. One that is raised must pass these tests.
    monkeypatch.setattr(prog, "TIME_LIMIT", max(prog.TIME_LIMIT, 50))
    monkeypatch.setattr(prog, "EVEN_KICKS", 1e9)  # The contest's yard gets no kicks,
    monkeypatch.setattr(prog, "MAX_SHAPE_SHARE", 0)  # and no search of shapes.
    return clock


@pytest.fixture
def run_with(clock, monkeypatch, capsys):
    def run_with(steps, *flags, slowness=1, text=YARD, delay=0):
        for name, seconds in steps.items():
            clock.charge(name, slowness * seconds)
        monkeypatch.setattr(sys, "stdin", SlowInput(text, clock, delay))
        assert prog.main(["--jobs", "1", *flags]) == 0
        commands, warnings = capsys.readouterr()
        return Outcome(operations(text, commands), clock.now, warnings)

    return run_with


@pytest.mark.parametrize("slowness, latest", [(1, 51), (3, 53), (20, 55)])
def test_a_default_run_uses_its_time_and_ends_within_the_minute(
    slowness, latest, run_with, monkeypatch
):
    monkeypatch.setattr(prog, "MAX_DEPTH", 40)
    outcome = run_with(CONTEST, slowness=slowness)
    first_plan_seconds = slowness * sum(CONTEST.values())
    assert prog.TIME_LIMIT - 1 - first_plan_seconds < outcome.seconds < latest
    assert outcome.warnings == ""


def test_a_default_run_on_the_largest_yard_ends_within_55_seconds(run_with):
    outcome = run_with(LARGEST)
    assert outcome.operations < GREEDY and outcome.seconds < 55


def test_the_search_leaves_time_for_a_slow_repair(run_with):
    outcome = run_with({"greedy_plan": 2, "repair_once": 4}, "--time-limit", "30", text=blocks())
    assert 30 - (2 + 4) - 1 < outcome.seconds <= 30


@pytest.mark.parametrize("stall, is_kept, latest", [(3, True, 12), (30, False, 14)])
def test_a_stall_in_the_last_repair_costs_the_search_only_beyond_the_grace(
    stall, is_kept, latest, run_with, clock, monkeypatch
):
    def make_shallow(grid, plan, rng, budget):
        """Stall on a plan from the search, whether or not its pile needs a repair."""
        for _ in range(stall if plan.cost < GREEDY else 0):
            budget.check()
            clock.now += 1
        return plan

    monkeypatch.setattr(prog, "make_shallow", make_shallow)
    outcome = run_with(CONTEST, "--time-limit", "8")
    assert outcome.operations < 0.9 * GREEDY if is_kept else outcome.operations == GREEDY
    assert 10 < outcome.seconds < latest
    assert ("a repair ran out of time" in outcome.warnings) != is_kept


def test_the_search_leaves_time_for_as_long_as_the_whole_first_plan_took(run_with, monkeypatch):
    def anneal_route(plans, pool, budget):
        ends.append(prog.monotonic() + budget.seconds_left())

    ends = []
    monkeypatch.setattr(prog, "MAX_DEPTH", 100)
    monkeypatch.setattr(prog, "anneal_route", anneal_route)
    run_with({"greedy_plan": 4}, "--time-limit", "30")
    assert 20 < ends[0] < 26


def test_the_last_repairs_time_is_reserved_once_and_the_final_route_gets_the_rest(
    run_with, monkeypatch
):
    def anneal_route(plans, pool, budget):
        plans.offer_draft(plans.draft._replace(cost=plans.draft.cost - 1))
        prog.anneal_tile(prog.whole_yard_tile(plans.grid, [plans.start]), budget, **cold)

    def anneal_final_route(plans, pool, budget):
        spans.append((prog.monotonic(), prog.monotonic() + budget.seconds_left()))

    spans, cold = [], {"schedule": prog.CoolingSchedule(1, 1), "rng": prog.Rng(0)}
    monkeypatch.setattr(prog, "anneal_route", anneal_route)
    monkeypatch.setattr(prog, "anneal_final_route", anneal_final_route)
    monkeypatch.setattr(prog, "share_for_final", lambda _: 0.25)
    monkeypatch.setattr(prog, "RETRY_SHARE", 0)
    run_with({"repair_once": 10}, "--time-limit", "40", text=blocks())
    # The two repairs leave 20 seconds, and a quarter of those is for the final route.
    assert spans == [pytest.approx((35, 40), abs=0.5)]


def test_a_comb_that_needs_no_repair_is_annealed_until_the_limit(run_with, monkeypatch):
    monkeypatch.setattr(prog, "MAX_DEPTH", 40)
    steps = {"fallback_plan": 2, "repair_once": 99}
    outcome = run_with(steps, "--time-limit", "30", text=generate.contest_yard(60, 0.4))
    assert 30 - 2 - 1 < outcome.seconds < 30 and outcome.warnings.count("warning") == 0


def test_input_that_takes_longer_than_the_limit_still_gets_the_greedy_plan(run_with):
    outcome = run_with(CONTEST, "--time-limit", "5", delay=6)
    assert outcome.operations == GREEDY and "no time was left to search" in outcome.warnings


def test_slow_input_is_charged_to_the_search(run_with):
    outcome = run_with(CONTEST, "--time-limit", "20", delay=12)
    assert outcome.operations < GREEDY and 19 < outcome.seconds < 20.5


@pytest.mark.parametrize("limit, needed", [(0.1, 4.5), (20, 19), (0, 100)])
def test_the_greedy_plan_may_take_the_limit_or_five_seconds_or_with_no_limit_any_time(
    limit, needed, run_with
):
    outcome = run_with({"greedy_plan": needed, "find_flaw": 1}, "--time-limit", str(limit))
    assert outcome.operations == GREEDY and bool(outcome.warnings) == bool(limit)


@pytest.mark.parametrize("limit, latest", [(1, 6.5), (5, 6.5), (10, 11.5)])
def test_a_greedy_plan_that_needs_longer_gives_way_to_the_fallback_one(limit, latest, run_with):
    outcome = run_with(LARGEST, "--time-limit", str(limit))
    assert outcome.operations == FALLBACK and outcome.seconds < latest
    assert "this is the fallback plan" in outcome.warnings
