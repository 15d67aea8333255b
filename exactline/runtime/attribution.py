"""Which subsolver a thread is working for, so that each incumbent and bound is credited to it."""

import threading
from collections.abc import Generator, Iterator
from contextlib import contextmanager
from typing import TypeVar

Found = TypeVar("Found")


class _Running(threading.local):
    subsolver = "start"
    """Outside any subsolver, a solution is one that the run was given to start from."""
    successes = 0
    """How often this thread has improved an incumbent or a bound."""


running = _Running()


@contextmanager
def credited_to(subsolver: str) -> Iterator[None]:
    """Credit what this thread finds within the block. It must not span a `yield`: see `labelled`."""
    before = running.subsolver
    running.subsolver = subsolver
    try:
        yield
    finally:
        running.subsolver = before


def labelled(subsolver: str, steps: Generator[int, None, Found]) -> Generator[int, None, Found]:
    """Credit one part of a search to another name, on whichever threads it is resumed."""
    while True:
        with credited_to(subsolver):
            try:
                work = next(steps)
            except StopIteration as end:
                found: Found = end.value
                return found
        yield work
