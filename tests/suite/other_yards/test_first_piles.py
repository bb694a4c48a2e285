"""The other first plans: the fallback one, trees from any root, and combs."""

import math
from itertools import compress, count
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

import generate
import prog
from benchmark import cases
from helpers import (
    PAIR,
    depth_of,
    examples,
    first_plan,
    grid_of,
    header,
    planning_for,
    plans_with_draft,
    solved,
    untidy_yards,
    walked,
    yards,
)


@examples(2)
@given(yards(30))
def test_both_first_plans_are_flawless_without_the_final_check(text):
    if header(text)[1]:
        grid, greedy = first_plan(text)
        for plan in greedy, prog.fallback_plan(grid, greedy.route[0], math.inf):
            assert walked(text, grid, plan.route) == plan.cost


@examples(3)
@given(yards(30), st.integers(1, 70))
def test_the_fallback_plan_keeps_any_limit_on_the_depth_without_a_repair(text, limit):
    if header(text)[1]:
        grid, greedy = first_plan(text)
        plan = prog.fallback_plan(grid, greedy.route[0], limit)
        assert walked(text, grid, plan.route) == plan.cost
        assert depth_of(grid, compress(count(), grid.ground(plan.route))) <= limit


def test_a_shallow_comb_costs_hardly_more_than_one_of_any_depth():
    grid, greedy = first_plan(generate.contest_yard(100, 0.4))
    shallow, deep = (prog.fallback_plan(grid, greedy.route[0], limit) for limit in (990, math.inf))
    assert shallow.cost < 1.05 * deep.cost


def test_the_fallback_plan_leaves_the_acorns_of_its_heap_alone():
    grid, greedy = first_plan(PAIR)
    assert (
        prog.commands_for(grid, prog.fallback_plan(grid, greedy.route[0], math.inf).route)
        == "EPSSDNNPSSD"
    )


@pytest.mark.parametrize("family", cases.SCALE_FAMILIES.replace("nines", "").split())
def test_a_machine_too_slow_for_the_greedy_plan_prints_the_fallback_one_and_says_so(
    family, monkeypatch, capfd
):
    text = generate.generate(family, 40)
    grid, greedy = first_plan(text)
    monkeypatch.setattr(prog, "monotonic", iter(range(0, 10**9, 20)).__next__)
    assert solved(text, any_depth=True) == prog.fallback_plan(grid, greedy.route[0], math.inf).cost
    told = capfd.readouterr().err
    assert "this is the fallback plan" in told and told == told.lower()


@pytest.mark.parametrize("family, most", [("sparse", 1), ("checkerboard", 1), ("thrown", 1.7)])
def test_the_fallback_plan_is_decent_where_the_greedy_one_is_slow(family, most):
    grid, greedy = first_plan(generate.generate(family, 200))
    assert prog.fallback_plan(grid, greedy.route[0], math.inf).cost < most * greedy.cost


def test_on_a_thin_scatter_the_fallback_plan_beats_the_greedy_one_and_is_printed():
    text = generate.generate("checkerboard", 60)
    grid, greedy = first_plan(text)
    fallback = prog.fallback_plan(grid, greedy.route[0], grid.max_depth)
    assert solved(text, time_limit=0) == fallback.cost < greedy.cost


def test_the_race_of_shapes_draws_no_comb_where_it_would_move_far_more_acorns(monkeypatch):
    monkeypatch.setattr(prog, "shallow_comb", lambda *_: pytest.fail("a comb was drawn"))
    fields = {(x, y): 9 for x in (0, 1, 2, 17, 18, 19) for y in range(3)}
    plans = plans_with_draft(generate.yard_text(20, fields, (9, 9)))
    assert prog.race_shapes(plans, planning_for(2), prog.Budget(iterations=3000))


@given(untidy_yards, st.sampled_from([prog.tree_trips, prog.comb_trips]), st.integers(0, 2**32))
def test_every_kind_of_first_plan_makes_one_pile(text, kind, seed):
    grid, greedy = first_plan(text)
    trips = kind(grid, prog.Rng(seed), prog.Budget())
    cost, route = prog.patched_plan(grid, greedy.route[0], trips, prog.Rng(0), prog.Budget())
    assert walked(text, grid, route) == cost


@pytest.mark.parametrize("limit", [990, 500, math.inf])
def test_a_comb_winds_only_as_far_as_the_limit_allows(limit):
    grid = grid_of(generate.scattered(0.1, 1, 120, Random(0)), 120)
    grid.max_depth = limit
    for seed in range(4):
        pile = prog.shallow_comb(grid, prog.Rng(seed))
        depth = depth_of(grid, pile)
        assert depth <= limit and (depth > 990) == (limit > 990)
