"""The biased random-key genetic algorithm of Moreira, Ritt, Costa and Chaves.

It follows section 8.5 of Moreira (2011). An individual is a priority for each worker and task. The
builder decodes it, and a descent improves it. The first population holds the constructive rules. The
shares of elite and of newcomers are ours, and we start again from the best when a run ends.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from exactline.heuristics.line import builder, constructive, descent
from exactline.heuristics.line.local_search import (
    ALL_MOVES,
    SUPPORTS,
    Effort,
    LocalSearch,
    counted,
    on_every_thread,
)
from exactline.heuristics.line.priorities import TASK_RULES, TaskRule
from exactline.problems.arrays import Floats
from exactline.runtime.parameters import parameter
from exactline.runtime.scheduler import Steps

__all__ = ["SUPPORTS", "Parameters", "evolve", "subsolvers"]


@dataclass(frozen=True)
class Parameters(Effort):
    population: int = parameter(100, "Individuals, memory permitting.", 4, 10_000)
    elite: float = parameter(0.2, "The share that lives on.", 0, 0.9)
    newcomers: float = parameter(0.1, "The share drawn afresh in each generation.", 0, 1)
    inheritance: float = parameter(0.5, "The chance that a key comes from the elite parent.", 0, 1)
    generations: int = parameter(200, "The length of a run.", 1)
    stale_generations: int = parameter(100, "A run also ends after so many without a gain.", 1)


class Individual(NamedTuple):
    """A chromosome with the fitness of the plan that it decodes to."""

    fitness: tuple[int, int]
    """The cycle time, and then the total load. Lower is better."""
    keys: Floats
    """The random keys: a priority for each worker class and task."""
    end: int
    """The end of the line from which the decoder builds."""


def evolve(local: LocalSearch, parameters: Parameters) -> Steps:
    yield from constructive.start(local)
    random = local.random
    shape = local.layout.times.T.shape
    memory = local.context.budget.memory // local.context.budget.threads
    size = max(min(parameters.population, memory // (20 * local.layout.times.size)), 4)
    elite = max(round(parameters.elite * size), 1)
    population: list[Individual] = []
    age = stagnation = 0
    for _ in counted(parameters):
        children = population[:elite]
        while len(children) < size:
            end = int(random.integers(2))
            if not population and len(children) < 2 * len(TASK_RULES):
                end = len(children) % 2
                keys = _keys_of(local, TASK_RULES[-1 - len(children) // 2], end)
            elif not population or len(children) >= (1 - parameters.newcomers) * size:
                keys = random.random(shape)
            else:
                first = population[random.integers(elite)]
                second = population[random.integers(size)]
                keys = np.where(
                    random.random(shape) < parameters.inheritance, first.keys, second.keys
                )
                end = first.end
            children.append(_decode(local, keys, end))
            yield local.take_work()
        children.sort(key=lambda individual: individual.fitness)
        stagnation = (
            stagnation + 1 if population and children[0].fitness >= population[0].fitness else 0
        )
        population = children
        age = age + 1
        if age >= parameters.generations or stagnation >= parameters.stale_generations:
            population = []
            age = 0


def _keys_of(local: LocalSearch, rule: TaskRule, end: int) -> Floats:
    """Turn a rule's priorities into keys from 0 to 1 that rank the tasks alike."""
    priorities, growth = local.priorities.of(rule, end)
    priorities += growth * local.context.objective
    return np.asarray(priorities.argsort(axis=1).argsort(axis=1) / local.network.tasks)


def _decode(local: LocalSearch, keys: Floats, end: int) -> Individual:
    local.build_near_incumbent(
        builder.Recipe(
            priorities=keys,
            growth=np.zeros(local.network.tasks),
            end=end,
            worker_rule=builder.LOWER_BOUND,
            alpha=0.0,
        )
    )
    local.descend(ALL_MOVES | descent.CHAINS)
    return Individual(fitness=(local.cycle_time, int(local.layout.load.sum())), keys=keys, end=end)


subsolvers = on_every_thread(evolve)
