"""`exactline solve`"""

from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Option

import exactline
from exactline.cli import options as o


@o.grouped
def solve(
    file: o.File,
    asked: o.AskingForShift,
    search: o.Searching,
    reading: o.ReadingLine,
    param: o.Params = None,
    config: o.Config = None,
    start: o.Start = None,
    no_polish: Annotated[
        bool, Option("--no-polish", help="Leave ties between plans as they fall.")
    ] = False,
    lap_curve: Annotated[
        bool, Option("--lap-curve", help="Also show the output for each number of laps of a loop.")
    ] = False,
    proof: Annotated[
        Path | None,
        Option(
            "--proof", metavar="PROOF", help="Also write a certificate of the bound, for verify."
        ),
    ] = None,
    output: o.Outputs = None,
    as_json: o.Json = False,
) -> None:
    """Balance a line: the best plan, a lower bound, and a proof where time allows."""
    from exactline.cli import running as run

    line = run.load(file, "line", reading, as_json)
    arguments = run.asked_arguments(asked, line) | run.search_arguments(search, param, config)
    call = partial(
        exactline.solve,
        line,
        start=start,
        no_polish=no_polish,
        lap_curve=lap_curve,
        proof=proof,
        **arguments,
    )
    inputs = run.inputs(file, reading, config)
    if proof:
        run.require_own_file(proof, [*inputs, start], output or ())
    run.run_and_report(line, call, as_json, output, inputs)
