"""A line as arrays for kernels, and the states of a search over it.

Workers with identical times form a *worker class*, so SALBP is the case of one class. A *state* is
what is left of the problem once some stations are filled. It is a row of 64-bit words: a bit for each
task left, and then these counters, packed into bit fields (see `Staff`):

- for each worker class, its workers left;
- the stations left;
- the stations filled at the front, which has no bits unless tasks have ranges of stations;
- for each type of machine, the stock left.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from exactline.contexts.assignment import Assignment
from exactline.contexts.crews import CrewLine
from exactline.contexts.line import LineContext
from exactline.contexts.problem import Pairs, Problem, Zones
from exactline.contexts.station_limits import NO_LIMITS, LimitArrays, StationLimits
from exactline.contexts.techniques import JACKSON_DOMINANCE
from exactline.problems.arrays import Floats, Ints
from exactline.problems.features import Feature
from exactline.problems.limits import MAX_TASKS
from exactline.problems.line import Line
from exactline.problems.times import CANNOT
from exactline.runtime.kernels import inline
from exactline.search.bits import unpack
from exactline.search.zones import zone_ranges

FRONT, BACK = 0, 1
"""The two ends of the line, from which stations are filled."""

NEVER = 2**61
"""The time of a task that a worker cannot do. It fits no cycle time."""


class Graph(NamedTuple):
    """The precedences without redundant arcs, as seen from the FRONT and from the BACK."""

    order: Ints
    """The tasks in topological order."""
    first: Ints
    """The tasks that wait directly for task t are `next[end, first[end, t] : first[end, t + 1]]`."""
    next: Ints
    beyond: Ints
    """By end and task, the bit set of all tasks that wait for it, directly or not."""
    limits: LimitArrays
    limits_allow_jackson: bool
    """Whether Jackson's dominance rule is declared valid for the features that set the limits."""


class Staff(NamedTuple):
    """The worker classes, and where a state keeps its counters."""

    times: Ints
    """Task times, by worker class and task."""
    ranking: Ints
    """For each task, the worker classes from fastest to slowest."""
    column: Ints
    """Each worker class's column in the weights of the limits."""
    word: Ints
    """Counter c of a state is `state[word[c]] >> shift[c] & mask[c]`."""
    shift: Ints
    mask: Ints
    in_order: bool
    """Whether the classes are single workers, and class s takes station s."""
    ranked: int
    """Otherwise, so many of the first classes are single workers who stand in this order, or stay idle."""
    numbered: bool
    """Whether a station's number matters, so that it can pay to leave a station empty."""
    uses_jackson: bool
    """Whether Jackson's dominance rule applies to this network."""


@inline
def count(staff: Staff, state: Ints, counter: int) -> int:
    """Read one of a state's counters. The number of a worker class gives its workers left."""
    left: int = (state[staff.word[counter]] >> staff.shift[counter]) & staff.mask[counter]
    return left


@inline
def decrement(staff: Staff, state: Ints, counter: int) -> None:
    """Take 1 off one of a state's counters, which must be above 0."""
    state[staff.word[counter]] -= 1 << staff.shift[counter]


@inline
def stations_counter(staff: Staff) -> int:
    """Give the number of the counter of the stations left."""
    return len(staff.times)


@inline
def stock_counter(staff: Staff, machine: int) -> int:
    """Give the number of the counter of the stock left of a type of machine."""
    return len(staff.times) + 2 + machine


@inline
def stations_left(staff: Staff, state: Ints) -> int:
    return count(staff, state, stations_counter(staff))


@inline
def _pass_over(staff: Staff, state: Ints, worker_class: int, end: int) -> None:
    """Drop the ranked workers who would have to stand further out than this one."""
    workers = 0
    for other in range(len(staff.times)):
        is_outer = other < worker_class if end == FRONT else worker_class < other < staff.ranked
        if is_outer and count(staff, state, other) > 0:
            decrement(staff, state, other)
        workers += count(staff, state, other)
    while stations_left(staff, state) > workers:
        decrement(staff, state, stations_counter(staff))


@inline
def place(staff: Staff, state: Ints, worker_class: int, end: int) -> None:
    """Use up one station at an end, and one worker of a class."""
    decrement(staff, state, worker_class)
    decrement(staff, state, stations_counter(staff))
    if worker_class < staff.ranked:
        _pass_over(staff, state, worker_class, end)
    filled_at_front = stations_counter(staff) + 1
    if end == FRONT and staff.mask[filled_at_front] > 0:
        state[staff.word[filled_at_front]] += 1 << staff.shift[filled_at_front]


@inline
def may_stand(staff: Staff, state: Ints, worker_class: int, end: int) -> bool:
    """Whether a worker of this worker class may take the next station at an end."""
    if count(staff, state, worker_class) == 0:
        return False
    outer = worker_class - 1 if end == FRONT else worker_class + 1
    return not (staff.in_order and 0 <= outer < len(staff.times) and count(staff, state, outer) > 0)


class Step(NamedTuple):
    """One station of a search's path."""

    worker_class: int
    end: int
    state: Ints
    """The state that is left once this station is filled."""


@dataclass(eq=False)
class Network:
    """A line prepared for searching."""

    graph: Graph
    staff: Staff
    members: list[list[int]]
    """The workers of each worker class, as columns of the line's ticks."""
    ranges: Ints | None
    """If set, the first and last station that each task may be at."""
    lp_prices: Floats | None = None
    """Each worker class's dual value in the assignment LP, once that has been solved."""
    parts: int = 1
    """The equal parts of each task, whose times these are. A bound that counts only one stays valid."""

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
        """The number of workers in each class."""
        return np.array([len(members) for members in self.members])

    def staff_within(self, windows: Ints) -> Staff:
        """Give the staff, with each task barred to the workers whose stations lie outside its window."""
        if not self.staff.in_order:
            return self.staff
        stations = np.arange(self.worker_classes)[:, None]
        first, last = windows[FRONT].T
        times = np.where((first <= stations) & (stations <= last), self.staff.times, NEVER)
        return self.staff._replace(times=times, ranking=_ranking(times))

    def root(self, stations: int) -> Ints:
        """Give the state in which nothing is assigned."""
        staff = self.staff
        words = self.graph.beyond.shape[2]
        state = np.zeros(staff.word[-1] + 1, np.int64)
        state[:words] = _words((1 << self.tasks) - 1, words)
        workers = self.counts.clip(max=stations)
        staffed = min(stations, self.counts.sum())
        filled_at_front = 0
        stock = self.graph.limits.stock.clip(min=0)
        counters = np.concatenate([workers, [staffed, filled_at_front], stock])
        np.add.at(state, staff.word, counters << staff.shift)
        return state

    def assignment(self, path: Sequence[Step]) -> Assignment:
        """Turn a path that leaves no task into a plan."""
        front = [depth for depth, step in enumerate(path) if step.end == FRONT]
        back = [depth for depth, step in enumerate(path) if step.end == BACK]
        # Stations that were never reached lie between the two ends. They count if numbers matter.
        staff = self.staff
        worker_classes = [step.worker_class for step in path]
        if staff.numbered and back:
            counters = (path[-1].state[staff.word] >> staff.shift) & staff.mask
            idle = np.repeat(np.arange(self.worker_classes), counters[: self.worker_classes])
            unreached = counters[self.worker_classes]
            worker_classes.extend(idle[:unreached])
        depths = [*front, *range(len(path), len(worker_classes)), *back[::-1]]
        # The number of states on the path that still hold a task is the depth at which it is
        # assigned.
        assigned_at = unpack(np.array([step.state for step in path]), self.tasks).sum(axis=0)
        unused = [iter(members) for members in self.members]
        workers = [next(unused[worker_classes[depth]]) for depth in depths]
        return Assignment(np.argsort(depths)[assigned_at], np.array(workers, np.int64))


def times_of(line: Line) -> Ints:
    """Give the times by worker and task."""
    return np.where(line.ticks == CANNOT, NEVER, line.ticks).T


def network_for(run: LineContext | CrewLine) -> Network:
    """Prepare the line of a run, with its limits, its zones and, without crews, its order of the workers.

    The non-hereditary features are left out, so under those the network is a relaxation of the
    problem.
    """
    problem = run.problem
    if problem.parts > 1:
        return replace(network_of(run.line, problem.limits), parts=problem.parts)
    if isinstance(run, CrewLine) or not problem.searched_order:
        return network_of(run.line, problem.limits, problem.zones)
    return _ordered_network(problem)


@lru_cache(maxsize=2)
def _ordered_network(problem: Problem) -> Network:
    if problem.fixed_order:
        return network_in_order(problem, problem.fixed_order)
    free, ranked = network_of(problem.line, problem.limits, problem.zones), problem.searched_order
    others = ([worker for worker in own if worker not in ranked] for own in free.members)
    members = [*([worker] for worker in ranked), *filter(None, others)]
    times = times_of(problem.line)[[own[0] for own in members]]
    return make_network(free.graph, times, members, ranked=len(ranked))


def network_in_order(problem: Problem, order: Sequence[int], may_skip: bool = False) -> Network:
    """Prepare a line on which these workers take one station each, in turn, or with `may_skip` stay out."""
    free = network_of(problem.line, problem.limits, problem.zones)
    return make_network(
        free.graph,
        times_of(problem.line)[list(order)],
        [[worker] for worker in order],
        free.ranges,
        in_order=not may_skip,
        ranked=len(order) if may_skip else 0,
    )


@lru_cache(maxsize=2)
def network_of(line: Line, limits: StationLimits = NO_LIMITS, zones: Zones = ()) -> Network:
    """Prepare a line. Methods that run side by side share the result."""
    times = times_of(line)
    graph = make_graph(line.order, line.arcs, limits)
    ranges = zone_ranges(zones, len(line.tasks)) if zones else None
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
    ranked: int = 0,
) -> Network:
    """Join a graph with the times of each worker class, and lay out the counters of a state.

    `workers` are the classes' columns in the line, where the members are numbered otherwise.
    """
    sizes = [len(own) for own in members]
    most_stations = sum(sizes)
    most_at_front = 0 if ranges is None else most_stations
    stock = graph.limits.stock.clip(min=0).tolist()
    words, shifts, masks = _bit_fields(
        [*sizes, most_stations, most_at_front, *stock], first_word=graph.beyond.shape[2]
    )
    if workers is None:
        workers = np.array([own[0] for own in members])
    staff = Staff(
        times=np.array(times, np.int64, order="C"),
        ranking=_ranking(times),
        column=workers.clip(max=graph.limits.weight.shape[1] - 1),
        word=words,
        shift=shifts,
        mask=masks,
        in_order=in_order,
        ranked=ranked,
        numbered=in_order or ranges is not None,
        uses_jackson=len(times) == 1 and _allows_jackson(graph, ranges, in_order),
    )
    return Network(graph, staff, members, ranges)


def _ranking(times: Ints) -> Ints:
    return np.argsort(times, axis=0, kind="stable").T.copy()


def _allows_jackson(graph: Graph, ranges: Ints | None, in_order: bool) -> bool:
    """Whether Jackson's rule is declared valid for all features that a network is built with.

    These need not be the problem's: a network may relax it, or pin tasks that it leaves free.
    """
    own = set()
    if ranges is not None:
        own.add(Feature.ZONES)
    if in_order:
        own.add(Feature.WORKER_ORDER)
    return graph.limits_allow_jackson and JACKSON_DOMINANCE.holds_for(frozenset(own))


def _bit_fields(maxima: list[int], first_word: int) -> Ints:
    """Lay out counters with these maxima. The three rows are each one's word, shift and mask.

    A counter never spans two words, and never uses the sign bit.
    """
    fields = []
    word, shift = first_word, 0
    for maximum in maxima:
        bits = maximum.bit_length()
        if shift + bits > 63:
            word, shift = word + 1, 0
        fields.append((word, shift, (1 << bits) - 1))
        shift += bits
    return np.array(fields, np.int64).T.copy()


def make_graph(order: Sequence[int], arcs: Pairs, limits: StationLimits = NO_LIMITS) -> Graph:
    """Compute the transitive closure and reduction of the precedences, from both ends."""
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
        # Python's integers serve as bit sets. An arc is redundant if its head is in the closure
        # already.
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
    return Graph(
        order=np.array(order, np.int64),
        first=np.array(first, np.int64),
        next=np.array(following, np.int64),
        beyond=np.array(beyond, np.int64),
        limits=limits.arrays(len(order)),
        limits_allow_jackson=JACKSON_DOMINANCE.holds_for(limits.features),
    )


def part_of_graph(line: Line, tasks: Ints, limits: StationLimits = NO_LIMITS) -> Graph:
    """Give the graph among some tasks, numbered as they stand in the list and in the limits."""
    local = {task: place for place, task in enumerate(tasks.tolist())}
    arcs = tuple((local[a], local[b]) for a, b in line.arcs if a in local and b in local)
    order = [local[task] for task in line.order if task in local]
    return make_graph(order, arcs, limits)


def _words(bits: int, words: int) -> Ints:
    return np.frombuffer(bits.to_bytes(8 * words, "little"), "<i8")
