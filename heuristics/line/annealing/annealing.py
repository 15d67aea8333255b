"""`--method annealing`: simulated annealing over the tasks' workers and the workers' order.

Most moves leave the cycle time as it is, so the energy counts all loads: giving tasks to those who
are quick at them is what frees capacity. Load above a target cycle time is penalised. The target
follows the loads down, and the penalty weight of a station grows while it stays above the target.

A run is one cooling. Runs get longer, so that there is a fair incumbent early, and the last one
takes all the time that is left. Acceptance is by the Metropolis rule. The energy (`walk.py`) and
the neighbourhoods (`moves.py`) are our own.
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

# Longer runs end lower, and find their first good plan later.
_FIRST_RUN = 200
"""The length of the first run, in steps for each task."""
_RUN_GROWTH = 5
"""The factor by which each run is longer than the one before."""
_LONGEST_RUN = 50_000
"""The length at which runs stop growing, in steps for each task."""
_SLOW_GROWTH = 1.6
"""The growth factor beside an exact search, or when the number of stations is minimised."""
_LAST_RUN = (8, 3)
"""For even and odd lanes: a run takes all the time left, if that is below so many of its lengths."""

_FINISH = 0.8
"""The share of a run after which it cools quickly. Most is gained before, while it is warm."""
_FINISH_COOLING = 0.15
"""The extra factor by which the temperature falls in that last part of a run."""
_REHEAT = 0.5
"""The share of the schedule that a run from the incumbent skips. With less, it keeps less of it."""
_SWITCH_TO_INCUMBENT = 0.93
"""The share of the last run after which it goes on from the incumbent, if that is better."""
_FIRST_WEIGHT = 4
"""The cap on a station's overload weight at the start of a run, in energy for each tick."""
_LAST_WEIGHT = 30
"""The cap on a station's overload weight at the end of a run."""
_OVERLOADED = 0.4
"""The share of the stations above the target at first. More evens out the loads, at a higher total."""
_ALLOWANCE = 0.5
"""`MoveShares.allowance`, in units of `energy_scale`. More follows up more moves that start badly."""
_TRADE_ALLOWANCE = 2
"""`MoveShares.trade_allowance` in the same unit, for a station with one task."""
_USUAL_LOAD = 20
"""Tasks at a station. Trades take time in proportion to those, so above this they get rarer."""
_TIGHT = 0.7, 0.88
"""The range of LP bound / incumbent over which the LP's worker prices are phased in.

Where the bound is weaker than that, the prices mislead.
"""
_LEAST_ROUND = 2000
"""Steps between two updates of the target and the weights, except in very short runs."""
_STEP_WORK = 70
"""The units of work that one step is charged."""
_TASK_WORK = 5
"""The units of work that each task of an average station adds to a step."""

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
    """Make one run after another. `is_helper` means that the annealer runs beside an exact search."""
    annealer = Annealer(context, parameters, lane)
    for length, start in annealer.schedule(is_helper):
        yield from annealer.run(length, start)


class Annealer:
    """One thread's sequence of annealing runs."""

    def __init__(self, context: LineContext, parameters: Parameters, lane: int) -> None:
        self.context = context
        self.parameters = parameters
        self.random = context.random(8000 + lane)
        self.lane = lane
        self.has_improved = False
        """Whether the latest run has found a new incumbent."""

    def schedule(
        self, is_helper: bool = False, length: float = _FIRST_RUN
    ) -> Iterator[tuple[float, Assignment | None]]:
        """Yield each run's length in steps for each task, and its starting plan if it has one.

        An infinite length means all the time that is left. A helper of an exact search has only a
        part of the time, so it makes no such run.
        """
        context = self.context
        share = 0.0
        # Counts of stations are tried one after another, each until it has a plan.
        is_stepwise = not context.problem.aim.minimises_cycle_time
        for turn in itertools.count(self.lane):
            started = context.progress
            is_repeated = is_helper or length == _LONGEST_RUN
            is_last = 0 < 1 - started < share * _LAST_RUN[self.lane % 2]
            is_last &= not (is_repeated or is_stepwise)
            start = context.incumbent if turn % 2 and is_repeated else None
            yield math.inf if is_last else length, start
            if is_stepwise and self.has_improved:
                growth = 1.0
            else:
                usual_growth = _SLOW_GROWTH if is_helper or is_stepwise else _RUN_GROWTH
                growth = min(usual_growth, _LONGEST_RUN / length)
            length = min(length * growth, _LONGEST_RUN)
            # The share of the budget that the next run is expected to take.
            share = growth * (context.progress - started)

    def run(
        self,
        length: float,
        start: Assignment | None = None,
        share: float = 1.0,
        draft: Assignment | None = None,
    ) -> Run:
        """Cool once, and give the run's best plan.

        It takes so many steps for each task, but no more than a share of the budget that is left. From
        `start`, a good plan, it skips the hot part. Otherwise it begins afresh, or from the `draft`.
        """
        context = self.context
        self.has_improved = False
        yield SLICE // 100 + 10 * context.line.ticks.size
        terms = self._terms()
        if terms is None:
            return None
        start = start and setup.warm_start(context, terms, start)
        first = 0.0 if start is None else _REHEAT
        walk = setup.make_walk(
            context,
            terms,
            start or setup.initial_plan(context, terms, self.random, draft),
            self.random,
        )
        scale = setup.energy_scale(terms)
        tasks = len(terms.times)
        best = None
        shares = self._move_shares(terms, scale)
        kept = kernel.Best(worker=walk.worker.copy(), worker_at=walk.worker_at.copy())
        step_work = _STEP_WORK + _TASK_WORK * min(tasks // terms.stations, _USUAL_LOAD)
        steps = max(2 * tasks, min(_LEAST_ROUND, int(min(length, 1e6)) * tasks // 100))
        rounds = max(
            min(SLICE // (steps * step_work), int(min(length, 1e6)) * tasks // (50 * steps)), 1
        )
        started = context.progress
        taken = 0
        done = 0.0
        may_switch = True
        while done < 1:
            phase = self._phase(first + (1 - first) * done, scale, steps, rounds)
            before = walk.levels[BEST]
            kernel.anneal(walk, shares, phase, kept)
            if walk.levels[BEST] < before:
                best = self._assignment(kept)
                self.has_improved |= context.offer(best)
                if self.has_improved and context.problem.aim is Aim.STATIONS:
                    return best
            yield steps * rounds * step_work
            taken += steps * rounds
            spent = (context.progress - started) / max(share * (1 - started), 1e-9)
            done = max(taken / (length * tasks), spent)
            if done > _SWITCH_TO_INCUMBENT and may_switch and length == math.inf:
                walk = self._switched_to_incumbent(walk)
                may_switch = False
        return best

    def _terms(self) -> Terms | None:
        """Set up a run for the stations of a feasibility problem that would improve on the incumbent."""
        context = self.context
        feasibility_problems = context.feasibility_problems(context.objective - 1)
        if not feasibility_problems or (context.line.ticks.max(axis=1) < 0).any():
            return None
        stations = max(
            feasibility_problems[self.random.integers(len(feasibility_problems))].stations,
            context.problem.fewest_working,
        )
        is_first_count = context.problem.aim is Aim.STATIONS and context.incumbent is None
        if is_first_count and context.line.identical:
            stations = min(stations, 2 * context.starting_bound + 1)
        tightness = 0.0
        if context.incumbent and not context.line.identical:
            loads = station_loads(context.line, context.incumbent)
            tightness = least_mean_load(network_for(context)) / max(loads.max(), 1)
        terms = setup.make_terms(context, stations, float(np.interp(tightness, _TIGHT, (0, 1))))
        return terms if (terms.earliest <= terms.latest).all() else None

    def _move_shares(self, terms: Terms, scale: float) -> MoveShares:
        """Give each neighbourhood its share of the moves: 0 if it is useless or forbidden here."""
        parameters = self.parameters
        context = self.context
        problem = self.context.problem
        load = len(terms.times) / terms.stations
        rarity = min(_USUAL_LOAD / load, 1)
        may_reorder = not (problem.numbered or problem.order)
        may_trade = not (context.line.identical or problem.order)
        return MoveShares(
            slides=float(parameters.slides) if may_reorder else 0.0,
            trades=float(parameters.trades * rarity) if may_trade else 0.0,
            splits=float(parameters.splits * rarity) if may_reorder else 0.0,
            far=0.0 if context.line.identical else float(parameters.far),
            allowance=_ALLOWANCE * scale,
            trade_allowance=_TRADE_ALLOWANCE * scale * math.sqrt(load),
            order_heat=float(parameters.order_heat),
        )

    def _phase(self, done: float, scale: float, steps: int, rounds: int) -> kernel.Phase:
        """Give the settings at the share `done` of the geometric cooling schedule."""
        hot, cold = self.parameters.hot, self.parameters.cold
        finish = _FINISH_COOLING ** (max(done - _FINISH, 0) / (1 - _FINISH))
        temperature = scale * hot * (cold / hot) ** done * finish
        max_weight = _FIRST_WEIGHT * (_LAST_WEIGHT / _FIRST_WEIGHT) ** (done**3)
        return kernel.Phase(
            temperature=temperature,
            overloaded=_OVERLOADED * (1 - done**2),
            max_weight=max_weight,
            steps=steps,
            rounds=rounds,
        )

    def _assignment(self, best: kernel.Best) -> Assignment:
        workers = best.worker_at.astype(np.int64)
        stations = np.argsort(workers)[best.worker]
        if self.context.line.identical:
            workers = np.zeros_like(workers)  # They all share one column of times.
        return Assignment(stations, workers)

    def _switched_to_incumbent(self, walk: Walk) -> Walk:
        """Give a walk from the incumbent if that beats this walk's best plan, or else this walk."""
        context = self.context
        is_behind = (
            context.problem.aim.minimises_cycle_time and context.objective < walk.levels[BEST]
        )
        start = (
            setup.warm_start(context, walk.terms, context.incumbent)
            if is_behind and context.incumbent
            else None
        )
        return setup.make_walk(context, walk.terms, start, self.random) if start else walk
