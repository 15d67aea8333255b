"""A beam over sets of workers on a chain, ranked by their slack under the root's multipliers."""

from collections.abc import Generator

import numpy as np

from exactline.problems.arrays import Ints
from exactline.search.chain.kernel import Space

_CANDIDATES = 4
"""For each place in the beam, so many children are compared with their twins. The others rank too low."""
_CHILD_WORK, _LEVEL_WORK = 8, 30_000
"""The units of work charged for each child, and for the Python around each level."""


def beam(root: Space, width: int) -> Generator[int, None, Ints | None]:
    """Search from a root that has been bounded, and give an order of worker classes that ends the chain."""
    multipliers, costs_to_go = root.multipliers[0], root.costs_to_go[0]
    costs = multipliers[:-1] + multipliers[-1]
    # Sums of these tell sets apart. A collision only loses a state, and the beam proves nothing.
    marks = np.random.default_rng(0).integers(2**52, size=len(costs))
    left = root.left[None, :-1].astype(np.int16)
    positions, sets = np.zeros((2, 1), np.int64)
    capacities = np.array([root.left @ multipliers])
    levels: list[tuple[Ints, Ints]] = []
    while len(positions) and len(levels) < root.left[-1]:
        reaches = root.reaches[positions]
        slacks = capacities[:, None] - costs - costs_to_go[reaches]
        children = np.flatnonzero((left > 0) & (reaches > positions[:, None]) & (slacks >= 0))
        children = children[_largest(slacks.ravel()[children], _CANDIDATES * width)]
        parents, classes = np.divmod(children, len(costs))
        # Of the children with the same set, the one that has got furthest dominates.
        own_sets = sets[parents] + marks[classes]
        ranking = np.lexsort((-reaches[parents, classes], own_sets))
        kept = ranking[np.diff(own_sets[ranking], prepend=-1) != 0]
        kept = kept[_largest(slacks.ravel()[children[kept]], width)]
        parents, classes, sets = parents[kept], classes[kept], own_sets[kept]
        levels.append((parents, classes))
        positions, capacities = reaches[parents, classes], capacities[parents] - costs[classes]
        left = left[parents]
        left[np.arange(len(left)), classes] -= 1
        yield _LEVEL_WORK + _CHILD_WORK * reaches.size
        if (positions == len(root.reaches) - 1).any():
            return _trace(levels, int(positions.argmax()))
    return None


def _largest(values: Ints, most: int) -> Ints:
    """Give the places of so many of the largest values, in any order."""
    return np.argpartition(-values, most)[:most] if len(values) > most else np.arange(len(values))


def _trace(levels: list[tuple[Ints, Ints]], slot: int) -> Ints:
    order = []
    for parents, classes in reversed(levels):
        order.append(classes[slot])
        slot = parents[slot]
    return np.array(order[::-1], np.int64)
