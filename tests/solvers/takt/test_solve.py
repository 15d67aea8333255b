"""The fewest workers with crews, and crews under the plant's limits, against enumeration."""

import random

import pytest

import exactline
from tests.oracles import Draws, agrees, optimum
from tests.plants import plant_plans, random_plant, tasks_by_worker

CREWS = {"threads": 1, "time_limit": 20, "max_parallel": 2}


@pytest.mark.parametrize("stations", [None, 2], ids=["any stations", "two stations"])
@pytest.mark.parametrize(
    "options",
    [{}, {"method": "exact"}, {"method": "model"}, {"method": "model", "backend": "highs"}],
)
def test_the_fewest_workers_and_then_the_least_cycle_time(options, stations):
    for seed in (draws := Draws(10)):
        line, rules = random_plant(f"{stations} {seed}", tasks=(2, 4), workers=(3, 3))
        takt = random.Random(seed).randint(7, 18)
        plans = [p for p in plant_plans(line, rules, crew=2) if p.stations <= (stations or 9)]
        ranks = [(len(tasks_by_worker(p)), p.cycle_time) for p in plans if p.cycle_time <= takt]
        result = exactline.solve(
            line,
            cycle_time=takt,
            stations=stations,
            no_polish=bool(options),
            **rules,
            **options,
            **CREWS,
        )
        assert agrees(result, draws.note(min(ranks)[0] if ranks else None)), seed
        assert options or not ranks or result.plan.cycle_time == float(min(ranks)[1]), seed


def test_identical_workers_are_hired_as_needed():
    line = exactline.Line([50, 20, 20, 10], [(0, 1), (1, 2), (2, 3)], unit="s")
    result = exactline.solve(line, demand="120/h", **CREWS)
    assert (result.status, result.objective, result.plan.cycle_time) == ("optimal", 4, 25)
    assert [s.workers for s in result.plan.stations] == [("1", "2"), ("3", "4")]
    assert exactline.bound(line, demand="120/h", **CREWS).bound == 4
    missed = exactline.solve(line, cycle_time=20, **CREWS)
    assert (missed.status, missed.details["best_cycle_time"]) == ("infeasible", 25)


def test_the_least_cycle_time_within_a_count_of_stations():
    for seed in (draws := Draws(15)):
        line, rules = random_plant(seed, tasks=(2, 4), workers=(3, 3))
        stations = 1 + seed % 3
        expected = draws.note(optimum(list(plant_plans(line, rules, crew=2)), stations))
        assert agrees(exactline.solve(line, stations=stations, **rules, **CREWS), expected), seed


@pytest.mark.parametrize("crew_today", [1, 2])
def test_crews_stay_close_to_today(crew_today):
    for seed in (draws := Draws(5)):
        line, rules = random_plant(seed, tasks=(3, 4), workers=(3, 3))
        today = exactline.solve(line, **CREWS | {"max_parallel": crew_today}).plan
        if today is None:
            continue
        crews = {task: set(s.workers) for s in today.stations for task in s.tasks}
        ranks = [
            (p.cycle_time, sum(crews[t] != {w for u, w in p.pairs if u == t} for t in line.tasks))
            for p in plant_plans(line, rules, crew=2)
        ]
        best = min((rank for rank in ranks if rank[1] <= 2), default=(None, 0))
        result = exactline.solve(line, keep=today, max_moves=2, **rules, **CREWS)
        assert agrees(result, draws.note(best[0])), seed
        assert len(result.details.get("moves", ())) == best[1], seed
