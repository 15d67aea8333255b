"""How to search. Unlike the request, it does not change what the right answer is."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, TypedDict

from exactline.problems.errors import InputError, quoted
from exactline.problems.fields import Field, declare, register_fields_of

MethodChoice = str | Callable[[Any], object]
"""A method's name, "module:function", or a function that takes a `Search`."""


class BudgetOptions(TypedDict, total=False):
    time_limit: float
    threads: int | None
    seed: int


class SearchOptions(BudgetOptions, total=False):
    method: MethodChoice
    params: Mapping[str, object] | None
    backend: str | None
    formulation: str | None
    work_limit: float | None
    memory_limit: float
    pure: bool
    log: bool
    solver_log: bool
    solver_option: Mapping[str, object] | Iterable[str] | None


@dataclass(frozen=True)
class SearchSettings:
    """The keywords that `solve`, `rotate` and `schedule` share."""

    time_limit: float = declare(
        Field(
            "Seconds to search",
            "Stop after this long.",
            "SECONDS",
            example="30",
            kind=float,
            default=30,
        )
    )
    """Seconds, not counting start-up and compilation."""
    threads: int | None = declare(
        Field("", "By default, and at most, one for each core.", "N", kind=int)
    )
    """By default, the cores that this process may use."""
    seed: int = declare(Field("", "For the random numbers.", "N", kind=int, default=0))
    """For the methods that draw random numbers."""
    method: MethodChoice = declare(
        Field(
            "",
            "Such as model, or your own as module:function. An unknown name lists them all.",
            "NAME",
            default="auto",
        )
    )
    """By default "auto". Others are "exact", "model", "matheuristic" and more, or your own function."""
    params: Mapping[str, object] | None = None
    """The method's own parameters."""
    backend: str | None = declare(Field("", "The solver for models.", "cpsat|highs"))
    """Either "cpsat" or "highs", for the methods that solve a model."""
    formulation: str | None = declare(
        Field(
            "",
            "Which model: order, station, moreira or araujo. For a flow shop, circuit or precedence.",
            "NAME",
        )
    )
    """Which model, for the method "model"."""
    work_limit: float | None = declare(
        Field(
            "",
            "Stop after so many steps. With one thread, runs repeat exactly.",
            "MILLIONS",
            kind=float,
        )
    )
    """Millions of search steps. With one thread, the same limit gives the same plan."""
    memory_limit: float = declare(
        Field("", "The search makes do with this much.", "MB", kind=float, default=2000)
    )
    """Megabytes for the whole search."""
    pure: bool = declare(
        Field(
            "", "Run only the named method: no bounds beside it, and no warm start.", default=False
        )
    )
    """Whether only the named method runs: no bounds beside it, no warm start, and no breaking of ties."""
    log: bool = declare(
        Field(
            "", "Show each new incumbent and bound, and the subsolver that found it.", default=False
        )
    )
    """Whether the result's `trace` is also written to standard error as it grows."""
    solver_log: bool = declare(Field("", "Show the log of CP-SAT or HiGHS.", default=False))
    """Whether the back end's own log is written to standard error."""
    solver_option: Mapping[str, object] | Iterable[str] | None = declare(
        Field("", "Set an option of CP-SAT or HiGHS.", "NAME=VALUE", is_repeated=True)
    )
    """The back end's own options, as a dict or as texts NAME=VALUE."""

    def solver_options(self) -> dict[str, object]:
        """Give `solver_option` as a dict."""
        given = self.solver_option or {}
        if isinstance(given, Mapping):
            return {str(name): value for name, value in given.items()}
        options: dict[str, object] = {}
        for text in [given] if isinstance(given, str) or not isinstance(given, Iterable) else given:
            name, sign, value = str(text).partition("=")
            if not sign:
                raise InputError(f"--solver-option is {quoted(text)}; give NAME=VALUE")
            options[name.strip()] = value
        return options


SEARCH_FIELDS: dict[str, Field] = register_fields_of(SearchSettings)


def split_off_search(options: Mapping[str, Any]) -> tuple[SearchSettings, dict[str, Any]]:
    """Part a function's keywords into how to search, and what is asked."""
    asked = dict(options)
    names = [name for name in options if name in SearchOptions.__annotations__]
    return SearchSettings(**{name: asked.pop(name) for name in names}), asked
