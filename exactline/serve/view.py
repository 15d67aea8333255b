"""All that the page shows, as one value. A reloaded page asks for it again, and so loses nothing."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from exactline import InputError, Line, Plan, Workspace
from exactline.serve.desk import Desk
from exactline.serve.editing import Editor
from exactline.serve.source import SETTINGS, Source


def view(desk: Desk) -> dict[str, Any]:
    (source, work, result, advice), run = desk.now, desk.run
    if run and run.what == "solve":
        result = run.found
    shown = {
        "version": desk.version,
        "running": run and run.what,
        "failure": desk.failure,
        "canUndo": bool(desk.earlier),
        "canRedo": bool(desk.later),
        "source": _source(source),
        "result": result and _without_plan(result.to_dict()),
        "advice": advice and advice.to_dict(),
    }
    if work is None:
        return shown
    if run and result and result.plan:
        work = replace(work, plan=result.plan)
    return shown | {
        "line": _line(work.line) if isinstance(work.problem, Line) else None,
        "form": work.form(),
        "options": dict(work.options),
        "hasToday": work.today is not None,
        "plan": _plan(work) if work.plan else None,
    }


def _without_plan(result: dict[str, Any]) -> dict[str, Any]:
    return {k: v for k, v in result.items() if k not in ("stations", "periods", "operations")}


def _source(source: Source) -> dict[str, Any] | None:
    if not source.files:
        return None
    reading, doubt = source.reading, source.doubt
    return {
        "name": source.files["line"].name,
        "error": source.error,
        "settings": {name: source.options.get(name) for name in SETTINGS},
        "form": SETTINGS,
        "doubt": doubt
        and {
            "question": source.named(_plain(doubt.question)),
            "choices": [_choice(*choice) for choice in doubt.choices],
        },
        "assumed": reading and [assumption.sentence for assumption in reading.assumed],
        "sentences": reading and reading.sentences(),
        "corrections": [_choice(*choice) for choice in source.corrections],
        "isRemembered": reading and reading.is_remembered,
        "summary": reading and repr(reading.problem).strip("<>"),
        "columns": reading and [column.for_page() for column in reading.columns],
        "cells": reading and reading.cells,
        "notes": reading and [source.named(_plain(note)) for note in reading.problem.notes],
    }


def _plain(text: str) -> str:
    """Word a message of the library for the page."""
    return InputError(text).message.for_page()


def _choice(meaning: str, options: Mapping[str, Any]) -> str:
    """Show the values that the user may want to correct afterwards."""
    shown = [
        f"{SETTINGS[name]['label']}: {options[name]}"
        for name in ("mix", "levels")
        if name in options
    ]
    return _plain(meaning) + "".join(f" ({text})" for text in shown)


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


def _plan(work: Workspace) -> dict[str, Any]:
    """Give the checker's account of the plan, with the times that the chart is drawn from."""
    review = work.review()
    shown = review.to_dict()
    if isinstance(review.plan, Plan):
        line = work.line
        spare = Editor(line, review.plan, work.options.get("absent", ())).stations[
            len(review.plan.stations) :
        ]
        shown["stations"] += [station.to_dict() | {"cycle_time": 0} for station in spare]
        for station in shown["stations"]:
            station["times"] = [line.time(task, station["workers"][0]) for task in station["tasks"]]
    return shown
