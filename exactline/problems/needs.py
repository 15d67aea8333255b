"""What follows from a station's tasks: its machines, its strain, its kinds of work, and each model's load.

Like the checker, which uses it, this works from names and in exact arithmetic.
"""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from exactline.problems.line import Line
from exactline.problems.plan import Plan, Station
from exactline.problems.times import as_number


class Needs:
    """Works out what the stations of a line need. Unknown tasks and workers are passed over."""

    def __init__(self, line: Line) -> None:
        self.line = line
        self._row = {task: row for row, task in enumerate(line.tasks)}

    def _rows(self, station: Station) -> list[int]:
        return [self._row[task] for task in station.tasks if task in self._row]

    def machines(self, station: Station) -> tuple[str, ...]:
        used = (self.line.machines[row] for row in self._rows(station))
        return tuple(dict.fromkeys(filter(None, used)))

    def strain(self, station: Station) -> Fraction:
        line = self.line
        points = (
            Fraction(str(line.strain[row])) * station.share(line.tasks[row])
            for row in self._rows(station)
        )
        return sum(points, Fraction())

    def model_loads(self, station: Station) -> dict[str, Fraction]:
        """Give a station's load for each product model. In a crew, it is the highest of its workers'."""
        mix = self.line.mix
        workers = self.line.workers
        if mix is None:
            return {}
        crew = [workers.index(w) for w in station.workers if w in workers] if workers else [0]
        rows = self._rows(station)
        ticks = mix.ticks[:, rows][:, :, crew].astype(object)
        if station.shares:
            ticks *= np.array([[station.share(self.line.tasks[row])] for row in rows], object)
        loads = ticks.sum(axis=1).max(axis=1, initial=0)
        return {m: load * mix.tick for m, load in zip(mix.weights, loads, strict=True)}

    def category_shares(self, station: Station) -> dict[str, float]:
        """Give each category's share of a station's time. In a crew, all its workers' times count."""
        line = self.line
        crew = [line.workers.index(w) for w in station.workers if w in line.workers] or [0]
        times = dict.fromkeys(filter(None, line.categories), 0.0)
        total = 0.0
        for row in self._rows(station):
            time = int(line.ticks[row, crew].clip(min=0).sum()) * station.shares.get(
                line.tasks[row], 1
            )
            total += time
            if line.categories[row]:
                times[line.categories[row]] += time
        return {category: round(time / (total or 1), 6) for category, time in times.items()}

    def filled_in(self, station: Station) -> Station:
        """Copy a station with all that follows from its tasks, as far as the line has the data."""
        line = self.line
        loads = self.model_loads(station)
        rows = self._rows(station) if line.descriptions else []
        texts = {line.tasks[row]: line.descriptions[row] for row in rows if line.descriptions[row]}
        rows = self._rows(station) if line.categories else []
        kinds = {line.tasks[row]: line.categories[row] for row in rows if line.categories[row]}
        return replace(
            station,
            categories=kinds if line.categories else None,
            category_shares=self.category_shares(station) if line.categories else None,
            descriptions=texts if line.descriptions else None,
            machines=self.machines(station) if line.machines else None,
            strain=as_number(self.strain(station)) if line.strain else None,
            model_loads={model: as_number(load) for model, load in loads.items()} or None,
        )


def with_needs(line: Line, plan: Plan) -> Plan:
    """Copy a plan with the machines, strain, categories and model loads of each station filled in."""
    return replace(plan, stations=tuple(map(Needs(line).filled_in, plan.stations)))
