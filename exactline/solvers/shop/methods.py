"""The methods for a flow shop."""

from exactline.solvers.steps.methods import MethodTable

_HEURISTICS = ("cds", "neh", "nehkk1", "pfe", "wpfe", "pf-neh", "ils")

METHODS = MethodTable(
    {"auto": "solvers.shop.auto", "model": "solvers.shop.model"}
    | {name: f"heuristics.shop.{name.replace('-', '_')}" for name in _HEURISTICS}
)
