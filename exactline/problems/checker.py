"""The independent checker. It works from names, in exact arithmetic, and uses no solver code.

It shares with the solvers only the data types, and the parsing of a request's numbers and units.
"""

import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction

from exactline.problems import flow_checker
from exactline.problems.errors import counted, listed, quoted
from exactline.problems.line import Line
from exactline.problems.needs import Needs, with_needs
from exactline.problems.plan import Plan, Rotation
from exactline.problems.request import Request
from exactline.problems.times import CANNOT, Number, as_number, in_digits
from exactline.problems.units import parse_amount, parse_duration
from exactline.problems.values import parse_stations


@dataclass(frozen=True)
class Verdict:
    """What the checker found. It is true when the plan is valid."""

    violations: tuple[str, ...]
    objective: Number | None
    """Recomputed: the cycle time, a rotation's variety, or the makespan. None if undefined."""

    @property
    def valid(self) -> bool:
        return not self.violations

    def __bool__(self) -> bool:
        return self.valid

    def __str__(self) -> str:
        return "\n".join(self.violations) or f"valid, with objective {self.objective}"


def check_plan(line: Line, plan: Plan, request: Request) -> Verdict:
    """List every way in which a plan breaks the line's rules or the request's limits.

    A limit that the request leaves out is not checked. That goes for crews, laps and shares too.
    """
    violations, cycle_time = _examine(line, plan, request, request.takt(line.unit))
    return Verdict(tuple(violations), None if cycle_time is None else as_number(cycle_time))


def check_rotation(line: Line, rotation: Rotation, request: Request) -> Verdict:
    """Check each period and the output of them all, and count the distinct worker-task pairs."""
    violations, cycle_times = [], []
    limit = parse_duration("cycle-time", request.cycle_time, line.unit)
    for number, plan in enumerate(rotation.periods, 1):
        found, cycle_time = _examine(line, plan, request, limit)
        violations += [f"period {number}: {violation}" for violation in found]
        cycle_times += [] if cycle_time is None else [cycle_time]
    if len(cycle_times) == len(rotation.periods):
        violations += _mean_output(line, cycle_times, request)
    violations += _mean_strain(line, rotation)
    stations = [station for plan in rotation.periods for station in plan.stations]
    pairs = {(w, t) for station in stations for w in station.workers for t in station.tasks}
    return Verdict(tuple(violations), len(pairs))


def _mean_output(line: Line, cycle_times: list[Fraction], request: Request) -> Iterator[str]:
    mean, most = sum(cycle_times) / Fraction(len(cycle_times)), request.mean_takt(line.unit)
    if most is not None and mean > most:
        yield f"the mean cycle time is {in_digits(mean)}, above {in_digits(most)}"
    least = parse_amount("mean-rate", request.mean_rate)
    if least is not None and all(cycle_times):
        rate = sum(1 / time for time in cycle_times) / Fraction(len(cycle_times))
        if rate < least:
            yield f"the mean rate is {in_digits(rate)}, below {in_digits(least)}"


def with_loads(line: Line, plan: Plan) -> Plan:
    """Fill in a plan's loads, as far as it has them, and number identical workers who have no names."""
    loads = enumerate(zip(plan.stations, _loads(line, plan)[0], strict=True), 1)
    stations = (
        replace(
            s,
            workers=s.workers or (str(n),) * line.identical,
            cycle_time=None if load is None else as_number(load),
        )
        for n, (s, load) in loads
    )
    return with_needs(line, replace(plan, stations=tuple(stations)))


def _examine(
    line: Line, plan: Plan, request: Request, cycle_time: Fraction | None
) -> tuple[list[str], Fraction | None]:
    loads, impossible = _loads(line, plan)
    violations = [
        *_staffing(line, plan, request.max_parallel),
        *flow_checker.coverage(line, plan, request),
        *impossible,
        *flow_checker.precedences(line, plan, request),
        *_load_limits(plan, loads, cycle_time),
        *_placement_rules(line, plan),
        *_staffing_rules(line, plan, request),
        *_moves(line, plan, request),
        *_worker_order(line, plan, request),
        *_places(line, plan, request),
        *_machines(line, plan),
        *_strain_and_models(line, plan),
    ]
    known = [load for load in loads if load is not None]
    return violations, max(known) if known and len(known) == len(loads) else None


def _staffing(line: Line, plan: Plan, most: int | None) -> Iterator[str]:
    known = set(line.workers)
    first_seen: dict[str, int] = {}
    for number, station in enumerate(plan.stations, 1):
        if most is not None and len(station.workers) > most:
            yield f"station {number} has {len(station.workers)} workers, and may have {most}"
        if len(set(station.workers)) < len(station.workers):
            yield f"station {number} lists a worker twice"
        if line.identical:
            continue
        if station.tasks and not station.workers:
            yield f"station {number} has no worker"
        for worker in station.workers:
            if worker not in known:
                yield f"station {number} has the unknown worker {quoted(worker)}"
            elif first_seen.setdefault(worker, number) != number:
                yield f"worker {quoted(worker)} is at stations {first_seen[worker]} and {number}"


def _loads(line: Line, plan: Plan) -> tuple[list[Fraction | None], list[str]]:
    """Recompute each station's cycle time, and list the tasks that a worker there cannot do."""
    row = {task: index for index, task in enumerate(line.tasks)}
    column = {worker: index for index, worker in enumerate(line.workers)}
    cycle_times: list[Fraction | None] = []
    impossible = []
    for number, station in enumerate(plan.stations, 1):
        crew = station.workers or ("",)
        tasks = [task for task in station.tasks if task in row]
        loads = []
        for name in crew if line.identical else filter(column.__contains__, crew):
            ticks = [int(line.ticks[row[task], column.get(name, 0)]) for task in tasks]
            margin = _margin(line, name, [row[task] for task in tasks], ticks)
            work: int | Fraction = sum(ticks)
            if station.shares:
                work = sum(t * station.share(task) for task, t in zip(tasks, ticks, strict=True))
            loads += [] if CANNOT in ticks else [(work + margin) * line.tick]
            impossible += [
                f"worker {quoted(name)} at station {number} cannot do task {quoted(task)}"
                for task, time in zip(tasks, ticks, strict=True)
                if time == CANNOT
            ]
        if station.tasks and (len(loads) < len(crew) or len(tasks) < len(station.tasks)):
            cycle_times.append(None)
        else:
            # Workers side by side take alternate units, so their rates add up.
            busy = loads and all(loads)
            cycle_times.append(
                1 / Fraction(sum(1 / load for load in loads)) if busy else Fraction(0)
            )
    return cycle_times, impossible


def _margin(line: Line, worker: str, rows: list[int], ticks: list[int]) -> int:
    """Give z standard deviations of a worker's load, rounded up to whole ticks."""
    if not (line.timing and line.timing.z):
        return 0
    spreads, z, grain = line.timing
    grains = 0
    for row, time in zip(rows, ticks, strict=True):
        of_task = line.task_spreads[row] if line.task_spreads else None
        usual = spreads.get(None, Fraction(0)) if of_task is None else Fraction(str(of_task))
        grains += math.ceil((z * spreads.get(worker, usual) * time) ** 2 / grain)
    square = math.ceil(grains * grain)
    return math.isqrt(square - 1) + 1 if square else 0


def _load_limits(plan: Plan, loads: list[Fraction | None], limit: Fraction | None) -> Iterator[str]:
    for number, (station, load) in enumerate(zip(plan.stations, loads, strict=True), 1):
        if load is None:
            continue
        actual = f"station {number} has a load of {in_digits(load)}"
        # Other programs add times in floating point, so a stated load may be off in its last digits.
        if station.cycle_time is not None and not math.isclose(station.cycle_time, load):
            yield f"{actual}, but the plan says {in_digits(station.cycle_time)}"
        if limit is not None and load > limit:
            yield f"{actual}, above the cycle time {in_digits(limit)}"


def _placement_rules(line: Line, plan: Plan) -> Iterator[str]:
    """Check the rules on where tasks are. They hold for every share of a task, on whichever lap."""
    where: dict[str, set[int]] = defaultdict(set)
    for number, own in enumerate(plan.stations, 1):
        for task in own.tasks:
            where[task].add(number)
    for task, worker in line.rules.pin:
        for number in sorted(where[task]):
            if (crew := plan.stations[number - 1].workers) != (worker,):
                yield f"task {quoted(task)} is pinned to {quoted(worker)}, but done by {listed(crew)}"
    for task, station in line.rules.at:
        ends = [int(end) for end in str(station).split("..")]
        for number in sorted(where[task]):
            if not ends[0] <= number <= ends[-1]:
                yield f"task {quoted(task)} must be at station {station}, but is at {number}"
    for group in line.rules.together:
        if len({number for task in group for number in where[task]}) > 1:
            yield f"tasks {listed(group)} must be together, but are at different stations"
    for group in line.rules.apart:
        for pair in itertools.combinations(group, 2):
            if both := where[pair[0]] & where[pair[1]]:
                yield f"tasks {listed(pair)} must be apart, but share station {min(both)}"


def _staffing_rules(line: Line, plan: Plan, request: Request) -> Iterator[str]:
    used = [number for number, station in enumerate(plan.stations, 1) if station.tasks]
    working = {worker for number in used for worker in plan.stations[number - 1].workers}
    # Where a task is fixed to a station, the empty stations before it are part of the line.
    count = max(used, default=0) if line.rules.at and not request.keep_places else len(used)
    fewest, most = (0, None) if request.stations is None else parse_stations(request.stations)
    if fewest and count > (most or fewest):
        yield f"the plan uses {counted(count, 'station')}, and may use {most or fewest}"
    closable = request.keep.last_busy_station if request.keep and not line.rules.at else math.inf
    if (
        line.identical
        and not request.keep_places
        and max(used, default=0) > max(closable, len(used))
    ):
        yield f"station {used[-1]} is new, while an earlier one is empty"
    for worker in line.rules.absent:
        if worker in working:
            yield f"worker {quoted(worker)} is absent, but has tasks"
    if line.rules.everyone_works:
        for worker in line.workers:
            if worker not in working and worker not in line.rules.absent:
                yield f"everyone must work, but {quoted(worker)} has no task"
        standing = _standing(line, plan, request)
        there = max(fewest, sum(standing)) if line.identical else 0
        busy = sum(standing[number - 1] for number in used)
        if busy < there:
            yield f"everyone must work, but only {busy} of {there} workers have tasks"


def _moves(line: Line, plan: Plan, request: Request) -> Iterator[str]:
    """A task moves if its workers or their shares change. Identical workers go by their stations."""
    if request.keep is None or request.max_moves is None:
        return

    def owners(own: Plan) -> dict[str, dict[int | frozenset[str], Fraction]]:
        found: dict[str, dict[int | frozenset[str], Fraction]] = defaultdict(dict)
        for number, s in enumerate(own.stations):
            for task in s.tasks:
                found[task][number if line.identical else frozenset(s.workers)] = s.share(task)
        return found

    before, after = owners(request.keep), owners(plan)
    present, moves = set(line.workers) - set(line.rules.absent), 0
    for task in before.keys() & after.keys() & set(line.tasks):
        has_lost_a_worker = any(
            isinstance(crew, frozenset) and not (crew and crew <= present) for crew in before[task]
        )
        if after[task] != before[task] and not has_lost_a_worker:
            moves += 1
    if moves > request.max_moves:
        yield f"{counted(moves, 'task')} moved, and at most {request.max_moves} may"


def _standing(line: Line, plan: Plan, request: Request) -> list[int]:
    """Count the identical workers at each station. A closed station has none.

    A station without tasks is closed if it lists no worker in a plan that lists them elsewhere, or if
    it is one of today's. Where a task is fixed to a station, no station closes.
    """
    lists_workers = any(station.workers for station in plan.stations)
    todays = request.keep.last_busy_station if request.keep else 0
    counts = []
    for number, station in enumerate(plan.stations, 1):
        may_be_closed = number <= todays or (lists_workers and not station.workers)
        is_closed = (
            may_be_closed and not station.tasks and (request.keep_places or not line.rules.at)
        )
        counts.append(0 if is_closed else len(station.workers) or 1)
    return counts


def _worker_order(line: Line, plan: Plan, request: Request) -> Iterator[str]:
    """Check the order of the workers who have tasks. Those of one crew are in any order."""

    def places(own: Plan) -> dict[str, int]:
        return {w: number for number, s in enumerate(own.stations) if s.tasks for w in s.workers}

    orders = {}
    for workers in line.rules.worker_order:
        orders["the given order"] = {worker: rank for rank, worker in enumerate(workers)}
    if request.keep is not None and request.keep_order and not line.identical:
        orders["today's order"] = places(request.keep)
    new = places(plan) if orders else {}
    for name, ranks in orders.items():
        standing = sorted((new[worker], ranks[worker], worker) for worker in ranks.keys() & new)
        for (_, rank, first), (_, next_rank, second) in itertools.pairwise(standing):
            if rank > next_rank:
                yield f"worker {quoted(first)} stands before {quoted(second)}, against {name}"


def _places(line: Line, plan: Plan, request: Request) -> Iterator[str]:
    """Check that nobody changes station. No station may gain an identical worker if another loses one."""
    if request.keep is None or not request.keep_places:
        return
    if line.identical:
        before, after = (
            Counter({n: len(s.workers) or bool(s.tasks) for n, s in enumerate(own.stations, 1)})
            for own in (request.keep, plan)
        )
        if (left := before - after) and (joined := after - before):
            yield f"a worker leaves station {min(left)}, and one joins station {min(joined)}"
        return
    now = {w: number for number, s in enumerate(plan.stations, 1) for w in s.workers}
    busy = {number for number, s in enumerate(plan.stations, 1) if s.tasks}
    for number, station in enumerate(request.keep.stations, 1):
        for worker in sorted(set(station.workers) & set(line.workers) - set(line.rules.absent)):
            if now.get(worker) != number and (worker in now or number in busy):
                where = f"is at station {now[worker]}" if worker in now else "is left out"
                yield f"worker {quoted(worker)} must stay at station {number}, but {where}"


def _machines(line: Line, plan: Plan) -> Iterator[str]:
    most, users, needs = line.rules.max_machines, Counter[str](), Needs(line)
    for number, station in enumerate(plan.stations if line.machines else (), 1):
        used = needs.machines(station)
        users.update(dict.fromkeys(used, max(len(station.workers), 1)))
        if most is not None and len(used) > most:
            yield f"station {number} needs the machines {listed(used)}, and may have {counted(most, 'type')}"
    for machine, stock in line.rules.machines:
        if users[machine] > stock:
            count = counted(users[machine], "worker")
            yield f"machine {quoted(machine)} is used by {count}, and the stock is {stock}"


def _strain_and_models(line: Line, plan: Plan) -> Iterator[str]:
    most_strain, needs = parse_amount("max-strain", line.rules.max_strain), Needs(line)
    most_load = parse_duration("max-model-load", line.rules.max_model_load, line.unit)
    for number, station in enumerate(plan.stations, 1):
        if most_strain is not None and (strain := needs.strain(station)) > most_strain:
            yield f"station {number} has a strain of {in_digits(strain)}, above {in_digits(most_strain)}"
        for model, load in needs.model_loads(station).items():
            if most_load is not None and load > most_load:
                actual = (
                    f"station {number} has a load of {in_digits(load)} for model {quoted(model)}"
                )
                yield f"{actual}, above {in_digits(most_load)}"


def mean_strains(line: Line, rotation: Rotation) -> dict[str, Fraction]:
    """Give each worker's mean over the periods. Identical workers without names go by station."""
    means: dict[str, Fraction] = {}
    needs = Needs(line)
    for plan in rotation.periods:
        for number, station in enumerate(plan.stations, 1):
            for worker in station.workers or (str(number),):
                means[worker] = means.get(worker, 0) + needs.strain(station) / len(rotation.periods)
    return means


def _mean_strain(line: Line, rotation: Rotation) -> Iterator[str]:
    if (most := parse_amount("max-mean-strain", line.rules.max_mean_strain)) is None:
        return
    for worker, mean in mean_strains(line, rotation).items():
        if mean > most:
            yield f"worker {quoted(worker)} has a mean strain of {in_digits(mean)}, above {in_digits(most)}"
