"""Exactline balances assembly lines whose workers differ.

The names in `__all__` are the public interface. Everything else may change between releases.
"""

from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

__version__ = "0.1.0"

# A wheel holds models/, heuristics/ and instances/ inside the package. A checkout has them beside it.
if not (Path(__file__).parent / "models").is_dir():
    import_module("exactline.checkout").map_outer_folders()

if TYPE_CHECKING:
    from exactline.bench.benchmark import benchmark
    from exactline.formats.files import forget, inspect, read, read_plan
    from exactline.formats.tables.options import Doubt
    from exactline.formats.tables.reading import Reading
    from exactline.instances.bundled import example
    from exactline.instances.generator import generate
    from exactline.instances.shop_generator import generate_shop
    from exactline.library.library import Library
    from exactline.problems.advice import Advice
    from exactline.problems.bounds import Bounds
    from exactline.problems.checker import Verdict
    from exactline.problems.choices import Rebalancing
    from exactline.problems.errors import InputError
    from exactline.problems.line import Line
    from exactline.problems.plan import Plan, Rotation, Station
    from exactline.problems.request import Request
    from exactline.problems.result import Result
    from exactline.problems.shop import FlowShop, Operation, Schedule
    from exactline.problems.simulation import Simulation
    from exactline.proofs.verifier import Verification
    from exactline.report.charts import plot
    from exactline.report.graph import draw_precedences
    from exactline.report.outputs import write
    from exactline.runtime.scheduler import stopped_by
    from exactline.solvers.commands.advise import advise
    from exactline.solvers.commands.bound import bound
    from exactline.solvers.commands.build_model import Model, build_model
    from exactline.solvers.commands.check import check, review
    from exactline.solvers.commands.prepare import prepare
    from exactline.solvers.commands.rebalance import rebalance
    from exactline.solvers.commands.rotate import rotate, rotate_pool
    from exactline.solvers.commands.schedule import schedule
    from exactline.solvers.commands.simulate import simulate
    from exactline.solvers.commands.solve import solve
    from exactline.solvers.commands.verify import verify
    from exactline.solvers.commands.workspace import Workspace
    from exactline.solvers.steps.search import Search

__all__ = [
    "Advice",
    "Bounds",
    "Doubt",
    "FlowShop",
    "InputError",
    "Library",
    "Line",
    "Model",
    "Operation",
    "Plan",
    "Reading",
    "Rebalancing",
    "Request",
    "Result",
    "Rotation",
    "Schedule",
    "Search",
    "Simulation",
    "Station",
    "Verdict",
    "Verification",
    "Workspace",
    "advise",
    "benchmark",
    "bound",
    "build_model",
    "check",
    "draw_precedences",
    "example",
    "forget",
    "generate",
    "generate_shop",
    "inspect",
    "plot",
    "prepare",
    "read",
    "read_plan",
    "rebalance",
    "review",
    "rotate",
    "rotate_pool",
    "schedule",
    "simulate",
    "solve",
    "stopped_by",
    "verify",
    "write",
]

# Each name is imported on first use, so that `exactline --help` loads neither numpy nor numba.
_HOMES = {
    "Advice": "problems.advice",
    "Bounds": "problems.bounds",
    "Doubt": "formats.tables.options",
    "FlowShop": "problems.shop",
    "InputError": "problems.errors",
    "Library": "library.library",
    "Line": "problems.line",
    "Model": "solvers.commands.build_model",
    "Operation": "problems.shop",
    "Plan": "problems.plan",
    "Reading": "formats.tables.reading",
    "Rebalancing": "problems.choices",
    "Request": "problems.request",
    "Result": "problems.result",
    "Rotation": "problems.plan",
    "Schedule": "problems.shop",
    "Search": "solvers.steps.search",
    "Simulation": "problems.simulation",
    "Station": "problems.plan",
    "Verdict": "problems.checker",
    "Verification": "proofs.verifier",
    "Workspace": "solvers.commands.workspace",
    "advise": "solvers.commands.advise",
    "benchmark": "bench.benchmark",
    "bound": "solvers.commands.bound",
    "build_model": "solvers.commands.build_model",
    "check": "solvers.commands.check",
    "draw_precedences": "report.graph",
    "example": "instances.bundled",
    "forget": "formats.files",
    "generate": "instances.generator",
    "generate_shop": "instances.shop_generator",
    "inspect": "formats.files",
    "plot": "report.charts",
    "prepare": "solvers.commands.prepare",
    "read": "formats.files",
    "read_plan": "formats.files",
    "rebalance": "solvers.commands.rebalance",
    "review": "solvers.commands.check",
    "rotate": "solvers.commands.rotate",
    "rotate_pool": "solvers.commands.rotate",
    "schedule": "solvers.commands.schedule",
    "simulate": "solvers.commands.simulate",
    "solve": "solvers.commands.solve",
    "stopped_by": "runtime.scheduler",
    "verify": "solvers.commands.verify",
    "write": "report.outputs",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'exactline' has no attribute {name!r}")
        try:
            return getattr(import_module(f"exactline.{_HOMES[name]}"), name)
        except (ImportError, OSError) as error:
            from exactline.runtime.libraries import missing_runtime

            if (advice := missing_runtime(error)) is None:
                raise
            raise ImportError(advice) from error

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
