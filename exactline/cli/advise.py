"""`exactline advise`"""

from pathlib import Path
from typing import Annotated

from typer import Option

import exactline
from exactline.cli import options as o


@o.grouped
def advise(
    file: o.File,
    limiting: o.Limiting,
    rules: o.FloorRules,
    reading: o.Reading,
    cycle_time: Annotated[
        o.Text, Option(metavar="C", help="Also say who can keep this takt.")
    ] = None,
    demand: o.Demand = None,
    max_parallel: o.MaxParallel = 1,
    output: Annotated[
        list[Path] | None,
        Option("--output", "-o", metavar="FILE", help="Save as .json, .csv, .xlsx or .html."),
    ] = None,
    as_json: o.Json = False,
) -> None:
    """Find what each worker's absence costs, and which training would help most."""
    from exactline.cli import running as run
    from exactline.report import outputs
    from exactline.report.terminal import print_advice

    line = run.load(file, "line", reading)
    outputs.prepare(output or (), filter(None, run.inputs(file, reading)), outputs.ADVICE_SUFFIXES)
    arguments = vars(limiting) | run.rule_arguments(rules, line)
    advice = exactline.advise(
        line, cycle_time=cycle_time, demand=demand, max_parallel=max_parallel, **arguments
    )
    if as_json:
        run.print_json(advice.to_dict())
    else:
        print_advice(advice)
    if failures := run.save_all(output, line, advice):
        raise failures[0]
    run.finish(advice.today.plan is not None, advice.interrupted)
