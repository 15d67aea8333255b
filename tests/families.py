"""For each `Feature`, a family of tiny problems with their optima by enumeration.

A family is a function that adds its feature to a drawn problem. A new feature needs one here, and a
condition in `_plans` or `_optimum`. The optima use no solver or checker code.
"""

import functools
import importlib
import itertools
import math
import os
import random
from dataclasses import dataclass, field
from fractions import Fraction
from statistics import NormalDist

import exactline
from exactline.problems.features import TODAYS_CREWS, Feature
from tests.oracles import all_plans, least_makespan, optimum
from tests.plants import (
    as_today,
    crews_of,
    keeps_order,
    plant_plans,
    stands_in_order,
    strain_of,
    tasks_by_worker,
)

SIZE = int(os.environ.get("EXACTLINE_FAMILY_SIZE", "1"))
"""The problems with a plan in each family."""
STAFF, PERIODS, JOBS, SPREAD, ON_TIME = 3, 2, 3, 0.4, 0.95
_MOST_DRAWS, _PATIENCE = 200, 12
"""For so many draws, a family waits for a feature to change an optimum and still leave a plan."""
_ZONES = [(1, 1), (1, 2), (2, 2), (2, 3), (3, 3)]

BASE = {
    "line": (),
    "crews": (Feature.CREWS,),
    "takt": (Feature.CREWS, Feature.TAKT),
    "rotation": (),
    "shop": (),
}
"""The features that every problem of a table has, since they are what selects the table."""
TABLES = {
    name: importlib.import_module(f"exactline.solvers.{name}.methods").METHODS for name in BASE
}
ELSEWHERE = {
    "line": {Feature.CREWS, *TODAYS_CREWS},
    "crews": {Feature.TAKT, Feature.BOTH_LIMITS},
}
"""Features that take a problem to another table, where they are tested."""


def features_of(table):
    """List the features that some method of a table declares, apart from those that select a table."""
    declared = set().union(*map(TABLES[table].supports, TABLES[table]))
    return [f for f in Feature if f in declared - {*BASE[table], *ELSEWHERE.get(table, ())}]


@dataclass
class Draft:
    """A line that is being drawn. Its options are those of `solve` or `rotate`."""

    rng: random.Random
    tasks: int
    identical: bool = False
    is_chain: bool = False
    options: dict = field(default_factory=dict)
    today: object = None
    """Today's plan, as the oracles give plans."""

    def __post_init__(self):
        rng, tasks = self.rng, range(self.tasks)
        paces = [rng.choice([1, 1, 2, 4]) for _ in range(STAFF)]
        self.names = [str(task + 1) for task in tasks]
        self.times = [[pace * rng.randint(1, 9) for pace in paces] for _ in tasks]
        self.times[rng.choice(tasks)][rng.randrange(1, STAFF)] = None
        self.arcs = [pair for pair in itertools.combinations(tasks, 2) if rng.random() < 0.4]
        if self.is_chain:
            self.arcs = list(itertools.pairwise(tasks))
        self.machines = ["saw", "saw", *(rng.choice(["drill", "press"]) for _ in tasks[2:])]
        self.strain = [rng.randint(1, 4) for _ in tasks]
        self.models = {name: [[rng.randint(1, 9)] * STAFF for _ in tasks] for name in "AB"}
        self.takt = rng.randint(6, 20)
        self.mean = Fraction(rng.randint(12, 28))
        """A limit on a rotation's mean cycle time."""

    def line(self, named=False):
        """Build the line. With `named`, identical workers get names, so that they can change places."""

        def table(rows):
            if self.identical:
                return [[row[0]] * STAFF if named else row[0] for row in rows]
            return rows

        return exactline.Line(
            table(self.times),
            self.arcs,
            machines=self.machines,
            strain=self.strain,
            mix={"A": 1, "B": 1},
            model_times={name: table(rows) for name, rows in self.models.items()},
        )

    def keep(self, crew=1, **limit):
        """Draw today's plan, in which everybody works and, with a `crew`, two stand side by side."""
        ones = [1 if self.identical else [1] * STAFF] * self.tasks
        plans = all_plans(exactline.Line(ones, self.arcs), STAFF, crew)
        self.today = self.rng.choice(
            [p for p in plans if len(tasks_by_worker(p)) == STAFF == p.stations + crew - 1]
        )
        self.options |= {"keep": as_today(self.today), **limit}


def _asks(draw):
    """Make a family that only adds the options which `draw` gives for a draft."""
    return lambda draft: draft.options.update(draw(draft))


def _identical(draft):
    draft.identical = True


def _identical_crews_keep_stations(draft):
    draft.identical = True
    draft.keep(max_moves=draft.rng.randint(0, 1))


def _worker_order(draft):
    workers = [str(worker + 1) for worker in range(STAFF)]
    draft.options["worker_order"] = draft.rng.sample(workers, draft.rng.choice([2, STAFF]))


def _worker_order_in_places(draft):
    _worker_order(draft)
    LINE_FAMILIES[Feature.ZONES](draft)


def _mean_rate(draft):
    del draft.options["mean_cycle_time"]
    draft.options["mean_rate"] = 1 / draft.mean


LINE_FAMILIES = {
    Feature.TAKT: _asks(lambda d: {"cycle_time": d.takt}),
    Feature.STATION_RANGE: _asks(lambda d: {"stations": (2, STAFF)}),
    Feature.BOTH_LIMITS: _asks(
        lambda d: {"stations": 1 if "max_parallel" in d.options else 2, "cycle_time": d.takt}
    ),
    Feature.IDENTICAL: _identical,
    Feature.APART: _asks(lambda d: {"apart": [d.rng.sample(d.names, 2)]}),
    Feature.MAX_STRAIN: _asks(lambda d: {"max_strain": d.rng.randint(3, 5)}),
    Feature.MAX_MODEL_LOAD: _asks(lambda d: {"max_model_load": d.rng.randint(8, 12)}),
    Feature.MAX_MACHINES: _asks(lambda d: {"max_machines": 1}),
    Feature.MACHINE_STOCK: _asks(lambda d: {"machines": {"saw": 1}}),
    Feature.ON_TIME: _asks(lambda d: {"on_time": ON_TIME, "spread": SPREAD}),
    Feature.ZONES: _asks(lambda d: {"at": {task: d.rng.choice(_ZONES) for task in d.names[1:3]}}),
    Feature.KEEP: lambda d: d.keep(max_moves=1),
    Feature.KEEP_ORDER: lambda d: d.keep(keep_order=True),
    Feature.KEEP_PLACES: lambda d: d.keep(keep_places=True),
    Feature.WORKER_ORDER: _worker_order,
    Feature.WORKER_ORDER_IN_PLACES: _worker_order_in_places,
    Feature.EVERYONE_WORKS: _asks(lambda d: {"everyone_works": True}),
    Feature.CREWS: _asks(lambda d: {"max_parallel": 2}),
    Feature.CREWS_KEEP_ORDER: lambda d: d.keep(crew=2, keep_order=True),
    Feature.CREWS_KEEP_STATIONS: _identical_crews_keep_stations,
    Feature.MEAN_RATE: _mean_rate,
    Feature.MEAN_STRAIN: _asks(lambda d: {"max_mean_strain": math.ceil(sum(d.strain) / STAFF)}),
}


def _plans(draft):
    """Enumerate the plans that keep to a draft's options, with their cycle times."""
    options, today, is_rotation = draft.options, draft.today, "periods" in draft.options
    line, crew = draft.line(named=is_rotation), options.get("max_parallel", 1)
    # One more identical worker may be hired, or may stand at a station of today's that is closed.
    has_spare = line.identical and (today is not None or "stations" not in options)
    for plan in plant_plans(line, options, STAFF + has_spare, crew):
        done = tasks_by_worker(plan)
        if line.identical and len(done) > STAFF and "stations" in options:
            continue
        if options.get("everyone_works") and len(done) < STAFF:
            continue
        if options.get("keep_order") and not keeps_order(today, plan):
            continue
        if options.get("keep_places") and not _keeps_places(today, plan):
            continue
        if not stands_in_order(plan, options.get("worker_order", ())):
            continue
        if "max_moves" in options and _moves(line, today, plan) > options["max_moves"]:
            continue
        if any(len({plan.place[t] for t in group}) > 1 for group in options.get("together", ())):
            continue
        if any(crews_of(plan)[task] != {worker} for task, worker in options.get("pin", {}).items()):
            continue
        if "on_time" in options:
            plan = plan._replace(cycle_time=max(_on_time_load(line, *own) for own in done.items()))
        yield plan


def _keeps_places(today, plan):
    """Where everybody has a station and is there, the crews stay as they are, and in their order."""
    crews = [set(map(frozenset, crews_of(own).values())) for own in (today, plan)]
    return crews[1] <= crews[0] and keeps_order(today, plan)


def _moves(line, today, plan):
    before, after = (own.place if line.identical else crews_of(own) for own in (today, plan))
    return sum(before[task] != after[task] for task in before)


def _on_time_load(line, worker, tasks):
    times = [line.time(task, worker) for task in tasks]
    return sum(times) + NormalDist().inv_cdf(ON_TIME) * SPREAD * math.hypot(*times)


def _optimum(draft):
    options, plans = draft.options, list(_plans(draft))
    if "periods" in options:
        return _most_variety(draft, plans)
    if "max_parallel" in options and "cycle_time" in options:
        takt, most = options["cycle_time"], options.get("stations", math.inf)
        fitting = (p for p in plans if p.cycle_time <= takt and p.stations <= most)
        return min((len(tasks_by_worker(plan)) for plan in fitting), default=None)
    return optimum(plans, options.get("stations"), options.get("cycle_time"))


def _most_variety(draft, plans):
    line, options = draft.line(named=True), draft.options

    def is_allowed(periods):
        if "mean_rate" in options:
            return sum(1 / plan.cycle_time for plan in periods) >= PERIODS * options["mean_rate"]
        if sum(plan.cycle_time for plan in periods) > PERIODS * options["mean_cycle_time"]:
            return False
        return "max_mean_strain" not in options or all(
            sum(strain_of(line, tasks_by_worker(plan).get(worker, ())) for plan in periods)
            <= PERIODS * options["max_mean_strain"]
            for worker in line.workers
        )

    fastest = {p.pairs: p for p in sorted(plans, key=lambda plan: plan.cycle_time, reverse=True)}
    allowed = filter(is_allowed, itertools.combinations_with_replacement(fastest.values(), PERIODS))
    return max((len({pair for p in own for pair in p.pairs}) for own in allowed), default=None)


def _parallel_machines(rng, stages):
    stages[0]["machines"].append({"times": [rng.randint(1, 9) for _ in range(JOBS)]})


def _blocking(rng, stages):
    del stages[1]


def _setups(rng, stages):
    setup = [[rng.randint(0, 6) for _ in range(JOBS)] for _ in range(JOBS + 1)]
    stages[2]["machines"][0] |= {"setup": setup, "anticipatory": rng.random() < 0.5}


def _releases(rng, stages):
    stages[2]["machines"][0]["release"] = rng.randint(5, 15)


def _transport(rng, stages):
    stages[0]["transport"] = rng.randint(1, 5)


def _skipping(rng, stages):
    job = rng.randrange(JOBS)
    stages[2]["skipped_by"] = [str(job)]
    stages[2]["machines"][0]["times"][job] = 0


SHOP_FAMILIES = {
    Feature.PARALLEL_MACHINES: _parallel_machines,
    Feature.BLOCKING: _blocking,
    Feature.SETUPS: _setups,
    Feature.RELEASES: _releases,
    Feature.TRANSPORT: _transport,
    Feature.SKIPPING: _skipping,
}


def _without_skips(stage):
    """For the oracle, a job that skips a stage has a machine of its own there, which takes no time."""
    if "skipped_by" not in stage:
        return stage
    (job,), (machine,) = map(int, stage["skipped_by"]), stage["machines"]
    others = [None if own == job else time for own, time in enumerate(machine["times"])]
    way_round = [0 if own == job else None for own in range(JOBS)]
    return stage | {"machines": [{"times": others}, {"times": way_round}]}


@dataclass(frozen=True)
class Case:
    table: str
    seed: int
    problem: object
    options: dict
    optimum: float | None
    """None if there is no plan."""

    @property
    def may_hire(self):
        """Whether there may be a plan with more workers than are enumerated."""
        return self.table != "shop" and self.problem.identical and "stations" not in self.options

    def solve(self, **search):
        options = {"threads": 1, **self.options, **search}
        if self.table == "shop":
            return exactline.schedule(self.problem, **options)
        if self.table == "rotation":
            return exactline.rotate(self.problem, **options)
        return exactline.solve(self.problem, no_polish=True, **options)

    def check(self, result):
        asked = {name: own for name, own in self.options.items() if name != "periods"}
        return exactline.check(self.problem, result, **asked)

    def in_order(self, *values):
        """Whether objectives go from better to worse, within the thousandth that margins round to."""
        values = values[::-1] if self.table == "rotation" else values
        return all(a <= b + 0.001 for a, b in itertools.pairwise(values))


def _shop_case(features, seed):
    rng, stages = random.Random(seed), []
    for _ in range(2):
        machine = {"times": [rng.randint(1, 9) for _ in range(JOBS)]}
        stages += [{"machines": [machine], "transport": 0}, {"buffer": "unlimited", "transport": 0}]
    stages.pop()
    for feature in features:
        SHOP_FAMILIES[feature](rng, stages)
    data = {"jobs": list(map(str, range(JOBS))), "stages": stages}
    best = least_makespan(data | {"stages": list(map(_without_skips, stages))})
    return Case("shop", seed, exactline.read(data), {}, best)


def draft_of(table, features, seed, chain=False):
    """Draw a line for a table, and add the features to it."""
    draft = Draft(random.Random(seed), tasks=4 if table == "line" else 3, is_chain=chain)
    if table == "rotation":
        draft.options = {"periods": PERIODS, "mean_cycle_time": draft.mean}
    if table == "takt":  # Two workers just keep this takt, so that most features cost a third.
        plans = all_plans(draft.line(), crew=2)
        draft.takt = math.ceil(min(p.cycle_time for p in plans if len(tasks_by_worker(p)) <= 2))
    for feature in (*BASE[table], *features):
        LINE_FAMILIES[feature](draft)
    if draft.identical and "cycle_time" not in draft.options:
        draft.options.setdefault("stations", STAFF)
    return draft


@functools.cache
def case_of(table, features, seed, folded=False, chain=False):
    """Draw a problem with these features. With `folded`, it also has a pin and two tasks together."""
    if table == "shop":
        return _shop_case(features, seed)
    draft = draft_of(table, features, seed, chain)
    if folded:
        *group, pinned = draft.rng.sample(draft.names, 3)
        draft.options["together"] = [group]
        if not draft.identical:
            draft.options["pin"] = {pinned: "1"}
    best = _optimum(draft)
    return Case(table, seed, draft.line(), draft.options, None if best is None else float(best))


@functools.cache
def family(table, *features, size=SIZE, **kind):
    """Give `size` problems that have a plan, and perhaps one that has none.

    On at least one of them the last feature changes the answer, so no method passes by ignoring it.
    """
    changed, unchanged, infeasible = [], [], []
    for seed in range(_MOST_DRAWS):
        case = case_of(table, features, seed, **kind)
        is_changed = (
            not features or case.optimum != case_of(table, features[:-1], seed, **kind).optimum
        )
        if case.optimum is not None:
            (changed if is_changed else unchanged).append(case)
        elif is_changed and not case.may_hire:
            infeasible.append(case)
        is_enough = changed or (infeasible and seed >= _PATIENCE)
        if is_enough and len(changed + unchanged) >= size:
            return (changed + unchanged)[:size] + infeasible[:1]
    raise AssertionError(f"for {table}, {features} seldom leave a plan, or never change the answer")
