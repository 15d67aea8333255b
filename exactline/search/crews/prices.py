"""The price bound with crews.

Single workers are priced as on a serial line. A crew only matters where it has a dearer load than its
workers have apart. Few crews do, so the search for that load starts from their sum and ends soon.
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
    Pricing,
    list_fitting,
    set_prices,
    solve_pricing,
    subgradient_step,
)

STATE_REFUTED, STOPPED = -1, -2

_REMEMBERED = 10
"""A crew takes part in the quick price steps for so many full searches after it last mattered."""


class CrewPricing(NamedTuple):
    """Working space, and the cuts of the state at hand. Its `Pricing` needs a spare row."""

    packing: Packing
    free: Ints
    """The crews that the state can form."""
    notable: Ints
    """Those among them that the LP sees."""
    credit: Ints
    """By crew: for how many more full searches it is notable."""
    blended: Ints
    # By cut:
    prices: Ints
    column_bounds: Ints
    values: Ints
    slacks: Ints


def make_crew_pricing(network: Network, roster: Roster, duals: int) -> CrewPricing:
    crews, tasks, worker_classes = len(roster.members), network.tasks, network.worker_classes
    shapes = (
        crews,
        crews,
        crews,
        tasks,
        (duals, tasks),
        (duals, crews),
        (duals, worker_classes + 2),
        duals,
    )
    arrays = (np.zeros(shape, np.int64) for shape in shapes)
    return CrewPricing._make([make_packing(worker_classes, crews), *arrays])


@inline
def list_free(space: CrewPricing, roster: Roster, staff: Staff, state: Ints) -> int:
    found = 0
    for crew in range(len(roster.members)):
        space.free[found] = crew
        found += is_free(roster, staff, state, crew)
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
    spare, tasks = len(roster.members), pricing.ranked[-1]
    loose = solve_pricing(
        pricing, graph, column, roster.times[crew], ranked, pricing.best_columns[spare], least
    )
    top = least
    for blend in range(first, end if loose > least else first):
        blend_times(roster, staff, crew, blend, ranked[: ranked[-1]], space.blended)
        list_fitting(pricing, space.blended, ranked[: ranked[-1]], tasks)
        top = solve_pricing(pricing, graph, column, space.blended, tasks, best_column, top)
    return min(top, loose)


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
    """Give every crew its top price, unless told to stop."""
    column_bounds = space.column_bounds[row]
    for crew in free:
        if read_flag(stop):
            return False
        members, apart = roster.members[crew, : roster.sizes[crew]], -1
        if len(members) > 1:
            apart = (1 - len(members)) * space.values[row, STATION]
            for worker_class in members:
                apart += column_bounds[worker_class]
        pool = column_bounds[crew] if space.credit[crew] > 0 else 0
        least = max(pool, apart)
        column_bounds[crew] = _price_crew(space, pricing, graph, staff, roster, crew, least)
        if column_bounds[crew] > least:
            add_column(pricing.pool, crew, pricing.best_columns[crew])
        space.credit[crew] = (
            _REMEMBERED if column_bounds[crew] > apart else max(space.credit[crew] - 1, 0)
        )
    return True


@inline
def _list_notable(space: CrewPricing, free: Ints, least_credit: int) -> int:
    found = 0
    for crew in free:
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
    """Fill every cut, stepping on from the current prices. Give the tightest, DEAD or STOPPED."""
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
        column_bounds, values, total = space.column_bounds[row], space.values[row], 0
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
        slack, waited = value_left(staff, state, values) - total, waited + 1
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
            best, row, waited = row if slack < space.slacks[best] else best, row + 1, 0
        subgradient_step(pricing, packing.taken, left, slack, step_length)
    return best
