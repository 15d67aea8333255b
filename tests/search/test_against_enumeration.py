"""Every pruning rule of the station search is on in these runs, so each must lose no optimum."""

import numpy as np
import pytest

import exactline
from exactline.bounds.line import counting, relaxations
from exactline.contexts.problem import FeasibilityProblem
from exactline.search.exact import exact
from exactline.search.feasibility import NoPlan
from exactline.search.network import network_of
from exactline.search.packing import packing_duals
from tests.oracles import agrees, all_plans, optimum, random_line, random_question, random_rules


def answer(search):
    try:
        while True:
            next(search)
    except StopIteration as end:
        return end.value


@pytest.mark.parametrize("seed", range(80))
def test_the_searches_find_the_optimum(seed):
    line = random_line(seed, workers=(1, 4))
    expected = optimum(all_plans(line))
    for method in ("beam", "exact", "auto"):
        assert agrees(exactline.solve(line, method=method, threads=1 + seed % 2), expected)


@pytest.mark.parametrize("seed", range(96))
def test_the_searches_answer_every_question(seed):
    line = random_line(seed, tasks=(1, 5), identical=seed % 8 < 4)
    staff = len(line.workers) or len(line.tasks)
    question = random_question(seed, line, staff)
    expected = optimum(list(all_plans(line, staff)), **question)
    for method in ("beam", "exact", "auto"):
        assert agrees(
            exactline.solve(line, method=method, threads=1, **question), expected, question
        )
    if expected is not None and seed % 3 == 0:
        assert max(exactline.bound(line, **question).bounds.values()) <= expected


@pytest.mark.parametrize("seed", range(60))
def test_a_trial_at_the_optimum_is_never_refuted_and_one_below_always(seed):
    """The quick bounds and the beams would often settle these lines before the exact search starts."""
    line = random_line(seed, tasks=(6, 7), workers=(3, 3), identical=seed % 2, impossible=0.1)
    best, network = optimum(all_plans(line, 3)), network_of(line)
    if best is None:
        return
    tests = (counting.total_work, counting.task_counting, counting.bin_packing, counting.windows)
    assert not any(
        test(network, FeasibilityProblem(int(best / line.tick), 3))
        for test in (*tests, relaxations.weighted_work)
    )
    # A memory of a few entries forgets nearly everything, and must stay sound.
    prover = exact.Prover(network, exact.Parameters(), 1, 10**6 if seed % 3 else 1000)
    for cycle_time in range(max(int(best / line.tick) - 2, 0), int(best / line.tick) + 2):
        found = answer(prover.search(FeasibilityProblem(cycle_time, 3), 0, np.zeros(1, np.int64)))
        assert found is NoPlan.GAVE_UP or (found is NoPlan.REFUTED) == (
            cycle_time * line.tick < best
        )
        assert found is not NoPlan.GAVE_UP or seed % 3 == 0


@pytest.mark.parametrize("cycle_time", [1, 7, 12, 30])
def test_no_load_that_fits_is_priced_above_a_packing_cut(cycle_time):
    times = np.arange(1, cycle_time + 1)
    for prices, top in zip(*packing_duals(times, cycle_time, 100), strict=True):
        most = [0]
        for room in times:
            most.append(max(most[room - time] + prices[time - 1] for time in range(1, room + 1)))
        assert max(most) <= top


@pytest.mark.parametrize("seed", range(6))
def test_the_search_and_cpsat_agree_where_tasks_fill_several_words(seed):
    small = random_line(seed, tasks=(16, 18), workers=(5, 6), impossible=0.1, top=30)
    filler = [[0] * len(small.workers)] * 55
    line = exactline.Line(filler + small.times, [(a + 55, b + 55) for a, b in small.arcs])
    searched, modelled = (
        exactline.solve(line, method="exact"),
        exactline.solve(small, method="model"),
    )
    assert (searched.status, searched.objective) == (modelled.status, modelled.objective)


@pytest.mark.parametrize("seed", range(120))
def test_floor_rules_keep_proofs_sound(seed):
    line = random_line(seed, tasks=(2, 5), workers=(2, 3), identical=seed % 3 == 0, impossible=0.1)
    question = {"stations": 3} if line.identical else {}
    rules = random_rules(seed, line, len(line.workers) or 3)
    expected = optimum(all_plans(line, 3, **rules))
    methods = ["auto", "model"] if "everyone_works" in rules else ["auto", "beam", "exact", "model"]
    for method in methods:
        assert agrees(
            exactline.solve(line, method=method, threads=1, **question, **rules), expected
        )


@pytest.mark.parametrize("seed", range(30))
def test_few_moves_from_a_kept_plan(seed):
    line = random_line(seed, tasks=(3, 5), workers=(3, 3), identical=seed % 2, impossible=0)
    question, moves = {"stations": 3} if line.identical else {}, seed % 3
    old = list(all_plans(line, 3))[seed % 3]
    owner = dict(old.pairs)
    stations = [{"workers": [w], "tasks": [t for t in owner if owner[t] == w]} for w in "123"]
    rules = {"absent": ["1"]} if seed % 4 == 0 else {}

    def paid(plan):
        return sum(w not in rules.get("absent", ()) for _, w in old.pairs - plan.pairs)

    expected = optimum(plan for plan in all_plans(line, 3, **rules) if paid(plan) <= moves)
    result = exactline.solve(
        line, keep={"stations": stations}, max_moves=moves, **question, **rules
    )
    assert agrees(result, expected)
