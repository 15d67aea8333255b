"""A binary heap of integers in a given array, largest first."""

from exactline.problems.arrays import Ints
from exactline.runtime.kernels import inline


@inline
def make_key(priority: int, item: int, item_bits: int) -> int:
    """Pack an item into the low `item_bits` bits of a key, and its signed priority above them.

    Keys then compare by priority, and by item among equals.
    """
    return priority << item_bits | item


@inline
def priority_of(key: int, item_bits: int) -> int:
    """Give the priority that `make_key` packed into a key."""
    return key >> item_bits


@inline
def item_of(key: int, item_bits: int) -> int:
    """Give the item that `make_key` packed into a key."""
    return key & ((1 << item_bits) - 1)


@inline
def push(heap: Ints, size: int, key: int) -> None:
    """Add a key to a heap of `size` keys."""
    hole = size
    while hole > 0 and heap[(hole - 1) >> 1] < key:
        heap[hole] = heap[(hole - 1) >> 1]
        hole = (hole - 1) >> 1
    heap[hole] = key


@inline
def replace_top(heap: Ints, size: int, key: int) -> None:
    """Drop the largest of `size` keys and add another."""
    hole = 0
    while 2 * hole + 1 < size:
        child = 2 * hole + 1
        if child + 1 < size and heap[child + 1] > heap[child]:
            child += 1
        if heap[child] <= key:
            break
        heap[hole] = heap[child]
        hole = child
    heap[hole] = key


@inline
def pop(heap: Ints, size: int) -> int:
    """Remove and return the largest of `size` keys."""
    top: int = heap[0]
    replace_top(heap, size - 1, heap[size - 1])
    return top
