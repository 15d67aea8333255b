"""Two questions answered by re-solving: what an absence costs, and which training helps most.

There is a possible training for nearly half of all worker-task pairs. They are tested in groups: if
a whole group of trainings together cannot beat the incumbent, none of them can alone.
"""

import contextlib
import math
import time
from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, Unpack

from exactline.problems.aim import Aim, staff_of
from exactline.problems.errors import InputError
from exactline.problems.keywords import checked_keywords
from exactline.problems.line import Line, changed
from exactline.problems.messages import Message
from exactline.problems.outcomes import RESULT_FORMAT, about, wall_time
from exactline.problems.plan import Plan
from exactline.problems.question_words import plan_question
from exactline.problems.request import Request, TaktOptions
from exactline.problems.result import Result, Status
from exactline.problems.search_settings import BudgetOptions, split_off_search
from exactline.problems.shop import FlowShop
from exactline.problems.times import Number, as_number
from exactline.runtime.budget import Budget, make_budget
from exactline.runtime.context import Context
from exactline.runtime.scheduler import heed_stop
from exactline.solvers.balancing import BalancingJob, job_for, parts_of, with_reason
from exactline.solvers.commands.known_plans import KnownPlans
from exactline.solvers.commands.training import Trainer, Training
from exactline.solvers.crews.job import CrewJob
from exactline.solvers.line.job import LineJob
from exactline.solvers.rebalancing.absence import annealed, quickly_repaired
from exactline.solvers.steps.reporting import Reporter
from exactline.solvers.steps.settling import settled, without_defaults

_LISTED = 3
"""The number of best trainings that the search makes sure of. Worse ones are pruned."""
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


@dataclass(frozen=True)
class Case:
    """The line with one worker absent, or with one trained in a task or on a type of machine."""

    worker: str
    cycle_time: Number | None
    proven: bool
    reason: str | None = None
    task: str | None = None
    time: Number | None = None
    trained_time: Number | None = None
    machine: str | None = None
    meets_takt: bool | None = None
    """Whether a plan keeps the takt. None if there is no takt, or if that was not settled."""
    workers: int | None = None
    """The fewest workers that were found to keep the takt, if there is one."""

    def to_dict(self, keys: Iterable[str]) -> dict[str, Any]:
        values = vars(self) | {"reason": self.reason and Message(self.reason).for_page()}
        return {key: values[key] for key in keys}


@dataclass(frozen=True)
class Advice:
    """What each absence costs, and which trainings help."""

    today: Result[Plan]
    """The least cycle time with everybody there, and the `question` that all cases are about."""
    absences: tuple[Case, ...]
    """A case for each worker's absence, the costliest first."""
    trainings: tuple[Case, ...]
    """The trainings found to shorten the cycle by more than 0.1%, the best first."""
    candidates: int
    """How many trainings are possible."""
    settled: int
    """How many of the possible trainings were solved, or proven not to be among the best."""
    interrupted: bool
    takt: Number | None = None
    workers: int | None = None
    """The fewest workers that were found to keep the takt today."""

    def to_dict(self) -> dict[str, Any]:
        about_takt = () if self.takt is None else ("meets_takt", "workers")
        absent = ("worker", "cycle_time", "proven", "reason", *about_takt)
        trained = ("worker", "cycle_time", "proven", "task", "time", "trained_time", *about_takt)
        figures = self.today.details
        return {
            "format": RESULT_FORMAT,
            **about(self.today.question, self.today.assumptions),
            **wall_time(self.today.wall_seconds),
            "status": self.today.status,
            **({"fault": self.today.fault} if self.today.fault else {}),
            "cycle_time": self.today.objective,
            **{key: figures[key] for key in ("unit", "units_per_hour", "demand") if key in figures},
            **({"takt": self.takt, "workers": self.workers} if about_takt else {}),
            "absences": [case.to_dict(absent) for case in self.absences],
            "trainings": [
                case.to_dict((*trained, "machine") if case.machine else trained)
                for case in self.trainings
            ],
            "candidates": self.candidates,
            "settled": self.settled,
        }


class AdviceOptions(TaktOptions, BudgetOptions, total=False):
    pass


@checked_keywords
def advise(
    line: Line | FlowShop, request: Request | None = None, **options: Unpack[AdviceOptions]
) -> Advice:
    """Find what each worker's absence costs, and which single training shortens the cycle most.

    A training brings a task that a worker cannot do, or does slowly, to the median time of those who
    can do it. Where skills are by type of machine, it does so for all tasks on one type. With a cycle
    time or a demand, each case also says whether that takt is kept, and by how few workers. The time
    limit is for everything together.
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
    adviser = _Adviser(line, make_budget(search), request.max_parallel or 1, takt)
    question = plan_question(line, replace(request, cycle_time=None, demand=None))
    reporter = Reporter(line, request, question, started)
    shown = None if takt is None else as_number(takt)
    today = adviser.solve(line, 0.2)
    if today.plan is None:
        return Advice(
            today=reporter.answered(today),
            absences=(),
            trainings=(),
            candidates=0,
            settled=0,
            interrupted=adviser.clock.interrupted,
            takt=shown,
        )
    workers = adviser.case("", line, today, 0.1).workers
    absences = adviser.absences()
    trainings, candidates, decided = adviser.trainings()
    # A later case may have met a plan that also serves an earlier one.
    today = adviser.improved(today)
    absences = adviser.agreeing(absences, are_absences=True)
    worthwhile = (1 - _LEAST_GAIN) * (today.objective or 0)
    trainings = tuple(case for case in trainings if (case.cycle_time or 0) < worthwhile)
    if fault := adviser.clock.budget.fault.message:
        today = replace(today, status="feasible", bound=0, fault=fault)
        decided = 0
        absences = tuple(map(_unproven, absences))
        trainings = tuple(map(_unproven, trainings))
    leanest = adviser.known.leanest(takt) if takt is not None else None
    return Advice(
        today=reporter.answered(today),
        absences=tuple(
            sorted(absences, key=lambda c: (c.cycle_time is not None, -(c.cycle_time or 0)))
        ),
        trainings=adviser.agreeing(trainings, are_absences=False),
        candidates=candidates,
        settled=decided,
        interrupted=adviser.clock.interrupted,
        takt=shown,
        workers=len(leanest.busy) if leanest else workers,
    )


def _unproven(case: Case) -> Case:
    return replace(case, proven=False, meets_takt=case.meets_takt or None)


class _Adviser:
    """Solves the cases of one advice under one budget, and shares plans and bounds between them."""

    def __init__(self, line: Line, budget: Budget, crew: int, takt: Fraction | None) -> None:
        self.line = line
        self.clock = Context[None, int](budget, 0)
        self.crew = crew
        self.takt = takt
        self.trainer = Trainer(line)
        self.known = KnownPlans(line, crew)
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
        return job_for(line, Request(max_parallel=self.crew, **asked), budget)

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
            below = (math.ceil(to_beat / line.tick) - 1) * line.tick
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
            if best and self.has_time and len(self.present) > 1:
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
        if best is None or len(line.tasks) <= _MOST_TASKS_AFRESH or len(self.present) == 1:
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
                training for training in group if result.plan and self._uses(result.plan, training)
            ]
            first = used if 0 < len(used) < len(group) else group[: len(group) // 2]
            groups.append([training for training in group if training not in first])
            if result.plan:
                groups.appendleft(first)
            else:
                groups.append(first)
        return tuple(found), candidates, settled

    def _uses(self, plan: Plan, training: Training) -> bool:
        """Whether the plan gives the trained worker any of the training's tasks."""
        worker = self.line.workers[training.worker]
        tasks = {self.line.tasks[t] for t in training.tasks}
        return any(worker in s.workers and tasks & set(s.tasks) for s in plan.stations)

    def _trained(self, training: Training, line: Line, result: Result[Plan], share: float) -> Case:
        worker = line.workers[training.worker]
        task = line.tasks[training.tasks[0]]
        case = self.case(worker, line, result, share / 2)
        if training.machine:
            return replace(case, machine=training.machine)
        return replace(
            case, task=task, time=self.line.time(task, worker), trained_time=line.time(task, worker)
        )
