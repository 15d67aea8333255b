"""Sharing out the price of each crew's dearest load among its workers.

Give each kind of worker, a station and a hire a *value*. A crew's *cover* is the sum of the values
that it uses up. If every crew's cover is at least its top price, then the values left are at least
the price of all tasks that can still be done. The least such values are the duals of a small LP,
which packs the crews into the workers, stations and hires left. Its answer is then rounded and
raised until it covers every crew in integers, so no bound rests on floating point.
"""

from typing import NamedTuple

import numpy as np

from exactline.problems.arrays import Floats, Ints
from exactline.runtime.kernels import helper, inline
from exactline.search.crews.roster import HIRES, STATIONS, Roster
from exactline.search.network import Staff, count

# The last two values, after those of the kinds.
STATION, HIRE = -2, -1

_PIVOTS_PER_ROW = 4
_TINY = 1e-7
_MOST_VALUE = 2.0**30


class Packing(NamedTuple):
    """The revised simplex method's arrays. It has a row for each value."""

    inverse: Floats
    amounts: Floats
    basis: Ints
    """Each row's crew, or -1 for a slack."""
    duals: Floats
    column: Floats
    taken: Floats
    """By crew: how often the best packing has it."""


def make_packing(worker_classes: int, crews: int) -> Packing:
    rows = worker_classes + 2
    amounts, duals, column = np.zeros((3, rows))
    inverse, basis = np.zeros((rows, rows)), np.zeros(rows, np.int64)
    return Packing(inverse, amounts, basis, duals, column, np.zeros(crews))


@inline
def cover(roster: Roster, values: Ints | Floats, crew: int) -> int:
    total: int = values[STATION] + roster.sizes[crew] * values[HIRE]
    for worker_class in roster.members[crew, : roster.sizes[crew]]:
        total += values[worker_class]
    return total


@inline
def _supply(staff: Staff, state: Ints, row: int) -> int:
    worker_classes = len(staff.times)
    return (
        count(staff, state, row)
        if row < worker_classes
        else state[HIRES if row > worker_classes else STATIONS]
    )


@inline
def value_left(staff: Staff, state: Ints, values: Ints) -> int:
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
    """Find about the least values that cover these crews' top prices, and return the work done."""
    inverse, amounts, basis, duals, _, taken = packing
    rows, work = len(duals), 0
    for row in range(rows):
        amounts[row], basis[row], duals[row] = _supply(staff, state, row), -1, 0.0
        for other in range(rows):
            inverse[row, other] = row == other
    for _ in range(_PIVOTS_PER_ROW * rows):
        # A crew enters, or the slack of the row ~entering.
        gain, entering = 0.5, 0
        for crew in crews:
            own = (column_bounds[crew] - cover(roster, duals, crew)) / roster.sizes[crew]
            if own > gain:
                gain, entering = own, crew
        for row in range(rows):
            if -duals[row] > gain:
                gain, entering = -duals[row], ~row
        work += 2 * len(crews) + 4 * rows
        size = roster.sizes[entering] if entering >= 0 else 1
        if gain == 0.5 or not _pivot(packing, roster, entering, gain * size):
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
    inverse, amounts, basis, duals, column, _ = packing
    rows, leaving, least = len(duals), -1, np.inf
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
    amounts[leaving], basis[leaving] = least, max(entering, -1)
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
        short, members = (
            column_bounds[crew] - cover(roster, values, crew),
            roster.members[crew, : roster.sizes[crew]],
        )
        for worker_class in members[: len(members) * (short > 0)]:
            values[worker_class] += -(-short // len(members))
