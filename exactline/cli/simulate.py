"""`exactline simulate`"""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import exactline
from exactline.cli import options as o


@o.grouped
def simulate(
    file: o.File,
    rules: o.Ruling,
    limiting: o.ForOneShift,
    reading: o.ReadingLine,
    plan: Annotated[
        Path, Argument(metavar="PLAN", help="As .json, .csv or .xlsx. By default, the file's own.")
    ] = Path("here"),
    buffers: Annotated[
        str | None,
        Option(
            metavar="N",
            help="Slots between stations: a number, a list, or unlimited.",
            rich_help_panel="Variation",
        ),
    ] = None,
    output: o.Outputs = None,
    as_json: o.Json = False,
) -> None:
    """Find what a plan will really make when times vary, and where time is lost."""
    from exactline.cli import running as run
    from exactline.report import outputs, terminal

    line = run.load(file, "line", reading, as_json)
    outputs.prepare(output or (), run.inputs(file, reading, plan))
    found = exactline.simulate(
        line,
        plan,
        buffers=buffers,
        **run.asked_arguments(rules, line),
        **limiting,
    )
    run.ignore_further_interrupts()
    if as_json:
        run.print_json(found.to_dict())
    else:
        terminal.print_simulation(found)
    if failures := run.save_all(output, line, found, file):
        raise failures[0]
    run.finish(True, found.interrupted)
