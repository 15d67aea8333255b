"""Job rotation as Moreira (2011) states it in (7.1)-(7.12), after Costa and Miralles (2009).

Each period t repeats the constraints of the line, (7.2)-(7.5), (7.7) and (7.10), and:

    max   Σ_w Σ_i z[w,i]                                               (7.1)
    s.t.  Σ_i p[w,i] x[s,w,i,t] ≤ C[t]        for each s, w and t      (7.6)
          Σ_t C[t] ≤ T C'                                              (7.8)
          z[w,i] ≤ Σ_t Σ_s x[s,w,i,t]         for each w and i         (7.9)
"""

import itertools
import math
from collections.abc import Sequence
from fractions import Fraction

from exactline.contexts.crew_assignment import CrewAssignment, with_crews, without_crews
from exactline.contexts.crews import TimedAssignment
from exactline.contexts.rotation import RotationContext
from exactline.models.line.moreira import MoreiraPeriod, require_all_stations
from exactline.models.program import Values, require_model_size
from exactline.models.rotation.published import PublishedRotation
from exactline.problems.features import Technique

_DECLARATION = Technique(
    "formulation moreira", frozenset(), "the thesis has no crews, no rules and no rates"
)


class MoreiraRotation(PublishedRotation):
    def __init__(self, context: RotationContext) -> None:
        super().__init__(context)
        program, line, demand = self.program, self.line, context.demand
        _DECLARATION.require(context.features)
        require_all_stations("moreira", line, context.crew_line.most_stations)
        require_model_size(demand.periods * MoreiraPeriod.size(line))
        self.periods = [MoreiraPeriod(program, line, f"{t + 1}_") for t in range(demand.periods)]
        longest = context.crew_line.longest_cycle
        self.cycle_times = [
            program.variable(f"cycle_time_{t + 1}", 0, longest) for t in range(demand.periods)
        ]
        for period, cycle_time in zip(self.periods, self.cycle_times, strict=True):
            for station, worker in itertools.product(period.stations, period.workers):
                name = f"load_{period.tag}{station + 1}_{line.workers[worker]}"
                program.row(name, [*period.load(station, worker), (-1, cycle_time)], high=0)
        program.row("output", [(1, own) for own in self.cycle_times], high=math.floor(demand.limit))
        self._add_variety()

    def doing(self, task: int, worker: int, period: int) -> list[int]:
        return self.periods[period].doing(task, worker)

    def cycle_time(self, period: int) -> list[tuple[Fraction, int]]:
        return [(Fraction(1), self.cycle_times[period])]

    def decode(self, values: Values) -> list[CrewAssignment]:
        return [
            with_crews(period.decode(values), len(self.line.workers)) for period in self.periods
        ]

    def suggest(self, chosen: Sequence[TimedAssignment]) -> None:
        for period, timed in zip(self.periods, chosen, strict=True):
            period.suggest(without_crews(timed.assignment))

    def cut_off(self, assignments: Sequence[CrewAssignment]) -> None:
        """Rule out one rotation, which only a solver's tolerances can have let through."""
        differs = []
        for period, assignment in zip(self.periods, assignments, strict=True):
            stations, workers = without_crews(assignment)
            differs += [~period.x[s, workers[s], task] for task, s in enumerate(stations.tolist())]
        self.program.clause("too_slow", differs)
