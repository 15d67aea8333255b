"""All that the page shows, as one value. A reloaded page asks for it again, and so loses nothing."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import exactline
from exactline import Line, Plan, Workspace
from exactline.library import grids
from exactline.library.record import Record
from exactline.serve import words
from exactline.serve.chart import plan_view, task_labels
from exactline.serve.checking import checked, on_the_floor
from exactline.serve.open_line import OpenLine
from exactline.serve.source import SETTINGS, Source
from exactline.serve.state import ServerState

_DAYS_SHOWN = 30
"""The number of accepted plans that the history under Today shows, about a month's."""
_SHOWN_ELSEWHERE = ("stations", "periods", "operations", "assumptions")
_RUNNING = {
    "solve": "Searching…",
    "advise": "Working out advice…",
    "simulate": "Simulating…",
    "rebalance": "Looking for plans with few moves…",
}


def view(
    state: ServerState, open_line: OpenLine, place: str = "plan", grid: str = "tasks"
) -> dict[str, Any]:
    """Return the page's state as JSON, with the details only for the `place` that the page is at."""
    record = open_line.now.record
    run = open_line.run
    shown = {
        "key": open_line.key,
        "revision": open_line.revision,
        "version": open_line.version,
        "place": place,
        "name": record and record.name,
        "wasNamed": state.was_named,
        "running": run and run.what,
        "busy": run and _RUNNING[run.what],
        "failure": open_line.failure,
        "canUndo": bool(open_line.earlier),
        "canRedo": bool(open_line.later),
        "source": _source(open_line.now.source, record),
        "differences": open_line.now.differences,
    }
    if place == "lines":
        shown |= {"lines": state.store.listing(), "deleted": state.store.listing(deleted=True)}
    if record is None or place == "lines":
        return shown
    work = open_line.work
    is_line = isinstance(record.problem, Line)
    shown |= {"line": _line(work.line) if is_line else None, "misfits": record.fitted.misfits}
    if place == "data" and is_line:
        names = grids.grid_names(record)
        return shown | {
            "grids": names,
            "grid": grids.grid_of(record, grid if grid in names else "tasks"),
        }
    return shown | (_today(open_line) if place == "today" and is_line else _planning(open_line))


def _planning(open_line: OpenLine) -> dict[str, Any]:
    record = open_line.record
    work = open_line.work
    run = open_line.run
    now = open_line.now
    result = record.scenario.verdict
    if run and run.what == "solve":
        result = run.found and run.found.to_dict()
        work = replace(work, plan=run.found.plan) if run.found and run.found.plan else work
    result = result and {
        name: value for name, value in result.items() if name not in _SHOWN_ELSEWHERE
    }
    line = work.line if isinstance(work.problem, Line) else None
    plan = plan_view(line, checked(work)) if work.plan else None
    if plan and (gain := (result or {}).get("today", {}).get("gain")) is not None:
        plan["figures"]["Output against the sheet's plan"] = f"{gain:+.1%}"
    assumptions = (line or work.problem).assumptions
    if result and assumptions:
        result = {**result, "assumptions": list(assumptions)}
    return {
        "form": work.form(),
        "options": dict(work.options),
        "hasToday": work.today is not None,
        "plan": plan,
        "result": result,
        "verdict": words.verdict(result, plan, assumptions),
        "question": (result or plan or {}).get("question"),
        "proof": words.proof(result),
        "advice": now.advice and now.advice.to_dict(),
        "simulation": now.simulation and words.simulation(now.simulation),
        "hires": record.scenario.hires,
        "scenario": record.current,
        "scenarios": [
            _scenario(record, place, work, plan) for place in range(len(record.scenarios))
        ],
    }


def _scenario(record: Record, place: int, shown: Workspace, plan: Any) -> dict[str, Any]:
    """Give a scenario's figures, and the moves that lead to it from the one that is `shown`."""
    scenario = record.scenarios[place]
    moves = None
    if place != record.current:
        work = record.fit(scenario).work
        before = shown.plan if isinstance(shown.plan, Plan) else None
        plan = work.plan and checked(replace(work, today=None)).to_dict()
        if before and isinstance(work.plan, Plan):
            compared = exactline.review(work.problem, work.plan, today=before).to_dict()
            moves = words.moves(compared, task_labels(work.line), work.line.identical)
    state = "no plan" if not plan else "breaks rules" if plan["violations"] else "valid"
    is_proven = state == "valid" and (scenario.verdict or {}).get("status") == "optimal"
    return {
        "name": scenario.name,
        "isUsual": record.usual is not None and place == record.in_force,
        "figures": words.figures(plan) if plan else {},
        "state": "proven optimal" if is_proven else state,
        "moves": moves,
    }


def _today(open_line: OpenLine) -> dict[str, Any]:
    record = open_line.record
    floor = open_line.record.floor
    curve = open_line.now.curve
    days = list(enumerate(record.history))[-_DAYS_SHOWN:]
    shown: dict[str, Any] = {
        "line": _line(floor.line),
        "away": floor.options.get("absent", ()),
        "staff": floor.options.get("stations"),
        "canGoBack": record.usual is not None
        and (record.today != record.usual or bool(record.away)),
        "history": [
            [
                number,
                day.accepted[:16].replace("T", " "),
                ", ".join(day.away) or "nobody",
                words.duration(day.cycle_time, floor.line.unit),
                day.moves,
            ]
            for number, day in reversed(days)
        ],
    }
    if floor.plan is None:
        return shown | {
            "plan": None,
            "verdict": "There is no plan yet. Solve under Plan, and come back.",
        }
    review = on_the_floor(floor)
    since = f", accepted on {record.history[-1].accepted[:10]}" if record.history else ""
    verdict = f"Today's plan{since}" + (
        ", does not work as it stands." if review.violations else "."
    )
    if curve and curve.choices:
        review = curve.choices[open_line.now.picked].result
        moves = words.counted(curve.choices[open_line.now.picked].moves, "move")
        verdict = f"With {moves}, beside the work that somebody must take over anyway."
        shown["choices"] = [
            _point(curve, place, place == open_line.now.picked)
            for place in range(len(curve.choices))
        ]
    elif curve:
        verdict = words.verdict(curve.result.to_dict(), None, floor.problem.assumptions)
        shown["remedies"] = list(map(words.plain, curve.remedies))
    plan = plan_view(floor.line, review, has_spare_stations=False)
    return shown | {"plan": plan, "verdict": verdict, "question": curve and curve.result.question}


def _point(curve: exactline.Rebalancing, place: int, is_picked: bool) -> dict[str, Any]:
    choice = curve.choices[place]
    best = curve.choices[-1].objective
    result = choice.result
    rate = result.units_per_hour
    demand = result.demand
    notes = []
    if place == curve.recommended:
        notes.append("recommended")
    if demand and (demand.surplus or 0) >= 0:
        notes.append("meets the demand")
    return {
        "moves": words.counted(choice.moves, "move"),
        "output": f"{words.number(rate)} / h"
        if rate
        else f"cycle {words.number(choice.objective)}",
        "share": best / choice.objective if choice.objective else 1,
        "note": ", ".join(notes),
        "isPicked": is_picked,
    }


def _source(source: Source, record: Record | None) -> dict[str, Any] | None:
    """Describe how the line's file was read. Once it is closed, only its name and assumptions are
    known.
    """
    if not (source.files or record):
        return None
    reading = source.reading
    doubt = source.doubt
    problem = None
    if reading:
        problem = reading.problem
    elif record and not source.files:
        problem = record.problem
    return {
        "name": source.files["line"].name
        if source.files
        else record and (record.origin.name or record.name),
        "isOpen": bool(source.files),
        "error": source.error,
        "settings": {name: source.options.get(name) for name in SETTINGS},
        "form": SETTINGS,
        "doubt": doubt
        and {
            "question": source.named(words.plain(doubt.question)),
            "choices": [_choice(*choice) for choice in doubt.choices],
        },
        "assumed": [own.sentence for own in reading.assumed]
        if reading
        else problem and problem.assumptions,
        "sentences": reading.sentences() if reading else [],
        "corrections": [_choice(*choice) for choice in source.corrections],
        "isRemembered": reading and reading.is_remembered,
        "summary": problem and repr(problem).strip("<>"),
        "columns": [column.for_page() for column in reading.columns] if reading else [],
        "cells": reading.cells if reading else [],
        "notes": [source.named(words.plain(note)) for note in problem.notes] if problem else [],
    }


def _choice(meaning: str, options: Mapping[str, Any]) -> str:
    """Word a choice of reading, with the values that the user may want to correct afterwards."""
    shown = [
        f"{SETTINGS[name]['label']}: {options[name]}"
        for name in ("mix", "levels")
        if name in options
    ]
    return words.plain(meaning) + "".join(f" ({text})" for text in shown)


def _line(line: Line) -> dict[str, Any]:
    return {
        "tasks": line.tasks,
        "workers": line.workers,
        "descriptions": line.descriptions,
        "machines": line.machines,
        "categories": line.categories,
        "machineTypes": line.machine_types,
        "hasStrain": bool(line.strain),
        "hasMix": line.mix is not None,
        "unit": line.unit,
    }
