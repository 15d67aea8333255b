"""`exactline simulate`"""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import exactline
from exactline.cli import options as o


def _option(form: str, meaning: str) -> Any:
    return Option(metavar=form, help=meaning, rich_help_panel="Variation")


@o.grouped
def simulate(
    file: o.File,
    rules: o.Ruling,
    limiting: o.ForOneShift,
    reading: o.ReadingLine,
    plan: Annotated[
        Path, Argument(metavar="PLAN", help="As .json, .csv or .xlsx. By default, the file's own.")
    ] = Path("here"),
    spread: Annotated[
        o.Texts, _option("[WORKER=]P%", "The standard deviation of each task's time.")
    ] = None,
    allowance: Annotated[str | None, _option("P%", "Added to every time.")] = None,
    availability: Annotated[
        str | None, _option("P%", "The share of the time that the line runs.")
    ] = None,
    buffers: Annotated[
        str | None, _option("N", "Slots between stations: a number, a list, or unlimited.")
    ] = None,
    place_buffers: Annotated[int | None, _option("N", "Put N slots where they gain most.")] = None,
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
        spread=spread,
        allowance=allowance,
        availability=availability,
        buffers=buffers,
        place_buffers=place_buffers,
        **run.asked_arguments(rules, line),
        **limiting,
    )
    if as_json:
        run.print_json(found.to_dict())
    else:
        terminal.print_simulation(found)
    if failures := run.save_all(output, line, found):
        raise failures[0]
