"""The time, work, threads and memory that a run may use."""

import contextlib
import math
import os
from dataclasses import dataclass, field
from functools import cache
from numbers import Integral, Real
from pathlib import Path

from exactline.problems.errors import InputError, quoted
from exactline.problems.search_settings import SearchSettings
from exactline.runtime.faults import Fault

MAX_THREADS = 256

# What the interpreter, the libraries and the line's own tables take before any search.
_FIXED_MEGABYTES = 400


@dataclass(frozen=True)
class Budget:
    """Limits that hold for every method."""

    seconds: float = 30.0
    threads: int = 1
    seed: int = 0
    work: float = math.inf
    """The limit on steps of the innermost loops. Unlike time, they count the same on every run."""
    memory: int = 2**30
    """Bytes for the search's own tables."""
    fault: Fault = field(default_factory=Fault, compare=False)
    """The record of a false bound. Every share that is cut from this budget holds the same one."""


def make_budget(search: SearchSettings) -> Budget:
    """Check the user's limits, and convert them to a budget."""
    time_limit = search.time_limit
    seed = search.seed
    memory_limit = search.memory_limit
    threads = min(usable_cores(), MAX_THREADS) if search.threads is None else search.threads
    work_limit = math.inf if search.work_limit is None else search.work_limit
    for option, value, kind, low, high, wanted in (
        ("time-limit", time_limit, Real, 0, math.inf, "seconds, 0 or more"),
        ("threads", threads, Integral, 1, MAX_THREADS, f"a whole number from 1 to {MAX_THREADS}"),
        ("seed", seed, Integral, 0, 2**63 - 1, "a whole number, 0 or more"),
        ("work-limit", work_limit, Real, 0, math.inf, "millions of steps, 0 or more"),
        ("memory-limit", memory_limit, Real, 1, 2**30, "megabytes, 1 or more"),
    ):
        if not isinstance(value, kind) or not low <= value <= high:
            raise InputError(f"--{option} is {quoted(value)}; give {wanted}")
    megabytes = max(memory_limit - _FIXED_MEGABYTES, memory_limit / 4)
    # Threads beyond the cores would only repeat each other's work.
    threads = min(threads, usable_cores())
    return Budget(
        seconds=float(time_limit),
        threads=int(threads),
        seed=int(seed),
        work=work_limit * 1e6,
        memory=int(megabytes * 1e6),
    )


def usable_cores() -> int:
    """Count the cores that this process may use, within a container's quota."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return max(math.ceil(min(cores or 1, cpu_quota())), 1)


@cache
def cpu_quota(root: Path = Path("/")) -> float:
    """Give the cores' worth of time that Linux's control groups allow. The tightest on the way up counts."""
    top = root / "sys/fs/cgroup"
    groups = [""]
    quota = math.inf
    with contextlib.suppress(OSError):
        rows = (
            row.split(":", 2) for row in (root / "proc/self/cgroup").read_text("utf-8").splitlines()
        )
        groups += [row[-1].strip("/") for row in rows if {"", "cpu"} & set(row[1].split(","))]
    for group in {part for own in groups for part in (Path(own), *Path(own).parents)}:
        for files in (
            [top / group / "cpu.max"],
            [top / "cpu" / group / name for name in ("cpu.cfs_quota_us", "cpu.cfs_period_us")],
        ):
            # There may be no such file, or it may say "max".
            with contextlib.suppress(OSError, ValueError):
                allowed, period = map(int, " ".join(f.read_text("ascii") for f in files).split())
                quota = min(quota, allowed / period) if allowed > 0 else quota
    return quota
