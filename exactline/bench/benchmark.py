"""`exactline bench` as a function."""

from collections.abc import Callable, Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from exactline.bench import batch
from exactline.bench.cases import find_cases
from exactline.bench.comparison import convergence as convergence_curves
from exactline.bench.runs import Row
from exactline.bench.settings import limited, listed_values, make_settings
from exactline.bench.summary import summarise
from exactline.formats.saving import require_writable
from exactline.problems.errors import InputError
from exactline.problems.keywords import checked_keywords
from exactline.problems.search_settings import MethodChoice
from exactline.problems.values import whole_option
from exactline.report import batch as report

Place = str | PathLike[str]


class Rows(list[Row]):
    """The rows of a batch, as dicts. `pandas.DataFrame(rows)` makes a table of them."""

    interrupted = False
    """Whether Ctrl-C ended the batch."""

    @property
    def summary(self) -> dict[str, Any]:
        """What `bench --json` prints: the `groups`, the `profile`, the paired `comparisons`, and faults."""
        return summarise(self)


@checked_keywords
def benchmark(
    paths: Place | Iterable[Place],
    *,
    method: MethodChoice | Iterable[MethodChoice] | None = None,
    seed: int | str | Iterable[int | str] | None = None,
    params: Mapping[str, object] | None = None,
    backend: str | Iterable[str] | None = None,
    formulation: str | Iterable[str] | None = None,
    config: Place | None = None,
    pure: bool = False,
    time_limit: float | None = None,
    work_limit: float | None = None,
    threads: int | None = None,
    reference: Place | None = None,
    only: str | Iterable[str] | None = None,
    every: int = 1,
    ask: Mapping[str, object] | None = None,
    processes: int | None = 1,
    scheduler: str | None = None,
    output: Place | None = None,
    plans: Place | None = None,
    traces: Place | None = None,
    table: Place | None = None,
    profile: Place | None = None,
    convergence: Place | None = None,
    on_row: Callable[[Row, int, int], object] | None = None,
) -> Rows:
    """Run instances with every combination of methods, seeds and parameters, and give a row for each run.

    A run that fails gets a row with its `error`, and the batch goes on. Ctrl-C returns the rows so far.

    Args:
        paths: Files of instances, or folders of them.
        method: One or more methods, by name or as functions. By default "auto".
        seed: One or more seeds.
        params: For each parameter, one or more values. It goes to the methods that have it.
        backend: One or more back ends.
        formulation: One or more formulations.
        config: A file from `exactline tune`, whose setting is run too.
        pure: Run each method with nothing beside it.
        time_limit: Seconds for each run. By default 30, or an hour under a work limit.
        work_limit: Millions of steps for each run. The runs then repeat exactly.
        threads: For each run. By default all cores, or one under a work limit.
        reference: A table of known bounds and of questions. By default a folder's own.
        only: One or more patterns of the files to run, such as "tonge/*5".
        every: Run only every so many cases.
        ask: Part of the question for all files, such as `{"stations": 5}`.
        processes: Runs at once, or None for cores / threads. Above 1, a script needs a main guard.
        scheduler: The address of a Dask cluster.
        output: A CSV file to which each row is added. The same call then resumes.
        plans: A folder for each run's result.
        traces: A folder for each run's trace.
        table: A .tex, .md or .csv file for the summary.
        profile: A .png or .svg file for the performance profile.
        convergence: A .png or .svg file for the mean primal gap over time.
        on_row: Called with each new row, the number of runs done, and the number of all runs.
    """
    files = {
        name: Path(place)
        for name, place in {
            "config": config,
            "reference": reference,
            "output": output,
            "plans": plans,
            "traces": traces,
            "table": table,
            "profile": profile,
            "convergence": convergence,
        }.items()
        if place is not None
    }
    _require_writable(files)
    lists = {"backend": backend, "formulation": formulation}
    grid = {**(params or {}), **{name: _several(own) for name, own in lists.items() if own}}
    limits = limited("auto", time_limit, threads, work_limit, pure)
    methods = listed_values(_several(method))
    settings = make_settings(
        methods, listed_values(_several(seed)), grid, files.get("config"), limits
    )
    places = _several(paths)
    if not all(isinstance(place, str | PathLike) for place in places):
        raise InputError(
            "benchmark takes files or folders; exactline.write(path, line) saves a line"
        )
    question = {name: str(value) for name, value in (ask or {}).items()}
    cases = find_cases(
        list(map(Path, places)),
        files.get("reference"),
        _several(only),
        question,
        list(files.values()),
    )
    with batch.executor(scheduler, processes, limits.threads) as execute:
        found, interrupted = batch.run_batch(
            cases[:: whole_option("every", every, 1, 10**9)],
            settings,
            files.get("output"),
            files.get("plans"),
            execute,
            on_row or (lambda row, done, total: None),
            files.get("traces"),
        )
    rows = Rows(found)
    rows.interrupted = interrupted
    if "table" in files:
        report.save_table(files["table"], rows.summary)
    if "profile" in files:
        report.save_profile(files["profile"], rows.summary)
    if "convergence" in files:
        report.save_convergence(files["convergence"], convergence_curves(rows), rows)
    return rows


def _several(given: Any) -> list[Any]:
    if given is None:
        return []
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def _require_writable(files: Mapping[str, Path]) -> None:
    inputs = [files[name] for name in ("reference", "config") if name in files]
    images = (".png", ".svg")
    suffixes = {
        "output": (".csv",),
        "table": (".tex", ".md", ".csv"),
        "profile": images,
        "convergence": images,
    }
    written = [files[name] for name in suffixes if name in files]
    for name in filter(files.__contains__, suffixes):
        require_writable(files[name], suffixes[name], inputs)
    if len({path.resolve() for path in written}) < len(written):
        raise InputError("the rows, the table and each chart need a file of their own")
