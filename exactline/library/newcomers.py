"""A new person or a new type of machine in a grid: who can do what is asked, and never guessed."""

import difflib
import re
from collections.abc import Mapping, Sequence
from typing import Any

from exactline.library import grids
from exactline.library.cells import Answer, Cell, QuestionError
from exactline.library.record import Record
from exactline.problems.errors import listed, quoted
from exactline.problems.line_input import MANUAL

PEOPLE = "people"
"""The key of the answer about new people: ALL, NONE, or the position of the worker whom they are like."""
MACHINES = "machines"
"""The key of the answer about who can use new types of machine: ALL or NONE."""
ALL, NONE = "all", "none"
_LIKE_A_SLIP = 0.8
"""The similarity, from 0 to 1 as difflib gives it, from which a name may be a misspelling of another."""


def settled(
    record: Record, grid: str, cells: Sequence[Cell], answers: Mapping[str, Any]
) -> list[Cell]:
    """Give the cells with each machine spelt as the answers say, or raise the next question."""
    line = record.line
    if grid == "people" and line.workers and PEOPLE not in answers:
        rows = {row for row, _, text in cells if row >= len(line.workers) and text.strip()}
        if rows:
            raise _about_people(record, [text for row, n, text in cells if row in rows and n == 0])
    keys = [column.key for column in grids.columns_of(record, grid)]
    if "machines" not in keys:
        return list(cells)
    known = list(line.machine_types)
    found = []
    for row, column, text in cells:
        machine = text.strip()
        if column == keys.index("machines") and machine.casefold() not in ("", MANUAL):
            text = machine if machine in known else _spelling(machine, known, answers)
            known += [text] * (text not in known)
        found.append((row, column, text))
    new = known[len(line.machine_types) :]
    if new and line.skills_by_machine and record.standard and MACHINES not in answers:
        choices = [
            Answer("Nobody yet: I will enter their skills", NONE),
            Answer("Everybody, at the standard pace", ALL),
        ]
        raise QuestionError(f"Who can use {listed(new)}?", MACHINES, choices)
    return found


def _about_people(record: Record, names: list[str]) -> QuestionError:
    choices = [Answer("Nothing yet: I will enter their skills", NONE)]
    if record.standard:
        choices.append(Answer("Everything, at the standard pace", ALL))
    choices += [Answer(f"The same as {name}", n) for n, name in enumerate(record.line.workers)]
    return QuestionError(f"What can {listed(names) or 'the new person'} do?", PEOPLE, choices)


def _spelling(machine: str, known: list[str], answers: Mapping[str, Any]) -> str:
    """Give the name that a machine is meant to have. Names with other numbers are other machines."""
    digits = re.findall(r"\d+", machine)
    alike = {own.casefold(): own for own in known if re.findall(r"\d+", own) == digits}
    close = [
        alike[own] for own in difflib.get_close_matches(machine.casefold(), alike, 3, _LIKE_A_SLIP)
    ]
    about = f"machine {machine}"
    if close and about not in answers:
        choices = [Answer(f"It is {own}", own) for own in close]
        choices.append(Answer("It is another machine", machine))
        question = f"Is {quoted(machine)} the same as {listed(close)}?"
        raise QuestionError(question, about, choices)
    return str(answers.get(about, machine))
