"""The default method for a serial line: a portfolio of subsolvers on one incumbent and one bound.

Time goes to whichever is gaining. A heuristic loses its share for as long as it finds nothing, so a small
line soon gives all its time to the proof. The larger the line, the more the annealer keeps for good, since
it gains in long runs and a proof is out of reach. Shares are relative to the exact search's 1.
"""

from dataclasses import dataclass

from exactline.bounds.line import columns, lagrangian
from exactline.contexts import techniques
from exactline.contexts.line import LineContext
from exactline.heuristics.line import keeping, windows
from exactline.heuristics.line.annealing import annealing
from exactline.problems import features
from exactline.runtime.attribution import labelled
from exactline.runtime.scheduler import SLICE, Steps, Subsolver
from exactline.search.beam import beam
from exactline.search.chain import chain
from exactline.search.exact import dives, exact
from exactline.search.exact.logbook import LOGBOOKS
from exactline.search.feasibility import ascend, descend, limited
from exactline.search.network import network_for
from exactline.solvers.steps.portfolio import Row, assemble
from exactline.solvers.steps.turns import model_in_turns

SUPPORTS = features.SERIAL_LINE

_MODEL = "exactline.solvers.line.model"
PROVABLE_TASKS, _LARGE_TASKS = 110, 200
"""From the first number of tasks to the second, the time passes from the proof to the annealer."""
_HEAD_START, _HEAD_START_PER_PAIR = 8.0 * SLICE, 2_000
"""The work for which the beams go first, and its growth for each pair of a task and a worker class."""
_PATIENCE = 200 * SLICE
"""After so much work, the gap tells whether a proof is in reach."""
_ORDER_SEARCH_WORK = 4 * SLICE
"""The exact search's first turn under a fixed order of the workers. It grows faster than CP-SAT's."""


@dataclass(frozen=True)
class Parameters(beam.Parameters, exact.Parameters):
    pass


class Run:
    """What the subsolvers share, and what the table needs to know of the run as it goes."""

    def __init__(self, context: LineContext, parameters: Parameters, bound_share: float) -> None:
        self.context, self.parameters, self.network = context, parameters, network_for(context)
        self.bound_share = bound_share
        """If above 0, the caller wants the bound rather than a plan, and the ascent keeps this share."""
        self.threads, self.memory = context.budget.threads, context.budget.memory
        self.beams, self.divers = max(self.threads, 2), (self.threads + 1) // 2
        # The prover's lanes: one for each thread's descent, the ascent, the dives, and the dual ascent.
        self.ascent_lane, self.last_lane = self.threads, self.threads + 1 + self.divers
        self.prover = exact.Prover(
            self.network, parameters, self.last_lane + 1, self.memory // 2, LOGBOOKS.get(context)
        )
        self.has_one_class = self.network.worker_classes == 1
        self.largeness = 0.0
        """From 0 for a line that may be proven to 1. With identical workers, even a large one may be."""
        if not (self.has_one_class or bound_share):
            beyond = (self.network.tasks - PROVABLE_TASKS) / (_LARGE_TASKS - PROVABLE_TASKS)
            self.largeness = min(max(beyond, 0), 1)
        self.head_start = _HEAD_START + _HEAD_START_PER_PAIR * self.network.staff.times.size

    def has_fine_times(self) -> bool:
        """Whether a cycle has over 2,000 ticks, so that the bound creeps up, and the line is still open."""
        return self.context.bound > 2000 and self.context.work > _PATIENCE and not self.bound_share

    def is_stalled(self) -> bool:
        """Whether the times are fine, and the gap is above the 1.2% that such a proof can close."""
        return self.has_fine_times() and 1 - self.context.bound / self.context.objective > 0.012

    def is_out_of_reach(self) -> bool:
        """Whether a proof is hopeless for now: a cap has cut it, it has stalled, or the gap is above 25%."""
        context = self.context
        is_wide = context.work > _PATIENCE and 1 - context.bound / (context.objective + 1) > 0.25
        return any(self.prover.capped[: self.threads]) or is_wide or self.is_stalled()

    def proof_share(self, lane: int) -> float:
        """Give the descent a tenth once a cap rules out a proof, and under a third while it stalls."""
        if self.prover.capped[lane]:
            return 0.1
        return min(max(1 - self.largeness, 0.1), 0.3 if self.is_stalled() else 1)


def _helping_annealer(run: Run, lane: int) -> Steps:
    return annealing.improve(run.context, annealing.Parameters(), lane, is_helper=True)


# Under a non-hereditary feature, the station searches solve the relaxation without it. Their bounds
# hold, and the context turns down those of their plans that break the feature.
_STATION_SEARCH = techniques.EXACT_SEARCH.supports

SEARCHES: tuple[Row[Run], ...] = (
    # The beams go first, from both ends, since the others are slow while the incumbent is poor.
    Row(
        name="beam",
        search=lambda run, lane: beam.improve(
            run.context, run.parameters, lane, run.memory // 3 // run.beams
        ),
        supports=_STATION_SEARCH,
        lanes=lambda run: run.beams,
        share=0.6,
        fades=True,
    ),
    # On a provable line the annealer only helps, and joins late, which spares small lines its set-up.
    Row(
        name="annealing",
        search=_helping_annealer,
        supports=annealing.SUPPORTS,
        used_if=lambda run: run.largeness == 0,
        share=0.6,
        fades=True,
        joins_when=lambda run: run.context.work > 2 * run.head_start,
    ),
    # On a large line it takes most of the time. The first lane gets enough for a thread of its own.
    Row(
        name="annealing",
        search=lambda run, lane: annealing.improve(
            run.context, annealing.Parameters(), lane, run.largeness < 1
        ),
        supports=annealing.SUPPORTS,
        used_if=lambda run: run.largeness > 0,
        lanes=lambda run: run.threads,
        share=lambda run, lane: (0.6 + 8 * run.largeness) * (1.5 if lane == 0 else 1),
    ),
    # The proof: refute the objective just below the incumbent's.
    Row(
        name="exact search",
        search=lambda run, lane: descend(run.context, run.prover, lane),
        supports=_STATION_SEARCH,
        used_if=lambda run: run.largeness < 1,
        lanes=lambda run: run.threads,
        share=Run.proof_share,
        delay=lambda run: run.head_start,
    ),
    # A chain gets here only under a rule that its own search does not know. Its bound still holds.
    Row(
        name="worker prices",
        search=lambda run, _: chain.raise_bound(run.context),
        supports=techniques.WORKER_PRICES.supports,
        used_if=lambda run: chain.has_bound(run.context),
        share=0.5,
        fades=True,
        delay=lambda run: run.head_start,
    ),
    # On a large line, the bound comes from the Lagrangian relaxation at the root.
    Row(
        name="Lagrangian bound",
        search=lambda run, _: lagrangian.dual_ascent(run.context, run.prover, run.ascent_lane),
        supports=techniques.LAGRANGIAN.supports,
        used_if=lambda run: run.largeness > 0,
        share=lambda run, _: max(1.5 * run.largeness, 0.25),
    ),
    # Refuting from below only pays where the proof from above does not end in time.
    Row(
        name="exact search from below",
        search=lambda run, _: ascend(run.context, run.prover, run.ascent_lane),
        supports=_STATION_SEARCH,
        used_if=lambda run: run.largeness == 0,
        share=lambda run, _: run.bound_share or 0.25,
        fades=lambda run: not run.bound_share,
        delay=lambda run: run.head_start,
    ),
    # With fine times the bound gains in small steps for ever, so it must not fade.
    Row(
        name="Lagrangian bound",
        search=lambda run, _: lagrangian.dual_ascent(run.context, run.prover, run.last_lane),
        supports=techniques.LAGRANGIAN.supports,
        used_if=lambda run: run.largeness == 0,
        share=lambda run, _: 1.0 if run.is_stalled() else 0.2,
        joins_when=Run.has_fine_times,
    ),
    # A stalled proof needs a better incumbent first.
    Row(
        name="annealing",
        search=lambda run, _: _helping_annealer(run, 1),
        supports=annealing.SUPPORTS,
        used_if=lambda run: run.largeness == 0,
        share=lambda run, _: 1.5 if run.is_stalled() else 0.01,
        joins_when=Run.is_stalled,
    ),
    # With identical workers, the LP over loads closes gaps that bin-packing bounds leave.
    Row(
        name="column generation",
        search=lambda run, _: columns.raise_bound(run.context),
        supports=techniques.COLUMN_GENERATION.supports,
        used_if=lambda run: run.has_one_class,
        share=0.3,
        fades=True,
        delay=lambda _: 10 * _HEAD_START,
    ),
    # Dives find the last few percent. Their share starts high, because it fades quickly.
    Row(
        name="dives",
        search=lambda run, lane: dives.improve(
            run.context, run.prover, run.ascent_lane + 1 + lane, run.memory // 6 // run.divers
        ),
        supports=_STATION_SEARCH,
        used_if=lambda run: run.largeness < 1 and not run.has_one_class,
        lanes=lambda run: run.divers,
        share=4,
        fades=True,
        delay=lambda run: run.head_start,
    ),
    # Re-solving a few stations pays where no proof is in reach, and after the annealer's last run.
    Row(
        name="windows",
        search=lambda run, lane: windows.improve(run.context, lane),
        supports=windows.SUPPORTS,
        used_if=lambda run: not (run.has_one_class or run.bound_share),
        lanes=lambda run: run.threads,
        share=1,
        fades=lambda run: run.largeness < 1,
        joins_when=lambda run: (
            run.context.progress >= 1 if run.largeness == 1 else run.is_out_of_reach()
        ),
    ),
)
"""The subsolvers that need no integer model."""

PORTFOLIO: tuple[Row[Run], ...] = (
    *SEARCHES,
    # Where the station searches solve only a relaxation, CP-SAT closes the gap.
    Row(
        name="model",
        search=lambda run, _: model_in_turns(_MODEL, run.context),
        supports=features.SERIAL_LINE,
        used_if=lambda run: not run.context.problem.is_hereditary,
        share=1,
        delay=lambda run: min(_HEAD_START, _HEAD_START_PER_PAIR * run.context.line.ticks.size),
    ),
    # With a limit on moves, a beam over the few tasks that may move finds what the others cannot.
    Row(
        name="pinned beam",
        search=lambda run, _: keeping.improve(run.context),
        supports=_STATION_SEARCH,
        used_if=lambda run: run.context.problem.kept,
        share=2,
        fades=True,
    ),
)


def _for_a_chain(context: LineContext) -> list[Subsolver]:
    """Give the chain's own searches. With many similar workers they do not end, so the annealer joins."""
    annealer = Subsolver(
        annealing.improve(context, annealing.Parameters(), 0, is_helper=True),
        share=0.3,
        fades=True,
        ready=lambda: context.work > _PATIENCE,
        name="annealing",
    )
    return [*chain.subsolvers(context), annealer]


def _for_an_order(context: LineContext, parameters: Parameters) -> Steps:
    """Let the exact search and CP-SAT take ever longer turns, where only the tasks are left to assign.

    The search settles a good order at once. A poor one is held back by a few stations. Clause learning
    finds those, and prices, which see the line as a whole, do not.
    """
    yield from labelled("beam", beam.first_plan(context))
    prover = exact.Prover(network_for(context), parameters, 1, context.budget.memory // 2)
    search, turn = labelled("exact search", descend(context, prover, 0)), 1
    model_turns = labelled(
        "model", model_in_turns(_MODEL, context, context.budget.threads, seconds=2.0)
    )
    while not context.stopped:
        yield from limited(search, turn**2 * _ORDER_SEARCH_WORK)
        if not context.stopped:
            yield next(model_turns, 0)
        turn *= 2


def subsolvers(context: LineContext, parameters: Parameters) -> list[Subsolver]:
    if chain.can_solve(context):
        return _for_a_chain(context)
    problem = context.problem
    if problem.fixed_order and problem.is_hereditary and len(context.line.tasks) <= PROVABLE_TASKS:
        return [Subsolver(_for_an_order(context, parameters))]
    return assemble(PORTFOLIO, Run(context, parameters, bound_share=0), context.features)


def for_the_bound(context: LineContext) -> list[Subsolver]:
    """Give the searches with most of the time on the bound. The plans only tell the bound where to stop."""
    if chain.can_solve(context):
        return chain.subsolvers(context)
    return assemble(SEARCHES, Run(context, Parameters(), bound_share=1.5), context.features)
