"""`--method model`: an integer model on CP-SAT or HiGHS.

A few narrow beams first find a plan, which shrinks the model. They refute nothing, so any proof
beyond the quick bounds is the model's own.
"""

import math
from dataclasses import dataclass

from exactline.contexts.line import LineContext
from exactline.models.backends.session import Backend, session_for, whole
from exactline.models.line import moreira
from exactline.models.line.base import LineModel
from exactline.models.line.build import Formulation, build_line_model
from exactline.models.program import StoppedError
from exactline.problems import features
from exactline.problems.features import Feature, Features
from exactline.runtime.attribution import labelled
from exactline.runtime.parameters import parameter
from exactline.runtime.scheduler import Steps, Subsolver
from exactline.search.beam.beam import first_plan

_MOST_LP_PAIRS = 10_000
"""Beyond so many pairs of a task and a worker, the model's LP takes longer than it is worth."""


@dataclass(frozen=True)
class Parameters:
    backend: Backend = parameter("cpsat", "The solver.")
    formulation: Formulation = parameter(
        "auto", "Our order or station model, or Moreira's as published. auto prefers order."
    )
    warm_start: bool = parameter(True, "Whether narrow beams find a plan first.")


SUPPORTS = features.SERIAL_LINE


def supports(parameters: Parameters) -> Features:
    """The published model has no rules, and a margin is a square root, which a linear model cannot hold."""
    if parameters.formulation == "moreira":
        return moreira.SUPPORTS
    return SUPPORTS - {Feature.ON_TIME} if parameters.backend == "highs" else SUPPORTS


def subsolvers(context: LineContext, parameters: Parameters) -> list[Subsolver]:
    return [Subsolver(improve(context, parameters, context.budget.threads))]


def improve(
    context: LineContext, parameters: Parameters, threads: int, seconds: float = math.inf
) -> Steps:
    """Look for plans strictly below the best one. If there are none, it is optimal."""
    if parameters.warm_start and not context.is_pure:
        yield from labelled("warm start", first_plan(context))
    try:
        model = build_line_model(context, parameters.formulation, context.objective - 1)
    except StoppedError:
        return
    if context.problem.fixed_order and threads > 1:
        # Its LP is tight, and worth a thread beside the search without one.
        model.program.lp_level = 2
    if context.incumbent:
        model.suggest(context.incumbent)
    if not context.stopped:
        yield run_model(context, model, parameters.backend, threads, seconds)


def run_model(
    context: LineContext,
    model: LineModel,
    backend: Backend,
    threads: int,
    seconds: float = math.inf,
) -> int:
    """Solve a model, report to the context as that goes on, and return the work done."""
    session = session_for(
        context,
        lambda values: context.offer(model.decode(values)),
        lambda bound: context.raise_bound(whole(bound, model.highest)),
        seconds=seconds,
        threads=threads,
    )
    return session.solve(model.program, backend).spent


def relax(context: LineContext) -> None:
    """Raise the bound to the LP value of the model."""
    line, highest = context.line, context.ceiling
    if (
        len(line.tasks) * (context.stations if line.identical else len(line.workers))
        > _MOST_LP_PAIRS
    ):
        return
    try:
        program = build_line_model(context, "auto", highest, sketch=True).program
    except StoppedError:
        return
    session = session_for(context, threads=1)
    session.relax = True
    if session.solve(program, "highs").bound > -math.inf:
        context.raise_bound(whole(session.bound, highest))
