"""`--method annealing` with laps or shares: simulated annealing over the pieces and the seats.

Moves shift, swap and eject parts of tasks, and reseat workers. Laps follow from those, and laps beyond
the last are penalised, as is every broken rule. Each penalty grows while its rule stays broken. The
energy of the loads is the overload above a target just under the incumbent, plus a little for all work,
and a worker who stays overloaded weighs more: that steers work away from those with a scarce skill.
Runs grow longer in turn, and every other one reheats the incumbent.
"""

import itertools
import math
from collections.abc import Callable, Generator
from dataclasses import dataclass

import numpy as np

from exactline.contexts.assignment import Assignment
from exactline.contexts.laps import LapContext
from exactline.contexts.problem import FeasibilityProblem
from exactline.heuristics.laps.annealing import kernel
from exactline.heuristics.laps.annealing import walk as w
from exactline.heuristics.laps.annealing.setup import Floor
from exactline.heuristics.laps.annealing.walk import Pieces, Terms
from exactline.problems import features
from exactline.problems.aim import Aim
from exactline.runtime.parameters import parameter
from exactline.runtime.scheduler import Steps, Subsolver
from exactline.search.feasibility import SETUP_WORK

SUPPORTS = features.ANY_FLOW

_MOST_STEPS = 30_000
"""The most steps in one call of the kernel, which take a few milliseconds."""
_FEWEST_LEVELS = 12
"""A run has at least so many temperatures."""
_FIRST_LENGTH, _GROWTH = 200, 1.6
"""The steps for each task in a thread's first run, and the factor from each run to the next."""
_REHEATING = 0.25, 0.7
"""The range of the point in the cooling, from 0 to 1, at which a run from a known plan starts."""
_MOST_TASKS_AFRESH = 200
"""On a larger line, a run from scratch would not catch up with the incumbent."""
_SEAT_WORK = 10
"""Reseating costs a pass over all tasks. Its share of the moves is this / tasks, and at most a tenth."""


@dataclass(frozen=True)
class Parameters:
    hot: float = parameter(0.085, "The first temperature, in average tasks.", 0.001, 10)
    cold: float = parameter(0.01, "The last temperature.", 0.0001, 10)
    work: float = parameter(0.035, "The weight of any load, against 1 for overload.", 0, 1)
    pressure: float = parameter(0.07, "How far below the incumbent the target starts.", 0, 0.5)
    adaptation: float = parameter(0.15, "How fast an overloaded worker's weight grows.", 0, 1)
    urging: float = parameter(0.055, "How fast the penalty of a broken rule grows.", 0, 1)
    most_weight: float = parameter(5.0, "The penalty at which that starts low again.", 0.1, 1000)
    per_return: float = parameter(0.1, "The price of a task that begins a new lap.", 0, 10)
    per_shared: float = parameter(0.04, "The price of a shared task.", 0, 10)
    curvature: float = parameter(0.9, "The weight of the square of an overload.", 0, 10)
    length: int = parameter(20_000, "The most steps for each task in one run.", 100)


class Annealer:
    """One thread's runs on a context."""

    def __init__(self, context: LapContext, parameters: Parameters, stream: int) -> None:
        self.context, self.problem, self.parameters = context, context.problem, parameters
        self.random = context.random(7000 + stream)
        self.best: Assignment | None = None
        """The last plan that a run has recorded."""
        self.standing: list[int] = []
        """The workers' order at the end of the last run."""
        self._floor: Floor | None = None

    def floor(self, stations: int) -> Floor:
        """Lay the problem out for so many stations. Which of today's identical ones close is drawn anew."""
        problem = self.problem
        if stations < problem.may_close:
            tasks = np.bincount([owner for _, owner in problem.kept], minlength=problem.may_close)
            merit = (tasks + 1) * self.random.random(len(tasks))
            merit[list(problem.seats or ())] += len(problem.line.tasks) + 1
            return Floor(problem, stations, np.sort(np.argsort(-merit)[:stations]))
        if self._floor is None or self._floor.stations != stations:
            self._floor = Floor(problem, stations)
        return self._floor

    def goal(self, misses: int) -> FeasibilityProblem:
        """Give the limits of a plan that beats the incumbent. Without one, each miss allows more stations."""
        context = self.context
        objective = context.objective - 1
        if (
            self.problem.aim is Aim.STATIONS
            and self.problem.line.identical
            and not context.incumbent
        ):
            objective = min(
                objective, math.ceil((context.starting_bound + 1) * 1.2 ** min(misses, 50))
            )
        cycle_time, stations = self.problem.feasibility_problems(objective, context.widest)[0]
        return FeasibilityProblem(cycle_time, max(stations, 1))

    def terms(self, coolness: float) -> Terms:
        """Give the energy's weights at a point in the cooling, from 0 to 1."""
        own, problem = self.parameters, self.problem
        fading = (own.cold / own.hot) ** coolness
        return Terms(
            temperature=own.hot * fading,
            pressure=own.pressure * fading,
            work=float(own.work),
            curvature=float(own.curvature),
            adaptation=float(own.adaptation),
            urging=float(own.urging),
            most_weight=float(own.most_weight),
            per_return=own.per_return * math.sqrt(fading),
            per_shared=own.per_shared * math.sqrt(fading),
            per_move=own.hot * fading if problem.kept else 0.0,
            evenness=0.0,
            seat_share=min(_SEAT_WORK / len(problem.line.tasks), 0.1),
        )

    def cool(
        self,
        floor: Floor,
        start: Pieces,
        steps: float,
        terms: Callable[[float], Terms],
        limit: Callable[[], int | None],
    ) -> Generator[int, None, None]:
        """Run from a start, and offer each recorded plan. A `limit` of None on the loads ends the run.

        The cooling speeds up where the budget would end first.
        """
        context, setting = self.context, floor.setting
        if setting.able.min() == 0:
            yield SETUP_WORK
            return
        walk = floor.walk(start, self.random)
        kernel.begin(setting, walk, terms(0))
        yield SETUP_WORK + 300 * len(setting.able)
        levels = max(math.ceil(steps / _MOST_STEPS), _FEWEST_LEVELS)
        share_gone = context.share_gone()
        for level in range(levels):
            if context.stopped or (highest := limit()) is None:
                return
            coolness = min(max(level / (levels - 1), share_gone()), 1)
            kernel.anneal(setting, walk, terms(coolness), highest, math.ceil(steps / levels))
            if walk.totals[w.IS_FOUND]:
                self.best = floor.assignment(walk.found)
                context.offer(self.best)
            self.standing = np.argsort(walk.plan.seats).tolist()
            yield int(walk.totals[w.WORK]) + SETUP_WORK // 10
            walk.totals[[w.IS_FOUND, w.WORK]] = 0

    def run(self, steps: float, start: Assignment | None, misses: int = 0) -> Steps:
        """Anneal once towards a plan that beats the incumbent: from scratch, or by reheating a plan."""
        context = self.context
        goal = self.goal(misses)
        floor = self.floor(goal.stations)
        first = self.random.uniform(*_REHEATING) if start else 0

        def limit() -> int | None:
            if self.problem.aim is not Aim.STATIONS:
                return self.goal(misses).cycle_time
            return goal.cycle_time if context.objective > goal.stations else None

        pieces = floor.from_plan(start) if start else floor.from_scratch(self.random)
        yield from self.cool(
            floor, pieces, steps, lambda at: self.terms(first + (1 - first) * at), limit
        )


def improve(context: LapContext, parameters: Parameters, lane: int) -> Steps:
    """Anneal until the run is stopped."""
    annealer, tasks = Annealer(context, parameters, lane), len(context.line.tasks)
    length, misses = float(_FIRST_LENGTH), 0
    for turn in itertools.count(lane):
        if context.stopped:
            return
        before, known = context.objective, context.incumbent or context.hint
        has_gained_a_station = misses == 0 and context.problem.aim is Aim.STATIONS
        reheats = (
            turn % 2 == 1
            or tasks > _MOST_TASKS_AFRESH
            or has_gained_a_station
            or (turn == lane and context.hint)
        )
        yield from annealer.run(length * tasks, known if reheats else None, misses)
        misses = misses + 1 if context.objective == before else 0
        if misses or context.problem.aim is not Aim.STATIONS:
            length = min(length * _GROWTH, parameters.length)


def subsolvers(context: LapContext, parameters: Parameters) -> list[Subsolver]:
    return [Subsolver(improve(context, parameters, lane)) for lane in range(context.budget.threads)]
