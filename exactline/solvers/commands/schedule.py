"""Scheduling a hybrid flow shop."""

import time
from dataclasses import replace
from typing import Unpack

from exactline.problems.errors import InputError
from exactline.problems.keywords import checked_keywords
from exactline.problems.line import Line
from exactline.problems.request import PlanSource
from exactline.problems.result import Result
from exactline.problems.search_settings import SearchOptions, SearchSettings
from exactline.problems.shop import FlowShop, Schedule
from exactline.runtime.budget import make_budget
from exactline.solvers.shop.job import ShopJob
from exactline.solvers.shop.methods import METHODS
from exactline.solvers.steps.job import Callback


@checked_keywords
def schedule(
    shop: FlowShop | Line,
    *,
    start: PlanSource = None,
    on_progress: Callback | None = None,
    **options: Unpack[SearchOptions],
) -> Result[Schedule]:
    """Find the schedule with the least makespan. The arguments are those of `solve`."""
    if not isinstance(shop, FlowShop):
        raise InputError('expected a FlowShop; exactline.read(path, kind="shop") makes one')
    search, started = SearchSettings(**options), time.perf_counter()
    job = ShopJob(shop, make_budget(search))
    result = job.solve(METHODS.chosen_by(search, job), start, on_progress, log=search.log)
    return replace(result, wall_seconds=time.perf_counter() - started)
