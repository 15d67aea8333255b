"""Balancing a serial line."""

from collections.abc import Callable, Mapping
from typing import Any

from exactline.problems.plan import Plan
from exactline.problems.result import Result
from exactline.solvers.job import Callback
from exactline.solvers.line.job import LineJob
from exactline.solvers.line.methods import METHODS


def solve_line(
    job: LineJob,
    method: str = "auto",
    params: Mapping[str, object] | None = None,
    start: Any = None,
    on_progress: Callback | None = None,
    pool: Callable[[Plan], object] | None = None,
    **options: object,
) -> Result[Plan]:
    if pool:
        job.context.pool = lambda found: pool(job.named(found))
    return job.solve(METHODS.choose(method, params, job.context, **options), start, on_progress)
