"""Running a batch: in this process, in local Dask processes, or on a Dask cluster."""

import hashlib
import importlib.util
import itertools
import logging
import re
import signal
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from exactline.bench.cases import BenchCase
from exactline.bench.ledger import Ledger, key_of
from exactline.bench.runs import Row, Run, failed, perform
from exactline.bench.settings import Setting
from exactline.formats.json_text import FORMAT, format_json, parse_json
from exactline.formats.saving import save
from exactline.problems.errors import InputError, located, quoted
from exactline.runtime.budget import usable_cores

Outcome = tuple[Row, str | None]
Execute = Callable[[Sequence[Run]], Iterator[Outcome]]

_CONNECT_SECONDS = 10
_POLL_SECONDS = 0.05


def require_extra(module: str, purpose: str) -> None:
    if importlib.util.find_spec(module) is None:
        raise InputError(
            f"{purpose} needs the bench extra; "
            'in the Exactline folder run: pip install ".[bench]" (that is, exactline[bench])'
        )


def run_batch(
    cases: Sequence[BenchCase],
    settings: Sequence[Setting],
    output: Path | None,
    plans: Path | None,
    execute: Execute,
    on_row: Callable[[Row, int, int], object],
    traces: Path | None = None,
) -> tuple[list[Row], bool]:
    """Perform the runs that the output lacks. Give the batch's rows, and whether Ctrl-C ended it."""
    for folder in filter(None, (plans, traces)):
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"{folder}: cannot be made: {error.strerror}") from None
    ledger = Ledger(output)
    runs = {
        key_of(run.identity()): run
        for run in itertools.starmap(Run, itertools.product(cases, settings))
    }
    missing = [run for key, run in runs.items() if key not in ledger.rows]
    interrupted = False
    try:
        for done, (row, result) in enumerate(execute(missing), len(runs) - len(missing) + 1):
            if plans and result:
                save(plans / f"{_file_stem(row)}.json", result)
            if traces and "trace" in row:
                save(traces / f"{_file_stem(row)}.trace.json", _format_trace(row))
            on_row(ledger.add(row), done, len(runs))
    except KeyboardInterrupt:
        interrupted = True
    rows = [ledger.rows[key] for key in runs if key in ledger.rows]
    return [{"trace": _stored_trace(traces, row), **row} for row in rows], interrupted


def _file_stem(row: Row) -> str:
    tag = hashlib.sha256(repr(key_of(row)).encode()).hexdigest()[:8]
    return re.sub(r"[^\w.-]+", "-", f"{row['instance']}-{row['method']}")[:150] + f"-{tag}"


def _format_trace(row: Row) -> str:
    about = ("instance", "question", "method", "params", "seed", "status", "seconds", "trace")
    return format_json({"format": FORMAT} | {key: row[key] for key in about})


def _stored_trace(traces: Path | None, row: Row) -> Any:
    """Read the trace of a run that an earlier command has done, or give None."""
    if (
        traces is None
        or "trace" in row
        or not (path := traces / f"{_file_stem(row)}.trace.json").is_file()
    ):
        return None
    with located(path):
        data = parse_json(path.read_text("utf-8", errors="replace"), exact=False)
        if not isinstance(data, dict) or not isinstance(data.get("trace"), list):
            raise InputError("this is no trace; delete it")
        return data["trace"]


@contextmanager
def executor(
    scheduler: str | None, processes: int | None, threads: int | None
) -> Iterator[Execute]:
    """Choose where runs happen. One at a time needs no Dask."""
    if processes is None and scheduler is None:
        at_once = usable_cores() // max(threads or usable_cores(), 1)
        processes = at_once if importlib.util.find_spec("distributed") else 1
    if scheduler is None and (processes or 1) <= 1:
        yield lambda runs: (perform(run, run.content()) for run in runs)
        return
    require_extra("distributed", "--scheduler" if scheduler else "--processes")
    from distributed import Client

    connect: Any = Client
    local = {
        "n_workers": processes,
        "threads_per_worker": 1,
        "dashboard_address": None,
        "host": "127.0.0.1",
    }
    try:
        if scheduler:
            client = connect(scheduler, timeout=_CONNECT_SECONDS)
        else:
            with _deaf_to_ctrl_c():
                client = connect(**local, silence_logs=logging.CRITICAL, memory_limit=0)
    except (OSError, ValueError) as error:
        raise InputError(f"--scheduler: cannot reach {quoted(scheduler)}: {error}") from None
    try:
        yield partial(_on_dask, client)
    finally:
        # Workers that are stopped in mid-run would each report it as a failure.
        logging.getLogger("distributed").setLevel(logging.CRITICAL)
        client.close()


@contextmanager
def _deaf_to_ctrl_c() -> Iterator[None]:
    """Processes that start now inherit this, so that only their parent answers Ctrl-C."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)


def _wait_for_a_worker(client: Any) -> None:
    if not client.nthreads():
        message = "Waiting for workers. Start one with: dask worker %s"
        logging.getLogger("exactline").warning(message, client.scheduler.address)
    while not client.nthreads():
        time.sleep(_POLL_SECONDS)


def _on_dask(client: Any, runs: Sequence[Run]) -> Iterator[Outcome]:
    """Keep a few runs queued for each worker. Dask reruns those of a worker that dies."""
    from distributed import KilledWorker, as_completed

    waiting, running = iter(runs), dict[Any, Run]()
    finished: Any = as_completed
    finished = finished(loop=client.loop)
    while True:
        room = 2 * max(sum(client.nthreads().values()), 1) - len(running)
        for run in itertools.islice(waiting, max(room, 0)):
            future = client.submit(perform, run, run.content(), pure=False)
            running[future] = run
            finished.add(future)
        if not running:
            return
        while not finished.has_ready():
            _wait_for_a_worker(client)
            time.sleep(_POLL_SECONDS)
        future = next(finished)
        run = running.pop(future)
        try:
            outcome = future.result()
        except KilledWorker:
            outcome = failed(run, "it brought down several workers in a row"), None
        except Exception as error:
            raise InputError(f"the cluster failed: {error!r}; run again to resume") from None
        yield outcome
