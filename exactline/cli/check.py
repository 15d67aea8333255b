"""`exactline check`"""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import exactline
from exactline.cli import options as o


@o.grouped
def check(
    file: o.File,
    asking: o.Asking,
    rules: o.FloorRules,
    keeping: o.Keeping,
    reading: o.Reading,
    shop_reading: o.ShopReading,
    plan: Annotated[
        Path | None,
        Argument(metavar="PLAN", help="As .json, .csv or .xlsx. A saved workspace has its own."),
    ] = None,
    max_parallel: Annotated[
        int | None, Option(metavar="K", help="At most K workers stand at a station.")
    ] = None,
    mean_cycle_time: o.MeanCycleTime = None,
    mean_rate: o.MeanRate = None,
    output: o.Outputs = None,
    as_json: o.Json = False,
) -> None:
    """Check any plan, rotation or schedule, show its loads, and list every violation."""
    from exactline.cli import running as run
    from exactline.report import outputs
    from exactline.report.terminal import print_verdict

    given = run.load_plan(plan or file)
    kind = "shop" if isinstance(given, exactline.Schedule) else "line"
    problem = run.load(file, kind, reading, shop_reading, asking=asking)
    arguments = vars(asking) | run.rule_arguments(rules, problem) | run.keep_arguments(keeping)
    arguments |= {"mean_cycle_time": mean_cycle_time, "mean_rate": mean_rate}
    outputs.prepare(output or (), filter(None, run.inputs(file, reading, plan, keeping.keep)))
    result = exactline.review(problem, given, max_parallel=max_parallel, **arguments)
    faults = result.details["violations"]
    if as_json:
        run.print_json(
            {"format": 1, "valid": not faults, "violations": faults, "objective": result.objective}
        )
    else:
        print_verdict(result)
    if failures := run.save_all(output, problem, result):
        raise failures[0]
    run.finish(not faults)
