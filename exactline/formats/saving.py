"""Writing files so that a failure or Ctrl-C never leaves half of one."""

import itertools
import logging
import os
import secrets
import tempfile
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from exactline.formats.benchmark import format_benchmark
from exactline.formats.grids.delimited import format_rows
from exactline.formats.grids.workbook import format_workbook
from exactline.formats.line_json import format_line_json
from exactline.formats.line_workbook import line_sheets, lost, read_back, task_rows
from exactline.formats.shop_json import format_shop_json
from exactline.problems.errors import InputError
from exactline.problems.line import Line, own_variation
from exactline.problems.messages import Message
from exactline.problems.shop import FlowShop

LINE_SUFFIXES = (".json", ".csv", ".xlsx", ".txt", "")


class UnwritableError(InputError):
    """The content is fine, but the file cannot take it."""


def _unwritable(path: Path, error: OSError) -> UnwritableError:
    is_held = (
        isinstance(error, PermissionError) and path.is_file() and os.access(path.parent, os.W_OK)
    )
    cause = "another program may have it open; close it there" if is_held else error.strerror
    return UnwritableError(Message.literal(path), f": cannot be written: {cause}")


def spare_names(path: Path) -> Iterator[Path]:
    """Give a free name beside a file, and one in the temporary folder."""
    folders = [path.parent]
    with suppress(OSError):  # No temporary folder can be written.
        folders.append(Path(tempfile.gettempdir()))
    for folder in folders:
        names = (folder / f"{path.stem}-{number}{path.suffix}" for number in itertools.count(2))
        yield next(name for name in names if not os.path.lexists(name))


def require_writable(
    path: Path, suffixes: Collection[str] | None, inputs: Iterable[Path] = ()
) -> None:
    """Check an output path before any work is done for it. With no suffixes given, any will do."""
    try:
        if path.is_dir():
            raise InputError(f"{path}: this is a folder; give a file name")
        if suffixes is not None and path.suffix.lower() not in suffixes:
            kinds = ", ".join(filter(None, suffixes))
            raise InputError(f"{path}: cannot write this kind of file; end the name in {kinds}")
        if not path.parent.is_dir():
            raise InputError(f"{path}: the folder {path.parent} does not exist")
        if path.exists() and any(source.exists() and path.samefile(source) for source in inputs):
            raise InputError(f"{path}: this is an input file; write to another")
        if path.exists() and not os.access(path, os.W_OK):
            raise InputError(f"{path}: the file is read-only")
        if path.is_file():
            path.open("r+b").close()  # Windows refuses this while Excel has the file open.
        probe = _beside(path.resolve())
        probe.touch(exist_ok=False)
        probe.unlink()
    except OSError as error:
        raise _unwritable(path, error) from None


def save(path: Path, content: str | bytes) -> None:
    if isinstance(content, str):
        # Without the mark, Excel takes a CSV file for a legacy code page.
        marked = path.suffix.lower() == ".csv" and not content.isascii()
        content = content.encode("utf-8-sig" if marked else "utf-8")
    with replacing(path) as file:
        file.write(content)


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """Open a temporary file beside `path`, which takes its place once it is fully written."""
    target = path.resolve()
    draft = _beside(target)
    try:
        with draft.open("xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            draft.chmod(target.stat().st_mode)
        draft.replace(target)
    except OSError as error:
        raise _unwritable(path, error) from None
    finally:
        draft.unlink(missing_ok=True)


def _beside(path: Path) -> Path:
    """Give a random name for a hidden temporary file in the folder of `path`."""
    return path.with_name(f".{path.name[:50]}.{secrets.token_hex(4)}.tmp")


def format_problem(problem: Line | FlowShop, suffix: str) -> str | bytes:
    """Give a line or a shop in the format of a suffix, and warn of what that leaves out.

    A format that would lose a rule, the mix or the variation is refused, since the answers would change.
    """
    if isinstance(problem, FlowShop):
        if suffix != ".json":
            raise InputError("a flow shop is written as .json")
        return format_shop_json(problem)
    if suffix == ".json":
        return format_line_json(problem)
    if suffix == ".xlsx":
        sheets = line_sheets(problem)
        if warning := _say_left_out(suffix, lost(problem, read_back(sheets))):
            # Whoever downloads the workbook from the page sees no log.
            sheets = {"Left out": [[warning]], **sheets}
        return format_workbook(sheets)
    if problem.mix:
        raise InputError("the line has product models, which only .json and .xlsx can hold")
    if problem.rules:
        raise InputError("the line has floor rules, which only .json and .xlsx can hold")
    if own_variation(problem):
        raise InputError(
            "the line has a spread, an allowance or an availability, which only .json and .xlsx can hold"
        )
    if suffix == ".csv":
        rows = task_rows(problem)
        _say_left_out(suffix, lost(problem, read_back({"": rows})))
        return format_rows(rows)
    bare = Line(
        [row[0] for row in problem.times] if problem.identical else problem.times, problem.arcs
    )
    renamed = ["precedences"] * (bare.tasks != problem.tasks)
    _say_left_out(".txt", [key for key in lost(problem, bare) if key not in renamed])
    return format_benchmark(problem)


def _say_left_out(suffix: str, keys: list[str]) -> str:
    """Log what a format leaves out, if anything, and give that sentence."""
    if not keys:
        return ""
    names = {"tasks": "tasks' names", "workers": "workers' names", "today": "plan of today"}
    parts = ", ".join(names.get(key, key) for key in keys)
    warning = f"{suffix} leaves out the line's {parts}; .json keeps all."
    logging.getLogger("exactline").warning("%s", warning)
    return warning
