"""Finding a user's own method: a function, "module:function", or an installed entry point."""

import contextlib
import functools
import importlib
import re
import sys
import traceback
from collections.abc import Callable, Collection, Mapping
from pathlib import Path
from typing import Any

from exactline.problems.errors import InputError, quoted
from exactline.problems.messages import Message
from exactline.problems.search_settings import MethodChoice
from exactline.runtime import clock

ENTRY_POINTS = "exactline.methods"
Function = Callable[[Any], object]


def installed() -> dict[str, Any]:
    """Give the entry points of other packages' methods, by name."""
    from importlib.metadata import entry_points

    return {point.name: point for point in entry_points(group=ENTRY_POINTS)}


def names_code(method: str) -> bool:
    """Whether a method's name would import a module. A stored file may not give such a name."""
    return ":" in method


def is_users(method: MethodChoice, ours: Collection[str]) -> bool:
    """Whether a method is the user's. An entry point never replaces one of `ours`."""
    if not isinstance(method, str):
        return True
    return method not in ours and (names_code(method) or method in installed())


def name_of(method: MethodChoice) -> str:
    """Give the name that results have for a method."""
    if isinstance(method, str):
        return method
    if isinstance(method, functools.partial):
        return name_of(method.func)
    return str(getattr(method, "__name__", type(method).__name__))


def resolve(method: MethodChoice) -> tuple[str, Function]:
    """Give a user's method with its name, and import it if need be."""
    function: object = method
    if isinstance(method, str):
        try:
            with clock.paused():
                function = _imported(method) if names_code(method) else installed()[method].load()
        except InputError:
            raise
        except Exception as error:
            cause = Message.literal(described(error))
            raise InputError(f"method {quoted(method)} cannot be imported: ", cause) from error
    if not callable(function):
        raise InputError(
            f"--method is {quoted(method)}; give a name, or a function that takes a Search"
        )
    return name_of(method), function


def _imported(method: str) -> object:
    module_name, _, attribute = method.rpartition(":")
    module_name = module_name.removesuffix(".py")
    if not all(part.isidentifier() for part in f"{module_name}.{attribute}".split(".")):
        raise InputError(
            f"--method is {quoted(method)}; give module:function, as in mine:greedy for a file mine.py "
            "in the working folder"
        )
    # The working folder stays on the path, since the method may import its neighbours when it runs.
    if (folder := str(Path.cwd())) not in sys.path:
        sys.path.append(folder)
    importlib.invalidate_caches()
    try:
        found = importlib.import_module(module_name)
    except ModuleNotFoundError as error:
        if not f"{module_name}.".startswith(f"{error.name}."):
            raise
        raise InputError(
            f"there is no module {quoted(module_name)} for the method, installed or in the working folder"
        ) from None
    place = getattr(found, "__file__", None) or module_name
    for part in attribute.split("."):
        if not hasattr(found, part):
            raise InputError(f"there is no function {quoted(attribute)} here").at(place)
        found = getattr(found, part)
    return found


def typed(params: Mapping[str, object]) -> dict[str, object]:
    """Turn the texts that spell a number, true or false into those, as the command line needs."""
    return {name: literal(value) for name, value in params.items()}


def literal(value: object) -> object:
    if not isinstance(value, str):
        return value
    if value.strip().lower() in ("true", "false"):
        return value.strip().lower() == "true"
    if re.fullmatch(r"\s*[-+]?[\d.]+(e[-+]?\d+)?\s*", value, re.IGNORECASE):
        for number in (int, float):
            with contextlib.suppress(ValueError):
                return number(value)
    return value


def described(error: BaseException) -> str:
    """Say in one line what a user's code has raised, and at which of its own lines."""
    package = str(Path(__file__).parents[2])
    frames = traceback.extract_tb(error.__traceback__)
    own = [
        f
        for f in frames
        if not f.filename.startswith((package, "<frozen", sys.prefix, sys.base_prefix))
    ]
    place = f" ({Path(own[-1].filename).name}, line {own[-1].lineno})" if own else ""
    return f"{type(error).__name__}: {error}{place}"
