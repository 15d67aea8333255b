"""Exactline balances assembly lines whose workers differ.

The names in `__all__` are the public interface. Everything else may change between releases.
"""

from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

__version__ = "0.1.0"

# A wheel holds models/, heuristics/ and instances/ inside the package. A checkout has them beside it.
if not (Path(__file__).parent / "models").is_dir():
    __path__.append(str(Path(__file__).parent.parent))

if TYPE_CHECKING:
    from exactline.formats.files import read, read_plan, write
    from exactline.instances.bundled import example
    from exactline.instances.generator import generate
    from exactline.problems.checker import Verdict, check
    from exactline.problems.errors import InputError
    from exactline.problems.line import Line
    from exactline.problems.plan import Plan, Station
    from exactline.problems.result import Result
    from exactline.solvers.solve import solve

__all__ = [
    "InputError",
    "Line",
    "Plan",
    "Result",
    "Station",
    "Verdict",
    "check",
    "example",
    "generate",
    "read",
    "read_plan",
    "solve",
    "write",
]

# Each name is imported on first use, so that `exactline --help` loads neither numpy nor numba.
_HOMES = {
    "InputError": "problems.errors",
    "Line": "problems.line",
    "Plan": "problems.plan",
    "Result": "problems.result",
    "Station": "problems.plan",
    "Verdict": "problems.checker",
    "check": "problems.checker",
    "example": "instances.bundled",
    "generate": "instances.generator",
    "read": "formats.files",
    "read_plan": "formats.files",
    "solve": "solvers.solve",
    "write": "formats.files",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'exactline' has no attribute {name!r}")
        return getattr(import_module(f"exactline.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
