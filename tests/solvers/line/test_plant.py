"""Machines, strain, models and zones, ties and today's order, against enumeration."""

import random

import pytest

import exactline
from tests.conftest import refused
from tests.oracles import Draws, agrees, optimum, random_question
from tests.plants import order_of, plant_plans, random_plant, tasks_by_worker, walkers

QUICK = {"threads": 1, "time_limit": 20}


def case(seed):
    """Draw a plant, a question and all plans. One plant in five has identical workers."""
    workers = ["named", "named", "named", "named", "identical"][seed % 5]
    line, rules = random_plant(seed, identical=workers == "identical")
    staff = len(line.workers) or 3
    question = random_question(seed, line, staff)
    count = len(line.tasks) + 2 if line.identical and "stations" not in question else staff
    return line, rules, question, list(plant_plans(line, rules, min(count, 6)))


@pytest.mark.parametrize(
    ("seeds", "options"),
    [
        (50, {"method": "auto"}),
        (120, {"method": "exact"}),
        (40, {"method": "model"}),
        (40, {"method": "model", "formulation": "station", "backend": "highs"}),
    ],
)
def test_exact_methods_agree_with_enumeration(seeds, options):
    for seed in (draws := Draws(seeds)):
        line, rules, question, plans = case(seed)
        result = exactline.solve(line, no_polish=True, **question, **rules, **options, **QUICK)
        assert agrees(result, draws.note(optimum(plans, **question)), question), seed


@pytest.mark.parametrize("method", ["annealing", "matheuristic"])
def test_heuristics_mostly_reach_the_optimum_under_the_limits(method):
    reached = 0
    for seed in (draws := Draws(24)):
        line, rules, question, plans = case(seed)
        expected = draws.note(optimum(plans, **question))
        result = exactline.solve(line, method=method, work_limit=3, **question, **rules, **QUICK)
        if result.plan:
            assert result.bound <= expected <= result.objective, seed
            reached += len(question) == 2 or result.objective == expected
    assert reached >= 0.8 * draws.feasible


def test_bounds_and_exported_models(tmp_path):
    import highspy

    for seed in (draws := Draws(30)):
        line, rules, question, plans = case(seed)
        if len(question) == 2:
            continue
        expected = draws.note(optimum(plans, **question))
        assert exactline.bound(line, **question, **rules, **QUICK).bound == expected, seed
        exactline.build_model(line, **question, **rules).export(tmp_path / "model.mps")
        solver = highspy.Highs()
        solver.silent()
        solver.readModel(str(tmp_path / "model.mps"))
        solver.run()
        is_solved = solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
        assert (round(solver.getObjectiveValue()) if is_solved else None) == expected, seed


def test_the_checker_allows_just_what_enumeration_does():
    for seed in (draws := Draws(25)):
        line, rules = random_plant(seed, tasks=(2, 4))
        allowed = {(p.pairs, *p.place.values()) for p in plant_plans(line, rules)}
        draws.note(allowed or None)
        for plan in plant_plans(line, {}):
            spare = (w for w in line.workers if w not in tasks_by_worker(plan))
            stations = []
            for number in range(max(plan.place.values()) + 1):
                tasks = [line.tasks[t] for t in line.order if plan.place[line.tasks[t]] == number]
                crew = [w for task, w in plan.pairs if task in tasks][:1] or [next(spare)]
                stations.append({"workers": crew, "tasks": tasks})
            verdict = exactline.check(line, {"stations": stations}, **rules)
            assert verdict.valid == ((plan.pairs, *plan.place.values()) in allowed), seed


def squares(line, plan):
    done = tasks_by_worker(plan)
    return sum(sum(line.time(task, w) for task in tasks) ** 2 for w, tasks in done.items())


def test_ties_fall_to_the_least_cycle_time_and_then_to_even_loads():
    for seed in (draws := Draws(60)):
        line, rules = random_plant(seed)
        limit = random.Random(seed).randint(10, 30)
        result = exactline.solve(line, cycle_time=limit, **rules, **QUICK)
        plans = [plan for plan in plant_plans(line, rules) if plan.cycle_time <= limit]
        best = min(((p.stations, p.cycle_time, squares(line, p)) for p in plans), default=None)
        ties = result.details.get("ties", ())
        assert (result.objective, *(tie["value"] for tie in ties)) == (
            draws.note(best) or (None,)
        ), seed
        assert all(tie["proven"] for tie in ties), seed


@pytest.mark.parametrize("keep_order", [False, True])
def test_ties_fall_to_the_fewest_moves(keep_order):
    for seed in (draws := Draws(30)):
        line, rules = random_plant(seed, workers=(3, 3))
        today = exactline.solve(line, cycle_time=30, no_polish=True, **QUICK).plan
        if today is None:
            continue
        owners = {(task, s.workers[0]) for s in today.stations for task in s.tasks}
        order = [s.workers[0] for s in today.stations if s.tasks]
        ranks = [
            (p.cycle_time, len(owners - p.pairs), walkers(order, order_of(p)), squares(line, p))
            for p in plant_plans(line, rules)
        ]
        best = min((r for r in ranks if r[1] <= 3 and not (keep_order and r[2])), default=None)
        result = exactline.solve(
            line, keep=today, max_moves=3, keep_order=keep_order, **rules, **QUICK
        )
        ties = result.details.get("ties", ())
        assert (result.objective, *(tie["value"] for tie in ties)) == (
            draws.note(best) or (None,)
        ), seed
        assert all(tie["proven"] for tie in ties), seed


def test_a_tie_is_not_called_proven_where_the_first_aim_is_not(hard_line):
    result = exactline.solve(hard_line, method="annealing", work_limit=5, **QUICK)
    assert [(t["aim"], t["proven"]) for t in result.details["ties"]] == [("squared loads", False)]


def test_a_conflict_names_the_rules_that_cause_it():
    line = exactline.Line([[1, 1]] * 3, machines=["saw", "drill", "press"], strain=[1, 1, 1])
    result = exactline.solve(line, max_machines=1, max_strain=5, **QUICK)
    assert (result.status, result.details["conflict"]["rules"]) == (
        "infeasible",
        ["--max-machines 1"],
    )
    assert "given machines={'saw': 0}" in exactline.solve(line, machines={"saw": 0}, **QUICK).reason


def test_a_demand_sets_the_takt_and_is_reported():
    line = exactline.Line([0.5, 0.75, 0.25, 0.5], unit="min")
    result = exactline.solve(line, demand="400/8h", **QUICK)
    assert (result.objective, result.details["units_per_hour"]) == (2, 60)
    assert result.details["demand"] == {"units": 400, "takt": 1.2, "made": 480, "surplus": 80}
    missed = exactline.solve(line, demand="500/8h", stations=2, **QUICK)
    assert (missed.status, missed.details["demand"]["surplus"]) == ("infeasible", -20)
    for time in ("1:00", "60s", "1", "1,0 min"):
        assert exactline.solve(line, cycle_time=time, **QUICK).objective == 2


@pytest.mark.parametrize(
    ("unit", "options", "words"),
    [
        (None, {"demand": "480/8h"}, "--unit"),
        (None, {"cycle_time": "160s"}, "--unit"),
        ("s", {"demand": "480/8"}, "with its unit"),
        ("s", {"demand": "480/7:30"}, "with its unit"),
        ("s", {"demand": "0/8h"}, "such as 480/8h"),
        ("s", {"demand": "480/8h", "cycle_time": 3}, "not both"),
        ("s", {"max_strain": 3}, "column of strain"),
        ("s", {"max_mean_strain": 3}, "needs a column of strain"),
        ("s", {"max_model_load": 3}, "--mix"),
        ("s", {"machines": {"lathe": 1}}, "unknown machine"),
        ("s", {"at": {"1": "3..2"}}, "range"),
        ("s", {"keep_order": True}, "--keep PLAN"),
    ],
)
def test_bad_options_are_refused(unit, options, words):
    with refused(words):
        exactline.solve(exactline.Line([[1, 2]], unit=unit, machines=["saw"]), **options)
