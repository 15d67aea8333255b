"""`--method model`: an integer model on CP-SAT or HiGHS.

A few narrow beams first find a plan, which shrinks the model. They refute nothing, so any proof
beyond the quick bounds is the model's own.
"""

import math
from dataclasses import dataclass

from exactline.bounds.framing import Formulation, build
from exactline.models.backends.session import Backend, session_for, whole
from exactline.models.balance import BalanceModel
from exactline.models.program import StoppedError
from exactline.runtime.balancing import Balancing
from exactline.runtime.parameters import parameter
from exactline.runtime.strands import Steps, Strand
from exactline.search.beam import first_plan


@dataclass(frozen=True)
class Parameters:
    backend: Backend = parameter("cpsat", "The solver.")
    formulation: Formulation = parameter(
        "auto", "The textbook station model, or the compact order model, which auto prefers."
    )
    warm_start: bool = parameter(True, "Whether narrow beams find a plan first.")


def strands(context: Balancing, parameters: Parameters) -> list[Strand]:
    return [Strand(improve(context, parameters, context.budget.threads))]


def improve(
    context: Balancing, parameters: Parameters, threads: int, seconds: float = math.inf
) -> Steps:
    """Look for plans strictly below the best one. If there are none, it is optimal."""
    if parameters.warm_start:
        yield from first_plan(context)
    try:
        model = build(context, parameters.formulation, context.objective - 1)
    except StoppedError:
        return
    if context.best:
        model.suggest(context.best)
    if not context.stopped:
        yield run_model(context, model, parameters.backend, threads, seconds)


def run_model(
    context: Balancing,
    model: BalanceModel,
    backend: Backend,
    threads: int,
    seconds: float = math.inf,
) -> int:
    """Solve a model, report to the context as that goes on, and return the work done."""
    session = session_for(
        context,
        lambda values: context.offer(model.decode(values)),
        lambda bound: context.raise_bound(whole(bound, model.frame.highest)),
        seconds=seconds,
        threads=threads,
    )
    return session.solve(model.program, backend).spent
