"""Testing the line that comes out of a table. Every reading passes through here, also a hinted one.

Numbers do not say what they measure. So a reading is sure only on evidence: the file calls its numbers
times, or it has precedences and hangs together as a line. Otherwise it is assumed. Numbers that are
plainly something else are refused.
"""

from collections.abc import Iterator

import numpy as np

from exactline.formats.tables import account
from exactline.formats.tables.content import vocabulary as words
from exactline.formats.tables.content.vocabulary import Role, mentions
from exactline.formats.tables.layout.table import Numbers, handles, labels
from exactline.formats.tables.options import NONE, Assumption, Choice, LineOptions
from exactline.formats.tables.roles import figures
from exactline.formats.tables.roles.draft import Draft
from exactline.problems.errors import counted

_ENOUGH_TASKS = 6
"""The fewest tasks from which the spread of the times says anything."""
_SHARE_OF_TASKS = 0.6
"""In real times by worker, the tasks explain more than this share of the variance."""


def judge_line(draft: Draft, options: LineOptions) -> list[Assumption]:
    """List what a reading rests on. Raises a `Doubt` where the numbers are plainly no times."""
    of_columns = [*account.texts_left_out(draft), *account.assumptions(draft)]
    return [*_about_times(draft, options), *_about_order(draft, options), *of_columns]


def judge_shop(draft: Draft, options: LineOptions) -> list[Assumption]:
    """List what the reading of a shop rests on: that its rows are the jobs, unless that is shown."""
    table = draft.table
    texts = [*table.captions, *table.headings]
    is_told = options.get("tasks_in") is not None or draft.chosen.is_named
    if (
        is_told
        or _says_times(draft)
        or mentions(words.JOB, *texts)
        or mentions(words.STAGE, *texts)
    ):
        return []
    turn = Choice("Each row is a stage", {"tasks_in": "columns"})
    sentence = "Each row is a job, with its time at each stage in turn."
    return [Assumption(sentence, topic="jobs", corrections=(turn,))]


def _says_times(draft: Draft) -> bool:
    """Whether the file has a unit or a word for time, or is laid out as our template is."""
    table = draft.table
    columns = draft.chosen.columns
    texts = [*table.captions, table.columns[0].heading, *(column.heading for column in columns)]
    is_headed = all(column.announced is Role.TIME for column in columns)
    return bool(draft.plant.get("unit")) or is_headed or words.mentions_time(*texts)


def _about_times(draft: Draft, options: LineOptions) -> Iterator[Assumption]:
    """Yield the assumption that the chosen numbers are times, unless the file shows it."""
    chosen = draft.chosen
    values = _values(draft)
    columns = chosen.columns
    is_by_worker = draft.workers is not None
    what = "each worker's time" if is_by_worker else "each task's time"
    sentence = f"The numbers under {labels(columns, 4)} are {what}"
    headings = [column.heading for column in columns]
    if all(mentions(words.BATCH, own) for own in headings) and not options.get("divide_by"):
        yield Assumption(f"{sentence} for a single unit.", topic="batch")
    if _says_times(draft) or chosen.kind == "station":
        return
    if mentions(words.RATE, *headings, *draft.table.captions[1:]) and not options.get("rates"):
        rates = (Choice(f"They are units in one {own}", {"rates": own}) for own in ("h", "min"))
        yield Assumption(f"{sentence}, and no rates.", topic="rates", corrections=tuple(rates))
    if why := _as_ratings(draft, values):
        if not chosen.is_named:
            raise figures.ratings_doubt(draft.table, why)
        yield Assumption(f"{sentence}, although {why}.", topic="times", is_suspect=True)
    elif not draft.table.is_template and (why := _unlike_a_line(draft, values)):
        fixes = tuple(_other_readings(draft))
        yield Assumption(
            f"{sentence}, although {why}.", topic="times", corrections=fixes, is_suspect=True
        )
    elif not chosen.is_named and not _hangs_together(draft, values):
        yield Assumption(f"{sentence}.", topic="times", corrections=tuple(_other_readings(draft)))


def _values(draft: Draft) -> Numbers:
    """Give the first tasks' numbers as the table has them, before any skills."""
    rows = draft.times[:200]
    return np.array([[np.nan if time is None else float(time) for time in row] for row in rows])


def _share_of_tasks(values: Numbers) -> float:
    """Give the share of the variance that lies between the tasks, rather than within them."""
    logs = np.ma.log(np.ma.masked_invalid(values))
    if not logs.count() or not (total := logs.var()):
        return 1.0
    return float(1 - ((logs - logs.mean(axis=1)[:, None]) ** 2).mean() / total)


def _as_ratings(draft: Draft, values: Numbers) -> str | None:
    """Say why the numbers are skill ratings, by which the slowest worker would be the fastest."""
    table = draft.table
    columns = draft.chosen.columns
    scale = figures.rating_scale(values)
    # Turned about, a table has its first row's headings as the names of the tasks.
    for texts in (
        [column.heading for column in columns],
        draft.tasks if table.sheet.turned else [],
    ):
        if texts and all(mentions(words.RATING, text) for text in texts):
            return "their headings speak of skills"
    if scale and mentions(words.RATING, *table.captions, table.columns[0].heading):
        return "the sheet speaks of skills"
    if draft.workers is None:
        return None
    if why := figures.like_ratings(values, draft.has_links):
        return why
    lists_people = table.sheet.turned or len(columns) < len(draft.workers)
    if not scale or draft.has_links or not lists_people or values.size < 9:
        return None
    by_task = np.ma.masked_invalid(values).mean(axis=1)
    return f"they all lie on {scale}" if by_task.max() < 1.8 * by_task.min() else None


def _unlike_a_line(draft: Draft, values: Numbers) -> str | None:
    """Say why the numbers would make an unlikely line, if they would."""
    tasks = len(draft.tasks)
    workers = values.shape[1]
    if workers > max(3 * tasks, 8):
        return f"there would be {workers} workers for {counted(tasks, 'task')}"
    if workers > 1 and tasks > 3 and ((values > 0).sum(axis=1) == 1).all():
        return "each task would be open to just one worker"
    if workers > 2 and 2 * (values == 1).sum() > (values > 0).sum() < values.size * 0.6:
        return "they are mostly scattered 1s, as in a matrix of precedences"
    counters = [column for column in draft.chosen.columns if column.is_running]
    if counters and tasks >= _ENOUGH_TASKS:
        return f"{counters[0].label} only counts the rows"
    return None


def _hangs_together(draft: Draft, values: Numbers) -> bool:
    """Whether the tasks are linked and, if there are several columns of times, these are people's."""
    if draft.table.is_template:
        return True
    headings = [column.heading for column in draft.chosen.columns]
    if not draft.is_linked or len(headings) == 1:
        return draft.is_linked
    are_named = bool(draft.table.announcing(*words.TASK_ROLES, Role.PREDECESSORS)) and all(
        words.could_be_name(heading) or mentions(words.PERSON, heading) for heading in headings
    )
    return are_named or (len(values) >= _ENOUGH_TASKS and _share_of_tasks(values) > _SHARE_OF_TASKS)


def _other_readings(draft: Draft) -> Iterator[Choice]:
    """Yield what else several columns of times could be."""
    columns = draft.chosen.columns
    if len(columns) > 1:
        yield Choice("The rows are the workers, and the columns the tasks", {"tasks_in": "columns"})
        yield Choice(
            "They are stopwatch readings, to be averaged", {"mean_columns": handles(columns)}
        )
        for column in columns[:4]:
            yield Choice(
                f"Only {column.label} holds times, for everybody", {"time_column": column.handle}
            )


def _about_order(draft: Draft, options: LineOptions) -> Iterator[Assumption]:
    """Yield the assumption that the tasks may go in any order, if no precedences were found."""
    if not draft.has_links and options.get("predecessor_column") != NONE:
        chain = Choice("Each task waits for the one before it", {"in_order": True})
        yield Assumption("The tasks may go in any order.", topic="order", corrections=(chain,))
