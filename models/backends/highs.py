"""HiGHS, for which clauses become rows, and conditions become the tightest big-M that holds."""

import ctypes
import locale
import math
import os
import re
import sys
from collections.abc import Iterator, Mapping
from contextlib import suppress
from fractions import Fraction
from pathlib import Path
from typing import Any

import highspy
import numpy as np

from exactline.models.backends.session import WORK_PER_SECOND, Session, refusal
from exactline.models.names import readable
from exactline.models.program import Program, Row, Scale, StoppedError, Terms
from exactline.problems.errors import InputError, quoted
from exactline.runtime.folders import temporary_folder

TRUSTED_COEFFICIENT = 10**7
"""Above this, a tolerance can hide a whole tick. Solutions are then still used, but no bounds."""
_UNSOUND_OPTIONS = (
    "objective_bound",
    "solve_relaxation",
    "solver",
    "small_matrix_value",
    "infinite_bound",
)


def run(program: Program, session: Session) -> None:
    # A new instance each time, since the time limit adds up over the runs of one.
    highs, widest = emit(program, relax=session.relax)
    options = {
        "time_limit": max(min(session.seconds, session.work / WORK_PER_SECOND), 1e-3),
        "threads": session.threads,
        "random_seed": session.seed,
        "mip_rel_gap": 0.0,
        "mip_feasibility_tolerance": max(min(1e-6, 0.1 / widest), 1e-8),
    }
    for name, value in options.items():
        highs.setOptionValue(name, value)
    if session.settings.log:
        highs.setOptionValue("output_flag", True)
        highs.setOptionValue("log_to_console", False)
        highs.cbLogging.subscribe(lambda event: session.log(event.message))
    _set_options(highs, session.settings.options)
    session.settings.note_size(highs.getNumCol(), highs.getNumRow())
    if program.hint and not session.relax:
        columns, values = np.array(list(program.hint.items())).T
        highs.setSolution(len(columns), columns.astype(np.int32), values.astype(float))

    def proved(bound: float) -> None:
        if widest <= TRUSTED_COEFFICIENT:
            session.proved(bound if math.isinf(bound) else bound - 1e-6 - 1e-8 * abs(bound))

    interrupted: list[bool] = []

    def poll(event: Any) -> None:
        if not session.relax and math.isfinite(event.data_out.mip_dual_bound):
            proved(event.data_out.mip_dual_bound)
        if interrupted:
            event.interrupt()

    session.interrupt = lambda: interrupted.append(True)
    highs.cbMipImprovingSolution.subscribe(
        lambda e: session.found(e.data_out.mip_solution.tolist())
    )
    (highs.cbSimplexInterrupt if session.relax else highs.cbMipInterrupt).subscribe(poll)
    highs.run()
    status, info = highs.getModelStatus(), highs.getInfo()
    session.settings.nodes += max(info.mip_node_count, 0)
    if info.primal_solution_status == highspy.kSolutionStatusFeasible:
        session.found(highs.getSolution().col_value)
    if status == highspy.HighsModelStatus.kInfeasible:
        proved(math.inf)
    elif status == highspy.HighsModelStatus.kOptimal and session.relax:
        session.objective = info.objective_function_value
        proved(session.objective)
    elif status == highspy.HighsModelStatus.kOptimal:
        # Under a user's own gap, "optimal" proves only the dual bound.
        proved(min(info.mip_dual_bound, info.objective_function_value))


def check_options(options: Mapping[str, object]) -> None:
    highs = highspy.Highs()
    highs.silent()
    _set_options(highs, options)


def _set_options(highs: Any, options: Mapping[str, object]) -> None:
    for name, value in options.items():
        status, current = highs.getOptionValue(name)
        if status == highspy.HighsStatus.kError:
            raise refusal(
                "HiGHS", name, [own for own in dir(highspy.HighsOptions) if own[0] != "_"]
            )
        if name in _UNSOUND_OPTIONS:
            raise InputError(
                f"--solver-option: with {name}, HiGHS's answer would be no proof; use to_highs()"
            )
        text = str(value).lower() if isinstance(value, bool) else str(value).strip()
        is_number = re.fullmatch(r"[-+]?([\d.]+(e[-+]?\d+)?|inf)", text, re.IGNORECASE)
        needs_number = isinstance(current, int | float) and not isinstance(current, bool)
        if (needs_number and not is_number) or highs.setOptionValue(
            name, text
        ) == highspy.HighsStatus.kError:
            raise InputError(
                f"--solver-option: HiGHS's {name} cannot be {quoted(value)}; it was {quoted(current)}"
            )


def emit(program: Program, *, relax: bool = False, scale: Scale | None = None) -> tuple[Any, float]:
    """Give the model and its widest coefficient. With a scale, it is named and scaled for the user."""
    if program.squares:
        raise InputError("a linear model cannot honour --on-time; solve with --backend=cpsat can")
    if program.circuits or program.resources:
        raise InputError("this formulation is for CP-SAT only; choose another --formulation")
    starts, columns, factors = [0], list[int](), list[float]()
    lows, highs, names = list[float](), list[float](), list[str]()
    for number, row in enumerate(_linear_rows(program)):
        merged, constant = _merged(row.terms)
        columns += merged
        factors += merged.values()
        starts.append(len(columns))
        lows.append(row.low - constant)
        highs.append(row.high - constant)
        names.append(row.name)
        if number % 4096 == 0 and program.stopped():
            raise StoppedError
    lp = highspy.HighsLp()
    lp.num_col_, lp.num_row_ = len(program.names), len(lows)
    lp.col_lower_, lp.col_upper_ = np.array([program.lows, program.highs], float)
    lp.row_lower_, lp.row_upper_ = lows, highs
    costs, constant = _merged(program.objective)
    # The constant rides on the variable that is always 1, since LP files cannot all hold one.
    costs[program.true] = costs.get(program.true, 0) + constant
    factor, offset = scale or Scale(Fraction(1))
    scaled = {column: float(factor * cost) for column, cost in costs.items()}
    scaled[program.true] += float(offset)
    lp.col_cost_ = [scaled.get(column, 0.0) for column in range(lp.num_col_)]
    if factor < 0:
        lp.sense_ = highspy.ObjSense.kMaximize
    matrix = lp.a_matrix_
    matrix.format_ = highspy.MatrixFormat.kRowwise
    matrix.start_, matrix.index_, matrix.value_ = starts, columns, factors
    if not relax:
        kinds = highspy.HighsVarType.kInteger, highspy.HighsVarType.kContinuous
        lp.integrality_ = [kinds[column in program.relaxed] for column in range(lp.num_col_)]
    if scale:
        lp.col_names_, lp.row_names_ = readable(program.names), readable(names)
    solver = highspy.Highs()
    solver.silent()
    if solver.passModel(lp) == highspy.HighsStatus.kError:
        raise InputError("the times are too large for HiGHS; use --backend=cpsat or --method=auto")
    return solver, max(map(abs, factors), default=1)


def _linear_rows(program: Program) -> Iterator[Row]:
    for name, clause in zip(program.clause_names, program.clauses, strict=True):
        yield Row([(1, literal) for literal in clause], 1, math.inf, None, name)
    for row in program.rows + program.cuts:
        if row.only_if is None:
            yield row
            continue
        least, most = program.span(row.terms)
        if row.low > least:
            terms = [*row.terms, (math.ceil(row.low) - least, ~row.only_if)]
            yield Row(terms, row.low, math.inf, None, row.name)
        if row.high < most:
            terms = [*row.terms, (math.floor(row.high) - most, ~row.only_if)]
            yield Row(terms, -math.inf, row.high, None, row.name)


def _merged(terms: Terms) -> tuple[dict[int, int], int]:
    """Give each variable's coefficient, and the constant that negated literals leave."""
    merged: dict[int, int] = {}
    constant = 0
    for factor, item in terms:
        if item < 0:
            constant, factor, item = constant + factor, -factor, ~item
        merged[item] = merged.get(item, 0) + factor
    return merged, constant


def format_model(program: Program, suffix: str, scale: Scale) -> bytes:
    """Give a program as .mps or .lp, with its objective as the user counts it."""
    solver, name = emit(program, scale=scale)[0], f"model{suffix}"
    with temporary_folder() as folder:
        place = _c_path(folder)
        is_written = (
            place is not None
            and solver.writeModel(place + os.fsencode(os.sep + name)) != highspy.HighsStatus.kError
        )
        if not (is_written and (folder / name).is_file()):
            raise InputError(
                "HiGHS cannot write the model in this temporary folder; set the environment "
                "variable TMPDIR to a folder that has room, and only ASCII letters in its path"
            ).at(folder.parent)
        return (folder / name).read_bytes()


def _c_path(folder: Path) -> bytes | None:
    """Spell a folder for C's `fopen`, which on Windows reads the legacy code page, or give None."""
    if sys.platform != "win32":
        return os.fsencode(folder)
    short = ctypes.create_unicode_buffer(1024)
    ctypes.windll.kernel32.GetShortPathNameW(str(folder), short, len(short))
    for spelling in filter(None, (str(folder), short.value)):
        with suppress(UnicodeEncodeError):
            return spelling.encode(locale.getencoding())
    return None
