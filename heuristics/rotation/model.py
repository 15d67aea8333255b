"""`rotate --method model`: the full model of all periods, started from the fastest plan."""

from dataclasses import dataclass

from exactline.heuristics.rotation.solving import solve_all_periods
from exactline.models.backends.session import Backend
from exactline.runtime.parameters import parameter
from exactline.runtime.staffing import Rotating
from exactline.runtime.strands import Strand


@dataclass(frozen=True)
class Parameters:
    backend: Backend = parameter("cpsat", "The solver.")


def strands(context: Rotating, parameters: Parameters) -> list[Strand]:
    return [Strand(solve_all_periods(context, parameters.backend))]
