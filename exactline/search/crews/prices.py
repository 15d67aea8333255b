"""The Lagrangian relaxation with crews, and its subgradient optimisation.

Single workers are priced as on a serial line. A crew only matters where its best column has a higher
price than those of its workers apart. Few crews do, so a crew's pricing subproblem takes that sum as
its lower bound, and ends soon.
"""

from typing import NamedTuple

import numpy as np

from exactline.problems.arrays import Ints
from exactline.runtime.atomics import read_flag
from exactline.runtime.kernels import helper, inline
from exactline.search.column_pool import add_column, take_best
from exactline.search.crews.roster import Roster, blend_times, is_free
from exactline.search.crews.values import (
    STATION,
    Packing,
    cover_all,
    make_packing,
    share_out,
    value_left,
)
from exactline.search.network import Graph, Network, Staff
from exactline.search.prices import (
    POOL_STEPS,
    STOPPED,
    Pricing,
    list_fitting,
    set_prices,
    solve_pricing,
    subgradient_step,
)

STATE_REFUTED = -2
"""What `optimise_prices` returns in place of a row, when a dual solution has a negative slack."""

_REMEMBERED = 10
"""The rounds of exact pricing for which a crew stays in the LP, after it last mattered."""


class CrewPricing(NamedTuple):
    """Working space, and the dual solutions of the state at hand. Its `Pricing` needs a spare row."""

    packing: Packing
    free: Ints
    """The crews that the state can form."""
    notable: Ints
    """The free crews that the LP sees."""
    credit: Ints
    """By crew: for how many more rounds of exact pricing it is notable."""
    blended: Ints
    """The task times in the blend at hand."""
    prices: Ints
    """By dual solution and task."""
    column_bounds: Ints
    """By dual solution and crew: an upper bound on the price of the crew's best column."""
    values: Ints
    """By dual solution: the dual values of the worker classes, a station and a hire."""
    slacks: Ints
    """By dual solution."""


def make_crew_pricing(network: Network, roster: Roster, rows: int) -> CrewPricing:
    """Allocate for so many dual solutions."""
    crews = len(roster.members)
    return CrewPricing(
        packing=make_packing(network.worker_classes, crews),
        free=np.zeros(crews, np.int64),
        notable=np.zeros(crews, np.int64),
        credit=np.zeros(crews, np.int64),
        blended=np.zeros(network.tasks, np.int64),
        prices=np.zeros((rows, network.tasks), np.int64),
        column_bounds=np.zeros((rows, crews), np.int64),
        values=np.zeros((rows, network.worker_classes + 2), np.int64),
        slacks=np.zeros(rows, np.int64),
    )


@inline
def list_free(space: CrewPricing, roster: Roster, staff: Staff, state: Ints) -> int:
    """Write the crews that a state can form into `space.free`, and return their number."""
    found = 0
    for crew in range(len(roster.members)):
        if is_free(roster, staff, state, crew):
            space.free[found] = crew
            found += 1
    return found


@helper
def _price_crew(
    space: CrewPricing,
    pricing: Pricing,
    graph: Graph,
    staff: Staff,
    roster: Roster,
    crew: int,
    least: int,
) -> int:
    """Bound the price of a crew's loads, or give `least` if that is higher."""
    first, end = roster.blend_range[crew]
    ranked, best_column = pricing.ranked[crew], pricing.best_columns[crew]
    column = staff.column[roster.members[crew, 0]]
    if first == end:
        return solve_pricing(pricing, graph, column, roster.times[crew], ranked, best_column, least)
    spare = len(roster.members)
    tasks = pricing.ranked[spare]
    loose = solve_pricing(
        pricing, graph, column, roster.times[crew], ranked, pricing.best_columns[spare], least
    )
    # The blends can only lower this bound, and nothing below `least` is of interest.
    if loose <= least:
        return loose
    bound = least
    for blend in range(first, end):
        blend_times(roster, staff, crew, blend, ranked[: ranked[-1]], space.blended)
        list_fitting(pricing, space.blended, ranked[: ranked[-1]], tasks)
        bound = solve_pricing(pricing, graph, column, space.blended, tasks, best_column, bound)
    return min(bound, loose)


@helper
def _price_all_crews(
    space: CrewPricing,
    pricing: Pricing,
    graph: Graph,
    staff: Staff,
    roster: Roster,
    free: Ints,
    row: int,
    stop: Ints,
) -> bool:
    """Solve the pricing subproblem of every free crew. Return False if told to stop."""
    column_bounds = space.column_bounds[row]
    for crew in free:
        if read_flag(stop):
            return False
        members = roster.members[crew, : roster.sizes[crew]]
        # What the crew's workers can carry apart, less the value of the further stations that takes.
        apart = -1
        if len(members) > 1:
            apart = (1 - len(members)) * space.values[row, STATION]
            for worker_class in members:
                apart += column_bounds[worker_class]
        pooled = column_bounds[crew] if space.credit[crew] > 0 else 0
        least = max(pooled, apart)
        column_bounds[crew] = _price_crew(space, pricing, graph, staff, roster, crew, least)
        if column_bounds[crew] > least:
            add_column(pricing.pool, crew, pricing.best_columns[crew])
        space.credit[crew] = (
            _REMEMBERED if column_bounds[crew] > apart else max(space.credit[crew] - 1, 0)
        )
    return True


@inline
def _list_notable(space: CrewPricing, free: Ints, least_credit: int) -> int:
    """Write the free crews with at least this credit into `space.notable`, and return their number."""
    found = 0
    for crew in free:
        # No branch in this innermost loop: a crew without the credit is overwritten by the next.
        space.notable[found] = crew
        found += space.credit[crew] >= least_credit
    return found


@helper
def optimise_prices(
    space: CrewPricing,
    pricing: Pricing,
    graph: Graph,
    staff: Staff,
    roster: Roster,
    state: Ints,
    left: Ints,
    step_length: float,
    stop: Ints,
) -> int:
    """Run subgradient optimisation from `pricing.current`, until each dual solution is filled.

    Returns the row with the least slack, STATE_REFUTED or STOPPED.
    """
    packing = space.packing
    free = space.free[: list_free(space, roster, staff, state)]
    for task in range(len(pricing.prices)):
        pricing.prices[task] = 0
    for worker_class in range(len(staff.times)):
        space.credit[worker_class] = _REMEMBERED
    for crew in free:
        list_fitting(pricing, roster.times[crew], left, pricing.ranked[crew])
    row = best = waited = 0
    while row < len(space.slacks):
        column_bounds = space.column_bounds[row]
        values = space.values[row]
        total = 0
        set_prices(pricing, staff, left, space.prices[row], 0)
        for task in left:
            total += pricing.prices[task]
        notable = space.notable[: _list_notable(space, free, 1)]
        for crew in notable:
            column_bounds[crew] = take_best(
                pricing.pool, crew, pricing.prices, pricing.best_columns[crew]
            )
        pricing.work[0] += 40 * len(notable) + 3 * len(left) + len(free)
        pricing.work[0] += share_out(packing, roster, staff, state, notable, column_bounds, values)
        slack = value_left(staff, state, values) - total
        waited += 1
        if slack < 0 or waited > POOL_STEPS:
            if not _price_all_crews(space, pricing, graph, staff, roster, free, row, stop):
                return STOPPED
            notable = space.notable[: _list_notable(space, free, _REMEMBERED)]
            pricing.work[0] += share_out(
                packing, roster, staff, state, notable, column_bounds, values
            )
            cover_all(roster, free, column_bounds, values)
            slack = space.slacks[row] = value_left(staff, state, values) - total
            if slack < 0:
                return STATE_REFUTED
            if slack < space.slacks[best]:
                best = row
            row += 1
            waited = 0
        subgradient_step(pricing, packing.taken, left, slack, step_length)
    return best
