"""Small random plants, and all their plans. No solver or checker code is used here."""

import itertools
import random
from collections import Counter

import exactline
from tests.oracles import all_plans, random_line

KINDS = ["max_machines", "machines", "max_strain", "max_model_load", "at", "apart"]


def random_plant(seed, tasks=(2, 5), workers=(2, 3), identical=False):
    """Draw a line with machines, strain and two models, and one to three of their rules."""
    rng = random.Random(seed)
    plain = random_line(seed, tasks, workers, identical, rng.choice([0, 0.1]), top=12)
    times = [row[0] for row in plain.times] if identical else plain.times
    models = {
        name: [
            rng.randint(0, 9) if identical else [rng.randint(0, 9) for _ in row] for row in times
        ]
        for name in "AB"
    }
    line = exactline.Line(
        times,
        plain.precedences,
        machines=["saw", *(rng.choice(["saw", "drill", "press", ""]) for _ in times[1:])],
        strain=[rng.choice([0, 1, 1.5, 2, 4]) for _ in times],
        mix={"A": 1, "B": 1},
        model_times=models,
    )
    first = rng.randint(1, 2)
    values = {
        "max_machines": rng.randint(1, 2),
        "machines": {machine: rng.choice([0, *[1, 2] * 4]) for machine in line.machine_types},
        "max_strain": rng.choice([0, 2, *[4, 4.5, 6] * 3]),
        "max_model_load": rng.randint(9, 18),
        "at": {rng.choice(line.tasks): (first, first + rng.randint(0, 1))},
        "apart": [rng.sample(line.tasks, 2)],
    }
    return line, {kind: values[kind] for kind in rng.sample(KINDS, rng.randint(1, 3))}


def tasks_by_worker(plan):
    found = {}
    for task, worker in plan.pairs:
        found.setdefault(worker, []).append(task)
    return found


def strain_of(line, tasks):
    return sum(line.strain[line.tasks.index(task)] for task in tasks)


def plant_plans(line, rules, staff=None, crew=1):
    models, zones = line.mix.times(), rules.get("at", {})
    for plan in all_plans(line, staff, crew, apart=rules.get("apart", ())):
        done, users, is_allowed = tasks_by_worker(plan), Counter(), True
        for worker, tasks in done.items():
            rows, column = (
                list(map(line.tasks.index, tasks)),
                int(worker) - 1 if line.workers else 0,
            )
            machines = {line.machines[row] for row in rows} - {""}
            users.update(machines)
            load = max(sum(own[row][column] for row in rows) for own in models.values())
            is_allowed &= len(machines) <= rules.get("max_machines", 9)
            is_allowed &= strain_of(line, tasks) <= rules.get("max_strain", 99)
            is_allowed &= load <= rules.get("max_model_load", 99)
        is_allowed &= all(users[name] <= stock for name, stock in rules.get("machines", {}).items())
        if is_allowed and all(a <= plan.place[t] + 1 <= b for t, (a, b) in zones.items()):
            yield plan._replace(stations=max(plan.place.values()) + 1) if zones else plan


def order_of(plan):
    return [w for _, w in sorted({(plan.place[task], w) for task, w in plan.pairs})]


def walkers(today, order):
    """Count the fewest workers to leave out, for the others to stand in today's order."""
    staying = [worker for worker in order if worker in today]
    for size in range(len(staying), -1, -1):
        if any(
            list(c) == sorted(c, key=today.index) for c in itertools.combinations(staying, size)
        ):
            return len(staying) - size
    return 0


def crews_of(plan):
    return {t: frozenset(w for own, w in plan.pairs if own == t) for t in plan.place}


def as_today(plan):
    crews, stations = crews_of(plan), []
    for number in sorted(set(plan.place.values())):
        tasks = [task for task, place in plan.place.items() if place == number]
        stations.append({"workers": sorted(crews[tasks[0]]), "tasks": tasks})
    return {"stations": stations}


def keeps_order(today, plan):
    before, after = ({w: p.place[t] for t, w in p.pairs} for p in (today, plan))
    staying = before.keys() & after.keys()
    return not any(before[a] < before[b] and after[a] > after[b] for a in staying for b in staying)


def stands_in_order(plan, order):
    """Whether those of the given workers who have tasks stand in that order. A crew has no inner order."""
    places = {worker: plan.place[task] for task, worker in plan.pairs}
    standing = [places[worker] for worker in order if worker in places]
    return standing == sorted(standing)
