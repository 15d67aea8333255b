"""Simulating one plan, and describing what was found."""

import math
import time
from collections.abc import Generator
from dataclasses import dataclass, replace
from statistics import fmean

from exactline.problems.errors import InputError, counted
from exactline.problems.line import Line
from exactline.problems.plan import Plan
from exactline.problems.question_words import in_a_row, variation_in_words
from exactline.problems.request import Request
from exactline.problems.shares import UNLIMITED, room_in_words
from exactline.problems.simulation import Placement, ShiftOutcome, Simulation, StationUse
from exactline.problems.times import as_number
from exactline.problems.units import SECONDS
from exactline.runtime.budget import Budget
from exactline.runtime.context import Context
from exactline.runtime.scheduler import Steps, Subsolver, run_subsolvers
from exactline.simulation.placing import Placer
from exactline.simulation.runs import Run, Simulator
from exactline.simulation.shifts import ShiftTally

_DRAWS = 10_000_000
"""The random task times and events that one run aims for, which sets how long it takes."""
_PLACING_SHARE = 0.15
"""The length of a run that tries out a buffer slot, as a share of a full run."""
_FEWEST_UNITS = 2000
"""The fewest units that a run makes, however long the line is."""
_USUAL_UNITS = 200_000
"""The most units that a run makes, unless it needs more to fill `_FEWEST_SHIFTS`."""
_MOST_UNITS = 2_000_000
"""The most units that any run makes."""
_FEWEST_SHIFTS = 40
"""The number of shifts that a run should cover, to estimate the chance of meeting a demand."""
_MOST_WORKERS = 8000
"""The most workers in a plan that is simulated."""
_STATED_Z = 1.96
"""The standard errors to each side of a 95% confidence interval."""
_DECIDING_Z = 3.0
"""The standard errors by which a chance must clear a level. A search tests several plans, and each
several times as its runs add up, so a single test may err only about once in a thousand times."""
_MOST_MISSES = 2000
"""The sample size at which judging gives up, as the shifts missed by a plan just at the level."""
_MOST_RUNS = 64
"""The most independent runs for judging one plan."""


@dataclass(frozen=True)
class Judgement:
    """Whether a plan meets its demand in a share of the shifts."""

    simulation: Simulation
    is_enough: bool | None
    """Whether the plan's chance reaches the level, or None if the simulation cannot tell."""
    is_out_of_time: bool = False
    """Whether a longer time limit would have allowed more runs."""


class Study:
    """The simulation runs of one plan. The plan must be valid and have its loads, and the line be
    `as_worked`.
    """

    def __init__(self, line: Line, plan: Plan, request: Request, budget: Budget) -> None:
        if plan.busy_workers > _MOST_WORKERS:
            raise InputError(f"the plan has more than {_MOST_WORKERS:,} workers")
        self.line = line
        self.plan = plan
        self.request = replace(request, on_time=None)
        self.context = Context[None, int](budget, 0)
        self.demand = request.wanted(line.unit)
        self.stations = {n: s for n, s in enumerate(plan.stations, 1) if s.tasks}
        self.simulator = Simulator(line, list(self.stations.values()))
        self.units = min(max(_DRAWS // self.simulator.draws_per_unit, _FEWEST_UNITS), _USUAL_UNITS)

    def carry_out(self, slots: list[int | None], to_place: int = 0) -> Simulation:
        """Simulate the plan. If it is stopped while placing slots, give those that it has placed."""
        found: list[Simulation] = []

        def steps() -> Steps:
            if to_place:
                yield from self._place(slots, to_place, found)
            run = yield from self._full_run(slots, 0)
            placements = found[-1].placements if found else ()
            found.append(replace(self._described(run, slots), placements=placements))

        latest = self._latest(steps(), found)
        if (placed := len(latest.placements)) == to_place:
            return latest
        why = "before the run was stopped" if latest.interrupted else "in the time"
        remedy = "" if latest.interrupted else "; a longer time limit places more"
        note = f"Placed only {placed} of {counted(to_place, 'slot')} {why}{remedy}."
        return replace(latest, notes=(note,))

    def judge(self, slots: list[int | None], level: float, seconds: float) -> Judgement:
        """Add independent runs until the chance of meeting the demand is clearly above or below `level`.

        The chance is tested whenever the number of runs has doubled. No run but the first starts
        after `seconds`.
        """
        assert self.demand
        tally = ShiftTally(math.ceil(self.demand.units), float(self.demand.time))
        found: list[Simulation] = []
        verdicts: list[bool | None] = []

        def steps() -> Steps:
            first = yield from self._full_run(slots, 0)
            run = first
            intervals = list[float]()
            errors = list[float]()
            for runs in range(1, _MOST_RUNS + 1):
                tally.add(run.departures)
                intervals.append(run.interval)
                errors.append(run.error)
                error = math.hypot(*errors) / runs
                found.append(self._pooled(first, slots, tally, runs, fmean(intervals), error))
                is_late = self.context.seconds * (runs + 1) / runs > seconds
                is_last = runs == _MOST_RUNS or tally.shifts * (1 - level) >= _MOST_MISSES
                if runs.bit_count() == 1 or is_late or is_last:
                    low, high = tally.limits(_DECIDING_Z)
                    if low >= level:
                        verdicts.append(True)
                    elif high < level:
                        verdicts.append(False)
                    elif is_last:
                        verdicts.append(None)
                    if verdicts or is_late:
                        return
                run = yield from self._full_run(slots, 2 + runs)

        latest = self._latest(steps(), found)
        if not verdicts:
            return Judgement(latest, None, is_out_of_time=True)
        return Judgement(latest, verdicts[0])

    def _latest(self, steps: Steps, found: list[Simulation]) -> Simulation:
        """Run `steps` while the budget lasts, and return the last simulation that they added to
        `found`.
        """
        context = self.context
        started = time.perf_counter()
        run_subsolvers(context, [Subsolver(steps)])
        if context.interrupted and not found:
            raise KeyboardInterrupt
        if not found:
            raise InputError("the simulation did not end in the time; raise --time-limit")
        return replace(
            found[-1],
            seconds=context.seconds,
            wall_seconds=time.perf_counter() - started,
            interrupted=context.interrupted,
        )

    def _full_run(self, slots: list[int | None], stream: int) -> Generator[int, None, Run]:
        """Simulate the usual number of units, or more where those would fill only a few shifts."""
        demand = self.demand
        shift = 0.0 if demand is None else float(demand.time) / (self.plan.cycle_time or math.inf)
        units = max(self.units, min(int(_FEWEST_SHIFTS * shift), _MOST_UNITS, 10 * self.units))
        return self.simulator.run(slots, units, (self.context.budget.seed, stream))

    def _place(self, slots: list[int | None], count: int, found: list[Simulation]) -> Steps:
        """Add to the slots, and after each one add a short simulation of the line to `found`.

        What a slot gains is measured on other random numbers than chose it.
        """
        context = self.context
        numbers = list(self.stations)
        placed = list[Placement]()
        units = max(int(_PLACING_SHARE * self.units), _FEWEST_UNITS)
        seed = context.budget.seed
        placer = Placer(self.simulator, units, seed)
        run = yield from self.simulator.run(slots, units, (seed, 2))
        found.append(self._described(run, slots))
        for _ in range(count):
            gap = yield from placer.place(lambda: context.progress > 0.5)
            slots[gap] = (slots[gap] or 0) + 1
            before = run.interval
            run = yield from self.simulator.run(slots, units, (seed, 2))
            gain = before / run.interval - 1 if run.interval else 0.0
            placed.append(Placement(after_station=numbers[gap], interval=run.interval, gain=gain))
            found.append(replace(self._described(run, slots), placements=tuple(placed)))

    def _described(self, run: Run, slots: list[int | None]) -> Simulation:
        """Describe a single run."""
        tally = None
        if self.demand:
            tally = ShiftTally(math.ceil(self.demand.units), float(self.demand.time))
            tally.add(run.departures)
        return self._pooled(run, slots, tally, 1, run.interval, run.error)

    def _pooled(
        self,
        run: Run,
        slots: list[int | None],
        tally: ShiftTally | None,
        runs: int,
        interval: float,
        error: float,
    ) -> Simulation:
        """Describe several `runs` by their mean `interval`, with the stations' shares of one `run`."""
        line = self.line
        demand = self.demand
        running = self.request.running_share
        rate = 1 / interval if interval else None
        uses = tuple(
            StationUse(
                station=number,
                workers=station.workers,
                tasks=station.tasks,
                busy=busy,
                blocked=blocked,
                starved=starved,
            )
            for (number, station), (busy, blocked, starved) in zip(
                self.stations.items(), run.shares.tolist(), strict=True
            )
        )
        outcome = None
        if demand and tally:
            low, high = tally.limits(_STATED_Z)
            outcome = ShiftOutcome(
                units=as_number(demand.units),
                made=rate and rate * float(demand.time),
                chance=tally.chance,
                chance_low=low,
                chance_high=high,
                shifts=int(tally.shifts),
            )
        conditions = in_a_row([*variation_in_words(line, self.request, True), room_in_words(slots)])
        assumptions = line.assumptions
        if not any(spreads.any() for spreads in self.simulator.spreads):
            assumptions += ("Task times are fixed, since no spread is given.",)
        units_per_hour = None
        if rate is not None and line.unit:
            units_per_hour = float(running * rate * SECONDS["h"] / SECONDS[line.unit])
        return Simulation(
            interval=interval,
            interval_error=error,
            cycle_time=self.plan.cycle_time or 0,
            units_per_hour=units_per_hour,
            buffers=tuple(UNLIMITED if own is None else own for own in slots),
            stations=uses,
            bottleneck=uses[run.bottleneck].station,
            demand=outcome,
            placements=(),
            units=runs * (len(run.departures) - 1),
            seconds=self.context.seconds,
            unit=line.unit,
            question=f"The output of an unpaced line, with {conditions}.",
            assumptions=assumptions,
            unused=line.unused,
        )
