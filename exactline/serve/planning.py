"""What the page can do under Plan: ask, solve, move things by hand, and keep scenarios."""

import re
from dataclasses import replace
from typing import Any

from exactline import InputError, Line, Plan, Request, Result, Workspace
from exactline.library.record import Record
from exactline.library.store import checked_name
from exactline.serve.desk import Desk
from exactline.serve.moving import Editor

_MOST_SCENARIOS = 20


def _request(work: Workspace, few_moves: bool | None = None) -> Request | None:
    """Give None for options that are not yet a whole request. Solving then says what is amiss."""
    try:
        return work.request(few_moves)
    except InputError:
        return None


def _ask(desk: Desk, record: Record) -> None:
    """Go on to another request. What was found stays for as long as it answers that one."""
    old, new, now = desk.work, record.fitted.work, desk.now
    few_moves = record.scenario.limits_moves or None
    if (request := _request(new, few_moves)) is None or request != _request(old, few_moves):
        desk.change(record.with_scenario(verdict=None))
        return
    varies_alike = old.options.get("spread") == new.options.get("spread")
    desk.change(
        record,
        result=now.result,
        advice=now.advice,
        simulation=now.simulation if varies_alike else None,
    )


def set_options(desk: Desk, options: dict[str, Any]) -> None:
    if isinstance(spread := options.get("spread"), str):
        options = options | {
            "spread": list(filter(None, re.split(r"(?<=[%\d])\s*(?:;|,(?!\d))\s*", spread)))
        }
    found, parked = dict(desk.work.with_options(**options).options), desk.record.fitted.parked
    for name, value in parked.items():
        if isinstance(value, list):
            found[name] = (*(found.get(name) or ()), *value)
        elif (
            not ({name, "demand", "cycle_time"} if name in ("demand", "cycle_time") else {name})
            & options.keys()
        ):
            found[name] = value
    _ask(desk, desk.record.with_scenario(options=found))


def drop_misfits(desk: Desk) -> None:
    work, hires = desk.work, desk.record.scenario.hires
    kept = {hire: like for hire, like in hires.items() if like in desk.record.line.workers}
    desk.change(desk.record.with_scenario(options=work.options, plan=work.plan, hires=kept))


def _editor(desk: Desk) -> Editor:
    work = desk.work
    if not (isinstance(work.plan, Plan) and isinstance(work.problem, Line)):
        raise InputError("there is no plan to edit; solve first")
    return Editor(work.line, work.plan, work.options.get("absent", ()))


def move_task(desk: Desk, task: str, station: int) -> None:
    desk.change(
        desk.record.with_scenario(plan=_editor(desk).with_task_at(task, station), verdict=None)
    )


def move_worker(desk: Desk, worker: str, station: int) -> None:
    plan = _editor(desk).with_worker_at(worker, station)
    desk.change(desk.record.with_scenario(plan=plan, verdict=None))


def set_lock(desk: Desk, tasks: list[str], locked: bool) -> None:
    """A lock is a rule: a pin to the task's worker or, without a single named one, its station."""
    pins, zones = (desk.work.options.get(name, ()) for name in ("pin", "at"))
    rules = {
        "pin": [(task, worker) for task, worker in pins if task not in tasks],
        # A range of stations is the plant's rule, and no lock.
        "at": [(task, at) for task, at in zones if task not in tasks or isinstance(at, str)],
    }
    for number, station in enumerate(_editor(desk).stations if locked else (), 1):
        is_named = len(station.workers) == 1 and not desk.work.line.identical
        name, value = ("pin", station.workers[0]) if is_named else ("at", number)
        rules[name] += [(task, value) for task in station.tasks if task in tasks]
    set_options(desk, rules)


def targets(desk: Desk, task: str) -> list[dict[str, Any]]:
    """Say for each station what its load would be with the task, and what would then be wrong."""
    with desk.lock:
        work, editor, found = replace(desk.work, today=None), _editor(desk), []
    known = set(work.review().violations)
    for place in range(len(editor.stations)):
        result = replace(work, plan=editor.with_task_at(task, place)).review()
        assert isinstance(result.plan, Plan)
        load = next(s.cycle_time for s in result.plan.stations if task in s.tasks)
        faults = [text for text in result.violations if text not in known]
        found.append({"load": load, "faults": faults[:3]})
    return found


def set_today(desk: Desk) -> None:
    if not isinstance(plan := desk.work.plan, Plan):
        raise InputError("there is no plan yet; solve first")
    _ask(desk, replace(desk.record, today=plan, before=None))


def solve(desk: Desk, few_moves: bool | None = None) -> None:
    desk.require_idle()
    scenario, absent = desk.record.scenario, tuple(desk.work.options.get("absent", ()))
    # After one more absence, the floor runs the plan that answered the absence before.
    is_later = scenario.limits_moves and set(scenario.solved_without) != set(absent)
    if few_moves and (desk.record.today is None or is_later):
        set_today(desk)
    work = desk.work

    def take(found: Result[Any]) -> None:
        verdict = {
            k: v
            for k, v in found.to_dict().items()
            if k not in ("stations", "periods", "operations")
        }
        record = desk.record.with_scenario(
            plan=found.plan or scenario.plan,
            verdict=verdict,
            limits_moves=found.request.limits_moves,
            solved_without=absent,
        )
        desk.change(record, result=found, advice=desk.now.advice, simulation=found.simulation)

    desk.search("solve", lambda note: work.solve(few_moves, note), take)


def advise(desk: Desk) -> None:
    work = desk.work
    desk.search(
        "advise", lambda _: work.advise(), lambda found: desk.go(desk.now._replace(advice=found))
    )


def simulate(desk: Desk, place_buffers: str | None = None) -> None:
    work = desk.work
    desk.search(
        "simulate",
        lambda _: work.simulate(place_buffers or None),
        lambda found: desk.go(desk.now._replace(simulation=found)),
    )


def _own_name(record: Record, name: str) -> str:
    if (name := checked_name(name)) in (own.name for own in record.scenarios):
        raise InputError("there is already a scenario of that name")
    return name


def add_scenario(desk: Desk, name: str = "") -> None:
    """Copy the current scenario, and go on in the copy."""
    record = desk.record
    if len(record.scenarios) == _MOST_SCENARIOS:
        raise InputError(f"a line has at most {_MOST_SCENARIOS} scenarios; delete one first")
    names = (f"Scenario {number}" for number in range(2, 2 + _MOST_SCENARIOS))
    name = name or next(
        own for own in names if all(own != other.name for other in record.scenarios)
    )
    copy = replace(record.scenario, name=_own_name(record, name))
    desk.change(replace(record, scenarios=(*record.scenarios, copy), current=len(record.scenarios)))


def show_scenario(desk: Desk, scenario: int) -> None:
    desk.change(replace(desk.record, current=range(len(desk.record.scenarios))[scenario]))


def rename_scenario(desk: Desk, name: str) -> None:
    record = desk.record.with_scenario(name=_own_name(desk.record, name))
    desk.go(desk.now._replace(record=record))


def delete_scenario(desk: Desk) -> None:
    record = desk.record
    if len(record.scenarios) == 1 or (record.usual and record.current == record.in_force):
        raise InputError(
            "the line runs by this scenario; make another one's plan the usual plan first"
        )
    rest = tuple(own for place, own in enumerate(record.scenarios) if place != record.current)
    in_force = max(record.in_force - (record.in_force >= record.current), 0)
    desk.change(replace(record, scenarios=rest, current=in_force, in_force=in_force))


def set_hire(desk: Desk, name: str, like: str | None) -> None:
    """Add somebody to this scenario alone, or without `like` take them out again."""
    hires = {hire: own for hire, own in desk.record.scenario.hires.items() if hire != name}
    if like is not None:
        desk.work.line.with_worker(checked_name(name), like=like)
        hires[checked_name(name)] = like
    desk.change(desk.record.with_scenario(hires=hires, verdict=None))


ACTIONS = (
    *(set_options, drop_misfits, move_task, move_worker, set_lock, set_today),
    *(solve, advise, simulate),
    *(add_scenario, show_scenario, rename_scenario, delete_scenario, set_hire),
)
