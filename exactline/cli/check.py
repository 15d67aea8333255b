"""`exactline check`"""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import exactline
from exactline.cli import options as o


@o.grouped
def check(
    file: o.File,
    plan: Annotated[Path, Argument(metavar="PLAN", help="A plan as .json, .csv or .xlsx.")],
    asking: o.Asking,
    rules: o.FloorRules,
    keeping: o.Keeping,
    reading: o.Reading,
    shop_reading: o.ShopReading,
    max_parallel: Annotated[
        int | None, Option(metavar="K", help="At most K workers stand at a station.")
    ] = None,
    mean_cycle_time: o.MeanCycleTime = None,
    mean_rate: o.MeanRate = None,
    as_json: o.Json = False,
) -> None:
    """Check any plan, rotation or schedule, and list every violation."""
    from exactline.cli import running as run
    from exactline.report.terminal import print_verdict

    given = run.load_plan(plan)
    kind = "shop" if isinstance(given, exactline.Schedule) else "line"
    problem = run.load(file, kind, reading, shop_reading, asking=asking)
    arguments = vars(asking) | run.rule_arguments(rules, problem) | run.keep_arguments(keeping)
    arguments |= {"mean_cycle_time": mean_cycle_time, "mean_rate": mean_rate}
    verdict = exactline.check(problem, given, max_parallel=max_parallel, **arguments)
    if as_json:
        run.print_json({"format": 1, "valid": verdict.valid, **vars(verdict)})
    else:
        print_verdict(verdict, given)
    run.finish(verdict.valid)
