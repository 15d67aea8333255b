"""The default method with crews: a portfolio that includes the serial line's."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial

from exactline.bounds.stations import ascent as station_ascent
from exactline.contexts import techniques
from exactline.contexts.crews import CrewContext, CrewLine
from exactline.contexts.takt import TaktContext
from exactline.heuristics.crews import matheuristic
from exactline.heuristics.crews.annealing import annealing
from exactline.heuristics.crews.partition import StationPool
from exactline.models.crews.shares import model_size
from exactline.models.sequence import WorkerSequence
from exactline.problems import features
from exactline.runtime.scheduler import SLICE, Steps, Subsolver
from exactline.search.crews.exact import CrewProver, size_of
from exactline.solvers.crews import exact, model
from exactline.solvers.crews.beam import HEAD_START, regrouping
from exactline.solvers.line import auto as line_auto
from exactline.solvers.steps.portfolio import Row, assemble, prefixed

SUPPORTS = features.CREWS | features.TODAYS_CREWS | features.PLACES

_PROVABLE_SIZE = 15_000
"""A model with more constraints proves nothing in the time, and would only take a thread."""
_MOST_PLACED_SIZE = 50_000
"""The same where places are kept, which makes the model far easier."""
_SEARCHABLE_PAIRS = 300_000
"""With more pairs of a crew and a task, one subgradient step would hold a thread for seconds."""
_PROOF_TASKS = 80
"""On a line with more tasks, the exact search leaves ever more of the time to the heuristics."""


@dataclass(frozen=True)
class Parameters(model.Parameters, exact.Parameters):
    pass


def may_be_searched(crew_line: CrewLine) -> bool:
    return size_of(crew_line) <= _SEARCHABLE_PAIRS


def _suits_station_search(crew_line: CrewLine) -> bool:
    """Whether the line may be proven, and has over three tasks a worker, where beams beat annealing."""
    tasks, workers = crew_line.line.ticks.shape
    return 3 * workers < tasks <= _PROOF_TASKS and may_be_searched(crew_line)


class Run:
    """What the subsolvers share, for the least cycle time or for a takt."""

    def __init__(self, context: CrewContext | TaktContext, parameters: Parameters) -> None:
        self.context, self.parameters, self.crew_line = context, parameters, context.crew_line
        self.threads, self.pool = context.budget.threads, StationPool(context)
        line = self.crew_line.line
        self.may_be_searched = may_be_searched(self.crew_line)
        self.suits_station_search = _suits_station_search(self.crew_line)
        self.is_provable = self.may_be_searched and len(line.tasks) <= _PROOF_TASKS
        self.head_start = min(HEAD_START, 20_000 * line.ticks.size)
        """The work for which the serial searches go first. On a tiny line it is short."""
        self.proof_share = min(_PROOF_TASKS / len(line.tasks), 1)

    def needs_model(self) -> bool:
        """Whether the line is small, and has rules that the exact search's bound does not see."""
        crew_line = self.crew_line
        is_small = WorkerSequence.size(crew_line.line, crew_line.crew) <= _PROVABLE_SIZE
        return is_small and bool(
            crew_line.problem.has_rules or crew_line.kept or not self.may_be_searched
        )

    def annealing_delay(self) -> float:
        return self.head_start if self.is_provable else 0


class _CycleTimeRun(Run):
    context: CrewContext

    @cached_property
    def prover(self) -> CrewProver:
        return exact.make_prover(
            self.crew_line, self.parameters, self.threads + 1, self.context.budget.memory // 3
        )

    def has_narrow_gap(self) -> bool:
        """Whether the gap is within the 8% that the search from above can close in time."""
        return self.context.bound >= (1 - 0.08) * self.context.objective


ANNEALERS: tuple[Row[Run], ...] = (
    # Where beams find the better plans, the annealer only helps.
    Row(
        name="annealing",
        search=lambda run, _: annealing.improve(run.context, annealing.Parameters(), 0),
        supports=annealing.SUPPORTS,
        used_if=lambda run: run.suits_station_search,
        share=0.15,
        delay=lambda _: 2 * HEAD_START,
    ),
    # Elsewhere it takes most of the time, with set partitioning over the stations that it has met.
    Row(
        name="matheuristic",
        search=lambda run, lane: matheuristic.improve(run.pool, matheuristic.Parameters(), lane),
        supports=matheuristic.SUPPORTS,
        used_if=lambda run: not run.suits_station_search,
        lanes=lambda run: run.threads,
        share=3,
        fades=lambda run: run.is_provable,
        delay=Run.annealing_delay,
    ),
    # A tenth of that never fades, since a long run may still gain on a line that stays open.
    Row(
        name="matheuristic",
        search=lambda run, _: matheuristic.improve(
            run.pool, matheuristic.Parameters(), run.threads
        ),
        supports=matheuristic.SUPPORTS,
        used_if=lambda run: run.is_provable and not run.suits_station_search,
        share=0.3,
        delay=Run.annealing_delay,
    ),
)
"""These serve a takt too."""

_PROVERS: tuple[Row[_CycleTimeRun], ...] = (
    # With short loads, column generation over stations gives the best bound.
    Row(
        name="column generation",
        search=lambda run, _: station_ascent.raise_bound(run.context),
        supports=techniques.CREW_COLUMN_GENERATION.supports,
        used_if=lambda run: (
            not run.suits_station_search and station_ascent.applies_to(run.crew_line)
        ),
        share=1.5,
        delay=lambda _: HEAD_START,
        assists=True,
    ),
    # With long loads, the search from above gets nearly all of the time once it can close the gap.
    Row(
        name="exact search",
        search=lambda run, lane: exact.descend(run.context, run.prover, lane),
        supports=exact.SUPPORTS,
        used_if=lambda run: run.suits_station_search,
        lanes=lambda run: run.threads,
        share=lambda run, _: 4 if run.has_narrow_gap() else 0.2,
        delay=lambda run: run.head_start,
    ),
    Row(
        name="exact search from below",
        search=lambda run, _: exact.ascend(run.context, run.prover, run.threads),
        supports=exact.SUPPORTS,
        used_if=lambda run: run.suits_station_search,
        share=lambda run, _: 0.5 if run.has_narrow_gap() else 1,
        delay=lambda run: run.head_start + SLICE,
    ),
    # Otherwise the search from above fades, since the bound reaches the incumbent in the end anyway.
    Row(
        name="exact search",
        search=lambda run, lane: exact.descend(run.context, run.prover, lane),
        supports=exact.SUPPORTS,
        used_if=lambda run: run.may_be_searched and not run.suits_station_search,
        lanes=lambda run: run.threads,
        share=lambda run, _: run.proof_share,
        fades=True,
        delay=lambda run: run.head_start,
    ),
    Row(
        name="exact search from below",
        search=lambda run, _: exact.ascend(run.context, run.prover, run.threads),
        supports=exact.SUPPORTS,
        used_if=lambda run: run.may_be_searched and not run.suits_station_search,
        share=lambda run, _: run.proof_share,
        delay=lambda run: run.head_start + SLICE,
    ),
    # CP-SAT is slow to start, so it joins last.
    Row(
        name="model",
        search=lambda run, _: model.improve(run.context, run.parameters.backend, 1, is_alone=False),
        supports=model.SUPPORTS,
        used_if=Run.needs_model,
        share=2,
        delay=lambda _: 4 * HEAD_START,
    ),
)


def subsolvers(context: CrewContext, parameters: Parameters) -> list[Subsolver]:
    if context.crew_line.places:
        return in_places(
            context, lambda: model.improve(context, parameters.backend, 1, is_alone=False)
        )
    found = serial_searches(context)
    if context.crew_line.crew == 1 and context.crew_line.today is None:
        return found
    run = _CycleTimeRun(context, parameters)
    return (
        found
        + assemble(ANNEALERS, run, context.features)
        + assemble(_PROVERS, run, context.features)
    )


def in_places(context: CrewContext | TaktContext, prove: Callable[[], Steps]) -> list[Subsolver]:
    """Give the searches that keep everybody at their station: the annealer, and CP-SAT beside it."""

    def by_model() -> Steps:
        yield from model.first_plan(context)
        if model_size(context.crew_line) <= _MOST_PLACED_SIZE and not context.stopped:
            yield from prove()

    annealers = annealing.subsolvers(context, annealing.Parameters())
    for annealer in annealers:
        annealer.name = "annealing"
    head_start = min(SLICE, 2000 * context.crew_line.line.ticks.size)
    return [*annealers, Subsolver(by_model(), spent=head_start, name="model")]


def serial_searches(context: CrewContext) -> list[Subsolver]:
    """List the serial line's portfolio, and the beams that form crews from its plans."""
    serial = prefixed("serial", line_auto.subsolvers(context.serial, line_auto.Parameters()))
    found = serial + regrouping(context)
    if context.crew_line.crew > 1 and not _suits_station_search(context.crew_line):
        for subsolver in found:
            subsolver.share = partial(_beside_the_annealers, context, subsolver.share)
    return found


def _beside_the_annealers(context: CrewContext, share: float | Callable[[], float]) -> float:
    """Halve a serial search's share, and all but end it once crews are 5% faster than its plan."""
    is_beaten = context.incumbent and context.objective < 0.95 * context.serial.objective
    return (share() if callable(share) else share) * (0.02 if is_beaten else 0.5)
