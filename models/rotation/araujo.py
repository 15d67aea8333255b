"""Job rotation with parallel stations, as Araújo, Costa and Miralles state it in (1)-(17).

In each period, t[i,s] puts a task at a stage, y[s,w] a worker, and a[s,k] says that the stage has k
workers. A worker's rate f[s,w] is at most 1 / their load, which (12)-(15) linearise with v = f x. The
rates of a stage add up to at least the period's rate F, and the periods' rates to at least the demand.

Beside the misprints in (11) and (16), three things differ from the paper:

- (12) is an inequality. As an equation it forbids an idle worker and a load of no time.
- A stage without workers holds no task. As printed, (3) lets a task stand there undone.
- The big-M is the whole demand, since one period at that rate meets it alone, or less where the longest
  task does not allow that rate.
"""

import itertools
import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from exactline.contexts.crew_assignment import CrewAssignment, station_times
from exactline.contexts.crews import CrewLine, TimedAssignment
from exactline.contexts.rotation import RotationContext
from exactline.models.backends.session import Backend
from exactline.models.line.moreira import require_all_stations
from exactline.models.program import Program, Values, holds, require_model_size
from exactline.models.rotation.published import PublishedRotation
from exactline.problems.errors import InputError
from exactline.problems.features import Feature, Technique
from exactline.problems.times import CANNOT

_DECLARATION = Technique(
    "formulation araujo", frozenset({Feature.CREWS, Feature.MEAN_RATE}), "the paper has no rules"
)
_DEMAND_UNITS = {"cpsat": 10**6, "highs": 1000}
"""Rates count in units of which the demand has so many. For CP-SAT they are whole, and rounded up."""


class _Period:
    """Constraints (2)-(15) for one period. A worker with a load of one tick has a rate of `per_tick`."""

    def __init__(
        self,
        program: Program,
        crew_line: CrewLine,
        tag: str,
        per_tick: int,
        big_m: int,
        is_rounded: bool,
    ) -> None:
        self.program, self.line, self.tag, self.big_m = program, crew_line.line, tag, big_m
        line, self.sizes = self.line, range(crew_line.crew + 1)
        self.workers = self.stages = range(len(line.workers))
        self.rate = program.variable(f"F_{tag}", 0, big_m, relaxed=True)
        self.t = [
            [program.variable(f"t_{tag}{task}_{s + 1}") for s in self.stages] for task in line.tasks
        ]
        self.y = [
            [program.variable(f"y_{tag}{s + 1}_{worker}") for worker in line.workers]
            for s in self.stages
        ]
        self.a = [
            [program.variable(f"a_{tag}{s + 1}_{k}") for k in self.sizes] for s in self.stages
        ]
        self.x = {
            (s, w, i): program.variable(f"x_{tag}{s + 1}_{line.workers[w]}_{line.tasks[i]}")
            for s in self.stages
            for i, w in np.argwhere(line.ticks != CANNOT).tolist()
        }
        for before, after in line.arcs:
            terms = [
                *enumerate(self.t[before], 1),
                *((-n, t) for n, t in enumerate(self.t[after], 1)),
            ]
            program.row(
                f"precedence_{tag}{line.tasks[before]}_{line.tasks[after]}", terms, high=0
            )  # (2)
        for worker, name in enumerate(line.workers):
            program.count(f"place_{tag}{name}", (row[worker] for row in self.y), 1, 1)  # (7)
        for task, name in enumerate(line.tasks):
            program.count(f"assign_{tag}{name}", self.t[task], 1, 1)  # (8)
        for stage in self.stages:
            self._add_crew(stage)
            rates = [self._add_rate(stage, worker, per_tick, is_rounded) for worker in self.workers]
            terms = [*((1, f) for f in rates), (-1, self.rate), (big_m, self.a[stage][0])]
            program.row(f"rate_{tag}{stage + 1}", terms, 0)  # (11)

    def _add_crew(self, stage: int) -> None:
        program, a, where = self.program, self.a[stage], f"{self.tag}{stage + 1}"
        program.count(f"one_size_{where}", a, 1, 1)  # (5)
        program.row(
            f"size_{where}",
            [*((1, y) for y in self.y[stage]), *((-k, a[k]) for k in self.sizes)],
            0,
            0,
        )  # (6)
        for task, name in enumerate(self.line.tasks):
            t = self.t[task][stage]
            doers = {w: self.x[stage, w, task] for w in self.workers if (stage, w, task) in self.x}
            program.clause(f"staffed_{where}_{name}", [~t, ~a[0]])
            for k in self.sizes[1:]:
                terms = [*((1, x) for x in doers.values()), (-k, t), (-k, a[k])]
                program.row(f"whole_crew_{where}_{name}_{k}", terms, -k)  # (3)
            for worker, x in doers.items():
                program.clause(f"at_stage_{where}_{name}", [~x, t])  # (4)
                program.clause(f"stands_{where}_{name}", [~x, self.y[stage][worker]])  # (9)

    def _add_rate(self, stage: int, worker: int, per_tick: int, is_rounded: bool) -> int:
        program, big_m, y = self.program, self.big_m, self.y[stage][worker]
        who = f"{self.tag}{stage + 1}_{self.line.workers[worker]}"
        f = program.variable(f"f_{who}", 0, big_m, relaxed=True)
        program.row(f"no_rate_{who}", [(1, f), (-big_m, y)], high=0)  # (13)
        busy = [(-per_tick, y)]
        for task, time in enumerate(self.line.ticks[:, worker].tolist()):
            if time == CANNOT:
                continue
            x, name = self.x[stage, worker, task], f"{who}_{self.line.tasks[task]}"
            v = program.variable(f"v_{name}", 0, big_m, relaxed=True)
            program.row(f"v_at_least_{name}", [(1, v), (-1, f), (-big_m, x)], -big_m)  # (14)
            program.row(f"v_at_most_{name}", [(1, v), (-big_m, x)], high=0)  # (15)
            busy += [(time, v), (-time, x)] if is_rounded else [(time, v)]
        program.row(f"busy_{who}", busy, high=0)  # (12)
        return f

    def decode(self, values: Values) -> CrewAssignment:
        stations = [[holds(values, t) for t in row].index(True) for row in self.t]
        posts = [
            [holds(values, row[worker]) for row in self.y].index(True) for worker in self.workers
        ]
        return CrewAssignment(np.array(stations), np.array(posts))

    def bottleneck_changes(self, assignment: CrewAssignment) -> list[int]:
        """List literals of which one holds unless the slowest stage has its crew and its tasks again."""
        (stations, posts), times = assignment, station_times(self.line, assignment)
        stage = max(set(stations.tolist()), key=times.__getitem__)
        crew = [~y if post == stage else y for y, post in zip(self.y[stage], posts, strict=True)]
        return crew + [~self.t[task][stage] for task in np.flatnonzero(stations == stage)]


class AraujoRotation(PublishedRotation):
    def __init__(self, context: RotationContext, backend: Backend) -> None:
        super().__init__(context)
        program, line, demand, crew_line = (
            self.program,
            self.line,
            context.demand,
            context.crew_line,
        )
        _DECLARATION.require(context.features)
        if not demand.by_rate:
            raise InputError(
                "formulation araujo adds up the periods' rates; give --mean-rate, or --formulation=order"
            )
        require_all_stations("araujo", line, crew_line.most_stations)
        require_model_size(5 * demand.periods * len(line.workers) ** 2 * len(line.tasks))
        per_tick = math.ceil(_DEMAND_UNITS[backend] * demand.even / demand.periods)
        needed = per_tick * demand.periods / demand.even
        longest_task = int(np.ma.masked_equal(line.ticks, CANNOT).min(axis=1).filled(0).max())
        big_m = math.ceil(
            min(
                needed,
                Fraction(crew_line.crew * per_tick, longest_task) if longest_task else needed,
            )
        )
        self.periods = [
            _Period(program, crew_line, f"{p + 1}_", per_tick, big_m, is_rounded=backend == "cpsat")
            for p in range(demand.periods)
        ]
        program.row(
            "output", [(1, period.rate) for period in self.periods], float(needed) * (1 - 1e-12)
        )  # (17)
        program.approximates(
            "The rates are continuous, so the mean rate is met only within the solver's tolerances."
        )
        self._add_variety()  # (1) and (16)
        # Without all rows in its LP, CP-SAT would try the rates unit by unit.
        program.lp_level = 2

    def doing(self, task: int, worker: int, period: int) -> list[int]:
        own = self.periods[period]
        return [own.x[s, worker, task] for s in own.stages if (s, worker, task) in own.x]

    def cycle_time(self, period: int) -> list[tuple[Fraction, int]]:
        raise InputError(
            'the formulation "araujo" has rates and no cycle times; use formulation="order"'
        )

    def decode(self, values: Values) -> list[CrewAssignment]:
        return [period.decode(values) for period in self.periods]

    def suggest(self, chosen: Sequence[TimedAssignment]) -> None:
        for period, timed in zip(self.periods, chosen, strict=True):
            stations, posts = timed.assignment
            for task, stage in itertools.product(range(len(stations)), period.stages):
                self.program.suggest(period.t[task][stage], stations[task] == stage)
            for worker, stage in itertools.product(period.workers, period.stages):
                self.program.suggest(period.y[stage][worker], posts[worker] == stage)

    def cut_off(self, assignments: Sequence[CrewAssignment]) -> None:
        """Rule out the rotations with these bottlenecks, which only the rounding has let through."""
        pairs = zip(self.periods, assignments, strict=True)
        self.program.clause(
            "too_slow", [own for period, plan in pairs for own in period.bottleneck_changes(plan)]
        )
