"""A line from the sheets of a file: which holds the times, the precedences, and the floor's rules."""

from collections.abc import Sequence
from dataclasses import replace

from exactline.formats.benchmark import line_at
from exactline.formats.cells import looks_like_time
from exactline.formats.columns import Hints, Table, find_table
from exactline.formats.references import Names
from exactline.formats.rule_sheet import is_rule_table, read_rules, rule_rows
from exactline.formats.sheets import Sheet
from exactline.formats.table import Draft, read_table
from exactline.formats.text import located
from exactline.formats.vocabulary import TASK_ROLES, Role, plain, role_of
from exactline.formats.workbook import find_sheet
from exactline.problems.errors import InputError, counted, listed, quoted
from exactline.problems.line import Line, changed

_FROM = {"from", "before", "first", "source", "de", "desde", "antes", "avant", "von", "vorher", "i"}
_TO = {"to", "after", "then", "target", "para", "a", "hasta", "depois", "despues", "vers", "apres"}
_TO |= {"nach", "nachher", "j"}

Rows = list[list[object]]


def read_sheets(
    sheets: Sequence[Sheet], hints: Hints, links: tuple[str, Sequence[Sheet]] | None = None
) -> Line:
    """Read a line. `links` is the name and the sheets of a second file, with precedences."""
    tables = [table for sheet in sheets if (table := find_table(sheet, hints))]
    rule_tables = [table for table in tables if is_rule_table(table)]
    link_tables = [table for table in tables if _link_columns(table) and not _has_times(table)]
    others = [t for t in tables if all(t is not other for other in rule_tables + link_tables)]
    main = _main_table(sheets, others or tables, hints)
    link_tables = [table for table in link_tables if table.sheet is not main.sheet]
    second = [_second_file_table(links)] if links else []
    draft = read_table(_upright(main, hints, link_tables + second), hints)
    for table in link_tables:
        _add_links(draft, table, f"sheet {quoted(table.sheet.name)}")
    if links:
        with located(links[0]):
            _add_links(draft, second[0], links[0])
    if not draft.has_links:
        draft.notes.append(
            "No precedences were found, so the tasks may go in any order "
            "(--predecessor-column or --precedences says where they are)."
        )
    rules = read_rules(rule_tables, draft.tasks, draft.workers or [])
    if rules:
        draft.notes.append(f"Floor rules from sheet {listed(t.sheet.name for t in rule_tables)}.")
    times = draft.times if draft.workers else [row[0] for row in draft.times]
    line = line_at(
        draft.places, times, draft.arcs, tasks=draft.tasks, workers=draft.workers, rules=rules
    )
    return changed(line, notes=(*draft.notes, *line.notes))


def _has_times(table: Table) -> bool:
    ends = _link_columns(table) or ()
    return any(
        role in (None, Role.TIME) and column not in ends and table.holds_times(column)
        for column, role in enumerate(table.roles)
    )


def _main_table(sheets: Sequence[Sheet], tables: list[Table], hints: Hints) -> Table:
    if hints.sheet is not None:
        chosen = find_table(find_sheet(sheets, hints.sheet), hints)
        tables = [chosen] if chosen else []
    if not tables:
        raise InputError(
            "found no table; a line has a header such as task,predecessors,Ana,Bruno "
            "and then a row for each task"
        )

    def likeness(table: Table) -> int:
        names_tasks = table.with_role(Role.ID, Role.TASK, Role.PREDECESSORS, Role.WORKER)
        if not _has_times(table):
            return 0
        return 1 + bool(names_tasks) + bool(table.with_role(Role.TASK, Role.PREDECESSORS))

    best = [table for table in tables if likeness(table) == max(map(likeness, tables))]
    if len(best) > 1:
        names = listed(table.sheet.name for table in best)
        raise InputError(f"each of the sheets {names} could hold the line; choose with --sheet")
    return best[0]


def _upright(table: Table, hints: Hints, link_tables: list[Table]) -> Table:
    """Turn a table that has its workers as rows."""
    first = next(
        c for c in range(len(table.headings)) if table.headings[c] or any(table.values(c, 5))
    )
    labels, headings = table.values(first, 1000), set(filter(None, table.headings[first + 1 :]))
    cited = {cell for links in link_tables for row in links.body for cell in links.sheet.rows[row]}
    corner = table.headings[first].replace("\\", "/").split("/")[0]
    sideways = (
        role_of(corner) is Role.WORKER
        or any(
            plain(label).count(" ") < 2 and role_of(label) is Role.PREDECESSORS for label in labels
        )
        or len(cited & headings) > len(cited & set(labels))
    )
    if (
        not sideways
        or table.with_role(Role.PREDECESSORS)
        or (len(headings) < 5 and table.with_role(Role.TIME))
    ):
        return table
    sheet = table.sheet
    if sheet.delimiter:
        for row in table.body:
            if len(sheet.rows[row]) != len(sheet.rows[table.header]) and any(
                map(looks_like_time, sheet.rows[row])
            ):
                raise sheet.error(row, None, "the row is not as long as the header")
    rows = [cells if row >= table.header else [] for row, cells in enumerate(sheet.rows)]
    turned = replace(sheet, rows=rows).turn()
    turned.rows[first][table.header] = "task"
    return Table(turned, first, turned.rows[first], list(turned.filled_rows(first + 1)))


def _link_columns(table: Table) -> tuple[int, int] | None:
    """Find the columns of the earlier and of the later tasks."""
    words = [
        set(plain(heading).split()) - {"task", "tarefa", "tarea"} for heading in table.headings
    ]
    tasks = table.with_role(*TASK_ROLES)
    earlier = table.with_role(Role.PREDECESSORS) or [
        c for c, w in enumerate(words) if w and w <= _FROM
    ]
    later = table.with_role(Role.SUCCESSORS) or [c for c, w in enumerate(words) if w and w <= _TO]
    if earlier and later:
        return earlier[0], later[0]
    if tasks and table.with_role(Role.PREDECESSORS):
        return earlier[0], tasks[0]
    return (tasks[0], later[0]) if tasks and table.with_role(Role.SUCCESSORS) else None


def _second_file_table(links: tuple[str, Sequence[Sheet]]) -> Table:
    tables = [table for sheet in links[1] if (table := find_table(sheet, Hints()))]
    for table in tables:
        if _link_columns(table):
            return table
    if len(tables) == 1 and len(tables[0].headings) == 2:
        sheet = tables[0].sheet
        return Table(sheet, 0, ["before", "after"], list(sheet.filled_rows()))
    raise InputError(f"{links[0]}: expected two columns, headed before,after or task,predecessors")


def _add_links(draft: Draft, table: Table, source: str) -> None:
    names, count = Names(draft.tasks), len(draft.arcs)
    ends = _link_columns(table) or (0, 1)
    for row in table.body:
        found = []
        for column in ends:
            with located(table.sheet.place(row, column)):
                found.append(names.find_all(table.sheet.cell(row, column)))
        draft.arcs += [(earlier, later) for earlier in found[0] for later in found[1]]
    draft.has_links = True
    order = " before ".join(quoted(table.headings[column]) for column in ends)
    draft.notes.append(f"{counted(len(draft.arcs) - count, 'precedence')} from {source}: {order}.")


def line_sheets(line: Line) -> dict[str, Rows]:
    """Lay a line out as the sheets that `read_sheets` reads."""
    before: dict[str, list[str]] = {task: [] for task in line.tasks}
    for earlier, later in line.precedences:
        before[later].append(earlier)
    rows: Rows = [["task", "predecessors", *(line.workers or ["time"])]]
    for task, times in zip(line.tasks, line.times, strict=True):
        rows.append([task, ";".join(before[task]), *times])
    return {"Line": rows, "Rules": rule_rows(line.rules)}
