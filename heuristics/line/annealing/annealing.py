"""`--method annealing`: simulated annealing over the tasks' workers and the workers' order.

The highest load alone gives no slope, so the energy counts all loads: giving tasks to those who are
quick at them is what frees capacity. A target follows the loads down, and a station that stays above
it weighs ever more. Runs get longer, so that there is a fair plan early, and the last one takes all
the time that is left.
"""

import itertools
import math
from collections.abc import Generator, Iterator
from dataclasses import dataclass

import numpy as np

from exactline.bounds.line.relaxations import least_mean_load
from exactline.contexts.assignment import Assignment, station_loads
from exactline.contexts.line import LineContext
from exactline.heuristics.line.annealing import kernel, setup
from exactline.heuristics.line.annealing.moves import MoveShares
from exactline.heuristics.line.annealing.walk import BEST, Terms, Walk
from exactline.problems import features
from exactline.problems.aim import Aim
from exactline.runtime.parameters import parameter
from exactline.runtime.scheduler import SLICE, Steps, Subsolver
from exactline.search.network import network_for

# Runs, in steps for each task. Longer ones end lower, and find their first good plan later.
_FIRST_RUN, _RUN_GROWTH, _LONGEST_RUN = 200, 5, 50_000
_SLOW_GROWTH = 1.6
_LAST_RUN = (8, 3)
"""By lane: a run takes all the time that is left, if that is less than so many of its lengths."""

_FINISH, _FINISH_COOLING = 0.8, 0.15
"""Most is gained while it is warm. From this share of a run on, it cools quickly by this factor."""
_REHEAT = 0.5
"""A run from the best plan starts here in the schedule. Earlier, it keeps less of that plan."""
_TAKE_UP = 0.93
"""From here on, a run that is behind the best plan goes on with that one."""
_FIRST_WEIGHT, _LAST_WEIGHT = 4, 30
_OVERLOADED = 0.4
"""The share of the stations above the target at first. More evens out the loads, at a higher total."""
_ALLOWANCE, _TRADE_ALLOWANCE = 0.5, 2
"""In units of the energy. More follows up more moves that start badly."""
_USUAL_LOAD = 20
"""Trades take time in proportion to a station's tasks, so with more than these they get rarer."""
_TIGHT = 0.7, 0.88
"""The LP's prices mislead where its bound is below the first share of the plan, and hold from the second."""
_LEAST_ROUND = 2000
_STEP_WORK, _TASK_WORK = 70, 5
"""What a step costs, and what each task of a station adds to that."""

Run = Generator[int, None, Assignment | None]


@dataclass(frozen=True)
class Parameters:
    hot: float = parameter(
        0.9, "The first temperature, in what a task's usual time is above its best.", 0.001, 100
    )
    cold: float = parameter(0.25, "The temperature that the slow cooling ends on.", 0.001, 100)
    trades: float = parameter(
        0.1, "The share of the moves in which two workers trade stations.", 0, 0.5
    )
    splits: float = parameter(
        0.02, "The share that close a light station and split a busy one.", 0, 0.2
    )
    slides: float = parameter(0.05, "The share that move a worker along with their tasks.", 0, 0.2)
    far: float = parameter(0.12, "The share of a task's moves that go anywhere on the line.", 0, 1)
    order_heat: float = parameter(1.5, "How much warmer trades and splits are judged.", 0.1, 100)


SUPPORTS = features.SERIAL_LINE


def subsolvers(context: LineContext, parameters: Parameters) -> list[Subsolver]:
    return [Subsolver(improve(context, parameters, lane)) for lane in range(context.budget.threads)]


def improve(
    context: LineContext, parameters: Parameters, lane: int, is_helper: bool = False
) -> Steps:
    annealer = Annealer(context, parameters, lane)
    for length, start in annealer.schedule(is_helper):
        yield from annealer.run(length, start)


class Annealer:
    """One thread's runs."""

    def __init__(self, context: LineContext, parameters: Parameters, lane: int) -> None:
        self.context, self.parameters, self.random = (
            context,
            parameters,
            context.random(8000 + lane),
        )
        self.lane, self.has_improved = lane, False
        """Whether the latest run has found the best plan so far."""

    def schedule(self, is_helper: bool = False) -> Iterator[tuple[float, Assignment | None]]:
        """Give each run's length and start. A proof's helper has only a part of the time, so no last run."""
        context, length, share = self.context, float(_FIRST_RUN), 0.0
        # Counts of stations are tried one after another, each until it has a plan.
        is_stepwise = not context.problem.aim.minimises_cycle_time
        for turn in itertools.count(self.lane):
            started, is_repeated = context.progress, is_helper or length == _LONGEST_RUN
            is_last = 0 < 1 - started < share * _LAST_RUN[self.lane % 2]
            is_last &= not (is_repeated or is_stepwise)
            yield (
                math.inf if is_last else length,
                context.incumbent if turn % 2 and is_repeated else None,
            )
            growth = min(
                _SLOW_GROWTH if is_helper or is_stepwise else _RUN_GROWTH, _LONGEST_RUN / length
            )
            growth = 1 if is_stepwise and self.has_improved else growth
            length, share = (
                min(length * growth, _LONGEST_RUN),
                growth * (context.progress - started),
            )

    def run(self, length: float, start: Assignment | None = None, share: float = 1.0) -> Run:
        """Cool once, from a plan or afresh, and give the run's best plan.

        It takes so many steps for each task, but no more than a share of the budget that is left.
        """
        context, self.has_improved = self.context, False
        yield SLICE // 100 + 10 * context.line.ticks.size
        terms = self._terms()
        if terms is None:
            return None
        start = start and setup.taken_up(context, terms, start)
        first = 0.0 if start is None else _REHEAT
        walk = setup.make_walk(
            context, terms, start or setup.spread_out(context, terms, self.random), self.random
        )
        scale, tasks, best = setup.energy_scale(terms), len(terms.times), None
        mix, kept = self._mix(terms, scale), kernel.Best(walk.worker.copy(), walk.worker_at.copy())
        step_work = _STEP_WORK + _TASK_WORK * min(tasks // terms.stations, _USUAL_LOAD)
        steps = max(2 * tasks, min(_LEAST_ROUND, int(min(length, 1e6)) * tasks // 100))
        rounds = max(
            min(SLICE // (steps * step_work), int(min(length, 1e6)) * tasks // (50 * steps)), 1
        )
        started, taken, done, may_take_up = context.progress, 0, 0.0, True
        while done < 1:
            stage, before = (
                self._stage(first + (1 - first) * done, scale, steps, rounds),
                walk.levels[BEST],
            )
            kernel.anneal(walk, mix, stage, kept)
            if walk.levels[BEST] < before:
                best = self._assignment(kept)
                self.has_improved |= context.offer(best)
                if self.has_improved and context.problem.aim is Aim.STATIONS:
                    return best
            yield steps * rounds * step_work
            taken += steps * rounds
            spent = (context.progress - started) / max(share * (1 - started), 1e-9)
            done = max(taken / (length * tasks), spent)
            if done > _TAKE_UP and may_take_up and length == math.inf:
                walk, may_take_up = self._taken_up(walk), False
        return best

    def _terms(self) -> Terms | None:
        """Set up for the stations of a trial that would improve on the best plan."""
        context = self.context
        feasibility_problems = context.feasibility_problems(context.objective - 1)
        if not feasibility_problems or (context.line.ticks.max(axis=1) < 0).any():
            return None
        stations = max(
            feasibility_problems[self.random.integers(len(feasibility_problems))].stations,
            context.problem.fewest_working,
        )
        if context.problem.aim is Aim.STATIONS and context.incumbent is None:
            stations = (
                min(stations, 2 * context.starting_bound + 1)
                if context.line.identical
                else stations
            )
        tightness = 0.0
        if context.incumbent and not context.line.identical:
            loads = station_loads(context.line, context.incumbent)
            tightness = least_mean_load(network_for(context)) / max(loads.max(), 1)
        terms = setup.make_terms(context, stations, float(np.interp(tightness, _TIGHT, (0, 1))))
        return terms if (terms.earliest <= terms.latest).all() else None

    def _mix(self, terms: Terms, scale: float) -> MoveShares:
        parameters, context, rules = self.parameters, self.context, self.context.problem
        load = len(terms.times) / terms.stations
        rarity, may_reorder = min(_USUAL_LOAD / load, 1), not (rules.numbered or rules.order)
        return MoveShares(
            slides=float(parameters.slides * may_reorder),
            trades=float(
                parameters.trades * rarity * (not (context.line.identical or rules.order))
            ),
            splits=float(parameters.splits * rarity * may_reorder),
            far=float(parameters.far * (not context.line.identical)),
            allowance=_ALLOWANCE * scale,
            trade_allowance=_TRADE_ALLOWANCE * scale * math.sqrt(load),
            order_heat=float(parameters.order_heat),
        )

    def _stage(self, done: float, scale: float, steps: int, rounds: int) -> kernel.Phase:
        hot, cold = self.parameters.hot, self.parameters.cold
        finish = _FINISH_COOLING ** (max(done - _FINISH, 0) / (1 - _FINISH))
        temperature = scale * hot * (cold / hot) ** done * finish
        most_weight = _FIRST_WEIGHT * (_LAST_WEIGHT / _FIRST_WEIGHT) ** (done**3)
        return kernel.Phase(temperature, _OVERLOADED * (1 - done**2), most_weight, steps, rounds)

    def _assignment(self, best: kernel.Best) -> Assignment:
        workers = best.worker_at.astype(np.int64)
        return Assignment(
            np.argsort(workers)[best.worker], workers * (not self.context.line.identical)
        )

    def _taken_up(self, walk: Walk) -> Walk:
        context = self.context
        is_behind = (
            context.problem.aim.minimises_cycle_time and context.objective < walk.levels[BEST]
        )
        start = (
            setup.taken_up(context, walk.terms, context.incumbent)
            if is_behind and context.incumbent
            else None
        )
        return setup.make_walk(context, walk.terms, start, self.random) if start else walk
