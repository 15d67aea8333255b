"""A problem's table of methods.

A method is a module with a frozen dataclass `Parameters` and a function `strands(context,
parameters)`, whose strands offer plans and bounds to the context. If some options are beyond it,
its `refuses(context)` names the one in use. A module is imported only when it is used.
"""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from exactline.problems.errors import InputError, quoted
from exactline.problems.search_settings import SearchSettings
from exactline.runtime import clock
from exactline.runtime.parameters import make_parameters
from exactline.runtime.strands import Strand


class Method(NamedTuple):
    """A method with its parameters, ready to run."""

    name: str
    strands: Callable[[Any], list[Strand]]
    works_alone: bool = False
    """Whether it has constraints of its own, which no other search would keep."""


class MethodTable(dict[str, str]):
    """From a method's name to its module."""

    def parameters(self, name: str) -> Any:
        """Give the dataclass of a method's parameters."""
        return self._module(name).Parameters

    def choose(
        self,
        name: str,
        params: Mapping[str, object] | None = None,
        context: object = None,
        **options: object,
    ) -> Method:
        """Look up a method and check its parameters. Options that are set count as parameters."""
        module, given = self._module(name), dict(params or {})
        if context and (option := getattr(module, "refuses", lambda _: None)(context)):
            raise InputError(f"method {name} cannot honour ", option, "; --method=auto can")
        for option, value in options.items():
            if value is None:
                continue
            if option not in module.Parameters.__dataclass_fields__:
                raise InputError(f"method {name} does not take --{option}; --method=model does")
            given[option] = value
        parameters = make_parameters(module.Parameters, given, name)
        return Method(name, lambda context: list(module.strands(context, parameters)))

    def chosen_by(self, search: SearchSettings, context: object = None) -> Method:
        options = {"backend": search.backend, "formulation": search.formulation}
        return self.choose(search.method, search.params, context, **options)

    def _module(self, name: str) -> Any:
        if name not in self:
            raise InputError(f"there is no method {quoted(name)}; choose from {', '.join(self)}")
        return clock.load(f"exactline.{self[name]}")
