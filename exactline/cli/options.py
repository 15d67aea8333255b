"""The options that commands share. A group of options reaches its command as one argument."""

import dataclasses
import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from exactline.problems.rules import RULES, Rule

File = Annotated[Path, Argument(metavar="FILE", help="A spreadsheet, or a JSON or benchmark file.")]
Json = Annotated[bool, Option("--json", help="Print the result as JSON, and nothing else.")]
Outputs = Annotated[
    list[Path] | None,
    Option(
        "--output", "-o", metavar="FILE", help="Save as .json, .csv, .xlsx, .html, .png or .svg."
    ),
]
MaxParallel = Annotated[
    int, Option(metavar="K", help="Let up to K workers stand side by side at a station.")
]
Start = Annotated[
    Path | None, Option(metavar="PLAN", help="Start from this plan, and never worsen it.")
]
_MODELS = "Which model: order or station, and for a flow shop circuit or precedence."
Formulation = Annotated[str | None, Option(metavar="NAME", help=_MODELS)]
MeanCycleTime = Annotated[
    str | None, Option(metavar="C", help="The mean of the periods' cycle times is at most C.")
]
MeanRate = Annotated[
    str | None, Option(metavar="F", help="The mean of 1 / cycle time is at least F.")
]
Demand = Annotated[
    str | None,
    Option(
        metavar="N/TIME",
        help="Units in a working time, such as 480/8h. It sets the takt.",
        rich_help_panel="Question",
    ),
]
Text = str | None
Texts = list[str] | None


def _in(panel: str) -> Callable[..., Any]:
    return lambda metavar, text, *names: Option(
        *names, metavar=metavar, help=text, rich_help_panel=panel
    )


_ask, _run, _read, _rule = map(_in, ("Question", "Search", "Reading the file", "Floor rules"))


@dataclass(frozen=True)
class Asking:
    stations: Annotated[
        str | None, _ask("M", "At most M stations. A..B minimises stations × cycle time.")
    ] = None
    cycle_time: Annotated[
        Text, _ask("C", "No load above C, such as 160s. Alone, minimises stations.")
    ] = None
    demand: Demand = None


@dataclass(frozen=True)
class Keeping:
    keep: Annotated[Path | None, _rule("PLAN", "Stay close to this plan.")] = None
    max_moves: Annotated[int | None, _rule("N", "With --keep: at most N tasks change worker.")] = (
        None
    )
    keep_order: Annotated[
        bool, _rule("", "With --keep: workers stay in today's order.", "--keep-order")
    ] = False


@dataclass(frozen=True)
class Limiting:
    time_limit: Annotated[float, _run("SECONDS", "Stop after this long.")] = 30
    threads: Annotated[int | None, _run("N", "By default, one for each core.")] = None
    seed: Annotated[int, _run("N", "For the random numbers.")] = 0


@dataclass(frozen=True)
class Running(Limiting):
    method: Annotated[str, _run("NAME", "Such as model. An unknown name lists them all.")] = "auto"
    param: Annotated[Texts, _run("NAME=VALUE", "Set one of the method's parameters.")] = None
    config: Annotated[Path | None, _run("FILE", "Take method and parameters from tune.")] = None
    backend: Annotated[str | None, _run("cpsat|highs", "The solver for models.")] = None
    formulation: Annotated[str | None, _run("NAME", _MODELS)] = None
    work_limit: Annotated[
        float | None,
        _run("MILLIONS", "Stop after so many steps. With one thread, runs repeat exactly."),
    ] = None
    memory_limit: Annotated[float, _run("MB", "The search makes do with this much.")] = 2000


@dataclass(frozen=True)
class Reading:
    sheet: Annotated[Text, _read("NAME", "The sheet with the times.")] = None
    encoding: Annotated[Text, _read("NAME", "The text's code page, such as gbk.")] = None
    no_header: Annotated[bool, _read("", "The first row is data.", "--no-header")] = False
    header_row: Annotated[int | None, _read("N", "The row of the headings.")] = None
    tasks_in: Annotated[Text, _read("rows|columns", "Which way round the table is.")] = None
    task_column: Annotated[Text, _read("NAME", "A heading, a letter, or none.")] = None
    time_column: Annotated[Text, _read("NAME", "One time for each task.")] = None
    worker_columns: Annotated[Text, _read("A,B,...", "A column for each worker or stage.")] = None
    mean_columns: Annotated[Text, _read("A,B,...", "Stopwatch readings to average.")] = None
    worker_name_column: Annotated[Text, _read("NAME", "In a long table: the workers.")] = None
    predecessor_column: Annotated[Text, _read("NAME", "What comes before each task.")] = None
    successor_column: Annotated[Text, _read("NAME", "What comes after each task.")] = None
    description_column: Annotated[Text, _read("NAME", "Free text about each task.")] = None
    machine_column: Annotated[Text, _read("NAME", "Each task's type of machine.")] = None
    strain_column: Annotated[Text, _read("NAME", "Each task's ergonomic points.")] = None
    precedences: Annotated[Path | None, _read("FILE", "A second file with the precedences.")] = None
    precedence_sheets: Annotated[Text, _read("A,B,...", "The sheets with precedences.")] = None
    pairs: Annotated[Text, _read("ORDER", "before,after or after,before.")] = None
    skip_rows: Annotated[Text, _read("N,M,...", "These rows are no tasks.")] = None
    keep_rows: Annotated[Text, _read("N,M,...", "These rows are tasks.")] = None
    decimal: Annotated[Text, _read(".|,", "The decimal mark.")] = None
    unit: Annotated[Text, _read("s|min|h", "The unit of plain numbers.")] = None
    mix: Annotated[Text, _read("A=75,B=25", "These columns are product models, in this mix.")] = (
        None
    )
    skills: Annotated[
        Text, _read("FILE", "A file or sheet with each worker's pace in percent.")
    ] = None
    levels: Annotated[Text, _read("1=50,2=75,...", "The percent for each grade of skill.")] = None
    workers_in: Annotated[Text, _read("rows|columns", "Which way round the skills are.")] = None
    skip_skills: Annotated[Text, _read("A,B,...", "Skills that this line does not use.")] = None


@dataclass(frozen=True)
class ShopReading:
    buffers: Annotated[
        str | None,
        _read("N", "Flow shops: slots between stages. Unlimited by default; 0 is blocking."),
    ] = None
    index: Annotated[int | None, _read("N", "Which shop of a Taillard file.")] = None


def _rule_field(rule: Rule) -> tuple[str, Any, Any]:
    kind, default = (Texts if rule.repeats else Text, None) if rule.operands else (bool, False)
    return rule.name, Annotated[kind, _rule(rule.form or None, rule.help, rule.option)], default


if TYPE_CHECKING:
    FloorRules = Any
else:
    FloorRules = dataclasses.make_dataclass("FloorRules", map(_rule_field, RULES.values()))


def grouped(command: Callable[..., None]) -> Callable[..., None]:
    """Show typer the fields of a command's dataclass arguments as options of their own."""
    own = inspect.signature(command).parameters
    groups: dict[str, Any] = {
        name: p.annotation for name, p in own.items() if dataclasses.is_dataclass(p.annotation)
    }
    flat = [p for name, p in own.items() if name not in groups]
    flat += [p for group in groups.values() for p in inspect.signature(group).parameters.values()]

    @functools.wraps(command)
    def run(**values: Any) -> None:
        for name, group in groups.items():
            values[name] = group(**{f.name: values.pop(f.name) for f in dataclasses.fields(group)})
        command(**values)

    signature = inspect.Signature([p.replace(kind=p.KEYWORD_ONLY) for p in flat])
    vars(run)["__signature__"] = signature
    run.__annotations__ = {p.name: p.annotation for p in flat}
    return run
