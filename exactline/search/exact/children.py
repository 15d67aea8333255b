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
    TOP,
    Path,
    Settings,
)
from exactline.search.loads import SIZE, TRUNCATED, Loads
from exactline.search.network import FRONT

NO_END = -1

# The entries of Path.listing.
_KEPT = 0  # The number of children kept at this end.
_MOST = 1  # The most to keep.
_SLOT = 2  # The slot for the next child.
_WANTED = 3  # The slack that a further child needs.
_START = 4  # The first slot of the better end so far.
_ENDS = 5  # The number of ends that are done.

_SIZE_BITS = 6
"""The bits of a rank that break ties by the size of the load."""
_COMPLETE_RANK = 1 << 40
"""The rank of a child that completes a plan, which is above that of any other."""


@inline
def _rank(slack: int, size: int) -> int:
    """Rank a child, the higher the better: the slack from bit 6 up, and 63 - size below it.

    Among equal slacks, few long tasks go first, since the short ones are of more use later.
    """
    most_size = (1 << _SIZE_BITS) - 1
    return (slack << _SIZE_BITS) + most_size - min(size, most_size)


@inline
def _grouped_rank(rank: int, worker_class: int, best_of_class: int) -> int:
    """Rank a child so that those of one worker class go in a row, and the best class goes first.

    Bits 24 to 39 hold the high bits of the class's best rank, bits 15 to 23 the class's number, and
    bits 0 to 14 the high bits of the child's own rank. What is cut off affects only the order.
    """
    group = min(best_of_class >> 16, 0xFFFF) << 9 | worker_class & 511
    return group << 15 | min(rank >> 17, 0x7FFF)


@inline
def _listed_rank(key: int) -> int:
    """Give the rank in a key of `keep`, which negates it so that the worst child tops the heap."""
    return -heap.priority_of(key, SLOT_BITS)


@inline
def first_end(
    settings: Settings, path: Path, loads: Loads, left: Ints, prices: Ints, slack: int
) -> int:
    """Start on a state's children, and give the end to list first, or NO_END if none can be kept.

    The prices and the slack are those of the state's tightest dual solution.
    """
    depth = path.status[DEPTH]
    listing = path.listing
    frame = path.frames[depth]
    frame[INCOMPLETE] = 1
    frame[SLACK] = slack
    for task in left:
        path.prices[depth + 1, task] = loads.worth[task] = prices[task]
    listing[_MOST] = min(settings.children, (len(path.children) - frame[BASE]) // 4 - 1)
    listing[_SLOT] = listing[_START] = frame[BASE]
    listing[_KEPT] = listing[_WANTED] = listing[_ENDS] = loads.status[TRUNCATED] = 0
    if listing[_MOST] < 1:
        return NO_END
    return int(path.frames[depth - 1, END]) if depth else FRONT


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
    """Keep the child in the next slot. If there are too many, drop the worst and set TRUNCATED."""
    listing = path.listing
    worst_first = path.ranking[path.frames[path.status[DEPTH], TOP] :]
    slot = listing[_SLOT]
    path.worker_classes[slot] = worker_class
    rank = _COMPLETE_RANK if is_last else _rank(slack, loads.status[SIZE])
    key = heap.make_key(-rank, slot, SLOT_BITS)
    if listing[_KEPT] < listing[_MOST]:
        heap.push(worst_first, listing[_KEPT], key)
        listing[_KEPT] += 1
        listing[_SLOT] = slot + 1
        return
    loads.status[TRUNCATED] = 1
    if key < worst_first[0]:
        listing[_SLOT] = heap.item_of(worst_first[0], SLOT_BITS)
        heap.replace_top(worst_first, listing[_KEPT], key)
    listing[_WANTED] = _listed_rank(worst_first[0]) >> _SIZE_BITS


@helper
def next_end(settings: Settings, path: Path, loads: Loads, end: int) -> int:
    """Take this end's children if they are the better list. Give the other end, if it is worth a look."""
    listing = path.listing
    frame = path.frames[path.status[DEPTH]]
    top = frame[TOP]
    kept = listing[_KEPT]
    is_whole = loads.status[TRUNCATED] == 0
    # Of two ends with too many children, the one whose worst is worse has fewer good ones.
    is_tighter = (
        frame[INCOMPLETE] and kept > 0 and path.ranking[top] > path.ranking[listing[_START]]
    )
    if listing[_ENDS] == 0 or is_whole or is_tighter:
        listing[_START] = top
        frame[TOP] = top + kept + 1
        frame[OPEN] = kept
        frame[END] = end
        frame[INCOMPLETE] = not is_whole
    listing[_ENDS] += 1
    if listing[_ENDS] == 2 or settings.front_only or (is_whole and kept <= 1):
        keys = path.ranking[listing[_START] : listing[_START] + frame[OPEN]]
        _put_in_order(path, keys, frame[BASE], settings.by_worker_class)
        return NO_END
    if is_whole:
        # The other end is of use only if it has fewer children.
        listing[_MOST] = kept - 1
    listing[_SLOT] = frame[TOP]
    listing[_KEPT] = listing[_WANTED] = loads.status[TRUNCATED] = 0
    return 1 - end


@inline
def _put_in_order(path: Path, keys: Ints, base: int, by_worker_class: bool) -> None:
    """Turn keys that have the worst child first into a heap at `base` that has the best first."""
    best = path.best_of_class
    for worker_class in range(len(best)):
        best[worker_class] = 0
    for key in keys:
        worker_class = path.worker_classes[heap.item_of(key, SLOT_BITS)]
        best[worker_class] = max(best[worker_class], _listed_rank(key))
    for child in range(len(keys)):
        slot = heap.item_of(keys[child], SLOT_BITS)
        rank = _listed_rank(keys[child])
        if by_worker_class:
            worker_class = path.worker_classes[slot]
            rank = _grouped_rank(rank, worker_class, best[worker_class])
        heap.push(path.ranking[base:], child, heap.make_key(rank, slot, SLOT_BITS))
