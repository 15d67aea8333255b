"""What a `Model` needs of the problem that it is about."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from exactline.models.backends.session import Backend
from exactline.models.expressions import Symbol
from exactline.models.program import Scale, Values
from exactline.problems.errors import InputError, quoted
from exactline.problems.result import Result
from exactline.runtime.budget import Budget
from exactline.runtime.context import Context
from exactline.runtime.scheduler import Steps
from exactline.solvers.steps.exactly import solve_exactly
from exactline.solvers.steps.job import Job

ScaledTerms = list[tuple[Fraction, int]]
"""Pairs of a coefficient, in the user's unit, and a variable or literal."""


@dataclass(frozen=True)
class Build:
    """A fresh formulation, with the job whose context it was built for."""

    job: Job[Any]
    formulation: Any
    scale: Scale
    """How the formulation's own objective reads to the user."""


class Subject(ABC):
    """One of the five problems. It builds a formulation afresh for each solve, and reads its symbols."""

    noun: str
    """What an error calls it."""
    method = "model"
    """What its results give as their method."""
    question: str
    remarks: tuple[str, ...] = ()
    """What an exported file must say about how its model was built."""
    symbols: tuple[str, ...]
    """The kinds of symbol that it has."""

    def require(self, symbol: Symbol) -> None:
        """Refuse a symbol that this problem does not have, or whose names are not its own."""
        if symbol.kind not in self.symbols:
            have = ", ".join(self.symbols).replace("cycle time", "cycle_time")
            raise InputError(
                f"the model of {self.noun} has no {symbol.kind.replace(' ', '_')}; it has {have}"
            )

    @abstractmethod
    def build(self, budget: Budget, backend: Backend, used: Sequence[Symbol]) -> Build:
        """Build the formulation, ready for constraints on the `used` symbols."""

    @abstractmethod
    def terms(self, build: Build, symbol: Symbol) -> ScaledTerms:
        """Give a symbol in the formulation's variables. This may add some."""

    @abstractmethod
    def value(self, plan: Any, symbol: Symbol) -> Fraction:
        """Work a symbol out from a checked plan, by its names."""

    @abstractmethod
    def measured(self, build: Build, solution: Any) -> Any:
        """Turn a decoded solution into an incumbent for the job, or give None if it is not valid."""

    @abstractmethod
    def offer(self, build: Build, incumbent: Any) -> None:
        """Offer what `measured` gave to the job's context, under the problem's own objective."""

    @abstractmethod
    def answered(self, result: Result[Any], question: str, started: float) -> Result[Any]:
        """Complete a result with what was asked, and with the time since `started`."""

    def cut_off(self, build: Build, solution: Any, context: Context[Any, Any]) -> None:
        """Rule out a solution that fails the exact check. A formulation that cannot do so ends the run."""
        if hasattr(build.formulation, "cut_off"):
            build.formulation.cut_off(solution)
        else:
            context.stop()

    def search(self, build: Build, accept: Callable[[Values], bool], backend: Backend) -> Steps:
        """Solve for the problem's own objective."""
        return self.search_on(build.job.context, build, accept, backend)

    def search_on(
        self,
        context: Context[Any, int],
        build: Build,
        accept: Callable[[Values], bool],
        backend: Backend,
    ) -> Steps:
        """Solve for a whole-numbered objective, and again after cutting off what is not accepted."""
        return solve_exactly(
            context, _Undecoded(self, build, context), accept, backend, True, math.inf, None
        )


class _Undecoded:
    """Shows `solve_exactly` a formulation whose solutions stay raw values, which a user's variables need."""

    def __init__(self, subject: Subject, build: Build, context: Context[Any, Any]) -> None:
        self.subject, self.build, self.context, self.program = (
            subject,
            build,
            context,
            build.formulation.program,
        )

    def decode(self, values: Values) -> Values:
        return values

    def cut_off(self, values: Values, /) -> None:
        self.subject.cut_off(self.build, self.build.formulation.decode(values), self.context)


def require_name(names: Sequence[str], name: object, kind: str) -> None:
    if name not in names:
        raise InputError(f"the model has no {kind} {quoted(name)}")
