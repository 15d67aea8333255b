import itertools

import numpy as np
import pytest

import exactline
from exactline import schedule
from exactline.heuristics.flowshop.sequencer import Rule, Sequencer
from exactline.runtime.budget import Budget
from exactline.runtime.scheduling import Scheduling
from tests.oracles import least_makespan, random_shop

MODELS = [{"formulation": "circuit"}, {"formulation": "precedence"}, {"backend": "highs"}]
CONSTRUCTIVE = ("cds", "neh", "nehkk1", "pfe", "wpfe", "pf-neh")


@pytest.mark.parametrize("seed", range(60))
def test_tiny_shops_against_enumeration(seed):
    data = random_shop(seed)
    shop, expected = exactline.read(data), least_makespan(data)
    for options in [{"method": "auto"}] + [{"method": "model", **model} for model in MODELS]:
        result = schedule(shop, **options)
        assert (result.status, result.objective) == ("optimal", expected)
    for method, rule in itertools.product(CONSTRUCTIVE, ["ect", "fam"][seed % 2 :][:1]):
        result = schedule(shop, method=method, params={"rule": rule})
        assert result.bound <= expected <= result.objective


@pytest.mark.parametrize("options", MODELS)
def test_the_worked_example(data, options):
    result = schedule(exactline.read(data / "flowshop" / "example.json"), method="model", **options)
    assert (result.status, result.objective) == ("optimal", 620)


@pytest.mark.parametrize("seed", range(40))
def test_fast_insertion_finds_the_best_place(seed):
    shop = exactline.read(random_shop(seed, jobs=(6, 6), stages=(2, 5), widest=1 + (seed % 4 == 0)))
    sequencer = Sequencer(Scheduling(shop, Budget()), Rule())
    places = (np.insert(np.arange(5), place, 5) for place in range(6))
    assert sequencer.makespan(sequencer.insert(np.arange(6), 5)) == min(
        map(sequencer.makespan, places)
    )


@pytest.mark.parametrize("perturbation", ["neh", "giant-leap", "geiger"])
def test_every_ils_variant_improves_on_its_start(perturbation):
    shop = exactline.generate_shop("B", jobs=15, stages=5)
    start = schedule(shop, method="cds")
    for search, acceptance in zip(
        ("urlings", "rz", "naderi"), ("better", "random-walk", "annealing"), strict=True
    ):
        params = {
            "perturbation": perturbation,
            "local_search": search,
            "acceptance": acceptance,
            "iterations": 50,
        }
        assert schedule(shop, method="ils", params=params, start=start).objective < start.objective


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
