"""`exactline rebalance`"""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import exactline
from exactline.cli import options as o

Today = Annotated[
    Path, Argument(metavar="TODAY", help="Today's plan. By default, the one in the line's file.")
]
Seconds = Annotated[
    float, Option(metavar="SECONDS", help="Stop after this long.", rich_help_panel="Search")
]


@o.grouped
def rebalance(
    file: o.File,
    asked: o.AskingForRebalance,
    limiting: o.ThreadsAndSeed,
    reading: o.ReadingLine,
    today: Today = Path("here"),
    time_limit: Seconds = 10,
    output: o.Outputs = None,
    as_json: o.Json = False,
) -> None:
    """Somebody is absent, or something has changed: what each number of moves gives."""
    from exactline.cli import running as run
    from exactline.report import outputs, terminal

    line = run.load(file, "line", reading, as_json)
    outputs.prepare(output or (), run.inputs(file, reading))
    arguments = run.asked_arguments(asked, line) | limiting
    arguments["time_limit"] = time_limit
    with terminal.progress() as update:
        found = exactline.rebalance(line, today, on_progress=update, **arguments)
    run.ignore_further_interrupts()
    # The plan of today may be the file that is written, and must not give way to no plan.
    paths = [path for path in output or () if found.plan or path.resolve() != today.resolve()]
    failures = run.save_all(paths, line, found, file)
    if as_json:
        run.print_json(found.to_dict())
    else:
        terminal.print_rebalancing(line, found)
    if failures and found.plan:
        raise failures[0]
    run.finish(found.plan is not None, found.result.interrupted)
