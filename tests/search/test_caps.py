"""Each cap of the search, forced small. A search that was cut short may give up, but proves nothing."""

import numpy as np
import pytest

import exactline
from exactline.contexts.problem import FeasibilityProblem
from exactline.search import price_tables, prices
from exactline.search.beam import beam
from exactline.search.beam.scoring import plain
from exactline.search.exact import exact
from exactline.search.exact.descent import Effort
from exactline.search.exact.path import FOUND, GAVE_UP, REFUTED
from exactline.search.feasibility import NoPlan
from exactline.search.network import BACK, FRONT, network_of
from tests.oracles import random_line
from tests.search.test_against_enumeration import answer

STOP = np.zeros(1, np.int64)


def case(seed):
    """Give a line and its tightest trial that has a plan. CP-SAT shares nothing with the caps."""
    line = random_line(seed, (12, 14), (4, 4), seed % 4 == 0, impossible=0, top=60)
    best = exactline.solve(
        line, stations=4, method="model", threads=1, params={"warm_start": False}
    )
    return network_of(line), FeasibilityProblem(int(best.objective / line.tick), 4)


@pytest.fixture(scope="module")
def cases():
    return [case(seed) for seed in range(40)]


def outcome(prover, feasibility, children=5000, steps=200_000):
    descent = answer(prover.prepare(feasibility, 0, Effort(2, steps, children, True), STOP))
    return REFUTED if descent is None else descent.kernel(descent.space, 10**12)


@pytest.mark.parametrize(
    "cap",
    [{"children": 1}, {"children": 2}, {"steps": 3}, {"steps": 25}, {"slots": 10}, {"slots": 24}],
)
def test_a_capped_state_leaves_no_state_above_it_dead(cases, cap):
    outcomes = set()
    for network, feasibility in cases:
        prover = exact.Prover(network, exact.Parameters(pricings=1), 1, 10**6)
        slots, prover.slots = prover.slots, cap.get("slots", prover.slots)
        outcomes.add(outcome(prover, feasibility, **{k: v for k, v in cap.items() if k != "slots"}))
        prover.slots = slots
        assert outcome(prover, feasibility) == FOUND
    assert GAVE_UP in outcomes
    assert REFUTED not in outcomes


@pytest.mark.parametrize(
    "caps",
    [
        {"_FINE_STEPS": 2},
        {"_COARSE_CELLS": 2, "_QUICK_CELLS": 2, "_QUICK_STEPS": 2},
        {
            "_COARSE_CELLS": 2,
            "_QUICK_CELLS": 2,
            "_QUICK_STEPS": 2,
            "_FINE_CELLS": 4,
            "_FINE_STEPS": 4,
        },
        {"_COARSE_CELLS": 2, "_MOST_TASKS": 1, "_SEARCH_STEPS": 4},
    ],
)
def test_a_capped_price_is_still_a_top_price(cases, monkeypatch, caps):
    monkeypatch.setattr(prices, "_POOL_SIZE", 1)
    for name, value in caps.items():
        monkeypatch.setattr(price_tables, name, value)
    for network, feasibility in cases:
        prover = exact.Prover(network, exact.Parameters(), 1, 10**6)
        assert outcome(prover, feasibility) == FOUND


@pytest.mark.parametrize("items", [1, 3, 100])
def test_a_capped_beam_refutes_nothing(cases, monkeypatch, items):
    make_loads = beam.make_loads
    monkeypatch.setattr(beam, "make_loads", lambda graph, _, time: make_loads(graph, items, time))
    width = 1 if items == 100 else 10_000
    answers = [
        answer(beam.beam(network, feasibility, end, width, plain(network, feasibility), STOP))
        for network, feasibility in cases
        for end in (FRONT, BACK)
    ]
    assert any(found is NoPlan.GAVE_UP for found in answers)
    assert not any(found is NoPlan.REFUTED for found in answers)


def test_prices_keep_their_scale_over_many_siblings(cases):
    network, feasibility = cases[1]
    prover = exact.Prover(network, exact.Parameters(), 1, 10**6)
    descent = answer(prover.prepare(feasibility, 0, Effort(2, 1000, 10, True), STOP))
    before = descent.path.inherited[0].sum()
    for _ in range(300):
        descent.enter()
        assert descent.take_work() > 0
    assert descent.path.inherited[0].sum() == pytest.approx(before)
