"""The annealer's state, and the bookkeeping of one change to it.

Tasks belong to workers, and each worker has a *seat*: their station's number from 0. A *piece* is a
worker's parts of one task. Every limit is soft: the state counts by how much each is broken.
"""

from typing import NamedTuple

from exactline.problems.arrays import Floats, Ints
from exactline.runtime.kernels import inline
from exactline.search.bits import lowest, without_lowest
from exactline.search.network import Graph

# The entries of Walk.totals.
LIMIT = 0  # A plan is worth recording if no load is above this.
TOO_SLOW = 1  # The workers whose load is above it, or who have tasks at a closed station.
BROKEN = 2  # By how much the limits on stations, the stock and the zones are broken.
OVERRUN = 3  # The laps beyond the last, weighted by each task's urgency.
RETURNS = 4  # The tasks that begin a new lap.
SHARED = 5  # The tasks with more than one worker.
MOVED = 6  # The tasks that are not held as in today's plan.
BUSY = 7  # The workers who have a piece.
IS_FOUND = 8  # 1 once a plan has been recorded. The caller resets it.
WORK = 9  # The units of work done. The caller resets it.

# The entries of Walk.levels.
TARGET = 0  # Load above this is penalised.
LAP_WEIGHT = 1
RULE_WEIGHT = 2
SQUARES = 3  # The sum of the squared loads, in units.
LEAST_SQUARES = 4  # That of the recorded plan.

BREACH = 16
"""What one broken rule counts as. A limit on a sum counts this much for an average task too many."""


class Setting(NamedTuple):
    """What stays fixed during a run."""

    graph: Graph
    rank: Ints
    """Each task's place in `graph.order`."""
    times: Ints
    """The time of one part, by task and worker. It is negative where they may not do it."""
    ranking: Ints
    """For each task, the workers from fastest to slowest."""
    able: Ints
    """For each task, how many of those may do it."""
    column: Ints
    """Each worker's column in the weights of the limits."""
    counts_whole: Ints
    """By limit: 1 if a piece weighs as one, however many parts it has."""
    usual_weight: Ints
    """By limit: what an average task weighs."""
    mate: Ints
    """For each task, the next in the ring of those that go together. Most are their own."""
    zones: Ints
    """For each task, its first and last seat."""
    zoned: Ints
    """The tasks for which those are any limit."""
    kept_first: Ints
    """Task t had today the pieces `kept[kept_first[t] : kept_first[t + 1]]`."""
    kept: Ints
    """Rows of a worker and their parts."""
    order_rank: Ints
    """Each worker's place in the order that they must keep, or -1."""
    movable: Ints
    """The workers who may change seats."""
    urgency: Ints
    """For each task, what a lap too many counts as."""
    progress: Floats
    """For each task, how far along its longest path it lies, from 0 to 1."""
    unit: float
    """The ticks of an average task, by which energies are scaled."""
    parts: int
    laps: int
    u_line: bool
    counts_laps: bool
    """Whether the precedences can bind at all."""
    has_rules: bool
    open_seats: int
    """The stations after so many are closed."""
    fewest_working: int
    max_shared: int
    max_moves: int


class Terms(NamedTuple):
    """The weights of the energy during one call of the kernel."""

    temperature: float
    pressure: float
    """The target lies so far below the limit, as a share of it."""
    work: float
    """The weight of any load, against 1 for load above the target."""
    curvature: float
    """The weight of the square of the overload."""
    adaptation: float
    """How fast the weight of a worker grows while they stay overloaded."""
    urging: float
    """How fast a penalty grows while its rule is broken, and shrinks while it is kept."""
    most_weight: float
    per_return: float
    per_shared: float
    per_move: float
    evenness: float
    """The weight of the squared loads. If above 0, plans are recorded for those and not for the limit."""
    seat_share: float
    """The share of the moves that change seats."""


class Pieces(NamedTuple):
    """A plan. Task t has `counts[t]` pieces, and piece k is `parts[t, k]` parts for `holders[t, k]`."""

    holders: Ints
    parts: Ints
    counts: Ints
    seats: Ints


class Walk(NamedTuple):
    """The plan at hand, with all that follows from it."""

    plan: Pieces
    found: Pieces
    """The last plan that was recorded."""
    held: Ints
    """Worker w has pieces of the tasks `held[w, : sizes[w]]`."""
    sizes: Ints
    loads: Ints
    weights: Floats
    """By worker: the factor on their energy."""
    sums: Ints
    """By worker and limit."""
    machine_tasks: Ints
    """By worker and type of machine: their pieces that need it."""
    types: Ints
    """By worker: the types of machine that they need."""
    users: Ints
    """By type of machine."""
    slots: Ints
    """For each task, the slot of its last piece (see `route.py`)."""
    returns: Ints
    """For each task, 1 if it begins a new lap."""
    stale: Ints
    """The ranks of the tasks whose slots may have changed, as bits."""
    old_slots: Ints
    """Rows of a task, its slot and its entry in `returns`, from before the move at hand."""
    transfers: Ints
    """The move at hand, as rows of a task, the giver, the taker and the parts."""
    old_seats: Ints
    totals: Ints
    levels: Floats
    random: Ints


@inline
def piece_of(plan: Pieces, task: int, worker: int) -> int:
    """Give the number of a worker's piece of a task, or the next free number if they have none."""
    piece = 0
    while piece < plan.counts[task] and plan.holders[task, piece] != worker:
        piece += 1
    return piece


@inline
def parts_of(plan: Pieces, task: int, worker: int) -> int:
    piece = piece_of(plan, task, worker)
    return int(plan.parts[task, piece]) if piece < plan.counts[task] else 0


@inline
def account(setting: Setting, walk: Walk, terms: Terms, worker: int, sign: int) -> float:
    """Add a worker to the totals (+1), or take them out (-1), and give their energy with that sign."""
    load, is_busy = walk.loads[worker], walk.sizes[worker] > 0
    is_closed = walk.plan.seats[worker] >= setting.open_seats
    walk.totals[TOO_SLOW] += sign * (load > walk.totals[LIMIT] or (is_closed and is_busy))
    walk.totals[BUSY] += sign * is_busy
    size = load / setting.unit
    over = max(load - walk.levels[TARGET], 0.0) / setting.unit
    if is_closed:
        over = size + 0.1 * walk.sizes[worker]
    walk.levels[SQUARES] += sign * size * size
    own = terms.work * size + over * (1 + terms.curvature * over)
    return float(sign * (walk.weights[worker] * own + terms.evenness * size * size))


@inline
def breaks_zone(setting: Setting, walk: Walk, task: int, worker: int) -> int:
    """Measure how far a piece is from its zone."""
    seat = walk.plan.seats[worker]
    distance = max(setting.zones[task, 0] - seat, seat - setting.zones[task, 1])
    return int(BREACH + distance) if distance > 0 else 0


@inline
def _excess(total: int, cap: int, usual: int) -> int:
    return 1 + BREACH * (total - cap) // usual if total > cap else 0


@inline
def _book_rules(
    setting: Setting, walk: Walk, task: int, worker: int, parts: int, pieces: int
) -> None:
    """Update what is broken, as a worker gains so many parts and pieces of a task. Both may be negative."""
    limits = setting.graph.limits
    broken = pieces * breaks_zone(setting, walk, task, worker)
    for entry in range(limits.first[task], limits.first[task + 1]):
        limit = limits.limit[entry]
        cap, usual = limits.caps[limit], setting.usual_weight[limit]
        broken -= _excess(walk.sums[worker, limit], cap, usual)
        count = pieces if setting.counts_whole[limit] else parts
        walk.sums[worker, limit] += count * limits.weight[entry, setting.column[worker]]
        broken += _excess(walk.sums[worker, limit], cap, usual)
    needed = limits.machines[task] if pieces != 0 else 0
    while needed != 0:
        machine = lowest(needed)
        needed = without_lowest(needed)
        before = walk.machine_tasks[worker, machine]
        walk.machine_tasks[worker, machine] += pieces
        change = int(before + pieces > 0) - int(before > 0)
        stock = limits.stock[machine] if limits.stock[machine] >= 0 else len(walk.loads)
        broken -= _excess(walk.types[worker], limits.most_machines, 1)
        broken -= _excess(walk.users[machine], stock, 1)
        walk.types[worker] += change
        walk.users[machine] += change
        broken += _excess(walk.types[worker], limits.most_machines, 1)
        broken += _excess(walk.users[machine], stock, 1)
    walk.totals[BROKEN] += broken


@inline
def has_moved(setting: Setting, plan: Pieces, task: int) -> bool:
    for entry in range(setting.kept_first[task], setting.kept_first[task + 1]):
        if parts_of(plan, task, setting.kept[entry, 0]) != setting.kept[entry, 1]:
            return True
    return False


@inline
def book(setting: Setting, walk: Walk, terms: Terms, task: int, worker: int, parts: int) -> float:
    """Give a worker more parts of a task, or fewer, and return the change in the worker's energy."""
    plan = walk.plan
    change = account(setting, walk, terms, worker, -1)
    walk.totals[SHARED] -= plan.counts[task] > 1
    piece, pieces = piece_of(plan, task, worker), 0
    if piece == plan.counts[task]:
        pieces = 1
        plan.holders[task, piece], plan.parts[task, piece] = worker, 0
        walk.held[worker, walk.sizes[worker]] = task
    plan.parts[task, piece] += parts
    if plan.parts[task, piece] == 0:
        pieces = -1
        last = plan.counts[task] - 1
        plan.holders[task, piece] = plan.holders[task, last]
        plan.parts[task, piece] = plan.parts[task, last]
        place = walk.sizes[worker] - 1
        while walk.held[worker, place] != task:
            place -= 1
        walk.held[worker, place] = walk.held[worker, walk.sizes[worker] - 1]
    plan.counts[task] += pieces
    walk.sizes[worker] += pieces
    walk.loads[worker] += parts * setting.times[task, worker]
    walk.totals[SHARED] += plan.counts[task] > 1
    if setting.has_rules:
        _book_rules(setting, walk, task, worker, parts, pieces)
    return change + account(setting, walk, terms, worker, 1)


@inline
def breaches(setting: Setting, walk: Walk) -> int:
    """Measure by how much all rules are broken, other than the laps and the limit on the loads."""
    totals = walk.totals
    counted = (
        max(totals[SHARED] - setting.max_shared, 0)
        + max(totals[MOVED] - setting.max_moves, 0)
        + max(setting.fewest_working - totals[BUSY], 0)
    )
    return int(totals[BROKEN] + BREACH * counted)
