"""The annealing as a whole: it cools, reaches every stop, and gets nearly all of the budget."""

from unittest import mock

import pytest

import generate
import prog
from helpers import blocks, first_plan, planning_for, plans_with_draft, sample


@pytest.fixture
def sweeps(monkeypatch):
    """Return a list of the sweeps' picks and temperatures. The sweeps themselves change nothing."""

    def sweep(moves, picks, temperature, budget):
        sweeps.append((picks, temperature))
        budget.spend(50)

    sweeps = []
    monkeypatch.setattr(prog.Moves, "sweep", sweep)
    return sweeps


@pytest.mark.parametrize("schedule", [prog.CoolingSchedule(3, 0.2), prog.CoolingSchedule(3, 0)])
def test_a_schedules_epochs_together_follow_its_one_curve(schedule):
    found = []
    for part, epoch in schedule.epochs(prog.Budget(iterations=12), 3):
        for temperature in part.temperatures(epoch):
            found.append(temperature)
            epoch.spend(1)
    assert found == pytest.approx([schedule.temperature_at(done / 12) for done in range(12)])


def test_the_temperature_falls_from_sweep_to_sweep_across_all_epochs(sweeps):
    plans = plans_with_draft(sample("thrown-025"))
    schedule = prog.route_schedule(plans.grid, plans.draft, 5000)
    with mock.patch.object(prog, "run_epoch", wraps=prog.run_epoch) as run_epoch:
        prog.anneal_route(plans, planning_for(1), prog.Budget(iterations=5000))
    temperatures = [temperature for _, temperature in sweeps]
    assert run_epoch.call_count > 1 and temperatures == sorted(set(temperatures), reverse=True)
    assert temperatures[0] == pytest.approx(schedule.initial)
    assert temperatures[-1] == pytest.approx(prog.FINAL_TEMPERATURE, rel=0.1)


def test_a_longer_search_starts_hotter():
    grid, plan = first_plan(sample("thrown-050"))
    short, long = (prog.route_schedule(grid, plan, work) for work in (10**3, 10**7))
    assert long.initial > short.initial > short.final


def test_the_sweeps_take_every_trip_in_turn(sweeps, monkeypatch):
    monkeypatch.setattr(prog, "BATCH", 10)
    grid, plan = first_plan(sample("thrown-025"))
    tile = prog.whole_yard_tile(grid, plan.route)
    prog.anneal_tile(tile, prog.CoolingSchedule(2, 1), prog.Rng(0), prog.Budget(iterations=5000))
    trips = len(plan.route) // 2
    assert len(set([pick for picks, _ in sweeps for pick in picks][:trips])) == trips > 10


def test_each_epoch_goes_on_from_the_last_even_uphill_and_the_best_is_kept(monkeypatch):
    monkeypatch.setattr(prog, "MIN_EPOCHS", 4)
    plans = plans_with_draft(sample("thrown-025"))
    first = plans.draft
    results = [first._replace(cost=first.cost + change) for change in (5, -9, -3, -4)]
    pool, budget = planning_for(1), prog.Budget(iterations=5000)
    with mock.patch.object(prog, "run_epoch", side_effect=results) as run_epoch:
        prog.anneal_in_epochs(plans, first, prog.CoolingSchedule(2, 1), pool, budget)
    assert [call.args[1] for call in run_epoch.call_args_list] == [first, *results[:-1]]
    assert plans.draft == results[1]


@pytest.mark.parametrize("cores", [1, 3])
def test_an_epoch_shares_out_its_whole_budget_and_keeps_every_tiles_result(cores):
    def job(tile, rng, budget):
        shares.append(budget.iterations)
        draws.add(rng.random())
        results.append(prog.anneal_tile(tile, prog.CoolingSchedule(1, 1), rng, budget))
        return results[-1]

    (grid, plan), shares, draws, results = first_plan(sample("thrown-050")), [], set(), []
    with mock.patch.object(prog, "join_tiles", wraps=prog.join_tiles) as join_tiles:
        prog.run_epoch(grid, plan, cores, job, planning_for(cores), prog.Budget(iterations=900))
    assert shares == [900 / cores] * cores and len(draws) == cores
    assert join_tiles.call_args.args[2] == results


def test_the_cheapest_of_all_repairs_is_kept_and_its_route_is_annealed():
    def repair_once(*arguments, repair_once=prog.repair_once):
        repairs.append(repair_once(*arguments))
        return repairs[-1]

    def make_shallow(*arguments, make_shallow=prog.make_shallow, **options):
        first = len(repairs)
        results.append(make_shallow(*arguments, **options))
        _, trips = min(repairs[first:])
        assert plans.grid.heights(trips) == plans.grid.heights(prog.trips_of(results[-1].route))
        return results[-1]

    plans, repairs, results = plans_with_draft(blocks()), [], []
    steps = {"repair_once": repair_once, "make_shallow": make_shallow}
    with mock.patch.multiple(prog, **steps, anneal_in_epochs=mock.DEFAULT) as mocks:
        prog.repair_and_anneal(plans, plans.draft, planning_for(3), prog.Budget(iterations=20_000))
    assert len(repairs) > len(results) > 3 and plans.final == min(results)
    assert mocks["anneal_in_epochs"].call_args.args[1] == plans.final


def test_on_a_twin_the_annealing_gets_nearly_all_the_budget_and_loops_are_opened_after_it():
    def anneal_route(plans, pool, budget):
        shares.append(budget.iterations / 10**6)

    def open_loops(grid, plan, *_):
        assert shares
        return plan._replace(cost=plan.cost - 1)

    plans, shares = plans_with_draft(generate.contest_yard(200, 0.4)), []
    plans.repair_draft()
    first = plans.draft
    steps = dict.fromkeys(["repair_and_anneal", "kick_on_all_cores"], mock.DEFAULT)
    with mock.patch.multiple(prog, anneal_route=anneal_route, open_loops=open_loops, **steps):
        prog.improve(plans, planning_for(2), prog.Budget(iterations=10**6))
    assert shares[0] > 0.85 and plans.draft.cost == first.cost - 1
