"""The depth-first path of the exact search, with or without crews. It can be paused and resumed.

A kind of line only says how a state is bounded, and which children it has: see `kernel.py`, here and
in `search/crews`. With crews, a *kind* is a crew.
"""

from typing import NamedTuple

import numpy as np

from exactline.problems.arrays import Floats, Ints
from exactline.runtime.atomics import read_flag
from exactline.runtime.kernels import helper, inline
from exactline.search import heap
from exactline.search.bits import copy, digest
from exactline.search.exact.journal import Journal, enter_draft
from exactline.search.exact.memory import Memory, is_refuted, mark_refuted
from exactline.search.loads import WORK, Loads, list_left
from exactline.search.network import Graph, Staff
from exactline.search.prices import Pricing

PAUSED, FOUND, REFUTED, GAVE_UP, NEW_STATE = range(5)
"""The outcomes of `walk_on`. A search ends on one of the first four."""

SLOT_BITS = 22
SLOT_MASK = (1 << SLOT_BITS) - 1
MOST_CHILDREN = 1 << SLOT_BITS
ONE_STATE = 1
"""As the work for a search: give the state at hand its children, and go no further."""
LOOKS = 500
"""Recent dead states to compare with. More find more subsets, and take longer."""

# The columns of Path.frames: a state's children are the slots from BASE to TOP, of which OPEN are
# still to be searched. END is where they are placed, and KIND is the one being searched.
BASE, TOP, OPEN, END, WORKER_CLASS, INCOMPLETE, AT_FRONT, SLACK = range(8)

# The entries of Path.status.
DEPTH, ENTERING = range(2)


class Path(NamedTuple):
    """The states from the root to the one at hand, and the children that they have left."""

    states: Ints
    prices: Floats
    """By depth: the parent's prices."""
    inherited: Floats
    """By depth: the prices that the last sibling with the same kind of worker ended on."""
    frames: Ints
    children: Ints
    worker_classes: Ints
    ranking: Ints
    """For each frame, a heap of slack and slot."""
    left: Ints
    best_of_class: Ints
    status: Ints
    listing: Ints
    """How far `children.py` has come with the state at hand."""


class Settings(NamedTuple):
    """How a trial is searched."""

    windows: Ints
    optimises_prices: bool
    """Whether prices are tuned at each state. Otherwise the given cuts stay as they are."""
    step_length: float
    steps: int
    """The most steps to spend on one worker's loads. Hitting this, or `children`, voids a proof."""
    children: int
    by_worker_class: bool
    """Whether children with the same kind of worker go in a row, to inherit each other's prices."""
    lane: int
    """This search's row of `visiting`."""
    visiting: Ints
    """For each search of the line, the hashes of the states on its path. Only a hint."""
    front_only: bool = False


def make_path(root: Ints, tasks: int, worker_classes: int, stations: int, slots: int) -> Path:
    states = np.zeros((stations + 2, len(root)), np.int64)
    states[0] = root
    shapes = ((stations + 2, 8), (slots, len(root)), slots, slots, tasks + 1, worker_classes)
    frames, children, placed, ranking, left, best = (np.zeros(s, np.int64) for s in shapes)
    prices, inherited = np.zeros((2, stations + 2, tasks))
    status, listing = np.array([0, 1], np.int64), np.zeros(6, np.int64)
    return Path(
        states, prices, inherited, frames, children, placed, ranking, left, best, status, listing
    )


class ExactSpace(NamedTuple):
    """What every search works with."""

    graph: Graph
    staff: Staff
    settings: Settings
    pricing: Pricing
    loads: Loads
    memory: Memory
    cycle_time: int
    """The cycle time, as the memory knows it."""
    path: Path
    journal: Journal
    stop: Ints


@inline
def open_state(space: ExactSpace) -> int:
    """List and count the tasks of the state at hand, in `path.left`. Until it has children, it is dead."""
    path = space.path
    depth = path.status[DEPTH]
    frame = path.frames[depth]
    frame[BASE] = frame[TOP] = path.frames[depth - 1, TOP] if depth else 0
    frame[OPEN] = frame[INCOMPLETE] = path.status[ENTERING] = 0
    frame[WORKER_CLASS] = -1
    return list_left(space.graph, path.states[depth], path.left)


@inline
def inherit_prices(path: Path, pricing: Pricing, left: Ints) -> None:
    for task in left:
        pricing.current[task] = path.inherited[path.status[DEPTH], task]
        pricing.direction[task] = 0.0


@inline
def pass_prices_on(path: Path, pricing: Pricing, left: Ints) -> None:
    """Leave the prices to the next sibling. These tasks keep their share, which would otherwise drift."""
    inherited, before, after = path.inherited[path.status[DEPTH]], 0.0, 0.0
    for task in left:
        before, after = before + inherited[task], after + pricing.current[task]
    for task in left:
        inherited[task] = pricing.current[task] * (before / max(after, 1.0))


@inline
def _visited_elsewhere(settings: Settings, state: Ints, depth: int) -> bool:
    mark, others = digest(state), 0
    for lane in range(len(settings.visiting)):
        others += lane != settings.lane and settings.visiting[lane, depth] == mark
    return others > 0


@inline
def _next_child(settings: Settings, path: Path, depth: int) -> int:
    """Take the child with the most slack, but put off one that another search is in."""
    frame = path.frames[depth]
    ranking = path.ranking[frame[BASE] :]
    while frame[OPEN] > 1 and ranking[0] >= 0:
        slot = ranking[0] & SLOT_MASK
        if not _visited_elsewhere(settings, path.children[slot], depth + 1):
            break
        heap.replace_top(ranking, frame[OPEN], -1 << SLOT_BITS | slot)
    frame[OPEN] -= 1
    return heap.pop(ranking, frame[OPEN] + 1) & SLOT_MASK


@helper
def walk_on(space: ExactSpace, work: int) -> int:
    """Go to the next state that needs children, and bury those that are finished on the way.

    It pauses once the work is done, or the journal is full.
    """
    _, _, settings, pricing, loads, memory, cycle_time, path, journal, stop = space
    status = path.status
    while loads.status[WORK] + pricing.work[0] < work and not read_flag(stop):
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
                path.frames[depth + 1, AT_FRONT] = frame[AT_FRONT] + 1 - frame[END]
                settings.visiting[settings.lane, depth + 1] = digest(path.children[slot])
                status[DEPTH], status[ENTERING] = depth + 1, 1
            continue
        refuted = finished_elsewhere or not frame[INCOMPLETE]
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
        path.frames[depth - 1, INCOMPLETE] |= not refuted
        settings.visiting[settings.lane, depth] = 0
        status[DEPTH] = depth - 1
    return PAUSED
