"""Reading any file. What it is follows from its content, since benchmarks have no extension."""

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

from exactline.formats.alb import parse_alb
from exactline.formats.benchmark import parse_benchmark
from exactline.formats.columns import Hints
from exactline.formats.delimited import parse_delimited
from exactline.formats.json_text import parse_json
from exactline.formats.line_json import line_from_json
from exactline.formats.plan_sheet import parse_plan_sheets
from exactline.formats.sheets import Sheet
from exactline.formats.shop_json import shop_from_json, with_buffers
from exactline.formats.shop_text import (
    is_hybrid,
    is_taillard,
    parse_hybrid,
    parse_taillard,
    shop_from_sheets,
)
from exactline.formats.spreadsheet import read_sheets
from exactline.formats.text import decode, located, read_bytes
from exactline.formats.vocabulary import plain
from exactline.formats.workbook import frame_sheet, is_workbook, parse_workbook
from exactline.problems.errors import InputError, quoted
from exactline.problems.line import Line, changed
from exactline.problems.plan import Plan, Rotation, as_plan, as_rotation
from exactline.problems.question import whole_option
from exactline.problems.shop import FlowShop, Schedule, as_schedule

Kind = Literal["line", "shop"]


def read(
    source: Any,
    *,
    kind: Kind | None = None,
    sheet: str | None = None,
    task_column: str | None = None,
    time_column: str | None = None,
    predecessor_column: str | None = None,
    worker_columns: Sequence[str] | str | None = None,
    decimal: str | None = None,
    precedences: Any = None,
    buffers: int | str | None = None,
    index: int | None = None,
) -> Any:
    """Read a `Line` or a `FlowShop`. Its `notes` say how a table was read.

    Args:
        source: A path, a pandas data frame, or a dict in the shape of a JSON file.
        kind: "line" or "shop", where a table could be either.
        sheet: The sheet with the times.
        task_column: A heading or a letter, as are the other three column arguments.
        decimal: "." or ",", where times such as 1,250 leave that open.
        precedences: A second file or data frame, with the precedences.
        buffers: Slots between the stages of a shop whose file does not say. Unlimited by default.
        index: Which shop of a Taillard file with several, counted from 1.
    """
    if kind not in (None, "line", "shop"):
        raise InputError(f"kind is {quoted(kind)}; give line or shop")
    hints = Hints(sheet, task_column, time_column, predecessor_column, worker_columns, decimal)
    notes: list[str] = []
    links = None
    if precedences is not None:
        with located(_name(precedences)):
            links = _name(precedences), _sheets(_load(precedences, None, notes))
    with located(_name(source)):
        content = _load(source, sheet, notes)
        if isinstance(content, str):
            content = _parse_text(content, Path(source).suffix, kind, index)
        elif index is not None:
            raise InputError("--index is for Taillard files")
        if isinstance(content, list):
            problem = _from_sheets(content, kind, hints, links)
        elif hints != Hints() or links:
            raise InputError("the options for sheets and columns are for spreadsheets only")
        else:
            problem = _from_json(content) if isinstance(content, Mapping) else content
        if kind and isinstance(problem, Line) != (kind == "line"):
            other = (
                "a flow shop; use exactline schedule"
                if kind == "line"
                else "a line; use exactline solve"
            )
            raise InputError(f"this is {other}")
        if isinstance(problem, FlowShop) and not isinstance(content, Mapping):
            problem = with_buffers(problem, buffers)
        elif buffers is not None:
            raise InputError("--buffers is for flow shops in text files and spreadsheets")
    noted = (*notes, *problem.notes)
    return (
        changed(problem, notes=noted)
        if isinstance(problem, Line)
        else replace(problem, notes=noted)
    )


def read_plan(source: str | os.PathLike[str]) -> Plan | Rotation | Schedule:
    """Read a plan, a rotation or a schedule from a result file or from a spreadsheet."""
    with located(_name(source)):
        content = _load(source, None, [])
        if isinstance(content, str) and _is_json(content):
            data = parse_json(content, exact=False)
        else:
            data = parse_plan_sheets(_sheets(content))
        if isinstance(data, dict) and "operations" in data:
            return as_schedule(data)
        return as_rotation(data) or as_plan(data)


def _name(source: Any) -> str:
    if isinstance(source, str | os.PathLike):
        return os.fspath(source)
    return "the data frame" if hasattr(source, "columns") else "the data"


def _load(source: Any, sheet: str | None, notes: list[str]) -> Any:
    """Give text, a list of sheets, or a dict."""
    if isinstance(source, Mapping):
        return source
    if hasattr(source, "columns"):
        return [frame_sheet(source)]
    if not isinstance(source, str | os.PathLike):
        raise InputError("expected a path, a data frame or a dict")
    data = read_bytes(Path(source))
    return parse_workbook(data, sheet) if is_workbook(data) else decode(data, notes)


def _sheets(content: Any) -> list[Sheet]:
    if isinstance(content, Mapping):
        raise InputError("expected a path or a data frame")
    return [parse_delimited(content)] if isinstance(content, str) else list(content)


def _is_json(text: str) -> bool:
    return bool(re.match(r'\s*(\{|\[\s*[\[{"\d\]])', text))


def _parse_text(text: str, suffix: str, kind: Kind | None, index: int | None) -> Any:
    first = text.lstrip()[:1000].partition("\n")[0].strip()
    if is_taillard(text) or (kind == "shop" and re.fullmatch(r"\d+(\s+\d+)+", first)):
        shops = parse_taillard(text)
        shop = shops[whole_option("index", 1 if index is None else index, 1, len(shops)) - 1]
        note = f"The file holds {len(shops)} shops. This is the first; --index picks another."
        return replace(shop, notes=(note,) * (index is None and len(shops) > 1))
    if index is not None:
        raise InputError("--index is for Taillard files")
    if _is_json(text):
        data = parse_json(text)
        return data if isinstance(data, dict) else line_from_json(data)
    if re.fullmatch(r"<[a-z ]+>", first.lower()):
        return parse_alb(text)
    if re.fullmatch(r"[+-]?\d+", first):
        is_shop = (kind == "shop" or is_hybrid(text)) and not re.search(r"-1[ ,]+-1", text)
        return parse_hybrid(text) if is_shop else parse_benchmark(text, suffix)
    return _sheets(text)


def _from_json(data: Mapping[str, Any]) -> Line | FlowShop:
    return shop_from_json(data) if "jobs" in data or "stages" in data else line_from_json(data)


def _from_sheets(
    sheets: list[Sheet], kind: Kind | None, hints: Hints, links: tuple[str, list[Sheet]] | None
) -> Line | FlowShop:
    top = [plain(cell) for sheet in sheets[:1] for row in sheet.rows[:1] for cell in row]
    if kind == "shop" or (
        kind is None and top[:1] == ["job"] and not links and "predecessors" not in top
    ):
        shop, note = shop_from_sheets(sheets, hints)
        return replace(shop, notes=(note, *shop.notes))
    return read_sheets(sheets, hints, links)
