"""Iterated local search over one order of the jobs (Miranda Lugo, 2013, chapter 6), as tuned there.

Its local searches keep a job's old place on a tie. Ours takes the first or the last of the equal
places at random, which lets the order drift across plateaus.
"""

import itertools
import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from exactline.contexts.shop import ShopContext
from exactline.heuristics.shop import insertion
from exactline.heuristics.shop.nehkk1 import nehkk1
from exactline.heuristics.shop.sequencer import MachineRule, Sequencer
from exactline.problems import features
from exactline.problems.arrays import Ints
from exactline.runtime.parameters import parameter
from exactline.runtime.scheduler import Steps, Subsolver


@dataclass(frozen=True)
class Parameters(MachineRule):
    perturbation: Literal["neh", "giant-leap", "geiger"] = parameter(
        "neh", "How an order is shaken."
    )
    strength: int = parameter(3, "The jobs that neh and giant-leap move.", 1, 1000)
    leaps: int = parameter(20, "The orders of which giant-leap takes the best.", 1, 1000)
    local_search: Literal["urlings", "rz", "naderi"] = parameter("urlings", "How it is improved.")
    acceptance: Literal["better", "random-walk", "annealing"] = parameter(
        "better", "Which order goes on."
    )
    temperature: float = parameter(
        7.0, "For annealing, in tenths of an operation's mean time.", 0, 1000
    )
    iterations: int = parameter(
        0, "Stop after so many on each thread. 0: at the time limit.", tuned=False
    )


SUPPORTS = features.HYBRID_SHOP


def subsolvers(context: ShopContext, parameters: Parameters) -> list[Subsolver]:
    return [
        Subsolver(ils(Sequencer(context, parameters, lane), parameters))
        for lane in range(context.budget.threads)
    ]


def ils(sequencer: Sequencer, parameters: Parameters, start: Ints | None = None) -> Steps:
    """Perturb, improve and accept in turn, from `start`, the incumbent's order or that of NEHKK1."""
    given = sequencer.best_order() if start is None else start
    order = nehkk1(sequencer) if given is None else given
    sequencer.makespan(order)
    total = _improve(sequencer, order, parameters.local_search)
    temperature = parameters.temperature * sequencer.means.mean() / 10
    tolerance = {"better": 0, "annealing": temperature, "random-walk": math.inf}[
        parameters.acceptance
    ]
    for _ in range(parameters.iterations) if parameters.iterations else itertools.count():
        yield sequencer.take_work()
        candidate = _perturb(sequencer, order, parameters)
        found = _improve(sequencer, candidate, parameters.local_search)
        if found - total <= tolerance * sequencer.random.exponential():
            order, total = candidate, found


def _improve(sequencer: Sequencer, order: Ints, local_search: str) -> int:
    """Improve an order in place by the named local search, and give its makespan."""
    arrays = sequencer.arrays
    scratch = sequencer.scratch
    stop = sequencer.context.stop_flag
    if local_search == "naderi":
        total = insertion.first_gain(arrays, scratch, order)
    else:
        jobs = order[:: 1 if local_search == "rz" else -1].copy()
        total = insertion.reinsert_each(
            arrays, scratch, order, jobs, local_search == "urlings", stop
        )
    return sequencer.makespan(order) if total < sequencer.context.objective else total


def _perturb(sequencer: Sequencer, order: Ints, parameters: Parameters) -> Ints:
    """Give a perturbed copy of an order: by reinserting jobs, by random shifts, or by reordering four."""
    random, jobs = sequencer.random, sequencer.jobs
    strength = min(parameters.strength, jobs)
    if parameters.perturbation == "neh":
        places = random.permutation(jobs)
        places[: jobs - strength].sort()
        return sequencer.insert(order[places], jobs - strength)
    if parameters.perturbation == "giant-leap":
        leaps = [order.tolist() for _ in range(parameters.leaps)]
        for leap, _ in itertools.product(leaps, range(strength)):
            leap.insert(random.integers(jobs), leap.pop(random.integers(jobs)))
        return min(map(np.array, leaps), key=sequencer.makespan)
    perturbed = order.copy()
    first = random.integers(max(jobs - 3, 1))
    perturbed[first : first + 4] = (
        order[first + np.array([2, 3, 1, 0])] if jobs > 3 else random.permutation(order)
    )
    return perturbed
