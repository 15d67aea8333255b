"""Reading any file. What it is follows from its content, since benchmarks have no extension."""

import os
import traceback
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, Literal, Unpack, cast, overload

from exactline.formats import answers
from exactline.formats.confirming import Confirmation
from exactline.formats.grids.delimited import parse_delimited
from exactline.formats.grids.samples import text_sample
from exactline.formats.grids.sheets import Sheet, same_name
from exactline.formats.grids.text import decode, read_bytes
from exactline.formats.grids.workbook import (
    frame_sheet,
    is_workbook,
    parse_workbook,
    workbook_sample,
)
from exactline.formats.json_text import parse_json
from exactline.formats.line_json import line_from_json
from exactline.formats.line_workbook import read_line_workbook
from exactline.formats.shop_json import shop_from_json, with_buffers
from exactline.formats.stored_request import request_in_json, request_in_sheets
from exactline.formats.tables.content.vocabulary import plain, role_of
from exactline.formats.tables.options import HERE, PlantOptions, ReadOptions, TableOptions
from exactline.formats.tables.reading import Reading
from exactline.formats.tables.roles.size import OversizeError
from exactline.formats.tables.sheets.plan_sheet import parse_plan_sheets
from exactline.formats.tables.sheets.skill_sources import SecondFile, is_none, with_skill_file
from exactline.formats.tables.shop import read_shop
from exactline.formats.text_formats import Kind, is_json, parse_plain_shop, parse_text
from exactline.formats.ways_out import with_ways_out
from exactline.formats.workspace_json import KEY, saved_request, workspace_part
from exactline.problems.choices import PosedPlan
from exactline.problems.errors import InputError, located, quoted
from exactline.problems.keywords import checked_keywords
from exactline.problems.line import Line, changed
from exactline.problems.plan import Plan, Rotation, as_plan, as_rotation
from exactline.problems.shop import FlowShop, Schedule, as_schedule
from exactline.problems.units import parse_unit

Source = str | os.PathLike[str] | Mapping[str, Any] | object
"""A path, a dict in the shape of a JSON file, or a pandas data frame."""


@overload
def read(source: Source, *, kind: Literal["line"], **options: Unpack[ReadOptions]) -> Line: ...
@overload
def read(source: Source, *, kind: Literal["shop"], **options: Unpack[ReadOptions]) -> FlowShop: ...
@overload
def read(
    source: Source, *, kind: Kind | None = None, **options: Unpack[ReadOptions]
) -> Line | FlowShop: ...
@checked_keywords
def read(
    source: Source, *, kind: Kind | None = None, **options: Unpack[ReadOptions]
) -> Line | FlowShop:
    """Read a `Line` or a `FlowShop`. Its `notes` say how a table was read.

    Where a table can be read in several ways, this raises a `Doubt` with the options for each.

    Args:
        source: A path, a pandas data frame, or a dict in the shape of a JSON file.
        kind: "line" or "shop", where a table could be either.
        **options: The reading options of the command line, such as `sheet` and `time_column`.
            `precedences` and `skills` may be data frames, and `levels` and `mix` dicts, as in
            `{1: 50, 2: 75}` and `{"A": 75, "B": 25}`.
    """
    return inspect(source, kind=kind, **options).problem


@checked_keywords
def inspect(source: Source, *, kind: Kind | None = None, **options: Unpack[ReadOptions]) -> Reading:
    """Read as `read` does, and account for each of a table's sheets, columns and rows."""
    if kind not in (None, "line", "shop"):
        raise InputError(f"--kind is {quoted(kind)}; give line or shop")
    notes: list[str] = []
    second = None
    encoding = options.get("encoding")
    if (precedences := options.get("precedences")) is not None:
        with located(_name(precedences)):
            second = _name(precedences), _sheets(_load(precedences, None, encoding, notes))
    with located(_name(source)), _within_memory():
        vet = partial(_refuse_by_sample, source=source, second=second, kind=kind, options=options)
        content = _load(source, options.get("sheet"), encoding, notes, vet)
        skills = _skill_file(source, content, options, notes)

        def read_with(more: Mapping[str, Any]) -> Reading:
            given = {name: value for name, value in options.items() if value is not None}
            reading = _interpret(
                content, source, second, skills, kind, cast(ReadOptions, given | dict(more))
            )
            return _with_notes(reading, notes)

        try:
            return Confirmation(read_with, _size(content)).first(options)
        except InputError as error:
            if isinstance(content, Mapping) or (isinstance(content, str) and is_json(content)):
                raise
            raise with_ways_out(
                error, partial(_sheets, content), read_with, _size(content), options
            ) from None


def sheets_of(path: Path, options: Mapping[str, Any]) -> list[Sheet]:
    """Give a file's cells without making sense of them. A file of JSON has none."""
    content = _load(path, options.get("sheet"), options.get("encoding"), [])
    return [] if isinstance(content, str) and is_json(content) else _sheets(content)


@checked_keywords
def forget(source: Source = None, **options: Unpack[ReadOptions]) -> int:
    """Forget the readings that were confirmed or corrected, or only that for this file's headings.

    Gives the number of answers that were forgotten.
    """
    if source is None:
        return answers.drop(None)
    found = inspect(source, **options | ReadOptions(strict=False)).source
    return found.forget() if found else 0


def _refuse_by_sample(
    content: bytes | str,
    source: Any,
    second: SecondFile | None,
    kind: Kind | None,
    options: ReadOptions,
) -> None:
    """Refuse a large workbook or text if some of its rows already have too many tasks or workers."""
    given = {name: value for name, value in options.items() if value is not None}
    if isinstance(content, bytes):
        sample: Any = workbook_sample(content, options.get("sheet"))
    else:
        # These options pick rows by their number, or by a value that may stand in a row above.
        picks_rows = given.keys() & {"range", "where", "skip_rows", "keep_rows"}
        may_scatter = not any(given[name] for name in picks_rows)
        sample = None if is_json(content) else text_sample(content, may_scatter)
    if sample is None:
        return
    skills = given.pop("skills", None)
    if isinstance(sample, list) and any(same_name(s.name, str(skills)) for s in sample):
        given["skills"] = skills
    try:
        _interpret(sample, source, second, None, kind, cast(ReadOptions, given))
    except InputError as error:
        # Any other fault may be the sample's own, and else the whole file shows it.
        if isinstance(error, OversizeError) and error.is_telling:
            raise error.of_whole() from None


def _with_notes(reading: Reading, notes: list[str]) -> Reading:
    """Put notes in front of those that the reading's problem already has."""
    problem = reading.problem
    noted = (*notes, *reading.problem.notes)
    if isinstance(problem, Line):
        return replace(reading, problem=changed(problem, notes=noted))
    return replace(reading, problem=replace(problem, notes=noted))


def _size(content: Any) -> int:
    """Estimate the cells of loaded content. A text has about one for every four characters."""
    if isinstance(content, list):
        return sum(len(row) for sheet in content for row in sheet.rows)
    return len(content) // 4


def _skill_file(
    source: Any, content: Any, options: ReadOptions, notes: list[str]
) -> SecondFile | None:
    """Load the skills, unless they are in the line's own file."""
    skills = options.get("skills")
    if skills is None or is_none(skills):
        return None
    if isinstance(skills, str | os.PathLike):
        sheets = content if isinstance(content, list) else []
        is_sheet = any(same_name(sheet.name, os.fspath(skills)) for sheet in sheets)
        if (
            skills == HERE
            or is_sheet
            or os.path.realpath(skills) == os.path.realpath(_name(source))
        ):
            return None
    with located(_name(skills)):
        return _name(skills), _sheets(_load(skills, None, options.get("encoding"), notes))


def _with_plant(line: Line, skills: SecondFile | None, options: PlantOptions) -> Line:
    """Apply the options for any line to one that does not come from a table."""
    line = changed(line, unit=line.unit or parse_unit(options.get("unit")))
    if not skills and options.get("skills") is not None and not is_none(options.get("skills")):
        raise InputError("--skills: this file holds no skills; name the file that does")
    return with_skill_file(line, skills, options) if skills else line


def _interpret(
    content: Any,
    source: Any,
    second: SecondFile | None,
    skills: SecondFile | None,
    kind: Kind | None,
    options: ReadOptions,
) -> Reading:
    """Make a reading of what `_load` gave, and refuse the options that do not apply to it.

    `second` is the file of precedences, and `skills` that of the skills.
    """
    buffers = options.get("buffers")
    is_hinted = bool(second) or any(
        value not in (None, False)
        for key, value in options.items()
        if key in TableOptions.__annotations__
    )
    if isinstance(content, str):
        if shop := parse_plain_shop(content, kind, options, is_hinted):
            content = shop
            is_hinted = False
        else:
            content = parse_text(content, Path(source).suffix, kind, is_hinted)
    elif options.get("index") is not None:
        raise InputError("--index is for files with several flow shops")
    if isinstance(content, list):
        reading = _from_sheets(content, kind, options, second, skills)
    elif is_hinted:
        raise InputError("the options for sheets and columns are for spreadsheets only")
    else:
        read = _from_json(content) if isinstance(content, Mapping) else content
        reading = Reading(_with_plant(read, skills, options) if isinstance(read, Line) else read)
    problem = reading.problem
    if isinstance(problem, FlowShop) and any(
        options.get(key) is not None for key in ("skills", "mix")
    ):
        raise InputError("--skills and --mix are for lines, and this is read as a flow shop")
    is_rated = isinstance(problem, Line) and problem.workers
    if options.get("levels") is not None and options.get("skills") is None and not is_rated:
        raise InputError("--levels needs a skill table; give --skills FILE")
    if kind == "line" and isinstance(problem, FlowShop):
        raise InputError("this is a flow shop; use exactline schedule")
    if kind == "shop" and isinstance(problem, Line):
        raise InputError("this is a line; use exactline solve")
    if isinstance(problem, FlowShop) and not isinstance(content, Mapping):
        return replace(reading, problem=with_buffers(problem, buffers))
    if buffers is not None:
        raise InputError("--buffers is for flow shops in text files and spreadsheets")
    return reading


@contextmanager
def _within_memory() -> Iterator[None]:
    """Turn running out of memory into an `InputError`."""
    try:
        yield
    except MemoryError as error:
        # What was read so far hangs on the traceback, and the message needs some room too.
        traceback.clear_frames(error.__traceback__)
        raise InputError("there is not enough memory to read this file") from None


@checked_keywords
def read_plan(source: str | os.PathLike[str]) -> Plan | Rotation | Schedule:
    """Read a plan, a rotation or a schedule from a result file or from a spreadsheet."""
    with located(_name(source)), _within_memory():
        return _plan_in(_plan_file(source))


def read_posed_plan(source: str | os.PathLike[str]) -> PosedPlan:
    """Read a plan as `read_plan` does, with the request that its file holds."""
    with located(_name(source)), _within_memory():
        content = _plan_file(source)
        request_in = request_in_sheets if isinstance(content, tuple) else request_in_json
        return PosedPlan(_plan_in(content), request_in(content))


def _plan_file(source: str | os.PathLike[str]) -> Any:
    """Give a file's JSON data, or else a tuple of its sheets."""
    content = _load(source, None, None, [])
    if isinstance(content, str) and is_json(content):
        return parse_json(content, exact=False)
    return tuple(_sheets(content))


def _plan_in(content: Any) -> Plan | Rotation | Schedule:
    """Read the plan, rotation or schedule in what `_plan_file` gave."""
    if isinstance(content, tuple):
        data: Any = parse_plan_sheets(content)
    else:
        data = workspace_part(content).get("plan", content)
    if isinstance(data, dict) and "operations" in data:
        return as_schedule(data)
    return as_rotation(data) or as_plan(data)


def read_workspace(source: str | os.PathLike[str]) -> Mapping[str, Any]:
    """Give a saved workspace's options and plans. Any other file has none."""
    with located(_name(source)), _within_memory():
        data = read_bytes(Path(source))
        text = (
            decode(data, [], None) if f'"{KEY}"'.encode() in data and not is_workbook(data) else ""
        )
        return workspace_part(parse_json(text, exact=False)) if is_json(text) else {}


def plan_or_path(plan: Any, problem: object = None) -> Any:
    """Take a plan in any form, or the path of a file that holds one. "here" is the line's own."""
    if isinstance(plan, str | os.PathLike) and os.fspath(plan) == HERE:
        if isinstance(problem, Line) and problem.today:
            return problem.today
        if not Path(HERE).exists():
            raise InputError(
                "no plan is given, and the line holds none; --station-column says where today's is"
            )
    return read_plan(plan) if isinstance(plan, str | os.PathLike) else plan


def _name(source: Any) -> str:
    """Name a source in a message."""
    if isinstance(source, str | os.PathLike):
        return os.fspath(source)
    return "the data frame" if hasattr(source, "columns") else "the data"


def _load(
    source: Any,
    sheet: str | None,
    encoding: str | None,
    notes: list[str],
    vet: Callable[[bytes | str], None] | None = None,
) -> Any:
    """Give text, a list of sheets, or a dict. `vet` may refuse a workbook or a text before it is parsed."""
    if isinstance(source, Mapping):
        return source
    if hasattr(source, "columns"):
        return [frame_sheet(source)]
    if not isinstance(source, str | os.PathLike):
        raise InputError("expected a path, a data frame or a dict")
    data = read_bytes(Path(source))
    content = data if is_workbook(data) else decode(data, notes, encoding)
    if vet:
        vet(content)
    return parse_workbook(content, sheet) if isinstance(content, bytes) else content


def _sheets(content: Any) -> list[Sheet]:
    """Give loaded content as sheets. A text becomes a single one."""
    if isinstance(content, Mapping):
        raise InputError("expected a path or a data frame")
    return [parse_delimited(content, role_of)] if isinstance(content, str) else list(content)


def _from_json(data: Mapping[str, Any]) -> Line | FlowShop:
    own = {key: data[key] for key in data if key != KEY}
    if "jobs" in own or "stages" in own:
        return shop_from_json(own)
    return changed(line_from_json(own), saved_request=saved_request(data))


def _from_sheets(
    sheets: list[Sheet],
    kind: Kind | None,
    options: ReadOptions,
    second: SecondFile | None,
    skills: SecondFile | None,
) -> Reading:
    """Read sheets as a shop if `kind` or a first heading "job" says so, and else as a line."""
    first = next((row for sheet in sheets for row in sheet.rows if any(row)), [])
    top = list(map(plain, first))
    has_jobs = top[:1] == ["job"] and not (second or skills) and "predecessors" not in top
    if kind == "shop" and second:
        raise InputError("--precedences is for lines, and this is read as a flow shop")
    if kind == "shop" or (kind is None and has_jobs):
        return read_shop(sheets, options)
    return read_line_workbook(sheets, options, second, skills)
