"""The default method with laps or shares: a portfolio on one incumbent and one bound.

Where the laps do not bind, the relaxation's optimum is the answer, and the annealer only has to meet it.
Where they do, CP-SAT finds the paths that need too many. Shares are relative to one annealer's 1.
"""

from dataclasses import dataclass

from exactline.contexts import techniques
from exactline.contexts.laps import LapContext
from exactline.heuristics.laps.annealing import annealing
from exactline.problems import features
from exactline.runtime.scheduler import SLICE, Subsolver
from exactline.search.chain import chain
from exactline.search.u_line import beam as u_beam
from exactline.solvers.laps import relaxation
from exactline.solvers.steps.portfolio import Row, assemble, prefixed
from exactline.solvers.steps.turns import model_in_turns

SUPPORTS = features.ANY_FLOW

_MOST_MODEL_PAIRS = 3000
"""With more pairs of a task and a station, CP-SAT would only take a thread from the annealer."""
_MODEL_DELAY_PER_PAIR = 30_000
"""The work that the annealer does first, for each such pair. A tiny line goes to CP-SAT at once."""


@dataclass(frozen=True)
class Parameters(annealing.Parameters):
    pass


@dataclass(frozen=True)
class Run:
    context: LapContext
    parameters: Parameters

    @property
    def pairs(self) -> int:
        """The pairs of a task and a worker who can do it. Identical workers count as far as needed."""
        context, line = self.context, self.context.line
        if line.identical:
            return (
                len(line.tasks)
                * context.problem.feasibility_problems(
                    min(context.objective, 2 * context.bound), context.widest
                )[0].stations
            )
        return int((line.ticks >= 0).sum())

    @property
    def has_u_search(self) -> bool:
        """Whether the search on the U applies, and knows all the rules."""
        return u_beam.can_search(self.context) and self.context.features <= _PLAIN_U


_PLAIN_U = features.PLAIN | features.OTHER_AIMS | {features.Feature.U_LINE}


PORTFOLIO: tuple[Row[Run], ...] = (
    Row(
        name="search on the U",
        search=lambda run, lane: u_beam.improve(run.context, lane),
        supports=techniques.U_SEARCH.supports,
        used_if=lambda run: u_beam.can_search(run.context),
        lanes=lambda run: run.context.budget.threads,
        share=4,
        fades=lambda run: not run.has_u_search,
    ),
    Row(
        name="annealing",
        search=lambda run, lane: annealing.improve(run.context, run.parameters, lane),
        supports=annealing.SUPPORTS,
        lanes=lambda run: run.context.budget.threads,
        share=lambda run, _: 0.5 if run.has_u_search else 2,
    ),
    Row(
        name="assignment LP",
        search=lambda run, _: relaxation.assignment_lp(run.context),
        supports=techniques.ASSIGNMENT_LP.supports,
        used_if=lambda run: not relaxation.can_search(run.context),
        share=1,
        delay=lambda _: SLICE,
    ),
    Row(
        name="model",
        search=lambda run, _: model_in_turns("exactline.solvers.laps.model", run.context),
        supports=techniques.LAP_SEARCH.supports,
        used_if=lambda run: run.pairs <= _MOST_MODEL_PAIRS,
        share=lambda run, _: 0.3 if run.has_u_search else 1 if run.context.problem.parts > 1 else 2,
        delay=lambda run: _MODEL_DELAY_PER_PAIR * run.pairs,
    ),
)


def _scaled(share: float, subsolver: Subsolver) -> Subsolver:
    own = subsolver.share
    subsolver.share = lambda: share * (own() if callable(own) else own)
    subsolver.spent /= share
    return subsolver


def subsolvers(context: LapContext, parameters: Parameters) -> list[Subsolver]:
    if chain.can_solve(context):
        return chain.subsolvers(context)
    found = assemble(PORTFOLIO, Run(context, parameters), context.features)
    if chain.has_bound(context):
        found += chain.subsolvers(context)
    if relaxation.can_search(context):
        share = 1 if context.problem.parts == 1 else 0.15
        searches = relaxation.subsolvers(context, offers_plans=True)
        found += [_scaled(share, own) for own in prefixed("any laps:", searches)]
    return found
