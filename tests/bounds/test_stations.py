"""The bound from generated stations never refutes a plan, and sees what the plant's limits rule out."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import exactline
from exactline import Request
from exactline.bounds.stations.bound import StationBound
from exactline.heuristics.crews.annealing.setup import network_for
from exactline.problems.line import with_rules
from exactline.runtime.budget import Budget
from exactline.search.feasibility import NoPlan
from exactline.solvers.crews.job import CrewJob
from tests.conftest import answer
from tests.oracles import least_cycle_time, random_line
from tests.plants import plant_plans, random_plant, tasks_by_worker


def refuter(line, crew, **rules):
    staff = len(line.workers)
    crew_line = CrewJob(
        with_rules(line, **rules), Request(stations=staff, max_parallel=crew), Budget()
    ).crew_line
    bound = StationBound(network_for(crew_line), crew, np.zeros(1, np.int64))

    def refutes(cycle_time, workers=staff):
        search = bound.search(float(cycle_time / line.tick), workers)
        # HiGHS keeps each thread's first count of workers, which another test may have set on this one.
        with ThreadPoolExecutor(1) as fresh:
            return fresh.submit(answer, search).result() is NoPlan.REFUTED

    return refutes


def test_no_plan_of_a_plant_is_refuted():
    """Cycle times a fifth below a plan's often are, so the bound does not pass by refuting nothing."""
    refuted = 0
    for seed in range(60):
        (line, rules), crew, best = random_plant(seed), 1 + seed % 3, {}
        for plan in plant_plans(line, rules, crew=crew):
            workers = len(tasks_by_worker(plan))
            best[workers] = min(plan.cycle_time, best.get(workers, plan.cycle_time))
        refutes = best and refuter(line, crew, **rules)
        for workers, cycle_time in best.items():
            refuted += refutes(0.8 * cycle_time, workers)
            assert not refutes(cycle_time, workers), seed
    assert refuted > 30


def test_it_is_valid_and_nearly_tight_on_longer_lines():
    refuted = 0
    for seed in range(20):
        line, crew = random_line(seed, (7, 8), (4, 4), impossible=0.1, top=50), 2 + seed % 2
        if optimum := least_cycle_time(line, crew, 4, 4):
            refutes = refuter(line, crew)
            refuted += refutes(0.9 * optimum)
            assert not refutes(optimum), seed
    assert refuted >= 12


@pytest.mark.parametrize(
    ("rules", "crew", "least"),
    [({"machines": {"saw": 1}}, 1, 20), ({"machines": {"saw": 2}}, 3, 10), ({}, 2, 5)],
)
def test_a_stock_of_machines_has_a_price(rules, crew, least):
    line = exactline.Line([[10, 10, 10, 10.5, 10], [10, 10, 10, 10, 10.5]], machines=["saw"] * 2)
    refutes = refuter(line, crew, **rules)
    assert (refutes(0.97 * least), refutes(least)) == (True, False)


@pytest.mark.parametrize("rules", [{"max_machines": 1}, {"max_strain": 3}])
def test_a_load_keeps_the_limits(rules):
    times = [[1, 9, 9.5], [1, 9.5, 9]]
    line = exactline.Line(times, machines=["saw", "drill"], strain=[2, 2])
    assert (refuter(line, 1)(8), refuter(line, 1, **rules)(8)) == (False, True)
