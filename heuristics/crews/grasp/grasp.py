"""`--method grasp` with crews: sections 3.1 and 3.2 of Araújo, Costa and Miralles.

Each iteration builds a plan at the first cycle time that works, and descends by moving tasks to adjacent
stages. When it fills a pool, a task's value for a worker who has it in k plans is 1 + k times worse, and a
second local search moves tasks to workers who have not had them.

Where we depart from the paper:

- It takes its constructions from Araújo, Costa and Miralles (2012) without stating them. Ours use three
  task rules from both ends, and grow each crew worker by worker.
- It raises the cycle time from a lower bound by one unit at a time. We start just below the best plan so
  far, and take growing steps.
"""

import itertools
from collections.abc import Callable, Generator, Iterable
from dataclasses import dataclass

import numpy as np

from exactline.contexts.crew_assignment import CrewAssignment
from exactline.contexts.crews import CrewContext, CrewLine, TimedAssignment
from exactline.heuristics.crews.grasp.construction import FREE, Recipe, Site, fill_stage
from exactline.heuristics.crews.grasp.shifts import Shifts
from exactline.heuristics.line.local_search import Effort, counted
from exactline.problems import features
from exactline.problems.arrays import Floats
from exactline.problems.times import CANNOT
from exactline.runtime.draws import make_state
from exactline.runtime.parameters import parameter
from exactline.runtime.scheduler import Steps, Subsolver
from exactline.search.feasibility import SETUP_WORK
from exactline.search.network import BACK, FRONT, network_for

SUPPORTS = features.PLAIN | {features.Feature.CREWS}

_FIRST_RISE = 0.01
"""The share by which the cycle time grows after the first failure. It then grows by half each time."""


@dataclass(frozen=True)
class Parameters(Effort):
    alpha: float = parameter(
        1.5, "How far a candidate's value may be above the best, as a share.", 0, 100
    )
    beta: int = parameter(6, "The most tasks in the restricted candidate list.", 1, 1000)


def subsolvers(context: CrewContext, parameters: Parameters) -> list[Subsolver]:
    lanes = range(context.budget.threads)
    slowest = np.inf if context.pool else None
    return [
        Subsolver(
            Grasp(context.crew_line, parameters, context.random(lane), context.offer, slowest).run()
        )
        for lane in lanes
    ]


class Grasp:
    """One thread's iterations.

    Args:
        meet: Gets every plan, and gives it back measured if it is valid.
        slowest: If a pool is to be filled with varied plans, the highest cycle time that it takes.
    """

    def __init__(
        self,
        crew_line: CrewLine,
        parameters: Parameters,
        random: np.random.Generator,
        meet: Callable[[CrewAssignment], TimedAssignment | None],
        slowest: float | None,
    ) -> None:
        self.crew_line, self.parameters, self.meet, self.slowest = (
            crew_line,
            parameters,
            meet,
            slowest,
        )
        line, self.network = crew_line.line, network_for(crew_line)
        times = np.where(line.ticks == CANNOT, np.inf, line.ticks)
        tasks, workers = times.shape
        self.shifts = Shifts(times, np.array(line.arcs, np.int64).reshape(-1, 2))
        self.uses = np.zeros(times.shape)
        """By task and worker: the plans of the pool that have this pair."""
        self.least = np.inf
        """The least cycle time so far."""
        self.site = Site(
            times=np.ascontiguousarray(times),
            ranking=np.ascontiguousarray(times.argsort(axis=1)),
            most_stages=crew_line.most_stations,
            stages=np.zeros(tasks, np.int64),
            posts=np.zeros(workers, np.int64),
            crew=np.zeros(crew_line.crew, np.int64),
            loads=np.zeros(crew_line.crew),
            waiting=np.zeros(tasks, np.int64),
            candidates=np.zeros(parameters.beta + 1, np.int64),
            candidate_values=np.zeros(parameters.beta + 1),
            rng=make_state(random),
            work=np.zeros(1, np.int64),
        )

    def run(self) -> Steps:
        rules = itertools.cycle(
            [(end, own) for end in (FRONT, BACK) for own in self._task_rules(end)]
        )
        for _, (end, values) in zip(counted(self.parameters), rules, strict=False):
            alpha, beta = float(self.parameters.alpha), self.parameters.beta
            plan = yield from self._construct(Recipe(values * (1 + self.uses), end, alpha, beta))
            if plan:
                plan = yield from self._meet_all(
                    plan, itertools.chain([plan], self.shifts.faster(plan))
                )
                if self.slowest is not None:
                    yield from self._meet_all(plan, self.shifts.more_varied(plan, self.uses))

    def _task_rules(self, end: int) -> list[Floats]:
        """Value a task by the worker's time over the fastest, by its positional weight, and by both."""
        times = self.site.times.clip(max=2.0**60) + 0.01
        ratios = times / times.min(axis=1, keepdims=True)
        weights = np.ones_like(times) / (self.network.work_beyond[end][:, None] + 1)
        return [ratios, weights, ratios * weights]

    def _construct(self, recipe: Recipe) -> Generator[int, None, CrewAssignment | None]:
        mean_load = self.site.times.min(axis=1).sum() / len(self.site.posts)
        cycle_time, rise = 0.95 * self.least if self.least < np.inf else mean_load, _FIRST_RISE
        while not (plan := (yield from self._build(recipe, cycle_time + 1e-6))):
            if cycle_time >= self.crew_line.longest_cycle:
                return None
            cycle_time, rise = cycle_time + rise * max(cycle_time, 1), 1.5 * rise
        return plan

    def _build(
        self, recipe: Recipe, cycle_time: float
    ) -> Generator[int, None, CrewAssignment | None]:
        site, left = self.site, len(self.site.stages)
        for stage in range(site.most_stages):
            site.work[0] = SETUP_WORK // 4
            taken = fill_stage(site, self.network.graph, recipe, stage, cycle_time)
            yield int(site.work[0])
            left -= taken
            if taken == 0:
                break
            if left == 0:
                stages, posts = site.stages.copy(), site.posts.copy()
                if recipe.end == BACK:
                    stages, posts = stage - stages, stage - posts
                posts[site.posts == FREE] = stage + 1 + np.arange((site.posts == FREE).sum())
                return CrewAssignment(stages, posts)
        return None

    def _meet_all(
        self, plan: CrewAssignment, plans: Iterable[CrewAssignment]
    ) -> Generator[int, None, CrewAssignment]:
        """Hand over the plans of a local search, and give the last."""
        for found in plans:
            plan = found
            if timed := self.meet(plan):
                self.least = min(self.least, float(timed.cycle_time))
                if self.slowest is not None and timed.cycle_time <= self.slowest:
                    self.uses += timed.pairs
            yield SETUP_WORK + 20 * self.uses.size
        return plan
