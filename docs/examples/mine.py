import math

import exactline


def greedy(search: exactline.Search) -> None:
    """Fill the stations in a random order of workers, with loads below the incumbent's cycle time."""
    line, rng, noise = search.line, search.rng, search.params.get("noise", 0.5)
    before = {task: {a for a, b in line.precedences if b == task} for task in line.tasks}
    times = {w: {t: line.time(t, w) for t in line.tasks} for w in line.workers}
    slowest = {t: max(times[w][t] or 0 for w in line.workers) or 1 for t in line.tasks}
    while not search.stopped:
        done, stations = set(), []
        for worker in rng.permutation(line.workers):
            own, room, tasks = times[worker], search.objective or math.inf, []
            able = [t for t in line.tasks if t not in done and own[t] is not None]
            able.sort(key=lambda t: own[t] / slowest[t] + noise * rng.random())
            while fits := [t for t in able if before[t] <= done and own[t] < room]:
                tasks.append(fits[0])
                done.add(fits[0])
                able.remove(fits[0])
                room -= own[fits[0]]
            stations.append({"workers": [worker], "tasks": tasks})
        search.offer({"stations": stations})
