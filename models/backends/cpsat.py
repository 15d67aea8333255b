"""CP-SAT, on which clauses and conditional rows stay native."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from ortools.sat.python import cp_model

from exactline.models.backends.session import WORK_PER_SECOND, Session, refusal
from exactline.models.names import readable
from exactline.models.program import Interval, Program, Row, Scale, StoppedError, Terms
from exactline.problems.errors import InputError, quoted
from exactline.problems.messages import Message

_EXACT_FLOATS = 2**53
_UNSOUND_OPTIONS = ("fix_variables_to_their_hinted_value", "catch_sigint_signal")


def run(program: Program, session: Session) -> None:
    model, solver = emit(program), cp_model.CpSolver()
    settings = solver.parameters
    settings.max_time_in_seconds, settings.random_seed = session.seconds, session.seed
    settings.max_deterministic_time = session.work / WORK_PER_SECOND
    settings.num_workers = session.threads
    settings.catch_sigint_signal = False
    settings.linearization_level = program.lp_level
    if 1 < session.threads < 8:
        # With few threads, the default mix spends most of them on LPs and on neighbourhoods.
        names = ["no_lp", ("quick_restart_no_lp", "default_lp", "max_lp")[program.lp_level]]
        settings.subsolvers.extend(names)
        settings.num_full_subsolvers = 2

    if session.settings.log:
        settings.log_search_progress, settings.log_to_stdout = True, False
        solver.log_callback = session.log
    _set_options(settings, session.settings.options)
    session.settings.note_size(len(model.proto.variables), len(model.proto.constraints))

    def proved(bound: float) -> None:
        if abs(bound) < _EXACT_FLOATS:
            session.proved(round(bound))

    class Listener(cp_model.CpSolverSolutionCallback):  # type: ignore[misc]
        def on_solution_callback(self) -> None:
            session.found(list(self.response_proto.solution))

    solver.best_bound_callback, session.interrupt = proved, solver.stop_search
    status = solver.solve(model, Listener())
    session.settings.nodes += solver.num_branches
    if status == cp_model.MODEL_INVALID and not model.validate():
        raise InputError("--solver-option: CP-SAT says: ", Message.literal(solver.solution_info()))
    if status == cp_model.MODEL_INVALID:
        raise InputError(
            f"CP-SAT cannot take this model ({model.validate()[:80]}); use --method=auto"
        )
    if status == cp_model.INFEASIBLE:
        session.proved(math.inf)
    # Without a solution the objective and its bound read 0, and mean nothing.
    elif status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        proved(solver.best_objective_bound)


def check_options(options: Mapping[str, object]) -> None:
    _set_options(cp_model.CpSolver().parameters, options)


def _set_options(settings: Any, options: Mapping[str, object]) -> None:
    """Set fields of `SatParameters`, each from a value or its text."""
    known = [
        name for name in dir(type(settings)) if isinstance(getattr(type(settings), name), property)
    ]
    for name, value in options.items():
        if name not in known:
            raise refusal("CP-SAT", name, known)
        if name in _UNSOUND_OPTIONS or name.startswith("debug_"):
            raise InputError(
                f"--solver-option: with {name}, CP-SAT's answer would be no proof; use to_cpsat()"
            )
        current, text = getattr(settings, name), str(value).strip()
        try:
            if isinstance(current, bool):
                setattr(
                    settings,
                    name,
                    {"true": True, "1": True, "false": False, "0": False}[text.lower()],
                )
            elif isinstance(current, int | float | str):
                setattr(settings, name, type(current)(text))
            elif hasattr(current, "extend"):
                getattr(settings, f"clear_{name}", lambda: None)()
                getattr(settings, name).extend(
                    value if isinstance(value, list | tuple) else text.split(",")
                )
            else:
                setattr(settings, name, type(current).__members__[text.upper()])
        except (KeyError, TypeError, ValueError, AttributeError):
            raise InputError(
                f"--solver-option: CP-SAT's {name} cannot be {quoted(value)}; it was {quoted(current)}"
            ) from None


def for_the_user(program: Program, scale: Scale) -> Any:
    """Give a `CpModel` whose variables have names, and whose objective is in the user's unit."""
    model = emit(program)
    for variable, name in zip(model.proto.variables, readable(program.names), strict=True):
        variable.name = name
    objective = model.proto.objective
    objective.scaling_factor = float(scale.factor)
    objective.offset += float(scale.constant / scale.factor)
    return model


def emit(program: Program) -> Any:
    """Write straight into the model's proto, whose literals are numbered as ours are."""
    model = cp_model.CpModel()
    proto = model.proto
    for low, high in zip(program.lows, program.highs, strict=True):
        proto.variables.add().domain.extend((low, high))
    for number, clause in enumerate(program.clauses):
        proto.constraints.add().bool_or.literals.extend(clause)
        if number % 4096 == 0 and program.stopped():
            raise StoppedError
    for number, row in enumerate(program.rows):
        _emit_row(program, proto.constraints.add(), row)
        if number % 1024 == 0 and program.stopped():
            raise StoppedError
    for arcs in program.circuits:
        circuit = proto.constraints.add().circuit
        for field, values in zip(
            (circuit.tails, circuit.heads, circuit.literals), zip(*arcs, strict=True), strict=True
        ):
            field.extend(values)
    for intervals, capacity in program.resources:
        _emit_resource(proto, intervals, capacity)
    for root, square in program.squares:
        product = proto.constraints.add().int_prod
        for part, variable in zip(
            (product.target, product.exprs.add(), product.exprs.add()),
            (square, root, root),
            strict=True,
        ):
            _emit_terms(part, [(1, variable)])
    if program.objective:
        proto.objective.offset = _emit_terms(proto.objective, program.objective)
    if program.hint:
        proto.solution_hint.vars.extend(list(program.hint))
        proto.solution_hint.values.extend(list(program.hint.values()))
    return model


def _emit_row(program: Program, constraint: Any, row: Row) -> None:
    constant = _emit_terms(constraint.linear, row.terms)
    least, most = program.span(row.terms)
    low, high = math.ceil(max(row.low, least)), math.floor(min(row.high, most))
    if max(abs(least), abs(most)) >= 2**62:
        raise InputError("the times are too large for CP-SAT; use --method=auto")
    # An empty range is not valid input, so one just beyond reach stands in for it.
    low, high = (low, high) if low <= high else (most + 1, most + 1)
    constraint.linear.domain.extend((low - constant, high - constant))
    if row.only_if is not None:
        constraint.enforcement_literal.append(row.only_if)


def _emit_resource(proto: Any, intervals: Sequence[Interval], capacity: int) -> None:
    numbers = range(len(proto.constraints), len(proto.constraints) + len(intervals))
    for interval in intervals:
        constraint = proto.constraints.add()
        constraint.enforcement_literal.append(interval.present)
        parts = constraint.interval.start, constraint.interval.size, constraint.interval.end
        for part, variable in zip(parts, interval, strict=False):
            _emit_terms(part, [(1, variable)])
        constraint.interval.end.offset = interval.offset
    if capacity == 1:
        proto.constraints.add().no_overlap.intervals.extend(list(numbers))
        return
    cumulative = proto.constraints.add().cumulative
    cumulative.intervals.extend(list(numbers))
    cumulative.capacity.offset = capacity
    for _ in numbers:
        cumulative.demands.add().offset = 1


def _emit_terms(target: Any, terms: Terms) -> int:
    """Write terms over plain variables, and return the constant that negated literals leave."""
    target.vars.extend([item if item >= 0 else ~item for _, item in terms])
    target.coeffs.extend([factor if item >= 0 else -factor for factor, item in terms])
    return sum(factor for factor, item in terms if item < 0)
