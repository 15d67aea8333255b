"""Bounding one state of a serial line, and listing its children."""

from exactline.problems.arrays import Ints
from exactline.runtime.atomics import read_flag
from exactline.runtime.kernels import helper, kernel
from exactline.search.cuts import Cuts, demand, margin
from exactline.search.exact import children
from exactline.search.exact.journal import BY_CHILDREN, BY_PRICES, draft_cuts, draft_subset
from exactline.search.exact.memory import holds_dead, is_dead
from exactline.search.exact.path import (
    AT_FRONT,
    DEPTH,
    END,
    FOUND,
    INCOMPLETE,
    LOOKS,
    NEW_STATE,
    ONE_STATE,
    PAUSED,
    ExactSpace,
    inherit_prices,
    open_state,
    pass_prices_on,
    walk_on,
)
from exactline.search.loads import (
    CUT,
    SIZE,
    WORK,
    advance,
    assign_worker,
    begin,
    dominated,
    open_end,
    write_child,
)
from exactline.search.network import may_stand, stations_left
from exactline.search.prices import tune


@helper
def _list_children(cuts: Cuts, space: ExactSpace, row: int, left: Ints, end: int) -> None:
    """Offer the living children at one end."""
    graph, staff, settings, _, loads, memory, trial, path, _, stop = space
    depth, status = path.status[DEPTH], loads.status
    state, at_front = path.states[depth], path.frames[depth, AT_FRONT]
    station = depth - at_front if end else at_front
    open_end(loads, graph, settings.windows, state, left, end, station)
    for worker_class in range(len(staff.times)):
        if not may_stand(staff, state, worker_class, end):
            continue
        assign_worker(loads, graph, staff, state, worker_class)
        begin(loads, graph, state, staff.times[worker_class], end, settings.steps)
        while advance(
            loads, graph, end, cuts.needs[row, worker_class] + children.wanted_slack(path)
        ):
            if read_flag(stop):
                break
            size, slack = status[SIZE], margin(cuts, len(cuts.prices), loads, worker_class)
            status[WORK] += 8 * size
            child = path.children[children.next_slot(path)]
            if (
                slack < 0
                or (size < len(left) and stations_left(staff, state) == 1)
                or not write_child(loads, graph, staff, state, worker_class, end, child)
                or (not settings.tuned and dominated(loads, graph, staff, state, child, end))
            ):
                continue
            status[WORK] += 50
            if not is_dead(memory, child, trial):
                children.keep(path, loads, worker_class, slack, size == len(left))
                if children.is_lost_cause(path, loads):
                    return
        if read_flag(stop):
            status[CUT] = 1
            break


@helper
def _enter(cuts: Cuts, space: ExactSpace, left: Ints) -> None:
    """Bound the state at hand, and give it its children."""
    graph, staff, settings, pricing, loads, memory, trial, path, journal, stop = space
    depth, row, slack = path.status[DEPTH], 0, 0
    state, frame = path.states[depth], path.frames[depth]
    if settings.tuned:
        if holds_dead(memory, state, trial, LOOKS, path.states[depth + 1]):
            if journal.is_kept:
                draft_subset(journal, staff, depth, state, trial, path.states[depth + 1])
            return
        inherit_prices(path, pricing, left)
        grain = journal.grain if depth else 0
        row = tune(pricing, cuts, graph, staff, state, left, settings.length, grain, stop)
        pass_prices_on(path, pricing, left)
        if row < 0:
            frame[INCOMPLETE] = 1
            return
        slack = demand(cuts, row, staff, state, left)
        if slack < 0:
            if journal.is_kept:
                draft_cuts(journal, staff, depth, state, trial, BY_PRICES, cuts, row)
            return
    else:
        for cut in range(len(cuts.prices)):
            loads.status[WORK] += len(left)
            if demand(cuts, cut, staff, state, left) < 0:
                return
    end = children.first_end(settings, path, loads, left, cuts.prices[row], slack)
    if end == children.NO_END:
        return
    while end != children.NO_END:
        _list_children(cuts, space, row, left, end)
        end = children.next_end(settings, path, loads, end)
    if journal.is_kept:
        draft_cuts(journal, staff, depth, state, trial, BY_CHILDREN + frame[END], cuts, row)


@kernel
def search(cuts: Cuts, space: ExactSpace, work: int) -> int:
    """Go on with the search until it has an outcome, or pauses."""
    outcome = walk_on(space, work)
    while outcome == NEW_STATE:
        left = space.path.left[: open_state(space)]
        if len(left) == 0:
            return FOUND
        _enter(cuts, space, left)
        outcome = PAUSED if work == ONE_STATE else walk_on(space, work)
    return outcome
