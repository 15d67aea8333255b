"""The beam with a crew in place of one worker.

A crew whose workers take fixed shares α of the units is at most as slow as one worker who takes
Σ α² × time for each task, and exactly that fast at the best shares. So its loads are enumerated like
any worker's. States are compared with those that have used as many workers.
"""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from exactline.contexts.crew_assignment import CrewAssignment
from exactline.problems.arrays import Floats, Ints
from exactline.runtime.atomics import read_flag
from exactline.runtime.kernels import helper, kernel
from exactline.search import heap
from exactline.search.beam.beam import candidates
from exactline.search.beam.kernel import (
    KEPT,
    SECOND_SHARE,
    SLOT_BITS,
    UNABLE,
    UNIT,
    Level,
    keep,
    make_level,
)
from exactline.search.bits import unpack
from exactline.search.loads import (
    SIZE,
    WORK,
    Loads,
    advance,
    assign_worker,
    begin,
    list_left,
    make_loads,
    open_end,
    take_machines,
    total,
    write_child,
)
from exactline.search.network import BACK, NEVER, Graph, Network, Staff, count, place, stations_left
from exactline.search.zones import open_windows

_STEPS = 1500
"""The most steps to enumerate one crew's loads. There are many crews, so each gets few."""
_ORIGIN = 1 << 32
"""A parent is stored as its level × this + its slot, since it may be in any earlier level."""


class Crews(NamedTuple):
    """The candidate crews of one size, one in each row. The network's classes are single workers."""

    members: Ints
    times: Ints
    rewards: Ints


class _Scratch(NamedTuple):
    weights: Floats
    windows: Ints
    left: Ints
    fastest: Ints
    """For each task, its fastest time among the workers left outside the crew."""
    quickest: Ints
    """For each task, its fastest workers left in order, and then -1."""
    child: Ints
    in_crew: Ints


@helper
def _value(staff: Staff, loads: Loads, scratch: _Scratch, left: Ints) -> tuple[int, int]:
    """Score each task among the workers outside the crew. Give the total, and the least work."""
    cycle_time = loads.sack.capacity
    score = work = 0
    cap = UNABLE * cycle_time + 1
    for task in left:
        first = second = NEVER
        for worker in scratch.quickest[task]:
            if worker < 0 or second < NEVER:
                break
            if not scratch.in_crew[worker]:
                time = staff.times[worker, task]
                first, second = min(first, time), max(first, time)
        blend = (1 - SECOND_SHARE) * min(first, cap) + SECOND_SHARE * min(second, cap)
        loads.worth[task] = blend * scratch.weights[task]
        scratch.fastest[task] = min(first, (len(staff.times) + 1) * (cycle_time + 1))
        score += loads.worth[task]
        work += scratch.fastest[task]
    return score, work


class _Finish(NamedTuple):
    """Where the beam has a state without tasks. The greatest of these has earned most."""

    earned: int
    workers: int
    slot: int


class _Workspace(NamedTuple):
    graph: Graph
    staff: Staff
    loads: Loads
    scratch: _Scratch
    end: int
    stop: Ints


@kernel
def _extend(space: _Workspace, crews: Crews, parents: Level, origin: int, level: Level) -> None:
    """Give each state each crew whose workers are left, and keep the best children."""
    graph = space.graph
    staff = space.staff
    loads = space.loads
    scratch = space.scratch
    end = space.end
    for key in parents.ranking[: parents.status[KEPT]]:
        slot = heap.item_of(key, SLOT_BITS)
        state = parents.states[slot]
        earned = parents.earned[slot]
        left = scratch.left[: list_left(graph, state, scratch.left)]
        open_end(loads, graph, scratch.windows, state, left, end, 0)
        for task in left:
            found = 0
            for worker in staff.ranking[task]:
                if found < scratch.quickest.shape[1] - 1:
                    # No branch in this innermost loop: a worker who is gone is overwritten.
                    scratch.quickest[task, found] = worker
                    found += count(staff, state, worker)
            scratch.quickest[task, found] = -1
        capacity = (stations_left(staff, state) - crews.members.shape[1]) * loads.sack.capacity
        for crew, members in enumerate(crews.members):
            free = len(left) > 0 and not read_flag(space.stop)
            for worker in members:
                free &= count(staff, state, worker) > 0
            if not free:
                continue
            for worker in range(len(staff.times)):
                scratch.in_crew[worker] = 0
            for worker in members:
                scratch.in_crew[worker] = 1
            score, work = _value(staff, loads, scratch, left)
            for task in left:
                loads.worth[task] += crews.rewards[crew, task]
            loads.status[WORK] += 4 * len(left)
            assign_worker(loads, graph, staff, state, members[0])
            begin(loads, graph, state, crews.times[crew], end, _STEPS)
            while True:
                need = 0
                if level.status[KEPT] == len(level.states):
                    # A full level takes only a child that beats its worst.
                    need = score - earned - heap.priority_of(level.ranking[0], SLOT_BITS) + 1
                if not advance(loads, graph, end, need):
                    break
                # The other workers must have the time for the other tasks, at their fastest.
                fits = work - total(loads, scratch.fastest) <= capacity
                if fits and write_child(loads, graph, staff, state, members[0], end, scratch.child):
                    for worker in members[1:]:
                        fits &= take_machines(loads, staff, scratch.child)
                        place(staff, scratch.child, worker, end)
                    rank = score - earned - loads.value[loads.status[SIZE]]
                    gained = earned + total(loads, crews.rewards[crew])
                    if fits:
                        keep(level, scratch.child, rank, gained, origin + slot, crew)


def crew_beam(
    network: Network,
    crews: list[Crews],
    cycle_time: int,
    end: int,
    width: int,
    blur: Floats,
    stop: Ints,
    saves_workers: bool = False,
) -> Generator[int, None, CrewAssignment | None]:
    """Find the plan that earns most, or has the fewest workers. `crews` lists the candidates by size."""
    graph = network.graph
    tasks = network.tasks
    workers = network.worker_classes
    root = network.root(workers)
    loads = make_loads(graph, candidates(len(crews) * tasks, workers), cycle_time)
    scratch = _Scratch(
        weights=blur * UNIT / (cycle_time + 1),
        windows=open_windows(tasks, workers),
        left=np.zeros(tasks + 1, np.int64),
        fastest=np.zeros(tasks, np.int64),
        quickest=np.zeros((tasks, len(crews) + 3), np.int64),
        child=np.zeros(len(root), np.int64),
        in_crew=np.zeros(workers, np.int64),
    )
    space = _Workspace(
        graph=graph, staff=network.staff, loads=loads, scratch=scratch, end=end, stop=stop
    )
    # Level k has the states that have used k workers.
    levels = [make_level(width, len(root)) for _ in range(workers + 1)]
    levels[0].states[0] = root
    levels[0].earned[0] = 0
    levels[0].ranking[0] = 0
    levels[0].status[KEPT] = 1
    finished: list[_Finish] = []
    for used, level in enumerate(levels):
        kept = level.status[KEPT]
        level.ranking[:kept].sort()
        done = ~level.states[:kept, : graph.beyond.shape[2]].any(axis=1)
        finished += [
            _Finish(level.earned[slot], used, slot) for slot in np.flatnonzero(done).tolist()
        ]
        if finished and saves_workers:
            break
        for own, target in zip(crews, levels[used + 1 :], strict=False):
            _extend(space, own, level, used * _ORIGIN, target)
        yield int(loads.status[WORK]) + 5_000
        loads.status[WORK] = 0
    if not finished:
        return None
    best = max(finished)
    return _trace(levels, crews, best.workers, best.slot, tasks, end)


def _trace(
    levels: list[Level], crews: list[Crews], used: int, slot: int, tasks: int, end: int
) -> CrewAssignment:
    """Walk back from a finished state. Workers who were not needed get a station beyond all."""
    stations = np.zeros(tasks, np.int64)
    posts = np.full(len(levels) - 1, -1)
    steps = 0
    while used > 0:
        level = levels[used]
        before, parent = divmod(int(level.parents[slot]), _ORIGIN)
        stations[unpack(levels[before].states[parent] ^ level.states[slot], tasks) == 1] = steps
        posts[crews[used - before - 1].members[level.worker_classes[slot]]] = steps
        used, slot = before, parent
        steps += 1
    if end == BACK:
        return CrewAssignment(stations, np.where(posts < 0, steps, posts))
    return CrewAssignment(steps - 1 - stations, np.where(posts < 0, steps, steps - 1 - posts))
