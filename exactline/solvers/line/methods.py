"""The methods for a serial line."""

from exactline.solvers.steps.methods import MethodTable

METHODS = MethodTable(
    {
        "auto": "solvers.line.auto",
        "beam": "search.beam.beam",
        "exact": "solvers.line.exact",
        "model": "solvers.line.model",
        "annealing": "heuristics.line.annealing.annealing",
        "matheuristic": "heuristics.line.matheuristic",
        "grasp-ip": "heuristics.line.grasp_ip",
        "constructive": "heuristics.line.constructive",
        "grasp": "heuristics.line.grasp",
        "grasp-vnd": "heuristics.line.grasp_vnd",
        "tabu": "heuristics.line.tabu",
        "ils": "heuristics.line.ils",
        "genetic": "heuristics.line.genetic",
        "clustering": "heuristics.line.clustering",
    }
)
