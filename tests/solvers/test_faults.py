"""If a bound of ours ever passes a plan, the user gets that plan, with no claim and an apology."""

import pytest

import exactline
from exactline.runtime.context import Context
from exactline.runtime.faults import STRICT

TIMES = [[4, 6, 5], [7, 3, 6], [5, 5, 2], [6, 4, 4]]


@pytest.fixture
def line():
    return exactline.Line(TIMES, [(0, 1)])


@pytest.fixture(autouse=True)
def false_bounds(monkeypatch):
    """Make each run claim a bound just above its first solution."""
    keep = Context.keep

    def keep_and_overclaim(context, solution, objective):
        is_kept = keep(context, solution, objective)
        context.raise_bound(objective + 1)
        return is_kept

    monkeypatch.setattr(Context, "keep", keep_and_overclaim)
    monkeypatch.delenv(STRICT)


@pytest.mark.parametrize("asked", [{}, {"max_parallel": 2}, {"cycle_time": 12, "max_parallel": 2}])
def test_solve_keeps_the_plan_and_claims_nothing(line, asked, caplog):
    result = exactline.solve(line, threads=1, **asked)
    assert (result.status, result.bound) == ("feasible", 0)
    assert exactline.check(line, result.plan, **asked)
    assert not any(tie.proven for tie in result.ties)
    assert "a fault in Exactline" in result.to_dict()["fault"]
    assert caplog.text.count("a fault in Exactline") == 1


def test_the_other_commands_claim_nothing_either(line):
    today = {"stations": [{"workers": ["1"], "tasks": list(line.tasks)}]}
    shop = exactline.example("bakery")
    rebalanced, advice = (
        exactline.rebalance(line, today, time_limit=1),
        exactline.advise(line, time_limit=2),
    )
    results = [
        exactline.rotate(line, periods=2),
        exactline.schedule(shop),
        rebalanced.result,
        advice.today,
    ]
    assert [(result.status, bool(result.fault)) for result in results] == [("feasible", True)] * 4
    assert not any(case.proven for case in advice.absences)
    assert exactline.bound(line).bound == 0


def test_in_the_tests_it_is_an_error(line, monkeypatch):
    monkeypatch.setenv(STRICT, "1")
    with pytest.raises(AssertionError, match="is above a solution"):
        exactline.solve(line)
