"""The methods for a line with crews."""

from exactline.solvers.steps.methods import MethodTable

METHODS = MethodTable(
    {name: f"solvers.crews.{name}" for name in ("auto", "beam", "exact", "model")}
)
