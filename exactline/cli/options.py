"""The options that commands share. Most follow from the declarations of their fields."""

import dataclasses
import functools
import inspect
import time
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from exactline.formats.tables.options import READING
from exactline.problems.fields import FIELDS, Field
from exactline.problems.request import (
    ASKED,
    FLOW,
    VARIATION,
    MeanOptions,
    PlanOptions,
    RebalanceOptions,
    RotationOptions,
    ShiftOptions,
    TaktOptions,
)
from exactline.problems.rules import RULES
from exactline.problems.search_settings import SEARCH_FIELDS, BudgetOptions

STARTED = time.perf_counter()
"""About when the program did."""

File = Annotated[Path, Argument(metavar="FILE", help="A spreadsheet, or a JSON or benchmark file.")]
Json = Annotated[bool, Option("--json", help="Print the result as JSON, and nothing else.")]
Outputs = Annotated[
    list[Path] | None,
    Option(
        "--output", "-o", metavar="FILE", help="Save as .json, .csv, .xlsx, .html, .png or .svg."
    ),
]
Start = Annotated[
    Path | None,
    Option(
        metavar="PLAN", help="Start from this plan, and never worsen it. here is the file's own."
    ),
]
Pool = Annotated[
    list[Path] | None,
    Option(
        "--pool",
        metavar="PLAN...",
        help="Choose each period's plan among these files, or those of a folder.",
    ),
]
MorePlans = Annotated[list[Path] | None, Argument(hidden=True, metavar="")]
"""The second and later files after --pool, since an option takes one value."""
Texts = list[str] | None
Values = dict[str, Any]
_VARYING = (*VARIATION, "on_time", "buffers", "confidence", "place_buffers")


@dataclass(frozen=True)
class Group:
    """Marks a command's argument that stands for several fields, and gets their values as a dict."""

    names: Collection[str]
    declared: Mapping[str, Field] = dataclasses.field(default_factory=lambda: FIELDS | ASKED)

    def parameters(self) -> list[inspect.Parameter]:
        return [_parameter(field) for name, field in self.declared.items() if name in self.names]


def _parameter(field: Field) -> inspect.Parameter:
    kind: Any = field.kind | None if field.form else bool
    default = field.default
    if field.is_repeated:
        kind, default = Texts, None
    panels = (
        ("Floor rules", RULES),
        ("Search", SEARCH_FIELDS),
        ("Variation", _VARYING),
        ("Laps and shares", FLOW),
    )
    panel = next((title for title, names in panels if field.name in names), "Question")
    panel = "Reading the file" if READING.get(field.name) is field else panel
    option = Option(
        field.option, metavar=field.form or None, help=field.help, rich_help_panel=panel
    )
    return inspect.Parameter(
        field.name,
        inspect.Parameter.KEYWORD_ONLY,
        default=default,
        annotation=Annotated[kind, option],
    )


AskingForPlan = Annotated[Values, Group(PlanOptions.__annotations__)]
AskingForModel = Annotated[
    Values, Group(PlanOptions.__annotations__ | RotationOptions.__annotations__)
]
AskingForShift = Annotated[Values, Group(ShiftOptions.__annotations__)]
AskingForRebalance = Annotated[Values, Group(RebalanceOptions.__annotations__)]
AskingForRotation = Annotated[Values, Group(RotationOptions.__annotations__)]
AskingForTakt = Annotated[Values, Group(TaktOptions.__annotations__)]
AskingForMeans = Annotated[Values, Group(MeanOptions.__annotations__)]
Limiting = Annotated[Values, Group(BudgetOptions.__annotations__)]
ThreadsAndSeed = Annotated[Values, Group(["threads", "seed"])]
ForOneShift = Annotated[
    Values, Group(["demand", *VARIATION, "place_buffers", "time_limit", "seed"])
]
Ruling = Annotated[Values, Group(RULES.keys() - {"max_mean_strain"})]
Searching = Annotated[Values, Group(SEARCH_FIELDS)]
Formulating = Annotated[Values, Group(["formulation"])]
ReadingAny = Annotated[Values, Group(READING, READING)]
ReadingLine = Annotated[Values, Group(READING.keys() - {"buffers", "index"}, READING)]

Params = Annotated[
    Texts,
    Option(
        metavar="NAME=VALUE", help="Set one of the method's parameters.", rich_help_panel="Search"
    ),
]
Config = Annotated[
    Path | None,
    Option(metavar="FILE", help="Take method and parameters from tune.", rich_help_panel="Search"),
]


def grouped(command: Callable[..., None]) -> Callable[..., None]:
    """Show typer each field of a command's groups and dataclass arguments as an option of its own."""
    flat: list[inspect.Parameter] = []
    groups: dict[str, tuple[Callable[..., object], list[inspect.Parameter]]] = {}
    for name, own in inspect.signature(command).parameters.items():
        kind, mark = own.annotation, getattr(own.annotation, "__metadata__", [None])[0]
        if isinstance(mark, Group):
            groups[name] = dict, mark.parameters()
        elif isinstance(kind, type) and dataclasses.is_dataclass(kind):
            groups[name] = kind, list(inspect.signature(kind).parameters.values())
        flat += groups[name][1] if name in groups else [own]

    @functools.wraps(command)
    def run(**values: Any) -> None:
        for name, (gather, parameters) in groups.items():
            values[name] = gather(**{p.name: values.pop(p.name) for p in parameters})
        command(**values)

    signature = inspect.Signature([p.replace(kind=p.KEYWORD_ONLY) for p in flat])
    vars(run)["__signature__"] = signature
    run.__annotations__ = {p.name: p.annotation for p in flat}
    return run
