"""Tiny runs that between them call every kernel. `runtime/compilers.py` gives each a process."""

import sys
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from exactline.bounds.line import columns
from exactline.contexts.crews import CrewFeasibilityProblem
from exactline.contexts.problem import FeasibilityProblem
from exactline.formats.shop_json import plain_shop, shop_from_json, with_buffers
from exactline.problems.line import Line
from exactline.problems.request import Request
from exactline.runtime import compilers, kernel_cache
from exactline.runtime.budget import Budget
from exactline.runtime.folders import temporary_folder
from exactline.search.crews.exact import CrewProver
from exactline.search.exact.exact import Parameters
from exactline.search.network import network_of
from exactline.search.u_line.beam import UBeam
from exactline.solvers.commands.rotate import rotate
from exactline.solvers.commands.schedule import schedule
from exactline.solvers.commands.solve import solve
from exactline.solvers.commands.verify import verify
from exactline.solvers.crews.job import CrewJob
from exactline.solvers.laps.job import LapJob
from exactline.solvers.line.methods import METHODS as LINE_METHODS
from exactline.solvers.shop.methods import METHODS as SHOP_METHODS

_BRIEFLY: dict[str, Any] = {"threads": 1, "work_limit": 20}


def _line(tasks: int = 24, workers: int = 5) -> Line:
    times = np.random.default_rng(0).integers(10, 99, (tasks, workers))
    return Line(times if workers > 1 else times[:, 0], [(n, n + 3) for n in range(tasks - 3)])


def _balance(method: str, work_limit: float = 20, **options: Any) -> None:
    solve(_line(), method=method, no_polish=True, threads=1, work_limit=work_limit, **options)


def _chain() -> None:
    line = Line(_line().ticks, [(n, n + 1) for n in range(23)])
    solve(line, method="exact", no_polish=True, **_BRIEFLY)


def _u_line() -> None:
    job = LapJob(_line(workers=1), Request(stations=5, u_line=True), Budget())
    next(UBeam(job.context, 0).search(job.context.widest, 1))


def _crew_search() -> None:
    job = CrewJob(_line(), Request(max_parallel=2), Budget())
    prover = CrewProver(job.crew_line, Parameters(), 1, 10**7)
    next(prover.search(CrewFeasibilityProblem(Fraction(300), 5, True), 0, job.context.stop_flag))


def _heuristics() -> None:
    for method in LINE_METHODS.keys() - {"auto", "model", "grasp-ip"}:
        solve(_line(40, 8), method=method, **_BRIEFLY)
    # These start with a long construction, which must be over before their own kernels run.
    for method in ("tabu", "clustering"):
        solve(_line(12, 4), method=method, pure=True, **_BRIEFLY)


def _identical() -> None:
    next(
        columns.generate(
            network_of(_line(workers=1)), FeasibilityProblem(300, 3), np.zeros(1, np.int64), set()
        ),
        None,
    )


def _shops() -> None:
    for machines in (1, 2):
        times = np.random.default_rng(0).integers(1, 99, (3, machines, 15)).tolist()
        stages = [{"machines": [{"times": own} for own in stage]} for stage in times]
        entries = [
            stages[0],
            {"buffer": "unlimited"},
            stages[1],
            {"buffer": "unlimited"},
            stages[2],
        ]
        for own in (stages, entries):
            shop = shop_from_json({"jobs": [f"job {n}" for n in range(15)], "stages": own})
            for method in SHOP_METHODS.keys() - {"model"}:
                schedule(shop, method=method, **_BRIEFLY)
    schedule(shop, method="ils", params={"local_search": "naderi"}, **_BRIEFLY)
    # Only identical machines with unlimited buffers get the annealer that justifies schedules.
    times = np.random.default_rng(0).integers(1, 99, (5, 40)).tolist()
    jobs, names = [f"job {n}" for n in range(40)], list("ABCDE")
    schedule(with_buffers(plain_shop(jobs, names, times, [3] * 5), "unlimited"), **_BRIEFLY)


def _proof() -> None:
    with temporary_folder() as folder:
        solve(_line(), proof=Path(folder, "proof"), method="exact", **_BRIEFLY)
        verify(_line(), Path(folder, "proof"))


def _rotation() -> None:
    rotate(_line(40, 8), periods=3, max_parallel=2, threads=1, work_limit=200)


WARM_UPS: dict[str, Callable[[], object]] = {
    "crew search": _crew_search,
    "annealing with rules": partial(_balance, "annealing", 1, apart=[("1", "2")]),
    "exact search": partial(_balance, "exact"),
    "annealing": partial(_balance, "annealing", 1),
    "crew annealing": partial(_balance, "annealing", max_parallel=2),
    "lap annealing": partial(_balance, "annealing", 1, laps=2, pure=True),
    "beam": partial(_balance, "beam", 1),
    "crew beam": partial(_balance, "beam", 200, max_parallel=2),
    "chain search": _chain,
    "u-line": _u_line,
    "worker order": partial(_balance, "beam", 1, worker_order=list("12345")),
    "crew grasp": partial(_balance, "grasp", 1, max_parallel=2),
    "heuristics": _heuristics,
    "flow shops": _shops,
    "identical workers": _identical,
    "simulation": partial(_balance, "beam", 1, buffers=1, spread="10%"),
    "proofs": _proof,
    "rotation": _rotation,
}
"""The longest come first, and those that also need the kernels of others last."""

if __name__ == "__main__":
    compilers.serve_the_parent()
    WARM_UPS[sys.argv[1]]()
    kernel_cache.note(sys.argv[1])
