"""Writing a result, a line or a shop to a file whose suffix names the format."""

import os
from collections.abc import Collection, Iterable
from importlib import import_module
from pathlib import Path
from typing import Any, Literal, get_args

from exactline.formats.grids.delimited import format_rows
from exactline.formats.grids.workbook import format_workbook
from exactline.formats.json_text import format_json
from exactline.formats.saving import LINE_SUFFIXES, format_problem, require_writable, save
from exactline.formats.tables.sheets.plan_sheet import plan_rows
from exactline.problems.choices import Rebalancing
from exactline.problems.errors import InputError, quoted
from exactline.problems.line import Line
from exactline.problems.result import Result
from exactline.problems.shop import FlowShop
from exactline.problems.simulation import Simulation
from exactline.report.words import as_shown
from exactline.solvers.commands.check import as_result

Layout = Literal["report", "board", "cards"]

_DRAWN = (".html", ".png", ".svg")
RESULT_SUFFIXES = (".json", ".csv", ".xlsx", *_DRAWN)
ADVICE_SUFFIXES = (".json", ".csv", ".xlsx", ".html")


def write(
    path: str | os.PathLike[str],
    problem: Line | FlowShop,
    result: Any = None,
    *,
    product: str = "",
    layout: Layout = "report",
) -> None:
    """Save a result or a plan, or without one the line or shop itself. The file is replaced atomically.

    A result can be .json, .csv, .xlsx, .html, .png or .svg. A line can be .json, .csv, .xlsx, or
    .txt for the benchmark format. A shop is .json. Advice is any of the first four.

    A page names the `product`. Its `layout` is the whole "report", a one-page "board", or only the "cards".
    """
    path = Path(path)
    if not isinstance(problem, Line | FlowShop):
        raise InputError("give the line or shop, and then its result: write(path, line, result)")
    if layout not in get_args(Layout):
        raise InputError(f"--layout is {quoted(layout)}; give report, board or cards")
    look = {"product": product, "layout": layout}
    if hasattr(result, "absences"):
        require_writable(path, ADVICE_SUFFIXES)
        return save(path, _advice(problem, result, path.suffix.lower()))
    require_writable(path, LINE_SUFFIXES if result is None else RESULT_SUFFIXES)
    if isinstance(result, Simulation) and isinstance(problem, Line):
        return save(path, _simulation(problem, result, path.suffix.lower()))
    if isinstance(result, Rebalancing) and isinstance(problem, Line):
        return save(path, _rebalancing(problem, result, path.suffix.lower(), look))
    suffix = path.suffix.lower()
    if result is None:
        return save(path, format_problem(problem, suffix))
    return save(path, _content(problem, as_result(problem, result), suffix, look))


def prepare(
    paths: Iterable[Path], inputs: Iterable[Path], suffixes: Collection[str] = RESULT_SUFFIXES
) -> None:
    """Check the outputs, and load what writes them, so that Ctrl-C need not wait for that."""
    inputs = list(inputs)
    for path in paths:
        require_writable(path, suffixes, inputs)
        if path.suffix.lower() in _DRAWN:
            import_module("exactline.report.page")


def _advice(line: Any, advice: Any, suffix: str) -> str | bytes:
    from exactline.report.advice import opening, tables

    if suffix == ".json":
        return format_json(advice.to_dict())
    if suffix == ".html":
        from exactline.report.page import format_advice

        return format_advice(line, advice)
    return _sheets(
        {"Today": [[sentence] for sentence in opening(advice)], **tables(advice)}, suffix
    )


def _sheets(sheets: dict[str, list[list[str]]], suffix: str) -> str | bytes:
    if suffix == ".xlsx":
        return format_workbook(sheets)
    return format_rows([row for rows in sheets.values() for row in (*rows, [])])


def _simulation(line: Line, found: Simulation, suffix: str) -> str | bytes:
    from exactline.report.simulation import sentences, tables

    if suffix == ".json":
        return format_json(found.to_dict())
    if suffix not in _DRAWN:
        return _sheets({"Output": [[said] for said in sentences(found)], **tables(found)}, suffix)
    from exactline.report import charts, page

    if suffix == ".html":
        return page.format_simulation(line, found)
    return charts.format_figure(charts.time_lost(found), suffix[1:])


def _rebalancing(line: Line, found: Rebalancing, suffix: str, look: dict[str, str]) -> str | bytes:
    """Format a rebalance. Every format holds the chosen plan, so that the file can serve as today's
    plan.
    """
    from exactline.report import handover

    line = handover.as_of(line, found)
    sheets = {}
    if suffix == ".html" and look["layout"] != "board":
        from exactline.report.page import format_rebalancing

        return format_rebalancing(as_shown(line, found.result), found, **look)
    if found.plan and found.choices:
        sheets["Changes"] = handover.handover_rows(line, found.today, found.plan)
        sheets["Choices"] = handover.choice_rows(found)
    return _content(line, found.result, suffix, look, sheets)


def _require_known_names(problem: Line | FlowShop, result: Result[Any]) -> None:
    """Refuse an invalid plan that is not even a plan of this line. Any other can be laid out."""
    if not (faults := result.violations):
        return
    if isinstance(problem, Line):
        plans = getattr(result.plan, "periods", [result.plan])
        tasks, workers = set(problem.tasks), set(problem.workers)
        if all(
            plan.stations
            and all(
                s.workers
                and tasks >= set(s.tasks)
                and (problem.identical or workers >= set(s.workers))
                for s in plan.stations
            )
            for plan in plans
        ):
            return
    raise InputError(f"the plan cannot be laid out: {'; '.join(faults[:3])}")


def _content(
    problem: Line | FlowShop,
    result: Result[Any],
    suffix: str,
    look: dict[str, str],
    more: dict[str, Any] | None = None,
) -> str | bytes:
    if suffix == ".json":
        return format_json(result.to_dict())
    problem = as_shown(problem, result) if isinstance(problem, Line) else problem
    _require_known_names(problem, result)
    if suffix == ".html":
        from exactline.report.page import format_page

        return format_page(problem, result, **look)
    if result.plan is None:
        raise InputError(f"there is no plan to write as {suffix}: ", result.reason or "")
    if suffix in _DRAWN:
        from exactline.report.charts import chart, format_figure

        return format_figure(chart(problem, result, is_captioned=True), suffix[1:])
    if suffix == ".csv":
        return format_rows(plan_rows(problem, result.plan))
    from exactline.report.workbook import format_result

    return format_result(problem, result, more or {})
