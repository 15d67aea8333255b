"""Keeping the children of the state at hand: those of the end that has fewer, and at most so many.

A search lists the children at `first_end`, and then at `next_end` until that is NO_END. It writes
each into `next_slot`, and offers it to `keep`.
"""

from exactline.problems.arrays import Ints
from exactline.runtime.kernels import helper, inline
from exactline.search import heap
from exactline.search.exact.path import (
    BASE,
    DEPTH,
    END,
    INCOMPLETE,
    OPEN,
    SLACK,
    SLOT_BITS,
    SLOT_MASK,
    TOP,
    Path,
    Settings,
)
from exactline.search.loads import SIZE, TRUNCATED, Loads

NO_END = -1

# The entries of Path.listing: the children kept at this end, the most to keep, the next slot, the slack
# that a further child needs, the first slot of the better end so far, and the ends that are done.
_KEPT, _MOST, _SLOT, _WANTED, _START, _ENDS = range(6)
_SIZE_BITS = 6


@inline
def first_end(
    settings: Settings, path: Path, loads: Loads, left: Ints, prices: Ints, slack: int
) -> int:
    """Start on a living state's children, with the prices and the slack of its tightest cut."""
    depth, listing = path.status[DEPTH], path.listing
    frame = path.frames[depth]
    frame[INCOMPLETE], frame[SLACK] = 1, slack
    for task in left:
        path.prices[depth + 1, task] = loads.worth[task] = prices[task]
    listing[_MOST] = min(settings.children, (len(path.children) - frame[BASE]) // 4 - 1)
    listing[_SLOT] = listing[_START] = frame[BASE]
    listing[_KEPT] = listing[_WANTED] = listing[_ENDS] = loads.status[TRUNCATED] = 0
    if listing[_MOST] < 1:
        return NO_END
    return int(path.frames[depth - 1, END]) if depth else 0


@inline
def next_slot(path: Path) -> int:
    return int(path.listing[_SLOT])


@inline
def wanted_slack(path: Path) -> int:
    """Give the slack below which a child would not be kept anyway."""
    return int(path.listing[_WANTED])


@inline
def should_abandon_end(path: Path, loads: Loads) -> bool:
    """Whether this end has hit a cap, while the other has a complete list."""
    return bool(loads.status[TRUNCATED] and not path.frames[path.status[DEPTH], INCOMPLETE])


@inline
def keep(path: Path, loads: Loads, worker_class: int, slack: int, is_last: bool) -> None:
    """Keep the child in the next slot. Past the most, mark the loads as CUT and drop the worst."""
    listing, base = path.listing, path.frames[path.status[DEPTH], TOP]
    worst_first, slot, most_size = path.ranking[base:], listing[_SLOT], (1 << _SIZE_BITS) - 1
    # Among equals, few long tasks go first: the short ones are of more use later.
    rank = (slack << _SIZE_BITS) + most_size - min(loads.status[SIZE], most_size)
    path.worker_classes[slot], key = (
        worker_class,
        -(1 << 40 if is_last else rank) << SLOT_BITS | slot,
    )
    if listing[_KEPT] < listing[_MOST]:
        heap.push(worst_first, listing[_KEPT], key)
        listing[_KEPT], listing[_SLOT] = listing[_KEPT] + 1, slot + 1
        return
    loads.status[TRUNCATED] = 1
    if key < worst_first[0]:
        listing[_SLOT] = worst_first[0] & SLOT_MASK
        heap.replace_top(worst_first, listing[_KEPT], key)
    listing[_WANTED] = -(worst_first[0] >> SLOT_BITS) >> _SIZE_BITS


@helper
def next_end(settings: Settings, path: Path, loads: Loads, end: int) -> int:
    """Take this end's children if they are the better list. Give the other end, if it is worth a look."""
    listing, frame = path.listing, path.frames[path.status[DEPTH]]
    top, kept, is_whole = frame[TOP], listing[_KEPT], loads.status[TRUNCATED] == 0
    # Of two ends with too many children, the one whose worst is worse has fewer good ones.
    is_tighter = (
        frame[INCOMPLETE] and kept > 0 and path.ranking[top] > path.ranking[listing[_START]]
    )
    if listing[_ENDS] == 0 or is_whole or is_tighter:
        listing[_START], frame[TOP] = top, top + kept + 1
        frame[OPEN], frame[END], frame[INCOMPLETE] = kept, end, not is_whole
    listing[_ENDS] += 1
    if listing[_ENDS] == 2 or settings.front_only or (is_whole and kept <= 1):
        keys = path.ranking[listing[_START] : listing[_START] + frame[OPEN]]
        _put_in_order(path, keys, frame[BASE], settings.by_worker_class)
        return NO_END
    listing[_MOST], listing[_SLOT] = kept - 1 if is_whole else listing[_MOST], frame[TOP]
    listing[_KEPT] = listing[_WANTED] = loads.status[TRUNCATED] = 0
    return 1 - end


@inline
def _put_in_order(path: Path, keys: Ints, base: int, by_worker_class: bool) -> None:
    """Turn keys that have the worst child first into a heap at `base` that has the best first."""
    best = path.best_of_class
    for worker_class in range(len(best)):
        best[worker_class] = 0
    for key in keys:
        worker_class = path.worker_classes[key & SLOT_MASK]
        best[worker_class] = max(best[worker_class], -(key >> SLOT_BITS))
    for child in range(len(keys)):
        slot, rank = keys[child] & SLOT_MASK, -(keys[child] >> SLOT_BITS)
        if by_worker_class:
            worker_class = path.worker_classes[slot]
            group = min(best[worker_class] >> 16, 0xFFFF) << 9 | worker_class & 511
            rank = group << 15 | min(rank >> 17, 0x7FFF)
        heap.push(path.ranking[base:], child, rank << SLOT_BITS | slot)
