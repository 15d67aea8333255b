"""A line as arrays for kernels, and the states of a search over it.

Workers with identical times form one *kind* with a count, which makes SALBP the case of one kind.
A *state* is a row of words: a bit for each task left, then a small counter for each kind's workers
left, one for the stations left, one for the stations filled at the front if that matters, and one for
each type of machine in stock.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from exactline.contexts.assignment import Assignment
from exactline.contexts.crews import CrewLine
from exactline.contexts.line import LineContext
from exactline.contexts.problem import Pairs, Zones
from exactline.contexts.station_limits import NO_LIMITS, LimitArrays, StationLimits
from exactline.problems.arrays import Floats, Ints
from exactline.problems.limits import MAX_TASKS
from exactline.problems.line import Line
from exactline.problems.times import CANNOT
from exactline.runtime.kernels import inline
from exactline.search.bits import unpack

FRONT, BACK = 0, 1

NEVER = 2**61
"""The time of a task that a worker cannot do. It fits no cycle time."""


class Graph(NamedTuple):
    """The precedences without redundant arcs, as seen from the FRONT and from the BACK."""

    order: Ints
    """Every task after its predecessors."""
    first: Ints
    """The tasks that wait directly for task t are `next[end, first[end, t] : first[end, t + 1]]`."""
    next: Ints
    beyond: Ints
    """By end and task, the bit set of all tasks that wait for it, directly or not."""
    limits: LimitArrays


class Staff(NamedTuple):
    """The kinds of workers, and where a state keeps its counters."""

    times: Ints
    """By kind and task."""
    ranking: Ints
    """For each task, the kinds from fastest to slowest."""
    column: Ints
    """Each kind's, in the weights of the limits."""
    word: Ints
    shift: Ints
    mask: Ints
    in_order: bool
    """Whether the kinds are single workers who must stand in this order."""
    numbered: bool
    """Whether a station's number matters, so that it can pay to leave a station empty."""


@inline
def count(staff: Staff, state: Ints, worker_class: int) -> int:
    """Count a kind's workers left."""
    left: int = (state[staff.word[worker_class]] >> staff.shift[worker_class]) & staff.mask[
        worker_class
    ]
    return left


@inline
def stations_left(staff: Staff, state: Ints) -> int:
    return count(staff, state, len(staff.times))


@inline
def place(staff: Staff, state: Ints, worker_class: int, end: int) -> None:
    """Use up one station at an end, and one worker of a kind."""
    stations = len(staff.times)
    state[staff.word[worker_class]] -= 1 << staff.shift[worker_class]
    state[staff.word[stations]] -= 1 << staff.shift[stations]
    if end == FRONT and staff.mask[stations + 1] > 0:
        state[staff.word[stations + 1]] += 1 << staff.shift[stations + 1]


@inline
def may_stand(staff: Staff, state: Ints, worker_class: int, end: int) -> bool:
    """Whether a worker of this kind may take the next station at an end."""
    if count(staff, state, worker_class) == 0:
        return False
    outer = worker_class - 1 if end == FRONT else worker_class + 1
    return not (staff.in_order and 0 <= outer < len(staff.times) and count(staff, state, outer) > 0)


class Step(NamedTuple):
    """One station of a search's path."""

    worker_class: int
    end: int
    state: Ints
    """What was left after it."""


@dataclass(eq=False)
class Network:
    """A line prepared for searching."""

    graph: Graph
    staff: Staff
    members: list[list[int]]
    """The workers of each kind, as columns of the line's ticks."""
    ranges: Ints | None
    """If set, the first and last station that each task may be at."""
    lp_prices: Floats | None = None
    """Each kind's price in the assignment LP, once that has been solved."""

    @property
    def tasks(self) -> int:
        return len(self.graph.order)

    @property
    def worker_classes(self) -> int:
        return len(self.members)

    @cached_property
    def fastest(self) -> Ints:
        """Each task's least time."""
        return np.asarray(self.staff.times.min(axis=0))

    @cached_property
    def work_beyond(self) -> Ints:
        """By end and task: the least work of the task and of all that wait for it."""
        times = np.where(self.fastest == NEVER, 0, self.fastest)
        rows = self.graph.beyond.reshape(2 * self.tasks, -1)
        chunks = np.array_split(rows, len(rows) // 256 + 1)
        work = np.concatenate([unpack(chunk, self.tasks) @ times for chunk in chunks])
        return np.asarray(work.reshape(2, -1) + times)

    @cached_property
    def counts(self) -> Ints:
        return np.array([len(members) for members in self.members])

    def root(self, stations: int) -> Ints:
        """Give the state in which nothing is assigned."""
        staff, words = self.staff, self.graph.beyond.shape[2]
        state = np.zeros(staff.word[-1] + 1, np.int64)
        state[:words] = _words((1 << self.tasks) - 1, words)
        counters = np.append(self.counts.clip(max=stations), [min(stations, self.counts.sum()), 0])
        counters = np.append(counters, self.graph.limits.stock.clip(min=0))
        np.add.at(state, staff.word, counters << staff.shift)
        return state

    def assignment(self, path: Sequence[Step]) -> Assignment:
        """Turn a path that leaves no task into a plan."""
        front = [depth for depth, step in enumerate(path) if step.end == FRONT]
        back = [depth for depth, step in enumerate(path) if step.end == BACK]
        # Stations that were never reached lie between the two ends. They count if numbers matter.
        staff, last = self.staff, path[-1].state
        left = (last[staff.word] >> staff.shift) & staff.mask
        idle = np.repeat(np.arange(self.worker_classes), left[: self.worker_classes])[
            : left[self.worker_classes] * (staff.numbered and bool(back))
        ]
        worker_classes = [*(step.worker_class for step in path), *idle]
        depths = [*front, *range(len(path), len(worker_classes)), *back[::-1]]
        assigned_at = unpack(np.array([step.state for step in path]), self.tasks).sum(axis=0)
        unused = [iter(members) for members in self.members]
        workers = [next(unused[worker_classes[depth]]) for depth in depths]
        return Assignment(np.argsort(depths)[assigned_at], np.array(workers, np.int64))


def times_of(line: Line) -> Ints:
    """Give the times by worker and task."""
    return np.where(line.ticks == CANNOT, NEVER, line.ticks).T


def network_for(run: LineContext | CrewLine) -> Network:
    """Prepare the line of a run, with its rules."""
    rules = run.problem
    return network_of(run.line, rules.limits, rules.zones)


@lru_cache(maxsize=2)
def network_of(line: Line, limits: StationLimits = NO_LIMITS, zones: Zones = ()) -> Network:
    """Prepare a line. Methods that run side by side share the result."""
    times, graph = times_of(line), make_graph(line.order, line.arcs, limits)
    ranges = None
    if zones:
        ranges = np.tile([0, MAX_TASKS], (len(line.tasks), 1))
        for task, first, last in zones:
            ranges[task] = max(ranges[task, 0], first), min(ranges[task, 1], last)
    if line.identical:
        return make_network(graph, times, [[0] * MAX_TASKS], ranges)
    worker_classes: dict[bytes, list[int]] = {}
    for worker, row in enumerate(times):
        column = min(worker, graph.limits.weight.shape[1] - 1)
        traits = row, graph.limits.weight[:, column], graph.limits.variances[column]
        worker_classes.setdefault(b"".join(own.tobytes() for own in traits), []).append(worker)
    members = list(worker_classes.values())
    return make_network(graph, times[[workers[0] for workers in members]], members, ranges)


def make_network(
    graph: Graph,
    times: Ints,
    members: list[list[int]],
    ranges: Ints | None = None,
    in_order: bool = False,
    workers: Ints | None = None,
) -> Network:
    """Join a graph with the times of each kind, and lay out the counters of a state.

    `workers` are the kinds' columns in the line, where the members are numbered otherwise.
    """
    sizes = [len(own) for own in members]
    totals = [
        sum(sizes),
        sum(sizes) * (ranges is not None),
        *graph.limits.stock.clip(min=0).tolist(),
    ]
    fields, word, shift = [], graph.beyond.shape[2], 0
    for bits in (size.bit_length() for size in [*sizes, *totals]):
        if shift + bits > 63:
            word, shift = word + 1, 0
        fields.append((word, shift, (1 << bits) - 1))
        shift += bits
    words, shifts, masks = np.array(fields, np.int64).T.copy()
    ranking = np.argsort(times, axis=0, kind="stable").T.copy()
    times = np.array(times, np.int64, order="C")
    workers = np.array([own[0] for own in members]) if workers is None else workers
    columns = workers.clip(max=graph.limits.weight.shape[1] - 1)
    staff = Staff(
        times, ranking, columns, words, shifts, masks, in_order, in_order or ranges is not None
    )
    return Network(graph, staff, members, ranges)


def make_graph(order: Sequence[int], arcs: Pairs, limits: StationLimits = NO_LIMITS) -> Graph:
    """Close and reduce the precedences from both ends, using Python's integers as bit sets."""
    words = (len(order) + 63) // 64
    first, following, beyond = [], [], []
    for end, sequence in ((FRONT, list(order)), (BACK, list(order)[::-1])):
        waits_for: list[list[int]] = [[] for _ in order]
        for arc in arcs:
            waits_for[arc[1 - end]].append(arc[end])
        direct: list[list[int]] = [[] for _ in order]
        for task in sequence:
            for earlier in waits_for[task]:
                direct[earlier].append(task)
        closure = [0] * len(order)
        for task in reversed(sequence):
            needed = []
            for later in direct[task]:
                if not closure[task] >> later & 1:
                    needed.append(later)
                    closure[task] |= closure[later] | 1 << later
            direct[task] = needed
        first.append(np.cumsum([0, *map(len, direct)]))
        following.append([later for tasks in direct for later in tasks])
        beyond.append([_words(bits, words) for bits in closure])
    parts = [np.array(part, np.int64) for part in (order, first, following, beyond)]
    return Graph._make([*parts, limits.arrays(len(order))])


def part_of_graph(line: Line, tasks: Ints, limits: StationLimits = NO_LIMITS) -> Graph:
    """Give the graph among some tasks, numbered as they stand in the list and in the limits."""
    local = {task: place for place, task in enumerate(tasks.tolist())}
    arcs = tuple((local[a], local[b]) for a, b in line.arcs if a in local and b in local)
    order = [local[task] for task in line.order if task in local]
    return make_graph(order, arcs, limits)


def _words(bits: int, words: int) -> Ints:
    return np.frombuffer(bits.to_bytes(8 * words, "little"), "<i8")
