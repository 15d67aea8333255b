import pytest

import exactline
from exactline import Request
from exactline.bounds.line import lagrangian
from exactline.runtime.budget import Budget
from exactline.runtime.scheduler import Subsolver, run_subsolvers
from exactline.solvers.line.job import LineJob
from tests.oracles import Draws, all_plans, optimum, random_line, random_question, random_rules

ANNEALING = {"method": "annealing", "threads": 1, "no_polish": True}


@pytest.mark.parametrize(
    ("identical", "count"), [(False, 32), (True, 8)], ids=["named", "identical"]
)
def test_it_mostly_reaches_the_optimum_of_every_question_under_any_rule(identical, count):
    reached = 0
    for seed in (draws := Draws(count)):
        line = random_line(seed, (2, 6), (2, 3), identical, impossible=0.1)
        staff = len(line.workers) or 3
        rules, question = random_rules(seed, line, staff), random_question(seed, line, staff)
        if line.identical or "absent" in rules:
            question = {"stations": staff - ("absent" in rules)}
        expected = draws.note(optimum(list(all_plans(line, staff, **rules)), **question))
        result = exactline.solve(line, work_limit=3, **question, **rules, **ANNEALING)
        if result.plan:
            assert result.bound <= expected <= result.objective, seed
            reached += len(question) == 2 or result.objective == expected
    assert reached >= 0.8 * draws.feasible


def test_a_run_repeats_under_a_work_limit_and_gains_from_a_higher_one(hard_line):
    short, again, long = (
        exactline.solve(hard_line, work_limit=w, **ANNEALING) for w in (3, 3, 100)
    )
    assert short.plan == again.plan
    assert long.objective < short.objective


def test_task_prices_never_pass_the_optimum():
    for seed in range(80):
        line = random_line(seed, tasks=(3, 6), impossible=0)
        context = LineJob(line, Request(), Budget(work=2e6)).context
        run_subsolvers(context, [Subsolver(lagrangian.dual_ascent(context))])
        assert 0 < context.bound * line.tick + 1 <= optimum(list(all_plans(line))) + 1, seed


@pytest.mark.parametrize("method", ["constructive", "annealing"])
def test_every_method_is_given_the_bounds(method):
    line = exactline.generate(60, 8, seed=1)
    quick = {entry.name: entry.value for entry in exactline.bound(line, time_limit=0).entries}
    assert exactline.solve(line, method=method, threads=1, work_limit=40).bound > max(
        quick.values()
    )
