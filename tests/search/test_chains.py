"""The searches for a chain, against a dynamic program over all sets of workers."""

import functools
import itertools
import math
import random

import numpy as np
import pytest

import exactline
from exactline import Request
from exactline.bounds.line import counting, lagrangian
from exactline.contexts.assignment import Assignment, station_loads
from exactline.contexts.problem import FeasibilityProblem
from exactline.runtime.budget import Budget
from exactline.runtime.scheduler import Subsolver, run_subsolvers
from exactline.search.chain import chain, deep
from exactline.search.feasibility import NoPlan
from exactline.search.network import BACK, FRONT
from exactline.solvers.line.job import LineJob
from tests.conftest import answer
from tests.oracles import Draws, agrees, all_plans, optimum, random_line, random_question
from tests.plants import plant_plans, random_plant


def in_a_chain(line, **fields):
    return exactline.Line(line.times, list(itertools.pairwise(range(len(line.tasks)))), **fields)


def least_cycle_time(line, stations):
    """Try every stretch for every worker, and not only the longest."""
    times = line.times

    @functools.cache
    def best(start, free, stations):
        found = math.inf if start < len(times) else 0
        for worker in free if stations else ():
            load = 0
            for end in range(start, len(times)):
                if times[end][worker] is None:
                    break
                load += times[end][worker]
                found = min(found, max(load, best(end + 1, free - {worker}, stations - 1)))
        return found

    found = best(0, frozenset(range(len(line.workers))), stations)
    return None if found == math.inf else found


@pytest.mark.parametrize("end", [FRONT, BACK])
def test_the_search_finds_the_optimum_and_refutes_what_is_below(end):
    for seed in (draws := Draws(120)):
        line = in_a_chain(random_line(seed, tasks=(1, 22), workers=(3, 7)))
        stations = len(line.workers) - seed % 2
        best = draws.note(least_cycle_time(line, stations))
        if line.ticks.max(axis=1).min() < 0:
            continue
        context = LineJob(line, Request(stations=stations), Budget()).context
        prover = chain.ChainProver(context, end, memory=100_000)
        ticks = 10**6 if best is None else int(best / line.tick)
        for cycle_time in (2 * ticks, ticks, ticks - 1, ticks)[: 4 if ticks else 2]:
            feasibility = FeasibilityProblem(stations=stations, cycle_time=cycle_time)
            quick = [answer(prover.bound(feasibility)), answer(prover.beam(feasibility, 1))]
            found = answer(prover.search(feasibility))
            if best is None or cycle_time < ticks:
                assert found is NoPlan.REFUTED, seed
                assert not any(isinstance(own, Assignment) for own in quick), seed
            else:
                assert station_loads(line, found).max() <= cycle_time, seed
                assert not any(own is NoPlan.REFUTED for own in quick), seed


@pytest.mark.parametrize("method", ["auto", "exact", "matheuristic"])
def test_every_question_about_a_chain_is_answered_exactly(method):
    for seed in (draws := Draws(40)):
        line = in_a_chain(random_line(seed, tasks=(2, 6), workers=(2, 3)))
        question = random_question(seed, line, len(line.workers))
        best = draws.note(optimum(all_plans(line), **question))
        result = exactline.solve(line, method=method, threads=1, work_limit=50, **question)
        if method == "matheuristic" and len(set(zip(*line.times, strict=True))) == 1:
            continue  # Workers who are all alike have no prices.
        assert agrees(result, best, question), seed


def test_a_plants_limits_only_shorten_the_reach():
    for seed in (draws := Draws(60)):
        plant, rules = random_plant(seed)
        line = in_a_chain(
            plant,
            machines=plant.machines,
            strain=plant.strain,
            mix={"A": 1, "B": 1},
            model_times=plant.mix.times(),
        )
        best = draws.note(optimum(plant_plans(line, rules)))
        assert agrees(exactline.solve(line, threads=1, no_polish=True, **rules), best), seed


def test_a_long_chain_is_proven_with_worker_prices():
    rng = random.Random(0)
    times = [[rng.randint(1, 1000) for _ in range(14)] for _ in range(30)]
    line = in_a_chain(exactline.Line([row for row in times for _ in range(20)]))
    result = exactline.solve(line, threads=1, work_limit=2000, no_polish=True)
    bounds = exactline.bound(line, threads=1, time_limit=20).bounds
    assert result.status == "optimal"
    assert (
        bounds["total work"] < 0.9 * result.objective < bounds["worker prices"] <= result.objective
    )


def test_a_chains_prices_raise_the_bound_of_a_line_that_is_nearly_one(monkeypatch):
    times = np.random.default_rng(0).integers(1, 999, (200, 30))
    arcs = [(n, n + 1) for n in range(199) if n % 20] + [
        arc for n in range(0, 198, 20) for arc in ((n, n + 2), (max(n - 1, 0), n + 1))
    ]
    line = exactline.Line(times, sorted(set(arcs)))

    def bound_at_the_root():
        context = LineJob(line, Request(), Budget(work=1.5e8, threads=1)).context
        counting.apply_all(context)
        run_subsolvers(context, [Subsolver(lagrangian.at_the_root(context))])
        return context.bound

    raised = bound_at_the_root()
    monkeypatch.setattr(deep, "is_deep", lambda _: False)
    in_one_order = exactline.Line(times, list(itertools.pairwise(range(200))))
    assert bound_at_the_root() < raised <= exactline.solve(in_one_order).objective
