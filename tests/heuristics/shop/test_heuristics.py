"""The flow shop's heuristics."""

import numpy as np
import pytest

import exactline
from exactline import schedule
from exactline.contexts.shop import ShopContext
from exactline.heuristics.shop.sequencer import MachineRule, Sequencer
from exactline.runtime.budget import Budget
from tests.oracles import random_shop


@pytest.mark.parametrize("widest", [1, 2], ids=["single machines", "parallel machines"])
@pytest.mark.parametrize("seed", range(20))
def test_fast_insertion_finds_the_best_place(seed, widest):
    shop = exactline.read(random_shop(seed, jobs=(6, 6), stages=(2, 5), widest=widest))
    sequencer = Sequencer(ShopContext(shop, Budget()), MachineRule())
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
