"""`--on-time` against enumeration, under the floor's rules."""

import math
import random
from statistics import NormalDist

import pytest

import exactline
from exactline.problems.line import changed
from tests.conftest import refused
from tests.margins import check_mixed_line
from tests.oracles import Draws, all_plans, optimum, random_line, random_rules
from tests.plants import plant_plans, random_plant, tasks_by_worker


def varying(seed, line):
    """Give the line some spreads of its own, the options, and what a plan's cycle time then is."""
    rng = random.Random(seed)
    own = [rng.choice([None, 0, 0.1, 0.6]) for _ in line.tasks]
    by_worker = dict.fromkeys(line.workers[: seed % 2], 0.4)
    level, stretch = rng.choice([0.6, 0.95, 0.999]), rng.choice([1, 1, 1.15])
    options = {
        "on_time": level,
        "spread": {None: 0.2, **by_worker},
        "allowance": f"{stretch - 1:.0%}",
    }

    def load(worker, tasks):
        times = [stretch * line.time(task, worker) for task in tasks]
        usual = (0.2 if (share := own[line.tasks.index(t)]) is None else share for t in tasks)
        spreads = (by_worker.get(worker, share) for share in usual)
        deviation = math.hypot(*(time * share for time, share in zip(times, spreads, strict=True)))
        return sum(times) + NormalDist().inv_cdf(level) * deviation

    def timed(plan):
        return plan._replace(cycle_time=max(load(*pair) for pair in tasks_by_worker(plan).items()))

    return changed(line, task_spreads=tuple(own)), options, timed


def assert_is(result, expected, is_proven=True):
    if expected is None:
        assert result.plan is None
        return
    assert expected - 1e-9 <= result.objective <= expected + 0.001
    assert result.status == "optimal" or not is_proven


@pytest.mark.parametrize("has_rules", [False, True], ids=["plain", "with rules"])
@pytest.mark.parametrize(
    ("identical", "count"), [(False, 24), (True, 6)], ids=["named", "identical"]
)
def test_the_least_cycle_time_under_rules(identical, count, has_rules):
    for seed in (draws := Draws(count)):
        plain = random_line(f"{has_rules} {seed}", (2, 6), (2, 3), identical)
        staff = 3 if identical else len(plain.workers)
        rules = random_rules(seed, plain, staff) if has_rules else {}
        line, options, timed = varying(seed, plain)
        expected = draws.note(optimum([timed(plan) for plan in all_plans(line, staff, **rules)]))
        options |= rules | ({"stations": staff} if identical else {})
        methods = [{}, {"method": "model"}, {"method": "model", "formulation": "station"}]
        if "everyone_works" not in rules:
            methods.append({"method": "exact"})
        for method in methods:
            assert_is(exactline.solve(line, threads=1, **method, **options), expected)
        if expected is not None and draws.feasible <= 2:
            assert exactline.bound(line, time_limit=1, **options).bound <= expected + 0.001


def test_the_fewest_workers_in_a_plant():
    for seed in (draws := Draws(24)):
        plain, rules = random_plant(seed)
        line, options, timed = varying(seed, plain)
        plans, takt = [timed(plan) for plan in plant_plans(line, rules)], 12.3456 + seed % 20
        if "max_model_load" in rules and options["allowance"] == "15%":
            rules["max_model_load"] = round(1.15 * rules["max_model_load"], 2)
        expected = draws.note(optimum(plans, cycle_time=takt))
        for method in ("auto", "exact", "model"):
            result = exactline.solve(line, cycle_time=takt, method=method, **options, **rules)
            assert_is(result, expected)


@pytest.mark.parametrize("method", ["annealing", "matheuristic", "beam"])
@pytest.mark.parametrize("seed", range(4))
def test_the_heuristics_see_the_margins(seed, method):
    line, options, timed = varying(seed, random_line(seed, (6, 6), (3, 3), impossible=0, top=50))
    results = [
        exactline.solve(line, method=method, work_limit=15, threads=1, seed=own, **options)
        for own in range(2)
    ]
    result = min(results, key=lambda result: result.objective)
    assert_is(result, optimum([timed(plan) for plan in all_plans(line)]), is_proven=False)


@pytest.mark.parametrize("seed", range(6))
def test_a_rebalance(seed):
    line, options, timed = varying(seed, random_line(seed, (5, 5), (3, 3), impossible=0, top=50))
    today = exactline.solve(line, stations=2).plan
    owner = {task: station.workers[0] for station in today.stations for task in station.tasks}
    plans = [timed(plan) for plan in all_plans(line)]
    for choice in exactline.rebalance(line, today, **options).choices:
        near = [p for p in plans if sum(owner[t] != w for t, w in p.pairs) <= choice.moves]
        assert_is(choice.result, optimum(near))


def test_the_checker_counts_the_margin():
    line, plan = exactline.Line([30, 40], spread="10%"), {"stations": [{"tasks": ["1", "2"]}]}
    assert exactline.check(line, plan).objective == 70
    assert exactline.check(line, plan, on_time="95%").objective == 78.225  # 70 + 1.644854 × 5
    assert exactline.check(line, plan, on_time="50%").objective == 70
    assert not exactline.check(line, plan, on_time="95%", cycle_time=78.224)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"on_time": "40%"}, "from 50% to"),
        ({"on_time": "100%"}, "from 50% to"),
        ({"spread": None}, "--on-time needs to know how far times vary"),
        ({"max_parallel": 2}, "cannot honour crews"),
        ({"method": "tabu"}, "cannot honour --on-time"),
        ({"method": "model", "backend": "highs"}, "cannot honour --on-time"),
        ({"proof": "never.proof"}, "cannot take .*--on-time"),
        ({"confidence": "90%"}, "not both"),
    ],
)
def test_what_cannot_honour_it_says_so(workshop, options, words):
    with refused(words):
        exactline.solve(workshop, **{"spread": "20%", "on_time": "95%", **options})


@pytest.mark.parametrize("method", ["auto", "exact", "model"])
def test_lines_that_mix_fixed_and_varying_tasks(method):
    """A fixed task that a load skips may be crowded out by margins alone, which pruning must allow for."""
    seeds = range({"model": 25, "auto": 40, "exact": 120}[method])
    assert sum(check_mixed_line(seed, method) for seed in seeds) > 0.8 * len(seeds)


@pytest.mark.parametrize("method", ["auto", "exact", "model"])
@pytest.mark.parametrize("nudge", [-1e-11, -1e-12, 0, 1e-12, 1e-11])
def test_a_margin_at_the_edge_of_a_tick_is_the_same_for_the_search_and_the_checker(method, nudge):
    level = f"{100 * (NormalDist().cdf(1.645) + nudge):.10f}%"
    line = exactline.Line([[10, 12], [12, 10]], [(0, 1)], spread="20%")
    result = exactline.solve(line, on_time=level, method=method, threads=1, time_limit=20)
    z = NormalDist().inv_cdf(float(level[:-1]) / 100)
    assert (result.status, result.objective) == ("optimal", 13.291 if z > 1.645 else 13.29)
