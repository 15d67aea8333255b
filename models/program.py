"""A minimisation over integers, written once for both back ends.

A variable is its number. A literal is a 0-1 variable `v`, or `~v` for its negation. Clauses and
conditional rows stay as they are here, so that each back end can give them its own best form.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

from exactline.problems.errors import InputError

Terms = Sequence[tuple[int, int]]
"""Pairs of a coefficient and a variable or literal."""

Values = Sequence[float]

MAX_SIZE = 1_500_000
"""The most constraints that a model may be expected to have. Solving it then takes up to about 2 GB."""

_POLL = 4096


class Row(NamedTuple):
    terms: Terms
    low: float
    high: float
    only_if: int | None
    name: str


class Interval(NamedTuple):
    """From `start` for `length` to `end` + `offset`, if the literal `present` holds."""

    start: int
    length: int
    end: int
    offset: int
    present: int


class Scale(NamedTuple):
    """How a program's objective reads to the user: as `factor` × its value + `constant`.

    With a negative factor, the user's objective is maximised.
    """

    factor: Fraction
    constant: Fraction = Fraction(0)

    def of(self, value: float | Fraction) -> Fraction:
        return self.factor * Fraction(value) + self.constant


class StoppedError(Exception):
    """The run ended while its model was being built."""


class Program:
    """Variables, constraints and an objective. Each name is what an exported file calls the column or row."""

    def __init__(self, stopped: Callable[[], bool] = lambda: False) -> None:
        self.names: list[str] = []
        self.lows: list[int] = []
        self.highs: list[int] = []
        self.relaxed: set[int] = set()
        """Variables that a linear solver may treat as continuous."""
        self.clauses: list[Sequence[int]] = []
        self.clause_names: list[str] = []
        self.rows: list[Row] = []
        self.cuts: list[Row] = []
        """Rows that the rest implies. They tighten the LP, and CP-SAT goes without."""
        self.circuits: list[Sequence[tuple[int, int, int]]] = []
        """Arcs with their literals, of which the true ones form one cycle. For CP-SAT only."""
        self.resources: list[tuple[Sequence[Interval], int]] = []
        """Intervals, of which at most so many overlap. For CP-SAT only."""
        self.squares: list[tuple[int, int]] = []
        """Variables, each with one that is its square. For CP-SAT only."""
        self.objective: Terms = ()
        self.approximations: list[str] = []
        """Where the program admits slightly more than the problem does, in sentences for an export."""
        self.hint: dict[int, int] = {}
        self.lp_level = 0
        """What CP-SAT puts into its LP: 0 for nothing, 1 for plain rows, 2 for conditional ones too."""
        self.stopped = stopped
        self.sketch = False
        """Whether only a quick LP is wanted, so that large families of weak rows may be left out."""
        self.true = self.variable("one", 1, 1)
        self.false = ~self.true

    def variable(self, name: str, low: int = 0, high: int = 1, *, relaxed: bool = False) -> int:
        """Add a variable. An empty range makes the program infeasible."""
        if low > high:
            self.clause(f"empty_range_{name}", [])
        self.names.append(name)
        self.lows.append(int(low))
        self.highs.append(int(max(low, high)))
        if relaxed:
            self.relaxed.add(len(self.names) - 1)
        return len(self.names) - 1

    def clause(self, name: str, literals: Sequence[int]) -> None:
        """At least one of the literals is true."""
        if self.true not in literals:
            self.clauses.append(literals or [self.false])
            self.clause_names.append(name)
            self._poll(len(self.clauses))

    def row(
        self,
        name: str,
        terms: Terms,
        low: float = -math.inf,
        high: float = math.inf,
        *,
        only_if: int | None = None,
    ) -> None:
        """The terms add up to within the limits, always or only if a literal is true."""
        if only_if != self.false:
            self.rows.append(Row(terms, low, high, None if only_if == self.true else only_if, name))
            self._poll(len(self.rows))

    def cut(self, name: str, terms: Terms, low: float = -math.inf, high: float = math.inf) -> None:
        self.cuts.append(Row(terms, low, high, None, name))

    def count(self, name: str, literals: Iterable[int], low: float, high: float) -> None:
        """So many of the literals are true."""
        self.row(name, [(1, literal) for literal in literals if literal != self.false], low, high)

    def at_most(self, name: str, terms: Terms, cap: int) -> None:
        """The weights of the true literals add up to at most the cap."""
        weights = [weight for weight, _ in terms]
        if weights == [1, 1] and cap == 1:
            self.clause(name, [~literal for _, literal in terms])
        elif sum(weights) > cap:
            self.row(name, terms, high=cap)

    def any_of(self, name: str, literals: Iterable[int]) -> int:
        """Give a literal that is true if any of these is. Otherwise it is free."""
        result = self.variable(name)
        for literal in literals:
            self.clause(name, [~literal, result])
        return result

    def sum_of(self, name: str, literals: Sequence[int]) -> int:
        """Give a literal that equals the sum of these, of which at most one can be true."""
        result = self.variable(name)
        self.row(name, [(1, result), *((-1, literal) for literal in literals)], 0, 0)
        return result

    def disjunction(self, name: str, literals: Sequence[int]) -> int:
        """Give a literal that is true exactly if any of these is."""
        result = self.any_of(name, literals)
        self.clause(name, [~result, *literals])
        return result

    def approximates(self, sentence: str) -> None:
        if sentence not in self.approximations:
            self.approximations.append(sentence)

    def suggest(self, literal: int, value: int | bool) -> None:
        """Add to the warm start."""
        self.hint[max(literal, ~literal)] = int(value) if literal >= 0 else 1 - int(value)

    def span(self, terms: Terms) -> tuple[int, int]:
        """Give the least and the most that the terms can add up to."""
        least = most = 0
        for coefficient, item in terms:
            low, high = (
                (self.lows[item], self.highs[item])
                if item >= 0
                else (1 - self.highs[~item], 1 - self.lows[~item])
            )
            least += coefficient * (low if coefficient > 0 else high)
            most += coefficient * (high if coefficient > 0 else low)
        return least, most

    def _poll(self, count: int) -> None:
        if count % _POLL == 0 and self.stopped():
            raise StoppedError


def holds(values: Values, literal: int) -> bool:
    return values[literal] > 0.5 if literal >= 0 else values[~literal] < 0.5


def require_model_size(constraints: int) -> None:
    """Refuse a model before it is built, given about how large it would be."""
    if constraints > MAX_SIZE:
        raise InputError(
            f"the model would have about {constraints:,} constraints, and the limit is "
            f"{MAX_SIZE:,}; exactline solve with --method=auto needs no model"
        )
