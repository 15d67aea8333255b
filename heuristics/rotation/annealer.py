"""The arrays for annealing the plans of several periods at once."""

from collections.abc import Sequence

import numpy as np

from exactline.contexts.crew_assignment import CrewAssignment
from exactline.contexts.crews import CrewLine, TimedAssignment
from exactline.heuristics.rotation import annealing_kernel as kernel
from exactline.problems.times import CANNOT
from exactline.runtime.draws import make_state
from exactline.search.network import network_for
from exactline.search.tally import make_tally

STEPS = 10_000
"""The moves that one call of the kernel tries."""
WORK_PER_STEP = 30
"""The units of work that one move is charged."""


class RotationAnnealer:
    """The state of one annealing run, from a plan and a target cycle time for each period."""

    def __init__(
        self,
        crew_line: CrewLine,
        plans: Sequence[TimedAssignment],
        targets: Sequence[float],
        by_rate: bool,
        random: np.random.Generator,
        most_strain: float = np.inf,
    ) -> None:
        line, problem = crew_line.line, crew_line.problem
        tasks, workers = line.ticks.shape
        unable = line.ticks == CANNOT
        station, post = (
            np.array(part) for part in zip(*(timed.assignment for timed in plans), strict=True)
        )
        times = np.where(unable, line.ticks.max(axis=1, keepdims=True), line.ticks).astype(float)
        members = np.zeros((len(plans), workers, crew_line.crew + 3), np.int64)
        for period, worker in np.ndindex(post.shape):
            own = members[period, post[period, worker]]
            own[own[kernel.CREW_SIZE]] = worker
            own[kernel.CREW_SIZE] += 1
        network = network_for(crew_line)
        usual = max(crew_line.strain.mean(), 1e-9)
        self.graph, self.walk = (
            network.graph,
            kernel.RotationWalk(
                times=times,
                unable=unable.astype(np.int64),
                sizes=crew_line.sizes,
                zones=np.tile([0, workers], (tasks, 1))
                if network.ranges is None
                else network.ranges,
                crew=crew_line.crew,
                numbered=crew_line.numbered,
                everyone=problem.fewest_working > 0,
                by_rate=by_rate,
                station=station,
                post=post,
                load=np.zeros(post.shape),
                members=members,
                is_limited=bool(problem.limits or most_strain < np.inf),
                tally=make_tally(network.graph.limits, workers, len(plans)),
                strain=crew_line.strain / usual,
                spare_strain=np.full(workers, most_strain / usual),
                cover=np.zeros((tasks, workers), np.int64),
                target=np.maximum(targets, 1e-9),
                journal=np.zeros((2 * tasks + 8, 2), np.int64),
                best_station=station.copy(),
                best_post=post.copy(),
                status=np.zeros(5, np.int64),
                settings=np.zeros(4),
                rng=make_state(random),
            ),
        )
        kernel.count_all(self.walk, self.graph)

    def run(self, steps: int = STEPS) -> float:
        """Anneal, and give the share of the steps that were feasible."""
        return kernel.anneal(self.walk, self.graph, steps) / steps

    def best(self) -> list[CrewAssignment]:
        """Give each period's plan in the feasible rotation with the most variety that the run has met."""
        walk = self.walk
        return [
            CrewAssignment(*plan)
            for plan in zip(walk.best_station.copy(), walk.best_post.copy(), strict=True)
        ]
