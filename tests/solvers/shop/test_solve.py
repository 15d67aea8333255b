import numpy as np
import pytest

import exactline
from exactline import schedule
from tests.oracles import least_makespan, random_shop

MODELS = [{"formulation": "circuit"}, {"formulation": "precedence"}, {"backend": "highs"}]
CONSTRUCTIVE = ("cds", "neh", "nehkk1", "pfe", "wpfe", "pf-neh")


@pytest.mark.parametrize("rule", ["ect", "fam"])
@pytest.mark.parametrize("seed", range(30))
def test_tiny_shops_against_enumeration(seed, rule):
    data = random_shop(f"{rule} {seed}")
    shop, expected = exactline.read(data), least_makespan(data)
    for options in [{"method": "auto"}] + [{"method": "model", **model} for model in MODELS]:
        result = schedule(shop, **options)
        assert (result.status, result.objective) == ("optimal", expected)
    for method in CONSTRUCTIVE:
        result = schedule(shop, method=method, params={"rule": rule})
        assert result.bound <= expected <= result.objective


@pytest.mark.parametrize("options", MODELS)
def test_the_worked_example(data, options):
    result = schedule(exactline.read(data / "flowshop" / "example.json"), method="model", **options)
    assert (result.status, result.objective) == ("optimal", 620)


@pytest.mark.parametrize("buffers", [0, 1, None])
def test_auto_schedules_a_hybrid_text_file(read, buffers):
    rows = "\n".join(
        " ".join(map(str, row)) for row in np.random.default_rng(0).integers(1, 50, (20, 3))
    )
    shop = read(f"20\n3\n2 3 2\n{rows}\n", "shop.txt", buffers=buffers)
    result = schedule(shop, threads=1, work_limit=20)
    assert len(result.plan.operations) == 60
    assert result.bound <= result.objective <= schedule(shop, method="nehkk1").objective
    assert schedule(shop, method="cds", start=result).objective <= result.objective
