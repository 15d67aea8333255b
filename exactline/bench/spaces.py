"""The parameters that a tuning varies, as Optuna's distributions: for one of our methods, or a user's."""

import dataclasses
from collections.abc import Mapping
from typing import Any, Literal, get_args, get_origin, get_type_hints

from exactline.problems.errors import InputError, quoted
from exactline.runtime.parameters import make_parameters
from exactline.solvers.steps.user_methods import literal


class Space:
    """The `fixed` parameters of a tuning, and the `distributions` of the others.

    Args:
        method: The method's name.
        declared: The dataclass of its parameters. A user's method has none.
        given: By name, a value, a range LOW..HIGH, or choices with commas between them.
    """

    def __init__(self, method: str, declared: Any, given: Mapping[str, str]) -> None:
        self.method, self.declared = method, declared
        if declared:
            given = {name.replace("-", "_"): text for name, text in given.items()}
        self.fixed = {
            name: text for name, text in given.items() if ".." not in text and "," not in text
        }
        self.typed(self.fixed)
        varied = {name: text for name, text in given.items() if name not in self.fixed}
        self.distributions = {name: self._given(name, text) for name, text in varied.items()}
        if declared and not varied:
            self.distributions = self._around_defaults()
        if not self.distributions:
            advice = "" if declared else "; give --param NAME=LOW..HIGH or NAME=A,B"
            raise InputError(f"method {method} has no parameter left to tune{advice}")

    def typed(self, values: Mapping[str, object]) -> dict[str, Any]:
        """Check values and give them their types. One of our methods adds its defaults."""
        if self.declared is None:
            return {name: literal(value) for name, value in values.items()}
        return dict(vars(make_parameters(self.declared, values, self.method)))

    def middle(self) -> dict[str, Any]:
        """Give the middle of each range, and the first of each list of choices."""
        return {
            name: own.choices[0]
            if hasattr(own, "choices")
            else type(own.low)((own.low + own.high) / 2)
            for name, own in self.distributions.items()
        }

    def _given(self, name: str, text: str) -> Any:
        from optuna import distributions

        values = [
            self.typed({name: part})[name] for part in text.split(".." if ".." in text else ",")
        ]
        if ".." not in text:
            return distributions.CategoricalDistribution(values)
        types = set(map(type, values))
        if len(values) != 2 or not types <= {int, float} or values[0] > values[1]:
            raise InputError(f"--param {name} is {quoted(text)}; give LOW..HIGH")
        return _between(int if types == {int} else float, *values)

    def _around_defaults(self) -> dict[str, Any]:
        """Vary each number from a quarter to four times its default, and each choice over all values."""
        from optuna import distributions

        types, found = get_type_hints(self.declared), {}
        for field in dataclasses.fields(self.declared):
            kind, (low, high) = types[field.name], field.metadata["range"]
            default = getattr(self.declared, field.name)
            if field.name in self.fixed or not field.metadata["tuned"]:
                continue
            if get_origin(kind) is Literal or kind is bool:
                found[field.name] = distributions.CategoricalDistribution(
                    get_args(kind) or (False, True)
                )
            else:
                found[field.name] = _between(
                    kind, max(low, default / 4), min(high, default * 4 or 4)
                )
        return found


def _between(kind: type, low: float, high: float) -> Any:
    from optuna import distributions

    if kind is int:
        return distributions.IntDistribution(int(low), int(high))
    return distributions.FloatDistribution(low, high)
