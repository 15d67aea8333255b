"""Verifying a proof against a line. Start here to audit the verifier."""

import secrets
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, BinaryIO, ClassVar

import numpy as np

from exactline.problems.arrays import Ints
from exactline.problems.errors import InputError
from exactline.problems.line import Line
from exactline.problems.outcomes import about
from exactline.problems.times import CANNOT, Number, as_number
from exactline.proofs import states
from exactline.proofs.format import ProofReader, fingerprint, most_states, state_words
from exactline.proofs.loads import BACK, FRONT, NEVER, LineData, Scratch
from exactline.proofs.sets import CHAINS, PRIME, Accepted, is_accepted

_FAULTS = {
    states.NO_SUBSET: "it rests on a smaller state that has not been refuted",
    states.VIOLATING_LOAD: "a worker has a load above their dual value",
    states.PRICES_FIT: "its workers can carry the prices of its tasks",
    states.UNREFUTED_CHILD: "it has a child that has not been refuted",
    states.TOO_LONG: f"checking it takes more than {states.MAX_STEPS:,} steps",
}


@dataclass(frozen=True)
class Verification:
    """What the verifier found. It is true when the proof holds."""

    valid: bool
    bound: Number | None = None
    """No plan has a lower cycle time. None if the proof does not hold, or shows that there is no plan."""
    states: int = 0
    """How many refuted states were accepted."""
    reason: str | None = None
    """Why the proof does not hold."""
    assumptions: tuple[str, ...] = ()
    """What was assumed in reading the line. The proof is about the line as read, so it rests on these."""

    question: ClassVar[str] = "The least cycle time, with one worker at each station and no rules."

    def __bool__(self) -> bool:
        return self.valid

    def to_dict(self) -> dict[str, Any]:
        found = {name: getattr(self, name) for name in ("valid", "bound", "states", "reason")}
        found["infeasible"] = self.valid and self.bound is None
        return {"format": 1, **about(self.question, self.assumptions), **found}


def verify_proof(
    line: Line, file: BinaryIO, check_records: Callable[..., tuple[int, int]] = states.check_records
) -> Verification:
    """Check a proof. `check_records` may be the compiled form of the default."""
    proof = ProofReader(file)
    if line.identical or proof.line != fingerprint(line):
        return Verification(
            False, reason="it is for a line with other times or precedences, or in another order"
        )
    data = _line_data(line)
    scratch = _scratch(line, proof.cells)
    accepted = _room_for(1024, line)
    for block in proof.blocks():
        at = 0
        while at < len(block):
            if accepted.size[0] + 1 == len(accepted.states):
                _enlarge(accepted, most_states(line))
            finding, at = check_records(data, scratch, accepted, block, at)
            count = int(accepted.size[0])
            if finding == states.MALFORMED:
                raise InputError(f"state {count + 1:,} of the proof is malformed")
            if finding != states.HOLDS:
                return Verification(
                    valid=False, states=count, reason=f"state {count + 1:,}: {_FAULTS[finding]}"
                )
    bound = proof.claimed_bound()
    count = int(accepted.size[0])
    if bound > NEVER or (bound > 0 and not is_accepted(accepted, data.root, bound - 1)):
        return Verification(
            valid=False,
            states=count,
            reason="it does not refute the whole line below its bound",
        )
    longest_load = int(np.where(line.ticks == CANNOT, 0, line.ticks).max(axis=1).sum())
    proven = None if bound > longest_load else as_number(bound * line.tick)
    return Verification(valid=True, bound=proven, states=count, assumptions=line.assumptions)


def _line_data(line: Line) -> LineData:
    tasks, workers = line.ticks.shape
    words = state_words(line)
    times = np.where(line.ticks == CANNOT, NEVER, line.ticks).T.copy()
    order = np.array([line.order, line.order[::-1]], np.int64)
    waits_for = np.zeros((2, tasks, words), np.int64)
    for end, arcs in ((FRONT, line.arcs), (BACK, [arc[::-1] for arc in line.arcs])):
        direct: list[list[int]] = [[] for _ in range(tasks)]
        for first, second in arcs:
            direct[second].append(first)
        for task in order[end]:
            indirect = np.bitwise_or.reduce(waits_for[end, direct[task]])
            waits_for[end, task] = _bits(direct[task], words) | indirect
    firsts: dict[bytes, int] = {}
    worker_classes = np.array(
        [firsts.setdefault(row.tobytes(), worker) for worker, row in enumerate(times)]
    )
    root = _bits(range(tasks + workers), words)
    all_tasks = _bits(range(tasks), words)
    return LineData(
        times=times,
        order=order,
        waits_for=waits_for,
        worker_class=worker_classes,
        root=root,
        all_tasks=all_tasks,
    )


def _bits(members: Iterable[int], words: int) -> Ints:
    bits = np.zeros(words, np.int64)
    for member in members:
        bits[member // 32] |= 1 << member % 32
    return bits


def _scratch(line: Line, cells: int) -> Scratch:
    tasks, workers = line.ticks.shape
    words = state_words(line)
    duals = states.MAX_DUALS

    def zeros(*shape: int) -> Ints:
        return np.zeros(shape, np.int64)

    return Scratch(
        state=zeros(words),
        tasks=zeros(tasks),
        workers=zeros(workers),
        prices=zeros(duals, tasks),
        worker_values=zeros(duals, workers),
        slacks=zeros(duals),
        items=zeros(tasks + 1),
        position=zeros(tasks),
        unsorted=np.zeros((3, tasks), np.int32),
        time_from=zeros(tasks + 1),
        table=np.zeros((tasks + 1, cells), np.int32),
        stack=zeros(tasks + 1, 3),
        sets=zeros(tasks + 2, 3, words),
        child=zeros(words),
        steps_left=zeros(1),
    )


def _room_for(entries: int, line: Line) -> Accepted:
    """Make an empty table of refuted states with so many entries."""
    return Accepted(
        states=np.zeros((entries, state_words(line)), np.uint32),
        cycle_times=np.zeros(entries, np.int64),
        earlier=np.zeros(entries, np.uint32),
        latest=np.zeros(CHAINS, np.uint32),
        size=np.zeros(1, np.int64),
        factor=PRIME // 2 + secrets.randbelow(PRIME // 2),
    )


def _enlarge(accepted: Accepted, most: int) -> None:
    """Double the table, in place."""
    if accepted.size[0] >= most:
        raise InputError(
            f"the proof has more than {most:,} states, which is the limit for this line"
        )
    entries = min(2 * len(accepted.states), most + 1)
    for array in (accepted.states, accepted.cycle_times, accepted.earlier):
        array.resize((entries, *array.shape[1:]), refcheck=False)
