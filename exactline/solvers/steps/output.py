"""What a result says about output."""

from dataclasses import replace
from fractions import Fraction
from typing import Any

from exactline.problems.line import Line
from exactline.problems.plan import Plan
from exactline.problems.result import Result
from exactline.problems.times import Number, as_number
from exactline.problems.units import SECONDS, parse_demand, takt_or


def with_output(
    result: Result[Any], line: Line, demand: str | None = None, **asked: Any
) -> Result[Any]:
    """Add the rules and limits, the unit, the units per hour, and by how much a demand is met or missed.

    Without a plan, the demand is compared with the best cycle time that is known.
    """
    result = replace(result, details={**result.details, **_conditions(line, demand, asked)})
    if line.unit is None:
        return result
    figures = result.details
    cycle_time = figures.get("mean_cycle_time", figures.get("best_cycle_time"))
    cycle_time = result.plan.cycle_time if isinstance(result.plan, Plan) else cycle_time
    found: dict[str, Any] = {"unit": line.unit}
    rate = 1 / Fraction(str(cycle_time)) if cycle_time else None
    if rate and result.plan:
        found["units_per_hour"] = _rounded(rate * SECONDS["h"] / SECONDS[line.unit])
    if wanted := parse_demand(demand, line.unit):
        found["demand"] = {"units": _rounded(wanted.units), "takt": _rounded(wanted.takt)}
        if rate:
            made = rate * wanted.time
            found["demand"] |= {"made": _rounded(made), "surplus": _rounded(made - wanted.units)}
    return replace(result, details={**figures, **found})


def _conditions(line: Line, demand: str | None, asked: dict[str, Any]) -> dict[str, Any]:
    """Spell the rules and the limits as options, and give the takt."""
    takt = takt_or("cycle-time", asked.get("cycle_time"), demand, line.unit)
    limits = {"demand": demand, **asked, "keep": asked.get("keep") is not None}
    if limits.get("max_parallel") == 1:
        del limits["max_parallel"]
    rules = [
        f"--{name.replace('_', '-')}{'' if value is True else f' {value}'}"
        for name, value in limits.items()
        if value is not None and value is not False
    ] + [str(rule) for rule in line.rules.each()]
    return ({"rules": rules} if rules else {}) | ({} if takt is None else {"takt": _rounded(takt)})


def _rounded(value: Fraction) -> Number:
    return as_number(round(value, 6))
