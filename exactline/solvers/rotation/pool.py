"""`rotate --method pool`: the hybrid of Moreira (2011, section 7.2) and Araújo, Costa and Miralles.

The line's heuristics fill a pool, the pool model picks a plan for each period, and two model-based
local searches follow: all periods with each task at most one station from where it is, then each
period by itself. Both keep the workers in place. With crews, Araújo's GRASP is among
the sources of plans. We add the beam to them.
"""

import contextlib
from dataclasses import dataclass, replace

import numpy as np

from exactline.contexts.assignment import Assignment, station_loads
from exactline.contexts.crew_assignment import with_crews, without_crews
from exactline.contexts.line import LineContext
from exactline.contexts.rotation import RotationContext
from exactline.heuristics.crews.grasp import grasp as crew_grasp
from exactline.heuristics.line import constructive, genetic, grasp, local_search, tabu
from exactline.heuristics.line.builder import Recipe
from exactline.heuristics.line.local_search import LocalSearch
from exactline.heuristics.rotation import rewards
from exactline.problems.errors import InputError
from exactline.runtime.attribution import labelled
from exactline.runtime.parameters import parameter
from exactline.runtime.scheduler import Steps, Subsolver, run_subsolvers
from exactline.solvers.rotation import model
from exactline.solvers.rotation.decomposition import SUPPORTS

__all__ = ["SUPPORTS", "Parameters", "subsolvers"]


@dataclass(frozen=True)
class Parameters(model.BackendParameters):
    filling: float = parameter(0.4, "The share of the time that goes into filling the pool.", 0, 1)
    local_search: bool = parameter(True, "Whether the two local searches follow.")


def subsolvers(context: RotationContext, parameters: Parameters) -> list[Subsolver]:
    return [Subsolver(_run(context, parameters))]


def _run(context: RotationContext, parameters: Parameters) -> Steps:
    backend, periods = parameters.backend, range(context.demand.periods)
    yield _fill(context, parameters.filling)
    seconds = context.seconds_left / 2 if parameters.local_search else context.seconds_left
    yield from labelled("pool model", model.solve_pool(context, backend, seconds))
    if not parameters.local_search:
        return
    with contextlib.suppress(InputError):  # On a huge line, the models are too large.
        steps = model.solve_near(context, backend, periods, 1, context.seconds_left / 2)
        yield from labelled("local search on all periods", steps)
        for period in periods:
            seconds = context.seconds_left / (len(periods) - period)
            steps = model.solve_near(context, backend, [period], None, seconds)
            yield from labelled("local search on one period", steps)


def _fill(context: RotationContext, share: float) -> int:
    """Run the sources side by side, and return the work that they did."""
    crew_line, workers = context.crew_line, len(context.crew_line.line.workers)
    budget = replace(
        context.budget, seconds=share * context.seconds_left, work=share * context.budget.work
    )
    serial = LineContext(
        replace(crew_line.problem, fewest_stations=workers, most_stations=workers), budget
    )
    uses = np.zeros(crew_line.line.ticks.shape)

    def collect(plan: Assignment) -> None:
        if int(station_loads(crew_line.line, plan).max()) <= context.slowest:
            size, timed = len(context.pool), context.meet(with_crews(plan, workers))
            if timed and len(context.pool) > size:
                uses[timed.pairs] += 1

    sources = {"rewarded beam": rewards.improve(context, 0)}
    context.adopt(serial)
    if serial.features <= local_search.SUPPORTS:
        searches = [LocalSearch(serial, lane) for lane in range(4)]
        firsts = [members[0] for members in searches[0].network.members]

        def penalised(recipe: Recipe) -> Recipe:
            """A pair that k plans of the pool have is 1 + k times less attractive."""
            priorities = recipe.priorities + recipe.growth * serial.objective
            return recipe._replace(
                priorities=priorities / (1 + uses.T[firsts]), growth=0 * recipe.growth
            )

        serial.pool = collect
        if context.incumbent and crew_line.crew == 1:
            serial.offer(without_crews(context.incumbent[0].assignment))
        sources |= {
            "constructive": constructive.construct(
                searches[0], constructive.Parameters(), shared=False
            ),
            "grasp": grasp.grasp(searches[1], grasp.Parameters(alpha=0.5), penalised),
            "tabu": tabu.search(searches[2], tabu.Parameters()),
            "genetic": genetic.evolve(searches[3], genetic.Parameters()),
        }
    if crew_line.crew > 1 and crew_line.features <= crew_grasp.SUPPORTS:
        with_crews_too = crew_grasp.Grasp(
            crew_line,
            crew_grasp.Parameters(),
            context.random(4),
            context.meet,
            float(context.slowest),
        )
        sources["grasp with crews"] = with_crews_too.run()
    run_subsolvers(serial, [Subsolver(steps, name=name) for name, steps in sources.items()])
    return serial.work
