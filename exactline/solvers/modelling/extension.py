"""What a user has added to a model, and writing that into a freshly built formulation."""

import math
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from exactline.models.backends.session import Backend
from exactline.models.expressions import ONE, Constraint, Expression, Symbol
from exactline.models.program import Program, Scale, Terms, Values
from exactline.problems.errors import InputError, counted
from exactline.runtime.budget import Budget
from exactline.solvers.modelling.subject import ScaledTerms, Subject

_WIDEST = {"cpsat": 2**53, "highs": 10**7}
"""The widest row that each back end holds exactly: its range for CP-SAT, and a coefficient for HiGHS."""
_STEPS_PER_TICK = 10**4
"""An objective with a continuous cycle time is rounded up to whole steps of this size."""
_UPPER_LIMITS = ("cycle time", "makespan")
"""These variables are only at least what a plan has. Nothing but the objective presses them down."""


@dataclass
class Extension:
    """A user's variables, constraints and objective."""

    variables: dict[str, tuple[int, int]] = field(default_factory=dict)
    constraints: list[Constraint] = field(default_factory=list)
    objective: Expression | None = None
    maximises: bool = False

    def __bool__(self) -> bool:
        return bool(self.variables or self.constraints or self.objective is not None)

    def symbols(self) -> list[Symbol]:
        expressions = [own.expression for own in self.constraints]
        if self.objective is not None:
            expressions.append(self.objective)
        return list(dict.fromkeys(symbol for own in expressions for symbol in own.coefficients()))

    def floating(self) -> set[Symbol]:
        """List the upper limits that a solution may need above the plan's own value."""
        in_objective = self.objective.coefficients() if self.objective is not None else {}
        return {
            symbol
            for symbol in self.symbols()
            if symbol.kind in _UPPER_LIMITS
            and (symbol in in_objective or any(own.may_raise(symbol) for own in self.constraints))
        }

    def question(self, subject: Subject) -> str:
        """Say what is solved, given the subject's own question."""
        question = subject.question.removesuffix(".")
        if self.objective is not None:
            aim = f"The {'greatest' if self.maximises else 'least'} value of your own objective"
            question = (
                f"{aim}, among the plans that are allowed for: {question[0].lower()}{question[1:]}"
            )
        if self.constraints:
            question += f", under {counted(len(self.constraints), 'added constraint')}"
        return question + "."


class Extended:
    """A subject's formulation for one back end, with an extension written into it."""

    def __init__(
        self, subject: Subject, extension: Extension, budget: Budget, backend: Backend
    ) -> None:
        self.subject, self.backend = subject, backend
        self.constraints, self.floating = list(extension.constraints), extension.floating()
        self.build = subject.build(budget, backend, extension.symbols())
        self.program: Program = self.build.formulation.program
        self.scale = self.build.scale
        self._terms: dict[Symbol, ScaledTerms] = {ONE: [(Fraction(1), self.program.true)]}
        for name, (low, high) in extension.variables.items():
            self._terms[Symbol("own", name)] = [
                (Fraction(1), self.program.variable(name, low, high))
            ]
        for number, constraint in enumerate(self.constraints, 1):
            terms, _ = self._whole(constraint.expression, f"added constraint {number}")
            self.program.row(f"user_{number}", terms, constraint.low, constraint.high)
        self.has_own_objective = extension.objective is not None
        """Whether the objective is an expression's value, and not what the checker makes of the plan."""
        if extension.objective is not None:
            sign = -1 if extension.maximises else 1
            terms, multiplier = self._whole(sign * extension.objective, "the objective")
            self.program.objective, self.scale = terms, Scale(Fraction(sign) / multiplier)
            self.program.lp_level = max(self.program.lp_level, 1)
        else:
            # A constraint that raises the cycle time above the plan's also raises the objective.
            raised = {variable for symbol in self.floating for _, variable in self._terms[symbol]}
            self.has_own_objective = any(
                variable in raised for _, variable in self.program.objective
            )

    def _whole(self, expression: Expression, place: str) -> tuple[Terms, Fraction]:
        """Give an expression's terms with whole coefficients, and what they were multiplied by for that."""
        merged: dict[int, Fraction] = {}
        for symbol, coefficient in expression.coefficients().items():
            if symbol not in self._terms:
                self._terms[symbol] = self.subject.terms(self.build, symbol)
            for own, literal in self._terms[symbol]:
                merged[literal] = merged.get(literal, 0) + own * coefficient
        denominator = math.lcm(*(own.denominator for own in merged.values()))
        divisor = math.gcd(*(int(own * denominator) for own in merged.values())) or 1
        multiplier = Fraction(denominator, divisor)
        terms = [(int(own * multiplier), literal) for literal, own in merged.items()]
        widest = max(map(abs, self.program.span(terms)))
        if self.backend == "highs":
            widest = max((abs(own) for own, _ in terms), default=0)
        if widest > _WIDEST[self.backend]:
            name = "HiGHS" if self.backend == "highs" else "CP-SAT"
            other = ', or use backend="cpsat"' if self.backend == "highs" else ""
            raise InputError(
                f"{place} has coefficients that {name} cannot hold: as whole numbers they reach "
                f"10^{len(str(widest)) - 1}; round them to fewer digits or scale them down{other}"
            )
        return terms, multiplier

    def count_objective_from_zero(self) -> int:
        """Make the objective a whole number from 0, as a context needs it, and give its highest value."""
        program, (factor, constant) = self.program, self.scale
        terms = list(program.objective)
        if self.backend == "highs" and any(variable in program.relaxed for _, variable in terms):
            terms, factor = (
                [(own * _STEPS_PER_TICK, v) for own, v in terms],
                factor / _STEPS_PER_TICK,
            )
            steps = program.variable("objective_steps", *program.span(terms))
            program.row("objective_steps", [*terms, (-1, steps)], high=1e-3)
            terms = [(1, steps)]
        least, most = program.span(terms)
        program.objective = [*terms, (-least, program.true)]
        self.scale = Scale(factor, constant + factor * least)
        return most - least

    def total(self, terms: ScaledTerms | Terms, values: Values) -> Fraction:
        """Add up terms in a solution. Only a continuous variable of HiGHS is not rounded."""
        total = Fraction(0)
        for coefficient, literal in terms:
            variable = max(literal, ~literal)
            is_continuous = self.backend == "highs" and variable in self.program.relaxed
            value = (
                Fraction(values[variable]) if is_continuous else Fraction(round(values[variable]))
            )
            total += coefficient * (value if literal >= 0 else 1 - value)
        return total

    def value(self, symbol: Symbol, plan: Any, values: Values) -> Fraction:
        """Give a symbol's value in a solution. Where it can, that comes from the checked plan."""
        if symbol.kind in ("one", "own"):
            if symbol not in self._terms:
                raise InputError(
                    f"the variable {symbol.name!r} is newer than the last solution; solve again"
                )
            return self.total(self._terms[symbol], values)
        in_plan = self.subject.value(plan, symbol)
        if symbol not in self.floating:
            return in_plan
        limit = self.total(self._terms[symbol], values)
        return limit if limit > in_plan * (1 + Fraction(1, 10**6)) else in_plan

    def satisfies(self, plan: Any, values: Values) -> bool:
        """Hold a plan to the user's constraints, within the digits that its cycle time is printed to."""
        for constraint in self.constraints:
            coefficients = constraint.expression.coefficients()
            terms = [own * self.value(symbol, plan, values) for symbol, own in coefficients.items()]
            is_inexact = any(symbol in self.floating for symbol in coefficients)
            margin = sum(map(abs, terms)) / (10**5 if is_inexact else 10**14)
            if not constraint.low - margin <= sum(terms) <= constraint.high + margin:
                return False
        return True
