"""What a plan will make when times vary."""

import math
from collections.abc import Generator
from dataclasses import replace
from typing import Unpack

from exactline.formats.tables.options import HERE
from exactline.problems.errors import InputError, counted
from exactline.problems.keywords import checked_keywords
from exactline.problems.line import Line, as_planned
from exactline.problems.plan import Plan
from exactline.problems.question_words import in_a_row
from exactline.problems.request import PlanSource
from exactline.problems.rules import RuleOptions
from exactline.problems.search_settings import SearchSettings
from exactline.problems.shop import FlowShop
from exactline.problems.simulation import Placement, ShiftOutcome, Simulation, StationUse
from exactline.problems.times import as_number
from exactline.problems.units import SECONDS, Demand, parse_demand
from exactline.problems.values import whole_option
from exactline.problems.variation import (
    UNLIMITED,
    Buffers,
    Share,
    Spreads,
    Variation,
    parse_buffers,
    variation_of,
)
from exactline.runtime.budget import make_budget
from exactline.runtime.context import Context
from exactline.runtime.strands import Steps, Strand, run_strands
from exactline.simulation.placing import place_slots
from exactline.simulation.runs import Run, Simulator
from exactline.solvers.commands.check import review

_DRAWS, _PLACING_SHARE = 10_000_000, 0.15
"""The task times and events of a run, and the share of those for each trial of a slot."""
_FEWEST_UNITS, _USUAL_UNITS, _MOST_UNITS = 2000, 200_000, 2_000_000
_FEWEST_SHIFTS = 40
_MOST_PLACED, _MOST_WORKERS = 100, 8000


@checked_keywords
def simulate(
    line: Line | FlowShop,
    plan: PlanSource = HERE,
    *,
    spread: Spreads = None,
    allowance: Share = None,
    availability: Share = None,
    buffers: Buffers = None,
    place_buffers: int | None = None,
    demand: str | None = None,
    seed: int = 0,
    time_limit: float = 30,
    **rules: Unpack[RuleOptions],
) -> Simulation:
    """Run a plan on an unpaced line, with independent task times from gamma distributions.

    Args:
        line: The line.
        plan: A valid plan, a result or the path of one. By default, the line's own.
        spread: Each task's standard deviation, as a share of its time: "20%", or for single workers
            too, `["20%", "Ana=40%"]`.
        allowance: A share that is added to every time, for rest and small delays.
        availability: The share of the working time in which the line runs.
        buffers: The slots between each two stations: one number for all, a list, or "unlimited".
        place_buffers: Put so many slots in all where they gain most.
        demand: Units in a working time, such as "480/8h", to give the chance of meeting it.
        seed: The same seed gives the same result.
        time_limit: After half of it, slots are placed with fewer trials. A run past it is an error.
        **rules: Further rules that the plan must keep.
    """
    if not isinstance(line, Line):
        raise InputError("only a line can be simulated; exactline.read(path) makes one from a file")
    checked = review(line, plan, afresh=True, **rules)
    if not isinstance(checked.plan, Plan):
        raise InputError("a rotation cannot be simulated as a whole; give the plan of one period")
    if checked.violations:
        raise InputError(f"the plan is not valid: {'; '.join(checked.violations[:3])}")
    if checked.plan.busy_workers > _MOST_WORKERS:
        raise InputError(f"the plan has more than {_MOST_WORKERS:,} workers")
    if buffers is not None and place_buffers is not None:
        raise InputError("give --buffers or --place-buffers, not both")
    line = as_planned(line, checked.plan)
    budget = make_budget(SearchSettings(time_limit=time_limit, threads=1, seed=seed))
    variation = variation_of(line, spread, allowance, availability)
    study = _Study(line, checked.plan, variation, Context[None, int](budget, 0))
    slots = parse_buffers(buffers, len(study.stations))
    to_place = whole_option("place-buffers", place_buffers or 0, 0, _MOST_PLACED)
    if to_place and not slots:
        raise InputError("--place-buffers needs a plan with two stations or more")
    return study.carry_out(slots, to_place, parse_demand(demand, line.unit))


class _Study:
    def __init__(
        self, line: Line, plan: Plan, variation: Variation, context: Context[None, int]
    ) -> None:
        self.line, self.plan, self.variation, self.context = line, plan, variation, context
        self.stations = {n: s for n, s in enumerate(plan.stations, 1) if s.tasks}
        self.simulator = Simulator(line, list(self.stations.values()), variation)
        self.units = min(max(_DRAWS // self.simulator.draws_per_unit, _FEWEST_UNITS), _USUAL_UNITS)

    def carry_out(
        self, slots: list[int | None], to_place: int, demand: Demand | None
    ) -> Simulation:
        context, found = self.context, list[Simulation]()
        shift = 0.0 if demand is None else float(demand.time) / (self.plan.cycle_time or math.inf)
        units = max(self.units, min(int(_FEWEST_SHIFTS * shift), _MOST_UNITS, 10 * self.units))

        def steps() -> Steps:
            placements = yield from self._place(slots, to_place)
            run = yield from self.simulator.run(slots, units, (context.budget.seed, 0))
            found.append(replace(self._described(run, slots, demand), placements=placements))

        run_strands(context, [Strand(steps())])
        if context.interrupted and not found:
            raise KeyboardInterrupt
        if not found:
            raise InputError("the simulation did not end in the time; raise --time-limit")
        return found[0]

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

    def _described(self, run: Run, slots: list[int | None], demand: Demand | None) -> Simulation:
        line, running = self.line, float(self.variation.availability)
        rate = running / run.interval if run.interval else None
        uses = tuple(
            StationUse(number, station.workers, station.tasks, *shares)
            for (number, station), shares in zip(
                self.stations.items(), run.shares.tolist(), strict=True
            )
        )
        outcome = None
        if demand:
            chance = run.chance(math.ceil(demand.units), running * float(demand.time))
            outcome = ShiftOutcome(
                as_number(demand.units), rate and rate * float(demand.time), chance
            )
        conditions = in_a_row([*self.variation.in_words(), _room(slots)])
        fixed = ("Task times are fixed, since no spread is given.",)
        return Simulation(
            interval=run.interval,
            interval_error=run.error,
            cycle_time=self.plan.cycle_time or 0,
            units_per_hour=rate and float(rate * SECONDS["h"] / SECONDS[line.unit])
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
            assumptions=line.assumptions + fixed * (not any(self.variation.spreads.values())),
        )


def _room(slots: list[int | None]) -> str:
    if not any(own != 0 for own in slots):
        return "no room between the stations"
    if None in slots:
        return "unlimited room between " + (
            "the stations" if set(slots) == {None} else "some stations"
        )
    if len(set(slots)) == 1:
        return f"{counted(slots[0] or 0, 'slot')} between each two stations"
    return f"{counted(sum(filter(None, slots)), 'slot')} between the stations in all"
