"""Records in the database. Each change names the revision that it was made on."""

import json
import secrets
import sqlite3
import time
from dataclasses import asdict, replace
from typing import Any

from exactline.formats.files import read
from exactline.formats.json_text import parse_json
from exactline.formats.saving import format_problem
from exactline.library.conditions import Conditions
from exactline.library.database import Database
from exactline.library.record import Day, Origin, Printed, Record, Scenario, now
from exactline.problems.errors import InputError, counted, quoted
from exactline.problems.line import Line, changed
from exactline.problems.plan import Plan, Rotation, as_plan, as_rotation
from exactline.problems.shop import as_schedule
from exactline.problems.simulation import Placement, ShiftOutcome, Simulation, StationUse
from exactline.problems.standard_times import with_standard_times

_LONGEST_NAME = 120
"""The most characters in the name of a line, a scenario or a new hire."""
_PLANS = ("usual", "today", "before")
"""The fields of a record that the `state` column holds as plans."""
_FACTS = ("current", "in_force", "away", "staff", "conditions", "origin")
"""The fields of a record that the `state` column holds as plain JSON."""


class StaleError(InputError):
    def __init__(self) -> None:
        super().__init__(
            "the line was changed in another window; here it is as it stands, so try again"
        )


def checked_name(name: object) -> str:
    text = " ".join(str(name).encode(errors="replace").decode().split())
    if not 0 < len(text) <= _LONGEST_NAME:
        raise InputError(f"a name has from 1 to {_LONGEST_NAME} characters")
    return text


def plan_text(plan: Any) -> Any:
    """Give a plan as the result JSON has it, without the loads."""
    if isinstance(plan, Rotation):
        return {"periods": list(map(plan_text, plan.periods))}
    if isinstance(plan, Plan):
        return plan.without_loads().to_dict()
    return plan and plan.to_dict()


def plan_from(data: Any) -> Any:
    return data and (
        as_schedule(data) if "operations" in data else as_rotation(data) or as_plan(data)
    )


class Store:
    def __init__(self, database: Database) -> None:
        self.database = database

    def listing(self, deleted: bool = False) -> list[dict[str, Any]]:
        """List the lines by name, without reading their data."""
        with self.database.reading() as db:
            scenarios: dict[int, list[str]] = {}
            for line, name in db.execute("SELECT line, name FROM scenarios ORDER BY line, place"):
                scenarios.setdefault(line, []).append(name)
            query = "SELECT id, name, changed, summary FROM lines WHERE (deleted IS NOT NULL) = ?"
            rows = sorted(db.execute(query, [deleted]), key=lambda row: row[1].casefold())
        return [
            {
                "id": own,
                "name": name,
                "scenarios": scenarios[own],
                "changed": when,
                **json.loads(summary),
            }
            for own, name, when, summary in rows
        ]

    def _one(self, query: str, *values: object) -> Any:
        """Return the first value of a query's first row, or None if it has no rows."""
        with self.database.reading() as db:
            return (db.execute(query, values).fetchone() or [None])[0]

    def revision(self, line: int) -> int | None:
        """Return a line's revision, or None if the line is deleted or unknown."""
        found: int | None = self._one(
            "SELECT revision FROM lines WHERE id = ? AND deleted IS NULL", line
        )
        return found

    def opened_last(self) -> int | None:
        found: int | None = self._one(
            "SELECT id FROM lines WHERE deleted IS NULL ORDER BY opened DESC"
        )
        return found

    def from_path(self, path: str) -> int | None:
        found: int | None = self._one(
            "SELECT id FROM lines WHERE deleted IS NULL AND path = ?", path
        )
        return found

    def stamps(self) -> dict[int, tuple[str, bool]]:
        """Give each line's stamp, which is new with each change, and whether the line is deleted."""
        with self.database.reading() as db:
            rows = db.execute("SELECT id, stamp, deleted IS NOT NULL FROM lines").fetchall()
        return {line: (stamp, bool(is_deleted)) for line, stamp, is_deleted in rows}

    def load(self, line: int) -> Record:
        with self.database.reading() as db:
            query = "SELECT name, revision, state, problem, standard FROM lines JOIN problems ON line = id"
            found = db.execute(f"{query} WHERE id = ?", [line]).fetchone()
            scenarios = db.execute(
                "SELECT name, content FROM scenarios WHERE line = ? ORDER BY place", [line]
            ).fetchall()
            query = "SELECT accepted, away, cycle_time, moves, plan FROM days WHERE line = ? ORDER BY place"
            days = db.execute(query, [line]).fetchall()
        if found is None:
            raise InputError("there is no such line in the library")
        name, revision, state, problem, standard = found
        state = json.loads(state)
        problem = read(parse_json(problem))
        if isinstance(problem, Line):
            problem = changed(problem, stands_for_all=state["stands_for_all"])
            # In a line that format 1 has written, the standard times have a column of their own.
            if standard := json.loads(standard):
                problem = with_standard_times(problem, standard)
        history = tuple(
            Day(
                accepted=accepted,
                away=tuple(json.loads(away)),
                cycle_time=cycle_time,
                moves=moves,
                plan=plan,
            )
            for accepted, away, cycle_time, moves, plan in days
        )
        return Record(
            name=name,
            problem=problem,
            scenarios=tuple(_scenario(json.loads(data) | {"name": own}) for own, data in scenarios),
            as_put_into_force=state["as_put_into_force"] and _scenario(state["as_put_into_force"]),
            printed=state["printed"] and _printed(*state["printed"]),
            conditions=Conditions(*state["conditions"]),
            current=state["current"],
            in_force=state["in_force"],
            away=tuple(state["away"]),
            staff=state["staff"],
            history=history,
            origin=Origin(*state["origin"]),
            id=line,
            revision=revision,
            **{key: plan_from(state[key]) for key in _PLANS},
        )

    def add(self, record: Record, stamp: str | None = None, is_deleted: bool = False) -> Record:
        """Keep a new line, under a name that is free."""
        with self.database.writing() as db:
            name = _free_name(db, checked_name(record.name[:_LONGEST_NAME].strip() or "Line"))
            row = db.execute(
                "INSERT INTO lines (name, opened, deleted, revision, stamp, changed, path, summary, state) "
                "VALUES (:name, :opened, :deleted, 0, '', '', '', '', '')",
                {"name": name, "opened": time.time(), "deleted": now() if is_deleted else None},
            )
            record = replace(record, name=name, id=row.lastrowid or 0, revision=1)
            _write(db, None, record, stamp)
        return record

    def save(self, old: Record, new: Record) -> Record:
        """Write what differs. If somebody else has changed the line since `old`, nothing is written."""
        new = replace(new, id=old.id, revision=old.revision + 1)
        with self.database.writing() as db:
            query = "SELECT 1 FROM lines WHERE id = ? AND revision = ? AND deleted IS NULL"
            if not db.execute(query, [old.id, old.revision]).fetchone():
                raise StaleError
            if new.name != old.name and _free_name(db, new.name, old.id) != new.name:
                raise InputError(f"there is already a line {quoted(new.name)}")
            _write(db, old, new)
        return new

    def note_opened(self, line: int) -> None:
        with self.database.writing() as db:
            db.execute("UPDATE lines SET opened = ? WHERE id = ?", [time.time(), line])

    def set_deleted(self, line: int, is_deleted: bool) -> None:
        """Delete a line or bring it back. A deleted line stays in the file."""
        with self.database.writing() as db:
            for (name,) in db.execute("SELECT name FROM lines WHERE id = ?", [line]).fetchall():
                values = [now() if is_deleted else None, _free_name(db, name, line), line]
                query = (
                    "UPDATE lines SET deleted = ?, name = ?, revision = revision + 1 WHERE id = ?"
                )
                db.execute(query, values)


def _free_name(db: sqlite3.Connection, name: str, own: int = 0) -> str:
    """Return `name`, with a number added if another line than the one with the id `own` has it."""
    rows = db.execute("SELECT name FROM lines WHERE deleted IS NULL AND id != ?", [own])
    taken = {other.casefold() for (other,) in rows}
    names = (f"{name} ({number})" if number > 1 else name for number in range(1, len(taken) + 2))
    return next(found for found in names if found.casefold() not in taken)


def _scenario_data(scenario: Scenario) -> dict[str, Any]:
    simulation = scenario.simulation and asdict(scenario.simulation)
    return vars(scenario) | {"plan": plan_text(scenario.plan), "simulation": simulation}


def _scenario(data: dict[str, Any]) -> Scenario:
    restored = {
        "plan": plan_from(data["plan"]),
        "simulation": data.get("simulation") and _simulation(data["simulation"]),
    }
    return Scenario(**_with_tuples(data) | restored)


def _simulation(data: dict[str, Any]) -> Simulation:
    restored: dict[str, Any] = {
        "stations": tuple(StationUse(**_with_tuples(own)) for own in data["stations"]),
        "placements": tuple(Placement(**own) for own in data["placements"]),
        "demand": data["demand"] and ShiftOutcome(**data["demand"]),
    }
    return Simulation(**_with_tuples(data) | restored)


def _with_tuples(data: dict[str, Any]) -> dict[str, Any]:
    return {key: tuple(own) if isinstance(own, list) else own for key, own in data.items()}


def _printed(when: str, plan: Any, before: Any, *people: list[str]) -> Printed:
    return Printed(when, plan_from(plan), plan_from(before), *map(tuple, people))


def _write(
    db: sqlite3.Connection, old: Record | None, new: Record, stamp: str | None = None
) -> None:
    """Write the rows of `new` that differ from those of `old`, or all of them if there is no `old`."""
    line = new.id
    problem = new.problem
    state = {key: getattr(new, key) for key in _FACTS} | {
        key: plan_text(getattr(new, key)) for key in _PLANS
    }
    state["stands_for_all"] = getattr(problem, "stands_for_all", False)
    state["as_put_into_force"] = new.as_put_into_force and _scenario_data(new.as_put_into_force)
    state["printed"] = new.printed and [
        plan_text(own) if isinstance(own, Plan) else own for own in new.printed
    ]
    db.execute(
        "UPDATE lines SET name = :name, revision = :revision, stamp = :stamp, changed = :changed, "
        "path = :path, summary = :summary, state = :state WHERE id = :id",
        {
            "name": new.name,
            "revision": new.revision,
            "stamp": stamp or secrets.token_hex(16),
            "changed": now(),
            "path": new.origin.path,
            "summary": json.dumps(_summary(new)),
            "state": json.dumps(state),
            "id": line,
        },
    )
    if old is None or old.problem is not problem:
        values = [line, format_problem(problem, ".json")]
        db.execute("INSERT OR REPLACE INTO problems VALUES (?, ?, 'null')", values)
    for place, scenario in _changed(
        db, "scenarios", line, old.scenarios if old else (), new.scenarios
    ):
        content = json.dumps(_scenario_data(scenario))
        db.execute(
            "INSERT OR REPLACE INTO scenarios VALUES (?, ?, ?, ?)",
            [line, place, scenario.name, content],
        )
    for place, day in _changed(db, "days", line, old.history if old else (), new.history):
        db.execute(
            "INSERT OR REPLACE INTO days "
            "VALUES (:line, :place, :accepted, :away, :cycle_time, :moves, :plan)",
            day._asdict() | {"line": line, "place": place, "away": json.dumps(day.away)},
        )


def _changed(
    db: sqlite3.Connection, table: str, line: int, old: tuple[Any, ...], new: tuple[Any, ...]
) -> list[tuple[int, Any]]:
    """Delete the rows beyond the new ones, and list those that must be written."""
    db.execute(f"DELETE FROM {table} WHERE line = ? AND place >= ?", [line, len(new)])
    return [(place, own) for place, own in enumerate(new) if old[place : place + 1] != (own,)]


def _summary(record: Record) -> dict[str, Any]:
    problem = record.problem
    if isinstance(problem, Line):
        people = (
            "identical workers" if problem.identical else counted(len(problem.workers), "worker")
        )
        about = f"{counted(len(problem.tasks), 'task')}, {people}"
    else:
        about = f"flow shop, {counted(len(problem.jobs), 'job')}"
    return {
        "about": about,
        "has_plan_of_today": record.today is not None,
        "days": len(record.history),
    }
