"""The methods for the fewest workers with crews."""

from exactline.solvers.crews.methods import HEURISTICS
from exactline.solvers.steps.methods import MethodTable

METHODS = MethodTable(
    {name: f"solvers.takt.{name}" for name in ("auto", "beam", "exact", "model")} | HEURISTICS
)
