"""What has been made of one table so far, and its account for the user."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from exactline.formats.tables.layout.table import Column, Table, labels
from exactline.formats.tables.options import Assumption
from exactline.formats.tables.reading import FIRST_TASKS, LEFT_OUT, Part, Reading
from exactline.formats.tables.roles import rows
from exactline.formats.tables.roles.links import Arc
from exactline.formats.tables.roles.time_cells import Times
from exactline.formats.tables.roles.time_columns import ONLY_NAME, TimeColumns
from exactline.formats.tables.roles.today import TodayColumns
from exactline.problems.errors import counted, listed, quoted
from exactline.problems.line import Line
from exactline.problems.shop import FlowShop

IDENTICAL = ", so the workers are identical"
"""The clause of the summary that is taken out again if skills give the line its workers."""


@dataclass
class Draft:
    """A line or a shop as its table has it."""

    table: Table
    tasks: list[str] = field(default_factory=list)
    rows: list[int] = field(default_factory=list)
    """Each task's first row."""
    workers: list[str] | None = None
    times: Times = field(default_factory=list)
    arcs: list[Arc] = field(default_factory=list)
    has_links: bool = False
    is_linked: bool = False
    """Whether the file itself has precedences. An option's chain is no evidence about the table."""
    plant: dict[str, Any] = field(default_factory=dict)
    """Further arguments of the `Line`, such as its unit and its machines."""
    roles: dict[int, tuple[str, str]] = field(default_factory=dict)
    """Each column's role and the reason, by its index."""
    notes: list[str] = field(default_factory=list)
    assumed: list[Assumption] = field(default_factory=list)
    chosen: TimeColumns = field(default_factory=lambda: TimeColumns("time", [], why=""))
    today: TodayColumns | None = None

    def give(self, columns: Sequence[Column | None], role: str, why: str) -> None:
        """Give columns a role, unless they have one."""
        for column in filter(None, columns):
            self.roles.setdefault(column.index, (role, why))

    def role_of(self, column: Column) -> str:
        """Give the role that a column has been given."""
        role, _ = self.roles[column.index]
        return role

    def free_columns(self) -> list[Column]:
        return [column for column in self.table.columns if column.index not in self.roles]

    def left_out(self) -> list[Column]:
        return [column for column in self.table.columns if self.role_of(column) == LEFT_OUT]

    def reading(
        self, problem: Line | FlowShop, sheets: list[Part], assumed: Sequence[Assumption]
    ) -> Reading:
        """Give the reading of a problem that was made from this draft."""
        sheet, columns = self.table.sheet, self.table.columns
        roles = [Part(sheet.column_name(c.index), c.heading, *self.roles[c.index]) for c in columns]
        cells = [[sheet.cell(r, c.index) for c in columns] for r in self.table.body[:FIRST_TASKS]]
        return Reading(problem, sheets, roles, self.row_parts(), cells, (*assumed, *self.assumed))

    def row_parts(self) -> list[Part]:
        table = self.table
        return [
            Part(table.sheet.row_name(row), rows.row_title(table, row), LEFT_OUT, why)
            for row, why in sorted(table.left_out.items())
        ]


def summary(draft: Draft, is_shop: bool) -> str:
    """Say in one sentence what was read from the table, and what was left out."""
    table = draft.table
    sheet, chosen = table.sheet, draft.chosen
    source = f" from sheet {quoted(sheet.name)}" if sheet.name else ""
    parts = [f"Read {counted(len(draft.tasks), 'job' if is_shop else 'task')}{source}"]
    if table.header is None:
        parts.append("no headings")
    if draft.workers is not None:
        parts.append(f"{'stages' if is_shop else 'workers'} {listed(draft.workers)}")
        has_blanks = any(None in row for row in draft.times)
        if has_blanks and not is_shop:
            parts.append("a blank or missing time means cannot do")
        if chosen.why == ONLY_NAME:
            parts.append("that one stands for everybody if several are asked for")
    else:
        how = "times in" if chosen.kind in ("time", "station") else "the mean of"
        times = f"{how} {labels(chosen.columns) if chosen.columns[1:] else chosen.columns[0].label}"
        parts.append(times if is_shop else times + IDENTICAL)
    if ignored := draft.left_out():
        parts.append(f"ignored {'rows' if sheet.turned else 'columns'} {labels(ignored)}")
    titles = sum(row < (table.header or 0) for row in table.left_out)
    if skipped := [part for part in draft.row_parts()[titles:] if part.why != "--where"]:
        named = [f"{part.place} ({quoted(part.name)})" for part in skipped]
        more = ", ..." if len(named) > 5 else ""
        parts.append("skipped " + ", ".join(named[:5]) + more)
    return "; ".join(parts) + "."
