"""Job rotation over several periods: the model of Costa and Miralles (2009), with crews as in
Araújo, Costa and Miralles, on the compact worker sequence in place of stations.

Rates are rounded up, so no rotation is lost. One that then fails the exact check is cut off.
"""

import itertools
import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from exactline.contexts.crew_assignment import CrewAssignment
from exactline.contexts.crews import TimedAssignment
from exactline.contexts.rotation import RotationContext
from exactline.models.backends.session import Backend
from exactline.models.crews.shares import PeriodModel
from exactline.models.program import Program, Terms, Values, require_model_size
from exactline.models.sequence import WorkerSequence

_RATE_SCALE = 10**6
_RATE_STEPS = 400


class RotationModel:
    """Plans for the periods that the `fixed` ones leave, with the fewest pairs undone.

    Args:
        near: For each free period, a plan whose order of workers it keeps.
        slowest: A further limit on each free period's cycle time.
        sorts_periods: Whether to break the symmetry of the periods, which constraints on one of them forbid.
    """

    def __init__(
        self,
        context: RotationContext,
        backend: Backend,
        fixed: Sequence[TimedAssignment] = (),
        *,
        count: int | None = None,
        near: Sequence[TimedAssignment] = (),
        slowest: Fraction | None = None,
        sorts_periods: bool = True,
    ) -> None:
        crew_line, demand = context.crew_line, context.demand
        count = demand.periods - len(fixed) if count is None else count
        require_model_size(
            count * WorkerSequence.size(crew_line.line, crew_line.crew, ordered=bool(near))
        )
        self.context, self.program = context, Program(lambda: context.stopped)
        others = [timed.cycle_time for timed in fixed] + [context.fastest] * (
            demand.periods - len(fixed) - 1
        )
        highest = demand.allowance(others, crew_line.longest_cycle)
        self.range = context.fastest, highest if slowest is None else min(highest, slowest)
        self.periods = [
            PeriodModel(
                self.program,
                crew_line,
                backend,
                self.range,
                f"{t + 1}_",
                near[t].assignment.posts if near else None,
            )
            for t in range(count)
        ]
        self._add_variety(fixed)
        if context.most_strain is not None:
            self._add_strain(fixed, context.most_strain)
        if count > 1:
            left = demand.limit - sum(demand.cost(timed.cycle_time) for timed in fixed)
            (self._add_rates if demand.by_rate else self._add_cycle_times)(left)
        self._pivot = int((crew_line.line.ticks >= 0).sum(axis=1).argmax())
        if sorts_periods and not near:
            self._break_symmetry()

    def _add_variety(self, fixed: Sequence[TimedAssignment]) -> None:
        program, line, sizes = (
            self.program,
            self.context.crew_line.line,
            self.context.crew_line.sizes,
        )
        done = np.logical_or.reduce(
            [np.zeros(line.ticks.shape, bool), *(timed.pairs for timed in fixed)]
        )
        undone = [(int((~done).sum(axis=1) @ sizes), program.true)]
        self.ever: dict[tuple[int, int], int] = {}
        for task, row in enumerate(done):
            own = []
            for worker in np.flatnonzero(~row).tolist():
                chances = [p.sequence.does[task][worker] for p in self.periods]
                if chances[0] != program.false:
                    name = f"ever_{line.workers[worker]}_{line.tasks[task]}"
                    ever = self.ever[task, worker] = program.variable(name)
                    program.clause("ever", [~ever, *chances])
                    own.append(ever)
            program.count("ever_per_task", own, 0, len(self.periods) * self.context.crew_line.crew)
            undone += [(-int(sizes[task]), ever) for ever in own]
        program.objective, program.lp_level = undone, max(program.lp_level, 1)

    def _add_strain(self, fixed: Sequence[TimedAssignment], most: int) -> None:
        line, strain = self.context.crew_line.line, self.context.crew_line.strain
        for worker in range(len(line.workers)):
            borne = sum(int(strain @ timed.pairs[:, worker]) for timed in fixed)
            terms = [
                (points, period.sequence.does[task][worker])
                for period in self.periods
                for task, points in enumerate(strain.tolist())
            ]
            self.program.at_most("mean_strain", terms, most - borne)

    def _add_cycle_times(self, left: Fraction) -> None:
        first = self.periods[0]
        # Each crew's cycle time is rounded up to a grain, which must not add up to a loss.
        spare = 0 if first.exact else len(self.periods) if first.grain > 1 else 1e-5
        limit = math.floor(left) if first.exact else float(left * first.grain) + spare
        self.program.row("output", [(1, period.cycle_time) for period in self.periods], high=limit)

    def _add_rates(self, left: Fraction) -> None:
        """Each period picks a step of a ladder of cycle times, and earns the step's best rate."""
        if left >= 0:
            return
        program, first, earned = self.program, self.periods[0], []
        # Steps are in units that are fine enough for crews, also where the variable is continuous.
        unit = first.grain if first.exact or first.grain > 1 else 100
        low, high = math.floor(self.range[0] * unit), math.ceil(self.range[1] * unit)
        tops = (
            np.geomspace(max(low, 1), max(high, 1), _RATE_STEPS).round().astype(np.int64).tolist()
        )
        tops = sorted({low, high, *tops} if high - low > _RATE_STEPS else range(low, high + 1))
        if not first.exact or high - low > _RATE_STEPS:
            program.approximates(
                "The mean rate is modelled by a ladder of cycle times, each with the rate of the step below "
                "it. A solution may therefore fall short of the rate by about the height of a step."
            )
        program.approximates(
            "Each period's rate is rounded up to a millionth of the rate that all must reach."
        )
        bottoms = [low, *(top + first.exact for top in tops[:-1])]
        for period in self.periods:
            steps = [program.variable(f"step_{top}") for top in tops]
            program.count("one_step", steps, 1, 1)
            terms = [(-top, step) for top, step in zip(tops, steps, strict=True)]
            program.row("within_step", [(unit // period.grain, period.cycle_time), *terms], high=0)
            for bottom, step in zip(bottoms, steps, strict=True):
                share = min(Fraction(unit, bottom) / -left, Fraction(1)) if bottom else Fraction(1)
                earned.append((math.ceil(share * _RATE_SCALE), step))
        program.row("output", earned, _RATE_SCALE)

    def doing(self, task: int, worker: int, period: int) -> list[int]:
        return [self.periods[period].does(task, worker)]

    def cycle_time(self, period: int) -> list[tuple[Fraction, int]]:
        own = self.periods[period]
        return [(Fraction(1, own.grain), own.cycle_time)]

    def _signature(self, period: PeriodModel, sign: int = 1) -> Terms:
        return [(sign * (w + 1), does) for w, does in enumerate(period.sequence.does[self._pivot])]

    def _break_symmetry(self) -> None:
        """Periods can be put in any order, so sort them by who does one task."""
        for earlier, later in itertools.pairwise(self.periods):
            self.program.row("sorted", [*self._signature(later), *self._signature(earlier, -1)], 0)

    def suggest(self, chosen: Sequence[TimedAssignment], ordered: bool = False) -> None:
        if not ordered:
            chosen = sorted(
                chosen, key=lambda s: int((np.flatnonzero(s.pairs[self._pivot]) + 1).sum())
            )
        for period, timed in zip(self.periods, chosen, strict=True):
            period.sequence.suggest(timed.assignment)
        for pair, ever in self.ever.items():
            self.program.suggest(ever, any(timed.pairs[pair] for timed in chosen))

    def decode(self, values: Values) -> list[CrewAssignment]:
        return [period.sequence.decode(values) for period in self.periods]

    def cut_off(self, assignments: Sequence[CrewAssignment]) -> None:
        """These plans together are too slow, and so are any with the same bottlenecks."""
        pairs = zip(self.periods, assignments, strict=True)
        self.program.clause(
            "too_slow",
            [change for period, plan in pairs for change in period.bottleneck_changes(plan)],
        )
