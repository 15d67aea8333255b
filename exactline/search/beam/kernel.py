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
"""The bits for a slot or a worker class in a heap key (see `heap.make_key`)."""
SLOT_MASK = (1 << SLOT_BITS) - 1

_SHORTLIST = 12
"""The worker classes tried on a state, for each unit of width. It speeds up narrow beams."""

# The entries of Level.status: the number of children kept, and 1 once one of them completes a plan.
KEPT, FINISHED = 0, 1

# The columns of Scratch.scores: a task's score as it is, or once its fastest or second worker is gone.
_AS_IT_IS, _WITHOUT_FIRST, _WITHOUT_SECOND = range(3)

# The columns of Scratch.without: the state's score, its least work, and the tasks that nobody can do.
_SCORE, _LEAST_WORK, _DUE = range(3)


class Scoring(NamedTuple):
    """A state's score is the work left, less the strength left and the rewards earned. Lower is better."""

    weights: NDArray[np.float64]
    """Score for each tick, by task."""
    second_share: float
    """The weight of a task's second fastest worker left, beside its fastest."""
    strength: Ints
    """By worker class: what each of its workers who is left takes off the score."""
    rewards: Ints
    """What a class earns by doing a task. Without any rows, the first plan found ends the search."""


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
    """What is worked out once for a parent. "Without" a class means: once one of it is placed."""

    left: Ints
    child: Ints
    quickest: Ints
    """For each task, the worker classes of its three fastest workers left."""
    fastest: Ints
    """For each task, its fastest time without the worker class at hand."""
    due: Ints
    """For each task, 1 if the load at hand must hold it."""
    scores: Ints
    """For each task, its score in each of three cases."""
    without: Ints
    """For each worker class, the totals over all tasks without it."""
    votes: Ints
    """For each worker class, how well it suits the available tasks."""
    queue: Ints


def make_level(width: int, words: int) -> Level:
    return Level(
        states=np.empty((width, words), np.int64),
        parents=np.empty(width, np.int64),
        worker_classes=np.empty(width, np.int64),
        earned=np.empty(width, np.int64),
        ranking=np.empty(width, np.int64),
        lookup=np.zeros(4 << width.bit_length(), np.int32),
        status=np.zeros(2, np.int64),
    )


def make_scratch(tasks: int, worker_classes: int, words: int) -> Scratch:
    return Scratch(
        left=np.zeros(tasks + 1, np.int64),
        child=np.zeros(words, np.int64),
        quickest=np.zeros((tasks, 3), np.int64),
        fastest=np.zeros(tasks, np.int64),
        due=np.zeros(tasks, np.int64),
        scores=np.zeros((tasks, 3), np.int64),
        without=np.zeros((worker_classes, 3), np.int64),
        votes=np.zeros(worker_classes, np.int64),
        queue=np.zeros(worker_classes, np.int64),
    )


@inline
def _time(staff: Staff, worker_class: int, task: int) -> int:
    return staff.times[worker_class, task] if worker_class >= 0 else NEVER


@inline
def _score(scoring: Scoring, task: int, first: int, second: int, cycle_time: int) -> int:
    """Score a task by a blend of its fastest and second fastest times among the workers left."""
    cap = UNABLE * cycle_time + 1
    blend = (1 - scoring.second_share) * min(first, cap) + scoring.second_share * min(second, cap)
    return int(blend * scoring.weights[task])


@helper
def _appraise(
    staff: Staff, scoring: Scoring, scratch: Scratch, state: Ints, left: Ints, cycle_time: int
) -> None:
    """Score the tasks left, and work out the totals without one worker of each class."""
    without = scratch.without
    worker_classes = len(staff.times)
    for worker_class in range(worker_classes):
        without[worker_class, _SCORE] = 0
        without[worker_class, _LEAST_WORK] = 0
        without[worker_class, _DUE] = 0
    score = work = 0
    for task in left:
        quickest = scratch.quickest[task]
        quickest[0] = quickest[1] = quickest[2] = -1
        found = 0
        for worker_class in staff.ranking[task]:
            if found == 3 or staff.times[worker_class, task] > cycle_time:
                break
            for _ in range(min(count(staff, state, worker_class), 3 - found)):
                quickest[found] = worker_class
                found += 1
        first = _time(staff, quickest[0], task)
        second = _time(staff, quickest[1], task)
        third = _time(staff, quickest[2], task)
        scores = scratch.scores[task]
        scores[_AS_IT_IS] = _score(scoring, task, first, second, cycle_time)
        scores[_WITHOUT_FIRST] = _score(scoring, task, second, third, cycle_time)
        scores[_WITHOUT_SECOND] = _score(scoring, task, first, third, cycle_time)
        score += scores[_AS_IT_IS]
        if found > 0:
            work += first
            without[quickest[0], _SCORE] += scores[_WITHOUT_FIRST] - scores[_AS_IT_IS]
            without[quickest[0], _LEAST_WORK] += (second if found > 1 else 0) - first
            if found == 1:
                without[quickest[0], _DUE] += 1
        if found > 1 and quickest[1] != quickest[0]:
            without[quickest[1], _SCORE] += scores[_WITHOUT_SECOND] - scores[_AS_IT_IS]
    for worker_class in range(worker_classes):
        score -= count(staff, state, worker_class) * scoring.strength[worker_class]
    for worker_class in range(worker_classes):
        without[worker_class, _SCORE] += score + scoring.strength[worker_class]
        without[worker_class, _LEAST_WORK] += work


@helper
def _queue_classes(staff: Staff, scratch: Scratch, loads: Loads, state: Ints, end: int) -> int:
    """Make a heap of the worker classes that may come next, and return its size.

    An available task gives its score to its fastest class, half to its second and a quarter to its
    third.
    """
    votes = scratch.votes
    queued = 0
    for worker_class in range(len(votes)):
        votes[worker_class] = 0
    for task in loads.ready[: loads.status[READY]]:
        for place in range(3):
            if scratch.quickest[task, place] >= 0:
                votes[scratch.quickest[task, place]] += scratch.scores[task, _AS_IT_IS] >> place
    for worker_class in range(len(votes)):
        if may_stand(staff, state, worker_class, end):
            heap.push(
                scratch.queue, queued, heap.make_key(votes[worker_class], worker_class, SLOT_BITS)
            )
            queued += 1
    return queued


@inline
def _value(staff: Staff, scratch: Scratch, loads: Loads, task: int, worker_class: int) -> None:
    """Set what a task takes off the totals if a worker of this worker class does it."""
    quickest = scratch.quickest[task]
    if quickest[0] == worker_class:
        case = _WITHOUT_FIRST
    elif quickest[1] == worker_class:
        case = _WITHOUT_SECOND
    else:
        case = _AS_IT_IS
    substitute = quickest[1] if case == _WITHOUT_FIRST else quickest[0]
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
    """Put a child into the level: in the slot of an equal state, in a free one, or in the worst one's."""
    cell = digest(child) & (len(level.lookup) - 1)
    kept = level.status[KEPT]
    twin = level.lookup[cell]
    if twin < kept and equal(child, level.states[twin]):
        slot = twin
        if earned <= level.earned[slot]:
            return
    elif kept < len(level.states):
        slot = kept
        heap.push(level.ranking, kept, heap.make_key(score, slot, SLOT_BITS))
        level.status[KEPT] += 1
    else:
        slot = heap.item_of(level.ranking[0], SLOT_BITS)
        heap.replace_top(level.ranking, kept, heap.make_key(score, slot, SLOT_BITS))
    copy(child, level.states[slot])
    level.parents[slot] = parent
    level.worker_classes[slot] = worker_class
    level.lookup[cell] = slot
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
    graph = space.graph
    staff = space.staff
    scoring = space.scoring
    duals = space.duals
    loads = space.loads
    scratch = space.scratch
    end = space.end
    cycle_time = loads.sack.capacity
    status = loads.status
    rows = len(duals.prices)
    rewarding = len(scoring.rewards) > 0
    for parent in range(start, len(parents)):
        if status[WORK] > SLICE:
            return parent
        state = parents[parent]
        left = scratch.left[: list_left(graph, state, scratch.left)]
        _appraise(staff, scoring, scratch, state, left, cycle_time)
        open_end(loads, graph, space.windows, state, left, end, station)
        status[WORK] += (20 + rows) * len(left)
        for row in range(rows):
            evaluate(duals, row, staff, state, left)
        stations = stations_left(staff, state) - 1
        capacity = stations * min(cycle_time, NEVER // max(stations, 1))
        queued = _queue_classes(staff, scratch, loads, state, end)
        shortlist = min(queued, _SHORTLIST * len(level.states))
        if shortlist < queued:
            status[TRUNCATED] = 1
        for waiting in range(queued, queued - shortlist, -1):
            if read_flag(space.stop):
                return parent
            worker_class = heap.item_of(heap.pop(scratch.queue, waiting), SLOT_BITS)
            for task in left:
                _value(staff, scratch, loads, task, worker_class)
                if rewarding:
                    loads.worth[task] += scoring.rewards[worker_class, task]
            status[WORK] += len(left)
            assign_worker(loads, graph, staff, state, worker_class)
            begin(loads, graph, state, staff.times[worker_class], end, space.steps)
            score = scratch.without[worker_class, _SCORE] - earned[parent]
            excess = scratch.without[worker_class, _LEAST_WORK] - capacity
            need = _least_value(scratch, loads, excess)
            children = 0
            while True:
                if level.status[KEPT] == len(level.states):
                    # A full level takes only a child that beats its worst.
                    status[TRUNCATED] = 1
                    need = max(need, score - heap.priority_of(level.ranking[0], SLOT_BITS) + 1)
                if not advance(loads, graph, end, need):
                    break
                size = status[SIZE]
                status[WORK] += 5 * size
                # The last station must take all tasks that are left.
                if size < len(left) and stations == 0:
                    continue
                # The other stations cannot hold the other tasks, even at their fastest times.
                if total(loads, scratch.fastest) < excess:
                    continue
                # A task is left that no other worker can do.
                if total(loads, scratch.due) < scratch.without[worker_class, _DUE]:
                    continue
                # A bin-packing bound refutes the child.
                if slack_after_load(duals, rows, loads, worker_class) < 0:
                    continue
                if not write_child(loads, graph, staff, state, worker_class, end, scratch.child):
                    continue
                # Where steps run out, the load that dominates this one may never be reached.
                trusted = children > 0 and station > 0 and not status[OUT_OF_STEPS]
                if trusted and dominated(loads, graph, staff, state, scratch.child, end):
                    continue
                children += 1
                gained = earned[parent]
                if rewarding:
                    gained += total(loads, scoring.rewards[worker_class])
                keep(level, scratch.child, score - loads.value[size], gained, parent, worker_class)
                status[WORK] += 40
                if size == len(left) and not rewarding:
                    level.status[FINISHED] = 1
                    return len(parents)
    return len(parents)
