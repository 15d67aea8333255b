"""`exactline example`"""

from functools import partial
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import exactline
from exactline.cli import options as o


def example(
    name: Annotated[
        str | None, Argument(help="Which example. Without one, they are listed.")
    ] = None,
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="FILE", help="Save as .xlsx, .csv or .json.")
    ] = None,
    solve: Annotated[bool, Option("--solve", help="Solve the example.")] = False,
    as_json: o.Json = False,
) -> None:
    """List the bundled examples, or print, save or solve one. -o line.xlsx gives a template."""
    from exactline.cli import running as run
    from exactline.formats.grids.workbook import format_workbook
    from exactline.formats.saving import require_writable, save
    from exactline.instances.bundled import EXAMPLES, example_sheets
    from exactline.report.terminal import print_table, say

    if name is None and not (output or solve):
        print_table(["Example", "What it is"], [(n, e.about) for n, e in EXAMPLES.items()])
        say("Save one with: exactline example NAME -o FILE")
        return
    name = name or ("workshop" if solve else "template")
    problem = exactline.example(name)
    if output and output.suffix.lower() == ".xlsx" and (sheets := example_sheets(name)):
        require_writable(output, [".xlsx"])
        cells = {
            s.name: [[int(c) if c.isdecimal() else c for c in row] for row in s.rows]
            for s in sheets
        }
        save(output, format_workbook(cells))
        say(f"Saved {output}", "dim", stderr=True)
    elif output or not solve:
        run.emit(problem, output, as_json)
    if solve:
        solver: Any = exactline.solve if isinstance(problem, exactline.Line) else exactline.schedule
        run.run_and_report(problem, partial(solver, problem), as_json)
