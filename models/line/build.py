"""Narrowing a question with what is known of it, and building its model."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from exactline.contexts.line import LineContext
from exactline.models.line.base import LineModel, Scope
from exactline.models.line.order import OrderModel
from exactline.models.line.station import StationModel
from exactline.models.program import Program
from exactline.problems.errors import InputError
from exactline.problems.question import Trial
from exactline.search.network import FRONT, network_for
from exactline.search.packing import station_windows

Formulation = Literal["auto", "station", "order"]


def scope_for(context: LineContext, highest: int) -> Scope:
    """Keep to the plans with at most this objective."""
    question, rules = context.question, context.constraints
    trials = question.trials(highest, context.widest)
    cycle_time = max(trial.cycle_time for trial in trials)
    stations = min(max(trial.stations for trial in trials), context.stations)
    stations = max(stations, rules.may_close, 1)
    windows = station_windows(network_for(context), Trial(cycle_time, stations))
    closed = np.tile([0, -1], (len(context.line.tasks), 1))
    first_and_last = closed if windows is None else windows[FRONT]
    return Scope(
        context.line, question, rules, context.bound, highest, cycle_time, stations, first_and_last
    )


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
    scope, program = scope_for(context, highest), Program(lambda: context.stopped)
    program.sketch = sketch
    if formulation == "station" or context.line.identical or order is not None:
        return StationModel(scope, program, order)
    return OrderModel(scope, program)
