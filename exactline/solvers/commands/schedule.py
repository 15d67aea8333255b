"""Scheduling a hybrid flow shop."""

from collections.abc import Mapping
from typing import Any

from exactline.problems.result import Result
from exactline.problems.shop import FlowShop, Schedule
from exactline.runtime.budget import make_budget
from exactline.solvers.shop.job import ShopJob
from exactline.solvers.shop.methods import METHODS
from exactline.solvers.steps.job import Callback


def schedule(
    shop: FlowShop,
    *,
    method: str = "auto",
    time_limit: float = 30,
    threads: int | None = None,
    seed: int = 0,
    start: Any = None,
    params: Mapping[str, object] | None = None,
    backend: str | None = None,
    formulation: str | None = None,
    work_limit: float | None = None,
    memory_limit: float = 2000,
    on_progress: Callback | None = None,
) -> Result[Schedule]:
    """Find the schedule with the least makespan. The arguments are those of `solve`."""
    job = ShopJob(shop, make_budget(time_limit, threads, seed, work_limit, memory_limit))
    chosen = METHODS.choose(method, params, backend=backend, formulation=formulation)
    return job.solve(chosen, start, on_progress)
