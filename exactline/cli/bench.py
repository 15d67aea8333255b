"""`exactline bench`"""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from exactline.cli import options as o


@dataclass(frozen=True)
class Batch:
    """What `bench` and `tune` share: the instances, the question, and where to run."""

    paths: Annotated[
        list[Path], Argument(metavar="FOLDER...", help="Folders or files of instances.")
    ]
    reference: Annotated[
        Path | None, Option(metavar="CSV", help="Known bounds, and perhaps the questions to ask.")
    ] = None
    only: Annotated[
        o.Texts, Option(metavar="GLOB", help="Only these files, such as 'tonge/*5'.")
    ] = None
    every: Annotated[int, Option(metavar="N", min=1, help="Only every Nth case.")] = 1
    ask: Annotated[
        o.Texts,
        Option(
            metavar="OPTION=VALUE", help="Part of the question, such as stations=5 or buffers=0."
        ),
    ] = None
    time_limit: Annotated[float, Option(metavar="SECONDS", help="For each run.")] = 30
    threads: Annotated[int | None, Option(metavar="N", help="For each run. By default, all.")] = (
        None
    )
    processes: Annotated[
        int | None, Option(metavar="N", min=1, help="Runs at once. By default, cores / threads.")
    ] = None
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="Run on a Dask cluster.")] = (
        None
    )

    def cases(self, skip: list[Path]) -> list[Any]:
        from exactline.bench.cases import find_cases
        from exactline.cli.running import name_values

        question = name_values(self.ask, "--ask")
        return find_cases(self.paths, self.reference, self.only or [], question, skip)[
            :: self.every
        ]


@o.grouped
def bench(
    batch: Batch,
    output: Annotated[
        Path,
        Option("--output", "-o", metavar="CSV", help="Rows are added here, and a rerun resumes."),
    ] = Path("bench.csv"),
    method: Annotated[o.Texts, Option(metavar="NAME", help="One or more methods.")] = None,
    seed: Annotated[o.Texts, Option(metavar="N", help="One or more seeds.")] = None,
    param: Annotated[o.Texts, Option(metavar="NAME=A,B", help="Every combination is run.")] = None,
    backend: Annotated[o.Texts, Option(metavar="NAME", help="One or more back ends.")] = None,
    formulation: Annotated[o.Texts, Option(metavar="NAME", help="One or more models.")] = None,
    config: Annotated[Path | None, Option(metavar="FILE", help="Also run what tune wrote.")] = None,
    plans: Annotated[
        Path | None, Option(metavar="FOLDER", help="Keep each run's plan here.")
    ] = None,
    profile: Annotated[
        Path | None, Option(metavar="IMAGE", help="Draw the performance profile as .png or .svg.")
    ] = None,
    as_json: o.Json = False,
) -> None:
    """Run a folder of instances against a reference table, and summarise by group."""
    from exactline.bench import batch as batches
    from exactline.bench.runs import make_settings
    from exactline.bench.summary import summarise
    from exactline.cli import running as run
    from exactline.formats.saving import require_writable
    from exactline.report.batch import print_row, print_summary, save_profile

    require_writable(output, [".csv"], [batch.reference] if batch.reference else [])
    if profile:
        require_writable(profile, [".png", ".svg"])
    grid = run.name_values(param)
    grid |= {k: ",".join(v) for k, v in (("backend", backend), ("formulation", formulation)) if v}
    settings = make_settings(method, seed, grid, config, batch.time_limit, batch.threads)
    cases = batch.cases([output, *filter(None, [plans, profile, config])])
    with batches.executor(batch.scheduler, batch.processes, batch.threads) as execute:
        rows, interrupted = batches.run_batch(cases, settings, output, plans, execute, print_row)
    summary = summarise(rows)
    if as_json:
        run.print_json(summary)
    else:
        print_summary(summary)
    if profile:
        save_profile(profile, summary)
    run.finish(not summary["contradictions"], interrupted)
