"""The depth-first path of the exact search, with or without crews. It can be paused and resumed.

Each problem only says how a state is bounded, and which children it has: see `kernel.py`, here and in
`search/crews`. With crews, a crew takes the place of a worker class.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeVar

import numpy as np

from exactline.problems.arrays import Floats, Ints
from exactline.runtime.atomics import read_flag
from exactline.runtime.kernels import helper, inline
from exactline.search import heap
from exactline.search.bits import copy, digest
from exactline.search.exact.journal import Journal, enter_draft
from exactline.search.exact.memory import Memory, is_refuted, mark_refuted
from exactline.search.loads import WORK, Loads, list_left
from exactline.search.network import FRONT, Graph, Staff
from exactline.search.prices import Pricing

PAUSED, FOUND, REFUTED, GAVE_UP, NEW_STATE = range(5)
"""The outcomes of `walk_on`. A search ends on one of the first four."""

SLOT_BITS = 22
"""The bits for a child's slot in a heap key (see `heap.make_key`). Its rank has the rest."""
SLOT_MASK = (1 << SLOT_BITS) - 1
MOST_CHILDREN = 1 << SLOT_BITS
ONE_STATE = 1
"""Passed as a search's work, this means: expand the state at hand, and go no further."""
LOOKS = 500
"""The recently refuted states to test for dominance. More prune more, and take longer."""

_POSTPONED = -1
"""The rank of a child that another search is in. Every other rank is higher."""

# The columns of Path.frames, which has a row for each state on the path.
BASE = 0  # The first slot of its children.
TOP = 1  # The slot after the last.
OPEN = 2  # The number of children that are still to be searched.
END = 3  # The end of the line at which the children fill a station.
WORKER_CLASS = 4  # The worker class of the child that is being searched.
INCOMPLETE = (
    5  # 1 if a cap or a stop has left out part of its subtree, so that it cannot be refuted.
)
AT_FRONT = 6  # The number of stations filled at the front.
SLACK = 7  # The slack of its tightest dual solution.

# The entries of Path.status.
DEPTH = 0  # The depth of the state at hand.
ENTERING = 1  # 1 if that state has yet to be bounded and expanded.

Bounds = TypeVar("Bounds")
"""What a problem needs, beside the `ExactSpace`, to bound and expand a state."""


class Path(NamedTuple):
    """The states from the root to the one at hand, and the children that they have left."""

    states: Ints
    prices: Floats
    """By depth: the parent's prices."""
    inherited: Floats
    """By depth: the prices that the last sibling with the same worker class ended on."""
    frames: Ints
    children: Ints
    """By slot: a child's state."""
    worker_classes: Ints
    """By slot: the worker class that the child's station gets."""
    ranking: Ints
    """From each frame's BASE on: a heap of its open children, as keys of rank and slot."""
    left: Ints
    """The tasks of the state at hand."""
    best_of_class: Ints
    """Working space for the best rank among the children of each worker class."""
    status: Ints
    listing: Ints
    """How far `children.py` has come with the state at hand."""


class Settings(NamedTuple):
    """How a feasibility problem is searched."""

    windows: Ints
    optimises_prices: bool
    """Whether each state gets subgradient optimisation. Otherwise the dual solutions are fixed."""
    step_length: float
    """The length of a subgradient step, in Polyak steps."""
    steps: int
    """The most steps to spend on one worker's loads. Hitting this, or `children`, voids a proof."""
    children: int
    """The most children that a state keeps."""
    by_worker_class: bool
    """Whether children with the same worker class go in a row, to inherit each other's prices."""
    lane: int
    """This search's row of `visiting`."""
    visiting: Ints
    """For each search of the line, the hashes of the states on its path. Only a hint."""
    front_only: bool = False


def make_path(root: Ints, tasks: int, worker_classes: int, stations: int, slots: int) -> Path:
    states = np.zeros((stations + 2, len(root)), np.int64)
    states[0] = root
    status = np.zeros(2, np.int64)
    status[ENTERING] = 1
    return Path(
        states=states,
        prices=np.zeros((stations + 2, tasks)),
        inherited=np.zeros((stations + 2, tasks)),
        frames=np.zeros((stations + 2, 8), np.int64),
        children=np.zeros((slots, len(root)), np.int64),
        worker_classes=np.zeros(slots, np.int64),
        ranking=np.zeros(slots, np.int64),
        left=np.zeros(tasks + 1, np.int64),
        best_of_class=np.zeros(worker_classes, np.int64),
        status=status,
        listing=np.zeros(6, np.int64),
    )


class ExactSpace(NamedTuple):
    """The arrays and settings of one exact search, with or without crews."""

    graph: Graph
    staff: Staff
    settings: Settings
    pricing: Pricing
    loads: Loads
    memory: Memory
    cycle_time: int
    """The cycle time in ticks. With crews, a whole number that orders the fractional cycle times."""
    path: Path
    journal: Journal
    stop: Ints


@inline
def open_state(space: ExactSpace) -> int:
    """List the tasks of the state at hand in `path.left`, and return their number.

    Its frame starts complete and without children, so it counts as refuted unless it is given some.
    """
    path = space.path
    depth = path.status[DEPTH]
    frame = path.frames[depth]
    frame[BASE] = frame[TOP] = path.frames[depth - 1, TOP] if depth else 0
    frame[OPEN] = frame[INCOMPLETE] = path.status[ENTERING] = 0
    frame[WORKER_CLASS] = -1
    return list_left(space.graph, path.states[depth], path.left)


@inline
def inherit_prices(path: Path, pricing: Pricing, left: Ints) -> None:
    """Start subgradient optimisation from the prices of the parent, or of the last sibling."""
    for task in left:
        pricing.current[task] = path.inherited[path.status[DEPTH], task]
        pricing.direction[task] = 0.0


@inline
def pass_prices_on(path: Path, pricing: Pricing, left: Ints) -> None:
    """Leave the prices to the next sibling. These tasks keep their share, which would otherwise drift."""
    inherited = path.inherited[path.status[DEPTH]]
    before = after = 0.0
    for task in left:
        before += inherited[task]
        after += pricing.current[task]
    for task in left:
        inherited[task] = pricing.current[task] * (before / max(after, 1.0))


@inline
def _visited_elsewhere(settings: Settings, state: Ints, depth: int) -> bool:
    """Whether another search seems to have this state on its path."""
    mark = digest(state)
    for lane in range(len(settings.visiting)):
        if lane != settings.lane and settings.visiting[lane, depth] == mark:
            return True
    return False


@inline
def _next_child(settings: Settings, path: Path, depth: int) -> int:
    """Take the child with the most slack, but put off one that another search is in."""
    frame = path.frames[depth]
    ranking = path.ranking[frame[BASE] :]
    while frame[OPEN] > 1 and heap.priority_of(ranking[0], SLOT_BITS) > _POSTPONED:
        slot = heap.item_of(ranking[0], SLOT_BITS)
        if not _visited_elsewhere(settings, path.children[slot], depth + 1):
            break
        heap.replace_top(ranking, frame[OPEN], heap.make_key(_POSTPONED, slot, SLOT_BITS))
    frame[OPEN] -= 1
    return heap.item_of(heap.pop(ranking, frame[OPEN] + 1), SLOT_BITS)


@helper
def walk_on(space: ExactSpace, work: int) -> int:
    """Go to the next state that needs children, and remember those that are refuted on the way.

    It pauses once the work is done, or the journal is full.
    """
    settings = space.settings
    loads = space.loads
    memory = space.memory
    cycle_time = space.cycle_time
    path = space.path
    journal = space.journal
    status = path.status
    while loads.status[WORK] + space.pricing.work[0] < work and not read_flag(space.stop):
        if status[ENTERING]:
            return NEW_STATE
        depth = status[DEPTH]
        state, frame = path.states[depth], path.frames[depth]
        loads.status[WORK] += 100
        finished_elsewhere = is_refuted(memory, state, cycle_time)
        if frame[OPEN] > 0 and not finished_elsewhere:
            slot = _next_child(settings, path, depth)
            if not is_refuted(memory, path.children[slot], cycle_time):
                copy(path.children[slot], path.states[depth + 1])
                if frame[WORKER_CLASS] != path.worker_classes[slot]:
                    copy(path.prices[depth + 1], path.inherited[depth + 1])
                frame[WORKER_CLASS] = path.worker_classes[slot]
                path.frames[depth + 1, AT_FRONT] = frame[AT_FRONT]
                if frame[END] == FRONT:
                    path.frames[depth + 1, AT_FRONT] += 1
                settings.visiting[settings.lane, depth + 1] = digest(path.children[slot])
                status[DEPTH] = depth + 1
                status[ENTERING] = 1
            continue
        refuted = finished_elsewhere or not frame[INCOMPLETE]
        # A state's record must be in the proof before any search can rely on it.
        if (
            refuted
            and journal.is_kept
            and not finished_elsewhere
            and not enter_draft(journal, depth)
        ):
            break
        if refuted:
            mark_refuted(memory, state, cycle_time)
        if depth == 0:
            return REFUTED if refuted else GAVE_UP
        if not refuted:
            path.frames[depth - 1, INCOMPLETE] = 1
        settings.visiting[settings.lane, depth] = 0
        status[DEPTH] = depth - 1
    return PAUSED


@inline
def depth_first(
    expand: Callable[[Bounds, ExactSpace, Ints], None], bounds: Bounds, space: ExactSpace, work: int
) -> int:
    """Go on with the search until it has an outcome, or pauses.

    `expand` bounds the state at hand, given its tasks, and lists its children. This function must be
    inlined: a real call would pass the address of `expand`, and numba caches no code that holds one.
    """
    outcome = walk_on(space, work)
    while outcome == NEW_STATE:
        left = space.path.left[: open_state(space)]
        if len(left) == 0:
            return FOUND
        expand(bounds, space, left)
        outcome = PAUSED if work == ONE_STATE else walk_on(space, work)
    return outcome
