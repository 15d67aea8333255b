"""Linear expressions, with which users add their own constraints to a model."""

import math
from dataclasses import dataclass
from fractions import Fraction
from numbers import Real
from typing import Any

from exactline.models.program import Program
from exactline.problems.errors import InputError


@dataclass(frozen=True, eq=False)
class Expression:
    """A sum of variables, each with a factor. Compare two to get a `Constraint`."""

    terms: tuple[tuple[Fraction, int], ...]

    def __add__(self, other: Any) -> "Expression":
        # Variable 0 is always 1, and so carries the constant.
        added = other.terms if isinstance(other, Expression) else ((_exact(other), 0),)
        return Expression(self.terms + added)

    def __mul__(self, factor: Any) -> "Expression":
        return Expression(tuple((own * _exact(factor), item) for own, item in self.terms))

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> "Expression":
        return self * -1

    def __sub__(self, other: Any) -> "Expression":
        return self.__add__(-other)

    def __rsub__(self, other: Any) -> "Expression":
        return (-self).__add__(other)

    def __le__(self, other: Any) -> "Constraint":
        return Constraint(self - other, -math.inf, 0)

    def __ge__(self, other: Any) -> "Constraint":
        return Constraint(self - other, 0, math.inf)

    def __eq__(self, other: Any) -> "Constraint":  # type: ignore[override]
        return Constraint(self - other, 0, 0)


@dataclass(frozen=True, eq=False)
class Constraint:
    expression: Expression
    low: float
    high: float

    def __bool__(self) -> bool:
        raise InputError(
            "a constraint has no truth value; add each comparison to the model by itself"
        )

    def add_to(self, program: Program) -> None:
        """Scale the factors to whole numbers, which leaves the limits of 0 as they are."""
        scale = math.lcm(*(factor.denominator for factor, _ in self.expression.terms))
        terms = [(int(factor * scale), item) for factor, item in self.expression.terms]
        program.row("user", terms, self.low, self.high)


def _exact(number: Any) -> Fraction:
    if not isinstance(number, Real) or not math.isfinite(number):
        raise InputError("expressions are linear: multiply them by finite numbers only")
    return Fraction(str(number))
