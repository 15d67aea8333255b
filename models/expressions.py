"""Linear expressions, with which users add their own constraints and objectives to a model.

An expression holds symbols, not a program's variables, so one model can be built for either back end.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from numbers import Rational, Real
from typing import Any, Literal, NamedTuple

from exactline.problems.errors import InputError, quoted

_SHORT_DENOMINATOR = 10**6
"""A float that is within rounding of a fraction with such a denominator, as 0.1 + 0.2 is, counts as that."""


class Symbol(NamedTuple):
    """One quantity of a model, by the user's names."""

    kind: Literal["one", "own", "does", "at", "cycle time", "variety", "makespan", "end"]
    name: str = ""
    """That of a task, a job or a user's own variable."""
    other: str | int = ""
    """A worker, a machine or a station."""
    period: int | None = None


ONE = Symbol("one")
"""Its coefficient is an expression's constant."""


class Expression:
    """A sum of variables, each with a coefficient. Compare two to get a `Constraint`."""

    __array_ufunc__ = None  # So that numpy's numbers leave the arithmetic to this class.

    def __init__(
        self,
        model: object,
        terms: Iterable[tuple[Symbol, Fraction]] = (),
        parts: tuple["Expression", ...] = (),
    ) -> None:
        self.model = model
        """The model that the symbols belong to."""
        # A sum only points to its parts, so that `sum` over n terms takes linear time.
        self._terms, self._parts = tuple(terms), parts

    def coefficients(self) -> dict[Symbol, Fraction]:
        merged: dict[Symbol, Fraction] = {}
        for symbol, coefficient in self._all_terms():
            merged[symbol] = merged.get(symbol, 0) + coefficient
        return {symbol: coefficient for symbol, coefficient in merged.items() if coefficient}

    def _all_terms(self) -> Iterator[tuple[Symbol, Fraction]]:
        waiting = [self]
        while waiting:
            expression = waiting.pop()
            yield from expression._terms
            waiting += reversed(expression._parts)

    def evaluate(self, value_of: Callable[[Symbol], Fraction]) -> Fraction:
        terms = (own * value_of(symbol) for symbol, own in self.coefficients().items())
        return sum(terms, Fraction(0))

    def __add__(self, other: Any) -> "Expression":
        if not isinstance(other, Expression):
            other = Expression(self.model, [(ONE, exact(other))])
        if other.model is not self.model:
            raise InputError("these expressions are from two models; each has variables of its own")
        return Expression(self.model, parts=(self, other))

    def __mul__(self, factor: Any) -> "Expression":
        factor = exact(factor)
        return Expression(
            self.model, ((symbol, own * factor) for symbol, own in self.coefficients().items())
        )

    __radd__, __rmul__ = __add__, __mul__

    def __truediv__(self, divisor: Any) -> "Expression":
        if not exact(divisor):
            raise InputError("an expression cannot be divided by 0")
        return self * (1 / exact(divisor))

    def __neg__(self) -> "Expression":
        return self * -1

    def __sub__(self, other: Any) -> "Expression":
        return self.__add__(-other if isinstance(other, Expression) else -exact(other))

    def __rsub__(self, other: Any) -> "Expression":
        return (-self).__add__(other)

    def __le__(self, other: Any) -> "Constraint":
        return Constraint(self - other, -math.inf, 0)

    def __ge__(self, other: Any) -> "Constraint":
        return Constraint(self - other, 0, math.inf)

    def __eq__(self, other: Any) -> "Constraint":  # type: ignore[override]
        return Constraint(self - other, 0, 0)

    def _refuse_comparison(self, other: Any) -> Any:
        raise InputError(
            "a constraint compares with <=, >= or ==; for whole numbers, x < 3 is x <= 2"
        )

    __lt__ = __gt__ = __ne__ = _refuse_comparison


@dataclass(frozen=True, eq=False)
class Constraint:
    """An expression between two limits, each of which is 0 or infinite."""

    expression: Expression
    low: float
    high: float

    def __bool__(self) -> bool:
        raise InputError(
            "a constraint has no truth value; add each comparison to the model by itself"
        )

    def may_raise(self, symbol: Symbol) -> bool:
        """Whether a higher value of a symbol could help to satisfy this constraint."""
        coefficient = self.expression.coefficients().get(symbol, 0)
        return (coefficient > 0 and self.low == 0) or (coefficient < 0 and self.high == 0)


def exact(number: Any) -> Fraction:
    """Give a number as the fraction that it was meant to be."""
    if isinstance(number, Expression):
        raise InputError(
            "expressions are linear, so two cannot be multiplied; add a variable for the product"
        )
    if isinstance(number, Rational):
        return Fraction(int(number.numerator), int(number.denominator))
    if not isinstance(number, Real | Decimal) or not math.isfinite(number):
        raise InputError(f"an expression takes finite numbers, and {quoted(number)} is not one")
    written = Fraction(str(number))
    short = written.limit_denominator(_SHORT_DENOMINATOR)
    return short if abs(short - written) <= abs(written) / 10**15 else written
