"""`exactline rotate`"""

from functools import partial
from typing import Annotated

from typer import Option

import exactline
from exactline.cli import options as o


@o.grouped
def rotate(
    file: o.File,
    periods: Annotated[int, Option(metavar="T", help="How many periods the rotation has.")],
    running: o.Running,
    rules: o.FloorRules,
    reading: o.Reading,
    slack: Annotated[
        str | None,
        Option(metavar="R", help="The mean cycle time is at most R × the best found. Default 1.1."),
    ] = None,
    mean_cycle_time: o.MeanCycleTime = None,
    mean_rate: o.MeanRate = None,
    demand: o.Demand = None,
    frontier: Annotated[
        bool, Option("--frontier", help="Also show variety against output for several slacks.")
    ] = False,
    stations: Annotated[
        int | None, Option(metavar="M", help="At most M stations, or M identical workers.")
    ] = None,
    max_parallel: o.MaxParallel = 1,
    start: o.Start = None,
    output: o.Outputs = None,
    as_json: o.Json = False,
) -> None:
    """Plan job rotation: as many different tasks for each worker as the output allows."""
    from exactline.cli import running as run

    line = run.load(file, "line", reading, asking=o.Asking(str(stations or 1)))
    arguments = run.run_arguments(running) | run.rule_arguments(rules, line)
    arguments |= {"slack": slack, "mean_cycle_time": mean_cycle_time, "mean_rate": mean_rate}
    arguments |= {"frontier": frontier, "max_parallel": max_parallel, "start": run.load_plan(start)}
    call = partial(
        exactline.rotate, line, periods=periods, stations=stations, demand=demand, **arguments
    )
    run.run_and_report(line, call, as_json, output, run.inputs(file, reading, running.config))
