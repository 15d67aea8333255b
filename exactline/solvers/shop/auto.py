"""The default method for flow shops: searches over one order of the jobs, then CP-SAT.

CP-SAT can leave the space of one order, and can prove. It takes over a small shop at once. On a
larger one it gets a thread once the searches have had most of the time.
"""

import math
from dataclasses import dataclass, replace

from exactline.contexts.shop import ShopContext
from exactline.heuristics.shop import ils, justification, pfe
from exactline.heuristics.shop.nehkk1 import nehkk1
from exactline.heuristics.shop.sequencer import Sequencer
from exactline.problems import features
from exactline.runtime.attribution import labelled
from exactline.runtime.parameters import parameter
from exactline.runtime.scheduler import Steps, Subsolver
from exactline.solvers.shop import model

_SMALL_JOBS = 12
_INSERTION_WORK = 10**9
"""Beyond this, building an order by insertion would take seconds that a search uses better."""
_USEFUL_PAIRS = 600
_USEFUL_SIZE = 60_000


@dataclass(frozen=True)
class Parameters:
    temperature: float = parameter(
        0.6, "The ILS's, in tenths of an operation's mean time.", 0, 1000
    )
    strength: int = parameter(6, "The jobs that the ILS reinserts at once.", 1, 1000)
    search_share: float = parameter(0.7, "The share of the time before CP-SAT joins.", 0, 1)


SUPPORTS = features.HYBRID_SHOP


def subsolvers(context: ShopContext, parameters: Parameters) -> list[Subsolver]:
    tuned = ils.Parameters(
        acceptance="annealing", temperature=parameters.temperature, strength=parameters.strength
    )
    if len(context.arrays.times) <= _SMALL_JOBS:
        return [Subsolver(_small(context, tuned), name="ils")]
    found = [
        Subsolver(_search(context, tuned, lane), name="ils")
        for lane in range(context.budget.threads)
    ]
    if model.size(context) <= _USEFUL_SIZE and context.arrays.times.size <= _USEFUL_PAIRS:
        steps = model.improve(context, model.Parameters(), 1)
        found.append(
            Subsolver(
                steps,
                name="model",
                ready=lambda: context.seconds > parameters.search_share * context.budget.seconds,
            )
        )
    return found


def _small(context: ShopContext, tuned: ils.Parameters) -> Steps:
    yield from ils.ils(Sequencer(context, tuned), replace(tuned, iterations=300))
    yield from labelled("model", model.improve(context, model.Parameters()))


def _search(context: ShopContext, tuned: ils.Parameters, lane: int) -> Steps:
    arrays, sequencer = context.arrays, Sequencer(context, tuned, lane)
    starts = [pfe.fitted(sequencer)]
    sequencer.makespan(starts[0])
    single = len(arrays.release) == len(arrays.loose)
    if single or arrays.times.size * sequencer.jobs**2 < _INSERTION_WORK:
        starts += [nehkk1(sequencer), sequencer.insert(starts[0], math.ceil(0.75 * sequencer.jobs))]
    start = min(starts, key=sequencer.makespan)
    if not single and justification.applies(arrays):
        yield from justification.anneal(sequencer)
    # With parallel machines an insertion costs far more, so each iteration must do less.
    yield from ils.ils(
        sequencer, tuned if single else replace(tuned, strength=min(tuned.strength, 3)), start
    )
