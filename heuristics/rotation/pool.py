"""`rotate --method pool`: the hybrid of Moreira (2011, section 7.2) and Araújo, Costa and Miralles.

The line's heuristics fill a pool, the pool model picks a plan for each period, and two model-based
local searches follow: all periods with each task at most one station from where it is, then each
period by itself. Both keep the workers in place. We add the beam to the papers' sources of plans.
"""

import contextlib
from dataclasses import dataclass, replace

import numpy as np

from exactline.heuristics.line import constructive, genetic, grasp, tabu
from exactline.heuristics.line.builder import Recipe
from exactline.heuristics.line.workbench import Workbench, refuses
from exactline.heuristics.rotation import model, rewards, solving
from exactline.problems.errors import InputError
from exactline.problems.question import Question
from exactline.runtime.assignment import Assignment, station_loads
from exactline.runtime.balancing import Balancing
from exactline.runtime.crews import as_assignment, as_crewing
from exactline.runtime.parameters import parameter
from exactline.runtime.staffing import Rotating
from exactline.runtime.strands import Steps, Strand, run_strands


@dataclass(frozen=True)
class Parameters(model.Parameters):
    filling: float = parameter(0.4, "The share of the time that goes into filling the pool.", 0, 1)
    local_search: bool = parameter(True, "Whether the two local searches follow.")


def strands(context: Rotating, parameters: Parameters) -> list[Strand]:
    return [Strand(_run(context, parameters))]


def _run(context: Rotating, parameters: Parameters) -> Steps:
    backend, periods = parameters.backend, range(context.demand.periods)
    yield _fill(context, parameters.filling)
    yield from solving.solve_pool(
        context, backend, context.seconds_left / (1 + parameters.local_search)
    )
    if not parameters.local_search:
        return
    with contextlib.suppress(InputError):  # On a huge line, the models are too large.
        yield from solving.solve_near(context, backend, periods, 1, context.seconds_left / 2)
        for period in periods:
            seconds = context.seconds_left / (len(periods) - period)
            yield from solving.solve_near(context, backend, [period], None, seconds)


def _fill(context: Rotating, share: float) -> int:
    """Run the sources side by side, and return the work that they did."""
    floor, workers = context.floor, len(context.floor.line.workers)
    budget = replace(
        context.budget, seconds=share * context.seconds_left, work=share * context.budget.work
    )
    serial = Balancing(floor.line, Question("2", workers, workers, None), budget, floor.rules)
    uses = np.zeros(floor.line.ticks.shape)

    def collect(plan: Assignment) -> None:
        if int(station_loads(floor.line, plan).max()) <= context.slowest:
            size, shift = len(context.pool), context.meet(as_crewing(plan, workers))
            if shift and len(context.pool) > size:
                uses[shift.pairs] += 1

    sources = [rewards.improve(context, 0)]
    context.adopt(serial)
    if not refuses(serial):
        benches = [Workbench(serial, lane) for lane in range(4)]
        firsts = [members[0] for members in benches[0].network.members]

        def penalised(recipe: Recipe) -> Recipe:
            """A pair that k plans of the pool have is 1 + k times less attractive."""
            priorities = recipe.priorities + recipe.growth * serial.objective
            return recipe._replace(
                priorities=priorities / (1 + uses.T[firsts]), growth=0 * recipe.growth
            )

        serial.pool = collect
        for shift in (context.best or ())[: floor.crew == 1]:
            serial.offer(as_assignment(shift.crewing))
        sources += [
            constructive.construct(benches[0], constructive.Parameters(), shared=False),
            grasp.grasp(benches[1], grasp.Parameters(alpha=0.5), penalised),
            tabu.search(benches[2], tabu.Parameters()),
            genetic.evolve(benches[3], genetic.Parameters()),
        ]
    run_strands(serial, [Strand(steps) for steps in sources])
    return serial.work
