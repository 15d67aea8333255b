"""A flow shop from a table: a row for each job, and a column for each stage."""

import itertools
from collections.abc import Sequence
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter

from exactline.formats.grids.sheets import Sheet
from exactline.formats.shop_json import plain_shop
from exactline.formats.tables import account
from exactline.formats.tables.content import vocabulary as words
from exactline.formats.tables.content.references import unified
from exactline.formats.tables.judging import judge_shop
from exactline.formats.tables.layout.finding import turned, upright, with_headings_settled
from exactline.formats.tables.layout.table import Table
from exactline.formats.tables.options import Choice, LineOptions
from exactline.formats.tables.reading import Reading
from exactline.formats.tables.roles.draft import Draft
from exactline.formats.tables.roles.steps import read_table
from exactline.formats.tables.sheets.main_sheet import main_table, sheet_parts
from exactline.problems.errors import listed
from exactline.problems.shop import Stage


def read_shop(sheets: Sequence[Sheet], options: LineOptions) -> Reading:
    table = with_headings_settled(main_table(sheets, options, is_shop=True), options)
    draft = read_table(_jobs_down(table, options), options, outer=None)
    names = draft.workers or ["1"]
    stages = _route(draft, names)
    times = [[row[names.index(stage)] or 0 for row in draft.times] for stage in stages]
    shop = plain_shop(draft.tasks, stages, times, [1] * len(stages))
    # In a spreadsheet, no time at a stage means that the job does not go there.
    skips = (frozenset(job for job, time in enumerate(own) if not time) for own in times)
    shop = replace(shop, stages=tuple(map(_skipped_by, shop.stages, skips)))
    parts = sheet_parts(sheets, table, options, {})
    unused = tuple(account.unused(sheets, parts, table, draft))
    shop = replace(shop, notes=(*draft.notes, *shop.notes), unused=unused)
    return draft.reading(shop, parts, [*judge_shop(draft, options), *account.assumptions(draft)])


def _skipped_by(stage: Stage, jobs: frozenset[int]) -> Stage:
    return replace(stage, skipped_by=jobs)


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


def _route(draft: Draft, stages: list[str]) -> list[str]:
    """Put the stages in order. In a long table, all jobs must list theirs in that one order."""
    table = draft.table
    by_role = {draft.role_of(column): column for column in table.columns}
    if "stage name" not in by_role:
        return stages
    routes: dict[str, list[str]] = {}
    for job, stage in zip(*(unified(by_role[r].cells) for r in ("job", "stage name")), strict=True):
        routes.setdefault(job, []).append(stage)
    sorter: TopologicalSorter[str] = TopologicalSorter(dict.fromkeys(stages, ()))
    for earlier, later in (pair for route in routes.values() for pair in itertools.pairwise(route)):
        sorter.add(later, earlier)
    try:
        return list(sorter.static_order())
    except CycleError as error:
        cause = f"some job takes another route through {listed(error.args[1][1:])}"
        raise table.error(f"{cause}; in a flow shop all jobs take the same") from None
