"""A line from one table: a row for each task, or for each pair of a task and a worker."""

import re
from dataclasses import dataclass, field
from decimal import Decimal

from exactline.formats.cells import TimeReader, is_cannot, looks_like_time, require_sound
from exactline.formats.columns import Hints, Table, link_columns, task_candidates, time_columns
from exactline.formats.references import Names, may_refer, unified
from exactline.formats.text import located
from exactline.formats.vocabulary import Role, is_signature, is_summary, split_unit
from exactline.problems.errors import InputError, counted, listed, quoted
from exactline.problems.limits import MAX_TASKS, require_size

Times = list[list[Decimal | None]]


@dataclass
class Draft:
    """A line as read from its table, before other sheets add precedences and rules."""

    tasks: list[str]
    places: list[str]
    workers: list[str] | None
    times: Times
    arcs: list[tuple[str, str]]
    has_links: bool
    notes: list[str] = field(default_factory=list)


def read_table(table: Table, hints: Hints) -> Draft:
    before, after = link_columns(table, hints)
    candidates = [c for c in task_candidates(table, hints) if c not in before + after]
    if not candidates:
        known = listed(filter(None, table.headings))
        raise table.error(f"none of the columns {known} is known to name tasks; use --task-column")
    worker = next(iter(table.with_role(Role.WORKER)), None)
    if worker is None and len(table.body) > MAX_TASKS + 1000:
        require_size(tasks=len(table.body))
    _require_even_rows(table)
    columns, by_worker = time_columns(table, hints, {*candidates, *before, *after})
    if not columns:
        raise table.error("no column holds times; name them with --time-column or --worker-columns")
    candidates = [column for column in candidates if column not in columns] or candidates
    skipped = _drop_other_rows(table, candidates, columns, before + after)
    if not table.body:
        raise table.error("there is a header, but no task below it")
    task = _task_column(table, candidates, before + after)
    names = _task_names(table, task)
    if worker is not None and len(columns) == 1:
        names = unified(names)
    if not before + after and hints.worker_columns is None and hints.time_column is None:
        _require_no_hidden_links(table, task, names)
    times, notes = _times(table, columns, hints)
    draft = Draft(
        names,
        [table.sheet.place(row) for row in table.body],
        [split_unit(table.headings[column])[0] for column in columns] if by_worker else None,
        times,
        _arcs(table, names, before, after),
        bool(before + after),
    )
    used = {task, *columns, *before, *after}
    if worker is not None and len(columns) == 1 and len(set(names)) < len(names):
        draft = _widened(table, draft, worker)
        used.add(worker)
    elif not by_worker and [None] in times:
        row = times.index([None])
        cause = f"task {quoted(names[row])} has no time; write 0 if it takes none"
        raise table.sheet.error(table.body[row], columns[0], cause)
    draft.notes = [_summary(table, draft, columns, used, skipped), *notes]
    return draft


def _require_even_rows(table: Table) -> None:
    """In a text file, a cell too many or too few shifts times to the wrong workers."""
    sheet = table.sheet
    if not sheet.delimiter or sheet.turned:
        return
    width = max(column for column, heading in enumerate(table.headings) if heading) + 1
    for row in table.body:
        cells = sheet.rows[row]
        short = len(cells) < width and not _is_remark(cells)
        if short or (len(cells) > len(sheet.rows[table.header]) and any(cells[width:])):
            found = counted(len(cells), "cell")
            raise sheet.error(row, None, f"the row has {found}, but the header has {width}")


def _is_remark(cells: list[str]) -> bool:
    label = next(cell for cell in cells if cell)
    return is_summary(label) or is_signature(label) or label.startswith("# ")


def _drop_other_rows(
    table: Table, labels: list[int], columns: list[int], links: list[int]
) -> list[int]:
    """Take totals, signatures and section titles out of the body, and return them.

    A row stays whenever it could be a task: it is better to report it than to lose it.
    """
    sheet = table.sheet
    cited = {cell.casefold() for column in links for cell in table.values(column)}
    cited |= {part.strip() for cell in cited for part in re.split("[;,]", cell)}
    codes = sum(bool(re.fullmatch(r"\S{0,4}\d+\w?", cell)) for cell in table.values(labels[0]))
    coded = codes > 0.6 * len(table.body)
    kept, dropped, after_total = [], [], False
    for row in table.body:
        cells, name = sheet.rows[row], sheet.cell(row, labels[0])
        linked = any(
            may_refer(sheet.cell(row, c)) and not is_summary(sheet.cell(row, c)) for c in links
        )
        if (name and name.casefold() in cited) or (linked and name and not is_signature(name)):
            kept.append(row)
            continue
        timed = any(looks_like_time(sheet.cell(row, column)) for column in columns)
        texts = [
            cell for cell in cells[: max(labels + links) + 2] if cell and not looks_like_time(cell)
        ]
        is_code = coded and bool(re.search(r"\d", name)) and len(name) < 12
        total = not is_code and any(map(is_summary, texts[:1] if name else texts))
        marked = any(sheet.cell(row, c) and is_cannot(sheet.cell(row, c)) for c in columns)
        remark = not timed and not marked and not is_code
        remark = remark and (not name or coded or after_total or _is_remark(cells))
        if (
            total
            or remark
            or (timed and not name and not texts and _adds_up(table, kept, row, columns))
        ):
            dropped.append(row)
            after_total |= total
        else:
            kept.append(row)
            after_total = False
    table.body = kept
    return dropped


def _adds_up(table: Table, rows: list[int], last: int, columns: list[int]) -> bool:
    """Whether a row without a label is the sum of the rows above it."""

    def number(row: int) -> float:
        cell = table.sheet.cell(row, columns[0]).replace(",", ".")
        return float(cell) if re.fullmatch(r"\d*\.?\d+", cell) else 0.0

    return len(rows) > 1 and abs(sum(map(number, rows)) - number(last)) < 1e-6 * number(last)


def _task_column(table: Table, candidates: list[int], links: list[int]) -> int:
    """Choose the column that the precedences refer to. Without any, choose one that is complete."""
    cells = {cell for column in links for cell in table.values(column) if may_refer(cell)}

    def faults(column: int) -> tuple[int, bool]:
        values = table.values(column)
        names, unknown = Names(filter(None, values)), 0
        for cell in cells:
            try:
                names.find_all(cell)
            except InputError:
                unknown += 1
        return unknown, "" in values or len(set(values)) < len(values)

    if len(candidates) == 1:
        return candidates[0]
    ranked = sorted((faults(column), order, column) for order, column in enumerate(candidates))
    (least, _, best), (next_least, _, rival) = ranked[:2]
    settled = (
        table.roles[best] in (Role.ID, Role.TASK) and table.roles[rival] is not table.roles[best]
    )
    differ = table.values(best) != table.values(rival)
    if cells and least == next_least == (0, False) and differ and not settled:
        both = table.names([best, rival])
        raise table.error(f"the precedences could refer to either of {both}; use --task-column")
    return best


def _task_names(table: Table, column: int) -> list[str]:
    names = table.values(column)
    for row, name in zip(table.body, names, strict=True):
        if name[:1] in ("", "#", "E"):
            with located(table.sheet.place(row, column)):
                require_sound(name)
                if not name:
                    raise InputError(
                        "this row has data but no task; name the task or clear the row"
                    )
    return names


def _require_no_hidden_links(table: Table, task: int, names: list[str]) -> None:
    """Refuse to read as times, or to skip, a column under an unknown heading that lists tasks."""
    known, position = Names(names), {name: row for row, name in enumerate(names)}
    for column, role in enumerate(table.roles):
        if role is not None or column == task or may_refer(table.sheet.cell(table.body[0], column)):
            continue
        try:
            lists = [known.find_all(cell) for cell in table.values(column)]
        except InputError:
            continue
        links = [position[name] < row for row, found in enumerate(lists) for name in found]
        if links and (not table.holds_times(column) or (all(links) and len(links) > 3)):
            raise table.error(
                f"the column {table.names([column])} seems to list predecessors; confirm it with "
                "--predecessor-column, or name the times with --worker-columns or --time-column",
                column,
            )


def _times(table: Table, columns: list[int], hints: Hints) -> tuple[Times, list[str]]:
    require_size(workers=len(columns))
    units = [split_unit(table.headings[column])[1] for column in columns]
    cells = [table.values(column) for column in columns]
    distinct: dict[str | None, set[str]] = {unit: set() for unit in units}
    for unit, values in zip(units, cells, strict=True):
        distinct[unit].update(values)
    reader = TimeReader(distinct, table.sheet.delimiter, hints.decimal)
    known: dict[str | None, dict[str, Decimal | None]] = {unit: {} for unit in units}
    times = []
    for column, unit, values in zip(columns, units, cells, strict=True):
        parsed = known[unit]
        for cell in dict.fromkeys(values):
            try:
                if cell not in parsed:
                    parsed[cell] = reader.read(cell, unit)
            except InputError as error:
                raise table.sheet.error(
                    table.body[values.index(cell)], column, str(error)
                ) from None
        times.append([parsed[cell] for cell in values])
    return [list(row) for row in zip(*times, strict=True)], reader.notes


def _arcs(
    table: Table, names: list[str], before: list[int], after: list[int]
) -> list[tuple[str, str]]:
    known, arcs = Names(names), {}
    for column in before + after:
        for row, name, cell in zip(table.body, names, table.values(column), strict=True):
            if not cell or (name == cell == "0"):
                continue
            with located(table.sheet.place(row, column)):
                for other in known.find_all(cell):
                    arcs[(other, name) if column in before else (name, other)] = True
    return list(arcs)


def _widened(table: Table, long: Draft, worker_column: int) -> Draft:
    """Turn a row for each task and worker into a row for each task."""
    workers = unified(table.values(worker_column))
    rows, columns = (
        {name: i for i, name in enumerate(dict.fromkeys(names))} for names in (long.tasks, workers)
    )
    require_size(tasks=len(rows), workers=len(columns))
    times: Times = [[None] * len(columns) for _ in rows]
    seen: dict[tuple[str, str], int] = {}
    for row, task, worker, (time,) in zip(table.body, long.tasks, workers, long.times, strict=True):
        if not worker or worker.startswith("#"):
            with located(table.sheet.place(row, worker_column)):
                require_sound(worker)
                if not worker:
                    raise InputError(f"task {quoted(task)} has a time but no worker")
        if seen.setdefault((task, worker), row) != row:
            first = table.sheet.row_name(seen[task, worker])
            cause = f"{quoted(worker)} already has a time for task {quoted(task)}, in {first}"
            raise table.sheet.error(row, None, cause)
        times[rows[task]][columns[worker]] = time
    places = dict(zip(reversed(long.tasks), reversed(long.places), strict=True))
    return Draft(
        list(rows), [places[t] for t in rows], list(columns), times, long.arcs, long.has_links
    )


def _summary(
    table: Table, draft: Draft, columns: list[int], used: set[int], skipped: list[int]
) -> str:
    sheet = table.sheet
    source = f" from sheet {quoted(sheet.name)}" if sheet.name else ""
    parts = [f"Read {counted(len(draft.tasks), 'task')}{source}"]
    if draft.workers is None:
        parts.append(f"times in {table.names(columns)}, so the workers are identical")
    else:
        parts.append(f"workers {listed(draft.workers)}")
        if any(None in row for row in draft.times):
            parts.append("a blank or missing time means cannot do")
    width = range(len(table.headings))
    ignored = [c for c in width if c not in used and (table.headings[c] or any(table.values(c)))]
    if ignored:
        parts.append(f"ignored {'rows' if sheet.turned else 'columns'} {table.names(ignored)}")
        if any((draft.workers or table.roles[c] is None) and table.holds_times(c) for c in ignored):
            parts[-1] += " (--worker-columns reads them as workers)"
    if skipped:
        labels = [
            f"{sheet.row_name(r)} ({quoted(next(filter(None, sheet.rows[r])))})" for r in skipped
        ]
        parts.append("skipped " + ", ".join(labels[:5]) + ", ..." * (len(labels) > 5))
    return "; ".join(parts) + "."
