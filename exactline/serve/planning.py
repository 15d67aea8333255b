"""What the page can do under Plan: ask, solve, move things by hand, and keep scenarios."""

import re
from dataclasses import replace
from typing import Any

from exactline import InputError, Plan, Request, Result, Simulation, Workspace
from exactline.library.moving import Editor
from exactline.library.record import Record
from exactline.library.store import checked_name, plan_text
from exactline.serve.open_line import OpenLine

_MOST_SCENARIOS = 20
"""The most scenarios of one line. The page checks and compares all of them at each change."""
_OF_A_SIMULATION = (
    "spread",
    "allowance",
    "availability",
    "buffers",
    "demand",
    "cycle_time",
    "absent",
)
"""The options that a simulation's figures depend on."""


def _request(work: Workspace, few_moves: bool | None = None) -> Request | None:
    """Return the workspace's request, or None if its options are not yet a valid one."""
    try:
        return work.request(few_moves)
    except InputError:
        return None


def _ask(open_line: OpenLine, record: Record) -> None:
    """Change to a record with other options. Results are kept if the request is still the same."""
    old = open_line.work
    new = record.fitted.work
    few_moves = record.scenario.limits_moves or None
    if old.options.get("buffers") != new.options.get("buffers"):
        record = record.with_scenario(slots=())
    if any(old.options.get(name) != new.options.get(name) for name in _OF_A_SIMULATION):
        record = record.with_scenario(simulation=None)
    if (request := _request(new, few_moves)) is None or request != _request(old, few_moves):
        open_line.change_scenario(record.with_scenario(verdict=None))
    else:
        open_line.change_scenario(record, open_line.findings)


def set_options(open_line: OpenLine, options: dict[str, Any]) -> None:
    """Set options of the current scenario. Those that were set aside stay, unless they are replaced."""
    if isinstance(spread := options.get("spread"), str):
        options = options | {
            "spread": list(filter(None, re.split(r"(?<=[%\d])\s*(?:;|,(?!\d))\s*", spread)))
        }
    found = dict(open_line.work.with_options(**options).options)
    parked = open_line.record.fitted.parked
    for name, value in parked.items():
        if isinstance(value, list):
            found[name] = (*(found.get(name) or ()), *value)
            continue
        rivals = {"demand", "cycle_time"} if name in ("demand", "cycle_time") else {name}
        if rivals.isdisjoint(options):
            found[name] = value
    _ask(open_line, open_line.record.with_scenario(options=found))


def drop_misfits(open_line: OpenLine) -> None:
    """Remove from the scenario all that no longer fits the line."""
    work = open_line.work
    hires = open_line.record.scenario.hires
    kept = {hire: like for hire, like in hires.items() if like in open_line.record.line.workers}
    open_line.change_scenario(
        open_line.record.with_scenario(options=work.options, plan=work.plan, hires=kept)
    )


def _with_plan(open_line: OpenLine, plan: Plan) -> None:
    record = open_line.record.with_scenario(plan=plan, verdict=None, simulation=None)
    open_line.change_scenario(record)


def move_task(open_line: OpenLine, task: str, station: int, source: int | None = None) -> None:
    """Move a task, or with `source` only that station's share of it. Both count from 0."""
    _with_plan(open_line, Editor(open_line.work).with_task_at(task, station, source))


def move_worker(open_line: OpenLine, worker: str, station: int) -> None:
    _with_plan(open_line, Editor(open_line.work).with_worker_at(worker, station))


def set_lock(open_line: OpenLine, tasks: list[str], locked: bool) -> None:
    """Lock or unlock tasks. A lock is a rule: a pin to the task's only named worker, or else to its
    station.
    """
    pins, zones = (open_line.work.options.get(name, ()) for name in ("pin", "at"))
    rules = {
        "pin": [(task, worker) for task, worker in pins if task not in tasks],
        # A range of stations is the plant's rule, and no lock.
        "at": [(task, at) for task, at in zones if task not in tasks or isinstance(at, str)],
    }
    if locked:
        for number, station in enumerate(Editor(open_line.work).stations, 1):
            own_tasks = [task for task in station.tasks if task in tasks]
            if len(station.workers) == 1 and not open_line.work.line.identical:
                rules["pin"] += [(task, station.workers[0]) for task in own_tasks]
            else:
                rules["at"] += [(task, number) for task in own_tasks]
    set_options(open_line, rules)


def set_today(open_line: OpenLine) -> None:
    if not isinstance(plan := open_line.work.plan, Plan):
        raise InputError("there is no plan yet; solve first")
    _ask(open_line, replace(open_line.record, today=plan, before=None))


def solve(open_line: OpenLine, few_moves: bool | None = None) -> None:
    open_line.require_idle()
    scenario = open_line.record.scenario
    absent = tuple(open_line.work.options.get("absent", ()))
    # After one more absence, the floor runs the plan that answered the absence before.
    is_later = scenario.limits_moves and set(scenario.solved_without) != set(absent)
    if few_moves and (open_line.record.today is None or is_later):
        set_today(open_line)
    work = open_line.work

    def take(found: Result[Any]) -> None:
        verdict = {
            k: v
            for k, v in found.to_dict().items()
            if k not in ("stations", "periods", "operations")
        }
        is_same = not found.plan or plan_text(found.plan) == plan_text(scenario.plan)
        record = open_line.record.with_scenario(
            plan=found.plan or scenario.plan,
            verdict=verdict,
            limits_moves=found.request.limits_moves,
            solved_without=absent,
            simulation=found.simulation or (scenario.simulation if is_same else None),
        )
        open_line.change_scenario(record, open_line.findings._replace(result=found))

    seconds = work.options.get("time_limit", float(work.form()["time_limit"]["example"]))
    open_line.search("solve", lambda note: work.solve(few_moves, note), take, seconds)


def advise(open_line: OpenLine, trainings: str | None = None) -> None:
    """Work out what absences cost and which trainings help, and the best set of so many `trainings`."""
    work = open_line.work
    if trainings and not str(trainings).isdecimal():
        raise InputError("give the number of trainings as a whole number, such as 3")

    def take(found: Any) -> None:
        open_line.go(open_line.now._replace(findings=open_line.findings._replace(advice=found)))

    open_line.search("advise", lambda _: work.advise(int(trainings) if trainings else None), take)


def simulate(open_line: OpenLine, place_buffers: str | None = None) -> None:
    """Simulate the plan. Slots that were placed before stay, as long as the stations are as many."""
    work = open_line.work
    slots = open_line.record.scenario.slots
    busy = sum(bool(own.tasks) for own in work.plan.stations) if isinstance(work.plan, Plan) else 0
    if place_buffers or len(slots) != busy - 1:
        slots = ()

    def take(found: Simulation) -> None:
        placed = found.buffers if place_buffers else slots
        record = open_line.record.with_scenario(simulation=found, slots=placed)
        open_line.change_scenario(record, open_line.findings)

    open_line.search(
        "simulate", lambda _: work.simulate(place_buffers or None, slots or None), take
    )


def clear_slots(open_line: OpenLine) -> None:
    record = open_line.record.with_scenario(simulation=None, slots=())
    open_line.change_scenario(record, open_line.findings)


def _own_name(record: Record, name: str) -> str:
    if (name := checked_name(name)) in (own.name for own in record.scenarios):
        raise InputError("there is already a scenario of that name")
    return name


def add_scenario(open_line: OpenLine, name: str = "") -> None:
    """Copy the current scenario, and go on in the copy."""
    record = open_line.record
    if len(record.scenarios) == _MOST_SCENARIOS:
        raise InputError(f"a line has at most {_MOST_SCENARIOS} scenarios; delete one first")
    names = (f"Scenario {number}" for number in range(2, 2 + _MOST_SCENARIOS))
    name = name or next(
        own for own in names if all(own != other.name for other in record.scenarios)
    )
    copy = replace(record.scenario, name=_own_name(record, name))
    open_line.change_scenario(
        replace(record, scenarios=(*record.scenarios, copy), current=len(record.scenarios))
    )


def show_scenario(open_line: OpenLine, scenario: int) -> None:
    open_line.keep(
        replace(open_line.record, current=range(len(open_line.record.scenarios))[scenario])
    )


def rename_scenario(open_line: OpenLine, name: str) -> None:
    record = open_line.record.with_scenario(name=_own_name(open_line.record, name))
    open_line.change_scenario(record, open_line.findings._replace(scenario=record.scenario.name))


def delete_scenario(open_line: OpenLine) -> None:
    record = open_line.record
    if len(record.scenarios) == 1 or (record.usual and record.current == record.in_force):
        raise InputError(
            "the line runs by this scenario; make another one's plan the usual plan first"
        )
    rest = tuple(own for place, own in enumerate(record.scenarios) if place != record.current)
    in_force = record.in_force
    if in_force >= record.current:
        in_force = max(in_force - 1, 0)
    open_line.change_scenario(replace(record, scenarios=rest, current=in_force, in_force=in_force))


def set_hire(open_line: OpenLine, name: str, like: str | None) -> None:
    """Add somebody to this scenario alone, or without `like` take them out again."""
    hires = {hire: own for hire, own in open_line.record.scenario.hires.items() if hire != name}
    if like is not None:
        open_line.work.line.with_worker(checked_name(name), like=like)
        hires[checked_name(name)] = like
    open_line.change_scenario(
        open_line.record.with_scenario(hires=hires, verdict=None, simulation=None)
    )


ACTIONS = (
    set_options,
    drop_misfits,
    move_task,
    move_worker,
    set_lock,
    set_today,
    solve,
    advise,
    simulate,
    clear_slots,
    add_scenario,
    show_scenario,
    rename_scenario,
    delete_scenario,
    set_hire,
)
