"""The stated size limits. Readers apply them before they allocate for a line."""

from exactline.problems.errors import InputError

MAX_TASKS = 5_000
MAX_WORKERS = 500
MAX_ARCS = 1_000_000
MAX_PERIODS = 100
MAX_SHARE = 1_000
"""The most equal parts of one task."""
MAX_PARTS = 1_000_000
"""The most parts of all tasks together."""

MAX_JOBS = 5_000
MAX_STAGES = 100
MAX_MACHINES = 1_000
MAX_OPERATIONS = 100_000
MAX_SETUPS = 20_000_000

MAX_FILE_BYTES = 100 * 2**20

# Loads are sums of up to MAX_TASKS times, and stay exact in both int64 and float64.
MAX_TIME = 10**12
MAX_DECIMALS = 12


def require_size(*, tasks: int = 0, workers: int = 0, arcs: int = 0) -> None:
    """Refuse a line that is past a limit."""
    _require(
        (tasks, MAX_TASKS, "tasks"),
        (workers, MAX_WORKERS, "workers"),
        (arcs, MAX_ARCS, "precedences"),
    )


def require_shop_size(
    *, jobs: int = 0, stages: int = 0, machines: int = 0, setups: int = 0
) -> None:
    """Refuse a flow shop that is past a limit."""
    _require(
        (jobs, MAX_JOBS, "jobs"),
        (stages, MAX_STAGES, "stages"),
        (machines, MAX_MACHINES, "machines"),
        (jobs * stages, MAX_OPERATIONS, "operations (jobs × stages)"),
        (setups, MAX_SETUPS, "setup times"),
    )


def _require(*sizes: tuple[int, int, str]) -> None:
    for count, limit, what in sizes:
        if count > limit:
            raise InputError(f"too many {what}: found {count:,}, and the limit is {limit:,}")
