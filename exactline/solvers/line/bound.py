"""A serial line's lower bounds, each computed by itself."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from exactline.bounds.line import columns, counting, pricing, relaxations
from exactline.bounds.stations import climbing
from exactline.contexts.line import LineContext
from exactline.problems.bounds import Bound
from exactline.runtime.strands import Strand, run_alone, run_strands
from exactline.solvers.line import auto, model
from exactline.solvers.line.job import LineJob


def _test(test: counting.Test) -> Callable[[LineContext], None]:
    return lambda context: run_alone(context, partial(counting.apply, context, test))


def _model_lp(context: LineContext) -> None:
    run_alone(context, partial(model.relax, context))


def _columns(context: LineContext) -> None:
    run_alone(context, partial(counting.apply_all, context))
    run_strands(context, [Strand(columns.climb(context))])


def _prices(context: LineContext) -> None:
    run_alone(context, partial(counting.apply_all, context))
    run_strands(context, [Strand(pricing.at_the_root(context))])


def _stock(context: LineContext) -> None:
    if climbing.sees_more(context):
        run_alone(context, partial(counting.apply_all, context))
        run_strands(context, [Strand(climbing.raise_serial(context))])


def _search(context: LineContext) -> None:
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
        0.25,
        "no mix of loads without gaps in the precedences covers the tasks",
    ),
    (
        "task prices",
        _prices,
        0.4,
        "at some prices for the tasks, the workers cannot carry them all",
    ),
    (
        "machine prices",
        _stock,
        0.3,
        "at some prices for the tasks and the machines in stock, the line cannot carry them all",
    ),
    ("exact search", _search, 1, "the station search has refuted everything lower"),
)


def named_bounds(job: LineJob) -> Iterator[Bound]:
    overall, best = job.context, 0
    for name, compute, share, reason in _BOUNDS:
        quick = share == 1 and compute is not _search
        if overall.interrupted or best > overall.ceiling or not (quick or overall.seconds_left):
            return
        budget = replace(overall.budget, seconds=max(share * overall.seconds_left, 0.2 * quick))
        context = LineContext(overall.line, overall.question, budget, overall.constraints)
        if compute is _search:
            context.raise_bound(best)
        compute(context)
        overall.interrupted, best = context.interrupted, max(best, context.bound)
        if context.bound or quick or compute is _search:
            value = job.in_units(context.bound) if context.bound <= context.ceiling else None
            yield Bound(name, value, context.seconds, reason)
