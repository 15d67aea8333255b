"""A built model in the user's hands: to extend, to relax, to solve and to export."""

import math
import os
import time
from collections.abc import Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from numbers import Integral
from pathlib import Path
from typing import Any, get_args

from exactline.models.backends.session import Backend, session_for
from exactline.models.expressions import ONE, Constraint, Expression, Symbol, exact
from exactline.models.program import Values
from exactline.problems.errors import InputError, quoted
from exactline.problems.keywords import checked_keywords
from exactline.problems.messages import Message
from exactline.problems.result import Result
from exactline.problems.search_settings import SearchSettings
from exactline.problems.times import Number, as_number
from exactline.runtime import clock
from exactline.runtime.budget import Budget, make_budget
from exactline.runtime.scheduler import run_alone
from exactline.solvers.modelling.extension import Extended, Extension
from exactline.solvers.modelling.solving import solve_model
from exactline.solvers.modelling.subject import Subject
from exactline.solvers.steps.job import Callback
from exactline.solvers.steps.model_file import save_model

_LARGEST = 2**40
"""The limit on a variable's range, which leaves room for coefficients in a back end's 64 bits."""


class _AssignmentError(InputError, AttributeError):
    """It is bad input, and also what Python raises for an attribute that cannot be set."""


class Model:
    """The integer model of a line, of crews, of a rotation, of a pool or of a flow shop.

    Make one with `build_model`. It holds the problem and nothing that a heuristic has found, so it
    stays right whatever is added to it. Its quantities are linear expressions, which can be added,
    multiplied by numbers, and compared with `<=`, `>=` and `==`.
    """

    def __init__(self, subject: Subject, is_tightened: bool = False) -> None:
        self._subject, self._extension, self._is_tightened = subject, Extension(), is_tightened
        self._last: tuple[Extended, Any, Values] | None = None
        self._built("cpsat")  # A model that is too large, or cannot be, is refused here.

    def __setattr__(self, name: str, value: object) -> None:
        if not name.startswith("_"):
            raise _AssignmentError(
                f"a model's {name} cannot be assigned; use its methods minimize, maximize and add"
            )
        super().__setattr__(name, value)

    @property
    def cycle_time(self) -> Expression:
        """An upper limit on every load, in the line's own unit. For a rotation, the mean over the periods."""
        return self._symbol(Symbol("cycle time"))

    def cycle_time_in(self, period: int) -> Expression:
        """An upper limit on every load in one period of a rotation, counted from 1."""
        return self._symbol(Symbol("cycle time", period=_whole(period, "period")))

    @property
    def variety(self) -> Expression:
        """A rotation's number of distinct pairs of a worker and a task."""
        return self._symbol(Symbol("variety"))

    @property
    def makespan(self) -> Expression:
        """An upper limit on the end of every job of a flow shop."""
        return self._symbol(Symbol("makespan"))

    def does(self, task: object, worker: object, period: int | None = None) -> Expression:
        """1 if this worker does this task, or a share of it, and otherwise 0.

        In a rotation, that is in one `period`, counted from 1, or without one in any period. In a flow
        shop, it takes a job and a machine, as "machine" or as "stage/machine".
        """
        period = None if period is None else _whole(period, "period")
        return self._symbol(Symbol("does", str(task), str(worker), period))

    def at(self, task: object, station: int) -> Expression:
        """1 if this task is at this station, counted from 1. The order model does not have it."""
        return self._symbol(Symbol("at", str(task), _whole(station, "station")))

    def end(self, job: object) -> Expression:
        """The time at which a job of a flow shop has ended its last operation."""
        return self._symbol(Symbol("end", str(job)))

    def variable(self, name: str, low: int = 0, high: int = 1) -> Expression:
        """Add an integer variable with this range. By default it is 0 or 1."""
        self._require_open()
        name, low, high = str(name), _whole(low, "low"), _whole(high, "high")
        if name in self._extension.variables:
            raise InputError(f"the model already has a variable {quoted(name)}")
        if not -_LARGEST <= low <= high <= _LARGEST:
            raise InputError(
                f"variable {quoted(name)} runs from {low} to {high}; give low <= high, within ±2^40"
            )
        self._extension.variables[name] = low, high
        return Expression(self, [(Symbol("own", name), Fraction(1))])

    def add(self, constraint: Constraint) -> None:
        """Add a comparison, such as `model.does("cut", "Ana") + model.does("pack", "Ana") <= 1`."""
        if not isinstance(constraint, Constraint):
            raise InputError(
                "add takes a comparison of this model's expressions, such as does(...) <= 0"
            )
        self._require_open()
        _require_holdable(self._own(constraint.expression))
        self._extension.constraints.append(constraint)

    def minimize(self, expression: Expression) -> None:
        """Replace the objective. The problem's limits, such as a takt, stay as constraints."""
        self._set_objective(expression, maximises=False)

    def maximize(self, expression: Expression) -> None:
        """Replace the objective by one to maximise. A result's `bound` is then an upper one."""
        self._set_objective(expression, maximises=True)

    @checked_keywords
    def solve(
        self,
        *,
        backend: str = "cpsat",
        time_limit: float = 30,
        threads: int | None = None,
        seed: int = 0,
        on_progress: Callback | None = None,
        log: bool = False,
        solver_log: bool = False,
        solver_option: Mapping[str, object] | Iterable[str] | None = None,
    ) -> Result[Any]:
        """Solve the model as it stands. The plan passes the checker. The arguments are those of `solve`."""
        started, subject = time.perf_counter(), self._subject
        search = SearchSettings(
            time_limit, threads, seed, log=log, solver_log=solver_log, solver_option=solver_option
        )
        model, question = (
            self._built(backend, make_budget(search)),
            self._extension.question(subject),
        )

        def answered(result: Result[Any]) -> Result[Any]:
            if result.status == "infeasible" and self._extension.constraints:
                reason = (
                    "no plan keeps to the problem and the added constraints; try with fewer of them"
                )
                result = replace(result, reason=reason)
            elif result.status == "unknown":
                result = replace(
                    result,
                    reason=Message(
                        "no plan was found; raise --time-limit, or try the other --backend"
                    ),
                )
            return subject.answered(result, question, started)

        result, values = solve_model(
            model, search, on_progress and (lambda own: on_progress(answered(own)))
        )
        self._last = (model, result.plan, values) if values is not None else None
        return answered(result)

    def value(self, expression: Expression) -> Number:
        """Give an expression's value in the last solution."""
        if self._last is None:
            raise InputError("the model has no solution to take a value from; solve it first")
        model, plan, values = self._last
        return as_number(
            self._own(expression).evaluate(lambda symbol: model.value(symbol, plan, values))
        )

    @checked_keywords
    def relax(self, *, time_limit: float = 300) -> float | None:
        """Give the value of the LP relaxation, from HiGHS. None means that even the LP has no solution."""
        model = self._built("highs", make_budget(SearchSettings(time_limit, threads=1)))
        context = model.build.job.context
        session = session_for(context)
        session.relax = True
        run_alone(context, lambda: session.solve(model.program, "highs"))
        if context.interrupted:
            raise KeyboardInterrupt
        if session.objective is not None:
            return float(f"{float(model.scale.of(session.objective)):.12g}")
        if session.bound == math.inf:
            return None
        raise InputError("HiGHS has not solved the LP relaxation; raise --time-limit")

    def export(self, path: str | os.PathLike[str]) -> None:
        """Write the model as .mps or .lp. Its objective is in the problem's own unit."""
        model = self._built("highs")
        remarks = [f"Exactline: {self._extension.question(self._subject)}", *self._subject.remarks]
        save_model(Path(path), model.program, model.scale, remarks)

    def to_cpsat(self) -> Any:
        """Give a new `CpModel` of OR-Tools, with names, and with the objective in the problem's own unit."""
        model = self._built("cpsat")
        return clock.load("exactline.models.backends.cpsat").for_the_user(
            model.program, model.scale
        )

    def to_highs(self) -> Any:
        """Give a new `highspy.Highs` that holds the model, as `export` would write it."""
        model = self._built("highs")
        highs = clock.load("exactline.models.backends.highs").emit(
            model.program, scale=model.scale
        )[0]
        highs.setOptionValue("mip_rel_gap", 0.0)
        return highs

    def _built(self, backend: str, budget: Budget | None = None) -> Extended:
        if backend not in get_args(Backend):
            raise InputError(f"--backend is {quoted(backend)}; give cpsat or highs")
        return Extended(
            self._subject,
            self._extension,
            budget or Budget(),
            "cpsat" if backend == "cpsat" else "highs",
        )

    def _symbol(self, symbol: Symbol) -> Expression:
        self._subject.require(symbol)
        return Expression(self, [(symbol, Fraction(1))])

    def _own(self, expression: Any) -> Expression:
        """Take one of this model's expressions, or a number."""
        if isinstance(expression, Constraint):
            raise InputError(
                "this is a comparison, where an expression is needed; add takes comparisons"
            )
        if not isinstance(expression, Expression):
            return Expression(self, [(ONE, exact(expression))])
        if expression.model is not self:
            raise InputError(
                "this expression is from another model; each model has variables of its own"
            )
        return expression

    def _set_objective(self, expression: Expression, maximises: bool) -> None:
        self._require_open()
        _require_holdable(objective := self._own(expression))
        self._extension.objective, self._extension.maximises = objective, maximises

    def _require_open(self) -> None:
        if self._is_tightened:
            raise InputError(
                "a tightened model lacks plans that your additions may need; build it without tighten"
            )


def _whole(value: object, name: str) -> int:
    is_whole = isinstance(value, Integral) or (isinstance(value, float) and value.is_integer())
    if not is_whole or isinstance(value, bool):
        raise InputError(f"{name} is {quoted(value)}; give a whole number")
    return int(value)  # type: ignore[call-overload,no-any-return]


def _require_holdable(expression: Expression) -> None:
    """Refuse at once the coefficients that neither back end could hold as whole numbers."""
    coefficients = expression.coefficients().values()
    denominator = math.lcm(*(own.denominator for own in coefficients))
    whole = [abs(int(own * denominator)) for own in coefficients]
    if whole and max(whole) > 2**53 * math.gcd(*whole):
        raise InputError(
            "this expression has a coefficient that no back end can hold: as whole numbers, they differ by "
            "more than 15 digits; round them, or scale them down"
        )
