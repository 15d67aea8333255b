"""Simulating one plan, and describing what was found."""

import math
import time
from collections.abc import Generator
from dataclasses import replace

from exactline.problems.errors import InputError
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
from exactline.runtime.strands import Steps, Strand, run_strands
from exactline.simulation.placing import place_slots
from exactline.simulation.runs import Run, Simulator

_DRAWS, _PLACING_SHARE = 10_000_000, 0.15
"""The task times and events of a run, and the share of those for each trial of a slot."""
_FEWEST_UNITS, _USUAL_UNITS, _MOST_UNITS = 2000, 200_000, 2_000_000
_FEWEST_SHIFTS = 40
_MOST_WORKERS = 8000


class Study:
    """A valid plan with its loads, on a line that is `as_worked`."""

    def __init__(self, line: Line, plan: Plan, request: Request, budget: Budget) -> None:
        if plan.busy_workers > _MOST_WORKERS:
            raise InputError(f"the plan has more than {_MOST_WORKERS:,} workers")
        self.line, self.plan, self.request = line, plan, replace(request, on_time=None)
        self.context, self.demand = Context[None, int](budget, 0), request.wanted(line.unit)
        self.stations = {n: s for n, s in enumerate(plan.stations, 1) if s.tasks}
        self.simulator = Simulator(line, list(self.stations.values()))
        self.units = min(max(_DRAWS // self.simulator.draws_per_unit, _FEWEST_UNITS), _USUAL_UNITS)

    def carry_out(self, slots: list[int | None], to_place: int = 0) -> Simulation:
        context, demand, found = self.context, self.demand, list[Simulation]()
        started = time.perf_counter()
        shift = 0.0 if demand is None else float(demand.time) / (self.plan.cycle_time or math.inf)
        units = max(self.units, min(int(_FEWEST_SHIFTS * shift), _MOST_UNITS, 10 * self.units))

        def steps() -> Steps:
            placements = yield from self._place(slots, to_place)
            run = yield from self.simulator.run(slots, units, (context.budget.seed, 0))
            found.append(replace(self._described(run, slots), placements=placements))

        run_strands(context, [Strand(steps())])
        if context.interrupted and not found:
            raise KeyboardInterrupt
        if not found:
            raise InputError("the simulation did not end in the time; raise --time-limit")
        return replace(found[0], wall_seconds=time.perf_counter() - started)

    def _place(
        self, slots: list[int | None], count: int
    ) -> Generator[int, None, tuple[Placement, ...]]:
        """Add to the slots. What each gains is measured on other random numbers than chose it."""
        context, numbers, found = self.context, list(self.stations), list[Placement]()
        units, seed = max(int(_PLACING_SHARE * self.units), _FEWEST_UNITS), context.budget.seed
        if not count:
            return ()
        gaps = yield from place_slots(
            self.simulator, count, units, seed, lambda: context.progress > 0.5
        )
        before = (yield from self.simulator.run(slots, units, (seed, 2))).interval
        for gap in gaps:
            slots[gap] = (slots[gap] or 0) + 1
            after = (yield from self.simulator.run(slots, units, (seed, 2))).interval
            found.append(Placement(numbers[gap], after, before / after - 1 if after else 0.0))
            before = after
        return tuple(found)

    def _described(self, run: Run, slots: list[int | None]) -> Simulation:
        line, demand, running = self.line, self.demand, self.request.running_share
        rate = 1 / run.interval if run.interval else None
        uses = tuple(
            StationUse(number, station.workers, station.tasks, *shares)
            for (number, station), shares in zip(
                self.stations.items(), run.shares.tolist(), strict=True
            )
        )
        outcome = None
        if demand:
            chance = run.chance(math.ceil(demand.units), float(demand.time))
            outcome = ShiftOutcome(
                as_number(demand.units), rate and rate * float(demand.time), chance
            )
        conditions = in_a_row([*variation_in_words(line, self.request, True), room_in_words(slots)])
        fixed = ("Task times are fixed, since no spread is given.",)
        return Simulation(
            interval=run.interval,
            interval_error=run.error,
            cycle_time=self.plan.cycle_time or 0,
            units_per_hour=rate and float(running * rate * SECONDS["h"] / SECONDS[line.unit])
            if line.unit
            else None,
            buffers=tuple(UNLIMITED if own is None else own for own in slots),
            stations=uses,
            bottleneck=max(uses, key=lambda use: use.busy).station,
            demand=outcome,
            placements=(),
            units=len(run.departures) - 1,
            seconds=self.context.seconds,
            unit=line.unit,
            question=f"The output of an unpaced line, with {conditions}.",
            assumptions=line.assumptions
            + fixed * (not any(own.any() for own in self.simulator.spreads)),
        )
