"""`--method model` with crews: the model with shares, asked for ever faster plans."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

from exactline.contexts.crew_assignment import CrewAssignment
from exactline.contexts.crews import CrewContext
from exactline.contexts.takt import TaktContext
from exactline.models.backends.session import Backend, session_for
from exactline.models.crews.shares import CrewModel, any_plan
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
    formulation: Literal["auto", "order"] = parameter(
        "auto", "With crews there is only the order model.", tuned=False
    )


SUPPORTS = features.CREWS | features.PLACES


def subsolvers(context: CrewContext, parameters: Parameters) -> list[Subsolver]:
    return [Subsolver(improve(context, parameters.backend, context.budget.threads, is_alone=True))]


def improve(
    context: CrewContext, backend: Backend, threads: int, is_alone: bool, until: float = math.inf
) -> Steps:
    """Ask for a faster plan until there is none. Beside other searches, take ever longer turns.

    It ends once the context's clock has reached `until`.
    """
    takes_turns = not is_alone and context.budget.threads == 1 and math.isinf(until)
    if is_alone and not (context.is_pure or context.crew_line.places):
        yield from labelled("warm start", beam.first_plan(context.serial))
    try:
        cycle_times = context.bound, min(context.objective, context.ceiling)
        model = CrewModel(Program(lambda: context.stopped), context.crew_line, backend, cycle_times)
    except StoppedError:
        return

    def offer(values: Values) -> None:
        context.offer(model.decode(values))

    seconds = _FIRST_TURN if takes_turns else math.inf
    yield from descend(context, model, offer, backend, threads, seconds, until)


def first_plan(context: CrewContext | TaktContext) -> Steps:
    """Find any plan at all, or prove that there is none. It gives up once another search has one."""

    def is_over() -> bool:
        return context.stopped or context.incumbent is not None

    try:
        sequence = any_plan(Program(is_over), context.crew_line)
    except (
        StoppedError,
        InputError,
    ):  # A line that is too large for a model has the annealer alone.
        return
    session = session_for(context, lambda values: context.offer(sequence.decode(values)), threads=1)
    session.stopped = is_over
    if not is_over() and session.solve(sequence.program, "cpsat").bound == math.inf:
        context.raise_bound(int(context.ceiling) + 1)  # type: ignore[arg-type]
    yield session.spent


def descend(
    context: CrewContext,
    model: CrewModel,
    offer: Callable[[Values], object],
    backend: Backend,
    threads: int,
    seconds: float = math.inf,
    until: float = math.inf,
) -> Steps:
    """Solve for a plan below the incumbent, again and again. Only a model with none left is a proof.

    The first turn takes at most so many `seconds`, and each further one twice as many.
    """
    while not context.stopped and (left := until - context.seconds) > 0:
        cutoff, seen = context.objective, list[CrewAssignment]()
        if context.incumbent:
            model.demand_faster_than(cutoff)
            model.period.sequence.suggest(context.incumbent.assignment)
            model.cut_off(context.incumbent.assignment)

        def found(values: Values, seen: list[CrewAssignment] = seen) -> None:
            seen.append(model.decode(values))
            offer(values)

        def proved(bound: float, cutoff: Fraction = cutoff) -> None:
            proven = cutoff if bound == math.inf else min(model.proven(max(bound, 0)), cutoff)
            context.raise_bound(min(proven, context.objective))

        session = session_for(context, found, proved, seconds=min(seconds, left), threads=threads)
        yield session.solve(model.program, backend).spent
        for plan in seen:
            model.cut_off(plan)
        # Without a plan, only a longer turn can get further. A solver option may also have ended it.
        if not seen and seconds > context.budget.seconds:
            return
        seconds *= 2
