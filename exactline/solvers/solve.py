"""Balancing a line, with or without crews."""

from collections.abc import Callable, Mapping
from typing import Any, Unpack

from exactline.problems.errors import InputError
from exactline.problems.limits import MAX_WORKERS
from exactline.problems.line import Line, with_rules
from exactline.problems.plan import Plan
from exactline.problems.question import CycleTime, Stations, ask, whole_option
from exactline.problems.result import Result
from exactline.problems.rules import RuleOptions
from exactline.runtime.budget import make_budget
from exactline.solvers.crews.job import CrewJob
from exactline.solvers.crews.solve import solve_crews
from exactline.solvers.job import Callback
from exactline.solvers.line.job import LineJob
from exactline.solvers.line.solve import solve_line


def solve(
    line: Line,
    *,
    method: str = "auto",
    time_limit: float = 30,
    threads: int | None = None,
    seed: int = 0,
    stations: Stations = None,
    cycle_time: CycleTime = None,
    max_parallel: int = 1,
    start: Any = None,
    keep: Any = None,
    max_moves: int | None = None,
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
        max_parallel: Up to this many workers may stand side by side at a station.
        start: A plan, a result or the path of one to start from. The result is never worse.
        keep: Today's plan, from which at most `max_moves` tasks may change worker.
        params: The method's own parameters.
        backend: "cpsat" or "highs", for the methods that solve a model.
        formulation: Which model, for the method "model".
        work_limit: Millions of search steps. With one thread, the same limit gives the same plan.
        memory_limit: Megabytes for the whole search.
        on_progress: Called on this thread with the result so far, whenever the plan or the bound
            has improved. Return True to stop.
        pool: Called with every plan that the method meets, good or bad, on the method's threads.
        rules: Floor rules: `absent`, `pin`, `at`, `together`, `apart` and `everyone_works`.
    """
    line = with_rules(line, **rules)
    question = ask(line, stations, cycle_time)
    budget = make_budget(time_limit, threads, seed, work_limit, memory_limit)
    options = {"backend": backend, "formulation": formulation}
    if whole_option("max-parallel", max_parallel, 1, MAX_WORKERS) == 1:
        job = LineJob(line, question, budget, keep, max_moves)
        return solve_line(job, method, params, start, on_progress, pool, **options)
    if keep is not None or max_moves is not None or pool:
        raise InputError("--keep and pools are for serial lines; drop them or --max-parallel")
    crews = CrewJob(line, question, max_parallel, budget)
    return solve_crews(crews, method, params, start, on_progress, **options)
