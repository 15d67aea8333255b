"""One level of the beam: extend each state by a station, and keep the most promising children."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from exactline.problems.arrays import Ints
from exactline.runtime.atomics import read_flag
from exactline.runtime.kernels import helper, inline, kernel
from exactline.runtime.scheduler import SLICE
from exactline.search import heap
from exactline.search.bits import copy, digest, equal
from exactline.search.duals import DualSolutions, evaluate, slack_after_load
from exactline.search.loads import (
    ITEMS,
    OUT_OF_STEPS,
    READY,
    SIZE,
    TRUNCATED,
    WORK,
    Loads,
    advance,
    assign_worker,
    begin,
    dominated,
    list_left,
    open_end,
    total,
    write_child,
)
from exactline.search.network import NEVER, Graph, Staff, count, may_stand, stations_left

UNIT = 1 << 16
"""The score of one cycle time's worth of work."""

UNABLE = 1.5
"""A task scores at most so many cycle times. More makes the beam save its scarce workers sooner."""
SECOND_SHARE = 0.3
"""The weight of a task's second fastest worker. More guards against losing the fastest."""

SLOT_BITS = 23
SLOT_MASK = (1 << SLOT_BITS) - 1

_SHORTLIST = 12
"""Kinds tried after each state, for each unit of width. It spares narrow beams on huge lines."""

# The entries of Level.status.
KEPT, FINISHED = 0, 1


class Scoring(NamedTuple):
    """A state's score is the work left, less the strength left and the rewards earned. Lower is better."""

    weights: NDArray[np.float64]
    """Score for each tick, by task."""
    second_share: float
    """The weight of a task's second fastest worker left, beside its fastest."""
    strength: Ints
    """By kind."""
    rewards: Ints
    """By kind and task. Without any rows, the first plan found ends the search."""


class Level(NamedTuple):
    """The children kept so far, each in a slot."""

    states: Ints
    parents: Ints
    worker_classes: Ints
    earned: Ints
    ranking: Ints
    """A heap of score and slot, worst first."""
    lookup: NDArray[np.int32]
    """From a hash to the slot that last held such a state, to drop duplicates."""
    status: Ints


class Scratch(NamedTuple):
    """What is worked out once for a parent. "Without" means: once one of that kind is placed."""

    left: Ints
    child: Ints
    quickest: Ints
    """For each task, the kinds of its three fastest workers left."""
    fastest: Ints
    """For each task, its fastest time without the kind at hand."""
    due: Ints
    """For each task, 1 if the load at hand must hold it."""
    scores: Ints
    """For each task, its score: as it is, without its fastest kind, and without its second."""
    without: Ints
    """For each kind, the sums of score, `fastest` and `due` without it."""
    votes: Ints
    queue: Ints


def make_level(width: int, words: int) -> Level:
    parents, worker_classes, earned, ranking = np.empty((4, width), np.int64)
    states, index = np.empty((width, words), np.int64), np.zeros(4 << width.bit_length(), np.int32)
    return Level(states, parents, worker_classes, earned, ranking, index, np.zeros(2, np.int64))


def make_scratch(tasks: int, worker_classes: int, words: int) -> Scratch:
    shapes = (
        tasks + 1,
        words,
        (tasks, 3),
        tasks,
        tasks,
        (tasks, 3),
        (worker_classes, 3),
        worker_classes,
        worker_classes,
    )
    return Scratch(*(np.zeros(shape, np.int64) for shape in shapes))


@inline
def _time(staff: Staff, worker_class: int, task: int) -> int:
    return staff.times[worker_class, task] if worker_class >= 0 else NEVER


@inline
def _score(scoring: Scoring, task: int, first: int, second: int, cycle_time: int) -> int:
    cap = UNABLE * cycle_time + 1
    blend = (1 - scoring.second_share) * min(first, cap) + scoring.second_share * min(second, cap)
    return int(blend * scoring.weights[task])


@helper
def _appraise(
    staff: Staff, scoring: Scoring, scratch: Scratch, state: Ints, left: Ints, cycle_time: int
) -> None:
    """Score the tasks left, and total what each kind's departure would make of them."""
    without, worker_classes = scratch.without, len(staff.times)
    for worker_class in range(worker_classes):
        without[worker_class, 0] = without[worker_class, 1] = without[worker_class, 2] = 0
    score = work = 0
    for task in left:
        quickest, found = scratch.quickest[task], 0
        quickest[0] = quickest[1] = quickest[2] = -1
        for worker_class in staff.ranking[task]:
            if found == 3 or staff.times[worker_class, task] > cycle_time:
                break
            for _ in range(min(count(staff, state, worker_class), 3 - found)):
                quickest[found] = worker_class
                found += 1
        first, second = _time(staff, quickest[0], task), _time(staff, quickest[1], task)
        third = _time(staff, quickest[2], task)
        scores = scratch.scores[task]
        scores[0] = _score(scoring, task, first, second, cycle_time)
        scores[1] = _score(scoring, task, second, third, cycle_time)
        scores[2] = _score(scoring, task, first, third, cycle_time)
        score += scores[0]
        if found > 0:
            work += first
            without[quickest[0], 0] += scores[1] - scores[0]
            without[quickest[0], 1] += (second if found > 1 else 0) - first
            without[quickest[0], 2] += found == 1
        if found > 1 and quickest[1] != quickest[0]:
            without[quickest[1], 0] += scores[2] - scores[0]
    for worker_class in range(worker_classes):
        score -= count(staff, state, worker_class) * scoring.strength[worker_class]
    for worker_class in range(worker_classes):
        without[worker_class, 0] += score + scoring.strength[worker_class]
        without[worker_class, 1] += work


@helper
def _queue_classes(staff: Staff, scratch: Scratch, loads: Loads, state: Ints, end: int) -> int:
    """Make a heap of the kinds that may come next, by how they suit the tasks available."""
    votes, queued = scratch.votes, 0
    for worker_class in range(len(votes)):
        votes[worker_class] = 0
    for task in loads.ready[: loads.status[READY]]:
        for place in range(3):
            if scratch.quickest[task, place] >= 0:
                votes[scratch.quickest[task, place]] += scratch.scores[task, 0] >> place
    for worker_class in range(len(votes)):
        if may_stand(staff, state, worker_class, end):
            heap.push(scratch.queue, queued, votes[worker_class] << SLOT_BITS | worker_class)
            queued += 1
    return queued


@inline
def _value(staff: Staff, scratch: Scratch, loads: Loads, task: int, worker_class: int) -> None:
    """Set what a task takes off the totals if a worker of this kind does it."""
    quickest = scratch.quickest[task]
    case = 1 if quickest[0] == worker_class else 2 if quickest[1] == worker_class else 0
    substitute = quickest[1] if case == 1 else quickest[0]
    loads.worth[task] = scratch.scores[task, case]
    scratch.due[task] = substitute < 0
    scratch.fastest[task] = staff.times[substitute, task] if substitute >= 0 else 0


@inline
def _least_value(scratch: Scratch, loads: Loads, work: int) -> int:
    """Bound from below the value of any load that takes this much work off the rest."""
    if work <= 0:
        return 0
    rate = 1e18
    for task in loads.sack.tasks[: loads.status[ITEMS]]:
        if scratch.fastest[task] > 0:
            rate = min(rate, loads.worth[task] / scratch.fastest[task])
    return int(min(rate * work, 1e15)) - 1


@helper
def keep(
    level: Level, child: Ints, score: int, earned: int, parent: int, worker_class: int
) -> None:
    """Put a child in its twin's slot, in a free one, or in the worst one's."""
    cell = digest(child) & (len(level.lookup) - 1)
    kept, twin = level.status[KEPT], level.lookup[cell]
    if twin < kept and equal(child, level.states[twin]):
        slot = twin
        if earned <= level.earned[slot]:
            return
    elif kept < len(level.states):
        slot = kept
        heap.push(level.ranking, kept, score << SLOT_BITS | slot)
        level.status[KEPT] += 1
    else:
        slot = level.ranking[0] & SLOT_MASK
        heap.replace_top(level.ranking, kept, score << SLOT_BITS | slot)
    copy(child, level.states[slot])
    level.parents[slot], level.worker_classes[slot], level.lookup[cell] = parent, worker_class, slot
    level.earned[slot] = earned


class BeamSpace(NamedTuple):
    """All that one beam works with."""

    graph: Graph
    staff: Staff
    scoring: Scoring
    duals: DualSolutions
    loads: Loads
    scratch: Scratch
    windows: Ints
    end: int
    steps: int
    """The most steps to spend on one worker's loads."""
    stop: Ints


@kernel
def extend(
    space: BeamSpace, parents: Ints, earned: Ints, start: int, level: Level, station: int
) -> int:
    """Extend the parents from `start` on for a slice of work, and return the next one.

    A child without tasks ends the level, unless there are rewards to compare.
    """
    graph, staff, scoring, duals, loads, scratch, windows, end, steps, stop = space
    cycle_time, status, rows = loads.sack.capacity, loads.status, len(duals.prices)
    rewarding = len(scoring.rewards) > 0
    for parent in range(start, len(parents)):
        if status[WORK] > SLICE:
            return parent
        state = parents[parent]
        left = scratch.left[: list_left(graph, state, scratch.left)]
        _appraise(staff, scoring, scratch, state, left, cycle_time)
        open_end(loads, graph, windows, state, left, end, station)
        status[WORK] += (20 + rows) * len(left)
        for row in range(rows):
            evaluate(duals, row, staff, state, left)
        stations = stations_left(staff, state) - 1
        capacity = stations * min(cycle_time, NEVER // max(stations, 1))
        queued = _queue_classes(staff, scratch, loads, state, end)
        shortlist = min(queued, _SHORTLIST * len(level.states))
        status[TRUNCATED] |= shortlist < queued
        for waiting in range(queued, queued - shortlist, -1):
            if read_flag(stop):
                return parent
            worker_class = heap.pop(scratch.queue, waiting) & SLOT_MASK
            for task in left:
                _value(staff, scratch, loads, task, worker_class)
                loads.worth[task] += scoring.rewards[worker_class, task] if rewarding else 0
            status[WORK] += len(left)
            assign_worker(loads, graph, staff, state, worker_class)
            begin(loads, graph, state, staff.times[worker_class], end, steps)
            score = scratch.without[worker_class, 0] - earned[parent]
            excess = scratch.without[worker_class, 1] - capacity
            need, children = _least_value(scratch, loads, excess), 0
            while True:
                if level.status[KEPT] == len(level.states):
                    status[TRUNCATED] = 1
                    need = max(need, score - (level.ranking[0] >> SLOT_BITS) + 1)
                if not advance(loads, graph, end, need):
                    break
                size = status[SIZE]
                status[WORK] += 5 * size
                if (
                    (size < len(left) and stations == 0)
                    or total(loads, scratch.fastest) < excess
                    or total(loads, scratch.due) < scratch.without[worker_class, 2]
                    or slack_after_load(duals, rows, loads, worker_class) < 0
                    or not write_child(loads, graph, staff, state, worker_class, end, scratch.child)
                ):
                    continue
                # Where steps run out, the load that dominates this one may never be reached.
                trusted = children > 0 and station > 0 and not status[OUT_OF_STEPS]
                if trusted and dominated(loads, graph, staff, state, scratch.child, end):
                    continue
                children += 1
                gained = earned[parent] + (
                    total(loads, scoring.rewards[worker_class]) if rewarding else 0
                )
                keep(level, scratch.child, score - loads.value[size], gained, parent, worker_class)
                status[WORK] += 40
                if size == len(left) and not rewarding:
                    level.status[FINISHED] = 1
                    return len(parents)
    return len(parents)
