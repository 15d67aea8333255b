"""The lower bounds that run beside a named method, unless it is pure.

They are the Lagrangian bound and then the exact search, from below. That search also finds plans, which
must not pass for the method's. So it works on a context of its own, and only its bounds come back.
"""

from exactline.bounds.line import lagrangian
from exactline.contexts import techniques
from exactline.contexts.line import LineContext
from exactline.models.backends.session import WORK_PER_SECOND
from exactline.runtime.scheduler import SLICE, Steps, Subsolver
from exactline.search.chain import chain

_BOUND_SHARE = 0.15
"""The bounds' share of the whole budget. More raises the bound a little, at the method's cost."""


def bounds_beside(context: LineContext, methods_share: float) -> list[Subsolver]:
    if not techniques.LAGRANGIAN.holds_for(context.features):
        return []
    share = _BOUND_SHARE * methods_share or 1
    steps = _raise_bound(context)
    return [Subsolver(steps, share, spent=SLICE / share, assists=True, name="Lagrangian bound")]


def _raise_bound(context: LineContext) -> Steps:
    """Raise the bound until its share is spent, also where the method leaves a thread free."""
    budget, own = context.budget, LineContext(context.problem, context.budget)
    work_left = _BOUND_SHARE * min(budget.seconds * budget.threads * WORK_PER_SECOND, budget.work)

    def catch_up() -> None:
        with context.lock:
            incumbent, objective, bound = context.incumbent, context.objective, context.bound
        if incumbent is not None:
            own.keep(incumbent, objective)
        own.raise_bound(bound)

    context.adopt(own)
    catch_up()
    own.on_change = lambda: context.raise_bound(own.bound)
    if chain.has_bound(context):
        steps = chain.raise_bound(own)
    else:
        steps = lagrangian.dual_ascent(own, lagrangian.prover_for(context))
    for work in steps:
        yield work
        work_left -= work
        if work_left < 0:
            return
        catch_up()
