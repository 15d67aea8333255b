"""The optional sheet of floor rules: a rule in each row, followed by what it is about."""

import itertools
import re
from collections.abc import Iterator, Sequence
from typing import Any

from exactline.formats.grids.sheets import Sheet
from exactline.formats.tables.content.references import Names
from exactline.formats.tables.content.vocabulary import plain
from exactline.formats.tables.layout.finding import find_table
from exactline.formats.tables.layout.table import Table
from exactline.formats.tables.options import LineOptions
from exactline.problems.errors import InputError, located, quoted
from exactline.problems.line import Line, changed, own_variation, require_spread_names, with_rules
from exactline.problems.request import VARIATION
from exactline.problems.rules import RULES
from exactline.problems.shares import normal_share, normal_spreads

_HEADINGS = {"rule", "rules", "regra", "regla", "regle", "regel"}
_BY_WORD = {word: rule for rule in RULES.values() for word in rule.spellings.split()}
_SETTINGS = {
    "mix": "mix",
    "unit": "unit",
    "level": "levels",
    "levels": "levels",
    "format": "format",
    "read": "",
}
"""The reading option that a row sets, by the row's first word. A row "read" names its own."""
_NO = {"no", "false", "0", "nao", "non", "nein"}


def rule_table(sheet: Sheet) -> Table | None:
    """Give the table of a workbook's sheet, if it holds rules."""
    table = find_table(sheet, {}) if sheet.name else None
    return table if table and plain(table.columns[0].heading) in _HEADINGS else None


def _rows(tables: Sequence[Table]) -> Iterator[tuple[str, str, list[str]]]:
    """Give each row's place, its first word and its other cells."""
    for table in tables:
        columns = [
            c for c, heading in enumerate(table.headings) if not plain(heading).startswith("note")
        ]
        for row in table.body:
            if cells := [cell for column in columns if (cell := table.sheet.cell(row, column))]:
                yield table.sheet.place(row), cells[0], cells[1:]


def read_settings(tables: Sequence[Table]) -> dict[str, str]:
    """Give the reading options that rows such as "mix, A, 75" and "unit, s" stand for."""
    found: dict[str, list[str]] = {}
    for _, word, cells in _rows(tables):
        if name := _SETTINGS.get(plain(word)):
            found.setdefault(name, []).append("=".join(cells).replace("%", ""))
        elif plain(word) == "read" and len(cells) == 2 and cells[0] in LineOptions.__annotations__:
            found[cells[0]] = [cells[1]]
    return {name: ",".join(entries) for name, entries in found.items()}


def with_sheet_rules(line: Line, tables: Sequence[Table]) -> Line:
    """Add the rules and the variation that these tables state to a line."""
    names = {
        "task": Names(line.tasks),
        "worker": Names(line.workers),
        "machine": Names(line.machine_types),
    }
    for place, word, cells in _rows(tables):
        with located(place):
            if plain(word) in VARIATION:
                line = _with_variation(line, plain(word), cells, names["worker"])
            elif plain(word) not in _SETTINGS:
                line = with_rules(line, **_rule(word, cells, names))
    return line


def _with_variation(line: Line, name: str, cells: list[str], workers: Names) -> Line:
    """Read a row such as "allowance, 15%" or "spread, Ana, 40%"."""
    most_cells = 2 if name == "spread" else 1
    if not 0 < len(cells) <= most_cells:
        raise InputError(f"expected {name} and a percentage, such as 15%")
    if name != "spread":
        return changed(line, **{name: normal_share(name, cells[0])})
    entry = "=".join([*(workers.find(cell) or cell for cell in cells[:-1]), cells[-1]])
    require_spread_names(entry, line.workers)
    return changed(line, spread=normal_spreads(line.spread, entry))


def _rule(word: str, cells: list[str], names: dict[str, Names]) -> dict[str, Any]:
    """Read one row. A cell may list several tasks, each of which then gets the rule."""
    rule = RULES.get(plain(word).replace(" ", "_")) or _BY_WORD.get(plain(word).partition(" ")[0])
    if rule and not rule.operands:
        return {rule.name: not (cells and plain(cells[0]) in _NO)}

    def values(operand: str, cell: str) -> list[str]:
        if operand == "task":
            return names[operand].find_all(cell)
        if operand in names and names[operand].find(cell) is None:
            raise InputError(f"unknown {operand} {quoted(cell)}")
        if operand in names:
            return [names[operand].find(cell) or cell]
        return [cell]

    if rule and rule.is_limit and len(cells) == 1:
        return {rule.name: cells[0]}
    if rule and rule.repeats and len(rule.operands) == 1 and cells:
        listed = [name for cell in cells for name in values(rule.operands[0], cell)]
        return {rule.name: [listed] if rule.is_group else listed}
    if rule and rule.operands[-1] == "station" and len(cells) > 1:
        cells = [cells[0], re.sub(r"\s*[-\u2013]\s*", "..", "..".join(cells[1:]))]
    if rule and len(rule.operands) == len(cells):
        return {rule.name: list(itertools.product(*map(values, rule.operands, cells)))}
    forms = (
        " ".join(
            [
                rule.name.replace("_", " "),
                *map(str.upper, rule.operands * 2 if rule.is_group else rule.operands),
            ]
        )
        for rule in RULES.values()
    )
    row = quoted(" ".join([word, *cells]))
    raise InputError(f"cannot read the rule {row}; the rules are: {', '.join(forms)}")


def rule_rows(line: Line) -> list[list[Any]]:
    """Lay a line's rules and variation out as the rows that `with_sheet_rules` reads."""
    rows = (
        [rule.name.replace("_", " "), *(part for _, part in rule.operands_of(entry))]
        for rule, entry in line.rules.entries()
    )
    shares = [[name, own] for name, own in own_variation(line).items() if name != "spread"]
    shares += [["spread", *filter(None, own.rpartition("=")[::2])] for own in line.spread or ()]
    return [["rule", "task or worker", "with"], *rows, *shares]
