"""Laying a problem with laps or shares out for the annealer's kernels, and reading their plans back."""

import math

import numpy as np

from exactline.contexts.assignment import Assignment, compact, in_order, padded
from exactline.contexts.laps import LapProblem
from exactline.contexts.places import NEWCOMER
from exactline.heuristics.laps.annealing import walk as w
from exactline.heuristics.laps.annealing.kernel import URGENCY
from exactline.heuristics.laps.annealing.walk import Pieces, Setting, Walk
from exactline.problems.arrays import Ints
from exactline.problems.limits import MAX_TASKS
from exactline.problems.times import CANNOT
from exactline.runtime.draws import make_state
from exactline.search.network import FRONT, network_of

_MOST_SHARERS = 16
"""A late task counts at least 1 / this of a late last one, or a large line would never be rid of all."""


class Floor:
    """A problem with a given number of open stations, as the annealer sees it.

    With names, every worker has a seat, and those beyond the open ones must stay idle. Identical
    workers are one for each open station. `numbers` are those stations', where they are not the first.
    """

    def __init__(self, problem: LapProblem, stations: int, numbers: Ints | None = None) -> None:
        line = problem.line
        self.problem, self.stations = problem, stations
        self.columns = (
            np.zeros(stations, np.int64) if line.identical else np.arange(len(line.workers))
        )
        self.numbers = np.arange(len(self.columns)) if numbers is None else numbers
        self.setting = self._setting()

    def _setting(self) -> Setting:
        problem, line, workers = self.problem, self.problem.line, len(self.columns)
        tasks, graph = len(line.tasks), network_of(line, problem.limits).graph
        is_able = problem.limits.able_alone(line.ticks != CANNOT)[:, self.columns]
        times = np.ascontiguousarray(np.where(is_able, line.ticks[:, self.columns], CANNOT))
        mate = np.arange(tasks)
        for group in map(sorted, problem.together):
            mate[group] = np.roll(group, -1)
            times[group] = np.where(is_able[group].all(axis=0), times[group], CANNOT)
        slowest_last = np.ma.masked_equal(times, CANNOT)
        zones = np.tile([0, workers], (tasks, 1))
        for task, first, last in problem.zones:
            zones[task] = max(zones[task, 0], first), min(zones[task, 1], last)
        order_rank = np.full(workers, -1)
        order_rank[list(problem.order)] = np.arange(len(problem.order))
        is_last = np.diff(graph.first[FRONT]) == 0
        sums = problem.limits.sums
        movable = np.arange(0 if line.identical and problem.numbered else workers)
        if problem.has_seated_workers:
            movable = np.flatnonzero(np.array(problem.seats) == NEWCOMER)
        return Setting(
            graph=graph,
            rank=np.argsort(graph.order),
            times=times,
            ranking=np.ascontiguousarray(slowest_last.argsort(axis=1, kind="stable")),
            able=slowest_last.count(axis=1),
            column=self.columns.clip(max=graph.limits.weight.shape[1] - 1),
            counts_whole=np.array([own.counts_whole for own in sums], np.int64),
            usual_weight=np.array(
                [1 if own.counts_whole else 1 + own.weights.mean() * problem.parts for own in sums],
                np.int64,
            ),
            mate=mate,
            zones=zones,
            zoned=np.unique(np.array([task for task, _, _ in problem.zones], np.int64)),
            kept_first=np.searchsorted([task for task, _ in problem.kept], np.arange(tasks + 1)),
            kept=self._kept(),
            order_rank=order_rank,
            movable=movable,
            urgency=URGENCY // min(1 + tasks // 4, _MOST_SHARERS)
            + is_last * (URGENCY // min(is_last.sum(), 3)),
            progress=self._progress(),
            unit=max(float(slowest_last.min(axis=1).filled(0).mean()), 1.0) * problem.parts,
            parts=problem.parts,
            laps=problem.laps,
            u_line=problem.u_line,
            counts_laps=not problem.has_laps_to_spare,
            has_rules=bool(problem.limits or problem.zones),
            open_seats=workers if problem.has_seated_workers else self.stations,
            fewest_working=problem.fewest_working,
            max_shared=MAX_TASKS if problem.max_shared is None else problem.max_shared,
            max_moves=problem.max_moves,
        )

    def _kept(self) -> Ints:
        """Give today's pieces by worker. A station that is not open here has the worker -1."""
        problem = self.problem
        worker_of = {number: worker for worker, number in enumerate(self.numbers.tolist())}
        pieces = zip(problem.kept, problem.kept_parts, strict=True)
        rows = [(worker_of.get(owner, -1), parts) for (_, owner), parts in pieces]
        return np.array(rows, np.int64).reshape(-1, 2)

    def _progress(self) -> np.ndarray:
        problem = self.problem
        heights = [0] * len(problem.line.tasks)
        for task in reversed(problem.line.order):
            for before in problem.predecessors[task]:
                heights[before] = max(heights[before], heights[task] + 1)
        return np.asarray(problem.depths / (problem.depths + heights + 1))

    def _no_pieces(self) -> Pieces:
        tasks, workers = self.setting.times.shape
        holders, parts = np.zeros((2, tasks, min(self.problem.parts, workers)), np.int64)
        return Pieces(holders, parts, counts=np.zeros(tasks, np.int64), seats=np.arange(workers))

    def walk(self, start: Pieces, random: np.random.Generator) -> Walk:
        """Allocate an empty walk, which `kernel.begin` fills from the start."""
        tasks, workers = self.setting.times.shape
        limits = self.setting.graph.limits

        def zeros(*shape: int) -> Ints:
            return np.zeros(shape, np.int64)

        levels = np.zeros(w.LEAST_SQUARES + 1)
        levels[[w.LAP_WEIGHT, w.RULE_WEIGHT, w.LEAST_SQUARES]] = 0.2, 0.5, math.inf
        return Walk(
            plan=self._no_pieces(),
            found=start,
            held=zeros(workers, tasks),
            sizes=zeros(workers),
            loads=zeros(workers),
            weights=np.ones(workers),
            sums=zeros(workers, len(limits.caps)),
            machine_tasks=zeros(workers, len(limits.stock)),
            types=zeros(workers),
            users=zeros(len(limits.stock)),
            slots=zeros(tasks),
            returns=zeros(tasks),
            stale=zeros(tasks // 64 + 1),
            old_slots=zeros(tasks, 3),
            transfers=zeros(4 * tasks + 4, 4),
            old_seats=zeros(workers),
            totals=zeros(w.WORK + 1),
            levels=levels,
            random=make_state(random),
        )

    def from_scratch(self, random: np.random.Generator, standing: Ints | None = None) -> Pieces:
        """Start with no tasks placed but today's. The workers stand in a random order, or in that given."""
        pieces, setting = self._no_pieces(), self.setting
        if standing is None and not self.problem.line.identical:
            standing = random.permutation(len(self.columns))
        if standing is not None:
            pieces.seats[:] = np.argsort(standing)
            ranked = list(self.problem.order)
            pieces.seats[ranked] = np.sort(pieces.seats[ranked])
        if self.problem.has_seated_workers:
            pieces.seats[:] = self.problem.seats or ()
            free = np.setdiff1d(np.arange(len(pieces.seats)), pieces.seats)
            pieces.seats[setting.movable] = random.permutation(free)
        for task in np.flatnonzero(np.diff(setting.kept_first)).tolist():
            self._place(pieces, task, *setting.kept[slice(*setting.kept_first[task : task + 2])].T)
        return self._with_whole_groups(pieces)

    def from_plan(self, plan: Assignment) -> Pieces:
        """Start from a plan. Where it has too many stations, the least busy ones are closed."""
        pieces, problem, workers = self._no_pieces(), self.problem, len(self.columns)
        if not problem.numbered:
            plan = compact(plan)
        closed = np.argsort(np.bincount(plan.stations), kind="stable")[: -self.stations]
        kept = np.setdiff1d(np.arange(len(plan.workers)), closed)
        if problem.line.identical:
            numbers = self.numbers if problem.numbered else kept
            holder_at = np.full(max(len(plan.workers), numbers.max() + 1), -1)
            holder_at[numbers] = np.arange(len(numbers))
        elif problem.has_seated_workers:
            holder_at, pieces.seats[:] = plan.workers, np.argsort(plan.workers)
        else:
            holder_at = plan.workers
            standing = plan.workers if problem.numbered else plan.workers[[*kept, *closed]]
            everybody = padded(problem.line, Assignment(plan.stations, standing), workers)
            pieces.seats[:] = np.argsort(in_order(everybody, problem.order).workers)
            ranked = list(problem.order)
            pieces.seats[ranked] = np.sort(pieces.seats[ranked])
        rows = holder_at[plan.stations].reshape(len(pieces.counts), -1)
        for task, row in enumerate(rows):
            holders, parts = (
                np.unique(row, return_counts=True) if row.size > 1 else (row, np.ones(1))
            )
            self._place(pieces, task, holders, parts * (problem.parts // row.size))
        return self._with_whole_groups(pieces)

    def _place(self, pieces: Pieces, task: int, holders: Ints, parts: np.ndarray) -> None:
        """Enter a task's pieces, unless they cannot all be had. The greedy start then places the task."""
        is_whole = parts.min() > 0 and parts.sum() == self.problem.parts
        if is_whole and holders.min() >= 0 and self.setting.times[task, holders].min() >= 0:
            pieces.counts[task] = count = len(holders)
            pieces.holders[task, :count], pieces.parts[task, :count] = holders, parts

    def _with_whole_groups(self, pieces: Pieces) -> Pieces:
        for group in map(list, self.problem.together):
            if (pieces.counts[group] != 1).any() or np.ptp(pieces.holders[group, 0]):
                pieces.counts[group] = 0
        return pieces

    def assignment(self, pieces: Pieces) -> Assignment:
        is_piece = np.arange(pieces.holders.shape[1]) < pieces.counts[:, None]
        seats = pieces.seats[pieces.holders[is_piece]].repeat(pieces.parts[is_piece])
        if self.problem.line.identical:
            return Assignment(self.numbers[seats], np.zeros(self.numbers.max() + 1, np.int64))
        return Assignment(seats, np.argsort(pieces.seats))
