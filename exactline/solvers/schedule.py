"""Scheduling a hybrid flow shop."""

import heapq
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from exactline.bounds.shops import makespan_bounds
from exactline.formats.files import plan_or_path
from exactline.problems.errors import InputError
from exactline.problems.result import Result
from exactline.problems.shop import FlowShop, Operation, Schedule, as_schedule
from exactline.problems.shop_checker import check_schedule, trace
from exactline.problems.times import as_number
from exactline.runtime.budget import make_budget
from exactline.runtime.scheduling import Scheduling, Site, Timetable, earliest
from exactline.runtime.strands import run_strands
from exactline.solvers.methods import SHOP_METHODS, prepare
from exactline.solvers.outcome import NOT_FOUND, Callback, status_of, watcher

Visit = tuple[int, str, int, int, int]
"""Job, machine, start, end and leave."""


def schedule(
    shop: FlowShop,
    *,
    method: str = "auto",
    time_limit: float = 30,
    threads: int | None = None,
    seed: int = 0,
    start: Any = None,
    params: Mapping[str, object] | None = None,
    backend: str | None = None,
    formulation: str | None = None,
    work_limit: float | None = None,
    memory_limit: float = 2000,
    on_progress: Callback | None = None,
) -> Result[Schedule]:
    """Find the schedule with the least makespan. The arguments are those of `solve`."""
    if not isinstance(shop, FlowShop):
        raise InputError('expected a FlowShop; exactline.read(path, kind="shop") makes one')
    context = Scheduling(shop, make_budget(time_limit, threads, seed, work_limit, memory_limit))
    strands = prepare(SHOP_METHODS, method, params, backend=backend, formulation=formulation)
    bounds = makespan_bounds(context.site)
    context.raise_bound(max(bounds.values()))
    if start is not None:
        context.offer(_timetable(context.site, as_schedule(plan_or_path(start))))

    def result() -> Result[Schedule]:
        with context.lock:
            best, bound, status = context.best, context.bound, status_of(context)
        return Result(
            problem="flowshop",
            method=method,
            status=status,
            objective=as_number(best.makespan * shop.tick) if best else None,
            bound=as_number(bound * shop.tick),
            seconds=context.seconds,
            plan=_schedule(context.site, best) if best else None,
            reason=None if best else NOT_FOUND,
            interrupted=context.interrupted,
            details={
                "bounds": {name: as_number(value * shop.tick) for name, value in bounds.items()}
            },
        )

    run_strands(context, strands(context), watch := watcher(context, result, on_progress))
    watch()
    return result()


def _timetable(site: Site, given: Schedule) -> Timetable:
    """Take a user's schedule by its sequences, which can only make it end sooner."""
    visits, violations = trace(site.shop, given)
    if violations:
        raise InputError(f"the --start schedule is not valid: {'; '.join(violations[:3])}")
    machine, turn = np.zeros((2, len(site.shop.jobs), len(site.stages)), np.int64)
    for stage, index in enumerate(site.stages):
        ordered = sorted(visits[index].values(), key=lambda visit: (visit.start, visit.leave))
        names = [m.name for m in site.shop.stages[index].machines] or list(
            dict.fromkeys(v.machine for v in ordered)
        )
        for place, visit in enumerate(ordered):
            machine[visit.job, stage] = site.plant.first[stage] + names.index(visit.machine)
            turn[visit.job, stage] = place
    timetable = earliest(site, machine, turn)
    assert timetable is not None
    return timetable


def _schedule(site: Site, timetable: Timetable) -> Schedule:
    """Name a timetable, and pass it through the checker."""
    shop, operations = site.shop, []
    for index, stage in enumerate(shop.stages):
        if not stage.implied:
            visits = _visits if index in site.stages else _waits
            for job, machine, *times in visits(site, timetable, index):
                start, end, leave = (
                    times if shop.tick == 1 else (as_number(t * shop.tick) for t in times)
                )
                operations.append(Operation(shop.jobs[job], stage.name, machine, start, end, leave))
    schedule = Schedule(tuple(operations))
    if not (verdict := check_schedule(shop, schedule)):
        raise AssertionError(f"a method made a schedule that fails the checker: {verdict}")
    return schedule


def _visits(site: Site, timetable: Timetable, index: int) -> Iterator[Visit]:
    stage, plant = site.stages.index(index), site.plant
    machine, end = timetable.machine[:, stage], timetable.end[:, stage]
    leave = end if plant.loose[stage] else timetable.arrival[:, stage + 1] - plant.transport[stage]
    for job in np.lexsort((timetable.turn[:, stage], machine)).tolist():
        start = end[job] - plant.times[job, machine[job]]
        yield job, site.machines[machine[job]].name, int(start), int(end[job]), int(leave[job])


def _waits(site: Site, timetable: Timetable, index: int) -> Iterator[Visit]:
    """Fill in an unlimited buffer. Of several in a row, the jobs wait in the last."""
    stages, stage = site.shop.stages, int(np.searchsorted(site.stages, index)) - 1
    arrival = timetable.end[:, stage] + sum(s.transport for s in stages[site.stages[stage] : index])
    leave = (
        timetable.arrival[:, stage + 1] - stages[index].transport
        if index + 1 in site.stages
        else arrival
    )
    free: list[tuple[int, int]] = []
    visits = []
    for job in np.lexsort((leave, arrival)).tolist():
        slot = heapq.heappop(free)[1] if free and free[0][0] <= arrival[job] else len(free) + 1
        heapq.heappush(free, (leave[job], slot))
        visits.append((job, str(slot), int(arrival[job]), int(arrival[job]), int(leave[job])))
    return iter(sorted(visits, key=lambda visit: int(visit[1])))
