"""What changes from one plan to another."""

from exactline.problems.line import Line
from exactline.problems.outcomes import TaskMove, WorkerMove
from exactline.problems.plan import Plan


def task_moves(line: Line, old: Plan, new: Plan) -> tuple[TaskMove, ...]:
    """List the tasks that change worker, or station where workers are identical, with from and to."""

    def owners(plan: Plan) -> dict[str, str]:
        found: dict[str, list[str]] = {}
        for number, station in enumerate(plan.stations, 1):
            owner = str(number) if line.identical else ", ".join(sorted(station.workers))
            for task in station.tasks:
                share = f" ({station.share(task)})" if task in station.shares else ""
                found.setdefault(task, []).append(owner + share)
        return {task: " and ".join(sorted(own)) for task, own in found.items()}

    before, after = owners(old), owners(new)
    kept = [task for task in line.tasks if task in before and task in after]
    return tuple(TaskMove(t, before[t], after[t]) for t in kept if before[t] != after[t])


def worker_moves(old: Plan, new: Plan) -> tuple[WorkerMove, ...]:
    """List the fewest workers who must walk for the new order, with their old and new stations.

    The others keep their order, although their stations' numbers may shift.
    """
    before, after = (
        {w: number for number, s in enumerate(plan.stations, 1) if s.tasks for w in s.workers}
        for plan in (old, new)
    )
    # Those who stay are a longest subsequence of the new order that is also in the old order.
    # Each run is the best such subsequence that ends with one worker.
    runs: list[list[str]] = []
    for worker in after:
        if worker not in before:
            continue
        earlier = [run for run in runs if before[run[-1]] <= before[worker]]
        runs.append(
            [*max(earlier, key=lambda run: _staying(run, before, after), default=[]), worker]
        )
    staying = max(runs, key=lambda run: _staying(run, before, after), default=[])
    return tuple(
        WorkerMove(w, before[w], after[w]) for w in after if w in before and w not in staying
    )


def _staying(run: list[str], before: dict[str, int], after: dict[str, int]) -> tuple[int, int]:
    """Rank a run of workers who keep their order: by its length, then by those who keep their station."""
    return len(run), sum(before[worker] == after[worker] for worker in run)
