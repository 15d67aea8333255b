"""Every pair of a rule and a question, in solve, bound and export. The checker says what is allowed."""

import itertools
import random

import highspy
import pytest

import exactline
from tests.oracles import random_line

RULES = [
    "none",
    "absent",
    "pin",
    "at",
    "together",
    "apart",
    "everyone_works",
    "keep",
    "keep at",
    "keep everyone_works",
]
QUESTIONS = ["cycle time", "stations", "feasibility", "product"]
PLACES = 4


def plans_of(line):
    """Give every plan that keeps the precedences, with any stations empty."""
    rank = {line.tasks[task]: place for place, task in enumerate(line.order)}
    places = len(line.workers) or PLACES + 1
    for numbers in itertools.product(range(places), repeat=len(line.tasks)):
        if all(numbers[before] <= numbers[after] for before, after in line.arcs):
            loads = [
                tuple(
                    sorted(
                        (t for t, n in zip(line.tasks, numbers, strict=True) if n == s),
                        key=rank.get,
                    )
                )
                for s in range(max(numbers) + 1)
            ]
            orders = itertools.permutations(line.workers, len(loads)) if line.workers else ["12345"]
            for order in orders:
                yield exactline.Plan(tuple(map(exactline.Station, zip(order), loads)))


def draw_rules(rng, names, line, plans):
    makers = {
        "none": dict,
        "absent": lambda: {"absent": [rng.choice(line.workers)]},
        "pin": lambda: {"pin": {rng.choice(line.tasks): rng.choice(line.workers)}},
        "at": lambda: {"at": {rng.choice(line.tasks): rng.randint(1, 3)}},
        "together": lambda: {"together": [rng.sample(line.tasks, 2)]},
        "apart": lambda: {"apart": [rng.sample(line.tasks, 2)]},
        "everyone_works": lambda: {"everyone_works": True},
        "keep": lambda: {
            "keep": rng.choice([plan for plan in plans if len(plan.stations) <= PLACES]),
            "max_moves": rng.randint(0, 2),
        },
    }
    return {key: value for name in names.split() for key, value in makers[name]().items()}


def draw_question(rng, name, staff):
    stations, cycle_time = rng.randint(1, staff), rng.randint(6, 20)
    return {
        "cycle time": {"stations": stations},
        "stations": {"cycle_time": cycle_time},
        "feasibility": {"stations": stations, "cycle_time": cycle_time},
        "product": {"stations": (stations, rng.randint(stations, staff))},
    }[name]


def objectives(line, plans, name, question, rules):
    for plan in plans:
        verdict = exactline.check(line, plan, **question, **rules)
        if verdict and name not in ("product", "stations"):
            yield verdict.objective
        elif verdict:
            free = rules | {"everyone_works": False}
            used = next(n for n in range(1, 6) if exactline.check(line, plan, stations=n, **free))
            yield (
                used
                if name == "stations"
                else verdict.objective * max(used, question["stations"][0])
            )


def exported_optimum(line, path, question, rules):
    asked = {"stations": None, "cycle_time": None} | question
    exactline.build_model(line, formulation=None, max_parallel=1, **asked, **rules).export(path)
    solver = highspy.Highs()
    solver.silent()
    solver.readModel(str(path))
    solver.run()
    is_solved = solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return round(solver.getInfo().objective_function_value) if is_solved else None


CASES = [
    (rule, question, identical)
    for rule, question, identical in itertools.product(RULES, QUESTIONS, (False, True))
    if not (identical and rule in ("absent", "pin"))
]


def compare(rule, name, identical, seed, path):
    """Hold one drawn problem to the best plan that the checker allows, and give its objective."""
    rng = random.Random(f"{rule} {name} {seed}")
    line = random_line(rng.random(), (2, 4), (2, 3), identical, impossible=0.1, top=12)
    plans = list(plans_of(line))
    rules = draw_rules(rng, rule, line, plans)
    question = draw_question(
        rng, name, len(line.workers) - ("absent" in rules) if line.workers else PLACES
    )
    expected = min(objectives(line, plans, name, question, rules), default=None)
    for method in ("auto", "model"):
        result = exactline.solve(line, method=method, threads=1, **question, **rules)
        if expected is None:
            assert result.status == "infeasible"
        elif name == "feasibility":
            assert result.bound <= expected <= result.objective
        else:
            assert (result.status, result.objective) == ("optimal", expected)
    if "keep" not in rules:
        bounds = exactline.bound(line, time_limit=0.2, threads=1, **question, **rules).bounds
        assert expected is None or all(value <= expected for value in bounds.values())
        assert exported_optimum(line, path, question, rules) == expected
    return expected


@pytest.mark.parametrize(("rule", "question", "identical"), CASES)
def test_against_the_checker(tmp_path, rule, question, identical):
    """Problems are drawn until one has a plan."""
    found = (compare(rule, question, identical, seed, tmp_path / "model.mps") for seed in range(12))
    assert any(best is not None for best in found)


def test_a_new_station_is_not_opened_while_one_of_todays_is_closed():
    line = exactline.Line(
        dict(zip("abcde", [1, 1, 1, 1, 4], strict=True)), itertools.pairwise("abcde")
    )
    today, gap = (
        {"stations": [{"tasks": list(t)} for t in plan]}
        for plan in (["a", "bcde"], ["", "abcd", "e"])
    )
    limits = {"stations": 2, "keep": today, "max_moves": 2}
    assert exactline.solve(line, **limits).objective == 5
    assert "station 3 is new" in str(exactline.check(line, gap, **limits))
