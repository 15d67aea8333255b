"""Tiny lines with laps and shares under random rules, and their plans by enumeration.

No solver or checker code is used. Laps are counted by carrying a unit along its route.
"""

import functools
import itertools
import random
from collections import Counter
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import exactline

STAFF = 3
FLOWS = {
    "loop": {"laps": 2},
    "any laps": {"laps": "any"},
    "U": {"u_line": True},
    "shares": {"share": 2},
    "loop with shares": {"laps": 2, "share": 2},
    "U with shares": {"u_line": True, "share": 2},
    "thirds": {"share": 3, "max_shared": 1},
}


class Found(NamedTuple):
    cycle_time: Fraction
    stations: int
    laps: int
    shared: int
    moves: int
    workers: tuple
    parts: tuple
    """For each task, the station of each of its parts."""


def laps_needed(arcs, parts, stations, u_line):
    """Carry a unit round. At each station, do every piece whose predecessors are all done."""
    left = {(task, station) for task, own in enumerate(parts) for station in own}
    lap = 0
    while left:
        lap += 1
        for station in range(stations)[:: -1 if u_line and lap % 2 == 0 else 1]:
            while ready := {
                (task, at)
                for task, at in left
                if at == station and not any((other, task) in arcs for other, _ in left)
            }:
                left -= ready
    return lap


@dataclass(frozen=True)
class Case:
    seed: int
    line: object
    options: dict

    def solve(self, **search):
        return exactline.solve(
            self.line, **{"threads": 1, "no_polish": True, **self.options, **search}
        )

    @property
    def counts_stations(self):
        return "cycle_time" in self.options and "stations" not in self.options

    @property
    def may_hire(self):
        """Whether there may be a plan with more workers than are enumerated."""
        return self.line.identical and self.counts_stations

    def objective(self, plan):
        return plan.stations if self.counts_stations else plan.cycle_time

    @functools.cached_property
    def plans(self):
        return list(all_plans(self.line, self.options))

    @property
    def optimum(self):
        return min(map(self.objective, self.plans), default=None)


def all_plans(line, options):
    whole, tasks = options.get("share", 1), range(len(line.tasks))
    most_laps = 2 if options.get("u_line") else options.get("laps", 1)
    present = [w for w in line.workers if w not in options.get("absent", ())]
    count = len(present) or STAFF
    splits = list(itertools.combinations_with_replacement(range(count), whole))
    arcs = set(line.arcs)
    orders = list(itertools.permutations(present)) if present else [("",) * STAFF]
    times = {(t, w): line.time(line.tasks[t], w) for t in tasks for w in present or [""]}
    for parts in itertools.product(splits, repeat=len(tasks)):
        if not _keeps_places_of_tasks(line, options, parts, count):
            continue
        laps = laps_needed(arcs, parts, count, options.get("u_line"))
        if most_laps != "any" and laps > most_laps:
            continue
        used = {station for own in parts for station in own}
        stations = max(used) + 1 if "at" in options else len(used)
        for workers in orders:
            if any(times[t, workers[s]] is None for t in tasks for s in parts[t]):
                continue
            loads = Counter()
            for task, station in ((t, s) for t in tasks for s in parts[t]):
                loads[station] += Fraction(times[task, workers[station]], whole)
            moves = _moves(line, options, parts, workers)
            shared = sum(len(set(own)) > 1 for own in parts)
            plan = Found(max(loads.values()), stations, laps, shared, moves, workers, parts)
            if _keeps_limits(line, options, plan, used):
                yield plan


def _keeps_places_of_tasks(line, options, parts, count):
    """Check the rules that do not depend on who stands where."""
    at = dict(zip(line.tasks, map(set, parts), strict=True))
    whole = len(parts[0])
    for station in range(count):
        held = {task: own.count(station) for task, own in enumerate(parts) if station in own}
        strain = sum(line.strain[task] * own for task, own in held.items())
        if strain > whole * options.get("max_strain", strain):
            return False
        if len({line.machines[task] for task in held}) > options.get("max_machines", 9):
            return False
        if options.get("everyone_works") and not held:
            return False
    for machine, stock in options.get("machines", {}).items():
        users = {
            s
            for own, name in zip(parts, line.machines, strict=True)
            if name == machine
            for s in own
        }
        if len(users) > stock:
            return False
    return (
        all(len(at[a] | at[b]) == 1 for a, b in options.get("together", ()))
        and not any(at[a] & at[b] for a, b in options.get("apart", ()))
        and all(a <= s + 1 <= b for task, (a, b) in options.get("at", {}).items() for s in at[task])
    )


def _keeps_limits(line, options, plan, used):
    busy = [plan.workers[station] for station in sorted(used)]
    order = options.get("worker_order", [])
    if options.get("keep_order"):
        order = [s.workers[0] for s in options["keep"].stations if s.tasks]
    if options.get("keep_places") and not line.identical:
        homes = {s.workers[0]: n for n, s in enumerate(options["keep"].stations) if s.workers}
        if any(homes.get(worker, n) != n for n, worker in enumerate(plan.workers)):
            return False
    if most := options.get("max_model_load"):
        for ticks, station in itertools.product(line.mix.ticks, used):
            column = 0 if line.identical else line.workers.index(plan.workers[station])
            load = sum(own.count(station) * ticks[t, column] for t, own in enumerate(plan.parts))
            if load * line.mix.tick > most * len(plan.parts[0]):
                return False
    pins = options.get("pin", {}).items()
    return (
        plan.cycle_time <= options.get("cycle_time", plan.cycle_time)
        and plan.stations <= options.get("stations", STAFF)
        and plan.shared <= options.get("max_shared", plan.shared)
        and plan.moves <= options.get("max_moves", plan.moves)
        and [w for w in order if w in busy] == [w for w in busy if w in order]
        and all(
            plan.workers[s] == w for task, w in pins for s in plan.parts[line.tasks.index(task)]
        )
    )


def _moves(line, options, parts, workers):
    if "keep" not in options:
        return 0
    moves, whole = 0, len(parts[0])
    for task, own in zip(line.tasks, parts, strict=True):
        before = {
            number if line.identical else station.workers[0]: station.shares.get(task, 1) * whole
            for number, station in enumerate(options["keep"].stations)
            if task in station.tasks
        }
        after = Counter(station if line.identical else workers[station] for station in own)
        moves += before != after and not before.keys() & set(options.get("absent", ()))
    return moves


def _today(rng, line, whole):
    """Draw a plan in which everybody has a station. It need not be valid."""
    shares = [{} for _ in range(STAFF)]
    for number, task in enumerate(line.tasks):
        first, second = rng.sample(range(STAFF), 2)
        if whole == 2 and rng.random() < 0.3:
            shares[first][task] = shares[second][task] = 0.5
        else:
            shares[number if number < STAFF else first][task] = 1
    workers = rng.sample(line.workers or "123", STAFF)
    stations = (
        exactline.Station((worker,), tuple(own), shares={t: s for t, s in own.items() if s < 1})
        for worker, own in zip(workers, shares, strict=True)
    )
    return exactline.Plan(tuple(stations))


RULES = {
    "no rule": lambda rng, line, whole: {},
    "takt": lambda rng, line, whole: {"cycle_time": rng.randint(5, 14)},
    "both limits": lambda rng, line, whole: {"cycle_time": rng.randint(8, 16), "stations": 2},
    "fewer stations": lambda rng, line, whole: {"stations": 2},
    "apart": lambda rng, line, whole: {"apart": [rng.sample(line.tasks, 2)]},
    "together": lambda rng, line, whole: {"together": [rng.sample(line.tasks, 2)]},
    "strain": lambda rng, line, whole: {"max_strain": rng.randint(3, 5)},
    "model load": lambda rng, line, whole: {"max_model_load": rng.randint(7, 12)},
    "machine types": lambda rng, line, whole: {"max_machines": 1},
    "stock": lambda rng, line, whole: {"machines": {"saw": 1}},
    "zone": lambda rng, line, whole: {
        "at": {rng.choice(line.tasks): rng.choice([(1, 1), (2, 3), (3, 3)])}
    },
    "everyone works": lambda rng, line, whole: {"everyone_works": True},
    "moves": lambda rng, line, whole: {
        "keep": _today(rng, line, whole),
        "max_moves": rng.randint(0, 2),
    },
    "today's order": lambda rng, line, whole: {
        "keep": _today(rng, line, whole),
        "keep_order": True,
    },
    "today's places": lambda rng, line, whole: {
        "keep": _today(rng, line, whole),
        "keep_places": True,
    },
    "order": lambda rng, line, whole: {
        "worker_order": rng.sample(line.workers, rng.choice([2, 3]))
    },
    "pin": lambda rng, line, whole: {"pin": {rng.choice(line.tasks): rng.choice(line.workers)}},
    "absence": lambda rng, line, whole: {"absent": [rng.choice(line.workers)]},
}
_FOR_NAMES = ("today's order", "today's places", "order", "pin", "absence")
_RIVALS = (
    {"takt", "both limits", "fewer stations", "everyone works"},
    {"moves", "today's order", "today's places", "order"},
)


def draw_line(rng, tasks, identical=False):
    """Draw sparse skills on a deep graph, so that laps matter, with some tasks that take no time."""
    times = [
        [None if rng.random() < 0.4 else rng.choice([0, *range(1, 10)]) for _ in range(STAFF)]
        for _ in range(tasks)
    ]
    for row in times:
        row[rng.randrange(STAFF)] = rng.randint(1, 9)
    order = rng.sample(range(tasks), tasks)
    arcs = [pair for pair in itertools.combinations(order, 2) if rng.random() < 0.75]

    def table(rows):
        return [max(filter(None, row)) for row in rows] if identical else rows

    models = {name: table([[rng.randint(1, 9)] * STAFF for _ in times]) for name in "AB"}
    return exactline.Line(
        table(times),
        arcs,
        machines=["saw", "saw", *(rng.choice(["drill", "press"]) for _ in times[2:])],
        strain=[rng.randint(1, 4) for _ in times],
        mix={"A": 1, "B": 1},
        model_times=models,
    )


@functools.cache
def case_of(flow, rule, seed):
    """Draw a line with a flow and a rule. A third have identical workers, and half a second rule."""
    rng = random.Random(f"{flow} {rule} {seed}")
    options, identical = dict(FLOWS[flow]), rng.random() < 1 / 3 and rule not in _FOR_NAMES
    line = draw_line(rng, 3 if "share" in options else 5, identical)
    names = [rule]
    other = rng.choice([name for name in RULES if not (identical and name in _FOR_NAMES)])
    if rng.random() < 0.5 and not any({rule, other} <= rivals for rivals in _RIVALS):
        names.append(other)
    for name in names:
        options |= RULES[name](rng, line, options.get("share", 1))
    if identical and "cycle_time" not in options:
        options.setdefault("stations", STAFF)
    return Case(seed, line, options)
