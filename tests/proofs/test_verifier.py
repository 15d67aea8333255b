"""The verifier accepts what the search writes, and never a bound that enumeration refutes."""

import copy
import functools
import io
import itertools
import json
import random
import re
import struct
import zlib
from collections import Counter
from unittest import mock

import numba
import numpy as np
import pytest

import exactline
from exactline.contexts.problem import FeasibilityProblem
from exactline.problems.line import changed
from exactline.proofs import format as proof_format
from exactline.proofs import sets, states, verifier
from exactline.proofs.verifier import verify_proof
from exactline.search.exact import exact
from exactline.search.exact.logbook import Logbook
from exactline.search.feasibility import NoPlan
from exactline.search.network import network_of
from exactline.solvers.commands.verify import check_records
from tests.conftest import answer
from tests.oracles import least_cycle_time, random_line
from tests.proofs.records import BACK, FRONT, PRICES, SUBSET, Record, holds, parse, written

STOP = np.zeros(1, np.int64)


def verified(line, content):
    return verify_proof(line, io.BytesIO(content), check_records)


def searched(line, cycle_time, spoil=None):
    """Give the records of a search that refutes a cycle time. Its prices are poor, so that it branches."""
    file, network = io.BytesIO(), network_of.__wrapped__(line)
    writer = proof_format.ProofWriter(file, line, 64)
    logbook = Logbook(network, writer.add_block, bool)
    prover = exact.Prover(network, exact.Parameters(2, 0.001), 1, 10**6, logbook)
    if spoil:
        spoil(prover)
    with mock.patch.object(exact, "_MOST_ROOT_ROUNDS", 0):
        found = answer(
            prover.search(FeasibilityProblem(cycle_time, len(line.workers)), 0, STOP, 100)
        )
    if found is not NoPlan.REFUTED:
        return None
    logbook.pass_on(is_last=True)
    writer.finish(cycle_time + 1)
    return parse(line, file.getvalue())[0]


@functools.cache
def case(seed):
    """Give a line, its least cycle time in ticks, and records which prove that."""
    line = random_line(seed, (7, 9), (4, 5), impossible=0.05, top=[12, 5000][seed % 2])
    # Where each task has a usual time, prices say less.
    usual = np.random.default_rng(seed).integers(0, 4 * line.ticks.max(), (len(line.tasks), 1))
    line = changed(line, ticks=np.where(line.ticks < 0, line.ticks, line.ticks + usual))
    best = int(least_cycle_time(line, 1, 5, 5) / line.tick)
    return line, best, searched(line, best - 1) if best else []


def test_proofs_hold_by_the_rules_of_the_manual():
    rules = Counter()
    for seed in range(30):
        line, best, records = case(seed)
        rules.update(record.rule for record in records)
        assert holds(line, records, best), seed
        for cells in (1, 3, 64):
            assert verified(line, written(line, records, best, cells)).bound == best * line.tick
    assert min(rules[rule] for rule in (SUBSET, PRICES, FRONT, BACK)) > 0


def altered(records, rng):
    records = copy.deepcopy(records)
    record, how = rng.choice(records), rng.randrange(6)
    if how == 0:
        records.remove(record)
    elif how == 1:
        record.cycle_time = max(record.cycle_time + rng.choice([-1, 1, 500]), 0)
    elif how == 2:
        rng.shuffle(records)
    elif not record.cuts:
        record.struck = rng.sample(record.tasks, rng.randint(0, len(record.tasks)))
    elif how == 3:
        record.rule = rng.choice([PRICES, FRONT, BACK])
    else:
        part = rng.choice(record.cuts)[how - 4]
        key = rng.choice(list(part))
        part[key] = rng.choice([0, max(part[key] - 1, 0), part[key] + 1, 2 * part[key]])
    return records


def test_an_altered_proof_holds_only_if_it_still_follows_the_rules():
    outcomes = Counter()
    for seed in range(30):
        (line, best, records), rng = case(seed), random.Random(seed)
        for _ in range(12 * bool(records)):
            forged = altered(records, rng)
            found = verified(line, written(line, forged, best))
            assert found.valid == holds(line, forged, best), seed
            outcomes[re.sub(r"state \d+: ", "", found.reason or "")] += 1
    assert len(outcomes) == 6


def test_no_proof_holds_above_the_best_plan():
    for seed in range(30):
        line, best, records = case(seed)
        raised = [Record(**vars(record) | {"cycle_time": best}) for record in records]
        assert not verified(line, written(line, records, best + 1))
        assert not verified(line, written(line, raised, best + 1))


def test_a_proof_does_not_carry_over_to_a_line_with_a_better_plan():
    refused = 0
    for seed in range(30):
        (line, best, records), rng = case(seed), random.Random(seed)
        ticks = line.ticks.copy()
        task, worker = rng.randrange(len(ticks)), rng.randrange(ticks.shape[1])
        ticks[task, worker] = 0
        for other in (changed(line, ticks=ticks), changed(line, arcs=line.arcs[2:])):
            if least_cycle_time(other, 1, 5, 5) < best * line.tick:
                assert "other times" in verified(other, written(line, records, best)).reason
                assert not verified(other, written(other, records, best))
                refused += 1
    assert refused > 7


def forget_a_worker(prover):
    prover.network.staff.times[0] += 2**40


def slow_down(prover):
    prover.network.staff.times[:, ::2] += 1


def invent_precedences(prover):
    tasks = prover.network.graph.order.tolist()
    chain = exactline.Line([1] * len(tasks), list(itertools.pairwise(tasks)))
    prover.network.graph = network_of.__wrapped__(chain).graph


def drop_children(prover):
    prover._windows = lambda feasibility: np.tile([0, 1], (2, prover.network.tasks, 1))


def bury_the_living(prover):
    search = prover.search

    def after_a_lower_trial(feasibility, *others):
        yield from search(
            feasibility._replace(cycle_time=max(feasibility.cycle_time - 1, 0)), *others
        )
        prover.memory.cycle_times[:] = feasibility.cycle_time
        return (yield from search(feasibility, *others))

    prover.search = after_a_lower_trial


@pytest.mark.parametrize(
    "spoil", [forget_a_worker, slow_down, invent_precedences, drop_children, bury_the_living]
)
def test_an_unsound_search_certifies_nothing_false(spoil):
    false_proofs = 0
    for seed in range(30):
        line, best, _ = case(seed)
        if (records := searched(line, best, spoil)) is not None:
            assert not verified(line, written(line, records, best + 1))
            false_proofs += 1
    assert false_proofs >= 3


def is_refused(line, content):
    try:
        return not verified(line, content)
    except exactline.InputError:
        return True


def test_every_cut_and_every_changed_byte_is_refused():
    line, best, records = case(1)
    whole = written(line, records, best)
    assert is_refused(line, whole + b"\0")
    for place in {*range(150), *range(0, len(whole), 7), *range(len(whole) - 20, len(whole))}:
        with pytest.raises(exactline.InputError, match=r"cut short|not a proof"):
            verified(line, whole[:place])
        assert is_refused(line, whole[:place] + bytes([whole[place] ^ 1]) + whole[place + 1 :])


def test_nonsense_stays_within_the_arrays():
    """As plain Python, the verifier would raise on a bad index."""
    line, best, records = case(1)
    (numbers,) = proof_format.ProofReader(io.BytesIO(written(line, records[:8], best))).blocks()
    rng = random.Random(0)
    for _ in range(300):
        forged, file = (
            numbers[: rng.choice([len(numbers), rng.randint(1, 30)])].copy(),
            io.BytesIO(),
        )
        forged[rng.randrange(min(len(forged), 60))] = rng.choice(
            [0, 1, 4, 101, 2**28, 2**31, 2**32 - 1]
        )
        writer = proof_format.ProofWriter(file, line, 64)
        writer.add_block(forged)
        writer.finish(best + 1)
        try:
            assert not verify_proof(line, io.BytesIO(file.getvalue()))
        except exactline.InputError as error:
            assert "is malformed" in str(error)


def test_the_limits_are_refused_by_name(monkeypatch):
    line, best, records = case(1)
    whole = written(line, records, best)
    header, bomb = whole[: whole.index(b"\n") + 1], zlib.compress(bytes(10**8))
    for content, message in [
        (header + struct.pack("<I", len(bomb)) + bomb, "above 8,388,608 bytes"),
        (header + struct.pack("<I", 2**32 - 1), "above 8,388,608 bytes"),
        (whole.replace(b'"format": 1', b'"format": 2'), "has format '2'"),
        (whole.replace(b'"cells": 64', b'"cells": 1000000000'), "must be 1 to 4096"),
        (b"[" * 10**6, "not a proof"),
    ]:
        with pytest.raises(exactline.InputError, match=message):
            verified(line, content)
    monkeypatch.setattr(proof_format, "MAX_STATE_BYTES", 16 * 3000)
    with pytest.raises(exactline.InputError, match="more than 3,000 states"):
        verified(line, written(line, records[:1] * 3001, 0))
    assert verified(line, written(line, records[:1] * 3000, 0)).states == 3000
    monkeypatch.setattr(states, "MAX_STEPS", 0)
    assert "takes more than" in verify_proof(line, io.BytesIO(whole)).reason


def test_identical_workers_are_not_taken_for_one_worker():
    line = exactline.Line([5, 5])
    assert not verified(
        line, written(line, [Record(PRICES, 9, [0, 1], [0], [[{0: 1, 1: 1}, {0: 1}]])], 10)
    )


def test_the_compiled_verifier_has_no_floating_point():
    line, best, records = case(1)
    compiled = numba.njit(states.check_records)
    assert verify_proof(line, io.BytesIO(written(line, records, best)), compiled)
    (code,) = compiled.inspect_llvm().values()
    assert not re.search(r"\b(fadd|fsub|fmul|fdiv|fcmp|sitofp|uitofp)\b", code)


def test_a_repeated_state_takes_one_place_in_its_chain():
    accepted, state = verifier._room_for(1024, exactline.Line([[1, 2]])), np.array([3])
    for cycle_time in (5, 9, *[2] * 500):
        sets.accept(accepted, state, cycle_time)
    assert (accepted.size[0], np.count_nonzero(accepted.earlier)) == (502, 0)
    assert sets.is_accepted(accepted, state, 9) and not sets.is_accepted(accepted, state, 10)


@pytest.mark.parametrize("key", ["cells", "format"])
def test_true_is_no_number_in_a_header(key):
    header = json.dumps({"kind": "exactline proof", "format": 1, "cells": 64, key: True})
    with pytest.raises(exactline.InputError, match=key):
        proof_format.ProofReader(io.BytesIO(header.encode()))
