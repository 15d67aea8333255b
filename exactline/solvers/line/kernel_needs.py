"""Which kernels `auto` needs for a serial line, by the names of their warm-up runs."""

from exactline.contexts.line import LineContext
from exactline.runtime import compilers
from exactline.runtime.scheduler import Subsolver
from exactline.search.chain import chain
from exactline.solvers.line.auto import PROVABLE_TASKS


def warm_ups_for(context: LineContext) -> list[str]:
    if chain.can_solve(context):
        return ["chain search"]
    found = ["exact search", "beam"]
    return [_annealing(context), *found] if len(context.line.tasks) > PROVABLE_TASKS else found


def defer_annealers(context: LineContext, subsolvers: list[Subsolver]) -> None:
    """Let the annealers that only help a proof wait for their kernels, which take longest to compile."""
    for subsolver in subsolvers:
        if subsolver.ready and subsolver.name.endswith("annealing"):
            compilers.defer(context, subsolver, _annealing(context))


def _annealing(context: LineContext) -> str:
    rules = context.problem
    return (
        "annealing with rules"
        if rules.limits or rules.kept or rules.fewest_working
        else "annealing"
    )
