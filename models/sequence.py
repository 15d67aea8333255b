"""Who does what, and in which order the workers stand, without any variable for a station.

This goes back to the worker-order model of Borba and Ritt (2014). Each task has, for each worker,
the literals "done by that worker's station" and "done before it", carried along the precedences.
A load is the difference of those two sets, which in the LP is the convex hull of the convex loads:
it implies all of their convexity cuts, with two rows for each arc.
"""

import itertools
from collections.abc import Mapping, Sequence

import numpy as np

from exactline.contexts.crew_assignment import CrewAssignment
from exactline.contexts.problem import Problem
from exactline.models.limits import add_limits, margin_terms
from exactline.models.program import Program, Values, holds
from exactline.problems.arrays import Ints
from exactline.problems.line import Line


class WorkerSequence:
    """One period's plan. With crews, workers may tie in the order, and then share a station."""

    def __init__(
        self,
        program: Program,
        line: Line,
        times: Sequence[Mapping[int, int]],
        crew: int = 1,
        tag: str = "",
        posts: Ints | None = None,
    ) -> None:
        """With `posts`, each worker's station is given, and only the tasks are free."""
        self.program, self.line, self.times, self.crew, self.tag = program, line, times, crew, tag
        self.workers = range(len(line.workers))
        self.ahead: dict[tuple[int, int], int] = {}
        """For two workers, the literal for the first standing ahead of the second."""
        if not program.sketch:
            self.ahead = self._add_order() if posts is None else self._given_order(posts)
        self._linked = list(self.ahead)
        if posts is not None:
            neighbours = list(itertools.pairwise(np.argsort(posts).tolist()))
            self._linked = neighbours + [pair[::-1] for pair in neighbours]
        self.does = [[program.false] * len(self.workers) for _ in line.tasks]
        self._by, self._before = (
            [[self._variable(f"{t}_{word}_{w}") for w in line.workers] for t in line.tasks]
            for word in ("by", "before")
        )
        for task, name in enumerate(line.tasks):
            self._add_task(task)
            program.count(f"assign_{tag}{name}", self.does[task], 1, crew)
        for (earlier, later), worker in itertools.product(line.arcs, self.workers):
            for done in (self._by, self._before):
                program.clause("precedence", [~done[later][worker], done[earlier][worker]])

    @staticmethod
    def size(line: Line, crew: int = 1, ordered: bool = False) -> int:
        workers = len(line.workers)
        order = (
            (len(line.tasks) + workers)
            * workers
            * (2 if ordered else workers)
            * (3 if crew > 1 else 1)
        )
        return order + workers * (2 * len(line.arcs) + 6 * len(line.tasks))

    def _variable(self, name: str) -> int:
        return self.program.variable(f"task_{self.tag}{name}")

    def _add_order(self) -> dict[tuple[int, int], int]:
        program, names, ahead = self.program, self.line.workers, {}
        for first, second in itertools.permutations(self.workers, 2):
            if first < second or self.crew > 1:
                ahead[first, second] = program.variable(
                    f"worker_{self.tag}{names[first]}_ahead_of_{names[second]}"
                )
            else:
                ahead[first, second] = ~ahead[second, first]
            if first > second and self.crew > 1:
                program.clause("one_way", [~ahead[first, second], ~ahead[second, first]])
        for a, b, c in itertools.permutations(self.workers, 3):
            if self.crew > 1 or a < min(b, c):
                program.clause("transitive", [~ahead[a, c], ahead[a, b], ahead[b, c]])
        return ahead

    def _given_order(self, posts: Ints) -> dict[tuple[int, int], int]:
        true, pairs = self.program.true, itertools.permutations(self.workers, 2)
        return {(a, b): true if posts[a] < posts[b] else ~true for a, b in pairs}

    def _add_task(self, task: int) -> None:
        program, by, before, line = self.program, self._by[task], self._before[task], self.line
        for worker in self.workers:
            if task in self.times[worker]:
                self.does[task][worker] = self._variable(
                    f"{line.tasks[task]}_to_{line.workers[worker]}"
                )
            does = self.does[task][worker]
            program.clause("convex", [~does, by[worker]])
            program.clause("convex", [~does, ~before[worker]])
            program.clause("convex", [does, ~by[worker], before[worker]])
            program.clause("convex", [~before[worker], by[worker]])
            program.cut("difference", [(1, does), (-1, by[worker]), (1, before[worker])], 0, 0)
        for first, second in self._linked:
            ahead = self.ahead[first, second]
            program.clause("sequence", [~ahead, ~by[first], before[second]])
            if self.crew > 1:
                program.clause("same_station", [ahead, ~by[second], by[first]])
                program.clause("same_station", [ahead, ~before[second], before[first]])

    def tasks_of(self, worker: int) -> list[int]:
        return [self.does[task][worker] for task in self.times[worker]]

    def add_loads(self, cycle_time: int, grain: int = 1) -> None:
        """Keep every station within the cycle time, which counts in 1 / grain ticks for crews.

        Each worker of a crew takes a share of the units, and is busy for that share of their load.
        The best shares give exactly the crew's cycle time, and the only big-M is one whole share.
        Where a share must be a whole number of grains it is rounded down, so no plan is lost.
        """
        program, name = self.program, f"load_{self.tag}"
        if self.crew == 1:
            for worker, times in enumerate(self.times):
                terms = [(time, self.does[task][worker]) for task, time in times.items()]
                parts = ((task, worker, self.does[task][worker]) for task in times)
                terms += margin_terms(program, self.line, parts)
                program.row(name + self.line.workers[worker], [*terms, (-1, cycle_time)], high=0)
            return
        # Without the conditional rows in its LP, CP-SAT would try the shares grain by grain.
        program.lp_level = 2
        program.approximates(
            "A crew's cycle time follows from its workers' shares of the units, so it is exact only within "
            "the solver's tolerances."
        )
        shares: list[list[tuple[int, int]]] = [[] for _ in self.does]
        for worker, times in enumerate(self.times):
            who = self.tag + self.line.workers[worker]
            share, terms = program.variable(f"share_{who}", 0, grain, relaxed=True), []
            for task, time in times.items():
                does = self.does[task][worker]
                part = program.variable(
                    f"share_{who}_{self.line.tasks[task]}", 0, grain, relaxed=True
                )
                program.row("part_of_share", [(1, part), (-1, share)], high=0)
                program.row("full_share", [(1, part), (-1, share)], 0, only_if=does)
                program.row("no_share", [(1, part)], high=0, only_if=~does)
                terms.append((time, part))
                shares[task] += [(1, part), (int(grain > 1), does)]
            program.row(name + self.line.workers[worker], [*terms, (-1, cycle_time)], high=0)
        for terms in shares:
            program.row("all_units", terms, grain + (grain > 1))

    def add_rules(self, problem: Problem) -> None:
        """Add the floor's rules, except the limit on moves."""
        program = self.program
        add_limits(
            program, problem.limits, [(w, [row[w] for row in self.does]) for w in self.workers]
        )
        if problem.order and not program.sketch:
            busy = self.busy()
            for first, second in itertools.combinations(problem.order, 2):
                program.clause(
                    "worker_order", [~busy[first], ~busy[second], ~self.ahead[second, first]]
                )
        if problem.fewest_working >= len(self.workers):
            for worker in self.workers:
                program.clause("everyone_works", self.tasks_of(worker))
        if 0 < problem.fewest_working < len(self.workers):
            # Nobody who is idle stands ahead of somebody who is not.
            busy = self.busy()
            for (first, second), ahead in self.ahead.items():
                program.clause("idle_last", [*self.tasks_of(first), ~ahead, ~busy[second]])
        if not problem.zones or program.sketch:
            return
        for worker, stations in enumerate(self._stations_ahead()):
            for task, first, last in problem.zones:
                terms = [(1, literal) for literal in stations]
                program.row("zone", terms, first, last, only_if=self.does[task][worker])

    def busy(self) -> list[int]:
        """Give for each worker a literal that is true if they have a task."""
        return [self.program.any_of("busy", self.tasks_of(worker)) for worker in self.workers]

    def limit_stations(self, most: int, counts_idle: bool) -> None:
        """Cap the stations with tasks. Idle workers count only ahead of a busy one, and only if asked."""
        program, busy = self.program, self.busy()
        if counts_idle:
            for worker, stations in enumerate(self._stations_ahead()):
                program.row(
                    "stations", [(1, s) for s in stations], high=most - 1, only_if=busy[worker]
                )
        leads = [program.variable("leads_station") for _ in self.workers]
        for worker in self.workers:
            # A busy worker leads their station, unless one of a lower number is there too.
            beside = [program.variable("beside") for _ in range(worker)]
            for other, literal in enumerate(beside):
                program.clause("beside", [~literal, ~self.ahead[worker, other]])
                program.clause("beside", [~literal, ~self.ahead[other, worker]])
            program.clause("leads_station", [~busy[worker], leads[worker], *beside])
        program.count("stations", leads, 0, most)

    def _stations_ahead(self) -> list[list[int]]:
        """List for each worker the literals that count the stations ahead of theirs."""
        program, ahead = self.program, dict(self.ahead)
        pairs_that_may_tie = self.ahead if self.crew > 1 else {}
        for (first, second), is_ahead in pairs_that_may_tie.items():
            # A station counts once, through its first worker.
            apart = [[self.ahead[first, other], self.ahead[other, first]] for other in range(first)]
            counts = ahead[first, second] = program.variable("station_ahead")
            terms = [(1, literal) for pair in [*apart, [is_ahead]] for literal in pair]
            program.row("station_ahead", terms, first + 1, only_if=counts)
            program.row("station_ahead", terms, high=first, only_if=~counts)
        return [[ahead[other, w] for other in self.workers if other != w] for w in self.workers]

    def slower_than(self, assignment: CrewAssignment, station: int) -> list[int]:
        """List literals of which one holds unless this crew again has at least these tasks."""
        tasks = np.flatnonzero(assignment.stations == station).tolist()
        crew = assignment.posts == station
        lacks = [~self.does[task][int(crew.argmax())] for task in tasks]
        return lacks + [~does if crew[w] else does for w, does in enumerate(self.does[tasks[0]])]

    def decode(self, values: Values) -> CrewAssignment:
        ranks = np.zeros(len(self.workers), np.int64)
        for (_, second), ahead in self.ahead.items():
            ranks[second] += holds(values, ahead)
        posts: Ints = np.unique(ranks, return_inverse=True)[1]
        owners = [[holds(values, does) for does in row].index(True) for row in self.does]
        return CrewAssignment(posts[owners], posts)

    def suggest(self, assignment: CrewAssignment) -> None:
        program, posts = self.program, assignment.posts.tolist()
        for (first, second), ahead in self.ahead.items():
            program.suggest(ahead, posts[first] < posts[second])
        for task, station in enumerate(assignment.stations.tolist()):
            for worker, post in enumerate(posts):
                program.suggest(self._by[task][worker], station <= post)
                program.suggest(self._before[task][worker], station < post)
                if task in self.times[worker]:
                    program.suggest(self.does[task][worker], station == post)
