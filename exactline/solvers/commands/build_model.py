"""Building the integer model of any of the five problems."""

from collections.abc import Iterable
from typing import Unpack

from exactline.problems.errors import InputError
from exactline.problems.keywords import checked_keywords
from exactline.problems.line import Line
from exactline.problems.request import PlanOptions, PlanSource, Request, RotationOptions
from exactline.problems.shop import FlowShop
from exactline.solvers.modelling.lines import plan_subject
from exactline.solvers.modelling.model import Model
from exactline.solvers.steps.settling import plan_request, rotation_request

__all__ = ["Model", "build_model"]


class ModelOptions(PlanOptions, RotationOptions, total=False):
    pass


@checked_keywords
def build_model(
    line: Line | FlowShop,
    request: Request | None = None,
    *,
    formulation: str | None = None,
    pool: Iterable[PlanSource] | None = None,
    tighten: bool = False,
    **options: Unpack[ModelOptions],
) -> Model:
    """Build the integer model of a line, of crews, of a rotation, of a pool, or of a flow shop.

    Args:
        line: A `Line` or a `FlowShop`.
        request: What is asked. By default, what the line's file asks.
        formulation: "order", "station" or "moreira" for a line; "order", "moreira" or "araujo" for a
            rotation; "precedence" or "circuit" for a flow shop. By default, the first that applies.
        pool: With `periods`, the plans to choose among, as for `rotate_pool`.
        tighten: Find a plan first, and leave out all that is worse. The model cannot then be extended.
        **options: As for `solve`, or with `periods` as for `rotate`. A rotation needs the output to
            keep: `mean_cycle_time`, `mean_rate` or `demand`.
    """
    given = {
        name: value for name, value in options.items() if value is not None and value is not False
    }
    formulation = formulation or "auto"
    if isinstance(line, FlowShop):
        from exactline.solvers.modelling.shops import ShopSubject

        asked = Request(**{name: own for name, own in given.items() if name != "afresh"})  # type: ignore[arg-type]
        if pool is not None or {asked, request or Request()} - {Request(), Request(max_parallel=1)}:
            raise InputError(
                "the question and the floor rules are for lines, and this is a flow shop"
            )
        return Model(ShopSubject(line, formulation, tighten), tighten)
    has_periods = "periods" in given or getattr(request, "periods", None) is not None
    if not has_periods and pool is None:
        _require_known_for(PlanOptions, given, "a rotation; give --periods T")
        return Model(
            plan_subject(*plan_request(line, request, given), formulation, tighten), tighten
        )
    from exactline.solvers.modelling.rotations import PoolSubject, RotationSubject
    from exactline.solvers.rotation.given_pool import GivenPool

    if "cycle_time" in given:
        raise InputError("a rotation keeps a mean; give --mean-cycle-time in place of --cycle-time")
    _require_known_for(RotationOptions, given, "a single plan, not a rotation")
    if pool is None:
        return Model(
            RotationSubject(*rotation_request(line, request, given), formulation, tighten), tighten
        )
    if formulation != "auto" or tighten:
        raise InputError("a pool has one formulation, and nothing to tighten")
    return Model(PoolSubject(GivenPool(line, pool, request, given)))


def _require_known_for(accepted: type, given: Iterable[str], otherwise: str) -> None:
    for name in given:
        if name not in accepted.__annotations__:
            raise InputError(f"--{name.replace('_', '-')} is for {otherwise}")
