"""The annealer's steps, and the record of the fastest valid plan for each number of moves."""

import math
from typing import NamedTuple

from exactline.heuristics.crews.annealing.energy import (
    BROKEN,
    COST,
    FOR_RULES,
    FOR_TIME,
    MOVES,
    OPEN,
    PENALTY_WEIGHT,
    TARGET,
    TEMPERATURE,
    TIME,
    WORKERS,
    Terms,
    add_up,
    evaluate_station,
    keeps_order,
    keeps_places,
    line_violations,
)
from exactline.heuristics.crews.annealing.layout import (
    ENTRIES,
    IDLE,
    TOUCHED,
    Layout,
    keeps_precedences,
    line_up,
    undo,
)
from exactline.heuristics.crews.annealing.moves import make_move
from exactline.problems.arrays import Floats, Ints
from exactline.runtime.draws import below, uniform
from exactline.runtime.kernels import helper, inline, kernel
from exactline.search.bits import copy
from exactline.search.network import Graph

_IMPROVEMENT_FACTOR = 1 - 1e-12
"""A cycle time counts as better only below this share of another, so that rounding is no gain."""


class Record(NamedTuple):
    """The run's fastest feasible plan for each number of changes to today's plan.

    A plan's time also stands for every higher number, up to that of a faster plan.
    """

    times: Floats
    stations: Ints
    posts: Ints
    is_new: Ints


class Walk(NamedTuple):
    """The annealer's state. `energy.py` names the entries and the columns of its arrays."""

    terms: Terms
    layout: Layout
    graph: Graph
    rates: Floats
    multipliers: Floats
    """The multipliers of the two penalty weights, by task, with a last row for the whole line.

    They grow while a task's station is too slow or violates a constraint, and decay towards 1.
    """
    figures: Floats
    """By station: its cycle time and energy. Further rows hold those that the current move would give."""
    tallies: Ints
    """By station: its counts, with further rows as in `figures`."""
    totals: Ints
    holders: Ints
    """By type of machine: the workers who use it."""
    used: Ints
    slowest: Ints
    """One entry: the station that was the slowest when all were last compared."""
    move_table: Ints
    """The neighbourhoods, each repeated in proportion to its probability."""
    record: Record
    rng: Ints


class Phase(NamedTuple):
    """The settings by which the target and the penalty multipliers adapt, for one call of the kernel."""

    margin: float
    """The target tends to this multiple of the mean load."""
    closeness: float
    """The target tends to no less than this share of the run's best cycle time."""
    lowest: float
    highest: float
    """The target tends to a value from `lowest` to `highest`, whatever the loads are."""
    time_growth: float
    rule_growth: float
    decay: float
    steps: int
    rounds: int


@inline
def _evaluate(walk: Walk, station: int, row: int) -> None:
    figures, tallies = walk.figures[row], walk.tallies[row]
    evaluate_station(
        walk.terms, walk.layout, walk.rates, walk.multipliers, station, walk.used, figures, tallies
    )


@inline
def _add_up(walk: Walk, row: int, sign: int) -> None:
    add_up(walk.tallies[row], sign, walk.totals, walk.holders, walk.terms.limits.stock)


@helper
def _record_plan(walk: Walk) -> None:
    """Look at a valid plan in full, and keep it if it is the fastest for its number of moves."""
    layout = walk.layout
    record = walk.record
    moves = walk.totals[MOVES]
    for station in range(len(layout.place)):
        if walk.figures[station, TIME] > walk.figures[walk.slowest[0], TIME]:
            walk.slowest[0] = station
    time = walk.figures[walk.slowest[0], TIME]
    if time >= _IMPROVEMENT_FACTOR * record.times[moves]:
        return
    for task in range(len(layout.station)):
        record.stations[moves, task] = layout.place[layout.station[task]] // 2
    for worker in range(len(layout.post)):
        post = layout.post[worker]
        record.posts[moves, worker] = IDLE if post == IDLE else layout.place[post] // 2
    for more in range(moves, len(record.times)):
        if time <= record.times[more]:
            record.times[more] = time
            record.is_new[more] = more == moves


@inline
def _record_if_best(walk: Walk) -> None:
    totals = walk.totals
    slowest = walk.figures[walk.slowest[0], TIME]
    is_valid = totals[BROKEN] == 0 and line_violations(walk.terms, totals) == 0
    if is_valid and slowest < _IMPROVEMENT_FACTOR * walk.record.times[totals[MOVES]]:
        _record_plan(walk)


@inline
def _is_accepted(walk: Walk) -> bool:
    """Apply the Metropolis rule to the current move. If it is accepted, store its stations' figures."""
    terms = walk.terms
    layout = walk.layout
    totals = walk.totals
    spare = len(layout.place)
    touched = layout.counts[TOUCHED]
    penalty_weight = walk.rates[PENALTY_WEIGHT]
    penalty_weight *= walk.multipliers[-1, FOR_RULES]
    # At best the line's violations all go, so most moves are rejected before those are recounted.
    change = -penalty_weight * line_violations(terms, totals)
    for entry in range(touched):
        _evaluate(walk, layout.touched[entry], spare + entry)
        change += walk.figures[spare + entry, COST] - walk.figures[layout.touched[entry], COST]
    # Such a rise has a probability of exp(-12), which is not worth a random number.
    if change > 12 * walk.rates[TEMPERATURE]:
        return False
    threshold = -walk.rates[TEMPERATURE] * math.log(uniform(walk.rng))
    if change > threshold or not keeps_precedences(layout, walk.graph):
        return False
    if len(terms.seats) > 0:
        for entry in range(touched):
            if not keeps_places(terms, layout, layout.touched[entry]):
                return False
    if len(terms.ranks) > 0:
        for entry in range(touched):
            if not keeps_order(terms, layout, layout.touched[entry]):
                return False
    for entry in range(touched):
        _add_up(walk, layout.touched[entry], -1)
        _add_up(walk, spare + entry, 1)
    is_allowed = totals[WORKERS] <= terms.most_workers and totals[OPEN] <= terms.most_stations
    if not is_allowed or change + penalty_weight * line_violations(terms, totals) > threshold:
        for entry in range(touched):
            _add_up(walk, spare + entry, -1)
            _add_up(walk, layout.touched[entry], 1)
        return False
    has_other_stations = False
    for entry in range(touched):
        station = layout.touched[entry]
        has_other_stations |= walk.tallies[station, OPEN] != walk.tallies[spare + entry, OPEN]
        copy(walk.figures[spare + entry], walk.figures[station])
        copy(walk.tallies[spare + entry], walk.tallies[station])
    if has_other_stations and not layout.is_numbered:
        line_up(layout)
    return True


@helper
def _adapt_target_and_weights(walk: Walk, phase: Phase, is_first: bool) -> None:
    """Adapt the target and the penalty multipliers to the current plan, and evaluate all stations anew."""
    layout = walk.layout
    multipliers = walk.multipliers
    rates = walk.rates
    if not is_first:
        busy = 0.0
        best = walk.record.times[min(walk.totals[MOVES], len(walk.record.times) - 1)]
        for station in range(len(layout.place)):
            busy += walk.tallies[station, WORKERS] * walk.figures[station, TIME]
        wanted = phase.margin * busy / walk.terms.most_workers
        wanted = (
            min(max(wanted, phase.closeness * best), 0.998 * best) if best < math.inf else wanted
        )
        rates[TARGET] += 0.05 * (max(min(wanted, phase.highest), phase.lowest) - rates[TARGET])
        for task in range(len(layout.station)):
            station = layout.station[task]
            is_slow = walk.figures[station, TIME] >= _IMPROVEMENT_FACTOR * best
            multipliers[task, FOR_TIME] += phase.time_growth * is_slow
            multipliers[task, FOR_RULES] += phase.rule_growth * walk.tallies[station, BROKEN]
        multipliers[-1, FOR_RULES] += phase.rule_growth * (
            line_violations(walk.terms, walk.totals) > 0
        )
        for row in range(len(multipliers)):
            for column in (FOR_TIME, FOR_RULES):
                multipliers[row, column] -= phase.decay * (multipliers[row, column] - 1)
    for station in range(len(layout.place)):
        _add_up(walk, station, -1)
        _evaluate(walk, station, station)
        _add_up(walk, station, 1)


@kernel
def anneal(walk: Walk, phase: Phase) -> None:
    """Try the moves of one phase, and record the best feasible plans in `walk.record`."""
    layout = walk.layout
    terms = walk.terms
    rng = walk.rng
    for turn in range(phase.rounds):
        _adapt_target_and_weights(walk, phase, turn == 0)
        _record_if_best(walk)
        for _ in range(phase.steps):
            layout.counts[ENTRIES] = layout.counts[TOUCHED] = 0
            move = walk.move_table[below(rng, len(walk.move_table))]
            task = below(rng, len(layout.station))
            is_made = make_move(
                layout, walk.graph, rng, terms.ranked_workers, move, task, terms.crew
            )
            if is_made and _is_accepted(walk):
                _record_if_best(walk)
            else:
                undo(layout)
