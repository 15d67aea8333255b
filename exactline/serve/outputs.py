"""What the page can download and print. Each is one of a fixed list of files."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import exactline
from exactline import InputError, Line, Plan, Rebalancing
from exactline.serve import morning
from exactline.serve.checking import on_the_floor
from exactline.serve.open_line import OpenLine
from exactline.serve.state import ServerState

_RESULTS = ("json", "csv", "xlsx", "html", "png", "svg")
_ADVICE = ("json", "csv", "xlsx", "html")


def graph(open_line: OpenLine, task: str | None, station: int | None) -> str:
    plan = open_line.work.plan if isinstance(open_line.work.plan, Plan) else None
    return exactline.draw_precedences(open_line.work.line, plan, task=task, station=station)


def output(state: ServerState, open_line: OpenLine, name: str) -> bytes:
    """Return the content of the download with this name."""
    stem, _, suffix = name.partition(".")
    if not (stem.replace("-", "").isalpha() and suffix.isalpha()):
        raise InputError("there is no such output")
    path = state.folder / name
    try:
        if name == "template.xlsx":
            exactline.write(path, exactline.example("template"))
        elif name == "library.sqlite":
            state.library.backup(path)
        elif stem.startswith("today") or name == "changes.html":
            _of_today(open_line, path)
        else:
            _of_the_scenario(open_line, path, stem, suffix)
        return path.read_bytes()
    finally:
        path.unlink(missing_ok=True)


def _of_the_scenario(open_line: OpenLine, path: Path, stem: str, suffix: str) -> None:
    record = open_line.record
    work = open_line.work
    now = open_line.findings
    if path.name == "workspace.json":
        # The file asks what the result on the screen answers.
        if record.scenario.verdict and record.scenario.limits_moves:
            work = work.with_options(max_moves=work.request(True).max_moves, periods=None)
        work.save(path)
    elif path.name == "line.xlsx":
        exactline.write(path, work.whole_problem())
    elif work.plan and (
        (stem == "plan" and suffix in _RESULTS) or path.name in ("board.html", "cards.html")
    ):
        result = now.result if now.result and now.result.plan else record.result()
        assumptions = (work.line if isinstance(work.problem, Line) else work.problem).assumptions
        result = replace(
            result,
            simulation=record.scenario.simulation,
            assumptions=assumptions,
            unused=work.problem.unused,
            details={},
        )
        layout: Any = "report" if stem == "plan" else stem
        exactline.write(path, work.problem, result, product=record.name, layout=layout)
    elif stem == "advice" and suffix in _ADVICE and now.advice:
        exactline.write(path, work.problem, now.advice)
    else:
        raise InputError("there is no such output yet")


def _of_today(open_line: OpenLine, path: Path) -> None:
    """Write today's plan. Once its cards are written, it is the plan that the floor has."""
    record = open_line.record
    layouts: dict[str, Any] = {
        "today-board.html": "board",
        "today-cards.html": "cards",
        "changes.html": "cards",
        "today.xlsx": "report",
    }
    if record.floor.plan is None or path.name not in layouts:
        raise InputError("there is no such output yet")
    found: Any = on_the_floor(record.floor)
    if found.violations:
        raise InputError("today's plan does not work as it stands; find and accept another first")
    after = morning.after_printing(record) if layouts[path.name] == "cards" else record
    if path.name == "changes.html" and (printed := after.printed):
        found = Rebalancing(
            choices=(),
            recommended=None,
            is_fewest_proven=False,
            result=on_the_floor(replace(record.floor, today=printed.before)),
            today=printed.before or Plan(()),
            outdated_cards=printed.caught_up,
        )
    exactline.write(
        path, record.floor.problem, found, product=record.name, layout=layouts[path.name]
    )
    if after is not record:
        open_line.keep(after)
