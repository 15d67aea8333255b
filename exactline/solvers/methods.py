"""The tables of methods.

A method is a module with a frozen dataclass `Parameters` and a function `strands(context,
parameters)`, whose strands offer plans and bounds to the context. If some options are beyond it,
its `refuses(context)` names the one in use. A module is imported only when it is used.
"""

from collections.abc import Callable, Mapping
from importlib import import_module
from typing import Any

from exactline.problems.errors import InputError, quoted
from exactline.runtime.parameters import make_parameters
from exactline.runtime.strands import Strand

LINE_METHODS = {
    "auto": "solvers.auto",
    "beam": "search.beam",
    "exact": "search.exact",
    "model": "solvers.modelling",
    "matheuristic": "heuristics.line.matheuristic",
    "constructive": "heuristics.line.constructive",
    "grasp": "heuristics.line.grasp",
    "grasp-vnd": "heuristics.line.grasp_vnd",
    "tabu": "heuristics.line.tabu",
    "ils": "heuristics.line.ils",
    "genetic": "heuristics.line.genetic",
    "clustering": "heuristics.line.clustering",
}
ROTATION_METHODS = {
    name: f"heuristics.rotation.{name}" for name in ("auto", "model", "pool", "decomposition")
}
SHOP_METHODS = {
    "auto": "solvers.shop_auto",
    "model": "solvers.shop_modelling",
    **{
        name: f"heuristics.flowshop.{name.replace('-', '_')}"
        for name in ("cds", "neh", "nehkk1", "pfe", "wpfe", "pf-neh", "ils")
    },
}
ALL_METHODS = (LINE_METHODS, ROTATION_METHODS, SHOP_METHODS)


def _module(table: Mapping[str, str], name: str) -> Any:
    if name not in table:
        raise InputError(f"there is no method {quoted(name)}; choose from {', '.join(table)}")
    return import_module(f"exactline.{table[name]}")


def parameters_of(table: Mapping[str, str], name: str) -> Any:
    """Give the dataclass of a method's parameters."""
    return _module(table, name).Parameters


def prepare(
    table: Mapping[str, str],
    name: str,
    params: Mapping[str, object] | None,
    context: object = None,
    **options: object,
) -> Callable[[Any], list[Strand]]:
    """Look up a method and check its parameters. Options that are set count as parameters."""
    module = _module(table, name)
    if context is not None and (option := getattr(module, "refuses", lambda _: None)(context)):
        raise InputError(f"method {name} cannot honour {option}; --method auto can")
    given = dict(params or {})
    for option, value in options.items():
        if value is None:
            continue
        if option not in module.Parameters.__dataclass_fields__:
            raise InputError(f"method {name} does not take --{option}; --method model does")
        given[option] = value
    parameters = make_parameters(module.Parameters, given, name)
    return lambda context: list(module.strands(context, parameters))
