"""Product models that share a line: their weights in the mix, and each one's times."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any

from exactline.problems.arrays import Ints
from exactline.problems.errors import InputError, located, quoted
from exactline.problems.line_input import table_of, ticks_of
from exactline.problems.times import MEAN_PLACES, Number, as_number
from exactline.problems.units import parse_amount


@dataclass(frozen=True, eq=False)
class Mix:
    """The product models of a line, each with its weight and its own times."""

    weights: Mapping[str, Number]
    ticks: Ints
    """The times as multiples of `tick`, by model, task and worker. A task that a model skips takes 0.
    """
    tick: Fraction

    def times(self) -> dict[str, list[list[Number]]]:
        return {
            model: [[as_number(time * self.tick) for time in row] for row in ticks.tolist()]
            for model, ticks in zip(self.weights, self.ticks, strict=True)
        }


def parse_weights(mix: Any) -> dict[str, Number]:
    """Read "A=75,B=25", or a dict like it."""
    if isinstance(mix, str):
        mix = [entry.rpartition("=")[::2] for entry in mix.split(",")]
    elif isinstance(mix, Mapping):
        mix = list(mix.items())
    else:
        mix = [("", "")]
    weights: dict[str, Number] = {}
    for model, given in mix:
        name = str(model).strip()
        if not name or not (weight := parse_amount("mix", given)):
            raise InputError("--mix gives each model a weight above 0, such as A=75,B=25")
        if name in weights:
            raise InputError(f"--mix has the model {quoted(name)} twice")
        weights[name] = as_number(weight)
    return weights


def weighted_mean(times: Sequence[Decimal | None], weights: Mapping[str, Number]) -> Decimal:
    """Give the mean of the models' times, weighted by the mix. A missing time counts as 0."""
    shares = [Decimal(str(weight)) for weight in weights.values()]
    total = sum((share * (time or 0) for share, time in zip(shares, times, strict=True)), Decimal())
    return (total / sum(shares)).quantize(MEAN_PLACES)


def mix_of(mix: Any, times: Any, tasks: tuple[str, ...], workers: tuple[str, ...]) -> Mix | None:
    """Build a `Mix` from the arguments `mix` and `model_times` of `Line`, if they are given."""
    if mix is None and times is None:
        return None
    weights = parse_weights(mix)
    if not isinstance(times, Mapping) or set(map(str, times)) != set(weights) or not weights:
        raise InputError("model_times must have the times of just the models in the mix")
    rows: list[Sequence[object]] = []
    for model in weights:
        with located(f"model {quoted(model)}"):
            own = next(table for name, table in times.items() if str(name) == model)
            if isinstance(own, Mapping):
                own = [{str(task): row for task, row in own.items()}.get(task) for task in tasks]
            _, _, own_rows = table_of(own, tasks, workers or None)
            rows += own_rows
    ticks, tick, _ = ticks_of(rows, tasks * len(weights), workers)
    return Mix(weights, ticks.clip(min=0).reshape(len(weights), len(tasks), -1), tick)
