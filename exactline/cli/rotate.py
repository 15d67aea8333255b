"""`exactline rotate`"""

from functools import partial
from typing import Annotated

from typer import Option

import exactline
from exactline.cli import options as o


@o.grouped
def rotate(
    file: o.File,
    asked: o.AskingForRotation,
    search: o.Searching,
    reading: o.ReadingLine,
    param: o.Params = None,
    config: o.Config = None,
    frontier: Annotated[
        bool, Option("--frontier", help="Also show variety against output for several slacks.")
    ] = False,
    pool: o.Pool = None,
    more_plans: o.MorePlans = None,
    start: o.Start = None,
    output: o.Outputs = None,
    as_json: o.Json = False,
) -> None:
    """Plan job rotation: as many different tasks for each worker as the output allows."""
    from exactline.cli import running as run

    line = run.load(file, "line", reading, as_json)
    arguments = run.asked_arguments(asked, line) | run.search_arguments(search, param, config)
    plans = run.pool_of(pool, more_plans)
    call = partial(exactline.rotate, line, frontier=frontier, pool=plans, start=start, **arguments)
    run.run_and_report(
        line, call, as_json, output, run.inputs(file, reading, config, *(plans or ()))
    )
