"""Balancing a line."""

from collections.abc import Callable, Mapping
from typing import Any

from exactline.bounds import counting
from exactline.problems.errors import InputError
from exactline.problems.line import Line
from exactline.problems.question import CycleTime, Stations, ask
from exactline.problems.result import Result
from exactline.runtime.balancing import Balancing
from exactline.runtime.budget import make_budget
from exactline.runtime.strands import Strand, run_alone, run_strands
from exactline.solvers.methods import LINE_METHODS, prepare
from exactline.solvers.outcome import result_of, to_assignment, watcher


def solve(
    line: Line,
    *,
    method: str = "auto",
    time_limit: float = 30,
    threads: int | None = None,
    seed: int = 0,
    stations: Stations = None,
    cycle_time: CycleTime = None,
    start: Any = None,
    params: Mapping[str, object] | None = None,
    backend: str | None = None,
    formulation: str | None = None,
    work_limit: float | None = None,
    memory_limit: float = 2000,
    on_progress: Callable[[Result], object] | None = None,
) -> Result:
    """Find the best plan for a line, with a bound, and with a proof where time allows.

    Ctrl-C ends the run and returns the best plan so far, with `interrupted` set.

    Args:
        line: The line.
        method: See docs/methods.md.
        time_limit: Seconds, not counting one-off compilation.
        threads: By default, the cores that this process may use.
        seed: For the methods that draw random numbers.
        stations: At most this many stations. A range, such as "4..7" or `(4, 7)`, minimises
            stations × cycle time.
        cycle_time: Minimise the stations within this cycle time. With `stations`, any plan will do.
        start: A plan or result to start from. The result is never worse.
        params: The method's own parameters.
        backend: "cpsat" or "highs", for the methods that solve a model.
        formulation: Which model, for the method "model".
        work_limit: Millions of search steps. With one thread, the same limit gives the same plan.
        memory_limit: Megabytes for the whole search.
        on_progress: Called on this thread with the result so far, whenever the plan or the bound
            has improved. Return True to stop.
    """
    question = ask(line, stations, cycle_time)
    budget = make_budget(time_limit, threads, seed, work_limit, memory_limit)
    strands_of = prepare(LINE_METHODS, method, params, backend=backend, formulation=formulation)
    context = Balancing(line, question, budget)
    if start is not None and not context.offer(to_assignment(line, question, start, "--start")):
        raise InputError("the --start plan is not valid: it has a load above the cycle time")
    watch = watcher(context, lambda: result_of(context, method), on_progress)
    balance(context, strands_of, watch)
    watch()
    return result_of(context, method)


def balance(
    context: Balancing,
    strands_of: Callable[[Balancing], list[Strand]],
    watch: Callable[[], None] | None = None,
) -> None:
    """Start from the quick bounds, then run a method."""
    strands: list[Strand] = []

    def begin() -> None:
        counting.apply_all(context)
        if not context.stopped:
            strands.extend(strands_of(context))

    run_alone(context, begin)
    run_strands(context, strands, watch)
