"""Raising a plan's simulated output, with the same number of workers.

It is a descent that shifts a task, swaps two, or lets two workers change places. All plans are run on
the same random numbers, so even a small gain shows. The winner has had luck, and needs a fresh run.
"""

from collections.abc import Generator
from dataclasses import replace

import numpy as np

from exactline.problems.checker import Limits, check_plan, with_loads
from exactline.problems.line import Line
from exactline.problems.plan import Plan, Station
from exactline.problems.shares import parse_buffers
from exactline.problems.times import CANNOT
from exactline.problems.variation import spread_table
from exactline.runtime.budget import Budget
from exactline.runtime.context import Context
from exactline.runtime.strands import SLICE, Steps, Strand, run_strands
from exactline.simulation.runs import Simulator

_UNITS = 1500
_SHARPNESS, _DEVIATIONS, _LENIENCY = 8, 0.8, 1.04
"""A change is only simulated if it does not raise the sum of (mean + deviations) ** sharpness by more."""
_PATIENCE_PER_TASK = 400
"""The descent ends after so many draws without a gain."""
_DRAW_WORK = 10_000

Stations = list[Station]


class Tuner:
    def __init__(
        self, line: Line, limits: Limits, buffers: int | str | None, budget: Budget
    ) -> None:
        self.line, self.limits, self.buffers = line, limits, buffers
        self.context = Context[Stations, int](budget, 0)
        self.row = {task: row for row, task in enumerate(line.tasks)}
        self.rank = {line.tasks[task]: place for place, task in enumerate(line.order)}
        self.means = np.where(line.ticks == CANNOT, np.inf, line.ticks / max(line.ticks.max(), 1))
        self.variances = (spread_table(line) * np.nan_to_num(self.means, posinf=0)) ** 2
        self.interval = np.inf

    def tuned(self, plan: Plan) -> Plan:
        """Improve a valid plan for as long as the budget allows."""
        context = self.context
        context.best = start = list(plan.without_loads().stations)

        def steps(lane: int) -> Steps:
            yield from self._try(start)
            yield from self._descend(context.random(lane))

        run_strands(context, [Strand(steps(lane)) for lane in range(context.budget.threads)])
        return with_loads(self.line, Plan(tuple(context.best)))

    def _descend(self, random: np.random.Generator) -> Steps:
        failures = 0
        while (best := self.context.best) and failures < _PATIENCE_PER_TASK * len(self.row):
            other, failures = self._changed(best, random), failures + 1
            before, after = (
                sum(self._strain(s) for s, rival in zip(own, others, strict=True) if s is not rival)
                for own, others in ((best, other), (other, best))
            )
            is_promising = 0 < after <= _LENIENCY * before
            if is_promising and check_plan(self.line, Plan(tuple(other)), self.limits):
                failures *= not (yield from self._try(other))
            yield SLICE // 10 if is_promising else _DRAW_WORK

    def _try(self, stations: Stations) -> Generator[int, None, bool]:
        busy, context = [station for station in stations if station.tasks], self.context
        slots = parse_buffers(self.buffers, len(busy))
        run = yield from Simulator(self.line, busy).run(slots, _UNITS, (context.budget.seed, 3))
        with context.lock:
            if is_better := run.interval < self.interval:
                context.best, self.interval = stations, run.interval
        return is_better

    def _strain(self, station: Station) -> float:
        rows, workers = [self.row[task] for task in station.tasks], self.line.workers
        rate = 1e-300
        for column in (workers.index(w) if workers else 0 for w in station.workers):
            deviation = np.sqrt(self.variances[rows, column].sum())
            rate += 1 / (self.means[rows, column].sum() + _DEVIATIONS * deviation + 1e-9)
        return float(min(1 / rate, 1e9) ** _SHARPNESS)

    def _changed(self, stations: Stations, random: np.random.Generator) -> Stations:
        """Draw a change that keeps every station in use. It need not be valid."""
        found, busy = list(stations), [n for n, station in enumerate(stations) if station.tasks]
        at, kind = int(random.integers(len(busy))), random.integers(3 if self.line.workers else 2)
        reach = len(busy) if kind == 2 else 3
        first, second = busy[at], busy[(at + random.integers(-reach, reach + 1)) % len(busy)]
        one, other = stations[first], stations[second]
        if kind == 2:
            there = {w for s in stations for w in s.workers} | set(self.line.rules.absent)
            spare = [worker for worker in self.line.workers if worker not in there]
            pool = spare if first == second else other.workers
            if pool:
                leaving, coming = (own[random.integers(len(own))] for own in (one.workers, pool))
                swapped = {leaving: coming, coming: leaving}
                for place in (first, second):
                    crew = tuple(swapped.get(w, w) for w in stations[place].workers)
                    found[place] = replace(stations[place], workers=crew)
        elif first != second and (kind == 1 or len(one.tasks) > 1):
            moving = {s.tasks[random.integers(len(s.tasks))] for s in (one, other)[: kind + 1]}
            for place in (first, second):
                tasks = sorted(moving ^ set(stations[place].tasks), key=self.rank.__getitem__)
                found[place] = replace(stations[place], tasks=tuple(tasks))
        return found
