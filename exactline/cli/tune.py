"""`exactline tune`"""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Option

from exactline.cli import options as o
from exactline.cli.bench import Batch


@o.grouped
def tune(
    batch: Batch,
    method: Annotated[
        str, Option(metavar="NAME", help="The method to tune. Your own is module:function.")
    ],
    output: Annotated[
        Path,
        Option("--output", "-o", metavar="JSON", help="The file for --config. A rerun resumes."),
    ] = Path("tuned.json"),
    trials: Annotated[int, Option(min=1, help="How many sets of parameters to try in all.")] = 20,
    holdout: Annotated[
        float, Option(min=0, max=0.9, help="The share of the instances kept for the report.")
    ] = 0.25,
    param: Annotated[
        o.Texts, Option(metavar="NAME=LOW..HIGH", help="Tune only these. NAME=VALUE fixes one.")
    ] = None,
    seed: Annotated[
        int, Option(min=0, max=2**31, help="For the split, the sampler and the runs.")
    ] = 0,
    as_json: o.Json = False,
) -> None:
    """Tune a method's parameters with Optuna, and report on instances held out."""
    from exactline.bench import batch as batches
    from exactline.bench.cases import find_cases
    from exactline.bench.settings import limited
    from exactline.bench.tuning import Tuning
    from exactline.cli import running as run
    from exactline.formats.saving import require_writable
    from exactline.report.batch import print_trial, print_tuning

    require_writable(output, [".json"])
    setting = replace(
        limited(method, batch.time_limit, batch.threads, batch.work_limit, batch.pure), seed=seed
    )
    question, own_files = (
        run.name_values(batch.ask, "--ask"),
        [output, output.with_suffix(".trials.log")],
    )
    cases = find_cases(batch.paths, batch.reference, batch.only or [], question, own_files)[
        :: batch.every
    ]
    tuning = Tuning(cases, setting, run.name_values(param), holdout, output)
    with batches.executor(batch.scheduler, batch.processes, setting.threads) as execute:
        outcome = tuning.run(trials, execute, print_trial)
    if as_json:
        run.print_json(outcome)
    else:
        print_tuning(outcome, output)
