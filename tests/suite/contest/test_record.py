"""The record: it keeps only sound plans, and has an answer at any moment."""

import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

import prog
from helpers import (
    PAIR,
    SMALL,
    first_plan,
    operations,
    sample,
    solved,
    walked,
    yards,
)


def test_a_record_gives_the_same_commands_every_time():
    record = prog.Record(prog.parse_yard(SMALL))
    prog.search(record, prog.Options(jobs=1, iterations=300))
    best = record.best
    assert (
        prog.final_commands(record)
        == prog.final_commands(record)
        == prog.spell(record.grid, best.route)
    )


@given(yards(), st.integers(), st.integers(1, 300))
def test_every_yard_ends_as_one_pile_of_the_cost_that_the_record_claims(text, seed, iterations):
    record = prog.Record(prog.parse_yard(text))
    prog.search(record, prog.Options(seed=seed, jobs=1, iterations=iterations))
    assert walked(text, record.grid, record.best.route) == record.best.cost


def test_stops_that_undo_each_other_are_not_printed():
    record = prog.Record(prog.parse_yard(PAIR))
    stack, hole = record.grid.cell(1, 0), record.grid.cell(1, 1)
    record.offer(prog.Plan(6, [record.start, stack, stack, stack, hole]))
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


@pytest.mark.spoils_a_plan
def test_a_plan_that_fails_its_check_does_not_cost_the_better_ones_before_it(capfd):
    record = prog.Record(prog.parse_yard(sample("mixed-012")))
    prog.search(record, prog.Options(jobs=1, iterations=1000))
    searched = prog.final_commands(record)
    record.offer(prog.Plan(0, [record.start]))
    assert prog.final_commands(record) == searched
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
