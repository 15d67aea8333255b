"""One run of a plan, and what can be read from it."""

from collections.abc import Generator, Sequence
from dataclasses import dataclass

import numpy as np

from exactline.problems.arrays import Floats, Ints
from exactline.problems.line import Line
from exactline.problems.plan import Station
from exactline.problems.variation import spread_table
from exactline.runtime.scheduler import SLICE
from exactline.simulation import kernel

_QUANTA = 1 << 20
"""The quanta of simulated time in the longest mean load."""
_BATCHES = 20
"""The number of batches in the method of batch means."""
_T_VALUE = 2.093
"""Student's t for a two-sided 95% interval, with `_BATCHES - 1` degrees of freedom."""
_WORK_PER_DRAW = 10
"""The units of work that one random task time is charged."""
_TIE = 1e-4
"""Times for a unit that differ by less than this share count as equal."""


@dataclass(frozen=True)
class Run:
    """The part of a run after its warm-up. Times are in the line's unit."""

    departures: Floats
    shares: Floats
    """By station: the shares of the time that are busy, blocked and starved."""
    bottleneck: int
    """The position of the station that limits the output."""

    @property
    def interval(self) -> float:
        """The mean time between two departures from the line."""
        return float(self.departures[-1] - self.departures[0]) / (len(self.departures) - 1)

    @property
    def error(self) -> float:
        """The half-width of a 95% confidence interval for `interval`, by batch means."""
        size = (len(self.departures) - 1) // _BATCHES
        means = np.diff(self.departures[: size * _BATCHES + 1 : size]) / size
        return float(_T_VALUE * means.std(ddof=1) / np.sqrt(_BATCHES))


def _bottleneck(shares: Floats, started: Ints, buffers: Sequence[int | None]) -> int:
    """Find the station that is busy longest for each unit, in the slowest section of the line.

    A section ends at a station that is never blocked. It may run ahead of the sections behind it, so
    being busy all the time does not make a station the bottleneck. A section needs as long for a
    unit as its first station is busy or blocked.
    """
    each = shares / started.clip(min=1)[:, None]
    firsts = [0]
    for gap, slots in enumerate(buffers):
        if not shares[gap, kernel.BLOCKED]:
            firsts.append(gap + 1)
        elif slots is None:  # It holds all units of the run, so the line before it is far ahead.
            firsts = [gap + 1]
    slowest = _first_longest(each[firsts, kernel.BUSY] + each[firsts, kernel.BLOCKED])
    first, end = [*firsts, len(shares)][slowest : slowest + 2]
    return first + _first_longest(each[first:end, kernel.BUSY])


def _first_longest(times: Floats) -> int:
    return int(np.argmax(times >= (1 - _TIE) * times.max()))


class Simulator:
    """Simulates the stations with tasks of one valid plan, on a line that is `as_worked`."""

    def __init__(self, line: Line, stations: Sequence[Station]) -> None:
        row = {task: number for number, task in enumerate(line.tasks)}
        models = (
            line.mix.ticks * float(line.mix.tick)
            if line.mix
            else line.ticks[None] * float(line.tick)
        )
        weights = np.array(list(line.mix.weights.values()) if line.mix else [1], float)
        self.crews = [len(station.workers) or 1 for station in stations]
        self.tasks = len(line.tasks)
        table = spread_table(line)
        self.rows: list[Ints] = []
        """By worker: their tasks."""
        self.means: list[Floats] = []
        """By worker: their mean times, by task and model."""
        self.spreads: list[Floats] = []
        """By worker: the coefficient of variation of each of their tasks."""
        for station in stations:
            for worker in station.workers or ("",):
                column = 0 if line.identical else line.workers.index(worker)
                self.rows.append(rows := np.array([row[task] for task in station.tasks]))
                self.means.append(np.asarray(models[:, rows, column].T, float))
                self.spreads.append(table[rows, column])
        self.mix = np.cumsum(weights) / weights.sum()
        self.quantum = (max(own.sum(axis=0).max() for own in self.means) or 1.0) / _QUANTA
        self.draws_per_unit = len(line.tasks) + 2 * len(stations)

    def run(
        self, buffers: Sequence[int | None], units: int, seed: Sequence[int]
    ) -> Generator[int, None, Run]:
        """Warm the line up, and then make so many units. A buffer of None is unlimited."""
        room = sum(self.crews) + sum(slots or 0 for slots in buffers)
        warm_up = min(max(units // 10, 5 * room), 2 * units)
        total = warm_up + units
        stride = max(SLICE // (_WORK_PER_DRAW * self.draws_per_unit), 1)
        system = self._initial_state(
            [total if slots is None else slots for slots in buffers], total, seed
        )
        for goal in (warm_up, total):
            system.spent[:], started = 0, system.started.copy()
            while (made := int(system.status[kernel.MADE])) < goal:
                kernel.run_until(system, min(made + stride, goal))
                yield SLICE
        spent = np.add.reduceat(system.spent, system.first_worker[:-1]).astype(float)
        shares = spent / spent.sum(axis=1, keepdims=True).clip(min=1)
        bottleneck = _bottleneck(shares, system.started - started, buffers)
        # An unlimited buffer is only ever full once it holds all units of the run.
        for station in (s for s, slots in enumerate(buffers) if slots is None):
            shares[station] += np.array([1, -1, 0]) * shares[station, kernel.BLOCKED]
        return Run(
            departures=system.departures[warm_up - 1 :] * self.quantum,
            shares=shares,
            bottleneck=bottleneck,
        )

    def _initial_state(
        self, buffers: list[int], units: int, seed: Sequence[int]
    ) -> kernel.LineState:
        workers, stations = len(self.means), len(self.crews)
        means = np.vstack(self.means) / self.quantum
        spreads = np.hstack(self.spreads)
        varies = spreads > 0
        random = np.random.default_rng(seed)
        firsts = np.cumsum([0, *map(len, self.rows)])
        # Only with several models does it matter which units wait.
        ring = max(buffers, default=0) + 1 if len(self.mix) > 1 else 1
        return kernel.LineState(
            first_worker=np.cumsum([0, *self.crews]),
            station=np.repeat(np.arange(stations), self.crews),
            fixed=np.add.reduceat(means * ~varies[:, None], firsts[:-1]).copy(),
            first_task=np.append(0, varies.cumsum())[firsts],
            shapes=spreads[varies] ** -2,
            scales=(means * spreads[:, None] ** 2)[varies].copy(),
            seeds=random.integers(2**62, size=self.tasks)[np.hstack(self.rows)[varies]],
            started=np.zeros(stations, np.int64),
            mix=self.mix,
            slots=np.array([*buffers, 0], np.int64),
            queues=np.zeros((stations, ring), np.int16),
            oldest=np.zeros(stations, np.int64),
            waiting=np.zeros(stations, np.int64),
            state=np.full(workers, kernel.STARVED),
            since=np.zeros(workers, np.int64),
            model=np.zeros(workers, np.int64),
            spent=np.zeros((workers, 3), np.int64),
            events=np.zeros(workers, np.int64),
            departures=np.zeros(units, np.int64),
            status=np.zeros(3, np.int64),
            rng=random.integers(2**62, size=(2, 1)),
        )
