"""One run of the annealer for crews: a cooling from hot to cold."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from exactline.contexts.crew_assignment import CrewAssignment
from exactline.contexts.crews import CrewLine
from exactline.heuristics.crews.annealing import energy, kernel, setup
from exactline.heuristics.crews.annealing.layout import IDLE
from exactline.problems.arrays import Floats
from exactline.runtime.parameters import parameter
from exactline.runtime.scheduler import SLICE, Steps

_STEP_WORK = 50
"""The units of work that one step is charged."""
_TASK_WORK = 4
"""The units of work that each task of an average station adds to a step."""
_STEPS_PER_TASK = 4
"""The steps for each task in a round. The target and the penalty multipliers adapt between rounds."""
_LEAST_SLICES = 30
"""A run is cut into about so many calls of the kernel at least, each at a lower temperature."""
_FINISH = 0.85
"""The share of a run after which it cools quickly."""
_FINISH_COOLING = 0.3
"""The extra factor by which the temperature falls in that last part of a run."""
_MARGIN = 1.01, 1.025
"""The target over the mean load, at first and in the end."""
_CLOSENESS = 0.95, 1.0
"""The least target as a share of the run's best cycle time, at first and in the end."""
_RULE_GROWTH = 0.2
"""What a penalty multiplier grows by in each round that ends with its constraint violated."""
_SERIAL_FACTOR = 1 / 3
"""The factor on both penalty weights without crews, where the loads are less even."""
_DECAY = 0.01
"""The share of its excess over 1 that a penalty multiplier loses in each round."""


@dataclass(frozen=True)
class Parameters:
    hot: float = parameter(0.12, "The first temperature, in cycles of one worker.", 0.001, 10)
    cold: float = parameter(0.025, "The last temperature.", 0.001, 10)
    overload: float = parameter(3.0, "The price of time above the target.", 0.01, 100)
    fine: float = parameter(0.3, "The price of a broken rule.", 0.01, 100)
    pressure: float = parameter(0.06, "How fast a station that stays wrong grows dearer.", 0, 1)


class Cooling(NamedTuple):
    """The settings of one run. Cycle times are in ticks."""

    length: float
    """The run's length, in steps for each task."""
    first: float = 0.0
    """The share of the schedule that the run skips. A later start keeps more of the starting plan."""
    lowest: float = 0.0
    """The lowest target cycle time: a faster plan is impossible, or of no use."""
    highest: float = np.inf
    """The highest target cycle time: a slower plan is of no use."""
    per_move: tuple[float, float] = (0.0, 0.0)
    """The price of a move away from today's plan, at first and in the end."""
    is_uneven: bool = False
    """Whether the target stays near the best plan, as suits loads that cannot come near their mean."""
    known: Floats | None = None
    """By number of moves: the best cycle time so far. Only better plans are offered."""
    spent: Callable[[], float] = lambda: 0.0
    """The share of the run's time that has gone, where that may end it before its length does."""


class CrewAnnealer:
    """One thread's runs. `offer` gets each plan that is its run's fastest for its number of moves."""

    def __init__(
        self,
        crew_line: CrewLine,
        parameters: Parameters,
        random: np.random.Generator,
        offer: Callable[[CrewAssignment], object],
    ) -> None:
        self.crew_line = crew_line
        self.parameters = parameters
        self.random = random
        self.offer = offer
        self.terms = setup.make_terms(crew_line)
        self.most_workers = self.terms.most_workers
        self.on_slice: Callable[[kernel.Walk, float], object] = lambda walk, done: None
        """Sees the walk every few milliseconds, with the share of the schedule that is done."""

    def cool(self, cooling: Cooling, start: CrewAssignment | None = None) -> Steps:
        """Make one run, from a given plan or from evenly spread tasks."""
        terms = self.terms
        random = self.random
        tasks = len(self.terms.times)
        start = start or setup.initial_plan(self.crew_line, terms, random)
        walk = setup.make_walk(self.crew_line, terms, setup.fitted(start, terms, random), random)
        if cooling.known is not None:
            walk.record.times[:] = cooling.known[: len(walk.record.times)]
        usual = (
            np.where(terms.times < 0, np.inf, terms.times).min(axis=1).sum() / terms.most_workers
        )
        walk.rates[energy.TARGET] = max(min(1.1 * usual, cooling.highest), cooling.lowest, 1e-6)
        step_work = _STEP_WORK + _TASK_WORK * tasks * min(terms.crew, 2) // terms.most_workers
        steps = _STEPS_PER_TASK * tasks
        taken = 0
        done = 0.0
        rounds = min(SLICE / step_work, cooling.length * tasks / _LEAST_SLICES) / steps
        rounds = max(int(rounds), 2)
        while done < 1:
            stage = cooling.first + (1 - cooling.first) * done
            kernel.anneal(walk, self._phase(walk, cooling, stage, steps, rounds))
            for plan in _new_plans(walk.record):
                self.offer(plan)
            self.on_slice(walk, stage)
            yield steps * rounds * step_work
            taken += steps * rounds
            done = max(taken / (cooling.length * tasks), cooling.spent())

    def _phase(
        self, walk: kernel.Walk, cooling: Cooling, done: float, steps: int, rounds: int
    ) -> kernel.Phase:
        """Set the walk's temperature and weights for the share `done` of the schedule, and give the rest."""
        parameters, rates = self.parameters, walk.rates
        finish = _FINISH_COOLING ** (max(done - _FINISH, 0) / (1 - _FINISH))
        rates[energy.TEMPERATURE] = (
            parameters.hot * (parameters.cold / parameters.hot) ** done * finish
        )
        factor = _SERIAL_FACTOR if self.terms.crew == 1 else 1.0
        rates[energy.OVERLOAD_WEIGHT], rates[energy.PENALTY_WEIGHT] = (
            factor * parameters.overload,
            factor * parameters.fine,
        )
        if walk.record.times[-1] == np.inf:
            # For as long as no plan is valid, the rules count for ever more beside the loads.
            rates[energy.OVERLOAD_WEIGHT] *= (1 - done) ** 4
        first_price, last_price = cooling.per_move
        rates[energy.PER_MOVE] = (
            first_price * (last_price / first_price) ** done if first_price else 0.0
        )
        closeness = float(np.interp(done, (0, 1), _CLOSENESS)) if cooling.is_uneven else 0.0
        return kernel.Phase(
            margin=float(np.interp(done, (0.6, 1), _MARGIN)),
            closeness=closeness,
            lowest=max(float(cooling.lowest), 1e-6),
            highest=float(cooling.highest),
            time_growth=float(parameters.pressure),
            rule_growth=_RULE_GROWTH,
            decay=_DECAY,
            steps=steps,
            rounds=rounds,
        )


def _new_plans(record: kernel.Record) -> Iterator[CrewAssignment]:
    """Yield the plans that have been recorded since the last call."""
    for moves in np.flatnonzero(record.is_new):
        stations, posts = (rows[moves].astype(np.int64) for rows in (record.stations, record.posts))
        record.is_new[moves] = False
        yield CrewAssignment(stations, np.where(posts == IDLE, stations.max() + 1, posts))
