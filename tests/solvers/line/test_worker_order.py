"""`--worker-order`: the rule, its exact methods, its errors and its files."""

import json
import random

import pytest

import exactline
from exactline.problems.line import with_rules
from tests.conftest import refused
from tests.oracles import Draws, agrees, all_plans, optimum, random_line, random_question
from tests.plants import stands_in_order

SEARCHES = [{"method": "auto"}, {"method": "exact", "pure": True}]
MODELS = [
    {"method": "model", "formulation": formulation, "backend": backend, "pure": True}
    for formulation in ("order", "station")
    for backend in ("cpsat", "highs")
]


@pytest.mark.parametrize(
    "search", SEARCHES + MODELS, ids=lambda own: "-".join(map(str, own.values()))
)
def test_whole_and_partial_orders_agree_with_enumeration(search):
    for seed in (draws := Draws(50 if search in SEARCHES else 16)):
        rng, line = random.Random(seed), random_line(seed, tasks=(2, 5), workers=(2, 4))
        staff = len(line.workers)
        order = rng.sample(line.workers, rng.choice([staff, rng.randint(2, staff)]))
        question = rng.choice([{}, random_question(seed, line, staff)])
        plans = (plan for plan in all_plans(line) if stands_in_order(plan, order))
        best = draws.note(optimum(plans, **question))
        result = exactline.solve(line, worker_order=order, threads=1, **question, **search)
        assert agrees(result, best, question), seed


def test_the_search_and_a_model_agree_on_longer_lines():
    """Here the windows that an order narrows are not trivial."""
    for seed in range(8):
        line = exactline.generate(18, 5, seed=seed)
        asked = {"worker_order": random.Random(seed).sample(line.workers, 5), "no_polish": True}
        search = exactline.solve(line, method="exact", threads=1, **asked)
        model = exactline.solve(line, method="model", pure=True, threads=1, **asked)
        assert (search.status, search.objective) == (model.status, model.objective), seed


def test_the_checker_names_a_worker_who_is_out_of_order(workshop):
    plan = exactline.solve(workshop).plan
    first, second = (station.workers[0] for station in plan.stations[:2])
    assert exactline.check(workshop, plan, worker_order=[first, second])
    verdict = exactline.check(workshop, plan, worker_order=[second, first])
    assert not verdict
    assert first in verdict.violations[0]


def test_a_bad_order_is_refused(workshop):
    for order, words in ((["Ana", "Nobody"], "Nobody"), (["Ana", "Bruno", "Ana"], "Ana")):
        with refused(words):
            exactline.solve(workshop, worker_order=order)


def test_the_command_line_states_the_order(cli, tmp_path):
    cli("example", "workshop", "-o", "lamp.csv")
    done = cli("solve", "lamp.csv", "--worker-order", "Femi,Elif,Dmitri", "-o", "plan.json")
    plan = json.loads((tmp_path / "plan.json").read_text())
    standing = [station["workers"][0] for station in plan["stations"] if station["tasks"]]
    assert [name for name in standing if name in ("Femi", "Elif", "Dmitri")] == [
        "Femi",
        "Elif",
        "Dmitri",
    ]
    assert "Femi, Elif" in " ".join(done.stdout.split())


@pytest.mark.parametrize("name", ["line.json", "line.xlsx"])
def test_a_line_keeps_its_order_in_a_file(workshop, tmp_path, name):
    line = with_rules(workshop, worker_order=["Femi", "Ana", "Elif"])
    exactline.write(tmp_path / name, line)
    assert exactline.read(tmp_path / name).rules == line.rules
