"""Methods as a user writes them, with public names alone. Tests also copy this file as `mine.py`."""

import exactline


def random_plan(search):
    """Cut the tasks, in an order of the precedences, into a station for each crew of a random line-up."""
    line, request, rng = search.line, search.request, search.rng
    staff = len(line.workers) or request.stations or int(rng.integers(1, len(line.tasks) + 1))
    workers = [str(own) for own in rng.permutation(line.workers or range(1, staff + 1))]
    crews = []
    while workers:
        size = int(rng.integers(1, (request.max_parallel or 1) + 1))
        crews, workers = [*crews, tuple(workers[:size])], workers[size:]
    places = sorted(rng.integers(0, len(crews), len(line.tasks)))
    tasks = [[] for _ in crews]
    for task, place in zip(line.order, places, strict=True):
        tasks[place].append(line.tasks[task])
    return exactline.Plan(tuple(map(exactline.Station, crews, map(tuple, tasks))))


def random_schedule(search):
    """Send the jobs through a shop with one machine at each stage, in a random order."""
    shop, free, operations = search.line, {}, []
    machines = {stage.name: stage.machines[0].name for stage in shop.stages if stage.machines}
    for job in search.rng.permutation(len(shop.jobs)):
        end = 0
        for stage, time in shop.times_of(job).items():
            start = max(end, free.get(stage, 0))
            end = free[stage] = start + time
            place = {"job": shop.jobs[job], "stage": stage, "machine": machines[stage]}
            operations.append(place | {"start": start, "end": end, "leave": end})
    return {"operations": operations}


def random_answer(search):
    if isinstance(search.line, exactline.FlowShop):
        return random_schedule(search)
    if search.request.periods:
        return exactline.Rotation(tuple(random_plan(search) for _ in range(search.request.periods)))
    return random_plan(search)


def sampling(search):
    """Offer as many random answers as the parameter `draws` says."""
    for _ in range(search.params.get("draws", 20)):
        if search.stopped:
            return
        search.offer(random_answer(search))


def endless(search):
    while not search.stopped:
        search.offer(random_answer(search))


def failing(search):
    raise LookupError("no such station")
