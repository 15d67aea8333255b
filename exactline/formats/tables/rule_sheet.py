"""The optional sheet of floor rules: a rule in each row, followed by what it is about."""

from collections.abc import Sequence
from typing import Any

from exactline.formats.grids.sheets import Sheet
from exactline.formats.grids.text import whole_number
from exactline.formats.tables.layout import find_table
from exactline.formats.tables.references import Names
from exactline.formats.tables.table import Table
from exactline.formats.tables.vocabulary import plain
from exactline.problems.errors import InputError, located, quoted
from exactline.problems.rules import Rules

_HEADINGS = {"rule", "rules", "regra", "regla", "regle", "regel"}
_SPELLINGS = {
    "absent": "absent ausente abwesend",
    "pin": "pin pinned fixar fijar affecter zuordnen",
    "at": "at station estacao estacion poste",
    "together": "together juntas juntos ensemble zusammen",
    "apart": "apart separadas separados separees getrennt",
    "everyone_works": "everyone todos tous alle",
}
_RULES = {word: rule for rule, words in _SPELLINGS.items() for word in words.split()}
_NO = {"no", "false", "0", "nao", "non", "nein"}


def rule_table(sheet: Sheet) -> Table | None:
    """Give the table of a workbook's sheet, if it holds rules."""
    table = find_table(sheet, {}) if sheet.name else None
    return table if table and plain(table.columns[0].heading) in _HEADINGS else None


def read_rules(tables: Sequence[Table], tasks: Sequence[str], workers: Sequence[str]) -> Rules:
    names = Names(tasks), Names(workers)
    rules = Rules()
    for table in tables:
        columns = [
            c for c, heading in enumerate(table.headings) if not plain(heading).startswith("note")
        ]
        for row in table.body:
            cells = [cell for column in columns if (cell := table.sheet.cell(row, column))]
            if cells:
                with located(table.sheet.place(row)):
                    rules = rules.adding(**_rule(cells[0], cells[1:], *names))
    return rules


def _rule(word: str, cells: list[str], tasks: Names, workers: Names) -> dict[str, Any]:
    rule = _RULES.get(plain(word).partition(" ")[0])
    if rule == "everyone_works":
        return {rule: not (cells and plain(cells[0]) in _NO)}
    if rule == "absent" and cells:
        return {rule: [_worker(workers, cell) for cell in cells]}
    if rule in ("together", "apart"):
        return {rule: [[task for cell in cells for task in tasks.find_all(cell)]]}
    if rule == "pin" and len(cells) == 2:
        return {rule: [(task, _worker(workers, cells[1])) for task in tasks.find_all(cells[0])]}
    if rule == "at" and len(cells) == 2:
        return {
            rule: [(task, whole_number(cells[1]) or cells[1]) for task in tasks.find_all(cells[0])]
        }
    raise InputError(
        f"cannot read the rule {quoted(' '.join([word, *cells]))}; the rules are: absent WORKER, "
        "pin TASK WORKER, at TASK STATION, together TASK TASK, apart TASK TASK, everyone works"
    )


def _worker(workers: Names, cell: str) -> str:
    name = workers.find(cell)
    if name is None:
        raise InputError(f"unknown worker {quoted(cell)}")
    return name


def rule_rows(rules: Rules) -> list[list[Any]]:
    return [
        ["rule", "task or worker", "with"],
        *(["absent", worker] for worker in rules.absent),
        *(["pin", *pair] for pair in rules.pin),
        *(["at", *pair] for pair in rules.at),
        *(["together", *tasks] for tasks in rules.together),
        *(["apart", *tasks] for tasks in rules.apart),
        *[["everyone works"]] * rules.everyone_works,
    ]
