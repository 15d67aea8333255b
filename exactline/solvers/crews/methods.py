"""The methods for a line with crews."""

from exactline.solvers.steps.methods import MethodTable

HEURISTICS = {
    "annealing": "heuristics.crews.annealing.annealing",
    "matheuristic": "heuristics.crews.matheuristic",
}
"""These serve a takt too."""

METHODS = MethodTable(
    {name: f"solvers.crews.{name}" for name in ("auto", "beam", "exact", "model")}
    | HEURISTICS
    | {"grasp": "heuristics.crews.grasp.grasp"}
)
