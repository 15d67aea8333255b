"""Refusing a table that has too many tasks or workers, where possible from a sample of its rows."""

from exactline.formats.tables.content.cells import rough_value
from exactline.formats.tables.layout.table import Table
from exactline.problems.errors import InputError
from exactline.problems.limits import MAX_TASKS, MAX_WORKERS, require_size

_SPARE_ROWS = 1000
"""The rows that a table may have beyond the limit on tasks, since they may turn out to be totals."""
_TELLING_ROWS = 3 * MAX_TASKS // 2
"""The number of rows above which a sample shows whether a table is long, with several rows for a task.
"""


class OversizeError(InputError):
    """A table has too many tasks or workers. More rows could only add to them."""

    def __init__(self, *, count: int, limit: int, what: str, is_telling: bool = True) -> None:
        super().__init__(f"too many {what}: found {count:,}, and the limit is {limit:,}")
        self.count = count
        self.limit = limit
        self.what = what
        self.is_telling = is_telling
        """Whether the error also holds for a whole table, if these rows were only a sample."""

    def __reduce__(self) -> tuple[object, ...]:
        return InputError, (self.message,)

    def of_whole(self) -> "OversizeError":
        """Word the error for the table of which a sample was counted."""
        error = OversizeError(count=self.count, limit=self.limit, what=self.what)
        InputError.__init__(
            error,
            f"too many {self.what}: found {self.count:,} in just a part of the rows, and the limit "
            f"is {self.limit:,}; give a file with fewer, or pick the rows with --where",
        )
        return error


def require_few_rows(rows: int) -> None:
    """Refuse a table with a row for each task, if it is clearly past the limit."""
    if rows > MAX_TASKS + _SPARE_ROWS:
        is_telling = rows > _TELLING_ROWS
        raise OversizeError(count=rows, limit=MAX_TASKS, what="tasks", is_telling=is_telling)


def require_few_columns(table: Table) -> None:
    """Refuse a table that has times in far more columns than a line may have workers.

    A precedence matrix has no figure above 1, and a table with a column for each station has a
    single time in a task's row. So neither counts, however wide it is.
    """
    rows = [table.sheet.rows[row] for row in table.body[:5]]
    if rows and all(
        len(row) > 2 * MAX_WORKERS and sum(rough_value(cell) > 1 for cell in row) > 2 * MAX_WORKERS
        for row in rows
    ):
        require_size(workers=max(sum(rough_value(cell) >= 0 for cell in row) for row in rows))


def require_few_names(tasks: int, workers: int) -> None:
    """Refuse a long table, given how many different tasks and workers it names."""
    for count, limit, what in ((tasks, MAX_TASKS, "tasks"), (workers, MAX_WORKERS, "workers")):
        if count > limit:
            raise OversizeError(count=count, limit=limit, what=what)
