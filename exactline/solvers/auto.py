"""The default method: beams, dives and the exact search side by side, on one plan and bound.

The searches for plans lose their share of the threads for as long as they find nothing. So a small
line soon gives all its time to the proof, and a large one to whatever still improves it.
"""

from dataclasses import dataclass
from functools import partial

from exactline.runtime.balancing import Balancing
from exactline.runtime.strands import SLICE, Strand
from exactline.search import beam, dives, exact
from exactline.search.network import network_for


@dataclass(frozen=True)
class Parameters(beam.Parameters, exact.Parameters):
    pass


def strands(context: Balancing, parameters: Parameters) -> list[Strand]:
    network, threads = network_for(context), context.budget.threads
    beams, divers = max(threads, 2), (threads + 1) // 2
    memory = context.budget.memory
    prover = exact.Prover(network, parameters, threads + 1 + divers, memory // 2)

    def proof_share(lane: int) -> float:
        return (0.1 if prover.capped[lane] else 1.0) / threads

    found = [
        Strand(beam.improve(context, parameters, lane, memory // 3 // beams), 0.6 / beams, True)
        for lane in range(beams)
    ]
    # The beams get a head start, since the others are slow while the best plan is still poor.
    later = partial(Strand, spent=8.0 * SLICE)
    found += [
        later(exact.descend(context, prover, lane), partial(proof_share, lane))
        for lane in range(threads)
    ]
    found.append(later(exact.ascend(context, prover, threads), 0.25, True))
    if network.kinds > 1:
        found += [
            later(dives.improve(context, prover, lane, memory // 6 // divers), 4 / divers, True)
            for lane in range(threads + 1, threads + 1 + divers)
        ]
    return found
