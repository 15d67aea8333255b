"""The two matheuristics, and the subproblem that they share."""

import itertools

import pytest

import exactline
from exactline import Request
from exactline.heuristics.line import orders, subproblem
from exactline.heuristics.line.subproblem import Subproblems, objective_of
from exactline.runtime.budget import Budget
from exactline.solvers.line.job import LineJob
from tests.conftest import answer
from tests.oracles import Draws, all_plans, optimum, random_line
from tests.plants import stands_in_order


def context_of(line):
    return LineJob(line, Request(), Budget()).context


@pytest.fixture
def attempts(monkeypatch):
    """Record the order and the effort of each attempt at a subproblem."""
    seen, set_up = [], subproblem._Subproblem.__init__

    def record(self, context, order, seconds, offer):
        seen.append((order, seconds))
        set_up(self, context, order, seconds, offer)

    monkeypatch.setattr(subproblem._Subproblem, "__init__", record)
    return seen


@pytest.mark.parametrize("solver", ["search", "cpsat", "highs"])
def test_an_orders_subproblem_is_solved_exactly(solver):
    for seed in (draws := Draws(40 if solver == "search" else 10)):
        line = random_line(seed, tasks=(4, 6), workers=(3, 3), impossible=0.15)
        context = context_of(line)
        plan = answer(Subproblems(context, solver).solve((2, 0, 1), seconds=10))
        best = optimum(plan for plan in all_plans(line) if stands_in_order(plan, "312"))
        assert (plan and objective_of(context, plan) * line.tick) == draws.note(best), seed
        assert context.statistics["unfinished"] == 0


def test_an_unfinished_subproblem_is_counted_and_taken_up_with_more_effort(attempts):
    line = exactline.generate(40, 6, seed=2)
    best = exactline.solve(line, worker_order=line.workers, no_polish=True)
    context = context_of(line)
    subproblems = Subproblems(context, "search")
    answer(subproblems.solve(tuple(range(6)), seconds=1e-9, cutoff=int(best.objective / line.tick)))
    assert context.statistics == {"orders": 1, "improved": 0, "refuted": 0, "unfinished": 1}
    while subproblems.unfinished:
        answer(subproblems.resume())
    assert context.objective * line.tick == best.objective
    assert context.statistics == {"orders": 1, "improved": 1, "refuted": 0, "unfinished": 0}
    assert all(first < second for (_, first), (_, second) in itertools.pairwise(attempts))


@pytest.mark.parametrize(
    ("method", "params"),
    [
        ("matheuristic", {"iterations": 5}),
        ("matheuristic", {"orders": "workload", "reactive": False, "window": 0, "iterations": 30}),
        ("matheuristic", {"orders": "annealing", "iterations": 2}),
        ("matheuristic", {"orders": "random", "local_search": False, "iterations": 20}),
        ("grasp-ip", {"runs": 1, "constructions": 3}),
        ("grasp-ip", {"runs": 1, "constructions": 3, "backend": "highs"}),
    ],
)
def test_every_order_is_solved_once_and_accounted_for(workshop, attempts, method, params):
    result = exactline.solve(workshop, method=method, params=params, threads=1, pure=True)
    counts = dict(result.statistics)
    assert result.plan
    assert counts.pop("orders") == sum(counts.values()) == len(attempts) == len(set(attempts)) > 0


def test_without_the_exact_step_no_order_is_solved(workshop):
    params = {"exact": False, "iterations": 3}
    result = exactline.solve(workshop, method="matheuristic", params=params, threads=1, pure=True)
    assert result.plan
    assert result.statistics["orders"] == 0


def test_a_run_of_grasp_ip_ends_where_no_swap_gains():
    line = exactline.generate(12, 4, seed=5)
    params = {"runs": 1, "constructions": 1}
    result = exactline.solve(line, method="grasp-ip", params=params, threads=1, pure=True)
    order = tuple(station.workers[0] for station in result.plan.stations)
    for pair in itertools.combinations(range(4), 2):
        swapped = exactline.solve(line, worker_order=orders.swapped(order, *pair))
        assert swapped.plan is None or swapped.objective >= result.objective
