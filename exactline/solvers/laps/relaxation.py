"""The bound from any number of laps: scheduling on unrelated machines, under the limits on a station.

Without precedences, a line is a straight one whose workers may stand in any order. So one order is
fixed, with the least versatile first, and the straight line's station search solves that. The parts of a
task become tasks in a chain, which loses no plan and spares the search their permutations.
"""

from dataclasses import replace

import numpy as np

from exactline.bounds.line import counting, relaxations
from exactline.contexts.assignment import Assignment, compact
from exactline.contexts.laps import LapContext, LapProblem
from exactline.contexts.line import LineContext
from exactline.contexts.problem import Problem
from exactline.contexts.station_limits import StationLimits
from exactline.problems.line import changed
from exactline.problems.times import CANNOT
from exactline.runtime.scheduler import Steps, Subsolver
from exactline.search.network import network_for
from exactline.solvers.line import auto as line_auto

_MOST_PARTS = 320
"""With more parts in all, the station search adds little to the assignment LP."""


def assignment_lp(context: LapContext) -> Steps:
    counting.apply(context, relaxations.weighted_work)
    yield relaxations.work_of(network_for(context))


def can_search(context: LapContext) -> bool:
    return len(context.line.tasks) * context.problem.parts <= _MOST_PARTS


def for_bounds_only(context: LapContext) -> LapContext:
    """Give a twin of a context, of which only the bounds come back."""
    own = LapContext(context.problem, context.budget)
    context.adopt(own)
    own.raise_bound(context.bound)
    own.on_change = lambda: context.raise_bound(own.bound)
    return own


def _for_each_part(limits: StationLimits, parts: int) -> StationLimits:
    limits = limits.by_part(parts)
    sums = tuple(
        replace(
            own,
            tasks=(own.tasks[:, None] * parts + np.arange(parts)).ravel(),
            weights=own.weights.repeat(parts, axis=0),
        )
        for own in limits.sums
    )
    machines = None if limits.machines is None else limits.machines.repeat(parts)
    return replace(limits, sums=sums, machines=machines)


def without_precedences(problem: LapProblem) -> Problem:
    """Relax a problem. Its plans are laid out as the problem's own, with an entry for each part."""
    line, parts = problem.line, problem.parts
    count = len(line.tasks) * parts
    free = changed(
        line,
        tasks=tuple(map(str, range(count))),
        ticks=line.ticks.repeat(parts, axis=0),
        arcs=tuple((part - 1, part) for part in range(count) if part % parts),
    )
    versatility = (line.ticks != CANNOT).sum(axis=0)
    return Problem(
        line=free,
        aim=problem.aim,
        fewest_stations=problem.fewest_stations,
        most_stations=problem.most_stations,
        cycle_time=problem.cycle_time,
        limits=_for_each_part(problem.limits, parts),
        order=() if line.identical else tuple(np.argsort(versatility, kind="stable").tolist()),
    )


def subsolvers(context: LapContext, offers_plans: bool, assists: bool = True) -> list[Subsolver]:
    """Give searches that raise the bound to the relaxation's optimum, and then end.

    With `offers_plans`, those of its plans count that happen to keep the laps and the rules.
    """
    problem = without_precedences(context.problem)
    budget = replace(context.budget, threads=1, memory=context.budget.memory // 3)
    own = LineContext(problem, budget)
    context.adopt(own)
    counting.apply_all(own)  # The problem's own bound may be above the relaxation's optimum.
    seen: list[Assignment | None] = [None]

    def pass_on() -> None:
        context.raise_bound(own.bound)
        if offers_plans and own.incumbent is not None:
            context.offer(own.incumbent)
        if own.incumbent is not None and own.objective < context.bound:
            own.stop()

    def catching_up(steps: Steps) -> Steps:
        for work in steps:
            yield work
            if (incumbent := context.incumbent) is not None and incumbent is not seen[0]:
                seen[0] = incumbent
                own.offer(_reordered(context.problem, problem, incumbent))

    own.on_change = pass_on
    pass_on()
    found = line_auto.for_the_bound(own)
    for subsolver in found:
        subsolver.steps, subsolver.assists = catching_up(subsolver.steps), assists
    return found


def _reordered(problem: LapProblem, relaxed: Problem, plan: Assignment) -> Assignment:
    """Turn a plan into one of the relaxation, with its order of the workers and of each task's parts."""
    plan = compact(plan)
    if relaxed.order:
        plan = Assignment(
            np.argsort(relaxed.order)[plan.workers][plan.stations], np.array(relaxed.order)
        )
    return plan._replace(stations=np.sort(problem.by_task(plan.stations), axis=1).ravel())
