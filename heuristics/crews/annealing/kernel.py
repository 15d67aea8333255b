"""The annealer's steps, and the record of the fastest valid plan for each number of moves."""

import math
from typing import NamedTuple

from exactline.heuristics.crews.annealing.energy import (
    BROKEN,
    COST,
    FINE,
    FOR_RULES,
    FOR_TIME,
    HANDS,
    MOVES,
    OPEN,
    TARGET,
    TEMPERATURE,
    TIME,
    Terms,
    add_up,
    keeps_order,
    line_faults,
    weigh,
)
from exactline.heuristics.crews.annealing.layout import (
    ENTRIES,
    IDLE,
    TOUCHED,
    Layout,
    keeps_precedences,
    line_up,
    take_back,
)
from exactline.heuristics.crews.annealing.moves import make_move
from exactline.problems.arrays import Floats, Ints
from exactline.runtime.draws import below, uniform
from exactline.runtime.kernels import helper, inline, kernel
from exactline.search.bits import copy
from exactline.search.network import Graph

_GAIN = 1 - 1e-12


class Record(NamedTuple):
    """By number of moves. A plan also stands for every higher number, up to a faster one."""

    times: Floats
    stations: Ints
    posts: Ints
    is_new: Ints


class Walk(NamedTuple):
    terms: Terms
    layout: Layout
    graph: Graph
    rates: Floats
    urgency: Floats
    """By task, and last for the line. It grows while a task's station is too slow, or breaks a rule."""
    figures: Floats
    """By station, with further rows for those of the move at hand."""
    tallies: Ints
    """Likewise."""
    totals: Ints
    holders: Ints
    """By type of machine: the workers who use it."""
    used: Ints
    slowest: Ints
    """The station that was the slowest at the last look."""
    deck: Ints
    """The kinds of move, each as often as it should be drawn."""
    record: Record
    rng: Ints


class Phase(NamedTuple):
    """How the target and the urgencies follow the walk."""

    margin: float
    closeness: float
    """The target is the higher of the mean load and the best plan times these, within the next two."""
    lowest: float
    highest: float
    time_growth: float
    rule_growth: float
    decay: float
    steps: int
    rounds: int


@inline
def _weigh(walk: Walk, station: int, row: int) -> None:
    figures, tallies = walk.figures[row], walk.tallies[row]
    weigh(walk.terms, walk.layout, walk.rates, walk.urgency, station, walk.used, figures, tallies)


@inline
def _add_up(walk: Walk, row: int, sign: int) -> None:
    add_up(walk.tallies[row], sign, walk.totals, walk.holders, walk.terms.limits.stock)


@helper
def _note_plan(walk: Walk) -> None:
    """Look at a valid plan in full, and keep it if it is the fastest for its number of moves."""
    layout, record, moves = walk.layout, walk.record, walk.totals[MOVES]
    for station in range(len(layout.place)):
        if walk.figures[station, TIME] > walk.figures[walk.slowest[0], TIME]:
            walk.slowest[0] = station
    time = walk.figures[walk.slowest[0], TIME]
    if time >= _GAIN * record.times[moves]:
        return
    for task in range(len(layout.station)):
        record.stations[moves, task] = layout.place[layout.station[task]] // 2
    for worker in range(len(layout.post)):
        post = layout.post[worker]
        record.posts[moves, worker] = IDLE if post == IDLE else layout.place[post] // 2
    for more in range(moves, len(record.times)):
        if time <= record.times[more]:
            record.times[more], record.is_new[more] = time, more == moves


@inline
def _look_at_plan(walk: Walk) -> None:
    totals, slowest = walk.totals, walk.figures[walk.slowest[0], TIME]
    is_valid = totals[BROKEN] == 0 and line_faults(walk.terms, totals) == 0
    if is_valid and slowest < _GAIN * walk.record.times[totals[MOVES]]:
        _note_plan(walk)


@inline
def _is_accepted(walk: Walk) -> bool:
    """Judge the move at hand, and if it passes, enter its figures."""
    terms, layout, totals = walk.terms, walk.layout, walk.totals
    spare, touched, fine = len(layout.place), layout.counts[TOUCHED], walk.rates[FINE]
    fine *= walk.urgency[-1, FOR_RULES]
    # The line's faults can at best all go, so most moves are turned down before those are counted.
    change = -fine * line_faults(terms, totals)
    for entry in range(touched):
        _weigh(walk, layout.touched[entry], spare + entry)
        change += walk.figures[spare + entry, COST] - walk.figures[layout.touched[entry], COST]
    if change > 12 * walk.rates[TEMPERATURE]:
        return False
    allowance = -walk.rates[TEMPERATURE] * math.log(uniform(walk.rng))
    if change > allowance or not keeps_precedences(layout, walk.graph):
        return False
    for entry in range(touched * (len(terms.ranks) > 0)):
        if not keeps_order(terms, layout, layout.touched[entry]):
            return False
    for entry in range(touched):
        _add_up(walk, layout.touched[entry], -1)
        _add_up(walk, spare + entry, 1)
    is_allowed = totals[HANDS] <= terms.most_workers and totals[OPEN] <= terms.most_stations
    if not is_allowed or change + fine * line_faults(terms, totals) > allowance:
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
def _follow(walk: Walk, phase: Phase, is_first: bool) -> None:
    """Move the target after the loads, press harder on what stays wrong, and weigh all stations anew."""
    layout, urgency, rates = walk.layout, walk.urgency, walk.rates
    if not is_first:
        busy, best = 0.0, walk.record.times[min(walk.totals[MOVES], len(walk.record.times) - 1)]
        for station in range(len(layout.place)):
            busy += walk.tallies[station, HANDS] * walk.figures[station, TIME]
        wanted = phase.margin * busy / walk.terms.most_workers
        wanted = (
            min(max(wanted, phase.closeness * best), 0.998 * best) if best < math.inf else wanted
        )
        rates[TARGET] += 0.05 * (max(min(wanted, phase.highest), phase.lowest) - rates[TARGET])
        for task in range(len(layout.station)):
            station = layout.station[task]
            is_slow = walk.figures[station, TIME] >= _GAIN * best
            urgency[task, FOR_TIME] += phase.time_growth * is_slow
            urgency[task, FOR_RULES] += phase.rule_growth * walk.tallies[station, BROKEN]
        urgency[-1, FOR_RULES] += phase.rule_growth * (line_faults(walk.terms, walk.totals) > 0)
        for row in range(len(urgency)):
            for column in (FOR_TIME, FOR_RULES):
                urgency[row, column] -= phase.decay * (urgency[row, column] - 1)
    for station in range(len(layout.place)):
        _add_up(walk, station, -1)
        _weigh(walk, station, station)
        _add_up(walk, station, 1)


@kernel
def anneal(walk: Walk, phase: Phase) -> None:
    layout, terms, rng = walk.layout, walk.terms, walk.rng
    for turn in range(phase.rounds):
        _follow(walk, phase, turn == 0)
        _look_at_plan(walk)
        for _ in range(phase.steps):
            layout.counts[ENTRIES] = layout.counts[TOUCHED] = 0
            move, task = (
                walk.deck[below(rng, len(walk.deck))],
                below(rng, len(layout.station)),
            )
            is_made = make_move(layout, walk.graph, rng, terms.aptest, move, task, terms.crew)
            if is_made and _is_accepted(walk):
                _look_at_plan(walk)
            else:
                take_back(layout)
