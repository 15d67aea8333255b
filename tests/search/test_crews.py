"""The exact search with crews, alone and in exact fractions, against enumeration."""

import random
from fractions import Fraction

import numpy as np
import pytest

import exactline
from exactline import Request
from exactline.contexts.crews import CrewFeasibilityProblem
from exactline.problems.line import with_rules
from exactline.runtime.budget import Budget
from exactline.runtime.kernels import kernel
from exactline.search import price_tables
from exactline.search.crews import exact
from exactline.search.crews.pace import keeps_pace, make_pace
from exactline.search.crews.roster import share_blends
from exactline.search.exact import descent
from exactline.search.feasibility import NoPlan
from exactline.solvers.crews.job import CrewJob
from tests.oracles import all_plans, least_cycle_time, random_line, random_rules
from tests.plants import plant_plans, random_plant, tasks_by_worker
from tests.search.test_against_enumeration import answer

STOP = np.zeros(1, np.int64)


def crew_line_of(line, crew, stations=None, today=None, **rules):
    line = with_rules(line, **rules)
    return CrewJob(
        line, Request(stations=stations, max_parallel=crew, **(today or {})), Budget()
    ).crew_line


def assert_sharp(crew_line, best, workers=99, pricings=5):
    """The search must find a plan at the best cycle time, and refute all that is faster."""
    if best is None:
        feasibility_problems = {(crew_line.longest_cycle, False): False}
    else:
        ticks = Fraction(best) / crew_line.line.tick
        feasibility_problems = {(ticks + 1, True): True, (ticks, False): True}
        feasibility_problems |= (
            {(ticks, True): False, (ticks * Fraction(9, 10), False): False} if best else {}
        )
    prover = exact.CrewProver(crew_line, exact.Parameters(pricings=pricings), 1, 10**6)
    # Lower trials go first, so that a memory which mixed them up would show.
    for (limit, strict), has_plan in reversed(feasibility_problems.items()):
        found = answer(
            prover.search(CrewFeasibilityProblem(Fraction(limit), workers, strict), 0, STOP, 100)
        )
        if has_plan:
            timed = crew_line.timed(found)
            assert timed.workers <= workers
            assert timed.cycle_time < limit if strict else timed.cycle_time <= limit
        else:
            assert found is NoPlan.REFUTED


@pytest.mark.parametrize("seed", range(40))
def test_lines_that_need_the_prices(seed):
    rng, line = random.Random(seed), random_line(seed, tasks=(5, 7), workers=(3, 5))
    crew, stations, hires = (
        rng.choice([2, 2, 3, 4]),
        rng.choice([2, 3, 5]),
        rng.choice([3, 4, 5, 5]),
    )
    best = least_cycle_time(line, crew, stations, hires)
    assert_sharp(crew_line_of(line, crew, stations), best, hires, pricings=1 + seed % 5)


@pytest.mark.parametrize("seed", range(60))
def test_under_the_floor_rules(seed):
    line = random_line(seed, tasks=(2, 4), workers=(2, 4), identical=seed % 7 == 0)
    crew, rules = 2 + seed % 2, random_rules(seed, line, 3)
    best = min((plan.cycle_time for plan in all_plans(line, 3, crew, **rules)), default=None)
    assert_sharp(crew_line_of(line, crew, 3 if line.identical else None, **rules), best)


@pytest.mark.parametrize("seed", range(60))
def test_under_the_limits_of_a_plant(seed):
    line, rules = random_plant(seed, tasks=(3, 4), workers=(3, 4))
    stations, hires = [4, 2, 3][seed % 3], [4, 2, 3, 4][seed % 4]
    plans = [
        plan.cycle_time
        for plan in plant_plans(line, rules, crew=2)
        if plan.stations <= stations and len(tasks_by_worker(plan)) <= hires
    ]
    assert_sharp(crew_line_of(line, 2, stations, **rules), min(plans, default=None), hires)


@pytest.mark.parametrize("seed", range(40))
def test_close_to_today(seed):
    rng, line = random.Random(seed), random_line(seed, (3, 4), (3, 4), impossible=0)
    keep_order, moves = seed % 2 == 0, rng.randint(0, 4)
    rules = {"at": {rng.choice(line.tasks): rng.randint(1, 3)}} if seed % 3 == 0 else {}
    today = rng.choice(list(all_plans(line, crew=1 if keep_order else 2)))

    def crews(plan):
        return {task: sorted(w for t, w in plan.pairs if t == task) for task in line.tasks}

    def in_order(plan):
        old, new = ({w: each.place[t] for t, w in each.pairs} for each in (today, plan))
        both = old.keys() & new.keys()
        return not any(old[a] < old[b] and new[a] > new[b] for a in both for b in both)

    stations = [[t for t in line.tasks if today.place[t] == place] for place in range(4)]
    kept = exactline.Plan(
        tuple(exactline.Station(tuple(crews(today)[own[0]]), tuple(own)) for own in stations if own)
    )
    allowed = [
        plan.cycle_time
        for plan in all_plans(line, crew=2, **rules)
        if sum(crew != crews(today)[task] for task, crew in crews(plan).items()) <= moves
        and (not keep_order or in_order(plan))
    ]
    crew_line = crew_line_of(
        line,
        2,
        None,
        {"keep": kept, "max_moves": moves, "keep_order": keep_order},
        **rules,
    )
    assert_sharp(crew_line, min(allowed, default=None))


@pytest.mark.parametrize(
    ("module", "name", "value"),
    [
        (descent, "_CHILDREN", 1),
        (descent, "_STEPS", 3),
        (price_tables, "_QUICK_STEPS", 2),
        (price_tables, "_COARSE_CELLS", 2),
        (price_tables, "_FINE_CELLS", 2),
    ],
)
def test_a_capped_search_refutes_no_plan(monkeypatch, module, name, value):
    monkeypatch.setattr(module, name, value)
    if module is price_tables:
        monkeypatch.setattr(price_tables, "_SEARCH_STEPS", 4)
    for seed in range(25):
        line = random_line(seed, tasks=(6, 6), workers=(4, 4), impossible=0, top=40)
        feasibility = CrewFeasibilityProblem(
            least_cycle_time(line, 2, 4, 4) / line.tick, 4, strict=False
        )
        prover = exact.CrewProver(crew_line_of(line, 2), exact.Parameters(pricings=1), 1, 10**6)
        assert answer(prover.search(feasibility, 0, STOP)) is not NoPlan.REFUTED
        assert not isinstance(answer(prover.search(feasibility, 0, STOP, 10**5)), NoPlan)


@kernel
def keeps(pace, loads):
    return keeps_pace(pace, loads)


def test_a_pace_is_compared_exactly_however_long_the_loads():
    rng = random.Random(0)
    for _ in range(300):
        loads = [
            rng.randint(1, rng.choice([20, 10**6, 5 * 10**15])) for _ in range(rng.randint(1, 6))
        ]
        time, hair = 1 / sum(Fraction(1, load) for load in loads), Fraction(1, 10**120)
        found = [
            keeps(make_pace(limit, strict, len(loads)), np.array(loads))
            for limit in (time - hair, time, time + hair)
            for strict in (True, False)
        ]
        assert found == [False, False, False, True, True, True]


@pytest.mark.parametrize(("size", "steps"), [(2, 3), (2, 8), (3, 6)])
def test_every_load_of_a_crew_fits_one_of_its_blends(size, steps):
    loads = np.random.default_rng(0).integers(1, 30, (5000, size)) ** np.arange(5000)[:, None].clip(
        1, 2
    )
    easiest = (loads @ share_blends(size, steps).T).min(axis=1)
    assert (easiest <= (1 + 1e-12) / (1 / loads).sum(axis=1)).all()
