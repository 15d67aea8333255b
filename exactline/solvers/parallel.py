"""Balancing with workers side by side. The serial search runs alongside, so it is never beaten."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

from exactline.bounds import counting
from exactline.bounds.crews import cycle_time_bounds
from exactline.heuristics.rotation import annealing, regroup
from exactline.models.backends.session import Backend, session_for
from exactline.models.parallel import ParallelModel
from exactline.models.program import Program, StoppedError, Values
from exactline.models.sequence import WorkerSequence
from exactline.problems.errors import InputError
from exactline.problems.limits import MAX_WORKERS, require_size
from exactline.problems.line import Line, changed
from exactline.problems.plan import Plan, as_plan
from exactline.problems.question import Question, ask, whole_option
from exactline.problems.result import Result
from exactline.problems.times import Number, as_number
from exactline.runtime.budget import Budget
from exactline.runtime.crews import Crewing, as_crewing, station_times
from exactline.runtime.parameters import make_parameters, parameter
from exactline.runtime.staffing import Floor, Shift, Staffing
from exactline.runtime.strands import SLICE, Steps, Strand, run_alone, run_strands
from exactline.search import beam
from exactline.solvers import auto
from exactline.solvers.conflict import explained
from exactline.solvers.job import Job
from exactline.solvers.outcome import NOT_FOUND, Callback, status_of, watcher

_PROVABLE_SIZE = 15_000


@dataclass(frozen=True)
class Parameters:
    backend: Backend = parameter("cpsat", "The solver.")


def staffed(line: Line, question: Question, what: str) -> Line:
    """Give identical workers numbers for names. There are as many as --stations says."""
    everyone = line.identical or question.most_stations >= len(line.workers) - len(
        line.rules.absent
    )
    if question.kind != "2" or not everyone:
        raise InputError(
            f"{what} uses all workers for the least cycle time; drop --cycle-time, and give "
            "--stations only as the number of identical workers"
        )
    if not line.identical:
        return changed(line, stations=None, cycle_time=None)
    require_size(workers=question.most_stations)
    workers = tuple(str(number + 1) for number in range(question.most_stations))
    return changed(
        line,
        workers=workers,
        ticks=np.tile(line.ticks, len(workers)),
        stations=None,
        cycle_time=None,
    )


class CrewJob:
    """The least cycle time with up to `crew` workers at a station."""

    def __init__(
        self,
        line: Line,
        question: Question,
        crew: int,
        budget: Budget,
        what: str = "--max-parallel",
    ) -> None:
        self.problem = f"{'salbp' if line.identical else 'alwabp'}-2-parallel"
        line = staffed(line, question, what)
        self.serial = Job(line, ask(line), budget)
        reduction = self.serial.reduction
        crew = min(whole_option("max-parallel", crew, 1, MAX_WORKERS), len(reduction.line.workers))
        self.reduction = replace(reduction, limits=replace(reduction.limits, max_parallel=crew))
        self.floor = Floor(
            reduction.line, reduction.constraints, crew, np.bincount(reduction.group)
        )
        self.context = Staffing(self.floor, budget)
        self.context.adopt(self.serial.context)
        workers = len(self.floor.line.workers)
        self.serial.context.on_change = lambda: self._learn(workers)

    def _learn(self, workers: int) -> None:
        """Take over the serial plan. Each crew's fastest worker alone would be at most K times slower."""
        serial = self.serial.context
        if serial.best and serial.objective < self.context.objective:
            self.context.offer(as_crewing(serial.best, workers))
        if self.floor.crew == 1 or not self.floor.rules.fewest_working:
            no_plan = serial.bound > serial.ceiling
            self.context.raise_bound(Fraction(serial.bound, 1 if no_plan else self.floor.crew))

    def shift_of(self, plan: Plan, option: str) -> Shift:
        """Take a user's plan."""
        plan, names = (
            self.reduction.accept(plan, option, self.reduction.limits),
            self.floor.line.workers,
        )
        posts = np.full(len(names), len(plan.stations))
        for number, station in enumerate(plan.stations):
            posts[[names.index(worker) for worker in station.workers if worker in names]] = number
        shift = self.floor.shift(Crewing(self.reduction.stations_of(plan.stations), posts))
        if shift is None:
            raise InputError(
                f"the {option} plan is not valid: a station before the last has no worker"
            )
        return shift

    def plan(self, shift: Shift) -> Plan:
        stations, posts = shift.crewing
        crews = [np.flatnonzero(posts == post).tolist() for post in range(posts.max() + 1)]
        return self.reduction.named(stations, crews, station_times(self.floor.line, shift.crewing))

    def in_units(self, ticks: Fraction) -> Number:
        return as_number(ticks * self.floor.line.tick)

    def run(self, method: str, backend: Backend, watch: Callable[[], None] | None = None) -> None:
        context, serial, strands = self.context, self.serial.context, list[Strand]()

        def begin() -> None:
            for _, ticks, _ in cycle_time_bounds(self.floor):
                context.raise_bound(ticks)
            counting.apply_all(serial)
            if not context.stopped:
                strands.extend(self._strands(method, backend))

        run_alone(context, begin)
        run_strands(context, strands, watch)

    def _strands(self, method: str, backend: Backend) -> list[Strand]:
        context, serial, threads = self.context, self.serial.context, self.context.budget.threads
        if method == "model":
            return [Strand(_modelled(self, backend, threads, warm=True))]
        found = (
            auto.strands(serial, auto.Parameters())
            if method == "auto"
            else beam.strands(serial, beam.Parameters())
        )
        if self.floor.crew == 1:
            return found
        later = 20.0 * SLICE
        found += [
            Strand(regroup.improve(context, lane), 0.3 / threads, spent=later)
            for lane in range(threads)
        ]
        if method == "auto":
            found += [
                Strand(annealing.quicken(context, lane), 0.15 / threads, spent=later)
                for lane in range(threads)
            ]
            if WorkerSequence.size(self.floor.line, self.floor.crew) <= _PROVABLE_SIZE:
                found.append(Strand(_modelled(self, backend, 1, warm=False), 2, spent=4 * later))
        return found

    def result(self, method: str) -> Result[Plan]:
        context = self.context
        with context.lock:
            best, bound, status = context.best, context.bound, status_of(context)
        return Result(
            problem=self.problem,
            method=method,
            status=status,
            objective=self.in_units(best.cycle_time) if best else None,
            bound=None if status == "infeasible" else self.in_units(bound),
            seconds=context.seconds,
            plan=self.plan(best) if best else None,
            reason=None
            if best
            else NOT_FOUND
            if status == "unknown"
            else "no plan keeps to the rules",
            interrupted=context.interrupted,
            details={"max_parallel": self.floor.crew},
        )

    def explained(self, result: Result[Any]) -> Result[Any]:
        """Crews cannot do what single workers cannot, so the serial line's reason holds."""
        if result.status != "infeasible" or (
            self.floor.rules.fewest_working and self.floor.crew > 1
        ):
            return result
        return explained(self.serial, result)


def _modelled(job: CrewJob, backend: Backend, threads: int, warm: bool) -> Steps:
    """Ask for a faster plan until there is none. Beside other searches, take ever longer turns."""
    context, seconds = job.context, 1e9 if warm or job.context.budget.threads > 1 else 1.0
    if warm:
        yield from beam.first_plan(job.serial.context)
    try:
        cycle_times = context.bound, min(context.objective, context.ceiling)
        model = ParallelModel(Program(lambda: context.stopped), job.floor, backend, cycle_times)
    except StoppedError:
        return
    while not context.stopped:
        cutoff, seen = context.objective, list[Crewing]()
        if context.best:
            model.demand_faster_than(cutoff)
            model.period.sequence.suggest(context.best.crewing)
            model.program.clause(model.period.bottleneck_changes(context.best.crewing))

        def found(values: Values, seen: list[Crewing] = seen) -> None:
            seen.append(model.period.sequence.decode(values))
            context.offer(seen[-1])

        def proved(bound: float, cutoff: Fraction = cutoff) -> None:
            proven = cutoff if bound == np.inf else min(model.proven(max(bound, 0)), cutoff)
            context.raise_bound(min(proven, context.objective))

        session = session_for(context, found, proved, seconds=seconds, threads=threads)
        yield session.solve(model.program, backend).spent
        for plan in seen:
            model.program.clause(model.period.bottleneck_changes(plan))
        if not seen and session.bound == -np.inf and seconds > context.budget.seconds:
            return
        seconds *= 2


def solve_parallel(
    job: CrewJob,
    method: str,
    params: Mapping[str, object],
    start: Any,
    on_progress: Callback | None,
) -> Result[Plan]:
    if method not in ("auto", "beam", "model"):
        raise InputError(f"method {method} cannot honour --max-parallel; auto, beam and model can")
    if method == "beam" and (
        option := job.floor.rules.beyond_search or ("--backend" * bool(params))
    ):
        raise InputError(f"method beam cannot honour {option}; --method auto can")
    backend = make_parameters(Parameters, params, f"{method} with --max-parallel").backend
    if start is not None:
        job.context.offer(job.shift_of(as_plan(start), "--start").crewing)
    watch = watcher(job.context, lambda: job.result(method), on_progress)
    job.run(method, backend, watch)
    watch()
    return job.explained(job.result(method))


def parallel_bounds(job: CrewJob) -> Iterator[tuple[str, Number | None, float, str]]:
    """Give each bound's name, value, seconds and reason."""
    context, before = job.context, 0.0
    for name, ticks, reason in cycle_time_bounds(job.floor):
        yield (
            name,
            job.in_units(ticks) if ticks <= context.ceiling else None,
            context.seconds - before,
            reason,
        )
        before = context.seconds
    job.run("auto", "cpsat")
    value = job.in_units(context.bound) if context.bound <= context.ceiling else None
    yield (
        "exact search",
        value,
        context.seconds - before,
        "the searches have refuted everything lower",
    )


def exported_parallel_program(job: CrewJob) -> Program:
    for _ in beam.first_plan(job.serial.context):
        pass
    cycle_times = Fraction(0), min(job.context.objective, job.context.ceiling)
    return ParallelModel(Program(), job.floor, "highs", cycle_times).program
