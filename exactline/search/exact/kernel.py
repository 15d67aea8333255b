"""Bounding one state of a serial line, and listing its children."""

from exactline.problems.arrays import Ints
from exactline.runtime.atomics import read_flag
from exactline.runtime.kernels import helper, kernel
from exactline.search.duals import DualSolutions, evaluate, slack_after_load
from exactline.search.exact import children
from exactline.search.exact.journal import BY_CHILDREN, BY_PRICES, draft_duals, draft_subset
from exactline.search.exact.memory import has_refuted_subset, is_refuted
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
    SIZE,
    TRUNCATED,
    WORK,
    advance,
    assign_worker,
    begin,
    dominated,
    open_end,
    write_child,
)
from exactline.search.network import may_stand, stations_left
from exactline.search.prices import optimise_prices


@helper
def _list_children(duals: DualSolutions, space: ExactSpace, row: int, left: Ints, end: int) -> None:
    """Offer the living children at one end."""
    graph, staff, settings, _, loads, memory, cycle_time, path, _, stop = space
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
            loads, graph, end, duals.needs[row, worker_class] + children.wanted_slack(path)
        ):
            if read_flag(stop):
                break
            size, slack = (
                status[SIZE],
                slack_after_load(duals, len(duals.prices), loads, worker_class),
            )
            status[WORK] += 8 * size
            child = path.children[children.next_slot(path)]
            if (
                slack < 0
                or (size < len(left) and stations_left(staff, state) == 1)
                or not write_child(loads, graph, staff, state, worker_class, end, child)
                or (
                    not settings.optimises_prices
                    and dominated(loads, graph, staff, state, child, end)
                )
            ):
                continue
            status[WORK] += 50
            if not is_refuted(memory, child, cycle_time):
                children.keep(path, loads, worker_class, slack, size == len(left))
                if children.should_abandon_end(path, loads):
                    return
        if read_flag(stop):
            status[TRUNCATED] = 1
            break


@helper
def _enter(duals: DualSolutions, space: ExactSpace, left: Ints) -> None:
    """Bound the state at hand, and give it its children."""
    graph, staff, settings, pricing, loads, memory, cycle_time, path, journal, stop = space
    depth, row, slack = path.status[DEPTH], 0, 0
    state, frame = path.states[depth], path.frames[depth]
    if settings.optimises_prices:
        if has_refuted_subset(memory, state, cycle_time, LOOKS, path.states[depth + 1]):
            if journal.is_kept:
                draft_subset(journal, staff, depth, state, cycle_time, path.states[depth + 1])
            return
        inherit_prices(path, pricing, left)
        grain = journal.grain if depth else 0
        row = optimise_prices(
            pricing, duals, graph, staff, state, left, settings.step_length, grain, stop
        )
        pass_prices_on(path, pricing, left)
        if row < 0:
            frame[INCOMPLETE] = 1
            return
        slack = evaluate(duals, row, staff, state, left)
        if slack < 0:
            if journal.is_kept:
                draft_duals(journal, staff, depth, state, cycle_time, BY_PRICES, duals, row)
            return
    else:
        for cut in range(len(duals.prices)):
            loads.status[WORK] += len(left)
            if evaluate(duals, cut, staff, state, left) < 0:
                return
    end = children.first_end(settings, path, loads, left, duals.prices[row], slack)
    if end == children.NO_END:
        return
    while end != children.NO_END:
        _list_children(duals, space, row, left, end)
        end = children.next_end(settings, path, loads, end)
    if journal.is_kept:
        draft_duals(journal, staff, depth, state, cycle_time, BY_CHILDREN + frame[END], duals, row)


@kernel
def search(duals: DualSolutions, space: ExactSpace, work: int) -> int:
    """Go on with the search until it has an outcome, or pauses."""
    outcome = walk_on(space, work)
    while outcome == NEW_STATE:
        left = space.path.left[: open_state(space)]
        if len(left) == 0:
            return FOUND
        _enter(duals, space, left)
        outcome = PAUSED if work == ONE_STATE else walk_on(space, work)
    return outcome
