"""`exactline check`"""

from pathlib import Path
from typing import Annotated

from typer import Argument

import exactline
from exactline.cli import options as o
from exactline.formats.tables.options import HERE
from exactline.problems.outcomes import about


def _given(file: Path, plan: Path | None) -> object:
    """Read the plan, or that of a saved workspace. A sheet's own plan comes with its line."""
    from exactline.formats.files import read_posed_plan, read_workspace

    if plan is None and "plan" in read_workspace(file):
        return exactline.read_plan(file)
    return HERE if plan is None or plan == Path(HERE) else read_posed_plan(plan)


@o.grouped
def check(
    file: o.File,
    asked: o.AskingForPlan,
    means: o.AskingForMeans,
    reading: o.ReadingAny,
    plan: Annotated[
        Path | None,
        Argument(metavar="PLAN", help="As .json, .csv or .xlsx. By default, the file's own."),
    ] = None,
    output: o.Outputs = None,
    as_json: o.Json = False,
) -> None:
    """Check any plan, rotation or schedule, show its loads, and list every violation."""
    from exactline.cli import running as run
    from exactline.report import outputs
    from exactline.report.terminal import print_verdict

    given = _given(file, plan)
    is_shop = isinstance(getattr(given, "plan", given), exactline.Schedule)
    problem = run.load(file, "shop" if is_shop else "line", reading, as_json)
    outputs.prepare(output or (), run.inputs(file, reading, plan, asked["keep"]))
    result = exactline.review(problem, given, **run.asked_arguments(asked, problem), **means)
    faults = list(result.violations)
    if as_json:
        found = {"valid": not faults, "violations": faults, "objective": result.objective}
        run.print_json(
            {"format": 1, **about(result.question, result.assumptions, result.unused), **found}
        )
    else:
        print_verdict(result)
    if failures := run.save_all(output, problem, result, file):
        raise failures[0]
    run.finish(not faults)
