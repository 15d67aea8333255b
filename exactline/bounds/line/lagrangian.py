"""The Lagrangian bound at the root of the exact search, on a line of any size.

It is the relaxation that column generation solves, but it needs no LP. Subgradient optimisation
starts from the assignment LP's duals, or on a deep graph from a chain's prices. They carry over from
one feasibility problem to the next.
"""

from exactline.bounds.line import counting, relaxations
from exactline.contexts import techniques
from exactline.contexts.line import LineContext
from exactline.contexts.problem import FeasibilityProblem
from exactline.runtime.scheduler import Steps
from exactline.search.chain import deep
from exactline.search.exact import exact
from exactline.search.exact.descent import Effort
from exactline.search.exact.logbook import LOGBOOKS
from exactline.search.feasibility import SETUP_WORK, NoPlan, Search, ascend, attempt
from exactline.search.network import network_for

_FIRST_ROUNDS, _MOST_ROUNDS = 4, 32
"""The first and the most rounds of subgradient optimisation for one feasibility problem.

They double when a short stride fails. Beyond the most, branching gains more.
"""
_FIRST_STRIDE = 8
"""The first target is bound / this above the bound."""
_SHORT_STRIDE = 100
"""A stride is short at bound / this. After a failure there, more rounds help most."""
_LP_SHARE = 0.15
"""On a deep graph, the weight of the LP's duals in the first prices. Most of the others are 0."""
_MEMORY = 50_000_000
"""The bytes for a prover that only raises the bound. Its searches are short, so it needs few."""


def dual_ascent(context: LineContext, prover: exact.Prover | None = None, lane: int = 0) -> Steps:
    """Raise the bound at the root, and then by branching."""
    prover = prover or prover_for(context)
    yield from at_the_root(context, prover, lane)
    yield from ascend(context, prover, lane)


def prover_for(context: LineContext) -> exact.Prover:
    return exact.Prover(
        network_for(context),
        exact.Parameters(),
        lanes=1,
        memory=min(_MEMORY, context.budget.memory),
        logbook=LOGBOOKS.get(context),
    )


def at_the_root(context: LineContext, shared: exact.Prover | None = None, lane: int = 0) -> Steps:
    """Raise the bound by the assignment LP, and then by subgradient optimisation."""
    network = network_for(context)
    prover = shared or prover_for(context)
    if network.worker_classes == 1 or context.stopped:
        return
    if techniques.ASSIGNMENT_LP.holds_for(context.features):
        counting.apply(context, relaxations.weighted_work)
    if not techniques.LAGRANGIAN.holds_for(context.features):
        return
    prover.root_prices[lane] = relaxations.task_prices(network)
    yield relaxations.work_of(network)
    if (
        deep.is_deep(context)
        and (along_the_order := (yield from deep.task_prices(context))) is not None
    ):
        prices = prover.root_prices[lane]
        prices[:] = _LP_SHARE * prices + (1 - _LP_SHARE) * prices.sum() * along_the_order

    def search(feasibility: FeasibilityProblem) -> Search:
        effort = Effort(root_rounds=rounds, steps=1, children=1, depth_first=True)
        descent = yield from prover.prepare(feasibility, lane, effort, context.stop_flag)
        return NoPlan.REFUTED if descent is None else NoPlan.GAVE_UP

    rounds = _FIRST_ROUNDS
    stride = context.bound // _FIRST_STRIDE
    while rounds <= _MOST_ROUNDS and not context.stopped:
        stride = min(stride, (context.objective - context.bound) // 2)
        target = context.bound + stride
        for feasibility in context.feasibility_problems(target):
            yield from attempt(context, feasibility, search(feasibility))
        if context.bound > target:
            stride += stride // 2 + 1
        else:
            if stride <= context.bound // _SHORT_STRIDE:
                rounds *= 2
            stride //= 3
        yield SETUP_WORK
