"""`--method model` with laps or shares: an integer model on CP-SAT or HiGHS.

A short annealing run first finds a plan, which shrinks the model. It refutes nothing.
"""

import math
from dataclasses import dataclass
from typing import Literal

from exactline.contexts.laps import LapContext
from exactline.heuristics.laps.annealing import annealing
from exactline.models.backends.session import Backend
from exactline.models.laps.model import LapModel
from exactline.models.program import Program, StoppedError
from exactline.problems import features
from exactline.runtime.attribution import labelled
from exactline.runtime.parameters import parameter
from exactline.runtime.scheduler import Steps, Subsolver
from exactline.solvers.line.model import run_model

SUPPORTS = features.ANY_FLOW

_WARM_START_STEPS = 2000
"""The steps for each task of the annealing run before the model."""


@dataclass(frozen=True)
class Parameters:
    backend: Backend = parameter("cpsat", "The solver.")
    formulation: Literal["auto", "order", "station"] = parameter(
        "auto", "order counts the returns, and station gives each task a slot. auto prefers order."
    )
    warm_start: bool = parameter(True, "Whether a short annealing run finds a plan first.")


def subsolvers(context: LapContext, parameters: Parameters) -> list[Subsolver]:
    return [Subsolver(improve(context, parameters, context.budget.threads))]


def improve(
    context: LapContext, parameters: Parameters, threads: int, seconds: float = math.inf
) -> Steps:
    """Look for plans strictly below the incumbent. If there are none, it is optimal."""
    if parameters.warm_start and not context.is_pure:
        annealer = annealing.Annealer(context, annealing.Parameters(), 0)
        steps = _WARM_START_STEPS * len(context.line.tasks)
        yield from labelled("warm start", annealer.run(steps, None, misses=1))
    if context.stopped:
        return
    try:
        program, objectives = (
            Program(lambda: context.stopped),
            (context.bound, context.objective - 1),
        )
        model = LapModel(context, program, objectives, parameters.formulation)
    except StoppedError:
        return
    if start := context.incumbent or context.hint:
        model.suggest(start)
    yield run_model(context, model, parameters.backend, threads, seconds)
