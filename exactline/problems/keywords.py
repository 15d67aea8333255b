"""The keywords of the public functions: a mistyped one gets the nearest right one."""

import difflib
import functools
import inspect
from collections.abc import Callable, Collection, Iterable
from typing import Any, TypeVar, cast, get_args, get_type_hints

from exactline.problems.errors import InputError, listed, quoted
from exactline.problems.fields import FIELDS

Function = TypeVar("Function", bound=Callable[..., Any])


class UnknownKeywordError(InputError, TypeError):
    """An unknown keyword. It is bad input, and also the `TypeError` that Python itself would raise."""


def require_known(given: Iterable[str], known: Collection[str]) -> None:
    """Refuse a keyword that is not `known`, and suggest the nearest one that is."""
    for name in given:
        if name in known:
            continue
        # A field of another function is no slip of the finger.
        nearest = [] if name in FIELDS else difflib.get_close_matches(str(name).lower(), known, 1)
        advice = f"did you mean {nearest[0]}?" if nearest else f"there are {listed(known, 40)}"
        raise UnknownKeywordError(f"there is no option {quoted(name)} here; {advice}")


def checked_keywords(function: Function) -> Function:
    """Refuse unknown keywords, and show those of `**options: Unpack[...]` in `help` and notebooks."""
    signature = inspect.signature(function)
    parameters = list[inspect.Parameter]()
    for own in signature.parameters.values():
        if own.kind is not own.VAR_KEYWORD:
            parameters.append(own)
            continue
        for name, kind in get_type_hints(get_args(own.annotation)[0]).items():
            default = FIELDS[name].default if name in FIELDS else None
            parameters.append(
                inspect.Parameter(name, own.KEYWORD_ONLY, default=default, annotation=kind)
            )
    known = [parameter.name for parameter in parameters if parameter.name != "self"]

    @functools.wraps(function)
    def checked(*arguments: Any, **keywords: Any) -> Any:
        require_known(keywords, known)
        return function(*arguments, **keywords)

    vars(checked)["__signature__"] = signature.replace(parameters=parameters)
    return cast(Function, checked)
