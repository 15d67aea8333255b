"""What the page can do under Today: say who is here, choose among the moves, and accept a plan."""

import json
from dataclasses import replace
from typing import Any

from exactline import InputError, Plan, Rebalancing
from exactline.library.fitting import NO_RENAMES
from exactline.library.record import Day, Record
from exactline.library.store import now, plan_from, plan_text
from exactline.serve.checking import checked, on_the_floor
from exactline.serve.open_line import OpenLine

_USUAL_SECONDS = 6
"""The seconds for a rebalance if the scenario sets no time limit. It is short, since people are
waiting.
"""


def set_present(
    open_line: OpenLine, away: list[str] | None = None, staff: str | None = None
) -> None:
    """Note who is not here, or how many identical workers are, and look for plans at once."""
    record = open_line.record
    asked = record.floor.with_options(absent=away or (), stations=staff).options
    if not str(asked.get("stations", 1)).isdecimal():
        raise InputError("give the number of people who are here")
    count = int(asked["stations"]) if "stations" in asked else None
    open_line.change(
        replace(record, away=tuple(asked.get("absent", ())), staff=count),
        result=open_line.now.result,
    )
    if open_line.record.floor.plan:
        rebalance(open_line)


def rebalance(open_line: OpenLine) -> None:
    """Start a rebalance from the plan that the floor runs, for those who are here today."""
    floor = open_line.record.floor
    if floor.plan is None:
        raise InputError("there is no plan to start from; solve under Plan first")
    work = replace(floor, today=floor.plan if isinstance(floor.plan, Plan) else None)
    work = work.with_options(time_limit=min(floor.options.get("time_limit", _USUAL_SECONDS), 60))

    def take(found: Rebalancing) -> None:
        open_line.now = open_line.now._replace(curve=found, picked=found.recommended or 0)
        open_line.version = open_line.version + 1

    open_line.search("rebalance", lambda _: work.rebalance(), take)


def pick(open_line: OpenLine, choice: int) -> None:
    if open_line.now.curve is None:
        raise InputError("there are no choices yet")
    open_line.now = open_line.now._replace(picked=range(len(open_line.now.curve.choices))[choice])
    open_line.version += 1


def _with_today(record: Record, plan: Plan, before: Any) -> Record:
    """Make a plan today's, in place of the plan `before`, and add it to the history with its date."""
    if record.usual is None:
        record = replace(record, usual=before or plan, in_force=record.current)
    record = replace(record, today=plan.without_loads(), before=before)
    review = checked(record.floor)
    day = Day(
        accepted=now(),
        away=record.away,
        cycle_time=review.objective,
        moves=len(review.moves or ()),
        plan=json.dumps(plan_text(plan)),
    )
    # A search that stayed close to today's plan was about the old one.
    scenarios = tuple(
        replace(own, verdict=None) if own.limits_moves else own for own in record.scenarios
    )
    return replace(record, scenarios=scenarios, history=(*record.history, day))


def accept(open_line: OpenLine) -> None:
    """Make the picked choice today's plan."""
    curve = open_line.now.curve
    if (
        curve is None
        or not curve.choices
        or (plan := curve.choices[open_line.now.picked].result.plan) is None
    ):
        raise InputError("there is no choice to accept")
    open_line.change(_with_today(open_line.record, plan, open_line.record.floor.plan))


def back_to_usual(open_line: OpenLine) -> None:
    record = open_line.record
    if record.usual is None:
        raise InputError("there is no usual plan yet")
    away = tuple(record.scenarios[record.in_force].options.get("absent", ()))
    open_line.change(
        _with_today(replace(record, away=away, staff=None), record.usual, record.floor.plan)
    )


def repeat_day(open_line: OpenLine, day: int) -> None:
    """Make the plan of an earlier day today's, with the same people away."""
    record = open_line.record
    earlier = open_line.record.history[day]
    plan = plan_from(json.loads(earlier.plan))
    open_line.change(
        _with_today(replace(record, away=earlier.away, staff=None), plan, record.floor.plan)
    )


def make_usual(open_line: OpenLine) -> None:
    """Put the current scenario into force. Its new hires join the line."""
    record = open_line.record
    work = open_line.work
    if not isinstance(work.plan, Plan) or on_the_floor(work).violations:
        raise InputError("only a single plan that keeps all rules can be the usual one")
    before = record.today and record.floor.plan
    verdict = record.scenario.verdict
    if record.scenario.hires:
        record = record.with_problem(work.problem, record.standard, NO_RENAMES, keeps_proofs=False)
        record = record.with_scenario(hires={}, verdict=verdict)
    away = tuple(work.options.get("absent", ()))
    record = replace(record, usual=work.plan, in_force=record.current, away=away, staff=None)
    open_line.change(_with_today(record, work.plan, before), simulation=open_line.now.simulation)


ACTIONS = (set_present, rebalance, pick, accept, back_to_usual, repeat_day, make_usual)
