"""Building a plan with crews stage by stage, from a restricted candidate list of tasks.

For each stage, crews are tried with the load that they would take, and the one that leaves the least
work for each worker left is chosen. Every single worker is tried, and then every way to add one to the
best crew so far.
"""

from typing import NamedTuple

import numpy as np

from exactline.problems.arrays import Floats, Ints
from exactline.runtime.draws import below
from exactline.runtime.kernels import helper, inline, kernel
from exactline.search.network import Graph

FREE = -1
"""The stage of a task or a worker that has none yet."""


class Recipe(NamedTuple):
    """The rules for one construction."""

    values: Floats
    """By task and worker, and above 0. A task's value for a crew is the sum, and the lowest is best."""
    end: int
    alpha: float
    """A candidate's value is less than 1 + α times the best."""
    beta: int
    """The most candidates."""


class Site(NamedTuple):
    """The line, the plan that is being built, and working space."""

    times: Floats
    """By task and worker. Infinite where the worker cannot do the task."""
    ranking: Ints
    """By task: the workers, from the fastest."""
    most_stages: int
    stages: Ints
    """By task, counted from the end that is filled first."""
    posts: Ints
    """By worker."""
    crew: Ints
    """The crew that is being tried. It has as many places as a crew may have."""
    loads: Floats
    """By place in that crew."""
    waiting: Ints
    """By task: how many unassigned tasks it directly waits for."""
    candidates: Ints
    candidate_values: Floats
    rng: Ints
    work: Ints


@inline
def _fits(site: Site, size: int, task: int, cycle_time: float) -> bool:
    """Whether the crew can all do a task, and with it still make one unit in each cycle."""
    rate = 0.0
    for place in range(size):
        load = site.loads[place] + site.times[task, site.crew[place]]
        if load == np.inf:
            return False
        rate += 1 / max(load, 1e-9)
    return rate * cycle_time >= 1 - 1e-9


@helper
def _pick(site: Site, recipe: Recipe, size: int, cycle_time: float) -> int:
    """Draw from the restricted candidate list of the available tasks that fit, or give -1."""
    tasks, values = site.candidates, site.candidate_values
    listed = 0
    for task in range(len(site.stages)):
        if (
            site.stages[task] != FREE
            or site.waiting[task]
            or not _fits(site, size, task, cycle_time)
        ):
            continue
        value = 0.0
        for worker in site.crew[:size]:
            value += recipe.values[task, worker]
        place = listed
        while place > 0 and values[place - 1] > value:
            tasks[place], values[place] = tasks[place - 1], values[place - 1]
            place -= 1
        tasks[place], values[place] = task, value
        listed = min(listed + 1, recipe.beta)
    while listed > 1 and values[listed - 1] >= values[0] * (1 + recipe.alpha):
        listed -= 1
    site.work[0] += 2 * len(site.stages)
    return tasks[below(site.rng, listed)] if listed else -1


@inline
def _set_stage(site: Site, graph: Graph, end: int, task: int, stage: int) -> None:
    site.stages[task] = stage
    for later in graph.next[end, graph.first[end, task] : graph.first[end, task + 1]]:
        site.waiting[later] += 1 if stage == FREE else -1


@helper
def _fill(
    site: Site, graph: Graph, recipe: Recipe, stage: int, size: int, cycle_time: float
) -> int:
    """Put the crew at a stage, give it tasks while any fits, and count them."""
    for place in range(size):
        site.posts[site.crew[place]] = stage
        site.loads[place] = 0
    taken = 0
    while True:
        task = _pick(site, recipe, size, cycle_time)
        if task < 0:
            return taken
        _set_stage(site, graph, recipe.end, task, stage)
        for place in range(size):
            site.loads[place] += site.times[task, site.crew[place]]
        taken += 1


@helper
def _clear(site: Site, graph: Graph, end: int, stage: int, size: int) -> None:
    for worker in site.crew[:size]:
        site.posts[worker] = FREE
    for task in range(len(site.stages)):
        if site.stages[task] == stage:
            _set_stage(site, graph, end, task, FREE)


@helper
def _work_left(site: Site, stages_left: int) -> float:
    """Share the free tasks, at their fastest free workers' times, among the workers who can still stand."""
    total, workers = 0.0, 0
    for task in range(len(site.stages)):
        if site.stages[task] == FREE:
            fastest = np.inf
            for worker in site.ranking[task]:
                if site.posts[worker] == FREE:
                    fastest = site.times[task, worker]
                    break
            total += fastest + 1e-9
    for post in site.posts:
        workers += post == FREE
    site.work[0] += 4 * len(site.stages)
    return total / min(workers, stages_left * len(site.crew)) if total else 0.0


@helper
def _staff(site: Site, graph: Graph, recipe: Recipe, stage: int, cycle_time: float) -> int:
    """Choose and fill the best crew for a stage, and count its tasks. 0 means a dead end."""
    least, best_size, best_draws = np.inf, 0, 0
    for size in range(1, len(site.crew) + 1):
        # A crew that gains nothing yet may still grow into one that does.
        least_here, newcomer, draws_here = np.inf, -1, 0
        for worker in range(len(site.posts)):
            is_free = site.posts[worker] == FREE
            for member in site.crew[: size - 1]:
                is_free &= member != worker
            if not is_free:
                continue
            site.crew[size - 1], draws = worker, site.rng[0]
            taken = _fill(site, graph, recipe, stage, size, cycle_time)
            left = _work_left(site, site.most_stages - stage - 1) if taken else np.inf
            _clear(site, graph, recipe.end, stage, size)
            if left < least_here or newcomer < 0:
                least_here, newcomer, draws_here = left, worker, draws
        if newcomer < 0:
            break
        site.crew[size - 1] = newcomer
        if least_here < least:
            least, best_size, best_draws = least_here, size, draws_here
    # The chosen crew's load is built again, from the same random numbers.
    site.rng[0] = best_draws if best_size else site.rng[0]
    return _fill(site, graph, recipe, stage, best_size, cycle_time) if best_size else 0


@kernel
def fill_stage(site: Site, graph: Graph, recipe: Recipe, stage: int, cycle_time: float) -> int:
    """Fill one more stage, and count its tasks. Stage 0 starts a new plan."""
    if stage == 0:
        for task in range(len(site.stages)):
            site.stages[task] = FREE
            firsts = graph.first[1 - recipe.end]
            site.waiting[task] = firsts[task + 1] - firsts[task]
        for worker in range(len(site.posts)):
            site.posts[worker] = FREE
    return _staff(site, graph, recipe, stage, cycle_time)
