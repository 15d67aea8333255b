"""The annealer's kernels: a greedy start, and the Metropolis loop."""

import math

from exactline.heuristics.laps.annealing import walk as w
from exactline.heuristics.laps.annealing.moves import draw_seats, draw_transfers
from exactline.heuristics.laps.annealing.route import (
    SEAT_BITS,
    mark_stale,
    next_slot,
    ready_slot,
    restore_slots,
    update_slots,
)
from exactline.heuristics.laps.annealing.walk import BREACH, Pieces, Setting, Terms, Walk
from exactline.runtime.draws import uniform
from exactline.runtime.kernels import helper, inline, kernel
from exactline.search.bits import copy

URGENCY = 1024
"""The overrun of a plan whose last task is one lap late."""

_STEP_WORK = 24
"""The units of work charged for each move, beside those for the slots that it changes."""
_STEPS_PER_TASK = 16
"""The weights adapt after so many steps for each task."""
_LEAST_WEIGHT = 0.02
_NOISE = 0.3
"""The greedy start scales each cost by a random factor of up to 1 + this."""


@inline
def _transfer(setting: Setting, walk: Walk, terms: Terms, count: int, is_undone: bool) -> float:
    """Make the listed transfers, or undo them, and give the change in the workers' energy."""
    transfers, change = walk.transfers, 0.0
    for step in range(count):
        row = count - 1 - step if is_undone else step
        task = transfers[row, 0]
        if not is_undone:  # An earlier transfer of this move may have taken the parts.
            own = w.parts_of(walk.plan, task, transfers[row, 1])
            transfers[row, 3] = min(transfers[row, 3], own)
        parts = transfers[row, 3]
        if parts == 0:
            continue
        walk.totals[w.MOVED] -= w.has_moved(setting, walk.plan, task)
        for side in range(2):
            worker = transfers[row, 2 - side if is_undone else 1 + side]
            change += w.book(setting, walk, terms, task, worker, parts if side else -parts)
        walk.totals[w.MOVED] += w.has_moved(setting, walk.plan, task)
    return change


@helper
def _account_all(setting: Setting, walk: Walk, terms: Terms, sign: int) -> float:
    """Add all that depends on the seats and the limit to the totals (+1), or take it out (-1)."""
    energy = 0.0
    for worker in range(len(walk.loads)):
        energy += w.account(setting, walk, terms, worker, sign)
    for task in setting.zoned:
        for worker in walk.plan.holders[task, : walk.plan.counts[task]]:
            walk.totals[w.BROKEN] += sign * w.breaks_zone(setting, walk, task, worker)
    walk.totals[w.WORK] += 2 * len(walk.loads)
    return energy


@inline
def _swap_seats(setting: Setting, walk: Walk, terms: Terms) -> float:
    """Exchange the seats with `old_seats`, and give the change in the workers' energy."""
    matter = len(setting.zoned) > 0 or setting.open_seats < len(walk.loads)
    change = _account_all(setting, walk, terms, -1) if matter else 0.0
    seats = walk.plan.seats
    for worker in range(len(seats)):
        seats[worker], walk.old_seats[worker] = walk.old_seats[worker], seats[worker]
    return change + (_account_all(setting, walk, terms, 1) if matter else 0.0)


@inline
def _rule_energy(setting: Setting, walk: Walk, terms: Terms) -> float:
    penalty = walk.levels[w.RULE_WEIGHT] * w.breaches(setting, walk) / BREACH
    changes = terms.per_shared * walk.totals[w.SHARED] + terms.per_move * walk.totals[w.MOVED]
    return float(penalty + changes)


@inline
def _lap_energy(walk: Walk, terms: Terms) -> float:
    overrun = walk.levels[w.LAP_WEIGHT] * walk.totals[w.OVERRUN] / URGENCY
    return float(overrun + terms.per_return * walk.totals[w.RETURNS])


@inline
def _copy_plan(source: Pieces, target: Pieces) -> None:
    for task in range(len(source.counts)):
        for piece in range(source.counts[task]):
            target.holders[task, piece] = source.holders[task, piece]
            target.parts[task, piece] = source.parts[task, piece]
    copy(source.counts, target.counts)
    copy(source.seats, target.seats)


@helper
def _set_limit(setting: Setting, walk: Walk, terms: Terms, limit: int) -> None:
    _account_all(setting, walk, terms, -1)
    walk.totals[w.LIMIT] = limit
    walk.levels[w.TARGET] = limit * (1 - terms.pressure)
    walk.levels[w.SQUARES] = 0.0  # Rounding errors would add up.
    _account_all(setting, walk, terms, 1)


@inline
def _is_a_plan(setting: Setting, walk: Walk) -> bool:
    return bool(walk.totals[w.TOO_SLOW] + walk.totals[w.OVERRUN] + w.breaches(setting, walk) == 0)


@helper
def _record(setting: Setting, walk: Walk, terms: Terms) -> None:
    """Keep the plan at hand, and ask for a faster one or, when evening out, for more even loads."""
    if terms.evenness > 0:
        if walk.levels[w.SQUARES] >= walk.levels[w.LEAST_SQUARES] * (1 - 1e-10):
            return
        walk.levels[w.LEAST_SQUARES] = walk.levels[w.SQUARES]
    else:
        highest = 0
        for load in walk.loads:
            highest = max(highest, load)
        _set_limit(setting, walk, terms, highest - 1)
    _copy_plan(walk.plan, walk.found)
    walk.totals[w.IS_FOUND] = 1
    walk.totals[w.WORK] += len(walk.slots)


@inline
def _adapted(terms: Terms, weight: float, is_broken: bool) -> float:
    """Raise or lower a penalty. One that has frozen the walk without mending it starts low again."""
    weight = weight * (1 + terms.urging) if is_broken else weight / (1 + terms.urging)
    return (
        _LEAST_WEIGHT + terms.temperature
        if weight > terms.most_weight
        else max(weight, _LEAST_WEIGHT)
    )


@helper
def _adapt(setting: Setting, walk: Walk, terms: Terms) -> None:
    """Raise the penalties of what stays broken, and the weights of those who stay overloaded."""
    levels, weights = walk.levels, walk.weights
    levels[w.LAP_WEIGHT] = _adapted(terms, levels[w.LAP_WEIGHT], walk.totals[w.OVERRUN] > 0)
    levels[w.RULE_WEIGHT] = _adapted(terms, levels[w.RULE_WEIGHT], w.breaches(setting, walk) > 0)
    total = 0.0
    for worker in range(len(weights)):
        is_closed = walk.plan.seats[worker] >= setting.open_seats and walk.sizes[worker] > 0
        if is_closed or walk.loads[worker] > walk.totals[w.LIMIT]:
            weights[worker] *= 1 + terms.adaptation
        weights[worker] += 0.05 * terms.adaptation * (1 - weights[worker])
        total += weights[worker]
    for worker in range(len(weights)):
        weights[worker] *= len(weights) / total


@kernel
def anneal(setting: Setting, walk: Walk, terms: Terms, limit: int, steps: int) -> None:
    """Take so many steps at one temperature, and record each plan whose loads are within the limit."""
    _set_limit(setting, walk, terms, limit)
    if _is_a_plan(setting, walk):
        _record(setting, walk, terms)
    until_adapting = 0
    for _ in range(steps):
        if until_adapting == 0:
            _adapt(setting, walk, terms)
            until_adapting = _STEPS_PER_TASK * len(walk.slots)
        until_adapting -= 1
        reseats = len(setting.movable) > 1 and uniform(walk.random) < terms.seat_share
        count = draw_seats(setting, walk) if reseats else draw_transfers(setting, walk)
        if count < 0 or (count == 0 and not reseats):
            continue
        # The Metropolis threshold is drawn first, so that most moves fail before any lap is worked out.
        allowed = -terms.temperature * math.log(uniform(walk.random))
        change = -_rule_energy(setting, walk, terms)
        change += _transfer(setting, walk, terms, count, False)
        if reseats:
            change += _swap_seats(setting, walk, terms)
        change += _rule_energy(setting, walk, terms)
        changed_slots = 0
        lap_energy = _lap_energy(walk, terms)
        most_gain = lap_energy - terms.per_return * max(walk.totals[w.RETURNS] - 2, 0)
        if setting.counts_laps and change <= allowed + most_gain:
            for row in range(count):
                mark_stale(setting, walk, walk.transfers[row, 0])
            for task in range(len(walk.slots) if reseats else 0):
                mark_stale(setting, walk, task)
            changed_slots = update_slots(setting, walk)
            change += _lap_energy(walk, terms) - lap_energy
        if change > allowed:
            restore_slots(setting, walk, changed_slots)
            if reseats:
                _swap_seats(setting, walk, terms)
            _transfer(setting, walk, terms, count, True)
        elif _is_a_plan(setting, walk):
            _record(setting, walk, terms)
    walk.totals[w.WORK] += _STEP_WORK * steps


@helper
def _greedy_worker(setting: Setting, walk: Walk, task: int) -> int:
    """Choose a worker who is quick, has room, and is not far beyond the task's share of the route."""
    workers = len(walk.loads)
    ready = ready_slot(setting, walk, task)
    due = setting.progress[task] * setting.laps * workers
    chosen, least = 0, math.inf
    for worker in setting.ranking[task, : setting.able[task]]:
        time = setting.parts * setting.times[task, worker]
        cost = (walk.loads[worker] + 3 * time) / setting.unit * (1 + _NOISE * uniform(walk.random))
        slot = next_slot(setting, walk, ready, worker)
        passed = (slot >> SEAT_BITS) * workers + (slot & ((1 << SEAT_BITS) - 1))
        if setting.counts_laps:
            cost += max(passed - due, 0.0) + 2 * passed / workers
            cost += 1e6 * (slot >> SEAT_BITS >= setting.laps)
        if walk.plan.seats[worker] >= setting.open_seats or w.breaks_zone(
            setting, walk, task, worker
        ):
            cost += 1e9
        if cost < least:
            chosen, least = worker, cost
    return chosen


@kernel
def begin(setting: Setting, walk: Walk, terms: Terms) -> None:
    """Fill an empty walk from the pieces in `found`. Tasks that have none there are placed greedily."""
    start, plan = walk.found, walk.plan
    copy(start.seats, plan.seats)
    for is_greedy in (False, True):
        for task in setting.graph.order:
            if is_greedy and start.counts[task] == 0:
                mate = setting.mate[task]
                while mate != task and plan.counts[mate] == 0:
                    mate = setting.mate[mate]
                chosen = (
                    plan.holders[mate, 0] if mate != task else _greedy_worker(setting, walk, task)
                )
                start.holders[task, 0], start.parts[task, 0] = chosen, setting.parts
                start.counts[task] = 1
            for piece in range(start.counts[task] if plan.counts[task] == 0 else 0):
                w.book(
                    setting, walk, terms, task, start.holders[task, piece], start.parts[task, piece]
                )
            if is_greedy:
                walk.totals[w.MOVED] += w.has_moved(setting, plan, task)
            if is_greedy and setting.counts_laps:
                mark_stale(setting, walk, task)
                update_slots(setting, walk)
