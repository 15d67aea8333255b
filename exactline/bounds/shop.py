"""Lower bounds on a flow shop's makespan."""

from typing import NamedTuple

import numpy as np

from exactline.contexts.shop import ShopLayout
from exactline.problems.arrays import Ints
from exactline.problems.times import CANNOT

_NEVER = 2**60
"""The time of what cannot be done. It is above any makespan, and a few of it add up without overflow."""


class Reach(NamedTuple):
    """Heads, processing times and tails by job and stage, which hold whatever the other jobs do."""

    heads: Ints
    """The earliest arrival."""
    work: Ints
    """The least time from the later of the arrival and the machine's last job to the end."""
    tails: Ints
    """The least time from the end to that of the last stage."""
    by_job: int
    """The earliest time by which the slowest job can finish, on its own."""


def reach(layout: ShopLayout) -> Reach:
    """Work out the heads and tails, with each job's shortest setup on each machine."""
    arrays = layout.arrays
    jobs = len(layout.shop.jobs)
    # By job and machine: the least time that the job stays there, and that the machine is busy with it.
    stay = np.where(arrays.times == CANNOT, _NEVER, arrays.times)
    busy = stay.copy()
    for machine in np.flatnonzero(arrays.setup_of >= 0):
        setups = arrays.setups[arrays.setup_of[machine]]
        # The first row is for a machine's first job, and the others for the job that comes before.
        possible = np.vstack(
            [
                np.ones(jobs, bool),
                (arrays.times[:, [machine]] != CANNOT) & ~np.eye(jobs, dtype=bool),
            ]
        )
        # A negative entry is a setup that can be done before the job arrives.
        late = setups.clip(min=0)
        stay[:, machine] += np.where(possible, late, _NEVER).min(axis=0)
        # Only a machine's first setup can be out of the way before any job is there.
        busy[:, machine] += np.where(possible, np.vstack([late[:1], abs(setups[1:])]), _NEVER).min(
            axis=0
        )
    heads, work, stays = np.zeros((3, jobs, len(layout.stages)), np.int64)
    ready = np.zeros(jobs, np.int64)
    for stage in range(len(layout.stages)):
        own = list(layout.machines_at(stage))
        arrivals = np.where(
            stay[:, own] < _NEVER, np.maximum(ready[:, None], arrays.release[own]), _NEVER
        )
        heads[:, stage] = arrivals.min(axis=1)
        work[:, stage] = busy[:, own].min(axis=1)
        stays[:, stage] = stay[:, own].min(axis=1)
        ready = (arrivals + stay[:, own]).min(axis=1) + arrays.transport[stage]
    onward = stays + arrays.transport
    tails = onward[:, ::-1].cumsum(axis=1)[:, ::-1] - stays
    return Reach(heads=heads, work=work, tails=tails, by_job=int(ready.max()))


def makespan_bounds(layout: ShopLayout) -> dict[str, int]:
    """Bound by the slowest job on its own, and by each stage's work between a head and a tail.

    If a stage uses k machines, k different jobs come first on them and k come last.
    """
    least = reach(layout)
    by_stage = 0
    for stage in range(len(layout.stages)):
        skips = layout.shop.stages[layout.stages[stage]].skipped_by
        jobs = [job for job in range(len(least.heads)) if job not in skips]
        machines = len(layout.machines_at(stage))
        if skips:
            machines -= 1  # One stands for the way past the stage.
        used = min(machines, len(jobs))
        ends = sum(
            np.sort(times[jobs, stage])[:used].cumsum() for times in (least.heads, least.tails)
        )
        bounds = -(-(ends + least.work[:, stage].sum()) // np.arange(1, used + 1))
        by_stage = max(by_stage, int(min(bounds, default=0)))
    return {"by job": least.by_job, "by stage": by_stage}
