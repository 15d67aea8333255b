"""`exactline export`"""

from pathlib import Path
from typing import Annotated

from typer import Option

from exactline.cli import options as o


@o.grouped
def export(
    file: o.File,
    output: Annotated[Path, Option("--output", "-o", metavar="MODEL", help="A .mps or .lp file.")],
    asking: o.Asking,
    rules: o.FloorRules,
    reading: o.Reading,
    shop_reading: o.ShopReading,
    formulation: o.Formulation = None,
    max_parallel: o.MaxParallel = 1,
) -> None:
    """Write the integer model of a line or a flow shop as MPS or LP."""
    from exactline.cli import running as run
    from exactline.formats.saving import require_writable
    from exactline.report.terminal import say
    from exactline.solvers.commands.export import export as export_model

    problem = run.load(file, None, reading, shop_reading, asking=asking)
    require_writable(output, (".mps", ".lp"), [file])
    arguments = vars(asking) | run.rule_arguments(rules, problem)
    export_model(problem, output, formulation=formulation, max_parallel=max_parallel, **arguments)
    say(f"Saved {output}", stderr=True)
