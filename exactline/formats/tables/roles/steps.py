"""Reading one table, step by step: its rows, its tasks, their precedences, and their times."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace

from exactline.formats.grids.samples import SCATTERED_ROWS, scattered
from exactline.formats.tables.content.references import unified
from exactline.formats.tables.content.vocabulary import STATION, Role, mentions, names_station
from exactline.formats.tables.layout.finding import require_even_rows
from exactline.formats.tables.layout.table import Column, Table, handles, labels
from exactline.formats.tables.options import NONE, Assumption, Choice, LineOptions
from exactline.formats.tables.reading import LEFT_OUT
from exactline.formats.tables.roles import links as linking
from exactline.formats.tables.roles import order, rows, selection, size, tasks
from exactline.formats.tables.roles.draft import Draft, summary
from exactline.formats.tables.roles.filling import fill_times
from exactline.formats.tables.roles.links import Arc, Key
from exactline.formats.tables.roles.plant_columns import named_columns, plant_columns, read_plant
from exactline.formats.tables.roles.shares import shared_tasks
from exactline.formats.tables.roles.spreads import read_spreads
from exactline.formats.tables.roles.time_cells import scaling_columns
from exactline.formats.tables.roles.time_columns import (
    TimeColumns,
    chosen_times,
    line_times,
    stage_times,
)
from exactline.formats.tables.roles.today import named_stations, staircase, today_columns
from exactline.problems.errors import InputError, listed

OuterLinks = Callable[[Sequence[Key], bool], tuple[list[Arc], list[Key]]]
"""A function that reads the precedences outside a table.

It takes the table's keys, and whether the table has precedences of its own. It gives the arcs, and
the keys that they refer to.
"""


def read_table(table: Table, options: LineOptions, outer: OuterLinks | None) -> Draft:
    """Read a line, or a shop if there can be no precedences outside the table."""
    is_shop = outer is None
    skipped = rows.chosen_rows(table, options, "skip_rows")
    table = table.without(dict.fromkeys(skipped, "--skip-rows"))
    require_even_rows(table)
    table = selection.selected(table, options)
    if chosen_times(table, options) is None:
        size.require_few_columns(table)
    _refuse_by_sample(table, options, is_shop)
    table = _task_rows(table, options, is_shop)
    shared = None if is_shop else shared_tasks(table, options)
    table = shared.table if shared else table
    draft = Draft(table)
    for column, role in scaling_columns(table, options):
        draft.give([column], role, "an option")
    if shared:
        draft.give([shared.shares], "share", "it adds up to 1 over each task's rows")
    headed = linking.headed_links(table, options)
    chosen = chosen_times(table, options)
    stations = named_stations(table, options)
    for link in headed or ():
        draft.give([link.column], "predecessors" if link.lists_earlier else "successors", link.why)
    draft.give(list(selection.wanted_values(table, options)), "selection", "--where")
    draft.give(stations or [], "station", "--station-column")
    link_columns = [link.column for link in headed or ()]
    task, long, candidates = _find_tasks(draft, chosen, link_columns, options, is_shop)
    written = [str(number + 1) for number in range(len(table.body))] if task is None else task.cells
    names = unified(written) if long else tasks.told_apart(table, written)
    if outer is not None:
        _read_links(draft, linking.keys_of(table, task, names), names, headed, outer, options)
    elif (
        headed
        and options.get("predecessor_column") is None
        and any(c.entries for c in link_columns)
    ):
        raise table.error("the table has precedences, so it is a line; use exactline solve")
    plant = _find_plant(draft, chosen, options, is_shop)
    others = [column for column in candidates if not chosen or column not in chosen.columns]
    draft.give(others, LEFT_OUT, "another name or number for the tasks")
    if not is_shop and not long and (chosen is None or chosen.kind == "time"):
        chosen, stations = _find_staircase(draft, chosen, stations)
    if chosen is None and is_shop and not long:
        chosen = stage_times(table, draft.free_columns())
    draft.chosen = chosen = chosen or line_times(table, draft.free_columns(), bool(long))
    linked = {name for arc in draft.arcs for name in arc}
    summaries = {} if long else rows.summary_rows(table, written, chosen.columns, linked, options)
    if task and long and long.announced is Role.WORKER:
        summaries = tasks.vacant_posts(task, long)
    if summaries:
        return read_table(
            (shared.shares.table if shared else table).without(summaries), options, outer
        )
    if task:
        tasks.require_names(table, task, "job" if is_shop else "task", may_be_blank=not long)
    draft.tasks = names
    draft.rows = table.body
    if not is_shop and not long:
        _find_today(draft, stations)
        if draft.today and shared:
            draft.today.shared = shared
    fill_times(draft, long, options, is_shop)
    draft.plant |= read_plant(plant, draft.rows, options.get("decimal"), draft.notes)
    if not long:
        _own_up_to_names(draft, written, options)
    if not is_shop:
        draft.plant["task_spreads"] = read_spreads(draft, plant, options) or None
        _read_order(draft, options)
        _take_back_unread(draft, plant)
    draft.notes.insert(0, summary(draft, is_shop))
    return draft


def _take_back_unread(draft: Draft, plant: dict[str, Column]) -> None:
    """Leave out the columns that had a role and then could not be read, or gave way to another."""
    has_spreads = draft.plant["task_spreads"]
    is_read = {"strain": "strain" in draft.plant, "spread": has_spreads}
    is_read["variance"] = has_spreads and "spread" not in plant
    for role, column in plant.items():
        if column.is_numeric and not is_read.get(role, True):
            draft.roles[column.index] = LEFT_OUT, f"it could not be used as the {role}"


def _find_tasks(
    draft: Draft,
    chosen: TimeColumns | None,
    links: list[Column],
    options: LineOptions,
    is_shop: bool,
) -> tuple[Column | None, Column | None, list[Column]]:
    """Give the column of the tasks, that of the workers in a long table, and all that could be names."""
    table = draft.table
    models = selection.model_column(draft.table, options)
    taken = [column for column in table.columns if column.index in draft.roles or column is models]
    taken += chosen.columns if chosen else []
    candidates = _candidates(table, options, taken, is_shop)
    if not candidates and options.get("task_column") is None and table.columns[0] not in taken:
        candidates = tasks.numbers_as_names(table, links, is_shop)
    is_wide = chosen is not None and chosen.kind in ("worker", "model")
    if candidates and options.get("worker_name_column") != NONE:
        free = [column for column in table.columns if column not in [*taken, candidates[0]]]
        draft.assumed += selection.other_lines(free, candidates[0].cells, options)
    long = (candidates[0], models) if models and candidates else None
    if long is None and not is_wide:
        long = tasks.long_form(table, candidates, options, is_shop)
    if long is None:
        size.require_few_rows(len(table.body))
    elif not models:
        size.require_few_names(*(len(set(unified(column.cells)) - {""}) for column in long))
    task = long[0] if long else tasks.task_column(candidates, links)
    draft.give([task], "job" if is_shop else "task", _why_tasks(task, options))
    if long:
        role = "stage name" if is_shop else "model name" if models else "worker name"
        draft.give([long[1]], role, "each task has several rows")
    return task, long[1] if long else None, candidates


def _find_plant(
    draft: Draft, chosen: TimeColumns | None, options: LineOptions, is_shop: bool
) -> dict[str, Column]:
    """Find the columns of descriptions, machines and the like, by role, and record them in the draft."""
    free = [column for column in draft.free_columns() if not chosen or column not in chosen.columns]
    named = named_columns(draft.table, options)
    found = {} if is_shop else plant_columns([c for c in free if c not in named.values()]) | named
    plant = {role: column for role, column in found.items() if column}
    for role, column in plant.items():
        draft.give([column], role, f"--{role}-column" if role in named else "its heading")
    return plant


def _find_staircase(
    draft: Draft, chosen: TimeColumns | None, stations: list[Column] | None
) -> tuple[TimeColumns | None, list[Column] | None]:
    """Find a column for each station. It holds the times too, unless another column does."""
    table = draft.table
    why = "--station-column"
    if stations is None and (found := staircase(draft.free_columns())):
        is_headed = all(mentions(STATION, column.heading) for column in found)
        if is_headed or not table.is_template:
            stations = found
            why = "each task stands under just one of these"
            draft.give(stations, "station", why)
        if stations and not is_headed:
            sentence = f"The columns {labels(found, 4)} are today's stations, and the workers are identical."
            workers = Choice("They are the workers", {"worker_columns": handles(found)})
            draft.assumed.append(Assumption(sentence, topic="stations", corrections=(workers,)))
    has_times = chosen or any(
        c.announced is Role.TIME and c.is_numeric for c in draft.free_columns()
    )
    if stations and len(stations) > 1 and not has_times and all(c.is_numeric for c in stations):
        chosen = TimeColumns("station", stations, why)
    return chosen, stations


def _find_today(draft: Draft, stations: list[Column] | None) -> None:
    """Find the columns of today's plan, and record them in the draft."""
    free = [column for column in draft.free_columns() if column not in draft.chosen.columns]
    if found := today_columns(free, stations, draft.rows):
        draft.today = found
        draft.give(found.stations, "station", "its heading")
        draft.give([found.workers], "today's worker", "its heading")
        draft.give([found.head_count], "head count", "its heading")


def _own_up_to_names(draft: Draft, written: Sequence[str], options: LineOptions) -> None:
    """Note the names that repeat, and record an assumption for the rows that may be no tasks.

    Those are rows without a name among named ones, and rows that repeat the one above.
    """
    table = draft.table
    sheet = draft.table.sheet
    if twice := [name for name, count in Counter(written).items() if name and count > 1]:
        draft.notes.append(f"Rows that share a name are told apart by their row: {listed(twice)}.")
    kept = rows.chosen_rows(table, options, "keep_rows")
    pairs = zip(table.body, written, strict=True)
    odd = [
        row
        for row, name in pairs
        if row not in kept and (not name or (row > 0 and sheet.rows[row] == sheet.rows[row - 1]))
    ]
    if odd:
        places = ", ".join(map(sheet.row_name, odd[:5])) + (", ..." if odd[5:] else "")
        fix = Choice("Leave it out", rows.with_rows(table, options, "skip_rows", odd))
        sentence = (
            f"A row with no name, or the same as the one above, is a task of its own: {places}."
        )
        draft.assumed.append(Assumption(sentence, corrections=(fix,)))


def _read_order(draft: Draft, options: LineOptions) -> None:
    """Chain the tasks if an option says so, or if sequence numbers are all the order there is."""
    column = order.sequence_column(draft.table, draft.rows)
    is_free = options.get("predecessor_column") == NONE
    is_asked = bool(options.get("in_order"))
    if is_asked and is_free:
        raise InputError("give --in-order or --predecessor-column=none, not both")
    if is_asked or (order.says_sequence(column) and not (draft.has_links or is_free)):
        draft.arcs = draft.arcs + order.chain(draft.tasks, draft.rows, column)
        draft.has_links = True
        draft.is_linked |= order.says_sequence(column)
        by = f"the numbers under {column.label}" if column else "the rows"
        undo = "" if is_asked else "; --predecessor-column=none lets them go in any order"
        draft.notes.append(f"Each task waits for the one before it, by {by}{undo}.")
        if column and draft.role_of(column) == LEFT_OUT:
            draft.roles[column.index] = "sequence", "its heading"


def _candidates(
    table: Table, options: LineOptions, taken: Sequence[Column], is_shop: bool
) -> list[Column]:
    """List the columns that may name the tasks, or a shop's jobs."""
    if is_shop:
        return tasks.job_candidates(table, options, taken)
    return tasks.task_candidates(table, options, taken)


def _refuse_by_sample(table: Table, options: LineOptions, is_shop: bool) -> None:
    """Refuse a large table if a sample of its rows already has too many tasks or workers."""
    if len(table.body) <= 2 * SCATTERED_ROWS:
        return
    try:
        sample = replace(table, body=scattered(table.body, SCATTERED_ROWS))
        sample = _task_rows(sample, options, is_shop)
        draft = Draft(sample)
        links = [link.column for link in linking.headed_links(sample, options) or ()]
        taken = [*links, *selection.wanted_values(sample, options)]
        draft.give([*taken, *(named_stations(sample, options) or ())], LEFT_OUT, "")
        _find_tasks(draft, chosen_times(sample, options), links, options, is_shop)
    except InputError as error:
        # Any other fault may be the sample's own, and else the whole table shows it.
        if isinstance(error, size.OversizeError) and error.is_telling:
            raise error.of_whole() from None


def _task_rows(table: Table, options: LineOptions, is_shop: bool) -> Table:
    """Leave out the rows that their label rules out."""
    links = [link.column for link in linking.headed_links(table, options) or ()]
    chosen = chosen_times(table, options)
    times = chosen.columns if chosen else []
    scaling = [column for column, _ in scaling_columns(table, options)]
    taken = [*links, *times, *scaling, *selection.wanted_values(table, options)]
    names = _candidates(table, options, taken, is_shop) if table.body else []
    # Without names, a total has its label under the stations.
    names = names or [c for c in table.columns if names_station(c.heading) and c not in times][:1]
    others = [column for column in table.columns if column not in names + links + scaling]
    numeric = [column for column in others if column.is_numeric and not column.is_running]
    usual = [column for column in others if is_shop or column.announced in (None, Role.TIME)]
    times = times or [c for c in usual if c.is_numeric or not c.entries] or numeric
    if names and times:
        found = rows.labelled_rows(table, names, times, links)
        kept = rows.chosen_rows(table, options, "keep_rows")
        table = table.without({row: why for row, why in found.items() if row not in kept})
    if not table.body:
        raise table.error(f"there is a header, but no {'job' if is_shop else 'task'} below it")
    return table


def _why_tasks(column: Column | None, options: LineOptions) -> str:
    """Say why a column was taken for the tasks' names."""
    if options.get("task_column") is not None:
        return "--task-column"
    return "its heading" if column and column.announced else "it tells the rows apart"


def _read_links(
    draft: Draft,
    keys: list[Key],
    names: list[str],
    headed: list[linking.Link] | None,
    outer: OuterLinks,
    options: LineOptions,
) -> None:
    """Read the precedences into the draft: from a matrix, from columns, and from outside the table."""
    table = draft.table
    links = headed or []
    if headed is None:
        for key in keys:
            if matrix := linking.matrix_columns(draft.free_columns(), key):
                pairs = linking.marked_pairs(
                    names, matrix, [key.tasks(c.heading)[0] for c in matrix]
                )
                draft.arcs = linking.directed(table, pairs, key, options)
                draft.has_links = True
                draft.give(matrix, "precedence matrix", "it is headed by a task, and holds marks")
                draft.give([key.column], "reference", "the precedences refer to it")
                break
    chosen = chosen_times(table, options)
    if headed is None and not draft.has_links:
        free = [c for c in draft.free_columns() if not chosen or c not in chosen.columns]
        links = linking.unheaded_links(names, keys, free)
    for column, lists_earlier, why in links:
        role = "predecessors" if lists_earlier else "successors"
        draft.give([column], role, why)
        if headed is None:
            draft.notes.append(f"The column {column.label} was read as {role}: {why}.")
    if links:
        draft.arcs, key = linking.column_arcs(table, names, keys, links)
        draft.has_links = True
        draft.give([key.column], "reference", "the precedences refer to it")
    arcs, used = outer(keys, bool(draft.arcs))
    draft.arcs = draft.arcs + arcs
    draft.is_linked = bool(draft.arcs)
    draft.has_links = draft.has_links or bool(used)
    draft.give([key.column for key in used], "reference", "the precedences refer to it")
