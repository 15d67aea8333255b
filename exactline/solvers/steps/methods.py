"""A problem's table of methods.

One of our methods is a module with three names:

- `Parameters`, a frozen dataclass;
- `SUPPORTS`, the features that it can honour. A function `supports(parameters)` may narrow them;
- `subsolvers(context, parameters)`, whose searches offer plans and bounds to the context.

A module is imported only when it is used. A user's method is a function (see `user_methods.py`).
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, get_args

from exactline.models.backends.session import Backend, check_options
from exactline.problems.errors import InputError, quoted
from exactline.problems.features import Features, first_unsupported
from exactline.problems.search_settings import MethodChoice, SearchSettings
from exactline.runtime import clock
from exactline.runtime.parameters import make_parameters
from exactline.runtime.scheduler import Subsolver
from exactline.runtime.solver_settings import SolverSettings
from exactline.solvers.steps import user_methods
from exactline.solvers.steps.search import Host, user_subsolver


@dataclass(frozen=True)
class Method:
    """A method with its parameters, ready to run."""

    name: str
    subsolvers: Callable[[Any], list[Subsolver]]
    is_pure: bool = False
    """Whether it runs without the quick bounds, the bounds beside it, and any warm start."""
    works_alone: bool = False
    """Whether it needs no bounds beside it, because it has its own or is a step of a larger search."""
    is_users: bool = False
    solver: SolverSettings = field(default_factory=SolverSettings)


def with_solver_settings(method: Method, search: SearchSettings) -> Method:
    """Hand the user's solver options and log to a method's back end, which must have them."""
    backend, options = method.solver.backend, search.solver_options()
    if backend is None and (options or search.solver_log):
        option = "--solver-option" if options else "--solver-log"
        raise InputError(f"method {method.name} has no back end for {option}; --method=model has")
    check_options(backend or "", options)
    return replace(method, solver=SolverSettings(backend, options, search.solver_log))


class MethodTable(dict[str, str]):
    """From a method's name to its module."""

    def parameters(self, name: str) -> Any:
        """Give the dataclass of a method's parameters."""
        return self._module(name).Parameters

    def supports(self, name: str) -> Features:
        """Give the features that a method declares."""
        declared: Features = self._module(name).SUPPORTS
        return declared

    def has_own(self, method: MethodChoice) -> bool:
        return isinstance(method, str) and method in self

    def choose(
        self,
        name: str,
        params: Mapping[str, object] | None = None,
        features: Features = frozenset(),
        pure: bool = False,
        **options: object,
    ) -> Method:
        """Look up one of our methods, and check it against its parameters and the problem's features.

        The `options` that are set count as parameters.
        """
        module, given = self._module(name), dict(params or {})
        for option, value in options.items():
            if value is None:
                continue
            if option not in module.Parameters.__dataclass_fields__:
                raise InputError(f"method {name} does not take --{option}", self._who_takes(option))
            given[option] = value
        parameters = make_parameters(module.Parameters, given, name)
        if feature := first_unsupported(features, module.SUPPORTS):
            advice = "; --method=auto can" if name != "auto" else ""
            raise InputError(f"method {name} cannot honour {feature.value}{advice}")
        narrowed = module.supports(parameters) if hasattr(module, "supports") else module.SUPPORTS
        if feature := first_unsupported(features, narrowed):
            raise InputError(
                f"method {name} cannot honour {feature.value} with these parameters; its defaults can"
            )
        backend = getattr(parameters, "backend", None)
        return Method(
            name,
            lambda context: list(module.subsolvers(context, parameters)),
            is_pure=pure,
            works_alone=name == "auto",
            solver=SolverSettings(
                backend if name != "auto" and backend in get_args(Backend) else None
            ),
        )

    def chosen_by(self, search: SearchSettings, host: Host) -> Method:
        """Give the method that the settings name, ours or the user's, for one job."""
        options = {"backend": search.backend, "formulation": search.formulation}
        if isinstance(search.method, str) and not user_methods.is_users(search.method, self):
            method = self.choose(
                search.method, search.params, host.features, search.pure, **options
            )
            return with_solver_settings(method, search)
        name, function = user_methods.resolve(search.method)
        given = {option: value for option, value in options.items() if value is not None}
        params = user_methods.typed({**(search.params or {}), **given})
        method = Method(
            name,
            lambda _: [user_subsolver(name, function, host, params)],
            is_pure=search.pure,
            is_users=True,
        )
        return with_solver_settings(method, search)

    def _who_takes(self, option: str) -> str:
        takes = "model" in self and option in self.parameters("model").__dataclass_fields__
        return "; --method=model does" if takes else ""

    def _module(self, name: str) -> Any:
        if name not in self:
            names = ", ".join([*self, *user_methods.installed()])
            raise InputError(
                f"there is no method {quoted(name)}; choose from {names}, or give your own as module:function"
            )
        return clock.load(f"exactline.{self[name]}")
