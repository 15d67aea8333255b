"""Narrowing a question with what is known of it, and building its model."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from exactline.models.balance import BalanceModel, Frame
from exactline.models.order import OrderModel
from exactline.models.program import Program
from exactline.models.station import StationModel
from exactline.problems.errors import InputError
from exactline.runtime.balancing import Balancing, Trial
from exactline.search.network import FRONT, network_for
from exactline.search.packing import station_windows

Formulation = Literal["auto", "station", "order"]


def frame_for(context: Balancing, highest: int) -> Frame:
    """Keep to the plans with at most this objective."""
    question, rules = context.question, context.constraints
    cycle_time, stations = context.longest_cycle, context.stations
    if question.kind == "1":
        stations = max(min(stations, highest), 1)
    else:
        cycle_time = min(
            cycle_time, highest // (question.fewest_stations if question.kind == "e" else 1)
        )
    stations = max(stations, rules.may_close)
    windows = station_windows(network_for(context), Trial(cycle_time, stations))
    closed = np.tile([0, -1], (len(context.line.tasks), 1))
    first_and_last = closed if windows is None else windows[FRONT]
    return Frame(
        context.line, question, rules, context.bound, highest, cycle_time, stations, first_and_last
    )


def build(
    context: Balancing,
    formulation: Formulation,
    highest: int,
    order: Sequence[int] | None = None,
    *,
    sketch: bool = False,
) -> BalanceModel:
    """Build the model of the plans with at most this objective, and with any given worker order."""
    if formulation == "order" and context.line.identical:
        raise InputError("identical workers have no order; use --formulation station")
    frame, program = frame_for(context, highest), Program(lambda: context.stopped)
    program.sketch = sketch
    if formulation == "station" or context.line.identical or order is not None:
        return StationModel(frame, program, order)
    return OrderModel(frame, program)
