"""Lower bounds, each by name."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Unpack

from exactline.bounds import columns, counting, relaxations
from exactline.problems.line import Line, with_rules
from exactline.problems.question import CycleTime, Stations, ask
from exactline.problems.result import RESULT_FORMAT
from exactline.problems.rules import RuleOptions
from exactline.problems.times import Number
from exactline.runtime.balancing import Balancing
from exactline.runtime.budget import make_budget
from exactline.runtime.strands import Strand, run_alone, run_strands
from exactline.solvers import auto
from exactline.solvers.job import Job


@dataclass(frozen=True)
class Bound:
    name: str
    value: Number | None
    """None if it proves that there is no plan."""
    seconds: float
    reason: str


@dataclass(frozen=True)
class Bounds:
    """Every bound that was reached in the time."""

    problem: str
    entries: tuple[Bound, ...]
    seconds: float
    interrupted: bool = False

    @property
    def bounds(self) -> dict[str, Number | None]:
        return {entry.name: entry.value for entry in self.entries}

    @property
    def bound(self) -> Number | None:
        """The best of them. None means that there is provably no plan."""
        values = list(self.bounds.values())
        return None if None in values else max(filter(None, values), default=0)

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": RESULT_FORMAT,
            "problem": self.problem,
            **({"status": "infeasible"} if self.bound is None else {}),
            "bound": self.bound,
            "bounds": self.bounds,
            "seconds": round(self.seconds, 4),
            "details": [
                vars(entry) | {"seconds": round(entry.seconds, 4)} for entry in self.entries
            ],
        }


def _test(test: counting.Test) -> Callable[[Balancing], None]:
    return lambda context: run_alone(context, partial(counting.apply, context, test))


def _model_lp(context: Balancing) -> None:
    run_alone(context, lambda: relaxations.model_lp(context, context.ceiling))


def _columns(context: Balancing) -> None:
    run_alone(context, partial(counting.apply_all, context))
    run_strands(context, [Strand(columns.climb(context))])


def _search(context: Balancing) -> None:
    """Climb from below, and let the other searches find the plan that tells where to stop."""
    strands: list[Strand] = []
    run_alone(
        context, lambda: strands.extend(auto.searches(context, auto.Parameters(), ascent=1.5))
    )
    run_strands(context, strands)


# Each bound with the most of the time left that it may take. Only the last builds on the others.
_BOUNDS = (
    (
        "longest task",
        _test(counting.longest_task),
        1,
        "some station holds the longest task, at its fastest time",
    ),
    (
        "total work",
        _test(counting.total_work),
        1,
        "the stations hold all tasks, at their fastest times",
    ),
    (
        "task counting",
        _test(counting.task_counting),
        1,
        "some station holds several of the longest tasks",
    ),
    (
        "bin packing",
        _test(counting.bin_packing),
        1,
        "long tasks cannot share a station, so they waste room",
    ),
    (
        "station windows",
        _test(counting.windows),
        1,
        "each task needs room for all before it and all after it",
    ),
    (
        "assignment LP",
        _test(relaxations.weighted_work),
        0.1,
        "the work must fit even if tasks are split among workers",
    ),
    ("model LP", _model_lp, 0.2, "every plan is a solution of the model's LP relaxation"),
    (
        "column generation",
        _columns,
        0.4,
        "no mix of loads without gaps in the precedences covers the tasks",
    ),
    ("exact search", _search, 1, "the station search has refuted everything lower"),
)


def bound(
    line: Line,
    *,
    time_limit: float = 30,
    threads: int | None = None,
    seed: int = 0,
    stations: Stations = None,
    cycle_time: CycleTime = None,
    max_parallel: int = 1,
    **rules: Unpack[RuleOptions],
) -> Bounds:
    """Compute lower bounds on the objective. The arguments are those of `solve`."""
    line = with_rules(line, **rules)
    question = ask(line, stations, cycle_time)
    job = Job(line, question, make_budget(time_limit, threads, seed))
    if max_parallel != 1:
        from exactline.solvers.parallel import CrewJob, parallel_bounds

        crews = CrewJob(line, question, max_parallel, job.context.budget)
        found = tuple(Bound(*entry) for entry in parallel_bounds(crews))
        return Bounds(crews.problem, found, crews.context.seconds, crews.context.interrupted)
    return Bounds(job.problem, tuple(_each(job)), job.context.seconds, job.context.interrupted)


def _each(job: Job) -> Iterator[Bound]:
    overall, best = job.context, 0
    for name, compute, share, reason in _BOUNDS:
        quick = share == 1 and compute is not _search
        if overall.interrupted or best > overall.ceiling or not (quick or overall.seconds_left):
            return
        budget = replace(overall.budget, seconds=max(share * overall.seconds_left, 0.2 * quick))
        context = Balancing(overall.line, overall.question, budget, overall.constraints)
        if compute is _search:
            context.raise_bound(best)
        compute(context)
        overall.interrupted, best = context.interrupted, max(best, context.bound)
        if context.bound or quick or compute is _search:
            value = job.in_units(context.bound) if context.bound <= context.ceiling else None
            yield Bound(name, value, context.seconds, reason)
