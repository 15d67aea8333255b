"""Moving tasks by hand: what the quick targets say is what the checker says."""

import random
from dataclasses import replace

import pytest

import exactline
from exactline import Plan, Station, Workspace
from exactline.library.moving import Editor
from exactline.library.targets import targets
from tests.laps import FLOWS, RULES, draw_line

RULES_OF_A_PLAN = [
    name for name in RULES if name not in ("moves", "today's order", "today's places")
]


@pytest.mark.parametrize(
    "flow", [{}, FLOWS["loop"], FLOWS["shares"], FLOWS["U with shares"]], ids=str
)
def test_a_station_is_allowed_just_if_the_checker_takes_the_plan(flow):
    verdicts = set()
    for rule in RULES_OF_A_PLAN:
        rng = random.Random(f"{flow} {rule}")
        identical = rng.random() < 0.3 and rule not in ("order", "pin", "absence")
        line = draw_line(rng, 5, identical)
        options = {**flow, **RULES[rule](rng, line, 1)}
        if identical and "cycle_time" not in options:
            options.setdefault("stations", 3)
        plan = exactline.solve(line, threads=1, no_polish=True, **options).plan
        if plan is None:
            continue
        work = Workspace(line, plan=plan).with_options(**options)
        editor = Editor(work)
        source = rng.choice([n for n, station in enumerate(plan.stations) if station.tasks])
        task = rng.choice(plan.stations[source].tasks)
        for place, target in enumerate(targets(editor, task, source)):
            review = replace(work, plan=editor.with_task_at(task, place, source)).review()
            assert bool(target["faults"]) == bool(review.violations), (rule, place, target, review)
            assert target["load"] == review.plan.stations[min(place, len(plan.stations))].cycle_time
            verdicts.add(bool(review.violations))
    assert verdicts == {False, True}


def test_laps_follow_a_move_and_shares_join():
    line = exactline.Line({task: {"A": 2, "B": 2} for task in "abc"}, [("a", "b"), ("b", "c")])
    halves = {"shares": {"b": 0.5}}
    plan = Plan((Station(("A",), ("a", "b"), **halves), Station(("B",), ("b", "c"), **halves)))
    editor = Editor(Workspace(line, plan=plan).with_options(laps=2, share=2))
    assert editor.with_task_at("c", 0).stations[0].laps == {"c": 2}
    assert editor.with_task_at("b", 1, source=0).stations[1] == Station(("B",), ("b", "c"))
