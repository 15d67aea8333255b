"""What a plan will make when times vary."""

from dataclasses import replace
from typing import Unpack

from exactline.formats.tables.options import HERE
from exactline.problems.checker import check_plan, with_loads
from exactline.problems.errors import InputError
from exactline.problems.keywords import checked_keywords
from exactline.problems.line import Line, as_planned, changed
from exactline.problems.plan import as_plan, as_rotation
from exactline.problems.request import VARIATION, PlanSource, Request, WorkOptions
from exactline.problems.search_settings import SearchSettings
from exactline.problems.shares import Buffers, Spreads, parse_buffers
from exactline.problems.shop import FlowShop
from exactline.problems.simulation import Simulation
from exactline.problems.values import whole_option
from exactline.runtime.budget import make_budget
from exactline.solvers.shifts.study import Study
from exactline.solvers.steps.inheriting import LIMITS, inherited, posed
from exactline.solvers.steps.settling import require_straight, settled


class SimulateOptions(WorkOptions, total=False):
    spread: Spreads
    demand: str | None


_MOST_PLACED = 100
"""The most buffer slots that one call places, since each takes several simulation runs."""
_INHERITED = (*VARIATION, "demand", "absent", *LIMITS)
"""The options that a simulation takes over from the request that its plan was found for."""


@checked_keywords
def simulate(
    line: Line | FlowShop,
    plan: PlanSource = HERE,
    *,
    buffers: Buffers = None,
    place_buffers: int | None = None,
    seed: int = 0,
    time_limit: float = 30,
    **options: Unpack[SimulateOptions],
) -> Simulation:
    """Run a plan on an unpaced line, with independent task times from gamma distributions.

    Args:
        line: The line.
        plan: A valid plan, a result or the path of one. By default, the line's own. A result
            brings the allowance, availability, spread, demand and buffers that it was found for.
        buffers: The slots between each two stations: one number for all, a list, or "unlimited".
        place_buffers: Put so many slots in all where they gain most.
        seed: The same seed gives the same result.
        time_limit: After half of it, slots are placed with fewer trials. At its end, or on Ctrl-C,
            the slots that are placed by then are returned. Any other run past it is an error.
        **options: The `spread`, `allowance` and `availability` of `Request`, which win over the
            result's and the line's own; a `demand`, to give the chance of meeting it; and further
            rules for the plan.
    """
    if not isinstance(line, Line):
        raise InputError("only a line can be simulated; exactline.read(path) makes one from a file")
    given = posed(plan, line)
    if as_rotation(given.plan):
        raise InputError("a rotation cannot be simulated as a whole; give the plan of one period")
    if buffers is not None and place_buffers is not None:
        raise InputError("give --buffers or --place-buffers, not both")
    plan = as_plan(given.plan).without_loads()
    require_straight(plan, "a simulation")
    accepted = SimulateOptions.__annotations__
    for origin in (given.request, line.saved_request):
        if buffers is None and place_buffers is None and origin:
            buffers = origin.buffers
    saved = line.saved_request and replace(
        line.saved_request, on_time=None, laps=None, u_line=False, share=None
    )
    line = changed(as_planned(line, plan), saved_request=saved)
    asked = inherited(line, given.request, _INHERITED, options)
    line, request = settled(line, None, asked | {"buffers": 0}, accepted, may_be_several=False)
    if not (verdict := check_plan(line, plan, Request())):
        raise InputError(f"the plan is not valid: {'; '.join(verdict.violations[:3])}")
    budget = make_budget(SearchSettings(time_limit=time_limit, threads=1, seed=seed))
    study = Study(line, with_loads(line, plan), request, budget)
    slots = parse_buffers(buffers, len(study.stations))
    to_place = whole_option("place-buffers", place_buffers or 0, 0, _MOST_PLACED)
    if to_place and not slots:
        raise InputError("--place-buffers needs a plan with two stations or more")
    return study.carry_out(slots, to_place)
