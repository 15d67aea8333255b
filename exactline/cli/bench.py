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
    time_limit: Annotated[
        float | None, Option(metavar="SECONDS", help="For each run. By default, 30.")
    ] = None
    work_limit: Annotated[
        float | None,
        Option(
            metavar="MILLIONS", help="Steps for each run, on one thread. Runs then repeat exactly."
        ),
    ] = None
    pure: Annotated[
        bool, Option("--pure", help="Run each method with no bounds beside it, and no warm start.")
    ] = False
    threads: Annotated[int | None, Option(metavar="N", help="For each run. By default, all.")] = (
        None
    )
    processes: Annotated[
        int | None, Option(metavar="N", min=1, help="Runs at once. By default, cores / threads.")
    ] = None
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="Run on a Dask cluster.")] = (
        None
    )


@o.grouped
def bench(
    batch: Batch,
    output: Annotated[
        Path,
        Option("--output", "-o", metavar="CSV", help="Rows are added here, and a rerun resumes."),
    ] = Path("bench.csv"),
    method: Annotated[
        o.Texts, Option(metavar="NAME", help="One or more methods. Your own is module:function.")
    ] = None,
    seed: Annotated[o.Texts, Option(metavar="N", help="One or more seeds.")] = None,
    param: Annotated[o.Texts, Option(metavar="NAME=A,B", help="Every combination is run.")] = None,
    backend: Annotated[o.Texts, Option(metavar="NAME", help="One or more back ends.")] = None,
    formulation: Annotated[o.Texts, Option(metavar="NAME", help="One or more models.")] = None,
    config: Annotated[Path | None, Option(metavar="FILE", help="Also run what tune wrote.")] = None,
    plans: Annotated[
        Path | None, Option(metavar="FOLDER", help="Keep each run's plan here.")
    ] = None,
    traces: Annotated[
        Path | None, Option(metavar="FOLDER", help="Keep each run's incumbents and bounds here.")
    ] = None,
    table: Annotated[
        Path | None, Option(metavar="FILE", help="Save the summary as .tex, .md or .csv.")
    ] = None,
    convergence: Annotated[
        Path | None, Option(metavar="IMAGE", help="Draw the mean gap over time as .png or .svg.")
    ] = None,
    profile: Annotated[
        Path | None, Option(metavar="IMAGE", help="Draw the performance profile as .png or .svg.")
    ] = None,
    as_json: o.Json = False,
) -> None:
    """Run a folder of instances against a reference table, and summarise by group."""
    from exactline.bench.benchmark import benchmark
    from exactline.cli import running as run
    from exactline.report.batch import print_row, print_summary

    shared: dict[str, Any] = vars(batch) | {"ask": run.name_values(batch.ask, "--ask")}
    rows = benchmark(
        **shared,
        method=method,
        seed=seed,
        params=run.name_values(param),
        backend=backend,
        formulation=formulation,
        config=config,
        output=output,
        plans=plans,
        traces=traces,
        table=table,
        profile=profile,
        convergence=convergence,
        on_row=print_row,
    )
    summary = rows.summary
    if as_json:
        run.print_json(summary)
    else:
        print_summary(summary)
    run.finish(not summary["contradictions"], rows.interrupted)
