"""Tiny problems of every kind that has a model, each with its optimum by enumeration."""

import random
from fractions import Fraction

import highspy

import exactline
from exactline.formats.shop_json import shop_from_json
from tests.oracles import (
    all_plans,
    least_makespan,
    most_variety,
    optimum,
    random_line,
    random_rules,
    random_shop,
)

BACKENDS = ("cpsat", "highs")
KINDS = (
    *("order", "station", "moreira", "crews", "crews for a takt"),
    *(
        "rotation",
        "rotation with crews",
        "rotation at a rate",
        "moreira rotation",
        "araujo",
        "pool",
        "shop",
    ),
)


def tiny_problem(kind, seed):
    """Give a problem, the options of `build_model` for it, and its optimum or None."""
    rng = random.Random(seed)
    if kind == "shop":
        data = random_shop(seed)
        return shop_from_json(data), {}, least_makespan(data)
    line = random_line(
        seed, (2, 4), (2, 3), impossible=rng.choice([0, 0.15]), top=rng.choice([3, 12])
    )
    crew = 2 if "crews" in kind or kind in ("araujo", "pool") else 1
    rules = (
        random_rules(seed, line, 2) if kind in ("order", "station", "crews") and seed % 2 else {}
    )
    plans = list(all_plans(line, crew=crew, **rules))
    fastest = optimum(plans) or 1
    if kind in ("order", "station", "moreira"):
        return line, {"formulation": kind, **rules}, optimum(plans)
    if kind == "crews":
        return line, {"max_parallel": 2, **rules}, float(optimum(plans)) if plans else None
    if kind == "crews for a takt":
        takt = round(Fraction(fastest) * Fraction(rng.choice([9, *[11, 14, 20] * 3]), 10), 2)
        workers = (
            len({worker for _, worker in plan.pairs}) for plan in plans if plan.cycle_time <= takt
        )
        return line, {"max_parallel": 2, "cycle_time": float(takt)}, min(workers, default=None)
    return _tiny_rotation(kind, rng, line, crew, plans, fastest)


def _tiny_rotation(kind, rng, line, crew, plans, fastest):
    options = {"periods": 2, "max_parallel": crew}
    if kind == "pool" and plans:
        plans = rng.sample(plans, min(len(plans), 6))
        fastest, options = (
            optimum(plans) or 1,
            {"periods": 2, "pool": [as_plan(line, plan) for plan in plans]},
        )
    if kind.split()[0] in ("moreira", "araujo"):
        options["formulation"] = kind.split()[0]
    mean = Fraction(fastest) * Fraction(rng.choice([95, *[107, 123, 161] * 3]), 100)
    if kind in ("rotation at a rate", "araujo"):
        rate = round(1 / mean, 4)
        expected = most_variety(
            plans, 2, lambda times: 0 in times or sum(1 / Fraction(t) for t in times) >= 2 * rate
        )
        return line, options | {"mean_rate": float(rate)}, expected
    mean = round(mean, 3)
    return (
        line,
        options | {"mean_cycle_time": float(mean)},
        most_variety(plans, 2, lambda t: sum(t) <= 2 * mean),
    )


def as_plan(line, found):
    """Turn an enumerated plan into one that the checker takes."""
    stations = []
    for number in sorted(set(found.place.values())):
        tasks = [line.tasks[task] for task in line.order if found.place[line.tasks[task]] == number]
        crew = sorted(worker for task, worker in found.pairs if task == tasks[0])
        stations.append(exactline.Station(tuple(crew), tuple(tasks)))
    return exactline.Plan(tuple(stations))


def highspy_optimum(path):
    """Solve a file with highspy alone. None means that it is infeasible."""
    solver = highspy.Highs()
    solver.silent()
    solver.setOptionValue("mip_rel_gap", 0.0)
    assert solver.readModel(str(path)) != highspy.HighsStatus.kError
    solver.run()
    if solver.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return None
    assert solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return solver.getObjectiveValue()
