"""`exactline generate`"""

from pathlib import Path
from typing import Annotated

from typer import Option

import exactline
from exactline.cli import options as o

_SHOP = "Flow shops"


def generate(
    tasks: Annotated[int, Option(help="How many tasks.")] = 30,
    workers: Annotated[int, Option(help="How many workers.")] = 5,
    variability: Annotated[str, Option(help="low or high: how much workers differ.")] = "low",
    impossible: Annotated[float, Option(help="The share of impossible worker-task pairs.")] = 0.1,
    order_strength: Annotated[
        float, Option(help="The share of task pairs that are ordered.")
    ] = 0.3,
    max_time: Annotated[int, Option(help="The longest base time.")] = 100,
    seed: Annotated[int, Option(help="The same options and seed give the same file.")] = 0,
    shop: Annotated[
        str | None,
        Option(metavar="A|B", help="Draw a flow shop of this set.", rich_help_panel=_SHOP),
    ] = None,
    jobs: Annotated[
        int | None, Option(help="Drawn from the set by default.", rich_help_panel=_SHOP)
    ] = None,
    stages: Annotated[int | None, Option(help="Buffers included.", rich_help_panel=_SHOP)] = None,
    output: Annotated[
        Path | None,
        Option("--output", "-o", metavar="FILE", help="Save as .csv, .json, .xlsx or .txt."),
    ] = None,
    as_json: o.Json = False,
) -> None:
    """Draw a random line that is sure to have a plan, or a random flow shop."""
    from exactline.cli.running import emit

    if shop or jobs is not None or stages is not None:
        drawn = exactline.generate_shop(shop or "A", jobs=jobs, stages=stages, seed=seed)
        emit(drawn, output, as_json=True)
        return
    line = exactline.generate(
        tasks,
        workers,
        variability=variability,
        impossible=impossible,
        order_strength=order_strength,
        max_time=max_time,
        seed=seed,
    )
    emit(line, output, as_json)
