"""The independent checker for schedules. It works from names, and uses no solver code."""

import heapq
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

from exactline.problems.checker import Verdict
from exactline.problems.errors import quoted
from exactline.problems.shop import FlowShop, Machine, Schedule, Stage
from exactline.problems.times import CANNOT, Number, as_number

Ticks = int | Fraction


@dataclass
class Visit:
    """A job's stay at one stage, in ticks. It arrives before `start` if its setup waits for it."""

    job: int
    machine: str
    start: Ticks
    end: Ticks
    leave: Ticks
    setup: int = 0
    arrival: Ticks = 0


def check_schedule(shop: FlowShop, schedule: Schedule) -> Verdict:
    """List every way in which a schedule breaks the shop's rules."""
    visits, violations = trace(shop, schedule)
    ends = [visit.end for stage in visits for visit in stage.values()]
    return Verdict(tuple(violations), as_number(max(ends) * shop.tick) if ends else None)


def trace(shop: FlowShop, schedule: Schedule) -> tuple[list[dict[int, Visit]], list[str]]:
    """Work out each job's visit to each stage, and what is wrong with them."""
    visits: list[dict[int, Visit]] = [{} for _ in shop.stages]
    violations = list(_collect(shop, schedule, visits))
    for stage, own in zip(shop.stages, visits, strict=True):
        if not stage.slots:
            violations += _machines(shop, stage, own)
    for index, stage in enumerate(shop.stages):
        if stage.slots and not visits[index] and 0 < index < len(visits) - 1:
            visits[index] = _waits(
                shop.stages[index - 1], stage, visits[index - 1], visits[index + 1]
            )
        if stage.slots:
            violations += _buffer(shop, stage, visits[index])
    violations += _routes(shop, visits)
    return visits, violations


def _collect(shop: FlowShop, schedule: Schedule, visits: list[dict[int, Visit]]) -> Iterator[str]:
    """Enter each operation into `visits`, and yield a violation for each unknown or repeated one."""
    jobs = {name: index for index, name in enumerate(shop.jobs)}
    stages = {stage.name: index for index, stage in enumerate(shop.stages)}

    def ticks(time: Number) -> Ticks:
        if shop.tick == 1 and isinstance(time, int):
            return time
        exact = Fraction(str(time)) / shop.tick
        # Other programs add times in floating point, so a time may be off in its last digits.
        return round(exact) if abs(exact - round(exact)) < 1e-6 else exact

    for op in schedule.operations:
        if op.job not in jobs or op.stage not in stages:
            unknown = f"stage {quoted(op.stage)}" if op.job in jobs else f"job {quoted(op.job)}"
            yield f"an operation has the unknown {unknown}"
        elif jobs[op.job] in visits[stages[op.stage]]:
            yield f"job {quoted(op.job)} has two operations at stage {quoted(op.stage)}"
        else:
            visit = Visit(
                jobs[op.job],
                op.machine,
                start=ticks(op.start),
                end=ticks(op.end),
                leave=ticks(op.leave),
            )
            visit.arrival = visit.start
            visits[stages[op.stage]][visit.job] = visit


def _machines(shop: FlowShop, stage: Stage, visits: dict[int, Visit]) -> Iterator[str]:
    """Yield the violations on the machines of one stage."""
    machines = {machine.name: machine for machine in stage.machines}
    for name, sequence in _sequences(visits).items():
        if name not in machines:
            yield f"stage {quoted(stage.name)} has no machine {quoted(name)}"
            continue
        before = None
        for visit in sequence:
            for fault in _on_machine(shop, machines[name], before, visit):
                place = f"on machine {quoted(name)} of stage {quoted(stage.name)}"
                yield f"job {quoted(shop.jobs[visit.job])} {place} {fault}"
            before = visit


def _sequences(visits: dict[int, Visit]) -> dict[str, list[Visit]]:
    """Give the visits to each machine or slot, in the order in which they start."""
    sequences = defaultdict(list)
    for visit in sorted(visits.values(), key=lambda visit: (visit.start, visit.leave)):
        sequences[visit.machine].append(visit)
    return sequences


def _on_machine(
    shop: FlowShop, machine: Machine, before: Visit | None, visit: Visit
) -> Iterator[str]:
    """Yield what is wrong with a visit that follows `before` on a machine.

    This also sets the visit's `setup` and `arrival`.
    """
    time = int(machine.times[visit.job])
    row = before.job + 1 if before else 0
    if machine.setup is not None:
        visit.setup = int(machine.setup[row, visit.job])
        if machine.anticipatory is None or not machine.anticipatory[row, visit.job]:
            visit.arrival = visit.start - visit.setup
    if time == CANNOT:
        yield "is not eligible"
    elif visit.end - visit.start != time:
        yield f"must take {as_number(time * shop.tick)} from start to end"
    if visit.arrival < machine.release:
        yield f"arrives before the machine's release at {as_number(machine.release * shop.tick)}"
    ready = (before.leave if before else 0) + visit.setup
    if visit.start < ready:
        after = f"job {quoted(shop.jobs[before.job])} has left and " if before else ""
        yield f"starts before {as_number(ready * shop.tick)}, when {after}the setup is done"


def _waits(
    before: Stage, buffer: Stage, earlier: dict[int, Visit], later: dict[int, Visit]
) -> dict[int, Visit]:
    """Fill in a buffer that a schedule leaves out, each job taking the slot that is free first."""
    stays = sorted(
        (earlier[job].leave + before.transport, later[job].arrival - buffer.transport, job)
        for job in earlier.keys() & later.keys()
    )
    # A heap of the slots in use: the time at which each is free again, and its number.
    free: list[tuple[Ticks, int]] = []
    visits = {}
    for arrival, leave, job in stays:
        reuse = len(free) == buffer.slots or (free and free[0][0] <= arrival)
        slot = heapq.heappop(free)[1] if reuse else len(free) + 1
        heapq.heappush(free, (leave, slot))
        visits[job] = Visit(
            job, str(slot), start=arrival, end=arrival, leave=leave, arrival=arrival
        )
    return visits


def _buffer(shop: FlowShop, stage: Stage, visits: dict[int, Visit]) -> Iterator[str]:
    """Yield the violations in the slots of one buffer."""
    sequences = _sequences(visits)
    place = f"stage {quoted(stage.name)}"
    if len(sequences) > stage.slots:
        yield f"{place} has {stage.slots} slots, and {len(sequences)} are used"
    for sequence in sequences.values():
        free: Ticks = 0
        for visit in sequence:
            if visit.start < free:
                yield f"job {quoted(shop.jobs[visit.job])} enters {place} while its slot is taken"
            if visit.end != visit.start:
                yield f"job {quoted(shop.jobs[visit.job])} must take no time at {place}"
            free = visit.leave


def _routes(shop: FlowShop, visits: list[dict[int, Visit]]) -> Iterator[str]:
    """Yield the violations on each job's way from stage to stage."""
    for job, name in enumerate(shop.jobs):
        due = None
        ready: Ticks = 0
        for stage, own in zip(shop.stages, visits, strict=True):
            visit = own.get(job)
            place = f"stage {quoted(stage.name)}"
            is_left_out = (
                stage.implied or job in stage.skipped_by or _is_beside_skip(shop, stage, job)
            )
            if visit is None and not is_left_out:
                yield f"job {quoted(name)} has no operation at {place}"
            if visit and visit.leave < visit.end:
                early = (
                    "is needed at the next stage before it reaches"
                    if stage.implied
                    else "leaves before it ends at"
                )
                yield f"job {quoted(name)} {early} {place}"
            if visit and due is not None and visit.arrival != due:
                arrives = as_number(visit.arrival * shop.tick)
                due_at = as_number(due * shop.tick)
                yield f"job {quoted(name)} arrives at {place} at {arrives}, but is due at {due_at}"
            elif visit and due is None and visit.arrival < ready:
                yield f"job {quoted(name)} arrives at {place} before it has left the stages before"
            ready = (visit.leave if visit else ready) + stage.transport
            due = visit.leave + stage.transport if visit else None


def _is_beside_skip(shop: FlowShop, stage: Stage, job: int) -> bool:
    """Whether this is a buffer next to a stage that the job skips, so that it need not stop there."""
    if not stage.slots:
        return False
    index = shop.stages.index(stage)
    return any(job in s.skipped_by for s in shop.stages[max(index - 1, 0) : index + 2])
