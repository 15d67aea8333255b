"""What changes from one plan to another."""

import bisect
from collections.abc import Iterable

from exactline.problems.line import Line
from exactline.problems.needs import Needs
from exactline.problems.outcomes import MachineMove, TaskMove, WorkerMove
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
    """List the workers who are in both plans, at stations with different numbers."""
    before, after = (
        {w: number for number, s in enumerate(plan.stations, 1) for w in s.workers}
        for plan in (old, new)
    )
    return tuple(
        WorkerMove(w, before[w], own) for w, own in after.items() if before.get(w, own) != own
    )


def machine_moves(line: Line, old: Plan, new: Plan) -> tuple[MachineMove, ...]:
    """List the types of machine that a station needs in the new plan, and did not in the old."""
    if not line.machines:
        return ()
    needs = Needs(line)
    had = {(m, number) for number, s in enumerate(old.stations, 1) for m in needs.machines(s)}
    return tuple(
        MachineMove(machine, number)
        for number, station in enumerate(new.stations, 1)
        for machine in needs.machines(station)
        if (machine, number) not in had
    )


def out_of_order(old: Plan, new: Plan) -> int:
    """Count the fewest busy workers who must step out of the old order to get the new one.

    They are those outside a longest subsequence of the new order whose old stations never fall.
    """
    before = {w: number for number, s in enumerate(old.stations) if s.tasks for w in s.workers}
    ranks = [
        rank
        for station in new.stations
        if station.tasks
        for rank in sorted(before[worker] for worker in station.workers if worker in before)
    ]
    return len(ranks) - longest_rise(ranks)


def longest_rise(ranks: Iterable[int]) -> int:
    """Give the length of a longest subsequence that never falls."""
    least_ends: list[int] = []  # Entry k is the least rank that ends a subsequence of k + 1.
    for rank in ranks:
        place = bisect.bisect(least_ends, rank)
        least_ends[place : place + 1] = [rank]
    return len(least_ends)
