"""`exactline export`"""

from pathlib import Path
from typing import Annotated

from typer import Option

from exactline.cli import options as o


@o.grouped
def export(
    file: o.File,
    output: Annotated[Path, Option("--output", "-o", metavar="MODEL", help="A .mps or .lp file.")],
    asked: o.AskingForPlan,
    model: o.Formulating,
    reading: o.ReadingAny,
) -> None:
    """Write the integer model of a line or a flow shop as MPS or LP."""
    from exactline.cli import running as run
    from exactline.formats.saving import require_writable
    from exactline.report.terminal import say
    from exactline.solvers.commands.export import export as export_model

    problem = run.load(file, None, reading)
    require_writable(output, (".mps", ".lp"), [file])
    export_model(problem, output, **model, **run.asked_arguments(asked, problem))
    say(f"Saved {output}", stderr=True)
