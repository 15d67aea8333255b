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
    asking: o.Asking,
    running: o.Running,
    rules: o.FloorRules,
    keeping: o.Keeping,
    reading: o.Reading,
    max_parallel: o.MaxParallel = 1,
    start: o.Start = None,
    no_polish: Annotated[
        bool, Option("--no-polish", help="Leave ties between plans as they fall.")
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

    line = run.load(file, "line", reading, asking=asking)
    arguments = vars(asking) | run.run_arguments(running) | run.rule_arguments(rules, line)
    arguments |= run.keep_arguments(keeping) | {"start": run.load_plan(start)}
    call = partial(
        exactline.solve,
        line,
        max_parallel=max_parallel,
        no_polish=no_polish,
        proof=proof,
        **arguments,
    )
    inputs = run.inputs(file, reading, running.config)
    if proof:
        run.require_own_file(proof, [*inputs, start], output or ())
    run.run_and_report(line, call, as_json, output, inputs)
