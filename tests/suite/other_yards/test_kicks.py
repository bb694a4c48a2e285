"""Kicks: whatever they try, the plan stays sound, and only gains are kept."""

from collections import Counter
from unittest import mock

import pytest
from hypothesis import given

import generate
import prog
from helpers import (
    blocks,
    examples,
    first_plan,
    planning_for,
    plans_with_draft,
    sample,
    seeds,
    solved,
    untidy_yards,
    walked,
)


@examples(0.6)
@given(untidy_yards, seeds)
def test_any_kick_gives_a_solution_of_the_cost_that_it_claims(text, seed):
    (grid, plan), rng = first_plan(text), prog.Rng(seed)
    for _ in range(3):
        plan = prog.kick(grid, plan, rng, prog.Budget())
        assert walked(text, grid, plan.route) == plan.cost
        assert all(grid.acorns[cell] >= picks for cell, picks in Counter(plan.route[1::2]).items())


@examples(0.3)
@given(untidy_yards, seeds)
def test_kicks_never_make_a_plan_worse(text, seed):
    (grid, plan), rng = first_plan(text), prog.Rng(seed)
    for _ in range(4):
        kicked = prog.iterated_local_search(grid, plan, rng, prog.Budget(iterations=1))
        assert kicked.cost <= plan.cost
        plan = kicked


def test_kicks_shorten_a_greedy_plan():
    grid, plan = first_plan(sample("stacks-025"))
    kicked = prog.iterated_local_search(grid, plan, prog.Rng(0), prog.Budget(iterations=3000))
    assert kicked.cost < 0.9 * plan.cost


@pytest.mark.parametrize(
    "family, size, is_redrawn",
    [("handful", 20, True), ("corners", 200, False), ("dense", 20, False)],
)
def test_kicks_draw_a_new_tree_only_for_a_few_stacks_in_a_small_yard(family, size, is_redrawn):
    grid, plan = first_plan(generate.generate(family, size))
    with mock.patch.object(prog, "tree_trips", wraps=prog.tree_trips) as draw:
        prog.iterated_local_search(grid, plan, prog.Rng(0), prog.Budget(iterations=5000))
    assert draw.called == is_redrawn


def test_a_kick_anneals_the_beads_that_are_nearest_to_its_centre():
    grid, plan = first_plan(sample("thrown-025"))
    beads, centre = prog.shape_of(grid, prog.trips_of(plan.route)).beads, plan.route[-1]
    with mock.patch.object(prog, "anneal_beads", wraps=prog.anneal_beads) as anneal_beads:
        prog.anneal_beads_near(grid, beads, centre, prog.Rng(0), prog.Budget())
    chosen, everyone = (
        sorted(grid.distance(place, centre) for _, place in some)
        for some in (anneal_beads.call_args.args[0].beads, beads)
    )
    assert chosen == everyone[: prog.KICK_BEADS] != everyone


def test_a_small_plan_gets_kicks_after_its_annealing():
    with mock.patch.object(prog, "kick", wraps=prog.kick) as kick:
        solved(sample("sparse-012"), iterations=5000)
    assert kick.called


def test_a_new_route_keeps_the_old_order_and_takes_a_new_trip_on_its_way():
    grid = prog.Grid([bytes(12)])
    cells = [grid.cell(x, 0) for x in range(12)]
    old = [cells[x] for x in (0, 1, 2, 7, 8, 10, 11)]
    trips = [(cells[pick], cells[drop]) for pick, drop in [(7, 9), (4, 5), (1, 2)]]
    assert prog.rerouted(grid, old, trips) == [cells[x] for x in (0, 1, 2, 4, 5, 7, 9)]


def test_idle_cores_give_the_leader_more_tries_and_the_best_is_kept():
    def gamble(plan, rng, budget):
        tries.append(plan.cost + rng.below(200) - 100)
        return plan._replace(cost=tries[-1])

    tries = []
    pool = planning_for(8)
    [best] = prog.improve_each(gamble, [prog.Plan(1000, [])], pool, prog.Budget())
    assert len(set(tries)) == 8 and best.cost == min(tries) < 1000


def test_kicks_leave_a_lone_plan_its_cooling_however_many_cores_compete():
    grid, plan = first_plan(sample("contest/twin-1"))
    pool = planning_for(16)
    assert prog.share_to_anneal(grid, plan, pool, prog.Budget(iterations=16 * 900_000)) > 0.95


def test_kicks_keep_a_plan_shallow(monkeypatch):
    plans = plans_with_draft(blocks())
    plans.repair_draft()
    deep = plans.draft
    shallow = plans.final
    monkeypatch.setattr(prog, "kick", lambda *_: deep)
    kicked = prog.iterated_local_search(plans.grid, shallow, prog.Rng(0), prog.Budget(iterations=1))
    assert kicked == shallow > deep
