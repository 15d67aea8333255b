"""Where the workers stand: a linear order of them, as literals."""

import itertools
from collections.abc import Sequence

import numpy as np

from exactline.models.program import Program, Terms, Values, holds
from exactline.problems.arrays import Ints


class Seating:
    """The order of some workers. With `standing` it is given, and there are no variables."""

    def __init__(
        self, program: Program, names: Sequence[str], standing: Sequence[int] | None = None
    ) -> None:
        self.program, self.names = program, names
        self.seats: list[int] | None = None if standing is None else np.argsort(standing).tolist()
        self._ahead: dict[tuple[int, int], int] = {}
        self._stands: dict[tuple[int, int], int] = {}
        if standing is not None:
            return
        for first, second in itertools.combinations(range(len(names)), 2):
            literal = program.variable(f"worker_{names[first]}_ahead_of_{names[second]}")
            self._ahead[first, second], self._ahead[second, first] = literal, ~literal
        for a, b, c in itertools.permutations(range(len(names)), 3):
            if a < min(b, c):
                program.clause(
                    "transitive", [~self.ahead(a, c), self.ahead(a, b), self.ahead(b, c)]
                )

    def ahead(self, first: int, second: int) -> int:
        """Give the literal for: the first worker's station comes before the second's."""
        if first == second:
            return self.program.false
        if self.seats is None:
            return self._ahead[first, second]
        return self.program.true if self.seats[first] < self.seats[second] else self.program.false

    def seat(self, worker: int) -> Terms:
        """Give the terms that add up to a worker's station, counted from 0."""
        if self.seats is not None:
            return [(self.seats[worker], self.program.true)]
        return [
            (1, self.ahead(other, worker)) for other in range(len(self.names)) if other != worker
        ]

    def stands(self, worker: int, station: int) -> int:
        """Give the literal for: this worker is at this station."""
        program, stations = self.program, range(len(self.names))
        if self.seats is not None or station not in stations:
            return program.true if self.seats and self.seats[worker] == station else program.false
        if (worker, station) not in self._stands:
            own = [program.variable(f"worker_{self.names[worker]}_at_{s + 1}") for s in stations]
            program.count("place", own, 1, 1)
            program.row("seat", [*self.seat(worker), *((-s, own[s]) for s in stations)], 0, 0)
            self._stands |= {(worker, s): own[s] for s in stations}
        return self._stands[worker, station]

    def decode(self, values: Values) -> Ints:
        """Give each worker's station."""
        if self.seats is not None:
            return np.array(self.seats)
        seats = np.zeros(len(self.names), np.int64)
        for (_, second), ahead in self._ahead.items():
            seats[second] += holds(values, ahead)
        return seats

    def suggest(self, seats: Ints) -> None:
        for (first, second), ahead in self._ahead.items():
            self.program.suggest(ahead, seats[first] < seats[second])
