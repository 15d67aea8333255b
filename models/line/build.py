"""Narrowing a question with what is known of it, and building its model."""

from collections.abc import Sequence
from typing import Literal

from exactline.contexts.line import LineContext
from exactline.models.line.base import LineModel
from exactline.models.line.moreira import MoreiraModel
from exactline.models.line.order import OrderModel
from exactline.models.line.station import StationModel
from exactline.models.program import Program
from exactline.problems.errors import InputError

Formulation = Literal["auto", "station", "order", "moreira"]


def build_line_model(
    context: LineContext,
    formulation: Formulation,
    highest: int,
    order: Sequence[int] | None = None,
    *,
    sketch: bool = False,
) -> LineModel:
    """Build the model of the plans with at most this objective, and with any given worker order."""
    if formulation == "order" and context.line.identical:
        raise InputError("identical workers have no order; use --formulation=station")
    objectives, program = (context.bound, highest), Program(lambda: context.stopped)
    program.sketch = sketch
    if formulation == "moreira":
        return MoreiraModel(context, program, objectives)
    if formulation != "order":
        order = order or context.problem.fixed_order
    if formulation == "station" or context.line.identical or order is not None:
        return StationModel(context, program, objectives, order)
    return OrderModel(context, program, objectives)
