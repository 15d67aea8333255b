"""The bundled examples. All are made up, the workers' names included."""

import csv
from importlib.resources import as_file, files
from typing import Literal, NamedTuple, overload

from exactline.formats.files import read
from exactline.formats.grids.sheets import Sheet
from exactline.formats.tables.line import read_line
from exactline.problems.errors import InputError, quoted
from exactline.problems.line import Line
from exactline.problems.shop import FlowShop


class Example(NamedTuple):
    file: str
    about: str
    more_sheets: tuple[str, ...] = ()
    """The names of a workbook's sheets after the first. Each is kept in a file of its own."""


EXAMPLES = {
    "workshop": Example("workshop.csv", "A desk lamp in 18 tasks, made by six workers who differ"),
    "template": Example("template.csv", "Five tasks and three workers, to overwrite with your own"),
    "sewing": Example(
        "sewing.csv",
        "A shirt in 40 operations for 15 people, with skills, machines, strain and two models",
        ("Skills", "Rules"),
    ),
    "jacket": Example(
        "jacket.csv", "A jacket for six specialists, which needs a loop and no straight line"
    ),
    "stool": Example("stool.json", "A stool in 10 tasks, for four identical workers"),
    "bakery": Example("bakery.json", "A flow shop with setups and a one-slot buffer"),
}


@overload
def example(
    name: Literal["workshop", "template", "sewing", "jacket", "stool"] = "workshop",
) -> Line: ...
@overload
def example(name: Literal["bakery"]) -> FlowShop: ...
@overload
def example(name: str) -> Line | FlowShop: ...
def example(name: str = "workshop") -> Line | FlowShop:
    """Give a bundled line: "workshop", "template", "sewing", "jacket" or "stool". "bakery" is a flow shop."""
    if name not in EXAMPLES:
        raise InputError(f"there is no example {quoted(name)}; choose from {', '.join(EXAMPLES)}")
    if sheets := example_sheets(name):
        return read_line(sheets, {}, None).problem
    with as_file(files(__package__) / "examples" / EXAMPLES[name].file) as path:
        return read(path)


def example_sheets(name: str) -> list[Sheet]:
    """Give an example that is a workbook, as a planner would keep it. Others have no sheets."""
    entry = EXAMPLES[name]
    if not entry.more_sheets:
        return []
    parts = {"Line": entry.file} | {
        sheet: f"{name}-{sheet.lower()}.csv" for sheet in entry.more_sheets
    }
    folder = files(__package__) / "examples"
    return [
        Sheet(sheet, list(csv.reader((folder / part).read_text("utf-8").splitlines())))
        for sheet, part in parts.items()
    ]
