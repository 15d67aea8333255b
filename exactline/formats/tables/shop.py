"""A flow shop from a table: a row for each job, and a column for each stage."""

from collections.abc import Sequence
from dataclasses import replace

from exactline.formats.grids.sheets import Sheet
from exactline.formats.shop_text import plain_shop
from exactline.formats.tables.content import vocabulary as words
from exactline.formats.tables.content.references import unified
from exactline.formats.tables.layout.finding import turned, upright, with_headings_settled
from exactline.formats.tables.layout.table import Table
from exactline.formats.tables.options import Choice, LineOptions
from exactline.formats.tables.reading import Reading
from exactline.formats.tables.roles.draft import Draft, read_table
from exactline.formats.tables.sheets.main_sheet import main_table, sheet_parts
from exactline.problems.errors import quoted


def read_shop(sheets: Sequence[Sheet], options: LineOptions) -> Reading:
    table = with_headings_settled(main_table(sheets, options, is_shop=True), options)
    draft = read_table(_jobs_down(table, options), options, None)
    stages = draft.workers or ["1"]
    for row, job, times in zip(draft.rows, draft.tasks, draft.times, strict=True):
        if None in times:
            stage = quoted(stages[times.index(None)])
            cause = f"job {quoted(job)} has no time at stage {stage}; write 0 for none"
            raise draft.table.sheet.error(row, None, cause)
    _require_one_route(draft, stages)
    shop = plain_shop(draft.tasks, stages, list(zip(*draft.times, strict=True)), [1] * len(stages))
    parts = sheet_parts(sheets, table, options, {}, draft.notes)
    shop = replace(shop, notes=(*draft.notes, *shop.notes))
    return Reading(shop, parts, draft.column_parts(), draft.row_parts(), draft.first_cells())


def _jobs_down(table: Table, options: LineOptions) -> Table:
    """Turn a table that has a row for each machine, as textbooks print it."""
    if options.get("tasks_in") is not None:
        return upright(table, options, set())
    first, *others = table.columns
    if table.header is None and first.is_numeric and not first.is_running and others:
        raise table.doubt(
            "the table has no headings, so the jobs could be its rows or its columns",
            [Choice(f"Its {way} are the jobs", {"tasks_in": way}) for way in ("rows", "columns")],
        )
    corner = first.heading.replace("\\", "/").split("/")[0]
    over_jobs = len(others) > 1 and all(
        words.mentions(words.JOB, c.heading) and words.series_stem(c.heading) for c in others
    )
    beside_machines = words.mentions(words.STAGE, corner) and not first.is_numeric and first.is_key
    is_sideways = over_jobs or (beside_machines and all(c.is_numeric for c in others))
    return turned(table) if is_sideways and not words.mentions(words.JOB, corner) else table


def _require_one_route(draft: Draft, stages: list[str]) -> None:
    """In a long table, every job must list the stages in the same order."""
    table = draft.table
    by_role = {draft.roles[column.index][0]: column for column in table.columns}
    if "stage name" not in by_role:
        return
    visited = dict.fromkeys(draft.tasks, 0)
    cells = (unified(by_role[role].cells) for role in ("job", "stage name"))
    for row, job, stage in zip(table.body, *cells, strict=True):
        if stage != stages[visited[job]]:
            cause = f"job {quoted(job)} takes another route; in a flow shop all jobs take the same"
            raise table.sheet.error(row, None, cause)
        visited[job] += 1
