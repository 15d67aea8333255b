"""What the page can do under Today: enter today's conditions, choose a plan, and change it by hand."""

import json
from dataclasses import replace

from exactline import InputError, Plan
from exactline.library.fitting import NO_RENAMES
from exactline.library.moving import Editor
from exactline.library.record import Day, Printed, Record, is_today, now
from exactline.library.store import checked_name, plan_from, plan_text
from exactline.serve import offers
from exactline.serve.checking import on_the_floor
from exactline.serve.open_line import OpenLine

_USUAL_SECONDS = 6
"""The seconds for a rebalance if the scenario sets no time limit. It is short, since people are
waiting.
"""
_MOST_SECONDS = 60
"""The most seconds for a rebalance, whatever the scenario's time limit."""


def _with_conditions(open_line: OpenLine, record: Record) -> None:
    """Change today's conditions, and look for plans at once."""
    open_line.change(record, findings=open_line.now.findings)
    if open_line.record.floor.plan:
        rebalance(open_line)


def set_present(
    open_line: OpenLine, away: list[str] | None = None, staff: str | None = None
) -> None:
    """Note who is not here, or how many identical workers are."""
    record = open_line.record
    asked = record.floor.with_options(absent=away or (), stations=staff).options
    if not str(asked.get("stations", 1)).isdecimal():
        raise InputError("give the number of people who are here")
    count = int(asked["stations"]) if "stations" in asked else None
    _with_conditions(open_line, replace(record, away=tuple(asked.get("absent", ())), staff=count))


def set_down(open_line: OpenLine, machine: str, count: int) -> None:
    """Note how many machines of a type are down. With 0, they all work again."""
    record = open_line.record
    down = {name: own for name, own in record.conditions.down.items() if name != machine}
    if int(count) > 0:
        record.floor.with_options(machines=[(machine, 0)])
        down[machine] = int(count)
    _with_conditions(open_line, replace(record, conditions=record.conditions._replace(down=down)))


def set_demand(open_line: OpenLine, demand: str | None) -> None:
    """Set the demand for today. Without one, the usual demand holds again."""
    record = open_line.record
    checked = record.floor.with_options(demand=demand).options.get("demand")
    conditions = record.conditions._replace(demand=checked)
    _with_conditions(open_line, replace(record, conditions=conditions))


def set_borrowed(open_line: OpenLine, name: str, like: str | None) -> None:
    """Add somebody from another line, who works `like` one of this. Without that, they go back."""
    record = open_line.record
    borrowed = {own: model for own, model in record.conditions.borrowed.items() if own != name}
    if like is not None:
        record.line.with_worker(checked_name(name), like=like)
        borrowed[checked_name(name)] = like
    away = tuple(worker for worker in record.away if worker != name)
    conditions = record.conditions._replace(borrowed=borrowed)
    _with_conditions(open_line, replace(record, away=away, conditions=conditions))


def rebalance(open_line: OpenLine) -> None:
    """Start a rebalance from the plan that the floor has, for today's conditions."""
    record = open_line.record
    if record.floor.plan is None:
        raise InputError("there is no plan to start from; solve under Plan first")
    work = replace(record.floor, today=record.floor_plan)
    seconds = min(work.options.get("time_limit", _USUAL_SECONDS), _MOST_SECONDS)

    def take(found: offers.Offers) -> None:
        open_line.now = open_line.now._replace(offers=found)
        open_line.version += 1

    open_line.search("rebalance", lambda note: offers.search(work, seconds, note), take, seconds)
    open_line.picked = None


def picked(open_line: OpenLine) -> offers.Offer | None:
    return open_line.offers.named(open_line.picked) if open_line.offers else None


def pick(open_line: OpenLine, choice: int | str) -> None:
    """Pick a choice by its position or by its name."""
    if not (open_line.offers and (listed := open_line.offers.shown(open_line.picked))):
        raise InputError("there are no choices yet")
    offer = listed[choice] if isinstance(choice, int) else open_line.offers.named(choice)
    open_line.picked = offer.name if offer else None
    open_line.version += 1


def _with_today(record: Record, plan: Plan) -> Record:
    """Make a plan today's, and add it to the history with its date."""
    before = record.floor_plan or plan
    if record.usual is None:
        record = _put_into_force(record, before)
    record = replace(record, today=plan.without_loads(), before=before)
    day = Day(now(), record.away, None, 0, json.dumps(plan_text(plan)))
    review = on_the_floor(replace(record, history=(day,)).floor)
    day = day._replace(cycle_time=review.objective, moves=len(review.moves or ()))
    # A search that stayed close to today's plan was about the old one.
    scenarios = tuple(
        replace(own, verdict=None) if own.limits_moves else own for own in record.scenarios
    )
    return replace(record, scenarios=scenarios, history=(*record.history, day))


def _put_into_force(record: Record, usual: Plan) -> Record:
    as_it_is = replace(record.scenario, plan=None, verdict=None)
    return replace(
        record, usual=usual.without_loads(), in_force=record.current, as_put_into_force=as_it_is
    )


def faults_today(record: Record, plan: Plan) -> tuple[str, ...]:
    """List what would be wrong with a plan under today's conditions."""
    return on_the_floor(replace(record, today=plan).floor).violations


def _install(open_line: OpenLine, plan: Plan, name: str) -> None:
    """Make an earlier plan today's, if it works under today's conditions. Those stay as they are."""
    if faults := faults_today(open_line.record, plan):
        raise InputError(f"{name} does not work today: {faults[0]}")
    open_line.change(_with_today(open_line.record, plan))


def accept(open_line: OpenLine, choice: str | None = None) -> None:
    """Make a choice today's plan: the one of this name, or else the picked one."""
    if choice is not None:
        pick(open_line, choice)
    if (offer := picked(open_line)) is None or offer.result.plan is None:
        raise InputError("there is no choice to accept")
    open_line.change(_with_today(open_line.record, offer.result.plan))


def back_to_usual(open_line: OpenLine) -> None:
    if open_line.record.usual is None:
        raise InputError("there is no usual plan yet")
    _install(open_line, open_line.record.usual, "the usual plan")


def repeat_day(open_line: OpenLine, day: int) -> None:
    _install(open_line, plan_from(json.loads(open_line.record.history[day].plan)), "that plan")


def make_usual(open_line: OpenLine) -> None:
    """Put the current scenario into force. Its new hires join the line, and its absent are away.

    Its plan becomes today's too, unless today's conditions rule it out.
    """
    record = open_line.record
    work = open_line.work
    if not isinstance(work.plan, Plan) or on_the_floor(work).violations:
        raise InputError("only a single plan that keeps all rules can be the usual one")
    if (scenario := record.scenario).hires:
        record = record.with_problem(work.problem, NO_RENAMES, keeps_proofs=False)
        record = record.with_scenario(hires={}, verdict=scenario.verdict)
    away = tuple(dict.fromkeys([*record.away, *work.options.get("absent", ())]))
    record = replace(_put_into_force(record, work.plan), away=away)
    if record.today and faults_today(record, work.plan):
        _with_conditions(open_line, record)
    else:
        open_line.change(_with_today(record, work.plan), findings=open_line.now.findings)


def editor(open_line: OpenLine) -> Editor:
    """Give the editor for the plan that Today shows: the picked choice, or else today's plan."""
    offer = picked(open_line)
    floor = open_line.record.floor
    return Editor(replace(floor, plan=offer.result.plan) if offer else floor)


def _edit(open_line: OpenLine, plan: Plan) -> None:
    """Make an edited plan today's. In the history, it takes the place of the one that it came from."""
    record = _with_today(open_line.record, plan)
    *earlier, last = record.history
    if not picked(open_line) and len(earlier) > 1 and is_today(earlier[-1].accepted):
        earlier.pop()
    open_line.change(replace(record, history=(*earlier, last)))


def move_task_today(
    open_line: OpenLine, task: str, station: int, source: int | None = None
) -> None:
    _edit(open_line, editor(open_line).with_task_at(task, station, source))


def move_worker_today(open_line: OpenLine, worker: str, station: int) -> None:
    _edit(open_line, editor(open_line).with_worker_at(worker, station))


def after_printing(record: Record) -> Record:
    """Give the record once the cards of today's plan are on the floor."""
    floor = record.floor
    old = record.printed or Printed("", record.floor_plan or Plan(()))
    assert isinstance(floor.plan, Plan)
    here = set(floor.line.workers) - set(record.away)
    caught_up = tuple(worker for worker in old.outdated if worker in here)
    plan = floor.plan.without_loads()
    if record.printed and plan == old.plan and not caught_up and is_today(old.when):
        return record
    holders = [
        w for station in old.plan.stations for w in station.workers if not floor.line.identical
    ]
    outdated = tuple(w for w in dict.fromkeys([*old.outdated, *holders]) if w not in here)
    return replace(record, printed=Printed(now(), plan, old.plan, outdated, caught_up))


ACTIONS = (
    set_present,
    set_down,
    set_demand,
    set_borrowed,
    rebalance,
    pick,
    accept,
    back_to_usual,
    repeat_day,
    make_usual,
    move_task_today,
    move_worker_today,
)
