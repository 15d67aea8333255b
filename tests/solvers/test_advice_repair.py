"""`advise` gives every absence a figure, by repairing the best plan before any search."""

import random

import pytest

import exactline
from exactline.problems.line import with_rules
from exactline.solvers.commands import advise
from exactline.solvers.rebalancing.absence import quickly_repaired
from tests.oracles import random_line, random_rules
from tests.plants import random_plant


@pytest.mark.parametrize("crew", [1, 2])
@pytest.mark.parametrize("kind", ["plant limits", "floor rules"])
def test_a_repaired_plan_keeps_every_rule(crew, kind):
    repaired = 0
    for seed in range(40):
        line, rules = random_plant(seed, (4, 9), (3, 5))
        if kind == "floor rules":
            line = random_line(seed, (4, 9), (3, 5))
            rules = random_rules(seed, line, 2)
        asked = {"max_parallel": crew, "work_limit": 5, "threads": 1, "no_polish": True}
        plan = exactline.solve(line, time_limit=0.5, **asked, **rules).plan
        rules["absent"] = [*rules.get("absent", []), random.Random(seed).choice(line.workers)]
        if plan and (mended := quickly_repaired(with_rules(line, **rules), plan, crew)):
            assert exactline.check(line, mended, max_parallel=crew, **rules)
            repaired += 1
    assert repaired >= 5


def test_every_absence_has_a_figure_even_if_no_search_finds_anything(monkeypatch):
    line, solve = exactline.generate(150, 15, seed=2), advise._Adviser.solve

    def no_time_for_absences(adviser, line, share, absent=None, *others, **more):
        return solve(adviser, line, 0 if absent else share, absent, *others, **more)

    monkeypatch.setattr(advise._Adviser, "solve", no_time_for_absences)
    monkeypatch.setattr(advise._Adviser, "trainings", lambda _: ((), 0, 0))
    advice = exactline.advise(line, time_limit=8)
    assert all(case.cycle_time >= advice.today.objective for case in advice.absences)


def test_a_training_that_gains_next_to_nothing_is_left_out():
    def trainings(slow):
        times = [[slow, 9990, 9990], [None, 9000, None], [None, None, 9000]]
        return [(c.worker, c.task) for c in exactline.advise(exactline.Line(times)).trainings]

    assert trainings(9995) == []
    assert ("1", "1") in trainings(10100)
