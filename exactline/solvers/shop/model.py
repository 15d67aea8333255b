"""`schedule --method model`: an integer model on CP-SAT or HiGHS, started from NEHKK1's schedule."""

import math
from dataclasses import dataclass
from typing import Literal

from exactline.bounds.shop import reach
from exactline.contexts.shop import ShopContext
from exactline.heuristics.shop.nehkk1 import nehkk1
from exactline.heuristics.shop.sequencer import MachineRule, Sequencer
from exactline.models.backends.session import Backend, session_for, whole
from exactline.models.program import Program, StoppedError, Values, require_model_size
from exactline.models.shop.base import ShopModel
from exactline.models.shop.circuit import CircuitModel
from exactline.models.shop.precedence import PrecedenceModel
from exactline.problems import features
from exactline.problems.errors import InputError
from exactline.runtime.attribution import credited_to
from exactline.runtime.parameters import parameter
from exactline.runtime.scheduler import Steps, Subsolver


@dataclass(frozen=True)
class Parameters:
    backend: Backend = parameter("cpsat", "The solver.")
    formulation: Literal["auto", "precedence", "circuit"] = parameter(
        "auto", "The thesis's MILP, or circuits for CP-SAT, which auto prefers there."
    )

    def __post_init__(self) -> None:
        if self.backend == "highs" and self.formulation == "circuit":
            raise InputError("the circuit formulation is for CP-SAT; use --formulation=precedence")

    @property
    def circuits(self) -> bool:
        return self.backend == "cpsat" and self.formulation != "precedence"


SUPPORTS = features.HYBRID_SHOP


def subsolvers(context: ShopContext, parameters: Parameters) -> list[Subsolver]:
    require_model_size(size(context, parameters.circuits))

    def steps() -> Steps:
        if not context.is_pure:
            with credited_to("warm start"):
                warm_start(context)
        yield from improve(context, parameters)

    return [Subsolver(steps())]


def size(context: ShopContext, circuits: bool = True) -> int:
    able = (context.arrays.times >= 0).sum(axis=0)
    sequenced = (context.arrays.setup_of >= 0) | (not circuits)
    return int(3 * (able**2)[sequenced].sum() + 5 * able.sum())


def warm_start(context: ShopContext) -> None:
    sequencer = Sequencer(context, MachineRule())
    sequencer.makespan(nehkk1(sequencer))


def build(context: ShopContext, parameters: Parameters) -> ShopModel:
    """Build the model of the schedules between the context's bound and its incumbent."""
    require_model_size(size(context, parameters.circuits))
    heads, _, tails, _ = reach(context.layout)
    kind = CircuitModel if parameters.circuits else PrecedenceModel
    makespans = context.bound, min(context.objective, context.ceiling)
    return kind(Program(lambda: context.stopped), context.layout, heads, tails, makespans)


def improve(
    context: ShopContext,
    parameters: Parameters,
    threads: int | None = None,
    seconds: float = math.inf,
) -> Steps:
    try:
        model = build(context, parameters)
    except StoppedError:
        return
    if context.incumbent:
        model.suggest(context.incumbent)

    def found(values: Values) -> None:
        if timetable := model.decode(values):
            context.offer(timetable)

    def proved(bound: float) -> None:
        context.raise_bound(min(whole(bound, context.ceiling), context.objective))

    session = session_for(context, found, proved, seconds=seconds, threads=threads)
    yield session.solve(model.program, parameters.backend).spent
