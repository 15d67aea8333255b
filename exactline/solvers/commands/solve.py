"""Balancing a line, with or without crews."""

from collections.abc import Callable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any, Unpack

from exactline.problems.errors import InputError
from exactline.problems.line import Line, for_one_plan
from exactline.problems.plan import Plan
from exactline.problems.question import CycleTime, FewestStations, Stations, ask
from exactline.problems.result import Result
from exactline.problems.rules import RuleOptions
from exactline.runtime.budget import make_budget
from exactline.solvers.commands.balancing import METHODS, job_for
from exactline.solvers.line.job import LineJob
from exactline.solvers.steps.job import Callback
from exactline.solvers.steps.keeping import keeping
from exactline.solvers.steps.output import with_output
from exactline.solvers.steps.ties import for_first_aim


def solve(
    line: Line,
    *,
    method: str = "auto",
    time_limit: float = 30,
    threads: int | None = None,
    seed: int = 0,
    stations: Stations = None,
    cycle_time: CycleTime = None,
    demand: str | None = None,
    max_parallel: int = 1,
    start: Any = None,
    keep: Any = None,
    max_moves: int | None = None,
    keep_order: bool = False,
    no_polish: bool = False,
    proof: str | PathLike[str] | None = None,
    params: Mapping[str, object] | None = None,
    backend: str | None = None,
    formulation: str | None = None,
    work_limit: float | None = None,
    memory_limit: float = 2000,
    on_progress: Callback | None = None,
    pool: Callable[[Plan], object] | None = None,
    **rules: Unpack[RuleOptions],
) -> Result[Plan]:
    """Find the best plan for a line, with a bound, and with a proof where time allows.

    Ctrl-C ends the run and returns the best plan so far, with `interrupted` set.

    Args:
        line: The line.
        method: "auto", or a method such as "exact", "model" or "matheuristic".
        time_limit: Seconds, not counting one-off compilation.
        threads: By default, the cores that this process may use.
        seed: For the methods that draw random numbers.
        stations: At most this many stations. A range, such as "4..7" or `(4, 7)`, minimises
            stations × cycle time.
        cycle_time: Minimise the stations within this cycle time. With `stations`, any plan will do.
        demand: Units in a working time, such as "480/8h". Its takt acts as `cycle_time`.
        max_parallel: Up to this many workers may stand side by side at a station. With a cycle time
            or a demand, the workers who have tasks are minimised.
        start: A plan, a result or the path of one to start from. The result is never worse.
        keep: Today's plan, from which at most `max_moves` tasks may change worker.
        keep_order: With `keep`, the workers who remain stay in today's order.
        no_polish: Leave ties as they fall. Otherwise `details["ties"]` says how they were broken.
        proof: A file for a certificate of the result's bound, which `verify` checks. It is for the
            least cycle time without rules. `details["proof"]` has its size, or the error in writing it.
        params: The method's own parameters.
        backend: "cpsat" or "highs", for the methods that solve a model.
        formulation: Which model, for the method "model".
        work_limit: Millions of search steps. With one thread, the same limit gives the same plan.
        memory_limit: Megabytes for the whole search.
        on_progress: Called on this thread with the result so far, whenever the plan or the bound
            has improved. Return True to stop.
        pool: Called with every plan that the method meets, good or bad, on the method's threads.
        rules: Floor rules, as `RuleOptions` lists them.
    """
    line, today = for_one_plan(line, **rules), keeping(keep, max_moves, keep_order)
    question = ask(line, stations, cycle_time, demand)
    whole = make_budget(time_limit, threads, seed, work_limit, memory_limit)
    counts_workers = isinstance(question, FewestStations) or (
        max_parallel != 1 and question.cycle_time is not None
    )
    budget = whole if no_polish else for_first_aim(whole, counts_workers or keep is not None)
    if proof is None:
        job = job_for(line, question, max_parallel, budget, today)
    else:
        from exactline.solvers.line.proof import ProofJob, require_provable

        require_provable(line, question, max_parallel, today)
        job = ProofJob(line, question, budget, Path(proof))
    methods = METHODS[LineJob if isinstance(job, LineJob) else type(job)]
    if isinstance(job, LineJob):
        job.context.pool = pool and (lambda found: pool(job.named(found)))
    elif pool:
        raise InputError("pools are for serial lines; drop the pool or --max-parallel")
    elif method not in methods:
        able = ", ".join(methods)
        raise InputError(f"method {method} cannot honour --max-parallel; {able} can")
    options = {"backend": backend, "formulation": formulation}
    chosen = methods.choose(method, params, job.context, **options)
    result = job.solve(chosen, start, on_progress, polish=None if no_polish else whole)
    if stations is None and cycle_time is None and demand is None:
        stations, cycle_time = line.stations, line.cycle_time
    kept = {"keep": keep, "max_moves": max_moves, "keep_order": keep_order}
    return with_output(
        result,
        line,
        demand,
        stations=stations,
        cycle_time=cycle_time,
        max_parallel=max_parallel,
        **kept,
    )
