"""`exactline advise`"""

from pathlib import Path
from typing import Annotated

from typer import Option

import exactline
from exactline.cli import options as o


@o.grouped
def advise(
    file: o.File,
    asked: o.AskingForTakt,
    limiting: o.Limiting,
    reading: o.ReadingLine,
    trainings: Annotated[
        int | None, Option(metavar="N", help="Also find the best set of N trainings together.")
    ] = None,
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

    line = run.load(file, "line", reading, as_json)
    outputs.prepare(output or (), run.inputs(file, reading), outputs.ADVICE_SUFFIXES)
    advice = exactline.advise(
        line, trainings=trainings, **run.asked_arguments(asked, line), **limiting
    )
    if as_json:
        run.print_json(advice.to_dict())
    else:
        print_advice(advice)
    if failures := run.save_all(output, line, advice, file):
        raise failures[0]
    has_plan = advice.today.plan or (advice.training_plan and advice.training_plan.plan)
    run.finish(bool(has_plan), advice.interrupted)
