"""A skill table: workers against tasks or types of machine, either way round."""

import difflib
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from exactline.formats.grids.samples import HEAD_ROWS
from exactline.formats.grids.sheets import Sheet
from exactline.formats.tables.content import vocabulary as words
from exactline.formats.tables.content.references import Names
from exactline.formats.tables.content.vocabulary import TASK_ROLES, Role
from exactline.formats.tables.layout.finding import find_table
from exactline.formats.tables.layout.table import Column, Table
from exactline.formats.tables.options import Choice, PlantOptions, pairs_in, several
from exactline.formats.tables.roles.tasks import require_names
from exactline.formats.tables.sheets.paces import levels_of, read_paces
from exactline.formats.tables.sheets.skill_rows import Subject, skills_in_rows
from exactline.problems.errors import InputError, listed, quoted
from exactline.problems.limits import require_size
from exactline.problems.line import Line, changed, with_paces
from exactline.problems.line_input import MANUAL

_LIKE_A_SLIP = 0.75
"""The similarity, from 0 to 1 as difflib gives it, from which a name may be a misspelling of another.
"""


class _Subjects:
    """Finds tasks by name or description, and types of machine."""

    def __init__(self, line: Line, same: Mapping[str, str] | str | None) -> None:
        texts = Counter(line.descriptions)
        self.meanings: dict[str, Subject] = {
            **{
                text: task
                for task, text in enumerate(line.descriptions)
                if texts[text] == 1 and text
            },
            MANUAL: "",
            **{machine: machine for machine in line.machine_types},
            **{name: task for task, name in enumerate(line.tasks)},
        }
        self.names = Names(self.meanings)
        for spelling, name in pairs_in(same):
            if (subject := self.find(name.strip())) is None:
                raise InputError(f"--same-skills: the line has no task or machine {quoted(name)}")
            self.meanings[spelling.strip()] = subject
        self.names = Names(self.meanings)

    def find(self, text: str) -> Subject | None:
        bare = re.sub(r"\s*[(\[]?%[)\]]?$", "", text)
        name = self.names.find(text) or self.names.find(bare)
        return None if name is None else self.meanings[name]

    def count(self, texts: Sequence[str]) -> int:
        """Count the different subjects that these texts name."""
        return len({self.find(text) for text in texts} - {None})


@dataclass
class _Ratings:
    """A skill table with its workers' names, and what each of its other columns rates, if anything."""

    table: Table
    """The skill table, turned so that it has a row for each worker."""
    workers: list[str]
    subjects: list[tuple[Column, Subject | None]]


def with_skills(line: Line, sheet: Sheet, options: PlantOptions) -> Line:
    """Give a line of standard times its workers."""
    if not line.identical:
        raise InputError(
            "--skills needs one standard time for each task, and the line has times by worker; "
            "--time-column picks one"
        )
    table = find_table(sheet, {})
    if table is None or len(table.columns) < 2 or not table.body:
        raise InputError("found no skill table; one has a header such as worker,lockstitch,manual")
    subjects = _Subjects(line, options.get("same_skills"))
    levels = options.get("levels")
    if not options.get("workers_in") and (in_rows := skills_in_rows(table, subjects.find, levels)):
        workers, paces, unused = in_rows
    else:
        ratings = _by_worker(table, subjects, options.get("workers_in"))
        rated, strangers = _known(ratings, subjects, options)
        paces = dict(
            zip(rated, read_paces(ratings.table, list(rated.values()), levels), strict=True)
        )
        others = (c for c, _ in ratings.subjects if c.is_numeric and not c.is_running)
        left = dict.fromkeys([*strangers, *(c for c in others if c not in rated.values())])
        workers, unused = ratings.workers, [c.heading or c.label for c in left]
    by_machine = any(isinstance(subject, str) for subject in paces)
    notes = [f"Skills by {'machine' if by_machine else 'task'}, for {listed(workers)}."]
    line = changed(
        line,
        unused=(*line.unused, *(f"{name} (skills)" for name in unused)),
        levels=levels_of(levels),
    )
    machines = line.machines or [""] * len(line.tasks)
    unrated = [t for t, machine in enumerate(machines) if t not in paces and machine not in paces]
    if by_machine and unrated and not any(machines[task] for task in unrated):
        paces[""] = [Decimal(100)] * len(workers)
        notes.append("The skills have no column manual, so all do manual tasks at standard pace.")
    elif unrated:
        task = next((task for task in unrated if machines[task] and by_machine), unrated[0])
        about = f", or for its machine {quoted(machines[task])}" if machines[task] else ""
        spare = f"; they rate {listed(unused)}, which the line does not have" if unused else ""
        raise table.error(
            f"the skills have no rating for task {quoted(line.tasks[task])}{about}{spare}"
        )
    by_task = [paces[task if task in paces else machine] for task, machine in enumerate(machines)]
    return with_paces(line, workers, by_task, by_machine, notes)


def _subject_column(table: Table, subjects: _Subjects) -> Column:
    """Give the column that is likeliest to name what is rated, if that runs down the rows."""
    # Ratings can look like the numbers of tasks, so few columns of numbers may name those.
    leading = [
        c
        for n, c in enumerate(table.columns)
        if n == 0 or not c.is_numeric or c.announced in TASK_ROLES
    ]
    return max(leading, key=lambda column: subjects.count(column.cells) - 0.5 * column.is_running)


def _by_worker(table: Table, subjects: _Subjects, workers_in: str | None) -> _Ratings:
    """Turn a skill table so that it has a row for each worker, and find their names."""
    if workers_in not in (None, "rows", "columns"):
        raise InputError(f"--workers-in is {quoted(workers_in)}; give rows or columns")
    if len(table.body) > 2 * HEAD_ROWS:
        head = replace(table, body=table.body[:HEAD_ROWS])
        # Rows that name what is rated may stand anywhere, so only the headings can settle it here.
        is_across = subjects.count(table.headings) > 0
        way = workers_in
        if way is None and is_across:
            way = _workers_in(head, _subject_column(head, subjects), subjects)
        if way == "rows":
            require_size(workers=len(table.body))
    down = _subject_column(table, subjects)
    if (workers_in or _workers_in(table, down, subjects)) == "columns":
        table = _turned_about(table, down)
    # A saved workbook says this of its own skills, where somebody is called as a total is.
    if (workers_in, table.headings[0]) != ("rows", "worker"):
        table = _without_totals(
            table, next((c for c in table.columns if not c.is_numeric), table.columns[0])
        )
    leading = [column for column in table.columns if subjects.find(column.heading) is None]
    if not leading:
        raise table.error("no column of the skill table names the workers")
    texts = [column for column in leading if column.is_key and not column.is_numeric]
    named = [c for c in texts if c.announced in (Role.WORKER, Role.NAME)]
    names = (named or texts or leading)[0]
    require_names(table, names, "worker")
    require_size(workers=len(names.cells))
    if not names.is_key:
        twice = next(name for name in names.cells if names.cells.count(name) > 1)
        raise table.error(f"the worker {quoted(twice)} appears twice; give each their own name")
    rest = [column for column in table.columns if column is not names]
    return _Ratings(table, names.cells, [(c, subjects.find(c.heading)) for c in rest])


def _workers_in(table: Table, down: Column, subjects: _Subjects) -> str:
    """Tell whether the workers are in the "rows" or the "columns", by where the subjects are named."""
    across, along = (
        subjects.count([c.heading for c in table.columns if c is not down]),
        subjects.count(down.cells),
    )
    if not across and not along:
        raise table.error("the skill table names none of the line's tasks or machines")
    corner = re.split(r"[/\\]", down.heading)[0]
    if not along or (across and words.mentions(words.PERSON, corner)):
        return "rows"
    if not across or words.mentions_task(corner) or words.mentions(words.MACHINE, corner):
        return "columns"
    if across != along:
        return "rows" if across > along else "columns"
    raise table.doubt(
        "the rows of the skill table could be its workers, and so could the columns",
        [
            Choice(f"The workers are in the {way}", {"workers_in": way})
            for way in ("rows", "columns")
        ],
    )


def _without_totals(table: Table, names: Column) -> Table:
    rows = zip(table.body, names.cells, strict=True)
    return table.without({row: "a total" for row, name in rows if words.is_summary(name)})


def _turned_about(table: Table, subjects: Column) -> Table:
    """Turn a table with a column for each worker. The columns that describe the tasks stay behind."""
    table = _without_totals(table, subjects)
    sheet = table.sheet.turn()
    workers = [
        column.index
        for column in table.columns
        if column.index != subjects.index
        and not (column.is_running and column.index < subjects.index)
        and (column.is_numeric or all(len(cell) < 4 for cell in column.cells))
        and column.heading
        and (
            column.announced is None
            or (words.is_bare_time(column.heading) and not column.heading.isupper())
        )
    ]
    header = table.header or 0
    headings = [
        sheet.cell(subjects.index, row) if row in table.body else ""
        for row in range(len(table.sheet.rows))
    ]
    headings[header] = "worker"
    kept = {header, *table.body}
    rows = [[cell if n in kept else "" for n, cell in enumerate(row)] for row in sheet.rows]
    return Table(replace(sheet, rows=rows), header=subjects.index, headings=headings, body=workers)


def _known(
    ratings: _Ratings, subjects: _Subjects, options: PlantOptions
) -> tuple[dict[Subject, Column], list[Column]]:
    """Give each subject's column, and those for other lines. Ask where one may be a misspelling."""
    table = ratings.table
    known = dict[Subject, Column]()
    skipped = {
        table.find(name, "--skip-skills") for name in several(options.get("skip_skills"), table.has)
    }
    strangers = []
    for column, subject in ratings.subjects:
        if column in skipped:
            continue
        if subject is None:
            is_rated = column.is_numeric or all(len(cell) < 3 for cell in column.cells)
            is_remark = (
                column.announced is not None
                and not words.mentions_task(column.heading)
                and not words.mentions(words.MACHINE, column.heading)
            )
            if is_rated and column.has_data and not is_remark:
                strangers.append(column)
        elif known.setdefault(subject, column) is not column:
            raise table.error(f"the skills rate {column.label} twice")
    missing = {n.casefold(): n for n, subject in subjects.meanings.items() if subject not in known}
    for column in strangers:
        heading = column.heading.casefold()
        # "OP11" and "OP12" are two operations, however alike they look.
        alike = [n for n in missing if re.findall(r"\d+", n) == re.findall(r"\d+", heading)]
        for name in difflib.get_close_matches(heading, alike, 1, _LIKE_A_SLIP):
            pairs = pairs_in(options.get("same_skills"))
            spelt = ",".join(map("=".join, [*pairs, (column.heading, missing[name])]))
            raise table.doubt(
                f"the skill table has {column.label}, and no rating for {quoted(missing[name])}",
                [
                    Choice("They are the same", {"same_skills": spelt}),
                    Choice(
                        "The line does not use it",
                        {"skip_skills": ",".join(c.handle for c in [*skipped, column])},
                    ),
                ],
            )
    return known, strangers
