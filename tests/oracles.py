"""Small random problems, and their answers by full enumeration. No solver code is used here."""

import functools
import itertools
import math
import random
from fractions import Fraction
from typing import NamedTuple

import exactline


class Draws:
    """The seeds of a property test, which fails at the end unless a third of its problems had a plan."""

    def __init__(self, count):
        self.count, self.feasible = count, 0

    def __iter__(self):
        yield from range(self.count)
        assert 3 * self.feasible >= self.count, f"only {self.feasible} of {self.count} have a plan"

    def note(self, expected):
        """Count an oracle's answer, which is None if there is no plan, and hand it back."""
        self.feasible += expected is not None
        return expected


def random_line(seed, tasks=(1, 6), workers=(1, 3), identical=False, impossible=None, top=None):
    """Draw a line with shuffled tasks, zero times, twins among the workers and redundant arcs."""
    rng = random.Random(seed)
    n, m = rng.randint(*tasks), rng.randint(*workers)
    impossible = rng.choice([0, 0.15, 0.4]) if impossible is None else impossible
    top = top or rng.choice([3, 12, 12, 5000])
    times = [
        [None if rng.random() < impossible else rng.randint(0, top) for _ in range(m)]
        for _ in range(n)
    ]
    if rng.random() < 0.25:
        for row in times:
            row[-1] = row[0]
    if impossible:
        _add_degenerate_tasks(random.Random(f"degenerate {seed}"), times)
    order, density = rng.sample(range(n), n), rng.choice([0.1, 0.3, 0.7]) * min(1, 8 / n)
    arcs = [pair for pair in itertools.combinations(order, 2) if rng.random() < density]
    return exactline.Line([rng.randint(0, top) for _ in range(n)] if identical else times, arcs)


def _add_degenerate_tasks(rng, times):
    """Let some tasks take no time for anybody, and leave others with one able worker."""
    for row in times:
        able = [worker for worker, time in enumerate(row) if time is not None]
        kind = rng.choice(["ordinary"] * 10 + ["no time", "one able worker"])
        if kind == "no time":
            row[:] = [None if time is None else 0 for time in row]
        elif kind == "one able worker" and able:
            only = rng.choice(able)
            row[:] = [time if worker == only else None for worker, time in enumerate(row)]


def random_rules(seed, line, stations):
    rng = random.Random(seed)
    kinds = ["at", "everyone_works"] + ["together", "apart"] * (len(line.tasks) > 1)
    kinds += ["pin"] * bool(line.workers) + ["absent"] * (len(line.workers) > 1)
    makers = {
        "absent": lambda: [rng.choice(line.workers)],
        "pin": lambda: {rng.choice(line.tasks): rng.choice(line.workers)},
        "at": lambda: {rng.choice(line.tasks): rng.randint(1, stations)},
        "together": lambda: [rng.sample(line.tasks, 2)],
        "apart": lambda: [rng.sample(line.tasks, 2)],
        "everyone_works": lambda: True,
    }
    return {kind: makers[kind]() for kind in rng.sample(kinds, rng.randint(1, 2))}


class Found(NamedTuple):
    cycle_time: Fraction
    stations: int
    pairs: frozenset
    place: dict


def line_ups(workers, crew):
    """Give every way to stand all workers along a line, at most `crew` at a station."""
    if not workers:
        yield ()
    for size in range(1, crew + 1):
        for first in itertools.combinations(workers, size):
            for rest in line_ups([w for w in workers if w not in first], crew):
                yield (first, *rest)


def all_plans(
    line, staff=None, crew=1, absent=(), pin=(), at=(), together=(), apart=(), everyone_works=False
):
    workers = [w for w in line.workers if w not in absent] or [
        str(n + 1) for n in range(staff or 0)
    ]
    time = {(t, w): line.time(t, w) for t in line.tasks for w in workers}
    orders = line_ups(workers, crew) if line.workers or crew > 1 else [tuple((w,) for w in workers)]
    for crews in orders:
        for numbers in itertools.product(range(len(crews)), repeat=len(line.tasks)):
            place = dict(zip(line.tasks, numbers, strict=True))
            if (
                any(place[a] > place[b] for a, b in line.precedences)
                or any(place[a] != place[b] for a, b in together)
                or any(place[a] == place[b] for a, b in apart)
                or any(place[task] + 1 != station for task, station in dict(at).items())
                or any(crews[place[task]] != (worker,) for task, worker in dict(pin).items())
                or (everyone_works and len(set(numbers)) < len(crews))
            ):
                continue
            pairs = frozenset((task, w) for task in line.tasks for w in crews[place[task]])
            if all(time[pair] is not None for pair in pairs):
                load = {w: sum(time[pair] for pair in pairs if pair[1] == w) for w in workers}
                slowest = max(_crew_time([load[w] for w in own]) for own in crews)
                yield Found(slowest, max(numbers) + 1 if at else len(set(numbers)), pairs, place)


def _crew_time(loads):
    return 1 / sum(Fraction(1, load) for load in loads) if all(loads) else Fraction(0)


def optimum(plans, stations=None, cycle_time=None):
    """Answer any question from a list of plans. With both limits, say whether there is a plan."""
    if isinstance(stations, tuple):
        fewest, most = stations
        return min(
            (p.cycle_time * max(p.stations, fewest) for p in plans if p.stations <= most),
            default=None,
        )
    plans = [
        p
        for p in plans
        if p.stations <= (stations or 99) and (cycle_time is None or p.cycle_time <= cycle_time)
    ]
    if cycle_time is not None and stations is None:
        return min((p.stations for p in plans), default=None)
    return min((p.cycle_time for p in plans), default=None)


def least_cycle_time(line, crew, stations, hires):
    """Try every load for every crew at the first station, and so on."""
    times, everything = line.times, (1 << len(line.tasks)) - 1
    done_sets = [
        s for s in range(everything + 1) if all(s >> a & 1 >= s >> b & 1 for a, b in line.arcs)
    ]

    @functools.cache
    def cycle_time(load, team):
        own = [[row[w] for t, row in enumerate(times) if load >> t & 1] for w in team]
        if any(None in each for each in own):
            return math.inf
        return _crew_time(list(map(sum, own))) if len(own) > 1 else sum(own[0])

    @functools.cache
    def best(done, free, stations):
        if done == everything:
            return 0
        room = min(crew, hires - len(line.workers) + len(free)) * (stations > 0)
        return min(
            (
                max(own, best(after, free - set(team), stations - 1))
                for size in range(1, room + 1)
                for team in itertools.combinations(sorted(free), size)
                for after in done_sets
                if after & done == done != after
                and (own := cycle_time(after ^ done, team)) < math.inf
            ),
            default=math.inf,
        )

    found = best(0, frozenset(range(len(line.workers))), stations)
    return None if found == math.inf else found


def random_question(seed, line, staff):
    rng = random.Random(seed)
    longest = max((t for row in line.times for t in row if t is not None), default=1)
    cycle_time, stations = rng.randint(longest // 2, 2 * longest), rng.randint(1, staff)
    return [
        {"stations": stations},
        {"cycle_time": cycle_time},
        {"stations": stations, "cycle_time": cycle_time},
        {"stations": (stations, rng.randint(stations, staff))},
    ][seed % 4]


def agrees(result, expected, question=()):
    """Whether a result of an exact method is the enumerated answer."""
    if expected is None:
        return result.status == "infeasible" and result.plan is None
    if len(question) == 2:
        return result.plan is not None and result.bound <= expected <= result.objective
    return result.status == "optimal" and result.objective == result.bound == float(expected)


def most_variety(plans, periods, meets):
    fastest = {}
    for plan in plans:
        fastest[plan.pairs] = min(plan.cycle_time, fastest.get(plan.pairs, plan.cycle_time))
    choices = itertools.combinations_with_replacement(fastest, periods)
    return max(
        (len(frozenset().union(*c)) for c in choices if meets([fastest[p] for p in c])),
        default=None,
    )


def random_shop(seed, jobs=(1, 3), stages=(1, 3), widest=2):
    """Draw a shop as JSON, with any mix of setups, buffers, releases and zero times."""
    rng = random.Random(seed)
    n, entries = rng.randint(*jobs), []
    for stage in range(rng.randint(*stages)):
        if stage and rng.random() < 0.3:
            entries.append({"buffer": rng.choice([1, "unlimited"]), "transport": rng.randint(0, 2)})
            continue
        machines = [
            {"times": [rng.randint(0, 9) for _ in range(n)]} for _ in range(rng.randint(1, widest))
        ]
        if rng.random() < 0.25:
            machines = [machines[0]] * len(machines)
        else:
            for machine in machines:
                machine["release"] = rng.choice([0, rng.randint(0, 12)])
                if rng.random() < 0.6:
                    machine["setup"] = [[rng.randint(0, 6) for _ in range(n)] for _ in range(n + 1)]
                    flags = [[rng.random() < 0.5 for _ in range(n)] for _ in range(n + 1)]
                    machine["anticipatory"] = rng.choice([True, False, flags])
            if len(machines) > 1:
                machines[0]["times"][rng.randrange(n)] = None
        entries.append({"machines": machines, "transport": rng.randint(0, 3)})
    return {"jobs": [f"j{job}" for job in range(n)], "stages": entries}


def least_makespan(data):
    """Try every sequence on every machine, and time each by raising arrivals until they settle."""
    n, stages = len(data["jobs"]), data["stages"]
    options = []
    for stage in stages:
        slots = n if stage.get("buffer") == "unlimited" else 1
        machines = stage.get("machines") or [{"times": [0] * n}] * slots
        ways = {
            tuple(tuple(job for job in order if owner[job] == k) for k in range(len(machines)))
            for order in itertools.permutations(range(n))
            for owner in itertools.product(range(len(machines)), repeat=n)
            if all(machines[owner[job]]["times"][job] is not None for job in range(n))
        }
        ways = [tuple((job,) for job in range(n))] if stage.get("buffer") == "unlimited" else ways
        options.append([list(zip(machines, way, strict=True)) for way in ways])
    return min(_makespan(stages, n, choice) for choice in itertools.product(*options))


def _makespan(stages, n, choice):
    arrival, end = ([[0] * n for _ in stages] for _ in range(2))
    for _ in range(n * len(stages) + 2):
        before = repr((arrival, end))
        for s, sequences in enumerate(choice):
            for machine, jobs in sequences:
                for previous, job in zip((-1, *jobs), jobs, strict=False):
                    setup = machine["setup"][previous + 1][job] if "setup" in machine else 0
                    early = machine.get("anticipatory", False)
                    early = early[previous + 1][job] if isinstance(early, list) else early
                    left = (
                        end[s][previous]
                        if s + 1 == len(stages)
                        else arrival[s + 1][previous] - stages[s]["transport"]
                    )
                    ready = end[s - 1][job] + stages[s - 1]["transport"] if s else 0
                    arrival[s][job] = max(
                        ready, machine.get("release", 0), left * (previous >= 0) + setup * early
                    )
                    end[s][job] = arrival[s][job] + setup * (not early) + machine["times"][job]
        if before == repr((arrival, end)):
            return max(end[-1])
    return float("inf")


EXACT_METHODS = [
    {"method": "auto"},
    {"method": "model", "backend": "cpsat"},
    {"method": "model", "backend": "highs"},
]
