"""Proofs as lists of records, and a verifier by brute force. Both follow docs/proofs.md alone."""

import io
import itertools
from dataclasses import dataclass, field

import numpy as np

from exactline.proofs.format import ProofReader, ProofWriter

SUBSET, PRICES, FRONT, BACK = range(4)


@dataclass
class Record:
    rule: int
    cycle_time: int
    tasks: list
    workers: list
    cuts: list = field(default_factory=list)
    """Each is a dict of prices and a dict of dual values."""
    struck: list = field(default_factory=list)


def parse(line, content):
    """Give a proof's records, and its bound in ticks."""
    (n, m), reader, records = line.ticks.shape, ProofReader(io.BytesIO(content)), []
    numbers = iter([number for block in reader.blocks() for number in block.tolist()])

    def members():
        bits = sum(next(numbers) << 32 * word for word in range((n + m + 31) // 32))
        return [t for t in range(n) if bits >> t & 1], [w for w in range(m) if bits >> n + w & 1]

    for rule in numbers:
        cycle_time, cuts = next(numbers) + (next(numbers) << 32), next(numbers)
        record = Record(rule, cycle_time, *members())
        record.struck = members()[0] if rule == SUBSET else []
        for _ in range(cuts):
            record.cuts.append(
                [{k: next(numbers) for k in keys} for keys in (record.tasks, record.workers)]
            )
        records.append(record)
    return records, reader.claimed_bound()


def written(line, records, bound, cells=64):
    """Write any records as a well-formed proof for this line, as a forger would."""
    (n, m), numbers, file = line.ticks.shape, [], io.BytesIO()

    def words(tasks, workers=()):
        bits = sum(1 << t for t in tasks) + sum(1 << n + w for w in workers)
        return [bits >> 32 * word & 0xFFFFFFFF for word in range((n + m + 31) // 32)]

    for r in records:
        numbers += [r.rule, r.cycle_time % 2**32, r.cycle_time >> 32, len(r.cuts)]
        numbers += words(r.tasks, r.workers) + words(r.struck) * (r.rule == SUBSET)
        numbers += [value for cut in r.cuts for part in cut for value in part.values()]
    writer = ProofWriter(file, line, cells)
    if numbers:
        writer.add_block(np.array(numbers, np.uint32))
    writer.finish(bound)
    return file.getvalue()


def holds(line, records, bound):
    """Apply the rules to every subset of the tasks, with no table and no pruning."""
    before = set(line.arcs)
    for middle, first, last in itertools.product(range(len(line.tasks)), repeat=3):
        if {(first, middle), (middle, last)} <= before:
            before.add((first, last))
    times = np.where(line.ticks < 0, np.inf, line.ticks).T.tolist()
    refuted = {}

    def is_dead(tasks, workers, cycle_time):
        return refuted.get((frozenset(tasks), frozenset(workers)), -1) >= cycle_time

    for record in records:
        if not record.tasks or not _follows(record, times, before, is_dead):
            return False
        key = frozenset(record.tasks), frozenset(record.workers)
        refuted[key] = max(refuted.get(key, -1), record.cycle_time)
    return is_dead(range(len(line.tasks)), range(len(line.workers)), bound - 1)


def _follows(record, times, before, is_dead):
    tasks, workers, limit = set(record.tasks), set(record.workers), record.cycle_time
    if record.rule == SUBSET:
        return is_dead(tasks - set(record.struck), workers, limit)
    subsets = [
        set(c) for size in range(len(tasks) + 1) for c in itertools.combinations(tasks, size)
    ]
    loads = {w: [s for s in subsets if sum(times[w][t] for t in s) <= limit] for w in workers}

    def is_convex(load):
        return not any(
            (a, t) in before and (t, b) in before for t in tasks - load for a in load for b in load
        )

    def is_short(cut, tasks, workers):
        return sum(cut[1][w] for w in workers) < sum(cut[0][t] for t in tasks)

    for (prices, tops), w in itertools.product(record.cuts, workers):
        if any(sum(prices[t] for t in load) > tops[w] and is_convex(load) for load in loads[w]):
            return False
    if record.rule == PRICES:
        return is_short(record.cuts[0], tasks, workers)
    order = before if record.rule == FRONT else {(b, a) for a, b in before}
    for w in (w for w in workers if not any(times[v] == times[w] for v in workers if v < w)):
        closed = [s for s in loads[w] if not any((a, b) in order for a in tasks - s for b in s)]
        for load in (s for s in closed if s and not any(s < other for other in closed)):
            child = tasks - load, workers - {w}
            if not (is_dead(*child, limit) or (child[0] and not child[1])) and not any(
                is_short(cut, *child) for cut in record.cuts
            ):
                return False
    return True
