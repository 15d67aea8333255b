"""The searches that fill the `Curve` of a straight line.

The annealer finds plans for all numbers of moves, `auto` solves the problem without a limit on
moves, and exact methods prove the points from the fewest moves upwards. They take turns in rounds
that grow, so that a small line is done as soon as all of it is proven.
"""

import contextlib
from dataclasses import replace
from fractions import Fraction

from exactline.contexts.crew_assignment import CrewAssignment
from exactline.contexts.crews import TimedAssignment
from exactline.contexts.line import LineContext
from exactline.heuristics.line import keeping
from exactline.models.crews.shares import model_size
from exactline.models.sequence import WorkerSequence
from exactline.problems.checker import check_plan
from exactline.problems.errors import InputError
from exactline.problems.line import Line
from exactline.problems.plan import Plan
from exactline.problems.request import Request
from exactline.runtime import compilers
from exactline.runtime.budget import Budget
from exactline.runtime.context import Context
from exactline.runtime.scheduler import Subsolver, run_alone, run_subsolvers
from exactline.solvers.balancing import job_for, parts_of
from exactline.solvers.crews.auto import may_be_searched
from exactline.solvers.crews.job import CrewJob
from exactline.solvers.line.job import LineJob
from exactline.solvers.rebalancing.base import BaseRebalancer
from exactline.solvers.rebalancing.curve import Curve, Point
from exactline.solvers.rebalancing.sweeping import Sweeper
from exactline.solvers.steps.fallback import await_kernels
from exactline.solvers.steps.methods import Method

_FIRST_WORK_PER_TASK = 300_000
"""The work limit of the first annealing sweep, in search steps for each task."""
_MOST_MODEL_SIZE = 150_000
"""The most constraints of a model. A larger one takes longer to build than a proof may take."""
_MOST_MISSES = 2
"""The number of failed proofs in a row after which the points with more moves are not tried."""
_REBUILT_AT = 0.05, 0.1, 0.17, 0.3
"""The points at which beam search rebuilds the line, as quantiles of the unsettled numbers of moves."""


def _beams(context: LineContext) -> list[Subsolver]:
    return [Subsolver(keeping.improve(context, lane)) for lane in range(context.budget.threads)]


_PINNED_BEAMS = Method("beams", _beams, works_alone=True)


class Rebalancer(BaseRebalancer):
    """Rebalances a straight line with whole tasks, with or without crews."""

    def __init__(self, line: Line, request: Request, budget: Budget) -> None:
        super().__init__(line, request, budget)
        self.crews = CrewJob(line, self.request, budget)
        self.crew_line = crew_line = self.crews.crew_line
        self.tick = crew_line.line.tick
        most_moves = len(crew_line.kept) + len(crew_line.kept_at)
        self.curve = Curve(self._measure, most_moves, crew_line.longest_cycle, budget.fault)
        self.focus: int | None = None
        """A number of moves on which the annealer spends most of its runs, or None to spread them."""
        self._sweepers: list[Sweeper] = []

    def _measure(self, assignment: CrewAssignment) -> Point | None:
        if (timed := self.crew_line.timed(assignment)) is None:
            return None
        return Point(timed.assignment, timed.cycle_time, self.crew_line.moves(timed.assignment))

    def run(self) -> None:
        """Run all rounds. Each step's argument is its share of the budget that is left when it starts."""
        has_places = self.crew_line.places is not None
        serial = [] if has_places else self.crews.serial.warm_ups()
        if warm_ups := compilers.missing(["crew annealing", *serial]):
            self._await_kernels(warm_ups)
        self.first_sweep(0.02 if has_places else 0.1, _FIRST_WORK_PER_TASK * len(self.line.tasks))
        if has_places and not self.curve.plans:  # There is often none, which CP-SAT soon proves.
            self._solve_freely(0.9)
        self._solve_freely(0.04)
        self._prove(0.08)
        self.sweep(0.15)
        self._solve_freely(0.4)
        self._prove(0.8, only_fewest=True)
        self._prove(0.15)
        self.sweep(0.45)
        self._rebuild(0.6)
        self._prove(0.4)
        self.sweep(1)
        self._solve_freely(1)
        if not self.curve.plans and self.curve.is_settled(self.curve.most_moves):
            self.refuted = self.refuted or self.crews

    def _await_kernels(self, warm_ups: list[str]) -> None:
        """Wait for the kernels to compile, while the fallback search looks for a plan with any moves."""
        context = Context[TimedAssignment, Fraction](self.clock.budget, self.curve.no_plan)
        shown = None
        check_stop = self._watching(context)

        def watch() -> None:
            nonlocal shown
            if context.incumbent is not None and context.incumbent is not shown:
                shown = context.incumbent
                self.curve.offer(shown.assignment)
            check_stop()

        started = self.clock.seconds
        await_kernels(context, warm_ups, self.crews.fallback, watch, needs_kernels=True)
        self.clock.give_back(self.clock.seconds - started)
        self._account_for(context)

    def first_sweep(self, share: float, most_work: float) -> None:
        """Enter the quick bounds and the plan that comes with them, and then anneal."""

        def begin() -> None:
            self.crews.quick_bounds()
            self.curve.raise_bound(self.curve.most_moves, self.crews.context.bound)
            if best := self.crews.context.incumbent:
                self.curve.offer(best.assignment)

        run_alone(self.clock, begin)
        self.sweep(share, most_work)

    def sweep(self, share: float, most_work: float = float("inf")) -> None:
        """Anneal on every thread for a `share` of the budget that is left.

        The sweep also ends after `most_work` steps, or after five times that while it has no plan.
        """
        if not self._goes_on:
            return
        context = Context[object, int](self._budget(share), 0)
        context.enough = lambda: context.work > most_work * (1 if self.curve.plans else 5)

        def begin() -> None:
            lanes = range(len(self._sweepers), context.budget.threads)
            self._sweepers += [
                Sweeper(self.curve, self.crew_line, context.random(9000 + n)) for n in lanes
            ]

        run_alone(context, begin)
        subsolvers = [Subsolver(sweeper.run(context, self.focus)) for sweeper in self._sweepers]
        run_subsolvers(context, subsolvers, self._watching(context))
        self._account_for(context)

    def _solve_freely(self, share: float) -> None:
        """Run `auto` without a limit on moves. The lower bound that it finds holds for every limit."""
        if self._goes_on and not self.curve.is_settled(self.curve.most_moves):
            self._solve(
                self.curve.most_moves, self.without_limit_on_moves(), self._budget(share), "auto"
            )

    def _prove(self, share: float, only_fewest: bool = False) -> None:
        """Settle the points of the curve by an exact method, from the fewest moves, where it prunes
        most.

        With `only_fewest`, stop at the first number of moves that already has a plan.
        """
        crew_line = self.crew_line
        tried = set[int]()
        misses = 0
        if crew_line.places:
            method = "model"
            is_in_reach = model_size(crew_line) <= _MOST_MODEL_SIZE // (10 if self.crew > 1 else 1)
        elif self.crew > 1:
            method = "exact"
            is_in_reach = may_be_searched(crew_line) and not crew_line.kept_at
        else:
            method = "model"
            is_in_reach = WorkerSequence.size(crew_line.line) <= _MOST_MODEL_SIZE
        left_after = (1 - share) * self.clock.seconds_left
        while is_in_reach and self._goes_on and misses < _MOST_MISSES:
            moves = next((k for k in self.curve.unsettled() if k not in tried), None)
            if moves is None:
                return
            share_left = 1 - left_after / (self.clock.seconds_left + 1e-9)
            if share_left <= 0:
                return
            if only_fewest and self.curve.within(moves):
                return
            tried.add(moves)
            request = replace(self.request, max_moves=moves)
            with contextlib.suppress(InputError):  # The method cannot honour some rule.
                self._solve(moves, request, self._budget(0.7 * share_left), method)
            misses = 0 if self.curve.is_settled(moves) else misses + 1

    def _rebuild(self, share: float) -> None:
        """Rebuild a serial line by beam search at a few unsettled points of the curve.

        At a point with k moves, all but k tasks are pinned to their workers of today.
        """
        caps = self.curve.unsettled()
        left = self._budget(share)
        if self.crew > 1 or not self.crews.serial.context.problem.kept or not caps:
            return
        chosen = sorted({caps[int(quantile * len(caps))] for quantile in _REBUILT_AT})
        own = replace(
            left, seconds=left.seconds / len(_REBUILT_AT), work=left.work / len(_REBUILT_AT)
        )
        for moves in chosen:
            if self._goes_on:
                self._solve(moves, replace(self.request, max_moves=moves), own, _PINNED_BEAMS)

    def _solve(self, moves: int, request: Request, budget: Budget, method: str | Method) -> None:
        """Run a method from the curve's incumbent and bound for `moves`, and enter what it finds."""
        curve = self.curve
        job = job_for(self.line, request, budget)
        assert isinstance(job, LineJob | CrewJob)
        context = job.context
        bound = curve.bound(moves)
        params = {"warm_start": False} if method == "model" and isinstance(job, LineJob) else None
        chosen = (
            parts_of(job).methods.choose(method, params, job.features)
            if isinstance(method, str)
            else method
        )
        if start := curve.within(moves):
            with contextlib.suppress(InputError):  # Without today's numbers, it may have a gap.
                job.start_from(self.named(start))
        if start is None and (curve.plans or self.crew_line.places):
            # Any plan lowers the fewest moves, and the annealer will be quicker to improve it.
            context.on_change = lambda: context.incumbent and context.stop()
        if isinstance(job, LineJob):
            job.context.raise_bound(int(bound))
        else:
            job.context.raise_bound(bound)
        job.run(chosen, self._watching(context))
        self._account_for(context)
        result = job.result(chosen.name)
        if result.plan:
            curve.offer(self.crews.positions_of(result.plan))
        has_none = result.status == "infeasible"
        curve.raise_bound(moves, curve.no_plan if has_none else Fraction(context.bound))
        if has_none and moves == curve.most_moves:
            self.refuted = job

    def named(self, point: Point) -> Plan:
        stations = self.crews.numbered_in_turn(
            self.crews.named_assignment(point.assignment).stations
        )
        request = replace(self.request, max_moves=point.moves)
        if not (verdict := check_plan(self.line, Plan(stations), request)):
            raise AssertionError(f"a method made a plan that fails the checker: {verdict}")
        return Plan(stations)
