"""The methods for a line with laps or shares."""

from exactline.solvers.steps.methods import MethodTable

METHODS = MethodTable(
    {
        "auto": "solvers.laps.auto",
        "model": "solvers.laps.model",
        "annealing": "heuristics.laps.annealing.annealing",
        "matheuristic": "heuristics.laps.matheuristic",
    }
)
