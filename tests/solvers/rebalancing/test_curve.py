"""The curve of moves against cycle time, against enumeration."""

import random

import pytest

import exactline
from tests.oracles import Draws, all_plans, random_line, random_rules
from tests.plants import as_today, crews_of, keeps_order, plant_plans, random_plant, tasks_by_worker


def true_curve(pairs):
    curve = []
    for moves, cycle_time in sorted(pairs):
        if not curve or float(cycle_time) < curve[-1][1]:
            curve.append((moves, float(cycle_time)))
    return curve


def require_curve(found, curve, is_provable=True):
    assert [(choice.moves, choice.objective) for choice in found.choices] == curve
    assert all(choice.result.bound <= choice.objective for choice in found.choices)
    if not curve:
        assert (found.result.status, found.recommended) == ("infeasible", None)
    elif is_provable:
        assert found.is_fewest_proven
        assert {choice.result.status for choice in found.choices} == {"optimal"}


@pytest.mark.parametrize("in_order", [False, True], ids=["any order", "today's order"])
@pytest.mark.parametrize("crew", [1, 2])
@pytest.mark.parametrize("change", ["plant limits", "an absence"])
def test_named_workers(change, crew, in_order):
    for number in (draws := Draws(6)):
        draws.note(
            check_named_workers(f"{crew} {in_order} {number}", change, crew, in_order) or None
        )


def check_named_workers(seed, change, crew, in_order):
    """Hold one rebalance to the true curve, and give that curve."""
    rng = random.Random(seed)
    if change == "plant limits":
        line, rules = random_plant(seed, (3, 5), (3, 3))
        plans, absent = list(plant_plans(line, rules, crew=crew)), []
    else:
        line = random_line(seed, (3, 5), (3, 4), impossible=0.1)
        absent = [rng.choice(line.workers)]
        rules = random_rules(seed, line, 2) | {"absent": absent}
        plans = list(all_plans(line, crew=crew, **rules))
    # Today's plan is from before the rules, the skills and one of the precedences.
    loose = exactline.Line([[1] * len(line.workers)] * len(line.tasks), line.precedences[1:])
    today = rng.choice(list(all_plans(loose, crew=crew)))
    homes = {task: own for task, own in crews_of(today).items() if not own & set(absent)}
    curve = true_curve(
        (sum(crews_of(plan)[task] != own for task, own in homes.items()), plan.cycle_time)
        for plan in plans
        if not in_order or keeps_order(today, plan)
    )
    options = {"max_parallel": crew, "keep_order": in_order, "time_limit": 5}
    require_curve(exactline.rebalance(line, as_today(today), **options, **rules), curve)
    return curve


@pytest.mark.parametrize("everyone_works", [False, True])
@pytest.mark.parametrize(
    ("crew", "seed"), [(1, seed) for seed in range(4, 12)] + [(2, seed) for seed in range(3)]
)
def test_identical_workers_who_get_fewer_or_more(seed, crew, everyone_works):
    """One of today's stations may close, and is then no idle worker."""
    rng = random.Random(seed)
    line, staff = random_line(seed, (4, 5), identical=True, top=12), rng.choice([2, 4])
    full = [plan for plan in all_plans(line, 3) if plan.stations == 3]
    today = rng.choice(full)
    curve = true_curve(
        (sum(plan.place[task] != place for task, place in today.place.items()), plan.cycle_time)
        for plan in all_plans(line, 4, crew)
        if staff * everyone_works <= len(tasks_by_worker(plan)) <= staff
        and max(plan.place.values()) < max(3, plan.stations)
    )
    options = {"stations": staff, "max_parallel": crew, "time_limit": 1.5}
    options["everyone_works"] = everyone_works
    require_curve(exactline.rebalance(line, as_today(today), **options), curve, crew == 1)


@pytest.mark.parametrize("crew", [1, 2])
@pytest.mark.parametrize("seed", range(8))
def test_whoever_had_only_dropped_tasks_keeps_their_place_in_the_order(seed, crew):
    rng = random.Random(seed)
    before = random_line(seed, (5, 5), (3, 3), impossible=0, top=40)
    today = rng.choice([plan for plan in all_plans(before, crew=crew) if plan.stations > 1])
    emptied, line = rng.choice(sorted(set(today.place.values()))), before
    for task in [task for task, place in today.place.items() if place == emptied]:
        line = line.without_task(task)
    homes = {task: own for task, own in crews_of(today).items() if task in line.tasks}
    curve = true_curve(
        (sum(crews_of(plan)[task] != own for task, own in homes.items()), plan.cycle_time)
        for plan in all_plans(line, crew=crew)
        if keeps_order(today, plan)
    )
    found = exactline.rebalance(line, as_today(today), keep_order=True, max_parallel=crew)
    require_curve(found, curve)
    assert exactline.solve(line, found.result.request).objective == found.result.objective


def test_a_closed_station_has_no_worker():
    line = exactline.Line([5, 5, 5, 5], [(0, 1), (1, 2), (2, 3)])
    today = {"stations": [{"tasks": ["1"]}, {"tasks": ["2"]}, {"tasks": ["3", "4"]}]}
    asked = {"stations": 2, "everyone_works": True}
    rebalanced = exactline.rebalance(line, today, **asked).result
    for result in (rebalanced, exactline.solve(line, keep=today, max_moves=1, **asked)):
        assert (result.objective, len(result.moves)) == (10, 1)
        assert sum(len(station.workers) for station in result.plan.stations) == 2
        assert exactline.check(line, result.plan, **asked)
