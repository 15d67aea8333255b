"""One run of a batch. It carries its instance's bytes, so a worker needs no shared disk."""

import json
import os
import platform
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from exactline import __version__
from exactline.bench.cases import QUESTIONS, BenchCase
from exactline.bench.settings import BOUND, Setting
from exactline.formats.files import read
from exactline.formats.grids.text import read_bytes
from exactline.formats.tables.options import Doubt
from exactline.problems.errors import InputError
from exactline.problems.line import Line
from exactline.problems.messages import Message
from exactline.problems.shop import FlowShop
from exactline.runtime.folders import temporary_folder
from exactline.solvers.steps import user_methods

Row = dict[str, Any]


@dataclass(frozen=True)
class Run:
    case: BenchCase
    setting: Setting

    def identity(self) -> Row:
        """Give the columns that tell this run from any other."""
        case, setting = self.case, self.setting
        return {
            "instance": case.name,
            "question": _pairs(case.question),
            "method": user_methods.name_of(setting.method),
            "params": _pairs(setting.labels()),
            "seed": setting.seed,
            "time_limit": f"{setting.time_limit:g}",
            "threads": setting.threads or "all",
            "digest": case.digest + setting.code_digest,
        }

    def content(self) -> bytes | str:
        """Give the instance's bytes, or why they cannot be read."""
        try:
            return read_bytes(self.case.path)
        except InputError as error:
            return str(error)


def _pairs(values: Mapping[str, object]) -> str:
    return " ".join(f"{name}={value}" for name, value in sorted(values.items()))


def perform(run: Run, content: bytes | str) -> tuple[Row, str | None]:
    """Give the run's row, with its `trace`, and its result JSON. A failure becomes a row too."""
    machine = f"{platform.node()} {platform.machine()} {os.cpu_count()} cores"
    row = run.identity() | {"version": __version__, "machine": machine}
    try:
        problem, question = load(run.case, content)
        row |= _solve(problem, question, run.setting)
        row |= {"group": _group(run.case, problem), **_reference(run.case, problem)}
    except (Exception, SystemExit) as error:
        cause = (
            in_terminal(error) if isinstance(error, InputError) else user_methods.described(error)
        )
        return failed(run, cause) | row, None
    return row, row.pop("result", None)


def in_terminal(error: InputError) -> str:
    return "\n".join(error.lines()) if isinstance(error, Doubt) else error.message.for_terminal()


def failed(run: Run, cause: str) -> Row:
    return run.identity() | {"status": "error", "group": "errors", "error": cause}


def load(case: BenchCase, content: bytes | str) -> tuple[Line | FlowShop, dict[str, Any]]:
    """Read an instance, and give what is left of the question after that."""
    if isinstance(content, str):
        raise InputError(content)
    question = {name: QUESTIONS[name](value) for name, value in case.question.items()}
    reading = {name: question.pop(name) for name in ("buffers", "index") if name in question}
    with temporary_folder() as folder:
        path = Path(folder, "instance" + case.path.suffix)
        path.write_bytes(content)
        try:
            return read(path, **reading), question
        except InputError as error:
            raise InputError(
                Message.literal(in_terminal(error).removeprefix(f"{path}: "))
            ) from None


def _solve(problem: Line | FlowShop, question: dict[str, Any], setting: Setting) -> Row:
    from exactline.solvers.commands.bound import bound
    from exactline.solvers.commands.rotate import rotate
    from exactline.solvers.commands.schedule import schedule
    from exactline.solvers.commands.solve import solve

    limits: Row = {
        "time_limit": setting.time_limit,
        "threads": setting.threads,
        "seed": setting.seed,
    }
    if setting.method == BOUND:
        found = bound(problem, **question, **limits)
        if found.interrupted:
            raise KeyboardInterrupt
        return {"status": "bound", "bound": found.bound, "seconds": round(found.seconds, 4)}
    solver: Any = rotate if "periods" in question else solve
    solver = schedule if isinstance(problem, FlowShop) else solver
    if solver is solve:
        wants_polish = str(question.get("polish", "no")).lower() in ("yes", "true", "1")
        limits["no_polish"] = not wants_polish
    question = {name: value for name, value in question.items() if name != "polish"}
    result = solver(
        problem,
        method=setting.method,
        params=setting.params,
        work_limit=setting.work_limit,
        pure=setting.pure,
        **question,
        **limits,
    )
    if result.interrupted:
        raise KeyboardInterrupt
    data = result.to_dict()
    row = {key: data[key] for key in ("problem", "status", "objective", "bound", "seconds")}
    times = [entry.seconds for entry in result.trace if entry.kind == "incumbent"]
    return row | {
        "found_after": (times or [row["seconds"]])[-1] if result.plan else None,
        "trace": [entry.to_dict() for entry in result.trace],
        "result": json.dumps(data),
    }


def _group(case: BenchCase, problem: Line | FlowShop) -> str:
    if isinstance(problem, FlowShop):
        size = [len(problem.jobs), sum(not stage.implied for stage in problem.stages)]
    else:
        size = [len(problem.tasks), *filter(None, [len(problem.workers)])]
    return f"{case.name.partition('/')[0]} {'x'.join(map(str, size))}"


def _reference(case: BenchCase, problem: Line | FlowShop) -> Row:
    """Give the known values as bounds on the objective."""
    known = case.known
    if "variety" in known:
        return {"lower": known["variety"], "upper": known["variety"] if "proven" in known else None}
    if "idle_upper" in known and isinstance(problem, Line):
        work = sum(row[0] or 0 for row in problem.times)
        return {"lower": work + known.get("idle_lower", 0), "upper": work + known["idle_upper"]}
    return {"lower": known.get("lower"), "upper": known.get("upper")}
