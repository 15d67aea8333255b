"""The depth-first search of one trial, which can be paused and resumed."""

from typing import NamedTuple

import numpy as np

from exactline.problems.arrays import Floats, Ints
from exactline.runtime.atomics import read_flag
from exactline.runtime.kernels import helper, inline, kernel
from exactline.search import heap
from exactline.search.bits import copy, digest
from exactline.search.cuts import Cuts, demand, margin
from exactline.search.exact.journal import (
    BY_CHILDREN,
    BY_PRICES,
    Journal,
    draft_cuts,
    draft_subset,
    enter_draft,
)
from exactline.search.exact.memory import Memory, holds_dead, is_dead, mark_dead
from exactline.search.loads import (
    CUT,
    SIZE,
    WORK,
    Loads,
    advance,
    assign_worker,
    begin,
    dominated,
    list_left,
    open_end,
    write_child,
)
from exactline.search.network import Graph, Staff, may_stand, stations_left
from exactline.search.prices import Pricing, tune

PAUSED, FOUND, REFUTED, GAVE_UP = range(4)

SLOT_BITS = 22
SLOT_MASK = (1 << SLOT_BITS) - 1
ONE_STATE = 1
"""As the work for `search`: give the state at hand its children, and go no further."""

MOST_CHILDREN = 1 << SLOT_BITS
LOOKS = 500
"""Recent dead states to compare with. More find more subsets, and take longer."""

# The columns of Path.frames: a state's children are the slots from BASE to TOP, of which OPEN are
# still to be searched. END is where they are placed, and KIND is the one being searched.
BASE, TOP, OPEN, END, KIND, INCOMPLETE, AT_FRONT, SLACK = range(8)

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
    kinds: Ints
    ranking: Ints
    """For each frame, a heap of slack and slot."""
    left: Ints
    best_of_kind: Ints
    status: Ints


class Settings(NamedTuple):
    """How a trial is searched."""

    windows: Ints
    tuned: bool
    """Whether prices are tuned at each state. Otherwise the given cuts stay as they are."""
    length: float
    steps: int
    """The most steps to spend on one worker's loads. Hitting this, or `children`, voids a proof."""
    children: int
    by_kind: bool
    """Whether children with the same kind of worker go in a row, to inherit each other's prices."""
    lane: int
    """This search's row of `visiting`."""
    visiting: Ints
    """For each search of the line, the hashes of the states on its path. Only a hint."""


def make_path(root: Ints, tasks: int, kinds: int, stations: int, slots: int) -> Path:
    states = np.zeros((stations + 2, len(root)), np.int64)
    states[0] = root
    shapes = ((stations + 2, 8), (slots, len(root)), slots, slots, tasks + 1, kinds)
    frames, children, placed, ranking, left, best = (np.zeros(s, np.int64) for s in shapes)
    (prices, inherited), status = np.zeros((2, stations + 2, tasks)), np.array([0, 1])
    return Path(states, prices, inherited, frames, children, placed, ranking, left, best, status)


class ExactSpace(NamedTuple):
    """All that one search works with."""

    graph: Graph
    staff: Staff
    settings: Settings
    cuts: Cuts
    pricing: Pricing
    loads: Loads
    memory: Memory
    path: Path
    journal: Journal
    stop: Ints


@helper
def _generate(space: ExactSpace, row: int, left: Ints, end: int, limit: int) -> int:
    """Write the living children at one end into the slots above the state's others, and count them.

    Past the limit it marks the loads as CUT. It then goes on and keeps the best, unless the other end
    has a complete list already.
    """
    graph, staff, settings, cuts, _, loads, memory, path, _, stop = space
    depth, status = path.status[DEPTH], loads.status
    base, keep_best = path.frames[depth, TOP], path.frames[depth, INCOMPLETE] == 1
    worst_first = path.ranking[base:]
    state, at_front = path.states[depth], path.frames[depth, AT_FRONT]
    slot, wanted = base, 0
    found = status[CUT] = 0
    for task in left:
        loads.worth[task] = cuts.prices[row, task]
    open_end(
        loads, graph, settings.windows, state, left, end, depth - at_front if end else at_front
    )
    for kind in range(len(staff.times)):
        if not may_stand(staff, state, kind, end):
            continue
        assign_worker(loads, graph, staff, state, kind)
        begin(loads, graph, state, staff.times[kind], end, settings.steps)
        while advance(loads, graph, end, cuts.needs[row, kind] + wanted):
            if read_flag(stop):
                break
            size, slack = status[SIZE], margin(cuts, len(cuts.prices), loads, kind)
            status[WORK] += 8 * size
            child = path.children[slot]
            if (
                slack < 0
                or (size < len(left) and stations_left(staff, state) == 1)
                or not write_child(loads, graph, staff, state, kind, end, child)
                or (not settings.tuned and dominated(loads, graph, staff, state, child, end))
            ):
                continue
            status[WORK] += 50
            if is_dead(memory, child, loads.sack.capacity):
                continue
            # Among equals, few long tasks go first: the short ones are of more use later.
            rank = 1 << 40 if size == len(left) else (slack << 6) + 63 - min(size, 63)
            path.kinds[slot], key = kind, -rank << SLOT_BITS | slot
            if found < limit:
                heap.push(worst_first, found, key)
                found, slot = found + 1, slot + 1
                continue
            status[CUT] = 1
            if not keep_best:
                return found
            if key < worst_first[0]:
                slot = worst_first[0] & SLOT_MASK
                heap.replace_top(worst_first, found, key)
            wanted = -(worst_first[0] >> SLOT_BITS) >> 6
        if read_flag(stop):
            status[CUT] = 1
            break
    return found


@helper
def _enter(space: ExactSpace, left: Ints) -> None:
    """Bound the state at hand, and give it the children of the end that has fewer."""
    graph, staff, settings, cuts, pricing, loads, memory, path, journal, stop = space
    depth, cycle_time = path.status[DEPTH], loads.sack.capacity
    state, frame = path.states[depth], path.frames[depth]
    base = frame[BASE] = frame[TOP] = path.frames[depth - 1, TOP] if depth else 0
    frame[OPEN] = frame[INCOMPLETE] = row = 0
    frame[KIND] = -1
    if settings.tuned:
        if holds_dead(memory, state, cycle_time, LOOKS, path.states[depth + 1]):
            if journal.is_kept:
                draft_subset(journal, staff, depth, state, cycle_time, path.states[depth + 1])
            return
        inherited, before, after = path.inherited[depth], 0.0, 0.0
        for task in left:
            pricing.current[task], pricing.direction[task] = inherited[task], 0.0
            before += inherited[task]
        grain = journal.grain if depth else 0
        row = tune(pricing, cuts, graph, staff, state, left, settings.length, grain, stop)
        for task in left:
            after += pricing.current[task]
        # These tasks keep their share of the total, which would otherwise drift over many siblings.
        for task in left:
            inherited[task] = pricing.current[task] * (before / max(after, 1.0))
        if row < 0:
            frame[INCOMPLETE] = 1
            return
        frame[SLACK] = demand(cuts, row, staff, state, left)
        if frame[SLACK] < 0:
            if journal.is_kept:
                draft_cuts(journal, staff, depth, state, cycle_time, BY_PRICES, cuts, row)
            return
        for task in left:
            path.prices[depth + 1, task] = cuts.prices[row, task]
    else:
        for cut in range(len(cuts.prices)):
            loads.status[WORK] += len(left)
            if demand(cuts, cut, staff, state, left) < 0:
                return
    limit = min(settings.children, (len(path.children) - base) // 4 - 1)
    frame[INCOMPLETE] = 1
    if limit < 1:
        return
    first, start = path.frames[depth - 1, END] if depth else 0, base
    for end in (first, 1 - first):
        top, keep_best = frame[TOP], frame[INCOMPLETE] == 1
        found = _generate(space, row, left, end, limit)
        cut = loads.status[CUT]
        # Of two ends with too many children, the one whose worst is worse has fewer good ones.
        tighter = keep_best and found > 0 and path.ranking[top] > path.ranking[start]
        if end == first or cut == 0 or tighter:
            start, frame[TOP] = top, top + found + 1
            frame[OPEN], frame[END], frame[INCOMPLETE] = found, end, cut
        if cut == 0:
            limit = found - 1
            if found <= 1:
                break
    _order_children(path, path.ranking[start : start + frame[OPEN]], base, settings.by_kind)
    if journal.is_kept:
        draft_cuts(journal, staff, depth, state, cycle_time, BY_CHILDREN + frame[END], cuts, row)


@inline
def _order_children(path: Path, keys: Ints, base: int, by_kind: bool) -> None:
    """Turn keys that have the worst child first into a heap at `base` that has the best first."""
    best = path.best_of_kind
    for kind in range(len(best)):
        best[kind] = 0
    for key in keys:
        kind = path.kinds[key & SLOT_MASK]
        best[kind] = max(best[kind], -(key >> SLOT_BITS))
    for child in range(len(keys)):
        slot, rank = keys[child] & SLOT_MASK, -(keys[child] >> SLOT_BITS)
        if by_kind:
            kind = path.kinds[slot]
            rank = min(best[kind] >> 16, 0xFFFF) << 24 | kind << 15 | min(rank >> 17, 0x7FFF)
        heap.push(path.ranking[base:], child, rank << SLOT_BITS | slot)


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


@kernel
def search(space: ExactSpace, work: int) -> int:
    """Go on with the search until it has an outcome, the work is done or the journal is full."""
    graph, _, settings, _, pricing, loads, memory, path, journal, stop = space
    cycle_time, status = loads.sack.capacity, path.status
    while loads.status[WORK] + pricing.work[0] < work and not read_flag(stop):
        depth = status[DEPTH]
        state, frame = path.states[depth], path.frames[depth]
        if status[ENTERING]:
            left = path.left[: list_left(graph, state, path.left)]
            if len(left) == 0:
                return FOUND
            _enter(space, left)
            status[ENTERING] = 0
            if work == ONE_STATE:
                break
        loads.status[WORK] += 100
        finished_elsewhere = is_dead(memory, state, cycle_time)
        if frame[OPEN] > 0 and not finished_elsewhere:
            slot = _next_child(settings, path, depth)
            if not is_dead(memory, path.children[slot], cycle_time):
                copy(path.children[slot], path.states[depth + 1])
                if frame[KIND] != path.kinds[slot]:
                    copy(path.prices[depth + 1], path.inherited[depth + 1])
                frame[KIND] = path.kinds[slot]
                path.frames[depth + 1, AT_FRONT] = frame[AT_FRONT] + 1 - frame[END]
                settings.visiting[settings.lane, depth + 1] = digest(path.children[slot])
                status[DEPTH], status[ENTERING] = depth + 1, 1
            continue
        dead = finished_elsewhere or not frame[INCOMPLETE]
        if dead and journal.is_kept and not finished_elsewhere and not enter_draft(journal, depth):
            break
        if dead:
            mark_dead(memory, state, cycle_time)
        if depth == 0:
            return REFUTED if dead else GAVE_UP
        path.frames[depth - 1, INCOMPLETE] |= not dead
        settings.visiting[settings.lane, depth] = 0
        status[DEPTH] = depth - 1
    return PAUSED


def enter(space: ExactSpace) -> int:
    """Bound the state at hand and give it its children. If stopped, it stays INCOMPLETE."""
    frame = space.path.frames[space.path.status[DEPTH]]
    frame[OPEN], frame[INCOMPLETE], space.path.status[ENTERING] = 0, 1, 1
    return search(space, ONE_STATE)


def take_work(space: ExactSpace) -> int:
    """Give the work done since the last call."""
    work = int(space.loads.status[WORK] + space.pricing.work[0])
    space.loads.status[WORK] = space.pricing.work[0] = 0
    return work
