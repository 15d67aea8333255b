"""Simulated annealing over plans with crews. A rotation anneals several of them at once."""

from collections.abc import Sequence

import numpy as np

from exactline.contexts.crew_assignment import CrewAssignment
from exactline.contexts.crews import CrewContext, CrewLine, TimedAssignment
from exactline.heuristics.crews import annealing_kernel as kernel
from exactline.problems.times import CANNOT
from exactline.runtime.chance import make_state
from exactline.runtime.strands import Steps
from exactline.search.network import network_of

STEPS = 10_000
WORK_PER_STEP = 30


class Annealer:
    def __init__(
        self,
        crew_line: CrewLine,
        plans: Sequence[TimedAssignment],
        targets: Sequence[float],
        by_rate: bool,
        random: np.random.Generator,
    ) -> None:
        line, rules = crew_line.line, crew_line.rules
        (tasks, workers), unable = line.ticks.shape, line.ticks == CANNOT
        self.graph = network_of(line, rules.load_limits, rules.fixed).graph
        station, post = (
            np.array(part) for part in zip(*(timed.assignment for timed in plans), strict=True)
        )
        times = np.where(unable, line.ticks.max(axis=1, keepdims=True), line.ticks).astype(float)
        members, fixed = (
            np.zeros((len(plans), workers, crew_line.crew + 3), np.int64),
            np.full(tasks, -1),
        )
        for period, worker in np.ndindex(post.shape):
            own = members[period, post[period, worker]]
            own[own[-1]], own[-1] = worker, own[-1] + 1
        members[:, :, -2] = [np.bincount(row, minlength=workers) for row in station]
        for task, number in rules.fixed:
            fixed[task] = number
        used = np.zeros((len(plans), workers, len(rules.load_limits)), np.int64)
        for number, limit in enumerate(rules.load_limits):
            for task, weight in limit.weights:
                used[np.arange(len(plans)), station[:, task], number] += weight
        cover = np.sum([timed.pairs for timed in plans], axis=0)
        self.walk = kernel.Walk(
            times, unable.astype(np.int64), crew_line.sizes, fixed, crew_line.crew, int(fixed.max()) + 1,
            rules.fewest_working > 0, by_rate, station, post,
            np.array([(times * timed.pairs).sum(axis=0) for timed in plans]), members, used, cover,
            np.maximum(targets, 1e-9), np.zeros((2 * tasks + 8, 2), np.int64), station.copy(), post.copy(),
            np.array([crew_line.variety(plans), 0, 0, 0, 0]), np.zeros(4), make_state(random),
        )  # fmt: skip

    def run(self, steps: int = STEPS) -> float:
        """Anneal, and give the share of the steps that were feasible."""
        return kernel.anneal(self.walk, self.graph, steps) / steps

    def best(self) -> list[CrewAssignment]:
        walk = self.walk
        return [
            CrewAssignment(*plan)
            for plan in zip(walk.best_station.copy(), walk.best_post.copy(), strict=True)
        ]


def shorten_cycle(context: CrewContext, lane: int) -> Steps:
    """Anneal the best plan's overload above a target just below its cycle time."""
    random, rounds = context.random(6000 + lane), 10
    while not context.stopped:
        yield STEPS
        if not (best := context.best):
            continue
        annealer = Annealer(context.crew_line, [best], [0.0], False, random)
        walk = annealer.walk
        walk.settings[kernel.PRICE], walk.settings[kernel.FOR_WORK] = 1, random.choice([0.05, 0.2])
        for temperature in np.geomspace(10 ** random.uniform(-2.3, -1), 0.002, rounds):
            walk.settings[kernel.TEMPERATURE], walk.status[kernel.BEST] = temperature, 0
            walk.target[0] = max(float(context.objective) * (1 - 1e-7), 1e-9)
            if annealer.run(4 * STEPS):
                context.offer(annealer.best()[0])
            yield 4 * STEPS * WORK_PER_STEP
        rounds += rounds // 8
