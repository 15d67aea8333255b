"""A serial line's lower bounds, each computed by itself."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from exactline.bounds.line import columns, counting, lagrangian, relaxations
from exactline.bounds.stations import ascent as station_ascent
from exactline.contexts import techniques
from exactline.contexts.line import LineContext
from exactline.problems.bounds import Bound
from exactline.problems.features import Technique
from exactline.runtime.scheduler import Steps, Subsolver, run_alone, run_subsolvers
from exactline.search.chain import chain
from exactline.solvers.line import auto, model
from exactline.solvers.line.job import LineJob
from exactline.solvers.line.kernel_needs import defer_annealers


def _test(test: counting.Test) -> Callable[[LineContext], None]:
    return lambda context: run_alone(context, partial(counting.apply, context, test))


def _model_lp(context: LineContext) -> None:
    run_alone(context, partial(model.relax, context))


def _from_the_quick_bounds(context: LineContext, ascent: Callable[[LineContext], Steps]) -> None:
    run_alone(context, partial(counting.apply_all, context))
    run_subsolvers(context, [Subsolver(ascent(context))])


def _columns(context: LineContext) -> None:
    _from_the_quick_bounds(context, columns.raise_bound)


def _prices(context: LineContext) -> None:
    _from_the_quick_bounds(context, lagrangian.at_the_root)


def _stock(context: LineContext) -> None:
    if station_ascent.sees_more(context):
        _from_the_quick_bounds(context, station_ascent.raise_serial)


def _chain(context: LineContext) -> None:
    if chain.has_bound(context):
        _from_the_quick_bounds(context, chain.at_the_root)


def _search(context: LineContext) -> None:
    subsolvers: list[Subsolver] = []
    run_alone(context, lambda: subsolvers.extend(auto.for_the_bound(context)))
    defer_annealers(context, subsolvers)
    run_subsolvers(context, subsolvers)


class Computation(NamedTuple):
    technique: Technique
    compute: Callable[[Any], None]
    share: float | None = None
    """The most of the time left that it may take. A quick bound has none, and is always computed."""


FIRST_COMPUTATIONS = (
    *(Computation(technique, _test(test)) for technique, test in counting.TESTS.items()),
    Computation(techniques.WORKER_PRICES, _chain, share=0.3),
    Computation(techniques.ASSIGNMENT_LP, _test(relaxations.weighted_work), share=0.1),
)
"""Those that may also hold with laps or shares."""
_COMPUTATIONS = (
    *FIRST_COMPUTATIONS,
    Computation(techniques.MODEL_LP, _model_lp, share=0.2),
    Computation(techniques.COLUMN_GENERATION, _columns, share=0.25),
    Computation(techniques.LAGRANGIAN, _prices, share=0.4),
    Computation(techniques.MACHINE_PRICES, _stock, share=0.3),
    Computation(techniques.EXACT_SEARCH, _search, share=1),
)
_QUICK_SECONDS = 0.2


def named_bounds(
    job: LineJob, computations: Sequence[Computation] = _COMPUTATIONS
) -> Iterator[Bound]:
    """Compute each bound that supports the problem on a context of its own. The last builds on the others."""
    overall, best = job.context, 0
    for technique, compute, share in computations:
        is_quick, is_last = share is None, technique is computations[-1].technique
        if overall.interrupted or best > overall.ceiling or not (is_quick or overall.seconds_left):
            return
        if not technique.holds_for(job.features):
            continue
        seconds = (
            max(overall.seconds_left, _QUICK_SECONDS)
            if share is None
            else share * overall.seconds_left
        )
        own = job.varied(replace(overall.budget, seconds=seconds))
        if is_last:
            own.context.raise_bound(best)
            own.screen()
        compute(context := own.context)
        overall.interrupted, best = context.interrupted, max(best, context.bound)
        if context.bound or is_quick or is_last:
            value = job.in_units(context.bound) if context.bound <= context.ceiling else None
            yield Bound(technique.name, value, context.seconds, technique.reason)
