"""The optional sheet of floor rules: a rule in each row, followed by what it is about."""

import itertools
from collections.abc import Sequence
from typing import Any

from exactline.formats.grids.sheets import Sheet
from exactline.formats.tables.layout import find_table
from exactline.formats.tables.references import Names
from exactline.formats.tables.table import Table
from exactline.formats.tables.vocabulary import plain
from exactline.problems.errors import InputError, located, quoted
from exactline.problems.rules import RULES, Rules

_HEADINGS = {"rule", "rules", "regra", "regla", "regle", "regel"}
_BY_WORD = {word: rule for rule in RULES.values() for word in rule.spellings.split()}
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
    """Read one row. A cell may list several tasks, each of which then gets the rule."""
    rule = _BY_WORD.get(plain(word).partition(" ")[0])
    if rule and not rule.operands:
        return {rule.name: not (cells and plain(cells[0]) in _NO)}

    def values(operand: str, cell: str) -> list[str]:
        if operand == "task":
            return tasks.find_all(cell)
        return [_worker(workers, cell) if operand == "worker" else cell]

    if rule and len(rule.operands) == 1 and cells:
        names = [name for cell in cells for name in values(rule.operands[0], cell)]
        return {rule.name: [names] if rule.is_group else names}
    if rule and len(rule.operands) == len(cells):
        return {rule.name: list(itertools.product(*map(values, rule.operands, cells)))}
    forms = (
        " ".join(
            [rule.name.replace("_", " "), *map(str.upper, rule.operands * (1 + rule.is_group))]
        )
        for rule in RULES.values()
    )
    row = quoted(" ".join([word, *cells]))
    raise InputError(f"cannot read the rule {row}; the rules are: {', '.join(forms)}")


def _worker(workers: Names, cell: str) -> str:
    name = workers.find(cell)
    if name is None:
        raise InputError(f"unknown worker {quoted(cell)}")
    return name


def rule_rows(rules: Rules) -> list[list[Any]]:
    rows = (
        [rule.name.replace("_", " "), *(part for _, part in rule.operands_of(entry))]
        for rule, entry in rules.entries()
    )
    return [["rule", "task or worker", "with"], *rows]
