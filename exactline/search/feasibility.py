"""Running a search on a feasibility problem, and reporting its answer to the context."""

import math
from collections.abc import Callable, Generator, Iterable
from enum import Enum
from typing import Protocol, TypeVar

from exactline.contexts.assignment import Assignment
from exactline.contexts.line import LineContext
from exactline.contexts.problem import FeasibilityProblem
from exactline.problems.arrays import Ints
from exactline.runtime.scheduler import SLICE, Steps

SETUP_WORK = 30_000
"""The units of work charged for the Python around one search, which is about what it costs."""
MOST_PATIENCE = 1 << 20
"""The highest *patience*: the factor by which an exact search's caps on each state are raised."""

_ASCENT_WORK = 10 * SLICE
"""The units of work that `ascend` first allows a target, before it tries a lower one."""
_SHORT_STRIDE = 25
"""A stride is short below incumbent / this. After a miss there, more effort helps most."""
_LEAST_STRIDE = 50
"""A miss leaves a stride of at least incumbent / (this × effort), so that tiny gains come last."""
_MOST_EFFORT = 1 << 24
"""The effort stops doubling here, far beyond any search that fits into memory."""


class NoPlan(Enum):
    """Why a search has ended without a plan."""

    REFUTED = "there is provably none"
    GAVE_UP = "a cap cut the search short"
    OVERTAKEN = "the answer stopped mattering"


Answer = Assignment | NoPlan
Search = Generator[int, None, Answer]
"""A search yields the work that it has done, and returns its answer."""


_Feasibility = TypeVar("_Feasibility", contravariant=True)
_Found = TypeVar("_Found", contravariant=True)
_Answer = TypeVar("_Answer", covariant=True)
Found = TypeVar("Found")
Asked = TypeVar("Asked")


class FeasibilityContext(Protocol[_Feasibility, _Found]):
    """A context that poses feasibility problems, with or without crews."""

    @property
    def stopped(self) -> bool: ...

    @property
    def stop_flag(self) -> Ints: ...

    def matters(self, feasibility: _Feasibility, /) -> bool: ...

    def offer(self, assignment: _Found, /) -> object: ...

    def refute(self, feasibility: _Feasibility, /) -> None: ...


class ExactSearch(Protocol[_Feasibility, _Answer]):
    """A search that can refute feasibility problems, with or without crews."""

    def search(
        self, feasibility: _Feasibility, lane: int, stop: Ints, patience: int, /
    ) -> Generator[int, None, _Answer | NoPlan]: ...


LineSearch = ExactSearch[FeasibilityProblem, Assignment]


def limited(
    search: Generator[int, None, Found | NoPlan], work: float
) -> Generator[int, None, Found | NoPlan]:
    """Give a search up after so much work."""
    try:
        while work > 0:
            done = next(search)
            work -= done
            yield done
    except StopIteration as end:
        answer: Found | NoPlan = end.value
        return answer
    return NoPlan.GAVE_UP


def attempt(
    context: FeasibilityContext[Asked, Found],
    feasibility: Asked,
    search: Generator[int, None, Found | NoPlan],
) -> Generator[int, None, Found | NoPlan]:
    """Run a search while its answer could improve the incumbent or the bound, and report that answer."""
    try:
        while context.matters(feasibility):
            yield next(search)
    except StopIteration as end:
        answer: Found | NoPlan = end.value
        if not isinstance(answer, NoPlan):
            context.offer(answer)
            # The search does not know every floor rule, so its plan may have been turned down.
            return NoPlan.GAVE_UP if context.matters(feasibility) else answer
        if answer is NoPlan.REFUTED:
            context.refute(feasibility)
        return answer
    return NoPlan.OVERTAKEN


def keep_trying(
    context: FeasibilityContext[Asked, Found],
    prover: ExactSearch[Asked, Found],
    lane: int,
    next_problems: Callable[[], Iterable[Asked]],
) -> Steps:
    """Solve feasibility problems until stopped, with higher caps after each that a cap cut short."""
    patience = 1
    while not context.stopped:
        for feasibility in next_problems():
            search = prover.search(feasibility, lane, context.stop_flag, patience)
            if (yield from attempt(context, feasibility, search)) is NoPlan.GAVE_UP:
                patience = min(4 * patience, MOST_PATIENCE)
        yield SETUP_WORK


def tighten(
    context: LineContext,
    search: Callable[[FeasibilityProblem, int], Search],
    most: float = math.inf,
) -> Steps:
    """Improve the incumbent with a heuristic search that takes a feasibility problem and an effort.

    The target is a stride below the incumbent. A hit doubles the stride. A miss shortens it, and doubles
    the effort too once the stride is short, so that most of the work goes into the last attempts.
    Without an incumbent, the target is a growing multiple of the bound. The search ends when the
    effort would pass `most`.
    """
    effort = 1
    stride = context.ceiling
    looseness = 3
    while not context.stopped and effort <= most:
        best = context.objective
        geometric_mean = math.isqrt(best * (context.bound + 1))
        stride = max(min(stride, best - geometric_mean), 1)
        loose = looseness * max(context.bound, 1) + 1
        target = best - stride if context.incumbent else min(loose, best - 1)
        for feasibility in context.feasibility_problems(target):
            yield from attempt(context, feasibility, search(feasibility, effort))
        if context.incumbent is None:
            if target == best - 1:
                effort = min(2 * effort, _MOST_EFFORT)
            looseness = min(looseness * max(3, looseness // 4), best)
            stride = best
        elif context.objective <= target:
            had_incumbent = best <= context.ceiling
            stride = 2 * stride if had_incumbent else best
        elif context.objective == best and context.bound <= target:
            if stride <= best // _SHORT_STRIDE + 1:
                effort = min(2 * effort, _MOST_EFFORT)
            stride = max(stride // 3, best // (_LEAST_STRIDE * effort))
        yield SETUP_WORK


def descend(context: LineContext, prover: LineSearch, lane: int) -> Steps:
    """Look for a plan just below the incumbent, until there provably is none."""
    return keep_trying(
        context, prover, lane, lambda: context.feasibility_problems(context.objective - 1)
    )


def ascend(context: LineContext, prover: LineSearch, lane: int) -> Steps:
    """Raise the bound by refuting ever higher objectives, each far cheaper to refute than the next.

    A target that takes too long is given up for a lower one, with more work allowed.
    """
    patience = 1
    stride = context.ceiling
    while not context.stopped:
        stride = min(stride, (context.objective - context.bound) // 4, context.bound // 4)
        target = context.bound + stride
        for feasibility in context.feasibility_problems(target):
            search = prover.search(
                feasibility, lane, context.stop_flag, min(patience, MOST_PATIENCE)
            )
            yield from attempt(context, feasibility, limited(search, _ASCENT_WORK * patience))
        if context.bound > target:
            stride += stride // 2 + 1
        elif context.objective > target:
            stride //= 3
            patience *= 2
        yield SETUP_WORK
