"""The best plans: only sound ones are kept, and there is an answer at any moment."""

import re
from unittest import mock

import pytest
from hypothesis import given
from hypothesis import strategies as st

import prog
from helpers import (
    PAIR,
    SMALL,
    blocks,
    final_commands,
    first_plan,
    operations,
    plans_with_draft,
    sample,
    solved,
    yards,
)


def test_the_best_plans_give_the_same_commands_every_time():
    plans = prog.BestPlans(prog.parse_yard(SMALL))
    prog.search(plans, prog.Options(jobs=1, iterations=300))
    best = plans.final
    commands = prog.commands_for(plans.grid, best.route)
    assert final_commands(plans) == final_commands(plans) == commands


@given(yards(), st.integers(), st.integers(1, 300))
def test_every_yard_ends_as_one_pile_of_the_cost_that_is_claimed(text, seed, iterations):
    plans = prog.BestPlans(prog.parse_yard(text))
    prog.search(plans, prog.Options(seed=seed, jobs=1, iterations=iterations))
    assert operations(text, final_commands(plans)) == plans.final.cost


def test_stops_that_undo_each_other_are_neither_counted_nor_printed():
    plans = prog.BestPlans(prog.parse_yard(PAIR))
    stack, hole = plans.grid.cell(1, 0), plans.grid.cell(1, 1)
    plans.offer_final(prog.plan_of(plans.grid, [plans.start, stack, stack, stack, hole]))
    assert (plans.final.cost, final_commands(plans)) == (4, "EPSD")


@given(yards(), st.integers(), st.integers(0, 300), st.booleans())
def test_no_printed_command_achieves_nothing(text, seed, iterations, is_unsearched):
    plans = prog.BestPlans(prog.parse_yard(text))
    if not is_unsearched:
        prog.search(plans, prog.Options(seed=seed, jobs=1, iterations=iterations))
    commands = final_commands(plans)
    assert operations(text, commands) == len(commands)  # The judge saw none wasted.
    assert not re.search("PD|DP|NS|SN|EW|WE|[^D]$", commands)


@pytest.mark.spoils_a_plan
def test_a_plan_that_fails_its_check_does_not_cost_the_better_ones_before_it(capfd):
    plans = prog.BestPlans(prog.parse_yard(sample("mixed-012")))
    prog.search(plans, prog.Options(jobs=1, iterations=1000))
    searched = final_commands(plans)
    plans.offer_final(prog.Plan(0, [plans.start]))
    assert final_commands(plans) == searched
    assert len(searched) < solved(sample("mixed-012"), time_limit=0)
    assert "failed its check, and is left out: it leaves several piles" in capfd.readouterr().err


def test_the_rules_spot_each_kind_of_flaw():
    grid, (_, route) = first_plan(SMALL)
    pile, bare, beyond = route[-1], grid.cell(4, 4), grid.cell(-1, 0)
    assert prog.find_flaw(grid, route) is None
    for flawed, flaw in [
        (route[:1], "several piles"),
        ([*route, pile], "full paws"),
        ([*route, bare, bare], "more than a cell had"),
        ([*route, pile, beyond, beyond, pile], "beyond the fence"),
    ]:
        assert flaw in prog.find_flaw(grid, flawed)


def test_a_yard_without_acorns_has_its_answer_before_any_search():
    assert final_commands(prog.BestPlans(prog.parse_yard("2\n0\n0\n..\n.@\n"))) == ""


def test_one_iteration_is_no_worse_than_none_on_a_coil_of_nines():
    coil = sample("awkward/coil-089")
    assert solved(coil, iterations=1) <= solved(coil, time_limit=0)


def test_a_signal_during_the_first_repair_does_not_cost_the_greedy_plan(capfd):
    plans = prog.BestPlans(prog.parse_yard(blocks()))
    ctrl_c = mock.patch.object(prog, "repair_once", side_effect=KeyboardInterrupt)
    with ctrl_c, pytest.raises(KeyboardInterrupt):
        prog.search(plans, prog.Options(jobs=1))
    assert final_commands(plans) == prog.solve(prog.parse_yard(blocks()), time_limit=0)
    assert "warning" not in capfd.readouterr().err


def test_a_draft_gets_one_repair():
    plans = plans_with_draft(blocks())
    with mock.patch.object(prog, "repair_once", wraps=prog.repair_once) as repair_once:
        assert final_commands(plans) == final_commands(plans)
    assert repair_once.call_count == 1 and plans.draft < plans.final


@pytest.mark.spoils_a_plan
def test_a_greedy_plan_that_fails_its_check_leaves_the_fallback_one(monkeypatch):
    fallback = prog.BestPlans(prog.parse_yard(SMALL)).draft
    monkeypatch.setattr(prog, "greedy_plan", lambda _, start, __: prog.Plan(1, [start]))
    assert solved(SMALL, time_limit=0) == fallback.cost
