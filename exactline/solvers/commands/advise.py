"""Two questions answered by re-solving: what an absence costs, and which training helps most.

There is a possible training for nearly half of all worker-task pairs. They are tested in groups: if
a whole group of trainings together cannot beat the incumbent, none of them can alone.
"""

import contextlib
import math
import time
from collections import deque
from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction
from typing import Any, Unpack

from exactline.problems.advice import Advice, Case, TrainingPlan
from exactline.problems.aim import Aim, staff_of
from exactline.problems.errors import InputError
from exactline.problems.keywords import checked_keywords
from exactline.problems.line import Line, changed
from exactline.problems.plan import Plan
from exactline.problems.question_words import plan_question
from exactline.problems.request import Request, TaktOptions, flow_of
from exactline.problems.result import Result, Status
from exactline.problems.scarcity import scarce_skill
from exactline.problems.search_settings import BudgetOptions, split_off_search
from exactline.problems.shop import FlowShop
from exactline.problems.times import as_number
from exactline.problems.values import whole_option
from exactline.runtime.budget import Budget, make_budget
from exactline.runtime.context import Context
from exactline.runtime.scheduler import heed_stop
from exactline.solvers.balancing import BalancingJob, job_for, parts_of, with_reason
from exactline.solvers.commands.known_plans import KnownPlans
from exactline.solvers.commands.training import Trainer, Training
from exactline.solvers.commands.training_set import best_set
from exactline.solvers.crews.job import CrewJob
from exactline.solvers.laps.job import LapJob
from exactline.solvers.line.job import LineJob
from exactline.solvers.rebalancing.absence import annealed, quickly_repaired
from exactline.solvers.steps.reporting import Reporter
from exactline.solvers.steps.settling import settled, without_defaults

_LISTED = 3
"""The number of best trainings that the search makes sure of. Worse ones are pruned."""
_MOST_TRAININGS = 1000
_LEAST_GAIN = Fraction(1, 1000)
"""A training that shortens the cycle by less than this share is not worth naming."""
_CREW_STEP = Fraction(1, 10**4)
"""The share by which a plan with crews must be faster to beat a cycle time, since those are fractions."""
_LEAST_SECONDS_PER_PAIR = 5e-6
"""The least seconds for a search, for each pair of a task and a worker. With less it only sets
itself up.
"""
_MOST_TASKS_AFRESH = 100
"""The most tasks of a line on which an absence is solved from scratch, without annealing first."""


class AdviceOptions(TaktOptions, BudgetOptions, total=False):
    pass


@checked_keywords
def advise(
    line: Line | FlowShop,
    request: Request | None = None,
    *,
    trainings: int | None = None,
    **options: Unpack[AdviceOptions],
) -> Advice:
    """Find what each worker's absence costs, and which single training shortens the cycle most.

    A training brings a task that a worker cannot do, or does slowly, to the median time of those who
    can do it. Where skills are by type of machine, it does so for all tasks on one type. With a cycle
    time or a demand, each case also says whether that takt is kept, and by how few workers. The time
    limit is for everything together.

    With a number of `trainings`, half of the time goes to the best set of so many: the `training_plan`.
    """
    search, asked = split_off_search(options)
    started = time.perf_counter()
    if isinstance(line, Line):
        line = changed(line, stations=None, cycle_time=None)
    line, request = settled(line, request, asked, TaktOptions.__annotations__, may_be_several=False)
    if line.identical:
        raise InputError("advice needs times by worker, and this line has one time for each task")
    request = without_defaults(request)
    takt = request.takt(line.unit)
    if trainings is not None:
        trainings = whole_option("trainings", trainings, 1, _MOST_TRAININGS)
        if request.max_parallel:
            raise InputError(
                "--trainings is for one worker at each station; leave out --max-parallel"
            )
    layout = Request(max_parallel=request.max_parallel or 1, **flow_of(request))
    adviser = _Adviser(line, make_budget(search), layout, takt)
    question = plan_question(line, replace(request, cycle_time=None, demand=None))
    reporter = Reporter(line, request, question, started)
    shown = None if takt is None else as_number(takt)
    today = adviser.solve(line, 0.1 if trainings else 0.2)
    training_plan = adviser.training_plan(trainings, today) if trainings else None
    if today.plan is None:
        return Advice(
            today=reporter.answered(today),
            absences=(),
            trainings=(),
            candidates=0,
            settled=0,
            interrupted=adviser.clock.interrupted,
            takt=shown,
            training_plan=training_plan,
        )
    workers = adviser.case("", line, today, 0.1).workers
    absences = adviser.absences()
    singles, candidates, decided = adviser.trainings()
    # A later case may have met a plan that also serves an earlier one.
    today = adviser.improved(today)
    absences = adviser.agreeing(absences, are_absences=True)
    worthwhile = (1 - _LEAST_GAIN) * (today.objective or 0)
    singles = tuple(case for case in singles if (case.cycle_time or 0) < worthwhile)
    if fault := adviser.clock.budget.fault.message:
        today = replace(today, status="feasible", bound=0, fault=fault)
        decided = 0
        absences = tuple(map(_unproven, absences))
        singles = tuple(map(_unproven, singles))
    leanest = adviser.known.leanest(takt) if takt is not None else None
    return Advice(
        today=reporter.answered(today),
        absences=tuple(
            sorted(absences, key=lambda c: (c.cycle_time is not None, -(c.cycle_time or 0)))
        ),
        trainings=adviser.agreeing(singles, are_absences=False),
        candidates=candidates,
        settled=decided,
        interrupted=adviser.clock.interrupted,
        takt=shown,
        workers=len(leanest.busy) if leanest else workers,
        scarce_skill=scarce_skill(line, today.objective or 0),
        training_plan=training_plan,
    )


def _unproven(case: Case) -> Case:
    return replace(case, proven=False, meets_takt=case.meets_takt or None)


class _Adviser:
    """Solves the cases of one advice under one budget, and shares plans and bounds between them."""

    def __init__(self, line: Line, budget: Budget, layout: Request, takt: Fraction | None) -> None:
        self.line = line
        self.clock = Context[None, int](budget, 0)
        self.layout = layout
        """The crews, laps and shares of every case."""
        self.crew = layout.max_parallel or 1
        self.takt = takt
        self.trainer = Trainer(line)
        self.known = KnownPlans(line, layout)
        self.bounds = dict[bool, Any]()
        """The lower bounds with everybody there: on the workers at True, and on the cycle time at
        False.
        """
        self.present = [w for w, name in enumerate(line.workers) if name not in line.rules.absent]

    @property
    def has_time(self) -> bool:
        return self.clock.seconds_left > 0 and not self.clock.interrupted

    def _job(self, line: Line, share: float, **asked: Any) -> BalancingJob:
        budget = replace(self.clock.budget, seconds=share * self.clock.seconds_left)
        return job_for(line, replace(self.layout, **asked), budget)

    def _run(self, job: BalancingJob, explain: bool = False) -> Result[Plan]:
        result = job.solve(parts_of(job).methods.choose("auto"))
        result = with_reason(job, result) if explain else result
        self.clock.interrupted |= job.context.interrupted
        self.known.add(result.plan)
        return result

    def solve(
        self,
        line: Line,
        share: float,
        absent: str | None = None,
        for_takt: bool = False,
        start: Plan | None = None,
    ) -> Result[Plan]:
        """Minimise the cycle time or, with `for_takt`, the workers, starting from the best known plan."""
        takt = self.takt if for_takt else None
        rules = self.line.rules
        job = self._job(line, share, cycle_time=takt)
        known = self.known.fastest(absent) if takt is None else self.known.leanest(takt, absent)
        for plan in filter(None, [known and known.plan, start]):
            with contextlib.suppress(InputError):
                job.start_from(plan.without_loads())
        if isinstance(job, LapJob) and absent and (best := self.known.fastest()):
            job.hint_from(best.plan)
        # An absence makes nothing better, unless it frees the line from a rule.
        if absent and for_takt in self.bounds and not (rules.pin or rules.everyone_works):
            job.context.raise_bound(self.bounds[for_takt])
        result = self._run(job, explain=not for_takt)
        if line is self.line:
            self.bounds[for_takt] = job.context.bound
        return result

    def improved(self, today: Result[Plan]) -> Result[Plan]:
        """Return today's result with the fastest plan that any case has found for today's line."""
        best = self.known.fastest()
        if best is None or best.cycle_time >= (today.objective or 0):
            return today
        status: Status = "optimal" if best.cycle_time <= (today.bound or 0) else "feasible"
        return replace(today, plan=best.plan, objective=best.cycle_time, status=status)

    def agreeing(self, cases: Iterable[Case], are_absences: bool) -> tuple[Case, ...]:
        """Improve each case by the known plans that are feasible for it, so that no two cases disagree."""
        found = []
        for case in cases:
            absent = case.worker if are_absences else None
            best = self.known.fastest(absent)
            if best and (case.cycle_time is None or best.cycle_time < case.cycle_time):
                case = replace(case, cycle_time=best.cycle_time, reason=None)
            if self.takt is not None and (lean := self.known.leanest(self.takt, absent)):
                workers = min(len(lean.busy), case.workers or len(lean.busy))
                case = replace(case, meets_takt=True, workers=workers)
            found.append(case)
        return tuple(found)

    def beat(self, line: Line, share: float, to_beat: Fraction, any_will_do: bool) -> Result[Plan]:
        """Look for a plan with a cycle time below `to_beat`: the fastest, unless `any_will_do`.

        The status is "infeasible" if it is proven that there is none.
        """
        if self.crew == 1:
            tick = line.tick / (self.layout.share or 1)
            below = (math.ceil(to_beat / tick) - 1) * tick
            serial = self._job(line, share, stations=staff_of(line), cycle_time=below)
            if isinstance(serial, LineJob) and not any_will_do:
                serial = serial.varied(serial.context.budget, aim=Aim.CYCLE_TIME)
            return self._run(serial)
        job = self._job(line, share)
        below = to_beat * (1 - _CREW_STEP)
        if any_will_do and isinstance(job, CrewJob):
            job.context.settle_for(below / line.tick)
        result = self._run(job)
        if result.objective is not None and result.objective <= below:
            return result
        is_proven = result.bound is None or result.bound > below
        return replace(result, plan=None, status="infeasible" if is_proven else "unknown")

    def case(self, worker: str, line: Line, result: Result[Plan], share: float) -> Case:
        """Describe a line's least cycle time, and how the line fares against the takt."""
        is_proven = result.status in ("optimal", "infeasible")
        case = Case(worker, cycle_time=result.objective, proven=is_proven, reason=result.reason)
        if self.takt is None:
            return case
        if result.plan is None or (result.objective or 0) > float(self.takt):
            is_missed = result.bound is None or result.bound > float(self.takt)
            return replace(case, meets_takt=False if is_missed else None)
        absent = worker if worker in line.rules.absent else None
        fewest = self.solve(line, share, absent, for_takt=True).plan
        plans = filter(None, [result.plan, fewest])
        counts = (sum(len(s.workers) for s in plan.stations if s.tasks) for plan in plans)
        return replace(case, meets_takt=True, workers=min(counts))

    def absences(self) -> tuple[Case, ...]:
        """Give each absence a figure by repairing the best plan, and then search, the costliest first."""
        workers = [self.line.workers[w] for w in self.present]
        starts = {worker: self._repaired(worker) for worker in workers}
        cycle_times = {worker: plan.cycle_time if plan else None for worker, plan in starts.items()}
        cases = {
            worker: Case(
                worker,
                cycle_time=time,
                proven=False,
                reason="there was no time left" if time is None else None,
            )
            for worker, time in cycle_times.items()
        }
        costliest = sorted(
            workers, key=lambda w: -math.inf if not starts[w] else -(cycle_times[w] or 0)
        )
        searches = 1 if self.takt is None else 2
        least_seconds = _LEAST_SECONDS_PER_PAIR * self.line.ticks.size
        for_trainings = self.clock.seconds_left / 2
        for done, worker in enumerate(costliest):
            left = self.clock.seconds_left - (for_trainings if starts[worker] else 0)
            if not self.has_time or left <= 0:
                break
            seconds = max(left / (len(workers) - done) / searches, min(least_seconds, left))
            share = min(seconds / (self.clock.seconds_left + 1e-9), 1)
            line = self._without(worker)
            start = starts[worker] or self._annealed(line, share)
            cases[worker] = self.case(
                worker, line, self.solve(line, share, worker, start=start), share
            )
        return tuple(cases.values())

    def _without(self, worker: str) -> Line:
        """Give the line with one more absent worker, whose pinned tasks go to whoever can do them."""
        rules = self.line.rules
        pins = tuple(pin for pin in rules.pin if pin[1] != worker)
        return changed(self.line, rules=replace(rules, pin=pins).adding(absent=[worker]))

    def _repaired(self, worker: str) -> Plan | None:
        """Return a quick plan without `worker`: the incumbent if they are idle in it, or its greedy
        repair.
        """
        best = self.known.fastest()
        line = self._without(worker)
        if best and best is self.known.fastest(worker):
            return best.plan
        plan = None
        try:
            if (
                best
                and self.has_time
                and len(self.present) > 1
                and not self.layout.has_laps_or_shares
            ):
                heed_stop()
                plan = quickly_repaired(line, best.plan, self.crew)
        except KeyboardInterrupt:
            self.clock.interrupted = True
        # Without the worker's pins, or with one worker fewer to keep busy, it is no plan for today.
        if plan and line.rules.pin == self.line.rules.pin and not line.rules.everyone_works:
            self.known.add_checked(plan)
        return plan

    def _annealed(self, line: Line, share: float) -> Plan | None:
        """Repair the incumbent by annealing, if the line is too large to be solved from scratch in
        its share.
        """
        best = self.known.fastest()
        is_small = len(line.tasks) <= _MOST_TASKS_AFRESH
        if best is None or is_small or len(self.present) == 1 or self.layout.has_laps_or_shares:
            return None
        budget = replace(self.clock.budget, seconds=share * self.clock.seconds_left)
        plan, is_interrupted = annealed(line, best.plan, self.crew, budget)
        self.clock.interrupted |= is_interrupted
        return plan

    def trainings(self) -> tuple[tuple[Case, ...], int, int]:
        """Find the best trainings by group testing, starting from one group for each worker.

        Returns the trainings that help, the number of possible ones, and the number that were
        settled.
        """
        by_worker = map(self.trainer.trainings_of, self.present)
        groups = deque(filter(None, by_worker))
        found = list[Case]()
        settled = 0
        candidates = sum(map(len, groups))
        while groups and self.has_time:
            group = groups.popleft()
            today = self.known.fastest()
            to_beat = (1 - _LEAST_GAIN) * Fraction(str(today.cycle_time if today else 0))
            if len(found) >= _LISTED:
                to_beat = min(to_beat, Fraction(str(found[_LISTED - 1].cycle_time)))
            if to_beat == 0:
                return tuple(found), candidates, candidates
            share = 1 / min(len(groups) + 2, 12)
            line = self.trainer.after(group)
            result = self.beat(line, share, to_beat, any_will_do=len(group) > 1)
            if result.status == "infeasible" or len(group) == 1:
                if result.status in ("optimal", "infeasible"):
                    settled += len(group)
                if result.plan:
                    found.append(self._trained(group[0], line, result, share))
                found.sort(key=lambda case: case.cycle_time or 0)
                continue
            # The trainings that the group's plan relies on are the likeliest, so they go first.
            used = [
                training
                for training in group
                if result.plan and self.trainer.is_used(training, result.plan)
            ]
            first = used if 0 < len(used) < len(group) else group[: len(group) // 2]
            groups.append([training for training in group if training not in first])
            if result.plan:
                groups.appendleft(first)
            else:
                groups.append(first)
        return tuple(found), candidates, settled

    def training_plan(self, count: int, today: Result[Plan]) -> TrainingPlan:
        budget = replace(self.clock.budget, seconds=0.55 * self.clock.seconds_left)
        found, is_interrupted = best_set(self.trainer, self.layout, count, today.plan, budget)
        self.clock.interrupted |= is_interrupted
        return found

    def _trained(self, training: Training, line: Line, result: Result[Plan], share: float) -> Case:
        case = self.case(line.workers[training.worker], line, result, share / 2)
        return self.trainer.described(training, case)
