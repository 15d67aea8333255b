"""`exactline export`"""

from pathlib import Path
from typing import Annotated

from typer import Option

import exactline
from exactline.cli import options as o


@o.grouped
def export(
    file: o.File,
    output: Annotated[Path, Option("--output", "-o", metavar="MODEL", help="A .mps or .lp file.")],
    asked: o.AskingForModel,
    model: o.Formulating,
    reading: o.ReadingAny,
    pool: o.Pool = None,
    more_plans: o.MorePlans = None,
    tighten: Annotated[
        bool,
        Option(
            "--tighten",
            help="Find a plan first, and leave out all that is worse. The file says so.",
        ),
    ] = False,
    as_json: o.Json = False,
) -> None:
    """Write the integer model of a line, crews, a rotation, a pool or a flow shop as MPS or LP."""
    from exactline.cli import running as run
    from exactline.formats.saving import require_writable
    from exactline.report.terminal import say

    plans, problem = run.pool_of(pool, more_plans), run.load(file, None, reading, as_json)
    require_writable(output, (".mps", ".lp"), [file])
    options = {
        name: value for name, value in run.asked_arguments(asked, problem).items() if value != []
    }
    exactline.build_model(problem, pool=plans, tighten=tighten, **model, **options).export(output)
    say(f"Saved {output}", stderr=True)
    if as_json:
        run.print_json({"format": 1, "file": str(output), "tightened": tighten})
