"""The price bound at the root of the exact search, on a line of any size.

It is the relaxation that column generation solves, but it needs no LP: the prices start from the
assignment LP's duals and take subgradient steps, which carry over from one trial to the next.
"""

from exactline.bounds.line import counting, relaxations
from exactline.contexts.line import LineContext
from exactline.contexts.problem import FeasibilityProblem
from exactline.runtime.scheduler import Steps
from exactline.search.exact import exact
from exactline.search.exact.descent import Effort
from exactline.search.exact.logbook import LOGBOOKS
from exactline.search.feasibility import SETUP_WORK, NoPlan, Search, attempt
from exactline.search.network import network_for

_FIRST_ROUNDS, _MOST_ROUNDS = 4, 32
"""Price steps for one trial. They double when short strides fail, until branching gains more."""
_FIRST_STRIDE, _SHORT_STRIDE = 8, 100
"""As 1 / this of the bound."""
_MEMORY = 50_000_000


def dual_ascent(context: LineContext, prover: exact.Prover | None = None, lane: int = 0) -> Steps:
    """Raise the bound at the root, and then by branching."""
    prover = prover or prover_for(context)
    yield from at_the_root(context, prover, lane)
    yield from exact.ascend(context, prover, lane)


def prover_for(context: LineContext) -> exact.Prover:
    return exact.Prover(
        network_for(context),
        exact.Parameters(),
        1,
        min(_MEMORY, context.budget.memory),
        LOGBOOKS.get(context),
    )


def at_the_root(context: LineContext, shared: exact.Prover | None = None, lane: int = 0) -> Steps:
    """Raise the bound by the assignment LP, and then by better prices."""
    network, prover = network_for(context), shared or prover_for(context)
    if network.worker_classes == 1 or context.stopped:
        return
    counting.apply(context, relaxations.weighted_work)
    prover.root_prices[lane] = relaxations.task_prices(network)
    yield relaxations.work_of(network)

    def search(feasibility: FeasibilityProblem) -> Search:
        effort = Effort(rounds, 1, 1, depth_first=True)
        is_alive = yield from prover.prepare(feasibility, lane, effort, context.stop_flag)
        return NoPlan.GAVE_UP if is_alive else NoPlan.REFUTED

    rounds, stride = _FIRST_ROUNDS, context.bound // _FIRST_STRIDE
    while rounds <= _MOST_ROUNDS and not context.stopped:
        stride = min(stride, (context.objective - context.bound) // 2)
        target = context.bound + stride
        for feasibility in context.feasibility_problems(target):
            yield from attempt(context, feasibility, search(feasibility))
        if context.bound > target:
            stride += stride // 2 + 1
        else:
            rounds, stride = (
                rounds * (2 if stride <= context.bound // _SHORT_STRIDE else 1),
                stride // 3,
            )
        yield SETUP_WORK
