"""Measure which lines the tests reach, kernels included.

    python scripts/measure_coverage.py [ARGUMENTS FOR PYTEST]

A tracer cannot see into machine code, so there are two passes. The first runs the tests as they are. The
second runs every method on the tiny problems of `tests/families.py` and on a few longer lines, with each
kernel as a plain Python function. Commands that a test starts as processes are not traced.
"""

import os
import subprocess
import sys
import tempfile
import warnings
from contextlib import suppress
from functools import partial
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
FOLDERS = ("exactline", "heuristics", "instances", "models")
UNCOMPILED = "--uncompiled"

_SLICE = 5_000
"""Uncompiled, the usual slice of work would take several seconds."""
_TINY, _LONGER = {"work_limit": 0.02, "time_limit": 0.3}, {"work_limit": 2, "time_limit": 1}


def _swap(cell, value):
    before, cell[0] = cell[0], value
    return before


_INTRINSICS = {
    "_read": lambda cell: cell[0],
    "_swap": _swap,
    "_fence": lambda: None,
    "_trailing_zeros": lambda word: (int(word) & -int(word)).bit_length() - 1,
}
"""What each of the package's machine instructions does on one thread, by the name of its definition."""


def switch_off_compiling():
    """Make the decorators for kernels do nothing. No module with a kernel may be imported before this."""
    import numba.extending

    from exactline.runtime import kernel_cache, kernels, scheduler

    intrinsic = numba.extending.intrinsic
    numba.extending.intrinsic = lambda definition, **options: (
        _INTRINSICS[definition.__name__]
        if definition.__module__.startswith("exactline.")
        else intrinsic(definition, **options)
    )
    kernels.kernel = kernels.helper = kernels.inline = lambda function, **_: function
    kernel_cache.is_noted, kernel_cache.note = lambda _: True, lambda _: None
    scheduler.SLICE = _SLICE

    from exactline.runtime import chance

    # numba widens a 32-bit limit before it multiplies, and numpy does not.
    below = chance.below
    chance.below = lambda state, limit: below(state, int(limit))
    warnings.filterwarnings(
        "ignore", "overflow"
    )  # Hashes and random numbers wrap round on purpose.


def uncompiled_runs(folder):
    """Give a name and a function for each run of the second pass."""
    import exactline
    from tests.families import TABLES, family, features_of

    line, shop = exactline.generate(16, 4, seed=1), exactline.generate_shop("B", jobs=14, stages=3)
    identical = exactline.Line([row[0] or 9 for row in line.times], line.arcs)
    takt = sum(min(filter(None, row)) for row in line.times) // 2
    longer = {
        "line": [partial(exactline.solve, line), partial(exactline.solve, identical, stations=5)],
        "crews": [partial(exactline.solve, line, max_parallel=2)],
        "takt": [partial(exactline.solve, line, max_parallel=2, cycle_time=takt)],
        "rotation": [partial(exactline.rotate, line, periods=2, slack=1.5)],
        "shop": [partial(exactline.schedule, shop)],
    }
    for table, methods in TABLES.items():
        for method in methods:
            if method == "model":
                continue
            for feature in features_of(table):
                if feature in methods.supports(method):
                    run = partial(family(table, feature)[0].solve, method=method, **_TINY)
                    yield f"{table} {method} {feature.name}", run
            for run in longer[table]:
                yield f"{table} {method}", partial(run, method=method, threads=1, **_LONGER)
    proof, plan = folder / "proof", {"stations": [{"tasks": [task]} for task in "123"]}
    yield "proof", partial(exactline.solve, line, proof=proof, threads=1, time_limit=8)
    yield "verify", partial(exactline.verify, line, proof)
    yield "bounds", partial(exactline.bound, line, threads=1, time_limit=3)

    def simulate():
        with suppress(exactline.InputError):  # Uncompiled, it does not end in the time.
            exactline.simulate(
                exactline.Line([3, 4, 3]), plan, spread="30%", buffers=1, time_limit=1
            )

    yield "simulate", simulate


def run_uncompiled():
    """Run the second pass. Python's integers do not wrap round, so a run may fail here alone."""
    sys.path.insert(0, str(ROOT))
    switch_off_compiling()
    failures = 0
    with tempfile.TemporaryDirectory() as folder:
        runs = list(uncompiled_runs(Path(folder)))
        for name, run in runs:
            try:
                run()
            except Exception as error:
                failures += 1
                print(f"{name}: {type(error).__name__}: {error}")
    print(f"{len(runs) - failures} of {len(runs)} uncompiled runs ended without an error.")


def main(arguments):
    with tempfile.TemporaryDirectory() as folder:
        environment = os.environ | {"COVERAGE_FILE": str(Path(folder, "coverage"))}

        def coverage(*words):
            command = [sys.executable, "-m", "coverage", *words]
            return subprocess.run(command, cwd=ROOT, env=environment, check=False).returncode

        traced = ["run", "--append", f"--source={','.join(FOLDERS)}"]
        statuses = [
            coverage(*traced, "-m", "pytest", "-q", *arguments),
            coverage(*traced, __file__, UNCOMPILED),
            coverage("report", "--show-missing"),
        ]
    return max(statuses)


if __name__ == "__main__":
    sys.exit(run_uncompiled() if sys.argv[1:] == [UNCOMPILED] else main(sys.argv[1:]))
