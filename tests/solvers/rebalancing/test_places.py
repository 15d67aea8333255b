"""--keep-places against enumeration: with crews, absences, newcomers and identical workers."""

import itertools
import os
import random
from fractions import Fraction

import pytest

import exactline
from exactline import Line, Plan, Station
from tests.conftest import refused

SEEDS = range(30 * int(os.environ.get("EXACTLINE_FAMILY_SIZE", "1")))
TASKS, STAFF = 4, 4


def draw(seed, identical=False):
    """Draw a line, today's plan and the options. One of the named workers may have no station yet."""
    rng = random.Random(seed)
    times = [[rng.choice([None, 0, *range(1, 9)]) for _ in range(STAFF)] for _ in range(TASKS)]
    times = [[rng.randint(1, 9), *row[1:]][:: rng.choice([1, -1])] for row in times]
    arcs = [pair for pair in itertools.combinations(range(TASKS), 2) if rng.random() < 0.5]
    line = Line([max(filter(None, row)) for row in times] if identical else times, arcs)
    workers = rng.sample("1234", STAFF - (not identical and rng.random() < 0.4))
    crews = [[worker] for worker in workers]
    if rng.random() < 0.5:
        crews[rng.randrange(len(crews) - 1)] += crews.pop()
    homes = sorted([*range(len(crews)), *rng.choices(range(len(crews)), k=TASKS)][:TASKS])
    today = Plan(
        tuple(
            Station(
                tuple(crew),
                tuple(t for t, home in zip(line.tasks, homes, strict=True) if home == n),
            )
            for n, crew in enumerate(crews)
        )
    )
    options = {"max_parallel": max(map(len, crews))}
    if identical:
        options["stations"] = STAFF + rng.choice([-2, -1, 0, 1])
    elif rng.random() < 0.7:
        options["absent"] = [rng.choice(workers)]
    if rng.random() < 0.3:
        options["apart"] = [rng.sample(line.tasks, 2)]
    return line, today, options


def staffings(line, today, options):
    """Yield the crew of each station, in every way that moves nobody who had a station."""
    crews = [[w for w in s.workers if w not in options.get("absent", ())] for s in today.stations]
    newcomers = sorted(set(line.workers) - {w for s in today.stations for w in s.workers})
    if line.identical:
        everybody = [(n, w) for n, crew in enumerate(crews) for w in crew]
        newcomers = ["new"] * (options["stations"] - len(everybody))
        for there in itertools.combinations(everybody, options["stations"]):
            yield [[w for own, w in there if own == n] for n in range(len(crews))]
        if options["stations"] <= len(everybody):
            return
    if not newcomers:
        yield crews
    for place in range(len(crews) + 1) if newcomers else ():
        found = [[*crew, *newcomers * (n == place)] for n, crew in enumerate([*crews, []])]
        if len(found[place]) <= options["max_parallel"]:
            yield found


def least_by_moves(line, today, options):
    """Give the least cycle time for each number of moves that improves on fewer."""
    before = {task: (n, set(s.workers)) for n, s in enumerate(today.stations) for task in s.tasks}
    absent = set(options.get("absent", ()))
    found = {}
    for crews in staffings(line, today, options):
        for homes in itertools.product(range(len(crews)), repeat=TASKS):
            at = dict(zip(line.tasks, homes, strict=True))
            if any(at[a] > at[b] for a, b in line.precedences):
                continue
            if any(at[a] == at[b] for a, b in options.get("apart", ())):
                continue
            times = [
                station_time(line, crews[n], [t for t in at if at[t] == n]) for n in set(homes)
            ]
            if None in times:
                continue
            moves = sum(
                at[task] != n
                if line.identical
                else set(crews[at[task]]) != old and not old & absent
                for task, (n, old) in before.items()
            )
            found[moves] = min(found.get(moves, max(times)), max(times))
    return {
        moves: float(time)
        for moves, time in found.items()
        if all(time < other for fewer, other in found.items() if fewer < moves)
    }


def station_time(line, crew, tasks):
    times = [[line.time(task, worker) for task in tasks] for worker in crew]
    if not crew or any(None in own for own in times):
        return None
    loads = list(map(sum, times))
    return 1 / sum(Fraction(1, load) for load in loads) if all(loads) else 0


@pytest.mark.parametrize("identical", [False, True])
def test_the_curve_is_the_enumerated_one_and_nobody_moves(identical):
    with_plans = 0
    for seed in SEEDS:
        line, today, options = draw(seed, identical)
        found = exactline.rebalance(line, today, keep_places=True, threads=1, **options)
        expected = least_by_moves(line, today, options)
        assert {c.moves: c.objective for c in found.choices} == pytest.approx(expected), seed
        assert found.result.status == ("optimal" if expected else "infeasible"), seed
        assert not any(choice.result.worker_moves for choice in found.choices), seed
        with_plans += bool(expected)
    assert with_plans > len(SEEDS) / 2


def test_a_vacant_station_keeps_its_number_and_machines_are_counted():
    times = {task: dict.fromkeys(("Ana", "Bo", "Cy"), 10) for task in "abc"}
    line = Line(times, [("a", "b"), ("b", "c")], machines=["saw", "drill", "saw"])
    today = Plan(tuple(Station((w,), (t,)) for w, t in zip(line.workers, "abc", strict=True)))
    result = exactline.solve(line, keep=today, keep_places=True, absent=["Bo"])
    assert [station.workers for station in result.plan.stations] == [("Ana",), (), ("Cy",)]
    assert result.worker_moves == ()
    assert [move.machine for move in result.machine_moves] == ["drill"]
    closed_up = Plan((Station(("Ana",), ("a", "b")), Station(("Cy",), ("c",))))
    (move,) = exactline.review(line, closed_up, today=today).worker_moves
    assert (move.worker, move.before, move.after) == ("Cy", 3, 2)
    verdict = exactline.check(line, closed_up, keep=today, keep_places=True, absent=["Bo"])
    assert verdict.violations == ("worker 'Cy' must stay at station 3, but is at station 2",)


def test_places_need_a_plan_of_today(workshop):
    with refused("--keep"):
        exactline.solve(workshop, keep_places=True)
