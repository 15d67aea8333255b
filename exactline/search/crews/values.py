"""Dual values with crews: sharing out the price of each crew's best column among its workers.

Each worker class has a dual value, and so have a station and a hire. A crew's *cover* is the sum of
the values that it uses up. The values are dual feasible if every crew's cover is at least the price
of its best column. A state is then refuted if Σ prices of its tasks > Σ values of what it has left.

The least such values are the duals of a small LP, which packs the crews into the workers, stations
and hires left. Its answer is then rounded and raised until it covers every crew in integers, so no
bound rests on floating point.
"""

from typing import NamedTuple

import numpy as np

from exactline.problems.arrays import Floats, Ints
from exactline.runtime.kernels import helper, inline
from exactline.search.crews.roster import HIRES, STATIONS, Roster
from exactline.search.network import Staff, count

# The last two values, after those of the worker classes.
STATION, HIRE = -2, -1

_PIVOTS_PER_ROW = 4
"""The most simplex pivots for each row. Stopping early only weakens the bound."""
_TINY = 1e-7
"""The least pivot element. A smaller one is taken for rounding error."""
_MOST_VALUE = 2.0**30
"""The highest dual value. It is above the price of all tasks, and keeps sums from overflowing."""
_LEAST_GAIN = 0.5
"""The reduced cost that a column must exceed to enter the basis. Less is lost in rounding anyway."""


class Packing(NamedTuple):
    """The revised simplex method's arrays. It has a row for each value."""

    inverse: Floats
    """The inverse of the basis matrix."""
    amounts: Floats
    """The values of the basic variables."""
    basis: Ints
    """Each row's crew, or -1 for a slack."""
    duals: Floats
    column: Floats
    """The entering column, in terms of the basis."""
    taken: Floats
    """By crew: how often the best packing has it."""


def make_packing(worker_classes: int, crews: int) -> Packing:
    rows = worker_classes + 2
    return Packing(
        inverse=np.zeros((rows, rows)),
        amounts=np.zeros(rows),
        basis=np.zeros(rows, np.int64),
        duals=np.zeros(rows),
        column=np.zeros(rows),
        taken=np.zeros(crews),
    )


@inline
def cover(roster: Roster, values: Ints | Floats, crew: int) -> int:
    """Add up the dual values of a crew's station, its hires and its workers."""
    total: int = values[STATION] + roster.sizes[crew] * values[HIRE]
    for worker_class in roster.members[crew, : roster.sizes[crew]]:
        total += values[worker_class]
    return total


@inline
def _supply(staff: Staff, state: Ints, row: int) -> int:
    """Give the right-hand side of a row: a class's workers left, the stations left or the hires left."""
    worker_classes = len(staff.times)
    if row < worker_classes:
        return count(staff, state, row)
    return int(state[STATIONS] if row == worker_classes else state[HIRES])


@inline
def value_left(staff: Staff, state: Ints, values: Ints) -> int:
    """Add up the dual values of the workers, stations and hires that a state has left."""
    total = 0
    for row in range(len(values)):
        total += values[row] * _supply(staff, state, row)
    return total


@helper
def share_out(
    packing: Packing,
    roster: Roster,
    staff: Staff,
    state: Ints,
    crews: Ints,
    column_bounds: Ints,
    values: Ints,
) -> int:
    """Find about the least values that cover these crews' best columns, and return the work done."""
    inverse = packing.inverse
    amounts = packing.amounts
    basis = packing.basis
    duals = packing.duals
    taken = packing.taken
    rows = len(duals)
    work = 0
    for row in range(rows):
        amounts[row] = _supply(staff, state, row)
        basis[row] = -1
        duals[row] = 0.0
        for other in range(rows):
            inverse[row, other] = 1.0 if row == other else 0.0
    for _ in range(_PIVOTS_PER_ROW * rows):
        # The entering column is a crew's number, or ~row, which is negative, for the slack of a row.
        gain, entering = _LEAST_GAIN, 0
        for crew in crews:
            own = (column_bounds[crew] - cover(roster, duals, crew)) / roster.sizes[crew]
            if own > gain:
                gain, entering = own, crew
        for row in range(rows):
            if -duals[row] > gain:
                gain, entering = -duals[row], ~row
        work += 2 * len(crews) + 4 * rows
        size = roster.sizes[entering] if entering >= 0 else 1
        if gain == _LEAST_GAIN or not _pivot(packing, roster, entering, gain * size):
            break
    for crew in range(len(taken)):
        taken[crew] = 0
    for row in range(rows):
        values[row] = int(min(duals[row], _MOST_VALUE)) if duals[row] > 0 else 0
        if basis[row] >= 0:
            taken[basis[row]] = amounts[row]
    return work


@inline
def _pivot(packing: Packing, roster: Roster, entering: int, gain: float) -> bool:
    """Bring a column with this reduced cost into the basis. Say whether the ratio test found a row."""
    inverse = packing.inverse
    amounts = packing.amounts
    duals = packing.duals
    column = packing.column
    rows = len(duals)
    leaving, least = -1, np.inf
    for row in range(rows):
        column[row] = (
            cover(roster, inverse[row], entering) if entering >= 0 else inverse[row, ~entering]
        )
        if column[row] > _TINY and amounts[row] / column[row] < least:
            leaving, least = row, amounts[row] / column[row]
    if leaving < 0:
        return False
    for other in range(rows):
        inverse[leaving, other] /= column[leaving]
        duals[other] += gain * inverse[leaving, other]
    amounts[leaving] = least
    packing.basis[leaving] = max(entering, -1)
    for row in range(rows):
        if row != leaving and column[row] != 0:
            amounts[row] -= column[row] * least
            for other in range(rows):
                inverse[row, other] -= column[row] * inverse[leaving, other]
    return True


@inline
def cover_all(roster: Roster, crews: Ints, column_bounds: Ints, values: Ints) -> None:
    """Raise the workers' values until they cover each of these crews."""
    for crew in crews:
        shortfall = column_bounds[crew] - cover(roster, values, crew)
        if shortfall > 0:
            members = roster.members[crew, : roster.sizes[crew]]
            for worker_class in members:
                values[worker_class] += -(-shortfall // len(members))
