"""`--method model` with crews: the model with shares, asked for ever faster plans."""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from exactline.contexts.crew_assignment import CrewAssignment
from exactline.contexts.crews import CrewContext
from exactline.models.backends.session import Backend, session_for
from exactline.models.crews.shares import CrewModel
from exactline.models.program import Program, StoppedError, Values
from exactline.problems import features
from exactline.problems.errors import InputError
from exactline.runtime.attribution import labelled
from exactline.runtime.parameters import parameter
from exactline.runtime.scheduler import Steps, Subsolver
from exactline.search.beam import beam

_FIRST_TURN = 1.0
"""Seconds. On a single thread the model takes turns with the other searches."""


@dataclass(frozen=True)
class Parameters:
    backend: Backend = parameter("cpsat", "The solver.")


SUPPORTS = features.CREWS


def subsolvers(context: CrewContext, parameters: Parameters) -> list[Subsolver]:
    return [Subsolver(improve(context, parameters.backend, context.budget.threads, is_alone=True))]


def improve(
    context: CrewContext, backend: Backend, threads: int, is_alone: bool, until: float = math.inf
) -> Steps:
    """Ask for a faster plan until there is none. Beside other searches, take ever longer turns.

    It ends once the context's clock has reached `until`.
    """
    takes_turns = not is_alone and context.budget.threads == 1 and math.isinf(until)
    seconds = _FIRST_TURN if takes_turns else math.inf
    if is_alone and not context.is_pure:
        yield from labelled("warm start", beam.first_plan(context.serial))
    try:
        cycle_times = context.bound, min(context.objective, context.ceiling)
        model = CrewModel(Program(lambda: context.stopped), context.crew_line, backend, cycle_times)
    except StoppedError:
        return
    while not context.stopped and (left := until - context.seconds) > 0:
        cutoff, seen = context.objective, list[CrewAssignment]()
        if context.incumbent:
            model.demand_faster_than(cutoff)
            model.period.sequence.suggest(context.incumbent.assignment)
            model.program.clause(model.period.bottleneck_changes(context.incumbent.assignment))

        def found(values: Values, seen: list[CrewAssignment] = seen) -> None:
            seen.append(model.period.sequence.decode(values))
            context.offer(seen[-1])

        def proved(bound: float, cutoff: Fraction = cutoff) -> None:
            proven = cutoff if bound == np.inf else min(model.proven(max(bound, 0)), cutoff)
            context.raise_bound(min(proven, context.objective))

        session = session_for(context, found, proved, seconds=min(seconds, left), threads=threads)
        yield session.solve(model.program, backend).spent
        for plan in seen:
            model.program.clause(model.period.bottleneck_changes(plan))
        if not seen and session.bound == -np.inf and seconds > context.budget.seconds:
            return
        seconds *= 2


def require_order(formulation: str | None) -> None:
    if formulation not in (None, "auto", "order"):
        raise InputError("with --max-parallel the only formulation is order")


def exported(context: CrewContext, formulation: str | None) -> Program:
    require_order(formulation)
    if feature := features.first_unsupported(context.features, SUPPORTS):
        raise InputError(f"a model cannot honour {feature.value}")
    for _ in beam.first_plan(context.serial):
        pass
    cycle_times = Fraction(0), min(context.objective, context.ceiling)
    return CrewModel(Program(), context.crew_line, "highs", cycle_times).program
