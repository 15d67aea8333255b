"""Lower bounds on a flow shop's makespan."""

from typing import NamedTuple

import numpy as np

from exactline.contexts.shop import ShopLayout
from exactline.problems.arrays import Ints
from exactline.problems.times import CANNOT

_NEVER = 2**60


class Reach(NamedTuple):
    """By job and stage, whatever the other jobs do."""

    heads: Ints
    """The earliest arrival."""
    work: Ints
    """The least time from the later of the arrival and the machine's last job to the end."""
    tails: Ints
    """The least time from the end to that of the last stage."""
    by_job: int


def reach(layout: ShopLayout) -> Reach:
    arrays, jobs = layout.arrays, len(layout.shop.jobs)
    stay, busy = (np.where(arrays.times == CANNOT, _NEVER, arrays.times) for _ in range(2))
    for machine in np.flatnonzero(arrays.setup_of >= 0):
        setups = arrays.setups[arrays.setup_of[machine]]
        possible = np.vstack(
            [
                np.ones(jobs, bool),
                (arrays.times[:, [machine]] != CANNOT) & ~np.eye(jobs, dtype=bool),
            ]
        )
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
        heads[:, stage], work[:, stage] = arrivals.min(axis=1), busy[:, own].min(axis=1)
        stays[:, stage] = stay[:, own].min(axis=1)
        ready = (arrivals + stay[:, own]).min(axis=1) + arrays.transport[stage]
    onward = stays + arrays.transport
    tails = onward[:, ::-1].cumsum(axis=1)[:, ::-1] - stays
    return Reach(heads, work, tails, int(ready.max()))


def makespan_bounds(layout: ShopLayout) -> dict[str, int]:
    """Bound by the slowest job on its own, and by each stage's work between a head and a tail.

    If a stage uses k machines, k different jobs come first on them and k come last.
    """
    heads, work, tails, by_job = reach(layout)
    by_stage = 0
    for stage in range(len(layout.stages)):
        skips = layout.shop.stages[layout.stages[stage]].skipped_by
        jobs = [job for job in range(len(heads)) if job not in skips]
        used = min(len(layout.machines_at(stage)) - bool(skips), len(jobs))
        ends = sum(np.sort(times[jobs, stage])[:used].cumsum() for times in (heads, tails))
        bounds = -(-(ends + work[:, stage].sum()) // np.arange(1, used + 1))
        by_stage = max(by_stage, int(min(bounds, default=0)))
    return {"by job": by_job, "by stage": by_stage}
