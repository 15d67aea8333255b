"""Balancing with workers side by side."""

from collections.abc import Mapping
from typing import Any

from exactline.problems.errors import InputError
from exactline.problems.plan import Plan
from exactline.problems.result import Result
from exactline.solvers.crews.job import CrewJob
from exactline.solvers.crews.methods import METHODS
from exactline.solvers.job import Callback


def solve_crews(
    job: CrewJob,
    method: str = "auto",
    params: Mapping[str, object] | None = None,
    start: Any = None,
    on_progress: Callback | None = None,
    **options: object,
) -> Result[Plan]:
    if method not in METHODS:
        raise InputError(f"method {method} cannot honour --max-parallel; {', '.join(METHODS)} can")
    return job.solve(METHODS.choose(method, params, job.context, **options), start, on_progress)
