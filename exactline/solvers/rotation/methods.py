"""The methods for job rotation."""

from exactline.solvers.steps.methods import MethodTable

METHODS = MethodTable(
    {name: f"solvers.rotation.{name}" for name in ("auto", "model", "pool", "decomposition")}
)
