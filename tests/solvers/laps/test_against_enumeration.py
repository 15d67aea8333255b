"""Every method, bound and tie with laps or shares, against enumeration under each rule."""

import os
import random

import pytest

import exactline
from exactline.contexts.problem import FeasibilityProblem
from exactline.runtime.budget import Budget
from exactline.search.feasibility import NoPlan
from exactline.search.u_line.beam import UBeam
from exactline.solvers.laps.job import LapJob
from tests.conftest import answer
from tests.laps import FLOWS, RULES, STAFF, all_plans, case_of, draw_line

SEEDS = range(int(os.environ.get("EXACTLINE_FAMILY_SIZE", "1")))
EXACT = {
    "auto": {},
    "returns on CP-SAT": {"method": "model", "formulation": "order", "pure": True},
    "slots on CP-SAT": {"method": "model", "formulation": "station", "pure": True},
    "returns on HiGHS": {
        "method": "model",
        "formulation": "order",
        "backend": "highs",
        "pure": True,
    },
    "slots on HiGHS": {
        "method": "model",
        "formulation": "station",
        "backend": "highs",
        "pure": True,
    },
}


def cases(flow, step=1, first=0):
    """Give a case for each rule, or for every so many. Those that may need more workers are left out."""
    found = (case_of(flow, rule, seed) for rule in list(RULES)[first::step] for seed in SEEDS)
    return [case for case in found if not (case.may_hire and case.optimum is None)]


def is_best(case, result):
    if case.optimum is None or result.plan is None:
        return case.optimum is None and result.plan is None
    if {"cycle_time", "stations"} <= case.options.keys():  # Any plan will do.
        return True
    return result.objective == pytest.approx(float(case.optimum))


@pytest.mark.parametrize("flow", FLOWS)
@pytest.mark.parametrize("name", EXACT)
def test_an_exact_method_proves_the_enumerated_optimum(name, flow):
    """Each formulation meets every rule, under one flow or another."""
    step = 3 if "HiGHS" in name else 2 if "CP-SAT" in name else 1
    for case in cases(flow, step, list(FLOWS).index(flow) % step):
        result = case.solve(time_limit=20, **EXACT[name])
        assert is_best(case, result), (case, result)
        assert result.status != "unknown"
        assert result.status != "feasible" or "stations" in case.options, case


@pytest.mark.parametrize("flow", FLOWS)
@pytest.mark.parametrize("method", ["annealing", "matheuristic"])
def test_a_heuristic_by_itself_finds_nearly_every_optimum(method, flow):
    feasible = [case for case in cases(flow, 1 if method == "annealing" else 3) if case.plans]
    results = [case.solve(method=method, pure=True, work_limit=1) for case in feasible]
    missed = [
        case for case, result in zip(feasible, results, strict=True) if not is_best(case, result)
    ]
    assert len(missed) <= len(feasible) // 10, missed


@pytest.mark.parametrize("flow", FLOWS)
def test_no_bound_passes_the_optimum(flow):
    seen = set()
    for case in cases(flow):
        if case.plans:
            bounds = exactline.bound(case.line, threads=1, time_limit=20, **case.options).bounds
            seen |= bounds.keys()
            assert all(value <= case.optimum + 1e-9 for value in bounds.values()), (case, bounds)
    assert seen >= {"total work", "assignment LP", "any number of laps", "exact search"}
    assert not seen & {"station windows", "task prices", "column generation", "model LP"}


@pytest.mark.parametrize("flow", FLOWS)
def test_ties_go_to_fewer_laps_and_then_to_fewer_shared_tasks(flow):
    for case in cases(flow, 2):
        if case.plans and not case.options.keys() & {"keep", "cycle_time"}:
            result = case.solve(no_polish=False, time_limit=30)
            best = min((plan.cycle_time, plan.laps, plan.shared) for plan in case.plans)
            found = result.objective, result.laps, len(result.plan.shared_tasks)
            assert found == pytest.approx(best), case
            assert all(tie.proven for tie in result.ties if tie.aim != "squared loads")


@pytest.mark.parametrize("flow", FLOWS)
def test_a_rebalance_has_the_enumerated_cycle_time_for_each_number_of_moves(flow):
    for seed in range(2 * len(SEEDS)):
        case = case_of(flow, "moves", seed)
        options = {name: own for name, own in case.options.items() if name != "max_moves"}
        if "cycle_time" in options:
            continue
        plans = type(case)(seed, case.line, dict(options)).plans
        found = exactline.rebalance(
            case.line, options.pop("keep"), threads=1, time_limit=30, **options
        )
        least = {
            moves: min(float(plan.cycle_time) for plan in plans if plan.moves <= moves)
            for moves in sorted({plan.moves for plan in plans})
        }
        steps = {time: moves for moves, time in reversed(least.items())}
        assert {choice.moves: choice.objective for choice in found.choices} == pytest.approx(
            {moves: time for time, moves in steps.items()}
        ), case


def test_the_search_on_a_u_answers_each_feasibility_problem_as_enumeration_does():
    """It is run by itself, since in `auto` the quick bounds settle most small lines."""
    for seed in range(40 * len(SEEDS)):
        line = draw_line(random.Random(seed), 6, identical=True)
        least = min(plan.cycle_time for plan in all_plans(line, {"u_line": True})) / line.tick
        context = LapJob(line, exactline.Request(u_line=True, stations=STAFF), Budget()).context
        search = UBeam(context, 0).search
        assert answer(search(FeasibilityProblem(int(least) - 1, STAFF), 1024)) is NoPlan.REFUTED
        assert context.offer(answer(search(FeasibilityProblem(int(least), STAFF), 1024)))
        assert context.objective == least
