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
    INCOMPLETE,
    LOOKS,
    ExactSpace,
    depth_first,
    inherit_prices,
    pass_prices_on,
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
from exactline.search.network import FRONT, may_stand, stations_left
from exactline.search.prices import STOPPED, optimise_prices


@helper
def _list_children(duals: DualSolutions, space: ExactSpace, row: int, left: Ints, end: int) -> None:
    """Offer the children at one end that no rule prunes. `row` is the tightest dual solution."""
    graph = space.graph
    staff = space.staff
    settings = space.settings
    loads = space.loads
    status = loads.status
    path = space.path
    depth = path.status[DEPTH]
    state = path.states[depth]
    at_front = path.frames[depth, AT_FRONT]
    station = at_front if end == FRONT else depth - at_front
    open_end(loads, graph, settings.windows, state, left, end, station)
    for worker_class in range(len(staff.times)):
        if not may_stand(staff, state, worker_class, end):
            continue
        assign_worker(loads, graph, staff, state, worker_class)
        begin(loads, graph, state, staff.times[worker_class], end, settings.steps)
        while advance(
            loads, graph, end, duals.needs[row, worker_class] + children.wanted_slack(path)
        ):
            if read_flag(space.stop):
                break
            size = status[SIZE]
            slack = slack_after_load(duals, len(duals.prices), loads, worker_class)
            status[WORK] += 8 * size
            # Under some dual solution, the load's reduced cost exceeds the slack.
            if slack < 0:
                continue
            # The last station must take all tasks that are left.
            if size < len(left) and stations_left(staff, state) == 1:
                continue
            child = path.children[children.next_slot(path)]
            if not write_child(loads, graph, staff, state, worker_class, end, child):
                continue
            # Jackson's rule goes with fixed dual solutions only, and so never into a written proof.
            if not settings.optimises_prices and dominated(loads, graph, staff, state, child, end):
                continue
            status[WORK] += 50
            if not is_refuted(space.memory, child, space.cycle_time):
                children.keep(path, loads, worker_class, slack, size == len(left))
                if children.should_abandon_end(path, loads):
                    return
        if read_flag(space.stop):
            status[TRUNCATED] = 1
            break


@helper
def _expand(duals: DualSolutions, space: ExactSpace, left: Ints) -> None:
    """Bound the state at hand, and give it its children."""
    staff = space.staff
    settings = space.settings
    pricing = space.pricing
    loads = space.loads
    cycle_time = space.cycle_time
    path = space.path
    journal = space.journal
    depth = path.status[DEPTH]
    state = path.states[depth]
    frame = path.frames[depth]
    row = slack = 0
    if settings.optimises_prices:
        # Dominance: the same workers could not even do a subset of these tasks.
        subset = path.states[depth + 1]
        if has_refuted_subset(space.memory, state, cycle_time, LOOKS, subset):
            if journal.is_kept:
                draft_subset(journal, staff, depth, state, cycle_time, subset)
            return
        inherit_prices(path, pricing, left)
        grain = journal.grain if depth else 0
        row = optimise_prices(
            pricing, duals, space.graph, staff, state, left, settings.step_length, grain, space.stop
        )
        pass_prices_on(path, pricing, left)
        if row == STOPPED:
            frame[INCOMPLETE] = 1
            return
        slack = evaluate(duals, row, staff, state, left)
        # The Lagrangian bound: the tasks' prices exceed the workers' dual values.
        if slack < 0:
            if journal.is_kept:
                draft_duals(journal, staff, depth, state, cycle_time, BY_PRICES, duals, row)
            return
    else:
        # The bin-packing bounds.
        for fixed in range(len(duals.prices)):
            loads.status[WORK] += len(left)
            if evaluate(duals, fixed, staff, state, left) < 0:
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
    """Go on with the search of a serial line until it has an outcome, or pauses."""
    return depth_first(_expand, duals, space, work)
