"""`--method matheuristic` with laps or shares: GRASP fixes the workers' order, and the rest is exact.

The scheme is that of Ramos Torres (2018), as on a straight line. Each iteration draws an order, assigns
the tasks by a randomised greedy rule, and improves both by a short annealing run. The order that this
ends with is then fixed, and its subproblem goes to CP-SAT or HiGHS. Each iteration gets more effort.
"""

import itertools
from dataclasses import dataclass

from exactline.contexts.laps import LapContext
from exactline.heuristics.laps.annealing import annealing
from exactline.models.backends.session import Backend, session_for, whole
from exactline.models.laps.model import LapModel
from exactline.models.program import Program, StoppedError, Values
from exactline.problems import features
from exactline.problems.errors import InputError
from exactline.runtime.attribution import labelled
from exactline.runtime.parameters import parameter
from exactline.runtime.scheduler import Steps, Subsolver

SUPPORTS = features.ANY_FLOW

_GROWTH = 1.3
"""The factor by which each iteration's effort exceeds that of the one before."""
_MOST_GROWTH = 20.0


@dataclass(frozen=True)
class Parameters:
    backend: Backend = parameter("cpsat", "What solves an order's subproblem.", tuned=False)
    steps: int = parameter(3000, "The first local search's steps for each task.", 0)
    effort: float = parameter(0.2, "The seconds for the first subproblem.", 0.001, tuned=False)


def subsolvers(context: LapContext, parameters: Parameters) -> list[Subsolver]:
    context.statistics.update(orders=0, improved=0, refuted=0, unfinished=0)
    return [Subsolver(_grasp(context, parameters, lane)) for lane in range(context.budget.threads)]


def _grasp(context: LapContext, parameters: Parameters, lane: int) -> Steps:
    annealer = annealing.Annealer(context, annealing.Parameters(), lane)
    for iteration in itertools.count():
        growth = min(_GROWTH ** min(iteration, 50), _MOST_GROWTH)
        steps = growth * parameters.steps * len(context.line.tasks)
        yield from labelled("local search", annealer.run(steps, None, iteration))
        if context.stopped:
            return
        yield from _solve_order(
            context, annealer.standing, parameters.backend, growth * parameters.effort
        )


def _solve_order(
    context: LapContext, standing: list[int], backend: Backend, seconds: float
) -> Steps:
    """Look for a plan below the incumbent with the workers in this order."""
    before, has_improved = context.objective, False
    try:
        program = Program(lambda: context.stopped)
        model = LapModel(context, program, (context.bound, before - 1), "auto", standing or None)
    except (
        StoppedError,
        InputError,
    ):  # A line that is too large for a model has the local search alone.
        return

    def offer(values: Values) -> None:
        nonlocal has_improved
        has_improved |= context.offer(model.decode(values))

    session = session_for(context, offer, seconds=seconds, threads=1).solve(program, backend)
    bound = whole(session.bound, before - 1) if session.bound > 0 else 0
    if context.line.identical:  # They have only one order.
        context.raise_bound(bound)
    outcome = "improved" if has_improved else "refuted" if bound >= before else "unfinished"
    with context.lock:
        context.statistics["orders"] += 1
        context.statistics[outcome] += 1
    yield session.spent
