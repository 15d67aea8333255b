"""Simulated annealing for rotations, and for one plan with crews."""

from collections.abc import Sequence

import numpy as np

from exactline.heuristics.rotation import annealing_kernel as kernel
from exactline.problems.times import CANNOT
from exactline.runtime.chance import make_state
from exactline.runtime.crews import Crewing
from exactline.runtime.staffing import Floor, Rotating, Shift, Staffing
from exactline.runtime.strands import Steps
from exactline.search.network import network_of

_STEPS = 10_000
_WORK_PER_STEP = 30


class Annealer:
    def __init__(
        self,
        floor: Floor,
        shifts: Sequence[Shift],
        targets: Sequence[float],
        by_rate: bool,
        random: np.random.Generator,
    ) -> None:
        line, rules = floor.line, floor.rules
        (tasks, workers), unable = line.ticks.shape, line.ticks == CANNOT
        self.graph = network_of(line, rules.apart, rules.fixed).graph
        station, post = (
            np.array(part) for part in zip(*(shift.crewing for shift in shifts), strict=True)
        )
        times = np.where(unable, line.ticks.max(axis=1, keepdims=True), line.ticks).astype(float)
        members, fixed = (
            np.zeros((len(shifts), workers, floor.crew + 3), np.int64),
            np.full(tasks, -1),
        )
        for period, worker in np.ndindex(post.shape):
            own = members[period, post[period, worker]]
            own[own[-1]], own[-1] = worker, own[-1] + 1
        members[:, :, -2] = [np.bincount(row, minlength=workers) for row in station]
        for task, number in rules.fixed:
            fixed[task] = number
        cover = np.sum([shift.pairs for shift in shifts], axis=0)
        self.roster = kernel.Roster(
            times, unable.astype(np.int64), floor.sizes, fixed, floor.crew, int(fixed.max()) + 1,
            rules.fewest_working > 0, by_rate, station, post,
            np.array([(times * shift.pairs).sum(axis=0) for shift in shifts]), members, cover,
            np.maximum(targets, 1e-9), np.zeros((2 * tasks + 8, 2), np.int64), station.copy(), post.copy(),
            np.array([floor.variety(shifts), 0, 0, 0, 0]), np.zeros(4), make_state(random),
        )  # fmt: skip

    def run(self, steps: int = _STEPS) -> float:
        """Anneal, and give the share of the steps that were feasible."""
        return kernel.anneal(self.roster, self.graph, steps) / steps

    def best(self) -> list[Crewing]:
        roster = self.roster
        return [
            Crewing(*plan)
            for plan in zip(roster.best_station.copy(), roster.best_post.copy(), strict=True)
        ]


def diversify(context: Rotating, lane: int) -> Steps:
    """Cool again and again from the best rotation, each time for longer and from another heat."""
    random, demand = context.random(5000 + lane), context.demand
    rounds = 8 + demand.periods * len(context.floor.line.tasks) // 50
    while shifts := context.best:
        costs = np.array([float(demand.cost(shift.cycle_time)) for shift in shifts])
        spare = min(
            float(demand.limit) - costs.sum(),
            -0.5 * len(costs) * costs.max() if demand.by_rate else np.inf,
        )
        targets = costs + spare / len(costs)
        annealer = Annealer(
            context.floor,
            shifts,
            -1 / targets if demand.by_rate else targets,
            demand.by_rate,
            random,
        )
        dials, status = annealer.roster.dials, annealer.roster.status
        dials[kernel.FOR_VARIETY], dials[kernel.FOR_WORK] = 1, random.choice([0, 0.01, 0.03])
        dials[kernel.PRICE] = price = (
            3 * context.floor.line.ticks.shape[0] / context.floor.line.ticks.shape[1] + 10
        )
        for temperature in np.geomspace(random.uniform(0.1, 0.5), 0.08, rounds):
            dials[kernel.TEMPERATURE] = temperature
            # The price follows the walk, so that it keeps crossing the border of what is feasible.
            for _ in range(4):
                factor = 0.9 if annealer.run() > 0.02 else 1.1
                dials[kernel.PRICE] = min(
                    max(factor * dials[kernel.PRICE], price / 20), price * 200
                )
            if context.ceiling - status[kernel.BEST] < context.objective and status[kernel.BEST]:
                context.offer([context.meet(plan) for plan in annealer.best()])
            yield 4 * _STEPS * _WORK_PER_STEP
        for plan in annealer.best():
            context.meet(plan)
        rounds += rounds // 8


def quicken(context: Staffing, lane: int) -> Steps:
    """Anneal the best plan's overload above a target just below its cycle time."""
    random, rounds = context.random(6000 + lane), 10
    while not context.stopped:
        yield _STEPS
        if not (best := context.best):
            continue
        annealer = Annealer(context.floor, [best], [0.0], False, random)
        roster = annealer.roster
        roster.dials[kernel.PRICE], roster.dials[kernel.FOR_WORK] = 1, random.choice([0.05, 0.2])
        for temperature in np.geomspace(10 ** random.uniform(-2.3, -1), 0.002, rounds):
            roster.dials[kernel.TEMPERATURE], roster.status[kernel.BEST] = temperature, 0
            roster.target[0] = max(float(context.objective) * (1 - 1e-7), 1e-9)
            if annealer.run(4 * _STEPS):
                context.offer(annealer.best()[0])
            yield 4 * _STEPS * _WORK_PER_STEP
        rounds += rounds // 8
