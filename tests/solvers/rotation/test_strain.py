import itertools

import pytest

import exactline
from tests.oracles import Draws
from tests.plants import plant_plans, random_plant, strain_of, tasks_by_worker


@pytest.mark.parametrize("method", ["auto", "model"])
def test_the_most_variety_that_spares_everybody(method):
    for seed in (draws := Draws(20)):
        line, rules = random_plant(seed, tasks=(3, 4), workers=(2, 2 + seed % 2))
        most = sum(line.strain) / len(line.workers) + seed % 3 / 2
        plans = {plan.pairs: plan for plan in plant_plans(line, rules)}.values()
        varieties = [
            len(first.pairs | second.pairs)
            for first, second in itertools.combinations_with_replacement(plans, 2)
            if first.cycle_time + second.cycle_time <= 40
            and all(
                sum(strain_of(line, tasks_by_worker(p).get(w, ())) for p in (first, second))
                <= 2 * round(most, 2)
                for w in line.workers
            )
        ]
        result = exactline.rotate(
            line,
            periods=2,
            mean_cycle_time=20,
            max_mean_strain=round(most, 2),
            method=method,
            threads=1,
            **rules,
        )
        draws.note(varieties or None)
        expected = ("optimal", max(varieties)) if varieties else ("infeasible", None)
        assert (result.status, result.objective) == expected, seed


def test_the_checker_and_the_methods_that_cannot():
    line = exactline.Line([[1, 1], [1, 1]], strain=[4, 0])
    same = {"stations": [{"workers": ["1"], "tasks": ["1"]}, {"workers": ["2"], "tasks": ["2"]}]}
    verdict = exactline.check(line, {"periods": [same, same]}, max_mean_strain=2)
    assert verdict.violations == ("worker '1' has a mean strain of 4, above 2",)
    assert exactline.rotate(line, periods=2, max_mean_strain=2).details["mean_strain"] == {
        "1": 2,
        "2": 2,
    }
    with pytest.raises(exactline.InputError, match="cannot honour max_mean_strain"):
        exactline.rotate(line, periods=2, max_mean_strain=2, method="pool")
