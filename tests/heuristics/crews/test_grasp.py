"""The GRASP for parallel stations, and its two local searches."""

import numpy as np

import exactline
from exactline.contexts.crew_assignment import CrewAssignment
from exactline.heuristics.crews.grasp.shifts import Shifts
from tests.oracles import Draws, all_plans, optimum, random_line


def test_it_mostly_reaches_the_optimum_of_a_tiny_line():
    reached = 0
    for seed in (draws := Draws(30)):
        line = random_line(seed, tasks=(2, 5), workers=(2, 3), top=12)
        best = draws.note(optimum(all_plans(line, crew=2)))
        result = exactline.solve(line, method="grasp", max_parallel=2, threads=1, work_limit=2)
        assert result.plan is None or result.bound <= float(best) <= result.objective
        reached += best is not None and result.objective == float(best)
    assert reached >= 0.7 * draws.feasible


def cycle_time(times, plan):
    loads = np.where(plan.pairs(), times, 0).sum(axis=0)
    crews = (loads[plan.posts == stage] for stage in set(plan.stations))
    return max(1 / (1 / own).sum() for own in crews)


def test_the_descent_ends_where_no_shift_gains():
    for seed in range(30):
        times = np.random.default_rng(seed).integers(1, 20, (9, 4)).astype(float)
        arcs = np.array([(0, 3), (3, 4), (4, 8), (1, 2)])
        start = CrewAssignment(np.arange(9) // 3, np.array([0, 1, 1, 2]))
        plans = [start, *Shifts(times, arcs).faster(start)]
        cycle_times = [cycle_time(times, plan) for plan in plans]
        assert cycle_times == sorted(set(cycle_times), reverse=True)
        for task, step in np.ndindex(9, 2):
            stages = plans[-1].stations + (2 * step - 1) * (np.arange(9) == task)
            if set(stages) <= {0, 1, 2} and (stages[arcs[:, 0]] <= stages[arcs[:, 1]]).all():
                assert cycle_time(times, start._replace(stations=stages)) >= cycle_times[-1] - 1e-9


def test_the_second_search_gives_a_new_pair_with_each_move():
    times = np.random.default_rng(0).integers(1, 20, (9, 4)).astype(float)
    start = CrewAssignment(np.arange(9) // 3, np.array([0, 1, 1, 2]))
    seen = start.pairs()
    for plan in Shifts(times, np.array([(0, 3), (3, 6)])).more_varied(start, np.zeros((9, 4))):
        assert (plan.pairs() & ~seen).any()
        assert plan.stations[0] <= plan.stations[3] <= plan.stations[6]
        seen = seen | plan.pairs()
    assert seen.sum() > start.pairs().sum()


def test_its_plans_fill_a_pool_for_a_rotation(workshop):
    pool, crews = [], {"max_parallel": 2, "threads": 1}
    best = exactline.solve(workshop, method="grasp", pool=pool.append, work_limit=5, **crews)
    assert all(exactline.check(workshop, plan, max_parallel=2) for plan in pool[:20])
    assert any(len(station.workers) == 2 for plan in pool for station in plan.stations)
    rotation = exactline.rotate(
        workshop, periods=2, pool=pool, mean_cycle_time=1.5 * best.objective, work_limit=50, **crews
    )
    assert rotation.objective > len(workshop.tasks)
