"""One cooling of the annealer, from hot to cold."""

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

_STEP_WORK, _TASK_WORK = 50, 4
"""What a step costs, and what each task of a station adds to that."""
_STEPS_PER_TASK = 4
"""Between two looks at the target and the urgencies."""
_LEAST_SLICES = 30
_FINISH, _FINISH_COOLING = 0.85, 0.3
"""From this share of a run on, it cools quickly by this factor."""
_MARGIN = 1.01, 1.025
"""The target over the mean load, at first and in the end."""
_CLOSENESS = 0.95, 1.0
"""The least target as a share of the best plan, at first and in the end."""
_RULE_PRESSURE = 0.2
_SERIAL_EASE = 1 / 3
"""Without crews the loads are less even, so overloads and faults cost less."""
_DECAY = 0.01
"""Of an urgency, at each look."""


@dataclass(frozen=True)
class Parameters:
    hot: float = parameter(0.12, "The first temperature, in cycles of one worker.", 0.001, 10)
    cold: float = parameter(0.025, "The last temperature.", 0.001, 10)
    overload: float = parameter(3.0, "The price of time above the target.", 0.01, 100)
    fine: float = parameter(0.3, "The price of a broken rule.", 0.01, 100)
    pressure: float = parameter(0.06, "How fast a station that stays wrong grows dearer.", 0, 1)


class Cooling(NamedTuple):
    """What one run is for. Cycle times are in ticks."""

    length: float
    """In steps for each task."""
    first: float = 0.0
    """Where in the schedule it starts. A later start keeps more of its plan."""
    lowest: float = 0.0
    """A faster plan is impossible, or of no use."""
    highest: float = np.inf
    """A slower plan is of no use."""
    per_move: tuple[float, float] = (0.0, 0.0)
    """The price of a move away from today's plan, at first and in the end."""
    is_uneven: bool = False
    """Whether the target stays near the best plan, as suits loads that cannot come near their mean."""
    known: Floats | None = None
    """By number of moves: the best cycle time so far. Only better plans are offered."""
    spent: Callable[[], float] = float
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
        self.crew_line, self.parameters, self.random = crew_line, parameters, random
        self.offer, self.terms = offer, setup.make_terms(crew_line)
        self.most_workers = self.terms.most_workers
        self.on_slice: Callable[[kernel.Walk, float], object] = lambda walk, done: None
        """Sees the walk every few milliseconds, with the share of the schedule that is done."""

    def cool(self, cooling: Cooling, start: CrewAssignment | None = None) -> Steps:
        terms, random, tasks = self.terms, self.random, len(self.terms.times)
        start = start or setup.spread_out(self.crew_line, terms, random)
        walk = setup.make_walk(self.crew_line, terms, setup.fitted(start, terms, random), random)
        if cooling.known is not None:
            walk.record.times[:] = cooling.known[: len(walk.record.times)]
        usual = (
            np.where(terms.times < 0, np.inf, terms.times).min(axis=1).sum() / terms.most_workers
        )
        walk.rates[energy.TARGET] = max(min(1.1 * usual, cooling.highest), cooling.lowest, 1e-6)
        step_work = _STEP_WORK + _TASK_WORK * tasks * min(terms.crew, 2) // terms.most_workers
        steps, taken, done = _STEPS_PER_TASK * tasks, 0, 0.0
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
        own, rates = self.parameters, walk.rates
        finish = _FINISH_COOLING ** (max(done - _FINISH, 0) / (1 - _FINISH))
        rates[energy.TEMPERATURE] = own.hot * (own.cold / own.hot) ** done * finish
        ease = _SERIAL_EASE if self.terms.crew == 1 else 1.0
        rates[energy.OVERLOAD], rates[energy.FINE] = ease * own.overload, ease * own.fine
        if walk.record.times[-1] == np.inf:
            # For as long as no plan is valid, the rules count for ever more beside the loads.
            rates[energy.OVERLOAD] *= (1 - done) ** 4
        dear, cheap = cooling.per_move
        rates[energy.PER_MOVE] = dear * (cheap / dear) ** done if dear else 0.0
        limits = max(float(cooling.lowest), 1e-6), float(cooling.highest)
        margin = float(np.interp(done, (0.6, 1), _MARGIN))
        closeness = float(np.interp(done, (0, 1), _CLOSENESS)) * cooling.is_uneven
        urging = float(own.pressure), _RULE_PRESSURE, _DECAY
        return kernel.Phase(margin, closeness, *limits, *urging, steps, rounds)


def _new_plans(record: kernel.Record) -> Iterator[CrewAssignment]:
    for moves in np.flatnonzero(record.is_new):
        stations, posts = (rows[moves].astype(np.int64) for rows in (record.stations, record.posts))
        record.is_new[moves] = False
        yield CrewAssignment(stations, np.where(posts == IDLE, stations.max() + 1, posts))
