"""The context for a flow shop, and the shop as its methods see it."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from exactline.problems.arrays import Ints
from exactline.problems.errors import InputError
from exactline.problems.features import Feature, Features
from exactline.problems.shop import FlowShop, Machine, Stage
from exactline.problems.times import CANNOT
from exactline.runtime.budget import Budget
from exactline.runtime.context import Context


class ShopArrays(NamedTuple):
    """A shop as arrays. A buffer's slots are machines that take no time.

    An unlimited buffer between two stages is no stage here: it makes the one before it *loose*, so
    that jobs leave when they end.
    """

    first: Ints
    """Stage s has the machines from `first[s]` up to `first[s + 1]`."""
    transport: Ints
    loose: Ints
    times: Ints
    """By job and machine, or CANNOT."""
    release: Ints
    setup_of: Ints
    """Each machine's matrix in `setups`, or -1."""
    setups: Ints
    """By matrix, job before (from 1, with 0 for none) and job. Anticipatory ones are negative."""


class Timetable(NamedTuple):
    """A schedule by job and stage of the arrays."""

    machine: Ints
    turn: Ints
    """Sorts the jobs of each machine into their order."""
    arrival: Ints
    end: Ints

    @property
    def makespan(self) -> int:
        return int(self.end[:, -1].max())


@dataclass(frozen=True)
class ShopLayout:
    """A shop with its arrays, and what maps those back to its stages and machines."""

    shop: FlowShop
    arrays: ShopArrays
    stages: list[int]
    """The shop's stage for each of the arrays's."""
    machines: list[Machine]

    def machines_at(self, stage: int) -> range:
        return range(self.arrays.first[stage], self.arrays.first[stage + 1])

    def setup(self, machine: int, before: int, job: int) -> tuple[int, int]:
        """Give the setup's part before the job's arrival and its part after. `before` may be -1."""
        matrix = self.arrays.setup_of[machine]
        time = int(self.arrays.setups[matrix, before + 1, job]) if matrix >= 0 else 0
        return max(-time, 0), max(time, 0)


def _with_bypass(stage: Stage, jobs: int) -> list[Machine]:
    """List a stage's machines. Jobs that skip it get one more to themselves, which takes no time."""
    if not stage.skipped_by:
        return list(stage.machines)
    skips = np.isin(np.arange(jobs), list(stage.skipped_by))
    own = [replace(m, times=np.where(skips, CANNOT, m.times)) for m in stage.machines]
    return [*own, Machine("way round", np.where(skips, 0, CANNOT))]


def _integers(values: object) -> Ints:
    return np.array(values, np.int64, order="C")


def layout_of(shop: FlowShop) -> ShopLayout:
    """Turn a shop into arrays."""
    jobs = len(shop.jobs)
    kept = list[int]()
    machines = list[Machine]()
    first = [0]
    transport, loose = list[int](), list[bool]()
    for index, stage in enumerate(shop.stages):
        if stage.slots >= jobs and 0 < index < len(shop.stages) - 1:
            transport[-1] = transport[-1] + stage.transport
            loose[-1] = True
            continue
        machines += _with_bypass(stage, jobs) or [
            Machine(str(n + 1), np.zeros(jobs, np.int64)) for n in range(stage.slots)
        ]
        kept = [*kept, index]
        first = [*first, len(machines)]
        transport = [*transport, stage.transport]
        loose = [*loose, index == len(shop.stages) - 1]
    matrices = [
        np.where(False if m.anticipatory is None else m.anticipatory, -m.setup, m.setup)
        for m in machines
        if m.setup is not None and m.setup.any()
    ]
    has_setups = np.array([m.setup is not None and m.setup.any() for m in machines])
    arrays = ShopArrays(
        first=_integers(first),
        transport=_integers(transport),
        loose=_integers(loose),
        times=_integers(np.array([machine.times for machine in machines]).T),
        release=_integers([machine.release for machine in machines]),
        setup_of=_integers(np.where(has_setups, has_setups.cumsum() - 1, -1)),
        setups=_integers(matrices or np.zeros((0, 1, 1))),
    )
    return ShopLayout(shop=shop, arrays=arrays, stages=kept, machines=machines)


class ShopContext(Context[Timetable, int]):
    """The least makespan."""

    def __init__(self, shop: FlowShop, budget: Budget) -> None:
        self.layout = layout = layout_of(shop)
        self.arrays = arrays = layout.arrays
        longest = (
            int(arrays.times.max())
            + int(abs(arrays.setups).max(initial=0))
            + int(arrays.transport.max())
        )
        ceiling = int(arrays.release.max()) + len(shop.jobs) * len(layout.stages) * longest
        if ceiling >= 2**58:
            raise InputError("the shop's times have too many digits for its size; round them")
        super().__init__(budget, ceiling)

    @property
    def features(self) -> Features:
        arrays = self.arrays
        stages = self.layout.shop.stages
        is_present = {
            Feature.PARALLEL_MACHINES: any(len(stage.machines) > 1 for stage in stages),
            Feature.BLOCKING: not arrays.loose.all(),
            Feature.SETUPS: (arrays.setup_of >= 0).any(),
            Feature.RELEASES: arrays.release.any(),
            Feature.TRANSPORT: arrays.transport.any(),
            Feature.SKIPPING: any(stage.skipped_by for stage in stages),
        }
        return frozenset(feature for feature, own in is_present.items() if own)

    def offer(self, timetable: Timetable) -> bool:
        return timetable.makespan < self.objective and self.keep(
            Timetable(*(part.copy() for part in timetable)), timetable.makespan
        )


class _Operation(NamedTuple):
    """One job's visit to one stage."""

    job: int
    stage: int
    before: int
    """The previous job on the same machine, or -1."""
    early: int
    """The part of the setup that is done before the job arrives."""
    stay: int
    """The rest of the setup, plus the processing time."""
    release: int


def earliest(layout: ShopLayout, machine: Ints, turn: Ints) -> Timetable | None:
    """Time the given sequences as early as they can be. None means that they deadlock."""
    arrays, (jobs, stages) = layout.arrays, machine.shape
    visits = []
    for stage in range(stages):
        last: dict[int, int] = {}
        for job in np.argsort(turn[:, stage], kind="stable").tolist():
            own = int(machine[job, stage])
            before = last.get(own, -1)
            last[own] = job
            early, late = layout.setup(own, before, job)
            if arrays.times[job, own] == CANNOT:
                return None
            visits.append(
                _Operation(
                    job=job,
                    stage=stage,
                    before=before,
                    early=early,
                    stay=late + int(arrays.times[job, own]),
                    release=int(arrays.release[own]),
                )
            )
    visits.sort(key=lambda visit: turn[visit.job, visit.stage])
    transport, loose = arrays.transport.tolist(), arrays.loose.tolist()
    arrival, end = ([[0] * stages for _ in range(jobs)] for _ in range(2))
    for _ in range(len(visits) + 1):
        changed = False
        for job, stage, before, early, stay, release in visits:
            if before < 0:
                free = 0
            elif loose[stage]:
                free = end[before][stage]
            else:  # The previous job blocks the machine until it leaves for the next stage.
                free = arrival[before][stage + 1] - transport[stage]
            due = max(
                release, free + early, end[job][stage - 1] + transport[stage - 1] if stage else 0
            )
            if due + stay > end[job][stage] or due > arrival[job][stage]:
                arrival[job][stage] = due
                end[job][stage] = due + stay
                changed = True
        if not changed:
            return Timetable(machine, turn, np.array(arrival), np.array(end))
    return None
