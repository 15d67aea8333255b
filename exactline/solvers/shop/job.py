"""One flow shop, from its options to its checked result."""

import heapq
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from exactline.bounds.shop import makespan_bounds
from exactline.contexts import techniques
from exactline.contexts.shop import ShopContext, ShopLayout, Timetable, earliest
from exactline.problems.errors import InputError
from exactline.problems.features import Features
from exactline.problems.question_words import shop_question
from exactline.problems.request import Request
from exactline.problems.result import Result
from exactline.problems.shop import FlowShop, Operation, Schedule, as_schedule
from exactline.problems.shop_checker import check_schedule, trace
from exactline.problems.times import Number, as_number
from exactline.runtime import clock
from exactline.runtime.attribution import credited_to
from exactline.runtime.budget import Budget
from exactline.solvers.steps.fallback import MODEL_SECONDS, Fallback
from exactline.solvers.steps.job import Job

Visit = tuple[int, str, int, int, int]
"""Job, machine, start, end and leave."""


class ShopJob(Job[Schedule]):
    problem_name = "flowshop"
    context: ShopContext

    def __init__(self, shop: FlowShop, budget: Budget) -> None:
        self.shop, self.context = shop, ShopContext(shop, budget)
        self.bounds = makespan_bounds(self.context.layout)

    @property
    def features(self) -> Features:
        return self.context.features

    def as_asked(self) -> tuple[FlowShop, Request]:
        return self.shop, Request()

    def start_from(self, plan: Any) -> None:
        self.context.offer(_timetable(self.context.layout, as_schedule(plan)))

    def quick_bounds(self) -> None:
        if techniques.STAGE_BOUNDS.holds_for(self.features):
            with credited_to(techniques.STAGE_BOUNDS.name):
                self.context.raise_bound(max(self.bounds.values()))

    def warm_ups(self) -> list[str]:
        return ["flow shops"]

    def fallback(self, budget: Budget) -> Fallback | None:
        twin, model = ShopJob(self.shop, budget), clock.load("exactline.solvers.shop.model")
        twin.quick_bounds()
        return Fallback(
            twin.context, [model.improve(twin.context, model.Parameters(), 1, MODEL_SECONDS)]
        )

    def named(self, best: Timetable) -> Schedule:
        return _schedule(self.context.layout, best)

    def in_units(self, objective: int) -> Number:
        return as_number(objective * self.shop.tick)

    def described(self, result: Result[Schedule], best: Timetable | None) -> Result[Schedule]:
        bounds, shop = (
            {name: self.in_units(value) for name, value in self.bounds.items()},
            self.shop,
        )
        return replace(
            result,
            bounds=bounds,
            question=shop_question(shop),
            assumptions=shop.assumptions,
            unused=shop.unused,
        )


def _timetable(layout: ShopLayout, given: Schedule) -> Timetable:
    """Take a user's schedule by its sequences, which can only make it end sooner."""
    visits, violations = trace(layout.shop, given)
    if violations:
        raise InputError(f"the --start schedule is not valid: {'; '.join(violations[:3])}")
    machine, turn = np.zeros((2, len(layout.shop.jobs), len(layout.stages)), np.int64)
    for stage, index in enumerate(layout.stages):
        ordered = sorted(visits[index].values(), key=lambda visit: (visit.start, visit.leave))
        names = [m.name for m in layout.shop.stages[index].machines] or list(
            dict.fromkeys(v.machine for v in ordered)
        )
        skips = layout.shop.stages[index].skipped_by
        # On the way round a stage, jobs go in the order in which they have left the last.
        for place, job in enumerate(sorted(skips, key=lambda job: _last_end(visits[:index], job))):
            machine[job, stage], turn[job, stage] = layout.machines_at(stage)[-1], place
        for place, visit in enumerate(visit for visit in ordered if visit.job not in skips):
            machine[visit.job, stage] = layout.arrays.first[stage] + names.index(visit.machine)
            turn[visit.job, stage] = place
    timetable = earliest(layout, machine, turn)
    assert timetable is not None
    return timetable


def _last_end(visits: Sequence[Mapping[int, Any]], job: int) -> Any:
    return max((own[job].end for own in visits if job in own), default=0)


def _schedule(layout: ShopLayout, timetable: Timetable) -> Schedule:
    """Name a timetable, and pass it through the checker."""
    shop, operations = layout.shop, []
    for index, stage in enumerate(shop.stages):
        if not stage.implied:
            visits = _visits if index in layout.stages else _waits
            for job, machine, *times in visits(layout, timetable, index):
                if job in stage.skipped_by:
                    continue
                start, end, leave = (
                    times if shop.tick == 1 else (as_number(t * shop.tick) for t in times)
                )
                operations.append(Operation(shop.jobs[job], stage.name, machine, start, end, leave))
    schedule = Schedule(tuple(operations))
    if not (verdict := check_schedule(shop, schedule)):
        raise AssertionError(f"a method made a schedule that fails the checker: {verdict}")
    return schedule


def _visits(layout: ShopLayout, timetable: Timetable, index: int) -> Iterator[Visit]:
    stage, arrays = layout.stages.index(index), layout.arrays
    machine, end = timetable.machine[:, stage], timetable.end[:, stage]
    leave = (
        end if arrays.loose[stage] else timetable.arrival[:, stage + 1] - arrays.transport[stage]
    )
    for job in np.lexsort((timetable.turn[:, stage], machine)).tolist():
        start = end[job] - arrays.times[job, machine[job]]
        yield (
            job,
            layout.machines[machine[job]].name,
            int(start),
            int(end[job]),
            int(leave[job]),
        )


def _waits(layout: ShopLayout, timetable: Timetable, index: int) -> Iterator[Visit]:
    """Fill in an unlimited buffer. Of several in a row, the jobs wait in the last."""
    stages, stage = layout.shop.stages, int(np.searchsorted(layout.stages, index)) - 1
    arrival = timetable.end[:, stage] + sum(
        s.transport for s in stages[layout.stages[stage] : index]
    )
    leave = (
        timetable.arrival[:, stage + 1] - stages[index].transport
        if index + 1 in layout.stages
        else arrival
    )
    free: list[tuple[int, int]] = []
    visits = []
    for job in np.lexsort((leave, arrival)).tolist():
        slot = heapq.heappop(free)[1] if free and free[0][0] <= arrival[job] else len(free) + 1
        heapq.heappush(free, (leave[job], slot))
        visits.append((job, str(slot), int(arrival[job]), int(arrival[job]), int(leave[job])))
    return iter(sorted(visits, key=lambda visit: int(visit[1])))
