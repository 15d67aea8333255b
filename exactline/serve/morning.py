"""What the page can do under Today: say who is here, choose among the moves, and accept a plan."""

import json
from dataclasses import replace
from typing import Any

from exactline import InputError, Plan, Rebalancing
from exactline.library.fitting import NO_RENAMES
from exactline.library.record import Day, Record
from exactline.library.store import now, plan_from, plan_text
from exactline.serve.checking import checked, on_the_floor
from exactline.serve.desk import Desk

_USUAL_SECONDS = 6


def set_present(desk: Desk, away: list[str] | None = None, staff: str | None = None) -> None:
    """Note who is not here, or how many identical workers are, and look for plans at once."""
    record = desk.record
    asked = record.floor.with_options(absent=away or (), stations=staff).options
    if not str(asked.get("stations", 1)).isdecimal():
        raise InputError("give the number of people who are here")
    count = int(asked["stations"]) if "stations" in asked else None
    desk.change(
        replace(record, away=tuple(asked.get("absent", ())), staff=count), result=desk.now.result
    )
    if desk.record.floor.plan:
        rebalance(desk)


def rebalance(desk: Desk) -> None:
    floor = desk.record.floor
    if floor.plan is None:
        raise InputError("there is no plan to start from; solve under Plan first")
    work = replace(floor, today=floor.plan if isinstance(floor.plan, Plan) else None)
    work = work.with_options(time_limit=min(floor.options.get("time_limit", _USUAL_SECONDS), 60))

    def take(found: Rebalancing) -> None:
        desk.now, desk.version = (
            desk.now._replace(curve=found, picked=found.recommended or 0),
            desk.version + 1,
        )

    desk.search("rebalance", lambda _: work.rebalance(), take)


def pick(desk: Desk, choice: int) -> None:
    if desk.now.curve is None:
        raise InputError("there are no choices yet")
    desk.now = desk.now._replace(picked=range(len(desk.now.curve.choices))[choice])
    desk.version += 1


def _with_today(record: Record, plan: Plan, before: Any) -> Record:
    """Make a plan the new starting point, with its date."""
    if record.usual is None:
        record = replace(record, usual=before or plan, in_force=record.current)
    record = replace(record, today=plan.without_loads(), before=before)
    review = checked(record.floor)
    day = Day(
        now(), record.away, review.objective, len(review.moves or ()), json.dumps(plan_text(plan))
    )
    # A search that stayed close to today's plan was about the old one.
    scenarios = tuple(
        replace(own, verdict=None) if own.limits_moves else own for own in record.scenarios
    )
    return replace(record, scenarios=scenarios, history=(*record.history, day))


def accept(desk: Desk) -> None:
    curve = desk.now.curve
    if (
        curve is None
        or not curve.choices
        or (plan := curve.choices[desk.now.picked].result.plan) is None
    ):
        raise InputError("there is no choice to accept")
    desk.change(_with_today(desk.record, plan, desk.record.floor.plan))


def back_to_usual(desk: Desk) -> None:
    record = desk.record
    if record.usual is None:
        raise InputError("there is no usual plan yet")
    away = tuple(record.scenarios[record.in_force].options.get("absent", ()))
    desk.change(
        _with_today(replace(record, away=away, staff=None), record.usual, record.floor.plan)
    )


def repeat_day(desk: Desk, day: int) -> None:
    record, earlier = desk.record, desk.record.history[day]
    plan = plan_from(json.loads(earlier.plan))
    desk.change(
        _with_today(replace(record, away=earlier.away, staff=None), plan, record.floor.plan)
    )


def make_usual(desk: Desk) -> None:
    """Put the current scenario into force. Its new hires join the line."""
    record, work = desk.record, desk.work
    if not isinstance(work.plan, Plan) or on_the_floor(work).violations:
        raise InputError("only a single plan that keeps all rules can be the usual one")
    before, verdict = record.today and record.floor.plan, record.scenario.verdict
    if record.scenario.hires:
        record = record.with_problem(work.problem, record.standard, NO_RENAMES, keeps_proofs=False)
        record = record.with_scenario(hires={}, verdict=verdict)
    away = tuple(work.options.get("absent", ()))
    record = replace(record, usual=work.plan, in_force=record.current, away=away, staff=None)
    desk.change(_with_today(record, work.plan, before), simulation=desk.now.simulation)


ACTIONS = (set_present, rebalance, pick, accept, back_to_usual, repeat_day, make_usual)
