"""All that the page shows, as one value. A reloaded page asks for it again, and so loses nothing."""

import json
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import exactline
from exactline import Line, Plan, Workspace
from exactline.library import grids
from exactline.library.record import Record
from exactline.library.store import plan_text
from exactline.serve import words
from exactline.serve.chart import headline, line_view, plan_view
from exactline.serve.checking import checked
from exactline.serve.open_line import OpenLine
from exactline.serve.source import SETTINGS, Source
from exactline.serve.state import ServerState
from exactline.serve.today_view import today_view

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
        "progress": run and run.progress(),
        "scenarioName": record and record.scenario.name,
        "failure": open_line.failure,
        "canUndo": bool(open_line.tab.earlier),
        "canRedo": bool(open_line.tab.later),
        "source": _source(open_line.now.source, record),
        "differences": open_line.now.differences,
    }
    if place == "lines":
        shown |= {"lines": state.store.listing(), "deleted": state.store.listing(deleted=True)}
    if record is None or place == "lines":
        return shown
    work = open_line.work
    is_line = isinstance(record.problem, Line)
    shown |= {"line": line_view(work.line) if is_line else None, "misfits": record.fitted.misfits}
    if place == "data" and is_line:
        names = grids.grid_names(record)
        return shown | {
            "grids": names,
            "unmatched": open_line.now.unmatched,
            "grid": grids.grid_of(record, grid if grid in names else "tasks"),
        }
    return shown | (today_view(open_line) if place == "today" and is_line else _planning(open_line))


def _planning(open_line: OpenLine) -> dict[str, Any]:
    record = open_line.record
    scenario = record.scenario
    work = open_line.work
    run = open_line.run
    result = scenario.verdict
    simulation = scenario.simulation
    if run and run.what == "solve" and run.scenario == record.current:
        result, simulation = run.found and run.found.to_dict(), None
        work = replace(work, plan=run.found.plan) if run.found and run.found.plan else work
    result = result and {
        name: value for name, value in result.items() if name not in _SHOWN_ELSEWHERE
    }
    plan = plan_view(work, checked(work), simulation) if work.plan else None
    if plan and (gain := (result or {}).get("today", {}).get("gain")) is not None:
        plan["figures"]["Output against the sheet's plan"] = f"{gain:+.1%}"
    assumptions = (work.line if isinstance(work.problem, Line) else work.problem).assumptions
    if result and assumptions:
        result = {**result, "assumptions": list(assumptions)}
    advice = open_line.findings.advice
    return {
        "form": work.form(),
        "options": dict(work.options),
        "hasToday": work.today is not None,
        "plan": plan,
        "result": result,
        "verdict": words.verdict(result, plan, assumptions),
        "unused": list(work.problem.unused),
        "scarcity": words.scarcity(result),
        "question": (result or plan or {}).get("question"),
        "proof": words.proof(result),
        "advice": advice and advice.to_dict(),
        "simulation": simulation and words.simulation(simulation),
        "hasSlots": bool(scenario.slots),
        "hires": scenario.hires,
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
        plan = None
        if work.plan:
            review = checked(replace(work, today=None))
            plan = {"violations": review.violations, **headline(review, scenario.simulation)}
        if before and isinstance(work.plan, Plan):
            moves = words.moves(exactline.review(work.problem, work.plan, today=before), work.line)
    state = "no plan" if not plan else "breaks rules" if plan["violations"] else "valid"
    is_proven = state == "valid" and (scenario.verdict or {}).get("status") == "optimal"
    is_usual = record.usual is not None and place == record.in_force
    is_changed = is_usual and not (
        plan_text(scenario.plan) == plan_text(record.usual)
        and json.dumps(scenario.options, sort_keys=True)
        == json.dumps(record.rules_in_force.options, sort_keys=True)
    )
    return {
        "name": scenario.name,
        "isUsual": is_usual,
        "isChanged": is_changed,
        "figures": plan["figures"] if plan else {},
        "alarms": plan["alarms"] if plan else [],
        "state": "proven optimal" if is_proven else state,
        "moves": moves,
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
        "preview": source.preview,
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
