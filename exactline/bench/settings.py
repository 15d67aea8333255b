"""The settings of a batch: each a method with its parameters, its seed and its limits."""

import functools
import hashlib
import inspect
import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from exactline.formats.grids.text import whole_number
from exactline.formats.settings import read_settings
from exactline.problems.errors import InputError, quoted
from exactline.problems.search_settings import MethodChoice, SearchSettings
from exactline.runtime.budget import make_budget
from exactline.solvers.commands.method_tables import TABLES
from exactline.solvers.steps import user_methods

BOUND = "bound"
"""As a method's name, this runs `exactline.bound`."""
OURS = (*dict.fromkeys(name for table in TABLES.values() for name in table), BOUND)

_USUAL_SECONDS, _SECONDS_UNDER_WORK_LIMIT = 30, 3600
"""The time limit where none is given. Under a work limit it should never be what ends a run."""


@dataclass(frozen=True)
class Setting:
    method: MethodChoice
    params: Mapping[str, object]
    seed: int
    time_limit: float
    threads: int | None
    work_limit: float | None = None
    pure: bool = False

    @property
    def is_users(self) -> bool:
        return user_methods.is_users(self.method, OURS)

    def labels(self) -> dict[str, object]:
        """Give the parameters, and the options that a row of results lists with them."""
        labels = dict(self.params)
        if self.work_limit is not None:
            labels["work-limit"] = f"{self.work_limit:g}"
        if self.pure:
            labels["pure"] = "yes"
        return labels

    @functools.cached_property
    def code_digest(self) -> str:
        """Identify the source of a user's method, so that a batch does not resume across an edit to it."""
        if not self.is_users:
            return ""
        function: Any = user_methods.resolve(self.method)[1]
        source = ""
        while isinstance(function, functools.partial):
            source, function = source + repr((function.args, function.keywords)), function.func
        for owner in (inspect.getmodule(function), function):
            try:
                source += inspect.getsource(owner)  # type: ignore[arg-type]
                break
            except (OSError, TypeError):  # It was typed at a prompt, or is an object.
                continue
        return "+" + hashlib.sha256(source.encode()).hexdigest()[:8]


def limited(
    method: MethodChoice,
    time_limit: float | None,
    threads: int | None,
    work_limit: float | None,
    pure: bool,
) -> Setting:
    """Make a setting with checked limits. A work limit means one thread by default, so that runs repeat."""
    if work_limit is not None:
        threads = 1 if threads is None else threads
    if time_limit is None:
        time_limit = _USUAL_SECONDS if work_limit is None else _SECONDS_UNDER_WORK_LIMIT
    make_budget(SearchSettings(time_limit=time_limit, threads=threads, work_limit=work_limit))
    return Setting(method, {}, 0, time_limit, threads, work_limit, pure)


def listed_values(given: object) -> list[Any]:
    """Take one value, several, or a text with commas between them, as a list."""
    values = given if isinstance(given, list | tuple | range | set) else [given]
    return [
        part.strip() if isinstance(part, str) else part
        for value in values
        for part in (value.split(",") if isinstance(value, str) else [value])
    ]


def make_settings(
    methods: Sequence[MethodChoice],
    seeds: Sequence[object],
    grid: Mapping[str, object],
    config: Path | None,
    limits: Setting,
) -> list[Setting]:
    """Combine the methods, seeds and parameters. A parameter goes to the methods that have it."""
    chosen: list[tuple[MethodChoice, Mapping[str, object]]] = []
    if config:
        chosen.append(read_settings(config, trusted=methods))
    unused = set(grid)
    for method in _distinct(methods or ([] if config else ["auto"])):
        names = [name for name in grid if _takes(method, name.replace("-", "_"))]
        unused -= set(names)
        for values in itertools.product(*(listed_values(grid[name]) for name in names)):
            chosen.append((method, dict(zip(names, values, strict=True))))
    if unused:
        raise InputError(f"none of the methods has the parameter {quoted(min(unused))}")
    settings = []
    for (method, params), seed in itertools.product(chosen, seeds or [0]):
        number = whole_number(str(seed))
        checked = make_budget(SearchSettings(seed=seed if number is None else number)).seed  # type: ignore[arg-type]
        settings.append(
            Setting(
                method,
                params,
                checked,
                limits.time_limit,
                limits.threads,
                limits.work_limit,
                limits.pure,
            )
        )
    return settings


def _distinct(methods: Sequence[MethodChoice]) -> list[MethodChoice]:
    """Check that each method exists, and that results can tell them apart."""
    by_name: dict[str, MethodChoice] = {}
    for method in methods:
        if user_methods.is_users(method, OURS):
            user_methods.resolve(method)
        elif method not in OURS:
            names = ", ".join([*OURS, *user_methods.installed()])
            raise InputError(
                f"there is no method {quoted(method)}; choose from {names}, or give module:function"
            )
        if by_name.setdefault(name := user_methods.name_of(method), method) != method:
            raise InputError(
                f"two methods are called {quoted(name)}; give each function a name of its own"
            )
    return list(by_name.values())


def _takes(method: MethodChoice, parameter: str) -> bool:
    if user_methods.is_users(method, OURS):
        return parameter not in ("backend", "formulation")
    tables = (table for table in TABLES.values() if table.has_own(method))
    return any(parameter in table.parameters(str(method)).__dataclass_fields__ for table in tables)
